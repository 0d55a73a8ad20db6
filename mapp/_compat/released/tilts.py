"""1.1.0's code for learning a prior, which its tutorials import."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from mapp._compat.released.posterior import locate
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.grid import Grid, tally

KNOTS = 64  # more than any fit uses, so the penalty alone decides
STIFFNESSES = np.geomspace(1e8, 1e-2, 21)  # from a parabola to no smoothing
DEAREST = 6  # a parameter costs log n, as in BIC, but from AIC's 2 up to this


@cache
def splines(bins: int) -> tuple[Array, Array]:
    """Return cubic splines, ``(bins, KNOTS)``, and the roughness of each.

    They are mixed so that roughness is a weighted sum of squares. A stiff
    penalty then swamps nothing else, and the fit is well conditioned.
    """
    place = np.linspace(1, KNOTS - 2, bins)
    room = np.maximum(2 - abs(place[:, None] - np.arange(KNOTS)), 0)
    bumps = (room**3 - 4 * np.maximum(room - 1, 0) ** 3) / 6
    _, sizes, mixes = np.linalg.svd(np.diff(np.eye(KNOTS), 3, axis=0))
    return bumps @ mixes.T, np.append(sizes**2, [0, 0, 0])


def log_spline(counts: Array) -> Array:
    """Smooth a histogram by penalised Poisson regression on splines."""
    basis, roughness = splines(len(counts))
    beta = np.log(counts.mean()) * basis.sum(axis=0)
    beta *= (roughness == 0) * KNOTS / len(counts)  # near a constant
    cost, fits = np.clip(np.log(counts.sum()), 2, DEAREST), []
    for stiffness in STIFFNESSES:
        penalty = stiffness * roughness
        for _ in range(30):  # Newton's method, in steps of at most e²
            fitted = np.exp(basis @ beta)
            information = (basis.T * fitted) @ basis
            bend = information + np.diag(penalty + 1e-6)
            slope = basis.T @ (counts - fitted) - penalty * beta
            step = np.linalg.solve(bend, slope)
            beta += step / max(1, np.max(basis @ step) / 2)
            if slope @ step < 0.01:
                break
        fitted = np.exp(basis @ beta)
        parameters = np.trace(np.linalg.solve(bend, information))
        misfit = fitted.sum() - counts @ basis @ beta
        fits.append((2 * misfit + cost * parameters, fitted))
    return np.asarray(min(fits, key=lambda fit: fit[0])[1])


def cell_starts(edges: Array, below: Array) -> Array:
    """Make cells narrow where bids are dense, but never very wide."""
    steps = np.arange(len(edges))
    ruler = (2 * below / below[-1] + steps / steps[-1]) / 3
    places = np.interp(np.arange(CELLS) / CELLS, ruler, steps)
    # Rounded, so that no last digit decides on which side of a bid one falls.
    return np.asarray(np.interp(np.round(64 * places) / 64, steps, edges))


CELLS = 224  # besides one for each pile; `make bench` tries twice as many
PILE = 0.003  # a repeated amount with about a cell's share of bids is a pile
FINE = 512  # bins of the histogram that is smoothed, a few to a cell
FARTHEST = 20  # times the 99th percentile: no bid may stretch the cells more


@dataclass(frozen=True, eq=False)
class Base:
    """The pool: cells of money and their probabilities, each ``(cells,)``."""

    prices: Array  # where each cell starts; the last has no end
    shares: Array
    places: Array  # how far along the range each cell is, from 0 to 1


def pooled_base(bids: Array, low: float | None, high: float | None) -> Base:
    """Pool bids. A pile keeps its own share, at the very start of a cell."""
    bids = bids * (bids > 1e-250)  # or a density would overflow
    if bids.any():
        bids = np.minimum(bids, FARTHEST * np.quantile(bids[bids > 0], 0.99))
    reach = np.ptp(bids) * min(1, 2 / np.sqrt(len(bids)))
    start = max(bids.min() - reach, low or 0)
    stop = min(bids.max() + reach, high or np.inf)
    grid = Grid.around(bids[None], start, stop, FINE)
    amounts, times = np.unique(bids, return_counts=True)
    piled = times >= max(2, PILE * len(bids))
    loose = np.repeat(amounts[~piled], times[~piled])
    smoothed = log_spline(grid.count(loose[None])[0] + 0.01 / FINE)
    below, edges = np.append(0, smoothed.cumsum()), grid.edges[0]

    # One more cell at each end takes bids beyond everything seen so far.
    ends = [low or 0, np.nextafter(stop, np.inf)]
    prices = np.unique(np.r_[cell_starts(edges, below), amounts[piled], ends])
    mass = np.diff(np.interp(prices, edges, below), append=below[-1])
    mass = mass * (stop > start) + 1e-6
    mass[np.searchsorted(prices, amounts[piled])] += times[piled]
    places = np.interp(prices, edges, np.linspace(0, 1, FINE + 1))
    places += np.diff(places, append=1) / 2
    return Base(prices, mass / mass.sum(), places)


TILTS = 20  # enough to follow a sharp edge that moves
POWERS = 4  # of them: a shift, a spread, a skew and the weight of the tails


def smooth_tilts(base: Base) -> Array:
    """Return ``(tilts, cells)`` curves, from the smoothest to the roughest."""
    x = base.places - base.shares @ base.places
    x = np.clip(x / np.sqrt(base.shares @ x**2 + 1e-12), -6, 6)
    rank = base.shares.cumsum() - base.shares / 2
    waves = np.cos(np.pi * np.arange(POWERS + 1, TILTS + 1)[:, None] * rank)
    curves = np.vstack([x ** np.arange(POWERS + 1)[:, None], waves])
    # Gram and Schmidt's process. The ridge lets a needless tilt vanish.
    gram = (curves * base.shares) @ curves.T + 1e-4 * np.eye(len(curves))
    return np.asarray(np.linalg.solve(np.linalg.cholesky(gram), curves)[1:])


def tilted(base: Base, tilts: Array, theta: Array) -> Array:
    """Return the cells' log-probabilities for each row of θ."""
    logs: Array = theta @ tilts + np.log(base.shares)
    logs -= logs.max(axis=1, keepdims=True)
    logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
    return logs


