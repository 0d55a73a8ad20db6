"""Check where outputs are to go, before anything is priced or stored."""

import csv
import html
import io
import os
import re
import zipfile
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from mapp.reading.spelling import unguard
from mapp.selling.outputs.sheets import HEADER, OPTIONAL, SUFFIXES
from mapp.store.database import companions
from mapp.store.staging import check_folder, is_database
from mapp.validation.errors import InputError

SAMPLE = 2**16  # bytes of a file that are enough to recognise it


class Kind(NamedTuple):
    """A kind of output, and a test of whether mapp `wrote` a file as one."""

    noun: str
    suffixes: Collection[str]
    wrote: Callable[[Path], bool]


def check_outputs(
    files: Sequence[tuple[Path, Kind]],
    folder: Path | None,
    inputs: Iterable[Path | None],
    market: Path | None,
) -> None:
    """Refuse outputs that cannot be written, or would replace something.

    `folder` is the one for notices, which is made if need be.
    """
    paths = [path for path, _ in files] + ([folder] if folder else [])
    sources = [path for path in (*inputs, market) if path]
    for path in paths:
        if any(same_file(path, source) for source in sources):
            raise InputError(
                f"{path} is an input, and would be overwritten. "
                "Choose another name for the output."
            )
        if market and any(needs(path, own) for own in companions(market)):
            raise InputError(
                f"{path} takes a name that SQLite needs for its work on "
                f"{market}. Choose another name for the output."
            )
    for one, other in combinations(paths, 2):
        if needs(other, one) or same_file(other, one):
            raise InputError(
                f"the outputs {one} and {other} would be written to one "
                "place. Give each a name of its own."
            )
    for path, kind in files:
        check_file(path, kind)
    if folder:
        check_can_hold(folder)


def check_file(path: Path, kind: Kind) -> None:
    """Let a file replace only an empty one, or an earlier one of its kind."""
    if path.suffix.lower() not in kind.suffixes:
        raise InputError(
            f"{path}: the name must end in {' or '.join(kind.suffixes)}."
        )
    check_folder(path)
    check_can_hold(Path(os.path.realpath(path)).parent)
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} exists and is not a file. Name a file.")
    if not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another name.")
    if is_database(path):
        raise InputError(
            f"{path} is a market file or another database, and would be "
            "overwritten. Choose another name for the output."
        )
    if path.stat().st_size and not kind.wrote(path):
        link = f", a link to {path.resolve()}," * path.is_symlink()
        raise InputError(
            f"{path}{link} would be overwritten, and it is not {kind.noun} as "
            "mapp wrote it. Choose another name for the output, or delete the "
            "file first."
        )


def check_can_hold(folder: Path) -> None:
    """Refuse a folder in which no file can be made, even once it exists."""
    nearest = next(filter(os.path.lexists, (folder, *folder.parents)))
    if not nearest.is_dir():
        raise InputError(
            f"{nearest} exists and is not a folder. Name a folder."
        )
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(
            f"the folder {nearest} is read-only. Choose another for the "
            "output."
        )


def needs(output: Path, name: Path) -> bool:
    """Whether an output would take a name, as its own or as its folder's."""
    return Path(os.path.realpath(output)).is_relative_to(
        os.path.realpath(name)
    )


def same_file(output: Path, source: Path) -> bool:
    """Whether two names, through any links, lead to one file."""
    try:
        if str(source) == "-":  # as in `mapp price - < bids.csv`
            return os.path.samestat(output.stat(), os.fstat(0))
        return output.samefile(source)
    except OSError:
        return False


def is_prices(path: Path) -> bool:
    further = further_headings(path)
    return further is not None and set(further) <= set(OPTIONAL)


def is_report(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(SAMPLE)
        file.seek(max(path.stat().st_size - 200, 0))
        end = file.read()
    signed = re.search(rb"Made by mapp \S+</p>\s*</footer>", end)
    return start.lstrip().startswith(b"<!DOCTYPE html>") and bool(signed)


PRICES = Kind("a sheet of prices", SUFFIXES, is_prices)
REPORT = Kind("a report", (".html", ".htm"), is_report)


def further_headings(path: Path) -> list[str] | None:
    """What follows `HEADER` in a table's first row, if it starts so.

    A table with notes beyond its last heading is no longer as mapp wrote it.
    """
    with path.open("rb") as file:
        start = file.read(SAMPLE)
    try:
        packed = start.startswith(b"PK")
        headings, width = workbook_top(path) if packed else csv_top(start)
    except Exception:  # Whatever is wrong with it, it is not ours.
        return None
    ours = tuple(headings[: len(HEADER)]) == HEADER and width <= len(headings)
    return headings[len(HEADER) :] if ours else None


def csv_top(start: bytes) -> tuple[list[str], int]:
    """The first row, and the most cells in any of the first rows."""
    text = start.decode(errors="replace").removeprefix("\ufeff")
    rows = list(csv.reader(io.StringIO(text, newline="")))
    return [unguard(cell) for cell in rows[0]], max(map(len, rows))


def workbook_top(path: Path) -> tuple[list[str], int]:
    """The same for a workbook, which must have only one sheet."""
    with zipfile.ZipFile(path) as book:
        parts = book.namelist()
        (sheet,) = (p for p in parts if re.match(r"xl/works.*xml$", p))
        starts = {
            part: book.open(part).read(SAMPLE).decode(errors="replace")
            for part in {sheet, "xl/sharedStrings.xml"} & set(parts)
        }
    rows = starts.pop(sheet).split("</row>")
    texts = re.findall(
        r"<t\b[^>]*>([^<]*)", rows[0] + "".join(starts.values())
    )
    headings = list(map(html.unescape, texts[: rows[0].count("</c>")]))
    return headings, max(row.count("</c>") for row in rows)
