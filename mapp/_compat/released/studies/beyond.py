"""The stored results of 1.1.0's default method, which its tutorials show."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from mapp.numerics.arrays import Array

COMMAND = "release 1.1.0"
Stored = dict[str, Any]


def load() -> Stored:
    return dict(json.loads(Path(__file__).with_suffix(".json").read_bytes()))


def ratios(stored: Stored, price: str = "posted") -> dict[str, Array]:
    """Return each method's regret over the floor, for every cell."""
    cells = [c for market in stored["floor"].values() for c in market.values()]
    return {
        method: np.array([c[method][price] / c["floor"][price] for c in cells])
        for method in cells[0]
    }


def over_the_floor(stored: Stored, price: str = "posted") -> dict[str, float]:
    return {m: float(stats.gmean(r)) for m, r in ratios(stored, price).items()}


def consensus_summary(stored: Stored) -> dict[str, dict[str, float]]:
    summary = {}
    for step, cells in stored["consensus"].items():
        ratio, levels, two = np.transpose(cells)
        summary[step] = {
            "ratio": stats.gmean(ratio),
            "levels": levels.mean(),
            "two": two.mean(),
        }
    return summary
