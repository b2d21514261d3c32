"""The manual's links lead somewhere, and each Russian page has the shape of its English twin."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from controller.web.manual.routes import anchor

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


@cache
def tokens_of(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def links_in(page):
    parts = (part for token in tokens_of(page) for part in token.children or ())
    return filter(None, (part.attrGet("href") or part.attrGet("src") for part in parts))


def anchors_in(page):
    return {anchor(text.content) for token, text in pairwise(tokens_of(page)) if token.type == "heading_open"}


def is_broken(link, page):
    address = urlsplit(link)
    if address.scheme:
        return False
    target = (page.parent / unquote(address.path)).resolve() if address.path else page
    if not target.exists():
        return True
    return bool(address.fragment) and unquote(address.fragment) not in anchors_in(target)


def sections_of(page):
    """Each heading's text, and the shape of what stands under it."""
    sections = []
    for token, following in pairwise((*tokens_of(page), None)):
        if token.type == "heading_open":
            shape = {"heading": token.tag, "table rows": 0, "lines of each code block": []}
            sections.append((following.content, shape))
        elif token.type == "tr_open":
            shape["table rows"] += 1
        elif token.type in ("fence", "code_block"):
            shape["lines of each code block"].append(token.content.count("\n"))
    return sections


def test_every_link_and_anchor_resolves():
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *DOCS.rglob("*.md")]
    broken = [
        f"{page.relative_to(ROOT)}: {unquote(link)}"
        for page in pages
        for link in links_in(page)
        if is_broken(link, page)
    ]
    assert broken == []


@pytest.mark.parametrize("name", sorted(page.name for page in (DOCS / "ru").glob("*.md")))
def test_a_russian_page_has_the_shape_of_its_twin(name):
    english, russian = sections_of(DOCS / name), sections_of(DOCS / "ru" / name)
    for (heading, shape), (translation, translated_shape) in zip(english, russian, strict=False):
        assert translated_shape == shape, f"“{translation}” differs from “{heading}”"
    assert len(russian) == len(english)
