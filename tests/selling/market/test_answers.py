"""Later buyers' answers, and the account that they make."""

import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapp
from mapp.selling.market import answers
from tests.sellers import (
    MARKET,
    RANGE,
    as_json,
    auctions,
    mapp_,
    read_rows,
    refusal,
    sell,
    sheet,
    sql,
    weeks,
    write_rows,
)

BIDS = Path("bids.csv")
HEADER = "dataset", "buyer", "bought", "price", "date"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapp_("market", "init", MARKET, *RANGE)


def sales(*rows):
    return write_rows(Path("sales.csv"), rows, HEADER[: len(rows[0])])


def record(*rows):
    """Record answers, and return the warnings."""
    return mapp_("market", "record", MARKET, sales(*rows)).stderr


def shown(*dataset):
    return as_json("market", "show", MARKET, *dataset)


def void(dataset):
    return mapp_("market", "void", MARKET, dataset, "--why", "a typo").stderr


def test_later_sales_count_once_and_teach_nothing():
    sell(sheet(1))
    (sold,) = sell(sheet(2))
    loser = next(b["bidder"] for b in sold["bidders"] if not b["buys"])
    answers = [("Week 2", "=Deli", "yes"), ("week 2", loser, "no")]
    answers += [("week 2", "Spa", "yes"), ("week 2", "SPA", "yes")]
    mapp_("market", "export", MARKET, "--out", "before.csv")
    mapp_("market", "record", MARKET, sales(*answers))
    before = MARKET.read_bytes()
    assert "0 new" in mapp_("market", "record", MARKET, "sales.csv").stdout
    assert MARKET.read_bytes() == before

    account, posted = as_json("market", "show", MARKET), sold["posted_price"]
    assert account["later_revenue"] == 2 * posted
    assert account["revenue"] == pytest.approx(
        sum(r["revenue"] for r in account["rounds"])
    )
    least, most = sold["revenue_interval"]
    assert account["rounds"][1]["later_forecast"] == [3 * least, 3 * most]
    table = mapp_("market", "show", MARKET).stdout
    assert re.search(rf"3 +2 +{2 * posted:.2f} +{3 * least:.2f} to", table)

    for name in 2 * ["after.csv", "after.xlsx"]:
        mapp_("market", "export", MARKET, "--out", name)
        read = mapp.check_bids(name)
        assert not read.warnings
        assert [r.bids.tolist() for r in read.table.rounds] == [
            [bid for *_, bid in weeks([week])] for week in (1, 2)
        ]
    expected = auctions(sheet(3), "--history", "before.csv", *RANGE)
    later = [r for r in read_rows(Path("after.csv")) if r["later_buyer"]]
    assert [r["later_buyer"] for r in later] == ["'=Deli", loser, "Spa"]
    assert [float(r["later_revenue"]) for r in later] == [posted, 0, posted]
    assert {float(r["forecast_high"]) for r in later} == {most}
    assert sell(sheet(3)) == expected


def test_every_faulty_sale_is_named_and_none_is_recorded():
    mapp_("market", "import", MARKET, sheet(1))
    sold, _ = sell(sheet(2, 3))
    void("week 3")
    winner = next(b["bidder"] for b in sold["bidders"] if b["buys"])
    mapp_("market", "record", MARKET, sales(("week 2", "Deli", "yes")))
    before = MARKET.read_bytes()
    faults = {
        "in its auction": ("week 2", winner, "yes"),
        "imported": ("week 1", "Deli", "yes"),
        "voided": ("week 3", "Deli", "yes"),
        "Did you mean 'week 2'": ("wek 2", "Deli", "yes"),
    }
    sent = sales(("week 2", "Spa", "yes"), *faults.values())
    message = refusal("market", "record", MARKET, sent)
    for row, words in enumerate(faults, 3):
        assert re.search(f"row {row}: .*{words}", message)
    assert MARKET.read_bytes() == before


