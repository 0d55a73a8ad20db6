"""The market file: what it learns, and what it refuses."""

import os
from pathlib import Path

import numpy as np
import pytest

import mapp
from mapp.online import OnlineMAPP
from mapp.selling.groups import shuffle
from mapp.selling.outputs import report
from tests.sellers import (
    MARKET,
    RANGE,
    as_json,
    auctions,
    mapp_,
    read_rows,
    refusal,
    rounds,
    sell,
    sheet,
    sql,
    weeks,
    write_rows,
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapp_("market", "init", MARKET, *RANGE)


def test_a_market_prices_as_its_exported_history_would():
    assert sell(sheet(1)) == auctions(sheet(1), *RANGE)
    for week, name in (2, "past.csv"), (3, "past.xlsx"), (4, "past.csv"):
        mapp_("market", "export", MARKET, "--out", name)
        expected = auctions(sheet(week), "--history", name, *RANGE)
        assert sell(sheet(week)) == expected
    assert [r["method"] for r in rounds()] == ["bayes-vague", *["bayes"] * 3]


def test_a_horizon_runs_algorithm_1():
    mapp_("market", "init", "t.db", *RANGE, "--horizon", 10)
    cold, learner = mapp.KDE(cells=256), mapp.RDE(cells=256)
    seller = OnlineMAPP(10, 1, 10, cold=cold, learner=learner)
    for week in range(10):
        (sold,) = sell(sheet(week, bidders=30), market="t.db")
        _, names, bids = zip(*weeks([week], 30), strict=True)
        order = shuffle(0, sold["dataset"], names)
        expected = seller.sell(np.array(bids)[order]).auction_prices[0]
        prices = np.array([bidder["price"] for bidder in sold["bidders"]])
        assert prices[order] == pytest.approx(np.floor(100 * expected) / 100)
    assert [r["method"] for r in rounds("t.db")] == 4 * ["kde"] + 6 * ["rde"]
    late = mapp_("price", sheet(10), "--market", "t.db")
    assert "past its horizon" in late.stderr
    fixed = refusal("price", sheet(11), "--market", "t.db", "--method", "kde")
    assert "chooses the method" in fixed


def test_a_round_is_stored_with_how_it_was_priced():
    options = "--seed", 7, "--groups", 3, "--tick", 0.5, "--method", "ecdf"
    (sold,) = sell(sheet(1), *options)
    assert sql(
        "SELECT dataset, method, seed, group_count, tick, version, "
        "posted_price FROM rounds"
    ) == [
        ("week 1", "ecdf", 7, 3, 0.5, mapp.__version__, sold["posted_price"])
    ]
    assert sql("SELECT bidder, bid, group_number, price FROM bids") == [
        tuple(bidder.values())[:4] for bidder in sold["bidders"]
    ]
    (shown,) = rounds()
    assert shown["revenue"] == sold["revenue"] > 0
    for bidder in sold["bidders"]:
        assert shown["auction_prices"][bidder["group"]] == bidder["price"]
    assert f"{sold['revenue']:.2f}" in mapp_("market", "show", MARKET).stdout
    assert sorted(os.listdir()) == ["1.csv", "market.db"]


def test_the_same_round_again_gets_the_stored_prices():
    sell(sheet(1, 2))
    (first,) = sell(sheet(3), "--report", "first.html")
    before = MARKET.read_bytes()
    assert sell(sheet(3), "--report", "again.html") == [first]
    pages = [Path(f"{name}.html").read_text() for name in ("first", "again")]
    assert len({page.partition("<section")[2] for page in pages}) == 1
    assert MARKET.read_bytes() == before

    sell(sheet(4))
    retyped = [(d.upper(), n.title(), b) for d, n, b in weeks([3])][::-1]
    bids = write_rows(Path("retyped.csv"), retyped + weeks([5]))
    again, _ = sell(bids, "--seed", 5, "--method", "ecdf")
    assert again["method"] == "bayes"
    assert [(b["group"], b["price"]) for b in again["bidders"][::-1]] == [
        (b["group"], b["price"]) for b in first["bidders"]
    ]
    assert len(rounds()) == 5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("week 1", "shop 0", 9.99), *weeks([1])[1:]], "row 10: 'shop 0'"),
        ([*weeks([1]), ("week 1", "late", 5)], "row 18: 'late' is a new"),
        (weeks([1])[1:], "'shop 0' is missing"),
    ],
)
def test_other_bids_under_a_stored_name_are_refused(rows, message):
    sell(sheet(1))
    before = MARKET.read_bytes()
    bids = write_rows(Path("bids.csv"), weeks([2]) + rows)
    assert message in refusal("price", bids, "--market", MARKET)
    assert message in refusal("market", "import", MARKET, bids)
    assert MARKET.read_bytes() == before


def test_a_second_nameless_round_is_asked_for_a_name():
    sell(write_rows(Path("a.csv"), [[4], [5]], ["bid"]))
    bids = write_rows(Path("b.csv"), [[6], [7]], ["bid"])
    assert "--dataset" in refusal("price", bids, "--market", MARKET)
    assert sell(bids, "--dataset", "maps")[0]["dataset"] == "maps"


def test_an_imported_history_is_learnt_from_and_exported():
    history = sheet(1, 2, 3)
    assert "3 rounds" in mapp_("market", "import", MARKET, history).stdout
    assert "0 rounds" in mapp_("market", "import", MARKET, history).stdout
    assert sell(sheet(4)) == auctions(sheet(4), "--history", history, *RANGE)
    assert "imported" in refusal("price", sheet(1), "--market", MARKET)
    mapp_("market", "export", MARKET, "--out", "all.csv")
    rows = read_rows(Path("all.csv"))
    exported = [(r["dataset"], r["bidder"], float(r["bid"])) for r in rows]
    assert exported == weeks([1, 2, 3, 4])
    assert [bool(r["price"]) for r in rows] == [False] * 24 + [True] * 8
    assert as_json("backtest", MARKET, "--bidders", 4) == as_json(
        "backtest", "all.csv", "--bidders", 4, *RANGE
    )


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_awkward_names_and_amounts_survive_an_export(name):
    rows = [("=d", "=1+1", "1.2340"), ("=d", "007", "5.678"), ("NA", "Zoë", 0)]
    mapp_("market", "import", MARKET, write_rows(Path("odd.csv"), rows))
    mapp_("market", "export", MARKET, "--out", name)
    mapp_("market", "init", "copy.db")
    mapp_("market", "import", "copy.db", name)
    query = "SELECT dataset, bidder, bid FROM bids JOIN rounds USING (round)"
    assert sql(query, "copy.db") == [(d, n, float(b)) for d, n, b in rows]


def test_the_range_and_the_currency_are_fixed():
    def marked(mark, week):
        rows = [(d, n, f"{b:.2f} {mark}") for d, n, b in weeks([week])]
        return write_rows(Path("marked.csv"), rows)

    assert "fixed at 10" in refusal(
        "price", sheet(1), "--market", MARKET, "--high", 20
    )
    sell(marked("€", 1), *RANGE)
    assert "€" in mapp_("price", sheet(2), "--market", MARKET).stdout
    assert "one currency" in refusal(
        "price", marked("£", 3), "--market", MARKET
    )


def test_nothing_is_stored_if_an_output_cannot_be_written(monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "write_report", fail)
    for output in ("--out", "nowhere/a.csv"), ("--report", "report.html"):
        refusal("price", sheet(1), "--market", MARKET, *output)
    assert rounds() == []
