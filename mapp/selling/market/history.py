"""What a market's next round learns from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mapp.online import lower_priced, schedule
from mapp.reading.currencies import compatible
from mapp.reading.table import Round, Table, Tally, normalise
from mapp.selling.labels import only
from mapp.selling.settings import Settings
from mapp.store.records import StoredRound
from mapp.store.rounds import Store

# Later buyers' answers, by their dataset's normalised name.
Answers = Mapping[str, Sequence[Tally]]


def history_of(
    store: Store,
    past: Sequence[StoredRound],
    settings: Settings,
    answers: Answers,
) -> tuple[Table | None, Settings]:
    """What a round that follows `past` learns from, and by which method."""
    rounds = [as_learnt(entry, settings, answers) for entry in past]
    if store.horizon:
        learnt, _ = schedule(len(past), store.horizon)
        settings = replace(settings, method="rde" if learnt else "kde")
        rounds = list(map(training_bids, past[:learnt], rounds))
    if not rounds:
        return None, settings
    return Table(str(store.path), tuple(rounds), store.currency), settings


def answers_of(store: Store, known: int | None = None) -> Answers:
    """The answers that count, or that did when `known` had been stored.

    They were real even if their round was voided, so they stay with their
    dataset. Taking a gift says nothing of a buyer's value.
    """
    tallies = store.tallies(known)
    found: dict[str, list[Tally]] = defaultdict(list)
    for entry in store.entries:
        if entry.number in tallies and is_accounted(store, entry):
            own = [tally for tally in tallies[entry.number] if tally.price]
            found[normalise(entry.round.dataset)] += own
    return dict(found)


def is_accounted(store: Store, entry: StoredRound) -> bool:
    """Whether a round's later sales were real, and in the market's money."""
    if not entry.void:
        return True
    return not entry.simulated and compatible(entry.currency, store.currency)


def as_learnt(
    entry: StoredRound, settings: Settings, answers: Answers
) -> Round:
    """A stored round with its answers, as a sale with these settings sees it.

    Segments that it gained after an auction at one price are left out of a
    sale with none, which would take its answers for answers to their prices.
    """
    sold, auction = entry.round, entry.auction
    if settings.features:
        sold = as_spelt(sold, settings.features)
    one_price = auction and not auction.options["segment"]
    if sold.segments and one_price and not settings.segment:
        sold = replace(sold, segments=())
    own = answers.get(normalise(sold.dataset))
    return replace(sold, answers=tuple(own)) if own else sold


def training_bids(entry: StoredRound, sold: Round) -> Round:
    """What Algorithm 1 learns from. An imported round has no groups."""
    auction = entry.auction
    if auction is None:
        return sold
    places: Any = np.arange(len(sold.bids))
    kept = lower_priced(places, auction.groups, auction.prices)
    return only(sold, np.isin(places, kept))


def as_spelt(sold: Round, features: Sequence[str]) -> Round:
    """A stored round with these features, however they were spelt then."""
    known = {normalise(name): value for name, value in sold.features.items()}
    return replace(
        sold, features={f: known.get(normalise(f)) for f in features}
    )
