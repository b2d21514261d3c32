"""A document as an A4 page of HTML."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from config.site_file import Language
from controller.documents.cells import spell
from controller.documents.model import Document, Number
from controller.i18n import Translator

ASSETS = files("controller.documents") / "assets"


@dataclass(frozen=True)
class Served:
    """A page on the panel has buttons, and links to its style, since nothing inline is allowed there.

    `assets_url` is where the files of `ASSETS` are served. `downloads` maps a button's label to its address.
    """

    assets_url: str
    downloads: Mapping[str, str]


def to_html(document: Document, language: Language, served: Served | None = None) -> str:
    """Unless `served`, one file that needs no other."""
    translator = Translator(language)
    return _template().render(
        document=document,
        language=language,
        served=served,
        style=None if served else (ASSETS / "page.css").read_text(encoding="utf-8"),
        spell=partial(spell, _=translator),
        _=translator,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("controller.documents", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda cell: isinstance(cell, Number | int)
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template("page.html")
