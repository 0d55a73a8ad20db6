"""How a study's results are kept."""

import json
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mapp.evidence.stored_files import book_file, results_folder
from mapp.simulation.files import read_json, versions, write

__all__ = ["book_file", "read_results", "record", "results_folder"]

RUNS = "runs"  # the key under which a file says how each part was made


def read_results(name: str) -> dict[str, Any]:
    """Return a stored file's results, by part."""
    stored = dict(json.loads((results_folder() / name).read_bytes()))
    stored.pop(RUNS, None)
    return stored


def record(seed: int, **more: Any) -> dict[str, Any]:
    """Say what it takes to make a run again."""
    return {"seed": seed, "versions": versions(), **more}


def remake_part(
    path: Path, parts: Mapping[str, Callable[[], Any]], part: str, seed: int
) -> None:
    """Run one part, and store it with the file's other current parts."""
    start = time.process_time()
    text = json.dumps(parts[part](), default=lambda array: array.tolist())
    made = record(seed, cpu_seconds=round(time.process_time() - start, 1))
    short = json.loads(text, parse_float=lambda x: float(f"{float(x):.4g}"))
    old = read_json(path)
    results = old | {part: short}
    runs = old.get(RUNS, {}) | {part: made}
    stored = {name: results[name] for name in parts if name in results}
    stored[RUNS] = {name: runs[name] for name in parts if name in runs}
    write(path, json.dumps(stored, indent=1) + "\n")
