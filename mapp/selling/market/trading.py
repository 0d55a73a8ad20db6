"""Price a table of bids in a market, from the rounds that it holds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mapp.online import lower_priced, schedule
from mapp.reading.table import Round, Table, normalise
from mapp.selling.cautions import market as slips
from mapp.selling.cautions.bids import place, warn
from mapp.selling.methods import HISTORYLESS, Pricer, Settings
from mapp.selling.money import count
from mapp.selling.pricing import one_currency, review, review_history, sell
from mapp.selling.returning import (
    require_names,
    review_returning,
    sell_returning,
)
from mapp.selling.sale import Auction, Sale
from mapp.store.rounds import Entry, Store
from mapp.validation.errors import InputError

# The options that the seller gave. Whatever she left out is not there.
Given = Mapping[str, Any]


@dataclass(frozen=True)
class Lot:
    """New rounds that are priced alike, and the groups that they keep."""

    table: Table
    settings: Settings
    kept: Mapping[str, Mapping[str, int]]


def trade(
    store: Store, table: Table, given: Given, simulated: bool = False
) -> Sale:
    """Price a table, and add its new rounds to the market."""
    auctions, lots = admit(store, table, given, simulated)
    added: list[tuple[Auction | Round, Settings | None]] = []
    for lot in lots:
        history, settings = lessons(store, store.standing(), lot.settings)
        if store.secret:
            sale = sell_returning(
                lot.table, history, settings, store.secret, store.groups
            )
        else:
            sale = sell(
                lot.table, history, settings, market=True, kept=lot.kept
            )
        auctions |= {auction.dataset: auction for auction in sale}
        added += [(auction, lot.settings) for auction in sale]
    if added:
        # Not by row, for their order decides what Algorithm 1 learns from.
        added.sort(key=lambda pair: normalise(pair[0].dataset))
        store.add(added, table.currency, simulated)
    in_order = tuple(auctions[sold.dataset] for sold in table.rounds)
    return Sale(in_order, table.currency or store.currency)


def rehearse(
    store: Store, table: Table, given: Given, simulated: bool = False
) -> None:
    """Give the warnings and refusals of `trade`, and price nothing."""
    for lot in admit(store, table, given, simulated)[1]:
        history, settings = lessons(store, store.standing(), lot.settings)
        if store.secret:
            review_returning(
                lot.table, history, settings, store.secret, store.groups
            )
        else:
            review(lot.table, history, settings, market=True)


def admit(
    store: Store, table: Table, given: Given, simulated: bool
) -> tuple[dict[str, Auction], list[Lot]]:
    """Check a sale. Return its stored auctions, and what is left to price."""
    settings = within(store, given)
    again, new = sort_out(store, table, simulated)
    recalled = recall(store, table, again, settings)
    if not new.rounds:
        return recalled, []
    rounds = len(store.standing()) + len(new.rounds)
    if store.horizon and rounds > store.horizon:
        warn(
            f"{store.path} is past its horizon of "
            f"{count(store.horizon, 'round')}. It goes on pricing from its "
            "first rounds alone, and learns no more."
        )
    slips.warn_of_lapsed_options(store, given)
    slips.warn_of_regulars(store, new)
    return recalled, lots_of(store, new, settings)


def import_rounds(store: Store, history: Table) -> int:
    """Store the rounds that a market lacks, and return their number."""
    again, new = sort_out(store, history, importing=True)
    for sold, entry in again:
        if news := new_features(store, history, sold, entry):
            store.describe(entry, news)
    if new.rounds:
        review_history(new, Settings(store.low, store.high))
        ordered = sorted(new.rounds, key=lambda r: normalise(r.dataset))
        store.add([(sold, None) for sold in ordered], history.currency)
    return len(new.rounds)


def within(store: Store, given: Given) -> Settings:
    """Return the seller's settings, with what the market has fixed."""
    path, options = store.path, dict(given)
    for end in "low", "high":
        fixed = getattr(store, end)
        if options.setdefault(end, fixed) != fixed:
            state = "left open" if fixed is None else f"fixed at {fixed:.15g}"
            raise InputError(
                f"{path}: the {end} end of the range is {state}. Leave out "
                f"--{end}, or change it with `mapp market set`."
            )
    method = options.get("method", "auto")
    if not isinstance(method, str):
        raise InputError(
            f"{path} stores how each round was priced, so give the method by "
            "its name."
        )
    if store.horizon and method != "auto":
        raise InputError(
            f"{path} has a horizon, so it chooses the method itself. "
            "Leave out --method."
        )
    if store.secret:
        if options.pop("groups", store.groups) != store.groups:
            raise InputError(
                f"{path} is for returning buyers, whose groups were fixed "
                "when it was made. Leave out --groups."
            )
        if options.pop("seed", None):
            warn(
                f"--seed is not used: {path} is for returning buyers, whose "
                "groups never change."
            )
        options["groups"] = store.groups or Settings.groups
    return Settings(**{"tick": store.tick, **options})


