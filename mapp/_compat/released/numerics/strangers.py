"""The guards on a reader's estimator, as released tutorials call them."""

from typing import Any

from mapp.mechanism import as_estimator as checked
from mapp.validation import estimators
from mapp.validation.estimators import can

__all__ = ["can", "checked", "within"]


def within(thing: Any, low: Any, high: Any, groups: int | None = None) -> Any:
    copy = estimators.within(thing, low, high)
    if groups and can(copy, "expect"):
        copy.expect(groups)
    return copy
