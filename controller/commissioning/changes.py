"""A change of settings: worked out and checked in memory, shown, and only then written and applied."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from threading import Lock

from calc.message import say
from config.document import key_path, parse_toml, validate
from config.problems import BadInputError, Problem
from config.site import Site
from config.site_edit import edited, write_atomically
from config.site_file import SiteFile
from config.tables import TableFile, parse_table
from controller.commissioning.differences import Difference, differences
from controller.commissioning.draft import SECRETS, TABLES, SiteDraft, checksum, stored_name
from controller.conflict import ConflictError
from controller.failure import FailureError
from controller.listening import try_panel
from controller.records.database import StorageError
from controller.records.revisions import revision_of
from controller.service import Service
from controller.supervisor import Supervisor

_SITE_KEYS = ("gravity_m_s2",)


@dataclass(frozen=True)
class Upload:
    """A table that has been read but not applied. Its `name` holds its checksum, so it replaces no file."""

    name: str
    data: bytes
    level_unit: str | None
    volume_unit: str | None
    read: TableFile


@dataclass(frozen=True)
class Proposal:
    """A site that passed every check, all that differs from the running one, and the files that are new."""

    site: Site
    differences: tuple[Difference, ...]
    files: Mapping[str, bytes]

    @property
    def confirmation(self) -> str:
        """Changes with anything that the person would have been shown, or that would be written."""
        return checksum(repr((self.site.text, self.differences)).encode())

    @property
    def touches_protection(self) -> bool:
        return any(difference.touches_protection for difference in self.differences)


class Changes:
    """One change at a time. Only the latest upload is held, since a table may be 20 MB."""

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._lock = Lock()
        self._upload: Upload | None = None
        self._draft: SiteDraft | None = None

    def draft(self) -> SiteDraft:
        """The one draft that every engineer edits. While it is untouched, it follows the file."""
        if not (self._draft and (self._draft.is_edited or self._draft.files)):
            self._draft = SiteDraft(self._supervisor.service.site.path)
        return self._draft

    def discard_draft(self) -> None:
        self._draft = None

    def upload(self, data: bytes, file_name: str, level_unit: str | None, volume_unit: str | None) -> Upload:
        read = parse_table(data, file_name, level_unit=level_unit, volume_unit=volume_unit)
        self._upload = Upload(stored_name(TABLES, file_name, data), data, level_unit, volume_unit, read)
        return self._upload

    def propose(self, tank: str, keys: Mapping[str, object]) -> Proposal:
        """Starts from the file as it is now, so an edit made by hand is neither lost nor applied unseen."""
        service, upload = self._supervisor.service, self._upload_named(keys.get("table"))
        running = service.site
        draft, name = SiteDraft(running.path), running.path.name
        validate(SiteFile, parse_toml(draft.text, name), name)
        tank_keys = {key: value for key, value in keys.items() if key not in _SITE_KEYS}
        if upload:
            tank_keys |= {"table_level_unit": upload.level_unit, "table_volume_unit": upload.volume_unit}
            draft.files[upload.name] = upload.data
        draft.text = edited(
            draft.text, tank, tank_keys, {key: keys[key] for key in _SITE_KEYS if key in keys}
        )
        try:
            proposal = self.propose_draft(draft)
        except BadInputError as error:
            raise BadInputError(*(as_seen_from(running, tank, found) for found in error.problems)) from None
        service.check_applicable(proposal.site)
        settings = proposal.site.tanks[tank].settings
        if settings.pressure and not (settings.vents_freely or settings.vapour_pressure):
            reason = say("confirm that the tank vents freely, or name its vapour pressure sensor")
            raise BadInputError(Problem("", "vapour_pressure", reason))
        return proposal

    def propose_draft(self, draft: SiteDraft) -> Proposal:
        site = draft.site()
        return Proposal(site, differences(self._supervisor.service.site, site), draft.new_files)

    def apply(self, tank: str, keys: Mapping[str, object], confirmation: str, who: str) -> None:
        """A change of one tank, with no gap in protection."""
        with self._lock:
            proposal = _confirmed(self.propose(tank, keys), confirmation)
            if not proposal.differences:
                return
            rate_mm_min = self._supervisor.service.protection.snapshot().tanks[tank].rate_mm_min
            if proposal.touches_protection and (rate_mm_min or 0) > 0:
                raise _being_filled(tank)
            self._supervisor.reconfigure(proposal.site, partial(_write, proposal))
            if proposal.files:
                self._upload = None
            self._note(proposal, tank, who)

    def apply_draft(self, confirmation: str, who: str) -> None:
        """Any change. One that touches protection drops the permits, and starts the service anew."""
        with self._lock:
            proposal = _confirmed(self.propose_draft(self.draft()), confirmation)
            service = self._supervisor.service
            if proposal.site.data_dir != service.site.data_dir:
                raise ConflictError(say("The data folder can be changed only with the service stopped"))
            try:
                if proposal.touches_protection:
                    refuse_during_a_fill(service)
                _write_files(proposal)
                try_panel(proposal.site, instead_of=service.site)
                change = (
                    self._supervisor.restart if proposal.touches_protection else self._supervisor.reconfigure
                )
                change(proposal.site, partial(_write, proposal))
            except OSError as error:
                why = error.message if isinstance(error, FailureError) else str(error)
                service.events.put("settings_refused", None, who, reason=str(why))
                raise ConflictError(say("The old settings stay in force. {reason}", reason=why)) from None
            self.discard_draft()
            self._note(proposal, None, who)

    def _note(self, proposal: Proposal, tank: str | None, who: str) -> None:
        changed = {key_of(difference, proposal.site, tank): difference for difference in proposal.differences}
        old = {key: difference.old for key, difference in changed.items()}
        new = {key: difference.new for key, difference in changed.items()}
        revision = revision_of(proposal.site).id
        self._supervisor.service.events.put(
            "settings_changed", tank, who, old=old, new=new, revision=revision
        )

    def _upload_named(self, name: object) -> Upload | None:
        upload = self._upload
        if name is not None and (upload is None or upload.name != name):
            raise ConflictError(say("The uploaded table is no longer held; upload it again"))
        return None if name is None else upload


def refuse_during_a_fill(service: Service) -> None:
    for name, view in service.protection.snapshot().tanks.items():
        if view.filling:
            raise _being_filled(name)


def _being_filled(tank: str) -> ConflictError:
    return ConflictError(say("Tank {id} is being filled; do this when the fill has ended", id=tank))


def key_of(difference: Difference, site: Site, tank: str | None) -> str:
    """Bare for the tank that is being changed, and a path for anything else."""
    key = key_path(difference.place)
    return _bare(key, site, tank) if tank else key


def _confirmed(proposal: Proposal, confirmation: str) -> Proposal:
    if confirmation != proposal.confirmation:
        raise ConflictError(say("The settings have changed since they were checked; check them again"))
    return proposal


def as_seen_from(site: Site, tank: str, problem: Problem) -> Problem:
    """A problem of this tank goes by its bare key, as in a request; any other keeps its file's name."""
    if PurePosixPath(problem.file).name != site.path.name:
        return Problem(PurePosixPath(problem.file).name, problem.where, problem.message)
    return Problem("", _bare(str(problem.where), site, tank), problem.message)


