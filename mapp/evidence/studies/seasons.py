"""What segments and later buyers' answers earn, over whole seasons."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from mapp.evidence.studies.returning_cost import real_values
from mapp.evidence.studies.stored import read_results
from mapp.evidence.vendor import Vendor, run_season
from mapp.reading.table import Round, Tally
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings

FILE, COMMAND, SEED = "seasons.json", "make results PARTS=seasons", 0
SEASONS, WEEKS, WARMING, BIDDERS = 8, 30, 10, 15
REAL_WEEKS = 20
REAL, FACTORS = ("snacks", "products", "goods"), (0.4, 1, 2.5)
Row = dict[str, list[float]]
Policies = Mapping[str, Mapping[str, Any]]

BY_SEGMENT: Policies = {"one price": {}, "by segment": {"segment": "kind"}}
LEARNING: Policies = {"bids alone": {}, "with answers": {"learn": True}}
MARKETS = {
    "the vendor's": Vendor(),
    "the same, with random labels": Vendor(meaningless=True),
    "two kinds, twelvefold apart": Vendor((0.2, 0.8), (3600, 300), (0.3, 0.3)),
    "funds vary most": Vendor(chance=(1.2, 0.6, 0.1)),
    "5% funds": Vendor(shares=(0.05, 0.25, 0.7)),
    "6 bidders a week": Vendor(bidders=6),
}


def load() -> dict[str, dict[str, Row]]:
    return read_results(FILE)


def compare(season: Callable[..., float], policies: Policies) -> Row:
    """Return each policy's mean and worst season, on the same seasons."""
    row = {}
    for name, terms in policies.items():
        runs = [
            season(default_rng([SEED, i]), **terms) for i in range(SEASONS)
        ]
        row[name] = [float(np.mean(runs)), min(runs)]
    return row


def simulated(vendor: Vendor) -> Callable[..., float]:
    def season(rng: Generator, **terms: Any) -> float:
        return float(vendor.earnings(rng, WEEKS, skip=WARMING, **terms).mean())

    return season


def real(name: str, factor: float = 1) -> Callable[..., float]:
    """Let some people bid on each item, and the rest meet its posted price."""
    every = real_values(name)

    def season(rng: Generator, learn: bool = False, **terms: Any) -> float:
        values = rng.permutation(every)[:REAL_WEEKS]
        labels = rng.choice([*"abc"], values.shape[1])
        rounds, later = [], []
        for week, row in enumerate(values):
            who, rest = np.split(rng.permutation(len(row)), [BIDDERS])
            names, kinds = tuple(map(str, who)), tuple(labels[who].tolist())
            rounds.append(Round(str(week), names, row[who], segments=kinds))
            later.append((factor * row[rest], labels[rest]))
        earned, best = np.zeros((2, REAL_WEEKS))

        def visit(week: int, auction: Auction) -> tuple[Tally, ...]:
            theirs, kinds = later[week]
            largest = auction.posted_price
            met = np.array(
                [auction.posted_prices.get(k, largest) for k in kinds]
            )
            yes = theirs >= met
            earned[week] = met @ yes
            best[week] = max(np.sort(theirs) * np.arange(len(theirs), 0, -1))
            return (Tally("", largest, yes.sum(), (~yes).sum()),) * learn

        run_season(rounds, Settings(**terms), visit, 0 if learn else WARMING)
        return float(earned[WARMING:].sum() / best[WARMING:].sum())

    return season


def answers() -> dict[str, Row]:
    both = {"with both": {"learn": True, "segment": "kind"}}
    policies = {**LEARNING, "segments alone": {"segment": "kind"}, **both}
    return {
        f"visitors × {factor:g}": compare(
            simulated(replace(Vendor(), visitors=factor)), policies
        )
        for factor in FACTORS
    }


PARTS: dict[str, Callable[[], Any]] = {
    "segments": lambda: {
        name: compare(simulated(vendor), BY_SEGMENT)
        for name, vendor in MARKETS.items()
    },
    "real_segments": lambda: {
        name: compare(real(name), BY_SEGMENT) for name in REAL
    },
    "answers": answers,
    "real_answers": lambda: {
        f"{name} × {factor:g}": compare(real(name, factor), LEARNING)
        for name in REAL
        for factor in FACTORS
    },
}
