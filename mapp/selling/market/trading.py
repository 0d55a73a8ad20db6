"""Price a table of bids in a market, from the rounds that it holds."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mapp.methods import HISTORYLESS
from mapp.reading.table import Round, Table, normalise
from mapp.selling.cautions import market as cautions
from mapp.selling.cautions.bids import place, some, warn
from mapp.selling.market.admission import sort_out
from mapp.selling.market.conversion import auction_of, record_of, settings_of
from mapp.selling.market.history import Answers, answers_of, history_of
from mapp.selling.money import count
from mapp.selling.pricer import Pricer
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.sale import Auction, Sale
from mapp.selling.settings import Settings
from mapp.store.records import StoredRound
from mapp.store.rounds import Store
from mapp.validation.errors import InputError

# The options that the seller gave. Whatever she left out is not there.
Given = Mapping[str, Any]


def trade(
    store: Store,
    table: Table,
    given: Given,
    simulated: bool = False,
    checking: bool = False,
) -> Sale:
    """Price a table, and add its new rounds to the market.

    A round that cannot be priced in a market for returning buyers is stored
    as history, and has no auction in the result. When only `checking`, no
    warning shows a price, and no round is added.
    """
    settings = within(store, given)
    again, new = sort_out(store, table, simulated)
    auctions = recall(store, table, again, settings)
    if new.rounds:
        answers = answers_of(store) if store.learn_from_sales else {}
        warn_of_sale(store, new, settings, given, answers)
        rules, lots = keeping_groups(store, new, settings)
        stored, records = store.by_name(), {}
        heard = store.last_answer() if store.learn_from_sales else 0
        known = len(store.entries), heard
        for asked, rounds in lots.items():
            history, used = history_of(store, store.standing(), asked, answers)
            lot = replace(new, rounds=tuple(rounds))
            sale = price_table(lot, history, used, rules, checking)
            for sold in () if checking else sale:
                if normalise(sold.dataset) in stored:  # and has been voided
                    cautions.warn_of_owners(store, sold)
                auctions[sold.dataset] = sold
                records[sold.dataset] = record_of(sold, asked, *known)
        if not checking:
            store.add(new, records, settings.segment, simulated)
    names = [sold.dataset for sold in table.rounds]
    in_order = tuple(auctions[name] for name in names if name in auctions)
    return Sale(in_order, table.currency or store.currency)


def warn_of_sale(
    store: Store,
    new: Table,
    settings: Settings,
    given: Given,
    answers: Answers,
) -> None:
    """Say how a sale of new rounds jars with what the market holds."""
    rounds = len(store.standing()) + len(new.rounds)
    if store.horizon and rounds > store.horizon:
        warn(
            f"{store.path} is past its horizon of "
            f"{count(store.horizon, 'round')}. It goes on pricing from its "
            "first rounds alone, and learns no more."
        )
    cautions.warn_of_lapsed_options(store, given)
    cautions.warn_of_another_column(store, settings.segment)
    cautions.warn_of_regulars(store, new)
    if answers and settings.method in HISTORYLESS:
        warn(
            f"the method {settings.method} makes no use of earlier datasets, "
            f"so these prices learn nothing from the answers in {store.path}."
        )
    else:
        cautions.warn_of_only_sales(store, answers)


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


def keeping_groups(
    store: Store, new: Table, settings: Settings
) -> tuple[MarketRules, dict[Settings, list[Round]]]:
    """Set apart voided datasets, whose groups must not be drawn again."""
    drawn: dict[str, Settings] = {}
    kept: dict[str, dict[str, int]] = defaultdict(dict)
    for entry in () if store.secret else store.entries:
        if entry.void and (auction := entry.auction):
            name, then = normalise(entry.round.dataset), auction.options
            seed, groups = then["seed"], then["groups"]
            drawn[name] = replace(settings, seed=seed, groups=groups)
            names = map(normalise, entry.round.bidders)
            kept[name].update(zip(names, auction.groups.tolist(), strict=True))
    alike = defaultdict(list)
    for sold in new.rounds:
        alike[drawn.get(normalise(sold.dataset), settings)].append(sold)
    for asked, rounds in alike.items():
        if asked != settings:
            warn(
                f"{some(rounds)}: a voided dataset keeps its groups, "
                f"so it is sold with --seed {asked.seed} and --groups "
                f"{asked.groups}, as it was before."
            )
    return MarketRules(store.secret, store.groups, dict(kept)), alike


def recall(
    store: Store,
    table: Table,
    again: list[tuple[Round, StoredRound]],
    asked: Settings,
) -> dict[str, Auction]:
    """Return the stored outcomes of rounds that were sent again."""
    auctions, repriced = {}, []
    pricers: dict[tuple[int, int, Settings], Pricer] = {}
    for sold, entry in again:
        if (stored := entry.auction) is None:
            if store.secret and len(sold.bids) == 1:
                continue  # A lone first bidder's round is only history.
            raise InputError(
                f"{place(table, sold)}: {sold.dataset!r} was imported into "
                f"{store.path} as history, so it has no prices there, and "
                "cannot be priced from a history that it is part of. "
                f"{cautions.how_to_void(store, entry)}"
            )
        then = settings_of(store, stored)
        key = stored.known_rounds, stored.known_answers, then
        if key not in pricers:
            pricers[key] = pricer_then(store, *key)
        auctions[sold.dataset] = auction_of(store, entry, sold, pricers[key])
        repriced += [sold] * (len(stored.postings) > 1)
    if again:
        differ = any(settings != asked for *_, settings in pricers)
        held = some([sold for sold, _ in again])
        warn(
            f"{store.path} already holds {held}, and a round that is sent "
            "again gets the stored prices"
            + (", set with other options than today's." if differ else ".")
        )
    if repriced:
        warn(
            f"{some(repriced)}: these are the prices that the "
            "auction posted, and they have been repriced since. "
            "`mapp market show` has today's."
        )
    return auctions


def pricer_then(
    store: Store, rounds: int, answers: int, settings: Settings
) -> Pricer:
    """What priced a round that knew so many rounds and answers.

    It is fitted only if a report needs it.
    """
    known = answers_of(store, answers) if answers else {}
    history, used = history_of(store, store.standing(rounds), settings, known)
    return Pricer.of(used, history.rounds if history else ())
