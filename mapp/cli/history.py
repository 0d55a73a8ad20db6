"""The history that `mapp plan` and `mapp backtest` give advice on."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from mapp.cli.options import argument, option
from mapp.validation.errors import InputError

History = Annotated[
    Path,
    argument(
        "HISTORY", "A table of bids on earlier datasets, or a market file."
    ),
]
Groups = Annotated[
    int | None,
    option(
        "K",
        "Groups of bidders, each priced from the rest: by default two, or "
        "with --returning a group for each buyer.",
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


def with_market(path: Path, **terms: Any) -> dict[str, Any]:
    """Return the history and the terms, with any that a market file adds."""
    from mapp.reading.table import Table, normalise
    from mapp.selling.market.history import as_spelt
    from mapp.store.rounds import opened
    from mapp.store.staging import is_database

    if not is_database(path):
        return terms | {"history": path}
    features, segment = terms["features"] or (), terms["segment"]
    with opened(path) as store:
        rounds = [as_spelt(e.round, features) for e in store.standing()]
        column = store.segment_column()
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
    return terms | {"history": Table(str(path), tuple(rounds), store.currency)}
