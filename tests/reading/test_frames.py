"""Bids that are already in memory."""

import subprocess
import sys
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from tests.reading.sheets import bids, entries, load, refusal

COLUMNS = {
    "dataset": ["x", "x", "y"],
    "bidder": ["007", "NA", "007"],
    "bid": [1.234, 5, 0],
}
BIDS = list(zip(*COLUMNS.values(), strict=True))
FRAME = pd.DataFrame(COLUMNS)


@pytest.mark.parametrize(
    "data",
    [
        [2.58, 4, 6.58],
        (Decimal("2.58"), Fraction(4), "6.58"),
        iter([2.58, 4, 6.58]),
        np.array([2.58, 4, 6.58]),
        np.array([2.58, 4, 6.58], np.float32),
        pd.Series([2.58, 4, 6.58], index=[9, 3, 5]),
    ],
)
def test_one_round(data):
    expected = [("1", 2.58), ("2", 4), ("3", 6.58)]
    assert entries(data) == [("dataset", *pair) for pair in expected]


@pytest.mark.parametrize(
    "data",
    [
        {"Total": 3, "Ann": 3},
        pd.Series({"Total": 3, "Ann": 3}),
    ],
)
def test_one_round_by_bidder(data):
    assert entries(data) == [("dataset", "Total", 3), ("dataset", "Ann", 3)]


@pytest.mark.parametrize(
    "data",
    [
        COLUMNS,
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype({"dataset": "category", "bid": "float32"}),
        FRAME.set_index(["dataset", "bidder"]),
        FRAME.set_index(["dataset", "bidder"])["bid"],
        FRAME.set_axis(["Item", "Buyer", "Amount (€)"], axis=1),
        FRAME.to_dict("records"),
        FRAME.to_records(index=False),
        [namedtuple("Bid", COLUMNS)(*row) for row in BIDS],
        BIDS,
        [list(COLUMNS), *BIDS],
        {"x": {"007": 1.234, "NA": 5}, "y": {"007": 0}},
    ],
)
def test_tables(data):
    assert entries(data, history=True) == BIDS
    assert load(data)[0].named


def test_several_rounds():
    table, _ = load([[1, 2], np.array([3.0])], history=True)
    assert [r.bids.tolist() for r in table.rounds] == [[1, 2], [3]]
    assert not table.named
    assert entries(np.eye(2))[2] == ("round 2", "1", 0)
    assert entries({"price": [1], 7: [2]}) == [
        ("price", "1", 1),
        ("7", "1", 2),
    ]
    assert load([], history=True)[0].rounds == ()


def test_the_index_of_a_frame_names_its_bidders():
    frame = pd.DataFrame({"bid": [1, 2]}, index=["Ann", "Bob"])
    assert [name for _, name, _ in entries(frame)] == ["Ann", "Bob"]


def test_long_identifiers_keep_their_digits():
    frame = pd.DataFrame({"bidder": [2**60, 2**60 + 1], "bid": [2**60, 1]})
    assert entries(frame)[1] == ("dataset", str(2**60 + 1), 1)
    assert bids(frame) == [2**60, 1]


@pytest.mark.parametrize(
    "data",
    [
        [1, None, 4],
        np.array([1, np.nan, 4]),
        np.ma.array([1, 2, 4], mask=[0, 1, 0]),
        pd.DataFrame({"bid": pd.array([1, pd.NA, 4])}),
    ],
)
def test_gaps_are_skipped_and_keep_their_place(data):
    found = entries(data, "row 2: the bid is empty")
    assert found == [("dataset", "1", 1), ("dataset", "3", 4)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "no bids"),
        (5, "cannot read bids from"),
        (None, "cannot read bids from"),
        ({1, 2}, "cannot read bids from"),
        ([1, [2]], "mixture"),
        ([1, True], "row 2: the bid 'TRUE'"),
        ([1, 2j], "row 2: the bid '2j'"),
        ([1, 10**400], "infinite"),
        (np.array([1, np.inf]), "infinite"),
        (np.array(["2024-10-07"], "datetime64[ns]"), "date"),
        (np.ones((2, 2, 2)), "not a number"),
        ({"x": [1], "y": [2, -3]}, "'y', row 2: the bid '-3' is negative"),
        ({"x": [1], "y": []}, "'y' has no bids"),
        ({"x": [1], "X ": [2]}, "same dataset"),
        ({"Ann": 1, "ANN": 2}, "repeated bidder"),
        ({"": 1}, "name is empty"),
        ({"bidder": ["A"], "bid": [1, 2]}, "differ in length"),
        (FRAME.drop(columns="bid"), "no bid column"),
        ([FRAME, FRAME], "one DataFrame"),
    ],
)
def test_refusals(data, cause):
    assert cause in refusal(data)


def test_nothing_heavy_is_imported():
    heavy = {"pandas", "scipy", "python_calamine", "charset_normalizer"}
    code = (
        "import io, sys; from mapp.reading.sources import read_table; "
        "read_table({'bid': [1, 2]}); read_table(io.BytesIO(b'bid\\n1')); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert heavy.isdisjoint(loaded.split())
