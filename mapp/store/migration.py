"""Bring a market file of format 1 or 2 to today's format."""

import sqlite3
from itertools import groupby
from operator import itemgetter

from mapp.store.records import numbered
from mapp.store.schema import STATEMENTS, quoted

# In format 1 these could not change, so every round had the market's.
FROM_FORMAT_1 = (
    "UPDATE rounds SET currency = (SELECT currency FROM market)",
    "UPDATE rounds SET (low, high, used_features) = "
    "(SELECT low, high, '[]' FROM market) WHERE method IS NOT NULL",
)
FROM_FORMAT_2 = (
    # Every later buyer was taken to have met the round's one posted price.
    "INSERT INTO sales (round, buyer, name_key, bought, stored, price) "
    "SELECT round, buyer, s.name_key, bought, s.stored, posted_price "
    "FROM old_sales AS s LEFT JOIN rounds USING (round) ORDER BY s.rowid",
    # The answers of a voided round had to be recorded again once its dataset
    # was sold again. They now outlast a void, so only the last may count.
    "UPDATE sales SET replaced_by = next FROM ("
    "SELECT answer, lead(answer) OVER "
    "(PARTITION BY r.name_key, s.name_key ORDER BY answer) AS next "
    "FROM sales AS s JOIN rounds AS r USING (round)"
    ") AS later WHERE later.answer = sales.answer",
)
# What an absent regular would have been asked was not stored. The posted
# price was at least that, so for returning buyers it is the least price.
POSTED_PRICES = (
    "INSERT INTO posted_prices SELECT round, 0, '', posted_price, "
    "CASE WHEN (SELECT secret FROM market) IS NOT NULL THEN posted_price "
    "ELSE (SELECT max(price) FROM bids WHERE round = rounds.round) END, "
    "stored FROM rounds WHERE method IS NOT NULL"
)


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """Migrate in the caller's transaction, so wholly or not at all.

    The tables are made anew, since SQLite cannot drop a constraint.
    """
    run, copied = connection.execute, ["market", "rounds", "bids"]
    old = copied + ["sales"] * (version == 2)
    run("PRAGMA legacy_alter_table = ON")  # A seller's views keep their names.
    run("DROP INDEX IF EXISTS one_of_a_name")
    for name in old:
        run(f"ALTER TABLE {name} RENAME TO old_{name}")
    for statement in STATEMENTS:
        run(statement)
    for name in copied:
        found = run(f"SELECT name FROM pragma_table_info('old_{name}')")
        columns = quoted([column for (column,) in found])
        run(f"INSERT INTO {name} ({columns}) SELECT {columns} FROM old_{name}")
    for statement in FROM_FORMAT_1 if version == 1 else FROM_FORMAT_2:
        run(statement)
    run(POSTED_PRICES)
    for name in old:
        run(f"DROP TABLE old_{name}")
    mark_row_numbers(connection)


def mark_row_numbers(connection: sqlite3.Connection) -> None:
    """Mark the rounds whose bidders had no names, which was not stored.

    A market for returning buyers has always refused those.
    """
    bids = connection.execute(
        "SELECT round, bidder FROM bids "
        "WHERE (SELECT secret FROM market) IS NULL ORDER BY round, position"
    )
    unnamed = [
        (number,)
        for number, rows in groupby(bids, itemgetter(0))
        if numbered([name for _, name in rows])
    ]
    change = "UPDATE rounds SET named = 0 WHERE round = ?"
    connection.executemany(change, unnamed)
