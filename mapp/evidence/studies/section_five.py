"""The stored results of the full study: read them, or make them again."""

import csv
import json
import os
import platform
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from joblib import effective_n_jobs

from mapp.evidence.studies.stored import results_folder
from mapp.numerics.arrays import Array
from mapp.simulation.files import read_json, versions, write, write_csv
from mapp.simulation.results import Results

Rows: TypeAlias = list[dict[str, Any]]
STORED = results_folder() / "study"
PARTS = ("paper", "bayes", "groups", "online", "authors", "dollars", "real")


def parsed(text: str) -> Any:
    try:
        return json.loads(text or "null")
    except ValueError:
        return text


def load(part: str, folder: Path = STORED) -> Rows:
    """Return a part's rows. ``"cells"`` is ``"paper"`` and ``"bayes"``."""
    if part == "cells":
        return load("paper", folder) + load("bayes", folder)
    with (folder / f"{part}.csv").open(encoding="utf-8", newline="") as file:
        return [
            {column: parsed(text) for column, text in row.items()}
            for row in csv.DictReader(file)
        ]


def where(rows: Rows, **wanted: Any) -> Rows:
    """Return the rows that have these values. A list gives alternatives."""
    allowed = {k: v if isinstance(v, list) else [v] for k, v in wanted.items()}
    found = [r for r in rows if all(r[k] in allowed[k] for k in allowed)]
    if not found:
        raise LookupError(f"no stored row has {wanted}")
    return found


def pick(rows: Rows, column: str = "mean_regret", **wanted: Any) -> Array:
    """Return one column of those rows, by market and then by bidders."""
    return np.array([row[column] for row in where(rows, **wanted)])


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


def store(part: str, rows: Rows, folder: Path) -> list[str]:
    """Write a part's rows, and return the markets that kept their old ones.

    Without the real bids those markets cannot be run, but must not be lost.
    """
    path, fresh = folder / f"{part}.csv", {row["market"] for row in rows}
    old = load(part, folder) if path.exists() else []
    kept = [row for row in old if row["market"] not in fresh]
    short = [
        {
            column: float(f"{value:.6g}")
            if isinstance(value, float)
            else value
            for column, value in row.items()
        }
        for row in rows
    ]
    if rows:
        write_csv(path, short + kept)
    return sorted({row["market"] for row in kept})


def remake(
    part: str, folder: Path, scratch: Path, jobs: int = -1, shrink: int = 1
) -> None:
    """Run one part and store it. The long ones resume from ``scratch``."""
    from mapp.evidence.studies.section_five_parts import Study

    scratch /= part
    resumed = len(list(scratch.glob("chunks/*.json")))
    start, load_before = time.monotonic(), busy()
    rows = getattr(Study(scratch, jobs, shrink), part)()
    record = {
        "versions": versions(),
        **read_json(scratch / "manifest.json"),
        "shrink": shrink,
        "wall_seconds": round(time.monotonic() - start),
        "resumed_chunks": resumed,
        "jobs": effective_n_jobs(jobs),
        "machine": f"{platform.machine()}, {os.cpu_count()} cores",
        "load_before_and_after": [load_before, busy()],
    }
    folder.mkdir(parents=True, exist_ok=True)
    if kept := store(part, rows, folder):
        record["not_rerun"] = kept
        print(f"{part}: no real bids, so kept", *kept, file=sys.stderr)
    if rows:
        text = json.dumps(manifest(folder) | {part: record}, indent=1)
        write(folder / "manifest.json", text + "\n")
    # Or the next run would only reuse these chunks, whatever had changed.
    shutil.rmtree(scratch, ignore_errors=True)


def busy() -> float | None:
    """Return how many processes wanted a core over the last five minutes."""
    return round(os.getloadavg()[1], 1) if hasattr(os, "getloadavg") else None


def main(parts: Sequence[str]) -> int:
    """Remake the named parts, or all of them."""
    for part in parts or PARTS:
        remake(part, STORED, Path("_build", "study"))
    return 0
