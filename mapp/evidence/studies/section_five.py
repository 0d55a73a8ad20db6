"""The stored results of the full study: read them, or make them again."""

import json
import os
import platform
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mapp.evidence.stored_files import Rows, read_rows, results_folder
from mapp.evidence.stored_files import pick as pick
from mapp.evidence.stored_files import where as where
from mapp.evidence.studies.stored import record
from mapp.simulation.files import read_json, write, write_csv
from mapp.simulation.results import Results
from mapp.simulation.workers import processes

STORED = results_folder() / "study"
PARTS = (
    "paper",
    "defaults",
    "bayes",
    "groups",
    "online",
    "authors",
    "curves",
    "dollars",
    "real",
)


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
    from mapp.evidence.studies.section_five_parts import SEED, Study

    study, load_before = Study(jobs, shrink), busy()
    start, cpu = time.monotonic(), time.process_time()
    rows = getattr(study, part)()
    runs = study.log or [{"cpu_seconds": time.process_time() - cpu}]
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
