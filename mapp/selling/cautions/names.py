"""Warnings about the names of datasets, and of buyers who return."""

from collections.abc import Sequence
from difflib import get_close_matches

from mapp.reading.table import Round, Table, normalise
from mapp.selling.cautions.bids import place, warn
from mapp.selling.groups import names_in
from mapp.selling.money import count
from mapp.validation.errors import InputError

CLOSE = 0.8  # difflib's ratio, for a name that may be a typo for another
CROWD = 3  # bidders: so many newcomers at once suggest that names change


def require_names(table: Table) -> None:
    """Refuse bids that cannot be kept out of their own bidders' prices."""
    if table.anonymous:
        raise InputError(
            f"{table.source} does not name its bidders, and a market for "
            "returning buyers must know whose each bid is. Add a column of "
            "names that last, such as email addresses (--bidder-column)."
        )
    if table.stood_in:
        raise InputError(
            f"{table.source}, row {table.stood_in}: a name is missing, and a "
            "market for returning buyers must know each by the same name "
            "every time. Fill it in, or give --bidder-column the column that "
            "this market's names come from."
        )


def warn_of_names(table: Table, past: Sequence[Round]) -> None:
    """Say if names do not seem to last, as a form's own ids do not."""
    regulars, today = names_in(past), names_in(table.rounds)
    if not past or regulars & today:
        return
    never = len(regulars) == sum(len(sold.bidders) for sold in past)
    if never or len(today) >= CROWD:
        warn(
            f"{table.source}: none of these bidders has bid before"
            f"{', and no name has ever come back' * never}. If the names are "
            "a form's own ids, buyers who return are not recognised, and can "
            "sway their own prices: choose a column of names that last, such "
            "as email addresses (--bidder-column)."
        )


def warn_of_strays(
    table: Table, new: Sequence[Round], stored: bool = True
) -> None:
    """Point out a few rows that a mistyped name may have made a round of."""
    most = max((len(sold.bids) for sold in table.rounds), default=0)
    small = [sold for sold in new if len(sold.bids) <= max(1, most / 4)]
    small.sort(key=lambda sold: len(sold.bids))
    for sold in small[:5]:
        size, own = len(sold.bids), set(map(normalise, sold.bidders))
        larger = {r.dataset: r for r in table.rounds if len(r.bids) > size}
        meant = [
            name
            for name in get_close_matches(sold.dataset, larger, 1, CLOSE)
            if table.anonymous
            or own.isdisjoint(map(normalise, larger[name].bidders))
        ]
        if size > 1 and not meant:
            continue
        lone = [r for r in small if len(r.bids) == 1]
        has = "only one bidder" if size == 1 else f"only {size} bidders"
        typo = f"a typo for {meant[0]!r}" if meant else "mistyped"
        like = f", like {count(len(lone) - 1, 'other')}" * (len(lone) > 1)
        undo = " `mapp market void` withdraws a round stored by mistake."
        warn(
            f"{place(table, sold)}: {sold.dataset!r} has {has}{like}. Is the "
            f"dataset's name {typo}?{undo * stored}"
        )
        return
