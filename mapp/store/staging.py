"""Write files whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from mapp.validation.errors import InputError

SQLITE = b"SQLite format 3\0"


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
        with writing(path):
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
        with writing(path):
            path.name.encode(sys.getfilesystemencoding())
            draft.touch(0o600, exist_ok=False)
            draft.write_bytes(content)

    def folder(self, path: Path) -> None:
        """Make a folder, which stays only if its files do."""
        for folder in reversed([path, *path.parents]):
            if not folder.exists():
                with writing(folder):
                    folder.mkdir()
                self.folders.append(folder)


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
def writing(path: Path) -> Iterator[None]:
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
