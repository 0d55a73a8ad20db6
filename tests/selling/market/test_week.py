"""A seller's week: check, sell, notify, record, and the slips between."""

import os
import re
import shlex
import warnings
from pathlib import Path

import pytest

import mapp
from mapp.selling.checking import check_bids
from mapp.selling.market.file import MarketFile
from tests.sellers import (
    MARKET,
    RANGE,
    as_json,
    auctions,
    columns,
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

BIDS = Path("bids.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapp_("market", "init", MARKET, *RANGE)


def warned(bids, *options, market=MARKET):
    return mapp_("price", bids, "--market", market, *options).stderr


def void(dataset, market=MARKET):
    mapp_("market", "void", market, dataset, "--why", "a slip")


def renamed(rows, dataset):
    return [(dataset, name, bid) for _, name, bid in rows]


def groups(sold):
    return {bidder["bidder"]: bidder["group"] for bidder in sold["bidders"]}


def test_a_check_tells_what_was_read_and_stores_nothing():
    sell(sheet(1), "--tick", 1)
    rows = [*weeks([2]), ("wek 2", "shop 9", 50)]
    write_rows(BIDS, rows, ("Dataset", "Your name", "Your bid"))
    before = MARKET.read_bytes(), sorted(os.listdir())
    options = "--market", MARKET, "--out", "o.csv", "--notices", "n"
    shown = mapp_("price", BIDS, *options, "--check")
    read = as_json("price", BIDS, *options, "--check")
    assert (MARKET.read_bytes(), sorted(os.listdir())) == before
    assert "Bidders: 'Your name'" in shown.stdout
    assert read["bid_columns"] == ["Your bid"]
    assert [d["bidders"] for d in read["datasets"]] == [8, 1]
    assert [f"warning: {w}" for w in read["warnings"]] == (
        shown.stderr.splitlines()
    )
    for words in "a typo for 'week 2'", "outside the range", "--tick 1":
        assert words in shown.stderr
    assert warned(BIDS) == shown.stderr


def test_a_check_refuses_what_a_sale_would():
    sell(sheet(1))
    for bids, options in [
        (sheet(1, bidders=9), ("--market", MARKET)),
        (sheet(2, bidders=1), ()),
        (sheet(3), ("--method", "bayes")),
    ]:
        command = "price", bids, *options
        assert refusal(*command, "--check").endswith(
            refusal(*command).partition("error")[2]
        )


def test_a_voided_round_is_kept_but_neither_learnt_from_nor_counted():
    typo = [("week 2", "shop 0", 1.01), *weeks([2])[1:]]
    sell(sheet(1))
    sell(write_rows(BIDS, typo))
    third = sell(sheet(3), "--report", "first.html")
    message = refusal("price", sheet(2), "--market", MARKET)
    advice = re.search("`mapp (.*)`", message)[1]
    stored = sql("SELECT * FROM bids")
    mapp_(*shlex.split(advice))
    assert sql("SELECT * FROM bids") == stored
    assert sell(sheet(3), "--report", "again.html") == third
    pictures = [
        re.findall("<polyline.*", Path(f"{name}.html").read_text())
        for name in ("first", "again")
    ]
    assert pictures[0] == pictures[1]  # It still shows what it learnt from.

    shown = as_json("market", "show", MARKET)
    assert [r["void_reason"] for r in shown["rounds"]] == [
        None,
        "REASON",
        None,
    ]
    kept = [r["revenue"] for r in shown["rounds"][::2]]
    assert shown["revenue"] == pytest.approx(sum(kept))
    mapp_("market", "export", MARKET, "--out", "all.csv")
    assert len(read_rows(Path("all.csv"))) == 16
    again = "market", "void", MARKET, "week 2", "--why"
    assert "already void" in refusal(*again, "twice")
    assert "--why" in refusal(*again, " ")
    assert sell(sheet(2)) == auctions(sheet(2), "--history", "all.csv", *RANGE)


def test_voiding_cannot_redraw_the_groups():
    (first,) = sell(sheet(1, bidders=12), "--seed", 5, "--groups", 3)
    late = ("week 1", "late", 5)
    for rows in weeks([1], 12)[2:], [late, *weeks([1], 12)]:
        void("WEEK 1")
        bids = write_rows(BIDS, rows + weeks([len(rows)]))
        options = "--seed", 6, "--method", "ecdf"
        assert "keeps its groups" in warned(bids, *options)
        again, other = sell(bids)
        now = groups(again)
        now.pop("late", None)
        assert now.items() <= groups(first).items()
        assert groups(other) == groups(auctions(bids, *options)[1])


def test_a_voided_round_frees_the_currency_and_is_not_imported_back():
    history = write_rows(BIDS, [(d, n, f"£{b}") for d, n, b in weeks([1])])
    mapp_("market", "import", MARKET, history)
    void("week 1")
    assert "were voided" in mapp_("market", "import", MARKET, history).stderr
    write_rows(BIDS, [(d, n, f"€{b}") for d, n, b in weeks([1])])
    assert sell(BIDS)[0]["method"] == "bayes-vague"
    assert as_json("market", "show", MARKET)["currency"] == "€"


def test_a_voided_round_does_not_use_up_the_horizon():
    mapp_("market", "init", "t.db", *RANGE, "--horizon", 4)
    sell(sheet(1, 2), market="t.db")
    void("week 1", "t.db")
    methods = [sell(sheet(n), market="t.db")[0]["method"] for n in (3, 4)]
    assert methods == ["kde", "rde"]


@pytest.mark.parametrize(
    ("rows", "repeats"),
    [
        ([("x", "shop 0", 9.5), *weeks([1])[1:]], True),
        ([("x", f"id {i}", r[2]) for i, r in enumerate(weeks([1]))], True),
        ([("x", "shop 3", 2.5), *weeks([7])[4:]], True),
        (weeks([1])[:3] + weeks([2])[3:], False),
    ],
    ids=["corrected", "under other names", "with its stray row", "another"],
)
def test_a_round_that_nearly_repeats_another_is_noticed(rows, repeats):
    sell(sheet(1))
    stray = write_rows(BIDS, [("wek 9", "shop 3", 2.5)])
    assert "one bidder" in mapp_("market", "import", MARKET, stray).stderr
    bids = write_rows(BIDS, renamed(rows, "week 9"))
    assert ("nearly repeats" in warned(bids, "--check")) == repeats


def test_set_changes_later_rounds_and_no_stored_one():
    first = sell(sheet(1))
    dear = write_rows(BIDS, [(d, n, 3 * b) for d, n, b in weeks([2])])
    assert re.search("above.*market set", warned(dear, "--check"))
    mapp_("market", "set", MARKET, "--high", "none", "--tick", 2)
    assert sell(dear) == auctions(
        dear, "--history", sheet(1), "--low", 1, "--tick", 2
    )
    assert sell(sheet(1)) == first
    options = [(r["options"]["high"], r["options"]["tick"]) for r in rounds()]
    assert options == [(10, None), (None, 2)]
    before = MARKET.read_bytes()
    for change in (
        [],
        ["--high", 0.5],
        ["--high", 1.5],
        ["--tick", 0],
        ["--low", "nan"],
        ["--low", "$4"],
    ):
        refusal("market", "set", MARKET, *change)
    assert MARKET.read_bytes() == before


def test_an_option_that_lapses_is_named_once():
    sell(sheet(1), "--tick", 0.5, "--seed", 7, "--cost", 1, "--groups", 3)
    said = warned(sheet(2), "--groups", 2)
    assert "had --cost 1 --tick 0.5 --seed 7, and" in said
    assert not warned(sheet(3))


def test_the_example_never_teaches_a_real_market():
    assert "will be voided" in warned("--example")
    assert "stored prices" in warned("--example")
    assert sell(sheet(1)) == auctions(sheet(1), *RANGE)
    assert [bool(r["voided"]) for r in rounds()] == [True, False]
    assert "real bids" in refusal("price", "--example", "--market", MARKET)


def test_one_round_is_shown_with_its_bidders_and_options():
    (sold,) = sell(sheet(1), "--seed", 7, "--later", 30)
    shown = as_json("market", "show", MARKET, "Week 1")
    assert shown["bids"] == sold["bidders"]
    assert shown["posted_price"] == sold["posted_price"]
    assert shown == as_json("market", "show", MARKET, 1)
    text = mapp_("market", "show", MARKET, "week 1").stdout
    assert "--seed 7 --later 30" in text
    assert all(bidder["bidder"] in text for bidder in sold["bidders"])
    assert "no dataset 'maps'" in refusal("market", "show", MARKET, "maps")


def test_a_posted_price_above_every_auction_price_is_stored():
    history = sheet(1, 2, 3, 4)
    mapp_("market", "import", MARKET, history)
    bids = sheet(5, 6, 7, 8)
    sold = sell(bids, "--later", 5)
    assert sold == auctions(bids, "--history", history, "--later", 5, *RANGE)
    assert sell(bids) == sold
    assert any(
        r["posted_price"] > max(r["auction_prices"]) for r in rounds()[4:]
    )


def test_features_are_stored_learnt_from_and_exported():
    def described(name, numbers):
        rows = [
            (d, n, round(b * week, 2), week, "odd" if week % 2 else "even")
            for week in numbers
            for d, n, b in weeks([week])
        ]
        header = "dataset", "bidder", "bid", "size", "kind"
        return write_rows(Path(name), rows, header)

    mapp_("market", "set", MARKET, "--low", "none", "--high", "none")
    past, new = described("past.csv", range(1, 9)), described("new.csv", [9])
    features = "--feature", "size", "--feature", "kind"
    mapp_("market", "import", MARKET, past)
    mapp_("market", "import", MARKET, past, "--feature", "SIZE", *features[2:])
    mapp_("market", "export", MARKET, "--out", "all.xlsx")
    expected = auctions(new, "--history", past, *features)
    assert expected != auctions(new, "--history", past)
    assert auctions(new, "--history", "all.xlsx", *features) == expected
    assert sell(new, *features) == expected
    assert rounds()[-1]["features"] == {"size": 9, "kind": "odd"}
    past.write_text(past.read_text().replace("odd", "rare"))
    assert "holds 'odd'" in refusal(
        "market", "import", MARKET, past, *features
    )


def test_a_plain_market_says_once_that_its_buyers_return():
    sell(sheet(1, bidders=4))
    assert not warned(sheet(2, bidders=8))
    assert "--returning" in warned(sheet(3))
    assert not warned(sheet(4))


def test_python_has_a_counterpart_of_each_command():
    market = MarketFile.init("p.db", low=1, high=10)
    with warnings.catch_warnings(action="ignore"):
        assert market.import_history(columns(weeks([1, 2]))) == 2
        market.set(tick=0.5)
        (odd,) = market.check([6, 7, 11], dataset="maps").warnings
        assert check_bids([2, 3, 11], high=10).warnings
    assert "outside the range" in odd
    sale = market.price([2, 3, 4], dataset="maps", seed=3)
    answer = {"dataset": "maps", "buyer": "Deli", "bought": True}
    assert market.record([answer]) == 1
    market.backup("copy.db")
    assert MarketFile("copy.db").show() == market.show()
    market.void("week 1", "a slip")
    assert market.show() == as_json("market", "show", "p.db")
    assert market.show("maps")["later_revenue"] == sale.posted_price
    assert market.export("all.csv") == 2
    with pytest.raises(mapp.InputError, match="by its name"):
        market.price([2, 3], dataset="roads", method=mapp.KDE())


@pytest.mark.parametrize(
    "call",
    [
        lambda market, **odd: MarketFile.init("new.db", **odd),
        lambda market, **odd: market.price([2, 3], **odd),
        lambda market, **odd: market.check([2, 3], **odd),
        lambda market, **odd: market.import_history([[2, 3]], **odd),
        lambda market, **odd: market.set(**odd),
        lambda market, **odd: market.record("sales.csv", **odd),
        lambda market, **odd: mapp.write_notices(
            mapp.price([2, 3]), "n", **odd
        ),
    ],
)
def test_an_unknown_keyword_is_named(call):
    with pytest.raises(mapp.InputError, match="tik"):
        call(MarketFile(MARKET), tik=1)
    assert os.listdir() == [str(MARKET)]


def test_a_market_takes_no_other_history():
    with pytest.raises(mapp.InputError, match="import_history"):
        MarketFile(MARKET).price([2, 3], history=[[4, 5]])


def test_a_history_sheet_needs_a_history():
    for source in (), ("--market", MARKET):
        options = *source, "--history-sheet", "past"
        assert "--history-sheet" in refusal("price", sheet(1), *options)


def test_bids_below_the_range_are_not_forecast_to_buy():
    with pytest.warns(UserWarning):
        (sold,) = mapp.price([21, 30, 25, 52, 18, 33], [[46, 72, 85]], low=80)
    least, most = sold.revenue_interval
    assert sold.posted_price == 80
    assert least < 0.01 * 80 < most < 0.5 * 80  # None of the six would buy.


def test_a_stray_row_that_was_stored_is_named_when_it_is_corrected():
    sell(sheet(1))
    first, *rest = weeks([3])
    sell(write_rows(BIDS, [*renamed([first], "wk3"), *rest]))
    void("week 3")
    assert "nearly repeats 'wk3'" in warned(sheet(3))
