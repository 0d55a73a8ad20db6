"""`mapp plan`, on markets whose best plan is known."""

from pathlib import Path

import numpy as np
import pytest

import mapp
from mapp.selling.advice.simulation import Effort, allot
from mapp.selling.cautions import review
from tests.sellers import as_json, columns, mapp_, refusal, write_rows


@pytest.fixture(autouse=True)
def briefly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    effort = Effort(auctions=60, datasets=60, bidders=16)
    monkeypatch.setattr(Effort, "of", lambda *_: effort)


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
    with pytest.warns(mapp.InputWarning, match="thin|cannot be trusted") as w:
        advice = mapp.plan([[3, 4, 6], [5, 7, 8]], buyers=1)
    assert "thin" in str(w[0].message)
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
        (("--buyers", 9, "--later", 5), "count them in --buyers"),
        (("--buyers", 9, "--method", "best"), "method"),
        (("--buyers", 9, "--segment", "kind"), "kind"),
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


@pytest.mark.filterwarnings("ignore::mapp.InputWarning")
@pytest.mark.parametrize("tail", [1.2, 1.5])
def test_the_named_price_earns_its_forecast_on_a_long_tail(tail, monkeypatch):
    # Demand is (p / least) ** -tail, so each price's profit is known.
    every = np.linspace(5, 10, 1001)
    monkeypatch.setattr(review, "of_history", lambda *_: None)  # for speed
    rng, held, errors = np.random.default_rng(0), [], []
    for _ in range(100):
        past = rng.choice(every, (30, 1)) * (1 + rng.pareto(tail, (30, 20)))
        advice = mapp.plan(past, buyers=1)
        sold = np.minimum((advice.price / every) ** -tail, 1).mean()
        earned = advice.price * sold
        errors.append(advice.profit / earned - 1)
        held.append(advice.interval[0] <= earned <= advice.interval[1])
    # A share of 100 trials is good to 3 points: allow three times that.
    assert 0.81 <= np.mean(held) <= 0.99 and abs(np.median(errors)) < 0.02


def test_a_dataset_in_cents_does_not_set_the_price():
    past = np.random.default_rng(0).lognormal(4, 0.4, (30, 20))
    sound = mapp.plan(past, 1).price
    past[3] *= 100
    with pytest.warns(mapp.InputWarning, match="another unit"):
        assert mapp.plan(past, 1).price == pytest.approx(sound, rel=0.1)


def test_a_forecast_that_a_few_datasets_carry_says_so():
    rng = np.random.default_rng(0)
    past = rng.lognormal(4, 1.5, (30, 1)) * rng.lognormal(0, 0.3, (30, 20))
    with pytest.warns(mapp.InputWarning, match="cannot be trusted"):
        mapp.plan(past, 8)


def test_the_same_buyers_heard_again_do_not_narrow_the_interval():
    # 40 buyers never change their bids, and 20 of them pay the price of 10.
    rows = [
        (t, f"shop {i}", 10 * (i % 2)) for t in range(50) for i in range(40)
    ]
    advice = mapp.plan(columns(rows), 1)
    assert advice.profit == pytest.approx(5)
    error = 1 / np.sqrt(40)  # of a share of a half, relative to it
    reach = np.log(advice.interval[1] / advice.profit)
    assert reach == pytest.approx(1.677 * error, rel=0.02)


def two_kinds():
    """A fund values a dataset at ten times an academic's 4, or her 7."""
    rows = [
        (f"week {t}", f"shop {i}", kind, t % 2, (4 + t % 2 * 3) * factor)
        for t in range(24)
        for i, (kind, factor) in enumerate(
            [("Fund", 10), *[("Uni", 1)] * 3] * 6
        )
    ]
    header = "dataset", "bidder", "kind", "fresh", "bid"
    return write_rows(Path("kinds.csv"), rows, header)


@pytest.mark.parametrize("more", [(), ("--returning", "--groups", 2)])
def test_each_segment_has_its_own_price_and_forecast(more):
    flags = "--buyers", 16, "--segment", "kind", "--invite-cost", 0.5
    advice = as_json("plan", two_kinds(), *flags, *more)
    assert (advice["prices"], advice["price"]) == ({"Fund": 40, "Uni": 4}, 40)
    assert advice["forecasts"][0]["profit"] == pytest.approx(16 * 13, rel=0.01)
    # At best everybody pays her value. The simulation is good to 5%.
    assert (
        advice["bidders"]
        and 16 * 14 < advice["profit"] < 1.05 * 16 * 13 * 5.5 / 4
    )


def test_the_method_and_the_features_set_the_auction_s_prices():
    past = [
        {"dataset": t, "bidder": i, "fresh": t % 2, "bid": 4 + t % 2 * 3}
        for t in range(40)
        for i in range(15)
    ]
    assert not mapp.plan(past, 4, method="pooled").bidders
    assert mapp.plan(past, 4, method="pooled", features="fresh").profit > 4 * 5
    assert mapp.plan(past, 4, method=mapp.ECDF()).profit > 4 * 5


def test_a_returning_market_is_planned_as_one():
    values = np.random.default_rng(0).lognormal(4, 0.5, (25, 20)).round(2)
    mapp_("market", "init", "m.db", "--returning", "--groups", 3, "--high", 45)
    mapp_("market", "import", "m.db", past := history(values))
    flags = "--buyers", 4, "--method", "pooled"
    stored = as_json("plan", "m.db", *flags)
    terms = past, *flags, "--groups", 3, "--high", 45
    assert stored == as_json("plan", *terms, "--returning")
    assert stored != as_json("plan", *terms)
    assert "were fixed" in refusal("plan", "m.db", *flags, "--groups", 2)
    with pytest.raises(mapp.InputError, match="does not name its bidders"):
        mapp.plan(values, 4, returning=True)
    with pytest.raises(mapp.InputError, match="'colour'"):
        mapp.plan(values, 4, colour="red")


@pytest.mark.parametrize("datasets", [30, 5000])
def test_dear_datasets_are_simulated_more_and_count_no_more(datasets):
    scales = np.random.default_rng(0).lognormal(0, 1, datasets)
    chosen, times, weights = allot(scales, Effort())
    assert np.average(scales[chosen], weights=times) > 1.3 * scales.mean()
    assert weights @ scales[chosen] == pytest.approx(scales.mean(), rel=0.005)


def test_a_market_s_segments_are_those_of_its_own_column():
    mapp_("market", "init", "m.db")
    mapp_("market", "import", "m.db", two_kinds(), "--segment", "kind")
    command = "plan", "m.db", "--buyers", 1
    advice = as_json(*command, "--segment", "Kind")
    assert advice["prices"] == {"Fund": 40, "Uni": 4}
    assert as_json(*command)["prices"] == {}
    assert "came from 'kind'" in refusal(*command, "--segment", "fresh")