def test_a_near_name_is_sought_only_for_the_faults_shown(monkeypatch):
    sought = []
    monkeypatch.setattr(
        answers, "get_close_matches", lambda name, *_: sought.append(name)
    )
    sent = sales(*((f"set {i}", "Deli", "yes") for i in range(50)))
    assert "and 40 more" in refusal("market", "record", MARKET, sent)
    assert len(sought) == 10


def test_the_account_has_what_was_paid_and_when():
    (sold,) = sell(sheet(1), "--cost", 1)
    posted = sold["posted_price"]
    said = record(
        ("week 1", "Deli", "yes", 9.1, "2026-03-02"),
        ("week 1", "Pub", "no", 9.9, ""),
        ("week 1", "Spa", "yes", "", ""),
    )
    assert not said
    assert [tuple(s.values())[:4] for s in shown(1)["sales"]] == [
        ("Deli", True, 9.1, "2026-03-02"),
        ("Pub", False, 9.9, None),
        ("Spa", True, posted, None),
    ]
    assert shown()["later_revenue"] == pytest.approx(9.1 + posted)
    assert shown()["later_profit"] == pytest.approx(7.1 + posted)
    assert "2026-03-02" in mapp_("market", "show", MARKET, 1).stdout


def test_a_price_in_another_currency_is_refused():
    sell(write_rows(BIDS, [(d, n, f"${b}") for d, n, b in weeks([1])]))
    sent = sales(("week 1", "Deli", "yes", "€9"))
    assert "one currency" in refusal("market", "record", MARKET, sent)
    assert not record(("week 1", "Deli", "yes", "9 USD"))


def test_a_sale_below_the_promised_price_is_booked_with_a_warning():
    (sold,) = sell(sheet(1))
    promised = max(bidder["price"] for bidder in sold["bidders"])
    assert not record(("week 1", "Deli", "yes", promised))
    assert not record(("week 1", "Pub", "no", 1))
    said = record(("week 1", "Spa", "yes", 1), ("week 1", "Zoo", "yes", 1.5))
    assert "row 2 and 1 other row: 'Spa' paid 1.00" in said
    assert f"below the {promised:.2f}" in said
    assert shown()["later_revenue"] == pytest.approx(promised + 2.5)


NO, YES = ("no", 9, "2026-03-02"), ("yes", 9, "2026-03-05")


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(
    ("story", "counted", "warning"),
    [
        ([NO, YES], [(True, 9)], ""),
        ([YES, NO], [(True, 9)], ""),
        ([("no", 10, ""), YES], [(False, 10), (True, 9)], ""),
        ([NO, ("no", 9, "2026-03-03")], [(False, 9)], ""),
        ([NO, ("no", 8, "2026-03-03")], [(False, 9), (False, 8)], ""),
        ([("yes", "", ""), YES], [(True, 9)], "corrects that sale"),
        ([YES, ("yes", "", "2026-03-06")], [(True, 9)], "corrects that sale"),
        ([YES, ("no", 9, "2026-03-09")], [(True, 9)], "stays in the account"),
        ([YES, ("yes", 0, "")], [(True, 0)], "corrects that sale, to 0.00"),
    ],
    ids=[
        *("a change of mind", "the same, newest first", "a lower price"),
        *("two refusals", "two prices", "a price added", "a date corrected"),
        *("no after yes", "a refund"),
    ],
)
def test_a_buyer_can_answer_again(story, counted, warning, together):
    sell(sheet(1), "--method", "ecdf")
    rows = [("week 1", "Deli", *answer) for answer in story]
    files = [rows] if together else [[row] for row in rows]
    said = "".join(record(*file) for file in files)
    assert warning in said and said.count("warning:") == bool(warning)
    sold = shown("week 1")
    assert [(s["bought"], s["price"]) for s in sold["sales"]] == counted
    assert len(sold["sales"] + sold["replaced"]) == 2
    assert sold["later_revenue"] == sum(did * price for did, price in counted)


