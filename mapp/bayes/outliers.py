"""The high bids that the model takes for outliers."""

import numpy as np

from mapp.bayes.history import DRAWS, learn_prior
from mapp.bayes.model import Prior, bins_of, update
from mapp.bayes.rounds import Rounds
from mapp.bayes.shapes import WIDEST, candidates
from mapp.numerics.arrays import Array, History, Mask
from mapp.validation.arguments import flatten

LEAP = 4  # times the next bid; without such a gap it is a tail's own end
BELIEVED = 0.01  # outliers in a greater share of a history are a kind of buyer


def least_outlier(prior: Prior, history: Rounds) -> Array:
    """Return each round's least bid that is probably an outlier, or inf."""
    least = np.full(len(history.sizes), np.inf)
    last = history.sizes.cumsum() - 1
    paying = np.bincount(history.rounds, history.bids > 0).astype(np.intp)
    below = np.r_[0, history.bids[:-1]]
    high = np.arange(len(below)) > (last - paying // 2)[history.rounds]
    high &= history.bids > LEAP * below  # above the median, and above a gap
    # A gap too wide for two kinds of buyer, and for the bids below it,
    # marks even outliers that are enough to vouch for each other.
    lowest = history.bids[last + 1 - paying.clip(1)][history.rounds]
    logs = np.log(np.maximum([lowest, below, history.bids], 1e-300))
    span, gap = np.diff(logs, axis=0)
    remote = high & (gap > np.maximum(WIDEST[-1], 2 * span)) & (span > 0)
    np.minimum.at(least, history.rounds[remote], history.bids[remote])
    doubted = np.unique(history.rounds[high])
    for start in range(0, len(doubted), DRAWS):
        rounds = doubted[start : start + DRAWS]
        kept = np.isin(history.rounds, rounds)
        some = history.where(kept)
        posterior, row = update(prior, some.table()), some.rounds
        centre, unit = posterior.fit.centre[row, 0], posterior.fit.unit[row, 0]
        chances = posterior.weights @ candidates().outlying
        # The wider a round, the more often an honest bid stands alone.
        sure = unit / (unit + 0.13)
        odd = chances[row, bins_of(some.bids, centre, unit)] > sure
        odd &= high[kept]
        np.minimum.at(least, rounds[row[odd]], some.bids[odd])
    return least


def least_left_out(prior: Prior, history: Rounds) -> Array:
    """Return the same, unless outliers are so many that they must be real."""
    least = least_outlier(prior, history)
    found = np.sum(history.bids >= least[history.rounds])
    return least + (
        np.inf if found > max(2, BELIEVED * len(history.bids)) else 0
    )


def prior_of(history: Rounds) -> Prior:
    """Return the prior that a history teaches, which is vague if all bid 0."""
    sample = history.largest(DRAWS)
    return learn_prior(sample) if sample.bids.any() else Prior()


def outliers_in_history(history: History) -> list[Mask]:
    """Say which bids of each past round ``Bayes`` leaves out of its pool."""
    past = [np.asarray(bids, dtype=float) for bids in history]
    sizes = np.array([len(bids) for bids in past], dtype=int)
    odd = np.zeros(0, dtype=bool)
    if sizes.any():
        bids, numbers = flatten(past)
        rounds = Rounds.of(bids, numbers)
        odd = bids >= least_left_out(prior_of(rounds), rounds)[numbers]
    return np.split(odd, sizes.cumsum())[:-1]


def outliers(bids: Array, history: History = ()) -> Mask:
    """Say which of ``(auctions, bidders)`` bids to warn a seller of.

    This sees every bid, so it must set no price.
    """
    if not bids.size:
        return np.zeros(bids.shape, dtype=bool)
    today, prior = Rounds.of(*flatten(bids)), Prior()
    least = least_outlier(prior, today)
    # A history may vouch for a bid, by the shape or the size of its own.
    if np.isfinite(least).any() and any(map(np.size, past := list(history))):
        least = least_outlier(prior_of(Rounds.of(*flatten(past))), today)
    return np.asarray(bids >= least[:, None])
