"""The market file's formats, and the accidents that it survives."""

import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

from mapp.store import database
from mapp.store import rounds as store
from tests.sellers import (
    MARKET,
    RANGE,
    as_json,
    finish,
    mapp_,
    read_rows,
    refusal,
    rounds,
    sell,
    sheet,
    sql,
    start,
    weeks,
    write_rows,
)

ROOT = Path(__file__).parents[2]
FORMAT_1, FORMAT_2 = (
    ROOT / "tests/store/market-v1.db",
    ROOT / "tests/store/market-v2.db",
)
SCHEMA = "SELECT name, sql FROM sqlite_master ORDER BY name"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapp_("market", "init", MARKET, *RANGE)


def test_init_replaces_nothing():
    before = MARKET.read_bytes()
    assert "already exists" in refusal("market", "init", MARKET)
    assert MARKET.read_bytes() == before
    Path("old.db-journal").touch()
    assert "earlier market" in refusal("market", "init", "old.db")
    assert "horizon" in refusal("market", "init", "new.db", "--horizon", 0)
    assert "market init" in refusal("market", "show", "new.db")
    assert "use --market" in refusal("price", "--example", "--history", MARKET)
    assert sorted(os.listdir()) == ["market.db", "old.db-journal"]


def test_a_path_is_not_taken_for_an_address():
    name = "50% off #1?mode=ro.db"
    mapp_("market", "init", name)
    sell(sheet(1), market=name)
    assert len(rounds(name)) == 1


