"""A seller's settings and her history, made into an estimator and a seller."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from mapp.extensions.features import Informed
from mapp.extensions.returning import Cautious
from mapp.extensions.terms import LaterSeller
from mapp.mechanism import Demand, Estimator, Seller, as_estimator
from mapp.methods import HISTORYLESS, LEARNERS, METHODS, automatic
from mapp.numerics.arrays import Array
from mapp.numerics.intervals import wilson
from mapp.reading.table import Round
from mapp.selling.money import Chargeable
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError
from mapp.validation.estimators import fitted, learns, within

Features = Mapping[str, float | str | None]
NO_FEATURES: Features = MappingProxyType({})
LEVEL = 0.9  # of the interval for revenue


@dataclass(frozen=True, eq=False)
class Pricer:
    """The settings' method, with the earlier rounds that it learns from."""

    settings: Settings
    past: Sequence[Round] = ()

    @classmethod
    def of(cls, settings: Settings, past: Iterable[Round]) -> "Pricer":
        """Learn from these rounds, in an order that owes nothing to rows."""

        def rank(sold: Round) -> tuple[bytes, str]:
            # Big-endian bytes of amounts sort as they do, on any machine.
            known = [sold.features.get(name) for name in settings.features]
            return np.sort(sold.bids).astype(">f8").tobytes(), repr(known)

        return cls(settings, sorted(past, key=rank))

    @cached_property
    def history(self) -> list[Array]:
        """Each past round's bids, sorted."""
        return [np.sort(sold.bids) for sold in self.past]

    @property
    def method(self) -> str:
        """The name of the method that sets the prices."""
        asked = self.settings.method
        if not isinstance(asked, str):
            return type(asked).__name__.lower()
        return automatic(bool(self.past)) if asked == "auto" else asked

    @property
    def learns(self) -> bool:
        """Whether the method makes use of a history, if there is one."""
        asked = self.settings.method
        if isinstance(asked, str):
            return asked not in HISTORYLESS
        return learns(asked)

    def check(self) -> None:
        """Refuse a method that needs a history, if there is none."""
        if not self.past and self.settings.method in LEARNERS:
            raise InputError(
                f"the method {self.method} learns from the bids on other "
                "datasets, and there are none: give a history, or use the "
                "method auto"
            )

    def _unfitted(self) -> Estimator:
        self.check()
        asked = self.settings.method
        low, high = self.settings.low, self.settings.high
        if isinstance(asked, str):
            return METHODS[self.method].make(low, high)
        own = within(asked, low, high)  # a copy, so the caller's is unchanged
        getattr(own, "__dict__", {}).update(low=low, high=high)
        return own

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator, fitted. It has seen no bid of the sale."""
        made = self._unfitted()
        return as_estimator(fitted(made, self.history) if self.past else made)

    @cached_property
    def informed(self) -> Informed | None:
        """What the history says of the features, if they are to be used."""
        if not (self.settings.features and self.past and self.learns):
            return None
        known = [self._chosen(sold.features) for sold in self.past]
        return Informed(self._unfitted()).fit(self.history, known)

    def _chosen(self, features: Features) -> Features:
        return {name: features.get(name) for name in self.settings.features}

    def given(self, features: Features = NO_FEATURES) -> Estimator:
        """Return the fitted estimator for a dataset with these features."""
        if self.informed is None:
            return self.estimator
        return as_estimator(self.informed.given(self._chosen(features)))

    def doubts(self, features: Features) -> list[str]:
        """Say which of these features the history cannot make use of."""
        chosen = self._chosen(features)
        return self.informed.doubts(chosen) if self.informed else []

    @cached_property
    def terms(self) -> Chargeable:
        amounts = np.concatenate([[], *self.history]).tolist()
        return replace(self.settings.terms, past=frozenset(amounts))

    def seller(self, features: Features = NO_FEATURES) -> Seller:
        """Return the seller of a dataset with these features."""
        settings = self.settings
        estimator = self.given(features)
        return LaterSeller(
            estimator, self.terms, settings.groups, settings.later
        )

    def seller_to_regulars(
        self, features: Features, groups: int | None
    ) -> Seller:
        """Return the seller to so many standing groups, or to a group each."""
        seller = replace(self.seller(features), groups=groups)
        if not self.past:
            return seller
        return replace(seller, estimator=Cautious(seller.estimator))

    @cached_property
    def lowest(self) -> float:
        """The least amount that was bid in the history."""
        return min((bids[0] for bids in self.history), default=np.inf)

    def demand(self, bids: Array, features: Features = NO_FEATURES) -> Demand:
        """The best guess at demand from all of one round's bids.

        It is for showing, never for pricing: it has seen everyone's bid.
        """
        estimator = self.given(features)
        return estimator.demand(estimator.clip(np.sort(bids)[None]))

    def intervals(
        self, bids: Array, posted: Array, features: Features = NO_FEATURES
    ) -> Sequence[tuple[float, float] | None]:
        """Each auction's interval for revenue, if the method gives one."""
        estimator = self.given(features)
        seen = estimator.clip(bids)
        ends = estimator.revenue_interval(seen, posted, level=LEVEL)
        if ends is None:
            return [None] * len(bids)
        # Bids that were clipped up to the price would count as sales at it.
        least = np.minimum(bids.min(axis=1), self.lowest)
        rows = (posted <= (self.settings.low or 0)) & (least < posted)
        sold = np.mean(bids >= posted[:, None], axis=1)
        plain = posted * wilson(sold, bids.shape[1], LEVEL).clip(0, 1)
        low, high = np.where(rows, plain, ends)
        return list(zip(low.tolist(), high.tolist(), strict=True))
