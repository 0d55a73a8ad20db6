"""Turn an estimate into a price that can be charged, and show amounts."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import cached_property

import numpy as np

from mapp.mechanism import Terms
from mapp.numerics.arrays import Array
from mapp.validation.errors import InputError

# Enough digits to count the smallest tick in the largest amount exactly.
_EXACT = Context(prec=700)
_CENT = Decimal("0.01")


def _to_step(amount: float, tick: float | None, direction: str) -> float:
    # Work on the amount as it is written: 4.35 is a hair less in binary.
    written = Decimal(repr(float(amount)))
    if tick is not None:
        step = Decimal(repr(float(tick)))
    elif amount >= 0.1:
        step = _CENT
    else:
        step = Decimal(1).scaleb(written.adjusted() - 2)
    steps = _EXACT.divide(written, step).to_integral_value(direction)
    return float(_EXACT.multiply(steps, step))


def lowest_price(low: float | None, tick: float | None) -> float:
    """The first amount that can be charged, from `low` up."""
    return _to_step(low or 0.0, tick, ROUND_CEILING)


def chargeable(price: float, tick: float | None) -> float:
    """Round down to a `tick`, or else a cent (three digits under 0.10).

    Down, because a price just above a bid loses that buyer; but never down
    to nothing. No bid is looked at, so rounding gives nobody a lever.
    """
    rounded = _to_step(price, tick, ROUND_FLOOR)
    return tick if tick and price > 0 and not rounded else rounded + 0.0


def all_chargeable(prices: Array, tick: float | None) -> Array:
    """Apply `chargeable` to an array, in binary wherever that is exact."""
    top, bottom = Decimal(repr(float(tick or 0.01))).as_integer_ratio()
    rounded, quick = prices.copy(), np.zeros(prices.shape, bool)
    if max(top, bottom) < 1e12:  # Then a quotient is the decimal's double.
        quick = (prices >= (tick or 0.1)) & (prices < 1e14 / bottom)
        steps = np.rint(prices[quick] * bottom / top)
        steps -= steps * top / bottom > prices[quick]
        rounded[quick] = steps * top / bottom
    if quick.all():
        return rounded
    distinct, places = np.unique(prices[~quick], return_inverse=True)
    rest = np.array([chargeable(price, tick) for price in distinct.tolist()])
    rounded[~quick] = rest[places]
    return rounded


@dataclass(frozen=True)
class Chargeable(Terms):
    """Terms under which prices are rounded down to a `tick`, or to a cent."""

    tick: float | None = None
    past: frozenset[float] = frozenset()  # the amounts bid in the history

    @cached_property
    def least(self) -> float:
        """The least price: in the range, and never below the cost.

        Nor does a coarse tick round all of the profit away.
        """
        high = np.inf if self.high is None else self.high
        least = lowest_price(max(self.low or 0, self.cost), self.tick)
        if self.tick and self.cost and least == self.cost:
            above = lowest_price(least + self.tick / 2, self.tick)
            least = above if above <= high else least
        return min(least, high)

    def round_down(self, prices: Array) -> Array:
        """Return the amounts that can be charged for these exact prices."""
        if not 0 <= prices.min() <= prices.max() < np.inf:
            raise InputError(
                "the estimator gave a price that is negative or not finite"
            )
        capped = np.minimum(prices, self.high or np.inf)
        return np.maximum(all_chargeable(capped, self.tick), self.least)

    def charge(self, prices: Array, bids: Array) -> Array:
        """Round down, but not from a hair under a step to the step below.

        An estimate of 4.35 comes out as 4.3499... on some processors. One
        that is a bid's very amount is exact, and must not pass that bid.
        """
        # Far more than a double's error, and far less than a step.
        noise = np.minimum(1e-9 * prices, (self.tick or 0.01) / 100)
        exact, charged = self.round_down(np.array([prices, prices + noise]))
        for i in np.flatnonzero(charged > exact):
            if prices[i] in bids[i] or prices[i] in self.past:
                charged[i] = exact[i]
        return np.asarray(charged)


def margin(sales: Iterable[tuple[float, int]], cost: float = 0.0) -> float:
    """What so many sales at each price leave after costs, in decimal sums."""
    each = Decimal(repr(cost))
    return float(sum((Decimal(repr(price)) - each) * n for price, n in sales))


def money(amount: float, currency: str | None = None) -> str:
    """An amount for people to read, with none of its digits hidden."""
    if amount >= 1e15 or 0 < amount < 1e-9:
        digits = f"{amount:.15g}"
    else:
        written = Decimal(f"{amount:.15g}")
        whole, _, part = f"{written:,f}".partition(".")
        digits = f"{whole}.{part:0<2}"
    if not currency:
        return digits
    return currency + " " * currency[-1].isalpha() + digits


def about(amount: float, currency: str | None = None) -> str:
    """An estimate for people to read: to the cent, or to three digits."""
    if 0.1 <= amount < 100:
        return money(round(amount, 2), currency)
    return money(float(f"{amount:.3g}"), currency).removesuffix(".00")


def between(ends: tuple[float, float], currency: str | None = None) -> str:
    """An interval for people to read. A negligible low end is 0."""
    low, high = ends
    low *= low >= high / 1000
    return f"{about(low, currency)} to {about(high, currency)}"


def count(number: int, noun: str) -> str:
    """Such as "1 bid" and "1,200 bids"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def as_typed(value: object) -> str:
    """An option or a feature, as a seller would type it."""
    if value is None:
        return "none"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
