"""The history that `mapp plan` and `mapp backtest` give advice on."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from mapp.reading.table import Table

History = Annotated[
    Path,
    Argument(
        metavar="HISTORY",
        help="A table of bids on earlier datasets, or a market file.",
        show_default=False,
    ),
]
Groups = Annotated[
    int | None,
    Option(
        metavar="K",
        help="Groups of bidders, each priced from the rest: by default two, "
        "or with --returning a group for each buyer.",
    ),
]
Returning = Annotated[
    bool,
    Option(
        "--returning",
        help="Price as a market for returning buyers does. The file of such "
        "a market implies it.",
    ),
]


def read(
    path: Path, layout: dict[str, Any], **terms: Any
) -> tuple["Table", dict[str, Any]]:
    """Return the past bids, and the terms with any that a market file adds."""
    from mapp.reading.sources import read_table
    from mapp.reading.table import Layout, normalise
    from mapp.selling.market.history import as_spelt
    from mapp.store.rounds import opened
    from mapp.store.staging import is_database
    from mapp.validation.errors import InputError

    features, segment = terms["features"], terms["segment"]
    if not is_database(path):
        reading = Layout.of(features=features, segment=segment, **layout)
        return read_table(path, history=True, layout=reading), terms
    with opened(path) as store:
        table, column = store.table(), store.segment_column()
    if segment and column and normalise(segment) != normalise(column):
        raise InputError(
            f"the segments in {path} came from {column!r}, not {segment!r}"
        )
    if store.secret and terms["groups"] not in (None, store.groups):
        raise InputError(
            f"{path} is for returning buyers, whose groups were fixed when it "
            "was made. Leave out --groups."
        )
    if store.secret:
        terms |= {"returning": True, "groups": store.groups}
    for name in "low", "high", "tick":
        if terms[name] is None:
            terms[name] = getattr(store, name)
    rounds = tuple(as_spelt(sold, features) for sold in table.rounds)
    return replace(table, rounds=rounds), terms
