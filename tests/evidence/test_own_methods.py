"""A researcher's own estimator, mechanism or policy, in each of the tools."""

import os
import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import mapp

UNIFORM = mapp.Market.from_scipy(stats.uniform(0, 1), 0, 1, "uniform")
SEEN = []


def pulled(bids, towards):
    return mapp.ECDF().demand(0.9 * bids + 0.1 * towards)


class RangeOfAllItHasSeen(mapp.Estimator):
    least, most = np.inf, 0.0

    def demand(self, bids):
        self.least = min(self.least, bids.min())
        self.most = max(self.most, bids.max())
        prices = np.linspace(self.least, self.most, 20)
        return mapp.Demand(prices, (bids[..., None] >= prices).mean(axis=1))


class OnTheClass(mapp.Estimator):
    def demand(self, bids):
        kind = type(self)
        kind.most = max(getattr(kind, "most", 0), bids.max())
        return pulled(bids, kind.most)


class InAListOnTheClass(mapp.Estimator):
    seen = []  # noqa: RUF012

    def demand(self, bids):
        self.seen.append(bids.min())
        return pulled(bids, min(self.seen))


class InAGlobal(mapp.Estimator):
    def demand(self, bids):
        SEEN.append(bids.min())
        return pulled(bids, min(SEEN))


def in_a_closure():
    least = 10

    class InAClosure(mapp.Estimator):
        def demand(self, bids):
            nonlocal least
            least = min(least, bids.min())
            return pulled(bids, least)

    return InAClosure()


@dataclass(kw_only=True)
class Peeks(mapp.Estimator):
    """Remembers one bid of the last call, in auctions of some sizes."""

    place: int = -1
    sizes: range = range(5, 1000)

    def demand(self, bids):
        if bids.shape[1] not in self.sizes:
            return pulled(bids, 5)
        before, self.last = getattr(self, "last", 5), bids[:, [self.place]]
        return pulled(bids, before)


class FloorFromTheTop(mapp.ECDF):
    """Only a very high bid moves a price, and then against its bidder."""

    top = 0.0

    def demand(self, bids):
        self.top = np.maximum(self.top, bids.max(axis=1, keepdims=True))
        return super().demand(np.maximum(bids, self.top / 2))


class ForgotTheAxis(mapp.Estimator):
    def demand(self, bids):
        return pulled(bids, bids.mean())


class ForgotKeepdims(mapp.Estimator):
    def demand(self, bids):
        return mapp.Demand(np.sort(bids.mean(axis=1)), np.ones(1))


class RandomAndLeaky(RangeOfAllItHasSeen):
    def demand(self, bids):
        noise = np.random.default_rng().uniform(0.95, 1, bids.shape)
        return super().demand(bids * noise)


class InAnObjectOnTheClass(mapp.Estimator):
    seen = SimpleNamespace(top=0.0)

    def demand(self, bids):
        self.seen.top = max(self.seen.top, bids.max())
        return pulled(bids, self.seen.top)


class JittersAndForgotTheAxis(ForgotTheAxis):
    def demand(self, bids):
        noise = np.random.default_rng().random(bids.shape)
        return super().demand(bids + 1e-9 * noise)


FAULTY = [
    JittersAndForgotTheAxis(),
    InAnObjectOnTheClass(),
    RangeOfAllItHasSeen(),
    OnTheClass(),
    InAListOnTheClass(),
    InAGlobal(),
    in_a_closure(),
    Peeks(),
    Peeks(place=7, sizes=range(20, 1000)),
    ForgotTheAxis(),
    ForgotKeepdims(),
    RandomAndLeaky(),
]


@pytest.mark.parametrize("faulty", FAULTY, ids=lambda f: type(f).__name__)
def test_the_search_finds_a_leak_and_leaves_no_trace(faulty):
    for seed in 0, 1:
        found = mapp.check_truthful(faulty, seed=seed)
        assert not found and found.value == found.witness.gain > 0
    assert SEEN == InAListOnTheClass.seen == []
    assert not hasattr(OnTheClass, "most")
    assert InAnObjectOnTheClass.seen.top == 0


