"""A seller's settings and her history, made into estimators of demand."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from mapp.extensions.answers import Visitors, mixture
from mapp.extensions.features import Informed
from mapp.extensions.segments import UNKNOWN, Segmented, Segments
from mapp.mechanism import Demand, Estimator, as_estimator
from mapp.methods import HISTORYLESS, LEARNERS, METHODS, automatic
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, normalise
from mapp.selling.labels import Answers, Stacked, spellings
from mapp.selling.money import Chargeable
from mapp.selling.settings import Settings
from mapp.validation.estimators import fitted, within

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
    def of(cls, settings: Settings, past: Sequence[Round]) -> "Pricer":
        """Learn from these rounds, unless the method has no use for any."""
        if settings.method in HISTORYLESS:
            return cls(settings)
        answered = [sold for sold in past if sold.answers][-RECENT:]
        return cls(settings, ranked(past, settings.features), answered)

    @cached_property
    def stacked(self) -> Stacked:
        return Stacked(self.past)

    @property
    def lacks_history(self) -> bool:
        """Whether the method that was asked for needs a history in vain."""
        return not self.past and self.settings.method in LEARNERS

    @property
    def method(self) -> str:
        """The method that sets the prices: auto's, if it lacks a history."""
        if self.settings.method == "auto" or self.lacks_history:
            return automatic(bool(self.past))
        return self.settings.method_name

    def _unfitted(self) -> Estimator:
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
        past = self.stacked
        bids = as_estimator(self._unfitted()).clip(past.bids)
        return Segments(bids, past.rounds, past.segments, past.buyers)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The history's segments, and how it spells each."""
        return spellings(self.past)

    @cached_property
    def training_set(self) -> list[tuple[Array, Features]]:
        """Each past round's bids, sorted and on one scale, and features."""
        if not (self.settings.segment and self.segments.differ):
            return [(np.sort(r.bids), r.features) for r in self.past]
        common = self.stacked.split(self.segments.common)
        each = zip(self.past, common, strict=True)
        # A round that names no segments cannot be put on the common scale.
        return [(np.sort(b), r.features) for r, b in each if any(r.segments)]

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator, fitted. It has seen no bid of the sale."""
        made, history = (
            self._unfitted(),
            [bids for bids, _ in self.training_set],
        )
        return as_estimator(fitted(made, history) if history else made)

    @cached_property
    def informed(self) -> Informed | None:
        """What the history says of the features, if they are to be used."""
        if not (self.settings.features and self.past and self.settings.learns):
            return None
        history, known = zip(*self.training_set, strict=True)
        names = self.settings.features
        chosen = [{name: each.get(name) for name in names} for each in known]
        return Informed(self._unfitted()).fit(history, chosen)

    def given(
        self, features: Features = NO_FEATURES, segment: str = UNKNOWN
    ) -> Estimator:
        """Return the estimator of one segment's bidders' demand."""
        if self.informed:
            estimator = as_estimator(self.informed.given(features))
        else:
            estimator = self.estimator
        if self.settings.segment:
            return Segmented(estimator, self.segments, segment)
        return estimator

    @cached_property
    def terms(self) -> Chargeable:
        amounts = frozenset(self.stacked.bids.tolist())
        return replace(self.settings.terms, past=amounts)

    @cached_property
    def answers(self) -> Answers:
        """What the history's later buyers have said."""
        segmented = bool(self.settings.segment)
        return Answers(self.answered, self.forecast, segmented)

    def of_visitors(
        self, features: Features = NO_FEATURES, segment: str = UNKNOWN
    ) -> Estimator:
        """Return the estimator of one segment's later buyers' demand."""
        return shifted(
            self.given(features, segment), self.answers.shifts(segment)
        )

    @cached_property
    def unbounded(self) -> "Pricer":
        """This pricer with no range, so that each bid has its real amount."""
        if self.forecasting or not (self.settings.low or self.settings.high):
            return self
        return replace(self, forecasting=True)

    def _outside(self, bids: Array) -> bool:
        low, high = self.settings.low or 0, self.settings.high or np.inf
        return bool(np.any((bids < low) | (bids > high)))

    @cached_property
    def _clips_history(self) -> bool:
        return self._outside(self.stacked.bids)

    def forecaster(self, bids: Array) -> "Pricer":
        """Return the pricer for a forecast from these bids.

        A bid that was raised to the range would count as a sale at its end.
        So if any is outside it, the history is fitted again with no range.
        """
        clips = self._clips_history or self._outside(bids)
        return self.unbounded if clips else self

    def forecast(self, sold: Round, segment: str) -> Demand:
        """Return `demand`, with no bid clipped."""
        return self.forecaster(sold.bids).demand(sold, segment)

    def demand(self, sold: Round, segment: str = UNKNOWN) -> Demand:
        """Estimate a segment's demand from all of one round's bids.

        With no segment named, it is the demand of all the bidders together.
        No auction price may come from it: it has seen everyone's bid.
        """
        order = np.argsort(sold.bids, kind="stable")
        labels = {"segment": Stacked([sold]).segments[order]}
        key = normalise(segment)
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


def ranked(rounds: Iterable[Round], features: Sequence[str]) -> list[Round]:
    """Return the rounds in an order that owes nothing to rows."""

    def rank(sold: Round) -> tuple[bytes, str]:
        # Big-endian bytes of amounts sort as they do, on any machine.
        known = [sold.features.get(name) for name in features]
        return np.sort(sold.bids).astype(">f8").tobytes(), repr(known)

    return sorted(rounds, key=rank)
