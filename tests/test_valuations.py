import numpy as np
import pytest
from scipy import integrate, optimize, spatial, stats

import mapp
from mapp.numerics.chebyshev import interpolant
from mapp.numerics.grid import sums_from_the_top
from mapp.numerics.incomplete_beta import beta_cdf
from mapp.valuations import TWO_PEAKS, iron

EVERY_MARKET = {**mapp.MARKETS, "two peaks": TWO_PEAKS}
TRUNCATED = {
    "beta": lambda a, mean: stats.beta(a, a * (1 / mean - 1)),
    "truncnorm": lambda mean, sd: stats.truncnorm(
        -mean / sd, (1 - mean) / sd, mean, sd
    ),
    "truncexpon": lambda scale: stats.truncexpon(1 / scale, scale=scale),
    "truncpareto": lambda alpha, scale: stats.truncpareto(
        alpha, 1 + 1 / scale, loc=-scale, scale=scale
    ),
}


@pytest.mark.parametrize("name", TRUNCATED)
def test_demand_is_that_of_scipys_own_truncated_distribution(name):
    truth = mapp.MARKETS[name].draw(np.random.default_rng(0), 20)
    u = np.linspace(0, 1, 41)
    expected = TRUNCATED[name](**truth.parameters).sf(u[:, None]).T
    assert np.allclose(truth.sold(1 + 9 * u[None]), expected, atol=1e-12)


@pytest.mark.parametrize("name", EVERY_MARKET)
def test_each_rounds_values_follow_that_rounds_distribution(name):
    rng = np.random.default_rng(0)
    truth = EVERY_MARKET[name].draw(rng, 50)
    levels = truth.sold(truth.sample(rng, 400))
    assert stats.kstest(levels.ravel(), "uniform").pvalue > 1e-4
    assert levels.mean(axis=1).std() < 1.5 / np.sqrt(12 * 400)


@pytest.mark.parametrize("name", EVERY_MARKET)
def test_no_price_beats_the_best_price(name):
    truth = EVERY_MARKET[name].draw(np.random.default_rng(0), 200)
    assert truth.regret(np.linspace(0, 11, 400)[None]).min() >= 0
    for nudge in -1e-5, 1e-5:
        assert truth.regret(truth.best_price + nudge).min() > 0


def test_density_integrates_to_one():
    truth = mapp.MARKETS["truncpareto"].draw(np.random.default_rng(0), 3)
    points = np.linspace(1, 10, 2001)
    total = integrate.simpson(truth.density(points[None]), x=points)
    assert np.allclose(total, 1)


@pytest.mark.parametrize(
    ("distribution", "low", "high", "best"),
    [
        (stats.uniform(1, 9), 1, 10, 5),
        (stats.uniform(8, 2), 8, 10, 8),  # at the end of the range
        (stats.uniform(8, 2), 0, 20, 8),  # at a kink
        (stats.expon(scale=3e6), 0, 1e8, 3e6),
        (stats.pareto(3), 1, 50, 1),
        (stats.weibull_min(0.5), 0, 2000, 4),  # f is infinite at 0
    ],
)
def test_best_price_against_closed_forms(distribution, low, high, best):
    market = mapp.Market.from_scipy(distribution, low, high)
    truth = market.draw(np.random.default_rng(0), 2)
    assert truth.best_price == pytest.approx([best, best], rel=1e-7)


def test_best_price_when_the_values_fill_a_sliver_of_the_range():
    bell = stats.norm(50, 5)
    market = mapp.Market.from_scipy(bell, 0, 1e6)
    found = optimize.minimize_scalar(lambda p: -p * bell.sf(p), (30, 40, 50))
    truth = market.draw(np.random.default_rng(0), 1)
    assert truth.best_price == pytest.approx(found.x)


def test_a_pair_is_drawn_and_a_number_is_fixed():
    market = mapp.Market.from_scipy(stats.gamma, 0, 30, a=(2, 5), scale=1.5)
    drawn = market.draw(np.random.default_rng(0), 500).parameters
    assert stats.kstest(drawn["a"], "uniform", (2, 3)).pvalue > 1e-4
    assert np.all(drawn["scale"] == 1.5)


