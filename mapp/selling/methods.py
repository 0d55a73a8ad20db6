"""A seller's settings, and the estimator that each method's name means."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any

import numpy as np

from mapp.bayes.default import Bayes
from mapp.bayes.no_history import Piled
from mapp.bayes.scale import wilson
from mapp.extensions.delivery import quoting
from mapp.extensions.features import Informed
from mapp.extensions.later import best_guess, post
from mapp.kde import KDE
from mapp.mechanism import ECDF, Demand, Estimator, Pooled
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.reading.table import Round
from mapp.selling.groups import batches
from mapp.selling.money import all_chargeable, lowest_price, noise
from mapp.validation.arguments import (
    LARGEST_AMOUNT,
    as_amounts,
    check_choice,
    check_count,
    check_range,
)
from mapp.validation.errors import InputError
from mapp.validation.estimators import (
    check_estimator,
    checked,
    fitted,
    learns,
    within,
)

Features = Mapping[str, float | str | None]
NO_FEATURES: Features = MappingProxyType({})

METHODS = ("ecdf", "kde", "rde", "bayes", "pooled")
HISTORYLESS = ("ecdf", "kde")
LEARNERS = ("rde", "bayes", "pooled")
CELLS = 256  # A real sale can afford a finer grid than a simulation.
LEVEL = 0.9  # of the interval for revenue
LARGEST_INTEGER = 2**63 - 1  # that a market file can hold


@dataclass(frozen=True)
class Settings:
    """Everything that the seller chooses, checked."""

    low: float | None = None
    high: float | None = None
    method: str | Estimator = "auto"
    groups: int = 2
    seed: int = 0
    tick: float | None = None
    later: int | None = None
    cost: float | None = None
    features: tuple[str, ...] = ()
    segment: str | None = None
    shade: float = 1.0  # as `Bayes` takes it; a kind of market sets it

    def __post_init__(self) -> None:
        for end in "low", "high":  # An estimator may bring its own range.
            if getattr(self, end) is None:
                object.__setattr__(self, end, getattr(self.method, end, None))
        for name in "low", "high", "tick", "cost":
            amount = getattr(self, name)
            if amount is not None and not isinstance(amount, Real):
                raise InputError(f"{name} must be a number, not {amount!r}")
        check_range(self.low, self.high)
        if isinstance(self.method, str):
            check_choice("method", self.method, ("auto", *METHODS))
        else:
            check_estimator(self.method)
        check_count("groups", self.groups, least=2)
        if self.later is not None:
            check_count("later", self.later, least=0)
        for name in "groups", "seed", "later":
            number = getattr(self, name)
            if name == "later" and number is None:
                continue
            whole = isinstance(number, Integral)
            if not whole or abs(number) > LARGEST_INTEGER:
                raise InputError(
                    f"{name} must be a whole number of at most 18 digits, "
                    f"not {number!r}"
                )
        object.__setattr__(self, "features", tuple(self.features or ()))
        self._check_cost()
        self._check_tick()

    def _check_cost(self) -> None:
        if self.cost is None:
            return
        cost = float(as_amounts(self.cost, "the cost"))
        object.__setattr__(self, "cost", cost)
        if self.high is not None and cost >= self.high:
            raise InputError(
                f"the cost ({cost:g}) must be below the range's high end "
                f"({self.high:g}), or no price makes a profit"
            )

    def _check_tick(self) -> None:
        if self.tick is None:
            return
        if not 0 < self.tick <= LARGEST_AMOUNT:
            raise InputError(
                f"the tick must be an amount above 0, not {self.tick:g}"
            )
        start = max(self.low or 0, self.cost or 0)
        least = max(lowest_price(start, self.tick), self.tick)
        if self.high is not None and least > self.high:
            raise InputError(
                f"no multiple of the tick ({self.tick:g}) lies in the range "
                f"{start:g} to {self.high:g}: use a smaller tick"
            )

    @cached_property
    def least(self) -> float:
        """The least price: in the range, and never below the cost.

        Nor does a coarse tick round all of the profit away.
        """
        high = np.inf if self.high is None else self.high
        least = lowest_price(max(self.low or 0, self.cost or 0), self.tick)
        if self.tick and self.cost and least == self.cost:
            above = lowest_price(least + self.tick / 2, self.tick)
            least = above if above <= high else least
        return min(least, high)

    def charge(self, prices: Array) -> Array:
        """Round estimated prices to amounts that can be charged."""
        if not 0 <= prices.min() <= prices.max() < np.inf:
            raise InputError(
                "the estimator gave a price that is negative or not finite"
            )
        capped = np.minimum(prices, self.high or np.inf)
        return np.maximum(all_chargeable(capped, self.tick), self.least)


@dataclass(frozen=True, eq=False)
class Pricer:
    """The settings' method, with the earlier rounds that it learns from."""

    settings: Settings
    history: Sequence[Array] = ()
    features: Sequence[Features] = ()  # of each round of the history

    @classmethod
    def of(cls, settings: Settings, past: Iterable[Any]) -> "Pricer":
        """Learn from the `bids` and `features` of each of these rounds.

        They are put in order of amount, so that row order moves nothing.
        """

        def rank(entry: tuple[Array, Features]) -> tuple[bytes, str]:
            # Big-endian bytes of amounts sort as they do, on any machine.
            known = [entry[1].get(name) for name in settings.features]
            return entry[0].astype(">f8").tobytes(), repr(known)

        rounds = sorted(
            ((np.sort(sold.bids), sold.features) for sold in past), key=rank
        )
        return cls(settings, [r[0] for r in rounds], [r[1] for r in rounds])

    @property
    def method(self) -> str:
        """The name of the method that sets the prices."""
        asked = self.settings.method
        if not isinstance(asked, str):
            return type(asked).__name__.lower()
        if asked == "auto":
            return "bayes" if self.history else "kde"
        return asked

    @property
    def learns(self) -> bool:
        """Whether the method makes use of a history, if there is one."""
        asked = self.settings.method
        if isinstance(asked, str):
            return asked not in HISTORYLESS
        return learns(asked)

    def check(self) -> None:
        """Refuse a method that needs a history, if there is none."""
        if not self.history and self.settings.method in LEARNERS:
            raise InputError(
                f"the method {self.method} learns from the bids on other "
                "datasets, and there are none: give a history, or use the "
                "method auto"
            )

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator, fitted. It has seen no bid of the sale."""
        self.check()
        estimator = self._unfitted()
        return fitted(estimator, self.history) if self.history else estimator

    @cached_property
    def informed(self) -> Informed | None:
        """What the history says of the features, if they are to be used."""
        if not (self.settings.features and self.features and self.learns):
            return None
        known = [self._chosen(features) for features in self.features]
        return Informed(self._unfitted()).fit(self.history, known)

    def given(self, features: Features) -> Any:
        """Return the fitted estimator for a dataset with these features."""
        if self.informed is None:
            return self.estimator
        return self.informed.given(self._chosen(features))

    def doubts(self, features: Features) -> list[str]:
        """Say which of these features the history cannot make use of."""
        chosen = self._chosen(features)
        return self.informed.doubts(chosen) if self.informed else []

    def _chosen(self, features: Features) -> Features:
        return {name: features.get(name) for name in self.settings.features}

    def alike(self, rounds: Iterable[Round]) -> Iterator[list[Round]]:
        """Yield batches of rounds that have one size and one estimator."""
        kinds = defaultdict(list)
        names = self.settings.features if self.informed else ()
        for sold in rounds:
            kinds[tuple(map(sold.features.get, names))].append(sold)
        for kind in kinds.values():
            yield from batches(kind)

    def quoter(
        self, features: Features = NO_FEATURES, groups: int | None = None
    ) -> "Quoter":
        """Return what names the prices, in an auction of so many groups."""
        settings, estimator = self.settings, self.given(features)
        groups = groups or settings.groups
        aimed = quoting(estimator, groups, settings.later, settings.cost)
        return Quoter(self, aimed)

    @cached_property
    def amounts(self) -> frozenset[float]:
        """Every amount that was bid in the history."""
        return frozenset(np.concatenate([[], *self.history]).tolist())

    @cached_property
    def lowest(self) -> float:
        """The least amount that was bid in the history."""
        return min((bids.min() for bids in self.history), default=np.inf)

    def _unfitted(self) -> Estimator:
        asked = self.settings.method
        low, high = self.settings.low, self.settings.high
        if not isinstance(asked, str):
            # A copy, since fitting must not change the caller's.
            own = within(asked, low, high, self.settings.groups)
            getattr(own, "__dict__", {}).update(low=low, high=high)
            return own
        if self.method == "bayes":
            groups, shade = self.settings.groups, self.settings.shade
            return Bayes(low, high, groups=groups, shade=shade)
        if asked == "auto":
            return Piled(low, high)
        if asked in ("kde", "rde"):
            return (KDE if asked == "kde" else RDE)(low, high, cells=CELLS)
        return (ECDF if asked == "ecdf" else Pooled)(low, high)

    def demand(self, bids: Array, features: Features = NO_FEATURES) -> Demand:
        """The best guess at demand from all of one round's bids.

        It is for showing, never for pricing: it has seen everyone's bid.
        """
        estimator = self.given(features)
        seen = checked(estimator).clip(np.sort(bids)[None])
        return best_guess(estimator, seen)

    def intervals(
        self, bids: Array, posted: Array, features: Features = NO_FEATURES
    ) -> Sequence[tuple[float, float] | None]:
        """Each auction's interval for revenue, if the method gives one."""
        estimator = self.given(features)
        interval = getattr(estimator, "revenue_interval", None)
        if interval is None:
            return [None] * len(bids)
        seen = checked(estimator).clip(bids)
        low, high = interval(seen, posted, level=LEVEL)
        # Bids that were clipped up to the price would count as sales at it.
        least = np.minimum(bids.min(axis=1), self.lowest)
        rows = (posted <= (self.settings.low or 0)) & (least < posted)
        sold = np.mean(bids >= posted[:, None], axis=1)
        plain = posted * wilson(sold, bids.shape[1], LEVEL).clip(0, 1)
        low, high = np.where(rows, plain, [low, high])
        return list(zip(low.tolist(), high.tolist(), strict=True))


