"""What `mapp price` prints and writes."""

import os
import re
import tempfile
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import mapp
from mapp.selling.outputs import charts, report, sheets
from tests.sellers import (
    auctions,
    finish,
    mapp_,
    read_rows,
    refusal,
    sql,
    start,
    weeks,
    write_rows,
)

NAMES = [
    *["=1+1", "+1", "-x", "@SUM(A1)", "<b>x</b>", "<r>x</r>", "[red]", "[/]"],
    *["007", "Zoë", ":smile:", 'a "b", c', "{{ 7*7 }}", "http://a.example"],
]
DATASET = "=<script>[bold]"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(DATASET, name, 1.25 + i) for i, name in enumerate(NAMES)]
    write_rows(tmp_path / "bids.csv", rows)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_names_stay_text_in_the_terminal():
    shown = mapp_("price", "bids.csv").stdout
    assert all(name in shown for name in [*NAMES, DATASET])
    write_rows(Path("odd.csv"), [("d", "a\x1b[2Jb", 1), ("d", "c\nd", 2)])
    shown = mapp_("price", "odd.csv").stdout
    assert r"a\x1b[2Jb" in shown
    assert "\x1b" not in shown


def test_a_large_sale_fits_a_screen():
    write_rows(Path("many.csv"), weeks(range(150), bidders=2))
    write_rows(Path("one.csv"), weeks([1], bidders=500))
    for name, rest in ("many.csv", 130), ("one.csv", 480):
        shown = mapp_("price", name).stdout
        assert len(shown.splitlines()) < 35
        assert f"and {rest} more" in shown


def test_a_csv_has_the_prices_and_no_formula():
    (sold,) = auctions("bids.csv", "--out", "out.csv")
    for row, bidder in zip(
        read_rows(Path("out.csv")), sold["bidders"], strict=True
    ):
        assert row["bidder"].removeprefix("'") == bidder["bidder"]
        assert not {row["bidder"][0], row["dataset"][0]} & set("=+-@")
        assert float(row["price"]) == bidder["price"]
        assert float(row["posted_price"]) == sold["posted_price"]
        assert row["buys"] == str(bidder["buys"]).lower()


def test_a_workbook_has_text_numbers_and_no_formula():
    (sold,) = auctions("bids.csv", "--out", "out.XLSX")
    _, *rows = openpyxl.load_workbook("out.XLSX").active.iter_rows()
    hurried = openpyxl.load_workbook("out.XLSX", read_only=True)
    assert hurried.active.max_row == 1 + len(NAMES)  # as the sheet states it
    hurried.close()
    for row, bidder in zip(rows, sold["bidders"], strict=True):
        expected = [DATASET, *bidder.values(), sold["posted_price"]]
        assert [cell.value for cell in row] == expected
        assert "".join(cell.data_type for cell in row) == "ssnnnbn"
        assert row[1].hyperlink is None


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_output_reads_back_as_the_same_bids(name):
    names = [*NAMES, "a\x1bb", "c\r\nd", "_x0041_", "R&D ]]>", "'=1", "株😀"]
    rows = [(DATASET, name, 1 / (3 + i)) for i, name in enumerate(names)]
    bids = write_rows(Path("odd.csv"), rows + weeks([1]))
    assert auctions(bids, "--out", name) == auctions(name)


def test_a_workbook_that_would_lose_something_is_refused(monkeypatch):
    options = "--dataset", "x" * 32_768, "--out", "out.xlsx"
    result = mapp_("price", "-", *options, stdin="bid\n1\n2\n", status=2)
    assert "too long" in result.stderr
    monkeypatch.setattr(sheets, "SHEET_ROWS", len(NAMES))
    assert "at most 13" in refusal("price", "bids.csv", "--out", "out.xlsx")
    assert os.listdir() == ["bids.csv"]


def test_a_report_is_one_page_that_fetches_and_runs_nothing():
    (sold,) = auctions("bids.csv", "--report", "report.html")
    page = Page("report.html")
    tags = [tag for tag, _ in page.tags]
    assert tags.count("svg") == 2
    assert not {"script", "b", "r", "img", "iframe"} & set(tags)
    links = {a.get(key) for _, a in page.tags for key in ("href", "src")}
    assert links == {None, "data:,"}
    assert not re.search(r"url\(|@import", page.text)
    assert {*NAMES, DATASET} <= set(page.texts)
    for amount in sold["posted_price"], sold["revenue"]:
        assert f"{amount:.2f}" in page.texts
    assert page.texts.count("yes") == sum(b["buys"] for b in sold["bidders"])
    for words in "true value", "Returning buyers", "Collusion":
        assert words in page.text


