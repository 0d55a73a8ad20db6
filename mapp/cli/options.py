"""Options that the seller's commands share."""

from typing import Annotated

from typer import Option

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
Later = Annotated[
    int | None,
    Option(
        metavar="M",
        help="How many later buyers to expect at the posted price.",
    ),
]
Cost = Annotated[
    float | None,
    Option(
        metavar="C",
        help="What it costs to deliver one copy. Prices then maximise profit.",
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
    Option(
        metavar="COLUMN",
        help="A column that gives each buyer's kind, such as academic or "
        "commercial. Each kind gets its own prices, so it must be something "
        "that you assign and can verify.",
    ),
]

BidColumn = Annotated[
    list[str] | None,
    Option(
        metavar="NAME",
        help="The column of bids: its heading, a part of it, or its number "
        "from 1. Repeat it if each dataset has a column of its own.",
    ),
]
BidderColumn = Annotated[
    str | None,
    Option(metavar="NAME", help="The column of bidders, or none."),
]
DatasetColumn = Annotated[
    str | None,
    Option(metavar="NAME", help="The column of datasets, or none."),
]
Sheet = Annotated[
    str | None,
    Option(metavar="NAME", help="The workbook's sheet."),
]
DecimalMark = Annotated[
    str | None,
    Option(
        metavar="MARK",
        help="The decimal mark, point or comma, where amounts leave it open.",
    ),
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="A text file's encoding, such as cp1251."),
]
Separator = Annotated[
    str | None,
    Option(
        metavar="TEXT",
        help="The character between a text file's cells, or tab, if it was "
        "misjudged.",
    ),
]
HeaderRow = Annotated[
    int | None,
    Option(
        metavar="N",
        min=0,
        help="The row of the headings, or 0 if there is none. It also chooses "
        "among tables that are stacked in one sheet.",
    ),
]
HistorySheet = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The history's sheet, if it is not the one that --sheet names.",
    ),
]
Repeats = Annotated[
    str,
    Option(
        metavar="RULE",
        help="If someone bids twice on a dataset: refuse the file, or keep "
        "the last or the highest bid (refuse, last or highest).",
    ),
]
SkipUnreadable = Annotated[
    bool,
    Option(
        "--skip-unreadable",
        help="Leave out the rows that cannot be read, and list them.",
    ),
]
