"""Figures and tables of the chapter on segments."""

from collections.abc import Mapping, Sequence

import numpy as np

from mapp.evidence.vendor import KINDS, Vendor
from mapp.figures import Text, table
from mapp.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    ORANGE,
    Captioned,
    captioned,
    label,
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
    label(axes, "price", "revenue, per buyer of any kind")
    gain = each.max(axis=1).sum() / each.sum(axis=0).max()
    return captioned(
        figure,
        "Revenue from a typical dataset in the simulated market. The three "
        f"kinds' peaks add up to {gain:.2f} times the peak for one price.",
        "Three humps at different prices, under a wider black hump.",
    )


def levels(
    lengths: Indices, real: Array, idle: Array, vendor: Vendor
) -> Captioned:
    """Draw ``(lengths, kinds)`` levels; kinds in alphabetical order."""
    figure, both = panels(2, height=2.9, sharey=True)
    truth = np.log(vendor.medians)
    truth -= np.dot(vendor.shares, truth)
    titles = "The buyers' real kinds", "Labels dealt at random"
    for axes, found, title in zip(both, (real, idle), titles, strict=True):
        first = axes is both[0]
        for name, line in zip(sorted(KINDS), found.T, strict=True):
            colour = COLOUR[name]
            axes.plot(
                lengths, line, color=colour, label=None if first else name
            )
            axes.axhline(
                truth[KINDS.index(name)] * first, color=colour, ls=":"
            )
        label(axes, "weeks of history", "estimated level λ" * first, title)
    return captioned(
        figure,
        "The segments' estimated levels in one simulated season, with the "
        "true levels dotted. What error remains on the left is mostly the "
        "regulars' own, since they are only 60 people. On the right the "
        "levels are pulled together.",
        "On the left, three lines near three dotted levels. On the right, "
        "three lines at or near zero.",
    )


def seasons(rows: Mapping[str, Mapping[str, Sequence[float]]]) -> Text:
    """Tabulate each market's mean and worst season, under each policy."""
    header = ["market", *next(iter(rows.values()))]
    return table(
        header,
        [
            [
                name,
                *(f"{mean:.3f} ({worst:.2f})" for mean, worst in row.values()),
            ]
            for name, row in rows.items()
        ],
    )
