"""Get a file's bytes, and a workbook's sheets as grids."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

import numpy as np

from mapp.reading import limits
from mapp.reading.cells import Column, Grid, Special, Worksheet, text
from mapp.reading.findings import Findings
from mapp.reading.headings import listing
from mapp.reading.load.worksheets import Package
from mapp.validation.errors import InputError
from mapp.validation.paths import expanded

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how such files begin
_TABLE = re.compile(r"(?!__macosx/).*\.(csv|tsv|xlsx?|ods)")
_OF_WORKBOOKS = "_rels/.rels", "content.xml"
_MERGED = "is merged across rows, so it is not clear whose it is"


def is_file(source: Any) -> bool:
    """Whether this is a path or an open file, and not data in memory."""
    opened = hasattr(source, "read") and not hasattr(source, "iloc")
    return opened or isinstance(source, str | os.PathLike)


def content(source: Any, findings: Findings) -> "bytes | str | Workbook":
    """What a file holds, whatever its extension. A zip of one is unpacked."""
    try:
        with ExitStack() as stack:
            if str(source) == "-":
                findings.source = "standard input"
                source = getattr(sys.stdin, "buffer", sys.stdin)
            elif isinstance(source, str | os.PathLike):
                findings.source = os.fsdecode(source)
                source = stack.enter_context(expanded(source).open("rb"))
            data = source.read(limits.FILE_BYTES + 1) if source else b""
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        findings.stop("unopened", cause=cause)
    limits.within(findings.source, len(data), limits.FILE_BYTES, "bytes")
    if isinstance(data, str):
        return data
    with _undamaged(findings):
        package = Package(findings.source, data)
        tables = list(filter(_TABLE.fullmatch, package.parts))
        if len(tables) == 1 and package.parts.keys().isdisjoint(_OF_WORKBOOKS):
            data = package.read(*tables).getvalue()
            package = Package(findings.source, data)
        if data.startswith((_ZIP, _XLS)):
            return Workbook(package, findings)
    return data


@contextmanager
def _undamaged(findings: Findings) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # Each library fails on damage in ways of its own.
        findings.stop("damaged")


class Workbook:
    """The `sheets` of an xlsx, ods or xls file."""

    def __init__(self, package: Package, findings: Findings) -> None:
        self.package, self.findings = package, findings
        self.format = "xlsx" if package.parts else "xls"
        if "content.xml" in package.parts:
            self.format = "ods"
        loader = import_module(f"{__package__}.{self.format}")
        self.sheets: list[Worksheet] = loader.read_sheets(package)

    def grid(self, sheet: Worksheet) -> Grid:
        """One sheet's cells. A name merged down rows stands in each."""
        with _undamaged(self.findings):
            found = np.fromiter(sheet.cells, "i8,i8,O")
            rows, at = found["f0"], found["f1"]
            source = f"{self.package.source}, sheet {listing([sheet.name])}"
            if len(rows):
                limits.within(source, rows.max(), limits.ROWS, "rows")
                span = (int(np.ptp(rows)) + 1) * (int(np.ptp(at)) + 1)
                limits.within(source, span, limits.CELLS, "cells")
            grid = Grid.of(source, rows, at, Column.of(found["f2"]))
            self.package.spend(grid.codes.size + rows.max(initial=0) // 10)
            for top, bottom, column in sheet.merged:
                start, end = np.searchsorted(grid.numbers, [top, bottom + 1])
                codes = grid.codes[start:end, column : column + 1]
                if codes.size and codes[0] and grid.numbers[start] == top:
                    self.package.spend(codes.size)
                    shown = text(grid.cells[codes[0, 0]])
                    codes[1:] = len(grid.cells)
                    grid.cells.append(Special(shown, fault=_MERGED))
        grid.format, grid.sheet = self.format, sheet
        return grid
