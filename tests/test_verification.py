"""The ledger's instruments, tried on things whose answers are known."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate, stats

import mapp
from mapp.verification import rates, study, theorems
from mapp.verification.binned import Binned
from mapp.verification.findings import Measurement, judge
from mapp.verification.markets import KINKED, REGULAR, RIPPLED

SIZES = np.array([50.0, 500, 5000])


def measured(role, low, high):
    return Measurement("x", "x", (low + high) / 2, low, high, 1, role=role)


GOOD, UNSURE, BAD = (0.8, 1.0), (0.8, 1.1), (1.1, 1.2)


@pytest.mark.parametrize(
    ("found", "verdict"),
    [
        ([("stated", GOOD), ("context", BAD)], "holds"),
        ([("stated", GOOD), ("stated", BAD)], "fails"),
        ([("stated", GOOD), ("stated", UNSURE)], "not testable"),
        ([("stated", BAD), ("condition", GOOD)], "holds with conditions"),
        ([("stated", BAD), ("condition", BAD)], "fails"),
        ([("stated", BAD), ("condition", UNSURE)], "not testable"),
        ([("stated", GOOD), ("grid", BAD)], "not testable"),
        ([("stated", (np.nan, np.nan))], "not testable"),
        ([("context", GOOD)], "not testable"),
    ],
)
def test_verdicts_follow_from_whole_intervals(found, verdict):
    assert judge(measured(role, *ends) for role, ends in found) == verdict


def test_a_lower_limit_is_judged_from_the_other_side():
    outcomes = [
        Measurement("x", "x", low, low, high, at_least=1).outcome
        for low, high in [(1, 2), (0.9, 2), (0.5, 0.9)]
    ]
    assert outcomes == ["passes", "is undecided", "is rejected"]


def planted(rng, power, draws=50):
    """Regrets of a known rate, with luck that each replicate shares."""
    samples = [
        n**power * rng.gamma(30, size=(16, 1)) * rng.chisquare(1, (16, draws))
        for n in SIZES
    ]
    return rates.Series(SIZES, samples)


def test_the_interval_covers_a_planted_slope_and_is_no_wider_than_needed():
    rng = np.random.default_rng(0)
    fits = [planted(rng, -0.7).slope("x", "x") for _ in range(300)]
    misses = sum(not fit.low < -0.7 < fit.high for fit in fits)
    assert misses <= stats.binom.ppf(0.999, 300, 0.01)
    reach = np.mean([fit.high - fit.value for fit in fits])
    assert reach < 3.4 * np.std([fit.value for fit in fits])


def test_the_tail_is_the_pooled_quantile_of_each_resample():
    sample = np.random.default_rng(0).chisquare(1, (16, 500))
    picks = rates.resamples(16)[:20]
    for size in 10, 500, 8000:
        expected = [
            np.quantile(sample[row], 1 - 1 / size, method="hazen")
            for row in picks
        ]
        assert np.allclose(rates.tail(sample, size, picks), expected)


@pytest.mark.parametrize(
    ("power", "outcome"), [(-0.9, "passes"), (-0.3, "is rejected")]
)
def test_both_rules_tell_a_fast_rate_from_a_slow_one(power, outcome):
    series = planted(np.random.default_rng(0), power, draws=5000)
    found = theorems.both_rates("", "", series, theorems.kde_bound)
    assert [each.outcome for each in found] == [outcome, outcome]
    # n^(-2/3) log n, from 50 to 5,000.
    allowed = -2 / 3 + np.log(np.log(5000) / np.log(50)) / np.log(100)
    assert found[0].at_most == pytest.approx(allowed)


def test_luck_among_many_tied_cells_rejects_nothing():
    rng = np.random.default_rng(0)
    ties = [rng.gamma(100, size=(2, 24, 4, 4)) for _ in range(100)]
    outcomes = [study.worst("x", "x", [pair]).outcome for pair in ties]
    assert outcomes.count("is undecided") >= 97
    top, bottom = ties[0]
    assert study.worst("x", "x", [(top / 2, bottom)]).passes
    top = top / 2
    top[:, 3, 1] *= 3
    assert study.worst("x", "x", [(top, bottom)]).rejected


@pytest.mark.parametrize("market", [KINKED, RIPPLED], ids=lambda m: m.name)
def test_the_test_markets_have_positive_densities_that_fit_their_cdfs(market):
    truth = market.draw(np.random.default_rng(0), 50)
    values = np.linspace(1, 10, 1801)
    density = truth.density(values[None])
    below = integrate.cumulative_trapezoid(density, values, initial=0)
    assert density.min() > 0
    assert np.allclose(truth.sold(values[None]), 1 - below, atol=1e-5)
    assert truth.regret(values[None]).min() > -1e-12
    if market is KINKED:
        assert np.allclose(truth.best_price, 5)


def test_binned_auctions_lose_what_auctions_of_single_bids_do():
    rng, market = np.random.default_rng(0), Binned(REGULAR, 64)
    binned = market.regrets(rng, market.kde(), 100, 10_000)
    truth = REGULAR.draw(rng, 10_000)
    kde = mapp.KDE(1, 10, bandwidth="theorem", scale="linear")
    prices = mapp.run_auction(truth.sample(rng, 100), kde).posted_price
    assert stats.ks_2samp(binned, truth.regret(prices)).pvalue > 1e-3


@pytest.mark.parametrize("method", ["kde", "rde"])
def test_a_grid_four_times_finer_leaves_the_smallest_regret_alone(method):
    """The same bids on both grids, so this sees the binning's error too."""
    rng, n = np.random.default_rng(0), 5000
    fine, coarse = Binned(REGULAR, 512), theorems.binned(REGULAR, full=False)
    truth = REGULAR.draw(rng, 2000)
    today, past = (
        fine.counts(rng, truth, n, 2),
        fine.history(rng, 1000, n**1.5),
    )

    def regret(market):
        def merged(counts):
            return counts.reshape(*counts.shape[:-1], market.cells, -1).sum(-1)

        rde = market.rde(merged(past), components=5)
        shares = market.kde() if method == "kde" else rde
        return truth.regret(market.auction(merged(today), shares).posted_price)

    assert regret(coarse).mean() == pytest.approx(
        regret(fine).mean(), rel=0.02
    )


