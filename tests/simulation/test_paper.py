"""`--paper` runs the paper's conventions, and meets its authors' figures."""

import json

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermeval
from scipy import optimize, stats
from scipy.spatial.distance import pdist
from typer.testing import CliRunner

import mapp
from mapp.cli import app
from mapp.evidence.studies.authors import BIDDERS, PUBLISHED
from mapp.numerics.fourier import spectrum
from mapp.numerics.grid import Grid
from mapp.simulation import paper, runner


def sheather_jones(bids):
    """Solve their equation from the pairs of bids themselves."""
    n, gaps = len(bids), pdist(bids[:, None])

    def roughness(order, pilot):
        z, hermite = gaps / pilot, np.eye(2 * order + 1)[-1]
        pairs = hermeval(z, hermite) @ np.exp(-z * z / 2)
        bumps = 2 * pairs + n * hermeval(0, hermite)
        scale = n * (n - 1) * pilot ** (2 * order + 1) * np.sqrt(2 * np.pi)
        return abs(bumps) / scale

    spread = min(bids.std(ddof=1), stats.iqr(bids) / 1.349)
    second = roughness(2, 1.24 * spread * n ** (-1 / 7))
    third = roughness(3, 1.23 * spread * n ** (-1 / 9))

    def excess(width):
        pilot = 1.357 * (second / third * width**5) ** (1 / 7)
        return (2 * np.sqrt(np.pi) * n * roughness(2, pilot)) ** -0.2 - width

    return optimize.brentq(excess, spread / 200, 5 * spread)


def binned_bandwidth(bids):
    counts = Grid.linear(1, 10, 128).count(np.atleast_2d(bids))
    return paper.bandwidth(counts, spectrum(counts)) * 9 / 128


@pytest.mark.parametrize("market", ["beta", "truncexpon"])
@pytest.mark.parametrize("bidders", [5, 25, 100])
def test_the_binned_bandwidth_is_sheather_and_joness(market, bidders):
    bids = mapp.MARKETS[market].history(np.random.default_rng(0), 30, bidders)
    ratios = binned_bandwidth(bids) / [sheather_jones(row) for row in bids]
    # A few samples have several solutions, and may get different ones.
    assert np.median(abs(ratios - 1)) < 0.05


def test_the_bandwidth_is_the_best_one_for_normal_values():
    bids = stats.norm(5.5, 1).ppf((np.arange(800) + 0.5) / 800)
    best = (4 / 3 / 800) ** (1 / 5)
    assert binned_bandwidth(bids) == pytest.approx(best, rel=0.1)


def test_the_papers_kde_is_cut_to_the_range():
    bids = np.array([2.0, 4.0, 8.5, 9.5, 9.9])
    kde = stats.gaussian_kde(
        bids, binned_bandwidth(bids)[0] / bids.std(ddof=1)
    )
    prices = np.linspace(1, 10, 19)
    cut = np.array([kde.integrate_box_1d(price, 10) for price in prices])
    found = paper.PapersKDE(1, 10).demand(bids[None]).at(prices)[0]
    assert found == pytest.approx(cut / cut[0], abs=0.01)


@pytest.mark.parametrize("bids", [[4.0], [4.0, 4.0, 4.0]])
def test_equal_bids_are_priced_just_under_their_amount(bids):
    price = paper.PapersKDE(1, 10).demand(np.array([bids])).best_price()
    assert 3.7 < price < 4


def test_the_authors_figures_are_met_on_a_bell_shaped_market():
    methods = "myerson", "kde", "rde"
    results = mapp.experiment(
        "truncnorm", (10, 100), methods, paper=True, experiments=8, rounds=500
    )
    for cell in results.cells:
        theirs = PUBLISHED[cell.method]["truncnorm"][
            BIDDERS.index(cell.bidders)
        ]
        assert cell.mean_regret == pytest.approx(theirs, rel=0.2)


def test_the_ecdfs_rank_is_reversed_and_the_output_says_why():
    def run(*more):
        line = "experiment --market truncexpon --bidders 10 --experiments 2"
        line += " --method ecdf --method myerson --jobs 1 --json"
        result = CliRunner().invoke(app, [*line.split(), *more])
        document = json.loads(result.stdout)
        return [c["mean_regret"] for c in document["cells"]], document

    (ours, myerson, strict), told = run("--method", "ecdf-strict")
    assert strict < myerson < ours and "ecdf-strict" in told["remarks"][0]
    found, told = run("--paper")
    assert found == [strict, myerson] and told["paper"]


def test_the_defaults_are_the_papers_sizes(monkeypatch):
    def stop(plan, *_):
        raise StopIteration(plan)

    monkeypatch.setattr(runner, "locally", stop)
    with pytest.raises(StopIteration) as stopped:
        mapp.experiment(paper=True)
    plan = stopped.value.value
    assert (plan.experiments, plan.rounds, plan.groups) == (1000, 1000, 2)
    assert plan.bidders == (10, 50, 100, 200) and len(plan.markets) == 5
    histories = [m.history for m in plan.methods if m.name.startswith("rde")]
    assert sorted(histories) == [(20, 200), (200, 20), (200, 200)]
    assert len(plan.methods) == 7
