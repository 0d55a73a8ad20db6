"""What forms export, and what people type into them. All of it is invented."""

import datetime
import json
import re

import pytest

from tests.reading.sheets import (
    bids,
    column,
    entries,
    load,
    refusal,
    workbook,
    zipped,
)
from tests.sellers import mapp_

PEOPLE = [("Ina", 41), ("Joel", 17.5), ("Kit", 33)]
ASKED = "What is the most that you'd pay for one year of access?"
WHEN = "2026-03-02 09:14:07"


def export(header, row):
    """A file with a row for each person, from a pattern."""
    lines = [
        row.format(n=n, name=name, bid=bid, when=WHEN)
        for n, (name, bid) in enumerate(PEOPLE, 1)
    ]
    return "\n".join([header, *lines, ""])


FORMS = {
    "Google Forms": export(
        f"Timestamp,1. Your name *,2. {ASKED},I agree to pay,Comments",
        '{when},{name},${bid},Yes,"Two lines,\nsaid ""{name}"""',
    ),
    "Qualtrics": export(
        "StartDate,ResponseId,RecipientEmail,Q1,Q2\n"
        f"Start Date,Response ID,Recipient Email,Your name,{ASKED}\n"
        + ",".join(5 * ['"{""ImportId"":""x""}"']),
        "{when},R_{n}x,,{name},{bid}",
    ),
    "SurveyMonkey": export(
        f"Respondent ID,Start Date,First Name,About you,,{ASKED}\n"
        ",,,Name,Company,Open-Ended Response",
        "1145000{n},{when},,{name},,{bid}",
    ),
    "Typeform": export(
        f"#,Hi! What's your *first name*?,{ASKED},Submit Date (UTC)",
        "k3j{n},{name},{bid},{when}",
    ),
    "Tally": export(
        f"Submission ID,Respondent ID,Submitted at,Full name,{ASKED},"
        "Products (Tides),Products (Winds)",
        "wA{n},mB{n},{when},{name},{bid},true,false",
    ),
    "Airtable": export(
        f"\ufeffName,{ASKED},Status,Created", "{name},${bid},Todo,{when}"
    ),
    "KoboToolbox": export(
        f"start;username;who/respondent_name;offer/{ASKED};_id;_index",
        "{when};interviewer;{name};{bid};50{n};{n}",
    ),
    "Microsoft Forms": workbook(
        [["ID", "Start time", "Email", "Name", "Name2", ASKED + "\xa0\n"]]
        + [
            [n, (datetime.date(2026, 3, 2), "d/m/yy"), "anonymous", "", *own]
            for n, own in enumerate(PEOPLE, 1)
        ]
    ),
}


def named(data, warns=None, **options):
    return [(name, bid) for _, name, bid in entries(data, warns, **options)]


@pytest.mark.parametrize("form", FORMS)
def test_the_heading_that_a_refusal_shows_reads_the_form(form):
    shown = re.search(r'"([^"]*access\?)"', refusal(FORMS[form]))[1]
    assert shown.endswith(ASKED)
    for option in shown, "you'd PAY":
        assert named(FORMS[form], bid_column=option) == PEOPLE


@pytest.mark.parametrize(
    "header",
    [
        "Zeitstempel,Ihr Name,Ihr Gebot in Euro",
        "Horodateur,Votre nom,Votre offre (€)",
        "start,about/name,auction/max_bid_usd",
        "session.code,participant.label,player.bid_amount",
    ],
)
def test_questions_that_name_their_roles(header):
    assert named(export(header, "{when},{name},{bid}")) == PEOPLE


def test_a_zipped_download():
    data = export("name,bid", "{name},{bid}")
    parts = {"Form.csv": data, "__MACOSX/._Form.csv": "\0"}
    assert named(zipped(parts)) == PEOPLE
    assert "unpack" in refusal(zipped({"a.csv": data, "b.csv": data}))


def test_a_column_by_its_number():
    data = export("name,Q1,Q2", "{name},{n},{bid}")
    assert named(data, bid_column=3) == PEOPLE
    assert "'Q1', 'Q2'" in refusal(data, bid_column="Q")


def test_a_column_for_each_dataset(tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("name,Tides,Winds\nIna,4,NA\nJoel,6,7\nKit,5,9\n")
    options = "--bid-column", "Tides", "--bid-column", "winds", "--json"
    sale = json.loads(mapp_("price", path, *options).stdout)
    assert [
        (sold["dataset"], [each["bid"] for each in sold["bidders"]])
        for sold in sale["auctions"]
    ] == [("Tides", [4, 6, 5]), ("Winds", [7, 9])]


def test_a_gap_in_one_column_leaves_out_that_bid_alone():
    data = "name,Tides,Winds\nIna,4,\nJoel,6,7"
    table, _ = load(data, bid_column=["Tides", "Winds"])
    assert table.understood.left_out == ((2, "empty, on 'Winds'"),)


def test_a_question_over_two_columns_is_pointed_out():
    data = export(f"id,{ASKED},\n,Tides,Winds", "{name},{bid},{n}")
    assert named(data, "'Tides', not 'Winds'", bid_column="pay") == PEOPLE
    assert bids(data, bid_column="Winds") == [1, 2, 3]


def test_a_preview_is_pointed_out():
    data = "Status,name,bid\nSurvey Preview,me,1\nIP Address,Ina,41"
    assert bids(data, "row 2: marked 'Survey Preview'") == [1, 41]


def test_other_questions_get_one_warning():
    data = export("bid,City,Team,Sector", "{bid},c{n},t{n},s{n}")
    assert load(data)[1].count("no use was made") == 1


def test_an_empty_first_bid_is_no_part_of_the_header():
    data = "bid,product\n,tides\n5,tides\n7,tides"
    assert bids(data, "row 2: the bid is empty") == [5, 7]


def test_an_address_stands_in_for_a_missing_name_but_a_total_does_not():
    data = "name,email,bid\nIna,i@x.org,4\n,j@x.org,6"
    found = named(data, "row 3: no name, so every bidder was named by 'email'")
    assert found == [("i@x.org", 4), ("j@x.org", 6)]
    data = "name,company,bid\nIna,Acme,4\nJoel,Brio,6\n,Total,10"
    assert named(data, "a total") == [("Ina", 4), ("Joel", 6)]


@pytest.mark.parametrize("mark", ["NA", "N/A", "n/a", "NULL", "NaN"])
def test_marks_for_a_missing_value(mark):
    assert bids(column(4, mark, 6), "row 3: the bid is empty") == [4, 6]


def test_thousands_beside_smaller_amounts():
    assert bids(column("$1,300", "$800", "$2,100")) == [1300, 800, 2100]


def test_repeats():
    data = "name,bid\nIna,9\nJoel,5\nina,12\nIna,7"
    assert "rows" not in refusal(data)
    assert re.findall(r"row (\d):", refusal(data)) == ["4", "5"]
    for rule, bid in ("last", 7), ("highest", 12):
        found = named(data, f"only the {rule}", repeats=rule)
        assert found == [("Ina", bid), ("Joel", 5)]
    assert bids("name,bid\nIna,9\nJoel,5\nIna,9.00", "counts once") == [9, 5]


def test_two_rows_with_one_address():
    data = "name,Contact,bid\nIna,i@x.org,4\nJo,j@x.org,6\nI. Ek,I@X.org ,5"
    assert bids(data, "rows 2, 4: these share the email") == [4, 6, 5]


def test_addresses_under_any_heading_come_before_a_forms_id():
    header, row = "Response ID,Send it to,Bid", "{n},{name}@x.org,{bid}"
    data = export(header, row)
    assert named(data) == [(f"{name}@x.org", bid) for name, bid in PEOPLE]
    assert load(data + "4,,9")[0].stood_in == 5
    data = export("id,referred by,bid", row)
    assert named(data, "no use was made")[0] == ("1", 41)


def test_a_forms_id_beside_what_may_be_names_is_pointed_out():
    data = export("_id,What should we call you?,Bid", "50{n},{name},{bid}")
    assert bids(data, "no use was made of 'What should") == [41, 17.5, 33]
    data = export("_id,_uuid,Bid", "50{n},ab{n}f,{bid}")
    assert bids(data) == [41, 17.5, 33]


def test_a_second_device_does_not_make_a_second_bidder():
    data = "Respondent ID,Name,Bid\nm1,Ina,4\nm2,Jo,6\nm3,Ina,5"
    assert "row 4: repeated bidder" in refusal(data)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("price,would_buy", "yes", "no"),
        ("Offer,Accepted", "TRUE", "FALSE"),
        ("price,bought", 1, 0),
        ("Price shown,Would you buy it at this price?", "Y", "N"),
        ("Preis,gekauft", "ja", "nein"),
    ],
)
def test_offers_and_answers_are_not_bids(header, yes, no):
    rows = [f"{p},{yes if p < 30 else no}" for p in 2 * (10, 20, 40, 80)]
    data = "\n".join([header, *rows])
    assert "not bids" in refusal(data)
    assert bids(data, "not bids", bid_column=1) == 2 * [10, 20, 40, 80]


@pytest.mark.parametrize(
    "data",
    [
        "price,willing_to_pay\n10,yes\n20,yes\n40,no\n80,no\n30,yes",
        "price,Would you subscribe?\n10,yes\n20,yes\n40,no\n80,no",
        "price,Buy at this price?\n20,Yes I would\n40,No thanks\n80,No thanks",
        "amount,Would you pay this?\n20,y\n20,y\n40,n\n40,y\n80,n\n80,n",
    ],
)
def test_offers_under_other_words(data):
    assert "not bids" in refusal(data)


@pytest.mark.parametrize(("heading", "a"), [("offer", "no"), ("amount", "y")])
def test_what_may_be_offers_is_pointed_out(heading, a):
    data = f"name,{heading},bought\nA,20,{a}\nB,30,no\nC,40,no"
    assert bids(data, "may be offered prices") == [20, 30, 40]


@pytest.mark.parametrize(
    ("header", "amounts"),
    [
        ("Your offer,Would you like a sample?", [40, 25, 60, 35, 48, 30]),
        ("wtp,purchased", [40, 25, 60, 35, 48, 30]),
        ("price,Would you like news of this?", [40, 25, 60, 35, 48, 30]),
        ("Bid,Will you pay by card?", [50, 50, 100, 50, 100, 20]),
    ],
)
def test_a_question_about_something_else(header, amounts):
    rows = [
        f"b{i},{a},{'yes' if a < 45 else 'no'}" for i, a in enumerate(amounts)
    ]
    table, _ = load("\n".join([f"name,{header}", *rows]))
    assert table.rounds[0].bids.tolist() == amounts


def test_some_answers_to_offers_may_be_unsure():
    data = "price,would_buy\n10,yes\n10,maybe\n40,no\n40,yes\n80,no\n80,hm"
    assert "not bids" in refusal(data)


def test_bids_beside_a_yes_or_no_are_bids():
    data = "bid,Would you buy again?\n31,no\n12,no\n45,yes\n27,yes"
    assert bids(data) == [31, 12, 45, 27]


@pytest.mark.parametrize(
    "rows",
    [
        'A,4,Oslo\nB,5,"\nC,6,"\nD,7,Rome',
        'A,4,Oslo\nB,5,"big\nC,6,x\nD,7,Rome',
        'A,4,Oslo\n"B,5,x\nC",6,x\nD,7,Rome',
        'A,4,"two\nlines"\nB,5,"a\nC,6,"b"\nD,7,Rome',
    ],
)
def test_a_stray_quote_swallows_no_row(rows):
    assert re.search("row 3: a .*quotation", refusal(f"name,bid,city\n{rows}"))


def test_swallowed_rows_that_are_short_or_unreadable():
    data = 'name,bid,a,b\nA,40,ok,"x\nB,25,ok\nC,60,y"\nD,35,,'
    assert bids(data, "row 2: a cell of several lines") == [40, 35]
    data = 'name, bid\nA, 52\n"B, 44\nC, 79\nD", 63\nE, 31'
    assert "row 3: a stray quotation" in refusal(data)
    data = 'name,bid,note\nA,40,"\nB,fifty,"\nC,60,'
    assert bids(data, "row 2: a cell of several lines") == [40, 60]
    data = 'name,bid,note\nA,40,"great\nB,about 25,27"\nC,60,'
    assert bids(data, "row 2: a cell of several lines") == [40, 60]


def test_an_address_of_two_lines_is_no_row():
    data = 'name,bid,address\nA,40,"Acme\nFloor 2, 14, High St"\nB,25,x'
    assert bids(data, "a cell of several lines") == [40, 25]
    data = 'name,bid,address\nA,40,"1 Main St\nSalem, IL 62701"\nB,25,x'
    assert bids(data) == [40, 25]
    data = 'name,bid,land,note\nA,40,UK,"Years:\n2021,2022,2023"\nB,25,UK,x'
    assert bids(data, "a cell of several lines") == [40, 25]


def test_a_stray_quote_spoils_no_cell_of_two_lines():
    data = 'name,bid,notes\nA,4,"two\nlines"\nB,5,a 5" disk\nC,6,"x" y'
    assert bids(data) == [4, 5, 6]


def test_one_run_reports_every_fault():
    data = column(4, "about 5", "-2", "€6", "$7") + "\nb0,9\n,3"
    assert sorted(re.findall(r"row (\d):", refusal(data))) == list("34678")
    said = refusal(column(*25 * ["much"]))
    assert said.count("is not a number") == 10
    assert "15 more" in said


def test_unreadable_rows_can_be_left_out():
    table, said = load(column(4, "5 or 6", 7, "-2"), skip_unreadable=True)
    assert table.rounds[0].bids.tolist() == [4, 7]
    assert re.findall(r"row (\d): .*?Left out", said) == ["3", "5"]
    assert [row for row, _ in table.understood.left_out] == [3, 5]
    assert "mixed" in refusal(column("$4", "€5"), skip_unreadable=True)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("81,20,0.5,ina\n81,25,0.7,joel", "the header is missing"),
        (",Cheap at,Dear at\n0,5,9\n1,6,8", "'Cheap at', 'Dear at'"),
        (b"PAR1\x15\x04\x15", "Parquet"),
    ],
)
def test_what_is_no_table_of_bids(data, cause):
    assert cause in refusal(data)
