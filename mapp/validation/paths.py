"""Paths as people type them."""

import os
from pathlib import Path

from mapp.validation.errors import InputError

Location = str | os.PathLike[str]


def expanded(path: Location) -> Path:
    """The path, with a leading ``~`` spelt out. Doing so twice is harmless."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"{path!r} is not the name of a file or a folder")
    typed = os.path.expanduser(path)
    found = Path(typed)
    # Path drops a leading ./, without which these would mean something else.
    if typed != str(found) and (str(found) == "-" or str(found)[0] == "~"):
        return found.absolute()
    return found
