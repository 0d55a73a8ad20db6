"""Check amounts, counts and choices once, where they come in."""

from collections.abc import Collection, Mapping
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from mapp.numerics.arrays import Array, History, Indices
from mapp.validation.errors import InputError

# Leaves room to add amounts up without overflow.
LARGEST_AMOUNT = 1e300


def as_amounts(amounts: ArrayLike, what: str = "bids") -> Array:
    """Return amounts of money as floats, or say what is wrong with them."""
    try:
        array = np.asarray(amounts, dtype=float)
    except (TypeError, ValueError) as error:
        message = f"{what} must be numbers, in rows of one length: {error}"
        raise InputError(message) from None
    if array.size and not 0 <= array.min() <= array.max() <= LARGEST_AMOUNT:
        bad = array[~((array >= 0) & (array <= LARGEST_AMOUNT))].flat[0]
        raise InputError(
            f"{what} must be from 0 to {LARGEST_AMOUNT:g}, but found {bad:g}"
        )
    return array


def as_batch(bids: ArrayLike) -> Array:
    """Return bids as ``(auctions, bidders)``: a list is a batch of one."""
    batch = np.atleast_2d(as_amounts(bids))
    if batch.ndim != 2 or not batch.size:
        raise InputError(
            "bids must have the shape (auctions, bidders) and not be empty, "
            f"but have the shape {batch.shape}"
        )
    return batch


def flatten(history: History) -> tuple[Array, Indices]:
    """Return every bid of a history, and the number of each bid's round."""
    if isinstance(history, np.ndarray) and history.ndim == 2 and history.size:
        every = as_amounts(history, "a history's bids").flatten()
        return every, np.arange(len(history)).repeat(history.shape[1])
    entries = history.values() if isinstance(history, Mapping) else history
    rounds = [as_amounts(bids, "a history's bids") for bids in entries]
    if any(bids.ndim != 1 for bids in rounds):
        raise InputError(
            "a history is a list of rounds, each a list of bids, "
            "such as [[4, 7, 5], [6, 3]]"
        )
    sizes = [len(bids) for bids in rounds if len(bids)]
    if not sizes:
        raise InputError("the history has no bids to learn from")
    return np.concatenate(rounds), np.repeat(np.arange(len(sizes)), sizes)


def check_range(low: float | None, high: float | None) -> None:
    """Refuse a range of values that is empty, negative or not finite."""
    for name, end in ("low", low), ("high", high):
        if end is not None:
            as_amounts(end, f"the range's {name} end")
    if high is not None and high <= (low or 0):
        raise InputError(
            f"the range's high end ({high:g}) must be above "
            f"its low end ({low or 0:g})"
        )


def check_count(name: str, count: object, least: int) -> int:
    """Return a setting as an int, unless it is not whole or is too small."""
    if not isinstance(count, Integral) or int(count) < least:
        raise InputError(
            f"{name} must be a whole number from {least} up, not {count!r}"
        )
    return int(count)


def check_choice(name: str, choice: object, known: Collection[str]) -> None:
    """Refuse a setting that is none of the known names."""
    if choice not in known:
        raise InputError(
            f"unknown {name} {choice!r}: choose from {', '.join(known)}"
        )
