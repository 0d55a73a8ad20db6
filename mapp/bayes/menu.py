"""Bids that are chosen from a short menu, such as 10, 25 or 100.

A menu is a Pólya urn: after i bids, the next repeats an amount that c of them
named with the chance c / (i + 1), and is a new amount with the chance
1 / (i + 1). Bayes's rule weighs that against values that are merely rounded.
"""

import numpy as np

from mapp.bayes.outliers import LEAP
from mapp.bayes.rounding import Lattice, decade
from mapp.numerics.arrays import Array

MENU_ODDS = 0.3  # of a menu, against rounded values, before any bid
USUAL = 1, 2, 2.5, 5  # the leading digits of a menu's usual amounts
FAVOUR = 6  # a usual amount multiplies the odds by this, and another divides
LONGEST = 8  # amounts; the lattice and the ties serve any more


def menu_chance(ranked: Array, lattice: Lattice, spread: Array) -> Array:
    """Return the chance that each sorted row is from a menu, ``(rows, 1)``."""
    paying, new = ranked > 0, np.diff(ranked, prepend=0) > 0
    short = new.sum(axis=1, keepdims=True) <= LONGEST
    if not short.any():
        return np.zeros(short.shape)
    place = paying.cumsum(axis=1)
    earlier = place - np.maximum.accumulate(place * new, axis=1)
    bids = np.where(paying, ranked, 1)
    usual = np.isin(np.round(bids / decade(bids), 9), USUAL)
    # Rounded values tie by chance, as their logs cover about three spreads.
    by_chance = (lattice.step(bids) / bids / (3 * spread)).clip(1e-3, 1)
    ratios = np.where(usual, FAVOUR, 1 / FAVOUR)
    ratios = np.where(new, ratios, earlier / by_chance) / place.clip(1)
    logs = np.log(np.where(paying, ratios, 1)).sum(axis=1, keepdims=True)
    odds = MENU_ODDS * np.exp(logs.clip(-50, 50))
    return np.where(short & (odds > 0.01), odds / (1 + odds), 0)


def menu_demand(
    ranked: Array, prices: Array, reach: Array, sold: Array
) -> Array:
    """Return demand under a menu: the share of bids that ``reach`` a price.

    Above the median, a gap of more than a ``LEAP`` ends the menu. A lone bid
    beyond it is an outlier, and several get no more than the model's ``sold``.
    """
    n = ranked.shape[1]
    upper = ranked[:, n // 2 :]
    below, above = upper[:, :-1], upper[:, 1:]
    ends = (below > 0) & (above > LEAP * below)
    top = below.min(axis=1, keepdims=True, initial=np.inf, where=ends)
    beyond = np.minimum(sold, reach / n) * (reach > 1)
    return np.asarray(np.where(prices > top, beyond, reach / n))
