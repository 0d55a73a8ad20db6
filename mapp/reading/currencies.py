"""The marks that stand for currencies, and which of them can agree."""

import datetime
import re
import unicodedata
from functools import cache

from mapp.reading.vocabulary import WORDS

# Codes of currencies that were withdrawn before then are only words now.
_SINCE = datetime.date(2022, 1, 1)
_MEANINGS: dict[str, frozenset[str]] = {}
for _marks, _codes in WORDS.marks.items():
    _MEANINGS |= dict.fromkeys(_marks.split(), frozenset(_codes.split()))
    # Many codes are words in lower case ("all", "try"); these are not.
    for _code in set(_codes.split()) - {"TRY", "PEN", "COP", "RON"}:
        _MEANINGS[_code.lower()] = frozenset([_code])


@cache
def _used_in(country: str | None = None) -> frozenset[str]:
    """The ISO 4217 codes of a country's currencies, or of every country's."""
    from babel.core import get_global

    return frozenset(
        code
        for place, own in get_global("territory_currencies").items()
        for code, _, end, tender in own
        if country in (place, None) and tender
        if end is None or datetime.date(*end) > _SINCE
    )


def meanings(mark: str) -> frozenset[str]:
    """The currencies that a mark can stand for: none, if it is no mark."""
    mark = unicodedata.normalize("NFKC", mark).replace(" ", "").rstrip(".")
    if known := _MEANINGS.get(mark.lower()):
        return known
    symbol = len(mark) == 1 and unicodedata.category(mark) == "Sc"
    if symbol or (re.fullmatch("[A-Z]{3}", mark) and mark in _used_in()):
        return frozenset([mark])
    return frozenset()


def localised(mark: str, country: str) -> str:
    """The code that a mark of several currencies has in a country: AUD."""
    if len(found := meanings(mark)) < 2 or not country:
        return mark
    return min(found & _used_in(country.upper()), default=mark)


def currencies_in(heading: str) -> list[str]:
    """The currencies that a heading such as `Bid (EUR)` names."""
    pieces = re.findall(r"[A-Z]{0,2}\$|[^\W\d_]+|[^\w\s]", heading)
    return [piece for piece in pieces if meanings(piece)]


def compatible(first: str | None, second: str | None) -> bool:
    """Whether two marks can be one currency, as $ and USD can."""
    if not first or not second or first == second:
        return True
    return bool(meanings(first) & meanings(second))
