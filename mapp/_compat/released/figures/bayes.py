"""Figures of the chapter on Bayesian pricing."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator

from mapp._compat.released.posterior import Prior
from mapp._compat.released.studies.beyond import (
    Stored,
    consensus_summary,
    over_the_floor,
    ratios,
)
from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.simulation.markdown import Text, table

STEPS = {
    "rde": "RDE",
    "rde, map": "RDE with a normal prior (MAP)",
    "bayes, unshaded": "the posterior mean, learnt prior",
    "bayes": "and shading: Bayes",
    "bayes, ten groups": "and ten groups",
}


def before_and_after(prior: Prior, bids: Array, rng: Generator) -> Captioned:
    figure, axes = panels(2, sharey=True)
    views = {"Before the auction": bids[:, :0], "After five bids": bids}
    for panel, (title, seen) in zip(axes, views.items(), strict=True):
        counts = prior.count(seen)
        weights = prior.update(counts)[0].astype(float)
        some = rng.choice(len(weights), 40, p=weights / weights.sum())
        curves = prior.prices * prior.sold[some]
        panel.plot(prior.prices, curves.T, color=GREY, lw=0.5, alpha=0.7)
        mean = prior.prices * prior.expected_sold(counts)[0]
        colour, top = COLOURS["bayes"], mean.argmax()
        panel.plot(prior.prices, mean, color=colour, lw=2.5, label="average")
        panel.plot(prior.prices[top], mean[top], "o", color=colour, ms=8)
        panel.plot(seen[0], 0 * seen[0], "|", color=BLACK, ms=12)
        panel.describe("price", "revenue a buyer", title)
    return figure.captioned(
        "Revenue curves that this week's footfall dataset could have. "
        "Five bids narrow them down, but not to one. "
        "The price to charge is the peak of their average.",
        "Two bundles of grey revenue curves, the second narrower than the "
        "first, each with a thick average curve whose peak is marked.",
    )


def one_sale(seen: Array, plain: Demand, asked: Array) -> Captioned:
    figure, axes = panels(2, sharey=True)
    prices, colour = np.linspace(1, 10, 400), COLOURS["bayes"]
    curves = prices * plain.at(prices)
    for g, panel in enumerate(axes):
        panel.plot(prices, curves[g], color=colour)
        panel.axvline(plain.best_price()[g], color=GREY, ls=":", label="peak")
        panel.axvline(asked[g], color=colour, ls="--", label="price, shaded")
        panel.plot(seen[g], 0 * seen[g], "|", color=BLACK, ms=12)
        y = "" if g else "expected revenue a buyer"
        panel.describe("price", y, f"For group {g}")
    return figure.captioned(
        "Each group's expected revenue, given the other group's bids (the "
        "ticks) and 200 simulated weeks. The shade puts each price a little "
        "below the peak, because the larger of the two will be posted.",
        "Two arches, each with a dashed line just left of its peak.",
    )


def by_bidders(
    what: str, rows: Mapping[str, Sequence[float]], form: str = ".2f"
) -> Text:
    """Tabulate a stored result for 10, 50 and 200 bidders."""
    entries = [(k, *(format(x, form) for x in v)) for k, v in rows.items()]
    return table([what, "10 bidders", "50", "200"], entries)


def ladder(stored: Stored) -> Captioned:
    figure, (axes,) = panels(height=3.1)
    cells, overall = ratios(stored), over_the_floor(stored)
    for row, method in enumerate(STEPS):
        colour, mean = COLOURS[method.split(",")[0]], overall[method]
        rows = np.full(len(cells[method]), row)
        axes.plot(cells[method], rows, "o", color=colour, ms=4, alpha=0.35)
        axes.plot(mean, row, "D", color=colour, ms=8)
        axes.text(mean, row - 0.22, f"{mean:.2f}", ha="center", fontsize=9)
    axes.axvline(1, color=BLACK, lw=1)
    axes.set(xscale="log", ylim=(len(STEPS) - 0.5, -0.6))
    axes.set_xticks([1, 1.5, 2, 3, 5], ["1", "1.5", "2", "3", "5"])
    axes.set_xticks([], minor=True)
    axes.set_yticks(range(len(STEPS)), list(STEPS.values()))
    axes.describe("mean regret at the posted price, over the floor", "")
    return figure.captioned(
        "What each step gains. Dots are the four simulated markets at 10, 50 "
        "and 200 bidders, each from 12,000 auctions on 12 histories of "
        "200x200. Diamonds are their geometric means.",
        "Five rows of dots that move left, towards a line at 1, from RDE at "
        "the top to Bayes with ten groups at the bottom.",
    )


def levels(stored: Stored) -> Captioned:
    figure, (axes,) = panels()
    steps, overall = consensus_summary(stored), over_the_floor(stored)
    points = np.array([(s["levels"], s["ratio"]) for s in steps.values()])
    axes.plot(*points.T, "o-", color=COLOURS["bayes"], label="consensus")
    for step, point in zip(steps, points, strict=True):
        # Labels go under the points that lie near the line for ten groups.
        under = point[1] < overall["bayes, ten groups"]
        axes.annotate(
            f"step {step}",
            point,
            (4, -13 if under else 4),
            textcoords="offset points",
            fontsize=8.5,
        )
    groups = overall["bayes"], overall["bayes, ten groups"]
    axes.axhline(groups[0], color=BLACK, ls="--", lw=1, label="two groups")
    axes.axhline(groups[1], color=BLACK, ls=":", lw=1, label="ten groups")
    axes.margins(x=0.12, y=0.15)
    axes.describe(
        "mean number of prices in an auction", "regret over the floor"
    )
    return figure.captioned(
        "A coarser lattice means fewer prices and more regret. With about "
        "two prices, the consensus does much better than two groups. "
        "Geometric means over the same twelve simulated cases.",
        "A falling curve of regret against the number of prices, with "
        "horizontal lines for two groups and for ten groups.",
    )