def lessons(
    store: Store, past: Sequence[Entry], settings: Settings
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
    return Table(str(store.path), tuple(rounds), store.currency), settings


def training_bids(entry: Entry) -> Round:
    """What Algorithm 1 learns from. An imported round has no groups."""
    sold, terms = entry.round, entry.terms
    if terms is None:
        return sold
    places: Any = np.arange(len(sold.bids))
    kept = lower_priced(places, terms.groups, terms.prices).astype(int)
    names = tuple(sold.bidders[i] for i in kept)
    return replace(sold, bidders=names, bids=sold.bids[kept])


def as_spelt(sold: Round, features: Sequence[str]) -> Round:
    """A stored round with these features, however they were spelt then."""
    known = {normalise(name): value for name, value in sold.features.items()}
    return replace(
        sold, features={f: known.get(normalise(f)) for f in features}
    )


def new_features(
    store: Store, history: Table, sent: Round, entry: Entry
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
                f"{slips.how_to_void(store, entry)}"
            )
    return news


def sort_out(
    store: Store,
    table: Table,
    simulated: bool = False,
    importing: bool = False,
) -> tuple[list[tuple[Round, Entry]], Table]:
    """Split a table's rounds into those that are stored and the new ones."""
    if store.secret:
        require_names(table)
    slips.keep_the_example_apart(store, simulated)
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
                f"{sold.dataset!r}. {slips.how_to_void(store, entry)} "
                f"{other}{how}."
            )
        else:
            again.append((sold, entry))
    if withdrawn:
        warn(
            f"{slips.some(withdrawn)}: these very bids were voided in "
            f"{store.path}, and are left out."
        )
    fresh = replace(table, rounds=tuple(new))
    slips.warn_of_strays(table, new)
    slips.warn_of_near_repeats(store, fresh)
    slips.warn_of_row_numbers(store, fresh)
    return again, fresh


def difference(table: Table, sent: Round, stored: Round) -> str | None:
    """Describe the first way in which a round is not the stored one."""
    names = map(normalise, stored.bidders)
    was = dict(zip(names, stored.bids.tolist(), strict=True))
    for i, bid in enumerate(sent.bids.tolist()):
        name = sent.bidders[i]
        before = was.pop(normalise(name), None)
        if before is None:
            return f"{place(table, sent, i)}: {name!r} is a new bidder"
        if before != bid:
            return (
                f"{place(table, sent, i)}: {name!r} bids {bid:.15g}, "
                f"not {before:.15g}"
            )
    for name in stored.bidders:
        if normalise(name) in was:
            return f"{table.source}: the bid of {name!r} is missing"
    return None


def lots_of(store: Store, new: Table, settings: Settings) -> list[Lot]:
    """Set apart voided datasets, whose groups must not be drawn again."""
    if store.secret:
        return [Lot(new, settings, {})]
    drawn: dict[str, Settings] = {}
    kept: dict[str, dict[str, int]] = defaultdict(dict)
    for entry in store.entries:
        if entry.void and (terms := entry.terms):
            name, then = normalise(entry.round.dataset), terms.settings
            drawn[name] = replace(settings, seed=then.seed, groups=then.groups)
            names = map(normalise, entry.round.bidders)
            kept[name].update(zip(names, terms.groups.tolist(), strict=True))
    lots = defaultdict(list)
    for sold in new.rounds:
        lots[drawn.get(normalise(sold.dataset), settings)].append(sold)
    for then, rounds in lots.items():
        if then != settings:
            warn(
                f"{slips.some(rounds)}: a voided dataset keeps its groups, so "
                f"it is sold with --seed {then.seed} and --groups "
                f"{then.groups}, as it was before."
            )
    return [
        Lot(replace(new, rounds=tuple(rounds)), then, dict(kept))
        for then, rounds in lots.items()
    ]


def recall(
    store: Store,
    table: Table,
    again: list[tuple[Round, Entry]],
    asked: Settings,
) -> dict[str, Auction]:
    """Return the stored outcomes of rounds that were sent again."""
    auctions = {}
    pricers: dict[tuple[int, Settings], Pricer] = {}
    for sold, entry in again:
        if (terms := entry.terms) is None:
            raise InputError(
                f"{place(table, sold)}: {sold.dataset!r} was imported into "
                f"{store.path} as history, so it has no prices there, and "
                "cannot be priced from a history that it is part of. "
                f"{slips.how_to_void(store, entry)}"
            )
        key = terms.known, terms.settings
        if key not in pricers:  # It is fitted only if a report needs it.
            past = store.standing(terms.known)
            history, settings = lessons(store, past, terms.settings)
            pricers[key] = Pricer.of(
                settings, history.rounds if history else ()
            )
        auctions[sold.dataset] = entry.auction(sold, pricers[key])
    if again:
        differ = any(settings != asked for _, settings in pricers)
        warn(
            f"{store.path} already holds {slips.some([r for r, _ in again])}, "
            "and a round that is sent again gets the stored prices"
            + (", set with other options than today's." if differ else ".")
        )
    return auctions
