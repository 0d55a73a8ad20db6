"""A market file's records, read and written inside one transaction."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from itertools import groupby, repeat
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from mapp.reading.table import Round, Table, Tally, normalise
from mapp.store.database import damaged, transaction
from mapp.store.migration import migrate
from mapp.store.records import (
    Posting,
    PriceList,
    StoredAnswer,
    StoredAuction,
    StoredRound,
    Void,
    now,
    version,
)
from mapp.store.schema import FORMAT, insertion
from mapp.validation.arguments import as_amounts, check_count, check_range

# The column of each of the seller's options, and its type. The conversion
# matters: SQLite would store one of NumPy's numbers as its bytes.
OPTIONS: dict[str, tuple[str, Any]] = {
    "low": ("low", float),
    "high": ("high", float),
    "tick": ("tick", float),
    "method": ("asked_method", str),
    "groups": ("group_count", int),
    "seed": ("seed", int),
    "later": ("later", int),
    "cost": ("cost", float),
    "features": ("used_features", json.dumps),
    "segment": ("used_segment", str),
}


class Store:
    """A market file, inside one transaction.

    A market for returning buyers has a `secret`, and perhaps standing
    `groups`. `advised` says when the seller was told of such markets.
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
        with self.checking():
            (market,) = self._select("* FROM market")
            self.low: float | None = market["low"]
            self.high: float | None = market["high"]
            self.tick: float | None = market["tick"]
            self.horizon: int | None = market["horizon"]
            self.currency: str | None = market["currency"]
            self.secret: bytes | None = market["secret"]
            self.groups: int | None = market["standing_groups"]
            self.learn_from_sales = bool(market["learn_from_sales"])
            self.advised: str | None = market["advised"]
            check_range(self.low, self.high)
            as_amounts(self.tick or 0, "the tick")
            for name in "horizon", "standing_groups":
                if market[name] is not None:
                    check_count(name, market[name], least=1)
            if not isinstance(self.secret, bytes | None):
                raise ValueError("its secret has been altered")

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Report a stored value that makes no sense as damage to the file."""
        try:
            yield
        except (TypeError, ValueError, IndexError) as error:
            raise damaged(self.path, error) from None

    def _select(self, what: str) -> list[sqlite3.Row]:
        cursor = self._view.cursor()
        cursor.row_factory = sqlite3.Row
        return cursor.execute(f"SELECT {what}").fetchall()

    @cached_property
    def entries(self) -> list[StoredRound]:
        """Every round, voided or not, in the order stored."""
        posted = defaultdict(list)
        for row in self._select("* FROM posted_prices ORDER BY rowid"):
            posted[row["round"]].append(row)
        rounds = self._select("* FROM rounds ORDER BY round")
        bids = self._view.execute(
            "SELECT round, bidder, bid, group_number, price, segment, email "
            "FROM bids ORDER BY round, position"
        )
        pairs = zip(rounds, groupby(bids, itemgetter(0)), strict=True)
        with self.checking():
            return [
                _round(head, list(rows), posted[head["round"]])
                for head, (_, rows) in pairs
            ]

    def standing(self, known: int | None = None) -> list[StoredRound]:
        """The rounds that count, or that did when `known` were stored."""
        known = len(self.entries) if known is None else known
        return [
            entry
            for entry in self.entries[:known]
            if not entry.void or entry.void.after > known
        ]

    def by_name(self) -> dict[str, StoredRound]:
        """Each dataset's round. It is void only if all its rounds are."""
        return {normalise(e.round.dataset): e for e in self.entries}

    def segment_column(self) -> str | None:
        """The column from which the latest segments were read, if any."""
        found = self._select(
            "segment_column FROM rounds WHERE segment_column IS NOT NULL "
            "ORDER BY round DESC LIMIT 1"
        )
        return found[0][0] if found else None

    def predates_format_3(self) -> bool:
        """Whether release 1.0 or 1.1 made the market, or held an auction."""
        query = (
            "1 FROM market WHERE version GLOB '1.[01].*' UNION SELECT 1 FROM "
            "rounds WHERE method IS NOT NULL AND known_answers IS NULL"
        )
        return bool(self._select(query))

    def last_answer(self) -> int:
        """The number of the latest answer, or 0."""
        return self._select("max(answer) FROM sales")[0][0] or 0

    def answers(self, dataset: str) -> list[StoredAnswer]:
        """Every answer on a dataset, in any of its rounds, oldest first."""
        rows = self._view.execute(
            "SELECT answer, round, buyer, bought, price, price_given, date, "
            "segment, replaced_by FROM sales WHERE round IN "
            "(SELECT value FROM json_each(?)) ORDER BY answer",
            [json.dumps(self._numbers[normalise(dataset)])],
        )
        with self.checking():
            return [
                StoredAnswer(n, at, who, bool(did), +price, bool(given), *rest)
                for n, at, who, did, price, given, *rest in rows
            ]

    @cached_property
    def _numbers(self) -> dict[str, list[int]]:
        numbers = defaultdict(list)
        for name, number in self._select("name_key, round FROM rounds"):
            numbers[name].append(number)
        return numbers

    def tallies(self, known: int | None = None) -> dict[int, list[Tally]]:
        """Count each round's answers by segment and price.

        Those count that do now, or that did when `known` were stored.
        """
        counted = "replaced_by IS NULL"
        if known is not None:
            counted = "answer <= :known AND coalesce(replaced_by > :known, 1)"
        rows = self._view.execute(
            "SELECT round, segment, price, sum(bought), count(*) FROM sales "
            f"WHERE {counted} GROUP BY round, segment, price",
            {"known": known},
        )
        found = defaultdict(list)
        with self.checking():
            for number, segment, price, yes, asked in rows:
                found[number].append(Tally(segment, +price, yes, asked - yes))
        return dict(found)

    def _writer(self) -> sqlite3.Connection:
        """The file, brought to today's format and ready for a change."""
        for name in "entries", "_numbers":
            vars(self).pop(name, None)
        if not self._changed:
            # This puts the header in the journal, for `check_journal`.
            self._file.execute(f"PRAGMA user_version = {FORMAT}")
            if self.format < FORMAT:
                migrate(self._file, self.format)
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
        self.set(currency=marked[0]["currency"] if marked else None)

    def add(
        self,
        table: Table,
        auctions: Mapping[str, StoredAuction],
        segment_column: str | None,
        simulated: bool = False,
    ) -> None:
        """Append a table's rounds, with the auctions of those that had one.

        They go in the order of their names and not of their rows, for their
        order decides what Algorithm 1 learns from.
        """
        file = self._writer()
        (last,) = self._select("max(round) FROM rounds")[0]
        shared = {
            "stored": now(),
            "version": version(),
            "currency": table.currency,
            "named": not table.anonymous,
            "simulated": simulated,
        }
        ordered = sorted(table.rounds, key=lambda r: normalise(r.dataset))
        for number, sold in enumerate(ordered, (last or 0) + 1):
            row = shared | {
                "round": number,
                "dataset": sold.dataset,
                "name_key": normalise(sold.dataset),
                "bidders": len(sold.bids),
                "features": json.dumps(dict(sold.features)),
                "segment_column": segment_column if sold.segments else None,
            }
            outcomes: list[Any] = [repeat(None)] * 2
            if auction := auctions.get(sold.dataset):
                row |= _auction_columns(auction)
                outcomes = [auction.groups.tolist(), auction.prices.tolist()]
                self._post(number, 0, auction.postings[0], auction)
            file.execute(insertion("rounds", list(row)), list(row.values()))
            file.executemany(
                "INSERT INTO bids VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                zip(
                    repeat(number),
                    range(1, len(sold.bids) + 1),
                    sold.bidders,
                    sold.bids.tolist(),
                    *outcomes,
                    sold.segments or repeat(None),
                    sold.emails or repeat(None),
                    strict=False,
                ),
            )
        self._settle_currency()

    def post(self, entry: StoredRound, prices: PriceList) -> None:
        """Post new prices for a round. The earlier ones stay on record."""
        assert entry.auction, "only an auction posts prices"
        revision = len(entry.auction.postings)
        posting = Posting(now(), prices)
        self._post(entry.number, revision, posting, entry.auction)

    def _post(
        self, number: int, revision: int, new: Posting, auction: StoredAuction
    ) -> None:
        least = auction.least_prices
        self._writer().executemany(
            "INSERT INTO posted_prices VALUES (?, ?, ?, ?, ?, ?)",
            [
                (number, revision, s, float(price), float(least[s]), new.when)
                for s, price in new.prices.items()
            ],
        )

    def add_features(
        self, entry: StoredRound, features: Mapping[str, Any]
    ) -> None:
        """Add to what is known of a round's dataset."""
        known = json.dumps({**entry.round.features, **features})
        self._update("rounds", entry.number, features=known)

    def set_segments(
        self, entry: StoredRound, column: str | None, segments: Sequence[str]
    ) -> None:
        """Give each of a round's bidders a segment, in the order stored."""
        self._update("rounds", entry.number, segment_column=column)
        self._writer().executemany(
            "UPDATE bids SET segment = ? WHERE round = ? AND position = ?",
            [(name, entry.number, i) for i, name in enumerate(segments, 1)],
        )

    def void(self, entry: StoredRound, why: str) -> None:
        """Withdraw a round."""
        how = {"voided_after": len(self.entries), "void_reason": why}
        self._update("rounds", entry.number, voided=now(), **how)
        self._settle_currency()

    def record(
        self, new: Iterable[StoredAnswer], replaced: Iterable[StoredAnswer]
    ) -> None:
        """Store new answers, and mark the stored ones that they replace."""
        file, stored = self._writer(), now()
        file.executemany(
            "INSERT INTO sales VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (
                    *(a.round, a.buyer, normalise(a.buyer), a.bought, stored),
                    *(a.price, a.given, a.date, a.segment),
                    *(a.replaced_by, a.number),
                )
                for a in new
            ),
        )
        file.executemany(
            "UPDATE sales SET replaced_by = ? WHERE answer = ?",
            ((answer.replaced_by, answer.number) for answer in replaced),
        )

    def set(self, **chosen: float | str | None) -> None:
        """Change the market's own columns."""
        self._update("market", 1, **chosen)
        vars(self).update(chosen)


