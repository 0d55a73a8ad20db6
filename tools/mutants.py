"""Plant realistic bugs, one at a time in a copy, and see each one caught.

Run `make mutants`, or `python -m tools.mutants NAME...` for a few. Each line
of the report says whether the ledger caught the bug, or only a unit test.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from joblib import cpu_count

ROOT = Path(__file__).resolve().parent.parent
ONE, TWO, THREE = ("theorem-1",), ("theorem-2",), ("theorem-3",)
ALL = ONE + TWO + THREE
LEDGER, TEST, MISSED = "the ledger", "only a unit test", "NOTHING"


class Mutant(NamedTuple):
    """A bug, and the rows of the ledger whose checks run the faulty code.

    Every one of those rows must fail, unless the bug leaves the claims true
    and a file in tests/ is named to catch it.
    """

    name: str
    module: str
    right: str
    wrong: str
    rows: tuple[str, ...]
    test: str = ""


MUTANTS = [
    Mutant(
        "price-2-percent-too-high",
        "mechanism",
        "return vertex(prices, gain, top)",
        "return 1.02 * vertex(prices, gain, top)",
        ALL,
    ),
    Mutant(
        "smaller-price-posted",
        "mechanism",
        "self.group_prices.max(axis=1)",
        "self.group_prices.min(axis=1)",
        ("proposition-1", *ALL),
    ),
    Mutant(
        "group-sees-its-own-bids",
        "mechanism",
        "today.groups != group",
        "today.groups == group",
        ("proposition-2", *ALL),
    ),
    Mutant(
        "range-from-all-bids",
        "mechanism",
        "    def price(group: int) -> Array:",
        "    top = 2 * today.amounts.mean(axis=1, keepdims=True)\n"
        "    today = replace(today, amounts=np.minimum(today.amounts, top))\n"
        "    def price(group: int) -> Array:",
        ("proposition-2",),
    ),
    Mutant(
        "posted-from-two-groups",
        "mechanism",
        "self.group_prices.max(axis=1)",
        "self.group_prices[:, :2].max(axis=1)",
        ("proposition-1", "proposition-2"),
    ),
    Mutant(
        "absent-regulars-left-out",
        "mechanism",
        "regulars.absent if regulars else ()",
        "()",
        ("returning-market", "sale-truthful"),
    ),
    Mutant(
        "oracle-sees-half-the-bids",
        "bayes/oracle",
        "prices[1:-1], bids,",
        "prices[1:-1], bids[:, ::2],",
        ("bayes-floor",),
    ),
    Mutant(
        "kernel-not-cut-off",
        "kde",
        "np.maximum(1 - z * z / 5, 0)",
        "1 - z * z / 5",
        ONE,
    ),
    Mutant(
        "density-floor-too-high",
        "rde",
        "THINNEST = 1e-3",
        "THINNEST = 1e-1",
        TWO,
    ),
    Mutant(
        "equal-bid-does-not-buy",
        "mechanism",
        "self.bids >= self.auction_prices",
        "self.bids > self.auction_prices",
        ("proposition-1",),
    ),
    Mutant(
        "ecdf-leaves-out-the-bid-itself",
        "mechanism",
        "np.arange(bidders, 0, -1) / bidders",
        "np.arange(bidders - 1, -1, -1) / bidders",
        ("proposition-1",),
    ),
    Mutant(
        "parabola-leans-the-wrong-way",
        "numerics/grid",
        "np.divide(right - left,",
        "np.divide(left - right,",
        ALL,
    ),
    Mutant(
        "bids-counted-one-bin-low",
        "numerics/grid",
        "tally(self.locate(bids), self.cells)",
        "tally(np.maximum(self.locate(bids) - 1, 0), self.cells)",
        ALL,
    ),
    Mutant(
        "kde-reads-bids-2-percent-low",
        "kde",
        "grid.count(bids)",
        "grid.count(0.98 * bids)",
        ONE + THREE,
    ),
    Mutant(
        "mass-leaks-past-the-ends",
        "kde",
        "mass: Array = strengths @ waves",
        "kept = np.tanh(0.8 * distance) + np.tanh(0.8 * distance[:, ::-1])\n"
        "    mass = strengths @ waves * kept",
        ONE,
    ),
    Mutant(
        "bandwidth-shrinks-too-slowly",
        "kde",
        "** (-1 / 3)\n    return",
        "** (-1 / 4)\n    return",
        ONE,
    ),
    Mutant(
        "demand-off-by-one-bin",
        "kde",
        "sums_from_the_top(shares)",
        "np.roll(sums_from_the_top(shares), 1, axis=1)",
        ALL,
    ),
    Mutant(
        "rde-reads-bids-2-percent-high",
        "rde",
        "self.grid.count(bids)",
        "self.grid.count(1.02 * bids)",
        ("proposition-4", *TWO, *THREE),
    ),
    Mutant(
        "history-ignored",
        "rde",
        "fpca(curves, most)",
        "fpca(curves[:1], most)",
        TWO + THREE,
    ),
    Mutant(
        "half-the-history-ignored",
        "rde",
        "fpca(curves, most)",
        "fpca(curves[::2], most)",
        TWO + THREE,
    ),
    Mutant(
        "theta-shrunk",
        "rde",
        "self.family.shares(self.theta(counts))",
        "self.family.shares(0.97 * self.theta(counts))",
        TWO + THREE,
    ),
    Mutant(
        "scott-counts-bins",
        "kde",
        "1.06 * deviation(counts) * row_sums(counts)",
        "1.06 * deviation(counts) * counts.shape[1]",
        ALL,
    ),
    Mutant(
        "first-auctions-grid-for-all",
        "numerics/grid",
        "ranked[:, :1], ranked[:, -1:]",
        "ranked[:1, :1], ranked[:1, -1:]",
        ALL,
    ),
    Mutant(
        "one-component-at-most",
        "rde",
        "most = 10 if",
        "most = 1 if",
        TWO + THREE,
    ),
    Mutant(
        "never-refits",
        "online",
        "if rounds > self._learnt:",
        "if rounds and not self._learnt:",
        THREE,
    ),
    Mutant(
        "aic-shrinks-theta",
        "rde",
        "theta[live, :k] = fitted",
        "theta[live, :k] = 0.9 * fitted",
        TWO + THREE,
    ),
    Mutant(
        "aic-charges-nothing",
        "rde",
        "value[better] + 1",
        "value[better]",
        TWO + THREE,
    ),
    Mutant(
        "mechanism-inflates-bids",
        "mechanism",
        "run_auction(bids, self.estimator,",
        "run_auction(1.03 * bids, self.estimator,",
        ONE + TWO,
    ),
    Mutant(
        "smallest-components-kept",
        "rde",
        "vectors.T[::-1][:kept]",
        "vectors.T[:kept]",
        TWO + THREE,
    ),
    Mutant(
        "uncentred-fpca",
        "rde",
        "weighted = (curves - mean) *",
        "weighted = curves *",
        TWO,
    ),
    Mutant(
        "uncentred-log-densities",
        "rde",
        "logs - logs.mean(axis=1, keepdims=True)",
        "logs",
        TWO,
        "test_rde.py",
    ),
    Mutant(
        "never-exploits",
        "online",
        "self.learner if rounds else self.cold",
        "self.cold",
        THREE,
    ),
    Mutant(
        "exploration-rounded-down",
        "online",
        "math.isqrt(horizon - 1) + 1",
        "math.isqrt(horizon)",
        THREE,
    ),
    Mutant(
        "exploration-capped",
        "online",
        "math.isqrt(horizon - 1) + 1",
        "min(math.isqrt(horizon - 1) + 1, 500)",
        THREE,
    ),
    Mutant(
        "higher-priced-group-kept",
        "online",
        "prices == prices.min()",
        "prices == prices.max()",
        THREE,
    ),
    Mutant(
        "seller-forgets-late-rounds",
        "online",
        "self.history[:rounds]",
        "self.history[: rounds // 2]",
        THREE,
    ),
    Mutant(
        "cut-distribution-not-rescaled",
        "valuations",
        "(stop - self.uncut.cdf(inside)) / (stop - start)",
        "stop - self.uncut.cdf(inside)",
        TWO,
        "test_valuations.py",
    ),
    Mutant(
        "check-ignores-its-interval",
        "evidence/checks/findings",
        "self.high <= most",
        "self.value <= most",
        (),
        "evidence/test_checks.py",
    ),
]


def patched(mutant: Mutant, source: str) -> str:
    if source.count(mutant.right) != 1:
        sys.exit(
            f"{mutant.name}: mapp/{mutant.module}.py must have exactly one "
            f"{mutant.right!r}; bring the patch up to date"
        )
    return source.replace(mutant.right, mutant.wrong)


def run(catcher: str, copy: Path) -> subprocess.CompletedProcess[str]:
    """Run a test file, or a row of the ledger."""
    if catcher.endswith(".py"):
        return run_in(copy, "pytest", "-xq", "--tb=line", f"tests/{catcher}")
    return run_in(copy, "tools.verdict", catcher)


def run_in(
    copy: Path, *command: str, timeout: float = 600
) -> subprocess.CompletedProcess[str]:
    """Run a module, on the copy and not the installed code."""
    env = os.environ | {"PYTHONPATH": str(copy)}
    return subprocess.run(
        [sys.executable, "-m", *command],
        cwd=copy,
        env=env,
        capture_output=True,
        text=True,
        timeout=timeout,  # since a bug may loop for ever
    )


def objection(done: subprocess.CompletedProcess[str], catcher: str) -> str:
    """Return the failed test or the changed verdict. A crash is neither."""
    lines = (done.stdout + done.stderr).splitlines()
    told = (x for x in lines if x.startswith(("FAILED ", f"{catcher}: ")))
    return next(told, "") if done.returncode == 1 else ""


@contextmanager
def planted(mutant: Mutant | None) -> Iterator[Path]:
    """Make a copy of the project, with the bug in it."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in "mapp", "tests", "tools", "book/results":
            shutil.copytree(ROOT / part, copy / part)
        shutil.copy(ROOT / "pyproject.toml", copy)
        if mutant:
            path = copy / "mapp" / f"{mutant.module}.py"
            path.write_text(patched(mutant, path.read_text("utf-8")), "utf-8")
        yield copy


