"""Describe a plan well enough to tell whether two runs are the same run."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from importlib.metadata import version
from typing import Any

import numpy as np

from mapp.simulation.chunks import run_chunk, stream
from mapp.simulation.plan import Plan
from mapp.valuations import Market


def describe(value: Any, depth: int = 5) -> Any:
    """Write a setting as JSON, with no address that differs between runs."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        digest = hashlib.sha256(value.tobytes()).hexdigest()[:16]
        return f"array {value.shape} {digest}"
    if hasattr(value, "__qualname__") or not depth:
        return getattr(value, "__qualname__", type(value).__qualname__)
    if isinstance(value, Mapping):
        return {str(k): describe(v, depth - 1) for k, v in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | range | np.ndarray):
        return [describe(entry, depth - 1) for entry in value]
    state = dict(getattr(value, "__dict__", {}))
    if is_dataclass(value):
        names = [field.name for field in fields(value)]
        state |= {name: getattr(value, name, None) for name in names}
    if not state and " at 0x" not in repr(value):
        return repr(value)
    return {"class": type(value).__qualname__, **describe(state, depth)}


def market_trial(market: Market) -> str:
    rng = stream("trial")
    truth = market.draw(rng, 50)
    total = truth.sample(rng, 50).mean() + truth.best_revenue.mean()
    past = np.concatenate(list(market.history(rng, 20, 20)))
    return f"{total + past.mean():.8g}"


def method_trials(plan: Plan) -> list[str]:
    short = [replace(m, history=m.history and (20, 20)) for m in plan.methods]
    small = replace(plan, experiments=1, rounds=50, histories=1)
    averages = run_chunk(replace(small, methods=tuple(short)), 0, 0).averages
    return [f"{own[:, :3].sum():.8g}" for own in averages.swapaxes(0, 1)]


def settings(plan: Plan) -> dict[str, Any]:
    """Return all that the results depend on.

    Attributes do not show an edit to the code of a researcher's estimator
    or market. So each is also given a short trial, whose score would.
    """
    plain = "seed", "paper", "experiments", "rounds", "histories", "groups"
    trials = zip(plan.methods, method_trials(plan), strict=True)
    return {
        **{name: getattr(plan, name) for name in plain},
        "bidders": list(plan.bidders),
        "markets": [market.name for market in plan.markets],
        "methods": [method.name for method in plan.methods],
        "history_sizes": {m.name: describe(m.history) for m in plan.methods},
        "market_settings": {
            market.name: describe(market) | {"trial": market_trial(market)}
            for market in plan.markets
        },
        "method_settings": {
            method.name: describe(method.estimator) | {"trial": trial}
            for method, trial in trials
        },
        "mapp": version("mapp-pricing"),
    }


def difference(old: Any, new: Any, path: str = "") -> str:
    """Name the first setting that differs between two manifests."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**new, **old}:
            if old.get(key) != new.get(key):
                where = f"{path}.{key}".lstrip(".")
                return difference(old.get(key), new.get(key), where)
    if path.endswith(".trial"):
        name = path.partition(".")[2].removesuffix(".trial")
        return f"{name} behaves differently: has its code changed?"
    return f"{path} was {old!r} and is now {new!r}"
