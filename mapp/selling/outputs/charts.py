"""The geometry of a report's charts. The template draws it as SVG."""

import math
from dataclasses import dataclass

import numpy as np

from mapp.numerics.arrays import Array
from mapp.numerics.grid import SKEW
from mapp.reading.table import normalise
from mapp.selling.sale import Auction

# The plotting area, in a picture of 360 by 250.
LEFT, RIGHT, TOP, BOTTOM = 46, 342, 24, 208
POINTS = 200
SMALLEST = 1e-300  # that an axis can divide up


@dataclass(frozen=True)
class Axis:
    """Places amounts from `low` to `high` between two coordinates."""

    low: float
    high: float
    start: float
    stop: float
    log: bool = False

    def __call__(self, amounts: Array) -> Array:
        scale = np.log if self.log else np.asarray
        low, high = scale([self.low, self.high])
        inside = scale(np.clip(amounts, self.low, self.high))
        share: Array = (inside - low) / (high - low)
        return self.start + share * (self.stop - self.start)

    def ticks(self) -> list[tuple[float, float]]:
        """A few round amounts, each with its coordinate."""
        low, high = self.low, self.high
        if self.log:
            first, last = math.ceil(math.log10(low)), math.log10(high)
            step = max(math.ceil((last - first) / 4), 1)
            amounts = 10.0 ** np.arange(first, last + 1e-9, step)
        else:
            rough = (high - low) / 5
            unit = 10.0 ** math.floor(math.log10(rough))
            gap = next(m * unit for m in (1, 2, 5, 10) if m * unit >= rough)
            amounts = gap * np.arange(np.ceil(low / gap), high / gap + 1e-9)
        places = self(amounts).round(1).tolist()
        return list(zip(amounts.tolist(), places, strict=True))


@dataclass(frozen=True)
class Chart:
    """Two curves against price, as SVG points, and the posted price's dot."""

    estimate: str
    observed: str
    dot: tuple[float, float]
    across: list[tuple[str, float]]
    up: list[tuple[str, float]]
    log: bool


def price_axis(bids: Array, posted: float) -> Axis:
    amounts = np.append(bids, posted)
    least, most = float(amounts.min()), float(amounts.max())
    if most < SMALLEST:
        return Axis(0, 1, LEFT, RIGHT)
    positive = amounts[amounts >= SMALLEST]
    if most > SKEW * np.median(positive):
        return Axis(positive.min() / 1.5, most * 1.5, LEFT, RIGHT, log=True)
    margin = max(0.3 * (most - least), 0.05 * most)
    start = least - margin if least > most / 2 else 0.0
    return Axis(start, most + margin / 2, LEFT, RIGHT)


def draw(auction: Auction, segment: str = "") -> tuple[Chart, Chart, float]:
    """Return the charts of demand and profit, and demand at the price.

    With a `segment`, they show its bids, its demand and its posted price.
    """
    bids, posted = auction.bids, auction.posted_price
    if segment:
        own = [normalise(s) == normalise(segment) for s in auction.segments]
        bids, posted = bids[own], auction.posted_prices[segment]
    x, bids = price_axis(bids, posted), np.sort(bids)
    even = (np.geomspace if x.log else np.linspace)(x.low, x.high, POINTS)
    # Demand falls just past a bid, so both sides of each make a sharp step.
    steps = np.unique(bids[:: math.ceil(len(bids) / POINTS) or 1])
    prices = np.unique([*even, posted, *steps, *np.nextafter(steps, np.inf)])
    estimate = auction.demand(segment).at(prices)[0]
    buyers = len(bids) - np.searchsorted(bids, prices)
    observed = buyers / max(len(bids), 1)
    place = np.searchsorted(prices, posted)

    def chart(weight: Array | float, top: float, percent: bool) -> Chart:
        y = Axis(0, top, BOTTOM, TOP)
        across, curve = x(prices), y(weight * estimate)
        return Chart(
            points(across, curve),
            points(across, y(weight * observed)) if len(bids) else "",
            (round(across[place], 1), round(curve[place], 1)),
            [(short(amount), at) for amount, at in x.ticks()],
            [(f"{a:.0%}" if percent else short(a), at) for a, at in y.ticks()],
            x.log,
        )

    margins = np.maximum(prices - (auction.cost or 0.0), 0.0)
    peak = float((margins * np.maximum(estimate, observed)).max())
    top = 1.08 * peak if peak >= SMALLEST else 1.0
    sold = float(estimate[place])
    return chart(1.0, 1.0, True), chart(margins, top, False), sold


def points(across: Array, up: Array) -> str:
    pairs = zip(across.tolist(), up.tolist(), strict=True)
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)


def short(amount: float) -> str:
    """An axis label: 2.5M for 2,500,000."""
    for unit, letter in (1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k"):
        if unit <= amount < 1e15:
            return f"{amount / unit:.4g}{letter}"
    return f"{amount:.4g}"
