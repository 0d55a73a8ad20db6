"""Every combination of options keeps the promise of truthfulness."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapp
from mapp.extensions import returning
from mapp.mechanism import Bids, Seller, sell
from mapp.methods import METHODS
from mapp.reading.table import Round, Table, Tally
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.settings import Settings
from mapp.validation.estimators import fitted

pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")

NAMES = tuple("abcde")
OPTIONS = [
    {"low": 2, "high": 60},
    {"tick": 0.25},
    {"cost": 3},
    {"later": 40},
    {"features": ("size",)},
]
LIES = [None, 0, 0.5, 2, 1000]  # multiples of her value; None stays away


class Mean:
    """A reader's estimator, which subclasses nothing."""

    past = (9.0,)

    def fit(self, history):
        self.past = np.concatenate(history)
        return self

    def demand(self, bids):
        past = np.tile(self.past, (len(bids), 1))
        top = 2 * np.hstack([past, bids]).mean(axis=1, keepdims=True)
        sold = np.linspace(1, 0, 9)
        return mapp.Demand(top * (1 - sold), sold, smooth=True)


EVERY = {name: name for name in METHODS} | {
    "own": Mean(),
    "snapped": mapp.Snapped(Mean()),
}


@pytest.fixture(scope="module", autouse=True)
def each_history_is_fitted_once():
    fits = {}

    def remembered(estimator, history):
        what = type(estimator), estimator.low, estimator.high
        key = *what, *(bids.tobytes() for bids in history)
        if key not in fits:
            fits[key] = fitted(estimator, history)
        return fits[key]

    with pytest.MonkeyPatch.context() as patch:
        for module in "selling.pricer", "extensions.features":
            patch.setattr(f"mapp.{module}.fitted", remembered)
        yield


def market(seed, segments=False, answers=False):
    """Four past rounds and today's, in which size and segment matter."""
    rng, rounds = np.random.default_rng(seed), []
    for week, size in enumerate([1, 2, 4, 8, 3]):
        bids = size * rng.lognormal(1, 0.2, 5) * [1, 1, 6, 6, 1]
        kinds = ("low", "low", "high", "high", "") * segments
        said = (Tally("low", 9 * size, 9, 1), Tally("high", size, 1, 9))
        known = {"features": {"size": size}, "answers": said * answers}
        sold = Round(str(week), NAMES, bids.round(2), segments=kinds, **known)
        rounds.append(sold)
    return rounds


def changed(sold, her, multiple):
    # Her bid moved the posted price, and so what the visitors answered.
    answers = tuple(t._replace(yes=t.no, no=t.yes) for t in sold.answers)
    sold = sold if multiple == 1 else replace(sold, answers=answers)
    if multiple is not None:
        factors = np.where(np.arange(5) == her, multiple, 1)
        return replace(sold, bids=sold.bids * factors)
    names, kinds = (t[:her] + t[her + 1 :] for t in (NAMES, sold.segments))
    bids = np.delete(sold.bids, her)
    return replace(sold, bidders=names, bids=bids, segments=kinds)


def check(rounds, terms, rules, her, lies):
    def auction(rounds):
        past = Table("past", tuple(rounds[:-1]))
        return price_table(Table("bids", (rounds[-1],)), past, terms, rules)[0]

    if not rules.secret:  # A plain market's promise is for one round's bids.
        lies = [1, 1, 1, 1, lies[-1] or 0]
    price = auction(rounds).prices[her]
    lied = auction([*map(changed, rounds, [her] * 5, lies)])

    if lies[-1] is not None:
        assert lied.prices[her] == price
    segment = rounds[-1].segments and rounds[-1].segments[her]
    assert lied.posted_prices.get(segment, lied.posted_price) >= price
    every = np.r_[lied.prices, lied.posted_price, *lied.posted_prices.values()]
    assert every.max() == lied.posted_price <= (terms.high or np.inf)
    assert every.min() >= max(terms.low or 0, terms.cost or 0)
    assert not (terms.tick and np.any(every % terms.tick))


