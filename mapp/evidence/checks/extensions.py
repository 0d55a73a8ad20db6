"""Checks of our own claims on the whole sale, all on simulated markets."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.evidence.checks import rates, terms_incentives
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.plan_advice import BUYERS, follow
from mapp.extensions.features import Effect, Informed, ridge
from mapp.extensions.invitations import per_buyer
from mapp.extensions.signalling import KINDS, best_profit, earned, signalled
from mapp.extensions.terms import run_discounted, run_sale
from mapp.kde import KDE
from mapp.mechanism import ECDF, Outcome, Pooled, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS, Valuations

FOOTFALL = MARKETS["beta"]
CLOSE: dict[str, Any] = {"at_least": 0.95, "at_most": 1.05}


def ratio(
    key: str, what: str, top: Array, bottom: Array, **rule: Any
) -> Measurement:
    """Return a ratio of means, from independent pairs."""
    value = float(top.mean() / bottom.mean())
    error = stats.sem(top - value * bottom) / bottom.mean()
    reach = float(stats.t.isf((1 - rates.LEVEL) / 2, len(top) - 1) * error)
    return Measurement(key, what, value, value - reach, value + reach, **rule)


def trained(rng: Generator) -> Bayes:
    return Bayes(1, 10).fit(FOOTFALL.history(rng, 200, 200))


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
            found = ratio(
                f"{key}_{later}",
                f"regret with {later:,} later buyers, if told of {said:,}, "
                "over that if not told",
                lost(told[said], later),
                lost(usual, later),
                at_most=1,
            )
            yield found if said == later else found.as_role("control")


def profit_at(truth: Valuations, prices: Array, cost: float) -> Array:
    """Return the profit from one buyer at ``(rounds, prices)`` prices."""
    return np.asarray((prices - cost) * truth.sold(prices))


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


def forecast(rng: Generator, full: bool) -> Iterator[Measurement]:
    # So many rounds that the history's own luck is under 1%.
    history = FOOTFALL.history(rng, 1200, 25)
    fresh = FOOTFALL.history(rng, 12_000 if full else 2000, BUYERS)
    trial = follow(history, np.vstack([fresh, 0.8 * fresh]))
    same, fallen = np.split(trial.earned, 2)
    hoped = np.full(len(fresh), trial.advice.profit)
    what = "the forecast over what the advice earned"
    yield ratio("ratio", what, hoped, same, **CLOSE)
    what += ", after values fell by a fifth"
    yield ratio("fallen", what, hoped, fallen, role="control", **CLOSE)


def square_root(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Find the best number by trying each, for ever more buyers."""
    replicates, rounds = 32, 300 if full else 75
    truth = FOOTFALL.draw(rng, replicates * rounds)
    numbers, buyers = 2 ** np.arange(3, 10), 1000 * 2 ** np.arange(6)
    bids, fine = truth.sample(rng, numbers[-1]), np.geomspace(8, 512, 800)

    def slope(key: str, name: str, estimator: Any) -> Measurement:
        # Nearly all of so many buyers come later, whatever their number.
        each = (
            per_buyer(truth, bids[:, :n], estimator, 10**6) for n in numbers
        )
        lost = truth.best_revenue - np.array(list(each))
        means = lost.reshape(len(numbers), replicates, -1).mean(axis=2)
        logs = np.log(means[:, rates.resamples(replicates)].mean(axis=2))
        curves = np.polyfit(np.log(numbers), logs, 2)
        regret = np.exp(np.vander(np.log(fine), 3) @ curves).T
        best = [fine[np.argmin(n * regret + fine, axis=1)] for n in buyers]
        slopes = np.polyfit(np.log(buyers), np.log(best), 1)[0].round(9)
        value, low, high = map(float, rates.interval(slopes, replicates))
        what = f"slope of the best number on the buyers, {name}"
        return Measurement(key, what, value, low, high, 0.6, 0.4)

    yield slope("slope", "Bayes", trained(rng))
    pooled = Pooled().fit(bids[:20, :5])
    name = "the pooled price, which no bid improves"
    yield slope("pooled", name, pooled).as_role("control")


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
            total += earned(price, bids[None])[0]
        return total

    return float(np.mean([revenue([name]) for name in columns])) - revenue([])


