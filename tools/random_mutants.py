"""Measure the share of bugs that the ledger catches, on bugs drawn at random.

`python -m tools.random_mutants SEED [COUNT]` changes one operator, number or
statement at a time, in the code that the paper's results are about. It keeps
the changes that are *silent*: they raise no error, and move some price by over
1%. That list is printed before any check is run. The outcomes are stored for
the book. Once a check has been mended to catch a sample's bugs, the sample
proves nothing, so take a new seed.
"""

import ast
import json
import random
import subprocess
import sys
from collections.abc import Iterator
from copy import copy
from itertools import islice

import numpy as np

from tools.mutants import (
    ROOT,
    Mutant,
    objection,
    objections,
    planted,
    run,
    run_in,
)

STORED = ROOT / "book" / "results" / "mutants.json"
ROWS = {
    "mechanism": (
        "proposition-1",
        "delivery-cost",
        "later-buyers",
        "theorem-1",
    ),
    "kde": ("theorem-1",),
    "rde": ("theorem-2",),
    "online": ("theorem-3",),
    "numerics/grid": ("theorem-1", "theorem-2"),
    "numerics/newton": ("theorem-2",),
}
OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.Lt: ast.Gt,
    ast.Gt: ast.Lt,
    ast.LtE: ast.Lt,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}


def changes(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the mistakes that could be made in writing one node."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in OPERATORS:
            yield ast.BinOp(left, OPERATORS[type(op)](), right)
            yield left
        case ast.Compare(left, [op], rest) if type(op) in OPERATORS:
            yield ast.Compare(left, [OPERATORS[type(op)]()], rest)
        case ast.UnaryOp(_, operand):
            yield operand
        case ast.Constant(int() | float() as value):
            yield ast.Constant(value + 1 if value % 1 == 0 else 2 * value)
        case ast.Attribute(_, name) if "min" in name or "max" in name:
            other = copy(node)
            pair = ("min", "max") if "min" in name else ("max", "min")
            other.attr = name.replace(*pair)
            yield other
        case ast.AugAssign():
            yield ast.Pass()


def candidates(module: str) -> Iterator[Mutant]:
    source = (ROOT / "mapp" / f"{module}.py").read_bytes()
    starts = np.cumsum([0, *map(len, source.splitlines(keepends=True))])
    for node in ast.walk(ast.parse(source)):
        for change in changes(node):
            start = starts[node.lineno - 1] + node.col_offset
            stop = starts[node.end_lineno - 1] + node.end_col_offset
            new = ast.unparse(change)
            name = f"{module}:{node.lineno}: {ast.unparse(node)} → {new}"
            new = f"({new})" if isinstance(change, ast.expr) else new
            wrong = source[:start] + new.encode() + source[stop:]
            right = source.decode()
            yield Mutant(name, module, right, wrong.decode(), ROWS[module])


def prices(mutant: Mutant | None) -> np.ndarray | None:
    with planted(mutant) as folder:
        try:
            done = run_in(folder, "tools.prices", timeout=60)
        except subprocess.TimeoutExpired:
            return None
    return None if done.returncode else np.array(json.loads(done.stdout))


def silent(seed: int) -> Iterator[Mutant]:
    every = [each for module in ROWS for each in candidates(module)]
    random.Random(seed).shuffle(every)
    right = prices(None)
    for mutant in every:
        wrong = prices(mutant)
        ran = wrong is not None and wrong.shape == right.shape
        if ran and not np.allclose(wrong, right, rtol=0.01):
            yield mutant


def outcome(mutant: Mutant) -> str:
    with planted(mutant) as folder:
        for row in mutant.rows:
            if (done := run(row, folder)).returncode:
                return "caught" if objection(done, row) else "crashed"
    return "missed"


def main(seed: int, count: int = 40) -> None:
    # A row that fails with no bug planted would seem to catch them all.
    objections(None, {row for rows in ROWS.values() for row in rows})
    chosen = list(islice(silent(seed), count))
    print(*(mutant.name for mutant in chosen), sep="\n", flush=True)
    listed = []
    for mutant in chosen:
        listed.append({"bug": mutant.name, "outcome": outcome(mutant)})
        print("{outcome}: {bug}".format(**listed[-1]), flush=True)
    text = json.dumps({"seed": seed, "bugs": listed}, indent=1)
    STORED.write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
