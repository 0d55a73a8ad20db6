"""`mapp tutorials`."""

import os
import re
import shlex
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from mapp.cli.terminal import plain
from mapp.validation.errors import InputError, InputWarning


def tutorials(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="Where to put them; made if need be."
        ),
    ],
) -> None:
    """Write every chapter as a Jupyter notebook to run and change.

    A notebook that is already there is never overwritten.
    """
    from mapp.publishing.tutorials import write_tutorials

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    notebooks = write_tutorials(folder)
    print("The chapters, in reading order:")
    for path, fresh in notebooks.items():
        print(" ", plain(str(path)))
        if not fresh:
            warnings.warn(
                f"kept your {path}, which differs from this release's. "
                "Move it away and run this again for a fresh copy.",
                InputWarning,
                stacklevel=1,
            )
    where = plain(str(folder.absolute()))
    if not re.fullmatch(r"[\w/.:\\-]+", where):
        where = f'"{where}"' if os.name == "nt" else shlex.quote(where)
    print("\nOpen them in any Jupyter whose Python has mapp, such as:")
    if not find_spec("jupyterlab"):
        print("  pip install jupyterlab")
    print(f"  jupyter lab {where}")
