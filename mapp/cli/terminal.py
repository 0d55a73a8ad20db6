"""Standard output and standard error, whatever state they are in."""

import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from mapp.validation.text import plain as plain


def say(text: str = "", style: str = "") -> None:
    """Print a line. Nothing in it is markup."""
    from rich.console import Console
    from rich.text import Text

    Console().print(Text(plain(text), style), soft_wrap=True)


def tell(kind: str, message: object) -> None:
    """Print a warning on one line, or an error, to standard error."""
    # Messages quote users' files, so they must not pass through Rich.
    lines = [plain(line) for line in str(message).split("\n")]
    separator = " " if kind == "warning" else "\n"
    try:
        print(f"{kind}: {separator.join(lines)}", file=sys.stderr, flush=True)
    except OSError:  # Nobody is listening, which must not stop a sale.
        discard(2)


class Notes(logging.Handler):
    """Prints what the package logs, such as that it is waiting for a file."""

    def emit(self, record: logging.LogRecord) -> None:
        tell("note", record.getMessage())


@contextmanager
def remembering() -> Iterator[list[str]]:
    """List the warnings as they are shown."""
    shown: list[str] = []
    show = warnings.showwarning

    def remember(message: Any, *rest: Any, **more: Any) -> None:
        shown.append(str(message))
        show(message, *rest, **more)

    warnings.showwarning = remember
    try:
        yield shown
    finally:
        warnings.showwarning = show


def discard(descriptor: int) -> None:
    """Send a stream to nowhere, with whatever it has failed to write."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)


def mend_streams() -> None:
    """Open whichever of the three streams was closed, as by `2>&-`.

    Otherwise `print` sends warnings to standard output, and the next file
    that is opened takes the stream's number.
    """
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            discard(descriptor)
            with suppress(OSError):
                os.set_inheritable(descriptor, True)
            mode = "w" if descriptor else "r"
            setattr(sys, name, os.fdopen(descriptor, mode, closefd=False))
    # A name that the terminal cannot encode must not lose a finished sale.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
