# %% [markdown]
r"""
# One model of the bids

It is the footfall seller's first week, so she has no history. Five people
bid 4.40, 4.90, 6.30, 7.00 and 84. Did the last one mistype 8.40? Or do a few
buyers really pay ten times what the others do? Her price depends on the
answer, and five bids cannot settle it.

This chapter and the next two build the method that `mapp price` uses by
default. None of it is in the paper. It keeps
[the mechanism](../mechanism.ipynb), which is what makes bidders honest, and
changes only the estimator. You will learn

- one model for the scale, shape, tail, rounding and mistakes of bids;
- how Bayes's rule weighs "a mistake" against "a long tail";
- why the posterior mean cannot be trusted far out in a tail.

All the bids here are invented or simulated.

(bayes-model)=
## The model

In one round, each buyer's value $v$ and bid are drawn as follows.

$$
\begin{aligned}
\text{scale:}\quad & \log v = \mu + \sigma\, z, \\
\text{shape:}\quad & z \propto Z + aE - bE' + gB, \\
\text{rounding:}\quad & \text{bid} = v, \text{ moved onto a lattice}, \\
\text{exceptions:}\quad & \text{bid} = 0 \text{ with chance } \zeta, \\
& \text{an outlier with chance } \varepsilon, \\
\text{prior:}\quad & (\mu, \sigma, a, b, g, w, \zeta) \sim P .
\end{aligned}
$$

The **level** $\mu$ says how dear the dataset is, and the **spread** $\sigma$
how much its buyers differ. The **shape** is the distribution of $z$, which is
shifted and scaled to have the centre 0 and the spread 1. In it, $Z$ is a
standard normal, and $E$ and $E'$ are standard exponentials. So $a$ gives the
values a power-law tail above, as in a Pareto distribution, and $b$ gives them
one towards 0. $B$ is 1 with the probability $w$, and otherwise 0, so a share
$w$ of the buyers are of a second kind, whose values are higher by the gap $g$.

The **prior** $P$ says what the seller believes before any bid. With no
history it is *vague*. [The next chapter](history.ipynb) learns it from past
rounds. Figure 1 shows some of the 24 shapes to which $P$ gives weight.
"""

# %% tags=["active-ipynb", "remove-input"]
# from scipy import stats
#
# from mapp.bayes.rounding import Lattice
# from mapp.figures import model as figures
# from mapp.figures import numbered, say, table
#
# numbered(1, figures.gallery())

# %% tags=["hide-input"]
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.random import Generator

from mapp.bayes.shapes import (
    EDGES,
    NODES,
    POINTS,
    STRAY,
    VAGUE_SHAPES,
    WIDE_SHAPES,
    candidates,
    nearest_spread,
    read_off,
    winsorised,
)
from mapp.numerics.arrays import Array, Indices, Mask
from mapp.numerics.grid import tally
from mapp.validation.arguments import LARGEST_AMOUNT

# %% [markdown]
r"""
## The vague prior

Every level is equally likely, so the unit of money does not matter. In a
*usual* market the spread is near 0.55, which means that most buyers are within
a factor of two of the median, and any shape is possible. A *very wide* market
is just as likely. Its values are lognormal or nearly exponential, and they
vary a hundredfold or more, as the licences of a spectrum auction do. Each of
these two beliefs is a Student $t$ distribution for $\log\sigma$, whose long
tails let the bids overrule it.

The cheapest buyers of a very wide market need fine amounts to say what they
would pay. So if all the bids are multiples of a **step** that is over half a
per cent of the typical bid, such a market is ruled out.
"""

# %%
USUAL_SPREAD = 0.55, 0.8  # with no history: a median, and its log's scale
WIDE_SPREAD = 2.25, 0.125  # the same for a very wide market
WIDE_ODDS = 1  # of such a market, against a usual one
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

    def densities(self, fit: "Likelihood", step: Array | float = 0) -> Array:
        """Weigh the nodes as the learnt, a usual and a very wide market do.

        The result is ``(rows, 3, nodes)``. ``step`` is that of the bids.
        """
        level, spread, volume = fit.nodes()
        usual, wide = (
            student(spread, np.log(median), scale)
            for median, scale in (USUAL_SPREAD, WIDE_SPREAD)
        )
        wide *= WIDE_ODDS * (200 * step < np.exp(fit.centre))
        vague, learnt = self.vague * volume, (1 - self.vague) * volume
        if self.vague < 1:  # No belief is narrower than the nodes resolve.
            (mu, mu_scale), (sigma, sigma_scale) = self.level, self.spread
            learnt *= student(spread, sigma, np.hypot(sigma_scale, 0.07))
            learnt *= student(level, mu, np.hypot(mu_scale, fit.unit / 8))
            vague *= student(level, mu, 4 + mu_scale)
        return np.stack([learnt, vague * usual, vague * wide], axis=1)


