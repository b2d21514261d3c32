"""The manual's pages in the panel's language, with no network."""

import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import pairwise
from typing import TYPE_CHECKING

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup

from calc.message import say
from config.language import Language
from controller.web.shell.dependencies import Translate
from controller.web.shell.pages import NavEntry, Page
from controller.web.shell.refusal import HttpError

if TYPE_CHECKING:
    from markdown_it.token import Token

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Manual"), "/manual", order=95)]

_CONTENTS = "README"


@router.get("/manual")
async def contents_page() -> RedirectResponse:
    return RedirectResponse(f"/manual/{_CONTENTS}")


@router.get("/manual/{name}")
def manual_page(page: Page, name: str, _: Translate) -> HTMLResponse:
    """A page that has no translation is given in English."""
    source = _sources(_.language).get(name)
    if source is None:
        raise HttpError(404, say("There is no such page or record"))
    text, english = (each.read_text(encoding="utf-8") for each in (source, _sources("en")[name]))
    return page("manual/page.html", body=_rendered(text, english))


def _rendered(text: str, english: str) -> Markup:
    """A translated heading keeps its English anchor too, for the links of pages that have no translation."""
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(text)
    twins = zip(_headings(tokens), _headings(parser.parse(english)), strict=False)
    for heading, original in twins:
        anchors = sorted({anchor(heading.content), anchor(original.content)})
        marks = Token("html_inline", "", 0, content="".join(f'<span id="{name}"></span>' for name in anchors))
        heading.children = [marks, *(heading.children or ())]
    for token in tokens:
        # The content security policy forbids the style of an aligned column.
        token.attrs.pop("style", None)
        for child in token.children or ():
            if child.type == "link_open":
                _lead_within_the_panel(child)
    return Markup(parser.renderer.render(tokens, parser.options, {}))


def _headings(tokens: list["Token"]) -> list["Token"]:
    return [text for token, text in pairwise(tokens) if token.type == "heading_open"]


def anchor(heading: str) -> str:
    """As a repository's viewer makes it, so that one link serves both.

    >>> anchor("ГОСТ 8.346: `table build`")
    'гост-8346-table-build'
    """
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _lead_within_the_panel(link: "Token") -> None:
    """A link to anything but a page stays as text: a kiosk has no way back from elsewhere."""
    found = re.fullmatch(r"(?:(?:\.\./|ru/)?([\w-]+)\.md)?(#.*)?", str(link.attrs.pop("href")))
    if found and (found[1] is None or found[1] in _sources("en")):
        link.attrSet("href", (found[1] or "") + (found[2] or ""))


@cache
def _sources(language: Language) -> dict[str, Traversable]:
    english = files(__package__) / "pages"
    folders = [english] if language == "en" else [english, english / language]
    pages = (page for folder in folders for page in folder.iterdir() if page.name.endswith(".md"))
    return {page.name.removesuffix(".md"): page for page in pages}