def reported(*arguments):
    mapp_("price", *arguments, "--report", "report.html")
    return Page("report.html")


def test_a_report_gives_the_terms_the_warnings_and_no_past_that_is_not():
    options = "--high", 12, "--tick", 0.5, "--seed", 731, "--cost", 2
    text = reported("bids.csv", *options).text
    for words in (
        *("outside the range", "from 0.00 to 12.00, in steps of 0.50"),
        *("seed 731", "Auction revenue", "Auction profit"),
    ):
        assert words in text
    assert not re.search("on earlier|[Yy]our (bid|price)|market so far", text)
    assert (
        "on earlier datasets" in reported("--example", "--method", "rde").text
    )


@pytest.mark.parametrize("method", ["auto", "kde", "ecdf"])
def test_a_bid_outside_the_range_is_forecast_at_its_real_amount(method):
    def share(**ends):
        with pytest.warns(mapp.InputWarning, match="outside the range"):
            sale = mapp.price([46, 72, 58, 85, 64, 77], method=method, **ends)
        return charts.draw(sale[0])[-1]

    assert share(low=100) < 0.2
    assert share(high=30) > 0.8


def test_a_report_says_why_the_posted_price_is_above_every_bidders():
    why = "is above every bidder's price"
    assert why not in reported("bids.csv").text
    for kind, options, cause in [
        ((), ("--later", 1), "You expect 1 later buyer"),
        (("--returning",), (), "A regular who did not bid today"),
    ]:
        mapp_("market", "init", market := f"m{len(kind)}.db", *kind)
        sql(
            "UPDATE market SET secret = zeroblob(32) WHERE secret NOTNULL",
            market,
        )
        past = write_rows(Path("past.csv"), weeks(range(3), 5))
        mapp_("market", "import", market, past)
        bids = write_rows(Path("new.csv"), weeks(range(3, 7), 3))
        options = bids, "--market", market, *options
        raised = sum(
            sold["posted_price"] > max(b["price"] for b in sold["bidders"])
            for sold in auctions(*options)
        )
        text = reported(*options).text
        assert text.count(why) == text.count(cause) == raised > 0


def test_the_interval_is_shown_to_the_seller():
    example = "--example", "--method", "bayes"
    low, high = auctions(*example)[0]["revenue_interval"]
    shown = mapp_("price", *example, "--report", "report.html").stdout
    assert f"{low:.2f} to {high:.2f}" in shown
    assert f"{low:.2f} to {high:.2f}" in Page("report.html").texts


def test_a_charts_dot_reads_off_its_axes():
    sold = mapp.price([2, 4, 4, 4, 4, 4, 4, 8], method="ecdf")[0]
    demand, revenue, share = charts.draw(sold)
    assert (sold.posted_price, share) == (4, 7 / 8)
    for chart, height in (demand, 87.5), (revenue, 3.5):
        for ticks, at, expected in zip(
            (chart.across, chart.up), chart.dot, (4, height), strict=True
        ):
            amounts = [float(label.rstrip("%")) for label, _ in ticks]
            line = np.polyfit([place for _, place in ticks], amounts, 1)
            assert np.polyval(line, at) == pytest.approx(expected, rel=0.005)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", ["auto", "kde", "rde", "bayes", "pooled"])
def test_charts_of_awkward_bids_stay_in_their_frames(method):
    rounds = [
        [0, 0],
        [5, 5],
        [0, 1e-9, 1e-9],
        [1, 10, 1e3, 1e6, 2, 3],
        [1e300, 1e300, 1e-300, 0],
        [5e-324, 5e-324],
    ]
    rows = [
        (f"d{i}", f"b{j}", repr(bid))
        for i, bids in enumerate(rounds)
        for j, bid in enumerate(bids)
    ]
    options = ["--method", method, "--report", "report.html"]
    if method not in ("auto", "kde"):
        options += ["--history", write_rows(Path("h.csv"), weeks(range(5)))]
    result = mapp_("price", write_rows(Path("odd.csv"), rows), *options)
    assert "encountered" not in result.stderr
    lines = [a for tag, a in Page("report.html").tags if tag == "polyline"]
    assert len(lines) == 4 * len(rounds)
    for line in lines:
        xy = np.array([p.split(",") for p in line["points"].split()], float)
        assert (xy >= [charts.LEFT, charts.TOP]).all()
        assert (xy <= [charts.RIGHT, charts.BOTTOM]).all()


