"""Sell batches of imagined auctions just as `price` would sell real ones."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mapp.mechanism import Bids
from mapp.methods import HISTORYLESS
from mapp.numerics.arrays import Array
from mapp.reading.table import Round
from mapp.selling.auctions import Prices, sell_batch
from mapp.selling.pricer import Features, Pricer
from mapp.selling.regulars import ReturningMarket
from mapp.selling.settings import Settings


@dataclass(frozen=True)
class Returning:
    """That buyers return, and in how many standing groups; or a group each."""

    groups: int | None = None


@dataclass(frozen=True, eq=False)
class DryRun:
    """A seller's settings and history. Nothing that she sells is kept."""

    pricer: Pricer
    market: ReturningMarket | None = None

    @classmethod
    def of(
        cls,
        settings: Settings,
        past: Sequence[Round],
        returning: Returning | None,
    ) -> "DryRun":
        # As in a sale, a method that needs no history is given none.
        pricer = Pricer.of(
            settings, () if settings.method in HISTORYLESS else past
        )
        if returning is None:
            return cls(pricer)
        secret = b"%d" % settings.seed  # No money changes hands.
        return cls(pricer, ReturningMarket(pricer, secret, returning.groups))

    def expecting(self, later: int) -> "DryRun":
        """Return this seller, told of so many later buyers.

        No fit depends on that number, so the fits made so far are kept.
        """

        def told(pricer: Pricer) -> Pricer:
            twin = copy(pricer)
            vars(twin)["settings"] = replace(pricer.settings, later=later)
            return twin

        pricer, market = told(self.pricer), self.market
        if market:
            taught = {key: told(each) for key, each in market.taught.items()}
            market = replace(market, whole=pricer, taught=taught)
        return DryRun(pricer, market)

    def sell(
        self,
        amounts: Array,
        segments: Any,
        names: Sequence[str],
        features: Features,
    ) -> Prices:
        """Price `amounts`, (auctions, bidders), which are in a random order.

        `segments` has the same shape. The auctions share their `features`,
        and their bidders' `names`, which matter only if buyers return.
        """
        settings = self.pricer.settings
        labels = {"segment": segments} if settings.segment else {}
        if self.market:
            today = Bids(amounts, self.market.numbers(names), labels)
            return self.market.sell(today, features)[1]
        groups = np.arange(amounts.shape[1]) % settings.groups
        return sell_batch(Bids(amounts, groups, labels), self.pricer, features)


def posted_to(prices: Prices, segment: str) -> Array:
    """Return a segment's posted prices. A new segment meets the largest."""
    return prices.posted.get(segment, prices.posted[""])
