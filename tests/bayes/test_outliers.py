"""One mistyped bid, and bids that lie far from the history."""

import warnings

import numpy as np
import pytest
from scipy import stats

import mapp
from mapp.bayes.no_history import Piled
from mapp.evidence.studies.ablations import earned
from mapp.validation.errors import InputWarning

LEVELS = (np.arange(2000) + 0.5) / 2000
VALUES = {
    "narrow": stats.lognorm(0.3, scale=60).ppf(LEVELS),
    "wide": stats.lognorm(0.6, scale=60).ppf(LEVELS),
    "uniform": 100 * LEVELS,
    "rounded": stats.gamma(4, scale=15).ppf(LEVELS).round(-1),
    "some zeros": np.r_[np.zeros(700), stats.norm(60, 12).ppf(LEVELS)],
}
MARKETS = {name: mapp.Market.from_sample(v) for name, v in VALUES.items()}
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
    ("name", "learnt"),
    [*((name, False) for name in VALUES), ("wide", True), ("rounded", True)],
)
def test_one_slip_leaves_most_of_the_revenue(name, learnt):
    market, seller = MARKETS[name], Piled()
    if learnt:
        past = market.history(np.random.default_rng(0), 5, 10)
        seller = mapp.Bayes().fit(past)
    for bidders in 10, 40:
        clean, *slipped = (
            earned(market, bidders, seller, seed=0, slip=slip)[0]
            for slip in (1, 10, 10_000)
        )
        assert min(slipped) > 0.85 * clean


@pytest.mark.parametrize(
    ("name", "size"),
    [("narrow", (2, 5)), ("rounded", (2, 8)), ("some zeros", (3, 8))],
)
def test_a_slip_in_a_short_history_leaves_most_of_the_revenue(name, size):
    market = MARKETS[name]
    past = market.history(np.random.default_rng(0), *size)
    mistyped = past.copy()
    mistyped[0, past[0].argmax()] *= 100
    sellers = [mapp.Bayes().fit(rounds) for rounds in (past, mistyped)]
    clean, slipped = earned(market, 10, *sellers, seed=0)
    assert slipped > 0.85 * clean


def test_a_tail_that_ends_in_a_pile_vouches_for_no_slip():
    notes = mapp.Market.from_sample([1, 2, 5, 10, 20, 50, 100])
    clean, slipped = (
        earned(notes, 40, Piled(), seed=0, slip=slip)[0] for slip in (1, 10)
    )
    assert slipped > 0.85 * clean


def test_a_long_tail_is_believed_once_enough_bids_show_it():
    tail = mapp.Market.from_sample(stats.lognorm(2).ppf(LEVELS))
    ours, plain = earned(tail, 50, Piled(), mapp.ECDF(), seed=0)
    assert ours > plain - 0.01


@pytest.mark.parametrize("past", [None, PAST])
def test_no_wild_bid_moves_the_price_of_its_own_group(past):
    seller = mapp.Bayes().fit(past) if past else Piled()
    # A second slip in the other group must not be vouched for by hers.
    bids = np.tile(CLEAN, (40, 1))
    groups = mapp.run_auction(bids, seller).groups
    bids[:, np.argmax(groups != groups[0])] = 660
    bids[:, 0] = np.geomspace(0.1, 1e6, 40)
    prices = mapp.run_auction(bids, seller).group_prices
    assert np.ptp(prices[:, groups[0]]) == 0
    assert np.ptp(prices[:, 1 - groups[0]]) > 0


@pytest.mark.parametrize("factor", [10, 10_000])
@pytest.mark.parametrize("past", [None, PAST])
def test_the_wild_bidder_is_named_and_buys(tmp_path, past, factor):
    bids = [*CLEAN[:4], 66 * factor, *CLEAN[5:]]
    path = sheet(tmp_path / "bids.csv", [bids], "today")
    with pytest.warns(InputWarning, match=f"row 6: the bid {66 * factor} by"):
        (auction,) = mapp.price(path, past).auctions
    assert 30 < auction.posted_price < 75
    assert auction.buys[4] and auction.bids[4] == 66 * factor


def test_a_slip_in_the_history_is_named(tmp_path):
    rounds = [PAST[0], [48, 62, 6600, 53, 74]]
    past = sheet(tmp_path / "past.csv", rounds, "week")
    with pytest.warns(InputWarning, match="past.csv, row 9: the bid 6600"):
        (auction,) = mapp.price(CLEAN, past).auctions
    assert 30 < auction.posted_price < 75


@pytest.mark.parametrize("past", [None, PAST])
def test_slips_that_hide_each_other_are_named(tmp_path, past):
    bids = [*CLEAN[:3], 7000, *CLEAN[4:9], 7500]
    path = sheet(tmp_path / "bids.csv", [bids], "today")
    with pytest.warns(InputWarning, match="row 5: .*also row 11.*--high"):
        mapp.price(path, past)


@pytest.mark.filterwarnings("error")
def test_a_pile_of_high_bids_is_no_slip():
    assert mapp.price([5, 10, 10, 10, 20, 20, 25, 100, 100, 100])


def test_two_slips_in_one_past_round(tmp_path):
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
