import numpy as np
import pytest
from statsmodels.distributions import ECDF as ReferenceECDF

import mapp


def test_a_worked_auction():
    # Group 0 bids 2, 6, 7 and group 1 bids 6, 9, 4.
    outcome = mapp.run_auction([2, 6, 6, 9, 7, 4], mapp.ECDF())
    assert outcome.group_prices.tolist() == [[4, 6]]
    assert outcome.posted_price.tolist() == [6]
    # The second bidder's bid equals her price, and buys.
    assert outcome.buys.tolist() == [[False, True, True, True, True, False]]
    assert outcome.utility(outcome.bids).tolist() == [[0, 0, 2, 3, 3, 0]]


def test_a_loser_can_still_buy_at_the_posted_price():
    outcome = mapp.run_auction([1, 3, 5, 3], mapp.ECDF())
    assert outcome.utility(np.array([9, 3, 5, 3]))[0, 0] == 9 - 5


@pytest.mark.parametrize("groups", [2, 3, 7, 50])
def test_each_group_is_priced_from_all_the_others(groups):
    bids = np.random.default_rng(0).integers(0, 9, (30, 7)).astype(float)
    outcome = mapp.run_auction(bids, mapp.ECDF(), groups)
    assert np.ptp(np.bincount(outcome.groups)) <= 1
    for row, prices in zip(bids, outcome.auction_prices, strict=True):
        for group, price in zip(outcome.groups, prices, strict=True):
            others = row[outcome.groups != group]
            best = max(p * np.mean(others >= p) for p in others)
            assert price * np.mean(others >= price) == pytest.approx(best)
    assert np.all(outcome.posted_price == outcome.auction_prices.max(axis=1))


def test_ecdf_agrees_with_statsmodels_on_ties():
    bids = np.random.default_rng(0).integers(0, 9, 40).astype(float)
    prices = np.arange(-1, 10, 0.5)
    expected = 1 - ReferenceECDF(bids, side="left")(prices)
    assert np.allclose(mapp.ECDF().demand(bids[None]).at(prices), expected)


def test_a_bid_out_of_range_is_clipped_for_estimation_only():
    outcome = mapp.run_auction([0.5, 500], mapp.ECDF(1, 10))
    assert outcome.group_prices.tolist() == [[10, 1]]
    outcome = mapp.run_auction([0.5, 0.5], mapp.ECDF(1, 10))
    assert not outcome.buys.any()


def test_pooled_ignores_todays_bids():
    pooled = mapp.Pooled().fit({"a": [1, 5, 5], "b": [6]})
    outcome = mapp.run_auction([[0, 0], [99, 99]], pooled)
    assert np.all(outcome.group_prices == 5)
    assert mapp.run_auction([3], pooled).posted_price == 5


@pytest.mark.parametrize("peak", [-1, 0.1, 0.4, 2.3, 3.9, 7])
def test_a_smooth_peak_is_found_between_the_points(peak):
    prices = np.linspace(10, 14, 5)
    revenue = 99 - (prices - 10 - peak) ** 2
    demand = mapp.Demand(prices, revenue / prices, smooth=True)
    assert demand.best_price() == pytest.approx(10 + np.clip(peak, 0, 4))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mapp.run_auction([1, np.nan], mapp.ECDF()), "nan"),
        (lambda: mapp.run_auction([1, -2], mapp.ECDF()), "-2"),
        (lambda: mapp.run_auction([[1, 2], [3]], mapp.ECDF()), "one length"),
        (lambda: mapp.run_auction([], mapp.ECDF()), "empty"),
        (lambda: mapp.run_auction([1], mapp.KDE()), "lone bidder"),
        (lambda: mapp.run_auction([1, 2], mapp.ECDF(), 1), "groups"),
        (lambda: mapp.run_auction([1, 2], mapp.RDE()), "history"),
        (lambda: mapp.Pooled().fit([1, 2, 3]), "list of rounds"),
        (lambda: mapp.Pooled().fit([[]]), "no bids"),
        (lambda: mapp.KDE(5, 2), "above"),
        (lambda: mapp.KDE(kernel="box"), "epanechnikov"),
        (lambda: mapp.KDE(bandwidth=0), "above 0"),
        (lambda: mapp.RDE(components=0), "components"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(mapp.InputError, match=cause):
        call()
