"""What the tests of a seller's commands share."""

import csv
import json

import numpy as np
from typer.testing import CliRunner

from mapp.cli import app


def mapp_(*arguments, status=0, stdin=None):
    """Run the command line, and check its exit status."""
    words = [str(argument) for argument in arguments]
    result = CliRunner().invoke(app, words, stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def refusal(*arguments):
    result = mapp_(*arguments, status=2)
    assert not result.stdout
    return result.stderr


def as_json(*arguments):
    return json.loads(mapp_(*arguments, "--json").stdout)


def auctions(*arguments):
    return as_json("price", *arguments)["auctions"]


def write_rows(path, rows, header=("dataset", "bidder", "bid")):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def weeks(numbers, bidders=8):
    """Rows of simulated bids. A week's bids are the same in every call."""
    return [
        (f"week {week}", f"shop {i}", round(1 + 9 * share, 2))
        for week in numbers
        for i, share in enumerate(
            np.random.default_rng(week).beta(3 + week % 4, 3, bidders).tolist()
        )
    ]


def columns(rows):
    """Rows as the table that `mapp.price` takes from memory."""
    return [{"dataset": d, "bidder": n, "bid": b} for d, n, b in rows]
