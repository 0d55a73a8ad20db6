"""Draw a market's rounds by number, and notice one that cannot be."""

import warnings

import numpy as np
from numpy.random import Generator
from scipy import special

from mapp.numerics.arrays import Array, Indices
from mapp.validation.errors import InputWarning
from mapp.validation.estimators import overrides
from mapp.valuations import MARKETS, Market, Valuations

STRETCHES, STRETCH = 10, 250  # of the rounds in a trial
FALSE_ALARMS = 1e-9


def knows_its_round(market: Market) -> bool:
    return overrides(market, "Market.draw_at")  # which ignores the numbers


def draw_at(market: Market, rng: Generator, numbers: Indices) -> Valuations:
    """Draw the numbered rounds, from any object that has ``draw``."""
    if knows_its_round(market):
        return market.draw_at(rng, numbers)
    return market.draw(rng, len(numbers))


def trial(market: Market) -> Array:
    """Return each round's demand, averaged over a few prices."""
    rounds = STRETCHES * STRETCH
    truth = market.draw(np.random.default_rng(0), rounds)
    prices = np.linspace(market.low, market.high, 9)[1:-1]
    sold = [truth.sold(np.full(rounds, price)) for price in prices]
    return np.asarray(np.mean(sold, axis=0) * np.ones(rounds))


def trends(demand: Array) -> bool:
    """Say whether stretches of rounds differ more than chance allows."""
    stretches = demand.reshape(STRETCHES, STRETCH)
    between = STRETCH * stretches.mean(axis=1).var(ddof=1)
    within = stretches.var(axis=1, ddof=1).mean() + 1e-20
    freedom = STRETCHES - 1, STRETCHES * (STRETCH - 1)
    return bool(special.fdtrc(*freedom, between / within) < FALSE_ALARMS)


def check_steady(market: Market) -> None:
    """Warn of a market that drifts although it is never told its round."""
    if knows_its_round(market) or market in MARKETS.values():
        return
    first, second = trial(market), trial(market)
    if trends(first) or not np.allclose(first, second):
        warnings.warn(
            f"the market {market.name!r} changes from round to round, but "
            "draw(rng, rounds) is called in blocks, on any worker, and is not "
            "told which rounds it draws. Write draw_at(rng, numbers) instead",
            InputWarning,
            stacklevel=2,
        )