def foreign_database():
    MARKET.unlink()
    sql("PRAGMA journal_mode = WAL")
    sql("CREATE TABLE rounds (golfer TEXT)")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: sql("PRAGMA user_version = 3"), "upgrade mapp"),
        (foreign_database, "not a market"),
        (lambda: MARKET.write_text("bid\n1\n"), "not a market"),
        (lambda: MARKET.write_text(""), "not a market"),
        (lambda: os.truncate(MARKET, 5000), "damaged"),
        (lambda: sql("DELETE FROM bids WHERE position = 2"), "damaged"),
        (lambda: sql("UPDATE bids SET bid = 'ten'"), "damaged"),
        (lambda: sql("UPDATE rounds SET known_rounds = NULL"), "damaged"),
        (lambda: sql("DELETE FROM market"), "damaged"),
        (lambda: sql("DROP TABLE rounds"), "damaged"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_untouched(spoil, message):
    sell(sheet(1))
    bids = sheet(2)
    spoil()
    before = MARKET.read_bytes(), sorted(os.listdir())
    for command in [
        ("price", bids, "--market", MARKET),
        ("market", "show", MARKET),
        ("market", "import", MARKET, bids),
        ("market", "export", MARKET, "--out", "out.csv"),
        ("market", "set", MARKET, "--tick", 1),
        ("market", "void", MARKET, "week 1", "--why", "a slip"),
    ]:
        assert message in refusal(*command)
    assert (MARKET.read_bytes(), sorted(os.listdir())) == before


def test_reading_a_file_of_format_1_leaves_it_untouched():
    shutil.copy(FORMAT_1, MARKET)
    shown = as_json("market", "show", MARKET)
    assert shown["format_version"] == 1
    assert [(r["dataset"], r["method"]) for r in shown["rounds"]] == [
        ("week 1", None),
        ("week 2", None),
        ("week 3", "ecdf"),
        ("week 4", "bayes"),
    ]
    stored = sql("SELECT price FROM bids WHERE round = 4")
    (again,) = sell(sheet(4), "--report", "again.html")
    assert [(bidder["price"],) for bidder in again["bidders"]] == stored
    mapp_("market", "show", MARKET, "week 3")
    mapp_("market", "export", MARKET, "--out", "all.csv")
    mapp_("market", "import", MARKET, sheet(1))
    mapp_("price", sheet(5), "--market", MARKET, "--check")
    refusal("price", sheet(4, bidders=9), "--market", MARKET)
    assert MARKET.read_bytes() == FORMAT_1.read_bytes()


@pytest.mark.parametrize(
    "write",
    [
        ("price", "5.csv", "--market", MARKET),
        ("market", "import", MARKET, "5.csv"),
        ("market", "set", MARKET, "--high", 20),
        ("market", "void", MARKET, "week 3", "--why", "a slip"),
        ("market", "record", MARKET, "sales.csv"),
    ],
)
def test_the_first_change_migrates_format_1_whole(write):
    schema = sql(SCHEMA)
    shutil.copy(FORMAT_1, MARKET)
    sheet(5)
    Path("sales.csv").write_text("dataset,buyer,bought\nweek 4,Deli,yes")
    old = "SELECT group_concat(name) FROM pragma_table_info('rounds')"
    queries = f"SELECT {sql(old)[0][0]} FROM rounds", "SELECT * FROM bids"
    before = [sql(query) for query in queries]
    (ends,) = sql("SELECT low, high FROM market")
    mapp_(*write)
    for query, rows in zip(queries, before, strict=True):
        assert sql(query)[: len(rows)] == rows
    assert sql("PRAGMA user_version") == [(2,)]
    assert sql(SCHEMA) == schema
    assert sql("PRAGMA integrity_check") == [("ok",)]
    assert sql("PRAGMA foreign_key_check") == []
    options = rounds()[3]["options"]
    assert (options["low"], options["high"]) == ends


def test_a_command_of_release_1_gives_the_groups_that_it_gave():
    sell(sheet(1), "--seed", 99, "--groups", 4)  # Neither may linger.
    for number in 3, 4:
        how = f"SELECT seed, group_count FROM rounds WHERE round = {number}"
        ((seed, groups),) = sql(how, FORMAT_1)
        options = ["--seed", seed] * (seed != 0)
        options += ["--groups", groups] * (groups != 2)
        (sold,) = sell(sheet(number), *options)
        assert [(bidder["group"],) for bidder in sold["bidders"]] == sql(
            f"SELECT group_number FROM bids WHERE round = {number}", FORMAT_1
        )


def test_a_file_of_format_2_opens_whole_and_its_schema_is_ours():
    shutil.copy(FORMAT_2, "kept.db")
    for query in "PRAGMA user_version", SCHEMA:
        assert sql(query) == sql(query, "kept.db"), "raise the format"
    shown = as_json("market", "show", "kept.db")
    assert (shown["returning"], shown["groups"]) == (True, 3)
    assert (shown["high"], shown["tick"], shown["currency"]) == (12, 0.05, "$")
    imported, voided, sold = shown["rounds"]
    assert imported["features"] == {"size": 1, "topic": "maps"}
    assert (voided["void_reason"], voided["options"]["high"]) == ("a slip", 10)
    assert (sold["options"]["later"], sold["options"]["cost"]) == (50, 0.5)
    assert shown["later_revenue"] == 2 * sold["posted_price"]
    # The secret still draws the groups that it drew.
    (new,) = sell(sheet(3), market="kept.db")
    assert [(bidder["group"],) for bidder in new["bidders"]] == sql(
        "SELECT group_number FROM bids WHERE round = 3", "kept.db"
    )


def test_a_windows_share_has_an_address_that_sqlite_takes():
    share = PureWindowsPath(r"\\server\sales\my market.db")
    assert database.address(share) == (
        "file:////server/sales/my%20market.db?mode=rw"
    )
    # Here a path that starts with // is a local one, so it can be tried.
    twin = PureWindowsPath(f"/{MARKET.resolve()}")
    sqlite3.connect(database.address(twin), uri=True).close()
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(twin.as_uri(), uri=True)


def test_an_unknown_error_is_not_called_damage():
    sql(
        "CREATE TRIGGER mine BEFORE INSERT ON bids "
        "BEGIN SELECT raise(ABORT, 'not today'); END"
    )
    message = refusal("price", sheet(1), "--market", MARKET)
    assert "not today. Nothing was stored" in message
    assert "damaged" not in message


def test_a_seller_who_waits_in_vain_is_told_so(monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.01)
    with store.opened(MARKET, write=True):
        assert "try again" in refusal("price", sheet(1), "--market", MARKET)


# The rest use real processes.


def disk_of(size, fatal=False):
    """No file may grow past `size`; if `fatal`, trying kills the process."""
    return (
        "import resource, signal\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))\n"
        + "signal.signal(signal.SIGXFSZ, signal.SIG_DFL)"
        * fatal
    )


def killed_at(statement):
    """kill -9 at a statement, with a cache so small that pages have spilt."""
    return f"""
import os, sqlite3
connect = sqlite3.connect
def watched(*arguments, **options):
    connection = connect(*arguments, **options)
    if arguments[0] == ":memory:":
        return connection
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(
        lambda text: {statement!r} in text and os.kill(os.getpid(), 9)
    )
    return connection
sqlite3.connect = watched
"""


@pytest.mark.parametrize(
    ("prelude", "status"),
    [
        (killed_at("'week 3'"), -signal.SIGKILL),
        (killed_at("COMMIT"), -signal.SIGKILL),
        (disk_of(60_000, fatal=True), -signal.SIGXFSZ),
    ],
    ids=["between two rounds", "before the commit", "inside the commit"],
)
def test_a_crash_leaves_no_half_of_a_round(prelude, status):
    confirmed, bids = sell(sheet(1)), sheet(2, 3, bidders=2000)
    before = MARKET.read_bytes()
    command = "price", bids, "--market", MARKET, "--method", "kde"
    assert finish(start(*command, prelude=prelude))[:2] == (status, "")
    assert MARKET.read_bytes() != before  # It did die in mid-write.
    assert [r["dataset"] for r in rounds()] == ["week 1"]
    assert MARKET.read_bytes() == before
    assert sell(sheet(1)) == confirmed
    mapp_(*command)
    assert [r["bidders"] for r in rounds()] == [8, 2000, 2000]


@pytest.mark.parametrize(
    ("prelude", "status"),
    [
        (killed_at("CREATE UNIQUE INDEX"), -signal.SIGKILL),
        (disk_of(FORMAT_1.stat().st_size, fatal=True), -signal.SIGXFSZ),
    ],
    ids=["with the tables dropped", "inside the commit"],
)
def test_a_kill_cannot_tear_a_migration(prelude, status):
    shutil.copy(FORMAT_1, MARKET)
    before = rounds()
    command = "market", "void", MARKET, "week 4", "--why", "a slip"
    assert finish(start(*command, prelude=prelude))[0] == status
    assert Path("market.db-journal").exists()
    assert rounds() == before
    assert sql("PRAGMA user_version") == [(1,)]
    mapp_(*command)
    assert rounds()[:3] == before[:3]


def manual(step):
    """Run the steps that the manual gives, on this market."""
    page = (ROOT / "book/reference/market-file.md").read_text()
    section = page.partition(f"### {step}\n")[2]
    script = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
    script = script.replace("footfall.db", str(MARKET))
    mapp = f'mapp() {{ "{sys.executable}" -m mapp "$@"; }}\n'
    subprocess.run(["bash", "-ec", mapp + script], check=True)


def test_a_backup_is_restored_after_a_crash_and_behind_a_link():
    Path("disk").mkdir()
    real = MARKET.rename("disk/real.db")
    MARKET.symlink_to(real)
    sell(sheet(1))
    manual("Backing up")
    backed_up = rounds()
    sell(sheet(2))
    bids = sheet(3, bidders=2000)
    crash = start(
        "market", "import", MARKET, bids, prelude=killed_at("COMMIT")
    )
    assert finish(crash)[0] == -signal.SIGKILL

    # Copying the backup over the file would play the journal into it.
    shutil.copytree("disk", "careless")
    shutil.copy("backup.db", "careless/real.db")
    Path("link.db").symlink_to("careless/real.db")
    message = refusal("market", "show", "link.db")
    assert "careless/real.db-journal was left by a crash" in message
    assert Path("link.db").read_bytes() == Path("backup.db").read_bytes()

    manual("Restoring")
    assert MARKET.is_symlink()
    assert rounds() == backed_up
    assert sql("PRAGMA integrity_check") == [("ok",)]
    (set_aside,) = Path("disk").glob("*/real.db")
    assert len(rounds(set_aside)) == 2


FAILING_SYNC = """
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
int fsync(int file) {
    struct stat about;
    fstat(file, &about);
    errno = EIO;
    return S_ISDIR(about.st_mode) == !!getenv("FOLDERS") ? -1 : 0;
}
int fdatasync(int file) { return fsync(file); }
"""


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"),
    reason="a failing disk is imitated in C, on Linux",
)
def test_a_failed_sync_is_reported_with_what_it_left():
    build = "cc", "-shared", "-fPIC", "-o", "sync.so", "-xc", "-"
    subprocess.run(build, input=FAILING_SYNC, text=True, check=True)
    command = "price", sheet(1), "--market", MARKET
    for failing, words, stored in [
        ({}, "Nothing was stored", 0),
        ({"FOLDERS": "1"}, "The change was stored", 1),
    ]:
        env = os.environ | failing | {"LD_PRELOAD": os.path.abspath("sync.so")}
        status, out, errors = finish(start(*command, env=env))
        assert (status, out, len(rounds())) == (2, "", stored)
        assert words in errors
    assert "stored prices" in mapp_(*command).stderr


