"""Every link lands on what it names, on the site and among the tutorials."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from mapp.figures import say
from mapp.figures.links import ON_SITE
from mapp.publishing.notebooks import CHAPTERS
from mapp.publishing.tutorials import tutorial
from tests.publishing.built import PAGES, SITE, require_site

RESULT = re.compile(r"(?:Theorem|Proposition|Assumption|Algorithm) \d+")
HEADINGS = ["h1", "h2", "h3", "h4"]


@cache
def article(path):
    html = re.search(r"(?s)<article.*</article>", path.read_text("utf-8"))
    return BeautifulSoup(html[0], "html.parser")


def misnamed(text, heading):
    """Whether a link to a numbered result lands elsewhere.

    One that only mentions the result must at least land on a section.
    """
    text = " ".join(text.split())
    if RESULT.fullmatch(text):
        return text not in heading
    return bool(RESULT.search(text)) and not heading


def bad_links(path):
    for link in article(path).select("a[href]:not(.headerlink)"):
        address = urlsplit(link["href"])
        if address.scheme:
            continue
        target = path.parent / unquote(address.path or path.name)
        heading = ""
        if target.is_file() and address.fragment:
            place = article(target.resolve()).find(
                id=unquote(address.fragment)
            )
            if not place:
                yield "no such anchor", link["href"]
                continue
            # A label is an empty element just before its heading.
            heading = (place.find_next(HEADINGS) or place).get_text()
        if link["href"] in {"", "#"} or not target.is_file():
            yield "leads nowhere", link.get_text()
        elif misnamed(link.get_text(), heading):
            yield "misses its result", link.get_text()


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_links_land_on_what_they_name(name):
    require_site()
    assert list(bad_links(SITE / f"{name}.html")) == []


def test_bad_links_are_noticed(tmp_path):
    path = tmp_path / "page.html"
    path.write_text(
        "<article><section id='one'><h2>Theorem 1</h2></section>"
        "<a href='#one'>Theorem 1</a><a href='#one'>Theorem 2</a>"
        "<a href='page.html'>Theorem 1</a><a href='#'>a</a>"
        "<a href='gone.html'>b</a><a href='#two'>c</a></article>"
    )
    said = [text for _, text in bad_links(path)]
    assert said == ["Theorem 2", "Theorem 1", "a", "b", "#two"]


def test_each_glossary_entry_links_to_a_section_that_says_more():
    require_site()
    entries = article(SITE / "book/reference/glossary.html").select("dd")
    assert len(entries) > 50
    assert not [
        entry.find_previous("dt").get_text()
        for entry in entries
        if not entry.select("a[href*='.html#']")
    ]


@cache
def prose(chapter):
    cells = nbformat.reads(tutorial(chapter), as_version=4).cells
    return "\n".join(c.source for c in cells if c.cell_type == "markdown")


def check_flat(markdown, here):
    for text, address in re.findall(r"\[([^\[\]]+)\]\((\S+?)\)", markdown):
        page, _, anchor = address.partition("#")
        if "://" in page or not (anchor or re.search(r"\.[a-z]+$", page)):
            continue
        chapter = page.removesuffix(".ipynb") or here
        assert chapter in CHAPTERS, address
        # JupyterLab's name for a heading
        headings = re.findall(r"(?m)^#+ (.+)", prose(chapter))
        names = {heading.replace(" ", "-"): heading for heading in headings}
        assert not anchor or unquote(anchor) in names, address
        assert not misnamed(text, names.get(unquote(anchor), "")), address


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_tutorials_links_land_within_the_folder(chapter):
    check_flat(prose(chapter), chapter)


def test_links_in_a_cells_output_suit_where_it_is_shown(monkeypatch):
    said = say("[Theorem 2](#claim-theorem-2), [a](bayes/default.ipynb)")
    monkeypatch.setenv(ON_SITE, "1")
    assert said._repr_markdown_() == said.markdown
    monkeypatch.delenv(ON_SITE)
    flat = said._repr_markdown_()
    assert flat.startswith("[Theorem 2](rde.ipynb#Theorem-2")
    assert flat.endswith(", [a](default.ipynb)")
    check_flat(flat, None)
