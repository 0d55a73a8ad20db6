"""Where the stored results and the real bids are found."""

import os
from pathlib import Path


def book_file(name: str) -> Path:
    """`book/NAME` in a checkout; a wheel carries it inside the package."""
    package = Path(__file__).resolve().parent
    shipped = package / name
    return shipped if shipped.exists() else package.parent / "book" / name


def results_folder() -> Path:
    """The folder of stored full-size results."""
    return book_file("results")


def data_file(name: str) -> Path | None:
    """The file `name` in the folder `$MAPP_DATA`, or None if there is none.

    Real bids are not ours to ship, so callers must do without them too.
    """
    folder = os.environ.get("MAPP_DATA")
    if not folder:
        return None
    path = Path(folder).expanduser() / name
    return path if path.is_file() else None
