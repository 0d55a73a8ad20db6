"""The book's notebooks, and the ones that `mapp tutorials` writes."""

import errno
import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
from typer.testing import CliRunner

from mapp.cli import app
from mapp.publishing import site
from mapp.publishing.notebooks import CHAPTERS, PACKAGE, notebook
from mapp.publishing.tutorials import plain_markdown, tutorial
from tools import colab

ROOT = Path(__file__).parents[2]


def cells(made):
    return [
        (cell.cell_type, cell.source, cell.metadata.get("tags", []))
        for cell in made.cells
    ]


def test_every_chapter_and_page_is_in_the_contents():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    listed = [toc["root"]]
    listed += [c["file"] for part in toc["parts"] for c in part["chapters"]]
    pages = [*ROOT.glob("book/**/*.ipynb"), *ROOT.glob("book/**/*.md")]
    assert {ROOT / name for name in listed} == {
        page.with_suffix("") for page in pages
    }
    assert [name for name in listed if name in site.PAGES] == list(site.PAGES)
    assert set(CHAPTERS) == {
        module.stem
        for module in PACKAGE.rglob("*.py")
        if module.read_text(encoding="utf-8").startswith("# %% [markdown]")
    }


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{cite:t}`duetting2019`", "Dütting et al. (2019)"),
        (
            "{cite:p}`myerson1981,cole2014`",
            "(Myerson, 1981; Cole and Roughgarden, 2014)",
        ),
        ("{term}`bids <bid>`, {func}`mapp.price`", "bids, `mapp.price`"),
        ("[a](kde.ipynb) [b](reference/cli.md#x)", "[a](kde.ipynb) b"),
        ("(label)=\n## Title", "## Title"),
        (r"$\frac{a}{b}$ and `code`", r"$\frac{a}{b}$ and `code`"),
        (
            "```{prf:theorem} KDE\n:nonumber:\nIt holds.\n```",
            "<blockquote>\n\n**Theorem (KDE)**\n\nIt holds.\n\n"
            "</blockquote>\n",
        ),
        ("> $$\n> x\n> $$", "<blockquote>\n\n$$\nx\n$$\n\n</blockquote>\n"),
        ("[a](../bayes/default.ipynb)", "[a](default.ipynb)"),
        (
            "[a](https://a.org/b.html) $[0](1)$",
            "[a](https://a.org/b.html) $[0](1)$",
        ),
        (
            ":::{dropdown} Why\n```{prf:proof}\nSo.\n```\n:::\nNext.",
            "<details><summary>Why</summary>\n\n*Proof.* So.\n\n</details>"
            "\n\nNext.",
        ),
    ],
)
def test_myst_becomes_plain_markdown(myst, plain):
    assert plain_markdown(myst) == plain


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_tutorial_keeps_the_code_and_drops_the_myst(chapter):
    made = nbformat.reads(tutorial(chapter), as_version=4)
    nbformat.validate(made)
    for ours, books in zip(cells(made), cells(notebook(chapter)), strict=True):
        if ours[0] == "markdown":
            assert not re.search(r"(?m):::|```\{|\{[\w:]+\}`|^>|\)=$", ours[1])
        else:
            assert ours == books


def test_tutorials_keep_a_users_edits(tmp_path):
    folder = tmp_path / "new" / "folder"
    first = CliRunner().invoke(app, ["tutorials", str(folder)])
    assert (first.exit_code, first.stderr) == (0, "")
    assert {path.stem for path in folder.iterdir()} == set(CHAPTERS)
    assert first.stdout.endswith(f"jupyter lab {folder}\n")

    (folder / "kde.ipynb").write_text("my work")
    (folder / "rde.ipynb").unlink()
    again = CliRunner().invoke(app, ["tutorials", str(folder)])
    assert again.exit_code == 0
    assert (folder / "kde.ipynb").read_text() == "my work"
    assert (folder / "rde.ipynb").read_text("utf-8") == tutorial("rde")
    (warning,) = again.stderr.splitlines()
    assert "kde.ipynb" in warning


def test_tutorials_refuse_a_file(tmp_path):
    (tmp_path / "notes").write_text("mine")
    result = CliRunner().invoke(app, ["tutorials", str(tmp_path / "notes")])
    assert result.exit_code == 2
    assert "is a file" in result.stderr


def test_a_write_that_fails_leaves_no_notebook(tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    command = [sys.executable, "-B", "-m", "mapp", "tutorials", tmp_path]
    done = subprocess.run(command, preexec_fn=small_disk, capture_output=True)
    assert done.returncode == 2 and b"File too large" in done.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("code", [errno.EROFS, errno.EACCES])
@pytest.mark.parametrize("name", ["", "new"])
def test_a_read_only_folder_is_named(code, name, tmp_path, monkeypatch):
    def refuse(path, *_, **__):
        raise OSError(code, os.strerror(code), str(path))

    # The tests may run as root, whom no permission stops.
    with monkeypatch.context() as patch:
        for method in "write_bytes", "unlink", *["mkdir"] * bool(name):
            patch.setattr(Path, method, refuse)
        result = CliRunner().invoke(app, ["tutorials", str(tmp_path / name)])
    assert result.exit_code == 2
    assert " ".join(result.stderr.split()).endswith(
        f"cannot be written in {tmp_path / name}: {os.strerror(code)}. "
        "Name another folder."
    )


def test_colab_gets_tutorials_that_install_their_own_commit(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    colab.git("init", "--quiet", "--bare", "origin")
    colab.git("clone", "--quiet", "origin", "clone")
    monkeypatch.chdir("clone")
    colab.git("commit", "--quiet", "--allow-empty", "-m", "Begin")
    colab.publish("https://example.org/mapp")
    shown = colab.git("show", f"origin/{site.COLAB_BRANCH}:kde.ipynb")
    install, *rest = nbformat.reads(shown, as_version=4).cells
    commit = colab.git("rev-parse", "HEAD")
    assert install.source.endswith(f" git+https://example.org/mapp@{commit}")
    assert rest == nbformat.reads(tutorial("kde"), as_version=4).cells
    assert colab.git("status", "--porcelain") == ""


def test_launch_links_appear_only_with_a_repository(tmp_path):
    assert site.repository(ROOT)[0] == ""
    assert "Open in" not in site.bar("kde", *site.repository(ROOT))
    (tmp_path / "_config.yml").write_text(
        "repository: {url: 'https://github.com/owner/mapp.git', branch: a/b}"
    )
    links = re.findall(
        r'href="(h.*?)"', site.bar("kde", *site.repository(tmp_path))
    )
    assert links == [
        "https://mybinder.org/v2/gh/owner/mapp/a%2Fb"
        "?urlpath=lab/tree/tutorials/kde.ipynb",
        "https://colab.research.google.com/github/owner/mapp/blob/colab/"
        "kde.ipynb",
    ]
    assert list(site.launchers("kde", "https://example.org/a", "b")) == [
        "Binder"
    ]
