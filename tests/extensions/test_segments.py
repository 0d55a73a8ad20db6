"""A price for each segment: the model, the prices and the warnings."""

import warnings

import numpy as np
import pytest
from scipy import stats

import mapp
from mapp.extensions.contrasts import Contrasts, tallied
from mapp.extensions.segments import ODDS, RATIOS, design_effect, levels

pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")
MEDIANS = {"fund": 3000, "company": 900, "academic": 300}


def sheet(kinds, weeks=("today",), seed=0, medians=MEDIANS, spreads=None):
    rng = np.random.default_rng(seed)
    rows = [
        (week, f"{week} {i}", kind, medians.get(kind.lower().strip(), 900))
        for week in weeks
        for i, kind in enumerate(kinds)
    ]
    dataset, bidder, kind, median = map(list, zip(*rows, strict=True))
    spread = [(spreads or {}).get(name, 0.5) for name in kind]
    bid = rng.lognormal(np.log(median), spread).round(2).tolist()
    return {"dataset": dataset, "bidder": bidder, "kind": kind, "bid": bid}


WEEKS = [f"week {i}" for i in range(20)]
HISTORY = sheet([*MEDIANS] * 10, WEEKS, seed=1)


def best_price(median, spread=0.5):
    prices = np.geomspace(median / 10, median * 30, 3000)
    sold = stats.lognorm(spread, scale=median).sf(prices)
    return prices[np.argmax(prices * sold)]


@pytest.mark.parametrize("gap", [0, 0.9, 3])
def test_levels_are_those_of_dense_linear_algebra(gap):
    rounds, kinds = np.arange(24) // 6, np.arange(24) % 3
    logs = np.random.default_rng(0).normal(gap * kinds + rounds, 1)
    centring = np.eye(24) - (rounds[:, None] == rounds) / 6
    basis = np.linalg.eigh(centring)[1][:, 4:]
    x, y = basis.T @ np.eye(3)[kinds], basis.T @ logs
    odds, means = [], []
    for g in RATIOS:
        covariance = np.eye(20) + g * x @ x.T
        solved = np.linalg.solve(covariance, y)
        odds.append(
            np.linalg.det(covariance) ** -0.5 * (y @ solved / (y @ y)) ** -10
        )
        means.append(g * x.T @ solved)
    expected = np.average(means, 0, odds) * (np.mean(odds) > ODDS)
    seen = Contrasts.of(*tallied(logs, rounds, kinds, (4, 3))[:, None])
    assert levels(seen)[0] == pytest.approx(expected, abs=1e-6)
    assert expected.any() == bool(gap)


def test_the_design_effect_of_repeated_bids():
    rng, buyers = np.random.default_rng(0), np.arange(20_000) // 10
    own, chance = rng.normal(size=2000)[buyers], rng.normal(size=20_000)
    assert design_effect(own + chance, buyers) == pytest.approx(5.5, rel=0.05)
    assert design_effect(chance, buyers) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("method", ["auto", "rde", "pooled"])
def test_a_segment_with_no_bidder_gets_its_own_best_price(method):
    bids = sheet(["academic", "company"] * 30)
    (sold,) = mapp.price(bids, HISTORY, segment="kind", method=method)
    expected = {kind: best_price(median) for kind, median in MEDIANS.items()}
    assert sold.posted_prices == pytest.approx(expected, rel=0.25)
    assert sold.posted_price == sold.posted_prices["fund"]
    assert sold.to_dict()["posted_prices"] == sold.posted_prices
    for kind, price in zip(sold.segments, sold.prices, strict=True):
        assert price <= sold.least_prices[kind] == sold.posted_prices[kind]


def test_segments_need_no_history():
    (sold,) = mapp.price(sheet([*MEDIANS] * 60), segment="kind")
    expected = {kind: best_price(median) for kind, median in MEDIANS.items()}
    assert sold.posted_prices == pytest.approx(expected, rel=0.25)


def test_a_segment_that_varies_more_gets_a_higher_price():
    shape = {"medians": {}, "spreads": {"wide": 1.1, "narrow": 0.2}}
    past = sheet(["wide", "narrow"] * 30, WEEKS, 1, **shape)
    bids = sheet(["wide", "narrow"] * 30, **shape)
    (sold,) = mapp.price(bids, past, segment="kind")
    expected = {k: best_price(900, s) for k, s in shape["spreads"].items()}
    assert sold.posted_prices == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize("terms", [{}, {"later": 50, "cost": 100}])
def test_a_column_that_means_nothing_changes_no_price(terms):
    past, bids = sheet("xyz" * 10, WEEKS, seed=1), sheet("xyz" * 5)
    past["bid"] = np.repeat(past["bid"][::3], 3)  # Each kind bids the same.
    (plain,) = mapp.price(bids, past, **terms)
    (split,) = mapp.price(bids, past, segment="kind", **terms)
    assert np.array_equal(split.prices, plain.prices)
    assert set(split.posted_prices.values()) == {plain.posted_price}


def test_noise_is_seldom_taken_for_a_difference():
    rows, kinds = np.arange(30_000) // 30, np.arange(30_000) % 3
    logs = np.random.default_rng(0).normal(size=30_000)
    seen = Contrasts.of(*tallied(logs, rows, kinds, (1000, 3))[:, :, None])
    assert 0 < levels(seen).any(axis=1).mean() < 0.06


def test_other_datasets_and_the_order_of_rows_move_no_price():
    both = sheet([*MEDIANS, "museum"] * 3, ["one", "two"])
    both["kind"][-1] = "library"
    first = {key: column[11::-1] for key, column in both.items()}
    together = mapp.price(both, HISTORY, segment="kind")["one"]
    (alone,) = mapp.price(first, HISTORY, segment="kind")
    assert alone.posted_prices == together.posted_prices
    assert np.array_equal(alone.prices[::-1], together.prices)


def warned(kinds, history=HISTORY):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (sold,) = mapp.price(sheet(kinds), history, segment="kind")
    return sold, " ".join(str(each.message) for each in caught)


def test_a_blank_segment_is_asked_the_largest_price():
    sold, said = warned(["", *[*MEDIANS] * 6])
    assert "is blank" in said
    assert sold.prices[0] == sold.prices[sold.groups == sold.groups[0]].max()


def test_two_spellings_are_merged_or_pointed_out():
    sold, said = warned(["Fund ", "academics", *[*MEDIANS] * 4])
    assert "'Fund' and 'fund' are taken to be one" in said
    assert "'academic' and 'academics' are priced as two" in said
    assert "'academics' is new" in said
    assert sold.segments[0] == "fund" and len(sold.posted_prices) == 4
    assert "spelling" not in warned(["tier 1", "tier 2"] * 5, None)[1]


def test_pooling_is_said():
    assert "same posted price" in warned([*"xy"] * 3, None)[1]
    assert "same posted price" not in warned([*MEDIANS] * 3)[1]


def test_too_many_segments():
    assert "nearly every bidder" in warned([*"abcdefgha"], None)[1]
    with pytest.raises(mapp.InputError, match="at most 50"):
        warned([f"firm {i}" for i in range(60)], None)


@pytest.mark.parametrize("amount", [0, 1e-200, 7, 1e290])
def test_equal_bids_of_any_size(amount):
    bids = sheet([*MEDIANS] * 2) | {"bid": [amount] * 6}
    (sold,) = mapp.price(bids, segment="kind", method="ecdf")
    assert sold.posted_price == pytest.approx(amount, rel=0.01, abs=0)
