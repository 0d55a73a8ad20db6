"""Online MAPP against Algorithm 1 spelt out, and against its own promises."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mapp
from mapp import online

BETA = mapp.MARKETS["beta"]


def bids_of(rounds, bidders, seed=0):
    return BETA.history(np.random.default_rng(seed), rounds, bidders)


class Counter(mapp.Estimator):
    """Charges the number of rounds in its last fit, and notes every fit."""

    fits = ()

    def fit(self, history):
        self.fits = (*self.fits, [list(bids) for bids in history])
        return self

    def demand(self, bids):
        rounds = len(self.fits[-1]) if self.fits else 0
        return mapp.Demand(np.array([float(rounds)]), np.ones(1))


@pytest.mark.parametrize(
    ("horizon", "tau"),
    [(1, 1), (2, 2), (4, 2), (5, 3), (100, 10), (101, 11), (100_000, 317)],
)
def test_it_explores_for_the_root_of_the_horizon_rounded_up(horizon, tau):
    seller = mapp.OnlineMAPP(horizon, cold=Counter(), learner=Counter())
    posted = seller.sell(bids_of(tau + 5, 4)).posted_price
    assert list(posted) == [0] * tau + [tau] * 5
    assert len(seller.learner.fits) == 1
    assert len(seller.history) == tau


@pytest.mark.parametrize("train_on", ["lower", "all"])
@pytest.mark.parametrize("groups", [2, 3])
def test_it_is_algorithm_1_on_rounds_of_any_size(train_on, groups):
    rounds = [bids_of(1, 7 + t % 5, seed=t)[0] for t in range(30)]
    seller = mapp.OnlineMAPP(30, 1, 10, train_on=train_on, groups=groups)
    estimator, kept = mapp.KDE(1, 10), []
    for t, bids in enumerate(rounds):
        if t == 6:
            estimator = mapp.RDE(1, 10).fit(kept)
        prices = mapp.run_auction(bids, estimator, groups).group_prices
        lower = bids[prices.argmin() :: groups]
        kept.append(lower if train_on == "lower" else bids)
        assert seller.sell(bids).group_prices == pytest.approx(prices)
    assert seller.sold == 30


def test_the_lower_priced_group_is_the_one_that_bid_more():
    seller = mapp.OnlineMAPP(100, cold=mapp.ECDF())
    seller.sell([[9, 2, 8, 3], [2, 7, 3, 6], [5, 6, 6, 5]])
    assert np.array(seller.history).tolist() == [[9, 8], [7, 6], [5, 6]]


@pytest.mark.parametrize("horizon", [60, None])
def test_batches_of_any_size_post_the_same_prices(horizon, monkeypatch):
    monkeypatch.setattr(online, "BATCH", 7)
    bids, posted = bids_of(60, 12), []
    for cuts in [], [3, 8, 9, 40], range(1, 60):
        seller = mapp.OnlineMAPP(horizon, 1, 10)
        parts = np.split(bids, list(cuts))
        posted.append(np.hstack([seller.sell(p).posted_price for p in parts]))
    assert posted[0] == pytest.approx(posted[2])
    assert posted[1] == pytest.approx(posted[2])


def test_with_no_horizon_it_keeps_up_with_all_bids_in_few_fits():
    bids = bids_of(3000, 3)
    seller = mapp.OnlineMAPP(cold=Counter(), learner=Counter())
    seen, past = seller.sell(bids).posted_price, np.arange(3000)
    assert list(seen[:4]) == [0, 0, 2, 3]
    assert np.all(seen <= past), "a round is never in its own history"
    assert np.all(seen[2:] >= 0.8 * past[2:])
    assert len(seller.learner.fits) < math.log(3000, 1.25)
    assert seller.learner.fits[-1] == bids[: int(seen[-1])].tolist()


@given(
    horizon=st.sampled_from([9, None]),
    week=st.integers(0, 4),
    bidder=st.integers(0, 5),
    lie=st.floats(0, 1e12),
    ends=st.sampled_from([(), (1, 10)]),
)
def test_no_bid_moves_its_own_price_or_an_earlier_one(
    horizon, week, bidder, lie, ends
):
    bids = bids_of(5, 6)
    honest = mapp.OnlineMAPP(horizon, *ends).sell(bids).auction_prices
    bids[week, bidder] = lie
    lied = mapp.OnlineMAPP(horizon, *ends).sell(bids).auction_prices
    assert lied[week, bidder] == pytest.approx(honest[week, bidder], rel=1e-9)
    assert lied[:week] == pytest.approx(honest[:week], rel=1e-9)


def test_exploiting_beats_exploring_on_the_same_bids():
    rng = np.random.default_rng(0)
    truth = BETA.draw(rng, 10_000)
    bids = truth.sample(rng, 50)
    learnt = mapp.OnlineMAPP(10_000, 1, 10).sell(bids).posted_price
    kde = mapp.run_auction(bids, mapp.KDE(1, 10)).posted_price
    assert truth.regret(learnt).mean() < 0.9 * truth.regret(kde).mean()


@pytest.mark.parametrize("train_on", ["lower", "all"])
def test_it_shares_nothing_with_its_caller(train_on):
    learner, bids = mapp.RDE(high=20), bids_of(3, 6)
    seller = mapp.OnlineMAPP(4, 1, 10, learner=learner, train_on=train_on)
    seller.sell(bids)
    bids[:] = 0
    assert np.min(seller.history) > 0
    assert learner.low is None and not hasattr(learner, "family")
    assert (seller.learner.low, seller.learner.high) == (1, 20)


@pytest.mark.parametrize("bids", [[5], [], [4, -1], [4, np.nan], ["a", "b"]])
def test_a_refused_round_does_not_count(bids):
    seller = mapp.OnlineMAPP(9)
    with pytest.raises(mapp.InputError):
        seller.sell(bids)
    assert (seller.sold, seller.history) == (0, [])


def test_a_lone_bidder_is_priced_from_the_history():
    seller = mapp.OnlineMAPP(25, 1, 10)
    seller.sell(bids_of(5, 20))
    prices = seller.sell([[1], [10]]).posted_price
    assert 1 < prices[0] == pytest.approx(prices[1])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"horizon": 0}, "horizon"),
        ({"horizon": 2.5}, "horizon"),
        ({"groups": 1}, "groups"),
        ({"train_on": "higher"}, "train_on"),
        ({"low": 5, "high": 2}, "range"),
        ({"learner": "rde"}, "estimator"),
        ({"cold": mapp.KDE}, "estimator"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(mapp.InputError, match=cause):
        mapp.OnlineMAPP(**settings)


def test_the_market_file_can_import_it_without_scipy():
    code = "import sys, mapp.online; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_later_chapters_estimator_plugs_in():
    seller = mapp.OnlineMAPP(low=1, high=10, learner=mapp.Bayes())
    bids = bids_of(4, 10)
    expected = mapp.run_auction(bids[3], mapp.Bayes(1, 10).fit(bids[:3]))
    posted = seller.sell(bids).posted_price
    assert posted[3:] == pytest.approx(expected.posted_price)
