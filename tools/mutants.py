"""Plant realistic bugs, one at a time in a copy, and see each one caught.

Run `make mutants`, or `python -m tools.mutants NAME...` for a few.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Mutant(NamedTuple):
    name: str
    module: str
    right: str
    wrong: str
    catcher: str  # a file in tests/, or a claim for `mapp verify`


MUTANTS = [
    Mutant(
        "equal-bid-does-not-buy",
        "mechanism",
        "self.bids >= self.auction_prices",
        "self.bids > self.auction_prices",
        "test_mechanism.py",
    ),
    Mutant(
        "group-sees-its-own-bids",
        "mechanism",
        "group_of != group",
        "group_of == group",
        "proposition-2",
    ),
    Mutant(
        "range-from-all-bids",
        "mechanism",
        "seen = estimator.clip(bids)",
        "seen = np.minimum(estimator.clip(bids), 2 * bids.mean(1)[:, None])",
        "proposition-2",
    ),
    Mutant(
        "smaller-price-posted",
        "mechanism",
        "self.group_prices.max(axis=1)",
        "self.group_prices.min(axis=1)",
        "proposition-1",
    ),
    Mutant(
        "ecdf-leaves-out-the-bid-itself",
        "mechanism",
        "np.arange(bidders, 0, -1) / bidders",
        "np.arange(bidders - 1, -1, -1) / bidders",
        "test_mechanism.py",
    ),
    Mutant(
        "no-boundary-correction",
        "kde",
        "mass: Array = strengths @ waves",
        "cell = np.arange(counts.shape[1])\n"
        "    z = (cell[:, None] - cell) / (width + 0.01)[:, None, None]\n"
        "    mass = (counts[:, None] @ KERNELS[kernel](z))[:, 0]",
        "test_kde.py",
    ),
    Mutant(
        "bandwidth-does-not-shrink",
        "kde",
        "counts.sum(axis=1) ** (-1 / 3)",
        "10 ** (-1 / 3)",
        "test_kde.py",
    ),
    Mutant(
        "demand-off-by-one-cell",
        "kde",
        "out=sold[:, -2::-1]",
        "out=sold[:, :0:-1]",
        "test_kde.py",
    ),
    Mutant(
        "no-normaliser",
        "rde",
        "mass /= mass.sum(axis=1, keepdims=True)",
        "mass /= mass.shape[1]",
        "test_rde.py",
    ),
    Mutant(
        "uncentred-fpca",
        "rde",
        "weighted = (curves - mean) *",
        "weighted = curves *",
        "test_rde.py",
    ),
    Mutant(
        "uncentred-log-densities",
        "rde",
        "logs - logs.mean(axis=1, keepdims=True)",
        "logs",
        "test_rde.py",
    ),
    Mutant(
        "smallest-components-kept",
        "rde",
        "vectors.T[::-1][:kept]",
        "vectors.T[:kept]",
        "theorem-2",
    ),
    Mutant(
        "cut-distribution-not-rescaled",
        "valuations",
        "(stop - self.uncut.cdf(inside)) / (stop - start)",
        "stop - self.uncut.cdf(inside)",
        "test_valuations.py",
    ),
    Mutant(
        "exploration-rounded-down",
        "online",
        "math.isqrt(horizon - 1) + 1",
        "math.isqrt(horizon)",
        "test_online.py",
    ),
    Mutant(
        "check-ignores-its-interval",
        "verification/findings",
        "self.high <= self.at_most",
        "self.value <= self.at_most",
        "test_verification.py",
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
    """Run a test file or a check, on the copy and not the installed code."""
    if catcher.endswith(".py"):
        command = ["pytest", "-xq", "--tb=line", f"tests/{catcher}"]
    else:
        command = ["mapp", "verify", catcher]
    # A cached module could outlive a patch of the same size and second.
    env = os.environ | {
        "PYTHONPATH": str(copy),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    return subprocess.run(
        [sys.executable, "-m", *command],
        cwd=copy,
        env=env,
        capture_output=True,
        text=True,
    )


def objection(done: subprocess.CompletedProcess[str], catcher: str) -> str:
    """Return the failed test or the changed verdict. A crash is neither."""
    lines = (done.stdout + done.stderr).splitlines()
    told = (x for x in lines if x.startswith(("FAILED ", f"{catcher}: ")))
    return next(told, "") if done.returncode == 1 else ""


def main(names: list[str]) -> int:
    known = {mutant.name: mutant for mutant in MUTANTS}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown {sorted(unknown)}: choose from {', '.join(known)}")
    chosen = [known[name] for name in names or known]
    with tempfile.TemporaryDirectory() as folder:
        copy, skip = Path(folder), shutil.ignore_patterns("__pycache__")
        for part in "mapp", "tests", "tools", "book/results":
            shutil.copytree(ROOT / part, copy / part, ignore=skip)
        shutil.copy(ROOT / "pyproject.toml", copy)
        paths = [copy / "mapp" / f"{mutant.module}.py" for mutant in chosen]
        sources = [path.read_text("utf-8") for path in paths]
        bugs = list(map(patched, chosen, sources))
        for catcher in dict.fromkeys(mutant.catcher for mutant in chosen):
            if (done := run(catcher, copy)).returncode:
                told = done.stdout + done.stderr
                sys.exit(f"{told}\n{catcher} fails with no bug planted")
        caught = 0
        for mutant, path, source, bug in zip(
            chosen, paths, sources, bugs, strict=True
        ):
            path.write_text(bug, "utf-8")
            why = objection(run(mutant.catcher, copy), mutant.catcher)
            path.write_text(source, "utf-8")
            print(f"{mutant.name}\n  {why or 'NOT CAUGHT'}", flush=True)
            caught += bool(why)
    print(f"{caught} of {len(chosen)} bugs caught")
    return int(caught < len(chosen))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
