"""Hand chunks to workers, here or on a cluster, and yield each when done."""

import os
import threading
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError, as_completed
from functools import partial
from numbers import Integral
from typing import Any, TypeAlias

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.process_executor import TerminatedWorkerError

from mapp.simulation.chunks import Chunk, run_chunk
from mapp.simulation.plan import Plan
from mapp.simulation.serialisation import pack, unpack
from mapp.validation.errors import InputError, InputWarning

# A warning's text, its kind, and the file and line that it came from.
Said: TypeAlias = tuple[str, type[Warning], str, int]
CONNECT_SECONDS = 10


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and scheduler is not None:
        raise InputError(
            "give jobs or a scheduler, not both: "
            "a cluster has its own number of workers"
        )
    if jobs is not None and not (
        isinstance(jobs, Integral) and (jobs > 0 or jobs == -1)
    ):
        raise InputError(
            f"jobs must be from 1 up, or -1 for one a core; not {jobs!r}"
        )
    if scheduler is not None and not scheduler.strip():
        raise InputError("the scheduler's address is empty")


def processes(jobs: int) -> int:
    return int(cpu_count()) if jobs == -1 else jobs


def work(parcel: bytes, market: int, history: int) -> tuple[Chunk, list[Said]]:
    """Run a chunk in a worker, and keep its warnings for the caller."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        chunk = run_chunk(unpack(parcel), market, history)
    said = ((str(w.message), w.category, w.filename, w.lineno) for w in caught)
    return chunk, list(dict.fromkeys(said))


def relayed(finished: Iterable[Any]) -> Iterator[Chunk]:
    """Yield futures' chunks, and raise their warnings here, once each."""
    heard = set[Said]()
    for future in finished:
        chunk, said = future.result()
        for warning in said:
            if warning not in heard:
                heard.add(warning)
                warnings.warn_explicit(*warning)
        yield chunk


def end_with(parent: int) -> None:
    """Make this worker exit once the run's own process has gone."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=watch, daemon=True).start()


def locally(
    plan: Plan, todo: list[tuple[int, int]], jobs: int
) -> Generator[Chunk, None, None]:
    """Run chunks in new processes, or in this one if ``jobs`` is 1.

    Workers kept from an earlier run would keep the modules that they had
    imported, so each run has its own.
    """
    count = min(processes(jobs), len(todo))
    if count <= 1:
        yield from (run_chunk(plan, *each) for each in todo)
        return
    parcel = pack(plan)
    pool = ProcessPoolExecutor(
        count, initializer=end_with, initargs=(os.getpid(),)
    )
    try:
        futures = [pool.submit(work, parcel, *each) for each in todo]
        yield from relayed(as_completed(futures))
    except TerminatedWorkerError as error:
        raise ChildProcessError(
            "a worker was killed, perhaps for want of memory: try fewer jobs"
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


def on_cluster(
    plan: Plan, todo: list[tuple[int, int]], address: str
) -> Generator[Chunk, None, None]:
    """Run chunks on Dask, which gives a lost worker's to the others."""
    try:
        from distributed import Client, KilledWorker
        from distributed import as_completed as finishing
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: pip install 'mapp-pricing[dask]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}"
        ) from None
    with client:
        # As bytes, which the scheduler passes on and need not understand.
        parcel = pack(plan)
        if not client.nthreads():
            message = f"the scheduler at {address} has no workers yet: waiting"
            warnings.warn(message, InputWarning, stacklevel=2)
        submit = partial(client.submit, work, parcel, pure=False)
        try:
            # Keep no list: a future that is held is rerun if its worker dies.
            done = finishing([submit(*c) for c in todo], loop=client.loop)
            yield from relayed(done)
        except (CancelledError, KilledWorker) as error:
            raise ConnectionError(
                f"the cluster at {address} gave up before the end: {error}"
            ) from None
