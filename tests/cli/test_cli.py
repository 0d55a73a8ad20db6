"""What every command shares: errors, warnings and a quick start."""

import json
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from mapp.cli import app
from mapp.validation.errors import InputError, InputWarning

ROOT = Path(__file__).parents[2]


def run_as_command(action):
    """Run `action` as one of mapp's commands would be."""
    probe = typer.Typer(cls=app.info.cls)
    probe.callback()(lambda: None)
    probe.command("act")(action)
    return CliRunner().invoke(probe, ["act"])


@pytest.mark.parametrize("kind", [InputError, PermissionError])
def test_faulty_input_is_a_message_and_status_2(kind):
    def fail():
        raise kind("row 3: '[red]Zoë[/]\x1b[2J\r\u202e' bid twice")

    result = run_as_command(fail)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr == (
        "error: row 3: '[red]Zoë[/]\\x1b[2J\\r\\u202e' bid twice\n"
    )


def test_a_bug_is_not_passed_off_as_faulty_input():
    def fail():
        raise ValueError("ours")

    assert isinstance(run_as_command(fail).exception, ValueError)


def test_each_warning_is_one_line_on_standard_error():
    def warn():
        for row in (2, 5):
            warnings.warn(f"row {row}\nis empty", InputWarning, stacklevel=1)
        print("{}")

    result = run_as_command(warn)
    assert (result.exit_code, result.stdout) == (0, "{}\n")
    assert result.stderr.splitlines() == [
        "warning: row 2 is empty",
        "warning: row 5 is empty",
    ]


def python(*arguments):
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, text=True)


def test_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert python("-m", "mapp", "--version") == f"mapp {project['version']}\n"


def test_heavy_imports_wait_until_a_command_needs_them():
    loaded = python("-c", "import sys, mapp.cli; print(*sys.modules)").split()
    heavy = {"scipy", "matplotlib", "pandas", "statsmodels", "joblib"}
    assert not heavy & set(loaded)


@pytest.mark.parametrize(
    ("redirection", "status"),
    [
        (">&- <&-", 0),
        ("2>&-", 0),
        ("2>/dev/full", 0),
        (">/dev/full", 2),
    ],
)
def test_a_closed_or_full_stream_spoils_nothing(redirection, status, tmp_path):
    if "full" in redirection and not Path("/dev/full").exists():
        pytest.skip("this system has no device that is always full")
    price = "price --example --high 5 --json --out out.csv"
    done = subprocess.run(
        ["sh", "-c", f'"$0" -m mapp {price} {redirection}', sys.executable],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == status
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 13
    if redirection.startswith("2"):
        assert len(json.loads(done.stdout)["auctions"]) == 1
    else:
        kinds = [line.split(":")[0] for line in done.stderr.splitlines()]
        assert kinds == ["warning", "note"] + ["error"] * bool(status)
