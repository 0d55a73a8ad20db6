import numpy as np
import pytest
from scipy import stats
from statsmodels.nonparametric.bandwidths import bw_silverman
from statsmodels.nonparametric.kde import KDEUnivariate

import mapp
from mapp.kde import BANDWIDTHS
from mapp.numerics.grid import Grid
from tests import oracles


def density(estimator, bids):
    curve = estimator.demand(bids[None])
    edges = curve.prices[0]
    middles = (edges[1:] + edges[:-1]) / 2
    return middles, -np.diff(curve.sold[0]) / np.diff(edges)


@pytest.mark.parametrize(
    ("kernel", "theirs", "width"),
    [("gaussian", "gau", 0.3), ("epanechnikov", "epa", 0.3 * 5**0.5)],
)
def test_agrees_with_statsmodels_inside_the_range(kernel, theirs, width):
    cell = np.random.default_rng(0).integers(0, 1024, 200)
    bids = 1 + 9 * (cell + 0.5) / 1024  # so that binning moves nothing
    estimator = mapp.KDE(1, 10, bandwidth=0.3, kernel=kernel, cells=1024)
    points, ours = density(estimator, bids)
    reference = KDEUnivariate(bids).fit(theirs, bw=width, fft=False)
    inside = (points > 3) & (points < 8)
    expected = [reference.evaluate(x).item() for x in points[inside]]
    assert np.allclose(ours[inside], expected, atol=1e-5)


def test_reflection_leaves_no_dip_at_the_ends():
    even = np.linspace(1, 10, 6401)[:-1] + 1e-6
    assert np.allclose(density(mapp.KDE(1, 10), even)[1], 1 / 9)


def test_prices_agree_with_the_obvious_loop():
    bids = mapp.MARKETS["truncnorm"].history(np.random.default_rng(0), 20, 50)
    ours = mapp.run_auction(bids, mapp.KDE(1, 10)).posted_price
    slow = oracles.posted_prices(bids, oracles.kde_price)
    assert np.allclose(ours, slow, atol=0.04)


def test_bandwidth_rules():
    bids = 500 + 30 * np.random.default_rng(0).standard_t(4, 800)
    counts = Grid.linear(0, 1000, 1000).count(bids[None])  # a cell is 1 wide
    expected = {
        "scott": oracles.reference_bandwidth(bids),
        "silverman": bw_silverman(bids),
        "theorem": 1.5 * bids.std(ddof=1) / 800 ** (1 / 3),
    }
    for name, rule in BANDWIDTHS.items():
        assert rule(counts) == pytest.approx(expected[name], rel=0.01)


@pytest.mark.parametrize("unit", [1e-6, 1e9, 1e290])
@pytest.mark.parametrize("sigma", [0.3, 3])
def test_the_price_scales_with_the_unit_of_money(unit, sigma):
    bids = np.random.default_rng(0).lognormal(0, sigma, (5, 40))
    prices = [mapp.KDE().demand(bids * u).best_price() / u for u in (1, unit)]
    assert np.allclose(*prices)


def test_on_the_log_scale_the_price_still_maximises_money():
    wide = stats.lognorm(2)
    bids = wide.ppf((np.arange(20000) + 0.5) / 20000)
    price = mapp.KDE().demand(bids[None]).best_price()
    prices = np.geomspace(0.1, 1e4, 999)
    assert price * wide.sf(price) > 0.99 * np.max(prices * wide.sf(prices))


def test_a_sliver_of_the_range_is_priced_as_if_there_were_no_range():
    bids = np.random.default_rng(0).normal(50, 3, (4, 30))
    stated = mapp.KDE(0, 1e6).demand(bids).best_price()
    assert np.all(stated == mapp.KDE().demand(bids).best_price())
    assert np.all((stated > 40) & (stated < 50))


@pytest.mark.parametrize("bid", [0, 1e-320, 50, 1e300])
def test_equal_bids_are_charged_their_bid(bid):
    assert mapp.run_auction([bid] * 6, mapp.KDE()).posted_price == bid
