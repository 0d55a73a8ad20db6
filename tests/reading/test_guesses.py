"""Each guess is shown, can be overruled, and gives advice that works."""

import re

import pytest

from mapp.reading import limits
from mapp.reading.table import Layout
from mapp.validation.errors import InputError
from tests.reading.sheets import bids, entries, load, refusal, workbook


def test_the_whole_layout_is_shown():
    data = "Sale\nItem;Name;Mail;Kind;Offer;Age\nx;Zoë;z@x.org;fund;1,5;40"
    read = load(data.encode("cp1252"), segment="kind")[0].understood
    assert dict(read.describe()) == {
        "Format": "text",
        "Encoding": "cp1252",
        "Separator": "';'",
        "Header": "row 2",
        "Bids": "'Offer'",
        "Decimal mark": "comma",
        "Bidders": "'Name'",
        "Datasets": "'Item'",
        "Segments": "'Kind'",
        "Emails": "'Mail'",
        "Not used": "'Age'",
    }
    assert read.to_dict()["unused_columns"] == ["Age"]


def test_options_overrule_the_separator_the_header_and_the_names():
    assert bids("bidder:bid\nA:1\nB:2", separator=":") == [1, 2]
    assert bids("bidder\tbid\nA\t1", separator="tab") == [1]
    options = {"header_row": 0, "bid_column": 2, "bidder_column": 1}
    assert entries("A,5\nB,6", **options)[0] == ("dataset", "A", 5)
    data = "item,name,bid\nx,A,5\ny,B,6"
    found = entries(data, bidder_column="none", dataset_column="None")
    assert found == [("dataset", "1", 5), ("dataset", "2", 6)]
    assert "--header-row names a row" in refusal(data, header_row=9)


@pytest.mark.parametrize(
    ("data", "option", "expected"),
    [
        ("bid\n10\n25\n40\n75", {"bid_column": "bid"}, [10, 25, 40, 75]),
        ("price,bought\n5,y\n5,y\n9,n\n9,n", {"bid_column": 1}, [5, 5, 9, 9]),
        ('name,bid,a\nA,4,"\nB,5,"\nC,6,x', {"separator": ","}, [4, 6]),
        ("name,bid,units\nA,4\nB,5,100", {"separator": ","}, [4, 5]),
        ("PAR1,bid\nA,4\nA,5", {"separator": ","}, [4, 5]),
    ],
)
def test_no_guess_refuses_a_file_for_good(data, option, expected):
    assert "--" + min(option).replace("_", "-") in refusal(data)
    assert load(data, **option)[0].rounds[0].bids.tolist() == expected


def test_a_history_follows_those_options_where_they_fit():
    options = vars(Layout(separator=":", header_row=2).for_history())
    assert bids("dataset,bid\nx,1\nx,2", **options) == [1, 2]
    data = "Sale: May\ndataset:bid\nx:1\nx:2\n\nitem:cost\nhall:9"
    assert bids(data, "another table", **options) == [1, 2]


def test_options_that_do_not_apply_are_pointed_out():
    assert bids("bid\n1", "--sheet was ignored", sheet="May") == [1]
    assert bids(workbook([["bid"], [1]]), "--encoding was", encoding="utf-8")
    layout, data = Layout(sheet="May"), "dataset,bid\nx,1"
    assert bids(data, **vars(layout.for_history())) == [1]
    assert bids(data, "--history-sheet", **vars(layout.for_history("June")))
    with pytest.raises(InputError, match=r"'sheeet'\. Did you mean 'sheet'"):
        Layout.of(sheeet="May")


@pytest.mark.parametrize("size", [20, 30_000])
def test_marks_inside_cells_are_no_separators(size):
    rows = [f"w{n},a:1;b:2;,{'so ' * size},{n}" for n in range(1, 9)]
    rows[3] += ","
    data = "\n".join(["worker id,tags,notes,Q7", *rows])
    assert load(data, bid_column="Q7")[0].rounds[0].bids.sum() == 36
    assert "'tags', 'notes'" in refusal(data)


