"""A seller's settings and her history, made into an estimator and a seller."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from mapp.extensions.answers import Visitors, mixture
from mapp.extensions.features import Informed
from mapp.extensions.returning import Cautious
from mapp.extensions.segments import UNKNOWN, Segmented, Segments
from mapp.extensions.terms import LaterSeller
from mapp.mechanism import Demand, Estimator, Seller, as_estimator
from mapp.methods import HISTORYLESS, LEARNERS, METHODS, automatic
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, normalise
from mapp.selling.labels import (
    Answers,
    learn_segments,
    segments_of,
    spellings,
)
from mapp.selling.money import Chargeable
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError
from mapp.validation.estimators import fitted, learns, within

Features = Mapping[str, float | str | None]
NO_FEATURES: Features = MappingProxyType({})
LEVEL = 0.9  # of the interval for revenue
RECENT = 40  # datasets whose answers are learnt from, which bounds the time


@dataclass(frozen=True, eq=False)
class Pricer:
    """The settings' method, with the earlier rounds that it learns from."""

    settings: Settings
    past: Sequence[Round] = ()
    answered: Sequence[Round] = ()  # the latest rounds with later buyers
    forecasting: bool = False  # If so, no bid is clipped to the range.

    @classmethod
    def of(cls, settings: Settings, past: Iterable[Round]) -> "Pricer":
        """Learn from these rounds, in an order that owes nothing to rows."""

        def rank(sold: Round) -> tuple[bytes, str]:
            # Big-endian bytes of amounts sort as they do, on any machine.
            known = [sold.features.get(name) for name in settings.features]
            return np.sort(sold.bids).astype(">f8").tobytes(), repr(known)

        rounds = list(past)
        answered = [sold for sold in rounds if sold.answers][-RECENT:]
        return cls(settings, sorted(rounds, key=rank), answered)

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
        if self.forecasting:  # A reader's estimator may need some range.
            low, high = 0.0, high if not isinstance(asked, str) else None
        if isinstance(asked, str):
            return METHODS[self.method].make(low, high)
        own = within(asked, low, high)  # a copy, so the caller's is unchanged
        getattr(own, "__dict__", {}).update(low=low, high=high)
        return own

    @cached_property
    def segments(self) -> Segments:
        """What the history says of the segments."""
        return learn_segments(self.past, as_estimator(self._unfitted()).clip)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The history's segments, and how it spells each."""
        return spellings(self.past)

    @cached_property
    def lessons(self) -> list[tuple[Array, Features]]:
        """What the estimator learns from: bids on one scale, and features."""
        if not (self.settings.segment and self.segments.differ):
            return [
                *zip(
                    self.history, (r.features for r in self.past), strict=True
                )
            ]
        ends = np.cumsum([len(sold.bids) for sold in self.past])
        each = zip(
            self.past, np.split(self.segments.common, ends[:-1]), strict=True
        )
        # A round that names no segments cannot be put on the common scale.
        return [(np.sort(b), r.features) for r, b in each if any(r.segments)]

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator, fitted. It has seen no bid of the sale."""
        made, history = self._unfitted(), [bids for bids, _ in self.lessons]
        return as_estimator(fitted(made, history) if history else made)

    @cached_property
    def informed(self) -> Informed | None:
        """What the history says of the features, if they are to be used."""
        if not (self.settings.features and self.past and self.learns):
            return None
        history, known = zip(*self.lessons, strict=True)
        chosen = list(map(self._chosen, known))
        return Informed(self._unfitted()).fit(history, chosen)

    def _chosen(self, features: Features) -> Features:
        return {name: features.get(name) for name in self.settings.features}

    def given(
        self, features: Features = NO_FEATURES, segment: str = UNKNOWN
    ) -> Estimator:
        """Return the estimator of one segment's bidders' demand."""
        if self.informed is None:
            estimator = self.estimator
        else:
            estimator = as_estimator(
                self.informed.given(self._chosen(features))
            )
        if self.settings.segment:
            return Segmented(estimator, self.segments, segment)
        return estimator

    def doubts(self, features: Features) -> list[str]:
        """Say which of these features the history cannot make use of."""
        chosen = self._chosen(features)
        return self.informed.doubts(chosen) if self.informed else []

    @cached_property
    def terms(self) -> Chargeable:
        amounts = np.concatenate([[], *self.history]).tolist()
        return replace(self.settings.terms, past=frozenset(amounts))

    @cached_property
    def answers(self) -> Answers:
        """What the history's later buyers have said."""
        demand, segmented = self.forecaster.demand, bool(self.settings.segment)
        return Answers(self.answered, demand, segmented)

    def of_visitors(
        self, features: Features = NO_FEATURES, segment: str = UNKNOWN
    ) -> Estimator:
        """Return the estimator of one segment's later buyers' demand."""
        return shifted(
            self.given(features, segment), self.answers.shifts(segment)
        )

    def seller(
        self, features: Features = NO_FEATURES, segment: str = UNKNOWN
    ) -> LaterSeller:
        """Return the seller of a dataset with these features to a segment."""
        groups, later = self.settings.groups, self.settings.later
        visitors = self.of_visitors(features, segment)
        if later is None or not self.answers.shifts(segment).any():
            return LaterSeller(visitors, self.terms, groups, later)
        # The bidders' prices fall only so that the posted price can.
        bidders = np.mean([len(sold.bids) for sold in self.answered])
        down = (
            np.minimum(self.answers.shifts(segment), 0)
            * later
            / (later + bidders)
        )
        both = shifted(self.given(features, segment), down)
        poster = Seller(visitors, self.terms)
        return LaterSeller(both, self.terms, groups, later, poster)

    def seller_to_regulars(
        self, features: Features, segment: str, groups: int | None
    ) -> Seller:
        """Return the seller to so many standing groups, or to a group each.

        Answers set her posted price alone.
        """
        estimator, poster = self.given(features, segment), None
        if self.answers.shifts(segment).any():
            poster = Seller(self.of_visitors(features, segment), self.terms)
        if self.past:
            estimator = Cautious(estimator)
        later = self.settings.later
        return LaterSeller(estimator, self.terms, groups, later, poster)

    @cached_property
    def lowest(self) -> float:
        """The least amount that was bid in the history."""
        return min((bids[0] for bids in self.history), default=np.inf)

    def clips(self, bids: Array) -> bool:
        """Say whether these bids, or any past ones, are outside the range."""
        most = max([bids.max(), *(past[-1] for past in self.history)])
        below = min(bids.min(), self.lowest) < (self.settings.low or 0)
        return bool(below or most > (self.settings.high or np.inf))

    @cached_property
    def forecaster(self) -> "Pricer":
        """The pricer for forecasts, in which a bid has its real amount.

        A bid that was raised to the range would count as a sale at its end.
        """
        if self.forecasting or not (self.settings.low or self.settings.high):
            return self
        return replace(self, forecasting=True)

    def demand(self, sold: Round, segment: str = UNKNOWN) -> Demand:
        """Estimate a segment's demand from all of one round's bids.

        With no segment named, it is the demand of all the bidders together.
        No auction price may come from it: it has seen everyone's bid.
        """
        order = np.argsort(sold.bids, kind="stable")
        labels, key = {"segment": segments_of(sold)[order]}, normalise(segment)
        shares = {key: 1}
        if self.settings.segment and key == UNKNOWN:
            shares = Counter(labels["segment"].tolist())
        curves = []
        for name in sorted(shares):
            estimator = self.given(sold.features, name).with_labels(labels)
            curves.append(
                estimator.demand(estimator.clip(sold.bids[None, order]))
            )
        return mixture(curves, [shares[name] for name in sorted(shares)])


def shifted(estimator: Estimator, shifts: Array) -> Estimator:
    return Visitors(estimator, shifts) if shifts.any() else estimator
