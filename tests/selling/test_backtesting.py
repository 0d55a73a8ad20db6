"""`mapp backtest`: held-out scores, against closed forms and brute force."""

import numpy as np
import pytest

import mapp
from mapp.evidence.real_data import data_file
from mapp.reading.table import Round
from mapp.selling import backtesting
from mapp.selling.advice.replay import Replay
from mapp.selling.settings import Settings
from tests.sellers import as_json, columns, mapp_, refusal, weeks, write_rows

pytestmark = pytest.mark.filterwarnings(
    "ignore::mapp.validation.errors.InputWarning", "error::RuntimeWarning"
)


@pytest.fixture(autouse=True)
def briefly(monkeypatch):
    monkeypatch.setattr(backtesting, "AUCTIONS", 600)


def fixed(price):
    class Fixed(mapp.Estimator):
        def demand(self, bids):
            return mapp.Demand(np.array([price]), np.ones(1))

    return Fixed()


def test_scores_match_a_closed_form():
    # Where every buyer values a dataset at v, a price p <= v earns p / v.
    worth = np.array([2.0, 4, 5, 8, 10, 20])
    history = [[value] * 12 for value in worth]
    result = mapp.backtest(history, methods=[fixed(4.0), "ecdf"])
    earned = 4 * (worth >= 4)
    shares, score = earned / worth, result["fixed"]
    assert (result.best, result["ecdf"].share) == ("ecdf", 1)
    assert score.share == pytest.approx(shares.mean())
    assert score.behind == pytest.approx(1 - shares.mean())
    assert score.standard_error == pytest.approx(shares.std(ddof=1) / 6**0.5)
    assert score.revenue == pytest.approx(earned.mean())
    assert score.revenue_error == pytest.approx(earned.std(ddof=1) / 6**0.5)


def test_only_the_buyers_who_did_not_bid_are_counted():
    rng = np.random.default_rng(0)
    bids, kinds = rng.integers(0, 6, 15).astype(float), tuple("aab" * 5)
    sold = Round("tides", tuple("abcdefghijklmno"), bids, segments=kinds)
    replay = Replay.of(sold, 4, draws=20, rng=rng, settings=Settings())
    posted = {kind: rng.integers(0, 7, 20).astype(float) for kind in "ab"}
    earned, best = [], []
    for draw, early in enumerate(replay.early):
        bidders = {replay.names[i] for i in early}
        late = [i for i in range(15) if sold.bidders[i] not in bidders]
        met = np.array([posted[kinds[i]][draw] for i in late])
        earned.append(np.mean(met * (bids[late] >= met)))
        best.append(max(p * np.mean(bids[late] >= p) for p in range(7)))
    takings = replay.takings(np.zeros((20, 4)), posted)
    assert takings == pytest.approx([np.mean(earned)] * 3)
    assert replay.best == pytest.approx(np.mean(best))


def test_no_method_is_scored_on_a_dataset_that_it_learnt_from():
    scored = set()

    class Spy(mapp.ECDF):
        def fit(self, history):
            self.seen = set(np.concatenate(history))
            return self

        def demand(self, bids):
            assert len(self.seen) == 5
            assert not self.seen & set(bids.ravel())
            assert bids.shape[1] == 3  # the other group of the six
            scored.update(bids.ravel())
            return super().demand(bids)

    mapp.backtest([[i] * 9 for i in range(1, 11)], 6, methods=[Spy()])
    assert scored == set(range(1, 11))


def test_standard_errors_match_the_spread_between_histories():
    rng = np.random.default_rng(0)
    scores = [
        mapp.backtest(
            mapp.MARKETS["beta"].history(rng, 20, 30), methods="ecdf", seed=i
        )["ecdf"]
        for i in range(60)  # One seed would give every history the same draws.
    ]
    spread = np.std([score.share for score in scores], ddof=1)
    stated = np.mean([score.standard_error for score in scores])
    # A deviation from 60 samples is good to 9%: allow three times that.
    assert stated == pytest.approx(spread, rel=0.3)


def test_row_order_moves_nothing_and_the_seed_does():
    rows = columns(weeks(range(12), 14))
    result = mapp.backtest(rows)
    assert mapp.backtest(rows[::-1]) == result
    assert mapp.backtest(rows, seed=-1) != result


def test_small_datasets_serve_as_history_and_huge_amounts_do_no_harm():
    history = [[1e300] * 3, [1e299] * 3, [0] * 3, [5]]
    with pytest.warns(mapp.InputWarning, match="1 of 4.*only as history"):
        result = mapp.backtest(history, 2, methods=["ecdf", "ecdf"])
    assert (result.datasets, result["ecdf 2"].share) == (3, 1)
    assert np.isfinite(result["ecdf"].revenue_error)


def test_the_command_ranks_every_method(tmp_path):
    history = write_rows(tmp_path / "history.csv", weeks(range(12), 14))
    result = as_json("backtest", history)
    names = [score["method"] for score in result["methods"]]
    shares = [score["share"] for score in result["methods"]]
    assert sorted(names) == ["bayes", "ecdf", "kde", "pooled", "rde"]
    assert shares == sorted(shares, reverse=True)
    assert 0.5 < min(shares) < max(shares) < 1
    assert f"{names[0]} did best" in mapp_("backtest", history).stdout
    alone = as_json("backtest", history, "--bidders", 1)["methods"]
    assert {score["method"] for score in alone} == {"bayes", "pooled", "rde"}
    assert "Try --bidders 7" in refusal("backtest", history, "--bidders", 14)
    assert "from 1 up" in refusal("backtest", history, "--bidders", 0)


