"""One transaction on a market file, and what to say when SQLite fails."""

import logging
import os
import re
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePath
from typing import Any, TypeVar

from mapp.store.schema import FORMAT, STATEMENTS, insertion
from mapp.store.staging import (
    SQLITE,
    check_folder,
    draft_for,
    name_anew,
    sync_folder,
    writing,
)
from mapp.validation.errors import InputError

T = TypeVar("T")
PATIENCE = 600  # seconds to wait for another program
QUIET = 1  # seconds to wait before saying so
JOURNAL = bytes.fromhex("d9d505f920a163d7")  # how a live journal starts
# Closing a file frees all of a process's locks on it. So no thread may read
# a market's header while another is in a transaction.
_TURN = threading.RLock()
# A commit that fails in these ways has not reached its point of no return.
UNDONE = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR_WRITE,
    sqlite3.SQLITE_IOERR_FSYNC,
}
# The files to which the running command has committed a change.
_STORED: ContextVar[list[Path] | None] = ContextVar("stored", default=None)


def create(path: Path, market: Mapping[str, Any]) -> None:
    """Make a market file."""
    with new_file(path) as connection, explained(path):
        connection.execute("BEGIN")
        for statement in STATEMENTS:
            connection.execute(statement)
        row = insertion("market", list(market))
        connection.execute(row, list(market.values()))
        connection.commit()


def back_up(path: Path, copy: Path) -> None:
    """Copy a market as its last committed change left it, in its format."""
    if os.path.realpath(copy) in map(os.path.realpath, companions(path)):
        raise InputError(
            f"{copy} is a name that SQLite needs for its work on {path}. "
            "Choose another name."
        )
    with new_file(copy) as target, transaction(path, False) as (source, _):
        (verdict,) = source.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise damaged(path, " ".join(verdict.split()))
        with explained(copy):
            source.backup(target)
            target.execute("PRAGMA journal_mode = DELETE")  # all in one file


@contextmanager
def new_file(path: Path) -> Iterator[sqlite3.Connection]:
    """Yield a database that only its owner may read, to be named `path`.

    It appears whole if the block succeeds, and replaces only an empty file.
    """
    check_folder(path)
    taken = InputError(
        f"{path} already exists, and is left as it is. Choose another name."
    )
    empty = path.is_file() and not (path.is_symlink() or path.stat().st_size)
    if os.path.lexists(path) and not empty:
        raise taken
    for left in filter(Path.exists, companions(path)):
        raise InputError(
            f"{left} belongs to an earlier market of this name, and would "
            "damage a new one. Choose another name, or move it away."
        )
    draft = draft_for(path)
    try:
        with writing(path):
            draft.touch(0o600, exist_ok=False)
        with closing(sqlite3.connect(draft)) as connection:
            yield connection
        if empty and not path.stat().st_size:
            draft.replace(path)
            sync_folder(path)
        else:
            name_anew(draft, path)
    except FileExistsError:
        raise taken from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def telling_outcome(path: Path) -> Iterator[None]:
    """Note on a failure whether the block had stored its change by then.

    An interruption always gets a note. An error gets one if it came after
    the commit, since an error is otherwise taken to have stored nothing.
    """
    if _STORED.get() is not None:  # The caller will tell.
        yield
        return
    stored: list[Path] = []
    token = _STORED.set(stored)
    try:
        yield
    except BaseException as error:
        if stored:
            error.add_note(
                f"The change was stored in {path}. Run the same command again "
                "to see its result: nothing is ever stored twice."
            )
        elif isinstance(error, KeyboardInterrupt):
            error.add_note(f"Nothing was stored in {path}.")
        raise
    finally:
        _STORED.reset(token)


@contextmanager
def transaction(
    path: Path, write: bool
) -> Iterator[tuple[sqlite3.Connection, int]]:
    """Yield a connection and the file's format. Commit if all goes well."""
    with _TURN, explained(path, write):
        check_header(path)
        check_journal(path)
        where = address(path.resolve())
        # SQLite itself never waits, since Ctrl-C could not interrupt it.
        with closing(
            sqlite3.connect(where, 0, isolation_level=None, uri=True)
        ) as connection:
            version = patiently(path, lambda: begin(connection, write))
            # A newer mapp may have upgraded the file while we waited for it.
            check_format(path, version)
            if not write:
                yield connection, version
                return
            with telling_outcome(path):
                yield connection, version
                commit(path, connection)


