"""The chapters as notebooks, made from their modules.

In a checkout, `python -m mapp.publishing.notebooks [CHAPTER...]` regenerates
those in `book/`. It goes one way only, so it never erases an edit to a module.
"""

import sys
from pathlib import Path
from typing import Any

from mapp import bayes, extensions

PACKAGE = Path(__file__).resolve().parents[1]
PAPER = "valuations mechanism bound kde rde online limits experiments"
# Each chapter's name and its path within `mapp/` and `book/`, in their order.
CHAPTERS = {
    Path(path).name: path
    for path in (
        *PAPER.split(),
        *(f"bayes/{name}" for name in bayes.CHAPTERS),
        *(f"extensions/{name}" for name in extensions.CHAPTERS),
        "claims",
        "myerson",
    )
}
# Anything else that is folded is a solution, as _config.yml says.
FOLDED = {
    "hide-input": ("Show code", "Hide code"),
    "hide-output": ("Show more", "Show less"),
}


def notebook(chapter: str) -> Any:
    """A chapter's notebook, with no outputs, and the same on every call."""
    import jupytext

    source = (PACKAGE / f"{CHAPTERS[chapter]}.py").read_text(encoding="utf-8")
    made = jupytext.reads(source, fmt="py:percent")
    made.metadata = {
        "kernelspec": {
            "display_name": "Python 3",
            "language": "python",
            "name": "python3",
        },
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, cell in enumerate(made.cells):
        cell.id = f"cell-{number}"
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        for tag in FOLDED.keys() & set(tags or ()):
            show, hide = FOLDED[tag]
            prompts = {"code_prompt_show": show, "code_prompt_hide": hide}
            cell.metadata["mystnb"] = prompts
    return made


def as_text(made: Any) -> str:
    """The contents of a notebook's `.ipynb` file."""
    import nbformat

    return f"{nbformat.writes(made)}\n"


if __name__ == "__main__":
    for name in sys.argv[1:] or CHAPTERS:
        Path("book", f"{CHAPTERS[name]}.ipynb").write_text(
            as_text(notebook(name)), encoding="utf-8"
        )
