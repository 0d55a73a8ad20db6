# %% [markdown]
r"""
# The experiments
"""

# %%
import numpy as np

from mapp.arrays import Array, Indices
from mapp.mechanism import Outcome
from mapp.valuations import Valuations


# %%
def regrets(truth: Valuations, outcome: Outcome) -> tuple[Array, Array]:
    """Return the regret at the posted price and at the auction prices.

    Each is ``(rounds,)``. The second is the average over the bidders.
    """
    by_group = truth.regret(outcome.group_prices)
    dearest = outcome.group_prices.argmax(axis=1)
    shares = np.bincount(outcome.groups) / len(outcome.groups)
    return by_group[np.arange(len(dearest)), dearest], by_group @ shares


# %%
def standard_error(averages: Array, histories: Indices) -> float:
    """Return the standard error of the mean of ``(experiments,)`` averages.

    ``histories`` numbers each experiment's history, from 0. Experiments
    that share one may be correlated. With only one, the error is unknown.
    """
    totals = np.bincount(histories, averages - averages.mean())
    if len(totals) < 2:
        return np.nan
    variance = np.sum(totals**2) * len(totals) / (len(totals) - 1)
    return float(np.sqrt(variance) / len(averages))