def test_a_row_without_end_is_refused_before_it_is_split(monkeypatch):
    monkeypatch.setattr(limits, "ROW_BYTES", 100)
    assert "100 bytes in a row" in refusal("bid\n1\n" + "," * 201)
    assert len(bids("bid\n" + "1\n" * 201)) == 201


@pytest.mark.parametrize(
    ("heading", "good", "bad", "says"),
    [
        ("Finished", "True", "False", "unfinished"),
        ("Progress", 100, 40, "unfinished"),
        ("offer_complete", 2, 0, "unfinished"),
        ("submitdate", "2026-03-02", "", "unfinished"),
        ("Captured", "true", "false", "not accepted"),
        ("AssignmentStatus", "Approved", "Rejected", "marked 'Rejected'"),
        ("Status", "APPROVED", "TIMED-OUT", "marked 'TIMED-OUT'"),
        ("Financial Status", "paid", "partially_refunded", "refunded"),
        ("Status", "succeeded", "requires_action", "requires_action"),
        ("Response", "Complete", "Not completed", "Not completed"),
        ("Zahlung", "bezahlt", "storniert", "storniert"),
        ("Amount Refunded", "0.00", "25.00", "undone"),
        ("Cancelled at", "", "2026-03-02 10:00", "undone"),
    ],
)
def test_rows_that_the_form_disowns(heading, good, bad, says):
    marks = [good, good, bad, good, good, bad, bad]
    amounts = [11, 12, 14, 18, 26, 42, ""]
    rows = [f"b{a},{a},{m}" for a, m in zip(amounts, marks, strict=True)]
    table, said = load("\n".join([f"name,bid,{heading}", *rows]))
    assert re.search(f"rows 4, 7: [^.]*{says}", said)
    assert "no use was made" not in said
    assert len(table.rounds[0].bids) == 6


@pytest.mark.parametrize(
    "column",
    [
        ("Have you finished a degree?", "yes", "no"),
        ("Refund policy accepted", "yes", "yes"),
        ("Status", "Todo", "Doing"),
        ("Refunded", "no", "not refunded"),
    ],
)
def test_other_columns_disown_nothing(column):
    assert bids("name,bid,{}\nA,4,{}\nB,9,{}".format(*column)) == [4, 9]


def test_one_of_several_price_questions_is_named():
    data = "too cheap,good value,dear,age\n4,12,22,30\n9,30,40,41\n6,18,28,52"
    said = load(data)[1]
    assert "taken from 'good value', not 'too cheap', 'dear'." in said
    assert bids("name,min price,max price\nA,3,5\nB,4,6", "not 'min price'")
    assert bids("name,price,age,rooms\nA,40,35,20\nB,30,41,25") == [40, 30]


def test_a_field_named_round_is_pointed_out():
    data = "Round,name,Most you would pay?\n1,A,4\n1,B,5\n2,C,6\n2,D,8"
    options = {"bid_column": "pay"}
    assert bids(data, "'Round' was taken to name 2 datasets", **options)
    assert len(load(data, dataset_column="none", **options)[0].rounds) == 1
    assert bids(data, dataset_column="Round", **options)


FIRST = "who,bidder,bid,age\n1,A,5,30\n2,B,6,41\n3,C,8,52\n"


@pytest.mark.parametrize(
    ("second", "row"),
    [
        ("\nPayouts\nNo,Payee,Sent,Fee\n1,A,140,2\n2,D,141,2", 7),
        ("No,Payee,Sent,Fee\n1,A,140,2", 5),
        (",Item,Cost\n,Hall,300", 5),
        ("\n,Expenses\n,Hall,300", 6),
        ("\n,Region,2025\n,North,300", 6),
        ("\n,Venue,Rent\n,Hall,300", 6),
        ("\nwho,bidder,bid,age\n4,D,9,20", 6),
        ("Winds\nwho,bidder,bid,age\n4,D,9,20", 6),
    ],
)
def test_a_second_table_is_never_merged(second, row):
    for options in {}, {"skip_unreadable": True, "repeats": "last"}:
        said = refusal(FIRST + second, **options)
        assert f"row {row}: a second table" in said
        assert "--header-row 1" in said
    assert bids(FIRST + second, "another table", header_row=1) == [5, 6, 8]


