"""Segments, addresses and features, and what later buyers did."""

import io

import pandas as pd
import pytest

from mapp.reading.sources import Layout, read_sales
from mapp.validation.errors import InputError, InputWarning
from tests.reading.sheets import bids, load, refusal, text

KINDS = {
    "name": [*"ABCD"],
    "bid": [4, None, 6, 9],
    "kind": ["f", "s", None, "s"],
}
CSV = text([list(KINDS), *zip(*KINDS.values(), strict=True)])


@pytest.mark.parametrize("data", [KINDS, pd.DataFrame(KINDS), CSV])
def test_segments(data):
    assert load(data, segment="kind")[0].rounds[0].segments == ("f", "", "s")
    assert load(data)[0].rounds[0].segments == ()
    assert "--segment" in refusal(data, features="kind")


def test_only_a_history_may_lack_the_segments():
    data, options = "dataset,bid\nx,1", {"segment": "kind"}
    assert "no column 'kind'" in refusal(data, **options)
    assert "no column 'kind'" in refusal([1, 2], **options)
    for past in data, [[1]]:
        table, said = load(past, history=True, **options)
        assert table.rounds[0].segments == () and "not known" in said
    table, _ = load("dataset,bid,segment\nx,1,f", history=True, **options)
    assert table.rounds[0].segments == ("f",)


def test_a_bidder_cannot_choose_her_segment_by_her_higher_bid():
    data, options = "name,bid,kind\nA,4,f\nA,9,{}", {"segment": "kind"}
    assert "one segment" in refusal(
        data.format("s"), repeats="highest", **options
    )
    table, _ = load(data.format(""), repeats="highest", **options)
    assert table.rounds[0].segments == ("f",)


@pytest.mark.parametrize(
    ("data", "emails"),
    [
        ("bidder,bid\na@x.org,1\nBob,2", ("a@x.org", "")),
        ("bidder,bid\nAnn <a@x.org>,1\nBob,2", ("a@x.org", "")),
        ("name,E-mail,bid\nA,a@x.org,1\nB,,2", ("a@x.org", "")),
        ("name,Send to,bid\nA,a@x.org,1\nB,b@x.org,2", ("a@x.org", "b@x.org")),
        ("name,Referred by,bid\nA,a@x.org,1\nB,b@x.org,2", ()),
        ("name,Shop,bid\nA,s@x.org,1\nB,s@x.org,2", ()),
        ("name,bid\nA,1\nB,2", ()),
    ],
)
def test_addresses(data, emails):
    assert load(data)[0].rounds[0].emails == emails


def test_a_feature_is_known_whether_or_not_its_row_has_a_bid():
    data = "dataset,name,bid,size\nx,A,{},70\nx,B,5,\nx,C,6,"
    for bid in 4, "", "lots":
        table, _ = load(
            data.format(bid), features="size", skip_unreadable=True
        )
        assert table.rounds[0].features == {"size": 70}
    cut = data.format("1,234.5")
    assert "Mend the row" in refusal(
        cut, features="size", skip_unreadable=True
    )
    footed = "size,name,bid\n70,A,4\n,B,5\nPrices exclude tax"
    assert load(footed, features="size")[0].rounds[0].features == {"size": 70}


def test_what_we_write_has_no_totals_and_no_stray_columns():
    data = (
        "dataset,bidder,bid,group,price,buys,posted_price,segment,email,"
        "later_buyer,later_revenue,later_date\n"
        "x,Ann,4,0,5,false,5,f,a@x.org,,,\nx,Total,9,1,4,true,5,s,,,,\n"
        "x,,,,,true,5,f,,Zed,5,2026-03-02\n"
    )
    assert bids(data) == [4, 9]


def sales(rows, header="dataset,buyer,bought,price,date", **options):
    return read_sales(io.StringIO(f"{header}\n{rows}"), Layout(**options))


def test_later_sales():
    header = "Date,Product,Customer,Kind,Price paid,Bought"
    rows = "2026-03-02 10:00,x,A,f,€9,no\n,x,A,,,yes"
    assert sales(rows, header, segment="kind") == [
        (2, "x", "A", False, 9, "2026-03-02", "f", "€"),
        (3, "x", "A", True, None, None, "", "€"),
    ]
    assert (
        sales("x,A,yes", "dataset,buyer,bought", segment="k")[0].price is None
    )
    assert sales("") == []
    with pytest.raises(InputError, match="row 2: the price '-5' is negative"):
        sales("x,A,yes,-5,")


@pytest.mark.parametrize(
    "dates",
    [
        *[[d] for d in ("2026/3/2", "02.03.2026", "2 March 2026", "20260302")],
        *[[d] for d in ('"Mar 2nd, 2026"', "2-Mar-26", "2026-03-02T09:00Z")],
        ["46083"],
        ["02/03/2026", "31/03/2026"],
        ["3/2/26 9:15 PM", "3/31/26"],
    ],
)
def test_dates(dates):
    found = sales("\n".join(f"x,A,yes,5,{date}" for date in dates))
    assert found[0].date == "2026-03-02"


@pytest.mark.parametrize("others", [[], ["31/03/2026", "03/31/2026"]])
def test_day_and_month_are_never_guessed(others):
    rows = [f"x,A,yes,5,{date}" for date in ["02/03/2026", *others]]
    with pytest.warns(InputWarning, match="row 2: the date '02/03/2026'"):
        assert sales("\n".join(rows))[0].date is None
