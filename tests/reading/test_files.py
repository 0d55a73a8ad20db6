"""Text files as people save them."""

import csv
import io
import sys
from pathlib import Path

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from mapp.reading import limits
from mapp.reading.sources import read_table
from mapp.reading.spelling import guard
from mapp.reading.table import normalise
from tests.reading.sheets import bids, entries, flat, load, refusal

CLEAN = "dataset,bidder,bid\nx,Zoë,12.5\nx,007,30\ny,NA,0\ny,Zoë,7\n"
BIDS = [("x", "Zoë", 12.5), ("x", "007", 30), ("y", "NA", 0), ("y", "Zoë", 7)]
BODY = CLEAN.partition("\n")[2]


@pytest.mark.parametrize(
    "data",
    [
        *[CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-32")],
        *[CLEAN.encode(e) for e in ("utf-16-le", "utf-16-be")],
        *[CLEAN.replace(",", s) for s in (";", "\t", "|", ", ", " ; ")],
        *[CLEAN.replace("\n", e) for e in ("\r\n", "\r", "\n\n", "\r\r\n")],
        CLEAN.replace("\n", ",\n,,,\n"),
        CLEAN.replace("\n", "\n,").replace("dataset", ",dataset"),
        CLEAN.replace(",", ",,"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",007,", ',"007" ,'),
        CLEAN.replace("x,007", " X , 007\0"),
        CLEAN.replace("y,NA", "dataset,bidder,bid\ny,NA"),
        CLEAN.replace("bid\n", "bid\n,,EUR\n"),
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Bids\n2024\n\n" + CLEAN,
        "Bids; week 3; final\nDataset:,x\nPrice,5\n" + CLEAN,
        '"Spring" sale\n' + CLEAN,
        "Item,,Amount\n" + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        "\n" * 2000 + CLEAN,
    ],
)
def test_same_as_the_clean_file(data):
    assert entries(data) == BIDS


@pytest.mark.parametrize(
    "header",
    [
        " DATASET , Bidder , BID ",
        "Item,Buyer,Amount",
        "Data set,Bidder name,Bid amount (USD)",
        "dataset_id,bidder_id,bid_usd",
        "productName,customerID,maxBid",
        "Lot #,Company,Offer [€]",
        "Product,Buyer's name,Price in EUR",
        "Round,Name,Willingness to pay",
        'Dataset,"Bidder\nname",Bid $',
        "Datensatz,Käufer,Gebot (€)",
        "Jeu de données,Nom de l'acheteur,Montant de l'offre",
        "Producto,Comprador,Importe",
        'Товар,Покупатель,"Цена, руб."',
        "商品,买家,出价（元）",
    ],
)
def test_headers(header):
    assert entries(f"{header}\n{BODY}") == BIDS


def test_other_columns_are_passed_over():
    data = "id,Bid date,Bid ID,list price,price,name,bidder,dataset,bid\n"
    data += "1,2024-01-01,5,6,7,Ann Lee,ann,x,8"
    assert entries(data) == [("x", "ann", 8)]


@pytest.mark.parametrize("pair", ["amount,price", "bid,BID", "bid $,bid €"])
def test_two_plausible_bid_columns(pair):
    message = refusal(f"Sale\nbidder,{pair}\nA,1,2")
    assert "row 2: more than one column" in message
    assert "--bid-column" in message


def test_a_less_likely_bid_column_is_pointed_out():
    data = "bidder,Bid,Final bid\nA,1,2"
    assert bids(data, "not 'Final bid'") == [1]
    assert bids(data, bid_column="final bid") == [2]


def test_columns_by_option():
    data = "What,Who won,Q1 (USD),bid\nx,A,5,6\nx,B,7,8"
    options = {"bidder_column": "who  WON", "dataset_column": "What"}
    found = entries(data, bid_column="q1", **options)
    assert found == [("x", "A", 5), ("x", "B", 7)]
    assert "no column 'Q2' among 'What'" in refusal(data, bid_column="Q2")
    assert "no column 'Z'" in refusal(data, bidder_column="Z")
    same = {"bid_column": "bid", "bidder_column": "bid"}
    assert "same column" in refusal(data, **same)
    assert bids("Q1\n1,5\n2,5", bid_column="q1") == [1.5, 2.5]


def test_a_missed_column_of_names_is_pointed_out():
    assert bids("Hvem,bid\nA,1\nB,2", "--bidder-column") == [1, 2]
    data = "Hva,bidder,bid\nx,A,1\nx,B,2\ny,C,4\ny,D,8"
    assert bids(data, "--dataset-column") == [1, 2, 4, 8]


def test_a_scaled_unit_is_not_taken_for_money():
    table, said = load("Bid ($ thousands)\n5\n6")
    assert table.currency is None
    assert "same unit" in said


@pytest.mark.parametrize(
    "data",
    [
        "bid\n1.5\n20\n1234.5",
        "1.5\n20\n1234.5",
        "\n,1.5\n,20\n,1234.5",
        "Bids\n\nAmount\n1,5\n20\n1.234,5\n\n",
        "Sale, spring\nbid\n1.5\n20\n1,234.5",
        "bid;\n1,5;\n20;\n1234,5;",
    ],
)
def test_unnamed_bidders_are_numbered(data):
    table, said = load(data)
    assert [name for _, name, _ in flat(table)] == ["1", "2", "3"]
    assert table.rounds[0].bids.tolist() == [1.5, 20, 1234.5]
    assert not table.named
    assert not said


def test_two_numbers_in_a_row_with_no_header():
    assert "--bid-column" in refusal("1,50\n2,75")
    assert bids("1,50\n2,75", decimal="comma") == [1.5, 2.75]


@pytest.mark.parametrize(
    "data",
    [
        "bidder,bid\nA,5\nB,1,234.56",
        "bidder,bid\nA,5\nB,$1,234.56",
        "bidder,bid\nA,5\nB,12,5",
        "bidder,bid,\nA,5,\nB,1,234.56",
        "bidder,bid,note\nA,5,\nB,1,234.56,",
        "bidder,bid,note\nA,5\nB,1,234.56",
        "bidder,bid,note\nA,5,late\nB,1,234.56",
        "bid,bidder\n5,A\n1,234.56,B",
        "bidder,bid\nA,5\nSmith, J,12",
        "bidder;bid\nA;5\nB;7;8",
        "Bid, EUR\n5\n1,5",
        'bidder,bid\nA,5\n"B,6\nC,7',
        'bidder,bid\nA,5\n"B,6\n"C,7\nD,8',
    ],
)
def test_a_row_cut_in_the_wrong_place(data):
    message = refusal(data)
    assert "row 3" in message
    assert "quotes" in message


def test_empty_bids_are_skipped_with_one_warning():
    data = "bidder,bid\nA,1\nB,\nC, \nD\nE,2"
    assert bids(data, "rows 3, 4, 5: the bid is empty") == [1, 2]
    assert bids("bid\n1\n\n5\n", "row 3: the bid is empty") == [1, 5]


def test_a_footer_does_not_make_the_rows_look_cut():
    data = "bidder,bid,units\nA,5,100\nB,6,200\nSource: sales"
    assert bids(data, "row 4: the bid is empty") == [5, 6]


def test_bids_above_the_header_are_pointed_out():
    assert bids("Ann,5\nbidder,bid\nCy,6", "row 1: above the header") == [6]


@pytest.mark.parametrize("again", [" ZOË ", "Zoe\u0308", "Ｚoë", "Zoë\u200b"])
def test_repeated_bidder(again):
    message = refusal(CLEAN + f"X,{again},9")
    assert "row 6: repeated bidder" in message
    assert "in row 2" in message


def test_a_slip_in_a_dataset_name_is_pointed_out():
    assert len(entries(CLEAN + "y.,Al,1", "two datasets")) == 5


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        *[(data, "empty") for data in ("", "\n \n", ",,\n", b"\xef\xbb\xbf")],
        *[(data, "no bids") for data in ("bidder,bid\n", "bidder,bid\nA,")],
        ("name,colour\nA,red", "no bid column among 'name', 'colour'"),
        ("Bids\nwho,what\nA,1", "row 2: found no bid column among 'who'"),
        ("bidder,bid\n啊啊,1".encode("gbk"), "encoding is unclear"),
        ("bidder,bid\nA,5\n,6", "row 3: the bid '6' has no bidder"),
        (CLEAN + ",Al,1", "row 6: the bid '1' has no dataset"),
        (b"%PDF-1.7\n", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save it as xlsx"),
        (CLEAN.encode() + b"y,Ren\xe9e,1", "row 6: the text here is not"),
    ],
)
def test_refusals(data, cause):
    assert cause in refusal(data)


