"""The ledger's instruments, tried on things whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import mapp
from mapp import kde, rde
from mapp.evidence.checks import (
    audits,
    formulas,
    rates,
    section_five,
    theorem_2,
    theorems,
)
from mapp.evidence.checks.binned import Binned, Drawn, auctions, dealt
from mapp.evidence.checks.findings import Measurement, judge
from mapp.evidence.checks.markets import FLAT, KINKED, REGULAR, RIPPLED

SIZES = np.array([50.0, 500, 5000])
MEMBERS = {"member": np.arange(3.0)}


def measured(role, low, high):
    return Measurement("x", "x", (low + high) / 2, low, high, 1, role=role)


GOOD, UNSURE, BAD = (0.8, 1.0), (0.8, 1.1), (1.1, 1.2)


@pytest.mark.parametrize(
    ("found", "verdict"),
    [
        ([("stated", GOOD), ("context", BAD)], "holds"),
        ([("stated", GOOD), ("stated", BAD)], "fails"),
        ([("stated", GOOD), ("stated", UNSURE)], "not testable"),
        ([("stated", BAD), ("condition", GOOD)], "holds with conditions"),
        ([("stated", BAD), ("condition", BAD)], "fails"),
        ([("stated", BAD), ("condition", UNSURE)], "not testable"),
        ([("stated", BAD), ("baseline", GOOD)], "fails"),
        ([("stated", BAD), ("baseline", BAD)], "not testable"),
        ([("stated", GOOD), ("grid", BAD)], "not testable"),
        ([("stated", (np.nan, np.nan))], "not testable"),
        ([("stated", GOOD), ("code", UNSURE)], "not testable"),
        ([("stated", GOOD), ("code", BAD), ("grid", BAD)], "fails"),
        ([("context", GOOD)], "not testable"),
    ],
)
def test_verdicts_follow_from_whole_intervals(found, verdict):
    assert judge(measured(role, *ends) for role, ends in found) == verdict


def test_a_lower_limit_is_judged_from_the_other_side():
    outcomes = [
        Measurement("x", "x", low, low, high, at_least=1).outcome
        for low, high in [(1, 2), (0.9, 2), (0.5, 0.9)]
    ]
    assert outcomes == ["passes", "is undecided", "is rejected"]


def test_two_limits_are_both_judged():
    outcomes = [
        Measurement("x", "x", low, low, low + 1, 4, 2).outcome
        for low in (0, 1.5, 2.5, 3.5, 5)
    ]
    beside = ["is rejected", "is undecided"]
    assert outcomes == [*beside, "passes", *beside[::-1]]


def planted(rng, power, draws=50):
    """Regrets of a known rate, with luck that each replicate shares."""
    samples = [
        n**power * rng.gamma(30, size=(16, 1)) * rng.chisquare(1, (16, draws))
        for n in SIZES
    ]
    return rates.Series(SIZES, samples)


def test_the_interval_covers_a_planted_slope_and_is_no_wider_than_needed():
    rng = np.random.default_rng(0)
    fits = [planted(rng, -0.7).slope("x", "x") for _ in range(300)]
    misses = sum(not fit.low < -0.7 < fit.high for fit in fits)
    assert misses <= stats.binom.ppf(0.999, 300, 0.01)
    reach = np.mean([fit.high - fit.value for fit in fits])
    assert reach < 3.4 * np.std([fit.value for fit in fits])


def test_the_tail_is_the_pooled_quantile_of_each_resample():
    sample = np.random.default_rng(0).chisquare(1, (16, 500))
    picks = rates.resamples(16)[:20]
    for size in 10, 500, 8000:
        expected = [
            np.quantile(sample[row], 1 - 1 / size, method="hazen")
            for row in picks
        ]
        assert np.allclose(rates.tail(sample, size, picks), expected)


@pytest.mark.parametrize(
    ("power", "outcome"), [(-0.9, "passes"), (-0.3, "is rejected")]
)
def test_both_rules_tell_a_fast_rate_from_a_slow_one(power, outcome):
    series = planted(np.random.default_rng(0), power, draws=5000)
    found = [
        r("", "", series) for r in (theorems.KDE_MEAN, theorems.KDE_QUANTILE)
    ]
    assert [each.outcome for each in found] == [outcome, outcome]
    # n^(-2/3) log n, from 50 to 5,000.
    allowed = -2 / 3 + np.log(np.log(5000) / np.log(50)) / np.log(100)
    assert found[0].at_most == pytest.approx(allowed)


def test_luck_among_many_tied_cells_rejects_nothing():
    rng = np.random.default_rng(0)
    ties = [rng.gamma(100, size=(2, 24, 4, 4)) for _ in range(100)]
    outcomes = [section_five.worst("x", "x", [pair]).outcome for pair in ties]
    assert outcomes.count("is undecided") >= 97
    top, bottom = ties[0]
    assert section_five.worst("x", "x", [(top / 2, bottom)]).passes
    top = top / 2
    top[:, 3, 1] *= 3
    assert section_five.worst("x", "x", [(top, bottom)]).rejected


@pytest.mark.parametrize(
    "market", [FLAT, KINKED, RIPPLED], ids=lambda m: m.name
)
def test_the_test_markets_have_positive_densities_that_fit_their_cdfs(market):
    truth = market.draw(np.random.default_rng(0), 50)
    values = np.linspace(1, 10, 1801)
    density = truth.density(values[None])
    below = integrate.cumulative_trapezoid(density, values, initial=0)
    assert density.min() > 0
    assert np.allclose(truth.sold(values[None]), 1 - below, atol=1e-5)
    assert truth.regret(values[None]).min() > -1e-12
    if market is KINKED:
        assert np.allclose(truth.best_price, 5)


def test_the_flat_family_meets_both_assumptions():
    truth = replace(FLAT.draw(np.random.default_rng(0), 3), parameters=MEMBERS)
    values = np.linspace(1, 10, 901)
    density = truth.density(values[None])
    assert density.min() > 0.03
    assert np.diff(density).max() / 0.01 < -0.002
    tilts = np.diff(np.log(density), axis=0)  # one straight eigenfunction
    assert np.allclose(np.diff(tilts), 0.02 * 0.01)
    near, far = truth.regret(3 + np.array([[0.02, 0.04]]))[1]
    assert far / near == pytest.approx(2**4, rel=0.02)


def test_the_kinked_market_draws_from_its_own_cdf():
    rng = np.random.default_rng(0)
    truth = KINKED.draw(rng, 2)
    for levels in truth.sold(truth.sample(rng, 50_000)):
        assert stats.kstest(levels, "uniform").pvalue > 1e-3


def test_drawn_counts_lose_what_drawn_bids_do():
    rng = np.random.default_rng(0)
    regrets = [
        path.regrets(rng, auctions(path.kde()), 100, 10_000)
        for path in (Drawn(REGULAR, 64), Binned(REGULAR, 64))
    ]
    assert stats.ks_2samp(*regrets).pvalue > 1e-3


@pytest.mark.parametrize("method", ["kde", "rde"])
def test_a_grid_four_times_finer_leaves_the_smallest_regret_alone(method):
    """The same bids on both grids, so this sees the binning's error too."""
    rng, n = np.random.default_rng(0), 5000
    fine, coarse = Binned(REGULAR, 512), Binned(REGULAR, theorem_2.CELLS)
    truth = REGULAR.draw(rng, 1000)
    today = np.stack([fine.sample(rng, truth, n / 2) for _ in "ab"], axis=1)
    past = fine.history(rng, 1000, n**1.5)

    def regret(path):
        def merged(counts):
            return counts.reshape(*counts.shape[:-1], path.cells, -1).sum(-1)

        estimator = path.kde() if method == "kde" else path.rde(components=5)
        sell = auctions(estimator.fit(merged(past)))
        return truth.regret(sell(dealt(merged(today))).posted_price).mean()

    assert regret(coarse) == pytest.approx(regret(fine), rel=0.02)