ANSWER = st.fixed_dictionaries(
    {
        "dataset": st.just("week 1"),
        "buyer": st.sampled_from(["Deli", "DELI", "Pub"]),
        "bought": st.booleans(),
        "price": st.sampled_from([None, 8, 9]),
        "date": st.sampled_from([None, "2026-03-02", "2026-03-03"]),
    }
)


@pytest.mark.filterwarnings("ignore::mapp.InputWarning")
def test_any_file_sent_again_changes_nothing():
    sell(sheet(1), "--method", "ecdf")

    @settings(max_examples=15)
    @given(st.lists(st.lists(ANSWER, min_size=1, max_size=4), max_size=3))
    def check(files):
        market = mapp.MarketFile(shutil.copy(MARKET, "copy.db"))
        for file in files:
            market.record(file)
        before = market.path.read_bytes()
        assert not any(market.record(file) for file in files)
        assert market.path.read_bytes() == before
        rows = [row for file in files for row in file]
        buyers = {row["buyer"].lower() for row in rows if row["bought"]}
        assert market.show(1)["later_buyers"] == len(buyers)

    check()


def test_money_that_was_received_outlasts_a_void():
    (sold,) = sell(sheet(1))
    first = ("week 1", "Deli", "yes", ""), ("week 1", "Pub", "yes", 9)
    record(*first)
    paid = sold["posted_price"] + 9
    assert f"{sold['revenue']:.2f}" in void("week 1")
    account = shown()
    assert account["later_revenue"] == pytest.approx(paid)
    assert account["revenue"] == 0 < account["voided_revenue"]
    assert f"{paid:.2f}" in mapp_("market", "show", MARKET).stdout
    record(*first, ("week 1", "Spa", "yes", 8))
    sell(sheet(1, bidders=9))
    record(*first)
    assert shown()["later_revenue"] == pytest.approx(paid + 8)
    mapp_("market", "export", MARKET, "--out", "all.csv")
    rows = read_rows(Path("all.csv"))
    exported = sum(float(row["later_revenue"] or 0) for row in rows)
    assert exported == pytest.approx(paid + 8)


def test_a_buyer_who_also_wins_the_second_auction_is_pointed_out():
    sell(sheet(1))
    record(("week 1", "Deli", "yes", 9))
    void("week 1")
    write_rows(BIDS, [*weeks([1]), ("week 1", "Deli", 10)])
    said = mapp_("price", BIDS, "--market", MARKET).stderr
    assert "'Deli' won 'week 1'" in said
    record(("week 1", "Deli", "yes", 0))
    assert shown()["later_revenue"] == 0


def test_a_row_number_is_nobodys_name():
    write_rows(BIDS, [[9], [""], [9], [9]], ["bid"])
    sell(BIDS, "--dataset", "unnamed", "--method", "ecdf")
    assert not record(("unnamed", "3", "yes"))
    write_rows(BIDS, [("named", number, 9) for number in (1, 2, 3)])
    assert "bid before" not in mapp_("price", BIDS, "--market", MARKET).stderr
    sent = sales(("named", "3", "yes"))
    assert "in its auction" in refusal("market", "record", MARKET, sent)


def test_a_price_that_is_not_a_number_is_damage():
    sell(sheet(1))
    record(("week 1", "Deli", "yes"))
    sql("UPDATE sales SET price = 'ten'")
    assert "damaged" in refusal("market", "show", MARKET)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('dataset,buyer,bought\nweek 1,"A,yes\nweek 1,B",no', "stray quot"),
        ("dataset,buyer,customer,bought\nweek 1,A,B,no", "rename the others"),
    ],
)
def test_sales_that_cannot_be_read_for_sure(text, cause):
    sell(sheet(1))
    BIDS.write_text(text)
    assert cause in refusal("market", "record", MARKET, BIDS)
