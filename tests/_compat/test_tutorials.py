"""The notebooks that each release's `mapp tutorials` wrote still run."""

import ast
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

from mapp import claims
from mapp._compat import MOVED, homes
from mapp.evidence import checks
from tools import live

TUTORIALS = {
    f"{archive.stem.removeprefix('tutorials-')}-{path.stem}": path
    for archive in sorted(Path(__file__).parent.glob("tutorials-*.zip"))
    for path in zipfile.Path(archive).iterdir()
}


class WithoutAssertions(ast.NodeTransformer):
    def visit_Assert(self, node):
        return ast.Pass()


@pytest.mark.parametrize("name", TUTORIALS)
def test_a_released_tutorial_still_runs(name, monkeypatch):
    # `mapp verify` runs the checks themselves, and they take minutes.
    ledger = claims.stored()
    monkeypatch.setattr(checks, "check", lambda c, **_: ledger[c])
    session = live.Session()
    for cell in live.code_cells(TUTORIALS[name].read_text("utf-8")):
        tree = WithoutAssertions().visit(ast.parse(cell.source))
        session.run(ast.unparse(tree))
    assert any(hasattr(value, "figure") for value in session.shown)


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_leads_to_the_new_objects(old):
    module, home = import_module(old), import_module(homes(old)[0])
    public = [name for name in vars(home) if not name.startswith("_")]
    ours = [n for n in public if not isinstance(vars(home)[n], type(home))]
    assert all(getattr(module, n) is getattr(home, n) for n in ours)
