"""Everything that a seller chooses for a sale, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from mapp.mechanism import Estimator
from mapp.methods import HISTORYLESS, METHODS
from mapp.selling.money import Chargeable, lowest_price
from mapp.validation.arguments import (
    LARGEST_AMOUNT,
    as_amounts,
    check_choice,
    check_count,
    check_range,
)
from mapp.validation.errors import InputError
from mapp.validation.estimators import check_estimator, learns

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
    features: Sequence[str] = ()
    segment: str | None = None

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

    @property
    def method_name(self) -> str:
        """The name of the method that was asked for."""
        if isinstance(self.method, str):
            return self.method
        return type(self.method).__name__.lower()

    @property
    def learns(self) -> bool:
        """Whether the method makes use of a history, if there is one."""
        if isinstance(self.method, str):
            return self.method not in HISTORYLESS
        return learns(self.method)

    @property
    def terms(self) -> Chargeable:
        """The range, the cost and the tick, as `decide` takes them."""
        return Chargeable(self.low, self.high, self.cost or 0.0, self.tick)
