"""The warnings that need no price, in the order in which they are given."""

from collections.abc import Sequence

from mapp.reading.table import Round, Table
from mapp.selling.cautions import bids, outliers, units
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings


def of_history(
    history: Table, settings: Settings, market: bool = False
) -> None:
    """Warn about bids that are only to be learnt from."""
    if not market:
        bids.warn_of_range(history, settings)
    if settings.learns:
        outliers.warn_of_past_outliers(history, settings, market)
        units.warn_of_past_units(history, market)


def before_pricing(
    table: Table,
    history: Table | None,
    lots: Sequence[tuple[Sequence[Round], Pricer]],
    settings: Settings,
    market: bool = False,
) -> None:
    """Warn about the bids on sale, and about the history if it is used."""
    bids.warn_of_range(table, settings, market)
    bids.warn_of_terms(table, settings)
    if history is not None:
        of_history(history, settings, market)
        if not market:
            bids.warn_of_copies(table, history)
    for rounds, pricer in lots:
        outliers.warn_of_outliers(table, rounds, pricer)
        if settings.learns:
            units.warn_of_distance(table, rounds, pricer.past, pricer.method)
        bids.warn_of_features(table, rounds, pricer)
