import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

import mapp
from mapp.bayes.no_history import Piled
from mapp.bayes.posterior import Prior, floor
from mapp.bayes.prior import (
    log_spline,
    pooled_base,
    random_effects,
    smooth_tilts,
    tilted,
)
from mapp.evidence.studies.bayes import earned, lead_without_history
from mapp.evidence.studies.market_families import FAMILIES, piled_markets

BETA = mapp.MARKETS["beta"]


def fitted(market, rounds=100, bidders=100):
    history = market.history(np.random.default_rng(0), rounds, bidders)
    return mapp.Bayes().fit(history)


@pytest.fixture(scope="module")
def seller():
    return fitted(BETA)


@pytest.fixture(scope="module")
def relative():
    return fitted(FAMILIES[-1], 60, 30)


def test_the_posterior_of_a_coin_is_laplaces_rule_of_succession():
    heads = np.linspace(0, 1, 2001)
    prior = Prior(np.array([1.0, 2]), np.c_[1 - heads, heads], np.ones(2001))
    counts = prior.count(np.array([[2.0, 2, 2, 1, 2]]))
    assert prior.expected_sold(counts)[0, 1] == pytest.approx(5 / 7, abs=1e-3)
    ends = prior.quantiles(counts, 1, np.array([0.05, 0.95]))[:, 0]
    assert np.allclose(ends, stats.beta(5, 2).interval(0.9), atol=2e-3)


def test_the_floor_is_the_best_price_where_the_family_has_one_member():
    market = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10)
    prices = floor(market, np.array([[2.0, 9.0]]), np.random.default_rng(0))
    assert prices == pytest.approx(5, abs=1e-3)


def test_the_spline_has_no_bias_at_the_end_of_a_falling_density():
    expected = 300 * np.exp(-np.linspace(0, 4, 512))
    counts = np.random.default_rng(0).poisson(expected).astype(float)
    assert log_spline(counts)[0] == pytest.approx(300, rel=0.05)


@pytest.mark.parametrize(("rounds", "bids"), [(1500, 4), (300, 1000)])
def test_sampling_noise_is_not_taken_for_variety(rounds, bids):
    rng = np.random.default_rng(0)
    base = pooled_base(rng.uniform(1, 10, 20_000), 1, 10)
    tilts = smooth_tilts(base)
    theta = rng.normal(0, 0.4, (rounds, 1))
    counts = rng.multinomial(bids, np.exp(tilted(base, tilts[:1], theta)))
    spread = np.diag(random_effects(base, tilts, counts * 1.0).spread)
    assert spread[0] == pytest.approx(0.16, rel=0.3)
    assert spread[1:].max() < max(0.2 / bids, 0.002)  # the noise is 1 / bids


@pytest.mark.parametrize("name", ["beta", "truncpareto"])
def test_regret_is_near_the_floor(name):
    rng, market = np.random.default_rng(0), mapp.MARKETS[name]
    estimator = mapp.Bayes(1, 10).fit(market.history(rng, 200, 200))
    truth = market.draw(rng, 3000)
    bids = truth.sample(rng, 10)
    ours = truth.regret(mapp.run_auction(bids, estimator).posted_price)
    assert (
        1 < ours.mean() / truth.regret(floor(market, bids, rng)).mean() < 1.5
    )


def test_shading_earns_more(seller):
    plain = mapp.Bayes(shade=False)
    plain.fit(BETA.history(np.random.default_rng(0), 100, 100))
    shaded, unshaded = earned(BETA, 10, seller, plain, seed=0)
    assert shaded > unshaded


FEW_BID_MOST = mapp.Market.from_sample(
    np.repeat([10, 25, 100], [4, 3, 3]), "30% bid most"
)
FLOOR_AND_ZEROS = mapp.Market.from_sample(
    np.r_[np.zeros(3000), stats.pareto(2.5).ppf(np.arange(7000) / 7000)],
    "zeros and a floor",
)


@pytest.mark.parametrize(
    "market",
    [*piled_markets(), FEW_BID_MOST, FLOOR_AND_ZEROS],
    ids=lambda market: market.name,
)
@pytest.mark.parametrize("bidders", [10, 60])
def test_with_no_history_it_keeps_up_with_ecdf_and_kde(market, bidders):
    assert lead_without_history(market, bidders, seed=1) > -0.02


@pytest.mark.parametrize("unit", [0.001, 1, 1000])
def test_a_few_round_bids_are_taken_for_piles(unit):
    price = Piled().demand(unit * np.array([[10.0, 25, 100]])).best_price()
    assert price == 100 * unit


def test_one_odd_amount_does_not_show_that_all_would_pay_it():
    bids = np.array([[0, 0, 47.3], [47.3, 47.3, 47.3]])
    lone, piled = Piled().demand(bids).best_price()
    assert 47.3 / 2 < lone < 0.9 * 47.3
    assert piled == 47.3


amounts = st.floats(0, 1e300) | st.sampled_from([0.0, 5.0, 50.0])
rounds = st.lists(amounts, min_size=1, max_size=6)


@pytest.mark.filterwarnings("error")
@settings(max_examples=40, deadline=None)
@given(st.lists(rounds, min_size=1, max_size=4), rounds)
@example([[0.0, 1e-308]], [0.0])
def test_any_history_and_any_bids_give_a_price(history, bids):
    estimator = mapp.Bayes(shade=False).fit(history)
    posted = mapp.run_auction(bids, estimator).posted_price
    assert 0 <= posted[0] < np.inf
    low, high = estimator.revenue_interval(bids, posted)
    assert -1e-9 * posted <= low <= high <= posted * (1 + 1e-5)


def test_every_past_round_counts_alike_in_the_prior():
    # 640 draws do not divide among 200 rounds, and every fifth gets one more.
    rng = np.random.default_rng(0)
    history = rng.uniform(1, 6, (200, 40))
    history[::5] += 2
    prior = mapp.Bayes().fit(history).prior
    dear = prior.sold[:, np.searchsorted(prior.prices, 4.5)] > 0.5
    assert prior.weights @ dear == pytest.approx(1 / 5, abs=0.015)
