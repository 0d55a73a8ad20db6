"""Figures and tables of the chapter on the default method."""

from collections.abc import Mapping, Sequence

import numpy as np

from mapp.evidence.studies.bayes import over_the_oracle, ratios
from mapp.evidence.studies.bayes_benchmark import Stored
from mapp.figures import Text, table
from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array

STEPS = {
    "rde": "RDE",
    "rde, map": "RDE with a normal prior (MAP)",
    "bayes, no markdown": "Bayes with no markdown",
    "bayes": "Bayes",
    "bayes, ten groups": "Bayes with ten groups",
}


def one_sale(seen: Array, demand: Demand, asked: Array) -> Captioned:
    figure, axes = panels(2, sharey=True)
    prices, colour = np.linspace(1, 10, 400), COLOURS["bayes"]
    curves = prices * demand.at(prices)
    for g, panel in enumerate(axes):
        panel.plot(prices, curves[g], color=colour)
        panel.axvline(demand.best_price()[g], color=GREY, ls=":", label="peak")
        panel.axvline(asked[g], color=colour, ls="--", label="marked down")
        panel.plot(seen[g], 0 * seen[g], "|", color=BLACK, ms=12)
        panel.describe("price", "revenue a buyer", f"For group {g}")
    return figure.captioned(
        "Each group's estimated revenue, given the other group's bids (the "
        "ticks) and 200 simulated weeks. The markdown puts each price a "
        "little below the peak, because the larger price will be posted.",
        "Two arches, each with a dashed line just left of its peak.",
    )


def ladder(stored: Stored) -> Captioned:
    figure, (axes,) = panels(height=3.1)
    cells, overall = ratios(stored), over_the_oracle(stored)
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
    axes.describe("mean regret at the posted price, over the oracle's", "")
    return figure.captioned(
        "What each step gains. Dots are the paper's four markets at 10, 50 "
        "and 200 bidders, each from 12,000 auctions on 12 histories of "
        "200x200. Diamonds are their geometric means.",
        "Five rows of dots that move left, towards a line at 1, from RDE at "
        "the top to Bayes with ten groups at the bottom.",
    )


def percentages(
    header: Sequence[str], rows: Mapping[str, Sequence[float]]
) -> Text:
    """Tabulate shares."""
    shown = [(k, *(f"{x:.0%}" for x in row)) for k, row in rows.items()]
    return table(header, shown)


def beside_release(
    header: Sequence[str], now: Stored, then: Stored, key: str = ""
) -> Text:
    """Tabulate shares in per cent, with the points gained on release 1.1.0."""
    rows = []
    for name in now:
        ours, old = (
            100 * np.array(each[name][key] if key else each[name])
            for each in (now, then)
        )
        cells = zip(ours, ours - old, strict=True)
        rows.append((name, *(f"{a:.0f} ({b:+z.0f})" for a, b in cells)))
    return table(header, rows)


def real_sets(now: Stored, then: Stored) -> Text:
    """Tabulate Bayes beside its best rival and release 1.1.0, on each set."""
    rows = []
    for name, scores in now.items():
        for i, measure in enumerate(["mean share", "total money"]):
            rivals = {
                k: v["mean"][i] for k, v in scores.items() if k != "bayes"
            }
            best = max(rivals, key=lambda k: rivals[k])
            ours, old = (
                f"{s['mean'][i]:.1%} ({s['worst'][i]:.1%})"
                for s in (scores["bayes"], then[name]["bayes"])
            )
            shown = name.replace("aws3_block_g", "block G")
            rows.append(
                (shown, measure, ours, old, f"{best}, {rivals[best]:.1%}")
            )
    return table(["bids on", "by", "Bayes", "in 1.1.0", "best rival"], rows)


def larger_of_two(errors: Array) -> Captioned:
    """Draw ``(auctions, 2)`` errors of the groups' prices, and the larger."""
    figure, (axes,) = panels(height=2.8)
    bins = np.linspace(-2, 2, 41).tolist()
    axes.hist(errors[:, 0], bins, color=GREY, alpha=0.5, label="one group's")
    posted = errors.max(axis=1)
    axes.hist(posted, bins, histtype="step", color=BLACK, label="the posted")
    axes.axvline(0, color=BLACK, ls=":")
    axes.describe("price, less the best price", "auctions")
    return figure.captioned(
        "The errors of KDE's prices in simulated auctions of twenty bidders. "
        f"One group's price is too high in {np.mean(errors > 0):.0%} of them, "
        f"and the posted price in {np.mean(posted > 0):.0%}.",
        "Two histograms. The posted price's lies to the right of the other.",
    )
