"""A sale as one web page, which needs no network and runs no script."""

from functools import partial
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from mapp.selling.market.statements import profit_interval
from mapp.selling.money import about, between, count, money
from mapp.selling.outputs import charts
from mapp.selling.sale import Sale

# Beyond these a browser struggles, and a sheet serves better.
LISTED, DETAILED, ROWS = 2000, 100, 20_000

METHODS = {
    "ecdf": "the price that would have earned most from the other groups' "
    "bids, taken as they stand",
    "kde": "the price that earns most on a smoothed picture of the other "
    "groups' bids",
    "rde": "the price that earns most on a demand curve of the kind that "
    "earlier datasets had, fitted to the other groups' bids",
    "bayes": "the price that is expected to earn most, weighing the other "
    "groups' bids against what earlier datasets showed",
    "pooled": "the price that would have earned most from all the bids on "
    "earlier datasets",
}


def write_report(
    sale: Sale, market: dict[str, Any] | None, simulated: bool, path: Path
) -> None:
    """Write the page. `market` is the sale's market, as `show` gives it."""
    environment = Environment(
        loader=PackageLoader("mapp.selling.outputs", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=partial(money, currency=sale.currency),
        about=partial(about, currency=sale.currency),
        between=partial(between, currency=sale.currency),
        count=count,
        grouped="{:,}".format,
    )
    detailed = sale.auctions[:DETAILED]
    each = ROWS // len(detailed)
    page = environment.get_template("report.html").render(
        sale=sale,
        listed=sale.auctions[:LISTED],
        details=[
            (auction, *charts.draw(auction), [*islice(auction.rows(), each)])
            for auction in detailed
        ],
        bids=sum(len(auction.bids) for auction in sale),
        buyers=sum(int(auction.buys.sum()) for auction in sale),
        methods={auction.method: METHODS[auction.method] for auction in sale},
        market=market,
        returning=market and market["returning"],
        profit_interval=profit_interval,
        simulated=simulated,
        box=charts,
        version=metadata.version("mapp-pricing"),
    )
    path.write_text(page, encoding="utf-8")