def test_the_witness_can_be_replayed_by_hand():
    found = mapp.check_truthful(RangeOfAllItHasSeen(), bidders=10)
    witness = found.witness
    values = np.array(witness.bids)
    bids = values.copy()
    bids[0, witness.bidder] = witness.lie
    honest, lying = (
        mapp.run_auction(each, RangeOfAllItHasSeen(1, 10)).utility(values)
        for each in (values, bids)
    )
    assert values.shape == (1, 10)
    assert (lying - honest)[0, witness.bidder] == pytest.approx(witness.gain)
    assert f"bidder {witness.bidder}, whose value" in repr(found)


@pytest.mark.parametrize("seed", range(5))
def test_a_bid_that_raises_its_own_price_gives_a_lie_away(seed):
    assert not mapp.check_truthful(
        FloorFromTheTop(), bidders=[2, 4], seed=seed
    )


def test_the_caller_chooses_the_sizes():
    late = Peeks(sizes=range(150, 1000))
    assert mapp.check_truthful(late, bidders=[4, 10])
    assert not mapp.check_truthful(late, bidders=300)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: np.random.default_rng().random(),
        lambda: np.random.random(),  # noqa: NPY002
        lambda: random.random(),
        lambda rng=np.random.default_rng(0): rng.random(),  # noqa: B008
        lambda: os.urandom(1)[0] / 256,
    ],
    ids=["unseeded", "legacy", "random", "shared", "from the system"],
)
def test_an_honest_estimator_may_draw_lots(draw):
    class Jitters(mapp.Estimator):
        def demand(self, bids):
            return pulled(bids, 10 * draw())

    assert mapp.check_truthful(Jitters(), bidders=[2, 5])


class Draws:
    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)


class Noisy(Draws):
    """How many numbers it draws depends on the bids, as a Poisson's do."""

    def demand(self, bids):
        return mapp.ECDF().demand(self.rng.poisson(5 * bids) / 5)


class Lottery(Draws):
    """Bidding b wins with chance b/10 at the price b/2: truthful in mean."""

    def run(self, bids):
        capped = np.minimum(bids, 10)
        wins = self.rng.random(bids.shape) < capped / 10
        return mapp.Outcome.of(bids, capped / 2, 1e9, wins)


class SometimesPayYourBid(Draws):
    def run(self, bids):
        now = (self.rng.random((len(bids), 1)) < 0.2) & (bids >= 4)
        return mapp.Outcome.of(bids, np.where(now, bids, 4), 1e9)


@pytest.mark.parametrize("seed", range(2))
def test_a_seller_with_a_generator_of_its_own_is_judged_on_average(seed):
    assert mapp.check_truthful(Noisy(seed), bidders=2, seed=seed)
    assert mapp.check_truthful(Lottery(seed), bidders=2, seed=seed)
    cheat = SometimesPayYourBid(seed)
    witness = mapp.check_truthful(cheat, bidders=25, seed=seed).witness
    saved = witness.bids[0][witness.bidder] - max(witness.lie, 4)
    assert witness.gain == pytest.approx(0.2 * saved, rel=0.25)


@pytest.mark.parametrize("histories", [1, 40])
def test_each_experiment_has_luck_of_its_own(histories):
    class PicksOnce(Draws):
        price = None

        def sell(self, bids):
            self.price = self.price or self.rng.random()
            return mapp.Outcome.of(bids, self.price, self.price)

    sizes = {"experiments": 40, "histories": histories, "rounds": 2}
    (cell,), (again,) = (
        mapp.experiment(UNIFORM, 2, PicksOnce(), **sizes).cells for _ in "ab"
    )
    assert np.array_equal(cell.regrets, again.regrets)
    assert len(set(cell.regrets.round(9))) == 40
    assert abs(cell.mean_regret - 1 / 12) < 0.04  # E(p - 1/2)², ± 0.012


def test_ordinary_ways_of_writing_a_class():
    @dataclass(slots=True)
    class Slotted:
        def demand(self, bids):
            return mapp.Demand([3, 5, 7], [0.9, 0.6, 0.1])

        def posterior(self, bids):
            return bids.mean(), bids.std()

    assert mapp.check_truthful(Slotted(), bidders=2)
    (sold,) = mapp.price([4, 6], method=Slotted(), later=10)
    assert sold.posted_price == 5
    keeps_a_module = Draws()
    keeps_a_module.run, keeps_a_module.np = print, np
    with pytest.raises(mapp.InputError, match="Draws cannot be copied"):
        mapp.check_truthful(keeps_a_module)
    with pytest.raises(mapp.InputError, match="keepdims"):
        mapp.Outcome.of(np.eye(3), np.ones(3), np.ones(3))


