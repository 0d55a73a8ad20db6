"""Sell through an estimator, a mechanism or a policy, anybody's alike."""

from typing import Any, TypeAlias

import numpy as np

from mapp.mechanism import MAPP, Estimator, Mechanism, Outcome, Policy
from mapp.numerics.arrays import Array, History
from mapp.online import OnlineMAPP
from mapp.validation.errors import InputError
from mapp.validation.estimators import can, fitted, name_of, within
from mapp.valuations import Market

Seller: TypeAlias = Estimator | Mechanism | Policy


def is_policy(seller: object) -> bool:
    return not can(seller, "demand") and not can(seller, "run")


def check_seller(seller: object) -> None:
    if not any(can(seller, method) for method in ("demand", "run", "sell")):
        raise InputError(
            f"{seller!r} cannot sell: give an instance of an estimator (with "
            "a method demand), such as mapp.KDE(), of a mechanism (run) or "
            "of a policy (sell)"
        )


def ready(
    seller: Seller,
    market: Market,
    groups: int,
    history: History | None,
    strict: bool = False,
) -> Any:
    """Return a fitted copy, with the market's range unless it has its own.

    An estimator is put into MAPP, so the result is a mechanism or a policy.
    """
    copy: Any = within(seller, market.low, market.high)
    if history is not None:
        copy = fitted(copy, history, strict)
    return MAPP(copy, groups) if can(copy, "demand") else copy


def as_outcome(outcome: Any, bids: Array, source: str) -> Outcome:
    """Return a reader's outcome as ours, or say what is wrong with it."""
    wanted = {"auction_prices": bids.shape, "buys": bids.shape}
    found = []
    for part, shape in (wanted | {"posted_price": bids.shape[:1]}).items():
        try:
            array = np.asarray(getattr(outcome, part), dtype=float)
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            raise InputError(
                f"{source} gave no {part} ({error}): return a mapp.Outcome"
            ) from None
        if array.shape != shape:
            raise InputError(
                f"{source} gave {part} of the wrong shape: {array.shape}, "
                f"not {shape}"
            )
        if not 0 <= array.min() <= array.max() < np.inf:
            raise InputError(
                f"{source} gave a price that is negative or not finite"
            )
        found.append(array)
    prices, buys, posted = found
    return Outcome.of(bids, prices, posted, buys > 0)


def joined(bids: Array, outcomes: list[Outcome]) -> Outcome:
    """Make one batch of several."""
    groups = outcomes[0].groups
    if all(
        each.posted is None
        and each.winners is None
        and np.array_equal(each.groups, groups)
        for each in outcomes
    ):  # A price for each group is far quicker to judge than one a bidder.
        return Outcome(
            bids, groups, np.vstack([o.group_prices for o in outcomes])
        )
    prices = np.vstack([each.auction_prices for each in outcomes])
    posted = np.concatenate([each.posted_price for each in outcomes])
    buys = np.vstack([each.buys for each in outcomes])
    return Outcome.of(bids, prices, posted, buys)


def sell(seller: Any, bids: Array, later: Array | None = None) -> Outcome:
    """Sell ``(rounds, bidders)`` through a mechanism or a policy.

    A policy gets one round at a time, unless it is ``batched``. After each,
    one that can ``observe`` is told which of the ``later`` buyers, given as
    ``(rounds, buyers)`` values, took its posted price.
    """
    if type(seller) is MAPP:  # which has checked its estimator's curves
        return seller.run(bids)
    if type(seller) is OnlineMAPP:
        return seller.sell(bids)
    if not is_policy(seller):
        source = f"{name_of(seller)}.run"
        return as_outcome(seller.run(bids.copy()), bids, source)
    source, watches = f"{name_of(seller)}.sell", can(seller, "observe")
    if getattr(seller, "batched", False) and not watches:
        return as_outcome(seller.sell(bids.copy()), bids, source)
    outcomes = []
    for number, row in enumerate(bids[:, None]):
        outcomes.append(as_outcome(seller.sell(row.copy()), row, source))
        if watches and later is not None:
            seller.observe(later[number] >= outcomes[-1].posted_price)
    return joined(bids, outcomes)
