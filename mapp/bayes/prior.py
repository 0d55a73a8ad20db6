# %% [markdown]
r"""
# Learning the prior

[The last chapter](posterior.ipynb) was given the demand curves that a week
could have. The footfall seller has only her old bids: three weeks, with five
bids in each. Those weeks look different. But did the *datasets* differ, or
only the few people who happened to bid?

Learning a prior from similar past problems is called *empirical Bayes*
{cite:p}`robbins1956`. You will learn

- a model in which each round **tilts** one common distribution;
- its likelihood, and how to fit it without taking noise for variety;
- how to turn the fit into draws for Bayes's rule.

All the bids here are invented or simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import numbered
# from mapp.figures import prior as figures
#
# footfall = mapp.MARKETS["beta"]
# three = np.array(
#     [
#         [3.1, 4.2, 4.6, 5.0, 5.9],
#         [4.4, 5.0, 5.7, 6.3, 7.1],
#         [5.2, 6.1, 6.6, 7.4, 8.0],
#     ]
# )
# rng = np.random.default_rng(0)
# alike = footfall.draw(rng, 1).sample(rng, 15).reshape(3, 5)
# numbered(1, figures.noise_or_variety(three, alike))

# %% [markdown]
r"""
Her three weeks are on the left of Figure 1. On the right are three rounds
drawn from one and the same distribution, and they differ too.
[RDE](../rde.ipynb) takes each past round's estimate at face value, so it would
learn variety from both.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from mapp.bayes.posterior import locate
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.grid import Grid, tally

# %% tags=["active-ipynb", "hide-input"]
# from scipy import optimize, special
#
# from mapp.figures import say, stored_run, table
# from mapp.figures.no_history import ideas
# from mapp.bayes.posterior import Prior
# from mapp.evidence.studies import bayes as beyond

# %% [markdown]
r"""
## The smallest case

Every bid is 4 or 8. In three rounds of four bids, the number of eights was 1,
2 and 3. Over all the rounds, half of the bids are eights.

Give each round a number $\theta$, which multiplies the chance of an 8 by
$e^{\theta}$ and that of a 4 by $e^{-\theta}$, before they are scaled to add
to 1. Taken alone, the third round says that $\theta = 0.55$, which makes the
chance of an 8 three quarters.

But suppose that $\theta$ varies among rounds as a normal, with mean 0 and
variance $1/4$. That prior has a *precision*, or inverse variance, of 4. Each
bid adds its Fisher information, which is about 1, so four bids bring about 4
more. So the third round's $\theta$ is pulled halfway back, to about 0.25, and
keeps a variance of about $1/8$. The other rounds get $-0.25$ and 0.

Was $1/4$ right? A better guess is the mean of $\theta^2$ over these three
posteriors. That is the mean of their squared centres, plus their variance:

$$
\tfrac13\,(0.25^2 + 0 + 0.25^2) + \tfrac18 = \tfrac16 .
$$

So she tries again with $1/6$, and gets a smaller number again. This is the *EM
algorithm* (expectation and maximisation), and here it heads for a variance of
0. Rightly so: four tosses of one fair coin could easily give 1 head, then 2,
then 3. The rest of the chapter does this same sum with many amounts, and with
twenty numbers for each round.

## The model

Cut the range of bids into cells, and let $q_j$ be the share of all past bids
that lie in cell $j$. We call $q$ the **pool**. In round $t$, a bid lies in
cell $j$ with probability

$$
q_j(\theta_t) = \frac{q_j\, e^{\theta_t \cdot \psi_j}}
{\sum_k q_k\, e^{\theta_t \cdot \psi_k}},
\qquad \theta_t \sim N(\mu, \Sigma).
$$

Here $\theta_t$ is a vector of twenty numbers, and $\psi_j$ holds the heights
at cell $j$ of twenty fixed curves, the **tilts**. This is an exponential
family built on an estimated density, after {cite:t}`efron1996`, and the idea
of a prior for its $\theta$ is from {cite:t}`qiu2022`. In a statistician's
words, $\theta_t$ is a *random effect*. If $c_{tj}$ counts round $t$'s bids in
cell $j$, the likelihood of the history is

$$
L(\mu, \Sigma) = \prod_t \int \prod_j q_j(\theta)^{c_{tj}}\;
N(\theta; \mu, \Sigma)\, d\theta .
$$

The integral is what RDE lacks. RDE acts as if each past round's $\theta$ were
known. The integral averages over every $\theta$ that could have given the
round's bids, so a small round, which rules few out, has little say in
$\Sigma$.

## The pool

An amount that is repeated often enough is a [pile](no_history.ipynb). It keeps
its own share, and a cell starts exactly there, so that it can be a price. The
other bids are smoothed by a spline fitted to the logarithm of their histogram,
which unlike a kernel does not sag at a sharp edge. That is standard, and its
code is folded.
"""

