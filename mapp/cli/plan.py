"""`mapp plan`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mapp.cli import options
from mapp.cli.history import Groups, History, Returning, with_market
from mapp.cli.options import option

if TYPE_CHECKING:
    from mapp.selling.advice.plans import Plan


@options.reading()
def plan(
    history: History,
    buyers: Annotated[
        int,
        option("N", "How many may buy the next dataset, bidders included."),
    ],
    invite_cost: Annotated[
        float, option("X", "What each invitation costs you.")
    ] = 0.0,
    auction_cost: Annotated[
        float, option("F", "What holding an auction costs you.")
    ] = 0.0,
    cost: options.Cost = None,
    low: options.Low = None,
    high: options.High = None,
    tick: options.Tick = None,
    groups: Groups = None,
    method: Annotated[
        str, option("NAME", "The method that would set the auction's prices.")
    ] = "auto",
    seed: Annotated[int, option("S", "Draws the simulated auctions.")] = 0,
    feature: options.Feature = None,
    segment: options.Segment = None,
    returning: Returning = False,
    later: Annotated[int | None, Option(hidden=True)] = None,  # to say why not
    as_json: options.Json = False,
    **layout: Any,
) -> None:
    """Say how many buyers to invite to the next auction, if any."""
    from mapp.selling import planning

    terms = with_market(
        history,
        **dict(low=low, high=high, tick=tick, cost=cost, later=later),
        **dict(groups=groups, returning=returning, seed=seed, method=method),
        **dict(features=feature, segment=segment, **layout),
    )
    result = planning.plan(
        buyers=buyers,
        invite_cost=invite_cost,
        auction_cost=auction_cost,
        **terms,
    )
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        _print(result)


def _print(result: "Plan") -> None:
    from mapp.cli.printing import print_table, say

    say(result.advice, "bold")
    say()
    print_table(*result.table())
    say()
    say("Profit is from all the buyers of one dataset, net of every cost, on")
    say(f"average over datasets like the history's {result.datasets:,}.")
    say("The rows' errors are mostly shared, so their order is surer than the")
    say("intervals suggest.")
    if result.bidders:
        later = f"--later {result.later}"
        say(f"Price the bids with the same history and terms, and {later}.")
        say(f"With no auction, post {result.posting}.")
