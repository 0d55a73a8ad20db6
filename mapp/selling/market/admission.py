"""Tell new rounds from stored ones, and add a history to a market."""

from dataclasses import replace

from mapp.reading.table import Round, Table, normalise
from mapp.selling.cautions import market as cautions
from mapp.selling.cautions import review
from mapp.selling.cautions.bids import place, some, warn
from mapp.selling.cautions.names import require_names, warn_of_strays
from mapp.selling.market.history import as_spelt
from mapp.selling.pricing import one_currency
from mapp.selling.settings import Settings
from mapp.store.records import StoredRound
from mapp.store.rounds import Store
from mapp.validation.errors import InputError


def import_rounds(store: Store, history: Table, segment: str | None) -> int:
    """Store the rounds that a market lacks, and return their number.

    Those that it holds gain the features and the segments that they lacked.
    """
    again, new = sort_out(store, history, importing=True)
    for sold, entry in again:
        if features := new_features(store, history, sold, entry):
            store.add_features(entry, features)
        if segments := new_segments(sold, entry):
            store.set_segments(entry, segment, segments)
    if new.rounds:
        review.of_history(
            new, Settings(store.low, store.high, segment=segment)
        )
        store.add(new, {}, segment)
    return len(new.rounds)


def sort_out(
    store: Store,
    table: Table,
    simulated: bool = False,
    importing: bool = False,
) -> tuple[list[tuple[Round, StoredRound]], Table]:
    """Split a table's rounds into those that are stored and the new ones."""
    if store.secret:
        require_names(table)
    cautions.keep_the_example_apart(store, simulated)
    one_currency(table, str(store.path), store.currency)
    stored = store.by_name()
    again, new, withdrawn = [], [], []
    for sold in table.rounds:
        entry = stored.get(normalise(sold.dataset))
        change = entry and difference(table, sold, entry.round)
        if entry and entry.void and importing and not change:
            withdrawn.append(sold)
        elif entry is None or entry.void:
            new.append(sold)
        elif change:
            other = "A different dataset needs a name of its own"
            how = "" if table.named else ", from --dataset or a dataset column"
            raise InputError(
                f"{change}: {store.path} already holds other bids on "
                f"{sold.dataset!r}. {cautions.how_to_void(store, entry)} "
                f"{other}{how}."
            )
        else:
            again.append((sold, entry))
    if withdrawn:
        warn(
            f"{some(withdrawn)}: these very bids were voided in "
            f"{store.path}, and are left out."
        )
    fresh = replace(table, rounds=tuple(new))
    warn_of_strays(table, new)
    cautions.warn_of_near_repeats(store, fresh)
    cautions.warn_of_row_numbers(store, fresh)
    return again, fresh


def difference(table: Table, sent: Round, stored: Round) -> str | None:
    """Describe the first way in which a round is not the stored one."""

    def who(name: str) -> str:
        return f"bidder number {name}" if table.anonymous else repr(name)

    places = {normalise(name): i for i, name in enumerate(stored.bidders)}
    amounts = stored.bids.tolist()
    for i, bid in enumerate(sent.bids.tolist()):
        name = sent.bidders[i]
        if (at := places.pop(normalise(name), None)) is None:
            return f"{place(table, sent, i)}: {who(name)} is a new bidder"
        if amounts[at] != bid:
            return (
                f"{place(table, sent, i)}: {who(name)} bids {bid:.15g}, "
                f"not {amounts[at]:.15g}"
            )
        now = sent.segments[i] if sent.segments else ""
        was = stored.segments[at] if stored.segments else ""
        if now and was and normalise(now) != normalise(was):
            return (
                f"{place(table, sent, i)}: {who(name)} is in the segment "
                f"{now!r}, not {was!r}"
            )
    for at in places.values():
        missing = who(stored.bidders[at])
        return f"{table.source}: the bid of {missing} is missing"
    return None


def new_features(
    store: Store, history: Table, sent: Round, entry: StoredRound
) -> dict[str, float | str]:
    """What a history tells of a stored dataset that was not yet known."""
    known = as_spelt(entry.round, list(sent.features)).features
    spelling = {normalise(name): name for name in entry.round.features}
    news = {}
    for name, value in sent.features.items():
        if value is None:
            continue
        if known[name] is None:
            news[spelling.get(normalise(name), name)] = value
        elif normalise(str(value)) != normalise(str(known[name])):
            raise InputError(
                f"{place(history, sent)}: {name!r} is {value!r}, but "
                f"{store.path} holds {known[name]!r} for {sent.dataset!r}. "
                f"{cautions.how_to_void(store, entry)}"
            )
    return news


def new_segments(sent: Round, entry: StoredRound) -> tuple[str, ...]:
    """A stored round's segments with its blanks filled in, if any are.

    An auction that was priced by segment keeps those that it was priced by.
    """
    stored, auction = entry.round, entry.auction
    if not sent.segments or (auction and auction.options["segment"]):
        return ()
    told = dict(zip(map(normalise, sent.bidders), sent.segments, strict=True))
    before = stored.segments or ("",) * len(stored.bidders)
    after = tuple(
        segment or told[normalise(name)]
        for name, segment in zip(stored.bidders, before, strict=True)
    )
    return () if after == before else after
