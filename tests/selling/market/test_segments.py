"""Segments, learning from answers and repricing, in a market file."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import mapp
from mapp.selling.market import trading
from tests.sellers import (
    MARKET,
    as_json,
    auctions,
    mapp_,
    read_rows,
    refusal,
    rounds,
    sell,
    sql,
    weeks,
    write_rows,
)

BY_KIND = "--segment", "kind"
LEVELS = {"fund": 10, "school": 1}
pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")


@pytest.fixture(autouse=True)
def market(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return mapp.MarketFile.init(MARKET, learn_from_sales=True)


def sheet(*numbers):
    """Simulated bids, of which every other is a fund's and ten times more."""
    rows = [
        (d, f"{n} of {d}", round(b * LEVELS[kind], 2), kind)
        for i, (d, n, b) in enumerate(weeks(numbers))
        for kind in [list(LEVELS)[i % 2]]
    ]
    header = "dataset", "bidder", "bid", "kind"
    return write_rows(Path(f"{numbers[0]}-{len(numbers)}.csv"), rows, header)


def answers(dataset, yes, no, kind="fund", **more):
    return [
        {"dataset": dataset, "buyer": f"{kind} {yes}-{i}", "kind": kind}
        | {"bought": i < yes, **more}
        for i in range(yes + no)
    ]


def test_segments_are_stored_and_reach_every_output():
    mapp_("market", "import", MARKET, sheet(1, 2, 3), *BY_KIND)
    bids = sheet(4)
    bids.write_text(bids.read_text().replace("fund", "FUND", 1))
    outputs = "--out", "out.xlsx", "--report", "r.html", "--notices", "n"
    (sold,) = sell(bids, *BY_KIND, *outputs)
    assert [sold] == auctions(bids, "--history", sheet(1, 2, 3), *BY_KIND)
    assert [sold] == sell(bids, *BY_KIND, *outputs)
    posted = sold["posted_prices"]
    assert posted["fund"] > 3 * posted["school"]
    assert rounds()[-1]["posted_prices"] == posted

    header, *rows = openpyxl.load_workbook("out.xlsx").active.values
    assert header[-2:] == ("posted_price", "segment")
    assert {row[-1]: row[-2] for row in rows} == posted
    for path in Path("n").iterdir():
        text = path.read_text()
        (kind,) = re.findall("fund|school", text)
        assert f"Posted price today: {posted[kind]:.2f}" in text
    for text in (
        mapp_("price", bids, "--market", MARKET, *BY_KIND).stdout,
        mapp_("market", "show", MARKET).stdout,
        mapp_("market", "show", MARKET, "week 4").stdout,
    ):
        for kind, price in posted.items():
            assert re.search(f"{kind}:? {price:.2f}", text)
    page = Path("r.html").read_text()
    assert page.count("<svg") == 4
    assert all(f">{price:.2f}</dd>" in page for price in posted.values())

    for _ in "new", "replaced":
        mapp_("market", "export", MARKET, "--out", "all.csv")
    expected = auctions(sheet(5), "--history", "all.csv", *BY_KIND)
    assert sell(sheet(5), *BY_KIND) == expected
    lapsed = mapp_("price", sheet(6), "--market", MARKET, "--check").stderr
    assert "had --segment kind" in lapsed


def test_a_history_gains_segments_later_and_keeps_its_prices():
    mapp_("market", "import", MARKET, sheet(1, 2))
    first = sell(sheet(3))
    history = sheet(1, 2, 3)
    mapp_("market", "import", MARKET, history, *BY_KIND)
    assert sell(sheet(3)) == first
    expected = auctions(sheet(4), "--history", history, *BY_KIND)
    assert sell(sheet(4), *BY_KIND) == expected
    history.write_text(history.read_text().replace("school", "fund", 1))
    said = refusal("market", "import", MARKET, history, *BY_KIND)
    assert "in the segment 'fund', not 'school'" in said


def test_a_horizon_learns_from_segments_but_not_from_answers():
    for command in ("init", "new.db", "--horizon", 4), ("set", "t.db"):
        mapp.MarketFile.init("t.db", horizon=4)
        assert "Algorithm 1" in refusal(
            "market", *command, "--learn-from-sales"
        )
        Path("t.db").unlink()
    market = mapp.MarketFile.init("t.db", horizon=4)
    market.price(sheet(1, 2), segment="kind")
    (sold,) = market.price(sheet(3), segment="kind")
    assert sold.method == "rde"
    assert sold.posted_prices["fund"] > 3 * sold.posted_prices["school"]


