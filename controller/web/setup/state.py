"""What the setup's routes can ask for. Each of these needs an engineer."""

from typing import Annotated

from fastapi import Depends, Query, Request

from calc.message import say
from config.site_edit import Place
from controller.commissioning.draft import SiteDraft
from controller.web.setup.outline import model_at
from controller.web.setup.places import parsed
from controller.web.shell.dependencies import Engineer, panel_of
from controller.web.shell.refusal import HttpError


def _draft(request: Request, _user: Engineer) -> SiteDraft:
    return panel_of(request).changes.draft()


Draft = Annotated[SiteDraft, Depends(_draft)]


def _place(draft: Draft, at: Annotated[str, Query(max_length=100)]) -> Place:
    if not (place := parsed(at)):
        raise HttpError(404, say("There is no such page or record"))
    model_at(draft, place)
    return place


At = Annotated[Place, Depends(_place)]


def _entry_of(table: str, draft: Draft, place: At) -> Place:
    if place[0] != table or len(place) != 2 or draft.at(place) is None:
        raise HttpError(404, say("There is no such page or record"))
    return place


def _line(draft: Draft, place: At) -> Place:
    return _entry_of("lines", draft, place)


def _device(draft: Draft, place: At) -> Place:
    return _entry_of("devices", draft, place)


LinePlace = Annotated[Place, Depends(_line)]
DevicePlace = Annotated[Place, Depends(_device)]
