"""Search for a bidder who lies in one round, so as to gain in later ones."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mapp.evidence.checks.deviations import Search, Witness, lies_of, profiles
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array
from mapp.simulation.sellers import joined, sell

ENDS = 3  # of a large auction, so many seats at each end are tried


class Season:
    """Successive rounds with the same bidders, sold by one copy of a seller.

    ``values`` is ``(rounds, bidders)``, and only the first round has a liar.
    """

    def __init__(self, search: Search, values: Array, later: Array) -> None:
        self.search, self.values, self.later = search, values, later

    def sold(self, bids: Array, seed: int) -> Outcome:
        with self.search.start.afresh(seed) as seller:
            rounds = zip(bids[:, None], self.later[:, None], strict=True)
            return joined(bids, [sell(seller, *each) for each in rounds])

    def utility(self, liar: int, bid: float, seed: int) -> float:
        bids = self.values.copy()
        bids[0, liar] = bid
        utility = self.sold(bids, seed).utility(self.values)
        return float(utility[:, liar].sum())

    def gain(self, liar: int, lie: float, seed: int) -> float:
        honest = self.utility(liar, self.values[0, liar], seed)
        return self.utility(liar, lie, seed) - honest

    def witnesses(self, liar: int) -> Iterator[Witness]:
        lies = lies_of(liar, self.values, self.sold(self.values, 0))[:, 0]
        bids = [self.values[0, liar], *lies]
        honest, *lying = (self.utility(liar, bid, 0) for bid in bids)
        for (place,) in self.search.suspects(np.subtract(lying, honest)):
            lie = float(lies[place])
            gain = partial(self.gain, liar, lie)
            if mean := self.search.sure_gain(gain, self.values):
                values = self.values.tolist()
                yield Witness(values, liar, lie, mean, across_rounds=True)


def across_rounds(
    search: Search, sizes: list[int], rounds: int
) -> Iterator[Witness]:
    """Yield lies that pay over one round and so many ``rounds`` more."""
    for bidders in sizes:
        later = search.market.history(search.rng, rounds + 1, bidders)
        drawn = profiles(search.rng, search.market, bidders, rounds + 1)
        for values in np.split(drawn, 3)[:2]:  # the typical, and the tied
            seats = np.arange(bidders)
            extremes = values[0].argmin(), values[0].argmax()
            for liar in np.unique([*seats[:ENDS], *seats[-ENDS:], *extremes]):
                # A buyer who will be keen gains from any fall in her prices.
                keen = values.copy()
                keen[1:, liar] = search.market.high
                season = Season(search, keen, later)
                yield from season.witnesses(int(liar))
