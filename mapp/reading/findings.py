"""The one list of faults and warnings, to which every step adds."""

import tomllib
import warnings
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, NoReturn

from mapp.reading.table import Layout
from mapp.validation.errors import InputError, InputWarning

SHOWN = 10  # faults of one kind are spelt out, and the others are counted
_MILD = "warning", "skipped"
_OVERRULED = {  # the option that makes each doubt a warning
    "offers": "bid_column",
    "a_sum": "bid_column",
    "swallowed": "separator",
}
_HINT = "--skip-unreadable leaves out the unreadable rows, and uses the rest."


@cache
def kinds() -> dict[str, tuple[str, str]]:
    """Each kind of finding's level and message."""
    path = Path(__file__).with_name("messages.toml")
    levels = tomllib.loads(path.read_text("utf-8")).items()
    return {k: (level, own[k]) for level, own in levels for k in own}


class _Brief(Formatter):
    """Cuts short the cells that a message quotes, as in `{cell!r}`."""

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if not conversion:
            return value
        return repr(value if len(value) <= 40 else value[:37] + "...")


@dataclass
class Findings:
    """Each finding's level and message, and why rows were left out."""

    source: str
    layout: Layout
    found: list[tuple[str, str]] = field(default_factory=list)
    kinds: set[str] = field(default_factory=set)
    left_out: list[tuple[int, str]] = field(default_factory=list)

    @property
    def unsound(self) -> bool:
        """Whether the table's columns are in doubt."""
        return any(level == "fatal" for level, _ in self.found)

    @property
    def refused(self) -> bool:
        """Whether there is a fault of any kind."""
        return any(level not in (*_MILD, "advice") for level, _ in self.found)

    def add(
        self, kind: str, rows: Any = (0,), at: Any = (), **facts: Any
    ) -> None:
        """Note rows of one kind, or by default the whole source.

        A fact may be a column, which is read `at` those rows.
        """
        if not len(rows):
            return
        rows, (level, message) = list(map(int, rows)), kinds()[kind]
        problem, _, remedy = message.partition(" | ")
        if level == "doubt" and getattr(self.layout, _OVERRULED[kind]):
            level, remedy = "warning", "It was read as the options say."
        self.kinds.add(kind)

        def line(k: int, some: list[int]) -> str:
            own = {
                name: fact if isinstance(fact, str | int) else fact[at[k]]
                for name, fact in facts.items()
            }
            place = ", {on!r}" * (len(some) == 1 and "on" in own)
            place += _named(some, 20 if level == "warning" else 5) + ": "
            return self.source + _Brief().format(place + problem, **own)

        shown = 1 if "ranges" in self.kinds else SHOWN
        lines = [line(k, [row]) for k, row in enumerate(rows[:shown])]
        if level in _MILD:
            lines = [line(0, sorted(set(rows)))]
        elif rest := rows[shown:]:
            count = f"{len(rest):,} more of this kind{_named(rest, 50)}."
            lines.append(f"{self.source}: {count}")
        if self.layout.skip_unreadable and level == "unreadable":
            lines = [f"{text} Left out." for text in lines]
            level, kind = "skipped", level
        if level == "skipped":
            on = facts.get("on")  # A row may have a bid on each dataset.
            self.left_out += [
                (row, f"{kind}, on {on[at[k]]!r}" if on else kind)
                for k, row in enumerate(rows)
            ]
        elif remedy:
            lines[-1] += " " + _Brief().format(remedy, **facts)
        self.found += [(level, text) for text in lines]

    def stop(self, kind: str, row: int = 0, **facts: Any) -> NoReturn:
        """Report a fault past which nothing can be read, and all before it."""
        self.add(kind, [row], **facts)
        self.close()
        raise AssertionError(f"{kind} is no fault")

    def close(self, usable: bool = False) -> None:
        """Issue the warnings, and then raise the faults as one error.

        It advises skipping only if the rows that would be left are `usable`.
        """
        faults, advice = list[str](), list[str]()
        for level, text in dict.fromkeys(self.found):
            if level in _MILD:
                warnings.warn(text, InputWarning, stacklevel=2)
            else:
                (advice if level == "advice" else faults).append(text)
        if self.refused:
            usable &= "unreadable" in dict(self.found) and not self.unsound
            hint = [_HINT] * usable
            raise InputError("\n".join(faults + advice + hint))


def _named(rows: list[int], most: int) -> str:
    """Such as ", rows 3, 4 and 12 more". Row 0 is no row of a file."""
    if not any(rows):
        return ""
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    shown = ", ".join(map(str, rows[:most]))
    return f", {'rows' if len(rows) > 1 else 'row'} {shown}{more}"
