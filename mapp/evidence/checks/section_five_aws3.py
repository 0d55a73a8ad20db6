"""Checks of what Section 5.2 says about the AWS-3 auction.

They run on block G as read from the paper's figure, and on its real bids if
those are here. Each verdict is the same either way.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.evidence.aws3_blocks import (
    Aws3,
    available,
    from_curve,
    rescale,
)
from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.rates import LEVEL
from mapp.evidence.checks.section_five import (
    RDE_FIRST,
    RIVALS,
    control,
    mean,
    ranking,
)
from mapp.evidence.checks.section_five_runs import PAPER, READINGS, Study
from mapp.evidence.stored_files import read_rows, results_folder
from mapp.kde import KDE
from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array
from mapp.simulation.plan import read_market
from mapp.valuations import Market


def stored_ranking(what: str, bidders: tuple[int, ...]) -> Measurement:
    """Return RDE's largest ratio to a rival in the stored run on real bids."""
    rows = {
        (row["method"], row["bidders"]): row
        for row in read_rows(results_folder() / "study" / "paper.csv")
        if row["market"] == "aws3"
    }
    found = []
    for rival, n in product(RIVALS, bidders):
        pair = rows["rde", n], rows[rival, n]
        ratio = pair[0]["mean_regret"] / pair[1]["mean_regret"]
        error = np.hypot(
            *(r["standard_error"] / r["mean_regret"] for r in pair)
        )
        reach = stats.t.isf((1 - LEVEL) / 2, pair[0]["histories"] - 1) * error
        found.append(ratio * np.exp([0, -reach, reach]))
    value, low, high = np.max(found, axis=0)
    what += " (from the stored study, since the bids are not here)"
    return Measurement("", what, value, low, high, at_most=1)


def rde_wins(rng: Generator, full: bool) -> Iterator[Measurement]:
    drawn = replace(Study.of(rng, full), markets=(Aws3.of({}),))
    study = (
        replace(drawn, markets=(read_market("aws3"),))
        if available()
        else drawn
    )
    what = "largest ratio of RDE's regret to any rival's"

    def on_real_bids(where: str, sizes: slice) -> Measurement:
        told = f"{what}, real block G, {where}"
        if not available():
            return stored_ranking(told, study.bidders[sizes])
        return ranking(study, told, RDE_FIRST, PAPER, mean, sizes, full)

    yield replace(on_real_bids(PAPER.name, slice(None)), key="ratio_real")
    thin = on_real_bids("10 or 50 bidders", slice(2))
    yield replace(thin, key="thin_real", role="condition")
    told = f"{what}, block G from the figure"
    found = ranking(drawn, told, RDE_FIRST, PAPER, closely=False)
    yield replace(found, key="curve", role="context")
    found = ranking(
        drawn, f"{told}, 10 or 50 bidders", RDE_FIRST, PAPER, mean, slice(2)
    )
    yield replace(found, key="thin", role="condition")
    told = f"{what}, real block G" if available() else told
    for reading in READINGS[1:]:
        found = ranking(study, f"{told}, {reading.name}", RDE_FIRST, reading)
        yield replace(found, key=f"ratio{reading.suffix}", role="context")
    swapped = ranking(drawn, "", [("kde", "rde")], PAPER, mean, slice(2))
    yield control(swapped, "with KDE in RDE's place, 10 or 50 bidders")


def share_of_dollars(dollars: Array) -> float:
    """Return what the best rescaled price earns, over the best in dollars."""
    truth = Market.from_sample(dollars).draw(np.random.default_rng(0), 1)
    rescaled = rescale(truth.values)
    chosen = np.argmax(rescaled * np.arange(len(dollars), 0, -1))
    return float(
        (truth.revenue(truth.values[[chosen]]) / truth.best_revenue)[0]
    )


def log_scale(rng: Generator, full: bool) -> Iterator[Measurement]:
    """A mild change of scale keeps nine tenths of the money."""
    what = "share of the best dollar revenue at the best rescaled price"
    share = share_of_dollars(from_curve("G"))
    yield Measurement.exact(
        "share", f"{what}, block G from the figure", share, at_least=0.9
    )
    if available():
        real: Any = read_market("aws3")
        share = share_of_dollars(real.blocks["G"])
        what = "the same, the FCC's real block G"
        yield Measurement.exact("real_share", what, share, role="context")


def negative_regret(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = Aws3.of({}).draw(rng, 20_000 if full else 2000)
    outcome = run_auction(truth.sample(rng, 10), KDE(1, 10))
    what = "our least regret in any round, block G from the figure, 10 bidders"
    least = truth.regret(outcome.posted_price).min()
    yield Measurement.exact("least", what, least, role="context")
