"""One source, written as xlsx, ods and xls, is read in one way."""

import re
from typing import NamedTuple

import pytest

from mapp.reading.currencies import meanings
from mapp.validation.errors import InputError
from tests.reading import sheets
from tests.reading.sheets import bids, entries, flat, load, rewritten

HEAD = ["bidder", "bid"]
PLACES = {"US": 0x409, "AU": 0xC09, "SE": 0x41D, "NO": 0x414}
PLACES |= {"JP": 0x411, "CN": 0x804, "DE": 0x407, "FR": 0x40C}


class Money(NamedTuple):
    amount: float
    mark: str
    country: str


class Sum(NamedTuple):
    formula: str
    result: float


def as_in_excel(cell):
    if isinstance(cell, Money):
        return cell.amount, f"[${cell.mark}-{PLACES[cell.country]:X}]0.00"
    return (cell.formula, "0", cell.result) if isinstance(cell, Sum) else cell


def as_in_ods(cell):
    if isinstance(cell, Money):
        kind = f'o:value-type="currency" o:currency="{cell.mark}"'
        return f'{kind} t:style-name="{cell.country}" o:value="{cell[0]}"', ""
    if isinstance(cell, Sum):
        area = r"(?:(\w+)!)?([A-Z]\d+(?::[A-Z]\d+)?)"
        spelt = re.sub(area, r"[$\1.\2]", cell.formula).replace("$.", ".")
        kind = (
            f't:formula="of:{spelt.replace(":", ":.")}" o:value-type="float"'
        )
        return f'{kind} o:value="{cell.result}"', cell.result
    return cell


def read(rows, hidden=False):
    """The bids, currency and warnings, or the refusal, on which all agree."""
    excel, other = (
        [[f(c) for c in r] for r in rows] for f in (as_in_excel, as_in_ods)
    )
    styles = "".join(
        f'<n:currency-style s:name="N{p}"><n:currency-symbol n:country="{p}"/>'
        f'</n:currency-style><s:style s:name="{p}" s:data-style-name="N{p}"/>'
        for p in PLACES
    )
    columns = '<t:table-column/><t:table-column t:visibility="collapse"/>'
    unseen = {"hidden": hidden}
    found = []
    for data in (
        sheets.workbook(
            excel, edit=lambda s: s.set_column(1, 1, 9, None, unseen)
        ),
        sheets.xls(excel, lambda s: setattr(s.col(1), "hidden", hidden)),
        sheets.ods(other, columns * hidden, styles),
    ):
        try:
            table, said = load(data)
        except InputError as error:
            found.append(str(error))
        else:
            pairs = [(name, bid) for _, name, bid in flat(table)]
            found.append((pairs, meanings(table.currency or ""), said))
    assert found[0] == found[1] == found[2]
    return found[0]


@pytest.mark.parametrize(
    ("mark", "places", "codes"),
    [
        ("$", "US AU", "USD AUD"),
        ("kr", "SE NO", "SEK NOK"),
        ("¥", "JP CN", "JPY CNY"),
    ],
)
def test_one_mark_for_two_currencies(mark, places, codes):
    (here, there), (ours, theirs) = places.split(), codes.split()
    rows = [HEAD, ["A", Money(5, mark, here)], ["B", Money(6, mark, here)]]
    assert read(rows) == ([("A", 5), ("B", 6)], {ours}, "")
    said = read([*rows, ["C", Money(7, mark, there)]])
    assert (
        f"row 4: mixed currencies: '{theirs}' here, '{ours}' in row 2" in said
    )


def test_one_currency_in_two_countries():
    rows = [HEAD, ["A", Money(5, "€", "DE")], ["B", Money(6, "€", "FR")]]
    assert read(rows)[1] == {"EUR"}


def test_a_locale_given_by_its_name():
    rows = [HEAD, ["A", (5, "[$$-en-AU]0")], ["B", (6, "[$$-C09]0")]]
    assert load(sheets.workbook(rows))[0].currency == "AUD"


ABOVE = [["", 50], ["", 7], HEAD, ["A", 4, 1, 2], ["B", 9, 3, 4]]


@pytest.mark.parametrize(
    "formula",
    ["=B1+B2", "=SUM(B1:B2)", "=MAX(B1:B2)", "=SUM(C6:D6)", "=C4+C5", "=B4*2"],
)
def test_a_bid_worked_out_from_other_cells(formula):
    pairs, _, said = read([*ABOVE, ["C", Sum(formula, 57)]])
    assert (pairs, said) == ([("A", 4), ("B", 9), ("C", 57)], "")


@pytest.mark.parametrize(
    "formula",
    ["=SUM(B4:B5)", "=B4+B5", "=SUM(Sheet1!B4:B5)", "=2*AVERAGE(B1:B5)"],
)
def test_a_formula_over_the_bids(formula):
    pairs, _, said = read([*ABOVE, ["Takings", Sum(formula, 57)]])
    assert pairs == [("A", 4), ("B", 9)]
    assert "row 6: a total" in said


def test_a_table_in_a_formula_is_the_bids_or_another():
    def edit(sheet):
        parts = [{"header": "part"}, {"header": "bid"}]
        sheet.add_table(
            "A1:B3", {"name": "Bids", "columns": [{"header": h} for h in HEAD]}
        )
        sheet.add_table("D9:E11", {"name": "Parts", "columns": parts})

    rows = [HEAD, ["A", ("=SUM(Parts[bid])", "0", 55)], ["B", 9]]
    rows.append(["Takings", ("=SUBTOTAL(109,Bids[bid])", "0", 64)])
    assert bids(sheets.workbook(rows, edit=edit), "row 4: a total") == [55, 9]


def test_names_keep_their_tabs_and_line_breaks():
    pairs = [("Ann\nLee", 1), ("Bob\tRay", 2), ("Cy & <Co>", 4), ("007", 8)]
    assert read([HEAD, *map(list, pairs)])[0] == pairs


def test_a_guide_to_pronunciation_is_no_part_of_a_name():
    guide = '</t><rPh sb="0" eb="2"><t>ヤマダ</t></rPh>'.encode()
    xlsx = rewritten(
        sheets.workbook([HEAD, ["山田", 5]]),
        lambda xml: xml.replace("田</t>".encode(), "田".encode() + guide),
        "sharedStrings",
    )
    ruby = "<x:ruby-base>山田</x:ruby-base><x:ruby-text>ヤマダ</x:ruby-text>"
    cell = 'o:value-type="string"', f"<x:ruby>{ruby}</x:ruby>"
    for data in xlsx, sheets.ods([HEAD, [cell, 5]]):
        assert entries(data) == [("dataset", "山田", 5)]


def test_a_hidden_column_of_bids():
    rows = [[*HEAD, "note"], ["A", 4, "x"], ["B", 9, "y"]]
    assert "the bid column 'bid' is hidden" in read(rows, hidden=True)[2]
    assert read(rows)[2] == ""


def test_an_ods_that_packs_very_well():
    wordy = f'o:value-type="string" t:style-name="{"c" * 900}"', "north"
    data = sheets.ods(
        [HEAD, *([f"b{n}", 5, *[wordy] * 9] for n in range(2000))]
    )
    assert len(sheets.parts_of(data)["content.xml"]) > 10**7 + 50 * len(data)
    assert len(bids(data)) == 2000
