"""A bid never decides how another row is read, nor its own bidder's price.

Ann's cell takes the values that could tip a guess: a blank, a word, another
spelling, or just the amount that makes a rival's look like a total.

MAPP_FUZZ=20 makes the run twenty times as long.
"""

import os
import warnings
from itertools import zip_longest
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, assume, example, given, settings
from hypothesis import strategies as st

import mapp
from mapp.validation.errors import InputError
from tests.reading.sheets import load, ods, text, workbook, xls

NAMES = [
    *("Total", "Sum", "Mean", "Max", "Min", "Count", "Summe", "Subtotal"),
    *("Total Energies", "bidder", "Name", "NA", "007", "+1", "O'Neil, J"),
    *("Bob", "Cy", "Zoë\tB", ""),
]
BLANKS = ["", "NA"]
WORDS = ["lots", "price", "bid", "5-10", "Total", "2,5", "1,234", "1.5", '{"']
WRITERS = {"csv": text, "xlsx": workbook, "ods": ods, "xls": xls}
SEEDED = {
    "derandomize": True,
    "deadline": None,
    "database": None,
    "phases": [Phase.explicit, Phase.generate],
    "suppress_health_check": list(HealthCheck),
}
TIMES = int(os.environ.get("MAPP_FUZZ", "1"))


class Sale(NamedTuple):
    """Rows of (dataset, bidder, bid), of which Ann's on x is to change."""

    rows: list
    kind: str = "csv"
    columns: tuple = ("dataset", "bidder", "bid", "size")
    options: tuple = ()

    def write(self, folder, bid):
        """The file. A dataset's size is typed once, in its first row."""
        table, seen = [list(self.columns)], set()
        for n, (dataset, name, own) in enumerate(self.rows):
            own = bid if (dataset, name) == ("x", "Ann") else own
            row = {"dataset": dataset, "bidder": name, "bid": own}
            row |= {"name": name, "email": f"{n}@x.org", "Response ID": n}
            row["size"] = "" if dataset in seen else ord(dataset)
            row["kind"] = "fund" if n % 2 else "school"
            table.append([row[column] for column in self.columns])
            seen.add(dataset)
        path = folder / f"bids.{self.kind}"
        path.write_bytes(WRITERS[self.kind](table))
        return path

    def tipping(self):
        """Amounts with which another bid is a sum, or a mean, of some."""
        bids = [b for _, n, b in self.rows if n != "Ann" and type(b) is int]
        found = {
            times * bid - sum(others[:k])
            for i, bid in enumerate(bids)
            for others in [bids[:i] + bids[i + 1 :]]
            for k in (i, len(others))
            for times in (1, k + 1)
        }
        return sorted(amount for amount in found if amount > 0)[:6]


@st.composite
def sales(draw, plain=False):
    bids = st.integers(1, 99)
    if not plain:
        bids = st.one_of(bids, bids, bids, st.sampled_from(["", "3,5", "4.5"]))
    rows = []
    for dataset in "xy"[: draw(st.integers(1, 2))]:
        names = st.sampled_from(NAMES[:-1] if plain else NAMES)
        names = draw(st.lists(names, min_size=3, max_size=5, unique=True))
        names = draw(st.permutations(["Ann", *names]))
        rows += [(dataset, name, draw(bids)) for name in names]
    extra = st.sampled_from(["email", "Response ID", "kind", "size"])
    columns = ["bid", draw(st.sampled_from(["bidder", "name"]))]
    columns += draw(st.lists(extra, max_size=2, unique=True))
    columns += ["dataset"] * (rows[-1][0] == "y")
    options = [("features", "size")] * ("size" in columns)
    options += [("segment", "kind")] * ("kind" in columns)
    options += [("skip_unreadable", draw(st.booleans()))]
    kind = draw(st.sampled_from(["csv", "csv", *WRITERS]))
    columns = tuple(draw(st.permutations(columns)))
    return Sale(rows, kind, columns, tuple(options))


def others(sale, folder, bid):
    """All that was read, but for Ann's row on x. None, if it was refused."""
    try:
        table, _ = load(sale.write(folder, bid), **dict(sale.options))
    except InputError:
        return None
    hers = 2 + [row[:2] for row in sale.rows].index(("x", "Ann"))
    return [
        (sold.dataset, sold.features, entry)
        for sold in table.rounds
        for entry in zip_longest(
            sold.rows, sold.bidders, sold.bids, sold.segments, sold.emails
        )
        if entry[0] != hers
    ]


FIRM = [("x", "Ann", 0), ("x", "Total", 90), ("x", "Bob", 42), ("x", "Cy", 31)]
SPLIT = [
    ("x", "Ann", 0),
    ("x", "Bob", "3,5"),
    ("x", "Cy", "4.5"),
    ("x", "Di", 6),
]


@settings(max_examples=40 * TIMES, **SEEDED)
@given(sales())
@example(Sale(FIRM, options=(("features", "size"),)))
@example(Sale(SPLIT, options=(("skip_unreadable", True),)))
def test_no_bid_changes_how_the_rest_is_read(tmp_path, sale):
    bids = [7, *sale.tipping(), *BLANKS, *WORDS]
    readings = {bid: others(sale, tmp_path, bid) for bid in bids}
    read = [found for found in readings.values() if found is not None]
    assert all(found == read[0] for found in read), readings


@settings(max_examples=15 * TIMES, **SEEDED)
@given(sales(plain=True))
def test_a_blank_gets_no_file_refused(tmp_path, sale):
    # Amounts so far apart that none is a sum of others, which is refused.
    rows = [(*row[:2], 3**n) for n, row in enumerate(sale.rows, 1)]
    sale = sale._replace(rows=rows)
    readings = [others(sale, tmp_path, bid) for bid in (1, *BLANKS)]
    assert readings[0] is not None
    assume(readings[0])  # or else hers is the only bid
    assert readings[0] == readings[1] == readings[2]


@pytest.mark.parametrize("name", ["Total", "Sum", "Mean"])
@pytest.mark.parametrize("place", range(5))
def test_a_rival_named_like_a_total_does_not_move_her_price(
    tmp_path, name, place
):
    rows = [
        ("x", n, b) for n, b in [("Ann", 0), ("Bo", 21), ("Cy", 9), ("Di", 30)]
    ]
    rows.insert(place, ("x", name, 90))
    sale, prices = Sale(rows, columns=("bidder", "bid")), set()
    for bid in 7, *sale.tipping():
        with warnings.catch_warnings(action="ignore"):
            try:
                sold = mapp.price(sale.write(tmp_path, bid), method="ecdf")[0]
            except InputError as error:
                assert "the sum of the other bids" in str(error)
                continue
        assert (name in sold.bidders) == (place < 4)
        prices.add(sold.prices[sold.bidders.index("Ann")])
    assert len(prices) == 1
