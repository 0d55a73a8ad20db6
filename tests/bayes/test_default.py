"""What `Bayes` promises, with any history or none."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import mapp
from mapp.bayes.default import VagueBayes
from mapp.evidence.studies import bayes as study
from mapp.evidence.studies import bayes_benchmark as benchmark
from mapp.evidence.studies.bayes_benchmark import MARKETS, shares

BETA, NOBODY = mapp.MARKETS["beta"], np.empty((1, 0))


def taught(market, size):
    return study.default(study.past(MARKETS[market], size, 0))


def posted(bids, seller):
    return mapp.run_auction(bids, seller).posted_price


@pytest.fixture(scope="module")
def seller():
    return mapp.Bayes().fit(BETA.history(np.random.default_rng(0), 100, 100))


@pytest.mark.parametrize("bidders", [50, 200])
def test_a_pareto_tail_seldom_gets_a_price_that_few_pay(bidders):
    earned = shares(MARKETS["Pareto 1.5"], mapp.Bayes(), bidders, 200)
    assert np.mean(earned < 1 / 3) < 0.05 and earned.mean() > 0.9


@pytest.mark.parametrize(
    "market", ["two tight clusters", "rounded to tens", "30% bid zero"]
)
@pytest.mark.parametrize("bidders", [10, 60])
def test_with_no_history_it_keeps_up_with_ecdf_and_kde(market, bidders):
    ours, *theirs = (
        shares(MARKETS[market], make(), bidders, 200).mean()
        for make in (mapp.Bayes, mapp.ECDF, mapp.KDE)
    )
    assert ours > max(theirs) - 0.02


def test_bids_in_coarse_steps_are_not_taken_for_a_very_wide_market():
    coarse = np.array([[0.01, 0.05, 0.4, 1.3, 3.15]])
    fine = coarse * [1.0001, 1, 1, 1, 1]
    low, high = mapp.Bayes().demand(np.vstack([coarse, fine])).best_price()
    assert low <= coarse.max() < high


def test_a_history_teaches_two_kinds_of_buyer():
    market = "two kinds, 12-fold"
    sellers = mapp.Bayes(), taught(market, (30, 15))
    vague, learnt = (shares(MARKETS[market], s, 10, 200) for s in sellers)
    assert vague.mean() < 0.8 and learnt.mean() > 0.88


def test_a_few_wide_rounds_do_not_spoil_the_thin_ones():
    rng = np.random.default_rng(0)
    past = benchmark.thin(rng, (5000, 3))
    past[:25] *= rng.lognormal(0, 3, (25, 3))
    prices = mapp.run_auction([100, 110, 95], mapp.Bayes().fit(past))
    assert 65 < prices.group_prices.min() <= prices.posted_price[0] < 100


@pytest.mark.parametrize("factor", [0.01, 100])
def test_bids_overrule_a_history_in_another_unit(seller, factor):
    rng = np.random.default_rng(1)
    truth = BETA.draw(rng, 100)
    prices = posted(factor * truth.sample(rng, 10), seller) / factor
    assert np.mean(truth.revenue(prices) / truth.best_revenue) > 0.9


@pytest.mark.parametrize("rounds", [0, 1, 20])
@pytest.mark.parametrize("unit", [1e-6, 7.3, 1e9])
def test_prices_follow_the_unit_of_money(rounds, unit):
    bids = MARKETS["three kinds"](np.random.default_rng(0), (60, 12))
    one, other = (
        posted(u * bids[20:], study.default(u * bids[:rounds])) / u
        for u in (1, unit)
    )
    assert np.allclose(one, other, rtol=1e-6)


def test_the_order_of_the_bids_does_not_matter():
    rng = np.random.default_rng(0)
    bids = MARKETS["a rounded long tail"](rng, (30, 9))
    seller = taught("a rounded long tail", (5, 15))
    one, other = seller.demand(bids), seller.demand(rng.permuted(bids, axis=1))
    assert np.array_equal(one.sold, other.sold)


def test_round_bids_get_round_prices():
    bids = MARKETS["rounded to tens"](np.random.default_rng(0), (200, 20))
    assert np.mean(posted(bids, mapp.Bayes()) % 10 == 0) > 0.98


@pytest.mark.parametrize("bidders", [4, 10, 20])
def test_on_a_menu_it_keeps_up_with_the_ecdf(bidders):
    ours, theirs = (
        shares(MARKETS["10, 25 or 100"], make(), bidders, 200).mean()
        for make in (mapp.Bayes, mapp.ECDF)
    )
    assert ours > theirs - 0.04


def test_equal_bids_get_their_amount_but_one_odd_bid_does_not():
    bids = np.array([[0, 0, 47.3], [47.3, 47.3, 47.3]])
    lone, equal = mapp.Bayes().demand(bids).best_price()
    assert 47.3 / 2 < lone < 47.3 == equal


def test_the_markdown_earns_more_and_shade_scales_it(seller):
    plain, twice = (replace(seller, shade=shade) for shade in (False, 2))
    plain.beliefs = twice.beliefs = seller.beliefs
    rng = np.random.default_rng(1)
    truth = BETA.draw(rng, 2000)
    bids = truth.sample(rng, 10)
    lost = [truth.regret(posted(bids, s)).mean() for s in (seller, plain)]
    assert lost[0] < 0.9 * lost[1]
    once = seller.markdown(bids, 2)
    assert twice.markdown(bids, 2) == pytest.approx(1 - (1 - once) ** 2)


def test_the_shortcut_and_single_precision_change_little(seller):
    bids = BETA.history(np.random.default_rng(1), 200, 20)
    single = replace(seller, single=True)
    single.beliefs = seller.beliefs
    whole = seller._estimate(bids).best_price()
    for each in seller, single:
        assert np.mean(abs(each.demand(bids).best_price() - whole)) < 0.02


def test_with_no_bids_it_expects_the_history(seller):
    past = BETA.history(np.random.default_rng(0), 100, 100)
    reached = [np.mean(past >= price) for price in (3, 5, 7)]
    drawn = seller.sample_demand(np.empty((400, 0)), np.random.default_rng(0))
    assert np.allclose(drawn.at([3, 5, 7]).mean(axis=0), reached, atol=0.04)
    assert 4 < seller.demand(NOBODY).best_price() < 6
    with pytest.raises(mapp.InputError, match="lone bidder"):
        VagueBayes().fit(past).demand(NOBODY)


@pytest.mark.parametrize("market", ["Pareto 1.5", "three kinds"])
@pytest.mark.parametrize("size", [(0, 15), (20, 15)])
def test_the_interval_covers_on_long_tails(market, size):
    seller = taught(market, size)
    held = [study.covered(MARKETS[market], seller, 20, s) for s in range(4)]
    assert 0.85 <= np.mean(held) <= 0.95


amounts = st.floats(0, 1e300) | st.sampled_from([0.0, 5.0, 50.0])
rounds = st.lists(amounts, min_size=1, max_size=6)


@pytest.mark.filterwarnings("error")
@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(rounds, max_size=4), rounds)
@example([[0.0, 1e-308]], [0.0])
@example([[1e300, 1e-200], [1e300]], [1e300, 1e-249])
def test_any_history_and_any_bids_give_a_price(history, bids):
    seller, bids = study.default(history), np.array([[*bids, 5.0]])
    price = posted(bids, seller)
    assert 0 <= price[0] < np.inf
    low, high = seller.revenue_interval(bids, price)
    assert 0 <= low <= high <= price
    rng = np.random.default_rng(0)
    for curve in seller.demand(bids), seller.sample_demand(bids, rng):
        assert np.all((curve.sold >= 0) & (curve.sold <= 1 + 1e-9))
        assert np.all(np.diff(curve.sold) <= 1e-9)
        assert np.all(np.diff(curve.prices) >= 0)
