"""Refuse an unknown keyword as bad input, and say which ones there are."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from mapp.validation.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class UnknownKeyword(InputError, TypeError):
    """Also a ``TypeError``, which is what Python itself would raise."""


def known_keywords(
    function: Callable[Arguments, Result],
) -> Callable[Arguments, Result]:
    known = list(signature(function).parameters)

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name in kwargs:
            if name not in known:
                raise UnknownKeyword(
                    f"unknown keyword {name!r}: {function.__name__} takes "
                    f"{', '.join(known)}"
                )
        return function(*args, **kwargs)

    return checked
