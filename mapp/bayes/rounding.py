"""The lattice of round amounts on which a row of bids lies."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mapp.numerics.arrays import Array

STEPS = 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1  # of a bid's power of ten
# The steps that grow with the bid, and how many amounts it takes to show each.
DIGITS = {0.1: 2, 0.5: 3, 1: 5}


def decade(amounts: Array) -> Array:
    """Return the power of ten at or below each amount."""
    return 10 ** np.floor(np.log10(np.maximum(amounts, 1e-280)) + 1e-10)


def divides(step: Array, bids: Array) -> Array:
    """Say in which rows every bid is a multiple of its step."""
    times = bids / step
    whole = abs(times - np.round(times)) < 1e-7
    return np.asarray(whole.all(axis=1, keepdims=True))


def significant_step(bids: Array) -> Array:
    """Return the step of each row's leading digits: 1 for 7, 20 and 300."""
    amounts = np.sum(np.diff(np.sort(bids), prepend=0) > 0, 1, keepdims=True)
    found, unit = np.zeros((len(bids), 1)), decade(bids)
    for step, needed in DIGITS.items():
        found[divides(step * unit, bids) & (amounts >= needed)] = step
    return found


@dataclass(frozen=True, eq=False)
class Lattice:
    """For each row, the coarsest lattice that holds all of its bids."""

    fixed: Array  #: A step in money, as in 10, 20, 130; ``(rows, 1)``.
    growing: Array  #: A step in the leading digits, as in 7, 20, 300.

    @classmethod
    def of(cls, ranked: Array, known: Array) -> Self:
        """Find it for sorted bids. Some ``known`` past amounts may help."""
        top = ranked.max(axis=1, keepdims=True, initial=0)
        fixed, unit = np.zeros_like(top), decade(top)
        for step in np.multiply.outer(STEPS, unit):
            # One or two steps up to the top bid would be no evidence.
            fits = divides(step, ranked) & (2.9 * step < top)
            fixed = np.where(fits, step, fixed)
        growing = significant_step(ranked)
        if known.size:
            both = np.hstack([ranked, np.tile(known, (len(ranked), 1))])
            growing = np.maximum(growing, significant_step(both))
        return cls(fixed, growing)

    def step(self, prices: Array) -> Array:
        """Return the gap between lattice points at each price, or 0."""
        if not self.growing.any():  # the usual case, and it needs no logs
            return self.fixed + np.zeros_like(prices)
        return np.maximum(self.fixed, self.growing * decade(prices))

    def nearest(self, prices: Array) -> Array:
        """Return the lattice point that is nearest to each price."""
        step = self.step(prices)
        coarse = step > 1e-9 * prices
        step = np.where(coarse, step, prices + 1)
        # Whole numbers and whole powers of ten keep 3 × 0.1 equal to 0.3.
        unit = decade(step)
        whole = np.round(prices / step) * np.round(step / unit)
        exact = whole * np.maximum(unit, 1) / np.maximum(np.round(1 / unit), 1)
        return np.where(coarse, exact, prices)

    def least_value(self, prices: Array) -> Array:
        """Return the least value whose rounded bid reaches each price."""
        step = self.step(prices * (1 - 1e-8))
        coarse = step > 1e-9 * prices
        steps = np.ceil(prices / np.where(coarse, step, prices + 1) - 1e-6)
        return np.where(coarse, (steps - 0.5) * step, prices)