def test_a_buyer_with_no_price_met_her_segments(market):
    (sold,) = market.price(sheet(1), segment="kind")
    rows = [("week 1", "A", "yes", "SCHOOL"), ("week 1", "B", "yes", "")]
    header = "dataset", "buyer", "bought", "kind"
    sales = write_rows(Path("sales.csv"), rows, header)
    said = mapp_("market", "record", MARKET, sales).stderr
    assert "row 3: 'B' has no price, and no segment" in said
    paid = [(s["segment"], s["price"]) for s in market.show(1)["sales"]]
    cheap = sold.posted_prices["school"]
    assert paid == [("school", cheap), (None, sold.posted_price)]
    write_rows(sales, [rows[0], (*rows[1][:3], "school")], header)
    assert market.record(sales) == 1
    assert market.show()["later_revenue"] == 2 * cheap
    write_rows(sales, [("week 1", "C", "no", 5)], (*header[:3], "price"))
    assert not mapp_("market", "record", MARKET, sales).stderr
    with pytest.warns(mapp.InputWarning, match="segment 'fnud', which"):
        market.record(answers("week 1", 0, 1, "fnud", price=5))


def test_each_answer_is_learnt_at_the_price_that_it_met(market, monkeypatch):
    market.price(sheet(1, 2), segment="kind")
    rng, rows = np.random.default_rng(0), []
    for i in range(300):
        week, kind, price, did = rng.integers(2, size=4).tolist()
        rows += answers(f"week {week + 1}", did, 1 - did, list(LEVELS)[kind])
        rows[-1] |= {"buyer": f"visitor {i}", "price": 100 + price}
    market.record(rows)
    seen, price_table = [], trading.price_table
    monkeypatch.setattr(
        trading,
        "price_table",
        lambda *terms: seen.append(terms[1]) or price_table(*terms),
    )
    market.price(sheet(3), segment="kind")
    market.set(learn_from_sales=False)
    market.price(sheet(4), segment="kind")
    learnt = {
        (sold.dataset, tally.segment, tally.price, did): number
        for sold in seen[0].rounds
        for tally in sold.answers
        for did, number in ((True, tally.yes), (False, tally.no))
    }
    keys = "dataset", "kind", "price", "bought"
    assert learnt == Counter(tuple(map(row.get, keys)) for row in rows)
    assert not any(sold.answers for sold in seen[1].rounds)


@pytest.mark.parametrize("returning", [False, True])
def test_eager_visitors_raise_the_next_price_but_not_a_regulars(returning):
    def second_week(name, learning):
        market = mapp.MarketFile.init(name, returning=returning)
        if returning:  # the same folds in both markets
            sql("UPDATE market SET secret = zeroblob(32)", name)
        market.set(learn_from_sales=learning)
        market.price(sheet(1, 2))
        market.record(answers("week 1", 95, 5) + answers("week 2", 95, 5))
        return market.price(sheet(3))[0]

    deaf, taught = second_week("a.db", False), second_week("b.db", True)
    assert taught.posted_price > deaf.posted_price
    assert np.array_equal(taught.prices, deaf.prices) == returning


def test_a_lost_report_is_drawn_from_the_answers_known_then(market):
    market.price(sheet(1))
    market.record(answers("week 1", 3, 9))
    known = market.price(sheet(2))[0]._pricer.answered[0].answers
    market.record(answers("week 1", 5, 1) + answers("week 1", 3, 9, price=999))
    assert market.price(sheet(2))[0]._pricer.answered[0].answers == known


def test_a_record_of_sales_alone_is_noticed(market):
    def warned(week):
        command = "price", sheet(week), "--market", MARKET, "--check"
        return "record only sales" in mapp_(*command).stderr

    market.price(sheet(1, 2))
    with pytest.warns(mapp.InputWarning, match="record only sales"):
        market.record(answers("week 1", 6, 0))
    assert warned(3)
    market.record(answers("week 1", 0, 4))
    market.record(answers("week 2", 6, 0))
    assert not warned(3)
    market.record(answers("week 2", 30, 0))
    assert warned(3)


