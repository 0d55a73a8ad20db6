"""Checks of our own claims on the whole sale, all on simulated markets."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FOOTFALL, trained
from mapp.evidence.checks.rates import CLOSE_TO_1, ratio
from mapp.extensions.features import Effect, Informed, ridge
from mapp.extensions.signalling import KINDS, best_profit, earned, signalled
from mapp.extensions.terms import run_discounted, run_sale
from mapp.kde import KDE
from mapp.mechanism import ECDF, Outcome, Pooled, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import Valuations


@Claim(
    "later-buyers",
    "Counting the later buyers pays",
    "ours",
    "extensions/terms",
    "Told how many later buyers to expect, the seller loses less from "
    "them and the bidders together.",
    "Bayes on the beta market, with 20 bidders and a 200x200 history.",
    "holds",
)
def both_kinds(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = FOOTFALL.draw(rng, 20_000 if full else 2000)
    bids, bayes = truth.sample(rng, 20), trained(rng)

    def lost(sale: Outcome, later: int) -> Array:
        each = truth.regret(sale.group_prices).mean(axis=1)
        return np.asarray(20 * each + later * truth.regret(sale.posted_price))

    usual = run_auction(bids, bayes)
    told = {m: run_sale(bids, bayes, later=m) for m in (0, 10_000)}
    for later, wrong in (0, 10_000), (10_000, 0):
        for key, said in ("right", later), ("wrong", wrong):
            what = (
                f"regret with {later:,} later buyers, if told of {said:,}, "
                "over that if not told"
            )
            sides = lost(told[said], later), lost(usual, later)
            found = ratio(f"{key}_{later}", what, *sides, at_most=1)
            yield found if said == later else found.as_role("control")


def profit_at(truth: Valuations, prices: Array, cost: float) -> Array:
    """Return the profit from one buyer at ``(rounds, prices)`` prices."""
    return np.asarray((prices - cost) * truth.sold(prices))


@Claim(
    "delivery-cost",
    "Pricing for profit",
    "ours",
    "extensions/terms",
    "Given a cost, Bayes earns 99% of the best profit, and no method "
    "charges less than the cost.",
    "The beta market, 50 bidders, a 200x200 history and a cost of 4.",
    "holds",
)
def for_profit(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth, cost = FOOTFALL.draw(rng, 10_000 if full else 1000), 4
    bids, bayes = truth.sample(rng, 50), trained(rng)
    best = profit_at(truth, np.linspace(cost, 10, 121)[None], cost).max(axis=1)

    def share(key: str, what: str, posted: Array) -> Measurement:
        made = profit_at(truth, posted[:, None], cost)[:, 0]
        what = f"share of the best profit, {what}"
        return ratio(key, what, made, best, at_least=0.99)

    posted = run_sale(bids, bayes, cost=cost).posted_price
    yield share("share", "Bayes", posted)
    raised = np.maximum(run_auction(bids, bayes).posted_price, cost)
    what = "if the price for revenue is only raised to the cost"
    yield share("raised", what, raised).as_role("control")

    past, few = FOOTFALL.history(rng, 30, 30), bids[:200, :6]
    methods = bayes, ECDF(), KDE(1, 10), Pooled().fit(past), RDE().fit(past)
    least = min(run_sale(few, m, cost=7).group_prices.min() for m in methods)
    what = "least price of five methods, with a cost of 7"
    yield Measurement.exact("least", what, least, at_least=7)


@Claim(
    "discount",
    "A discount for bidding pays",
    "ours",
    "extensions/terms",
    "If a regular costs less to serve than a new buyer, pricing each for "
    "her own cost earns more than pricing both for the mean cost.",
    "Bayes on the beta market; 50 regulars, who bid, and 50 new buyers "
    "with like values.",
    "holds",
)
def discount(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = FOOTFALL.draw(rng, 10_000 if full else 1000)
    bids, bayes = truth.sample(rng, 50), trained(rng)
    two = run_discounted(bids, bayes, regular=0, new=4)

    def gain(key: str, regular: float, new: float) -> Measurement:
        def made(sale: Outcome) -> Array:
            first = profit_at(truth, sale.group_prices, regular).mean(axis=1)
            later = profit_at(truth, sale.posted_price[:, None], new)[:, 0]
            return np.asarray(first + later)

        one = run_sale(bids, bayes, cost=(regular + new) / 2)
        what = (
            "profit with the discount over that without, if a regular costs "
            f"{regular} and a new buyer {new}"
        )
        return ratio(key, what, made(two), made(one), at_least=1)

    yield gain("gain", 0, 4)
    yield gain("same_cost", 2, 2).as_role("control")


@Claim(
    "signalling",
    "The formula for signals",
    "ours",
    "extensions/signalling",
    "Under public and private signals, MAPP earns within 5% of what the "
    "model's closed form gives.",
    "A dataset worth 2 or 10; eCDF with 200 bidders, who learn nothing "
    "from prices.",
    "holds",
)
def signals(rng: Generator, full: bool) -> Iterator[Measurement]:
    rounds = 40_000 if full else 16_000
    for kind, accuracy in product(KINDS, [0.25, 1]):
        values = signalled(rng, kind, accuracy, rounds, 250)[0]
        posted = run_auction(values[:, :200], ECDF()).posted_price
        exact = best_profit(kind, accuracy)
        key = f"{kind.replace(' ', '_')}_{accuracy}"
        what = f"revenue over the formula's, {kind} of accuracy {accuracy}"
        yield ratio(
            key, what, earned(posted, values[:, 200:]), exact, **CLOSE_TO_1
        )
    values = signalled(rng, "public report", 1, rounds, 10)[0]
    made = earned(Pooled().fit(values).curve.best_price(), values)
    exact = best_profit("public report", 1)
    what = "the same for a public report, at one price for every dataset"
    yield ratio("fixed", what, made, exact, role="control", **CLOSE_TO_1)


class Credulous(Informed):
    """Takes a column's least-squares fit at face value."""

    def effect(self, names: tuple[str, ...]) -> Effect | None:
        if not names:
            return None
        column, spread = self.columns[names[0]], 100
        design = spread * column.codings[0].columns(column.values)
        fit = ridge(design, self.levels, self.weights)
        return Effect({names[0]: (column.codings[0], spread)}, fit)