# One imagined round, in which smooth tilts vary more than rough ones.
GUESS = np.diag(0.3 / np.arange(1, TILTS + 1) ** 3)
STALE = 9  # in rounds of more bids than this, further pairs add little news


def first_spread(tilts: Array, counts: Array) -> Array:
    """Estimate Σ from how two different bids of one round go together."""
    n, totals = counts.sum(axis=1), counts @ tilts.T
    weight = 1 / (n * (n + STALE))
    products = (weight * totals.T) @ totals
    products -= (tilts * (weight @ counts)) @ tilts.T  # each bid with itself
    pairs = weight @ (n * (n - 1))
    variances, axes = np.linalg.eigh((products + GUESS) / (pairs + 1))
    return np.asarray((axes * variances.clip(0)) @ axes.T + GUESS / len(n))


def moments(tilts: Array, shares: Array) -> tuple[Array, Array]:
    """Return the tilts' mean and covariance under each row of shares."""
    squares = (tilts[:, None] * tilts).reshape(TILTS**2, -1)
    first = shares @ tilts.T
    second = (shares @ squares.T).reshape(-1, TILTS, TILTS)
    return first, second - first[:, None] * first[:, :, None]


def largest(sizes: Array | Indices, most: int) -> Indices:
    """Return at most so many rounds, in order: the largest, ties at random."""
    luck = np.random.default_rng(0).random(len(sizes))
    return np.sort(np.lexsort([luck, -sizes])[:most])


PASSES = 40  # of EM; with twenty, goods that differ widely earn a point less
SETTLING = 3  # passes in which only the modes move, since they start at 0
TINY = 8  # in smaller rounds Laplace's approximation would shrink Σ
MOST_MODES = 1500  # rounds whose own θ is estimated, which bounds the time
HALF_SEEN = 20  # bids that show about half of what there is to see in a round


@dataclass(frozen=True, eq=False)
class Effects:
    """How θ varies among rounds, and what is known of each round's θ."""

    mean: Array  # μ, (tilts,)
    spread: Array  # Σ, (tilts, tilts)
    modes: Array  # (rounds, tilts)
    doubts: Array  # each round's posterior covariance, (rounds, tilts, tilts)
    sizes: Array  # bids in each round that Σ was learnt from

    @property
    def evidence(self) -> float:
        """The number of large rounds that would show as much as these."""
        return float(np.sum((self.sizes / (self.sizes + HALF_SEEN)) ** 2))


