"""Sales as tables and as JSON."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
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
from mapp.selling.money import between, count, money
from mapp.selling.outputs.forecasts import profit_interval
from mapp.selling.sale import Auction, Sale

ROWS = 100  # More than this are of no use on a screen.
Amount = Callable[[float], str]
YES = "no", "yes"


def say_rest(total: int, shown: int, where: str = ".") -> None:
    """Say how many rows were left out, if any were."""
    if total > shown:
        say(f"... and {total - shown:,} more{where}")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 0
) -> None:
    """Print a table of figures, with text in the column `names`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, title in enumerate(header):
        side: JustifyMethod = "left" if i == names else "right"
        table.add_column(Text(plain(title)), justify=side, overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(str(cell))) for cell in row))
    # A pipe has no width, and a script wants each row on one line.
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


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
    rows = [list(row) for row in islice(auction.rows(), shown)]
    print_bidders(rows, auction.segments, currency)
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
    if profit := profit_interval(auction):
        say(f"Of that, {between(profit, currency)} is profit.")


def print_bidders(
    rows: Sequence[Sequence[Any]],
    segments: Sequence[str],
    currency: str | None,
) -> None:
    """Print each bidder's name, bid, group, price and whether she buys."""
    header = ["bidder", "bid", "group", "price", "buys"]
    cells = [
        [n, money(bid, currency), group, money(price, currency), YES[buys]]
        for n, bid, group, price, buys in rows
    ]
    if segments:
        header.insert(1, "segment")
        for row, segment in zip(cells, segments, strict=False):
            row.insert(1, segment or "unknown")
    print_table(header, cells)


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
    for segment in list(filter(None, by_segment))[:ROWS]:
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
    amount = partial(money, currency=sale.currency)
    rows = [
        [a.dataset, a.method, f"{len(a.bids):,}", f"{a.buys.sum():,}"]
        + [amount(getattr(a, name)) for name in sums]
        + [all_posted(a.posted_price, a.posted_prices, amount)]
        for a in shown
    ]
    header = "dataset", "method", "bidders", "buyers", *sums, "posted price"
    print_table(header, rows)
    say_rest(len(sale), len(shown))


def all_posted(
    largest: float, by_segment: Mapping[str, float], amount: Amount
) -> str:
    """A dataset's posted prices, for one cell of a table."""
    each = [f"{name} {amount(p)}" for name, p in by_segment.items() if name]
    return ", ".join(each) or amount(largest)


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
    spelt: dict[str, str] = {}
    for name, size in typed.items():  # Two spellings are one segment.
        sizes[spelt.setdefault(normalise(name), name)] += size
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
        + [money(each[end], currency) for end in ("lowest_bid", "highest_bid")]
        + [as_typed(each["features"].get(name)) for name in features]
        for each in datasets[:ROWS]
    ]
    header = "dataset", "bidders", "lowest bid", "highest bid", *features
    print_table(header, rows)
    say_rest(len(datasets), ROWS)
    say()
    odd = f"See {count(len(check.warnings), 'warning')}."
    verdict = odd if check.warnings else "Nothing looks odd."
    say(f"{verdict} Nothing was priced, stored or written.", "bold")


def as_typed(value: object) -> str:
    """An option or a feature, as a seller would type it."""
    if value is None:
        return "none"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