@pytest.mark.parametrize(
    "make",
    [
        np.random.default_rng,
        random.Random,
        lambda seed: np.random.RandomState(np.random.PCG64(seed)),
    ],
)
def test_the_seed_reaches_a_sellers_own_generator(make):
    class Picks:
        def run(self, bids):
            return Posts(self.rng.random()).run(bids)

    seller, sizes = Picks(), {"experiments": 1, "rounds": 1}
    seller.rng = make(0)
    first, again, other = (
        mapp.experiment(UNIFORM, 2, seller, seed=s, **sizes).cells[0].regrets
        for s in (0, 0, 1)
    )
    assert first == again != other


def test_a_short_season_is_told_how_to_be_searched():
    log, unset = [], object()

    class Season:
        def sell(self, bids, *, price=unset):
            log.append(bids)
            price = range(50)[len(log)] if price is unset else price
            return mapp.Outcome.of(bids, price, price)

    with pytest.raises(mapp.InputError, match=r"Season failed.*after="):
        mapp.check_truthful(Season(), bidders=2)
    assert mapp.check_truthful(Season(), bidders=2, after=[0, 40])
    assert not log


def test_a_policy_is_searched_late_in_its_life():
    def late():
        return mapp.OnlineMAPP(10_000, learner=RangeOfAllItHasSeen())

    assert mapp.check_truthful(late(), bidders=4, after=[0, 99])
    assert not mapp.check_truthful(late(), bidders=4)


class Gives:
    """Not an Estimator, but it has the method."""

    def __init__(self, prices, sold):
        self.curve = mapp.Demand(np.array(prices), np.array(sold))

    def demand(self, bids):
        return self.curve


TOOLS = {
    "price": lambda own: mapp.price([3, 4, 5], [[1, 2], [3, 4]], method=own),
    "run_auction": lambda own: mapp.run_auction([3, 4, 5], own),
    "online": lambda own: mapp.OnlineMAPP(cold=own).sell([3, 4, 5]),
    "check_truthful": lambda own: mapp.check_truthful(own, bidders=3),
    "measure_rate": lambda own: mapp.measure_rate(own, rounds=2),
    "experiment": lambda own: mapp.experiment("beta", 4, own, rounds=5),
}


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize(
    ("prices", "sold", "fault"),
    [
        ([2, 4], [1, np.nan], "NaN"),
        ([2, 4], [0.2, 0.9], "rises"),
        ([2, 4], [3, 1], "from 0 to 1"),
        ([-2, 4], [1, 0.1], "negative price"),
        ([2, 4, 6], [1, 0.5], "wrong shape"),
        ([[[2, 4]]], [1, 0.5], "wrong shape"),
    ],
)
def test_a_faulty_curve_is_named_with_its_class(tool, prices, sold, fault):
    with pytest.raises(mapp.InputError, match=f"{fault}.*Gives.demand"):
        TOOLS[tool](Gives(prices, sold))


@pytest.mark.parametrize("tool", TOOLS)
def test_an_estimator_is_known_by_its_methods(tool):
    assert TOOLS[tool](Gives([2, 4], [1, 0.75])) is not None


def test_a_fit_that_returns_nothing_is_named():
    class Forgetful(mapp.ECDF):
        def fit(self, history):
            pass

    for tool in "price", "check_truthful":
        with pytest.raises(mapp.InputError, match=r"Forgetful\.fit returns"):
            TOOLS[tool](Forgetful())
    with pytest.warns(mapp.InputWarning, match=r"Forgetful\.fit returns"):
        assert TOOLS["experiment"](Forgetful()).cells


class Posts:
    """Sells at one price, to bidders and to later buyers."""

    def __init__(self, price, posted=None):
        self.price, self.posted = price, price if posted is None else posted

    def run(self, bids):
        return mapp.Outcome.of(bids, self.price, self.posted)


class PayYourBid:
    def run(self, bids):
        return mapp.Outcome.of(bids, bids, bids.max(axis=1))


