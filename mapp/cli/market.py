"""`mapp market`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from mapp.cli import options
from mapp.validation.errors import InputError

if TYPE_CHECKING:
    from mapp.selling.market.file import MarketFile

app = Typer(
    help="Keep round after round in one file, and learn from them.",
    no_args_is_help=True,
)

File = Annotated[
    Path, Argument(metavar="FILE", help="The market file.", show_default=False)
]


def _market(file: Path) -> "MarketFile":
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
        Option(
            metavar="K",
            help="With --returning, K standing groups and so at most K "
            "auction prices. Without it, each buyer has a price of her own.",
        ),
    ] = None,
    horizon: Annotated[
        int | None,
        Option(
            metavar="T",
            help="Follow the paper's Algorithm 1 for T rounds. Without it, "
            "the market learns from every round, as the method auto does.",
        ),
    ] = None,
) -> None:
    """Start a market."""
    from mapp.cli.accounts import rules
    from mapp.cli.printing import say
    from mapp.selling.market.file import MarketFile

    market = MarketFile.init(
        file,
        low=low,
        high=high,
        horizon=horizon,
        returning=returning,
        groups=groups,
    )
    say(f"Started {file}: {rules(market.show())}")


@app.command("set")
def set_(
    file: File,
    low: Annotated[
        str | None,
        Option(metavar="L", help="The lowest price to charge, or none."),
    ] = None,
    high: Annotated[
        str | None,
        Option(metavar="H", help="The highest price to charge, or none."),
    ] = None,
    tick: Annotated[
        str | None,
        Option(metavar="T", help="Round prices down to this, or none."),
    ] = None,
) -> None:
    """Change the range or the tick, for later rounds."""
    from mapp.cli.accounts import rules
    from mapp.cli.printing import say

    market, changes = _market(file), {}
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
        Argument(
            metavar="DATASET",
            help="One round to show in full, by its name or its number.",
            show_default=False,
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
    file: File,
    dataset: Annotated[
        str,
        Argument(
            metavar="DATASET",
            help="The dataset whose round is withdrawn.",
            show_default=False,
        ),
    ],
    why: Annotated[
        str,
        Option(
            metavar="TEXT",
            help="The reason, which is kept with the round.",
            show_default=False,
        ),
    ],
) -> None:
    """Withdraw a round, so that its dataset can be sold again."""
    from mapp.cli.printing import say

    _market(file).void(dataset, why)
    say(
        f"Voided {dataset!r} in {file}. It is no longer learnt from or "
        "counted, and can be sold again."
    )


@app.command()
def record(
    file: File,
    sales: Annotated[
        Path,
        Argument(
            metavar="SALES",
            help="A table with the columns dataset, buyer and bought.",
            show_default=False,
        ),
    ],
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    skip_unreadable: options.SkipUnreadable = False,
) -> None:
    """Store what later buyers did at the posted price."""
    from mapp.cli.printing import say
    from mapp.selling.money import count, money

    market = _market(file)
    added = market.record(
        sales, sheet=sheet, encoding=encoding, skip_unreadable=skip_unreadable
    )
    shown = market.show()
    say(
        f"Recorded {count(added, 'new answer')} in {file}. Later buyers have "
        f"paid {money(shown['later_revenue'], shown['currency'])} in all."
    )


@app.command()
def export(
    file: File,
    out: Annotated[
        Path,
        Option(
            metavar="FILE",
            help="The .csv or .xlsx file to write.",
            show_default=False,
        ),
    ],
) -> None:
    """Write bids, prices and later sales to a table that --history reads."""
    from mapp.cli.printing import say
    from mapp.selling.money import count

    say(f"Wrote {count(_market(file).export(out), 'round')} to {out}")


@app.command("import")
def import_(
    file: File,
    history: Annotated[
        Path,
        Argument(
            metavar="HISTORY",
            help="A table of bids on earlier datasets.",
            show_default=False,
        ),
    ],
    feature: options.Feature = None,
    bid_column: options.BidColumn = None,
    bidder_column: options.BidderColumn = None,
    dataset_column: options.DatasetColumn = None,
    sheet: options.Sheet = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    repeats: options.Repeats = "refuse",
    skip_unreadable: options.SkipUnreadable = False,
) -> None:
    """Add the bids on earlier datasets, for the market to learn from."""
    from mapp.cli.printing import say
    from mapp.reading.sources import read_table
    from mapp.reading.table import Layout
    from mapp.selling.money import count

    market = _market(file)
    layout = Layout(
        *(bid_column, bidder_column, dataset_column, sheet, decimal, encoding),
        repeats=repeats,
        skip_unreadable=skip_unreadable,
        features=feature or (),
    )
    table = read_table(history, history=True, layout=layout)
    added = market.import_history(table)
    held = len(table.rounds) - added
    already = f", which already held the other {held:,}" if held else ""
    say(f"Imported {count(added, 'round')} into {file}{already}.")
