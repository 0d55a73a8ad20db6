"""How long does a week take in a market that learns from its later buyers?"""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import mapp
from benchmarks.measure import Row, cpu_seconds

PAST, BIDDERS, ANSWERS = 1000, 15, 100_000
KINDS = np.array(["fund", "company", "academic"])
MEDIANS = np.array([3000.0, 900.0, 300.0])


def buyers(weeks: range, each: int, seed: int) -> dict[str, Any]:
    """Simulated buyers of three kinds, so many for each week's dataset."""
    rng, week = np.random.default_rng(seed), np.repeat(weeks, each)
    kind = rng.choice(3, len(week), p=[0.15, 0.35, 0.5])
    scale = np.random.default_rng(0).lognormal(0, 0.4, PAST + 1)[week]
    return {
        "dataset": [f"week {number}" for number in week],
        "name": [f"buyer {seed}-{i}" for i in range(len(week))],
        "kind": KINDS[kind].tolist(),
        "value": MEDIANS[kind] * scale * rng.lognormal(0, 0.8, len(week)),
        "price": (MEDIANS[kind] * scale).round(),
    }


def bids(weeks: range) -> dict[str, Any]:
    drawn = buyers(weeks, BIDDERS, seed=weeks.stop)
    known = {name: drawn[name] for name in ("dataset", "kind")}
    return known | {"bidder": drawn["name"], "bid": drawn["value"].round()}


def sales(number: int) -> dict[str, Any]:
    drawn = buyers(range(PAST), number // PAST, seed=1)
    known = {name: drawn[name] for name in ("dataset", "kind", "price")}
    bought = (drawn["value"] >= drawn["price"]).tolist()
    return known | {"buyer": drawn["name"], "bought": bought}


def fresh(path: Path) -> mapp.MarketFile:
    return mapp.MarketFile(shutil.copy(path, path.with_name("scratch.db")))


def week(path: Path, **options: Any) -> None:
    fresh(path).price(bids(range(PAST, PAST + 1)), **options)


def record(path: Path, table: dict[str, Any]) -> None:
    fresh(path).record(table)


def answers() -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=mapp.InputWarning),
    ):
        plain = Path(folder, "plain.db")
        market = mapp.MarketFile.init(plain)
        market.import_history(bids(range(PAST)), segment="kind")
        tables = [sales(ANSWERS // 10), sales(ANSWERS)]
        weeks = [partial(week, plain)]
        for i, table in enumerate(tables):
            market.backup(path := Path(folder, f"{i}.db"))
            mapp.MarketFile(path).set(learn_from_sales=True)
            mapp.MarketFile(path).record(table)
            weeks.append(partial(week, path, segment="kind"))
        usual, few, many = cpu_seconds(*weeks, repeats=3)
        jobs = (partial(record, plain, table) for table in tables)
        short, long = cpu_seconds(*jobs, repeats=2)
    yield Row(
        f"a week after {ANSWERS:,} answers in 3 segments",
        many / usual,
        "×",
        f"{many:.2g} s of CPU; a plain week {usual:.2g} s",
        most=3,
    )
    for what, small, large in (
        ("a week", few, many),
        ("recording", short, long),
    ):
        yield Row(
            f"{what}, with ten times the answers",
            large / small,
            "×",
            f"{large:.2g} s of CPU, against {small:.2g} s",
            most=10,
        )
