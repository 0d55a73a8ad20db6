"""Features: the regression, the fallbacks and the commands."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mapp
from mapp.extensions.features import Informed, ridge
from tests.sellers import as_json, auctions, mapp_, refusal, write_rows

HEADER = "dataset", "bidder", "bid", "size", "kind"
POOLED = "--method", "pooled"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def history(rounds=24):
    """Simulated values near the size, and three times that for maps."""
    rng, rows = np.random.default_rng(0), []
    for t, size in enumerate(np.geomspace(10, 100, rounds).round()):
        kind, times = [("maps", 3), ("text", 1)][t % 2]
        bids = (times * size * rng.uniform(0.9, 1.1, 8)).round(2)
        rows += [(f"d{t}", f"b{i}", b, size, kind) for i, b in enumerate(bids)]
    return write_rows(Path("history.csv"), rows, HEADER)


def today(bids=(50, 50, 50), **datasets):
    rows = [
        (name, bidder, bid, *known)
        for (name, known), bid in zip(datasets.items(), bids, strict=False)
        for bidder in ("b0", "b1", "b2")
    ]
    return write_rows(Path("bids.csv"), rows, HEADER)


def test_the_ridge_matches_refits_and_the_marginal_likelihood():
    rng = np.random.default_rng(0)
    x, weights = rng.normal(size=(9, 2)), rng.uniform(0.3, 1, 9)
    y = x @ [0.5, -0.2] + rng.normal(0, 0.3, 9)
    fit = ridge(x, y, weights)

    def solve(rows):
        # The penalty is two more observations, each that a slope is 0.
        root = np.sqrt(weights[rows])
        seen = root[:, None] * np.c_[np.ones(9), x][rows]
        told = np.r_[root * y[rows], 0, 0]
        return np.linalg.lstsq(np.r_[seen, np.eye(3)[1:]], told, None)[0]

    assert np.allclose(fit.slopes, solve(np.arange(9))[1:])
    refits = [solve(np.arange(9) != i) @ np.r_[1, x[i]] for i in range(9)]
    assert np.allclose(fit.left_out + np.average(y, weights=weights), refits)

    def likelihood(shared):
        # Differences drop the intercept, and a vague Student's t the scale.
        less = np.diff(np.eye(9), axis=0)
        shape = less @ (np.diag(1 / weights) + shared) @ less.T
        return stats.multivariate_t(shape=shape, df=1e-7).logpdf(less @ y)

    factor = likelihood(x @ x.T) - likelihood(0)
    assert fit.evidence == pytest.approx(factor, abs=1e-3)


def test_noise_is_seldom_believed():
    rng, believed = np.random.default_rng(0), 0
    for _ in range(60):
        past = rng.lognormal(0, 1, (12, 1)) * rng.uniform(1, 2, (12, 5))
        known = [{"noise": x} for x in rng.random(12)]
        seller = Informed(mapp.Pooled()).fit(past, known)
        believed += seller.effect(("noise",)) is not None
    assert believed <= 6


@pytest.mark.parametrize("method", ["pooled", "rde", "bayes"])
def test_a_number_and_a_category_set_the_price(method):
    known = {"small": (20, "text"), "big": (80, "text"), "map": (20, " Maps")}
    bids = today([20, 80, 60], **known)
    flags = "--feature", "size", "--feature", "kind", "--method", method
    sold = auctions(bids, "--history", history(), *flags)
    posted = [each["posted_price"] for each in sold]
    assert np.allclose(posted, 0.9 * np.array([20, 80, 60]), rtol=0.12)


@pytest.mark.parametrize(
    ("known", "said", "left"),
    [
        (("", "maps"), "'size' is missing", "kind"),
        ((1e9, "maps"), "far beyond the history's 10 to 100", "kind"),
        (("big", "maps"), "where the history has numbers", "kind"),
        ((30, "audio"), "'audio', new to the history", "size"),
        ((30, ""), "'kind' is missing", "size"),
    ],
)
def test_a_value_that_cannot_be_used_is_left_out(known, said, left):
    command = today(new=known), "--history", history(), *POOLED
    both = "--feature", "size", "--feature", "kind"
    assert said in mapp_("price", *command, *both).stderr
    assert auctions(*command, *both) == auctions(*command, "--feature", left)


def test_with_nothing_to_go_by_the_prices_are_the_plain_ones():
    command = today(new=("", "maps")), "--history", history(), *POOLED
    assert auctions(*command, "--feature", "size") == auctions(*command)
    command = today(new=(30, "maps")), "--history", history(3), *POOLED
    assert auctions(*command, "--feature", "size") == auctions(*command)
    alone = mapp_("price", "bids.csv", "--feature", "size")
    assert "no effect" in alone.stderr


def test_a_column_that_varies_or_is_absent_is_refused():
    bids, past = today(new=(30, "maps")), history()
    command = "price", bids, "--history", past, "--feature"
    assert "'colour'" in refusal(*command, "colour")
    past.write_text(past.read_text().replace("maps", "text", 1))
    assert "differs" in refusal(*command, "kind")
    bids.write_text(bids.read_text().replace("30", "31", 1))
    assert "differs" in refusal(*command, "size")


@pytest.mark.parametrize("kind", [(), ("--returning",)])
def test_a_market_file_uses_the_features_that_it_stores(kind):
    flags = "--feature", "size", "--feature", "kind"
    mapp_("market", "init", "m.db", *kind)
    mapp_("market", "import", "m.db", history(), *flags)
    bids = today(small=(20, "text"), large=(80, "maps"))
    sold = auctions(bids, "--market", "m.db", *POOLED, *flags)
    posted = [each["posted_price"] for each in sold]
    assert np.allclose(posted, 0.9 * np.array([20, 240]), rtol=0.12)


def test_a_backtest_shows_whether_a_feature_helps(monkeypatch):
    monkeypatch.setattr("mapp.selling.backtesting.AUCTIONS", 100)
    flags = "--bidders", 2, "--feature", "size", "--feature", "kind"
    result = as_json("backtest", history(), *flags)
    scores = {score["method"]: score for score in result["methods"]}
    plain, informed = scores["pooled"], scores["pooled+features"]
    gain = informed["total_share"] - plain["total_share"]
    assert informed["gain"] == pytest.approx(gain) and gain > 0.2
    assert plain["gain"] is None and "kde+features" not in scores


def test_a_backtest_refuses_a_feature_that_a_market_never_stored():
    mapp_("market", "init", "m.db")
    mapp_("market", "import", "m.db", history(), "--feature", "size")
    said = refusal("backtest", "m.db", "--feature=SIZE", "--feature=kind")
    assert "no dataset has a value for 'kind'" in said
