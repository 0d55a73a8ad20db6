"""Guess how a text file is written: its encoding, and its separator."""

import codecs
import csv
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from mapp.reading import limits
from mapp.reading.cells import trimmed
from mapp.reading.findings import Findings
from mapp.reading.headings import Wanted
from mapp.reading.load.delimited import NO_SEPARATOR, records
from mapp.reading.sniff.codepages import likeliest
from mapp.reading.sniff.headers import search
from mapp.reading.table import Layout

_SEPARATORS = "\t;|,"  # The comma is last, as it also turns up inside cells.
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t ]*(?=[\r\n])', re.I)
_SAMPLE = re.compile(
    r"\s*+(?:[^\r\n]*+[\r\n]++){0,5}.{0,100000}[^\r\n]*", re.S
)
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_FOREIGN = {
    "a Parquet file": rb"PAR1",
    "an Arrow or Feather file": rb"ARROW1|FEA1",
    "a PDF": rb"%PDF",
    "a database": rb"SQLite format",
    "compressed": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc|Rar!\x1a",
    "a picture": rb"\x89PNG|\xff\xd8\xff",
    "an SPSS or Stata file": rb"\$FL[23]|<stata_dta>",
    "HTML or XML": rb"(?i)\s*<(\?xml|!doctype|html|table)",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
}


def decode(
    data: bytes | str, layout: Layout, findings: Findings
) -> tuple[str, str | None]:
    """A file's text and encoding. A byte-order mark overrules the option."""
    if isinstance(data, str):
        return data.removeprefix("\ufeff"), None
    # A row that is twice too long must span one of these stretches.
    most = limits.ROW_BYTES
    for at in range(0, len(data) - most, most):
        stretch = data[at : at + most + 1]
        if b"\n" not in stretch and b"\r" not in stretch:
            limits.within(findings.source, most + 1, most, "bytes in a row")
    marked = (name for mark, name in _MARKS.items() if data.startswith(mark))
    usual = layout.borrowed and (data.isascii() or _mostly_utf8(data))
    name = next(marked, not usual and layout.encoding) or _unmarked_utf16(data)
    start = data[: 4000 * (layout.separator is None)]
    for what in (k for k, sign in _FOREIGN.items() if re.match(sign, start)):
        findings.stop("foreign", what=what)
    controls = re.findall(rb"[\x01-\x08\x0e-\x19]", start)
    if not name and len(controls) > len(start) / 50:
        findings.stop("foreign", what="binary")
    try:
        decoded = data.decode(name or "utf-8")
    except LookupError:
        findings.stop("unknown_encoding", name=name)
    except UnicodeError as error:
        row = len((data[: getattr(error, "start", 0)] + b".").splitlines())
        if name or _mostly_utf8(data) or not (page := likeliest(data)):
            name = name or "UTF-8, and its encoding is unclear"
            findings.stop("undecodable", row, name=name)
        decoded = data.decode(name := page)
        sample = re.search(r"[\w ]{0,20}[^\0-\x7f][\w ]{0,20}", decoded)
        shown = sample[0].strip() if sample else ""
        findings.add("guessed_encoding", [row], name=page, sample=shown)
    # Files that were joined have a byte-order mark at each join.
    return decoded.replace("\ufeff", ""), name or "utf-8"


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(min(len(data), 4000) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with stray bytes, which no code page can mend."""
    runs = re.findall(rb"[\x80-\xff]+", data[:2_000_000])
    valid = sum("\ufffd" not in run.decode(errors="replace") for run in runs)
    return 2 * valid >= len(runs) > 0


def separator(content: str, wanted: Wanted) -> tuple[str, str]:
    """The text without any line such as `sep=;`, and its separator.

    The best reveals a header. Failing that, it gives most rows one length,
    from nearest the top: a mark inside cells does not split their heading.
    """
    given = wanted.layout.separator
    if declared := _DECLARED.match(content):
        return content[declared.end() :], given or declared[1]
    start = next(_SAMPLE.finditer(content))[0].lstrip()
    fits = given and all(given in line for line in start.splitlines()[:2])
    if given and (fits or not wanted.layout.borrowed):
        return content, given
    scores, even = {}, {}
    for mark in filter(start.__contains__, _SEPARATORS):
        rows: list[list[str]] = []
        with suppress(csv.Error):  # A wrong mark can leave a cell too long.
            rows.extend(islice(records(start, mark), 5 * limits.HEADER_ROWS))
        widths = [len(row) for row in rows]
        for width, count in Counter(w for w in widths if w > 1).most_common(1):
            even[mark] = -widths.index(width), count
        rows = [r for r in rows if any(map(trimmed, r))][: limits.HEADER_ROWS]
        cells = [{c: trimmed(t) for c, t in enumerate(r) if t} for r in rows]
        if found := search(cells, wanted):
            scores[mark] = found[1], len(rows[found[0]]) > 1
    if scores:
        best = max(scores, key=scores.__getitem__)
        return content, best if scores[best][1] else NO_SEPARATOR
    # With no header, 1,50 may be two columns: only --decimal says otherwise.
    if wanted.layout.decimal and not re.search(r"[;\t|]|[^\d\s],", start):
        return content, NO_SEPARATOR
    most = max((count for _, count in even.values()), default=0)
    fit = [mark for mark in even if 2 * even[mark][1] > most]
    return content, max(fit, key=even.__getitem__, default=NO_SEPARATOR)
