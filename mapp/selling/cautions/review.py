"""The warnings about a history, wherever it is learnt from."""

from mapp.reading.table import Table
from mapp.selling.cautions import bids, outliers, units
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