# %% tags=["hide-input"]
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


# %%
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


# %% [markdown]
r"""
Two of her fifteen bids were exactly 5, so that cell must hold about two
fifteenths. For a long history, the pool's demand must match the share of bids
that reach each price.
"""

# %% tags=["active-ipynb"]
# small = pooled_base(three.ravel(), 1, 10)
# assert abs(small.shares[small.prices == 5][0] - 2 / 15) < 0.01
#
# history = footfall.history(np.random.default_rng(1), 200, 50)
# pool = pooled_base(history.ravel(), 1, 10)
# reached = [np.mean(history >= price) for price in pool.prices]
# assert np.allclose(pool.shares[::-1].cumsum()[::-1], reached, atol=0.01)

# %% [markdown]
r"""
## The tilts

The first four tilts are powers of the price. If the pool were normal, the
first would shift its mean and the second would change its variance. The others
are ever faster waves. They are then made *orthonormal*: under the pool, each
has mean 0 and variance 1, and no two are correlated. So one bid brings a
precision of about 1 to each part of $\theta$, as in the smallest case. Figure
2 shows three of the tilts. A tilt changes the height of a pile, and never its
place.
"""

# %%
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


# %% tags=["active-ipynb"]
# psi = smooth_tilts(pool)
# assert np.allclose(psi @ pool.shares, 0, atol=0.01)
# assert np.allclose((psi * pool.shares) @ psi.T, np.eye(TILTS), atol=0.02)
#
# some = [0, 1, 7]
# moved = np.exp(tilted(pool, psi, 0.4 * np.eye(TILTS)[some]))
# by_formula = pool.shares * np.exp(0.4 * psi[0])
# assert np.allclose(moved[0], by_formula / by_formula.sum())
# numbered(2, figures.gallery(pool, psi, some, moved))

# %% [markdown]
r"""
## The fit

The integral has no closed form, so we take each round's posterior for
$\theta$ to be a normal about its peak, or *mode* (*Laplace's approximation*).
EM then alternates the two steps of the smallest case.

**E.** For a round of $n_t$ bids, the mode $m_t$ is where the slope of the log
posterior is 0, and the covariance $V_t$ comes from the curvature there:

$$
\begin{gathered}
\sum_j c_{tj}\,\psi_j - n_t\,\mathrm E_{m_t}[\psi]
= \Sigma^{-1}(m_t - \mu), \\
V_t = \big(n_t \operatorname{Cov}_{m_t}[\psi] + \Sigma^{-1}\big)^{-1}.
\end{gathered}
$$

**M.** $\mu$ is the mean of the $\tau$ rounds' modes, and

$$
\Sigma = \frac{1}{\tau + 1}\Big(G + \sum_t
\big[(m_t - \mu)(m_t - \mu)^\top + V_t\big]\Big).
$$

In the first step, $\mathrm E_{m_t}$ and $\operatorname{Cov}_{m_t}$ are over
one bid from $q(m_t)$. In the second, $G$ is a fixed guess at $\Sigma$, which
counts as one more round. Without it three rounds could drive $\Sigma$ to 0,
and she would never again listen to a bid.

EM needs a first $\Sigma$. Since the tilts are orthonormal, a bid $b$ from a
round with a small $\theta$ has $\psi(b) \approx \theta$ on average. Two
different bids of one round are independent given $\theta$, so the mean of
$\psi(b)\,\psi(b')^\top$ over such pairs estimates $\Sigma$. Noise does not
bias that mean. Any negative variance is then set to 0, so a short history errs
towards variety, which is the safer side. Where rounds average fewer than eight
bids, Laplace's approximation is poor, and this first estimate is kept.
"""

