"""Read the history that advice rests on, and say what looks odd in it."""

from dataclasses import replace
from typing import Any

from mapp.reading.sources import read_table
from mapp.reading.table import Layout, Table
from mapp.selling.cautions import review
from mapp.selling.cautions.bids import warn_of_terms
from mapp.selling.cautions.names import require_names
from mapp.selling.cautions.segments import check_segments
from mapp.selling.pricing import MarketRules
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError


def read_history(
    history: Any,
    layout: Layout,
    terms: Settings,
    groups: int | None,
    returning: bool,
) -> tuple[Table, Settings, MarketRules]:
    """Return the past bids, and the settings and rules to sell them by.

    It gives the warnings that `price` gives of a history. Later buyers'
    answers are left out: advice takes the past bidders to stand for every
    buyer.
    """
    dealt = terms.groups if groups is None else groups
    settings = replace(
        terms, groups=dealt, features=layout.features, segment=layout.segment
    )
    if returning not in (True, False):
        raise InputError(f"returning must be True or False, not {returning!r}")
    secret = b"%d" % settings.seed  # No money changes hands.
    rules = MarketRules(secret if returning else None, groups)
    table = read_table(history, history=True, layout=layout)
    if returning:
        require_names(table)
    require_columns(table, settings)
    if settings.segment:
        check_segments(table, None, settings.segment)
    # Whichever method sets the prices, they are scored on these bids.
    review.of_history(table, replace(settings, method="auto"))
    warn_of_terms(table, settings, together=True)
    rounds = [replace(sold, answers=()) for sold in table.rounds]
    if not settings.segment:  # A market's rounds may have them all the same.
        rounds = [replace(sold, segments=()) for sold in rounds]
    return replace(table, rounds=tuple(rounds)), settings, rules


def require_columns(table: Table, settings: Settings) -> None:
    """Refuse a column of which nothing is known: it would seem useless."""
    for name in settings.features:
        if all(sold.features.get(name) is None for sold in table.rounds):
            raise InputError(
                f"{table.source}: no dataset has a value for {name!r}. Fill "
                "in that column, or add it to a market with `mapp market "
                "import --feature`."
            )
    if settings.segment and not any(any(r.segments) for r in table.rounds):
        raise InputError(
            f"{table.source}: no bidder has a value for {settings.segment!r}. "
            "Fill in that column, or add it to a market with `mapp market "
            "import --segment`."
        )