def test_a_history_needs_datasets():
    assert "--dataset-column" in refusal("bid\n1\n2", history=True)
    assert entries(CLEAN, history=True) == BIDS


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Zoë"),
        ("cp1252", "Müller,François,Søren,Ñandú,João,O’Neil,Škoda"),
        ("cp1250", "Łukasz,Małgorzata"),
        ("cp1250", "Dvořák,Jiří"),
        ("cp1251", "Иван"),
        ("cp1251", "Иван Петров,Ольга,ООО Ромашка"),
        ("cp1253", "Γιώργος,Ελένη,Νίκος Παπαδόπουλος"),
        ("cp1254", "Ayşe Yılmaz,Çağrı,İpek"),
        ("cp1255", "דוד כהן,שרה"),
        ("cp1256", "محمد علي,فاطمة"),
        ("cp1257", "Jānis Bērziņš,Žukauskaitė"),
        ("cp932", "山田太郎,さくら商事"),
        ("gbk", "张伟,王芳,数据公司"),
        ("cp949", "김민준,이서연"),
        ("mac_roman", "Zoë,Müller"),
    ],
)
def test_code_pages(page, names):
    rows = "".join(f"{name};1\n" for name in names.split(","))
    data = f"bidder;bid\n{rows}".encode(page)
    guessed = entries(data, f"read as {page}")
    assert ",".join(name for _, name, _ in guessed) == names
    assert entries(data, encoding=page) == guessed


