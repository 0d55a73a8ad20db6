"""What does a round cost in a market for returning buyers?"""

import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import mapp
from benchmarks.measure import Row, cpu_seconds

MEDIANS = (3000, 900, 300)  # of three kinds of buyer


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", mapp.InputWarning)
        yield Path(folder)


def values(weeks: range, buyers: int) -> dict[str, list[Any]]:
    """Return a vendor's log-normal values, to the unit, as columns."""
    rng = np.random.default_rng([weeks.start, buyers])
    levels = [np.random.default_rng(week).normal(0, 0.4) for week in weeks]
    medians = np.resize(MEDIANS, buyers)
    amounts = medians * rng.lognormal(np.c_[levels], 0.7, (len(weeks), buyers))
    return {
        "dataset": [f"week {week}" for week in weeks for _ in range(buyers)],
        "bidder": [f"buyer {i}" for i in range(buyers)] * len(weeks),
        "bid": amounts.round().ravel().tolist(),
    }


def week(path: Path, bids: Any) -> Callable[[], object]:
    """Return a job that prices the bids on a new copy of the market."""

    def job() -> None:
        copy = shutil.copy(path, path.with_name("copy.db"))
        mapp.MarketFile(copy).price(bids)

    return job


def regulars() -> Iterator[Row]:
    for count in 120, 1000, 3000:
        with scratch() as folder:
            jobs = []
            for returning in True, False:
                path = folder / f"{returning}.db"
                market = mapp.MarketFile.init(path, returning=returning)
                market.import_history(values(range(30), count))
                jobs.append(week(path, values(range(30, 31), count)))
            seconds, plain = cpu_seconds(*jobs, repeats=2)
        detail = f"{seconds:.2f} s and {plain:.2f} s of CPU"
        yield Row(f"{count:,} regulars", seconds / plain, "×", detail, most=12)
