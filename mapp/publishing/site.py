"""A Sphinx extension that lets the site's reader run each chapter.

The site gets the tutorials and a wheel to run them with, each chapter's page
gets links to its own notebook, and a page's commands can be copied alone.
"""

import json
import os
import re
import subprocess
import sys
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar
from urllib.parse import quote

import yaml
from docutils import nodes
from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.shell import BashLexer
from pygments.token import Generic
from sphinx.ext.napoleon.docstring import GoogleDocstring

from mapp.figures.links import ON_SITE
from mapp.publishing.notebooks import CHAPTERS
from mapp.publishing.tutorials import tutorial

if TYPE_CHECKING:
    from sphinx.application import Sphinx

FOLDER = "tutorials"  # beside the folder of pages
COLAB_BRANCH = "colab"  # where .github/workflows/book.yml puts the tutorials
WHEEL = f"mapp_pricing-{version('mapp-pricing')}-py3-none-any.whl"
# Anything else that is folded is a solution, as _config.yml says.
FOLDED = {
    "hide-input": ("Show code", "Hide code"),
    "hide-output": ("Show more", "Show less"),
}
PAGES = {f"book/{path}": name for name, path in CHAPTERS.items()}


class SessionLexer(RegexLexer):  # type: ignore[misc]
    """Commands follow "$ ", and all else is output, which Copy leaves out.

    Pygments' own lexer takes a printed "$42" or "# of bids" for a command.
    """

    tokens: ClassVar = {
        "root": [
            (
                r"(\$ )((?:.*\\\n)*.*\n)",
                bygroups(Generic.Prompt, using(BashLexer)),
            ),
            (r".*\n", Generic.Output),
        ]
    }


def repository(root: Path) -> tuple[str, str]:
    """Return the address and the branch that `_config.yml` gives."""
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    given = config.get("repository") or {}
    url = (given.get("url") or "").rstrip("/").removesuffix(".git")
    return url, given.get("branch") or "main"


def launchers(chapter: str, url: str, branch: str) -> dict[str, str]:
    """Return a link for each service that can open the repository."""
    if not url:
        return {}
    github = re.fullmatch(r"https://github\.com/([^/]+/[^/]+)", url)
    source = f"gh/{github[1]}" if github else f"git/{quote(url, safe='')}"
    links = {
        "Binder": f"https://mybinder.org/v2/{source}/{quote(branch, safe='')}"
        f"?urlpath=lab/tree/{FOLDER}/{chapter}.ipynb"
    }
    if github:  # Colab opens no other host's notebooks.
        links["Colab"] = (
            f"https://colab.research.google.com/github/{github[1]}/blob/"
            f"{COLAB_BRANCH}/{chapter}.ipynb"
        )
    return links


def bar(chapter: str, url: str, branch: str) -> str:
    """Return the HTML of a chapter's links."""
    book = "../" * CHAPTERS[chapter].count("/")
    links = [
        f'<a href="{book}../{FOLDER}/{chapter}.ipynb" download>'
        "Download this notebook</a>",
        *(
            f'<a href="{escape(link)}">Open in {name}</a>'
            for name, link in launchers(chapter, url, branch).items()
        ),
        f'<a href="{book}run.html">How to run it</a>',
    ]
    return f'<p class="mapp-run">{"".join(links)}</p>'


def add_bar(app: "Sphinx", doctree: Any, docname: str) -> None:
    if docname in PAGES:
        html = bar(PAGES[docname], *repository(Path(app.srcdir)))
        title = next(doctree.findall(nodes.title))
        place = title.parent.index(title) + 1
        title.parent.insert(place, nodes.raw("", html, format="html"))


def fill_in(app: "Sphinx", docname: str, source: list[str]) -> None:
    """Name this release's wheel, and the launchers if there are any."""
    if docname == "book/run":
        url, _ = repository(Path(app.srcdir))
        text = source[0].replace("WHEEL", WHEEL)
        before, _, online = text.partition("<!-- with a repository -->")
        source[0] = before + online * bool(url)


def name_folds(app: "Sphinx", docname: str, source: list[str]) -> None:
    """Say on each fold of a chapter what it hides."""
    if docname in PAGES:
        made = json.loads(source[0])
        for about in (cell["metadata"] for cell in made["cells"]):
            for tag in FOLDED.keys() & set(about.get("tags", ())):
                keys = "code_prompt_show", "code_prompt_hide"
                about["mystnb"] = dict(zip(keys, FOLDED[tag], strict=True))
        source[0] = json.dumps(made)


def list_arguments(app: "Sphinx", kind: str, *rest: Any) -> None:
    """Lay out the "Args:" and "Returns:" of a docstring.

    Napoleon as an extension would also take whatever comes before a colon, in
    the description of an attribute, for its type.
    """
    if kind in {"class", "function", "method"}:
        lines = rest[-1]
        lines[:] = GoogleDocstring(lines).lines()


def add_downloads(app: "Sphinx", error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir, FOLDER)
    folder.mkdir(exist_ok=True)
    for chapter in CHAPTERS:
        (folder / f"{chapter}.ipynb").write_bytes(tutorial(chapter).encode())
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    subprocess.run([*build, "-d", str(folder)], cwd=app.srcdir, check=True)


def setup(app: "Sphinx") -> dict[str, bool]:
    os.environ[ON_SITE] = "1"  # The chapters' kernels inherit it.
    app.setup_extension("mapp.publishing.search")
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", list_arguments)
    app.add_lexer("console", SessionLexer)
    app.connect("source-read", fill_in)
    app.connect("source-read", name_folds)
    app.connect("doctree-resolved", add_bar)
    app.connect("build-finished", add_downloads)
    return {"parallel_read_safe": True}
