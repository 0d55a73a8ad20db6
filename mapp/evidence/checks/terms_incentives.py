"""Search for a lie or a wait under `--later`, `--cost` and `--feature`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from mapp.bayes.default import Bayes, VagueBayes
from mapp.evidence.checks import returning_market
from mapp.evidence.checks.deviations import ROUNDING, Search
from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.incentives import FOOTFALL, Rule, Ruled, report
from mapp.extensions.features import Informed
from mapp.extensions.terms import run_discounted, run_sale
from mapp.kde import KDE
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table
from mapp.selling.sale import Sale
from mapp.selling.settings import Settings
from mapp.valuations import MARKETS

# Simulated values are in proportion to these sizes of datasets.
SIZES = np.geomspace(0.3, 3, 8)
TERMS = Settings(later=20, cost=2, features=("size",))
# The settings, the standing groups, and so many markets and plans.
SEARCHES = [
    (replace(TERMS, method="pooled"), None, 4, 5),
    (replace(TERMS, method="kde", later=0), 2, 10, 3),
    (replace(TERMS, method="rde", later=0, tick=0.5), 3, 1, 4),
    (TERMS, 2, 1, 2),
]


def unbounded(bids: Array) -> Outcome:
    """Post the price from all the bids, even if a bidder's is higher."""
    sale = run_sale(bids, KDE(1, 10), later=0)
    best = KDE(1, 10).demand(bids.clip(1, 10)).best_price()
    return replace(sale, posted=best)


def in_one_auction(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Run the search of Propositions 1 and 2 on the chapters' sales."""
    history = MARKETS["truncexpon"].history(rng, len(SIZES), 30)
    known = [{"size": size} for size in SIZES]
    informed = Informed(Bayes()).fit(history * SIZES[:, None], known)
    bayes, sized = Bayes(1, 10).fit(history), informed.given({"size": 1})
    rules: dict[str, Rule] = {
        "later buyers": partial(run_sale, estimator=bayes, later=1000),
        "a cost": partial(run_sale, estimator=VagueBayes(), cost=4),
        "a feature and both": partial(
            run_sale, estimator=sized, groups=3, later=30, cost=2
        ),
        "a discount for bidding": partial(
            run_discounted, estimator=KDE(1, 10), regular=1, new=4
        ),
    }

    def gain(rule: Rule) -> float:
        search = Search(Ruled(rule), FOOTFALL, rng)
        witness = search.witness([2, 3, 10], each=10 if full else 2)
        return witness.gain if witness else 0

    broken: dict[str, Rule] = {"the price from all bids posted": unbounded}
    return report(gain, "gain by a lie or a wait", ROUNDING, rules, broken)


def described(
    seller: returning_market.Seller, older: Array, sizes: Array
) -> returning_market.Seller:
    """Give a seller's weeks these sizes, and a history of ``SIZES`` too."""
    names = tuple(f"buyer {i}" for i in range(older.shape[1]))
    first = [Round(f"old {i}", names, bids) for i, bids in enumerate(older)]

    def sale(table: Table, past: Table, settings: Settings) -> Sale:
        rounds = *first, *past.rounds, *table.rounds
        *before, today = (
            replace(sold, features={"size": float(size)})
            for sold, size in zip(rounds, [*SIZES, *sizes], strict=True)
        )
        table = replace(table, rounds=(today,))
        return seller(table, replace(past, rounds=tuple(before)), settings)

    return sale


def in_markets(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Sell a last week by the code of `mapp price`, with all three flags."""
    weeks, market = returning_market.IMPORTED + 1, returning_market.market()
    gains = []
    for settings, groups, markets, tries in SEARCHES:
        for _ in range(markets * (5 if full else 1)):
            sizes = rng.uniform(1, 3, weeks)
            every = np.append(SIZES, sizes)[:, None]
            values = every * FOOTFALL.history(rng, len(every), 5)
            older, values = values[:-weeks], values[-weeks:]
            values[:, 0] = 2 * values.max(axis=1)  # She always wants to buy.
            plans = rng.choice(returning_market.MULTIPLES, (tries, weeks))
            plans[0] = 0, 0, 1  # One plan lies only before the last week,
            plans[1, -1] = 0  # and one loses that week's auction on purpose.
            # A plain market deals its groups among those who bid, so it
            # promises nothing of absence. There she waits by bidding 0.
            once = np.nan_to_num(plans[1:])
            once[:, :-1] = 1
            regulars = returning_market.market(rng.bytes(16), groups)
            trials = (market, once), (regulars, plans), (market, plans)
            gains.append(
                [
                    returning_market.best_gain(
                        described(seller, older, sizes), settings, values, some
                    )
                    for seller, some in trials
                ]
            )
    plain, ours, control = np.max(gains, axis=0)
    exact = partial(Measurement.exact, at_most=ROUNDING)
    what = "largest gain from a lie or a wait in one round, plain market"
    yield exact("plain", what, plain)
    what = "largest gain from lies and absences"
    yield exact("returning", f"{what} over rounds, returning market", ours)
    over = exact("across", f"{what} over rounds, plain market", control)
    yield over.as_role("control")


def truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from in_markets(rng, full)
    terms = Settings(method="pooled", later=20, cost=2, tick=0.1)
    yield from returning_market.absences(rng, terms, 40 if full else 12)
    yield from in_one_auction(rng, full)
