"""`mapp backtest`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from mapp.cli import options
from mapp.cli.history import Groups, History, Returning, with_market
from mapp.cli.options import option

if TYPE_CHECKING:
    from mapp.selling.advice.scores import Backtest, Score


@options.reading()
def backtest(
    history: History,
    bidders: Annotated[
        int,
        option(
            "N", "How many of a dataset's buyers bid. The rest come later."
        ),
    ] = 10,
    method: Annotated[
        str,
        option(
            "NAME",
            "The method that you use now. Another must earn clearly more to "
            "be recommended.",
        ),
    ] = "auto",
    low: options.Low = None,
    high: options.High = None,
    groups: Groups = None,
    seed: Annotated[int, option("S", "Draws the halves and the bidders.")] = 0,
    tick: options.Tick = None,
    later: options.Later = None,
    cost: options.Cost = None,
    feature: options.Feature = None,
    segment: options.Segment = None,
    returning: Returning = False,
    as_json: options.Json = False,
    **layout: Any,
) -> None:
    """Find whether another method would have earned more on past datasets."""
    from mapp.selling import backtesting

    terms = with_market(
        history,
        **dict(low=low, high=high, tick=tick, cost=cost, later=later),
        **dict(groups=groups, returning=returning, seed=seed, method=method),
        **dict(features=feature, segment=segment, **layout),
    )
    result = backtesting.backtest(bidders=bidders, **terms)
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        _print(result)


def _print(result: "Backtest") -> None:
    from mapp.cli.printing import print_table, say
    from mapp.selling.money import count

    say(
        f"Replayed {result.auctions:,} auctions of "
        f"{count(result.bidders, 'bidder')} on {result.datasets:,} datasets.",
        "bold",
    )
    say()
    print_table(*result.table())
    say()
    earned = "earned" if result.cost is None else "made in profit"
    if result.later is None:
        say(f"A share is what the posted price {earned} from the buyers who")
        say("did not bid, over the best single price in hindsight.")
    else:
        later = count(result.later, "later buyer")
        say(f"A share is what the sale {earned} from the bidders and from")
        say(f"{later}, over the best single price in hindsight.")
    if result.segment:
        say("With a price for each segment, a share may pass 100%.")
    say("The share of the total adds up the money first, so dear datasets")
    say("count more. ± is one standard error.")
    say()
    say(f"By mean share, {result.best} did best.")
    say(result.advice, "bold")
    for score in result.methods:
        if score.method.startswith(f"{result.recommended}+"):
            say(_added(score))


def _added(score: "Score") -> str:
    """Say what the last column in a score's name added to its method."""
    method, _, column = score.method.rpartition("+")
    gain, error = 100 * (score.gain or 0), 100 * (score.gain_error or 0)
    verdict = "they help" if gain > 0 else "they do harm"
    if abs(gain) <= 2 * error:
        verdict = "that could be chance" if gain else "they change nothing"
    return (
        f"With {method}, the {column} add {gain:+.1f} ± {error:.1f} points of "
        f"the best total: {verdict}."
    )