def test_the_shortcut_for_algorithm_1_agrees_with_the_algorithm():
    rng, horizon, tau, bids = np.random.default_rng(0), 900, 30, (200, 40)
    settings = {"bandwidth": "theorem", "scale": "linear"}

    def in_full():
        seller = mapp.OnlineMAPP(
            horizon,
            1,
            10,
            cold=mapp.KDE(**settings),
            learner=mapp.RDE(components=1, **settings),
        )
        total = 0
        for rounds, n in zip([tau, horizon - tau], bids, strict=True):
            truth = REGULAR.draw(rng, rounds)
            sold = seller.sell(truth.sample(rng, n))
            total += truth.regret(sold.posted_price).sum()
        return total / horizon

    market = Binned(REGULAR, 64)
    short = [
        theorems.average_regret(rng, market, horizon, bids) for _ in range(30)
    ]
    assert stats.ttest_ind(short, [in_full() for _ in short]).pvalue > 1e-3


class MeanBid(mapp.Estimator):
    """Truthful, and converges to the wrong price."""

    def demand(self, bids):
        return mapp.Demand(bids.mean(axis=1, keepdims=True), np.ones(1))


class Remembers(mapp.ECDF):
    """Keeps a range from its first call, which saw the other group."""

    def demand(self, bids):
        self.top = getattr(self, "top", bids.max(axis=1, keepdims=True))
        return super().demand(np.minimum(bids, self.top))


class RemembersTheBatch(mapp.ECDF):
    def demand(self, bids):
        self.scale = getattr(self, "scale", bids.mean())
        return super().demand(bids * self.scale / (self.scale + 1))


@dataclass
class Jitters(mapp.ECDF):
    """Random, but from a seed of its own, so no bid can steer it."""

    def __post_init__(self):
        self.rng = np.random.default_rng(0)

    def demand(self, bids):
        return super().demand(bids * self.rng.uniform(0.9, 1, bids.shape))


class NotANumber(mapp.Estimator):
    def demand(self, bids):
        return mapp.Demand(np.full((len(bids), 1), np.nan), np.ones(1))


@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.parametrize(
    ("estimator", "truthful"),
    [
        (MeanBid, True),
        (Jitters, True),
        (mapp.Pooled, True),
        (Remembers, False),
        (RemembersTheBatch, False),
    ],
)
def test_the_search_tells_truthful_from_leaky(estimator, truthful, groups):
    assert mapp.check_truthful(estimator(), groups=groups).passes == truthful


def test_the_search_leaves_the_users_estimator_unfitted():
    pooled = mapp.Pooled()
    assert mapp.check_truthful(pooled, mapp.Market.from_sample([0, 5e6, 7e6]))
    assert not hasattr(pooled, "curve")


def test_a_failed_search_cannot_be_asserted_by_mistake():
    assert not mapp.check_truthful(Remembers())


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


def test_an_undecided_comparison_gets_a_second_look_which_stands(monkeypatch):
    def run(seed, methods, replicates, rounds, groups=2):
        """Exact ties with 24 histories; with more, 200x200 is the worse."""
        noise = np.random.default_rng(0).gamma(50, size=(replicates, 4, 4, 1))
        rde = 2 * noise if replicates > 24 else noise[::-1]
        return {
            method: study.Regrets(*[rde if method == "rde" else noise] * 3)
            for method in methods
        }

    monkeypatch.setattr(study, "run", run)
    first, *_ = study.history_size(np.random.default_rng(0), full=False)
    assert first.rejected
    assert first.value == pytest.approx(2)