def objections(
    mutant: Mutant | None, catchers: Iterable[str]
) -> dict[str, str]:
    """Plant the bug in a new copy, and return what each catcher said."""
    with planted(mutant) as copy:
        runs = {catcher: run(catcher, copy) for catcher in catchers}
    for catcher, done in runs.items():
        if done.returncode and not mutant:
            told = done.stdout + done.stderr
            sys.exit(f"{told}\n{catcher} fails with no bug planted")
    return {name: objection(done, name) for name, done in runs.items()}


def hunt(mutant: Mutant) -> tuple[str, list[str]]:
    """Return what caught the bug, and what each row or test said."""
    said = objections(mutant, mutant.rows)
    told = [why or f"{row}: as recorded" for row, why in said.items()]
    if not mutant.test:
        return LEDGER if all(said.values()) else MISSED, told
    if any(said.values()):
        return LEDGER, told
    why = objections(mutant, [mutant.test])[mutant.test]
    return TEST if why else MISSED, [*told, why or f"{mutant.test} passes"]


def main(names: list[str]) -> int:
    known = {mutant.name: mutant for mutant in MUTANTS}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown {sorted(unknown)}: choose from {', '.join(known)}")
    chosen = [known[name] for name in names or known]
    catchers = (each for m in chosen for each in (*m.rows, m.test) if each)
    objections(None, dict.fromkeys(catchers))
    tally = Counter({LEDGER: 0, TEST: 0, MISSED: 0})
    with ThreadPoolExecutor(cpu_count()) as pool:
        for mutant, (by, told) in zip(
            chosen, pool.map(hunt, chosen), strict=True
        ):
            print(
                f"{mutant.name}: caught by {by}", *told, sep="\n  ", flush=True
            )
            tally[by] += 1
    print("; ".join(f"{count} by {by}" for by, count in tally.items()))
    return int(tally[MISSED] > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
