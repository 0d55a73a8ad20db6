"""A sale as one web page, which needs no network and runs no script."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from mapp.methods import METHODS
from mapp.reading.table import normalise
from mapp.selling.money import about, between, count, money
from mapp.selling.outputs import charts
from mapp.selling.sale import Auction, Sale
from mapp.store.records import version
from mapp.validation.text import plain

# Beyond these a browser struggles, and a sheet serves better.
LISTED, DETAILED, ROWS, SEGMENTS = 2000, 100, 20_000, 6

Market = dict[str, Any] | None  # as `MarketFile.show` gives it
Amount = Callable[[float], str]
Rows = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Page:
    """What the report shows of one dataset."""

    auction: Auction
    charts: list[tuple[str, float, charts.Chart, charts.Chart]]
    expected: float | None  # revenue from a later buyer, with one price
    profit: tuple[float, float] | None
    reasons: list[str]
    terms: Rows
    rows: list[Any]


def write_report(
    sale: Sale,
    market: Market,
    simulated: bool,
    warnings: Sequence[str],
    path: Path,
) -> None:
    """Write the page, with the warnings that the sale gave."""
    amount = partial(money, currency=sale.currency)
    environment = Environment(
        loader=PackageLoader("mapp.selling.outputs", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=amount,
        about=partial(about, currency=sale.currency),
        between=partial(between, currency=sale.currency),
        count=count,
        grouped="{:,}".format,
        unbroken=unbroken,
    )
    detailed = sale.auctions[:DETAILED]
    rows = ROWS // max(len(detailed), 1)
    pages = [page_of(auction, market, amount, rows) for auction in detailed]
    usual = Counter(page.terms for page in pages).most_common(1)
    text = environment.get_template("report.html").render(
        sale=sale,
        listed=sale.auctions[:LISTED],
        pages=pages,
        shared=usual[0][0] if usual else (),
        bids=sum(len(auction.bids) for auction in sale),
        buyers=sum(int(auction.buys.sum()) for auction in sale),
        learnt=any(METHODS[auction.method].learns for auction in sale),
        segmented=any(auction.segments for auction in sale),
        market=market,
        returning=market and market["returning"],
        simulated=simulated,
        warnings=[plain(" ".join(text.splitlines())) for text in warnings],
        box=charts,
        version=version(),
    )
    path.write_text(text, encoding="utf-8", errors="backslashreplace")


def page_of(
    auction: Auction, market: Market, amount: Amount, rows: int
) -> Page:
    drawn, expected = [], None
    for segment, posted in islice(auction._posted.items(), SEGMENTS):
        demand, revenue, sold = charts.draw(auction, segment)
        drawn.append((segment, posted, demand, revenue))
        expected = None if segment else posted * sold
    return Page(
        auction,
        drawn,
        expected,
        auction._profit_interval if auction.cost else None,
        list(reasons_of(auction, market, amount)),
        tuple(terms_of(auction, market, amount)),
        list(islice(auction.rows(), rows)),
    )


def terms_of(
    auction: Auction, market: Market, amount: Amount
) -> Iterator[tuple[str, str]]:
    """A label and a text for each of the terms that a dataset was sold on."""
    chosen = auction.settings
    summary = METHODS[auction.method].summary
    yield "Method", f"{auction.method}: each group is asked {summary}"
    if not (market and market["returning"]):
        yield "Groups", f"{chosen.groups:,}, drawn with the seed {chosen.seed}"
    elif market["groups"]:
        yield "Groups", f"{market['groups']:,} standing groups of regulars"
    else:
        yield "Groups", "each returning buyer is a group of her own"
    top = f"to {amount(chosen.high)}" if chosen.high else "up"
    bounded = chosen.low or chosen.high
    span = f"from {amount(chosen.low or 0)} {top}" if bounded else "any amount"
    steps = f", in steps of {amount(chosen.tick)}" if chosen.tick else ""
    yield "Prices", span + steps
    if chosen.cost is not None:
        yield "Cost", f"{amount(chosen.cost)} for each buyer served"
    if chosen.later is not None:
        yield "Later buyers", f"{chosen.later:,} expected"
    if chosen.features:
        yield "Features", ", ".join(chosen.features)
    if chosen.segment:
        yield "Segments", f"from the column {chosen.segment}"


def reasons_of(
    auction: Auction, market: Market, amount: Amount
) -> Iterator[str]:
    """Say why each posted price is above its bidders' prices, if it is."""
    keys = np.array([normalise(segment) for segment in auction.segments])
    later = auction.settings.later
    raised = defaultdict(list)
    for segment, posted in auction._posted.items():
        own = auction.prices[keys == normalise(segment) if segment else ...]
        if not own.size:
            yield (
                f"Nobody in the segment {segment} bid today, so its posted "
                "price rests on the history and on the other segments' bids."
            )
            continue
        if posted <= own.max():
            continue
        least, causes = auction.least_prices[segment], []
        if least > own.max() and market and market["returning"]:
            causes.append(
                "A regular who did not bid today could have been asked up to "
                f"{amount(least)}, and must gain nothing by staying away."
            )
        elif least > own.max():
            causes.append(
                f"A bidder could have been asked {amount(least)}, in another "
                "group or with no known segment."
            )
        if posted > least and later is not None:
            causes.append(
                f"You expect {count(later, 'later buyer')}, and all of "
                "today's bids together suggest that a higher price earns more "
                "from them."
            )
        elif posted > least:
            causes.append(
                "Later buyers' answers on earlier datasets suggest that a "
                "higher price earns more."
            )
        raised[" ".join(causes)].append(segment)
    for cause, segments in raised.items():
        where = (
            f"For {', '.join(segments)}, the" if auction.segments else "The"
        )
        whose = " in the segment" * bool(auction.segments)
        yield (
            f"{where} posted price is above every bidder's price{whose}. "
            + cause
        )


def unbroken(text: str) -> str:
    """Keep a currency's code on one line with its amount."""
    return re.sub(r"(?<!\bto)(?<!\d) (?=\d)", "\xa0", text)
