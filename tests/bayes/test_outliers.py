"""One mistyped bid, and bids that lie far from the history."""

import warnings

import numpy as np
import pytest

import mapp
from mapp.bayes.model import too_remote
from mapp.bayes.outliers import outliers, outliers_in_history
from mapp.evidence.studies.bayes import default, past
from mapp.evidence.studies.bayes_benchmark import MARKETS, shares
from mapp.validation.errors import InputWarning

CLEAN = [52.0, 61, 48, 70, 66, 57, 44, 63, 59, 75]
PAST = [[41.0, 55, 70, 62, 58], [48.0, 62, 66, 53, 74], [45.0, 68, 51, 60, 64]]


def sheet(path, rounds, name):
    rows = [
        f"{name} {t},shop {i},{bid}"
        for t, bids in enumerate(rounds)
        for i, bid in enumerate(bids)
    ]
    path.write_text("\n".join(["dataset,bidder,bid", *rows]), "utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("lognormal 0.6", 0),
        ("lognormal 0.6", 5),
        ("uniform", 0),
        ("rounded to tens", 0),
        ("30% bid zero", 0),
        ("10, 25 or 100", 0),
    ],
)
def test_mistyped_bids_leave_most_of_the_revenue(name, rounds):
    values = MARKETS[name]
    seller = default(past(values, (rounds, 10), 0))
    for n, *mistakes in (10, [10], [100], [1e4]), (40, [10, 10], [100, 100]):
        clean, *wrong = (
            shares(values, seller, n, 200, factors).mean()
            for factors in ([], *mistakes)
        )
        assert min(wrong) > 0.85 * clean


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("lognormal 0.25", (2, 5)),
        ("rounded to tens", (2, 8)),
        ("30% bid zero", (3, 8)),
    ],
)
def test_a_mistake_in_a_short_history_leaves_most_of_the_revenue(name, size):
    history = past(MARKETS[name], size, 0)
    mistyped = history.copy()
    mistyped[0, history[0].argmax()] *= 100
    clean, wrong = (
        shares(MARKETS[name], default(rounds), 10, 200).mean()
        for rounds in (history, mistyped)
    )
    assert wrong > 0.85 * clean
    assert np.array_equal(outliers_in_history(mistyped), mistyped != history)


@pytest.mark.parametrize(
    "bids", [[10, 10, 10, 10, 1e5], [30, 40, 60, 70, 5e5], [10, 25, 25, 2500]]
)
def test_a_mistake_among_round_bids_leaves_a_round_price_below_it(bids):
    (price,) = mapp.Bayes().demand(np.array([bids], float)).best_price()
    assert price <= bids[-2] and price % 5 == 0


@pytest.mark.parametrize("bidders", [16, 20, 40])
def test_two_bids_near_5000_do_not_price_bids_near_50(bidders):
    rng = np.random.default_rng(0)
    bids = rng.normal(50, 8, (300, bidders))
    bids[:, :2] *= 100
    sale = mapp.run_auction(rng.permuted(bids, axis=1), mapp.Bayes())
    assert sale.posted_price.max() < 60


@pytest.mark.parametrize(
    ("bids", "remote"),
    [
        ([1, 2, 700], 1),
        ([0, 2, 700], 0),  # one bid is too few to doubt another
        ([1, 2, 500], 0),
        ([1, 1, 2, 700, 900], 2),
        ([5, 5, 6, 6, 7, 200], 0),
        ([5, 5, 6, 6, 7, 7, 200, 250], 2),
        ([0.5, 1, 2, 4, 5, 7, 200, 250], 0),  # as wide below as the gap
        ([5, 5, 6, 6, 7, 7, 200, 220, 250], 0),  # a kind of buyer
    ],
)
def test_only_one_or_two_bids_beyond_a_wide_gap_are_remote(bids, remote):
    (found,) = too_remote(np.array([bids], float))
    assert list(found) == [False] * (len(bids) - remote) + [True] * remote


@pytest.mark.parametrize("name", ["lognormal 2", "Lomax 2", "three kinds"])
def test_a_long_tail_raises_few_false_alarms(name):
    bids = MARKETS[name](np.random.default_rng(0), (400, 20))
    assert outliers(bids).any(axis=1).mean() < 0.03


def test_a_history_vouches_for_a_dear_kind_of_buyer():
    bids = np.array([[*CLEAN, 700]])
    history = past(MARKETS["two kinds, 12-fold"], (20, 15), 0)
    assert outliers(bids).sum() == 1 and not outliers(bids, history).any()


@pytest.mark.parametrize("past", [None, PAST])
def test_no_outlier_moves_the_price_of_its_own_group(past):
    seller = mapp.Bayes().fit(past) if past else mapp.Bayes()
    # A second outlier in the other group must not be vouched for by hers.
    bids = np.tile(CLEAN, (40, 1))
    groups = mapp.run_auction(bids, seller).groups
    bids[:, np.argmax(groups != groups[0])] = 660
    bids[:, 0] = np.geomspace(0.1, 1e6, 40)
    prices = mapp.run_auction(bids, seller).group_prices
    assert np.ptp(prices[:, groups[0]]) == 0
    assert np.ptp(prices[:, 1 - groups[0]]) > 0


@pytest.mark.parametrize("factor", [10, 10_000])
@pytest.mark.parametrize("past", [None, PAST])
def test_the_outlying_bidder_is_named_and_buys(tmp_path, past, factor):
    bids = [*CLEAN[:4], 66 * factor, *CLEAN[5:]]
    path = sheet(tmp_path / "bids.csv", [bids], "today")
    with pytest.warns(InputWarning, match=f"row 6: the bid {66 * factor} by"):
        (auction,) = mapp.price(path, past).auctions
    assert 30 < auction.posted_price < 75
    assert auction.buys[4] and auction.bids[4] == 66 * factor


def test_an_outlier_in_the_history_is_named(tmp_path):
    rounds = [PAST[0], [48, 62, 6600, 53, 74]]
    past = sheet(tmp_path / "past.csv", rounds, "week")
    with pytest.warns(InputWarning, match="past.csv, row 9: the bid 6600"):
        (auction,) = mapp.price(CLEAN, past).auctions
    assert 30 < auction.posted_price < 75


@pytest.mark.parametrize("past", [None, PAST])
def test_outliers_that_hide_each_other_are_named(tmp_path, past):
    bids = [*CLEAN[:3], 7000, *CLEAN[4:9], 7500]
    path = sheet(tmp_path / "bids.csv", [bids], "today")
    with pytest.warns(InputWarning, match="row 5: .*also row 11.*--high"):
        mapp.price(path, past)


@pytest.mark.filterwarnings("error")
def test_a_heap_of_high_bids_is_no_outlier():
    assert mapp.price([5, 10, 10, 10, 20, 20, 25, 100, 100, 100])


def test_two_outliers_in_one_past_round(tmp_path):
    past = sheet(tmp_path / "past.csv", [PAST[0], [48, 6200, 6600, 53]], "w")
    with pytest.warns(InputWarning, match="row 8: the bid 6200.*row 9"):
        (auction,) = mapp.price(CLEAN, past).auctions
    assert 30 < auction.posted_price < 75


@pytest.mark.parametrize("method", ["auto", "bayes", "rde", "pooled"])
def test_only_bids_far_from_the_history_get_a_warning(method):
    for unit in 100, 0.01:
        with pytest.warns(InputWarning, match="far from the history"):
            mapp.price([unit * bid for bid in CLEAN], PAST, method=method)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mapp.price(CLEAN, PAST, method=method)
