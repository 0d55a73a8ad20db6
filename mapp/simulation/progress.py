"""Tell the user how far a run has got, on standard error."""

import sys
import time
from collections.abc import Generator, Iterable
from datetime import timedelta
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress

T = TypeVar("T")
QUIET_SECONDS = 10  # between the lines of a log


def status(done: int, total: int, fresh: int, seconds: float) -> str:
    """Say what is left, at the pace of the ``fresh`` chunks of this run."""
    text = f"{done} of {total} chunks done"
    if done == total:
        return f"{text}, in {timedelta(seconds=round(seconds))}"
    if not fresh:
        return text
    left = timedelta(seconds=round(seconds / fresh * (total - done)))
    return f"{text}, about {left} left"


def track(
    chunks: Iterable[T], resumed: int, total: int
) -> Generator[T, None, None]:
    """Yield the chunks, with a bar in a terminal and lines in a log."""
    console = Console(stderr=True)
    if resumed:
        print(f"resuming: {status(resumed, total, 0, 0)}", file=sys.stderr)
    logged = not (console.is_terminal or console.is_jupyter)
    bar = Progress(
        BarColumn(),
        "{task.description}",
        console=console,
        disable=logged,
        redirect_stdout=False,
    )
    start, last = time.monotonic(), -float("inf")
    with bar:
        text = status(resumed, total, 0, 0)
        task = bar.add_task(text, total=total, completed=resumed)
        for fresh, chunk in enumerate(chunks, 1):
            yield chunk
            done, now = resumed + fresh, time.monotonic()
            text = status(done, total, fresh, now - start)
            bar.update(task, completed=done, description=text)
            if logged and (done == total or now - last > QUIET_SECONDS):
                print(text, file=sys.stderr, flush=True)
                last = now
