"""The market file's tables. book/reference/market-file.md describes them."""

FORMAT = 3
APPLICATION = int.from_bytes(b"MAPP")

TABLES = {
    "market": """(
    id               INTEGER PRIMARY KEY CHECK (id = 1),
    low              REAL,
    high             REAL,
    horizon          INTEGER,
    currency         TEXT,
    created          TEXT NOT NULL,
    version          TEXT NOT NULL,
    tick             REAL,
    secret           BLOB,
    standing_groups  INTEGER,
    advised          TEXT,
    learn_from_sales INTEGER NOT NULL DEFAULT 0
)""",
    "rounds": """(
    round          INTEGER PRIMARY KEY,
    dataset        TEXT NOT NULL,
    name_key       TEXT NOT NULL,
    bidders        INTEGER NOT NULL,
    stored         TEXT NOT NULL,
    version        TEXT NOT NULL,
    currency       TEXT,
    features       TEXT NOT NULL DEFAULT '{}',
    simulated      INTEGER NOT NULL DEFAULT 0,
    named          INTEGER NOT NULL DEFAULT 1,
    segment_column TEXT,
    voided         TEXT,
    voided_after   INTEGER,
    void_reason    TEXT,
    -- The rest is NULL in a round that had no auction.
    known_rounds   INTEGER,
    known_answers  INTEGER,
    asked_method   TEXT,
    method         TEXT,
    group_count    INTEGER,
    seed           INTEGER,
    tick           REAL,
    posted_price   REAL,
    revenue_low    REAL,
    revenue_high   REAL,
    low            REAL,
    high           REAL,
    later          INTEGER,
    cost           REAL,
    used_features  TEXT,
    used_segment   TEXT
)""",
    "bids": """(
    round        INTEGER NOT NULL REFERENCES rounds,
    position     INTEGER NOT NULL,
    bidder       TEXT NOT NULL,
    bid          REAL NOT NULL CHECK (bid >= 0),
    group_number INTEGER,
    price        REAL,
    segment      TEXT,
    email        TEXT,
    PRIMARY KEY (round, position)
) WITHOUT ROWID""",
    "posted_prices": """(
    round       INTEGER NOT NULL REFERENCES rounds,
    revision    INTEGER NOT NULL,
    segment     TEXT NOT NULL,
    price       REAL NOT NULL,
    least_price REAL NOT NULL,
    stored      TEXT NOT NULL,
    UNIQUE (round, revision, segment)
)""",
    "sales": """(
    round       INTEGER NOT NULL REFERENCES rounds,
    buyer       TEXT NOT NULL,
    name_key    TEXT NOT NULL,
    bought      INTEGER NOT NULL CHECK (bought IN (0, 1)),
    stored      TEXT NOT NULL,
    price       REAL NOT NULL CHECK (price >= 0),
    price_given INTEGER NOT NULL DEFAULT 0,
    date        TEXT,
    segment     TEXT NOT NULL DEFAULT '',
    replaced_by INTEGER REFERENCES sales,
    answer      INTEGER PRIMARY KEY
)""",
}
INDEXES = {
    "one_of_a_name": "UNIQUE INDEX one_of_a_name ON rounds (name_key) "
    "WHERE voided IS NULL",
    # Answers are counted from this index alone, in its order, with no sort.
    "tallies": "INDEX tallies ON sales "
    "(round, segment, price, bought, replaced_by)",
}
STATEMENTS = (
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
    *(f"CREATE TABLE {name} {columns}" for name, columns in TABLES.items()),
    *(f"CREATE {index}" for index in INDEXES.values()),
)


def quoted(columns: list[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in columns)


def insertion(table: str, columns: list[str]) -> str:
    """The statement that adds a row with these columns."""
    marks = ", ".join("?" * len(columns))
    return f"INSERT INTO {table} ({quoted(columns)}) VALUES ({marks})"