class Counts:
    """Posts 1/4, and 1/2 once it has been told of three rounds."""

    def __init__(self):
        self.bought = []

    def sell(self, bids):
        assert bids.shape[0] == 1
        price = 0.5 if len(self.bought) >= 3 else 0.25
        return mapp.Outcome.of(bids, price, price)

    def observe(self, bought):
        self.bought.append(bought.mean())
        if len(bought) == 4000:
            expected = 0.5 if len(self.bought) > 3 else 0.75
            assert bought.mean() == pytest.approx(expected, abs=0.05)


def test_a_mechanisms_regret_is_the_closed_form():
    # On [0, 1] the regret of p is (p - 1/2)².
    (cell,) = mapp.experiment(UNIFORM, 3, Posts(0.2, 0.6), rounds=5).cells
    assert (cell.mean_regret, cell.auction_regret) == pytest.approx(
        (0.01, 0.09)
    )


@pytest.mark.parametrize("bidders", [2, 4000])
def test_a_policy_starts_afresh_in_each_experiment_and_sees_what_sold(bidders):
    policy, sizes = Counts(), {"experiments": 3, "histories": 1, "rounds": 100}
    (cell,) = mapp.experiment(UNIFORM, bidders, policy, **sizes).cells
    assert np.allclose(cell.regrets, 3 / 16 / 100)
    assert not policy.bought


def test_a_policys_rate_in_the_rounds_is_the_closed_form():
    rate = mapp.measure_rate(Counts(), UNIFORM, 2, rounds=[4, 40])
    assert rate.value == pytest.approx(-1)


def test_mapp_and_algorithm_1_go_through_the_same_interfaces():
    methods = {
        "rde": "rde",
        "mechanism": mapp.MAPP(mapp.RDE()),
        "kde": "kde",
        "explores": mapp.OnlineMAPP(horizon=50**2),
        "exploits": mapp.OnlineMAPP(horizon=50),
    }
    cells = mapp.experiment("beta", 8, methods, experiments=2, rounds=50).cells
    rde, mechanism, kde, explores, exploits = (c.regrets for c in cells)
    assert np.allclose(rde, mechanism) and np.allclose(kde, explores)
    assert not np.allclose(kde, exploits)


@pytest.mark.parametrize(
    "seller",
    [Posts(4), Counts(), mapp.MAPP(mapp.KDE(), 3), mapp.OnlineMAPP(100)],
    ids=lambda seller: type(seller).__name__,
)
def test_truthful_mechanisms_and_policies_pass(seller):
    assert mapp.check_truthful(seller, bidders=[2, 5])


def test_untruthful_mechanisms_and_policies_do_not():
    class Sours(Counts):
        def sell(self, bids):
            return (PayYourBid() if self.bought else Posts(4)).run(bids)

    for seller in PayYourBid(), Posts(4, posted=3), Sours():
        assert not mapp.check_truthful(seller, bidders=3)


@pytest.mark.parametrize(
    ("outcome", "fault"),
    [
        (lambda bids: None, "no auction_prices"),
        (lambda bids: mapp.Outcome.of(bids, -1, 2), "negative"),
        (lambda bids: mapp.Outcome.of(bids, 1, np.nan), "not finite"),
        (lambda bids: mapp.Outcome.of(bids[:, 1:], 1, 1), "wrong shape"),
    ],
)
def test_a_faulty_outcome_is_named_with_its_class(outcome, fault):
    class Mine:
        def run(self, bids):
            return outcome(bids)

    for tool in "check_truthful", "measure_rate", "experiment":
        with pytest.raises(mapp.InputError, match=f"Mine.run gave.*{fault}"):
            TOOLS[tool](Mine())


class MeanBid(mapp.Estimator):
    """Truthful, and converges to the wrong price."""

    def demand(self, bids):
        return mapp.Demand(bids.mean(axis=1, keepdims=True), np.ones(1))


class NotANumber(mapp.Estimator):
    def demand(self, bids):
        return mapp.Demand(np.full((len(bids), 1), np.nan), np.ones(1))


def test_the_search_leaves_the_users_estimator_unfitted():
    pooled = mapp.Pooled()
    market = mapp.Market.from_sample([0, 5e6, 7e6])
    assert mapp.check_truthful(pooled, market, groups=3)
    assert not hasattr(pooled, "curve")