# %%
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


# %% tags=["hide-input"]
def largest(sizes: Array | Indices, most: int) -> Indices:
    """Return at most so many rounds, in order: the largest, ties at random."""
    luck = np.random.default_rng(0).random(len(sizes))
    return np.sort(np.lexsort([luck, -sizes])[:most])


# %%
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


# %% [markdown]
r"""
Here are her three rounds. A general-purpose optimiser, handed the log
posterior as the model states it, must find the same mode. Figure 3 shows the
three fits, and then the same rounds as the last three of a long history. Only
a long history can teach her which bumps in five bids are noise.
"""

# %% tags=["active-ipynb"]
# def counted(base, rounds):
#     return tally(locate(base.prices, rounds), len(base.prices))
#
#
# curves, counts = smooth_tilts(small), counted(small, three)
# fit = random_effects(small, curves, counts)
# root = np.linalg.cholesky(fit.spread)
#
#
# def minus_log_posterior(z):  # θ = μ + root z, so that z is standard normal
#     theta = fit.mean + root @ z
#     logs = special.log_softmax(np.log(small.shares) + theta @ curves)
#     return z @ z / 2 - counts[2] @ logs
#
#
# peak = optimize.minimize(minus_log_posterior, np.zeros(TILTS)).x
# assert np.allclose(fit.modes[2], fit.mean + root @ peak, atol=1e-3)
#
# longer = np.vstack([counted(pool, history), counted(pool, three)])
# modes = random_effects(pool, psi, longer).modes[-3:]
# alone = np.exp(tilted(small, curves, fit.modes))
# among = np.exp(tilted(pool, psi, modes))
# numbered(3, figures.shrinkage(three, (small, alone), (pool, among)))

# %% tags=["active-ipynb", "remove-input"]
# own, pulled = three.mean(axis=1), among @ pool.prices
# usual = history.mean()
# assert abs(pulled - usual).sum() < abs(own - usual).sum()
# say(
#     f"The fit counts her three rounds as {fit.evidence:.0%} of a large one. "
#     + "Their mean bids are {:.1f}, {:.1f} and {:.1f}. ".format(*own)
#     + f"The long history, whose mean is {usual:.1f}, pulls the fitted "
#     + "means in to {:.1f}, {:.1f} and {:.1f}.".format(*pulled)
# )

# %% [markdown]
r"""
Does it tell noise from variety? We simulate rounds of ten bids from the model
itself, with a known variance for the first part of $\theta$. To take the
rounds at face value is to estimate that part by each round's mean of the first
tilt, and to take the variance of those estimates. Noise raises it by up to
$1/10$. Where the rounds do not differ, the fit removes most of that. Where
they do, it removes too much: with so few bids a round, it understates a real
variance.
"""

# %% tags=["active-ipynb"]
# def recovered(variance):
#     rng = np.random.default_rng(2)
#     theta = rng.normal(0, np.sqrt(variance), (200, 1))
#     counts = rng.multinomial(10, np.exp(tilted(pool, psi[:1], theta))) * 1.0
#     found = random_effects(pool, psi, counts).spread[0, 0]
#     return variance, np.var(counts @ psi[0] / 10), found
#
#
# trials = np.array([recovered(0), recovered(0.2)])
# assert trials[0, 2] < trials[0, 1] / 2
# assert trials[0, 1] < trials[1, 2] < 0.2 < trials[1, 1]
# table(["true variance", "at face value", "fitted"], trials.round(2))

