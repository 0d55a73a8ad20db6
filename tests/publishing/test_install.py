"""mapp works where it is installed, far from this checkout.

These download packages, so they are left to `make test-install`.
"""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import nbformat
import pytest

from mapp.publishing.notebooks import CHAPTERS

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[2]


class Environment:
    """A new virtual environment, and an empty folder to work in."""

    def __init__(self, folder):
        self.bin = folder / "venv" / "bin"
        self.work = folder / "work"
        self.work.mkdir()
        venv.create(folder / "venv", with_pip=True)

    def run(self, program, *arguments, status=0):
        ours = {"MAPP_DATA", "PYTHONPATH", "VIRTUAL_ENV"}
        ours.add("PYTHONDONTWRITEBYTECODE")  # or each run compiles SciPy
        variables = {k: v for k, v in os.environ.items() if k not in ours}
        variables["PATH"] = f"{self.bin}{os.pathsep}{variables['PATH']}"
        done = subprocess.run(
            [self.bin / program, *arguments],
            cwd=self.work,
            env=variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def install(self, *wanted):
        pins = ROOT / "requirements.txt"
        self.run("pip", "install", "--no-compile", "-c", pins, *wanted)

    def json(self, command):
        return json.loads(self.run("mapp", *command.split(), "--json"))


def check_core(environment):
    where = environment.run(
        "python", "-c", "import mapp; print(*mapp.__path__)"
    )
    package = Path(where.strip())
    assert package.is_relative_to(environment.bin.parent)
    assert (package / "py.typed").exists()
    assert environment.run("mapp", "--version").startswith("mapp ")

    priced = environment.json("price --example --report r.html --out p.xlsx")
    assert priced["auctions"][0]["posted_price"] > 0
    assert (environment.work / "r.html").stat().st_size > 0

    # One claim that searches, and one that fits a rate.
    claims = environment.json("verify proposition-1 proposition-3")["claims"]
    assert [claim["control_caught"] for claim in claims] == [True, True]

    (cell,) = environment.json(
        "experiment --market beta --bidders 10 --method kde "
        "--experiments 4 --rounds 50 --out study"
    )["cells"]
    assert 0 < cell["mean_regret"] < 1
    written = {path.suffix for path in (environment.work / "study").rglob("*")}
    assert {".csv", ".json", ".png"} <= written


def test_from_a_wheel_and_from_a_git_url(tmp_path):
    # `build` makes the wheel from the source archive, so that is tried too.
    build = [sys.executable, "-m", "build", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    environment = Environment(tmp_path)
    environment.install(wheel)
    check_core(environment)
    environment.run("mapp", "tutorials", "chapters")
    written = {path.stem for path in (environment.work / "chapters").iterdir()}
    assert written == set(CHAPTERS)
    assert "ipykernel" not in environment.run("pip", "list")

    # A kernel, and something that drives it, stand for the reader's Jupyter.
    # One kernel serves all the chapters, and forgets each one's names.
    environment.install("nbval")
    book = nbformat.v4.new_notebook()
    for chapter in CHAPTERS:
        path = environment.work / "chapters" / f"{chapter}.ipynb"
        cells = nbformat.read(path, as_version=4).cells
        code = [cell.source for cell in cells if cell.cell_type == "code"]
        book.cells += map(nbformat.v4.new_code_cell, [*code, "%reset -f"])
    nbformat.write(book, environment.work / "book.ipynb")
    nbval = "--nbval-lax", "--nbval-current-env", "book.ipynb"
    assert f" {len(book.cells)} passed" in environment.run("pytest", *nbval)

    afresh = "--force-reinstall", "--no-deps"
    environment.install(*afresh, f"git+{ROOT.as_uri()}")
    assert environment.json("price --example")["auctions"]
