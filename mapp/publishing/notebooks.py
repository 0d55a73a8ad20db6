"""The chapters as notebooks, made from their modules.

Each notebook in `book/` is paired with its module through jupytext, and either
gives the other exactly. In a checkout, `python -m mapp.publishing.notebooks
[CHAPTER...]` remakes the notebooks from the modules, with no outputs.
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
    # A cell's metadata holds its quotation marks and the blank lines after it,
    # without which jupytext would write the module back differently.
    for number, cell in enumerate(made.cells):
        cell.id = f"cell-{number}"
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
