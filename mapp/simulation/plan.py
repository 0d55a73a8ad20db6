"""What an experiment is to run, checked once."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, TypeAlias

import numpy as np

from mapp.mechanism import Estimator
from mapp.methods import METHODS
from mapp.numerics.arrays import Indices
from mapp.simulation.memory import BYTES_AN_AVERAGE, check_fits
from mapp.simulation.paper import ESTIMATORS as PAPERS_ESTIMATORS
from mapp.simulation.sellers import Seller, check_seller, is_policy
from mapp.validation.arguments import check_choice
from mapp.validation.errors import InputError
from mapp.validation.estimators import can, learns, within
from mapp.valuations import MARKETS, Market

Size: TypeAlias = tuple[int, int]  # rounds, and bids in each
Methods: TypeAlias = (
    str | Seller | Iterable[str | Seller] | Mapping[str, str | Seller]
)
# A policy's cumulative regret bends as it learns. Any other method's is nearly
# a straight line, which a few points show.
POLICY_POINTS, OTHER_POINTS = 1000, 20
# Markets that a study makes from real bids, and the function that makes each.
STUDIED = {"aws3": "mapp.evidence.aws3:market"}


@dataclass(frozen=True)
class Method:
    """An unfitted seller, and the size of history that it is to get."""

    name: str
    estimator: Seller  # or a mechanism, or a policy
    history: Size | None  # None if it learns nothing from one


@dataclass(frozen=True)
class Plan:
    """Every setting that the results depend on."""

    markets: tuple[Market, ...]
    bidders: tuple[int, ...]
    methods: tuple[Method, ...]
    experiments: int
    rounds: int
    histories: int
    groups: int
    seed: int
    paper: bool = False  # whether names were read by the paper's conventions

    def check_memory(self, workers: int) -> None:
        """Refuse sizes that this many local workers could not hold."""
        cells = len(self.markets) * len(self.bidders) * len(self.methods)
        check_fits(self.experiments, "experiments", cells * BYTES_AN_AVERAGE)
        if workers:  # Only a cluster knows how much its own can hold.
            sizes = (m.history for m in self.methods if m.history)
            most = max((rounds * bids for rounds, bids in sizes), default=0)
            check_fits(most, "bids in a history", workers=workers)
            check_fits(max(self.bidders), "bidders", workers=workers)

    @property
    def history_of(self) -> Indices:
        """Number each experiment's history, ``(experiments,)``."""
        return np.arange(self.experiments) * self.histories // self.experiments

    def experiments_on(self, history: int) -> int:
        """Count the experiments that share one history."""
        first, after = (
            -(-number * self.experiments // self.histories)
            for number in (history, history + 1)
        )
        return after - first

    @property
    def checkpoints(self) -> Indices:
        """The numbers of rounds after which regret is added up so far."""
        policy = any(is_policy(method.estimator) for method in self.methods)
        count = min(self.rounds, POLICY_POINTS if policy else OTHER_POINTS)
        return np.arange(1, count + 1) * self.rounds // count

    @property
    def chunks(self) -> list[tuple[int, int]]:
        """Each piece of work: a market's place and a history's number."""
        return [
            (market, history)
            for history in range(self.histories)
            for market in range(len(self.markets))
        ]


def listed(what: str, given: Any) -> list[Any]:
    """Take one thing or several, and drop repeats."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    entries = given if several else [given]
    kept: list[Any] = []
    for entry in entries:
        plain = isinstance(entry, str | int | np.integer)
        if not any(entry is k or (plain and entry == k) for k in kept):
            kept.append(entry)
    if not kept:
        raise InputError(f"an experiment needs at least one {what}")
    return kept


def read_size(size: str | Size) -> Size:
    """Read a history's size, such as ``"200x20"`` or ``(200, 20)``."""
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else size
    match = re.fullmatch(r"\s*([1-9]\d*)\s*[xX×]\s*([1-9]\d*)\s*", str(text))
    if not match:
        raise InputError(
            "a history's size is its rounds and the bids in each, "
            f"both from 1 up, such as 200x200; not {size!r}"
        )
    return int(match[1]), int(match[2])


def read_market(market: str | Market) -> Market:
    if not isinstance(market, str) and can(market, "draw", "history"):
        return market
    if not isinstance(market, str):
        raise InputError(
            f"a market is a name or a mapp.Market, not {market!r}: "
            "make one with Market.from_scipy or Market.from_sample"
        )
    check_choice("market", market, [*MARKETS, *STUDIED])
    if market in STUDIED:
        studied: Market = resolve_name(STUDIED[market])()
        return studied
    return MARKETS[market]


def built_in(name: str, paper: bool = False) -> Estimator:
    if paper and name in PAPERS_ESTIMATORS:
        return PAPERS_ESTIMATORS[name]()
    check_choice("method", name, METHODS)
    return METHODS[name].make(simulated=True)


def read_method(
    name: str | None, method: str | Seller, size: Size, paper: bool
) -> Method:
    """Read a method. Its name may end in a size of its own: ``rde@20x200``."""
    if isinstance(method, str):
        name = name or method
        seller: Seller = built_in(method.partition("@")[0], paper)
    else:
        check_seller(method)
        name, seller = name or type(method).__name__.lower(), method
    if isinstance(method, str) and "@" in method:
        size = read_size(method.partition("@")[2])
    elif own := re.search(r"@(\d+x\d+)$", name):
        size = read_size(own[1])
    seller = within(seller, None, None)
    return Method(name, seller, size if learns(seller) else None)


def check_distinct(what: str, things: Sequence[Any], remedy: str) -> None:
    for name, count in Counter(thing.name for thing in things).items():
        if count > 1:
            raise InputError(f"two {what} are called {name!r}: {remedy}")


def read_markets(given: Any) -> tuple[Market, ...]:
    markets = tuple(map(read_market, listed("market", given)))
    check_distinct("markets", markets, "give each its own name=")
    return markets


def read_methods(
    given: Methods, history_size: str | Size, paper: bool
) -> tuple[Method, ...]:
    named: list[tuple[str | None, str | Seller]]
    if isinstance(given, Mapping) and given:
        named = [(str(name), method) for name, method in given.items()]
    else:
        named = [(None, method) for method in listed("method", given)]
    size = read_size(history_size)
    methods = tuple(read_method(*pair, size, paper) for pair in named)
    remedy = "name them in a dict, as in methods={'narrow': ..., 'wide': ...}"
    check_distinct("methods", methods, remedy)
    return methods
