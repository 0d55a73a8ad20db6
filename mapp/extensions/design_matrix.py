"""Turn a column of numbers or categories into a regression's design."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from mapp.numerics.arrays import Array
from mapp.validation.arguments import LARGEST_AMOUNT

Value: TypeAlias = float | str | None

MOST_KINDS = 100  # of a category; the rarest of any more count as unseen
# The history's numbers are placed from -1 to 1. Beyond this is far out.
FAR = 2.0
# Multiples of the typical number: a log scale, a softer one, a linear one.
KNEES = 1e-6, 0.3, 1e3


def is_number(value: Value) -> bool:
    return isinstance(value, Real) and abs(float(value)) <= LARGEST_AMOUNT


def kind_of(value: Value) -> str:
    """Return the form in which categories are compared: "" if missing."""
    if isinstance(value, Real):
        return f"{float(value) + 0.0:.15g}" if is_number(value) else ""
    return "" if value is None else str(value).strip().casefold()


def shown(value: Any) -> str:
    return f"{float(value):.15g}" if is_number(value) else repr(value)


@dataclass(frozen=True, eq=False)
class Kinds:
    """Codes a category as a column of 0s and 1s for each kind."""

    kinds: tuple[str, ...]

    def columns(self, values: Sequence[Value]) -> Array:
        place = {kind: i for i, kind in enumerate(self.kinds)}
        places = [place.get(kind_of(value), -1) for value in values]
        ones = np.equal.outer(places, np.arange(len(self.kinds)))
        return np.asarray(ones, dtype=float)


@dataclass(frozen=True, eq=False)
class Scale:
    """Codes a number as asinh(x / knee): linear below the knee, log above."""

    knee: float
    least: float
    most: float

    def places(self, numbers: Array) -> Array:
        """Return where numbers lie: ``least`` is at -1, and ``most`` at 1."""
        with np.errstate(over="ignore"):
            bent = np.arcsinh(
                np.r_[self.least, self.most, numbers] / self.knee
            )
        span = max(bent[1] - bent[0], 1e-300)
        return np.asarray(2 * (bent[2:] - bent[0]) / span - 1)

    def columns(self, values: Sequence[Value]) -> Array:
        places = self.places(np.array(values, dtype=float))  # None is NaN
        # Doubled, to spread about as widely as a standardised number.
        return np.asarray(2 * np.nan_to_num(places.clip(-FAR, FAR))[:, None])


Coding: TypeAlias = Kinds | Scale


class Column:
    """One feature's values in the history, and the ways to code them."""

    def __init__(self, values: Sequence[Value]) -> None:
        counts = Counter(filter(None, map(kind_of, values)))
        common = sorted(counts, key=lambda kind: (-counts[kind], kind))
        self.kinds = Kinds(tuple(common[:MOST_KINDS]))
        numbers = np.array([v for v in values if is_number(v)], dtype=float)
        numeric = 2 * len(numbers) > counts.total() and np.ptp(numbers) > 0
        self.scales = scales(numbers) if numeric else []
        self.codings: list[Coding] = [*self.scales]
        # A few numbers that keep coming back may be the codes of categories.
        if not numeric or 2 < len(counts) <= counts.total() / 4:
            self.codings.append(self.kinds)
        #: The values, with None for any that cannot be used.
        self.values = [None if self.doubt(v) else v for v in values]

    def doubt(self, value: Any) -> str | None:
        """Say why the history shows nothing about a value, if so."""
        if not kind_of(value):
            return "is missing"
        if not self.scales:
            known = kind_of(value) in self.kinds.kinds
            return None if known else f"is {shown(value)}, new to the history"
        if not is_number(value):
            return f"is {shown(value)}, where the history has numbers"
        scale = self.scales[0]
        if abs(scale.places(np.array([value]))[0]) <= FAR:
            return None
        known_range = f"{shown(scale.least)} to {shown(scale.most)}"
        return f"is {shown(value)}, far beyond the history's {known_range}"


def scales(numbers: Array) -> list[Scale]:
    """Return scales for numbers that differ. The first says what is far."""
    typical = max(float(np.median(abs(numbers[numbers != 0]))), 1e-290)
    with np.errstate(over="ignore"):
        bent = np.arcsinh(numbers / typical).clip(-1e3, 1e3)
    low, high = np.quantile(bent, [0.15, 0.85])
    if high > low:  # A slip of the keyboard must not stretch the scale.
        numbers = numbers[abs(2 * bent - low - high) <= 7 * (high - low)]
    least, most = float(numbers.min()), float(numbers.max())
    knees = KNEES if least > 0 else KNEES[1:]
    return [Scale(knee * typical, least, most) for knee in knees]
