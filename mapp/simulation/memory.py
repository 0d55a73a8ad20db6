"""Refuse a size that cannot fit in memory, before any of it is taken."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from mapp.validation.errors import InputError

# Drawing, pricing and fitting hold several arrays the size of their bids at
# once. The measured peaks were 73 bytes a bidder, and 57 a bid of a history.
BYTES_A_BID = 80
# An experiment's averages, in its chunk and again in the results.
BYTES_AN_AVERAGE = 120
CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)


def machine_bytes() -> float:
    """Return the memory that all of this machine's processes share."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):  # not on Windows
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(Path(name).read_text("ascii")))
    return min(limits)


def process_bytes() -> float:
    """Return what is left of this process's own limit, as `ulimit` sets it."""
    if sys.platform == "win32":
        return float("inf")
    import resource

    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    limits = [resource.getrlimit(kind)[0] for kind in kinds]
    most = min((each for each in limits if each >= 0), default=float("inf"))
    with suppress(OSError):  # only Linux says how much is in use
        pages = int(Path("/proc/self/statm").read_text("ascii").split()[0])
        most -= pages * resource.getpagesize()
    return max(most, 0)


def check_fits(
    count: int, what: str, each: int = BYTES_A_BID, workers: int = 1
) -> None:
    """Refuse ``count`` things of ``each`` bytes, held by every worker."""
    room = min(process_bytes(), machine_bytes() / workers)
    if count * each > room:
        shared = f" for each of {workers} workers" * (workers > 1)
        raise InputError(
            f"{count:,} {what} are too many: they need about "
            f"{count * each // 10**6:,} MB of memory, and there are "
            f"{room / 1e6:,.0f} MB{shared}. At most {int(room // each):,} "
            "would fit"
        )