def random_effects(base: Base, tilts: Array, counts: Array) -> Effects:
    """Fit θ ~ N(μ, Σ) to ``(rounds, cells)`` counts."""
    mean, spread = np.zeros(TILTS), first_spread(tilts, counts)
    sizes = counts.sum(axis=1)
    counts = counts[largest(sizes, MOST_MODES)]
    n, totals = counts.sum(axis=1, keepdims=True), counts @ tilts.T
    modes, stride = np.zeros_like(totals), np.ones_like(n)
    logs = tilted(base, tilts, modes)
    tiny = n.mean() < TINY
    for done in range(PASSES // 4 if tiny else PASSES):
        # E: a Newton step to each round's mode, and the curvature there.
        precision = np.linalg.inv(spread)
        expected, covariance = moments(tilts, np.exp(logs))
        doubts = np.linalg.inv(n[..., None] * covariance + precision)
        slope = totals - n * expected - (modes - mean) @ precision
        step = stride * (doubts @ slope[..., None])[..., 0]

        # A step that overshoots is refused, and the next is shorter.
        trial = tilted(base, tilts, modes + step)
        gain = np.sum(counts * (trial - logs), axis=1)
        gain -= np.sum(step @ precision * (modes - mean + step / 2), axis=1)
        good = gain[:, None] > -1e-6
        modes, logs = modes + good * step, np.where(good, trial, logs)
        stride = np.where(good, np.minimum(2 * stride, 1), stride / 4)

        # M: the mean and covariance of the rounds' posteriors together.
        if done >= SETTLING and not tiny:
            mean = modes.mean(axis=0)
            scatter = (modes - mean).T @ (modes - mean) + doubts.sum(axis=0)
            spread = (scatter + GUESS) / (len(n) + 1)
    return Effects(mean, spread, modes, doubts, sizes if tiny else n[:, 0])


CONVINCING = 10  # large rounds; in fewer, seeing no variation proves little
CHANCE = 3  # noise alone lifts a variance ratio by about 2√(tilts / rounds)
LEAK = 4  # over the number of bids: the noise that a direction puts in a tilt


def denoiser(effects: Effects) -> Array:
    """Return the matrix that damps the parts of θ that are only noise."""
    least = min(1, CONVINCING / effects.evidence)
    root = np.linalg.cholesky(effects.doubts.mean(axis=0))
    whiten = np.linalg.inv(root)
    ratios, axes = np.linalg.eigh(whiten @ effects.spread @ whiten.T)
    real = ratios - 1 > CHANCE * np.sqrt(TILTS / len(effects.sizes))
    project = whiten.T @ (axes * np.where(real, 1, least)) @ axes.T @ root.T
    # Each real direction is itself estimated, which adds noise to each tilt.
    variance = np.diag(project.T @ effects.spread @ project)
    signal = 1 - LEAK * real.sum() / effects.sizes.sum() / variance
    return np.asarray(project * np.maximum(signal, least))


DRAWS, WIDE_DRAWS = 640, 128  # an auction's cost is in proportion to them
WIDER = 1.5  # the wide draws' deviation, over that of the rounds
ODD = 1.4  # the most that they add to the first tilt's; 1/k of it to the kth
FEW_ROUNDS = 4  # up to so many, a draw imitates no one round


def imitated(rounds: int) -> Indices:
    """Return the past round that each draw imitates."""
    return np.arange(DRAWS) * rounds // DRAWS


def draw_thetas(effects: Effects, rng: Generator) -> Array:
    """Draw θ for datasets that could come next; the wide draws come last."""
    rounds, root = len(effects.modes), np.linalg.cholesky(effects.spread)
    like = imitated(rounds)
    noise = rng.standard_normal((2, DRAWS // 2, TILTS))  # in opposite pairs
    own, fresh = np.stack([noise, -noise], axis=2).reshape(2, DRAWS, TILTS)
    doubts = np.linalg.cholesky(effects.doubts)[like]
    past = effects.modes[like] + (doubts @ own[..., None])[..., 0]
    new = min(1.0, FEW_ROUNDS / rounds) ** 1.5  # the bell's share of variance
    usual = np.sqrt(1 - new) * (past - effects.mean)
    # The bell is a little wider than Σ, since μ and Σ are only estimates.
    usual += np.sqrt(new * (1 + 2 / rounds)) * fresh @ root.T

    wider, odd = rng.standard_normal((2, WIDE_DRAWS, TILTS))
    odd *= ODD * rng.random((WIDE_DRAWS, 1)) / np.arange(1, TILTS + 1)
    wide = WIDER * wider @ root.T + odd
    away: Array = np.vstack([usual @ denoiser(effects), wide])
    return effects.mean + away


MOST_ROUNDS = 30_000  # of a longer history the largest are used, for memory
MATCHINGS = 3  # rescalings, after which the draws average to the pool
RARE = 1e-4  # the wide draws' probability, after a very long history


def learn_prior(
    base: Base, bids: Array, rounds: Indices, rng: Generator
) -> tuple[Array, Array]:
    """Return each draw's cell probabilities, ``(draws, cells)``, and weight.

    ``rounds`` numbers each bid's round, from 0.
    """
    some = np.isin(rounds, largest(np.bincount(rounds), MOST_ROUNDS))
    rows = np.unique(rounds[some], return_inverse=True)[1]
    counts = tally(locate(base.prices, bids[some]), len(base.prices), rows)
    tilts = smooth_tilts(base)
    effects = random_effects(base, tilts, counts)
    shares = np.exp(tilted(base, tilts, draw_thetas(effects, rng))) + 1e-100
    # Each round counts alike, though some have a draw more than others.
    like = imitated(len(effects.modes))
    usual = 1 / np.bincount(like)[like] / len(np.unique(like))
    for _ in range(MATCHINGS):  # with no bids, it should expect the pool
        shares *= base.shares / (usual @ shares[:DRAWS])
        shares /= shares.sum(axis=1, keepdims=True)
    # The end cells have no shape, so no draw may explain bids by them.
    ends = [0, -1]
    shares[:, ends] = np.minimum(shares[:, ends], 1e3 * base.shares[ends])
    shares += (1 - shares.sum(axis=1, keepdims=True)).clip(0) * base.shares
    wide = (RARE + 1 / (1 + effects.evidence) ** 2) / WIDE_DRAWS
    weights = np.append(usual, np.full(WIDE_DRAWS, wide))
    return shares, weights / weights.sum()


# The names that earlier releases' tutorials import.
ATOMS, WILD_ATOMS, learn_atoms = DRAWS, WIDE_DRAWS, learn_prior
