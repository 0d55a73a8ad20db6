"""The stored study is whole, and the command that makes it works."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mapp
from mapp.evidence.checks import rde_boxes as boxes
from mapp.evidence.checks.section_five import history_size
from mapp.evidence.real_data import data_file
from mapp.evidence.studies import authors, section_five
from mapp.evidence.studies import section_five_parts as parts
from mapp.evidence.studies.trajectories import career
from mapp.experiments import StrictECDF, regrets

QUICK = [name for name in parts.PAPERS_METHODS if name != "myersonnet"]


def test_the_stored_study_is_full_size_and_complete():
    cells = section_five.load("cells")
    assert {(c["market"], c["bidders"], c["method"]) for c in cells} == set(
        product(
            [*mapp.MARKETS, "aws3"],
            (10, 50, 100, 200),
            [*parts.PAPERS_METHODS, "bayes"],
        )
    )
    for cell in cells:
        assert sum(cell["counts"]) == cell["experiments"]
        assert cell["experiments"] == 1000 or cell["method"] == "bayes"
        assert 0 <= cell["least"] <= cell["mean_regret"] <= cell["most"]
        assert "simulated" in cell["note"] or "are real" in cell["note"]
    manifest = section_five.manifest()
    assert manifest["paper"]["settings"]["rounds"] == 1000
    assert {manifest[part]["shrink"] for part in section_five.PARTS} == {1}
    assert (
        max(row["horizon"] for row in section_five.load("online")) == 100_000
    )


@pytest.mark.parametrize(
    ("markets", "bidders", "methods"),
    [
        (mapp.MARKETS, [10, 100], QUICK),
        ("beta", 10, ["myersonnet"]),
        (["beta", "truncexpon"], 10, ["bayes"]),
    ],
    ids=["paper", "myersonnet", "bayes"],
)
def test_the_stored_study_is_not_stale(markets, bidders, methods):
    live = mapp.experiment(markets, bidders, methods, experiments=3, seed=1)
    assert max(section_five.misses(live, section_five.load("cells"))) < 4


@pytest.mark.parametrize("name", parts.REAL_FILES)
def test_the_stored_backtests_are_not_stale(name):
    path = data_file(name) or pytest.skip(f"MAPP_DATA lacks {name}")
    stored = section_five.where(section_five.load("real"), market=path.stem)
    for score in mapp.backtest(path, bidders=10).methods:
        (row,) = section_five.where(stored, method=score.method)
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
    monkeypatch.setattr(parts, "BIDDERS", (10,))
    monkeypatch.setattr(parts, "MARKETS", {"beta": mapp.MARKETS["beta"]})
    for part in section_five.PARTS:
        stored = section_five.load(part)
        section_five.store(part, stored, tmp_path)
        section_five.remake(
            part, tmp_path, tmp_path / "scratch", 1, shrink=500
        )
        remade = section_five.load(part, tmp_path)
        assert {tuple(row) for row in remade} == {tuple(stored[0])}
        others = [row for row in stored if row["market"] != "beta"]
        assert [row for row in remade if row["market"] != "beta"] == others
        assert (remade == stored) == (part in ("dollars", "real"))
    assert "aws3" in section_five.manifest(tmp_path)["paper"]["not_rerun"]
    assert not list((tmp_path / "scratch").iterdir())


def test_a_career_on_kde_is_an_experiment_on_kde():
    market = mapp.MARKETS["beta"]
    careers = [career(market, 10, 3000, number) for number in range(2)]
    (cell,) = mapp.experiment(market, 10, "kde", rounds=6000).cells
    mean = np.mean([each["kde"] for each in careers])
    assert abs(mean - cell.mean_regret) < 4 * cell.spread


def test_sheather_jones_finds_the_best_bandwidth_for_normal_values():
    bids = stats.norm(5, 2).ppf((np.arange(800) + 0.5) / 800)
    best = 2 * (4 / 3 / 800) ** (1 / 5)
    assert authors.sheather_jones(bids) == pytest.approx(best, rel=0.1)
    # Two far peaks need the bandwidth of one, whatever their deviation.
    twice = authors.sheather_jones(np.append(bids[::2], bids[1::2] + 20))
    assert twice < 2 * best


def test_a_local_search_can_miss_the_best_price():
    bids = np.array([[2.0, 2.1, 2.2, 2.3, 2.4]])
    assert mapp.ECDF().demand(bids).best_price() == 2
    assert authors.TheirECDF().demand(bids).best_price() > 2.4
    parabola = authors.local_search([lambda price: 1 - price / 10])
    assert parabola.best_price() == pytest.approx(5)


def test_the_imitated_kde_is_cut_to_the_range():
    bids = np.array([2.0, 4.0, 8.5, 9.5, 9.9])
    width = authors.sheather_jones(bids) / bids.std(ddof=1)
    kde, prices = stats.gaussian_kde(bids, width), np.linspace(1, 10, 901)
    cut, whole = (
        max(prices, key=lambda p: p * kde.integrate_box_1d(p, end))
        for end in (10, np.inf)
    )
    found = authors.TheirKDE().demand(bids[None]).best_price()
    assert found == pytest.approx(cut, abs=0.01)
    assert found != pytest.approx(whole, abs=0.1)


@given(st.lists(st.integers(1, 6), min_size=1, max_size=12))
def test_the_papers_ecdf_counts_only_bids_above_the_price(bids):
    demand = StrictECDF().demand(np.array([bids], dtype=float))
    cdf = stats.ecdf(bids).cdf.evaluate(demand.prices)
    assert demand.sold == pytest.approx(1 - cdf)


@pytest.mark.parametrize("box", [boxes.OUR_BOX, boxes.NO_BOX])
def test_one_batch_of_all_sizes_posts_the_mechanisms_prices(box):
    rng, market = np.random.default_rng(0), mapp.MARKETS["truncnorm"]
    rde = mapp.RDE(1, 10, box=box).fit(market.history(rng, 50, 50))
    auctions = [market.history(rng, 30, bidders) for bidders in (7, 50)]
    slow = [mapp.run_auction(bids, rde).posted_price for bids in auctions]
    assert np.allclose(boxes.posted_prices(rde, auctions), slow, atol=1e-3)


def test_an_undecided_comparison_gets_a_second_look_which_stands(monkeypatch):
    def fake(seed, replicates, rounds, widths):
        """On the limit with 24 histories; with more, 200x200 is the worse."""
        noise = np.random.default_rng(0).gamma(50, size=(replicates, 4, 4, 1))
        large = 2 * noise if replicates > 24 else 1.05 * noise[::-1]
        return {
            (box, size): large if size == "200x200" else noise
            for box, size in product(widths, boxes.HISTORIES)
        }

    monkeypatch.setattr(boxes, "regrets", fake)
    found = {m.key: m for m in history_size(np.random.default_rng(0), False)}
    assert found["20x200_no_box"].rejected
    assert found["20x200_no_box"].value == pytest.approx(2)
