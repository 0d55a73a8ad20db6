# %% [markdown]
r"""
# One model of the bids
"""

# %% tags=["hide-input"]
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from mapp.bayes.shapes import (
    EDGES,
    NODES,
    POINTS,
    VAGUE_SHAPES,
    candidates,
    nearest_spread,
    read_off,
    winsorised,
)
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.grid import tally
from mapp.validation.arguments import LARGEST_AMOUNT

# %%
USUAL_SPREAD = 0.35, 0.9  # with no history: a median, and its log's scale
LONG_TAILS = 2.4, 0.2  # the same for markets whose values vary a hundredfold
LONG_ODDS = 0.25  # of such a market, against a usual one
FREEDOM = 5  # of the Student distributions, so that bids can overrule them


def student(x: Array, centre: float, scale: Array | float) -> Array:
    """Return the density of Student's t, to within 0.2%."""
    base = 1 + ((x - centre) / scale) ** 2 / FREEDOM
    return np.asarray(0.38 / scale / base ** ((FREEDOM + 1) // 2))


@dataclass(frozen=True, eq=False)
class Prior:
    """What is believed of a new dataset's level, spread and shape.

    The defaults are the vague prior, which is that of an empty history.
    """

    shapes: Array = field(default_factory=VAGUE_SHAPES.copy)
    level: tuple[float, float] = 0.0, 1.0  #: The centre and scale of μ.
    spread: tuple[float, float] = np.log(USUAL_SPREAD[0]), USUAL_SPREAD[1]
    zeros: float = 0.02  #: The share of bids that are 0.
    vague: float = 1.0  #: The chance that the history is no guide.

    def densities(self, level: Array, spread: Array, unit: Array) -> Array:
        """Return the learnt and the vague density of μ and log σ, stacked.

        Neither is narrower than nodes can resolve, if σ is about ``unit``.
        """
        vague = sum(
            odds * student(spread, np.log(median), scale)
            for odds, (median, scale) in (
                (1, USUAL_SPREAD),
                (LONG_ODDS, LONG_TAILS),
            )
        )
        learnt = student(
            spread, self.spread[0], np.hypot(self.spread[1], 0.07)
        )
        learnt *= student(
            level, self.level[0], np.hypot(self.level[1], unit / 10)
        )
        if self.vague < 1:
            vague *= student(level, self.level[0], 4 + self.level[1])
        return np.stack([(1 - self.vague) * learnt, self.vague * vague], 1)


# %%
MOST_EVIDENCE = 40  # bids; no shape is exact, so more cannot settle one


@dataclass(frozen=True, eq=False)
class Likelihood:
    """How well each candidate explains each row's bids above 0."""

    centre: Array  #: Of the log bids, ``(rows, 1)``.
    unit: Array  #: The spread by which they are standardised, ``(rows, 1)``.
    paying: Array  #: How many they are, ``(rows, 1)``.
    power: Array  #: To which the likelihood is raised, ``(rows, 1)``.
    logs: Array  #: Of the raised likelihood, ``(rows, candidates)``.

    def nodes(self) -> tuple[Array, Array, Array]:
        """Return each node's μ, log σ and volume, ``(rows, nodes)``."""
        table = candidates()
        level = self.centre + self.unit * table.shift
        return (
            level,
            np.log(self.unit) + table.stretch,
            self.unit * table.volume,
        )

    def relative(self) -> Array:
        """Return it as ``(rows, shapes, nodes)``, over each row's largest."""
        found = self.logs - self.logs.max(axis=1, keepdims=True)
        np.exp(np.maximum(found, -60, out=found), out=found)
        found *= candidates().possible[nearest_spread(self.unit[:, 0])]
        return np.asarray(found).reshape(len(found), -1, NODES)


def bins_of(bids: Array, centre: Array, unit: Array) -> Indices:
    """Return the bin of each standardised log bid."""
    return np.searchsorted(EDGES, (np.log(bids.clip(1e-300)) - centre) / unit)


def likelihood(ranked: Array, prior: Prior) -> Likelihood:
    """Standardise sorted rows of bids, and try every candidate on them."""
    paying = np.sum(ranked > 0, axis=1, keepdims=True)
    centre, spread = winsorised(
        np.pad(ranked, ((0, 0), (1, 0)), constant_values=-1)
    )
    centre = np.where(paying, centre, prior.level[0])
    # A few bids show the spread badly, so the nodes lean to the prior's.
    n, usual = np.maximum(paying, 1), np.exp(prior.spread[0])
    trust = (n - 1) / (n - 1 + 0.8 / max(prior.spread[1], 0.5) ** 2)
    unit = usual * np.hypot(spread / usual, 1 / n**2) ** trust

    bins = np.where(ranked > 0, bins_of(ranked, centre, unit) + 1, 0)
    counts = tally(bins, len(EDGES) + 2)[:, 1:]
    power = MOST_EVIDENCE / np.hypot(MOST_EVIDENCE, paying)
    logs = (power * counts) @ candidates().logs
    return Likelihood(centre, unit, paying, power, logs)


# %%
ZERO_BIDS = 4  # the prior's share of zeros counts for so many bids


def log_rising(start: float, steps: Indices | Array) -> Array:
    """Return the log of start × (start + 1) × …, with so many factors."""
    factors = start + np.arange(steps.max(initial=0))
    return np.append(0, np.log(factors).cumsum())[steps.astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Posterior:
    """What each row of bids makes of the candidates."""

    fit: Likelihood
    weights: Array  #: Their probabilities, ``(rows, candidates)``.
    interested: Array  #: The chance of a value above 0, ``(rows, 1)``.
    evidence: Array  #: The log density of the log bids, ``(rows,)``.

    def ladder(self) -> Array:
        """Return the prices at which the candidates are tabulated."""
        logs = self.fit.centre + self.fit.unit * POINTS
        return np.exp(np.minimum(logs, np.log(LARGEST_AMOUNT)))

    def at(self, values: Array, table: Array) -> Array:
        """Read ``(rows, POINTS)`` curves at each row's own values."""
        logs = np.log(values.clip(1e-300))
        return read_off(table, (logs - self.fit.centre) / self.fit.unit)


def update(prior: Prior, ranked: Array) -> Posterior:
    """Apply Bayes's rule to each sorted row. A bid below 0 is padding."""
    fit = likelihood(ranked, prior)
    level, spread, volume = fit.nodes()
    shapes = np.column_stack([prior.shapes, VAGUE_SHAPES])
    nodes = prior.densities(level, spread, fit.unit) * volume[:, None]
    weights = (fit.relative() * (shapes @ nodes)).reshape(len(ranked), -1)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total

    evidence = np.log(total) + fit.logs.max(axis=1, keepdims=True)
    withheld = np.einsum("ij,ij->i", weights, fit.logs)[:, None]
    evidence += (1 / fit.power - 1) * withheld - fit.paying * np.log(fit.unit)
    zeros, n = np.sum(ranked == 0, axis=1, keepdims=True), fit.paying
    no, yes = ZERO_BIDS * prior.zeros, ZERO_BIDS * (1 - prior.zeros)
    evidence += log_rising(no, zeros) + log_rising(yes, n)
    evidence -= log_rising(ZERO_BIDS, zeros + n)
    interested = (n + yes) / (n + zeros + ZERO_BIDS)
    return Posterior(fit, weights, interested, evidence[:, 0])


# %%
def relative_weights(posterior: Posterior, prior: Prior) -> Array:
    """Divide each candidate's probability by the revenue that it promises."""
    unit, wide = posterior.fit.unit, 0.7 if prior.vague == 1 else 2
    best = candidates().best[nearest_spread(unit[:, 0])]
    weights = posterior.weights * np.exp(-best / (1 + (unit / wide) ** 4))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


GUARD = 0.05  # the share of buyers below which a dozen bids show nothing


def guarded(sold: Array, interested: Array, bids: Array) -> Array:
    """Taper a tail beyond the share of buyers that so many bids can show."""
    few = 6 / np.maximum(bids, 2.6) ** 3
    least = interested * np.maximum(
        few, GUARD / np.sqrt(np.maximum(bids / 25, 1))
    )
    return np.asarray(sold * np.minimum(sold / least, 1) ** 6)


def within_reach(sold: Array, reach: Array, doubt: Array) -> Array:
    """Cap demand at a share that the bids which ``reach`` a price allow."""
    most = reach + 1.5 * np.sqrt(reach) + doubt
    return np.minimum(sold, most / (reach[:, :1] + doubt))


# %%
MISFIT = 1 / 60  # ρ of bids with no ties: the curve counts for 60 of them
MENU = 0.15  # is added to ρ if, with no history, all bids are like 10, 25, 100


def excess_ties(ranked: Array, prices: Array, sold: Array) -> Array:
    """Return how much more often two bids are equal than a curve expects."""
    same = (np.diff(ranked) == 0) & (ranked[:, 1:] > 0)
    run = same.cumsum(axis=1)
    run -= np.maximum.accumulate(run * ~same, axis=1)
    n = np.sum(ranked > 0, axis=1, keepdims=True)
    ties, pairs = run.sum(axis=1, keepdims=True), n * (n - 1) / 2
    tied = ties / np.where(ties == pairs, np.maximum(pairs, 1), pairs + 2)
    mass = -np.diff(sold) * (prices[:, :-1] > 0)
    mass /= mass.sum(axis=1, keepdims=True) + 1e-300
    expected = np.sum(mass**2, axis=1, keepdims=True).clip(max=0.99)
    return np.asarray(np.maximum(tied - expected, 0) / (1 - expected))


def follow_bids(
    sold: Array, reach: Array, alpha: Array, rng: Generator | None = None
) -> Array:
    """Move a curve towards the bids, of which ``reach`` reach each price.

    The curve counts for ``alpha`` bids at each step. The result is the
    posterior mean, or one draw if there is a generator.
    """
    ratio = np.minimum(sold[:, 1:] / sold[:, :-1].clip(1e-300), 1)
    stay, everyone = alpha * ratio + reach[:, 1:], alpha + reach[:, :-1]
    if rng:
        ratio = rng.beta(stay + 1e-9, (everyone - stay).clip(0) + 1e-9)
    else:
        ratio = stay / everyone
    return np.hstack([np.ones((len(sold), 1)), ratio.cumprod(axis=1)])
