"""Figures of the chapter on learning while selling."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.kde import KDE
from mapp.mechanism import Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import Market

SELLERS = {
    "kde": "KDE throughout",
    "lower": "Algorithm 1",
    "all": "Algorithm 1, on all bids",
    "endless": "no horizon",
}


def worth_of_history(
    market: Market, rng: Generator, bidders: int
) -> Captioned:
    figure, (axes,) = panels(height=2.9)
    weeks = market.draw(rng, 500)
    bids, lengths = weeks.sample(rng, bidders), [1, 2, 3, 5, 10, 20, 50]

    def regret(estimator: Estimator) -> float:
        posted = run_auction(bids, estimator).posted_price
        return float(weeks.regret(posted).mean())

    rde = RDE(market.low, market.high)
    histories = [market.history(rng, lengths[-1], bidders) for _ in range(12)]
    regrets = np.array(
        [[regret(rde.fit(past[:n])) for n in lengths] for past in histories]
    )
    blue, kde = COLOURS["rde"], regret(KDE(market.low, market.high))
    axes.plot(lengths, regrets.T, color=blue, lw=0.6, alpha=0.3)
    axes.plot(lengths, regrets.mean(axis=0), "o-", color=blue, label="RDE")
    axes.axhline(kde, color=COLOURS["kde"], lw=2, label="KDE, with no history")
    axes.log_axis("x", lengths)
    axes.log_axis("y", [0.1, 0.2, 0.5, 1])
    axes.describe("weeks of history", "mean regret")
    return figure.captioned(
        f"What a history is worth, with {bidders} bidders a week. Each thin "
        "line is one simulated seller who uses RDE, and the line with dots is "
        "their mean. The level line is KDE, which uses no history. "
        "Trusting a few weeks is worse than ignoring them, but soon the "
        "history pays.",
        "Regret against the length of the history. RDE's curve starts far "
        "above KDE's level line, falls below it and flattens.",
    )


def bias(samples: Mapping[int, tuple[Array, Array]]) -> Captioned:
    """Draw the kept bids beside all the bids, for each number of bidders."""
    figure, (shape, gap) = panels(2, height=2.8)
    counts, blue = sorted(samples), COLOURS["rde"]
    kept, every = (bids.ravel() for bids in samples[counts[0]])
    bins = np.linspace(1, 10, 19).tolist()
    shape.hist(every, bins, density=True, color="#CCCCCC", label="all bids")
    shape.stairs(
        *np.histogram(kept, bins, density=True),
        color=blue,
        lw=2,
        label="lower-priced group",
    )
    shape.describe("bid", "density", f"With {counts[0]} bidders")
    means = np.array([[bids.mean() for bids in samples[n]] for n in counts])
    gap.plot(counts, means[:, 0], "o-", color=blue, label="lower-priced group")
    gap.plot(counts, means[:, 1], "s-", color=GREY, label="all bids")
    gap.log_axis("x", counts)
    gap.describe("bidders a round", "mean bid", "As auctions grow")
    return figure.captioned(
        "The bids that Algorithm 1 keeps, on the simulated truncexpon "
        "market. They are short of low bids and rich in high ones, and the "
        "gap closes only slowly as auctions grow.",
        "Two histograms, the kept bids' shifted to the right of all the "
        "bids'; and two curves of mean bid that draw together.",
    )


def race(regret: Mapping[str, Array]) -> Captioned:
    """Draw what each of ``SELLERS`` has gained over KDE, week by week."""
    figure, (axes,) = panels(height=3.0)
    weeks = np.arange(1, regret["kde"].shape[1] + 1)
    styles = {"kde": "-", "lower": "-", "all": "--", "endless": ":"}
    for name, rows in regret.items():
        gained = (regret["kde"] - rows).mean(axis=0).cumsum()
        colour = COLOURS["kde" if name == "kde" else "rde"]
        axes.plot(weeks, gained, styles[name], c=colour, label=SELLERS[name])
    axes.axvspan(0, np.ceil(np.sqrt(len(weeks))), color=BLACK, alpha=0.07)
    axes.set_xlim(0, len(weeks))
    axes.describe("week", "total gained over KDE, a buyer", loc=(0.08, 0.62))
    return figure.captioned(
        "Revenue gained over a seller who keeps to KDE, averaged over the "
        "simulated runs. Algorithm 1 gains nothing while it explores "
        "(shaded), then gains steadily, and faster if it keeps all the bids. "
        "The seller with no horizon pays at first for trusting so short a "
        "history, and then does about as well.",
        "Three rising lines above a level line at zero. The line for the "
        "paper's Algorithm 1 rises most slowly.",
    )
