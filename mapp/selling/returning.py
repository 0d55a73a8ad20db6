"""Temporary: call `pricing.price_table` and `review` with `MarketRules`."""

from mapp.reading.table import Table
from mapp.selling.cautions.names import require_names
from mapp.selling.pricing import MarketRules, prepare, price_table
from mapp.selling.sale import Sale
from mapp.selling.settings import Settings

__all__ = ["require_names", "review_returning", "sell_returning"]


def sell_returning(
    table: Table,
    history: Table | None,
    settings: Settings,
    secret: bytes,
    groups: int | None,
) -> Sale:
    return price_table(table, history, settings, MarketRules(secret, groups))


def review_returning(
    table: Table,
    history: Table | None,
    settings: Settings,
    secret: bytes,
    groups: int | None,
) -> None:
    prepare(table, history, settings, MarketRules(secret, groups))
