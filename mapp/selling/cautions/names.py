"""Doubts about the names by which a market knows its returning buyers."""

from collections.abc import Sequence

from mapp.reading.table import Round, Table
from mapp.selling.cautions.bids import warn
from mapp.selling.groups import names_in
from mapp.validation.errors import InputError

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