def test_the_efficient_regret_is_the_closed_form_for_a_uniform_market():
    """Var v = 6.75, R″ = −2/9 and ∂R′/∂θ = 10/9 + 2.5/9, at the price 5."""
    uniform = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10)
    expected = (12.5 / 9) ** 2 / (2 / 9 * 6.75 * 1000)
    assert audits.efficient_regret(uniform, 1000) == pytest.approx(expected)


def smaller_posted(sale):
    return replace(sale, posted=sale.group_prices.min(axis=1))


def groups_swapped(sale):
    return replace(sale, group_prices=sale.group_prices[:, ::-1])


def too_dear(sale):
    return replace(sale, group_prices=1.02 * sale.group_prices)


@pytest.mark.parametrize("fault", [smaller_posted, groups_swapped, too_dear])
def test_the_audit_sees_what_a_slope_cannot(fault):
    seller = mapp.KDE(1, 10, cells=128)
    bids = REGULAR.history(np.random.default_rng(0), 200, 50)
    sale = mapp.run_auction(bids, seller)
    assert not audits.against_the_rules(sale, seller).any()
    assert audits.against_the_rules(fault(sale), seller).mean() > 0.5


def test_code_that_refuses_valid_auctions_fails_its_row(monkeypatch):
    def refuse(*_):
        raise mapp.InputError("RDE needs a history")

    monkeypatch.setattr(mapp.RDE, "demand", refuse)
    finding = mapp.verify("theorem-2")["theorem-2"]
    assert finding.verdict == "fails"
    assert "needs a history" in finding.headlines[0].what


def test_every_kernel_and_bandwidth_rule_has_a_formula_to_meet():
    assert set(formulas.KERNEL_CDFS) == set(kde.KERNELS)
    assert set(formulas.WIDTHS) > set(kde.BANDWIDTHS)


def test_the_audit_rejects_a_kernel_that_is_not_cut_off(monkeypatch):
    monkeypatch.setitem(kde.KERNELS, "epanechnikov", lambda z: 1 - z * z / 5)
    with np.errstate(invalid="ignore"):
        assert formulas.every_setting(np.random.default_rng(0)).rejected


@pytest.mark.parametrize("floor", [1e-1, 1e-5])
def test_the_audit_rejects_another_density_floor(monkeypatch, floor):
    monkeypatch.setattr(rde, "THINNEST", floor)
    assert next(formulas.rde(np.random.default_rng(0))).rejected