def test_a_crash_after_the_commit_is_mended_by_sending_again():
    command = "price", sheet(1), "--market", MARKET, "--out", "out.csv"
    prelude = (
        "import os, pathlib\n"
        "pathlib.Path.replace = lambda *_: os.kill(os.getpid(), 9)"
    )
    assert finish(start(*command, prelude=prelude))[0] == -signal.SIGKILL
    assert not Path("out.csv").exists()
    assert "stored prices" in mapp_(*command).stderr
    assert len(read_rows(Path("out.csv"))) == 8


@pytest.mark.parametrize(
    ("size", "options"),
    [(0, []), (60_000, []), (60_000, ["--out", "out.xlsx"])],
    ids=["journal", "market", "output"],
)
def test_a_full_disk_loses_nothing(size, options):
    sell(sheet(1))
    command = "price", sheet(2, bidders=4000), "--market", MARKET, *options
    before = MARKET.read_bytes(), sorted(os.listdir())
    status, out, errors = finish(start(*command, prelude=disk_of(size)))
    assert (status, out) == (2, "")
    assert "disk full" in errors or "cannot write out.xlsx" in errors
    assert len(rounds()) == 1
    assert (MARKET.read_bytes(), sorted(os.listdir())) == before


def test_a_full_disk_leaves_no_half_of_a_new_market():
    process = start("market", "init", "new.db", prelude=disk_of(5000))
    assert finish(process)[0] == 2
    assert os.listdir() == ["market.db"]


