"""`mapp market`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option, Typer

from mapp.cli import options
from mapp.cli.options import argument, option
from mapp.cli.terminal import say
from mapp.validation.errors import InputError

if TYPE_CHECKING:
    from mapp.selling.market.file import MarketFile

app = Typer(
    help="Keep round after round in one file, and learn from them.",
    no_args_is_help=True,
)

File = Annotated[Path, argument("FILE", "The market file.")]
Dataset = Annotated[str, argument("DATASET", "The dataset's name.")]
LEARNING = (
    "Let the answers that `mapp market record` stores inform later datasets' "
    "prices. Record every no as well as every yes."
)


def changing(context: Context, file: Path) -> None:
    """Have a command that fails say whether it had stored its change."""
    from mapp.store.database import telling_outcome

    context.with_resource(telling_outcome(file))


def _market(file: Path, changed_in: Context | None = None) -> "MarketFile":
    if changed_in:
        changing(changed_in, file)
    from mapp.selling.market.file import MarketFile

    return MarketFile(file)


@app.command()
def init(
    file: File,
    low: options.Low = None,
    high: options.High = None,
    returning: Annotated[
        bool,
        Option(
            "--returning",
            help="For buyers who come back: keep all of a buyer's own bids, "
            "past and present, out of her price. Names must last.",
        ),
    ] = False,
    groups: Annotated[
        int | None,
        option(
            "K",
            "With --returning, K standing groups and so at most K "
            "auction prices. Without it, each buyer has a price of her own.",
        ),
    ] = None,
    horizon: Annotated[
        int | None,
        option(
            "T",
            "Follow the paper's Algorithm 1 for T rounds. Without it, "
            "the market learns from every round, as the method auto does.",
        ),
    ] = None,
    learn_from_sales: Annotated[
        bool, Option("--learn-from-sales", help=LEARNING)
    ] = False,
) -> None:
    """Start a market."""
    from mapp.cli.accounts import rules
    from mapp.selling.market.file import MarketFile

    market = MarketFile.init(
        file,
        low=low,
        high=high,
        horizon=horizon,
        returning=returning,
        groups=groups,
        learn_from_sales=learn_from_sales,
    )
    say(f"Started {file}: {rules(market.show())}")


@app.command("set")
def set_(
    context: Context,
    file: File,
    low: Annotated[
        str | None, option("L", "The lowest price to charge, or none.")
    ] = None,
    high: Annotated[
        str | None, option("H", "The highest price to charge, or none.")
    ] = None,
    tick: Annotated[
        str | None, option("T", "Round prices down to this, or none.")
    ] = None,
    learn_from_sales: Annotated[
        bool | None,
        Option("--learn-from-sales/--no-learn-from-sales", help=LEARNING),
    ] = None,
) -> None:
    """Change the range, the tick or what is learnt from, for later rounds."""
    market = _market(file, context)
    from mapp.cli.accounts import rules

    changes: dict[str, Any] = {}
    if learn_from_sales is not None:
        changes["learn_from_sales"] = learn_from_sales
    for name, typed in ("low", low), ("high", high), ("tick", tick):
        if typed is not None:
            changes[name] = _amount(name, typed)
    market.set(**changes)
    say(f"{file}, from its next round: {rules(market.show())}")


def _amount(name: str, typed: str) -> float | None:
    try:
        return None if typed.lower() == "none" else float(typed)
    except ValueError:
        raise InputError(
            f"--{name} must be a plain number, such as 2.5, or none, "
            f"not {typed!r}"
        ) from None


@app.command()
def show(
    file: File,
    dataset: Annotated[
        str | None,
        argument(
            "DATASET", "One round to show in full, by its name or its number."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the rounds and what they earned, or one round's bidders."""
    from mapp.cli.accounts import print_market, print_round

    shown = _market(file).show(dataset)
    if as_json:
        print(json.dumps(shown))
    elif dataset is None:
        print_market(file, shown)
    else:
        print_round(shown)


@app.command()
def void(
    context: Context,
    file: File,
    dataset: Dataset,
    why: Annotated[
        str, option("TEXT", "The reason, which is kept with the round.")
    ],
) -> None:
    """Withdraw a round, so that its dataset can be sold again."""
    _market(file, context).void(dataset, why)
    say(
        f"Voided {dataset!r} in {file}. Its bids are no longer learnt from, "
        "and it can be sold again. What later buyers paid still counts."
    )


@app.command()
@options.reading("bid_column", "bidder_column", "dataset_column", "repeats")
def record(
    context: Context,
    file: File,
    sales: Annotated[
        Path,
        argument(
            "SALES",
            "A table with the columns dataset, buyer and bought, and "
            "perhaps price, date and the column of segments.",
        ),
    ],
    **layout: Any,
) -> None:
    """Store what later buyers answered, and what they paid."""
    market = _market(file, context)
    from mapp.selling.money import count, money

    added = market.record(sales, **layout)
    shown = market.show()
    say(
        f"Recorded {count(added, 'new answer')} in {file}. Later buyers have "
        f"paid {money(shown['later_revenue'], shown['currency'])} in all."
    )


@app.command()
def reprice(
    context: Context,
    file: File,
    dataset: Dataset,
    as_json: options.Json = False,
) -> None:
    """Move a dataset's posted prices on its later buyers' answers.

    No price falls below what a bidder could have been asked in the auction.
    """
    market = _market(file, context)
    from mapp.cli.accounts import print_repricing

    moved = market.reprice(dataset).to_dict()
    if as_json:
        print(json.dumps(moved))
    else:
        print_repricing(moved)


@app.command()
def backup(
    file: File,
    copy: Annotated[
        Path,
        argument("COPY", "The name of the copy. No file is ever replaced."),
    ],
) -> None:
    """Copy a market safely, even while other programs are using it."""

    _market(file).backup(copy)
    say(f"Copied {file} to {copy}")


@app.command()
def export(
    file: File,
    out: Annotated[Path, option("FILE", "The .csv or .xlsx file to write.")],
) -> None:
    """Write bids, prices and later sales to a table that --history reads."""
    from mapp.selling.money import count

    say(f"Wrote {count(_market(file).export(out), 'round')} to {out}")


@app.command("import")
@options.reading()
def import_(
    context: Context,
    file: File,
    history: Annotated[
        Path, argument("HISTORY", "A table of bids on earlier datasets.")
    ],
    feature: options.Feature = None,
    segment: options.Segment = None,
    **layout: Any,
) -> None:
    """Add the bids on earlier datasets, for the market to learn from."""
    market = _market(file, context)
    from mapp.reading.sources import read_table
    from mapp.reading.table import Layout
    from mapp.selling.money import count

    reading = Layout(features=feature or (), segment=segment, **layout)
    table = read_table(history, history=True, layout=reading)
    added = market.import_history(table, segment=segment)
    held = len(table.rounds) - added
    already = f", which already held the other {held:,}" if held else ""
    say(f"Imported {count(added, 'round')} into {file}{already}.")