def warnings_of(site: Site, tank: str) -> list[Problem]:
    """Those about the tank's own keys and its table."""
    table = PurePosixPath(site.tanks[tank].settings.table).name
    seen = (as_seen_from(site, tank, warning) for warning in site.warnings)
    return [found for found in seen if found.file == table or not (found.file or "." in str(found.where))]


def _bare(key: str, site: Site, tank: str) -> str:
    own = key_path(("tanks", list(site.tanks).index(tank)))
    return (
        key.removeprefix("site.") if key.removeprefix("site.") in _SITE_KEYS else key.removeprefix(f"{own}.")
    )


def _write(proposal: Proposal) -> None:
    _write_files(proposal)
    with _saving():
        write_atomically(proposal.site.path, proposal.site.text.encode())


def _write_files(proposal: Proposal) -> None:
    """Until the site file names them, they change nothing."""
    with _saving():
        for name, data in proposal.files.items():
            path = proposal.site.resolve(name)
            if not path.exists():
                path.parent.mkdir(exist_ok=True)
                write_atomically(path, data, private=path.parent.name == SECRETS)
            elif path.read_bytes() != data:
                raise ConflictError(
                    say("{name} exists and has been edited; rename your file and upload it again", name=name)
                )


@contextmanager
def _saving() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = say(
            "The settings could not be saved, and the service keeps the old ones: {reason}. "
            "It needs to write to the site file's folder",
            reason=error.strerror,
        )
        raise StorageError(reason) from None
