"""A document as an A4 page of HTML."""

from functools import cache, partial
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from config.language import Language
from controller.documents.cells import spell
from controller.documents.model import Document, Number
from controller.i18n import Translator


def to_html(document: Document, language: Language) -> str:
    """One file that needs no other."""
    page = _templates().get_template("page.html")
    return page.render(
        language=language,
        title=spell(document.title, Translator(language)),
        style=(files(__package__) / "assets" / "page.css").read_text(encoding="utf-8"),
        paper=to_paper(document, language),
    )


def to_paper(document: Document, language: Language) -> Markup:
    """The sheet alone, for a page that links to `assets/page.css`."""
    _ = Translator(language)
    paper = _templates().get_template("paper.html")
    return Markup(paper.render(document=document, spell=partial(spell, _=_), _=_))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("controller.documents", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda cell: isinstance(cell, Number | int)
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment
