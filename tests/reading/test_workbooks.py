"""Workbooks, and what their cells hold besides values."""

import datetime
import io
import re

import openpyxl
import pytest

from mapp.reading import limits
from tests.reading.sheets import (
    bids,
    entries,
    load,
    ods,
    parts_of,
    refusal,
    rewritten,
    workbook,
    xls,
    zipped,
)

HEAD = ["bidder", "bid"]
ROWS = [HEAD, ["Zoë", 1.234], ["007", 5.678]]
BIDS = [("dataset", "Zoë", 1.234), ("dataset", "007", 5.678)]
DAY = datetime.date(2024, 10, 7)


@pytest.mark.parametrize("at", [(0, 0), (4, 2), (5000, 700)])
def test_anywhere_on_the_sheet(at):
    table, _ = load(workbook(ROWS, at=at))
    assert list(table.rounds[0].rows) == [at[0] + 2, at[0] + 3]
    assert entries(workbook([["Bids"], [], *ROWS], at=at)) == BIDS


def test_as_other_programs_write_them():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(output)
    assert entries(output.getvalue()) == BIDS

    def unplaced(xml):
        return re.sub(rb' r="\w+"', b"", xml)

    def prefixed(xml):
        xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml)
        return xml.replace(b"xmlns=", b"xmlns:x=")

    faulty = workbook([*ROWS, ["Al", (0.5, "0%")]])
    for change in (unplaced, prefixed):
        assert entries(rewritten(workbook(ROWS), change)) == BIDS
        assert "row 4" in refusal(rewritten(faulty, change))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (("=1/0", "General", "#DIV/0!"), "'#DIV/0!' is a spreadsheet error"),
        (("=1+1", "General", ""), "no saved result"),
        ("=1+1", "no saved result"),
        (True, "'TRUE' is not a number"),
        ((DAY, "d.m."), "'2024-10-07' is a date"),
        ((0.5, "0%"), "'50%' is a percentage"),
        ((0.5, "0.0 %"), "percentage"),
        (-3, "negative"),
        ("1,234", "ambiguous"),
    ],
)
def test_cells_that_are_no_amounts(cell, cause):
    message = refusal(workbook([*ROWS, ["Al", cell]]))
    assert "row 4" in message
    assert cause in message


def test_formulas_text_and_gaps():
    rows = [HEAD, ["A", ("=2*3", "0", 6)], ["B", "1.234,5"], ["C", None]]
    rows.append(["D", ("=SUM(C5:D5)", "0", 9)])
    assert bids(workbook(rows), "row 4: the bid is empty") == [6, 1234.5, 9]


@pytest.mark.parametrize("result", [6.912, ""])
@pytest.mark.parametrize("label", ["", "Takings"])
def test_a_sum_of_its_own_column_is_no_bid(label, result):
    rows = [*ROWS, [label, ("=SUM(B2:B3)", "0", result)]]
    assert entries(workbook(rows), "row 4: a total") == BIDS
    single = [["bid"], [1], [2], [("=SUBTOTAL(9,$A$2:$A$3)", "0", result)]]
    assert bids(workbook(single), "row 4: a total") == [1, 2]


def test_names_as_they_are_shown():
    names = [(7, "000"), 7, 1.5, True, "'=1", 12345678901234]
    rows = [[(DAY, "yyyy-mm-dd"), name, 1] for name in names]
    found = entries(workbook([["dataset", *HEAD], *rows]))
    shown = ["007", "7", "1.5", "TRUE", "'=1", "12345678901234"]
    assert found == [("2024-10-07", name, 1) for name in shown]
    broken = [HEAD, [("=A9", "General", "#REF!"), 1]]
    assert "row 2: the name '#REF!'" in refusal(workbook(broken))


@pytest.mark.parametrize(
    ("code", "mark"),
    [
        ('"$"#,##0.00', "$"),
        ("#,##0.00\\ [$€-407]", "€"),
        ("[$CHF] #,##0;[Red]-#,##0", "CHF"),
        ('_-"£"* #,##0.00_-;-"£"* #,##0.00_-', "£"),
        ('#,##0\\ "kr."', "kr"),
        ("[$-409]#,##0.00_€", None),
    ],
)
def test_currency_in_the_format(code, mark):
    table, _ = load(workbook([HEAD, ["A", (1234.5, code)]]))
    assert (table.currency, table.rounds[0].bids[0]) == (mark, 1234.5)
    if mark:
        mixed = [HEAD, ["A", (1, code)], ["B", (2, "[$¥-411]0")]]
        assert "row 3: mixed currencies" in refusal(workbook(mixed))


def test_the_sheet_with_bids_is_found():
    notes = [["Bids"], ["Closed on Friday"]]
    assert entries(workbook(Notes=notes, Blank=[], Sale=ROWS)) == BIDS
    hidden = workbook(New=ROWS, Old=[HEAD, ["A", 1]], edit=lambda s: s.hide())
    assert entries(hidden) == BIDS
    assert bids(hidden, sheet="Old") == [1]


def test_several_sheets_with_bids():
    data = workbook(May=[HEAD, ["A", "x"], ["B", 1]], June=ROWS)
    assert "'May', 'June'. Choose one with --sheet" in refusal(data)
    assert entries(data, sheet=" june") == entries(data, sheet="2") == BIDS
    assert "sheet 'May', row 2" in refusal(data, sheet="May")
    assert "one of 'May', 'June'" in refusal(data, sheet="July")


def test_merged_and_hidden_rows():
    rows = [["dataset", *HEAD], [None, "A", 1], [None, "B", 2]]
    merged = workbook(rows, edit=lambda s: s.merge_range("A2:A3", "x"))
    assert entries(merged) == [("x", "A", 1), ("x", "B", 2)]
    shared = workbook(ROWS, edit=lambda s: s.merge_range("B2:B3", 5))
    assert "row 3: the bid '5' is merged" in refusal(shared)
    hidden = workbook(
        ROWS, edit=lambda s: s.set_row(1, None, None, {"hidden": 1})
    )
    assert entries(hidden, "row 2: hidden") == BIDS


def test_empty_or_damaged():
    assert "empty" in refusal(workbook([]))
    data = workbook(ROWS)
    cut = rewritten(data, lambda xml: xml[:-200])
    endless = workbook([*ROWS, ["Al", (1e300, "[h]:mm")]])
    for damaged in (data[:-200], cut, endless):
        assert "damaged" in refusal(damaged)


def test_limits(monkeypatch):
    stray = workbook(ROWS, edit=lambda s: s.write("XFD1048576", 1))
    assert "stray cells" in refusal(stray)
    data = workbook(ROWS)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "bytes unpacked" in refusal(data)


@pytest.mark.parametrize("make", [xls, ods])
def test_other_kinds_of_workbook(make):
    assert entries(make([["Bids in June"], [], *ROWS])) == BIDS
    assert "damaged" in refusal(make(ROWS)[:300])


def test_formats_in_xls():
    dollars, euros = (5, '"$"#,##0.00'), (6, "0.00 [$€-407]")
    assert "mixed" in refusal(xls([HEAD, ["A", dollars], ["B", euros]]))
    said = refusal(xls([HEAD, ["A", (0.5, "0%")], ["B", (DAY, "d-m-yy")]]))
    assert "percentage" in said
    assert "'2024-10-07' is a date" in said


def test_formats_and_formulas_in_ods():
    def money(code):
        return f'o:value-type="currency" o:currency="{code}" o:value="5"', 5

    said = refusal(ods([HEAD, ["A", money("USD")], ["B", money("EUR")]]))
    assert "mixed" in said
    share = 'o:value-type="percentage" o:value="0.5"', "50%"
    assert "percentage" in refusal(ods([HEAD, ["A", share]]))
    mean = 't:formula="of:=AVERAGE([.B2:.B3])" o:value-type="float"'
    rows = [*ROWS, ["Usual", (mean + ' o:value="3.456"', 3.456)]]
    assert entries(ods(rows), "row 4: a total") == BIDS


