"""A history's rounds, which differ in size, as sorted arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mapp.numerics.arrays import Array, Indices, Mask

MOST_BIDS = 512  # of one round in a table; quantiles stand for any more


@dataclass(frozen=True, eq=False)
class Rounds:
    """Every bid and the number of its round, sorted by round and amount."""

    bids: Array
    rounds: Indices  #: From 0, with no gaps.

    @classmethod
    def of(cls, bids: Array, rounds: Indices) -> Self:
        """Sort bids. One so small that a density would overflow is 0."""
        order = np.argsort(bids)
        order = order[np.argsort(rounds[order], kind="stable")]
        return cls((bids * (bids > 1e-250))[order], rounds[order])

    @property
    def sizes(self) -> Indices:
        return np.bincount(self.rounds)

    def where(self, kept: Mask) -> Self:
        """Return only some of the bids, with their rounds numbered again."""
        new = np.diff(self.rounds[kept], prepend=-1) > 0
        return type(self)(self.bids[kept], new.cumsum() - 1)

    def largest(self, most: int) -> Self:
        """Return at most so many rounds: the largest, with ties at random."""
        luck = np.random.default_rng(0).random(len(self.sizes))
        chosen = np.lexsort([luck, -self.sizes])[:most]
        return self.where(np.isin(self.rounds, chosen))

    def table(self) -> Array:
        """Return a sorted row for each round, padded with -1 at the start."""
        sizes = self.sizes[:, None]
        shown = np.minimum(sizes, MOST_BIDS)
        rank = np.arange(-shown.max(), 0) + shown
        place = ((rank.clip(0) + 0.5) * sizes / shown).astype(np.intp)
        place += sizes.cumsum(axis=0) - sizes
        return np.where(rank < 0, -1.0, self.bids[place])
