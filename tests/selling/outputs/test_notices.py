"""The bidders' notices, as text and as email."""

import email
import email.policy
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest

import mapp
from mapp.selling.outputs import mail, notices
from mapp.selling.sale import Sale
from tests.sellers import (
    MARKET,
    auctions,
    columns,
    mapp_,
    read_rows,
    refusal,
    rounds,
    sell,
    sheet,
    write_rows,
)

BIDS = Path("bids.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapp_("market", "init", MARKET)


def texts(folder="n"):
    return [path.read_text() for path in sorted(Path(folder).glob("*.txt"))]


def parsed(content):
    message = email.message_from_bytes(content, policy=email.policy.default)
    assert not message.defects
    return message


def test_a_notice_holds_its_own_bidders_outcome_and_no_other():
    sold = auctions(sheet(1, 2), "--notices", "out/notices", "--tick", 0.125)
    texts = [path.read_text() for path in Path("out/notices").iterdir()]
    assert len(texts) == 8
    for text in texts:
        (name,) = re.findall(r"shop \d", text)
        for auction, part in zip(sold, text.split("Dataset")[1:], strict=True):
            (own,) = (b for b in auction["bidders"] if b["bidder"] == name)
            expected = own["bid"], *[own["price"]] * (1 + own["buys"])
            amounts = [*map(float, re.findall(r"\d+\.\d+", part))]
            assert amounts == [*expected, auction["posted_price"]]
            assert ("do not buy" in part) != own["buys"]


@pytest.mark.parametrize("hashes_agree", [False, True])
def test_any_name_has_a_safe_file_of_its_own(hashes_agree, monkeypatch):
    names = ["CON", "nul.txt", "COM¹", "../up", "/root", r"a\b", "a/b", "a:b"]
    names += ["a?b", "A*B", "..", "-rf", "x.", "😀", "😎", "a\x1b[2J\nb"]
    names += ["𠀀" * 300, "𠀀" * 301, "ı", "i", "é", "e"]
    if hashes_agree:
        same = notices.blake2b(digest_size=4)
        monkeypatch.setattr(notices, "blake2b", lambda *_, **__: same)
    sale = mapp.price(
        columns(("d", n, 5 + i / 9) for i, n in enumerate(names))
    )
    paths = notices.write_notices(sale, "notices")
    assert sorted(paths) == sorted(Path("notices").iterdir())
    folded = {unicodedata.normalize("NFD", p.name).upper() for p in paths}
    assert len(folded) == len(names)
    for path in paths:
        assert re.fullmatch(r"\w[\w-]*-[\da-f-]{8,}\.txt", path.name)
        assert len(path.name.encode()) < 200
        assert "\x1b" not in path.read_text(encoding="utf-8")
        assert path.stat().st_mode & 0o077 == 0


def test_no_notice_is_overwritten():
    first = sheet(1)
    sell(first, "--notices", "n")
    before = {path: path.read_bytes() for path in Path("n").iterdir()}
    sell(first, "--notices", "n")
    command = "price", sheet(2, bidders=12), "--market", MARKET, "--notices"
    assert "overwritten" in refusal(*command, "n")
    assert "overwritten" in refusal(*command, "n", "--check")
    mapp_("price", first, "--notices", "n", "--check")
    assert "not a folder" in refusal(*command, first)
    assert {path: path.read_bytes() for path in Path("n").iterdir()} == before
    assert len(rounds()) == 1
    others = write_rows(BIDS, [("d", "Ann", 4), ("d", "Bo", 5)])
    said = mapp_("price", others, "--notices", "n").stderr
    assert "8 notices of another sale" in said


def test_bidders_with_no_names_share_no_notice_whatever_is_blank():
    rows = [("a", 5), ("a", ""), ("a", 7), ("b", 90), ("b", 70), ("b", 80)]
    write_rows(BIDS, rows, ("dataset", "bid"))
    options = "--notices", "n", "--out", "out.csv"
    for _ in "sold", "sent again":
        sell(BIDS, *options)
    # The output has the row numbers in a column of names.
    mapp_("price", "out.csv", "--notices", "again")
    for folder in "n", "again":
        assert [text.count("Your bid:") for text in texts(folder)] == [1] * 5
    assert texts()[0].startswith("To: bidder number 1\n")


def test_namesakes_with_two_addresses_share_no_notice():
    rows = [("a", "Ann", "ann@one.example", 5), ("a", "Bo", "", 6)]
    rows += [("b", "Ann", "ann@two.example", 7), ("b", "Bo", "b@x.example", 8)]
    write_rows(BIDS, rows, ("dataset", "bidder", "email", "bid"))
    auctions(BIDS, "--notices", "n")
    assert [text.count("Your bid:") for text in texts()] == [1, 1, 2]
    assert len(list(Path("n").glob("*.eml"))) == 3


def test_an_address_reaches_the_email_and_the_sheet():
    rows = [("maps", "Zoë", "zoe@a.example", 5), ("maps", "Bo", "", 6)]
    write_rows(BIDS, rows, ("dataset", "bidder", "email", "bid"))
    sell(BIDS, "--notices", "n")
    # The market remembers the addresses, and writes the same files again.
    write_rows(BIDS, [(d, n, b) for d, n, _, b in rows[::-1]])
    sell(BIDS, "--notices", "n", "--out", "out.csv")
    sell(BIDS, "--out", "out.csv")
    (path,) = Path("n").glob("*.eml")
    message = parsed(path.read_bytes())
    assert message["To"] == "Zoë <zoe@a.example>"
    assert message["Subject"] == "Your bid on maps"
    body = message.get_content().replace("\r\n", "\n")
    assert path.with_suffix(".txt").read_text("utf-8") == f"To: Zoë\n\n{body}"
    assert path.stat().st_mode & 0o077 == 0
    out = read_rows(Path("out.csv"))
    assert [row["email"] for row in out] == ["", "zoe@a.example"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "Ray, Bob",
            'a "b" \\',
            "x: y;",
            "(note)",
            "<b>",
            "a  b",
            "株式会社",
        ),
        *("=?utf-8?q?a=0D=0ABcc:_b?=", "a\r\nBcc: b", "a\u2028b", "a\0b"),
        *("b@c.example, d", "long name " * 40, "é" * 3000, "x" * 1500),
    ],
)
def test_names_and_datasets_stay_text_in_every_header(text):
    content = mail.draft(text, "ann@a.example", text, f"{text}\n")
    assert content.isascii()
    assert max(map(len, content.split(b"\r\n"))) < 100
    message = parsed(content)
    assert [name for name in message if "-" not in name] == ["To", "Subject"]
    (recipient,) = message["To"].addresses
    assert recipient.addr_spec == "ann@a.example"
    shown = notices.plain(text[: mail.SUBJECT])
    assert message["Subject"] == shown
    if len(text) < 20 and "@" not in text:
        assert recipient.display_name.split() == shown.split()


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("o'neil+bids@a.example", "o'neil+bids@a.example"),
        ("ann@bücher.example", "ann@xn--bcher-kva.example"),
        ("zoë@a.example", "zoë@a.example"),
        ("a@a.example, b@b.example", None),
        ("a@a.example\nBcc: b@b.example", None),
        ("a..b@a.example", None),
    ],
)
def test_only_one_sound_address_gets_an_email(typed, written, recwarn):
    (sold,) = mapp.price({"maps": [4, 5]})
    mapp.write_notices(Sale((replace(sold, emails=(typed, "")),)), "n")
    sent = [path.read_bytes().decode() for path in Path("n").glob("*.eml")]
    lines = [text.splitlines()[0] for text in sent]
    assert lines == [f"To: {written}"] * bool(written)
    assert any("no .eml" in str(w.message) for w in recwarn) == (not written)


@pytest.mark.parametrize("header", [("dataset", "bidder", "bid"), ("bid",)])
def test_a_notice_in_an_earlier_releases_words_is_the_same_notice(header):
    rows = [("maps", "Ann", 5), ("maps", "Bo", 6)]
    write_rows(BIDS, [row[-len(header) :] for row in rows], header)
    sell(BIDS, "--notices", "n")
    for path in Path("n").iterdir():
        text = path.read_text().replace("today:", "from now on:")
        text = text.replace("bidder number ", "")
        path.write_text(text.partition("The posted price may")[0])
    before = texts()
    sell(BIDS, "--notices", "n")
    assert texts() == before
    for label in "Dataset", "Your bid", "Your price", "now on":
        sound = path.read_text()
        path.write_text(sound.replace(f"{label}: ", f"{label}: 1"))
        command = "price", BIDS, "--market", MARKET, "--notices", "n"
        assert "overwritten" in refusal(*command)
        path.write_text(sound)
