"""Write a run's files whole, and say which versions made them."""

import csv
import io
import json
import os
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mapp.reading.spelling import guard


def write(path: Path, text: str) -> None:
    """Write a whole file or, if the run is killed, leave the old one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(text.encode())
        draft.replace(path)
    finally:
        with suppress(OSError):  # Do not hide why the write failed.
            draft.unlink()


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        cells = row.values()
        writer.writerow(guard(c) if isinstance(c, str) else c for c in cells)
    write(path, text.getvalue())


def read_json(path: Path) -> dict[str, Any]:
    """Return a file's object, or an empty one if it is missing or cut off."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def versions() -> dict[str, str]:
    return {
        "mapp": version("mapp-pricing"),
        "python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "scipy", "joblib")},
    }
