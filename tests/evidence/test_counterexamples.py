"""The families that break Theorem 2 must be what the book says they are."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy import integrate

import mapp
from mapp.evidence.checks.caveats import saving
from mapp.evidence.checks.markets import tied_peaks, waves

VALUES = np.linspace(1, 10, 9001)


def members(market, **parameters):
    arrays = {name: np.array(each) for name, each in parameters.items()}
    drawn = market.draw(np.random.default_rng(0), len(arrays["theta"]))
    return replace(drawn, parameters=drawn.parameters | arrays)


@pytest.mark.parametrize(
    "market", [tied_peaks(0, 0.04), waves(0.03), waves(0.03, beyond=9)]
)
def test_densities_are_positive_and_falling_and_fit_their_cdfs(market):
    truth = market.draw(np.random.default_rng(0), 20)
    density = truth.density(VALUES[None])
    below = integrate.cumulative_simpson(density, x=VALUES, initial=0)
    assert density.min() > 0.005
    assert np.diff(density).max() / 0.001 < -1e-4
    assert np.allclose(truth.sold(VALUES[None]), 1 - below, atol=1e-9)
    assert truth.regret(VALUES[None]).min() > -1e-9


def test_the_two_peaks_are_curved_and_tie_at_zero():
    truth = members(tied_peaks(0, 0.01), theta=[-1e-5, 1e-5, 0.01])
    low, high = truth.best_price[:2]
    assert (low, high) == pytest.approx((1.38, 2.67), abs=0.01)
    other = truth.regret(np.array([high, low, low]))
    assert other[2] / other[1] == pytest.approx(1000, rel=0.1)
    assert other[0] == pytest.approx(other[1], rel=0.01)
    near, far = (truth.regret(truth.best_price + d) for d in (0.01, 0.02))
    assert far / near == pytest.approx(4, rel=0.05)
    slope = np.gradient(np.log(truth.density(VALUES[None])[0]), VALUES)
    wave = np.cos(2 * np.pi * np.log(VALUES / 1.2) / np.log(2.5))
    assert np.allclose((VALUES * slope - wave)[1:-1], -1.663, atol=1e-3)


def test_each_further_cycle_is_half_as_likely():
    truth = waves(0.03, beyond=2).draw(np.random.default_rng(0), 20_000)
    cycles = np.round(truth.uncut.pace * 9 / (2 * np.pi)).astype(int)
    shares = np.bincount(cycles)[:7] / len(cycles)
    assert shares == pytest.approx([0, 0, 0, 1 / 2, 1 / 4, 1 / 8, 1 / 16], 0.1)
    assert np.allclose(abs(truth.uncut.size), 0.03 / cycles)


def test_every_waved_round_has_one_constant_of_curvature():
    truth = waves(0.03).draw(np.random.default_rng(0), 200)
    prices = VALUES[None, ::20]
    steps = prices - truth.best_price[:, None]
    assert np.all(truth.regret(prices) >= 0.005 * steps**2 - 1e-12)


class Sum(mapp.Estimator):
    def demand(self, bids):
        return mapp.Demand(bids.sum(axis=1, keepdims=True), np.ones(1))


def test_the_saving_by_staying_away_in_a_case_worked_out():
    # She pays 2, 3 or 5, each a third of the time. Without her 3 is posted.
    assert saving(np.array([[2.0, 3]]), Sum()) == pytest.approx(10 / 3 - 3)


@pytest.mark.parametrize("bidders", [3, 4, 5])
def test_the_saving_is_the_mean_over_every_order_of_the_bidders(bidders):
    bids, seller = np.array([9.0, 2, 7, 4, 5])[:bidders], mapp.KDE(1, 10)
    present = mapp.run_auction(list(permutations(bids)), seller)
    absent = mapp.run_auction(list(permutations(bids[1:])), seller)
    hers = present.auction_prices[present.bids == 9].mean()
    expected = hers - absent.posted_price.mean()
    assert saving(bids[None, 1:], seller) == pytest.approx(expected)
