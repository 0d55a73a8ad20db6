"""Paired differences, LaTeX, cumulative regret, and markets that drift."""

import subprocess
import sys
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import mapp
from mapp.simulation import latex
from tests.simulation.test_experiment import SMALL, UNIFORM, Fixed


@pytest.fixture(scope="module")
def results():
    methods = ["ecdf", "kde", "rde"]
    size = {"experiments": 11, "rounds": 300, "histories": 4}
    return mapp.experiment("beta", [6, 20], methods, **size)


def test_a_paired_difference_has_statsmodels_clustered_error(results):
    rows = results.differences(against="kde")
    assert [row["method"] for row in rows] == ["ecdf", "rde"] * 2
    for row in rows:
        cell, kde = (
            results["beta", row["bidders"], m] for m in (row["method"], "kde")
        )
        model = sm.OLS(cell.regrets - kde.regrets, np.ones(11))
        clusters = {"groups": results.history_of}
        fit = (
            model.fit("pinv", "cluster", clusters)
            if cell.history
            else model.fit()
        )
        assert row["difference"] == pytest.approx(fit.params[0])
        assert row["standard_error"] == pytest.approx(fit.bse[0])
    assert len(results.differences()) == 6


def test_only_cells_on_the_same_bids_are_paired(results):
    with pytest.raises(mapp.InputError, match="paired"):
        results.difference(results.cells[0], results.cells[-1])
    with pytest.raises(mapp.InputError, match="unknown method 'x'"):
        results.differences("x")


def test_cumulative_regret_ends_at_the_mean_and_its_error(results):
    for cell in results.cells:
        assert cell.cumulative_regrets[-1] == pytest.approx(
            300 * cell.mean_regret
        )
        assert cell.cumulative_errors[-1] == pytest.approx(
            300 * cell.standard_error
        )


class Creeping:
    """Loses exactly 1/4t in round t, on uniform values."""

    sold = 0

    def sell(self, bids):
        self.sold += 1
        price = 0.5 + 0.5 / np.sqrt(self.sold)
        return mapp.Outcome.of(bids, price, price)


def test_a_policys_cumulative_regret_is_the_harmonic_series():
    methods = {"creeping": Creeping(), "fixed": Fixed()}
    size = {"experiments": 2, "rounds": 1300, "histories": 1}
    found = mapp.experiment(UNIFORM, 2, methods, **size)
    rows = found.cumulative_regret()
    harmonic = np.cumsum(0.25 / np.arange(1, 1301))
    assert len(rows) == 2000 and rows[-1]["round"] == 1300
    for row in rows:
        exact = {
            "creeping": harmonic[row["round"] - 1],
            "fixed": 0.04 * row["round"],
        }
        assert row["cumulative_regret"] == pytest.approx(exact[row["method"]])
    (axes,) = found.curves().figure.axes
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(harmonic[-1])


def test_the_latex_table_has_each_mean_and_error(results):
    cell = results["beta", 20, "rde"]
    (line,) = (x for x in results.latex().splitlines() if "& rde &" in x)
    mean, error = line.split(" & ")[-1].removesuffix(r" \\").split()
    assert float(mean) == pytest.approx(cell.mean_regret, abs=0.001)
    assert float(error.strip("()")) == pytest.approx(cell.standard_error, 0.1)
    assert "& rde & $-$" in results.latex(against="ecdf")


def test_names_stay_text_in_latex():
    name = "[50%] a_b & $c^2$\n\\input{x} --"
    assert latex.text(name) == (
        r"{[}50\%] a\_b \& \$c\textasciicircum{}2\$ "
        r"\textbackslash{}input\{x\} -{}-"
    )
    market = mapp.Market.from_sample([1, 2], name)
    table = mapp.experiment(market, 2, {name: Fixed()}, **SMALL).latex()
    assert table.count(latex.text(name)) == 2 and r"\input" not in table


def widening(t):
    return 1 + t / 3000


DRIFTING = mapp.Market.from_scipy(stats.uniform, 0, 4, scale=widening)


def test_a_drifting_market_runs_through_each_experiment_on_any_workers():
    size = {"experiments": 3, "rounds": 2700, "histories": 2}
    one, two = (
        mapp.experiment(DRIFTING, 2, Fixed(), jobs=jobs, **size).cells[0]
        for jobs in (1, 2)
    )
    top = widening(np.arange(2700))
    lost = top / 4 - 0.3 * (1 - 0.3 / top)
    assert one.regrets == pytest.approx(np.full(3, lost.mean()))
    assert one.cumulative_regrets == pytest.approx(lost.cumsum()[134::135])
    assert one == two


def test_a_drifting_markets_history_does_not_see_the_future():
    assert DRIFTING.history(np.random.default_rng(0), 3000, 2).max() < 1


@dataclass(frozen=True, eq=False)
class ByPosition(mapp.Market):
    def draw(self, rng, rounds):
        return DRIFTING.draw(rng, rounds)


class ByCounting(mapp.Market):
    def draw(self, rng, rounds):
        vars(self)["calls"] = calls = vars(self).get("calls", 0) + 1
        return DRIFTING.draw_at(rng, np.full(rounds, calls))


class Steady(mapp.Market):
    def draw(self, rng, rounds):
        return mapp.MARKETS["beta"].draw(rng, rounds)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [ByPosition, ByCounting])
def test_a_market_that_drifts_without_its_round_is_noticed(kind):
    with pytest.warns(mapp.InputWarning, match="draw_at"):
        mapp.experiment(kind("mine", 0, 4), 2, Fixed(), **SMALL)
    mapp.experiment(Steady("mine", 1, 10), 2, Fixed(), **SMALL)


@pytest.mark.filterwarnings("error")
def test_any_callable_can_draw_a_markets_numbered_rounds():
    class Borrowing(ByPosition):
        draw_at = staticmethod(partial(DRIFTING.draw_at))

    size = {"experiments": 1, "rounds": 2700}
    own = mapp.experiment(Borrowing("mine", 0, 4), 2, Fixed(), **size)
    lent = mapp.experiment(DRIFTING, 2, Fixed(), **size)
    assert own.cells[0].mean_regret == pytest.approx(lent.cells[0].mean_regret)


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_a_size_over_the_processs_limit_is_refused_without_a_traceback():
    script = (
        'ulimit -v 1500000; exec "$0" -m mapp experiment --bidders 100000000'
    )
    run = subprocess.run(
        ["sh", "-c", script, sys.executable], capture_output=True, text=True
    )
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert "100,000,000 bidders are too many" in run.stderr
