"""The stored results of the full study: read them, or make them again.

Its parts are smaller than the paper's 1,000 experiments, so that all of them
can be remade in a few minutes. A row says how many experiments it rests on.
"""

import json
import os
import platform
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mapp.evidence import aws3
from mapp.evidence.real_data import data_file
from mapp.evidence.stored_files import Rows, read_rows, results_folder, where
from mapp.evidence.studies.authors import TheirECDF, TheirKDE
from mapp.evidence.studies.stored import record
from mapp.kde import KDE
from mapp.online import OnlineMAPP
from mapp.selling.backtesting import backtest
from mapp.simulation import paper
from mapp.simulation.files import read_json, write, write_csv
from mapp.simulation.results import Results, binned
from mapp.simulation.runner import experiment
from mapp.simulation.workers import processes
from mapp.valuations import MARKETS

STORED = results_folder() / "study"
SEED = 0
BIDDERS = paper.BIDDERS
METHODS = (*paper.METHODS, "pooled")
RUNS = {100: 40, 1000: 16, 10_000: 6, 100_000: 3}  # to each horizon
REAL_FILES = ("snacks.csv", "products.csv", "goods.csv")


def load(part: str, folder: Path = STORED) -> Rows:
    """Return a part's rows. ``"cells"`` is ``"defaults"`` and ``"bayes"``."""
    if part == "cells":
        return load("defaults", folder) + load("bayes", folder)
    return read_rows(folder / f"{part}.csv")


def misses(live: Results, stored: Rows) -> list[float]:
    """Return each new mean's distance from the stored, in standard errors.

    Each new experiment must have a history of its own.
    """
    distances = []
    for new in live.cells:
        (row,) = where(
            stored, market=new.market, bidders=new.bidders, method=new.method
        )
        chance = row["spread"] / np.sqrt(len(new.regrets))
        error = np.hypot(chance, row["standard_error"])
        distances.append(abs(new.mean_regret - row["mean_regret"]) / error)
    return distances


def manifest(folder: Path = STORED) -> dict[str, Any]:
    """Return each part's settings, versions and cost."""
    return read_json(folder / "manifest.json")


