"""Sales as tables and as JSON."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from mapp.cli.terminal import plain
from mapp.cli.terminal import say as say
from mapp.reading.table import normalise
from mapp.selling.checking import Check
from mapp.selling.money import as_typed, between, count, money
from mapp.selling.sale import Auction, Sale

ROWS = 100  # More than this are of no use on a screen.


def say_rest(total: int, shown: int, where: str = ".") -> None:
    """Say how many rows were left out, if any were."""
    if total > shown:
        say(f"... and {total - shown:,} more{where}")


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    currency: str | None = None,
    names: int = 0,
) -> None:
    """Print a table of figures, with text in the column `names`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, title in enumerate(header):
        side: JustifyMethod = "left" if i == names else "right"
        table.add_column(Text(plain(title)), justify=side, overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(spelt(cell, currency))) for cell in row))
    # A pipe has no width, and a script wants each row on one line.
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def spelt(cell: object, currency: str | None) -> str:
    """A cell as text. A float is an amount, and a mapping holds several."""
    match cell:
        case bool():
            return "yes" if cell else "no"
        case float():
            return money(cell, currency)
        case dict():
            each = (f"{name} {money(p, currency)}" for name, p in cell.items())
            return ", ".join(each)
    return "" if cell is None else str(cell)


def print_json(sale: Sale) -> None:
    """Print an auction at a time, which spares a large sale's memory."""
    print(f'{{"currency": {json.dumps(sale.currency)}, "auctions": [', end="")
    for i, auction in enumerate(sale):
        text = json.dumps(auction.to_dict(), check_circular=False)
        sys.stdout.write(f"{',' if i else ''}\n{text}")
    print("\n]}")


def print_sale(sale: Sale, listed: bool) -> None:
    """Print every bidder of a small sale, and a large one by dataset.

    `listed` says that the bidders have been written to a file.
    """
    bids = sum(len(auction.bids) for auction in sale)
    if not sale:
        say("No dataset was sold.")
    if len(sale) == 1 or (len(sale) <= 10 and bids <= ROWS):
        for i, auction in enumerate(sale):
            if i:
                say()
            print_auction(auction, sale.currency)
        return
    print_datasets(sale)
    buyers = np.count_nonzero(np.concatenate([a.buys for a in sale]))
    say()
    say(
        f"{count(len(sale), 'dataset')}: {buyers:,} of {count(bids, 'bid')} "
        f"buy, and pay {money(sale.revenue, sale.currency)} in all."
    )
    print_profit(sale, sale.currency)
    if not listed:
        say("For each bidder's price, add --out prices.csv.")


def print_auction(auction: Auction, currency: str | None) -> None:
    size = len(auction.bids)
    shown = size if size <= ROWS else 20
    say(
        f"{auction.dataset}: {count(size, 'bidder')}, "
        f"priced by {auction.method}",
        "bold",
    )
    say()
    print_bidders(islice(auction.rows(), shown), auction.segments, currency)
    say_rest(size, shown, ", whom --out lists.")
    say()
    say(
        f"Sold in the auction: {auction.buys.sum():,} of {size:,}, "
        f"for {money(auction.revenue, currency)} in all."
    )
    print_profit(auction, currency)
    print_posted(auction.posted_price, auction.posted_prices, currency)
    if auction.revenue_interval:
        say(
            f"Expect {between(auction.revenue_interval, currency)} for each "
            "later buyer who is offered it (90% interval)."
        )
    if profit := auction._profit_interval:
        say(f"Of that, {between(profit, currency)} is profit.")


def print_bidders(
    rows: Iterable[Sequence[Any]],
    segments: Sequence[str],
    currency: str | None,
) -> None:
    """Print each bidder's name, bid, group, price and whether she buys."""
    header = ["bidder", "bid", "group", "price", "buys"]
    if segments:
        header.insert(1, "segment")
        each = zip(rows, segments, strict=False)
        rows = [
            (name, kind or "unknown", *rest) for (name, *rest), kind in each
        ]
    print_table(header, rows, currency)


def print_posted(
    largest: float, by_segment: Mapping[str, float], currency: str | None
) -> None:
    if not by_segment:
        say(
            f"Posted price for later buyers: {money(largest, currency)}",
            "bold",
        )
        return
    say("Posted prices for later buyers:", "bold")
    for segment in by_segment:
        say(f"  {segment}: {money(by_segment[segment], currency)}", "bold")
    say(f"  a buyer of unknown segment: {money(largest, currency)}")


def print_profit(sold: Auction | Sale, currency: str | None) -> None:
    if sold.cost is not None:
        say(
            f"Profit, at a cost of {money(sold.cost, currency)} for each "
            f"buyer: {money(sold.profit, currency)}."
        )


def print_datasets(sale: Sale) -> None:
    shown = sale.auctions if len(sale) <= ROWS else sale.auctions[:20]
    sums = ("revenue",) if sale.cost is None else ("revenue", "profit")
    rows = [
        [a.dataset, a.method, f"{len(a.bids):,}", f"{a.buys.sum():,}"]
        + [getattr(a, name) for name in sums]
        + [a.posted_prices or a.posted_price]
        for a in shown
    ]
    header = "dataset", "method", "bidders", "buyers", *sums, "posted price"
    print_table(header, rows, sale.currency)
    say_rest(len(sale), len(shown))


def print_check(check: Check, as_json: bool) -> None:
    """Print what was read, and how many warnings there were."""
    read = check.to_dict()
    if as_json:
        print(json.dumps(read))
        return
    datasets, currency = read["datasets"], read["currency"]
    bids = count(sum(each["bidders"] for each in datasets), "bid")
    say(
        f"{read['source']}: {bids} on {count(len(datasets), 'dataset')}",
        "bold",
    )
    for label, text in check.table.understood.describe():
        say(f"{label}: {text}")
    typed = Counter(s for sold in check.table.rounds for s in sold.segments)
    sizes: Counter[str] = Counter()
    first: dict[str, str] = {}
    for name, size in typed.items():  # Two spellings are one segment.
        sizes[first.setdefault(normalise(name), name)] += size
    if sizes:
        each = (f"{n or 'blank'} {k:,}" for n, k in sizes.most_common(20))
        say(f"Bids by segment: {', '.join(each)}{', ...' * (len(sizes) > 20)}")
    for row in read["left_out"][:20]:
        say(f"Row {row['row']} is left out: {row['why']}")
    say_rest(len(read["left_out"]), 20, "; --json lists them.")
    say()
    features = list(datasets[0]["features"])
    rows = [
        [each["dataset"], f"{each['bidders']:,}"]
        + [each["lowest_bid"], each["highest_bid"]]
        + [as_typed(each["features"].get(name)) for name in features]
        for each in datasets[:ROWS]
    ]
    header = "dataset", "bidders", "lowest bid", "highest bid", *features
    print_table(header, rows, currency)
    say_rest(len(datasets), ROWS)
    say()
    odd = f"See {count(len(check.warnings), 'warning')}."
    verdict = odd if check.warnings else "Nothing looks odd."
    say(f"{verdict} Nothing was priced, stored or written.", "bold")
