"""Sales as tables and as JSON."""

import json
import sys
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mapp.cli.terminal import plain
from mapp.selling.checking import Check
from mapp.selling.market.statements import profit_interval
from mapp.selling.money import between, count, money
from mapp.selling.sale import Auction, Sale

ROWS = 100  # More than this are of no use on a screen.


def say(text: str = "", style: str = "") -> None:
    """Print a line. Nothing in it is markup."""
    Console().print(Text(plain(text), style), soft_wrap=True)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 0
) -> None:
    """Print a table of figures, with text in the column `names`."""
    headings = [Text(plain(title)) for title in header]
    cells = [[Text(plain(str(cell))) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, title in enumerate(headings):
        if i == names:
            table.add_column(title, overflow="fold")
        else:
            table.add_column(title, justify="right", overflow="fold")
    for row in cells:
        table.add_row(*row)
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
    print_table(
        ("bidder", "bid", "group", "price", "buys"),
        (
            (
                name,
                money(bid, currency),
                group,
                money(price, currency),
                "yes" if buys else "no",
            )
            for name, bid, group, price, buys in islice(auction.rows(), shown)
        ),
    )
    if size > shown:
        say(f"... and {size - shown:,} more, whom --out lists.")
    say()
    say(
        f"Sold in the auction: {auction.buys.sum():,} of {size:,}, "
        f"for {money(auction.revenue, currency)} in all."
    )
    print_profit(auction, currency)
    posted = money(auction.posted_price, currency)
    say(f"Posted price for later buyers: {posted}", "bold")
    if auction.revenue_interval:
        say(
            f"Expect {between(auction.revenue_interval, currency)} for each "
            "later buyer who is offered it (90% interval)."
        )
    if profit := profit_interval(auction):
        say(f"Of that, {between(profit, currency)} is profit.")


def print_profit(sold: Auction | Sale, currency: str | None) -> None:
    if sold.cost is not None:
        say(
            f"Profit, at a cost of {money(sold.cost, currency)} for each "
            f"buyer: {money(sold.profit, currency)}."
        )


def print_datasets(sale: Sale) -> None:
    shown = sale.auctions if len(sale) <= ROWS else sale.auctions[:20]
    sums = ("revenue",) if sale.cost is None else ("revenue", "profit")
    print_table(
        ("dataset", "method", "bidders", "buyers", *sums, "posted price"),
        (
            (
                auction.dataset,
                auction.method,
                f"{len(auction.bids):,}",
                f"{auction.buys.sum():,}",
                *(money(getattr(auction, s), sale.currency) for s in sums),
                money(auction.posted_price, sale.currency),
            )
            for auction in shown
        ),
    )
    if len(sale) > len(shown):
        say(f"... and {len(sale) - len(shown):,} more.")


def print_check(check: Check, as_json: bool) -> None:
    """Print what was read, and how many warnings there were."""
    read = check.to_dict()
    if as_json:
        print(json.dumps(read))
        return
    datasets, currency = read["datasets"], read["currency"]
    bids = count(sum(each["bidders"] for each in datasets), "bid")
    sheet = f", sheet {read['sheet']!r}" if read["sheet"] else ""
    on = count(len(datasets), "dataset")
    say(f"{read['source']}{sheet}: {bids} on {on}", "bold")
    wide = "one for each column of bids" * (len(read["bid_columns"]) > 1)
    for what, headings, otherwise in (
        ("Bids", read["bid_columns"], "the only column"),
        (
            "Bidders",
            [read["bidder_column"]],
            "numbered by row",
        ),
        ("Datasets", [read["dataset_column"]], wide or "no column"),
    ):
        found = ", ".join(repr(name) for name in headings if name)
        say(f"{what}: {f'column {found}' if found else otherwise}")
    for row in read["left_out"][:20]:
        say(f"Row {row['row']} is left out: {row['why']}")
    if len(read["left_out"]) > 20:
        say(f"... and {len(read['left_out']) - 20:,} more; --json lists them.")
    say()
    features = list(datasets[0]["features"])
    print_table(
        ("dataset", "bidders", "lowest bid", "highest bid", *features),
        (
            (
                each["dataset"],
                f"{each['bidders']:,}",
                money(each["lowest_bid"], currency),
                money(each["highest_bid"], currency),
                *(as_typed(each["features"].get(name)) for name in features),
            )
            for each in datasets[:ROWS]
        ),
    )
    if len(datasets) > ROWS:
        say(f"... and {len(datasets) - ROWS:,} more.")
    say()
    odd = f"See {count(len(check.warnings), 'warning')}."
    verdict = odd if check.warnings else "Nothing looks odd."
    say(f"{verdict} Nothing was priced, stored or written.", "bold")


def as_typed(value: object) -> str:
    """An option or a feature, as a seller would type it."""
    if value is None:
        return "none"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
