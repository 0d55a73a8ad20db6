"""What whole commands cost, from starting Python to its exit."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mapp
from benchmarks.measure import Row, cost_of, cpu_seconds
from mapp.evidence import aws3
from mapp.evidence.aws3 import from_curve
from mapp.evidence.studies.section_five import manifest
from mapp.simulation import paper
from tests.evidence.fcc_file import write_fcc


def rounds() -> Iterator[Row]:
    def megabytes(rounds: int) -> float:
        return cost_of(
            *("-m", "mapp", "experiment", "--market", "beta", "--bidders", 50),
            *("--method", "kde", "--method", "rde", "--jobs", 1, "--json"),
            *("--experiments", 1, "--rounds", rounds),
        ).megabytes

    sizes = 20_000, 200_000
    run = partial(mapp.experiment, "beta", 50, ("kde", "rde"), experiments=1)
    jobs = (partial(run, rounds=size) for size in sizes)
    short, long = cpu_seconds(*jobs, repeats=2)
    detail = f"{short:.2f} s and {long:.2f} s"
    yield Row("Time", long / short, "×", detail, most=11)
    few, many = map(megabytes, sizes)
    detail = f"{few:.0f} MB and {many:.0f} MB"
    yield Row("Memory", many / few, "×", detail, most=1.1)


def study() -> Iterator[Row]:
    """Report the stored study, which takes too long to repeat here."""
    runs = manifest()
    whole = sum(run["cpu_seconds"] for run in runs.values()) / 60
    what, detail = (
        "Every stored part, over two cores",
        f"{whole:.1f} CPU minutes",
    )
    yield Row(what, whole / 2, "min", detail, most=6)
    run = runs["paper"]
    stored = run["settings"]["experiments"]
    full = run["cpu_seconds"] / 60 * paper.EXPERIMENTS / stored
    what = "`--paper` at full size, over two cores"
    yield Row(what, full / 2, "min", f"scaled up from {stored} experiments")
    peak = max(run["peak_worker_megabytes"] for run in runs.values())
    yield Row("A worker's peak memory", peak, "MB", most=1000)


def write_bids(path: Path, datasets: int, name: str = "week") -> Path:
    """Write auctions of 10 to 90 named bidders, 50 on average, shuffled."""
    rng = np.random.default_rng(datasets)
    values = mapp.MARKETS["beta"].history(rng, datasets, 90)
    half = rng.integers(-40, 41, datasets // 2)
    lines = [
        f"{name} {number},buyer {bidder},{bid:.2f}\n"
        for number, size in enumerate(50 + np.append(half, -half))
        for bidder, bid in enumerate(values[number, :size].tolist())
    ]
    rng.shuffle(lines)
    path.write_text("dataset,bidder,bid\n" + "".join(lines))
    return path


PANDAS = """
import sys, pandas
pandas.read_csv(sys.argv[1]).to_csv(sys.argv[2], index=False)
"""


def beside_pandas(bids: Path, out: Path) -> Row:
    """Pricing a table, over what pandas takes only to read and write it."""
    jobs = (
        ("-m", "mapp", "price", bids, "--out", out),
        ("-c", PANDAS, bids, out.with_name("copy.csv")),
    )
    # They take turns, so that a busy spell on the machine slows both.
    turns = [[cost_of(*job).cpu_seconds for job in jobs] for _ in range(3)]
    ours, theirs = np.min(turns, axis=0).tolist()
    what = "The million, over pandas' reading and writing"
    detail = f"{ours:.1f} s and {theirs:.1f} s of CPU, each the best of three"
    return Row(what, ours / theirs, "×", detail, most=1.8)


def price() -> Iterator[Row]:
    command = "-m", "mapp", "price"
    yield cost_of(*command, "--example", repeats=5).row("`--example`", most=1)
    with TemporaryDirectory() as name:
        folder = Path(name)
        out = "--out", folder / "prices.csv"
        for datasets, most in (200, None), (20_000, 20):
            bids = write_bids(folder / "bids.csv", datasets)
            what = f"{50 * datasets:,} bids on {datasets:,} datasets, `--out`"
            cost = cost_of(*command, bids, *out)
            yield cost.row(what, most)
        yield beside_pandas(bids, out[1])
        history, peak = write_bids(folder / "past.csv", 200, "past"), 0.0
        for what, options in [
            ("as a table", ()),
            ("with `--json`", ("--json",)),
            ("with a history of 10,000 bids", ("--history", history, *out)),
        ]:
            other = cost_of(*command, bids, *options)
            peak = max(peak, cost.megabytes, other.megabytes)
            yield other.row(f"The million {what}", most=20)
    yield Row("The million's peak memory, at worst", peak, "MB", most=1500)


READ_FCC = """
import sys
from mapp.evidence import aws3
found = aws3.table_1(aws3.read_fcc(sys.argv[1]))
assert all(found[b].bids == row.bids for b, row in aws3.PUBLISHED.items())
"""


def fcc() -> Iterator[Row]:
    blocks = {block: from_curve(block).round() for block in aws3.PUBLISHED}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "generated.csv"
        write_fcc(path, blocks)
        cost, size = cost_of("-c", READ_FCC, path), path.stat().st_size / 1e6
    detail = f"{cost.seconds:.1f} s for a file of {size:.0f} MB"
    yield Row("Peak memory", cost.megabytes, "MB", detail, most=1000)
