"""Put named buyers who return into their standing groups, for `sell`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mapp.extensions.returning import (
    Cautious,
    in_one_fold,
    regulars_of,
    standing_group,
)
from mapp.extensions.terms import LaterSeller
from mapp.mechanism import Bids, Outcome, Seller, sell
from mapp.numerics.arrays import Indices
from mapp.reading.table import Round
from mapp.selling.auctions import Auctioneer, in_order, shuffled
from mapp.selling.groups import key
from mapp.selling.labels import only
from mapp.selling.pricer import Features, Pricer
from mapp.selling.sale import Auction


@dataclass(frozen=True, eq=False, kw_only=True)
class ReturningAuctioneer(Auctioneer):
    """Sells to buyers who return, whose groups a `secret` draws.

    Her `pricer` has every past bid, and any answers. It sets posted prices.
    """

    secret: bytes
    groups: int | None  # or a group each
    drawn: dict[str, int] = field(default_factory=dict)
    taught: dict[bytes, Pricer] = field(default_factory=dict)

    def auctions(self, rounds: Sequence[Round]) -> Iterator[Auction]:
        """Sell each dataset apart, since each has its own bids to hide."""
        for sold in rounds:
            order = shuffled([sold], seed=0)
            numbers = self.deal(sold.bidders)[order[0]]
            today = in_order([sold], order, numbers, self.pricer.settings)
            if self.groups and not in_one_fold(today, self.past, self.groups):
                groups = numbers % self.groups
            else:  # A buyer's number is secret, so count in the names' order.
                names = np.array([key(n) for n in sold.bidders], dtype=object)
                groups = names.argsort().argsort()[order[0]]
            prices = self.sell(today, sold.features)
            yield from prices.auctions([sold], order, groups)

    def deal(self, names: Sequence[str]) -> Indices:
        """Return each buyer's lasting number, from which her group follows."""
        for name in set(names) - self.drawn.keys():
            self.drawn[name] = standing_group(self.secret, key(name), None)
        return np.array([self.drawn[name] for name in names], dtype=np.intp)

    @cached_property
    def past(self) -> Bids:
        """Every past bid in one row, labelled with its place in that row."""
        every = self.pricer.stacked
        labels = {"place": np.arange(len(every.bids))}
        return Bids(every.bids[None], self.deal(every.names), labels)

    def taught_by(self, shown: Bids) -> Pricer:
        """Return what these past bids teach, with no answers, fitted once."""
        whole, kept = self.pricer, np.zeros(len(self.past.groups), bool)
        kept[shown.labels["place"]] = True
        if kept.all() and not whole.answered:
            return whole
        if (which := kept.tobytes()) not in self.taught:
            each = zip(whole.past, whole.stacked.split(kept), strict=True)
            past = [only(sold, own) for sold, own in each if own.any()]
            self.taught[which] = Pricer.of(whole.settings, past)
        return self.taught[which]

    def sell_to(
        self, segment: str, today: Bids, features: Features
    ) -> Outcome:
        """Price bids whose ``groups`` hold their bidders' lasting numbers."""

        def seller_of(pricer: Pricer) -> Seller:
            estimator, poster = pricer.given(features, segment), None
            if pricer.answers.shifts(segment).any():
                visitors = pricer.of_visitors(features, segment)
                poster = Seller(visitors, pricer.terms)
            if pricer.past:
                estimator = Cautious(estimator)
            return LaterSeller(
                estimator, pricer.terms, self.groups, self.later, poster
            )

        def learn(shown: Bids) -> Seller:
            return seller_of(self.taught_by(shown))

        today, regulars = regulars_of(today, self.past, learn, self.groups)
        return sell(today, seller_of(self.pricer), regulars)
