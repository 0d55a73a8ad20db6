"""`mapp plan`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from mapp.cli import options

if TYPE_CHECKING:
    from mapp.selling.planning import Plan


def plan(
    history: Annotated[
        Path,
        Argument(
            metavar="HISTORY",
            help="A table of bids on earlier datasets, or a market file.",
            show_default=False,
        ),
    ],
    buyers: Annotated[
        int,
        Option(
            metavar="N",
            help="How many may buy the next dataset, bidders included.",
            show_default=False,
        ),
    ],
    invite_cost: Annotated[
        float, Option(metavar="X", help="What each invitation costs you.")
    ] = 0.0,
    auction_cost: Annotated[
        float, Option(metavar="F", help="What holding an auction costs you.")
    ] = 0.0,
    cost: options.Cost = None,
    low: options.Low = None,
    high: options.High = None,
    as_json: options.Json = False,
    bid_column: options.BidColumn = None,
    bidder_column: options.BidderColumn = None,
    dataset_column: options.DatasetColumn = None,
    sheet: options.Sheet = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    repeats: options.Repeats = "refuse",
    skip_unreadable: options.SkipUnreadable = False,
) -> None:
    """Say how many buyers to invite to the next auction, if any."""
    from mapp.reading.sources import Layout, read_table
    from mapp.selling import planning
    from mapp.selling.cautions.bids import warn
    from mapp.store.rounds import opened
    from mapp.store.staging import is_database

    tick = None
    if is_database(history):
        with opened(history) as store:
            table, tick = store.table(), store.tick
        low = store.low if low is None else low
        high = store.high if high is None else high
        if store.secret:
            warn(
                "the plan is for a plain market: prices that leave out a "
                "returning buyer's own bids may earn a little less"
            )
    else:
        layout = Layout(
            bid_column,
            bidder_column,
            dataset_column,
            sheet,
            decimal,
            encoding,
            repeats,
            skip_unreadable,
        )
        table = read_table(history, history=True, layout=layout)
    result = planning.plan(
        table,
        buyers,
        invite_cost=invite_cost,
        auction_cost=auction_cost,
        cost=cost,
        low=low,
        high=high,
        tick=tick,
    )
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        _print(result, cost)


def _print(result: "Plan", cost: float | None) -> None:
    from mapp.cli.printing import print_table, say
    from mapp.selling.money import money

    say(result.advice, "bold")
    say()
    print_table(*result.table())
    say()
    say("Profit is from all the buyers of one dataset, net of every cost, on")
    say(f"average over datasets like the history's {result.datasets:,}.")
    say("Its rows rise and fall together, so their order is surer than the")
    say("intervals suggest.")
    if result.bidders:
        flags = f"--later {result.later}"
        flags += f" --cost {cost:.15g}" if cost else ""
        say(f"Price the bids with the same history and range, and {flags}.")
        say(f"With no auction, post {money(result.price, result.currency)}.")
