# %% [markdown]
r"""
# Learning the prior from a history

Some months on, the footfall seller has the bids of many past rounds. They can
tell her what five new bids cannot: how heavy the tail is, how much datasets
differ, and which amounts people like to bid. But a new dataset may be unlike
any that she has sold. How much should she rely on the past?

You will learn

- how a history teaches [the model's](model.ipynb) level, spread and shape;
- how it teaches details that no list of shapes holds;
- how Bayes's rule chooses between the two, for each new dataset.

All the bids here are simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import history as figures
# from mapp.figures import numbered
#
# luck = np.random.default_rng(0)
# rounded = mapp.MARKETS["truncnorm"].history(luck, 10, 20).round()
# unlike = luck.lognormal(luck.normal(1.5, 1, (10, 1)), 0.4, (10, 20))
# numbered(1, figures.two_histories(rounded, unlike))

# %% [markdown]
r"""
The two histories of Figure 1 teach different things. On the left the same
amounts recur, so the past says which prices to try. On the right each dataset
has its own level, and the past says only how its bids will spread about it.

(empirical-bayes)=
## The model

To learn a prior from similar past problems is called **empirical Bayes**
{cite:p}`robbins1956`. Our prior lets round $t$ have one of two kinds of curve.

$$
\begin{aligned}
&\text{fresh, with chance } 1 - \pi: \\
&\qquad \log v = \mu_t + \sigma_t z,
\quad (\mu_t, \sigma_t, \text{shape}) \sim P; \\
&\text{familiar, with chance } \pi: \\
&\qquad f_t(v) \propto q(v)\, e^{\theta_t \cdot \psi(v)},
\quad \theta_t \sim N(m, \Sigma).
\end{aligned}
$$

A **fresh** curve is one of the last chapter's, and can sit at any level. A
**familiar** curve is the **pool** $q$, the distribution of all past bids,
reweighted a little by fixed functions $\psi$. It keeps the pool's heaps and
edges at the same amounts of money. The history gives $P$, $q$, $m$, $\Sigma$
and $\pi$. With no history, $\pi = 0$ and $P$ is vague.
"""

# %% tags=["hide-input"]
from dataclasses import replace
from functools import cached_property

import numpy as np

from mapp.bayes.model import FREEDOM, Prior, likelihood, update
from mapp.bayes.pool import Pool
from mapp.bayes.random_effects import (
    basis_functions,
    covariance_of_pairs,
    random_effects,
    tilted,
)
from mapp.bayes.rounds import Rounds
from mapp.bayes.shapes import STRAY, VAGUE_SHAPES, WIDE_SHAPES, winsorised
from mapp.numerics.arrays import Array
from mapp.numerics.grid import tally

# %% tags=["active-ipynb", "hide-input"]
# import mapp
# from mapp.bayes.pool import pooled
# from mapp.figures import history as figures
# from mapp.figures import numbered, say, table
# from mapp.validation.arguments import flatten

# %% [markdown]
r"""
## Level, spread and shape

Take the smallest case: two shapes, at first equally likely, and three past
rounds. Bayes's rule gives the heavy-tailed shape the probabilities 0.9, 0.8
and 0.4 in those rounds, which add up to 2.1 rounds. We add three imagined
rounds that follow the vague prior. Here that prior splits them equally, so the
heavy-tailed shape gets 1.5 rounds more. Its new prior probability is
$(2.1 + 1.5)/(3 + 3) = 0.6$. Then we apply Bayes's rule again, with 0.6, and so
on. This is the *EM algorithm*. The imagined rounds keep a short history from
making the seller too sure of one shape.