def test_sellers_at_once_take_turns():
    rival = [("week 1", name, bid / 2 + 1) for _, name, bid in weeks([1])]
    files = [sheet(1), write_rows(Path("rival.csv"), rival)]
    files += [sheet(2), sheet(2), sheet(3)]
    # Each says when it is about to ask for the file, which we hold till then.
    prelude = (
        "import sqlite3\n"
        "connect = sqlite3.connect\n"
        "def announced(*arguments, **options):\n"
        "    print(flush=True)\n"
        "    return connect(*arguments, **options)\n"
        "sqlite3.connect = announced"
    )
    with store.opened(MARKET, write=True):
        sellers = [
            start("price", bids, "--market", MARKET, "--json", prelude=prelude)
            for bids in files
        ]
        for seller in sellers:
            seller.stdout.readline()
    statuses, outs, _ = zip(*map(finish, sellers), strict=True)
    assert sorted(statuses[:2]) == [0, 2]
    assert statuses[2:] == (0, 0, 0)
    assert sql("PRAGMA integrity_check") == [("ok",)]

    # One seller alone, in the order stored, is told just what they were.
    mapp_("market", "init", "alone.db", *RANGE)
    told = [(f, out) for f, out in zip(files, outs, strict=True) if out]
    assert len(rounds()) == 3
    for stored in rounds():
        for bids, out in told:
            if f'"{stored["dataset"]}"' in out:
                alone = mapp_("price", bids, "--market", "alone.db", "--json")
                assert alone.stdout == out
