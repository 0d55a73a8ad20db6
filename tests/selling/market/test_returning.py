"""A market file for returning buyers, tried through a whole career."""

import shutil
from pathlib import Path

import pytest

from mapp.selling.market.file import MarketFile
from tests.sellers import (
    MARKET,
    columns,
    mapp_,
    refusal,
    sell,
    sheet,
    sql,
    weeks,
    write_rows,
)

pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def career(empty, lie, options):
    """Shop 0's prices, and those posted, when `lie` changes her bids."""

    def bids(*numbers):
        rows = [
            {"dataset": d, "bidder": n, "bid": b, "size": number}
            for number in numbers
            for d, n, b in weeks([number], bidders=1 if number == 0 else 4)
        ]
        for row in rows:
            if row["bidder"] == "shop 0" and row["size"] != 5:
                row |= {"bidder": " Shop 0", "bid": lie(row["bid"])}
        return [row for row in rows if row["bid"] is not None]

    market = MarketFile(shutil.copy(empty, "career.db"))
    market.import_history(bids(0, 1), features="size")  # She alone bid on 0.
    market.price(bids(2, 3), method="pooled")
    market.void("week 2", "a slip")
    market.set(tick=0.01)
    sale = market.price(bids(2, 4, 5), **options)
    return sale["week 5"].prices[0], sale


@pytest.mark.parametrize(
    ("groups", "options"),
    [(None, {"method": "rde", "cost": 0.5}), (2, {"features": "size"})],
    ids=["each alone", "standing groups"],
)
def test_no_bid_of_hers_and_no_absence_moves_her_price(groups, options):
    MarketFile.init("plain.db")
    MarketFile.init(MARKET, returning=True, groups=groups)
    sql("UPDATE market SET secret = zeroblob(32)")  # the same test each time
    lies = [lambda b: b, lambda b: b / 5, lambda b: None]
    assert len({career("plain.db", lie, options)[0] for lie in lies[:2]}) == 2
    careers = [career(MARKET, lie, options) for lie in lies]
    prices, sales = zip(*careers, strict=True)
    assert len(set(prices)) == 1
    for present, absent in zip(sales[0], sales[-1], strict=True):
        assert absent.posted_price >= present.prices[0]


def test_standing_groups_come_from_the_secret_and_the_name_alone():
    drawn = []
    for name in "a.db", "b.db":
        market = MarketFile.init(name, returning=True, groups=4)
        rows = weeks([1], 40), weeks([2], 40)[:9:-1]
        first, second = (
            dict(zip(sold.bidders, sold.groups.tolist(), strict=True))
            for each in rows
            for sold in market.price(columns(each), method="ecdf", seed=7)
        )
        assert second.items() <= first.items()
        drawn.append(first)
        (secret,) = sql("SELECT secret FROM market", name)[0]
        assert secret.hex() not in str(market.show())
    assert drawn[0] != drawn[1]


def test_bids_need_names_that_last():
    mapp_("market", "init", MARKET, "--returning")
    rows = [(dataset, bid) for dataset, _, bid in weeks([1])]
    nameless = write_rows(Path("nameless.csv"), rows, ("dataset", "bid"))
    for command in ("price", nameless, "--market"), ("market", "import"):
        words = (*command, MARKET, nameless)[:4]
        assert "does not name its bidders" in refusal(*words)

    def warned(week, name):
        rows = [(d, name(i), b) for i, (d, _, b) in enumerate(weeks([week]))]
        bids = write_rows(Path("bids.csv"), rows)
        return mapp_("price", bids, "--market", MARKET).stderr

    assert "named 1, 2, 3" in warned(1, lambda i: i + 1)
    assert "no name has ever come back" in warned(2, lambda i: f"R_{i}x")


def test_options_that_would_undo_the_promise_are_refused():
    for options, words in [
        (("--groups", 3), "add --returning"),
        (("--returning", "--groups", 1), "from 2 up"),
        (("--returning", "--horizon", 9), "not both"),
    ]:
        assert words in refusal("market", "init", MARKET, *options)
    mapp_("market", "init", MARKET, "--returning", "--groups", 3)
    command = "price", sheet(1), "--market", MARKET
    assert "Leave out --groups" in refusal(*command, "--groups", 2)
    assert "--seed is not used" in mapp_(*command, "--seed", 4).stderr
    sell(sheet(2), "--groups", 3, "--report", "report.html")
    assert "A change of name" in Path("report.html").read_text()


def test_a_missing_name_does_not_make_strangers_of_everybody():
    mapp_("market", "init", MARKET, "--returning")
    rows = [("w", "", "a@x.org", 4), ("w", "Bo", "b@x.org", 6)]
    header = "dataset", "name", "email", "bid"
    bids = write_rows(Path("bids.csv"), rows, header)
    assert "row 2: a name is" in refusal("price", bids, "--market", MARKET)
    assert sell(bids, "--bidder-column", "email")


def test_a_round_that_fell_back_on_auto_can_be_sent_again_for_a_report():
    MarketFile.init(MARKET, returning=True)
    first = sell(sheet(1), "--method", "rde")
    assert first[0]["method"] == "bayes-vague"
    assert sell(sheet(1), "--method", "rde", "--report", "r.html") == first