def test_repricing_follows_the_answers_down_to_the_auction_price(market):
    market.import_history(sheet(1, 2, 3), segment="kind")
    (sold,) = market.price(sheet(4), segment="kind")
    assert market.reprice("week 4").posted_prices == sold.posted_prices
    market.record(answers("week 4", 58, 2, price=2 * sold.posted_price))
    market.record(answers("week 4", 30, 30, "school"))
    up = as_json("market", "reprice", MARKET, "Week 4")
    first, second = sold.posted_prices, up["posted_prices"]
    assert (up["answers"], up["previous_prices"]) == (120, first)
    assert up["posted_price"] == second["fund"] > first["fund"]
    assert second["school"] >= sold.least_prices["school"]
    before = MARKET.read_bytes()
    table = mapp_("market", "reprice", MARKET, "week 4").stdout
    assert re.search(
        rf"fund +{first['fund']:.2f} .* {second['fund']:.2f}", table
    )
    assert MARKET.read_bytes() == before

    market.record(answers("week 4", 1, 500, price=first["fund"]))
    down = market.reprice("week 4")
    funds = sold.prices[np.array(sold.segments) == "fund"]
    assert second["fund"] > down.posted_price >= funds.max()
    kept = [posting["posted_prices"] for posting in market.show(4)["postings"]]
    assert kept == [first, second, down.posted_prices]
    again = mapp_("price", sheet(4), "--market", MARKET, *BY_KIND)
    assert "repriced since" in again.stderr
    for dataset, cause in ("week 1", "imported"), ("wek 4", "Did you mean"):
        assert cause in refusal("market", "reprice", MARKET, dataset)


def test_an_answer_with_no_price_met_that_of_its_day(market):
    old = market.price(sheet(1)).posted_price
    market.record(answers("week 1", 58, 2))
    new = market.reprice("week 1").posted_price
    assert new > old
    sql("UPDATE posted_prices SET stored = '2026-03-0' || (1 + 4 * revision)")
    days = "2026-03-04", "2026-03-05", None
    late = [answers("week 1", 1, 0, str(day), date=day)[0] for day in days]
    with pytest.warns(mapp.InputWarning, match="has been repriced"):
        market.record(late)
    mapp_("market", "export", MARKET, "--out", "all.csv")
    paid = [float(row["price"]) for row in read_rows(Path("all.csv"))[8:]]
    assert paid == [old] * 61 + [new] * 2
    assert market.show()["later_revenue"] == pytest.approx(59 * old + 2 * new)


def test_a_lone_first_regular_is_stored_as_history():
    mapp_("market", "init", "r.db", "--returning")
    bids = write_rows(Path("lone.csv"), [("maps", "Ann", 5)])
    outputs = "--out", "o.csv", "--report", "r.html", "--notices", "n"
    for _ in "stored", "sent again":
        shown = mapp_("price", bids, "--market", "r.db", *outputs).stdout
        assert "No dataset was sold" in shown
    assert sell(bids, market="r.db") == read_rows(Path("o.csv")) == []
    assert [(r["imported"], r["bidders"]) for r in rounds("r.db")] == [
        (True, 1)
    ]


def test_a_check_counts_two_spellings_as_the_one_segment_that_they_are():
    rows = [("Ann", "Fund", 9), ("Bo", "fund", 8), ("Cy", "uni", 2)]
    bids = write_rows(Path("kinds.csv"), rows, ("bidder", "kind", "bid"))
    said = mapp_("price", bids, "--segment", "kind", "--check").stdout
    assert "Bids by segment: Fund 2, uni 1\n" in said


@pytest.mark.parametrize("later", [None, 500])
def test_one_yes_and_one_no_move_a_price_only_a_little(market, later):
    bids = [4.03, 7.35, 7.09, 32.22, 1.7, 41.13, 12.99, 208.6]
    rows = [{"bidder": f"b{i}", "bid": bid} for i, bid in enumerate(bids)]
    first = market.price(rows, dataset="d", later=later).posted_price
    market.record(
        [{"dataset": "d", "buyer": b, "bought": b} for b in ("yes", "no")]
    )
    for _ in range(2):
        assert market.reprice("d").posted_price < 1.5 * first
