"""Rounds' segments and answers, as the arrays that the models take."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from mapp.extensions.answers import (
    largest_shift,
    log_likelihood,
    posterior,
    weight,
)
from mapp.extensions.segments import UNKNOWN, Names, Segments
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, normalise


def segments_of(*rounds: Round) -> Names:
    """Return every bid's segment, in the form in which names are compared."""
    each = (r.segments or [UNKNOWN] * len(r.bids) for r in rounds)
    given = [*chain.from_iterable(each)]
    plain = {name: normalise(name) for name in set(given)}
    return np.array([plain[name] for name in given], dtype=str)


def spellings(rounds: Iterable[Round]) -> dict[str, str]:
    """Return one spelling of each segment, whatever the order of the rows."""
    given = {name for sold in rounds for name in sold.segments}
    spelt = {normalise(name): name for name in sorted(given, reverse=True)}
    return {key: spelt[key] for key in sorted(spelt) if key != UNKNOWN}


def learn_segments(
    past: Sequence[Round], clip: Callable[[Array], Array]
) -> Segments:
    """Return what these rounds say about their segments."""
    numbers: dict[str, int] = {}
    names = chain.from_iterable(sold.bidders for sold in past)
    buyers = [numbers.setdefault(normalise(n), len(numbers)) for n in names]
    return Segments(
        clip(np.concatenate([[], *(sold.bids for sold in past)])),
        np.repeat(np.arange(len(past)), [len(sold.bids) for sold in past]),
        segments_of(*past),
        np.array(buyers, dtype=np.intp),
    )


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
