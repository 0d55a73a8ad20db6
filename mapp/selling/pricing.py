"""Price a table of bids, from its own bids and from a history."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from mapp.mechanism import Estimator
from mapp.reading.currencies import compatible
from mapp.reading.sources import read_table
from mapp.reading.table import Layout, Round, Table, normalise
from mapp.selling.auctions import Kept, hold_auctions
from mapp.selling.cautions import bids as cautions
from mapp.selling.cautions.bids import and_more, warn
from mapp.selling.groups import shuffle
from mapp.selling.methods import HISTORYLESS, Pricer, Settings
from mapp.selling.sale import Sale
from mapp.validation.errors import InputError

# Rounds that share a history, and what prices them.
Lot = tuple[list[Round], Pricer]


def price(
    bids: Any,
    history: Any = None,
    *,
    low: float | None = None,
    high: float | None = None,
    method: str | Estimator = "auto",
    groups: int = 2,
    seed: int = 0,
    tick: float | None = None,
    later: int | None = None,
    cost: float | None = None,
    features: str | Sequence[str] = (),
    **layout: Any,
) -> Sale:
    """Run a truthful auction for each dataset, and set its posted price.

    ``bids`` is a list or an array of amounts, a dictionary of such by
    dataset, or a table with the columns ``dataset``, ``bidder`` and ``bid``:
    a DataFrame, or the path of a CSV file or a workbook. ``history`` holds
    the bids on earlier datasets, in any of those forms.

    ``method`` is ``"ecdf"``, ``"kde"``, ``"rde"``, ``"bayes"``, ``"pooled"``,
    an ``Estimator``, or ``"auto"``: Bayes with a history and KDE without.
    ``low`` and ``high`` bound the prices. ``seed`` draws the ``groups``.
    Prices are rounded down to a multiple of ``tick``, or else to a cent
    (to three digits under 0.10).

    ``later`` is the number of later buyers to expect: prices then maximise
    the revenue from bidders and later buyers together. With a ``cost`` for
    each buyer served, they maximise profit. ``features`` names columns, in
    the bids and in the history, that describe each dataset.

    What a file leaves open is settled by ``bid_column``, ``bidder_column``,
    ``dataset_column``, ``sheet``, ``decimal``, ``encoding``, ``repeats`` and
    ``skip_unreadable``.
    """
    reading = Layout(features=features, **layout)
    names = tuple(reading.features)
    settings = Settings(
        low, high, method, groups, seed, tick, later, cost, names
    )
    table = read_table(bids, layout=reading)
    if history is None:
        return sell(table, None, settings)
    if history is bids:  # Then even made-up names mean the same datasets.
        return sell(table, replace(table, named=True), settings)
    past = read_table(history, history=True, layout=reading.for_history())
    return sell(table, past, settings)


def sell(
    table: Table,
    history: Table | None,
    settings: Settings,
    *,
    market: bool = False,
    kept: Kept | None = None,
) -> Sale:
    """Price tables that have been read, with every warning.

    `market` says that the history is a market file's. `kept` holds the
    groups of datasets that are being sold again.
    """
    currency, lots = prepare(table, history, settings, market)
    auctions = {
        auction.dataset: auction
        for rounds, pricer in lots
        for auction in hold_auctions(rounds, pricer, kept or {})
    }
    sale = Sale(tuple(auctions[r.dataset] for r in table.rounds), currency)
    cautions.warn_of_gifts(sale.auctions)
    return sale


def review(
    table: Table,
    history: Table | None,
    settings: Settings,
    *,
    market: bool = False,
) -> None:
    """Give the warnings and refusals of `sell` that need no price."""
    prepare(table, history, settings, market)


def review_history(history: Table, settings: Settings) -> None:
    """Give the warnings about bids that are only to be learnt from."""
    cautions.warn_of_range(history, settings)
    cautions.warn_of_wild_history(history, Pricer(settings), market=False)


def prepare(
    table: Table, history: Table | None, settings: Settings, market: bool
) -> tuple[str | None, list[Lot]]:
    """Return a sale's currency and its lots, if all of it can be priced."""
    currency, lots = survey(table, history, settings, market)
    for rounds, pricer in lots:
        pricer.check()
        if pricer.method in HISTORYLESS:
            cautions.refuse_lone_bidders(table, rounds)
    return currency, lots


def survey(
    table: Table, history: Table | None, settings: Settings, market: bool
) -> tuple[str | None, list[Lot]]:
    """Warn of whatever looks odd, and return the currency and the lots."""
    currency = table.currency
    cautions.warn_of_range(table, settings, market)
    if history is not None and settings.method in HISTORYLESS:
        if not market:
            warn(f"the method {settings.method} makes no use of the history")
        history = None
    if history is not None:
        currency = one_currency(table, history.source, history.currency)
        if Pricer(settings).learns:
            cautions.warn_of_wild_history(history, Pricer(settings), market)
        if not market:
            cautions.warn_of_range(history, settings)
            cautions.warn_of_copies(table, history)
    lots = []
    for rounds, past in apart(table, history, settings.seed):
        pricer = Pricer.of(settings, past)
        cautions.warn_of_wild_bids(table, rounds, pricer)
        if pricer.learns:
            cautions.warn_of_distance(table, rounds, past, pricer.method)
        cautions.warn_of_features(table, rounds, pricer)
        lots.append((rounds, pricer))
    return currency, lots


def one_currency(table: Table, source: str, other: str | None) -> str | None:
    """Return the currency of a table and its history, if they agree."""
    if not compatible(table.currency, other):
        raise InputError(
            f"{table.source} is in {table.currency}, but {source} is in "
            f"{other}. Convert the amounts to one currency."
        )
    return table.currency or other


def apart(
    table: Table, history: Table | None, seed: int
) -> Iterator[tuple[list[Round], list[Round]]]:
    """Yield rounds to price, each lot with a history that has none of them.

    Datasets that are on sale are left out of the history. If they are most
    of it, they are left out one half at a time: a fit for each dataset
    would take too long.
    """
    past = history.rounds if history else ()
    shared: list[str] = []
    if history and (table.named or history.named):
        on_sale = {normalise(sold.dataset) for sold in table.rounds}
        shared = sorted(on_sale & {normalise(sold.dataset) for sold in past})
    if not history or not shared:
        yield list(table.rounds), list(past)
        return

    first = next(r for r in past if normalise(r.dataset) == shared[0])
    more = and_more(len(shared), "dataset")
    said = (
        f"{history.source} has bids on {first.dataset!r}{more} now on sale, "
        "and a dataset is never part of its own history: "
    )
    lots = [set(shared)]
    if 2 * len(shared) > len(past):
        dealt = [shared[i] for i in shuffle(seed, "", shared)]
        lots = [set(dealt[0::2]), set(dealt[1::2])]
    if len(lots) == 1 or len(shared) == 1:
        warn(said + "those bids are left out.")
    else:
        warn(
            said + "each half of them is priced from a history that has only "
            "the other half. A buyer who bids on several can thus sway her "
            "own prices: to prevent that, keep only finished sales in the "
            "history."
        )
    lot_of = {name: i for i, lot in enumerate(lots) for name in lot}
    for i, lot in enumerate(lots):
        rounds = [
            sold
            for sold in table.rounds
            if lot_of.get(normalise(sold.dataset), len(lots) - 1) == i
        ]
        if rounds:
            yield rounds, [r for r in past if normalise(r.dataset) not in lot]