# %% [markdown]
r"""
## The draws

Bayes's rule needs a list of curves. Drawing $\theta$ from $N(\mu, \Sigma)$
would do, and with a few rounds that is what we do. Four things improve on it.

- **Imitation.** In a real family $\theta$ is seldom normal. So with many
  rounds, each draw comes from one past round's posterior, $N(m_t, V_t)$.
- **Damping.** Even rounds that are all alike seem to vary a little in some of
  twenty directions. A direction is kept if rounds vary in it by clearly more
  than chance would make them, and is otherwise shrunk.
- **Wide draws.** A few more draws, of small probability, vary more than any
  round has. They allow for the unforeseen, and count for less as the history
  grows.
- **Matching.** Before she sees a bid she should expect the pool, so the draws
  are rescaled until they average to it.
"""

# %% tags=["hide-input"]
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


# %%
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


# %%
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


# %% [markdown]
r"""
Figure 4 shows what she believes after her three weeks, and after two hundred.
Before any bid, each prior must expect its own pool. And the draws from the
long history must vary about as much as the simulated market really does.
"""

# %% tags=["active-ipynb"]
# def prior_from(base, rounds):
#     numbers = np.arange(len(rounds)).repeat(rounds.shape[1])
#     rng = np.random.default_rng(0)
#     draws = learn_prior(base, rounds.ravel(), numbers, rng)
#     return Prior(base.prices, *draws)
#
#
# early, late = prior_from(small, three), prior_from(pool, history)
# assert np.allclose(late.weights @ late.sold, reached, atol=0.01)
#
# truth = footfall.draw(np.random.default_rng(3), 500).sold(pool.prices[None])
# assert np.allclose(late.sold[:DRAWS].std(0), truth.std(0), atol=0.03)
# numbered(4, figures.beliefs(early, late, truth))

# %% [markdown]
r"""
## What each piece earns

Each row switches one piece off, in a simulated market that needs it, with a
history of 200 rounds of 200 bids. The entries are shares of the best revenue,
earned at the posted price. There is often little left to gain, so the last
column gives the share of the *regret* that the piece removes.
"""

# %% tags=["active-ipynb", "remove-input"]
# pieces = beyond.load()["ideas"][:4]
# assert all(on > off for *_, on, off in pieces)
# stored_run(ideas(pieces), beyond.COMMAND)

# %% [markdown]
r"""
## Where it stops holding

A tilt reweighs the amounts that have been bid, so it cannot follow a dataset
that is worth ten times the others. [The next chapter](scale.ipynb) deals with
that. And every past round counts alike, however old: if tastes have moved,
give it only the recent rounds.

## Exercises

**1.** Carry on with the smallest case. Where does EM end for the counts 1, 2
and 3? And for 0, 2 and 4? Use a grid of $\theta$ in place of Laplace's
approximation.
"""

# %% tags=["active-ipynb", "hide-cell"]
# def em(eights, passes, variance=0.25):
#     theta = np.linspace(-8, 8, 1601)
#     excess = 2 * np.array(eights)[:, None] - 4
#     logs = excess * theta - 4 * np.log(np.cosh(theta))
#     for _ in range(passes):
#         weights = special.softmax(logs - theta**2 / (2 * variance), axis=1)
#         variance = np.mean(weights @ theta**2)
#     return variance
#
#
# assert abs(em([1, 2, 3], 1) - 1 / 6) < 0.02  # as we found by hand
# assert em([1, 2, 3], 100) < 0.01 and em([0, 2, 4], 100) > 1
# say(
#     f"After 100 passes the variances are {em([1, 2, 3], 100):.3f} and "
#     f"{em([0, 2, 4], 100):.1f}. Only the second history shows real variety."
# )

# %% [markdown]
r"""
**2.** This week's bids are 7, 7.5 and 8. What price does the prior from her
three weeks give, before those bids and after them?
"""

# %% tags=["active-ipynb", "hide-cell"]
# def price_after(bids):
#     sold = early.expected_sold(early.count(np.array([bids])))[0]
#     return early.prices[np.argmax(early.prices * sold)]
#
#
# first, then = price_after([]), price_after([7, 7.5, 8])
# assert first < then < 7
# say(f"It gives {first:.2f}, and then {then:.2f}: a cautious step up.")

# %% tags=["hide-input"]
# The names that earlier releases' tutorials import.
ATOMS, WILD_ATOMS, learn_atoms = DRAWS, WIDE_DRAWS, learn_prior