@dataclass(frozen=True)
class Runner:
    """Runs experiments. ``shrink`` divides their size, for a quick trial."""

    jobs: int = -1
    shrink: int = 1
    #: The sizes and the cost of each experiment that has been run.
    log: list[dict[str, Any]] = field(default_factory=list)

    def __call__(
        self, markets: Any, methods: Any, experiments: int, **more: Any
    ) -> Results:
        sizes = {"experiments": experiments, "rounds": 1000, "histories": 20}
        for name, size in sizes.items():
            sizes[name] = max(2, more.pop(name, size) // self.shrink)
        more = {"bidders": BIDDERS, **sizes, **more}
        results = experiment(
            markets, methods=methods, seed=SEED, jobs=self.jobs, **more
        )
        sizes["histories"] = int(results.history_of[-1]) + 1
        self.log.append({"settings": sizes, **results.cost})
        return results


def under_paper(run: Runner) -> Rows:
    """Section 5 under `--paper`, with the pooled price beside it."""
    results = run(markets(), METHODS, 200, histories=40, paper=True)
    return with_histograms(results)


def defaults(run: Runner) -> Rows:
    """The same methods, as the book's own classes have them."""
    return with_histograms(run(markets(), METHODS, 100))


def bayes(run: Runner) -> Rows:
    """Our own method, on the same histories as ``defaults``."""
    return with_histograms(run(markets(), "bayes", 40))


def groups(run: Runner) -> Rows:
    """2, 5 and 10 groups, each compared with 2 on the same valuations."""
    methods, size = ("ecdf", "kde", "rde"), {"rounds": 250, "paper": True}
    runs = {
        k: run(markets(), methods, 20, groups=k, **size) for k in (2, 5, 10)
    }
    rows = []
    for k, results in runs.items():
        paired = noted(results), results.cells, runs[2].cells
        for row, cell, two in zip(*paired, strict=True):
            gap = results.difference(cell, two)
            row["change"] = gap["difference"]
            row["change_error"] = gap["standard_error"]
            rows.append({"groups": k} | row)
    return rows


def online(run: Runner) -> Rows:
    """Algorithm 1's average regret at horizons up to 100,000."""
    rows = []
    for most, runs in RUNS.items():
        horizon = max(2, most // run.shrink)
        sellers = {
            "algorithm 1": OnlineMAPP(horizon),
            "all bids": OnlineMAPP(horizon, train_on="all"),
            "kde": KDE(),
        }
        size = {"bidders": (10, 50), "rounds": most, "histories": 2}
        results = run(MARKETS, sellers, runs, **size)
        rows += [
            {
                "market": cell.market,
                "bidders": cell.bidders,
                "method": cell.method,
                "horizon": horizon,
                "careers": len(cell.regrets),
                "mean_regret": cell.mean_regret,
                "standard_error": cell.standard_error,
            }
            for cell in results.cells
        ]
    return rows


def authors(run: Runner) -> Rows:
    """`--paper`, but with a local search for the eCDF's and KDE's peak."""
    methods = {"ecdf": TheirECDF(), "kde": TheirKDE(), "rde": "rde"}
    return noted(run(MARKETS, methods, 8, rounds=250, paper=True))


def curves(run: Runner) -> Rows:
    """What changes if block G is read from its curve, as the others are.

    It is tried as the market, and as the only block of the history.
    """
    if not aws3.available():
        return []
    real, drawn = aws3.market().blocks["G"], aws3.from_curve("G")
    rows, tested = [], aws3.Aws3.of({"G": real})
    for source, bids in ("real", real), ("curve", drawn):
        taught = replace(tested, blocks={"G": real, "history": bids})
        for role, market, methods in (
            ("market", aws3.Aws3.of({"G": bids}), ("ecdf", "kde", "rde")),
            ("history", taught, ("rde", "pooled")),
        ):
            results = run(market, methods, 20, paper=True)
            note = {"note": f"AWS-3, with G's {source} bids as the {role}"}
            rows += [
                {"role": role, "source": source} | row | note
                for row in noted(results)
            ]
    return rows


def dollars(run: Runner) -> Rows:
    """AWS-3 with no rescaling, so that the methods maximise money."""
    if not aws3.available():
        return []
    methods = "ecdf", "myerson", "kde", "rde", "pooled", "bayes"
    return noted(run(aws3.market().in_dollars(), methods, 20))


def backtests(run: Runner) -> Rows:
    """Backtests on the files of laboratory bids."""
    return [
        {"market": path.stem, "bidders": 10, **asdict(score)}
        for path in filter(None, map(data_file, REAL_FILES))
        for score in backtest(path, bidders=10, seed=SEED).methods
    ]


#: Each returns the rows that the book keeps.
PARTS = {
    "paper": under_paper,
    "defaults": defaults,
    "bayes": bayes,
    "groups": groups,
    "online": online,
    "authors": authors,
    "curves": curves,
    "dollars": dollars,
    "real": backtests,
}


def markets() -> list[str]:
    """Leave aws3 out where its stored rows, from real bids, cannot be made."""
    return [*MARKETS, "aws3"] if aws3.available() else [*MARKETS]


def noted(results: Results) -> Rows:
    """Return the cells, each with its size and the source of its values."""
    size = {
        "experiments": len(results.history_of),
        "histories": int(results.history_of[-1]) + 1,
    }
    return [
        row | size | {"note": results.notes[row["market"]]}
        for row in results.rows()
    ]


def with_histograms(results: Results) -> Rows:
    return [
        row | binned(cell.regrets)
        for row, cell in zip(noted(results), results.cells, strict=True)
    ]


def rounded(cell: object) -> object:
    return float(f"{cell:.6g}") if isinstance(cell, float) else cell


def store(part: str, rows: Rows, folder: Path) -> list[str]:
    """Write a part's rows, and return the markets that kept their old ones.

    Without the real bids those markets cannot be run, but must not be lost.
    """
    path, fresh = folder / f"{part}.csv", {row["market"] for row in rows}
    old = load(part, folder) if path.exists() else []
    kept = [row for row in old if row["market"] not in fresh]
    short = [{key: rounded(row[key]) for key in row} for row in rows]
    if rows:
        write_csv(path, short + kept)
    return sorted({row["market"] for row in kept})


def remake(part: str, folder: Path, jobs: int = -1, shrink: int = 1) -> None:
    """Run one part and store it, with its seed, sizes, versions and cost."""
    runner, load_before = Runner(jobs, shrink), busy()
    start, cpu = time.monotonic(), time.process_time()
    rows = PARTS[part](runner)
    runs = runner.log or [{"cpu_seconds": time.process_time() - cpu}]
    peaks = [run.get("peak_worker_megabytes") or 0 for run in runs]
    made = record(
        SEED,
        settings=runs[-1].get("settings"),
        shrink=shrink,
        cpu_seconds=round(sum(run["cpu_seconds"] for run in runs), 1),
        peak_worker_megabytes=max(peaks),
        wall_seconds=round(time.monotonic() - start),
        jobs=processes(jobs),
        machine=f"{platform.machine()}, {os.cpu_count()} cores",
        load_before_and_after=[load_before, busy()],
    )
    folder.mkdir(parents=True, exist_ok=True)
    if kept := store(part, rows, folder):
        made["not_rerun"] = kept
        print(f"{part}: no real bids, so kept", *kept, file=sys.stderr)
    if rows:
        text = json.dumps(manifest(folder) | {part: made}, indent=1)
        write(folder / "manifest.json", text + "\n")


def busy() -> float | None:
    """Return how many processes wanted a core over the last five minutes."""
    return round(os.getloadavg()[1], 1) if hasattr(os, "getloadavg") else None


def main(parts: Sequence[str]) -> int:
    """Remake the named parts, or all of them."""
    for part in parts or PARTS:
        print(f"study/{part}.csv", file=sys.stderr, flush=True)
        remake(part, STORED)
    return 0
