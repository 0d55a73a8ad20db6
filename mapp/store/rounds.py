"""The rounds of a market file, read and written inside one transaction."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from itertools import groupby, repeat
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, Table, normalise
from mapp.selling.methods import Pricer, Settings
from mapp.selling.sale import Auction
from mapp.store.database import damaged, transaction
from mapp.store.schema import FORMAT, insertion, migrate
from mapp.validation.arguments import as_amounts, check_count


@dataclass(frozen=True, eq=False)
class Terms:
    """How a round was sold, when `known` rounds had been stored."""

    known: int
    settings: Settings
    method: str
    groups: Indices
    prices: Array
    posted: float
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Void:
    """When and why a round was withdrawn, `after` so many had been stored."""

    when: str
    after: int
    why: str


@dataclass(frozen=True, eq=False)
class Entry:
    """A stored round. An imported one has no `terms`.

    `later` says, of each buyer who met the posted price, whether she bought.
    """

    number: int
    stored: str
    version: str
    round: Round
    terms: Terms | None
    simulated: bool
    void: Void | None
    later: Mapping[str, bool]

    def auction(
        self, sent: Round | None = None, pricer: Pricer | None = None
    ) -> Auction:
        """The stored outcome, with the names and the order of `sent`."""
        assert self.terms, "an imported round has no outcome"
        terms, sold = self.terms, sent or self.round
        order: Any = slice(None)
        if sent:
            index = {normalise(n): i for i, n in enumerate(self.round.bidders)}
            order = [index[normalise(name)] for name in sent.bidders]
        return Auction(
            sold.dataset,
            terms.method,
            sold.bidders,
            sold.bids,
            terms.groups[order],
            terms.prices[order],
            terms.interval,
            pricer or Pricer(terms.settings),
            posted=terms.posted,
            cost=terms.settings.cost,
            features=self.round.features,
        )


class Store:
    """A market file, inside one transaction.

    A market for returning buyers has a `secret`, and perhaps standing
    `groups`. `advised` says that the seller has been told of such markets.
    """

    def __init__(
        self,
        path: Path,
        file: sqlite3.Connection,
        version: int,
        view: sqlite3.Connection,
    ) -> None:
        """`view` is the file, or a copy of it in today's format."""
        self.path, self.format = path, version
        self._file, self._view, self._changed = file, view, False
        with self._checking():
            (market,) = self._select("* FROM market")
            self.low: float | None = market["low"]
            self.high: float | None = market["high"]
            self.tick: float | None = market["tick"]
            self.horizon: int | None = market["horizon"]
            self.currency: str | None = market["currency"]
            self.secret: bytes | None = market["secret"]
            self.groups: int | None = market["standing_groups"]
            self.advised = market["advised"] is not None
            Settings(self.low, self.high, tick=self.tick)
            for name in "horizon", "standing_groups":
                if market[name] is not None:
                    check_count(name, market[name], least=1)
            if not isinstance(self.secret, bytes | None):
                raise ValueError("its secret has been altered")

    @contextmanager
    def _checking(self) -> Iterator[None]:
        try:
            yield
        except (TypeError, ValueError, IndexError) as error:
            raise damaged(self.path, error) from None

    def _select(self, what: str) -> list[sqlite3.Row]:
        cursor = self._view.cursor()
        cursor.row_factory = sqlite3.Row
        return cursor.execute(f"SELECT {what}").fetchall()

    @cached_property
    def entries(self) -> list[Entry]:
        """Every round, voided or not, in the order stored."""
        later: dict[int, dict[str, bool]] = defaultdict(dict)
        for sale in self._select("* FROM sales ORDER BY rowid"):
            later[sale["round"]][sale["buyer"]] = bool(sale["bought"])
        rounds = self._select("* FROM rounds ORDER BY round")
        bids = self._view.execute(
            "SELECT round, bidder, bid, group_number, price FROM bids "
            "ORDER BY round, position"
        )
        pairs = zip(rounds, groupby(bids, itemgetter(0)), strict=True)
        with self._checking():
            return [
                _entry(head, list(rows), later[head["round"]])
                for head, (_, rows) in pairs
            ]

    def standing(self, known: int | None = None) -> list[Entry]:
        """The rounds that count, or that did when `known` were stored."""
        known = len(self.entries) if known is None else known
        return [
            entry
            for entry in self.entries[:known]
            if not entry.void or entry.void.after > known
        ]

    def by_name(self) -> dict[str, Entry]:
        """Each dataset's round. It is void only if all its rounds are."""
        return {normalise(e.round.dataset): e for e in self.entries}

    def table(self) -> Table:
        """The bids that count, as a history."""
        rounds = tuple(entry.round for entry in self.standing())
        return Table(str(self.path), rounds, self.currency)

    def _writer(self) -> sqlite3.Connection:
        """The file, brought to today's format and ready for a change."""
        vars(self).pop("entries", None)
        if not self._changed:
            # This puts the header in the journal, for `check_journal`.
            self._file.execute(f"PRAGMA user_version = {FORMAT}")
            if self.format < FORMAT:
                migrate(self._file)
            self._view, self._changed = self._file, True
        return self._file

    def _update(self, table: str, number: int, **values: Any) -> None:
        changes = ", ".join(f"{column} = ?" for column in values)
        self._writer().execute(
            f"UPDATE {table} SET {changes} WHERE rowid = ?",
            [*values.values(), number],
        )

    def _settle_currency(self) -> None:
        """The first round with a mark fixes the currency, while it counts."""
        marked = self._select(
            "currency FROM rounds WHERE currency IS NOT NULL "
            "AND voided IS NULL ORDER BY round LIMIT 1"
        )
        self.currency = marked[0]["currency"] if marked else None
        self._update("market", 1, currency=self.currency)

    def add(
        self,
        rounds: Sequence[tuple[Round | Auction, Settings | None]],
        currency: str | None,
        simulated: bool = False,
    ) -> None:
        """Append auctions with their settings, or rounds with no prices."""
        run = self._writer()
        known, last = self._select("count(*), max(round) FROM rounds")[0]
        shared = {"stored": now(), "version": version(), "currency": currency}
        for number, (sold, settings) in enumerate(rounds, (last or 0) + 1):
            row = shared | {
                "round": number,
                "dataset": sold.dataset,
                "name_key": normalise(sold.dataset),
                "bidders": len(sold.bids),
                "features": json.dumps(dict(sold.features)),
                "simulated": simulated,
            }
            outcomes: list[Any] = [repeat(None)] * 2
            if isinstance(sold, Auction) and settings:
                row |= _how(sold, settings) | {"known_rounds": known}
                outcomes = [sold.groups.tolist(), sold.prices.tolist()]
            run.execute(insertion("rounds", list(row)), list(row.values()))
            run.executemany(
                "INSERT INTO bids VALUES (?, ?, ?, ?, ?, ?)",
                zip(
                    repeat(number),
                    range(1, len(sold.bids) + 1),
                    sold.bidders,
                    sold.bids.tolist(),
                    *outcomes,
                    strict=False,
                ),
            )
        self._settle_currency()

    def describe(self, entry: Entry, features: Mapping[str, Any]) -> None:
        """Add to what is known of a round's dataset."""
        known = json.dumps({**entry.round.features, **features})
        self._update("rounds", entry.number, features=known)

    def void(self, entry: Entry, why: str) -> None:
        """Withdraw a round."""
        how = {"voided_after": len(self.entries), "void_reason": why}
        self._update("rounds", entry.number, voided=now(), **how)
        self._settle_currency()

    def record(self, sales: Sequence[tuple[Entry, str, bool]]) -> None:
        """Store whether each later buyer bought."""
        stored = now()
        self._writer().executemany(
            "INSERT INTO sales VALUES (?, ?, ?, ?, ?)",
            [(e.number, n, normalise(n), did, stored) for e, n, did in sales],
        )

    def set(self, settings: Settings) -> None:
        """Take the range and the tick for later rounds."""
        chosen = _range_and_tick(settings)
        self._update("market", 1, **chosen)
        vars(self).update(chosen)

    def advise(self) -> None:
        """Note that the seller has been told of returning buyers."""
        self._update("market", 1, advised=now())


