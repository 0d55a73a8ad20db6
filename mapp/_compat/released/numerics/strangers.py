"""The guards on a reader's estimator, as released tutorials call them."""

from typing import Any

from mapp.mechanism import as_estimator as checked
from mapp.validation import estimators

__all__ = ["can", "checked", "within"]


def can(thing: object, *methods: str) -> bool:
    """Say whether it has these methods. Only a lattice used to have `snap`."""
    if "snap" in methods and not hasattr(thing, "estimator"):
        return False
    return estimators.can(thing, *methods)


def within(thing: Any, low: Any, high: Any, groups: int | None = None) -> Any:
    copy = estimators.within(thing, low, high)
    if groups and can(copy, "expect"):
        copy.expect(groups)
    return copy
