"""Options that the seller's commands share."""

from typing import Annotated

from typer import Option

_READING = "Reading a file"

Low = Annotated[
    float | None, Option(metavar="L", help="The lowest price to charge.")
]
High = Annotated[
    float | None, Option(metavar="H", help="The highest price to charge.")
]
Groups = Annotated[
    int,
    Option(metavar="K", help="Groups of bidders, each priced from the rest."),
]
Tick = Annotated[
    float | None,
    Option(
        metavar="T",
        help="Round prices down to a multiple of this, such as 0.5 or 100, "
        "instead of a cent.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]

BidColumn = Annotated[
    str | None,
    Option(
        metavar="NAME", help="The column of bids.", rich_help_panel=_READING
    ),
]
BidderColumn = Annotated[
    str | None,
    Option(
        metavar="NAME", help="The column of bidders.", rich_help_panel=_READING
    ),
]
DatasetColumn = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The column of datasets.",
        rich_help_panel=_READING,
    ),
]
Sheet = Annotated[
    str | None,
    Option(
        metavar="NAME", help="The workbook's sheet.", rich_help_panel=_READING
    ),
]
DecimalMark = Annotated[
    str | None,
    Option(
        metavar="MARK",
        help="The decimal mark, point or comma, where amounts leave it open.",
        rich_help_panel=_READING,
    ),
]
Encoding = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A text file's encoding, such as cp1251.",
        rich_help_panel=_READING,
    ),
]
HistorySheet = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The history's sheet, if it is not the one that --sheet names.",
        rich_help_panel=_READING,
    ),
]
