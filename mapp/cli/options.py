"""Options that the seller's commands share."""

from collections.abc import Callable
from inspect import Signature, signature
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

Command = TypeVar("Command", bound=Callable[..., None])


def option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def argument(metavar: str, help: str) -> Any:
    return Argument(metavar=metavar, help=help)


Low = Annotated[float | None, option("L", "The lowest price to charge.")]
High = Annotated[float | None, option("H", "The highest price to charge.")]
Tick = Annotated[
    float | None,
    option(
        "T",
        "Round prices down to a multiple of this, such as 0.5 or 100, "
        "instead of a cent.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Later = Annotated[
    int | None,
    option("M", "How many later buyers to expect at the posted price."),
]
Cost = Annotated[
    float | None,
    option(
        "C", "What it costs to deliver one copy. Prices then maximise profit."
    ),
]
Feature = Annotated[
    list[str] | None,
    Option(
        "--feature",
        metavar="COLUMN",
        help="A column, in the bids and in the history, that describes each "
        "dataset, such as its size or its topic. Repeat it for several.",
    ),
]
Segment = Annotated[
    str | None,
    option(
        "COLUMN",
        "A column that gives each buyer's kind, such as academic or "
        "commercial. Each kind gets its own prices, so it must be something "
        "that you assign and can verify.",
    ),
]


def _for_reading(
    *,
    bid_column: Annotated[
        list[str] | None,
        option(
            "NAME",
            "The column of bids: its heading, a part of it, or its number "
            "from 1. Repeat it if each dataset has a column of its own.",
        ),
    ] = None,
    bidder_column: Annotated[
        str | None, option("NAME", "The column of bidders, or none.")
    ] = None,
    dataset_column: Annotated[
        str | None, option("NAME", "The column of datasets, or none.")
    ] = None,
    sheet: Annotated[
        str | None, option("NAME", "The workbook's sheet.")
    ] = None,
    decimal: Annotated[
        str | None,
        option(
            "MARK",
            "The decimal mark, point or comma, where amounts leave it open.",
        ),
    ] = None,
    encoding: Annotated[
        str | None, option("NAME", "A text file's encoding, such as cp1251.")
    ] = None,
    separator: Annotated[
        str | None,
        option(
            "TEXT",
            "The character between a text file's cells, or tab, if it was "
            "misjudged.",
        ),
    ] = None,
    header_row: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            help="The row of the headings, or 0 if there is none. It also "
            "chooses among tables that are stacked in one sheet.",
        ),
    ] = None,
    repeats: Annotated[
        str,
        option(
            "RULE",
            "If someone bids twice on a dataset: refuse the file, or keep "
            "the last or the highest bid (refuse, last or highest).",
        ),
    ] = "refuse",
    skip_unreadable: Annotated[
        bool,
        Option(
            "--skip-unreadable",
            help="Leave out the rows that cannot be read, and list them.",
        ),
    ] = False,
) -> None:
    """Declares the options for reading a table, by Layout's keywords."""


def reading(*without: str) -> Callable[[Command], Command]:
    """Give a command the options for reading, which its `**` takes."""
    known = signature(_for_reading).parameters
    shared = [known[name] for name in known if name not in without]

    def extended(command: Command) -> Command:
        *own, _ = signature(command).parameters.values()
        vars(command)["__signature__"] = Signature([*own, *shared])
        return command

    return extended
