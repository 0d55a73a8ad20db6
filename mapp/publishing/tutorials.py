"""The chapters as notebooks for plain Jupyter, which knows no MyST."""

import re
from functools import cache
from pathlib import Path

from mapp.evidence.studies.stored import book_file
from mapp.figures.links import flat_links
from mapp.publishing.notebooks import CHAPTERS, as_text, notebook
from mapp.simulation.files import write
from mapp.validation.errors import InputError

_HIDDEN = {"hide-cell", "hide-input", "remove-input"}
_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w:-]+)\}[ ]*(?P<title>.*)\n"
    r"(?::[\w-]+:.*\n)*"
    r"(?P<body>(?:.*\n)*?)(?P=fence)$",
    re.MULTILINE,
)
_ROLE = re.compile(r"\{(?P<name>[\w:-]+)\}`(?P<text>[^`]+)`")
_TARGET = re.compile(r"^\([\w:-]+\)=\n", re.MULTILINE)
# JupyterLab takes out formulas before it reads Markdown, so one that spans
# lines would keep the marks of a quotation. The HTML element needs none.
_QUOTATION = "<blockquote>\n\n{}\n\n</blockquote>\n"
_QUOTED = re.compile(r"(?m)^>.*(?:\n>.*)*")


@cache
def _citations() -> dict[str, tuple[str, str]]:
    """The authors and year of each work in the bibliography."""
    from pybtex.database import parse_file
    from pybtex.richtext import Text

    cited = {}
    for key, entry in parse_file(book_file("references.bib")).entries.items():
        names = [" ".join(one.last_names) for one in entry.persons["author"]]
        who = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        cited[key] = str(Text.from_latex(who)), entry.fields["year"]
    return cited


def _role(match: re.Match[str]) -> str:
    name, text = match["name"], match["text"]
    if name.startswith("cite"):
        works = [_citations()[key.strip()] for key in text.split(",")]
        if name == "cite:p":
            return "(" + "; ".join(", ".join(work) for work in works) + ")"
        return "; ".join(f"{who} ({year})" for who, year in works)
    if name == "math":
        return f"${text}$"
    shown = text.split(" <")[0].lstrip("~")
    return shown if name in {"term", "ref", "doc"} else f"`{shown}`"


def _directive(match: re.Match[str]) -> str:
    name, title = match["name"].removeprefix("prf:"), match["title"]
    body = _DIRECTIVE.sub(_directive, match["body"]).strip()
    if name == "math":
        return f"$$\n{body}\n$$"
    if name == "dropdown":
        return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>\n"
    if name != "admonition":
        title = name.capitalize() + (f" ({title})" if title else "")
    if name == "proof":
        return f"*{title}.* {body}"
    return _QUOTATION.format(f"**{title}**\n\n{body}")


def _quotation(match: re.Match[str]) -> str:
    return _QUOTATION.format(re.sub(r"(?m)^> ?", "", match[0]))


def plain_markdown(myst: str, here: str = "") -> str:
    """Rewrite the book's directives, roles and links as ordinary Markdown.

    ``here`` is the file of the notebook that the text is in.
    """
    text = _DIRECTIVE.sub(_directive, _TARGET.sub("", myst))
    text = _QUOTED.sub(_quotation, _ROLE.sub(_role, text))
    return flat_links(text, here)


def tutorial(chapter: str, install: str = "") -> str:
    """The text of a chapter's notebook, with its solutions folded.

    Given ``install``, an address for pip, it begins by installing mapp.
    """
    from nbformat.v4 import new_code_cell

    made = notebook(chapter)
    for cell in made.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags} if tags else {}
        if cell.cell_type == "markdown":
            cell.source = plain_markdown(cell.source, f"{chapter}.ipynb")
        elif _HIDDEN.intersection(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
    if install:
        command = f"%pip install --quiet {install}"
        made.cells.insert(0, new_code_cell(command, id="install"))
    return as_text(made)


def write_tutorials(folder: Path, install: str = "") -> dict[Path, bool]:
    """Write every chapter that `folder` lacks, and overwrite nothing.

    Returns each notebook's path, in reading order, and whether the file now
    holds this release's chapter (and not something of the user's).
    ``install`` is as for `tutorial`.
    """
    texts = {folder / f"{c}.ipynb": tutorial(c, install) for c in CHAPTERS}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            if not path.exists():
                write(path, text)  # Half would pass for the reader's own.
    except OSError as error:
        raise InputError(
            f"The notebooks cannot be written in {folder}: {error.strerror}. "
            "Name another folder."
        ) from error
    return {path: path.read_bytes() == texts[path].encode() for path in texts}
