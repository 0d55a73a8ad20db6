"""The market file's tables. book/reference/market-file.md describes them."""

import sqlite3

FORMAT = 2
APPLICATION = int.from_bytes(b"MAPP")

TABLES = {
    "market": """(
    id              INTEGER PRIMARY KEY CHECK (id = 1),
    low             REAL,
    high            REAL,
    horizon         INTEGER,
    currency        TEXT,
    created         TEXT NOT NULL,
    version         TEXT NOT NULL,
    tick            REAL,
    secret          BLOB,
    standing_groups INTEGER,
    advised         TEXT
)""",
    "rounds": """(
    round         INTEGER PRIMARY KEY,
    dataset       TEXT NOT NULL,
    name_key      TEXT NOT NULL,
    bidders       INTEGER NOT NULL,
    stored        TEXT NOT NULL,
    version       TEXT NOT NULL,
    currency      TEXT,
    features      TEXT NOT NULL DEFAULT '{}',
    simulated     INTEGER NOT NULL DEFAULT 0,
    voided        TEXT,
    voided_after  INTEGER,
    void_reason   TEXT,
    -- The rest is NULL in an imported round.
    known_rounds  INTEGER,
    asked_method  TEXT,
    method        TEXT,
    group_count   INTEGER,
    seed          INTEGER,
    tick          REAL,
    posted_price  REAL,
    revenue_low   REAL,
    revenue_high  REAL,
    low           REAL,
    high          REAL,
    later         INTEGER,
    cost          REAL,
    used_features TEXT
)""",
    "bids": """(
    round        INTEGER NOT NULL REFERENCES rounds,
    position     INTEGER NOT NULL,
    bidder       TEXT NOT NULL,
    bid          REAL NOT NULL CHECK (bid >= 0),
    group_number INTEGER,
    price        REAL,
    PRIMARY KEY (round, position)
) WITHOUT ROWID""",
    "sales": """(
    round    INTEGER NOT NULL REFERENCES rounds,
    buyer    TEXT NOT NULL,
    name_key TEXT NOT NULL,
    bought   INTEGER NOT NULL CHECK (bought IN (0, 1)),
    stored   TEXT NOT NULL,
    UNIQUE (round, name_key)
)""",
}
ONE_OF_A_NAME = (
    "CREATE UNIQUE INDEX one_of_a_name ON rounds (name_key) "
    "WHERE voided IS NULL"
)


def lay_out(connection: sqlite3.Connection) -> None:
    """Make the tables that are missing, in the caller's transaction."""
    connection.execute(f"PRAGMA application_id = {APPLICATION}")
    connection.execute(f"PRAGMA user_version = {FORMAT}")
    for name, columns in TABLES.items():
        connection.execute(f"CREATE TABLE IF NOT EXISTS {name} {columns}")
    connection.execute(ONE_OF_A_NAME)


def migrate(connection: sqlite3.Connection) -> None:
    """Turn format 1 into format 2, in the caller's transaction.

    Two tables are made anew, since SQLite cannot drop a constraint and a
    voided round must share its name with the one that replaces it.
    """
    run, old = connection.execute, {}
    for name in "market", "rounds":
        cursor = run(f"SELECT * FROM {name}")
        old[name] = [c[0] for c in cursor.description], cursor.fetchall()
        run(f"DROP TABLE {name}")
    lay_out(connection)
    for name, (columns, rows) in old.items():
        connection.executemany(insertion(name, columns), rows)
    # In format 1 these could not change, so every round had the market's.
    run("UPDATE rounds SET currency = (SELECT currency FROM market)")
    run(
        "UPDATE rounds SET (low, high, used_features) = "
        "(SELECT low, high, '[]' FROM market) WHERE method IS NOT NULL"
    )


def insertion(table: str, columns: list[str]) -> str:
    """The statement that adds a row with these columns."""
    names = ", ".join('"' + name.replace('"', '""') + '"' for name in columns)
    marks = ", ".join("?" * len(columns))
    return f"INSERT INTO {table} ({names}) VALUES ({marks})"