The same steps fit a Student distribution to the rounds' levels, and another to
the logs of their spreads. Each round enters through its whole posterior, so
the noise in a small round is not mistaken for variety among datasets. After
$\tau$ rounds, the vague prior keeps the probability $1/(\tau + 3)$.
"""

# %%
IMAGINED = 3  # rounds that follow the vague prior, and join every history
VARIETY = 0.6, 0.3  # the scales of μ and log σ among those rounds
NARROW = 0.35  # below this σ, those rounds' levels vary less in proportion


def refit(
    now: tuple[float, float], nodes: Array, weights: Array, guess: float
) -> tuple[float, float]:
    """Take an EM step for the centre and scale of a Student distribution."""
    pull = (
        weights * (FREEDOM + 1) / (FREEDOM + ((nodes - now[0]) / now[1]) ** 2)
    )
    centre = now[0] + np.sum(pull * (nodes - now[0])) / (pull.sum() + 1e-9)
    squares = np.sum(pull * (nodes - centre) ** 2) + (IMAGINED - 1) * guess**2
    return centre, np.sqrt(squares / (weights.sum() + 1))


def improve(prior: Prior, past: Array) -> Prior:
    """Take some EM steps, given a sorted row of bids for each past round."""
    fit = likelihood(past, prior)
    values, (level, spread, _) = fit.values(), fit.nodes()
    if_vague = np.stack([VAGUE_SHAPES, WIDE_SHAPES]) @ values
    shapes = prior.shapes
    for _ in range(8):
        nodes = prior.densities(fit)
        by_shape = (values @ nodes[:, 0, :, None])[..., 0]
        vague = np.sum(if_vague * nodes[:, 1:], axis=(1, 2))
        for _ in range(10):  # these steps are cheap, and converge slowly
            rounds = shapes * ((1 / (by_shape @ shapes + vague)) @ by_shape)
            shapes = (rounds + IMAGINED * VAGUE_SHAPES) / (
                rounds.sum() + IMAGINED
            )
        weights = (shapes @ values) * nodes[:, 0]
        weights /= (weights.sum(axis=1) + vague)[:, None]
        # Where bidders nearly agree, datasets are likely to be alike too.
        narrow = min(1, np.exp(prior.spread[0]) / NARROW)
        prior = replace(
            prior,
            shapes=shapes,
            level=refit(prior.level, level, weights, narrow * VARIETY[0]),
            spread=refit(prior.spread, spread, weights, VARIETY[1]),
        )
    return prior


def learn_prior(history: Rounds) -> Prior:
    """Fit the laws of level, spread and shape. Some bid must be above 0."""
    past = history.table()
    zeros = (np.sum(past == 0) + 0.1) / (np.sum(past >= 0) + 1)
    past = past[past[:, -1] > 0]
    centres = winsorised(past)[0]
    level = centres.mean(), np.hypot(centres.std(), VARIETY[0])
    prior = Prior(level=level, zeros=zeros, vague=1 / (len(past) + IMAGINED))
    return improve(improve(prior, past), past)  # with better nodes, again


# %% [markdown]
r"""
Figure 2 shows the learnt probability of a heavy tail, as the history grows. In
both markets, each round has a level of its own.
"""

# %% tags=["active-ipynb"]
# def rounds_of(history):
#     return Rounds.of(*flatten(history))
#
#
# rng = np.random.default_rng(0)
# levels = rng.lognormal(3, 1, (64, 1))
# pasts = {
#     "Pareto values": levels * (1 + rng.pareto(1.5, (64, 15))),
#     "lognormal values": levels * rng.lognormal(0, 0.6, (64, 15)),
# }
# lengths = 1, 4, 16, 64
# taught = {
#     name: {k: learn_prior(rounds_of(past[:k])).shapes for k in lengths}
#     for name, past in pasts.items()
# }
# numbered(2, figures.tail_weights(taught))

# %% tags=["active-ipynb"]
# heavy, light = (shapes[64][2:4].sum() for shapes in taught.values())
# assert heavy > 0.8 > 0.1 > light, "a long history settles the tail"
# assert taught["Pareto values"][1][2:4].sum() < 0.6, "one round leaves doubt"

# %% [markdown]
r"""
(exponential-tilt)=
## Familiar curves: exponential tilts of the pool

