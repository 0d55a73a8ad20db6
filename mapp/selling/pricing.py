"""Price a table of bids, from its own bids and from a history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mapp.mechanism import Estimator
from mapp.methods import HISTORYLESS
from mapp.reading.currencies import compatible
from mapp.reading.sources import read_table
from mapp.reading.table import Layout, Round, Table, normalise
from mapp.selling.auctions import Auctioneer, Kept
from mapp.selling.cautions import bids as cautions
from mapp.selling.cautions import outliers, prices, review, units
from mapp.selling.cautions.bids import and_more, warn
from mapp.selling.cautions.names import (
    require_names,
    warn_of_names,
    warn_of_strays,
)
from mapp.selling.cautions.segments import check_segments, warn_of_pooling
from mapp.selling.groups import names_in, shuffle
from mapp.selling.money import count
from mapp.selling.pricer import Pricer
from mapp.selling.regulars import ReturningAuctioneer
from mapp.selling.sale import Auction, Sale
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError

# Rounds that share a history, and what prices them.
Lot = tuple[list[Round], Pricer]


@dataclass(frozen=True)
class MarketRules:
    """What a market file adds to a sale."""

    secret: bytes | None = None  # if it is for returning buyers
    standing_groups: int | None = None  # of those buyers; or a group each
    kept: Kept = field(default_factory=dict)  # of datasets being sold again

    def auctioneer(self, pricer: Pricer) -> Auctioneer:
        later = pricer.settings.later
        if not self.secret:
            return Auctioneer(pricer, later, self.kept)
        return ReturningAuctioneer(
            pricer, later, secret=self.secret, groups=self.standing_groups
        )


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
    segment: str | None = None,
    **layout: Any,
) -> Sale:
    """Run a truthful auction for each dataset, and set its posted price.

    ``bids`` is a list or an array of amounts, a dictionary of such by
    dataset, or a table with the columns ``dataset``, ``bidder`` and ``bid``:
    a DataFrame, or the path of a CSV file or a workbook. ``history`` holds
    the bids on earlier datasets, in any of those forms.

    ``method`` is a name that ``mapp price --method`` takes, or an
    ``Estimator``. The default, ``"auto"``, is ``"bayes"`` with a history and
    ``"bayes-vague"`` without. ``low`` and ``high`` bound the prices, which
    are unbounded by default. The bidders are dealt into so many ``groups`` by
    a hash of their names and of ``seed``. Prices are rounded down to a
    multiple of ``tick``, or else to a cent (to three digits under 0.10).

    ``later`` is the number of later buyers to expect: prices then maximise
    the revenue from bidders and later buyers together. With a ``cost`` for
    each buyer served, they maximise profit. ``features`` names columns, in
    the bids and in the history, that describe each dataset. ``segment`` names
    a column that holds each buyer's kind, and each kind then gets its own
    prices.

    The remaining keywords, ``layout``, settle what a file leaves open. By
    default each is worked out from the file, and nothing is skipped.

    - ``bid_column``, ``bidder_column`` and ``dataset_column`` give a column's
      heading or number. Several bid columns mean a dataset in each.
    - ``sheet`` names the sheet of a workbook.
    - ``decimal`` is ``"point"`` or ``"comma"``.
    - ``encoding`` names a text file's encoding, such as ``"cp1252"``.
    - ``separator`` is the character between a text file's cells.
    - ``header_row`` is the row of the headings, or 0 if there is none.
    - ``repeats`` says which of one bidder's bids on a dataset counts:
      ``"last"`` or ``"highest"``. The default, ``"refuse"``, raises an error.
    - ``skip_unreadable=True`` leaves out, with a warning, each row whose bid
      is not an amount.

    Return a ``Sale``, with an ``Auction`` for each dataset: ``sale[0]`` or
    ``sale["name"]``. Input that cannot be used raises an ``InputError``, and
    input that looks odd gives an ``InputWarning``.
    """
    reading = Layout.of(features=features, segment=segment, **layout)
    columns = reading.features, reading.segment
    settings = Settings(
        low, high, method, groups, seed, tick, later, cost, *columns
    )
    return price_table(*read_both(bids, history, reading), settings)


def read_both(
    bids: Any, history: Any, layout: Layout
) -> tuple[Table, Table | None]:
    """Read the bids, and any history, which borrows their layout."""
    table = read_table(bids, layout=layout)
    if history is None:
        return table, None
    if history is bids:  # Then even made-up names mean the same datasets.
        return table, replace(table, named=True)
    layout = layout.for_history()
    return table, read_table(history, history=True, layout=layout)


def price_table(
    table: Table,
    history: Table | None,
    settings: Settings,
    rules: MarketRules | None = None,
    checking: bool = False,
) -> Sale:
    """Price tables that have been read, with every warning.

    A market for returning buyers leaves out of the sale any round whose one
    bidder is the only buyer that it knows. When only ``checking``, no
    warning shows a price.
    """
    market, rules = rules is not None, rules or MarketRules()
    if rules.secret:
        require_names(table)
    currency, lots = survey(table, history, settings, market)
    if rules.secret:
        lots = [for_regulars(table, *lot) for lot in lots]
    else:
        check_plain(table, lots, settings.groups)
    auctions: list[Auction] = []
    for rounds, pricer in lots:
        auctions += rules.auctioneer(pricer).auctions(rounds)
    place = {sold.dataset: i for i, sold in enumerate(table.rounds)}
    auctions.sort(key=lambda auction: place[auction.dataset])
    if table.anonymous:
        auctions = [replace(auction, named=False) for auction in auctions]
    if not checking:
        prices.warn_of_gifts(auctions)
    prices.warn_of_thin_support(auctions, market, checking)
    if settings.segment and not checking:
        warn_of_pooling(auctions)
    if checking and not market and len(table.rounds) > 1:
        warn_of_strays(table, table.rounds, stored=False)
    return Sale(tuple(auctions), currency)


def check_plain(table: Table, lots: list[Lot], groups: int) -> None:
    """Refuse what a plain market has no bids to price from."""
    for rounds, pricer in lots:
        if pricer.lacks_history:
            raise InputError(
                f"the method {pricer.settings.method} learns from the bids on "
                "other datasets, and there are none: give a history, or use "
                "the method auto"
            )
        if pricer.method in HISTORYLESS:
            cautions.refuse_lone_bidders(table, rounds)
    most = max((len(sold.bids) for sold in table.rounds), default=0)
    if groups > max(most, 2):
        warn(
            f"--groups {groups:,} is more than any dataset has bidders "
            f"({most:,} at most), so each bidder is a group alone."
        )


def for_regulars(table: Table, rounds: list[Round], pricer: Pricer) -> Lot:
    """Return those rounds of a returning market that can be priced.

    None is refused, since one buyer's blank would then keep another's bid out
    of the history, and so move her own later prices.
    """
    warn_of_names(table, pricer.past)
    if pricer.lacks_history:
        warn(
            f"the method {pricer.settings.method} needs a history, and there "
            "is none yet: the method auto sets these prices."
        )
    regulars = names_in(pricer.past)
    lone = [r for r in rounds if len(regulars | names_in([r])) == 1]
    if lone:
        warn(
            f"{lone[0].bidders[0]!r} is the only bidder on "
            f"{lone[0].dataset!r}, and a price must come from other people's "
            f"bids. So {count(len(lone), 'dataset')} cannot be sold, and the "
            "bids are kept only as history."
        )
    return [sold for sold in rounds if sold not in lone], pricer


def survey(
    table: Table, history: Table | None, settings: Settings, market: bool
) -> tuple[str | None, list[Lot]]:
    """Warn of whatever looks odd, and return the currency and the lots."""
    currency = table.currency
    if history is not None and settings.method in HISTORYLESS:
        if not market:
            warn(f"the method {settings.method} makes no use of the history")
        history = None
    if history is not None:
        currency = one_currency(table, history.source, history.currency)
    if settings.segment:
        check_segments(table, history, settings.segment)
    lots = [
        (rounds, Pricer.of(settings, past))
        for rounds, past in apart(table, history, settings.seed)
    ]
    cautions.warn_of_range(table, settings, market)
    cautions.warn_of_terms(table, settings)
    if history is not None:
        review.of_history(history, settings, market)
        if not market:
            cautions.warn_of_copies(table, history)
    for rounds, pricer in lots:
        outliers.warn_of_outliers(table, rounds, pricer)
        if settings.learns:
            units.warn_of_distance(table, rounds, pricer.past, pricer.method)
        cautions.warn_of_features(table, rounds, pricer)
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
