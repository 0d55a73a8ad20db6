"""A measured figure, and the stopwatches that take it."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Row:
    """One figure, and the least and the most that its target allows."""

    what: str
    value: float
    unit: str
    detail: str = ""
    least: float | None = None
    most: float | None = None

    def amount(self, value: float) -> str:
        digits = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        return digits + ("" if self.unit in "×%" else " ") + self.unit

    @property
    def target(self) -> str:
        ends = ("≥", self.least), ("≤", self.most)
        return ", ".join(
            f"{sign} {self.amount(end)}"
            for sign, end in ends
            if end is not None
        )

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )

    @property
    def cells(self) -> tuple[str, ...]:
        verdict = ("met" if self.met else "missed") if self.target else ""
        measured = self.amount(self.value)
        return self.what, measured, self.target, verdict, self.detail


def cpu_seconds(*jobs: Callable[[], object], repeats: int) -> list[float]:
    """Return each job's least CPU time.

    The jobs take turns, so that a busy spell on the machine slows them all.
    """
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for number, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[number] = min(best[number], time.process_time() - start)
    return best


@dataclass(frozen=True)
class Cost:
    seconds: float  # by the clock on the wall
    cpu_seconds: float
    megabytes: float  # the peak resident size

    def row(self, what: str, most: float | None) -> Row:
        detail = f"{self.cpu_seconds:.3g} s of CPU; {self.megabytes:,.0f} MB"
        return Row(what, self.seconds, "s", detail, most=most)


# A process inherits its parent's peak memory, so a small one stands between.
WATCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
seconds = time.perf_counter() - start
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(json.dumps([seconds, used.ru_utime + used.ru_stime, peak]))
"""


def cost_of(*arguments: object, repeats: int = 1) -> Cost:
    """Run ``python ARGUMENTS`` afresh; return the cost of its quickest run."""
    python = sys.executable
    command = [python, "-c", WATCHER, python, *map(str, arguments)]
    costs = []
    for _ in range(repeats):
        run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
        if run.returncode:
            raise RuntimeError(f"{arguments} failed:\n{run.stderr}")
        costs.append(Cost(*json.loads(run.stdout)))
    return min(costs, key=lambda cost: cost.seconds)