def test_a_sample_market_sells_at_a_tie():
    truth = mapp.Market.from_sample([9, 3, 2, 8, 3]).draw(None, 2)
    assert np.allclose(truth.sold(np.array([3, 3.01])), [0.8, 0.4])
    assert np.allclose(truth.best_revenue, 3.2)


def test_ironing_is_the_upper_convex_hull():
    rng = np.random.default_rng(0)
    q, revenue = np.sort(rng.random(60)), rng.random(60)
    corners = np.r_[np.c_[q, revenue], [[q[0], -9], [q[-1], -9]]]
    hull = np.sort(spatial.ConvexHull(corners).vertices)[:-2]
    assert np.allclose(iron(q, revenue), np.interp(q, q[hull], revenue[hull]))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda m: m.from_scipy(stats.poisson(3), 0, 9), "from_sample"),
        (lambda m: m.from_scipy(stats.norm(99, 1), 0, 9), "no values"),
        (lambda m: m.from_scipy(stats.norm(), 5, 5), "above"),
        (lambda m: m.from_scipy(stats.gamma, 0, 9), "parameters"),
        (lambda m: m.from_sample([1, -1]), "-1"),
        (lambda m: m.from_sample([]), "two different"),
    ],
)
def test_a_bad_market_is_refused(make, cause):
    with pytest.raises(mapp.InputError, match=cause):
        make(mapp.Market)


@pytest.mark.parametrize("name", mapp.MARKETS)
def test_the_papers_markets_agree_with_scipys_own_distributions(name):
    market = mapp.MARKETS[name]

    def frozen(**parameters):
        quick = market.family(**parameters)
        return quick.family(*quick.shapes, loc=quick.loc, scale=quick.scale)

    plain = mapp.Market.from_scipy(frozen, 1, 10, **market.ranges)
    ours, theirs = (
        m.draw(np.random.default_rng(0), 200) for m in (market, plain)
    )
    assert market.look_up(ours.parameters) is not None
    prices = np.linspace(1, 10, 19)[None]
    assert np.allclose(ours.sold(prices), theirs.sold(prices), 0, 1e-14)
    assert np.allclose(ours.density(prices), theirs.density(prices))
    assert np.allclose(ours.best_revenue, theirs.best_revenue, 0, 1e-14)
    assert np.allclose(ours.uncut.median(), theirs.uncut.median())
    values = (t.sample(np.random.default_rng(1), 9) for t in (ours, theirs))
    # These two have quantile functions of their own, which round otherwise.
    rounding = 1e-14 * (name in ("truncexpon", "truncpareto"))
    assert np.allclose(*values, rounding, 0)


def test_a_stand_in_declines_what_it_cannot_get_right():
    x = [np.array([0.1, 0.7])]
    smooth = interpolant(lambda x: np.exp(x[0]), [(0, 1)], 1e-9)
    assert np.allclose(smooth(x), np.exp(x[0]), 0, 1e-9)
    assert smooth([np.array([0.5, 1.1])]) is None
    assert interpolant(lambda x: abs(x[0] - 0.3), [(0, 1)], 1e-9)(x) is None


@pytest.mark.parametrize("largest", [16, 200])
def test_the_quick_beta_cdf_is_scipys(largest):
    rng = np.random.default_rng(0)
    a, b = rng.uniform(1, largest, (2, 5000))
    x = np.vstack([rng.random(5000), a / (a + b), 0 * a, 0 * a + 1])
    assert abs(beta_cdf(x, a, b) - stats.beta.cdf(x, a, b)).max() < 1e-13


@pytest.mark.parametrize("rows", [3, 300])
def test_shares_are_added_up_from_the_top(rows):
    shares = np.random.default_rng(0).random((rows, 20))
    slow = [shares[:, edge:].sum(axis=1) for edge in range(21)]
    assert np.allclose(sums_from_the_top(shares), np.transpose(slow))
