"""Rounds' segments and answers, as the arrays that the models take."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from mapp.extensions.answers import log_likelihood, weight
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


def answer_logs(
    sold: Round, demand: Callable[[Round, str], Demand], segmented: bool
) -> dict[str, Array]:
    """Return each segment's log-likelihood of a shift, from one round.

    Answers to segments' prices say nothing usable about a single demand
    curve, nor the other way round, so those are left out.
    """
    if segmented != any(sold.segments):
        return {}
    tallies: dict[str, list[tuple[float, int, int]]] = {}
    for segment, price, yes, no in sold.answers:
        key = normalise(segment) if segmented else UNKNOWN
        tallies.setdefault(key, []).append((price, yes, no))
    logs = {}
    share = weight(len(sold.bids), sum(t.yes + t.no for t in sold.answers))
    for segment, rows in tallies.items():
        curve = demand(sold, segment)
        logs[segment] = share * log_likelihood(curve, *np.array(rows, float).T)
    return logs