def _range_and_tick(settings: Settings) -> dict[str, Any]:
    names = "low", "high", "tick"
    return {name: _as(float, getattr(settings, name)) for name in names}


def _as(kind: type, number: Any) -> Any:
    """SQLite would store one of NumPy's numbers as its bytes."""
    return None if number is None else kind(number)


def _how(sold: Auction, settings: Settings) -> dict[str, Any]:
    least, most = sold.revenue_interval or (None, None)
    return _range_and_tick(settings) | {
        "asked_method": settings.method,
        "method": sold.method,
        "group_count": int(settings.groups),
        "seed": int(settings.seed),
        "later": _as(int, settings.later),
        "cost": _as(float, settings.cost),
        "used_features": json.dumps(settings.features),
        "posted_price": sold.posted_price,
        "revenue_low": least,
        "revenue_high": most,
    }


def _entry(
    head: sqlite3.Row, rows: list[Any], later: Mapping[str, bool]
) -> Entry:
    numbers, bidders, bids, groups, prices = zip(*rows, strict=True)
    number, terms, void = head["round"], None, None
    if (numbers[0], len(rows)) != (number, head["bidders"]):
        raise ValueError(f"round {number} has lost or gained bids")
    if head["method"] is not None:
        check_count("known_rounds", head["known_rounds"], least=0)
        options = "low", "high", "seed", "tick", "later", "cost"
        settings = Settings(
            method=head["asked_method"],
            groups=head["group_count"],
            features=tuple(json.loads(head["used_features"])),
            **{name: head[name] for name in options},
        )
        least, most = head["revenue_low"], head["revenue_high"]
        terms = Terms(
            head["known_rounds"],
            settings,
            head["method"],
            np.array(groups, dtype=np.intp),
            as_amounts(prices, "prices"),
            float(head["posted_price"]),
            None if least is None else (float(least), float(most)),
        )
    if head["voided"] is not None:
        after = int(head["voided_after"])
        void = Void(head["voided"], after, head["void_reason"])
    features = dict(json.loads(head["features"]))
    sold = Round(head["dataset"], bidders, as_amounts(bids), (), features)
    stamp = head["stored"], head["version"]
    simulated = bool(head["simulated"])
    return Entry(number, *stamp, sold, terms, simulated, void, later)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def version() -> str:
    from importlib import metadata  # It is slow to load.

    return metadata.version("mapp-pricing")


@contextmanager
def opened(
    path: Path, *, write: bool = False, rehearse: bool = False
) -> Iterator[Store]:
    """Hold one transaction, which is committed if the block succeeds.

    A file of an older format is read through a copy in memory, so that only
    a change migrates it. To `rehearse` is to make the changes in that copy.
    """
    with transaction(path, write) as (file, found):
        if found == FORMAT and not rehearse:
            yield Store(path, file, found, file)
            return
        image = bytearray(file.serialize())
        image[18:20] = 1, 1  # Memory has no write-ahead log, if the file does.
        with closing(sqlite3.connect(":memory:")) as copy:
            copy.deserialize(image)
            if found < FORMAT:
                migrate(copy)
            if rehearse:
                file, found = copy, FORMAT
            yield Store(path, file, found, copy)
