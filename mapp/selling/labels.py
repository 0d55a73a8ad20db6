"""Rounds' segments and answers, as the arrays that the models take."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mapp.extensions.answers import (
    largest_shift,
    log_likelihood,
    posterior,
    weight,
)
from mapp.extensions.segments import UNKNOWN, Names
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array, Indices, Mask
from mapp.reading.table import Round, normalise

if TYPE_CHECKING:
    from mapp.selling.sale import Auction


class Stacked:
    """Some rounds' bids in one line. Each array has an entry for each bid."""

    def __init__(self, rounds: "Sequence[Round | Auction]") -> None:
        self._rounds = rounds
        self.sizes = np.array([len(sold.bids) for sold in rounds], np.intp)
        self.bids: Array = np.concatenate([[], *(r.bids for r in rounds)])
        self.rounds = np.arange(len(rounds)).repeat(self.sizes)

    @cached_property
    def segments(self) -> Names:
        """The segments, in the form in which names are compared."""
        each = (r.segments or [UNKNOWN] * len(r.bids) for r in self._rounds)
        return np.array([*map(cache(normalise), chain(*each))], dtype=str)

    @cached_property
    def names(self) -> list[str]:
        """The bidders' names, as they were given."""
        return [name for sold in self._rounds for name in sold.bidders]

    @cached_property
    def buyers(self) -> Indices:
        """The bidders, numbered in the order of their names."""
        names = [*map(cache(normalise), self.names)]
        numbers = {name: i for i, name in enumerate(sorted(set(names)))}
        return np.array([numbers[name] for name in names], np.intp)

    def of_segment(self, name: str) -> tuple[Array, Indices]:
        """Return a segment's bids and their rounds; with no name, all."""
        own = self.segments == normalise(name) if name else slice(None)
        return self.bids[own], self.rounds[own]

    def split(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Cut an array with an entry for each bid into one for each round."""
        return np.split(values, self.sizes.cumsum())[:-1]


def only(sold: Round, kept: Mask) -> Round:
    """Return a round as if only these bidders, and nobody later, had come."""
    chosen = kept.tolist()
    return Round(
        sold.dataset,
        tuple(compress(sold.bidders, chosen)),
        sold.bids[kept],
        features=sold.features,
        segments=tuple(compress(sold.segments, chosen)),
    )


def spellings(rounds: Iterable[Round]) -> dict[str, str]:
    """Return one spelling of each segment, whatever the order of the rows."""
    given = {name for sold in rounds for name in sold.segments}
    spelt = {normalise(name): name for name in sorted(given, reverse=True)}
    return {key: spelt[key] for key in sorted(spelt) if key != UNKNOWN}


def respelt(names: Iterable[str], spelt: dict[str, str]) -> tuple[str, ...]:
    """Return bidders' segments in these `spellings`, if there are any."""
    if not spelt:
        return ()
    return tuple(spelt.get(normalise(name), UNKNOWN) for name in names)


class Answers:
    """What some rounds' answers say of the later buyers' shift.

    Answers to segments' prices say nothing usable about a single demand
    curve, nor the other way round, so those are left out.
    """

    def __init__(
        self,
        rounds: Iterable[Round],
        demand: Callable[[Round, str], Demand],
        segmented: bool,
    ) -> None:
        self.logs: dict[str, Array] = {}
        self.found: dict[str, Array] = {}
        self.most = 0.0
        for sold in (r for r in rounds if any(r.segments) == segmented):
            tallies = defaultdict(list)
            for segment, *row in sold.answers:
                tallies[normalise(segment) * segmented].append(row)
            count = sum(each.yes + each.no for each in sold.answers)
            for segment, rows in tallies.items():
                curve, table = demand(sold, segment), np.array(rows, float).T
                ell = weight(len(sold.bids), count) * log_likelihood(
                    curve, *table
                )
                self.logs[segment] = self.logs.get(segment, 0) + ell
                self.most = max(self.most, largest_shift(curve, table[0]))

    def shifts(self, segment: str) -> Array:
        """Return quantiles of a segment's shift."""
        if not self.logs:
            return np.zeros(1)
        if segment not in self.found:
            found = posterior(self.logs, segment)
            self.found[segment] = np.minimum(found, self.most)
        return self.found[segment]
