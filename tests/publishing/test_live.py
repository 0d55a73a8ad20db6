"""The code on a tutorial's page is the code that runs."""

import ast
import json
import re

import pytest

import mapp
from mapp.publishing.notebooks import CHAPTERS
from mapp.publishing.tutorials import tutorial
from tools import live

READS_A_STORE = re.compile(r"\b(load|stored|manifest)\(")


def names(node, context):
    found = (n for n in ast.walk(node) if isinstance(n, ast.Name))
    loops = (n for n in ast.walk(node) if isinstance(n, ast.comprehension))
    own = {n.id for c in loops for n in ast.walk(c.target) if hasattr(n, "id")}
    return {name.id for name in found if isinstance(name.ctx, context)} - own


def unlabelled(cells, shown):
    """The cells that show something from a stored run, and do not say so."""
    stored = set()
    for cell, value in zip(cells, shown, strict=True):
        if "active-ipynb" not in cell.tags:
            continue
        for step in ast.parse(cell.source).body:
            reads = names(step, ast.Load) & stored
            reads = reads or READS_A_STORE.search(ast.unparse(step))
            if isinstance(step, ast.Assign) and not reads:
                stored -= names(step, ast.Store)
            elif reads and not isinstance(step, ast.Assert):
                stored |= names(step, ast.Store)
        if reads and value is not None and "stored" not in repr(value):
            yield cell.source


def check_figures(text, shown):
    cells = json.loads(text)["cells"]
    prose = " ".join(
        "".join(c["source"]) for c in cells if c["cell_type"] == "markdown"
    )
    figures = [value for value in shown if hasattr(value, "figure")]
    opens = hasattr(shown[0], "figure") or "The ledger has" in repr(shown[0])
    assert opens, "a chapter opens on a picture, and the ledger on its count"
    for number, figure in enumerate(figures, 1):
        assert figure.caption.startswith(f"Figure {number}. ") and figure.alt
        assert re.search(rf"Figures?\s+(\d+(,| and| to)\s+)*{number}\b", prose)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_chapter_is_live(chapter):
    text = tutorial(chapter)
    cells = live.code_cells(text)
    session = live.run(cells)
    assert session.failed == []
    check_figures(text, session.shown)
    assert list(unlabelled(cells, session.shown)) == []

    shown = live.shown_functions(cells)
    idle = shown - session.called
    assert shown and len(idle) <= 0.1 * len(shown), f"never called: {idle}"

    assert live.run_again(session, cells) == []
    failed, moved = live.spoil(session, chapter, cells)
    assert failed, "a wrong formula passes the chapter's checks"
    assert moved, "a wrong formula moves no picture"


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_check_follows_its_result_and_says_what_was_claimed(chapter):
    cells = live.code_cells(tutorial(chapter))
    assert live.bare_assertions(cells) == []
    assert live.checked_before_shown(cells) == []


def test_the_instruments_notice_a_dead_chapter():
    sources = [
        "def shown():\n    return 1\n\n\ndef called():\n    return 2",
        "stored = lambda: [3]\nrows = stored()\nassert called() == 1",
        "rows[0]",
    ]
    cells = [live.Cell(text, False, ["active-ipynb"]) for text in sources]
    session = live.run(cells)
    assert live.shown_functions(cells) - session.called == {"shown"}
    assert session.failed == ["called() == 1"]
    assert list(unlabelled(cells, session.shown)) == ["rows[0]"]
    assert live.bare_assertions(cells) == ["assert called() == 1"]
    cells[1].source += "\nrows"
    assert live.checked_before_shown(cells) == ["rows"]


@pytest.mark.parametrize(("new", "noticed"), [("3", True), ("1 + 1", False)])
def test_the_instruments_tell_an_edit_from_none(
    new, noticed, tmp_path, monkeypatch
):
    monkeypatch.setattr(live, "EDITS", tmp_path)
    (tmp_path / "toy.toml").write_text(f"old = '2'\nnew = '{new}'")
    sources = [
        "from mapp.figures.style import panels\nheight = 2",
        "figure, (axes,) = panels()\naxes.plot([0, 1, height])\n"
        "figure.captioned('', '')",
        "assert height < 3",
    ]
    cells = [live.Cell(text, False, []) for text in sources]
    failed, moved = live.spoil(live.run(cells), "toy", cells)
    assert bool(failed) == moved == noticed


def test_a_notebooks_own_classes_work_in_every_tool_and_in_workers():
    session = live.Session()
    for chapter in (
        "valuations",
        "mechanism",
        "kde",
        "rde",
        "online",
        "default",
    ):
        for cell in live.code_cells(tutorial(chapter)):
            if "active-ipynb" not in cell.tags:
                session.run(cell.source)
        if chapter == "mechanism":
            session.run(
                "class Mean(Estimator):\n"
                "    def demand(self, bids):\n"
                "        return Demand(bids.mean(1)[:, None], np.ones(1))\n"
                "own = [Mean(), MAPP(ECDF())]"
            )
        made = {"kde": "KDE", "rde": "RDE", "online": "OnlineMAPP"}
        if chapter in made or chapter == "default":
            session.run(f"own.append({made.get(chapter, 'Bayes')}())")
    rows = session.run(
        "import mapp\n"
        "assert mapp.check_truthful(own[0], MARKETS['beta'], bidders=3)\n"
        "assert mapp.measure_rate(own[2], MARKETS['beta'], [9, 90]).high < 0\n"
        "assert mapp.price([3, 5], [[2, 4], [6, 7]], method=own[3]).auctions\n"
        "assert mapp.OnlineMAPP(4, learner=own[3]).sell([[3, 5, 6, 4]] * 4)\n"
        "sizes = dict(experiments=2, rounds=9, history_size='9x9')\n"
        "[mapp.experiment(MARKETS['beta'], 6, own, jobs=j, **sizes).rows()\n"
        " for j in (1, 2)]"
    )
    assert session.failed == [] and rows[0] == rows[1]
    ours = mapp.experiment("beta", 6, "kde", experiments=2, rounds=9)
    assert rows[1][2]["mean_regret"] == ours.cells[0].mean_regret
