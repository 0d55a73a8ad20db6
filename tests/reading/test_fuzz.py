"""Any bytes, under any options, give bids or an InputError.

MAPP_FUZZ=100 makes the run a hundred times as long.
"""

import io
import os
import random
import re
import warnings

import pytest

from mapp.reading.sources import read_sales
from mapp.validation.errors import InputError
from tests.reading.sheets import (
    flat,
    load,
    ods,
    parts_of,
    workbook,
    xls,
    zipped,
)

RUNS = 150 * int(os.environ.get("MAPP_FUZZ", "1"))
HEADINGS = [
    *("bid", "bidder", "dataset", "name", "email", "price", "bought"),
    *("currency", "id", "Q1"),
]
WORDS = [
    *HEADINGS,
    *("Ann", "Bob", "Total", "max", "yes", "no", "NA", "a@b.org", "true"),
    *("1,234", "1.234", "0,5", "$5", "5€", "2k", "-1", "1e999", "1e300"),
    *("50%", "2026-01-02", "=A1", "'=1", "{}", "٣", "²"),
    *('"', '"a\nb"', '"{""a"', " ", "\0", "sep=;"),
    *6 * ["", "1", "2", "3"],
]
SPLINTERS = [b'"', b",", b"\n", b"\r", b"\0", b"\xff\xfe", b"\x81", b"-"]
VALUES = b"", b"0", b"-1", b"99999999999", b"1e999", b"nan", b"s", b"ZZZZ9"
OPTIONS = {
    "bid_column": ["bid", "2", "Q1", ("bid", "price"), (1, 2)],
    "bidder_column": ["name", "1", "none"],
    "dataset_column": ["dataset", "3"],
    "features": ["price", "id"],
    "decimal": ["point", "comma"],
    "repeats": ["last", "highest"],
    "skip_unreadable": [True],
    "history": [True],
    "borrowed": [True],
    "segment": ["name", "id"],
    "separator": [",", "tab"],
    "header_row": [0, 1, 3],
}
ROWS = [["dataset", "bidder", "bid"], ["x", "Ann", 4], ["x", "Bob", 5.5]]
TOTAL = ["x", "Total", ("=SUM(C2:C3)", "$0.00", 9.5)]
BOOKS = {
    "xlsx": workbook([*ROWS, TOTAL]),
    "ods": ods(ROWS),
    "xls": xls(ROWS),
}


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        new = rng.choice([*SPLINTERS, rng.randbytes(1)])
        data[at : at + rng.choice([0, 1, len(new)])] = new
    return bytes(data)


def text(rng):
    width, mark = rng.randint(1, 4), rng.choice(",,;\t")
    header = ["bid", *rng.sample(HEADINGS, width - 1)]
    rows = [rng.sample(header, width)] * (rng.random() < 0.9)
    for _ in range(rng.randint(0, 6)):
        rows.append(rng.choices(WORDS, k=width + (rng.random() < 0.05)))
    data = "\n".join(map(mark.join, rows)).encode()
    return damage(rng, data) if rng.random() < 0.3 else data


def book(rng, kind):
    """A damaged workbook. Most keep their XML whole, but for one value."""
    if kind == "xls" or rng.random() < 0.1:
        return damage(rng, BOOKS[kind])
    parts = parts_of(BOOKS[kind])
    name = rng.choice([n for n in parts if re.search("sheet|content|book", n)])
    xml = parts[name]
    spot = rng.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', xml)))
    parts[name] = xml[: spot.start()] + rng.choice(VALUES) + xml[spot.end() :]
    return zipped(parts)


@pytest.mark.parametrize("kind", ["text", *BOOKS])
def test_any_bytes_give_bids_or_a_message(kind):
    rng, read, runs = random.Random(0), 0, RUNS * (4 if kind == "text" else 1)
    for _ in range(runs):
        data = text(rng) if kind == "text" else book(rng, kind)
        names = rng.sample(sorted(OPTIONS), rng.randint(0, 3))
        options = {name: rng.choice(OPTIONS[name]) for name in names}
        try:
            table, _ = load(data, **options)
        except InputError as error:
            assert str(error).startswith(("bids", "history")), (data, options)
            continue
        read += 1
        found = flat(table)
        assert all(0 <= bid <= 1e300 for _, _, bid in found), (data, options)
        assert len({row[:2] for row in found}) == len(found) > 0
    assert 0.02 < read / runs < 0.98  # so that both ends are reached


def test_any_bytes_give_later_sales_or_a_message():
    rng, answers = random.Random(0), []
    for _ in range(RUNS):
        data = damage(rng, b"dataset,buyer,bought\nx,Ann,yes\nx,Bob,0\n")
        with warnings.catch_warnings(action="ignore"):
            try:
                answers += read_sales(io.BytesIO(data))
            except InputError as error:
                assert str(error).startswith("sales"), data
    assert {answer.bought for answer in answers} == {True, False}
    assert all(answer.dataset and answer.buyer for answer in answers)
