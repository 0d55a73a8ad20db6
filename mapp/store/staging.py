"""Write files whole or not at all, and never over an input."""

import csv
import html
import os
import re
import secrets
import shutil
import sys
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from mapp.validation.errors import InputError

SQLITE = b"SQLite format 3\0"
# Control characters, line separators and the overrides of text direction.
_CONTROLS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
)


def plain(text: str) -> str:
    """Spell out the characters that a terminal would obey and not show."""
    return _CONTROLS.sub(
        lambda match: match[0].encode("unicode_escape").decode(), text
    )


def check_output(
    path: Path,
    suffixes: Collection[str],
    inputs: Iterable[Path | None],
    ours: Collection[str] = (),
) -> None:
    """Refuse a path that cannot, or must not, be written.

    An earlier output is replaced, if any further columns in it are `ours`.
    """
    for source in inputs:
        if source is not None and same_file(path, source):
            raise InputError(
                f"{path} is an input, and would be overwritten. "
                "Choose another name for the output."
            )
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name must end in {' or '.join(suffixes)}."
        )
    check_folder(path)
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} exists and is not a file. Name a file.")
    if not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another name.")
    if is_database(path):
        raise InputError(
            f"{path} is a market file or another database, and would be "
            "overwritten. Choose another name for the output."
        )
    if holds_other_data(path, ours):
        raise InputError(
            f"{path} may hold bids or other data of yours, and would be "
            "overwritten. Choose another name for the output, or delete the "
            "file first."
        )


def holds_other_data(path: Path, ours: Collection[str]) -> bool:
    """Whether a file is a sheet with figures, and not one as mapp writes it.

    No attempt is made to read bids: a sheet with a fault is still a sheet.
    """
    from mapp.selling.outputs.sheets import HEADER, SUFFIXES

    if path.suffix.lower() not in SUFFIXES:
        return False
    with path.open("rb") as file:
        start = file.read(2**16)
    if start.startswith(b"PK"):
        headings = workbook_headings(path)
    else:
        lines = start.decode(errors="replace").lstrip("\ufeff").splitlines()
        if len(lines) < 2 or not re.search(r"\d", "".join(lines)):
            return False
        headings = next(csv.reader(lines[:1]))
    first, further = tuple(headings[: len(HEADER)]), headings[len(HEADER) :]
    return first != HEADER or any(name not in ours for name in further)


def workbook_headings(path: Path) -> list[str]:
    """The first row of a workbook of one sheet, if mapp wrote it."""
    try:
        with zipfile.ZipFile(path) as book:
            parts = book.namelist()
            (sheet,) = (p for p in parts if re.match(r"xl/works.*xml$", p))
            starts = {
                part: book.open(part).read(2**16).decode(errors="replace")
                for part in {sheet, "xl/sharedStrings.xml"} & set(parts)
            }
    except Exception:  # Whatever is wrong with it, it is not ours.
        return []
    row = starts.pop(sheet).partition("</row>")[0]
    texts = re.findall(r"<t\b[^>]*>([^<]*)", row + "".join(starts.values()))
    return list(map(html.unescape, texts[: row.count("</c>")]))


def is_database(path: Path) -> bool:
    if not path.is_file():  # Reading a pipe would use it up.
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE)) == SQLITE


def check_folder(path: Path) -> None:
    if not Path(os.path.realpath(path)).parent.is_dir():
        raise InputError(
            f"{path}: there is no folder {path.parent}. Create it first."
        )


def same_file(output: Path, source: Path) -> bool:
    """Whether two names, through any links, lead to one file."""
    try:
        if str(source) == "-":  # as in `mapp price - < bids.csv`
            return os.path.samestat(output.stat(), os.fstat(0))
        return output.samefile(source)
    except OSError:
        return False


def draft_for(path: Path) -> Path:
    """A name for a file that is not ready yet, on the same disk as `path`."""
    return path.with_name(f".mapp-{secrets.token_hex(6)}.part")


def sync_folder(path: Path) -> None:
    """Make a new name outlast a power cut, where the system can."""
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def name_anew(draft: Path, path: Path, sync: bool = True) -> None:
    """Give a draft a name, or raise FileExistsError if that is taken."""
    try:
        os.link(draft, path)
    except OSError:  # Perhaps a disk without links.
        path.touch(exist_ok=False)
        draft.replace(path)
    if sync:
        sync_folder(path)


def take_after(target: Path, draft: Path) -> bool:
    """Give a draft a file's permissions, owner and group, if we may."""
    old, new = target.stat(), draft.stat()
    if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        try:
            os.chown(draft, old.st_uid, old.st_gid)
        except OSError:
            return False
    shutil.copystat(target, draft)  # with any access control list
    return True


Writer = Callable[[Path], None]


class Stage:
    """Drafts of files, each with the step that will give it its name."""

    def __init__(self) -> None:
        self.drafts: list[tuple[Path, Path, Callable[[Path, Path], None]]] = []
        self.folders: list[Path] = []

    def __call__(self, path: Path, write: Writer) -> None:
        """Draft a file that may replace an earlier one."""
        target = Path(os.path.realpath(path))
        draft, replaces = draft_for(target), target.exists()
        self.drafts.append((draft, target, _replace))
        with _writing(path):
            draft.touch(0o600 if replaces else 0o666, exist_ok=False)
            if replaces and not take_after(target, draft):
                self.drafts[-1] = draft, target, _refill
            write(draft)
            with draft.open("rb+") as file:
                os.fsync(file.fileno())

    def new(self, path: Path, content: bytes) -> None:
        """Draft a private file that replaces none, and can be made again."""
        draft = draft_for(path)
        self.drafts.append((draft, path, partial(name_anew, sync=False)))
        with _writing(path):
            path.name.encode(sys.getfilesystemencoding())
            draft.touch(0o600, exist_ok=False)
            draft.write_bytes(content)

    def folder(self, path: Path) -> None:
        """Make a folder, which stays only if its files do."""
        check_is_folder(path)
        for folder in reversed([path, *path.parents]):
            if not folder.exists():
                with _writing(folder):
                    folder.mkdir()
                self.folders.append(folder)


def check_is_folder(path: Path) -> None:
    if os.path.lexists(path) and not path.is_dir():
        raise InputError(f"{path} exists and is not a folder. Name a folder.")


def _replace(draft: Path, target: Path) -> None:
    draft.replace(target)
    sync_folder(target)


def _refill(draft: Path, target: Path) -> None:
    """Write into another user's file, since a new one could not be hers."""
    with draft.open("rb") as new, target.open("rb+") as file:
        shutil.copyfileobj(new, file)
        file.truncate()
        os.fsync(file.fileno())


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeEncodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {cause}.") from None


@contextmanager
def staged() -> Iterator[Stage]:
    """Write drafts, which take their real names only if the block succeeds.

    So a sale can write its outputs before its round is stored, and show
    them only after.
    """
    stage = Stage()
    try:
        yield stage
        for draft, target, finish in stage.drafts:
            try:
                finish(draft, target)
            except OSError as error:
                raise InputError(
                    f"cannot write {target}: {error.strerror}. If another "
                    "program has it open, close it and run this again."
                ) from None
    finally:
        for draft, _, _ in stage.drafts:
            with suppress(OSError):
                draft.unlink()
        for folder in reversed(stage.folders):
            with suppress(OSError):  # Only an empty folder goes.
                folder.rmdir()
