"""Each chapter's module and notebook give one another exactly."""

import os
import shutil
from pathlib import Path

import nbformat
import pytest
from jupytext.cli import jupytext

from mapp.publishing.notebooks import CHAPTERS, as_text, notebook

ROOT = Path(__file__).parents[2]


def copied(chapter, folder):
    """A chapter's module and notebook, in a checkout that has no other."""
    pair = f"mapp/{CHAPTERS[chapter]}.py", f"book/{CHAPTERS[chapter]}.ipynb"
    for name in (*pair, "pyproject.toml"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    return [folder / name for name in pair]


def sync(newer, older):
    os.utime(older, (0, 0))
    assert jupytext(["--sync", "--quiet", str(newer)]) == 0


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_pair_is_in_step_and_jupytext_changes_neither(chapter, tmp_path):
    module, paired = copied(chapter, tmp_path)
    before = module.read_text("utf-8"), paired.read_text("utf-8")
    assert before[1] == as_text(notebook(chapter)), "run `make sync`"
    for newer, older in (module, paired), (paired, module):
        sync(newer, older)
        assert (module.read_text("utf-8"), paired.read_text("utf-8")) == before


def test_an_edit_to_either_reaches_the_other_and_moves_nothing_else(tmp_path):
    module, paired = copied("signalling", tmp_path)
    before = module.read_text("utf-8")
    made = nbformat.read(paired, as_version=4)
    made.cells[0].source += "\nMore prose."
    made.cells[1].source += "\nmore = 1"  # a demonstration
    made.cells[1].metadata["editable"] = True  # as JupyterLab may add
    nbformat.write(made, paired)
    sync(paired, module)
    after = module.read_text("utf-8")
    assert after != before
    assert (
        after.replace("More prose.\n", "").replace("# more = 1\n", "")
        == before
    )

    module.write_text(after.replace("more = 1", "more = 2"), encoding="utf-8")
    sync(module, paired)
    assert [c.source for c in nbformat.read(paired, as_version=4).cells] == [
        cell.source.replace("more = 1", "more = 2") for cell in made.cells
    ]
