"""`mapp price`."""

import gc
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from mapp.cli import options
from mapp.cli.market import changing
from mapp.cli.options import argument, option
from mapp.cli.terminal import remembering, say, tell
from mapp.methods import LEARNERS, METHODS, automatic
from mapp.validation.errors import InputError

SIMULATED = "This example is simulated: no real buyer made these bids."


@options.reading()
def price(
    context: Context,
    bids: Annotated[
        Path | None,
        argument(
            "BIDS",
            "A CSV file or a workbook with the columns dataset, bidder "
            "and bid, of which only bid is required; - is standard input.",
        ),
    ] = None,
    example: Annotated[
        bool,
        Option(
            "--example",
            help="Price a small simulated market instead. A method that "
            "needs a history, such as bayes, is given its earlier weeks.",
        ),
    ] = False,
    check: Annotated[
        bool,
        Option(
            "--check",
            help="Only read the bids, and say what was understood and what "
            "looks odd. It shows no price, and stores and writes nothing.",
        ),
    ] = False,
    history: Annotated[
        Path | None, option("FILE", "Bids on earlier datasets to learn from.")
    ] = None,
    market: Annotated[
        Path | None,
        option(
            "FILE", "A market file to learn from, and to store this round in."
        ),
    ] = None,
    low: options.Low = None,
    high: options.High = None,
    method: Annotated[
        str | None,
        option(
            "NAME",
            f"One of auto, {', '.join(METHODS)}. The default is auto: "
            f"{automatic(True)} with a history, {automatic(False)} without.",
        ),
    ] = None,
    groups: Annotated[
        int | None,
        option(
            "K",
            "Groups of bidders, each priced from the rest. The default is 2.",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        option(
            "S", "Draws the groups. Fix it before bidding. The default is 0."
        ),
    ] = None,
    tick: options.Tick = None,
    later: options.Later = None,
    cost: options.Cost = None,
    feature: options.Feature = None,
    segment: options.Segment = None,
    dataset: Annotated[
        str | None,
        option("NAME", "The dataset's name, if BIDS has no column for it."),
    ] = None,
    out: Annotated[
        Path | None,
        option("FILE", "Write each bidder's price to a .csv or .xlsx file."),
    ] = None,
    report: Annotated[
        Path | None, option("FILE", "Write a report to one .html file.")
    ] = None,
    notices: Annotated[
        Path | None,
        option(
            "FOLDER",
            "Write a private message for each bidder into a folder: a "
            "text file, and an email too if her address is known.",
        ),
    ] = None,
    as_json: options.Json = False,
    history_sheet: Annotated[
        str | None,
        option(
            "NAME",
            "The history's sheet, if it is not the one that --sheet names.",
        ),
    ] = None,
    **options_for_reading: Any,
) -> None:
    """Price each dataset in BIDS: who buys, and the price to post."""
    if market and not check:
        changing(context, market)

    from mapp.cli import printing
    from mapp.reading.sources import read_table
    from mapp.selling import checking
    from mapp.selling.outputs.notices import check_notices, stage_notices
    from mapp.selling.outputs.paths import PRICES, REPORT, check_outputs
    from mapp.selling.outputs.sheets import write_sheet
    from mapp.selling.pricing import price_table
    from mapp.selling.settings import Settings
    from mapp.store.rounds import opened
    from mapp.store.staging import staged

    if history_sheet is not None and not history:
        raise InputError(
            "--history-sheet names a sheet of --history, which was not given. "
            "If the history is in the same workbook, give that as --history."
        )
    bids, history = _sources(bids, example, history, market, method)
    given, layout = checking.sort_options(
        dict(low=low, high=high, method=method, groups=groups, seed=seed)
        | dict(tick=tick, later=later, cost=cost, features=feature)
        | dict(segment=segment, **options_for_reading)
    )
    settings = Settings(**given)
    kinds = (out, PRICES), (report, REPORT)
    files = [(path, kind) for path, kind in kinds if path]
    check_outputs(files, notices, [bids, history], market)

    # The outputs are drafted, then the round is stored, then they appear.
    with staged() as stage, ExitStack() as held:
        noted = held.enter_context(remembering())
        held.callback(gc.enable)
        gc.disable()  # Searching a million names for cycles is slow.
        table = checking.named(read_table(bids, layout=layout), dataset)
        past = store = None
        if history:
            layout = layout.for_history(history_sheet)
            past = read_table(history, history=True, layout=layout)
        gc.freeze()
        gc.enable()
        held.callback(gc.unfreeze)
        if market:
            store = held.enter_context(
                opened(market, write=not check, dry_run=check)
            )
        if notices and check:
            check_notices(table, notices)
        if store:
            from mapp.selling.market.trading import trade

            sale = trade(store, table, given, example, check)
        else:
            sale = price_table(table, past, settings, checking=check)
        if notices and not check:
            stage_notices(stage, sale, notices)
        if out and not check:
            stage(out, partial(write_sheet, sale, out.suffix))
        if report and not check:
            from mapp.selling.market.statements import market_to_dict
            from mapp.selling.outputs.report import write_report

            account = market_to_dict(store) if store else None
            stage(report, partial(write_report, sale, account, example, noted))

    if example and as_json:
        tell("note", SIMULATED)
    elif example:
        say(SIMULATED)
        say()
    if check:
        printing.print_check(checking.Check(table, tuple(noted)), as_json)
    elif as_json:
        printing.print_json(sale)
    else:
        printing.print_sale(sale, listed=bool(out))
        written = ("Wrote", out), ("Wrote", report)
        sent = "Wrote each bidder's notice to", notices
        for what, path in ("Stored in", market), *written, sent:
            if path:
                say(f"{what} {path}")


def _sources(
    bids: Path | None,
    example: bool,
    history: Path | None,
    market: Path | None,
    method: str | None,
) -> tuple[Path, Path | None]:
    """Return the files of bids and of the history, if they can go together."""
    from mapp.selling import example as simulated
    from mapp.store.staging import is_database

    if example == (bids is not None):
        raise InputError(
            "give either a file of bids (mapp price bids.csv) or --example"
        )
    if history and market:
        raise InputError(
            "give --history or --market, not both: `mapp market import` "
            "puts a history into a market"
        )
    if str(bids) == str(history) == "-":
        raise InputError("standard input cannot be both BIDS and --history")
    if history and is_database(history):
        raise InputError(
            f"{history} is not a table. If it is a market file, use --market, "
            "or make a table of it with `mapp market export`."
        )
    if example and not history and not market and method in LEARNERS:
        history = simulated.HISTORY
    return bids or simulated.BIDS, history