def _auction_columns(auction: StoredAuction) -> dict[str, Any]:
    least, most = auction.interval or (None, None)
    return {
        column: None if value is None else kind(value)
        for name, (column, kind) in OPTIONS.items()
        for value in [auction.options[name]]
    } | {
        "known_rounds": auction.known_rounds,
        "known_answers": auction.known_answers,
        "method": auction.method,
        "posted_price": float(auction.postings[0].prices.largest),
        "revenue_low": least,
        "revenue_high": most,
    }


def _round(
    head: sqlite3.Row, bids: list[Any], posted: list[sqlite3.Row]
) -> StoredRound:
    numbers, bidders, amounts, groups, prices, segments, emails = zip(
        *bids, strict=True
    )
    number, auction, void = head["round"], None, None
    if (numbers[0], len(bids)) != (number, head["bidders"]):
        raise ValueError(f"round {number} has lost or gained bids")
    if head["method"] is not None:
        auction = _auction(head, groups, prices, posted)
    if head["voided"] is not None:
        after = int(head["voided_after"])
        void = Void(head["voided"], after, head["void_reason"])
    sold = Round(
        head["dataset"],
        bidders,
        as_amounts(amounts),
        features=dict(json.loads(head["features"])),
        segments=() if None in segments else segments,
        emails=() if None in emails else emails,
    )
    return StoredRound(
        number,
        head["stored"],
        head["version"],
        sold,
        head["currency"],
        bool(head["named"]),
        head["segment_column"],
        auction,
        bool(head["simulated"]),
        void,
    )


