"""Figures and tables of the chapter on segments."""

from collections.abc import Mapping, Sequence

import numpy as np

from mapp.evidence.vendor import KINDS, Vendor
from mapp.figures import Text, table
from mapp.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Captioned,
    panels,
)
from mapp.numerics.arrays import Array, Indices

COLOUR = dict(zip(KINDS, (BLUE, GREEN, ORANGE), strict=True))


def kinds(vendor: Vendor) -> Captioned:
    """Draw what each price earns from each kind of buyer, and from all."""
    figure, (axes,) = panels(height=3)
    prices = np.geomspace(30, 30_000, 300)
    each = np.array(vendor.shares)[:, None] * prices * vendor.sold(prices)
    curves = [*zip(KINDS, each, strict=True), ("all together", each.sum(0))]
    for name, earned in curves:
        colour, top = COLOUR.get(name, BLACK), earned.argmax()
        axes.semilogx(prices, earned, color=colour, label=name)
        axes.plot(prices[top], earned[top], "o", color=colour)
    axes.describe("price", "revenue, per buyer of any kind")
    gain = each.max(axis=1).sum() / each.sum(axis=0).max()
    return figure.captioned(
        "Revenue from a typical dataset in the simulated market. The three "
        f"kinds' peaks add up to {gain:.2f} times the peak for one price.",
        "Three humps at different prices, under a wider black hump.",
    )


def levels(
    lengths: Indices, path: Array, real: Array, idle: Array, vendor: Vendor
) -> Captioned:
    """Draw ``(lengths, kinds)`` levels, and how often segments differ."""
    figure, (left, right) = panels(2, height=2.9)
    truth = np.log(vendor.medians)
    truth -= np.dot(vendor.shares, truth)
    for name, line in zip(sorted(KINDS), path.T, strict=True):
        left.plot(lengths, line, color=COLOUR[name])
        left.axhline(truth[KINDS.index(name)], color=COLOUR[name], ls=":")
        left.tag(name, (lengths[-1], line[-1]), (0, 5), ha="right")
    right.plot(lengths, real, "o-", color=BLACK, label="real kinds")
    right.plot(lengths, idle, "s--", color=GREY, label="random labels")
    left.describe("weeks of history", "estimated level λ", "One season")
    right.describe(
        "weeks of history", "share of seasons", "A difference is found"
    )
    return figure.captioned(
        "On the left, the segments' estimated levels in one simulated season, "
        "with the true levels dotted. What error remains is mostly the "
        "regulars' own, since they are only 60 people. On the right, real "
        "kinds are found within a week or two, and random labels seldom "
        "deceive the model.",
        "On the left, three lines near three dotted levels. On the right, one "
        "line near 1 and another near 0.",
    )


def seasons(rows: Mapping[str, Mapping[str, Sequence[float]]]) -> Text:
    """Tabulate each market's mean and worst season, under each policy."""
    lines = [
        [name, *(f"{mean:.3f} ({worst:.2f})" for mean, worst in row.values())]
        for name, row in rows.items()
    ]
    return table(["market", *next(iter(rows.values()))], lines)
