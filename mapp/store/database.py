"""One transaction on a market file, and what to say when SQLite fails."""

import os
import re
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any

from mapp.store.schema import FORMAT, insertion, lay_out
from mapp.store.staging import (
    SQLITE,
    check_folder,
    draft_for,
    name_anew,
)
from mapp.validation.errors import InputError

PATIENCE = 600  # seconds to wait for another seller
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


def create(path: Path, market: Mapping[str, Any]) -> None:
    """Make a market file. It appears whole, and replaces nothing."""
    check_folder(path)
    taken = InputError(
        f"{path} already exists, and is left as it is. Choose another name."
    )
    if os.path.lexists(path):
        raise taken
    if (journal := journal_of(path)).exists():
        raise InputError(
            f"{journal} belongs to an earlier market of this name, and would "
            "damage a new one. Choose another name, or move it away."
        )
    draft = draft_for(path)
    try:
        with explained(path), closing(sqlite3.connect(draft)) as connection:
            connection.execute("BEGIN")
            lay_out(connection)
            row = insertion("market", list(market))
            connection.execute(row, list(market.values()))
            connection.commit()
        name_anew(draft, path)
    except FileExistsError:
        raise taken from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def transaction(
    path: Path, write: bool
) -> Iterator[tuple[sqlite3.Connection, int]]:
    """Yield a connection and the file's format. Commit if all goes well."""
    with _TURN, explained(path, write):
        check_header(path)
        check_journal(path)
        where = address(path.resolve())
        with closing(
            sqlite3.connect(where, 0.5, isolation_level=None, uri=True)
        ) as connection:
            version = begin(connection, write)
            # A newer mapp may have upgraded the file while we waited for it.
            check_format(path, version)
            yield connection, version
            commit(path, connection)


def address(path: PurePath) -> str:
    """A URI for an existing file. SQLite wants a share's host in the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=rw"


def begin(connection: sqlite3.Connection, write: bool) -> int:
    """Wait for a turn, start a transaction, and return the format version."""
    run, deadline = connection.execute, time.monotonic() + PATIENCE
    while True:  # Short waits, since Ctrl-C cannot interrupt SQLite's.
        try:
            run("PRAGMA trusted_schema = OFF")
            run("PRAGMA synchronous = EXTRA")
            run("PRAGMA fullfsync = ON")
            run("BEGIN IMMEDIATE" if write else "BEGIN")
            (version,) = run("PRAGMA user_version").fetchone()
        except sqlite3.OperationalError as error:
            busy = code_of(error) & 0xFF == sqlite3.SQLITE_BUSY
            if not busy or time.monotonic() > deadline:
                raise
            connection.rollback()
        else:
            run(f"PRAGMA busy_timeout = {1000 * PATIENCE:.0f}")
            return int(version)


def commit(path: Path, connection: sqlite3.Connection) -> None:
    """Commit. SQLite can report a failure after the change has been made."""
    try:
        connection.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        if code_of(error) in UNDONE or not connection.total_changes:
            raise
        outcome = "may or may not have been stored"
        if code_of(error) == sqlite3.SQLITE_IOERR_DIR_FSYNC:
            outcome = "was stored, but may not outlast a power cut"
        raise InputError(
            f"{path}: {error}. The change {outcome}. Check the disk, then run "
            "the same command again: nothing is ever stored twice."
        ) from None


def check_header(path: Path) -> None:
    """Refuse a stranger's file before SQLite, which may repair it, sees it."""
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


def journal_of(path: Path) -> Path:
    """SQLite keeps a journal beside the file, and not beside a link to it."""
    return Path(f"{path.resolve() if path.is_symlink() else path}-journal")


def check_journal(path: Path) -> None:
    """Refuse to play a crash's journal into a copy that was restored since.

    SQLite would. But a journal holds the header that its file had, whose
    count of changes the interrupted commit can have raised by one at most.
    """
    journal = journal_of(path)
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
        f"with {journal_of(path).name} if that lies beside it. Then copy the "
        "backup into its place."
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