def informing(rng: Generator, full: bool) -> Iterator[Measurement]:
    sizes = rng.lognormal(0, 0.5, (500 if full else 100, 24))
    shapes = FOOTFALL.history(rng, sizes.size, 40).reshape(*sizes.shape, -1)
    values = sizes[..., None] * shapes
    best = np.array(
        [ECDF().demand(v[18:]).revenue.max(1).sum() for v in values]
    )

    def noise(columns: int) -> dict[str, Array]:
        return {str(i): rng.choice([*"abcdefgh"], 24) for i in range(columns)}

    gains = 100 * np.array(
        [
            [
                with_columns(Informed(Pooled()), past, {"size": size}),
                with_columns(Informed(Pooled()), past, noise(20)),
                with_columns(Credulous(Pooled()), past, noise(10)),
            ]
            for size, past in zip(sizes, values, strict=True)
        ]
    )
    what = "points of the best revenue added by"
    yield ratio("size", f"{what} the size", gains[:, 0], best, at_least=3)
    what += " noise"
    yield ratio("noise", what, gains[:, 1], best, at_least=-0.5)
    what += " that is taken at face value"
    credulous = ratio("credulous", what, gains[:, 2], best, at_least=-0.5)
    yield credulous.as_role("control")


def signals(rng: Generator, full: bool) -> Iterator[Measurement]:
    rounds = 40_000 if full else 16_000
    for kind, accuracy in product(KINDS, [0.25, 1]):
        values = signalled(rng, kind, accuracy, rounds, 250)[0]
        posted = run_auction(values[:, :200], ECDF()).posted_price
        exact = np.full(rounds, best_profit(kind, accuracy))
        key = f"{kind.replace(' ', '_')}_{accuracy}"
        what = f"revenue over the formula's, {kind} of accuracy {accuracy}"
        yield ratio(key, what, earned(posted, values[:, 200:]), exact, **CLOSE)
    values = signalled(rng, "public report", 1, rounds, 10)[0]
    made = earned(Pooled().fit(values).curve.best_price(), values)
    exact = np.full(rounds, best_profit("public report", 1))
    what = "the same for a public report, at one price for every dataset"
    yield ratio("fixed", what, made, exact, role="control", **CLOSE)


CLAIMS = [
    Claim(
        "sale-truthful",
        "Truthful for the whole sale",
        "ours",
        "extensions/terms",
        "No lie or wait pays when the seller expects later buyers, has a "
        "cost, gives bidders a discount or uses features.",
        "One round in a plain market, where to wait is to bid and lose; and "
        "several in a market for returning buyers, where she may also stay "
        "away. The features are fixed before anybody bids.",
        "holds",
        terms_incentives.truthful,
    ),
    Claim(
        "later-buyers",
        "Counting the later buyers pays",
        "ours",
        "extensions/terms",
        "Told how many later buyers to expect, the seller loses less from "
        "them and the bidders together.",
        "Bayes on the beta market, with 20 bidders and a 200x200 history.",
        "holds",
        both_kinds,
    ),
    Claim(
        "delivery-cost",
        "Pricing for profit",
        "ours",
        "extensions/terms",
        "Given a cost, Bayes earns 99% of the best profit, and no method "
        "charges less than the cost.",
        "The beta market, 50 bidders, a 200x200 history and a cost of 4.",
        "holds",
        for_profit,
    ),
    Claim(
        "discount",
        "A discount for bidding pays",
        "ours",
        "extensions/terms",
        "If a regular costs less to serve than a new buyer, pricing each for "
        "her own cost earns more than pricing both for the mean cost.",
        "Bayes on the beta market; 50 regulars, who bid, and 50 new buyers "
        "with like values.",
        "holds",
        discount,
    ),
    Claim(
        "plan-forecast",
        "The plan's forecast comes true",
        "ours",
        "extensions/invitations",
        "A plan's forecast is within 5% of what its advice earns.",
        "The beta market, with 300 buyers and a 1200x25 history.",
        "holds",
        forecast,
    ),
    Claim(
        "square-root",
        "Invite about the square root",
        "ours",
        "extensions/invitations",
        "The best number to invite grows like the square root of the number "
        "of buyers: its power is within 0.1 of a half.",
        "Bayes on the beta market, 1,000 to 32,000 buyers, and invitations "
        "at 1 each.",
        "holds",
        square_root,
    ),
    Claim(
        "features",
        "Features help, and noise does no harm",
        "ours",
        "extensions/features",
        "A column that tells a dataset's worth adds at least 3 points of the "
        "best revenue, and one of noise costs at most half a point.",
        "Beta values times a size; a history of 18 datasets; the pooled "
        "price, which no bid corrects.",
        "holds",
        informing,
    ),
    Claim(
        "signalling",
        "The formula for signals",
        "ours",
        "extensions/signalling",
        "Under public and private signals, MAPP earns within 5% of what the "
        "model's closed form gives.",
        "A dataset worth 2 or 10; eCDF with 200 bidders, who learn nothing "
        "from prices.",
        "holds",
        signals,
    ),
]
