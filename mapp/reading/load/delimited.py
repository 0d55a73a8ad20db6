"""Split text into cells, at a known separator."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np

from mapp.numerics.arrays import Indices
from mapp.reading import limits
from mapp.reading.cells import Column, Grid, trimmed
from mapp.reading.findings import Findings
from mapp.reading.spelling import unguard

NO_SEPARATOR = "\x1f"  # stands in for that of a single column
_BREAK = re.compile("[\r\n]")
_FENCE = re.compile(r"```\w*|\x1a")  # around pasted text, or ending a file
_BLOCK = 2**22  # bytes are split at a time
_SHORT = 32  # bytes: longer cells are not worth comparing as numbers
_MASKS = np.array([256**n - 1 for n in range(9)], np.uint64)
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing


def records(content: str, separator: str) -> Any:
    """A reader of the rows of CSV, TSV or the like."""
    lines = io.StringIO(content, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split(content: str, separator: str, findings: Findings) -> Grid:
    """The grid of that text."""
    lines = max(content.count("\n"), "\r" in content and content.count("\r"))
    limits.within(findings.source, lines, limits.ROWS, "rows")
    marks = content.count(separator)
    limits.within(findings.source, lines + marks, limits.CELLS, "cells")
    plain = '"' not in content and separator.isascii()
    with suppress(csv.Error):
        found, widths = (_unquoted if plain else _quoted)(content, separator)
        broken = _BREAK.search("".join(found.cells))
        if not broken or not _open_quote(content + "\n", separator):
            grid = _grid(findings.source, found, widths, bool(broken))
            grid.format, grid.separator = "text", separator.strip(NO_SEPARATOR)
            if broken:
                grid.spaced = 2 * content.count(separator + " ") > marks
            return grid
    findings.stop("open_quote", _open_quote(content + "\n", separator))


def _quoted(content: str, separator: str) -> tuple[Column, Indices]:
    """Every cell in order, and each row's length."""
    rows, widths = records(content + "\n", separator), list[int]()

    def blocks() -> Iterator[Iterator[str]]:
        while block := list(islice(rows, 500)):
            widths.extend(map(len, block))
            yield chain.from_iterable(block)

    return Column.joined(blocks()), np.array(widths, np.intp)


def _unquoted(content: str, separator: str) -> tuple[Column, Indices]:
    """The same without quotes. Most repeats never become Python's strings."""
    data = content.encode(errors="surrogatepass") + b"\n"
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    places, widths = [], []

    def blocks() -> Iterator[list[str]]:
        start = seen = 0
        while start < len(data):
            end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
            block, start = data[start:end], end
            letters = np.frombuffer(block, np.uint8)
            breaks = letters == ord("\n")
            ends = np.flatnonzero(breaks | (letters == ord(separator)))
            widths.append(np.diff(np.flatnonzero(breaks[ends]), prepend=-1))
            sizes = np.diff(ends, prepend=-1)
            twins = _twins(block, ends + 1 - sizes, sizes - 1)
            kept = twins == np.arange(len(twins))
            places.append((kept.cumsum() + (seen - 1))[twins])
            seen += int(kept.sum())
            rest = letters[kept.repeat(sizes)][:-1].tobytes()
            cells = rest.decode(errors="surrogatepass")
            yield cells.replace("\n", separator).split(separator)

    found = Column.joined(blocks())
    codes = np.concatenate([found.codes[own] for own in places])
    return Column(found.cells, codes), np.concatenate(widths)


def _twins(block: bytes, starts: Indices, sizes: Indices) -> Indices:
    """For each cell, one that has the same bytes: itself, if none is found."""
    padded = block + bytes(_SHORT + 8)
    eights: Any = np.ndarray(len(block) + _SHORT, "<u8", padded, strides=1)
    parts, each = [sizes.astype(np.uint64)], np.arange(len(starts))
    hashes = parts[0] * _SCATTER
    for at in range(0, min(sizes.max(), _SHORT), 8):
        within = _MASKS.take(sizes - at, mode="clip")
        parts.append(eights[starts + at] & within)
        hashes = (hashes ^ (hashes >> 29) ^ parts[-1]) * _SCATTER
    bits = len(starts).bit_length()
    slots, table = (hashes >> 64 - bits).view(np.int64), np.empty(2**bits, int)
    table[slots] = each
    twins, same = table[slots], sizes <= _SHORT
    for part in parts:
        same &= part[twins] == part
    return np.where(same, twins, each)


def _grid(source: str, found: Column, widths: Indices, broken: bool) -> Grid:
    numbers = np.arange(1, len(widths) + 1, dtype=np.int32).repeat(widths)
    columns = np.arange(len(numbers), dtype=np.int32)
    columns -= (widths.cumsum() - widths).astype(np.int32).repeat(widths)
    plain = found.cells
    if any(map("".join(plain).__contains__, "'`\x1a")):
        cells = map(str, map(trimmed, plain))
        plain = ["" if _FENCE.fullmatch(c) else unguard(c) for c in cells]
    grid = Grid.of(source, numbers, columns, Column(plain, found.codes))
    grid.widths = widths[grid.numbers - 1]
    for i in np.flatnonzero(broken and found.map(_BREAK.search)).tolist():
        own = grid.torn.setdefault(int(numbers[i]), {})
        own[int(columns[i])] = found.cells[found.codes[i]]
    return grid


def _open_quote(content: str, separator: str) -> int:
    """The first row with a cell of several lines that no quote closes."""
    lines = io.StringIO(content, newline="").readlines()
    reader, start, number = records(content, separator), 0, 0
    with suppress(csv.Error):
        for number, row in enumerate(reader, 1):
            raw, start = lines[start : reader.line_num], reader.line_num
            whole = "".join(raw).replace(" ", "")
            for cell in filter(_BREAK.search, row):
                inside = cell.replace('"', '""').replace(" ", "")
                if f'"{inside}"' not in whole:
                    return number
        return 0
    return number + 1
