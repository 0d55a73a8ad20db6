"""Put named buyers who return into their standing groups, for `sell`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from mapp.extensions.returning import regulars_of, standing_group
from mapp.mechanism import Bids, Outcome, Seller, sell
from mapp.methods import LEARNERS
from mapp.numerics.arrays import Indices
from mapp.reading.table import Round
from mapp.selling.auctions import (
    Prices,
    by_segment,
    in_order,
    record,
    shuffled,
)
from mapp.selling.groups import key
from mapp.selling.pricer import Features, Pricer
from mapp.selling.sale import Auction


@dataclass(frozen=True, eq=False)
class ReturningMarket:
    """A history, with the secret that draws its buyers' groups."""

    whole: Pricer  # which has every past bid, and any answers
    secret: bytes
    groups: int | None  # or a group each
    drawn: dict[str, int] = field(default_factory=dict)
    taught: dict[bytes, Pricer] = field(default_factory=dict)

    def numbers(self, names: Sequence[str]) -> Indices:
        """Return each buyer's lasting number, from which her group follows."""
        for name in set(names) - self.drawn.keys():
            self.drawn[name] = standing_group(self.secret, key(name), None)
        return np.array([self.drawn[name] for name in names], dtype=np.intp)

    @cached_property
    def history(self) -> Bids:
        """Every past bid in one row, labelled with its round and its place."""
        sizes = [len(sold.bids) for sold in self.whole.past]
        names = [
            *chain.from_iterable(sold.bidders for sold in self.whole.past)
        ]
        labels = {
            "round": np.repeat(np.arange(len(sizes)), sizes),
            "place": np.concatenate([*map(np.arange, [0, *sizes])]),
        }
        amounts = np.concatenate(
            [[], *(sold.bids for sold in self.whole.past)]
        )
        return Bids(amounts[None], self.numbers(names), labels)

    def pricer(self, shown: Bids) -> Pricer:
        """Return what these past bids teach. The same bids are fitted once."""
        rounds, places = shown.labels["round"], shown.labels["place"]
        which = rounds.tobytes() + places.tobytes()
        if which not in self.taught:
            numbers, starts = np.unique(rounds, return_index=True)
            each = zip(numbers, np.split(places, starts)[1:], strict=True)
            past = [
                only(self.whole.past[number], kept) for number, kept in each
            ]
            settings = self.whole.settings
            if not past and settings.method in LEARNERS:
                settings = replace(settings, method="auto")
            self.taught[which] = Pricer.of(settings, past)
        return self.taught[which]

    @cached_property
    def poster(self) -> Pricer:
        """What sets the posted price. It alone learns from answers."""
        every = self.pricer(self.history)
        return self.whole if self.whole.answered else every

    def sell(self, today: Bids, features: Features) -> tuple[Bids, Prices]:
        """Price bids whose ``groups`` hold their bidders' lasting numbers.

        Return the bids in their standing groups too.
        """

        def learn(segment: str, shown: Bids) -> Seller:
            pricer = self.pricer(shown)
            return pricer.seller_to_regulars(features, segment, self.groups)

        def sell_to(segment: str) -> Outcome:
            seller = self.poster.seller_to_regulars(
                features, segment, self.groups
            )
            own = replace(regulars, learn=partial(learn, segment))
            return sell(grouped, seller, own)

        grouped, regulars = regulars_of(
            today, self.history, partial(learn, ""), self.groups
        )
        return grouped, by_segment(grouped, self.poster, sell_to)

    def auctions(self, sold: Round) -> Iterator[Auction]:
        """Sell one dataset."""
        order = shuffled([sold], seed=0)
        numbers = self.numbers(sold.bidders)[order[0]]
        today = in_order([sold], order, numbers, self.whole)
        today, prices = self.sell(today, sold.features)
        if np.array_equal(today.groups, numbers):
            # A buyer's own number is secret, so count in the order of names.
            names = np.array([key(n) for n in sold.bidders], dtype=object)
            today = replace(today, groups=names.argsort().argsort()[order[0]])
        return record([sold], order, today, prices, self.poster)


def only(sold: Round, kept: Indices) -> Round:
    """Return a round as if only the bidders in these places had come."""
    places = kept.tolist()
    return Round(
        sold.dataset,
        tuple(sold.bidders[i] for i in places),
        sold.bids[kept],
        features=sold.features,
        segments=sold.segments and tuple(sold.segments[i] for i in places),
    )