def test_a_rate_is_that_of_the_theory():
    """On the uniform market, ten elevenths of the mean bid is the best price.

    The larger of two such prices is out by a normal of variance 2σ²/n.
    """

    class Unbiased(MeanBid):
        def demand(self, bids):
            return super().demand(bids * 10 / 11)

    uniform = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10)
    rate = mapp.measure_rate(Unbiased(), uniform, (20, 200, 2000))
    assert rate.low < -1 < rate.high < -0.9
    expected = 2 * 6.75 * (10 / 11) ** 2 / 9 / np.array(rate.curve.sizes)
    assert np.allclose(rate.curve.values, expected, rtol=0.15)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mapp.check_truthful(mapp.KDE), "instance"),
        (lambda: mapp.check_truthful(mapp.KDE(), "gamma"), "unknown market"),
        (lambda: mapp.check_truthful(mapp.KDE(), groups=1), "groups"),
        (lambda: mapp.check_truthful(NotANumber()), "finite"),
        (lambda: mapp.measure_rate("kde"), "instance"),
        (lambda: mapp.measure_rate(mapp.KDE(), bidders=[9, 9]), "two numbers"),
        (lambda: mapp.measure_rate(mapp.KDE(), bidders=50), "two numbers"),
        (lambda: mapp.measure_rate(mapp.KDE(), bidders=[1, 9]), "bidders"),
        (lambda: mapp.measure_rate(mapp.KDE(), rounds=0), "rounds"),
        (lambda: mapp.measure_rate(mapp.KDE(), seed=-1), "seed"),
        (lambda: mapp.measure_rate(mapp.KDE(), history_size="9"), "size"),
        (lambda: mapp.measure_rate(NotANumber(), bidders=[4, 8]), "finite"),
        (
            lambda: mapp.measure_rate(
                mapp.ECDF(), mapp.Market.from_sample([1, 9]), [200, 400]
            ),
            "lost nothing",
        ),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(mapp.InputError, match=cause):
        call()


class Yesterday:
    """Charges four fifths of one bid from ``lag`` rounds ago."""

    def __init__(self, pick, lag=1):
        self.pick, self.prices = pick, [3.0] * lag

    def sell(self, bids):
        self.prices.append(0.8 * self.pick(bids[0]))
        price = self.prices.pop(0)
        return mapp.Outcome.of(bids, price, price)


class YesterdaysOthers:
    """Each of two groups pays the other's mean bid of yesterday."""

    means = (3.0, 3.0)

    def sell(self, bids):
        prices = np.resize(self.means, bids.shape)
        self.means = bids[0, 1::2].mean(), bids[0, ::2].mean()
        return mapp.Outcome.of(bids, prices, prices.max())


@pytest.mark.parametrize("pick", [lambda bids: bids[0], np.mean, np.max])
def test_a_lie_that_pays_tomorrow_is_found_on_request(pick):
    size = {"bidders": 10, "after": 0}
    today = mapp.check_truthful(Yesterday(pick), **size)
    assert today.passes and "later rounds were not checked" in repr(today)
    found = mapp.check_truthful(Yesterday(pick), later_rounds=1, **size)
    assert not found.passes and "over 1 more" in repr(found)
    witness, utilities = found.witness, []
    values = np.array(witness.bids)
    for bid in values[0, witness.bidder], witness.lie:
        bids, policy = values.copy(), Yesterday(pick)
        bids[0, witness.bidder] = bid
        sales = [policy.sell(row[None]) for row in bids]
        each = map(mapp.Outcome.utility, sales, values)
        utilities.append(sum(each)[0, witness.bidder])
    assert utilities[1] - utilities[0] == pytest.approx(found.value)


def test_the_search_across_rounds_goes_as_far_as_it_is_asked():
    size, slow = {"bidders": 4, "after": 0}, Yesterday(np.mean, lag=3)
    assert mapp.check_truthful(slow, later_rounds=2, **size).passes
    assert not mapp.check_truthful(slow, later_rounds=3, **size).passes
    assert mapp.check_truthful(YesterdaysOthers(), later_rounds=3, **size)
    assert not mapp.check_truthful(mapp.OnlineMAPP(), later_rounds=3, **size)