def _auction(
    head: sqlite3.Row, groups: Any, prices: Any, posted: list[sqlite3.Row]
) -> StoredAuction:
    check_count("known_rounds", head["known_rounds"], least=0)
    if not posted:
        raise ValueError(f"round {head['round']} has lost its posted price")
    options = {name: head[column] for name, (column, _) in OPTIONS.items()}
    options["features"] = tuple(json.loads(options["features"]))
    least, most = head["revenue_low"], head["revenue_high"]
    return StoredAuction(
        head["known_rounds"],
        int(head["known_answers"] or 0),
        options,
        head["method"],
        np.array(groups, dtype=np.intp),
        as_amounts(prices, "prices"),
        None if least is None else (float(least), float(most)),
        [
            Posting(when, _price_list(rows, "price"))
            for (_, when), rows in groupby(
                posted, itemgetter("revision", "stored")
            )
        ],
        _price_list(posted, "least_price"),
    )


def _price_list(rows: Iterable[sqlite3.Row], column: str) -> PriceList:
    return PriceList({row["segment"]: float(row[column]) for row in rows})


@contextmanager
def opened(
    path: Path, *, write: bool = False, dry_run: bool = False
) -> Iterator[Store]:
    """Hold one transaction, which is committed if the block succeeds.

    A file of an older format is read through a copy in memory, so that only
    a change migrates it. A `dry_run` makes its changes in such a copy.
    """
    with transaction(path, write) as (file, found):
        if found == FORMAT and not dry_run:
            yield Store(path, file, found, file)
            return
        image = bytearray(file.serialize())
        image[18:20] = 1, 1  # Memory has no write-ahead log, if the file does.
        with closing(sqlite3.connect(":memory:")) as copy:
            copy.deserialize(image)
            if found < FORMAT:
                try:
                    migrate(copy, found)
                except sqlite3.IntegrityError as error:
                    raise damaged(path, error) from None
            if dry_run:
                file, found = copy, FORMAT
            yield Store(path, file, found, copy)
