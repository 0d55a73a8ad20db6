"""Where the real bids are found."""

import os
from pathlib import Path

from mapp.validation.errors import InputError


def data_file(name: str) -> Path | None:
    """The file `name` in the folder `$MAPP_DATA`, or None if there is none.

    Real bids are not ours to ship, so callers must do without them too.
    """
    folder = os.environ.get("MAPP_DATA")
    if not folder:
        return None
    path = Path(folder).expanduser() / name
    return path if path.is_file() else None


def required_file(name: str) -> Path:
    """The same file, for a study that cannot be made without it."""
    if not (path := data_file(name)):
        raise InputError(f"put {name} in the folder that MAPP_DATA names")
    return path
