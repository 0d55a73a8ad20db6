"""The market file's formats, and the accidents that it survives."""

import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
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
FORMAT_1, FORMAT_2, FORMAT_3 = (
    ROOT / f"tests/store/market-v{number}.db" for number in (1, 2, 3)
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
        (lambda: sql("PRAGMA user_version = 4"), "upgrade mapp"),
        (foreign_database, "not a market"),
        (lambda: MARKET.write_text("bid\n1\n"), "not a market"),
        (lambda: MARKET.write_text(""), "not a market"),
        (lambda: os.truncate(MARKET, 5000), "damaged"),
        (lambda: sql("DELETE FROM bids WHERE position = 2"), "damaged"),
        (lambda: sql("UPDATE bids SET bid = 'ten'"), "damaged"),
        (lambda: sql("UPDATE rounds SET known_rounds = NULL"), "damaged"),
        (lambda: sql("DELETE FROM posted_prices"), "damaged"),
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


def readers_of(old):
    """A query for every column of each table of an old file."""
    columns = "SELECT group_concat(name) FROM pragma_table_info('{}')"
    return [
        f"SELECT {sql(columns.format(table), old)[0][0]} FROM {table}"
        for table in ("rounds", "bids", "sales")
        if sql(columns.format(table), old)[0][0]
    ]


@pytest.mark.parametrize("old", [FORMAT_1, FORMAT_2], ids=["1", "2"])
@pytest.mark.parametrize(
    "write",
    [
        ("price", "5.csv", "--market", MARKET),
        ("market", "import", MARKET, "5.csv"),
        ("market", "set", MARKET, "--learn-from-sales"),
        ("market", "record", MARKET, "sales.csv"),
    ],
)
def test_the_first_change_migrates_an_old_file_whole(old, write):
    schema = sql(SCHEMA)
    shutil.copy(old, MARKET)
    shown = rounds()
    assert MARKET.read_bytes() == old.read_bytes()
    sheet(5)
    Path("sales.csv").write_text("dataset,buyer,bought,price\nweek 1,Z,no,4")
    mapp_(*write)
    for query in readers_of(old):
        rows = sql(query, old)
        assert sql(query)[: len(rows)] == rows
    assert rounds()[1 : len(shown)] == shown[1:]
    assert sql("PRAGMA user_version") == [(3,)]
    assert sql(SCHEMA) == schema
    assert sql("PRAGMA integrity_check") == [("ok",)]
    assert sql("PRAGMA foreign_key_check") == []


def test_format_1_gave_every_round_the_markets_range():
    shutil.copy(FORMAT_1, MARKET)
    options = rounds()[3]["options"]
    ends = sql("SELECT low, high FROM market")
    assert [(options["low"], options["high"])] == ends


def test_a_migrated_round_keeps_its_promise_to_the_bidders():
    shutil.copy(FORMAT_2, MARKET)
    sql("UPDATE rounds SET posted_price = 11 WHERE round = 3")
    assert rounds()[2]["least_price"] == 11  # An absent regular's is unknown.
    sql("UPDATE market SET secret = NULL, standing_groups = NULL")
    ((dearest,),) = sql("SELECT max(price) FROM bids WHERE round = 3")
    assert rounds()[2]["least_price"] == dearest < 11


def test_an_answer_recorded_again_after_a_void_migrates_as_one():
    shutil.copy(FORMAT_2, MARKET)
    before = as_json("market", "show", MARKET)["later_revenue"]
    answers = sql("SELECT * FROM sales")
    sql("UPDATE sales SET round = 2")
    for answer in answers:
        sql(f"INSERT INTO sales VALUES {answer}")
    assert as_json("market", "show", MARKET)["later_revenue"] == before > 0


def test_row_numbers_migrate_as_no_names_and_a_view_survives():
    shutil.copy(FORMAT_1, MARKET)
    sql("UPDATE bids SET bidder = position + (position > 2) WHERE round = 3")
    sql("CREATE VIEW mine AS SELECT count(*) FROM bids")
    before = sql("SELECT * FROM mine")
    mapp_("market", "set", MARKET, "--tick", 1)
    assert sql("SELECT round FROM rounds WHERE NOT named") == [(3,)]
    assert sql("SELECT * FROM mine") == before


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


def test_a_file_of_format_2_opens_whole():
    shutil.copy(FORMAT_2, "kept.db")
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


def test_a_file_of_format_3_opens_whole_and_its_schema_is_ours():
    shutil.copy(FORMAT_3, "kept.db")
    for query in "PRAGMA user_version", SCHEMA:
        assert sql(query) == sql(query, "kept.db"), "raise the format"
    shown = as_json("market", "show", "kept.db")
    assert (shown["learn_from_sales"], shown["currency"]) == (True, "$")
    imported, voided, _ = shown["rounds"]
    assert (imported["segment_column"], voided["later_revenue"]) == (
        "kind",
        70,
    )
    sold = as_json("market", "show", "kept.db", "week 3")
    assert (sold["bids"][1]["segment"], sold["bids"][1]["email"]) == (
        "school",
        "shop1@example.com",
    )
    first, second = (posting["posted_prices"] for posting in sold["postings"])
    assert sold["least_prices"] == first != second == sold["posted_prices"]
    assert [(a["buyer"], a["date"]) for a in sold["replaced"]] == [
        ("visitor 0", "2026-03-02")
    ]
    assert shown["later_revenue"] == 70 + 8 * 90
    (new,) = sell(sheet(4), market="kept.db")
    assert new["method"] == "bayes"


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


def test_a_market_and_its_backup_are_for_their_owner_alone():
    mapp_("market", "backup", MARKET, "copy.db")
    for path in MARKET, Path("copy.db"):
        assert path.stat().st_mode & 0o777 == 0o600


def test_a_backup_has_the_rounds_that_are_only_in_a_write_ahead_log():
    with closing(sqlite3.connect(MARKET)) as client:
        client.execute("PRAGMA journal_mode = WAL")
        client.execute("SELECT * FROM market").fetchall()
        sell(sheet(1))
        shutil.copy(MARKET, "careless.db")
        mapp_("market", "backup", MARKET, "copy.db")
    assert rounds("careless.db") == []
    assert rounds("copy.db") == rounds() != []
    assert sql("PRAGMA journal_mode", "copy.db") == [("delete",)]


def test_a_backup_replaces_nothing_and_migrates_nothing():
    shutil.copy(FORMAT_2, MARKET)
    Path("empty.db").touch()
    Path("stale.db-wal").touch()
    mapp_("market", "backup", MARKET, "empty.db")
    assert as_json("market", "show", "empty.db") == as_json(
        "market", "show", MARKET
    )
    before = sheet(1).read_bytes(), sorted(os.listdir())
    for name in MARKET, "empty.db", "1.csv", "market.db-journal", "stale.db":
        refusal("market", "backup", MARKET, name)
    assert (Path("1.csv").read_bytes(), sorted(os.listdir())) == before
    assert MARKET.read_bytes() == FORMAT_2.read_bytes()


def test_a_damaged_market_is_not_backed_up():
    sell(sheet(1))
    ((page,),) = sql("SELECT rootpage FROM sqlite_master WHERE name = 'bids'")
    with MARKET.open("rb+") as file:
        file.seek((page - 1) * sql("PRAGMA page_size")[0][0])
        file.write(bytes(100))
    assert "damaged" in refusal("market", "backup", MARKET, "copy.db")
    assert sorted(os.listdir()) == ["1.csv", "market.db"]


@contextmanager
def reader():
    """Another program, in the middle of reading the market."""
    with closing(sqlite3.connect(MARKET)) as client:
        client.execute("BEGIN")
        client.execute("SELECT * FROM market").fetchall()
        yield client


def test_a_sale_says_that_it_waits_for_a_reader_and_then_goes_on(monkeypatch):
    monkeypatch.setattr(database, "QUIET", 0)
    with reader() as client:
        monkeypatch.setattr(database.time, "sleep", lambda _: client.commit())
        said = mapp_("price", sheet(1), "--market", MARKET).stderr
    assert said.startswith("note: waiting for another program")
    assert len(rounds()) == 1


@pytest.mark.parametrize(
    ("step", "stored"),
    [
        ("mapp.reading.sources.read_table", 0),
        ("mapp.store.rounds.Store.add", 0),
        ("mapp.store.staging._replace", 1),
        ("mapp.cli.printing.print_sale", 1),
    ],
)
def test_an_interrupted_sale_says_whether_it_was_stored(
    step, stored, monkeypatch
):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(step, interrupt)
    command = "price", sheet(1), "--market", MARKET, "--out", "out.csv"
    (said,) = mapp_(*command, status=130).stderr.splitlines()
    assert ("Nothing was stored", "The change was stored")[stored] in said
    assert len(rounds()) == stored


def test_an_interrupt_as_the_commit_succeeds_is_told_truly(monkeypatch):
    def hasty(path, step):
        if isinstance(result := step(), sqlite3.Cursor):
            raise KeyboardInterrupt
        return result

    monkeypatch.setattr(database, "patiently", hasty)
    said = mapp_("price", sheet(1), "--market", MARKET, status=130).stderr
    assert "The change was stored" in said
    assert len(rounds()) == 1


def test_an_error_after_the_commit_says_that_it_was_stored(monkeypatch):
    def fail(*_):
        raise OSError(13, "Permission denied")

    monkeypatch.setattr("mapp.store.staging._replace", fail)
    said = refusal("price", sheet(1), "--market", MARKET, "--out", "out.csv")
    assert "cannot write" in said and "The change was stored" in said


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
        (disk_of(80_000, fatal=True), -signal.SIGXFSZ),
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
    ("old", "prelude", "status"),
    [
        (FORMAT_1, killed_at("CREATE UNIQUE INDEX"), -signal.SIGKILL),
        (FORMAT_2, killed_at("DROP TABLE old_sales"), -signal.SIGKILL),
        (FORMAT_2, disk_of(FORMAT_2.stat().st_size, True), -signal.SIGXFSZ),
    ],
    ids=["before the copy", "with the tables dropped", "inside the commit"],
)
def test_a_kill_cannot_tear_a_migration(old, prelude, status):
    shutil.copy(old, MARKET)
    before = rounds()
    command = "market", "set", MARKET, "--tick", 1
    assert finish(start(*command, prelude=prelude))[0] == status
    assert Path("market.db-journal").exists()
    assert rounds() == before
    assert MARKET.read_bytes() == old.read_bytes()
    mapp_(*command)
    assert rounds() == before