def test_a_report_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(report, "DETAILED", 2)
    monkeypatch.setattr(report, "ROWS", 10)
    bids = write_rows(Path("many.csv"), weeks(range(3)))
    mapp_("price", bids, "--report", "report.html")
    assert "the first 2 in full" in Page("report.html").text
    assert "the first 5 of 8 bidders" in Page("report.html").text


def test_an_input_is_never_overwritten():
    write_rows(Path("history.csv"), weeks(range(3)))
    mapp_("market", "init", "market.csv")
    Path("soft.csv").symlink_to("bids.csv")
    Path("hard.html").hardlink_to("bids.csv")
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    for options in [
        ("--out", "bids.csv"),
        ("--out", Path("bids.csv").absolute()),
        ("--out", "soft.csv"),
        ("--report", "hard.html"),
        ("--history", "history.csv", "--out", "history.csv"),
        ("--market", "market.csv", "--out", "market.csv"),
        ("--out", "market.csv"),
    ]:
        assert "overwritten" in refusal("price", "bids.csv", *options)
    assert before == {name: Path(name).read_bytes() for name in os.listdir()}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "prices.txt"), ".csv or .xlsx"),
        (("--report", "report.pdf"), ".html"),
        (("--out", "nowhere/prices.csv"), "no folder"),
        (("--out", "folder.csv"), "not a file"),
        (("--out", "new.csv", "--report", "twin.html"), "one place"),
        (("--out", "new.csv", "--notices", "new.csv"), "one place"),
        (("--out", "new.csv", "--notices", "new.csv/n"), "one place"),
        (("--out", "journal.csv"), "SQLite needs"),
        (("--notices", "m.db-journal"), "SQLite needs"),
        (("--notices", "m.db-wal/n"), "SQLite needs"),
        (("--notices", "bids.csv/n"), "not a folder"),
    ],
)
def test_an_impossible_output_is_refused_before_anything_is_stored(
    options, message
):
    Path("folder.csv").mkdir()
    Path("twin.html").symlink_to("new.csv")
    Path("journal.csv").symlink_to("m.db-journal")
    mapp_("market", "init", "m.db")
    before = Path("m.db").read_bytes(), sorted(os.listdir())
    command = "price", "bids.csv", "--market", "m.db", *options
    assert message in refusal(*command)
    assert message in refusal(*command, "--check")
    assert (Path("m.db").read_bytes(), sorted(os.listdir())) == before


def test_if_one_output_fails_none_changes(monkeypatch):
    def fail(*arguments):
        arguments[-1].write_text("half a page")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "write_report", fail)
    mapp_("price", "--example", "--out", "out.csv")
    before = Path("out.csv").read_bytes()
    message = refusal(
        "price", "bids.csv", "--out", "out.csv", "--report", "report.html"
    )
    assert "cannot write report.html: No space" in message
    assert sorted(os.listdir()) == ["bids.csv", "out.csv"]
    assert Path("out.csv").read_bytes() == before


def test_a_replaced_output_keeps_its_link_and_its_privacy():
    Path("private.csv").touch(0o600)
    Path("out.csv").symlink_to("private.csv")
    mapp_("price", "bids.csv", "--out", "out.csv")
    assert len(read_rows(Path("private.csv"))) == len(NAMES)
    assert Path("private.csv").stat().st_mode & 0o777 == 0o600


def test_a_home_folder_is_one_place_for_every_option(monkeypatch, tmp_path):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    history = write_rows(home / "h.csv", weeks(range(3)))
    options = "--history=~/h.csv", "--out", history
    assert "is an input" in refusal("price", "bids.csv", *options)
    mapp_("market", "init", "~/m.db")
    options = "--out=~/o.csv", "--report=~/r.html", "--notices=~/n"
    mapp_("price", "bids.csv", "--market=~/m.db", *options)
    assert set(os.listdir(home)) == {"h.csv", "m.db", "o.csv", "r.html", "n"}
    Path("~").mkdir()  # Once only: ./~ is a folder of that name.
    write_rows(Path("~/h.csv"), weeks([7]))
    assert [sold["dataset"] for sold in auctions("./~/h.csv")] == ["week 7"]


