"""The tables of a site file and of its profiles as a tree, read from their models."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from calc.message import Message, say
from config.profile import Profile
from config.site_edit import Place
from config.site_file import SiteFile
from config.tank import Channel
from controller.commissioning.draft import MAP, SiteDraft
from controller.i18n import Translator
from controller.web.setup.choices import profile_title
from controller.web.setup.labels import label_of
from controller.web.setup.places import spelled
from controller.web.shell.refusal import HttpError

_NAMING_KEYS = ("id", "name", "title", "label", "product", "profile", "device", "tank", "line", "address")
_PLACING_KEYS = ("port", "listen", "broker", "register", "type")


@dataclass(frozen=True)
class Branch:
    """A table, or a list of them, under the one that is shown. `entries` has a summary of each, by place."""

    title: Message | str
    entries: dict[str, str]
    new_place: str | None
    is_list: bool = False


def alternatives(annotation: Any) -> list[Any]:
    """The types that a key may have, without `None` and without their constraints."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for each in get_args(annotation) for kind in alternatives(each)]
    return [] if annotation is NoneType else [annotation]


def keys_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def table_model(field: FieldInfo) -> tuple[type[BaseModel], bool] | None:
    """The model of a key that has a page of its own, and whether the key is a list of such tables."""
    kind = alternatives(field.annotation)[0]
    is_list = get_origin(kind) is tuple
    kind = alternatives(get_args(kind)[0])[0] if is_list else kind
    is_table = isinstance(kind, type) and issubclass(kind, BaseModel) and kind is not Channel
    return (kind, is_list) if is_table else None


def model_at(draft: SiteDraft, place: Place) -> type[BaseModel]:
    """404 unless the place is a table that is there, or that could be the next to be added."""
    model: type[BaseModel] = SiteFile
    is_list = False
    for depth, part in enumerate(place):
        field = keys_of(model).get(str(part))
        if (
            is_list
            and isinstance(part, int)
            and part + (depth + 1 < len(place)) <= len(draft.at(place[:depth]) or ())
        ):
            is_list = False
        elif (place[0], depth, part) == ("devices", 2, MAP):
            model = Profile
        elif not is_list and field and (found := table_model(field)):
            model, is_list = found
        else:
            break
    else:
        if not is_list:
            return model
    raise HttpError(404, say("There is no such page or record"))


def branches(draft: SiteDraft, place: Place, _: Translator) -> Iterator[Branch]:
    """A table with no keys of its own, such as `hosts`, gives its branches to the one above."""
    written = draft.at(place) or {}
    summary = partial(_summary, _, cache(partial(profile_title, draft, _)))
    for key, field in keys_of(model_at(draft, place)).items():
        if not (found := table_model(field)):
            continue
        (model, is_list), here = found, (*place, key)
        if is_list:
            tables = draft.at(here) or ()
            entries = {spelled((*here, number)): summary(table) for number, table in enumerate(tables)}
            yield Branch(label_of(here), entries, spelled((*here, len(tables))), is_list=True)
        elif not has_keys(model):
            yield from branches(draft, here, _)
        elif key in written or not is_optional(field):
            yield Branch(label_of(here), {spelled(here): summary(written.get(key, {}))}, None)
        else:
            yield Branch(label_of(here), {}, spelled(here))


def has_keys(model: type[BaseModel]) -> bool:
    return not all(map(table_model, model.model_fields.values()))


def is_optional(field: FieldInfo) -> bool:
    return field.default is None


def nearest_page(draft: SiteDraft, place: Place) -> Place:
    """The table that holds a key, or the page that lists a table with no page of its own."""
    with suppress(HttpError):
        if not place or has_keys(model_at(draft, place)):
            return place
    return nearest_page(draft, place[:-1])


def can_be_removed(draft: SiteDraft, place: Place) -> bool:
    if place[-1] == MAP or draft.at(place) is None:
        return False
    return isinstance(place[-1], int) or is_optional(keys_of(model_at(draft, place[:-1]))[str(place[-1])])


def _summary(_: Translator, title_of_profile: Callable[[str], str], table: dict[str, Any]) -> str:
    wordings: dict[str, Callable[[str], str]] = {
        "profile": title_of_profile,
        "line": lambda name: _(say("line {id}", id=name)),
        "address": lambda address: _(say("address {address}", address=address)),
        "register": lambda register: _(say("register {register}", register=register)),
    }
    words = [
        wordings.get(key, str)(str(table[key])) for key in (*_NAMING_KEYS, *_PLACING_KEYS) if key in table
    ]
    # The rest of a notification's URL is a secret.
    scheme = [str(table["url"]).partition("://")[0]] if "url" in table else []
    return " · ".join(words + scheme)
