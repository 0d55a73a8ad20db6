"""`mapp backtest`: held-out scores, against closed forms and brute force."""

import numpy as np
import pytest

import mapp
from mapp.evidence.real_data import data_file
from mapp.selling.backtesting import Replay
from tests.sellers import as_json, columns, mapp_, refusal, weeks, write_rows

pytestmark = pytest.mark.filterwarnings(
    "ignore::mapp.validation.errors.InputWarning", "error::RuntimeWarning"
)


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
    bids = np.sort(rng.integers(0, 6, 15)).astype(float)
    replay = Replay.of(bids, bidders=4, draws=20, rng=rng)
    prices = rng.integers(0, 7, 20).astype(float)
    earned, best = [], []
    for early, price in zip(replay.early, prices, strict=True):
        late = bids.tolist()
        for bid in early:
            late.remove(bid)
        revenue = [p * np.mean(np.array(late) >= p) for p in range(7)]
        earned.append(revenue[int(price)])
        best.append(max(revenue))
    takings = replay.takings(replay.early, prices)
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
            mapp.MARKETS["beta"].history(rng, 20, 30), methods=["ecdf"]
        )["ecdf"]
        for _ in range(60)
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
