"""The stored study is whole, and the command that makes it works."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mapp
from mapp.evidence.checks import section_five as checks
from mapp.evidence.checks import section_five_runs as runs
from mapp.evidence.real_data import data_file
from mapp.evidence.stored_files import pick, where
from mapp.evidence.studies import authors, section_five
from mapp.experiments import StrictECDF, regrets
from mapp.simulation import paper

QUICK = [name for name in section_five.METHODS if name != "myersonnet"]


@pytest.mark.parametrize(
    ("part", "methods"),
    [
        ("paper", section_five.METHODS),
        ("cells", [*section_five.METHODS, "bayes"]),
    ],
)
def test_the_stored_study_is_complete(part, methods):
    cells = section_five.load(part)
    assert {(c["market"], c["bidders"], c["method"]) for c in cells} == set(
        product(paper.MARKETS, paper.BIDDERS, methods)
    )
    for cell in cells:
        assert sum(cell["counts"]) == cell["experiments"] >= 40
        assert 0 <= cell["least"] <= cell["mean_regret"] <= cell["most"]
        assert "simulated" in cell["note"] or "G is real" in cell["note"]


def test_each_stored_part_says_how_it_was_made():
    manifest = section_five.manifest()
    assert set(manifest) == set(section_five.PARTS)
    for made in manifest.values():
        assert (made["shrink"], made["seed"]) == (1, section_five.SEED)
        assert made["versions"]["mapp"]


@pytest.mark.parametrize(
    ("part", "markets", "bidders", "methods"),
    [
        ("paper", ["beta", "truncexpon"], [10, 100], section_five.METHODS),
        ("defaults", ["truncnorm", "truncpareto"], [10, 100], QUICK),
        ("defaults", "beta", 10, ["myersonnet"]),
        ("bayes", ["beta", "truncexpon"], 10, ["bayes"]),
    ],
)
def test_the_stored_study_is_not_stale(part, markets, bidders, methods):
    live = mapp.experiment(
        markets, bidders, methods, paper=part == "paper", experiments=3, seed=1
    )
    assert max(section_five.misses(live, section_five.load(part))) < 4


@pytest.mark.parametrize("name", section_five.REAL_FILES)
def test_the_stored_backtests_are_not_stale(name):
    path = data_file(name) or pytest.skip(f"MAPP_DATA lacks {name}")
    stored = where(section_five.load("real"), market=path.stem)
    for score in mapp.backtest(path, bidders=10).methods:
        (row,) = where(stored, method=score.method)
        assert abs(score.share - row["share"]) < row["standard_error"]


def test_a_bidder_who_is_turned_away_loses_her_price():
    """One copy at the price 1/2, for the first of four who will pay it."""
    rng = np.random.default_rng(0)
    truth = mapp.Market.from_scipy(stats.uniform(), 0, 1).draw(rng, 20_000)
    bids = truth.sample(rng, 4)
    first = (bids >= 0.5) & (np.cumsum(bids >= 0.5, axis=1) == 1)
    outcome = mapp.Outcome.of(bids, 0.5, 0.7, first)
    posted, in_auction = regrets(truth, outcome)
    assert posted == pytest.approx(0.2**2)
    takings = 0.5 * (1 - 0.5**4) / 4
    assert abs(in_auction.mean() - (0.25 - takings)) < 4 * stats.sem(
        in_auction
    )


def test_remaking_without_real_bids_keeps_their_rows(tmp_path, monkeypatch):
    monkeypatch.delenv("MAPP_DATA", raising=False)
    monkeypatch.setattr(section_five, "BIDDERS", (10,))
    monkeypatch.setattr(
        section_five, "MARKETS", {"beta": mapp.MARKETS["beta"]}
    )
    for part in section_five.PARTS:
        stored = section_five.load(part)
        section_five.store(part, stored, tmp_path)
        section_five.remake(part, tmp_path, 1, shrink=500)
        remade = section_five.load(part, tmp_path)
        assert {tuple(row) for row in remade} == {tuple(stored[0])}
        others = [row for row in stored if row["market"] != "beta"]
        assert [row for row in remade if row["market"] != "beta"] == others
        assert (remade == stored) == (part in ("curves", "dollars", "real"))
    assert "aws3" in section_five.manifest(tmp_path)["paper"]["not_rerun"]


def test_a_local_search_can_miss_the_best_price():
    bids = np.array([[2.0, 2.1, 2.2, 2.3, 2.4]])
    assert mapp.ECDF().demand(bids).best_price() == 2
    assert authors.TheirECDF().demand(bids).best_price() > 2.4
    parabola = authors.local_search([lambda price: 1 - price / 10])
    assert parabola.best_price() == pytest.approx(5)


@given(st.lists(st.integers(1, 6), min_size=1, max_size=12))
def test_the_papers_ecdf_counts_only_bids_above_the_price(bids):
    demand = StrictECDF().demand(np.array([bids], dtype=float))
    cdf = stats.ecdf(bids).cdf.evaluate(demand.prices)
    assert demand.sold == pytest.approx(1 - cdf)


@pytest.mark.parametrize(("method", "groups"), [("our rde", 2), ("rde", 5)])
def test_one_batch_of_all_sizes_posts_the_mechanisms_prices(method, groups):
    rng, market = np.random.default_rng(0), mapp.MARKETS["truncnorm"]
    rde = runs.ESTIMATORS[method](1, 10).fit(market.history(rng, 50, 50))
    auctions = [market.history(rng, 30, bidders) for bidders in (7, 50)]
    slow = [mapp.run_auction(b, rde, groups).posted_price for b in auctions]
    found = runs.posted_prices(rde, auctions, groups)
    assert np.allclose(found, slow, atol=1e-3)


def test_the_ledgers_study_measures_what_the_paper_flag_does():
    study = runs.Study(3, 8, 200, (mapp.MARKETS["beta"],), (10, 50))
    stored = where(section_five.load("paper"), market="beta")
    for method, (i, n) in product(("ecdf", "kde", "rde"), [(0, 10), (1, 50)]):
        means = study.means(method)[:, 0, i]
        (kept,) = pick(stored, method=method, bidders=n)
        assert abs(means.mean() - kept) < 5 * stats.sem(means)


def test_an_undecided_comparison_gets_a_second_look_which_stands(monkeypatch):
    def fake(self, method, size="200x200", groups=2):
        """On the limit with 24 histories; with more, 200x200 is the worse."""
        shape = self.replicates, 4, 4, 1
        noise = np.random.default_rng(0).gamma(50, size=shape)
        large = 2 * noise if self.replicates > 24 else 1.05 * noise[::-1]
        return large if size == "200x200" else noise

    monkeypatch.setattr(runs.Study, "regrets", fake)
    rng = np.random.default_rng(0)
    found = {m.key: m for m in checks.history_size.measure(rng, False)}
    assert found["20x200_level"].rejected
    assert found["20x200_level"].value == pytest.approx(2)
