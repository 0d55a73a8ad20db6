"""A market: round after round of bids, kept in one file and learnt from."""

import os
import secrets
from dataclasses import replace
from typing import Any, Self

from mapp.reading.sources import read_sales, read_table
from mapp.reading.table import Layout, normalise
from mapp.selling.cautions.bids import warn
from mapp.selling.cautions.market import warn_of_only_sales
from mapp.selling.checking import Check, named, noting, sort_options
from mapp.selling.market import admission, answers, statements, trading
from mapp.selling.market.export import write_export
from mapp.selling.market.history import answers_of
from mapp.selling.market.reposting import Repricing, repost
from mapp.selling.money import money
from mapp.selling.sale import Sale
from mapp.selling.settings import LARGEST_INTEGER, Settings
from mapp.store import database
from mapp.store.records import StoredRound, now, version
from mapp.store.rounds import Store, opened
from mapp.validation.arguments import check_count
from mapp.validation.errors import InputError
from mapp.validation.keywords import known_keywords
from mapp.validation.paths import Location, expanded

MOST_GROUPS = 1000  # With more, each buyer may as well be priced alone.
SETTABLE = "low", "high", "tick", "learn_from_sales"


class MarketFile:
    """The market file at ``path``, with a method for each of its commands.

    Each call is one transaction: it stores all of its change, or none. Input
    that cannot be used, an unknown keyword included, raises ``InputError``.
    """

    def __init__(self, path: Location) -> None:
        self.path = expanded(path)
        database.check_header(self.path)

    def __repr__(self) -> str:
        return f"MarketFile({str(self.path)!r})"

    @classmethod
    @known_keywords
    def init(
        cls,
        path: Location,
        *,
        low: float | None = None,
        high: float | None = None,
        horizon: int | None = None,
        returning: bool = False,
        groups: int | None = None,
        learn_from_sales: bool = False,
    ) -> Self:
        """Start a market in a new file, which only its owner may read.

        :param path: The file's name. No file with content is ever replaced.
        :param low: The lowest price to charge. By default there is none.
        :param high: The highest price to charge. By default there is none.
        :param horizon: Follow the paper's Algorithm 1 for so many rounds. By
            default the market learns from every round.
        :param returning: If true, none of a buyer's bids, in any round, moves
            her own price. The default is false.
        :param groups: With ``returning``, the number of standing groups. By
            default each buyer is a group of her own.
        :param learn_from_sales: If true, the answers that `record` stores
            inform later datasets' prices. The default is false, since a
            record of sales without the refusals would mislead it.

        Returns the market.
        """
        Settings(low, high)
        for name, number, least, most in (
            ("the horizon", horizon, 1, LARGEST_INTEGER),
            ("groups", groups, 2, MOST_GROUPS),
        ):
            if number is not None:
                check_count(name, number, least)
                if number > most:
                    raise InputError(f"{name} must be at most {most:,}")
        if groups and not returning:
            raise InputError(
                "standing groups are for returning buyers: add --returning, "
                "or give --groups to each `mapp price`"
            )
        if returning and horizon:
            raise InputError(
                "give --returning or --horizon, not both: under Algorithm 1, "
                "a buyer's bid helps to choose which bids are learnt from"
            )
        check_learning(learn_from_sales, horizon)
        row = {
            "id": 1,
            "low": None if low is None else float(low),
            "high": None if high is None else float(high),
            "horizon": horizon and int(horizon),
            "secret": secrets.token_bytes(32) if returning else None,
            "standing_groups": groups and int(groups),
            "learn_from_sales": bool(learn_from_sales),
            "created": now(),
            "version": version(),
        }
        database.create(expanded(path), row)
        return cls(path)

    def price(
        self, bids: Any, *, dataset: str | None = None, **options: Any
    ) -> Sale:
        """Price bids from the stored rounds, and store them as new rounds.

        :param bids: Bids in any form that `mapp.price` takes.
        :param dataset: The dataset's name, if ``bids`` names none. The
            default is "dataset", which serves for one round only.
        :param options: These keywords of `mapp.price`, with its defaults:
            ``method`` (by name, since the name is stored), ``groups``,
            ``seed``, ``tick`` (by default the market's), ``later``, ``cost``,
            ``features``, ``segment``, and those for reading a file. The
            market is the history and fixes the range, so ``history`` is
            refused, and so are a ``low`` and a ``high`` other than its own. A
            market with a horizon refuses ``method``. One for returning buyers
            refuses other ``groups`` than its own, and does not use ``seed``.

        Returns a `Sale`, with an `Auction` for each dataset. A round that is
        sent again gets its stored prices.
        """
        given, layout = sale_options(options)
        table = named(read_table(bids, layout=layout), dataset)
        with opened(self.path, write=True) as store:
            return trading.trade(store, table, given)

    def check(
        self, bids: Any, *, dataset: str | None = None, **options: Any
    ) -> Check:
        """Give the warnings and refusals of `price`, and store nothing.

        ``bids``, ``dataset`` and ``options`` are those of `price`. Returns a
        `Check`, as `mapp.check_bids` does.
        """
        given, layout = sale_options(options)
        with noting() as noted:
            table = named(read_table(bids, layout=layout), dataset)
            with opened(self.path, dry_run=True) as store:
                trading.trade(store, table, given, checking=True)
        return Check(table, tuple(noted))

    def import_history(self, history: Any, **layout: Any) -> int:
        """Add the bids on earlier datasets, for the market to learn from.

        :param history: A history in any form that `mapp.price` takes.
        :param layout: The keywords of `mapp.price` for reading a file, and
            its ``features`` and ``segment``. A round that is stored already
            gains the features and the segments that it lacked.

        Returns the number of rounds that were new.
        """
        reading = Layout.of(**layout)
        table = read_table(history, history=True, layout=reading)
        with opened(self.path, write=True) as store:
            return admission.import_rounds(store, table, reading.segment)

    def set(self, **changes: float | bool | None) -> None:
        """Change the market's rules for later rounds.

        :param changes: Any of ``low``, ``high`` and ``tick``, each an amount
            or None to remove it, and ``learn_from_sales``, true or false.
            What is left out stays as it is.

        Returns nothing.
        """
        for name in sorted(changes.keys() - SETTABLE):
            raise InputError(f"MarketFile.set has no keyword {name!r}")
        if not changes:
            raise InputError(
                "say what to set: --low, --high, --tick or --learn-from-sales"
            )
        with opened(self.path, write=True) as store:
            old = {name: getattr(store, name) for name in SETTABLE}
            amounts: dict[str, Any] = old | changes
            learning = amounts.pop("learn_from_sales")
            check_learning(learning, store.horizon)
            Settings(**amounts)
            new = {k: v if v is None else float(v) for k, v in amounts.items()}
            new["learn_from_sales"] = bool(learning)
            if new != old:
                store.entries  # noqa: B018 (A damaged file is refused here.)
                store.set(**new)
            if changes.get("learn_from_sales"):
                warn_of_only_sales(store, answers_of(store))

    def void(self, dataset: str, why: str) -> None:
        """Withdraw a dataset's round, so that it can be sold again.

        Nothing is erased. The round's bids are no longer learnt from, and its
        auction no longer counts as revenue. What its later buyers paid does.

        :param dataset: The dataset's name.
        :param why: The reason, which is kept with the round.

        Returns nothing.
        """
        if not isinstance(why, str) or not why.strip():
            raise InputError("give the reason for voiding, with --why")
        with opened(self.path, write=True) as store:
            entry = find(store, dataset)
            if entry.void:
                raise InputError(
                    f"{entry.round.dataset!r} is already void, since "
                    f"{entry.void.when}: {entry.void.why!r}."
                )
            charged = statements.round_to_dict(store, entry, ())["revenue"]
            if charged and not entry.simulated:
                warn(
                    f"the {money(charged, store.currency)} that the auction "
                    f"of {entry.round.dataset!r} charged is now listed apart "
                    "from the revenue. If you do not sell it again, but keep "
                    "what a bidder paid, record that as a sale, with its "
                    "price."
                )
            store.void(entry, why.encode(errors="backslashreplace").decode())

    def record(self, sales: Any, **layout: Any) -> int:
        """Store what later buyers answered, and what they paid.

        :param sales: A table with the columns ``dataset``, ``buyer`` and
            ``bought``, and perhaps ``price``, ``date`` and the column of the
            market's segments. A buyer with no price met the posted one.
        :param layout: How to read a file: ``sheet``, ``decimal``,
            ``encoding`` and ``skip_unreadable``, as in `mapp.price`, and
            ``segment`` if that column has another heading than in the bids.

        Returns the number of answers that were new. An answer that is sent
        again counts once.
        """
        reading = Layout.of(**layout)
        if reading.segment is None:
            with opened(self.path) as store:
                column = store.segment_column()
            reading = replace(reading, segment=column)
        rows = read_sales(sales, layout=reading)
        is_path = isinstance(sales, str | os.PathLike)
        source = os.fspath(sales) if is_path else "sales"
        with opened(self.path, write=True) as store:
            new = answers.record(store, source, rows)
            if new and store.learn_from_sales:
                warn_of_only_sales(store, answers_of(store))
        return new

    def reprice(self, dataset: str) -> Repricing:
        """Move a dataset's posted prices on the answers recorded so far.

        No price falls below what a bidder could have been asked in the
        auction, and the market keeps every price that was posted.

        :param dataset: The dataset's name.

        Returns a `Repricing`, whose ``posted_price`` and ``posted_prices``
        are the prices to post from now on.
        """
        with opened(self.path, write=True) as store:
            return repost(store, find(store, dataset))

    def show(self, dataset: str | int | None = None) -> dict[str, Any]:
        """Give the market's account.

        :param dataset: A dataset's name or a round's number, for that round
            in full. By default every round is listed in brief.

        Returns the dictionary that ``mapp market show --json`` prints.
        """
        with opened(self.path) as store:
            if dataset is None:
                return statements.market_to_dict(store)
            numbers = {str(entry.number): entry for entry in store.entries}
            entry = numbers.get(str(dataset))
            is_name = isinstance(dataset, str) and (
                normalise(dataset) in store.by_name()
            )
            if is_name or not entry:
                entry = find(store, dataset)
            return statements.round_in_full(store, entry)

    def export(self, out: Location) -> int:
        """Write the bids, prices and later sales that count as one table.

        :param out: A .csv or .xlsx file. It may replace an earlier export.

        Returns the number of rounds written.
        """
        return write_export(self.path, expanded(out))

    def backup(self, copy: Location) -> None:
        """Copy the market safely, even while other programs are using it.

        :param copy: The name of a new file, which only its owner may read.
            No file with content is ever replaced.

        Returns nothing. The copy is a market file like any other.
        """
        database.back_up(self.path, expanded(copy))


def find(store: Store, dataset: object) -> StoredRound:
    entry = store.by_name().get(normalise(str(dataset)))
    if entry is None:
        raise InputError(answers.no_such_round(store, str(dataset)))
    return entry


def sale_options(options: dict[str, Any]) -> tuple[dict[str, Any], Layout]:
    if options.pop("history", None) is not None:
        raise InputError(
            "a market takes no history: it learns from its own rounds, and "
            "`import_history` adds to those"
        )
    return sort_options(options)


def check_learning(learn_from_sales: object, horizon: int | None) -> None:
    if learn_from_sales not in (True, False):
        raise InputError(
            f"learn_from_sales must be True or False, not {learn_from_sales!r}"
        )
    if learn_from_sales and horizon:
        raise InputError(
            "a market with a --horizon cannot --learn-from-sales: it follows "
            "the paper's Algorithm 1, which learns from the bids of its first "
            "rounds and from nothing else"
        )
