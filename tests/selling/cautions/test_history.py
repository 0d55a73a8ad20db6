"""`price`, `plan` and `backtest` say the same about one history."""

from functools import partial

import numpy as np
import pytest

import mapp
from mapp.reading.sources import read_table
from mapp.selling.cautions.units import warn_of_past_units
from tests.selling.cautions.test_prices import ORDINARY, history, said

COMMANDS = [
    partial(mapp.price, ORDINARY),
    partial(mapp.plan, buyers=1),
    partial(mapp.backtest, methods="pooled"),
]


@pytest.mark.parametrize(
    ("where", "factor", "options", "words"),
    [
        (np.s_[7], 100, {}, "seem to be in another unit"),
        (np.s_[7], 0.001, {}, "seem to be in another unit"),
        (np.s_[3:6], 100, {}, "and 2 other datasets seem to be in another"),
        (np.s_[7, 2], 1000, {}, "is far above the others"),
        (np.s_[7], 1, {"low": 50}, "outside the range"),
    ],
)
def test_every_command_gives_the_same_warning(where, factor, options, words):
    past = history()
    past[where] *= factor
    first, *rest = (
        {
            line
            for line in said(command, past, **options).splitlines()
            if words in line and line.startswith("history")
        }
        for command in COMMANDS
    )
    assert len(first) == 1 and rest == [first, first]


@pytest.mark.parametrize("between", [0, 0.5, 1.5])
@pytest.mark.parametrize("shape", [(5, 10), (30, 2), (30, 15), (300, 4)])
def test_datasets_that_merely_differ_are_not_in_another_unit(between, shape):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(40):
        scales = rng.lognormal(4, between, (shape[0], 1))
        table = read_table(scales * rng.lognormal(0, 1, shape), history=True)
        alarms += bool(said(warn_of_past_units, table, market=False))
    assert alarms <= 2
