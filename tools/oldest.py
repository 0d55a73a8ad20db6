"""Run the tests and chapters on the lower bounds in pyproject.toml."""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent


def oldest() -> list[str]:
    """Each dependency that users get, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = project["dependencies"] + extras["book"] + extras["dask"]
    return [text.split(",")[0].replace(">=", "==") for text in wanted]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        os.environ["PATH"] = f"{folder}/bin{os.pathsep}{os.environ['PATH']}"
        install = ["pip", "install", "--quiet", "--editable", ".[dev]"]
        subprocess.run([*install, *oldest()], cwd=ROOT, check=True)
        pytest = [
            "pytest",
            "-n",
            "2",
            "--ignore",
            "tests/publishing/test_browser.py",
        ]
        return subprocess.run(pytest, cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