@pytest.mark.parametrize("built_in", [5, 6, 7, 8, 42, 44])
def test_a_currency_format_given_only_by_its_id(built_in):
    data = workbook([HEAD, ["A", (5, built_in)], ["B", (6, "0 [$€-407]")]])

    def bare(xml):
        return re.sub(rb'<numFmt numFmtId="\d\d?" [^>]*>', b"", xml)

    assert "mixed currencies" in refusal(rewritten(data, bare, "styles"))


@pytest.mark.parametrize(
    "formula",
    [
        "=average( $B$2:$B$3 )",
        "=+SUM(B2:B3)/2",
        "=ROUND(AVERAGE(B2:B3),1)",
        "=IFERROR(MEDIAN(Sheet1!B2:B3),0)",
        "=SUBTOTAL(101,B2:B3)",
        "=_xlfn.AGGREGATE(1,6,B2:B3)",
        "=(B2+B3)/2",
        "=_xlfn.STDEV.S(B2:B3)",
        "=PERCENTILE(B2:B3,0.5)",
        "=INT(AVERAGE(B2:B3))",
        "=0.9*AVERAGE(B2:B3)",
    ],
)
def test_a_summary_spelt_in_another_way(formula):
    data = workbook([*ROWS, ["Usual", (formula, "General", 3.5)]])
    assert entries(data, "row 4: a total") == BIDS


def test_a_summary_of_a_named_range():
    def define(xml):
        name = b'<definedName name="Bids">Sheet1!$B$2:$B$3</definedName>'
        names = b"<definedNames>" + name + b"</definedNames>"
        return xml.replace(b"</sheets>", b"</sheets>" + names)

    data = workbook([*ROWS, ["Usual", ("=AVERAGE(bids)", "General", 3.5)]])
    data = rewritten(data, define, "xl/workbook.xml")
    assert entries(data, "row 4: a total") == BIDS


def test_a_formula_shared_across_cells():
    mean = [(f"=AVERAGE({c}2:{c}3)", "General", 5) for c in "BC"]
    rows = [["bidder", "age", "bid"], ["A", 4, 3], ["B", 6, 7], ["Mid", *mean]]

    def shared(xml):
        xml = xml.replace(b"<f>AVERAGE(C2:C3)</f>", b'<f t="shared" si="0"/>')
        return xml.replace(b"<f>", b'<f t="shared" ref="B4:C4" si="0">')

    assert bids(rewritten(workbook(rows), shared), "a total") == [3, 7]


def test_a_result_has_the_digits_that_the_sheet_shows():
    data = workbook([HEAD, ["A", ("=0.29*100", "General", 0.29 * 100)]])
    assert bids(data) == [29] != [0.29 * 100]


def test_parts_are_found_by_their_relationships_in_any_case():
    parts = parts_of(workbook(ROWS))
    assert entries(zipped({n.upper(): p for n, p in parts.items()})) == BIDS
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace(b"worksheets/sheet1", b"/my/own")
    parts["my/own.xml"] = parts.pop("xl/worksheets/sheet1.xml")
    assert entries(zipped(parts)) == BIDS


def test_a_date_out_of_all_range():
    never = 1e300, "yyyy-mm-dd"
    assert bids(workbook([[*HEAD, "date"], ["A", 5, never]])) == [5]
    assert "date" in refusal(workbook([HEAD, ["A", never]]))


def test_a_small_file_cannot_ask_for_much():
    def far(sheet):
        sheet.write("XFD1000", "note")

    assert entries(workbook(ROWS, edit=far)) == BIDS
    repeated = 'o:value-type="string" t:number-columns-repeated="999999999"'
    assert "too large" in refusal(ods([HEAD, ["A", (repeated, "x")]]))
    row = b'<row><c t="s"><v>2</v></c><c><v>1</v></c></row>'

    def many(xml):
        return xml.replace(b"</sheetData>", 7000 * row + b"</sheetData>")

    long = workbook([HEAD, ["n" * 32_000, 1]])
    assert "bytes of names" in refusal(rewritten(long, many))

    def empty(xml):
        return xml.replace(b"</row>", 200_000 * b"<c/>" + b"</row>")

    assert "XML elements" in refusal(rewritten(workbook(ROWS), empty))
