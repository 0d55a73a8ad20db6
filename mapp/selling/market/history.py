"""What a market's next round learns from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mapp.methods import HISTORYLESS
from mapp.online import lower_priced, schedule
from mapp.reading.currencies import compatible
from mapp.reading.table import Round, Table, Tally, normalise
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
    rounds = [entry.round for entry in past]
    if store.horizon:
        learnt, _ = schedule(len(past), store.horizon)
        settings = replace(settings, method="rde" if learnt else "kde")
        rounds = [training_bids(entry) for entry in past[:learnt]]
    if not rounds or settings.method in HISTORYLESS:
        return None, settings
    if settings.features:
        rounds = [as_spelt(sold, settings.features) for sold in rounds]
    if answers:
        rounds = [answered(sold, answers) for sold in rounds]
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


def answered(sold: Round, answers: Answers) -> Round:
    own = answers.get(normalise(sold.dataset))
    return replace(sold, answers=tuple(own)) if own else sold


def training_bids(entry: StoredRound) -> Round:
    """What Algorithm 1 learns from. An imported round has no groups."""
    sold, auction = entry.round, entry.auction
    if auction is None:
        return sold
    places: Any = np.arange(len(sold.bids))
    kept = lower_priced(places, auction.groups, auction.prices).astype(int)
    return replace(
        sold,
        bidders=tuple(sold.bidders[i] for i in kept),
        bids=sold.bids[kept],
        segments=sold.segments and tuple(sold.segments[i] for i in kept),
        emails=(),
    )


def as_spelt(sold: Round, features: Sequence[str]) -> Round:
    """A stored round with these features, however they were spelt then."""
    known = {normalise(name): value for name, value in sold.features.items()}
    return replace(
        sold, features={f: known.get(normalise(f)) for f in features}
    )
