"""`mapp plan`, on markets whose best plan is known."""

from pathlib import Path

import numpy as np
import pytest

import mapp
from mapp.selling import planning
from tests.sellers import as_json, mapp_, refusal, write_rows


@pytest.fixture(autouse=True)
def briefly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(planning, "AUCTIONS", 200)


def history(values):
    rows = [
        (f"week {t}", f"shop {i}", bid)
        for t, bids in enumerate(values)
        for i, bid in enumerate(bids)
    ]
    return write_rows(Path("history.csv"), rows)


def test_where_datasets_are_alike_no_auction_is_worth_holding():
    # Uniform values to 10 and a cost of 2: ask 6, and make 1.6 a buyer.
    values = np.random.default_rng(0).uniform(0, 10, (40, 200))
    advice = mapp.plan(values, 100, cost=2, auction_cost=3, invite_cost=0.5)
    assert (advice.bidders, advice.later) == (0, 100)
    assert advice.price == pytest.approx(6, abs=0.4)
    assert advice.profit == pytest.approx(160, rel=0.04)
    assert advice.interval[0] < advice.profit < advice.interval[1]
    assert "No auction" in repr(advice) and "<table" in advice._repr_html_()


def test_where_a_few_bids_tell_all_a_few_are_invited():
    # Everybody values a dataset at 4, or everybody at 7.
    past = history([[4] * 25, [7] * 25] * 10)
    flags = past, "--buyers", 100, "--invite-cost", 1
    advice = as_json("plan", *flags, "--auction-cost", 20)
    assert 2 <= advice["bidders"] <= 6
    best = 100 * 5.5 - 20 - advice["bidders"]
    assert advice["profit"] == pytest.approx(best, rel=0.03)
    profits = {row["bidders"]: row["profit"] for row in advice["forecasts"]}
    assert profits[0] == pytest.approx(400, rel=0.03)
    assert advice["profit"] == max(profits.values())

    said = mapp_("plan", *flags, "--auction-cost", 20).stdout
    assert f"Invite {advice['bidders']} of the 100 buyers" in said
    assert f"--later {100 - advice['bidders']}" in said and "interval" in said

    mapp_("market", "init", "m.db")
    mapp_("market", "import", "m.db", past)
    said = mapp_("plan", "m.db", *flags[1:], "--auction-cost", 200).stdout
    assert "No auction is worth holding: post 4.00." in said


def test_a_thin_history_is_warned_of():
    with pytest.warns(mapp.InputWarning, match="thin"):
        advice = mapp.plan([[3, 4, 6], [5, 7, 8]], buyers=1)
    assert advice.bidders == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "--buyers"),
        (("--buyers", 0), "buyers must"),
        (("--buyers", 10**30), "18 digits"),
        (("--buyers", 9, "--invite-cost", -1), "an invitation"),
        (("--buyers", 9, "--auction-cost", "nan"), "an auction"),
        (("--buyers", 9, "--cost", 9, "--high", 8), "high end"),
        (("--buyers", 9), "two datasets"),
    ],
)
def test_bad_input_names_its_cause(flags, cause):
    assert cause in refusal("plan", history([[3, 4, 6]]), *flags)


@pytest.mark.parametrize("low", [6, 9])
def test_buyers_below_the_range_are_not_counted_on(low):
    # Values are uniform on 0 to 10, so the best price allowed is the least.
    past = np.random.default_rng(0).uniform(0, 10, (60, 100))
    with pytest.warns(UserWarning, match="below the range"):
        plan = mapp.plan(past, 100, invite_cost=1, low=low)
    assert plan.profit == pytest.approx(100 * low * (1 - low / 10), rel=0.1)
