"""Follow `mapp.plan`'s advice on fresh rounds, and count the money."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.bayes.default import Bayes
from mapp.extensions.terms import run_sale
from mapp.numerics.arrays import Array
from mapp.selling.planning import Plan, plan
from mapp.validation.errors import InputWarning

# Draws values, (rounds, buyers).
Values = Callable[[Generator, int, int], Array]
BUYERS = 300


@dataclass(frozen=True, eq=False)
class Trial:
    """A plan, and what each fresh round earned with it and with no auction."""

    advice: Plan
    seconds: float  # of processor time, to make the plan
    earned: Array
    without: Array


def follow(history: Array, fresh: Array) -> Trial:
    """Plan from a history, and then sell to ``(rounds, buyers)`` values.

    An invitation costs 5% of the mean bid, and an auction one mean bid.
    """
    fixed, start = float(history.mean()), time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        advice = plan(
            history, fresh.shape[1], invite_cost=fixed / 20, auction_cost=fixed
        )
    seconds = time.process_time() - start
    without = advice.price * np.sum(fresh >= advice.price, axis=1)
    if not (n := advice.bidders):
        return Trial(advice, seconds, without, without)
    sale = run_sale(fresh[:, :n], Bayes().fit(history), later=advice.later)
    posted = sale.posted_price[:, None]
    paid = np.sum(sale.auction_prices * sale.buys, axis=1)
    paid += np.sum(posted * (fresh[:, n:] >= posted), axis=1)
    return Trial(advice, seconds, paid - fixed * (1 + n / 20), without)