def terms_of(method, chosen, **more):
    for option, on in zip(OPTIONS, chosen, strict=True):
        more |= option if on else {}
    return Settings(method=EVERY[method], **more)


@pytest.mark.parametrize("method", EVERY)
def test_every_combination_keeps_the_promise(method):
    rng, rounds = np.random.default_rng(0), market(0)
    for *chosen, secret in product(*[(0, 1)] * len(OPTIONS), (None, b"s")):
        lies = [*LIES[:4], LIES[rng.integers(5)]]
        rules = MarketRules(secret, 2)
        check(rounds, terms_of(method, chosen), rules, 2, lies)


@settings(max_examples=30)
@given(
    st.sampled_from([name for name in EVERY if name != "myersonnet"]),
    st.tuples(*[st.booleans()] * len(OPTIONS)),
    st.builds(market, st.integers(0, 99), st.booleans(), st.booleans()),
    st.builds(
        MarketRules,
        st.none() | st.binary(min_size=1),
        st.sampled_from([None, 2, 3, 20]),
    ),
    st.integers(0, 4),
    st.permutations(LIES),
)
def test_so_do_segments_answers_and_any_standing_groups(
    method, chosen, rounds, rules, her, lies
):
    segment = "kind" if rounds[0].segments else None
    check(rounds, terms_of(method, chosen, segment=segment), rules, her, lies)


@pytest.mark.parametrize("groups", [None, 3, 20])
@pytest.mark.parametrize("others", [127, *range(126, 210, 3)])
def test_a_crowd_has_her_price_ready_whether_or_not_she_comes(others, groups):
    # The number of bids outside her fold passes the one at which it merges.
    rng = np.random.default_rng(others)
    numbers = rng.choice(10**6, others + 1, replace=False)
    past, today = (Bids(rng.random((1, others + 1)), numbers) for _ in "ab")

    def learn(shown):
        return Seller(Mean().fit(shown.amounts))

    def sold(today, past):
        today, regulars = returning.regulars_of(today, past, learn, groups)
        return sell(today, learn(past), regulars)

    price, rest = sold(today, past).auction_prices[0, 0], numbers != numbers[0]
    lie = replace(today, amounts=today.amounts * rest)
    assert sold(lie, past.where(rest)).auction_prices[0, 0] == price
    assert price in sold(today.where(rest), past).group_prices


def test_a_crowded_round_takes_few_estimates_and_keeps_its_groups():
    seen = []

    class Counted(Mean):
        def demand(self, bids):
            seen.append(bids.shape[1])
            return super().demand(bids)

    bids = np.random.default_rng(0).uniform(1, 10, 1000)
    table = Table("bids", (Round("d", tuple(map(str, range(1000))), bids),))
    terms, rules = Settings(method=Counted()), MarketRules(b"s")
    (sold,) = price_table(table, None, terms, rules)
    assert len(seen) <= 2 * returning.FOLDS and min(seen) > 800
    assert sorted(sold.groups) == list(range(1000))


@pytest.mark.parametrize("history", [None, [[4, 7, 5], [6, 3, 9]]])
def test_the_reported_method_gives_the_same_prices(history):
    bids = [4.4, 4.9, 6.3, 7, 84, 5, 5.5, 6, 6.6, 4]
    (auto,) = mapp.price(bids, history)
    (named,) = mapp.price(bids, history, method=auto.method)
    assert named.to_dict() == auto.to_dict()
    run = mapp.experiment("beta", 4, auto.method, experiments=2, rounds=5)
    assert run.cells[0].method == auto.method


def test_a_cost_marks_down_the_margin():
    class Straight(mapp.Estimator):
        def demand(self, bids):
            prices = np.linspace(0, 10, 1001)
            return mapp.Demand(prices, 1 - prices / 10, smooth=True)

        def markdown(self, bids, groups):
            return 0.5

    # (p - 4)^0.5 (10 - p) is greatest where 10 - p = 2 (p - 4).
    sale = mapp.price([1, 2], method=Straight(), cost=4)
    assert sale.posted_price == pytest.approx(6, abs=0.011)