class Quoter(Estimator):
    """A pricer's estimator, whose prices are amounts that can be charged."""

    def __init__(self, pricer: Pricer, estimator: Any) -> None:
        super().__init__(pricer.settings.low, pricer.settings.high)
        self.pricer, self.estimator = pricer, estimator

    def clip(self, bids: Array) -> Array:
        return bids  # `price` leaves that to the estimator.

    def demand(self, bids: Array) -> Demand:
        # A table of one price leaves the mechanism no other choice.
        return Demand(self.price(bids)[:, None], np.ones(1))

    def price(self, others: Array) -> Array:
        """Return the price that each row of other people's bids sets."""
        estimator = checked(self.estimator)
        best = estimator.demand(estimator.clip(others)).best_price()
        return self._charge(np.broadcast_to(best, len(others)), others)

    def post(self, bids: Array, least: Array) -> Array:
        """Return the posted prices, which may draw on all of the bids."""
        if self.pricer.settings.later is None:
            return least
        best = post(self.estimator, bids, least)
        return np.maximum(self._charge(best, bids), least)

    def _charge(self, prices: Array, seen: Array) -> Array:
        """Round down, but not from a hair under a step to the step below.

        An estimate of 4.35 comes out as 4.3499... on some processors. One
        that is a bid's very amount is exact, and must not pass that bid.
        """
        settings = self.pricer.settings
        exact = settings.charge(prices)
        charged = settings.charge(prices + noise(prices, settings.tick))
        for i in np.flatnonzero(charged > exact):
            if prices[i] in seen[i] or prices[i] in self.pricer.amounts:
                charged[i] = exact[i]
        return charged
