"""Where the book's stored results are found, and how a table is read."""

import csv
import json
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mapp.numerics.arrays import Array

Rows: TypeAlias = list[dict[str, Any]]


def book_file(name: str) -> Path:
    """`book/NAME` in a checkout; a wheel carries it inside the package."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / name
    return shipped if shipped.exists() else package.parent / "book" / name


def results_folder() -> Path:
    """The folder of stored full-size results."""
    return book_file("results")


def parsed(text: str) -> Any:
    try:
        return json.loads(text or "null")
    except ValueError:
        return text


def read_rows(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {column: parsed(text) for column, text in row.items()}
            for row in csv.DictReader(file)
        ]


def where(rows: Rows, **wanted: Any) -> Rows:
    """Return the rows that have these values. A list gives alternatives."""
    allowed = {k: v if isinstance(v, list) else [v] for k, v in wanted.items()}
    found = [r for r in rows if all(r[k] in allowed[k] for k in allowed)]
    if not found:
        raise LookupError(f"no stored row has {wanted}")
    return found


def pick(rows: Rows, column: str = "mean_regret", **wanted: Any) -> Array:
    """Return one column of those rows, by market and then by bidders."""
    return np.array([row[column] for row in where(rows, **wanted)])
