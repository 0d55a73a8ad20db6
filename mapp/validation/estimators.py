"""Take a reader's own class by its methods, and check what it returns.

A class defined in a notebook is never the package's class of that name, so
nothing here asks what an object is, only what it can do.
"""

import warnings
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from mapp.numerics.arrays import Array, History
from mapp.validation.arguments import check_range
from mapp.validation.copies import copied
from mapp.validation.errors import InputError, InputWarning

Thing = TypeVar("Thing")
SLACK = 1e-5  # for shares that were added up in single precision


def can(thing: object, *methods: str) -> bool:
    """Say whether this is an instance that has all of these methods."""
    found = (callable(getattr(thing, method, None)) for method in methods)
    return not isinstance(thing, type) and all(found)


def name_of(thing: object) -> str:
    return type(thing).__name__


def check_estimator(estimator: object) -> None:
    if not can(estimator, "demand"):
        raise InputError(
            f"{estimator!r} is not an estimator: give an instance that has "
            "a method demand(bids), such as mapp.KDE()"
        )


def within(thing: Thing, low: float | None, high: float | None) -> Thing:
    """Return a copy that has this range wherever it stated none.

    The range is handed on to the attributes that its ``wraps`` names.
    """
    copy: Any = copied(thing)
    for end, amount in ("low", low), ("high", high):
        if getattr(copy, end, None) is None:
            with suppress(AttributeError):  # One with slots takes no range.
                object.__setattr__(copy, end, amount)  # it may be frozen
    low, high = getattr(copy, "low", low), getattr(copy, "high", high)
    check_range(low, high)
    for name in getattr(copy, "wraps", ()):
        inner = within(getattr(copy, name), low, high)
        object.__setattr__(copy, name, inner)
    ready: Thing = copy
    return ready


def overrides(thing: object, idle: str) -> bool:
    """Say whether this has a method in place of one such as `Class.fit`."""
    own = getattr(thing, idle.partition(".")[2], None)
    return callable(own) and getattr(own, "__qualname__", "") != idle


def learns(thing: object) -> bool:
    """Say whether a history can make any difference to this."""
    return overrides(thing, "Estimator.fit")  # which does nothing


def fitted(thing: Thing, history: History, strict: bool = True) -> Thing:
    """Fit an estimator or the like, if it has a ``fit``, and return it.

    Unless ``strict``, one that forgets to return itself is only warned of.
    """
    fit = getattr(thing, "fit", lambda history: thing)
    result: Thing = fit(history)
    if any(can(result, method) for method in ("demand", "run", "sell")):
        return result
    message = f"{name_of(thing)}.fit returns {result!r:.40}, not self"
    message += ": end it with `return self`"
    if strict:
        raise InputError(message)
    warnings.warn(message, InputWarning, stacklevel=2)
    return thing


def fault_in(demand: Any, auctions: int) -> str | None:
    """Say why this is not a demand curve for each auction, if it is not."""
    if not (can(demand, "best_price") and hasattr(demand, "sold")):
        return f"a {name_of(demand)}, not a mapp.Demand"
    try:
        prices = np.atleast_1d(np.asarray(demand.prices, dtype=float))
        sold = np.atleast_1d(np.asarray(demand.sold, dtype=float))
    except (TypeError, ValueError):
        return "prices or shares that are not arrays of numbers"
    try:
        shape = np.broadcast_shapes(prices.shape, sold.shape, (auctions, 1))
    except ValueError:
        shape = ()
    if len(shape) != 2 or shape[0] != auctions or not shape[1]:
        return (
            f"the wrong shape: prices {prices.shape} and sold {sold.shape}, "
            f"where each must be ({auctions}, points) or (points,)"
        )
    if getattr(demand, "smooth", False) and shape[1] < 3:
        return "a smooth curve of fewer than three points"
    if not np.isfinite(prices).all():
        return "a price that is not finite"
    if prices.min() < 0:
        return f"a negative price, {prices.min():g}"
    if np.isnan(sold).any():
        return "a demand that is NaN, not a finite number"
    if sold.min() < -SLACK or sold.max() > 1 + SLACK:
        worst = sold.max() if sold.max() > 1 + SLACK else sold.min()
        return f"a demand of {worst:g}, but a probability is from 0 to 1"
    dearer, more = np.diff(prices), np.diff(sold)
    if more.size and dearer.size and np.any(more * np.sign(dearer) > SLACK):
        return "a demand that rises with the price"
    return None


def checked_demand(estimator: Any, bids: Array) -> Any:
    """Return a reader's estimator's curves, or say what is wrong with them."""
    demand = estimator.demand(bids)
    if fault := fault_in(demand, len(bids)):
        name = name_of(estimator)
        raise InputError(f"{name.lower()!r} gave {fault}: check {name}.demand")
    for part in "prices", "sold":  # which may be lists
        if isinstance(table := getattr(demand, part), list | tuple):
            with suppress(AttributeError):  # unless it is a named tuple
                object.__setattr__(demand, part, np.array(table, float))
    return demand