def test_a_sheet_of_other_bids_is_not_replaced():
    write_rows(Path("clean.csv"), weeks([1]))
    Path("faulty.csv").write_text("Wer;Wieviel\nAnna;6x\n", "utf-16")
    book = openpyxl.Workbook()
    book.active.append(["bid"])
    book.active.append([4])
    book.save("book.xlsx")
    mapp_("price", "bids.csv", "--out", "notes.xlsx")
    book = openpyxl.load_workbook("notes.xlsx")
    book.save("resaved.xlsx")
    book.active["H1"] = "invoiced"
    book.save("notes.xlsx")
    mapp_("market", "init", "m.db")
    Path("sales.csv").write_text("dataset,buyer,bought\nmaps,Deli,yes\n")
    Path("line.csv").write_text("call the bank")
    mapp_("price", "bids.csv", "--out", "noted.csv")
    with Path("noted.csv").open("a") as file:
        file.write("d,Ann,1,0,1,true,1,paid,by card\n")
    for name in (
        *("clean.csv", "faulty.csv", "book.xlsx", "notes.xlsx"),
        *("sales.csv", "line.csv", "noted.csv"),
    ):
        before = Path(name).read_bytes()
        for command in ("price", "bids.csv"), ("market", "export", "m.db"):
            assert "overwritten" in refusal(*command, "--out", name)
        assert Path(name).read_bytes() == before
    for name in 2 * ["ours.csv", "ours.xlsx"] + ["resaved.xlsx"]:
        mapp_("price", "bids.csv", "--out", name)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_output_replaces_only_its_own_kind(suffix):
    mapp_("market", "init", "m.db")
    sale = "price", "bids.csv", "--market", "m.db"
    commands = {
        f"prices{suffix}": (*sale, "--out"),
        f"export{suffix}": ("market", "export", "m.db", "--out"),
        "report.html": (*sale, "--report"),
    }
    for name, command in commands.items():
        mapp_(*command, name)
        mapp_(*command, name)
    write_rows(Path("past.csv"), weeks([1]))
    Path("home.html").write_text("<!DOCTYPE html><p>Our shop</p>")
    for name, command in commands.items():
        link = Path(f"link-{name}")
        for other in {*commands, "past.csv", "home.html"} - {name}:
            link.symlink_to(other)
            before = link.read_bytes()
            assert "overwritten" in refusal(*command, link)
            assert link.read_bytes() == before
            link.unlink()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be other users")
def test_a_replaced_output_keeps_its_owner_and_its_group():
    colleague = (  # She may write to the file, but cannot give one away.
        "import os, mapp.cli\n"
        # A first run loads every module, which she may not be able to read.
        "first = 'price bids.csv --out first.csv'.split()\n"
        "mapp.cli.app(first, standalone_mode=False); os.remove('first.csv')\n"
        "os.setgroups([1002]); os.setgid(1003); os.setuid(1003)"
    )
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name), Path(name, "out.csv")
        folder.chmod(0o777)
        write_rows(folder / "bids.csv", weeks([1], bidders=3)).chmod(0o644)
        out.touch()
        out.chmod(0o660)
        os.chown(out, 1001, 1002)
        mapp_("price", "bids.csv", "--out", out)
        command = "price", "bids.csv", "--out", out
        assert finish(start(*command, prelude=colleague, cwd=folder))[0] == 0
        about = out.stat()
        assert (about.st_uid, about.st_gid) == (1001, 1002)
        assert about.st_mode & 0o777 == 0o660
        assert len(read_rows(out)) == 3
        assert sorted(os.listdir(folder)) == ["bids.csv", "out.csv"]


def test_profit_is_shown_beside_revenue():
    mapp_("market", "init", "m.db")
    options = "--cost", 2, "--market", "m.db"
    shown = mapp_("price", "bids.csv", *options, "--report", "r.html").stdout
    (sold,) = auctions("bids.csv", *options)
    buyers = sum(bidder["buys"] for bidder in sold["bidders"])
    assert buyers
    profit = f"{sold['revenue'] - 2 * buyers:.2f}"
    assert f"for each buyer: {profit}" in shown
    assert profit in Page("r.html").texts
    assert f"{profit} is profit" in mapp_("market", "show", "m.db").stdout
