import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mapp
from mapp.bayes import Prior, floor
from mapp.piles import Piled
from mapp.prior.base import log_spline, pooled_base
from mapp.prior.effects import random_effects, smooth_tilts, tilted
from mapp.simulation.beyond import earned
from mapp.simulation.families import FAMILIES, piled_markets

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


@pytest.mark.parametrize("market", piled_markets()[:3], ids=lambda m: m.name)
def test_the_price_is_exactly_on_a_pile(market):
    bids = market.history(np.random.default_rng(1), 200, 10)
    posted = mapp.run_auction(bids, fitted(market, 40, 50)).posted_price
    assert np.mean(posted % 10 == 0) > 0.98


def test_worth_that_varies_a_thousandfold(relative):
    (share,) = earned(FAMILIES[-1], 10, relative, seed=0)
    assert share > 0.96


def test_round_numbers_survive_a_varying_worth():
    rng = np.random.default_rng(0)
    units = 10.0 ** rng.integers(0, 4, (160, 1))
    bids = units * rng.choice(
        [30, 40, 50, 60], (160, 20), p=[0.1, 0.1, 0.6, 0.2]
    )
    sold = mapp.run_auction(bids[100:], mapp.Bayes().fit(bids[:100]))
    assert np.mean(np.isin(sold.posted_price / units[100:, 0], [40, 50])) > 0.9


@pytest.mark.parametrize("centre", [0.05, 2, 13, 500])
def test_enough_bids_overrule_the_prior(seller, centre):
    market = mapp.Market.from_scipy(stats.norm(centre, centre / 10), 0, 1000)
    assert earned(market, 50, seller, seed=0)[0] > 0.97


@pytest.mark.parametrize("past", [0, 5, 5000])
def test_bids_overrule_a_history_of_one_amount(past):
    estimator = mapp.Bayes().fit([[past] * 2, [past] * 3])
    assert mapp.run_auction([50] * 4, estimator).posted_price == 50
    assert mapp.run_auction([past] * 4, estimator).posted_price == past


def test_one_absurd_bid_in_the_history_does_not_set_the_price():
    history = BETA.history(np.random.default_rng(0), 50, 50)
    history[0, 0] = 1e12
    assert earned(BETA, 10, mapp.Bayes().fit(history), seed=0)[0] > 0.96


def test_a_lone_bidder_gets_about_the_pooled_price(seller, relative):
    pooled = mapp.Pooled().fit(
        BETA.history(np.random.default_rng(0), 100, 100)
    )
    alone = mapp.run_auction([7], seller).posted_price
    assert alone == pytest.approx(pooled.curve.best_price(), rel=0.05)
    assert 20 < mapp.run_auction([7], relative).posted_price < 30_000


def test_the_prior_does_not_grow_with_the_history(seller):
    long = fitted(BETA, 20_000, 2)
    assert long.prior.sold.size == pytest.approx(
        seller.prior.sold.size, abs=4e3
    )
    ours, kde = earned(BETA, 10, long, mapp.KDE(), seed=0)
    assert ours > kde


def test_the_interval_covers_the_expected_revenue(seller):
    rng = np.random.default_rng(1)
    truth = BETA.draw(rng, 2000)
    bids = truth.sample(rng, 20)
    posted = mapp.run_auction(bids, seller).posted_price
    low, high = seller.revenue_interval(bids, posted, level=0.8)
    true = truth.revenue(posted)
    assert np.mean((low <= true) & (true <= high)) == pytest.approx(
        0.8, abs=0.06
    )


def test_a_novel_dataset_gets_wilsons_interval(seller):
    ends = seller.revenue_interval([400] * 10 + [600] * 30, 500)
    expected = stats.binomtest(30, 40).proportion_ci(0.9, method="wilson")
    assert np.allclose(np.ravel(ends) / 500, expected)


def test_the_consensus_has_few_prices():
    bids = BETA.history(np.random.default_rng(1), 50, 40)

    def levels(estimator):
        prices = mapp.run_auction(bids, estimator, groups=40).group_prices
        return np.median([len(set(row)) for row in prices])

    assert levels(mapp.Snapped(mapp.KDE(1, 10))) <= 2 < levels(mapp.KDE(1, 10))


@pytest.mark.parametrize("market", piled_markets(), ids=lambda m: m.name)
@pytest.mark.parametrize("bidders", [10, 60])
def test_with_no_history_it_keeps_up_with_ecdf_and_kde(market, bidders):
    sellers = (make(0, 1e6) for make in (Piled, mapp.ECDF, mapp.KDE))
    ours, *theirs = earned(market, bidders, *sellers, seed=1)
    assert ours > max(theirs) - 0.02


amounts = st.floats(0, 1e300) | st.sampled_from([0.0, 5.0, 50.0])
rounds = st.lists(amounts, min_size=1, max_size=6)


@pytest.mark.filterwarnings("error")
@settings(max_examples=40, deadline=None)
@given(st.lists(rounds, min_size=1, max_size=4), rounds)
def test_any_history_and_any_bids_give_a_price(history, bids):
    estimator = mapp.Bayes(shade=False).fit(history)
    posted = mapp.run_auction(bids, estimator).posted_price
    assert 0 <= posted[0] < np.inf
    low, high = estimator.revenue_interval(bids, posted)
    assert -1e-9 * posted <= low <= high <= posted * (1 + 1e-5)