def with_columns(
    seller: Informed, values: Array, columns: dict[str, Array]
) -> float:
    """Learn from 18 datasets, and return a column's mean gain on the rest."""
    rows = np.transpose(list(columns.values())).tolist()
    known = [dict(zip(columns, row, strict=True)) for row in rows]
    seller.fit(values[:18], known[:18])

    def revenue(names: list[str]) -> float:
        total = 0.0
        for bids, row in zip(values[18:], known[18:], strict=True):
            pooled = seller.given({name: row[name] for name in names})
            price = pooled.demand(bids[None, :0]).best_price()
            total += price[0] * np.mean(bids >= price)
        return total

    return float(np.mean([revenue([name]) for name in columns])) - revenue([])


@Claim(
    "features",
    "Features help, and noise does no harm",
    "ours",
    "extensions/features",
    "A column that tells a dataset's worth adds at least 3 points of the "
    "best revenue, and one of noise costs at most half a point.",
    "Beta values times a size; a history of 18 datasets; the pooled "
    "price, which no bid corrects.",
    "holds",
    seconds=3,
)
def informing(rng: Generator, full: bool) -> Iterator[Measurement]:
    sizes = rng.lognormal(0, 0.5, (500 if full else 100, 24))
    shapes = FOOTFALL.history(rng, sizes.size, 40).reshape(*sizes.shape, -1)
    values = sizes[..., None] * shapes
    best = np.array(
        [ECDF().demand(v[18:]).revenue.max(1).sum() for v in values]
    )

    def noise(columns: int) -> dict[str, Array]:
        return {str(i): rng.choice([*"abcdefgh"], 24) for i in range(columns)}

    gains = [
        (
            with_columns(Informed(Pooled()), past, {"size": size}),
            with_columns(Informed(Pooled()), past, noise(20)),
            with_columns(Credulous(Pooled()), past, noise(10)),
        )
        for size, past in zip(sizes, values, strict=True)
    ]
    real, idle, rash = 100 * np.transpose(gains)
    what = "points of the best revenue added by"
    yield ratio("size", f"{what} the size", real, best, at_least=3)
    yield ratio("noise", f"{what} noise", idle, best, at_least=-0.5)
    what += " noise that is taken at face value"
    yield ratio("credulous", what, rash, best, at_least=-0.5, role="control")
