"""What every workbook yields, and what its number formats say."""

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from locale import windows_locale
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile, ZipInfo

from mapp.reading import cells, limits
from mapp.reading.cells import Cell, Special, text
from mapp.reading.currencies import localised, meanings

UNSAVED = Special(
    "=...",
    fault="is a formula with no saved result (open and save the workbook)",
    broken=True,
)


class Package:
    """A workbook's bytes, and how much work a file of that size may ask."""

    def __init__(self, source: str, data: bytes) -> None:
        self.source, self.data = source, data
        self.spent = self.elements = 0
        # An ordinary ods is 100 times its packed size, and a bomb 1,000.
        self.limit = min(10**7 + 500 * len(data), limits.UNPACKED_BYTES)
        self.parts: dict[str, ZipInfo] = {}
        if data.startswith(b"PK\x03\x04"):
            self.zip = ZipFile(io.BytesIO(data))
            self.parts = {_part(p.filename): p for p in self.zip.infolist()}

    def spend(self, size: int) -> None:
        """Count what is unpacked, or repeated, against the limit."""
        self.spent += max(size, 0)
        limits.within(self.source, self.spent, self.limit, "bytes unpacked")

    def read(self, name: str) -> io.BytesIO:
        """A part, whose name may be in any case."""
        part = self.parts[_part(name)]
        self.spend(part.file_size)
        data = self.zip.open(part).read(part.file_size + 1)
        self.elements += data.count(b"<") - data.count(b"</")
        most = 500_000 + 8 * len(self.data)  # Each takes time and memory.
        limits.within(self.source, self.elements, most, "XML elements")
        if b"<!ENTITY" in data.replace(b"\0", b""):
            raise ValueError("entities can expand without end")
        return io.BytesIO(data)

    def xml(self, name: str) -> Element:
        """A part's whole tree."""
        return parse(self.read(name)).getroot()

    def stream(self, name: str, *ends: str) -> Iterator[tuple[str, Element]]:
        """The elements whose tags end so, by kind. Each is then forgotten."""
        for _, element in iterparse(self.read(name)):
            if element.tag.endswith(ends):
                yield element.tag.rpartition("}")[2], element
                element.clear()


def _part(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


@lru_cache(maxsize=2**15)
def column_index(letters: str) -> int:
    """Column A is 0, and AA is 26."""
    places = enumerate(reversed(letters.upper()[:4]))
    return sum((ord(letter) - 64) * 26**place for place, letter in places) - 1


@lru_cache(maxsize=1024)
def _meaning(code: str) -> tuple[str, str, int]:
    """A format's kind, currency and zeros, from `000` or `0 [$€-407]`."""
    positive = code[:255].split(";")[0]
    unpadded = re.sub(r"[_*].", "", positive)
    bare = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", unpadded).lower()
    numeric = re.search(r"[#?]|(?<![.0])0|standard|general", bare)
    if re.search("[dmyhs]", bare) and not numeric:
        return "date", "", 0
    shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]", r" \1 ", unpadded)
    pieces = re.split(r"[#0?,\s()]+|General", re.sub(r'["\\]', "", shown))
    marks = [piece.strip(".-") for piece in pieces if meanings(piece)]
    zeros = len(positive) if re.fullmatch("00+", positive) else 0
    mark = localised(marks[0], _country(positive)) if marks else ""
    return "%" * ("%" in bare), mark, zeros


def _country(code: str) -> str:
    """The country of a format's currency: AU in `[$$-C09]` or `[$$-en-AU]`."""
    found = re.search(r"\[\$[^-\]]+-([\w-]+)", code)
    place = found[1] if found else ""
    with suppress(ValueError):
        place = windows_locale.get(int(place, 16) & 0xFFFF, "")
    return "".join(re.findall("[-_]([A-Z]{2})$", place))


def formatted(number: float, code: str, from_1904: bool = False) -> Cell:
    """A number, as its format has it shown."""
    kind, currency, zeros = _meaning(code)
    if kind == "%":
        return percentage(f"{100 * number:g}%")
    if kind == "date":
        with suppress(OverflowError, ValueError):
            days = number + (1462 if from_1904 else number < 60)
            since = datetime.timedelta(seconds=round(days * 86400))
            moment = datetime.datetime(1899, 12, 30) + since
            return dated(str(moment.time() if 0 <= number < 1 else moment))
        return Special(text(number), fault="is a damaged date")
    if currency or zeros:
        return Special(text(number).zfill(zeros), number, currency=currency)
    return number


def rounded(number: float | str) -> float:
    """A result as a spreadsheet shows and compares it: to 15 digits."""
    return float(f"{float(number):.15g}")


def percentage(shown: str) -> Special:
    """A share, such as 50%."""
    return Special(shown, fault=cells.PERCENTAGE)


def truth(true: object) -> Special:
    """TRUE or FALSE."""
    return Special(str(bool(true)).upper(), fault=cells.NO_NUMBER)


def failed(error: str) -> Special:
    """An error such as #REF!."""
    return Special(error, fault=cells.ERROR, broken=True)


def dated(moment: str) -> Special:
    """A date or a time in ISO's form."""
    shown = moment.replace("T", " ").removesuffix(" 00:00:00")
    return Special(shown, fault=cells.DATE)
