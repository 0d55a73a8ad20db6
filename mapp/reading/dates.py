"""Dates as people and spreadsheets write them, in the form of ISO 8601."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

_CLOCK = re.compile(r"(?i)[ ,T]+(at )?\d\d?:\d\d.*")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_WORDED = "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y"


def _readings(written: str) -> tuple[str, str]:
    """The date with the day first, and with the month first, or else "".

    The two are equal if the spelling leaves no doubt, as in 2 March 2026.
    """
    if re.fullmatch(r"[3-6]\d{4}(\.\d+)?", written):  # as a spreadsheet counts
        written = str(date(1899, 12, 30) + timedelta(int(written[:5])))
    day = _ORDINAL.sub("", _CLOCK.sub("", written[:99]))
    parts = re.findall(r"\d+|[^\W\d]+", day)
    year = "%Y" if parts and len(parts[-1]) == 4 else "%y"

    def read(*patterns: str) -> str:
        for pattern in patterns:
            with suppress(ValueError):
                return str(datetime.strptime(" ".join(parts), pattern).date())
        return ""

    compact = ["%Y%m%d"] * (len(day) == 8 and day.isdigit())
    # Where dates are written with points, the day comes first.
    dotted = [f"%d %m {year}"] * ("." in day)
    if plain := read("%Y %m %d", *_WORDED, *compact, *dotted):
        return plain, plain
    return read(f"%d %m {year}"), read(f"%m %d {year}")


def iso_dates(column: list[str]) -> list[str]:
    """Each date, or "" if the column does not show which date is meant."""
    both = list(map(_readings, column))
    orders = {bool(day) for day, month in both if bool(day) != bool(month)}

    def settled(day: str, month: str) -> str:
        if day == month or not (day and month):
            return day or month
        return "" if len(orders) != 1 else day if True in orders else month

    return [settled(*pair) for pair in both]