The pool is the histogram of all past bids, smoothed by a spline. An amount
that is often repeated is not smoothed, so it keeps its own share and can be a
price. Bids that [the model takes for outliers](#outliers) are left out, unless
there are more than two of them and they make up over 1% of the history. So
many such bids are taken to come from a real kind of buyer.

Multiplying a density by $e^{\theta \cdot \psi(v)}$, and scaling it to
integrate to 1 again, is an **exponential tilt** {cite:p}`efron1996`. The
twelve **basis functions** $\psi$ are four polynomials and eight cosine waves.
If the pool were normal, the first would shift its mean and the second would
change its variance. [RDE](../rde.ipynb) uses such a family too, but takes each
past round's estimate of $\theta_t$ at face value. Following {cite:t}`qiu2022`,
we give $\theta_t$ a prior, and fit its $m$ and $\Sigma$ by EM.

Bayes's rule then needs a list of curves. We draw each $\theta$ from one past
round's posterior, and damp the directions in which rounds differ no more than
chance would make them.

The far tail of the pool rests on a few bids, and a seller who searches it for
the best price tends to find whichever stretch of it was luckiest. This is the
*optimiser's curse*. So at a price that the share $D$ of $N$ past bids reach,
we multiply her estimate by $D / \big(D + 0.25/\sqrt N\big)$.

The numerical work is in `mapp.bayes.pool` and `mapp.bayes.random_effects`. The
folded class calls it, and tabulates the draws.
"""

# %% tags=["hide-input"]
DRAWS = 512  # an auction's cost is in proportion to them
LUCK = 0.25  # over √N, the share of N past bids that counts for half


class Familiar:
    """Demand curves like those of past rounds, as tilts of their pool."""

    def __init__(self, pool: Pool, history: Rounds) -> None:
        def counts(some: Rounds) -> Array:
            return tally(
                pool.cells_of(some.bids), len(pool.prices), some.rounds
            )

        self.pool, basis = pool, basis_functions(pool)
        first = covariance_of_pairs(basis, counts(history))
        effects = random_effects(
            pool, basis, counts(history.largest(DRAWS)), first
        )
        rounds = len(effects.modes)
        self.like = np.arange(DRAWS) * rounds // DRAWS  # each draw's round
        self.weights: Array = 1 / np.bincount(self.like)[self.like] / rounds
        theta = effects.draw(self.like, np.random.default_rng(0))
        shares = np.exp(tilted(pool, basis, theta)) + 1e-100
        for _ in range(2):  # before any bid, she should expect the pool
            shares *= pool.shares / (self.weights @ shares)
            shares /= shares.sum(axis=1, keepdims=True)
        self.sold: Array = shares[:, ::-1].cumsum(axis=1)[:, ::-1].copy()
        best = np.max(pool.prices * self.sold, axis=1, keepdims=True)
        #: Demand over each draw's best revenue, to give relative weights.
        self.relative: Array = self.sold / np.maximum(best / best.max(), 1e-9)
        share = self.weights @ self.sold
        self.relative *= share / (share + LUCK / np.sqrt(len(history.bids)))
        self.chances = np.add.reduceat(shares, pool.bins, axis=1)
        widths = np.r_[1, np.diff(np.log(pool.prices[pool.bins[1:]])), 1]
        density = self.chances / widths.clip(1e-15)
        self.logs = np.log(density + STRAY).T.copy()

    @cached_property
    def factors(self) -> list[Array]:
        """Two thin matrices whose product is about ``relative``."""
        scale = self.relative.max(axis=0)
        table = self.relative / scale
        sizes, axes = np.linalg.eigh(table.T @ table)
        axes = axes[:, sizes > 1e-8]
        return [(table @ axes).astype("f4"), (axes.T * scale).astype("f4")]

    def count(self, bids: Array) -> Array:
        """Return each row's counts in the pool's bins, without any padding."""
        starts = self.pool.prices[self.pool.bins]
        bins = np.searchsorted(starts, bids, side="right")
        bins[(bins == 1) & (bids > 0)] = len(starts)  # below all, or above
        return tally(bins, len(starts) + 1)[:, 1:]

    def update(
        self, counts: Array, barred: Array | None = None
    ) -> tuple[Array, Array]:
        """Return the draws' posterior probabilities, and the log evidence."""
        logs = counts @ self.logs.astype(counts.dtype, copy=False)
        logs += np.log(self.weights).astype(counts.dtype)
        if barred is not None:
            logs[barred] = -np.inf
        top = logs.max(axis=1, keepdims=True)
        logs -= top
        weights = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        total = weights.sum(axis=1, keepdims=True)
        weights *= 1 / total
        return weights, (np.log(total) + top)[:, 0]


# %% [markdown]
r"""
Figure 3 checks the familiar curves that a history teaches against the true
ones, on the footfall market.
"""


# %% tags=["active-ipynb"]
# def familiar_with(history):
#     rounds = rounds_of(history)
#     return Familiar(pooled(rounds.bids, None, None), rounds)
#
#
# footfall = mapp.MARKETS["beta"]
# weeks = footfall.history(np.random.default_rng(1), 100, 100)
# known = familiar_with(weeks)
# prices = known.pool.prices
# true = footfall.draw(np.random.default_rng(2), 512).sold(prices[None])
# numbered(3, figures.draws(prices, known.sold, true))

# %% tags=["active-ipynb"]
# reached = [np.mean(weeks >= price) for price in prices]
# assert np.allclose(known.weights @ known.sold, reached, atol=0.01), (
#     "before any bid, she expects the pool"
# )
# assert np.allclose(known.sold.std(0), true.std(0), atol=0.04), (
#     "the draws vary as much as the market does"
# )

# %% [markdown]
r"""
(prior-data-conflict)=
## Familiar or fresh? Prior–data conflict

Each kind of curve gives a round's bids a density, its *evidence*. Let $L_t$ be
the familiar evidence for round $t$ over the fresh evidence. By Bayes's rule,
the round is familiar with the probability

$$
\frac{\pi L_t}{\pi L_t + 1 - \pi} .
$$

EM sets $\pi$ to the mean of these probabilities over the past rounds. A round
must not be explained by the draws that were made from it, so those are barred.
Where the two kinds explain the past about equally well, we prefer the fresh
curves, which vary less from one history to another. So in estimating $\pi$ we
divide each $L_t$ by $e^{1.5}$. Heaps and sharp edges soon overcome that
handicap, and so do large rounds.

The same formula weighs the two kinds for a new dataset. A **prior–data
conflict** is a set of bids that the history makes very unlikely, as when a
competitor appears or bids are typed in cents. Then $L_t$ is tiny, the fresh
curves take over, and among them the vague prior does. No separate test is
needed.
"""


# %%
HANDICAP = 1.5  # on the log evidence of the familiar curves


def familiar_share(prior: Prior, familiar: Familiar, history: Rounds) -> float:
    """Return π: how often other rounds' curves explain a past round best."""
    past = history.largest(DRAWS).table()
    if len(past) == 1:
        return 1 / IMAGINED
    own = familiar.like == np.arange(len(past))[:, None]
    odds = familiar.update(familiar.count(past), own)[1]
    odds -= update(prior, past).evidence
    # The pool was fitted to these very bids, so it pays as in AIC.
    odds -= familiar.pool.parameters * np.sum(past >= 0, 1) / len(history.bids)
    odds, share = np.exp(odds.clip(-30, 30) - HANDICAP), 0.5
    for _ in range(100):
        rounds = np.sum(share * odds / (share * odds + 1 - share))
        share = (rounds + 0.5) / (len(past) + IMAGINED / 2)
    return share


# %% tags=["active-ipynb"]
# histories = {
#     "footfall weeks": weeks,
#     "each times its own factor, up to 1,000": weeks
#     * np.geomspace(1, 1000, 100)[:, None],
# }
# shares = {
#     name: familiar_share(
#         learn_prior(rounds_of(past)), familiar_with(past), rounds_of(past)
#     )
#     for name, past in histories.items()
# }
# table(["history", "π"], shares.items())

# %% tags=["active-ipynb"]
# alike, unlike = shares.values()
# assert alike > 0.9, "datasets that share their amounts are familiar"
# assert unlike < 0.2, "datasets of very different levels are fresh"

# %% [markdown]
r"""
Every past round counts alike, however old, so if tastes have moved, the seller
should supply only the recent rounds. Of a very long history, the 4,096 largest
rounds are used. If something known in advance predicts a dataset's level, such
as its size, she can give it as [a feature](#features).

## Exercises

**1.** A competitor appears, and this week's values fall to a third. How many
bids does it take before the week is probably fresh?
"""

# %% tags=["active-ipynb", "hide-cell"]
# prior = learn_prior(rounds_of(weeks))
# slump = footfall.history(np.random.default_rng(3), 100, 10) / 3
# noticed = {}
# for n in 1, 2, 5, 10:
#     bids = np.sort(slump[:, :n])
#     logs = known.update(known.count(bids))[1] - update(prior, bids).evidence
#     noticed[n] = np.mean(alike * np.exp(logs) < 1 - alike)
# say(
#     f"With one bid, {noticed[1]:.0%} of such weeks are probably fresh; with "
#     f"two, {noticed[2]:.0%}; with five, {noticed[5]:.0%}; and with ten, "
#     f"{noticed[10]:.0%}. A long history takes several bids to overrule."
# )

# %% [markdown]
r"""
**2.** The levels in Figure 2 have logs with the standard deviation 1. Does the
fit find that from rounds of only two bids?
"""

# %% tags=["active-ipynb", "hide-cell"]
# scale = learn_prior(rounds_of(pasts["lognormal values"][:, :2])).level[1]
# deviation = scale * np.sqrt(FREEDOM / (FREEDOM - 2))
# say(f"Roughly. The fitted prior's standard deviation is {deviation:.2f}.")

# %% tags=["active-ipynb", "remove-input"]
# assert noticed[1] < 0.5 < noticed[10], "several bids overrule a history"
# assert abs(deviation - 1) < 0.25, "thin rounds still show the variety"
