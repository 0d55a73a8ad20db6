"""A market: round after round of bids, kept in one file and learnt from."""

import os
import secrets
from functools import partial
from typing import Any, Self

from mapp.reading.sources import read_sales, read_table
from mapp.reading.table import Layout, normalise
from mapp.selling.cautions.bids import warn
from mapp.selling.checking import Check, named, noting, sort_options
from mapp.selling.market import answers as later_sales
from mapp.selling.market import statements, trading
from mapp.selling.methods import LARGEST_INTEGER, Settings
from mapp.selling.money import count
from mapp.selling.outputs.sheets import SUFFIXES
from mapp.selling.sale import Sale
from mapp.store import database
from mapp.store.rounds import Entry, Store, now, opened, version
from mapp.store.staging import check_output, staged
from mapp.validation.arguments import check_count
from mapp.validation.errors import InputError
from mapp.validation.paths import Location, expanded

MOST_GROUPS = 1000  # Each standing group is a fit of its own in every sale.


class MarketFile:
    """A market file, with a method for each of its commands.

    Each call is one transaction: it stores all of its change, or none.
    """

    def __init__(self, path: Location) -> None:
        self.path = expanded(path)
        database.check_header(self.path)

    def __repr__(self) -> str:
        return f"MarketFile({str(self.path)!r})"

    @classmethod
    def init(
        cls,
        path: Location,
        *,
        low: float | None = None,
        high: float | None = None,
        horizon: int | None = None,
        returning: bool = False,
        groups: int | None = None,
    ) -> Self:
        """Start a market in a new file.

        With a ``horizon`` it follows the paper's Algorithm 1. If it is for
        ``returning`` buyers, no bid ever moves its own bidder's price; each
        buyer is then a group of her own, or is in one of so many ``groups``.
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
        row = {
            "id": 1,
            "low": None if low is None else float(low),
            "high": None if high is None else float(high),
            "horizon": horizon and int(horizon),
            "secret": secrets.token_bytes(32) if returning else None,
            "standing_groups": groups and int(groups),
            "created": now(),
            "version": version(),
        }
        database.create(expanded(path), row)
        return cls(path)

    def price(
        self, bids: Any, *, dataset: str | None = None, **options: Any
    ) -> Sale:
        """Price bids from the stored rounds, and store them.

        The options are those of `mapp.price`. ``dataset`` names the dataset,
        if the bids do not. A round that is sent again gets its stored prices.
        """
        given, layout = sort_options(options)
        table = named(read_table(bids, layout=layout), dataset)
        with opened(self.path, write=True) as store:
            return trading.trade(store, table, given)

    def check(
        self, bids: Any, *, dataset: str | None = None, **options: Any
    ) -> Check:
        """Do what `mapp.check_bids` does, against the stored rounds."""
        given, layout = sort_options(options)
        with noting() as noted:
            table = named(read_table(bids, layout=layout), dataset)
            with opened(self.path, rehearse=True) as store:
                trading.rehearse(store, table, given)
        return Check(table, tuple(noted))

    def import_history(self, history: Any, **layout: Any) -> int:
        """Add bids on earlier datasets. Return how many rounds were new.

        A round that is there already gains the ``features`` that it lacked.
        """
        table = read_table(history, history=True, layout=Layout(**layout))
        with opened(self.path, write=True) as store:
            return trading.import_rounds(store, table)

    def set(self, **changes: float | None) -> None:
        """Change ``low``, ``high`` or ``tick`` for later rounds.

        None removes one, and what is left out stays as it is.
        """
        if not changes or changes.keys() - {"low", "high", "tick"}:
            raise InputError("say what to set: --low, --high or --tick")
        with opened(self.path, write=True) as store:
            old = {"low": store.low, "high": store.high, "tick": store.tick}
            new: dict[str, Any] = old | changes
            settings = Settings(**new)
            if new != old:
                store.entries  # noqa: B018 (A damaged file is refused here.)
                store.set(settings)

    def void(self, dataset: str, why: str) -> None:
        """Withdraw a dataset's round, so that it can be sold again.

        Nothing is erased, but the round is no longer learnt from or counted.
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
            if entry.later:
                warn(
                    f"the {count(len(entry.later), 'later buyer')} of "
                    f"{entry.round.dataset!r} will not be counted either. If "
                    "you sell it again, record them again."
                )
            store.void(entry, why.encode(errors="backslashreplace").decode())

    def record(self, sales: Any, **layout: Any) -> int:
        """Store what later buyers did. Return how many answers were new.

        ``sales`` is a table with the columns ``dataset``, ``buyer`` and
        ``bought``. No price is learnt from them.
        """
        answers = read_sales(sales, layout=Layout(**layout))
        is_path = isinstance(sales, str | os.PathLike)
        source = os.fspath(sales) if is_path else "sales"
        with opened(self.path, write=True) as store:
            return later_sales.record(store, source, answers)

    def show(self, dataset: str | int | None = None) -> dict[str, Any]:
        """Return what ``mapp market show --json`` prints.

        That is every round in brief; or one in full, given its dataset or
        its number.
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
        """Write the rounds that count to CSV or xlsx. Return their number."""
        out = expanded(out)
        with opened(self.path) as store:
            entries = store.standing()
        ours = statements.further_headings(store)
        check_output(out, SUFFIXES, [self.path], ours)
        write = partial(statements.write_export, store, entries, out.suffix)
        with staged() as stage:
            stage(out, write)
        return len(entries)


def find(store: Store, dataset: object) -> Entry:
    entry = store.by_name().get(normalise(str(dataset)))
    if entry is None:
        raise InputError(later_sales.no_such_round(store, str(dataset)))
    return entry