@pytest.mark.parametrize("name", ["snacks.csv", "products.csv"])
def test_bayes_earns_what_it_should_on_real_bids(name):
    if not (path := data_file(name)):
        pytest.skip("no $MAPP_DATA")
    share = {
        score.method: score.share for score in mapp.backtest(path).methods
    }
    assert share["bayes"] >= share["pooled"] - 0.01
    assert share["bayes"] >= max(share["kde"], share["rde"]) + 0.05


def test_bids_below_the_range_never_buy():
    history = [[10] * 8 + [1] * 8] * 10
    result = mapp.backtest(history, methods="ecdf", low=20, later=0)
    assert result["ecdf"].share == result["ecdf"].revenue == 0


def test_segments_pass_the_best_single_price_and_show_what_they_add(tmp_path):
    rows = [
        (f"week {t}", f"shop {i}", kind, bid)
        for t in range(12)
        for i, (kind, bid) in enumerate(
            [("fund", 40), *[("uni", 10)] * 3] * 50
        )
    ]
    path = write_rows(
        tmp_path / "h.csv", rows, ("dataset", "bidder", "kind", "bid")
    )
    result = mapp.backtest(path, methods="pooled", segment="kind")
    # Either single price earns 10 a buyer, and one for each kind earns 17.5.
    apart, one = result["pooled+segments"], result["pooled"]
    assert (apart.revenue, one.revenue) == pytest.approx((17.5, 10), rel=0.01)
    assert apart.share > 1.7 and one.gain is None
    assert apart.gain == pytest.approx(apart.total_share - one.total_share)
    said = mapp_("backtest", path, "--segment", "kind", "--bidders", 1).stdout
    assert "the segments add +" in said and "they help" in said


def test_a_returning_buyer_is_priced_without_her_past_bids(monkeypatch):
    monkeypatch.setattr(backtesting, "RETURNING_AUCTIONS", 8)

    class Spy(mapp.Pooled):
        def fit(self, history):
            self.taught = set(np.concatenate(history))
            return super().fit(history)

        def demand(self, bids):
            # Shop i always bids i + 1, so an amount says whose bid it is.
            strangers.append(set(range(1, 13)) - self.taught - {*bids.ravel()})
            return super().demand(bids)

    rows = columns(
        (t, f"shop {i}", i + 1) for t in range(4) for i in range(12)
    )
    for returning in False, True:
        strangers = []
        mapp.backtest(rows, 11, methods=Spy(), returning=returning)
        # Each of the 11 bidders is wholly unknown to some price.
        assert (len(set().union(*strangers)) >= 11) == returning


def test_bidders_who_share_a_standing_group_are_still_priced(monkeypatch):
    monkeypatch.setattr(backtesting, "RETURNING_AUCTIONS", 20)
    rows = columns(weeks(range(10)))
    result = mapp.backtest(rows, 2, methods="ecdf", returning=True, groups=2)
    assert result.auctions == 20 and result["ecdf"].share > 0


def season(rng, rounds=12):
    return rng.lognormal(4, 0.4, (rounds, 1)) * rng.lognormal(
        0, 1, (rounds, 16)
    )


def test_luck_seldom_earns_a_switch(monkeypatch):
    # The best price is near 85, and the rivals ask too much or too little.
    monkeypatch.setattr(backtesting, "AUCTIONS", 120)
    rng, rivals = (
        np.random.default_rng(0),
        [fixed(p) for p in (50.0, 65.0, 110.0, 150.0)],
    )
    results = [
        mapp.backtest(season(rng), methods=[fixed(85.0), *rivals])
        for _ in range(60)
    ]
    assert sum(result.best != "fixed" for result in results) > 20
    assert sum(result.recommended != "fixed" for result in results) <= 2


def test_a_clear_lead_earns_a_switch_and_a_short_season_does_not():
    past = season(np.random.default_rng(0), 40)
    poor = fixed(10.0)
    result = mapp.backtest(past, methods="pooled", method=poor)
    assert (result.current, result.recommended) == ("fixed", "pooled")
    assert "Switch from fixed to pooled" in repr(result)
    short = mapp.backtest(past[:8], methods="pooled", method=poor)
    assert short.advice.startswith("Keep fixed: it takes 10 datasets")


def test_the_money_decides_and_not_the_mean_share():
    # Asking 1 suits most datasets, but the dear ones hold the money.
    past = [[value] * 12 for value in [1, 1, 1, 100] * 30]
    result = mapp.backtest(past, methods=[fixed(100.0), fixed(1.0)])
    assert (result.best, result.recommended) == ("fixed 2", "fixed")
    result = mapp.backtest(past, methods=[fixed(1.0), fixed(100.0)])
    assert (result.best, result.recommended) == ("fixed", "fixed 2")