def test_ctrl_c_cancels_a_sale_that_waits_for_a_reader():
    before = MARKET.read_bytes()
    prelude = (
        "import signal, mapp.store.database as d; d.QUIET = 0\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)"
    )
    options = "--market", MARKET, "--out", "out.csv"
    with reader():
        seller = start("price", sheet(1), *options, prelude=prelude)
        assert "waiting" in seller.stderr.readline()
        seller.send_signal(signal.SIGINT)
        status, out, errors = finish(seller)
    assert (status, out) == (130, "")
    assert errors == "interrupted: Nothing was stored in market.db.\n"
    assert MARKET.read_bytes() == before
    assert sorted(os.listdir()) == ["1.csv", "market.db"]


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
    mapp_("market", "backup", MARKET, "backup.db")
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
    [(0, []), (80_000, []), (80_000, ["--out", "out.xlsx"])],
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


@pytest.mark.parametrize("migrated", [False, True])
def test_an_old_markets_export_replaces_an_old_export_but_no_prices(migrated):
    shutil.copy(FORMAT_1, MARKET)
    export = "market", "export", MARKET, "--out"
    mapp_(*export, "all.csv")
    lines = Path("all.csv").read_text().splitlines()
    header, *rows = (line.split(",")[:7] for line in lines)
    write_rows(Path("old.csv"), rows[:24], header)  # as of its third round
    sell(sheet(4 + migrated), "--out", "prices.csv")
    mapp_("price", sheet(9), "--out", "foreign.csv")
    for name in "prices.csv", "foreign.csv":
        assert "overwritten" in refusal(*export, name)
    mapp_(*export, "old.csv")
    assert "week 4" in Path("old.csv").read_text()