def test_tables_that_start_each_row_with_their_name():
    data = "".join(
        f"0302\t{name}\t{cells}\n"
        for name, rows in [
            ("subjects", ["Period\tSubject\tBid", "1\t1\t12", "1\t2\t30"]),
            ("subjects", ["Period\tSubject\tBid", "2\t1\t9", "2\t2\t22"]),
            ("clients", ["Seat\tFee\tOwed", "1\t5\t140", "2\t5\t141"]),
        ]
        for cells in rows
    )
    said = refusal(data)
    assert re.search("row 7: a second table .*'clients'", said)
    assert re.search("--dataset-column named .*'Period'", said)
    options = {"header_row": 1, "dataset_column": "Period"}
    assert bids(data, "another table", **options) == [12, 30, 9, 22]


def test_a_table_that_goes_on_under_its_header():
    data = "bidder,bid\nA,5\n{}bidder,bid\nB,6"
    assert bids(data.format(""), "row 3: the header again") == [5, 6]
    assert bids(data.format("\n"), dataset_column="none") == [5, 6]
    data = "bidder,bid\nA,5\nB,price too high\nC,no offer\nD,6"
    assert bids(data, "Left out", skip_unreadable=True) == [5, 6]


def test_skipping_is_advised_only_if_it_leaves_bids():
    assert "--skip-unreadable" in refusal("name,bid\nA,x\nB,5\nC,6")
    assert "--skip-unreadable" not in refusal("name,bid\nA,x\nB,5\nC,z")


def test_a_full_column_is_offered():
    said = refusal("name,offer,Q3\nA,yes,5\nB,no,6")
    assert "--bid-column can name one: 'Q3'" in said
    data = "seat,bidder,bid\ns1,A,5\ns2,,6\ns3,,8"
    assert re.search("--bidder-column named .*'seat'", refusal(data))
    assert bids(data, bidder_column="seat") == [5, 6, 8]


def test_a_record_that_spans_rows_is_named_by_its_id():
    data = "study_id,name,wtp\n7,Ina,\n7,,12\n8,Jo,\n8,,30"
    found = entries(data, "named by 'study_id'")
    assert found == [("dataset", "7", 12), ("dataset", "8", 30)]
    data = "Response ID,name,bid\nR1,Ina,4\nR2,,6\nR3,,"
    assert [e[1] for e in entries(data, "row 3: no name")] == ["Ina", "R2"]


def test_the_first_refusal_lists_every_doubt():
    data = "buyer,customer,item,product,amount,price\nA,B,x,y,1,2"
    said = refusal(data, features="size")
    assert re.findall(r"hold the (\w+)", said) == [
        "bids",
        "bidders",
        "datasets",
    ]
    assert "no column 'size'" in said
    said = refusal("name,bid\nA,lots\nB,5", history=True)
    assert "--dataset-column" in said and "'lots'" in said


@pytest.mark.parametrize("options", [{}, {"bid_column": "pay"}])
def test_ranges_are_called_ranges(options):
    data = "id,Would pay?\na,$5-$10\nb,Less than $5\nc,$10 to $20\nd,$40+"
    said = refusal(data, **options)
    assert "holds ranges" in said and "--skip-unreadable" not in said


@pytest.mark.parametrize(
    "data",
    [
        "bidder,Ann,Bob,Cy\nbid,10,20,35",
        "name,Ann,Bob,Cy\nbid,10,20,35\ncity,Oslo,Rome,Bern",
        "Question,R1,R2,R3\nName,Ann,Bob,Cy\nWould pay?,10,20,35",
        "Ann,Bob,Cy\n10,20,35",
        "dataset,Ann,Bob,Cy\ntides,10,20,35\nwinds,4,5,6",
    ],
)
def test_bidders_who_run_across_the_sheet(data):
    assert "run across the sheet" in refusal(data)