# %% [markdown]
r"""
(bayes-rule)=
## Bayes's rule, over a table of candidates

Take the smallest case. Four bids lie near 5, and a fifth is 84. Say that the
spread is narrow with the probability 0.8, and wide with 0.2.

| spread | prior | four bids so close | a fifth so far | product |
|---|---|---|---|---|
| narrow | 0.8 | 0.3 | 0.002, as an outlier | 0.00048 |
| wide | 0.2 | 0.002 | 0.1 | 0.00004 |

With these invented likelihoods the **posterior** probability of "narrow" is
$48/52$, so the 84 is probably a mistake. In general a **candidate** $c$ is one
choice of $\mu$, $\sigma$ and shape, with a prior probability $P_c$, a density
of bids $f_c$ and a demand curve $D_c$. Given the bids, the posterior
probability of $c$ and the posterior mean of demand are

$$
\begin{gathered}
P(c \mid \text{bids}) \propto P_c \prod_i f_c(\text{bid}_i), \\
\bar D(p) = \sum_c P(c \mid \text{bids})\, D_c(p).
\end{gathered}
$$

To keep the table small, we standardise the log bids by a robust centre and
spread, and try each shape at 55 *nodes*: levels and spreads near those. The
log-likelihood is then one matrix product, of the bids' counts in bins with a
fixed table. No shape is exactly right, so we raise the likelihood to a power
that makes any number of bids count as at most 40. The folded code does this.
"""

# %% tags=["hide-input"]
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

    def values(self) -> Array:
        """Return the raised likelihood, as ``(rows, shapes, nodes)``."""
        found = np.exp(self.logs)
        found *= candidates().possible[nearest_spread(self.unit[:, 0])]
        return np.asarray(found).reshape(len(found), -1, NODES)


def bins_of(bids: Array, centre: Array, unit: Array) -> Indices:
    """Return the bin of each standardised log bid."""
    places: Array = (np.log(bids.clip(1e-300)) - centre) / unit
    return np.searchsorted(EDGES, places)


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


# %% tags=["hide-input"]
REMOTE = 16, 300  # the narrowest and the widest gap that can end the bids
ZERO_BIDS = 4  # the prior's share of zeros counts for so many bids


