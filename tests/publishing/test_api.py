"""The API's page has every public name, with its arguments and its result."""

import inspect
import pkgutil
import re
from dataclasses import is_dataclass
from pathlib import Path
from typing import Protocol

import pytest
from sphinx.pycode import ModuleAnalyzer

import mapp

PAGE = (Path(__file__).parents[2] / "book/reference/api.md").read_text("utf-8")
# Each function and class on the page, and the options of its entry.
ENTRIES = dict(
    re.findall(
        r"(?m)^\.\. auto(?:class|function):: ([\w.]+)(.*(?:\n +:.*)*)", PAGE
    )
)


def commented_fields(kind):
    """The fields that have a `#:` comment, which the page shows."""
    return {
        name
        for base in kind.__mro__
        if base.__module__.startswith("mapp")
        for owner, name in ModuleAnalyzer.for_module(
            base.__module__
        ).find_attr_docs()
        if owner == base.__name__
    }


def undocumented(thing):
    """The arguments that a docstring leaves out, and the result if it does."""
    text, signature = thing.__doc__ or "", inspect.signature(thing)
    told = {"self", "cls"}
    if inspect.isclass(thing):
        if text.startswith(f"{thing.__name__}("):  # a dataclass's stand-in
            text = ""
        if is_dataclass(thing):
            told |= commented_fields(thing)
    missing = [
        name
        for name, parameter in signature.parameters.items()
        if name not in told
        and not name.startswith("_")
        and not re.search(
            rf"`\**{name}\b|:param {name}:|^\s*(\w+, )*\**{name}(, \w+)*:",
            text,
            re.MULTILINE,
        )
    ]
    returns = signature.return_annotation not in (None, "None")
    if returns and not inspect.isclass(thing):
        missing += ["its result"] * (not re.search(r"(?i)\breturns?\b", text))
    return missing if text else ["a docstring"]


def faults(name):
    thing, options = pkgutil.resolve_name(name), ENTRIES[name]
    # Users construct neither a protocol nor a class that is listed with "()".
    made = Protocol not in getattr(thing, "__bases__", ())
    shown = {name: thing} if made and not options.startswith("()") else {}
    if inspect.isclass(thing) and ":no-members:" not in options:
        for member in vars(thing):
            method = getattr(thing, member)
            public = inspect.isroutine(method) and not member.startswith("_")
            # With no docstring, an override is described by its base class,
            # and a result's method is off the page and not public.
            new = not options.startswith("()") and not any(
                hasattr(base, member) for base in thing.__bases__
            )
            if public and callable(method) and (new or method.__doc__):
                shown[f"{name}.{member}"] = method
    found = {each: undocumented(what) for each, what in shown.items()}
    return {each: missing for each, missing in found.items() if missing}


def test_the_page_has_every_public_name():
    listed = re.findall(r"(?m)^\.\. [\w:]+:: mapp\.(\w+)$", PAGE)
    assert sorted(listed) == sorted(mapp.__all__)


@pytest.mark.parametrize("name", ENTRIES)
def test_each_argument_and_result_is_documented(name):
    assert faults(name) == {}


def test_what_a_docstring_lacks_is_noticed():
    def sell(bids, low, tick=1, *, cost=0) -> float:
        """Sell to ``bids``, which may be low.

        Args:
            tick: The step.
        """

    assert undocumented(sell) == ["low", "cost", "its result"]


BIDS, HISTORY = [4, 5, 6, 7], [[3, 4, 5, 6]] * 4


@pytest.mark.parametrize(
    "call",
    [
        lambda _, **odd: mapp.price(BIDS, **odd),
        lambda _, **odd: mapp.check_bids(BIDS, **odd),
        lambda _, **odd: mapp.backtest(HISTORY, **odd),
        lambda _, **odd: mapp.plan(HISTORY, 10, **odd),
        lambda path, **odd: mapp.MarketFile.init(path, **odd),
        lambda path, **odd: mapp.MarketFile.init(path).price(BIDS, **odd),
    ],
    ids=["price", "check_bids", "backtest", "plan", "init", "market-price"],
)
def test_an_unknown_keyword_is_named(call, tmp_path):
    with pytest.raises(mapp.InputError, match="colour"):
        call(tmp_path / "market.db", colour="red")
