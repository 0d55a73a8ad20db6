"""`mapp backtest`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from mapp.cli import options

if TYPE_CHECKING:
    from mapp.selling.backtesting import Backtest


def backtest(
    history: Annotated[
        Path,
        Argument(
            metavar="HISTORY",
            help="A table of bids on earlier datasets, or a market file.",
            show_default=False,
        ),
    ],
    bidders: Annotated[
        int,
        Option(
            metavar="N",
            help="How many of a dataset's buyers bid. The rest come later.",
        ),
    ] = 10,
    low: options.Low = None,
    high: options.High = None,
    groups: options.Groups = 2,
    seed: Annotated[
        int, Option(metavar="S", help="Draws the halves and the bidders.")
    ] = 0,
    tick: options.Tick = None,
    later: options.Later = None,
    cost: options.Cost = None,
    feature: options.Feature = None,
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
    """Find which method would have earned most on earlier datasets."""
    from mapp.reading.sources import Layout, read_table
    from mapp.selling import backtesting
    from mapp.selling.market.trading import as_spelt
    from mapp.store.rounds import opened
    from mapp.store.staging import is_database

    if is_database(history):
        with opened(history) as store:
            table = store.table()
        spelt = (as_spelt(sold, feature or ()) for sold in table.rounds)
        table = replace(table, rounds=tuple(spelt))
        low = store.low if low is None else low
        high = store.high if high is None else high
        tick = store.tick if tick is None else tick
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
            feature or (),
        )
        table = read_table(history, history=True, layout=layout)
    result = backtesting.backtest(
        table,
        bidders,
        low=low,
        high=high,
        groups=groups,
        seed=seed,
        tick=tick,
        later=later,
        cost=cost,
        features=feature or (),
    )
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        _print(result)


def _print(result: "Backtest") -> None:
    from mapp.cli.printing import print_table, say
    from mapp.selling.backtesting import INFORMED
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
        say("did not bid, over the best price in hindsight.")
    else:
        later = count(result.later, "later buyer")
        say(f"A share is what the sale {earned} from the bidders and from")
        say(f"{later}, over the best single price in hindsight.")
    say("± is one standard error.")
    close = [
        score.method
        for score in result.methods[1:]
        if score.behind <= 2 * score.behind_error
    ]
    doubt = f" Too close to tell apart from it: {', '.join(close)}."
    say(f"{result.best} did best.{doubt if close else ''}", "bold")
    richest = max(result.methods, key=lambda score: score.total_share)
    if richest.method not in (result.best, *close):
        say(f"In money, where dear datasets count more, {richest.method} did.")
    for score in result.methods:
        if score.gain is not None and score.gain_error is not None:
            verdict = "they help" if score.gain > 0 else "they do harm"
            if abs(score.gain) <= 2 * score.gain_error:
                verdict = "that could be chance"
            say(
                f"With {score.method.removesuffix(INFORMED)}, the features "
                f"add {100 * score.gain:+.1f} ± {100 * score.gain_error:.1f} "
                f"points of the best total: {verdict}."
            )