def address(path: PurePath) -> str:
    """A URI for an existing file. SQLite wants a share's host in the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=rw"


def patiently(path: Path, step: Callable[[], T]) -> T:
    """Repeat a step while another program holds the file, and say so."""
    start, said = time.monotonic(), False
    while True:
        try:
            return step()
        except sqlite3.OperationalError as error:
            waited = time.monotonic() - start
            busy = code_of(error) & 0xFF == sqlite3.SQLITE_BUSY
            if not busy or waited > PATIENCE:
                raise
        if waited >= QUIET and not said:
            said = True
            logging.getLogger("mapp").warning(
                "waiting for another program to finish with %s. Nothing has "
                "been stored yet, and Ctrl-C cancels.",
                path,
            )
        time.sleep(min(0.005 + waited / 10, 0.1))


def begin(connection: sqlite3.Connection, write: bool) -> int:
    """Start a transaction, and return the format version."""
    run = connection.execute
    connection.rollback()  # an earlier try
    run("PRAGMA trusted_schema = OFF")
    run("PRAGMA synchronous = EXTRA")
    run("PRAGMA fullfsync = ON")
    run("BEGIN IMMEDIATE" if write else "BEGIN")
    return int(run("PRAGMA user_version").fetchone()[0])


def commit(path: Path, connection: sqlite3.Connection) -> None:
    """Commit. SQLite can report a failure after the change has been made."""
    if not connection.total_changes:  # Then no reader need be waited for.
        return
    stored = _STORED.get()
    assert stored is not None, "a change is made under `telling_outcome`"
    try:
        patiently(path, lambda: connection.execute("COMMIT"))
        stored.append(path)
    except KeyboardInterrupt:  # It may have come as the commit succeeded.
        stored += [path] * (not connection.in_transaction)
        raise
    except sqlite3.DatabaseError as error:
        if code_of(error) in UNDONE:
            raise
        outcome = "may or may not have been stored"
        if code_of(error) == sqlite3.SQLITE_IOERR_DIR_FSYNC:
            outcome = "was stored, but may not outlast a power cut"
        raise InputError(
            f"{path}: {error}. The change {outcome}. Check the disk, then run "
            "the same command again: nothing is ever stored twice."
        ) from None


def check_header(path: Path) -> None:
    """Refuse any other file before SQLite, which may repair it, sees it."""
    remedy = f"`mapp market init {path}` starts a market."
    if not path.exists():
        raise InputError(f"{path}: there is no such market file. {remedy}")
    header = header_of(path)
    if not header.startswith(SQLITE) or header[68:72] != b"MAPP":
        raise InputError(
            f"{path} is not a market file, and is left as it is. A table of "
            "earlier bids goes with --history; `mapp market init` with a new "
            "name starts a market."
        )
    check_format(path, int.from_bytes(header[60:64]))


def header_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with _TURN, path.open("rb") as file:
        return file.read(100)


def check_format(path: Path, version: int) -> None:
    if version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, which is newer than the "
            f"version {FORMAT} that this mapp reads. It is left as it is: "
            "upgrade mapp to use it."
        )
    if version < 1:
        raise damaged(path, "it has no format version")


def companions(path: Path) -> list[Path]:
    """The journal, and the two files of a write-ahead log, if it has one.

    SQLite keeps them beside the file, and not beside a link to it.
    """
    real = os.path.realpath(path) if path.is_symlink() else path
    return [Path(f"{real}-{end}") for end in ("journal", "wal", "shm")]


def check_journal(path: Path) -> None:
    """Refuse to play a crash's journal into a copy that was restored since.

    SQLite would. But a journal holds the header that its file had, whose
    count of changes the interrupted commit can have raised by one at most.
    """
    journal = companions(path)[0]
    try:
        saved = journal.read_bytes()
        if not saved.startswith(JOURNAL):
            return
        header = header_of(path)
        first = saved.find(b"\0\0\0\1" + SQLITE)  # the page's number, and it
        if first < 0:  # The header was not yet touched, nor its page count.
            fits = header[28:32] == saved[16:20]
        else:
            before = int.from_bytes(saved[first + 28 : first + 32])
            fits = int.from_bytes(header[24:28]) - before in (0, 1)
        # If the journal has changed, another seller is at work on it.
        if fits or journal.read_bytes() != saved:
            return
    except FileNotFoundError:
        return
    raise InputError(
        f"{journal} was left by a crash in another copy of {path}, and would "
        "damage this one. Both are left as they are. If you have just "
        "restored this copy, move the journal away, and run this again."
    )


def damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"{path} is damaged ({cause}), and is left as it is. To restore a "
        f"backup, first move {path.resolve()} to another folder, together "
        "with any -journal, -wal or -shm file that lies beside it. Then copy "
        "the backup into its place."
    )


def code_of(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0)


@contextmanager
def explained(path: Path, write: bool = True) -> Iterator[None]:
    """Turn SQLite's errors into ones that a seller can act on."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        match code_of(error) & 0xFF:
            case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
                raise damaged(path, error) from None
            case _ if re.search("no such (table|column)|decode", str(error)):
                raise damaged(path, error) from None
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                remedy = "Another program is using it: try again later."
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                remedy = "Is the disk full, or failing? See to it, and retry."
            case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN:
                remedy = "Check that you may write to it and to its folder."
            case _:
                remedy = (
                    "The file itself may be sound: see that it is on a local "
                    "disk, and that only mapp has written to it."
                )
        lost = " Nothing was stored." * write
        raise InputError(f"{path}: {error}.{lost} {remedy}") from None
