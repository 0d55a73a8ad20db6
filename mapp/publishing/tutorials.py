"""The chapters as notebooks for plain Jupyter, which knows no MyST."""

import os
import re
from functools import cache
from pathlib import Path

from mapp.evidence.studies.stored import book_file
from mapp.publishing.notebooks import CHAPTERS, as_text, notebook

_HIDDEN = {"hide-cell", "hide-input", "remove-input"}
_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w:-]+)\}[ ]*(?P<title>.*)\n"
    r"(?::[\w-]+:.*\n)*"
    r"(?P<body>(?:.*\n)*?)(?P=fence)$",
    re.MULTILINE,
)
_ROLE = re.compile(r"\{(?P<name>[\w:-]+)\}`(?P<text>[^`]+)`")
_TARGET = re.compile(r"^\([\w:-]+\)=\n", re.MULTILINE)
_CHAPTER_LINK = re.compile(r"(?<=\]\()[\w./]+/(?=\w+\.ipynb)")
# The folder holds chapters only, so links to the manual would lead nowhere.
_MANUAL_LINK = re.compile(
    rf"\[([^\]]+)\]\((?![a-z]+://|(?:{'|'.join(CHAPTERS)})\.ipynb)"
    r"[\w/.-]+\.(?:md|ipynb|html)(#[^)]*)?\)"
)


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
        return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"
    if name != "admonition":
        title = name.capitalize() + (f" ({title})" if title else "")
    if name == "proof":
        return f"*{title}.* {body}"
    return re.sub(r"(?m)^", "> ", f"**{title}**\n\n{body}")


def plain_markdown(myst: str) -> str:
    """Rewrite the book's directives, roles and links as ordinary Markdown."""
    text = _DIRECTIVE.sub(_directive, _TARGET.sub("", myst))
    text = _CHAPTER_LINK.sub("", text)  # The tutorials share one folder.
    return _MANUAL_LINK.sub(r"\1", _ROLE.sub(_role, text))


def tutorial(chapter: str) -> str:
    """The text of a chapter's notebook, with its solutions folded."""
    made = notebook(chapter)
    for cell in made.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags} if tags else {}
        if cell.cell_type == "markdown":
            cell.source = plain_markdown(cell.source)
        elif _HIDDEN.intersection(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return as_text(made)


def write_whole(path: Path, text: bytes) -> None:
    """Write all or nothing: half a notebook would pass for the reader's."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(text)
        draft.replace(path)
    except OSError as error:
        raise OSError(f"{path} was not written: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)


def write_tutorials(folder: Path) -> dict[Path, bool]:
    """Write every chapter that `folder` lacks, and overwrite nothing.

    Returns each notebook's path, in reading order, and whether the file now
    holds this release's chapter (and not something of the user's).
    """
    texts = {folder / f"{c}.ipynb": tutorial(c).encode() for c in CHAPTERS}
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        if not path.exists():
            write_whole(path, text)
    return {path: path.read_bytes() == text for path, text in texts.items()}
