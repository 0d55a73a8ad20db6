"""Read bids and say what looks odd, without showing a price."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from mapp.reading.table import Layout, Table
from mapp.selling.money import count
from mapp.selling.pricing import price_table, read_both
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError, InputWarning


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """What was understood of some bids. It holds no price and no group."""

    table: Table
    warnings: tuple[str, ...]  #: Whatever looks odd.

    def to_dict(self) -> dict[str, Any]:
        """Return the check as `mapp price --check --json` prints it."""
        table = self.table
        return {
            "source": table.source,
            **table.understood.to_dict(),
            "currency": table.currency,
            "datasets": [
                {
                    "dataset": sold.dataset,
                    "bidders": len(sold.bids),
                    "lowest_bid": float(sold.bids.min()),
                    "highest_bid": float(sold.bids.max()),
                    "features": dict(sold.features),
                }
                for sold in table.rounds
            ],
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        bids = sum(len(sold.bids) for sold in self.table.rounds)
        return (
            f"<Check of {count(bids, 'bid')} on "
            f"{count(len(self.table.rounds), 'dataset')}: "
            f"{count(len(self.warnings), 'warning')}>"
        )


def check_bids(bids: Any, history: Any = None, **options: Any) -> Check:
    """Read ``bids`` and a ``history`` as `price` would, and show no price.

    The ``options`` are `price`'s, and it raises the ``InputError`` that
    `price` would. Return a ``Check``, whose ``warnings`` say what looks odd,
    and whose ``to_dict()`` says what was read.
    """
    given, layout = sort_options(options)
    with noting() as noted:
        table, past = read_both(bids, history, layout)
        price_table(table, past, Settings(**given), checking=True)
    return Check(table, tuple(noted))


def sort_options(options: dict[str, Any]) -> tuple[dict[str, Any], Layout]:
    """Part the settings that were given from the options for reading."""
    given = {k: value for k, value in options.items() if value is not None}
    settings = Settings.__dataclass_fields__.keys() - {"features", "segment"}
    layout = Layout.of(**{k: v for k, v in given.items() if k not in settings})
    given = {name: given[name] for name in given.keys() & settings}
    if layout.features:
        given["features"] = tuple(layout.features)
    if layout.segment is not None:
        given["segment"] = layout.segment
    return given, layout


def named(table: Table, dataset: str | None) -> Table:
    """Give a name to the one dataset of a table that names none."""
    if dataset is None:
        return table
    if table.named or len(table.rounds) > 1:
        raise InputError(
            f"{table.source} names its own datasets: leave out --dataset"
        )
    readable = isinstance(dataset, str) and dataset.isprintable()
    if not readable or not dataset.strip():
        raise InputError(f"--dataset needs a name, not {dataset!r}")
    rounds = (replace(table.rounds[0], dataset=dataset),)
    return replace(table, rounds=rounds, named=True)


@contextmanager
def noting() -> Iterator[list[str]]:
    """List the warnings about input, which are still given, at the end."""
    noted: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield noted
    finally:
        for each in caught:
            if each.category is InputWarning:
                noted.append(str(each.message))
            warnings.warn(each.message, stacklevel=4)
