"""Every example in the README and the manual runs, and prints what it shows.

book/contributing.md explains how a page marks its examples.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("book/**/*.md")])
NOTE = re.compile(r"<!-- (file|exit|not run): (.+?) -->", re.DOTALL)
# A {directive} is Sphinx's to run; the rest are not programs.
NOT_CODE = re.compile(r"text|jsonc?|sql|toml|bibtex|\{.*")


def blocks(markdown):
    """Each fenced block's language, text and notes."""
    notes = {}
    for token in MarkdownIt().parse(markdown):
        if token.type == "fence":
            yield token.info.strip(), token.content, notes
        if token.type == "html_block":
            notes = notes | dict(NOTE.findall(token.content))
        else:
            notes = {}


def shell(command, status):
    """Run a command that must end with `status`, and return what it prints."""
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == status, f"$ {command}\n{done.stdout}"
    return done.stdout


def check_session(session, status):
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        command, shown = re.split(r"(?<!\\)\n", step, maxsplit=1)
        printed = shell(command, status)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        same = doctest.OutputChecker().check_output(shown, printed, flags)
        assert same or not shown.strip(), f"$ {command}\n{printed}"


def check_doctest(text, names):
    test = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
    test.globs = names
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    runner = doctest.DocTestRunner(verbose=False, optionflags=flags)
    assert not runner.run(test, clear_globs=False).failed, text


def check_targets(text):
    """An example that cannot run here must at least name real targets."""
    makefile = (ROOT / "Makefile").read_text()
    targets = " ".join(re.findall(r"\.PHONY:(.*)", makefile)).split()
    for target in re.findall(r"(?m)^(?:\$ )?make ([\w-]+)", text):
        assert target in targets


def run_page(markdown):
    names = {"__name__": "__main__"}
    for language, text, notes in blocks(markdown):
        status = int(notes.get("exit", 0))
        if "not run" in notes:
            check_targets(text)
        elif "file" in notes:
            Path(notes["file"]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, "<example>", "exec"), names)
        elif language == "pycon":
            check_doctest(text, names)
        elif language in {"sh", "bash", "shell"}:
            shell(text, status)
        elif language == "console":
            check_session(text, status)
        else:
            assert NOT_CODE.fullmatch(language), f"What language is:\n{text}"


@pytest.fixture(autouse=True)
def as_a_new_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MAPP_DATA", raising=False)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("PYTHONUTF8", "1")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), os.pathsep)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples(page):
    run_page(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "markdown",
    [
        "```python\nassert 1 == 2\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```sh\nfalse\ntrue\n```",
        "```console\n$ echo 4.20\n4.25\n```",
        "<!-- exit: 2 -->\n```console\n$ true\n```",
        "<!-- not run: slow -->\n```sh\nmake nothing\n```",
        "<!-- not run: slow -->\n\nText.\n\n```sh\nfalse\n```",
        "```\nmapp price\n```",
    ],
)
def test_a_wrong_example_is_caught(markdown):
    with pytest.raises(AssertionError):
        run_page(markdown)
