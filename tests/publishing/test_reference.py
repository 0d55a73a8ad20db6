"""The reference pages describe the code that is there."""

import inspect
import pkgutil
import re
from pathlib import Path

import typer

import mapp
from mapp.cli import app
from mapp.evidence.checks import CLAIMS
from mapp.evidence.studies import bayes, seasons
from tools import cli_page

ROOT = Path(__file__).parents[2]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def command_lines(command, path="mapp"):
    """Each command, and each command with each of its flags."""
    yield path
    for parameter in command.params:
        yield from (f"{path} {o}" for o in parameter.opts if o[0] == "-")
    for name, child in getattr(command, "commands", {}).items():
        yield from command_lines(child, f"{path} {name}")


def public_names():
    """Each public name, and each with each of its parameters."""
    for name in mapp.__all__:
        yield f"mapp.{name}"
        thing = getattr(mapp, name)
        if callable(thing) and not name.startswith("Input"):
            parameters = inspect.signature(thing).parameters
            yield from (f"mapp.{name}({each})" for each in parameters)


def interface():
    return {*command_lines(typer.main.get_command(app)), *public_names()}


def test_nothing_released_has_gone():
    released = set(read("tests/released.txt").splitlines())
    assert "mapp price --history" in released
    assert released - interface() == set()


def test_command_lines_page_is_in_step_with_the_help():
    assert read("book/reference/cli.md") == cli_page.page(), "run `make sync`"


def test_table_has_every_numbered_part_of_the_paper():
    page = read("book/reference/paper.md")
    counts = {"Assumption": 2, "Proposition": 4, "Theorem": 3, "Algorithm": 1}
    parts = [f"{kind} {i + 1}" for kind, n in counts.items() for i in range(n)]
    parts += [f"({number})" for number in range(1, 12)]
    assert set(parts) <= set(re.findall(r"(?m)^\| (.+?) \|", page))
    claims = re.findall(r"\| `([a-z\d-]+)` \|", page)
    assert claims
    assert set(claims) <= set(CLAIMS)


def test_code_and_files_that_the_pages_name_exist():
    text = read("book/reference/paper.md") + read("book/contributing.md")
    names = re.findall(r"`(mapp\.[\w.]+)`", text)
    paths = re.findall(r"`((?:mapp|tests|book)/[a-z/._]+)`", text)
    assert names and paths
    for name in names:
        pkgutil.resolve_name(name)
    assert [path for path in paths if not (ROOT / path).exists()] == []
    for target in re.findall(r"`make ([\w-]+)`", text):
        assert re.search(rf"(?m)^{target}\b.*:", read("Makefile")), target


def test_the_readme_repeats_the_stored_figures():
    text, stored = " ".join(read("README.md").split()), bayes.load()
    ratio = bayes.over_the_oracle(stored)
    split = seasons.load()["segments"]["the vendor's"]["by segment"][0]
    assert f"RDE has {ratio['rde']:.1f} times" in text
    assert f"default.py) has {ratio['bayes']:.1f} times" in text
    assert f"earns {split:.2f} times" in text
    for row in stored["real"].values():
        shares = (row[m]["mean"][0] for m in ("bayes", "rde", "kde", "pooled"))
        assert " | ".join(f"{share:.0%}" for share in shares) in text
    for path in re.findall(r"\]\(((?:mapp|book)/[^)#]+)", text):
        assert (ROOT / path).exists(), path
