"""The folder that a run writes to, and that a killed run resumes from."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mapp.simulation import manifest
from mapp.simulation.chunks import Chunk
from mapp.simulation.files import read_json, versions, write, write_csv
from mapp.simulation.plan import Plan
from mapp.simulation.results import Results
from mapp.validation.errors import InputError
from mapp.validation.paths import expanded

OUTPUTS = (
    "cells.csv",
    "experiments.csv",
    "differences.csv",
    "cumulative.csv",
    "blocks.csv",
    "table.tex",
    "figures",
)
ARRAYS = ("averages", "cumulative")  # of a chunk


class Folder:
    """Holds one plan's manifest, finished chunks, tables and figures."""

    def __init__(self, path: str | os.PathLike[str], plan: Plan) -> None:
        self.path, self.plan = expanded(path), plan
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file, and not a folder")
        self.settings = manifest.settings(plan)
        text = json.dumps(self.settings, sort_keys=True)
        self.stamp = hashlib.sha256(text.encode()).hexdigest()
        self.check()
        self.finished = list(self.read_chunks())
        (self.path / "chunks").mkdir(parents=True, exist_ok=True)
        if not (self.path / "manifest.json").exists():
            self.write_manifest(finished=False)

    def check(self) -> None:
        """Refuse to mix two runs, or to write over somebody's files."""
        old = read_json(self.path / "manifest.json").get("settings")
        if not isinstance(old, dict) or "mapp" not in old:
            for name in "manifest.json", *OUTPUTS:
                if (self.path / name).exists():
                    raise InputError(
                        f"{self.path / name} is not from a run that can be "
                        "resumed: move it, or choose another folder"
                    )
        elif old != self.settings:
            raise InputError(
                f"{self.path} holds a run with other settings "
                f"({manifest.difference(old, self.settings)}). "
                "Use the same settings to resume it, or choose another folder"
            )

    def write_manifest(self, **state: object) -> None:
        about = {"settings": self.settings, "versions": versions()}
        text = json.dumps(about | state, indent=2)
        write(self.path / "manifest.json", text + "\n")

    def chunk_file(self, market: int, history: int) -> Path:
        return self.path / "chunks" / f"{market}-{history}.json"

    def save(self, chunk: Chunk) -> None:
        content = {"settings": self.stamp} | vars(chunk)
        text = json.dumps(content, default=np.ndarray.tolist)
        write(self.chunk_file(chunk.market, chunk.history), text)

    def read_chunks(self) -> Iterator[Chunk]:
        """Yield the chunks that are done. A damaged one is not done."""
        for place in self.plan.chunks:
            content = read_json(self.chunk_file(*place))
            if content.pop("settings", self.stamp) != self.stamp:
                raise InputError(
                    f"{self.chunk_file(*place)} was made with other "
                    "settings: move it, or choose another folder"
                )
            if (content.get("market"), content.get("history")) == place:
                content |= {name: np.array(content[name]) for name in ARRAYS}
                yield Chunk(**content)

    def finish(self, results: Results) -> None:
        """Write the tables and the figures, and mark the run as finished."""
        notes = results.notes
        cells = [r | {"note": notes[r["market"]]} for r in results.rows()]
        write_csv(self.path / "cells.csv", cells)
        write_csv(self.path / "experiments.csv", by_experiment(results))
        if differences := results.differences():
            write_csv(self.path / "differences.csv", differences)
        write_csv(self.path / "cumulative.csv", results.cumulative_regret())
        write(self.path / "table.tex", results.latex() + "\n")
        figures = {"curves": results.curves()}
        if results.policies:
            figures["cumulative"] = results.trajectories()
        for place, name in enumerate(notes):
            safe = name if re.fullmatch("[a-z0-9_]{1,40}", name) else ""
            stem = f"histograms-{safe or f'market-{place + 1}'}"
            figures[stem] = results.histograms(name)
        (self.path / "figures").mkdir(exist_ok=True)
        for stem, drawn in figures.items():
            path = self.path / "figures" / f"{stem}.png"
            drawn.figure.savefig(path, dpi=150, facecolor="white")
        self.write_manifest(finished=True, notes=notes, **results.cost)


def by_experiment(results: Results) -> list[dict[str, Any]]:
    return [
        {
            **cell.label,
            "experiment": i,
            "history_number": history if cell.history else None,
            "regret": float(cell.regrets[i]),
            "auction_regret": float(cell.auction_regrets[i]),
        }
        for cell in results.cells
        for i, history in enumerate(results.history_of.tolist())
    ]