def too_remote(ranked: Array) -> Mask:
    """Mark the one or two top bids that lie beyond too wide a gap."""
    remote, paying = np.zeros(ranked.shape, dtype=bool), ranked > 0
    least = ranked.min(axis=1, initial=LARGEST_AMOUNT, where=paying)
    for top in range(1, min(2, (ranked.shape[1] - 1) // 2) + 1):
        below, last = paying.sum(axis=1) - top, ranked[:, -top - 1]
        span = last / np.maximum(least, last / REMOTE[1])  # never overflows
        gap = np.where(below < 6, np.inf, 3 * span).clip(*REMOTE)
        beyond = (below > top) & (ranked[:, -top] > gap * last)
        remote[:, -top:] |= beyond[:, None]
    return remote


def log_rising(start: float, steps: Indices | Array) -> Array:
    """Return the log of start × (start + 1) × …, with so many factors."""
    factors = start + np.arange(steps.max(initial=0))
    return np.append(0, np.log(factors).cumsum())[steps.astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Posterior:
    """What each row of bids makes of the candidates."""

    prior: Prior
    ranked: Array  #: The bids, ``(rows, bidders)``.
    fit: Likelihood
    weights: Array  #: Their probabilities, ``(rows, candidates)``.
    total: Array  #: By which Bayes's rule divided them, ``(rows, 1)``.

    @cached_property
    def zeros(self) -> Indices:
        """How many of each row's bids are 0, ``(rows, 1)``."""
        return np.asarray(np.sum(self.ranked == 0, axis=1, keepdims=True))

    @cached_property
    def interested(self) -> Array:
        """The chance of a value above 0, ``(rows, 1)``."""
        yes = self.fit.paying + ZERO_BIDS * (1 - self.prior.zeros)
        return yes / (self.fit.paying + self.zeros + ZERO_BIDS)

    @cached_property
    def evidence(self) -> Array:
        """The log density of the log bids under the prior, ``(rows,)``."""
        fit, zeros, n = self.fit, self.zeros, self.fit.paying
        withheld = np.einsum("ij,ij->i", self.weights, fit.logs)[:, None]
        found = np.log(self.total) + (1 / fit.power - 1) * withheld
        found -= n * np.log(fit.unit) + log_rising(ZERO_BIDS, zeros + n)
        no = ZERO_BIDS * self.prior.zeros
        found += log_rising(no, zeros) + log_rising(ZERO_BIDS - no, n)
        remote = too_remote(self.ranked).sum(axis=1)
        return np.asarray(found[:, 0] + remote * np.log(STRAY))

    def ladder(self) -> Array:
        """Return the prices at which the candidates are tabulated."""
        logs = self.fit.centre + self.fit.unit * POINTS
        return np.exp(np.minimum(logs, np.log(LARGEST_AMOUNT)))

    def at(self, values: Array, table: Array) -> Array:
        """Read ``(rows, POINTS)`` curves at each row's own values."""
        logs = np.log(values.clip(1e-300))
        return read_off(table, (logs - self.fit.centre) / self.fit.unit)


# %%
def update(prior: Prior, ranked: Array, step: Array | float = 0) -> Posterior:
    """Apply Bayes's rule to each sorted row. A bid below 0 is padding."""
    fit = likelihood(np.sort(np.where(too_remote(ranked), -1, ranked)), prior)
    shapes = np.column_stack([prior.shapes, VAGUE_SHAPES, WIDE_SHAPES])
    weights = shapes @ prior.densities(fit, step)
    weights *= fit.values()
    weights = weights.reshape(len(ranked), -1)
    total = weights.sum(axis=1, keepdims=True)
    weights *= 1 / total
    return Posterior(prior, ranked, fit, weights, total)


# %% [markdown]
r"""
The posterior also knows the *evidence*, which is the density of the bids under
the whole prior, for the next chapter. Bids of 0 only multiply the demand by
`interested`, the estimated chance that a value is above 0.

Here is a check against a closed form. If the shape is known to be lognormal,
and the prior on $\mu$ and $\log\sigma$ is nearly flat, then the next log
value follows a Student distribution that every textbook gives.
"""

# %% tags=["active-ipynb"]
# logs = np.sort(np.random.default_rng(0).normal(2, 0.5, (1, 12)))
# lognormal = Prior(np.eye(24)[0], (2, 50), (-1, 50), vague=0.0)
# found = update(lognormal, np.exp(logs))
# asked = np.array([[4.0, 8, 16]])
# ours = found.at(asked, found.weights @ candidates().sold)[0]
# width = logs.std(ddof=1) * np.sqrt(1 + 1 / 12)
# exact = stats.t.sf(np.log(asked[0]), 11, logs.mean(), width)
# table(["price", "our demand", "Student's"], zip(asked[0], ours, exact))

# %% tags=["active-ipynb"]
# assert np.allclose(ours, exact, atol=0.03), "it matches the closed form"

# %% [markdown]
r"""
(long-tails)=
## Long tails

Expected revenue is $p\,\bar D(p)$, so its peak looks like the best price. On
a long tail it is not. Some candidates that are unlikely, but not impossible,
promise an enormous revenue at an enormous price, and they dominate the mean.
A seller who followed it would nearly always sell nothing. Three steps turn
the posterior into an estimate that she can use.

**Relative weights.** She wants a good *share* of the best revenue, whichever
candidate is true. If $R_c^*$ is candidate $c$'s best revenue, her expected
share is $p \sum_c P(c \mid \text{bids})\,D_c(p) / R_c^*$. So we divide each
candidate's probability by $R_c^*$.

**The guard.** A few bids say nothing about prices that very few would pay. So
where the estimated demand falls below a threshold, we taper it quickly to 0.
The threshold is 2.5% of buyers for 5 to 25 bids, more for fewer bids, and
less for more.

**A bound from the bids.** With no history, if $m$ of $n$ bids reach a price,
the estimate there is at most $(m + 1.5\sqrt m + \frac12)/(n + \frac12)$,
whatever the shape says.
"""


# %%
def relative_demand(posterior: Posterior) -> Array:
    """Average the curves, each weighted by probability over best revenue."""
    table = candidates()
    weights = table.best[nearest_spread(posterior.fit.unit[:, 0])]
    np.divide(posterior.weights, weights, out=weights)
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(weights @ table.sold / total)


GUARD = 0.025  # the share of buyers below which a dozen bids show nothing


def guarded(sold: Array, interested: Array, bids: Array) -> Array:
    """Taper a tail beyond the share of buyers that so many bids can show."""
    few = 2.25 / np.maximum(bids, 2.6) ** 3
    least = interested * np.maximum(
        few, GUARD / np.sqrt(np.maximum(bids / 25, 1))
    )
    return np.asarray(sold * np.minimum(sold / least, 1) ** 6)


def within_reach(sold: Array, reach: Array, doubt: Array) -> Array:
    """Cap demand at a share that the bids which ``reach`` a price allow."""
    most = reach + 1.5 * np.sqrt(reach) + doubt
    return np.minimum(sold, most / (reach[:, :1] + doubt))


# %% [markdown]
r"""
Figure 2 shows what each of these steps does to the estimate from five bids.
"""


# %% tags=["active-ipynb"]
# def estimate(bids):
#     """Return prices and demand for each row, with no history or rounding."""
#     ranked = np.sort(bids)
#     posterior = update(Prior(), ranked)
#     prices = posterior.ladder()
#     sold = guarded(relative_demand(posterior), 1.0, np.array(bids.shape[1]))
#     reach = np.sum(ranked[:, None] >= prices[..., None], axis=2)
#     return prices, within_reach(sold, reach, 0.5)
#
#
# pareto = np.array([[10.6, 12.1, 15.9, 25.2, 73.7]])
# believed = update(Prior(), pareto)
# ladder, final = (each[0] for each in estimate(pareto))
# curves = {
#     "the truth": np.maximum(ladder / 10, 1) ** -1.5,
#     "posterior mean": believed.weights[0] @ candidates().sold,
#     "with relative weights": relative_demand(believed)[0],
#     "and the guard": final,
# }
# numbered(2, figures.tails(ladder, curves))

# %% tags=["active-ipynb"]
# far = np.searchsorted(ladder, 5000)
# mean, truth = curves["posterior mean"][far], curves["the truth"][far]
# assert mean > 2 * truth, "the posterior mean overstates the tail"
# assert curves["with relative weights"][far] < mean, "relative weights help"
# assert final[far] < truth, "the guard ends the tail"

# %% [markdown]
r"""
(outliers)=
## Outliers

An **outlier** is a bid that says nothing about any value, such as a mistyped
one. The model gives each bid the chance $\varepsilon = 7\%$ of coming from a
very wide Cauchy distribution, centred above the honest bids, and leaves that
part out of demand. People mistype far less often than that, but a high bid
that is wrongly believed costs much more than one that is wrongly doubted.

Bayes's rule decides how far to believe each bid, with one exception. Two
mistakes of the same kind would vouch for each other, so the top one or two
bids are always outliers if a wide enough gap lies beneath them. A gap of
300-fold is always enough. If six or more bids lie below it, a gap is enough
when it is over 16-fold, and over three times the ratio of the highest of them
to the lowest.

Figure 3 fixes four bids, either close together or far apart, and shows how the
price moves as a fifth bid rises.

Each group's price is worked out from the other groups' bids alone, so no
bidder helps to decide whether a bid that prices her is believed. A bidder
whose bid is taken for an outlier still buys if that bid reaches her price, and
`mapp price` names her row in a warning.
"""

# %% tags=["active-ipynb"]
# def price_beside(four, fifth):
#     prices, sold = estimate(np.c_[np.tile(four, (len(fifth), 1)), fifth])
#     return prices[np.arange(len(fifth)), np.argmax(prices * sold, axis=1)]
#
#
# fifth = np.geomspace(7, 7e7, 120)
# moved = {
#     "Beside 4.4, 4.9, 6.3 and 7": price_beside([4.4, 4.9, 6.3, 7], fifth),
#     "Beside 0.2, 0.5, 2 and 7": price_beside([0.2, 0.5, 2, 7], fifth),
# }
# numbered(3, figures.influence(fifth, moved))

# %% tags=["active-ipynb"]
# close, apart = moved.values()
# assert close.max() < 7, "one bid hardly moves four that agree"
# assert apart.max() > 20, "a long tail makes a high bid credible"

# %% [markdown]
r"""
(heaping)=
## Heaping: round numbers and ties

People bid round numbers. Bids then gather on a few amounts, which is called
**heaping**, and revenue falls off a cliff just above each. The **lattice** is
the coarsest set of round amounts that holds all the bids. If its step is $h$,
a bid reaches the lattice price $p$ when the value reaches $p - h/2$.

Ties beyond what rounding explains show that the shapes are wrong, as when
buyers choose from a menu. So the true curve is allowed to differ from the
model's. Of the $m_j$ bids that reach one price, let $m_{j+1}$ reach the next,
and let the model expect the share $r_j$ to do so. We estimate that share by

$$
\frac{\alpha\, r_j + m_{j+1}}{\alpha + m_j},
$$

and demand is the product of these shares. This is the posterior mean under a
*beta process*. The model counts for $\alpha$ bids at every price, so it
prevails in the tail, where $m_j$ is small. We take $\alpha = 1/\rho - 1$,
where $\rho$ is $1/60$ plus the excess chance that two bids are equal. Beyond
100 bids the $1/60$ grows with their number, up to sevenfold, since the
errors of a shape then outweigh the noise of the bids. With little or no
history, very round bids, such as 10, 25 and 100, add up to 0.15 more to
$\rho$. The table below is for such bids.
"""

# %%
MISFIT = 1 / 60  # ρ of bids with no ties: the curve counts for 60 of them
MENU = 0.15  # is added to ρ if, with little history, bids are like 10, 25, 100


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


# %% tags=["active-ipynb"]
# menu = np.array([[10.0, 10, 25, 25, 25, 100, 100, 100]])
# steps = np.array([[0.0, 10, 11, 25, 26, 100, 101]])
# given, lattice = update(Prior(), menu), Lattice.of(menu, np.array([]))
# values = lattice.least_value(steps)
# smooth = given.at(values, given.weights @ candidates().sold)
# reach = np.sum(menu[..., None] >= steps, axis=1)
# rho = MISFIT + MENU + excess_ties(menu, steps, smooth)
# followed = follow_bids(smooth, reach, 1 / rho - 1)
# table(
#     ["price", "the rounded model", "after following the bids", "the bids"],
#     np.vstack([steps, smooth, followed, reach / 8]).T[1::2],
# )

# %% tags=["active-ipynb"]
# assert smooth[0, 5] < followed[0, 5] < 3 / 8, "it moves towards the bids"
# assert np.allclose(follow_bids(smooth, reach, 1e-9), reach / 8), (
#     "with α near 0 the estimate is the eCDF"
# )

# %% [markdown]
r"""
With no history, one step remains. The bids may come from a **menu** of at most
eight amounts, and then the best estimate is the eCDF. We model a menu as a
*Pólya urn*: after $i$ bids, the next repeats an amount that $c$ of them named
with the probability $c/(i + 1)$, and is otherwise new. New amounts tend to be
like 10, 20, 25 or 50. Bayes's rule weighs the urn against rounded values, and
the estimate is the eCDF with the urn's posterior probability, and the curve
above with the rest. Above the median bid, a gap of over fourfold ends the
menu. The code is in `mapp.bayes.menu`.

[The third chapter](default.ipynb) measures what each of these pieces earns,
and says where the model loses.

## Exercises

**1.** Price the bids of the opening in dollars and in cents. Do they agree?
"""

# %% tags=["active-ipynb", "hide-cell"]
# dollars, cents = (
#     price_beside(unit * np.array([4.4, 4.9, 6.3, 7]), [unit * 84])[0]
#     for unit in (1, 100)
# )
# say(
#     f"Yes: {dollars:.2f} dollars and {cents:.0f} cents. They agree because "
#     "the vague prior makes every level equally likely."
# )

# %% [markdown]
r"""
**2.** Twenty people bid near 50. How many of them must bid near 600 instead,
before the model takes them for a second kind of buyer and prices for them?
"""

# %% tags=["active-ipynb", "hide-cell"]
# near = 50 * stats.lognorm(0.2).ppf(np.random.default_rng(0).random(20))
# rows = near * np.where(np.arange(20) < np.arange(9)[:, None], 12, 1)
# offered, taken = estimate(rows)
# dear = offered[np.arange(9), np.argmax(offered * taken, axis=1)] > 200
# say(f"It takes {dear.argmax()} of the twenty. Fewer are taken for outliers.")

# %% tags=["active-ipynb", "remove-input"]
# assert np.isclose(cents, 100 * dollars), "the unit of money does not matter"
# assert 1 < dear.argmax() < 6, "one high bid is doubted, and several are not"