def test_a_wrong_encoding_is_refused():
    assert "not a known encoding" in refusal(CLEAN, encoding="latin-99")
    assert "row 2" in refusal(CLEAN.encode("cp1252"), encoding="utf-8")


def test_paths_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "Zoë's bids.XLSX"
    path.write_text(CLEAN, "utf-16")
    for source in (path, str(path), "-", Path("-"), io.StringIO(CLEAN)):
        stream = io.TextIOWrapper(io.BytesIO(path.read_bytes()))
        monkeypatch.setattr(sys, "stdin", stream)
        assert flat(read_table(source)) == BIDS
    table = read_table(path)
    assert (table.source, list(table.rounds[1].rows)) == (str(path), [4, 5])
    assert read_table(table) is table
    for missing in (tmp_path, tmp_path / "none.csv"):
        assert f"{missing}: cannot be read" in refusal(missing)


@pytest.mark.parametrize(
    ("limit", "unit"),
    [("FILE_BYTES", "bytes"), ("ROWS", "rows"), ("CELLS", "cells")],
)
def test_limits(limit, unit, monkeypatch):
    monkeypatch.setattr(limits, limit, 4)
    assert f"limit of 4 {unit}" in refusal(CLEAN)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("'=+-@\",;\t\n é0<[#", max_size=6).map(str.strip).filter(bool))
@example("Acme,\nOslo")
def test_names_that_we_write_read_back(name):
    # A line of a name that has commas and figures can pass for a row.
    assume(name[0] == "A" or not {"\n", ","} <= set(name))
    file = io.StringIO()
    rows = [("dataset", "bidder", "bid"), (guard(name), guard(name), 1)]
    csv.writer(file).writerows(rows)
    assert guard(name)[0] not in "=+-@"
    assert entries(file.getvalue()) == [(name, name, 1)]


def test_names_are_compared_without_case():
    assert normalise(" STRASSE\xa0") == normalise("Straße")
    assert normalise("007") != normalise("7")
