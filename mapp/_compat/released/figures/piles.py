"""Figures of the chapter on pricing with no history."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mapp.figures.style import BLACK, COLOURS, GREEN, PINK, Captioned, panels
from mapp.kde import KDE
from mapp.mechanism import ECDF
from mapp.numerics.arrays import Array
from mapp.simulation.markdown import Text, table


def troubles(rounded: Array, mistyped: Array) -> Captioned:
    figure, axes = panels(2)
    cases = {"Twenty round bids": rounded, "Five bids, one slip": mistyped}
    for panel, (title, bids) in zip(axes, cases.items(), strict=True):
        prices = np.linspace(0, 1.15 * bids.max(), 1500)
        for name, method in ("eCDF", ECDF()), ("KDE", KDE()):
            curve, colour = method.demand(bids), COLOURS[name.lower()]
            revenue = prices * curve.at(prices)[0]
            panel.plot(prices, revenue, color=colour, label=name)
            panel.plot(prices[revenue.argmax()], revenue.max(), "o", c=colour)
        panel.plot(bids[0], 0 * bids[0], "|", color=BLACK, ms=12)
        panel.describe("price", "estimated revenue a buyer", title)
    return figure.captioned(
        "Revenue as eCDF and KDE estimate it from invented bids (the ticks), "
        "with a dot at each one's price. KDE misses the pile at 5, and one "
        "slip carries both far from the honest bids.",
        "Left, a saw-toothed curve that peaks at 5 and a smooth one that "
        "peaks before it. Right, two curves that peak far to the right of "
        "four of the five bids.",
    )


def influence(fifth: Array, asked: Mapping[str, Array]) -> Captioned:
    figure, (axes,) = panels()
    for name, shown in ("ecdf", "eCDF"), ("bayes", "Piled"):
        axes.loglog(fifth, asked[name], color=COLOURS[name], label=shown)
    axes.set_xticks([7, 20, 70, 200, 700], ["7", "20", "70", "200", "700"])
    axes.set_yticks([4, 10, 100, 700], ["4", "10", "100", "700"])
    axes.minorticks_off()
    axes.describe("the fifth bid, beside 4.4, 4.9, 6.3 and 7", "price")
    return figure.captioned(
        "Once one sale at the top bid beats five at the lowest, the eCDF "
        "follows that bid wherever it goes. Our price hardly moves.",
        "One line jumps up at about 22 and keeps rising; the other stays "
        "flat, near 4.",
    )


def shading(
    shades: Array, tried: Mapping[int, tuple[Array, float]]
) -> Captioned:
    figure, (axes,) = panels()
    for colour, n in zip((GREEN, PINK), tried, strict=True):
        earned, chosen = 100 * tried[n][0], tried[n][1]
        axes.plot(shades, earned, color=colour, label=f"{n} bidders")
        axes.plot(chosen, np.interp(chosen, shades, earned), "o", c=colour)
    axes.describe("the shade, s", "% of the best revenue earned")
    return figure.captioned(
        "What the posted price earns at each shade, over 1,000 simulated "
        "footfall weeks. The dots are the formula's mean shade. Some shade "
        "beats none, and more bidders need less of it.",
        "Two arches, the higher of which peaks further left, each with a dot "
        "near its top.",
    )


def ideas(rows: Iterable[Any]) -> Text:
    """Tabulate what is earned with and without each idea."""
    entries = [
        (
            idea,
            market,
            f"{on:.2%}",
            f"{off:.2%}",
            f"{(on - off) / (1 - off):.0%}",
        )
        for idea, market, on, off in rows
    ]
    heads = ["idea", "market", "with it", "without", "regret removed"]
    return table(heads, entries)
