# %% [markdown]
r"""
# When the history misleads

[A learnt prior](prior.ipynb) says that the next dataset will be like the
earlier ones. The footfall seller can think of three ways for that to go
wrong. An old bid was mistyped. Her datasets sell for very different sums. Or
this week's is like nothing that she has sold. How should she notice each, and
what should she do?

Figure 1 shows the three troubles, and you will learn one rule for each:

- leave a **slip** out of the history;
- where datasets differ in **worth**, learn their shape and not their size;
- where a dataset is **novel**, set the prior aside.

Each rule uses only the history and the bids that a price may see, so
[the proof of truthfulness](../mechanism.ipynb) holds word for word. All the
bids here are invented or simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import numbered
# from mapp.figures import scale as figures
#
# footfall = mapp.MARKETS["beta"]
# rng = np.random.default_rng(0)
# history = footfall.history(rng, 60, 20)
# mistyped = history.copy()
# mistyped[2, 0] *= 100
# varied = history * 10 ** rng.uniform(0, 3, (60, 1))
# numbered(1, figures.three_ways(history, mistyped, varied))

# %% tags=["hide-input"]
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.random import Generator

from mapp.bayes.no_history import LEAP, STEP, WILD, log_spread, tame
from mapp.mechanism import Demand, Pooled
from mapp.numerics.arrays import Array, History, Indices, Mask
from mapp.numerics.grid import positive_quantile
from mapp.validation.arguments import LARGEST_AMOUNT, flatten

# %% tags=["active-ipynb", "hide-input"]
# from scipy import stats
#
# from mapp.figures import say, stored_run, table
# from mapp.figures.no_history import ideas
# from mapp.bayes.posterior import Prior
# from mapp.evidence.studies import bayes as beyond
# from mapp.bayes.prior import DRAWS, learn_prior, pooled_base

# %% [markdown]
r"""
## A slip in the history

One old round had the bids 41, 55 and 70, and another had 48, 62 and 6,600. The
pool then says that one buyer in six pays 6,600, which beats any price near 50.
One slip has spoilt every later week.

[The rule for one round](no_history.ipynb) had only a few bids to go by. Here
every round can speak. A past bid is a **slip** if

1. it is *alone*: over three times the next bid of its own round, or one of a
   pair that is so far above two or more others;
2. it is among the top two bids of the whole history, or the top 1 in 200; and
3. the gap between it and all the rest is wide, compared with their spread.

So a long tail that shows in several rounds is believed. Where rounds differ
more than their bidders do, a slip in a cheap round may be smaller than an
honest bid in a dear one. So the test is then made again, with each bid divided
by its round's median.
"""


# %% tags=["hide-input"]
def within_rounds(bids: Array, rounds: Indices) -> tuple[Mask, Array]:
    """Say which bids stand alone atop their round, and give bid / median."""
    order = np.argsort(bids)
    ranked = bids[order[np.argsort(rounds[order], kind="stable")]]
    sizes, paying = np.bincount(rounds), np.bincount(rounds, bids > 0)
    last = sizes.cumsum() - 1
    second = np.where(sizes > 1, ranked[last - 1], 0)
    third = np.where(sizes > 3, ranked.take(last - 2, mode="clip"), 0)
    pair = (third > 0) & (second > WILD * STEP * third)
    median = ranked[last - paying.astype(int) // 2][rounds]
    relative = bids / np.maximum(median, 1e-100 * bids).clip(1e-300)
    rest = np.where(pair, third, second)[rounds]
    return bids > WILD * STEP * rest, relative


# %%
MOST_SLIPS, BIDS_A_SLIP = 2, 200  # more than so many would be a real tail
DEVIATIONS = 3.5  # of the upper half's logs: the widest gap that is believed


def above_the_rest(amounts: Array, alone: Mask) -> Mask:
    """Mark the few top amounts, if each is alone and a gap sets them apart."""
    order = np.argsort(amounts, kind="stable")
    ranked, most = amounts[order], max(MOST_SLIPS, len(order) // BIDS_A_SLIP)
    run = int(np.cumprod(alone[order][:0:-1][:most]).sum())
    rest = ranked[: len(order) - run]
    _, spread = log_spread(rest[None, len(rest) - 1 - np.sum(rest > 0) // 2 :])
    gap = np.exp(np.clip(DEVIATIONS * spread, *np.log([WILD * STEP, LEAP])))
    for cut in range(len(order) - run, len(order)):
        if ranked[cut] > gap * ranked[cut - 1] > 0:
            return np.asarray(amounts >= ranked[cut])
    return np.zeros(len(amounts), dtype=bool)


def slips(bids: Array, rounds: Indices) -> Mask:
    """Mark a history's wild bids; ``rounds`` numbers each bid's round."""
    alone, relative = within_rounds(bids, rounds)
    _, (overall, within) = log_spread(np.array([bids, relative]) * ~alone)
    wild = above_the_rest(bids, alone)
    if overall > np.sqrt(2) * within:  # rounds differ more than bidders do
        wild |= above_the_rest(relative, alone)
    return wild


# %% tags=["active-ipynb"]
# six = np.array([41.0, 55, 70, 48, 62, 6600])
# assert six[slips(*flatten(six.reshape(2, 3)))].tolist() == [6600]
# assert np.flatnonzero(slips(*flatten(mistyped))).tolist() == [2 * 20]
# assert not slips(*flatten(history)).any()
# assert not slips(*flatten(varied)).any()

# %% [markdown]
r"""
`mapp price` names each slip in a warning, and each wild bid of this week's
too. The two functions that find them for it are folded.
"""


# %% tags=["hide-input"]
MOST_WARNED = 3  # of one auction's bids; more would be a kind of buyer


def wild_in_history(history: History) -> list[Mask]:
    """Say which bids of each past round ``Bayes`` leaves out as slips."""
    past = [np.asarray(bids, dtype=float) for bids in history]
    sizes = np.array([len(bids) for bids in past], dtype=int)
    wild = slips(*flatten(past)) if sizes.any() else np.zeros(0, dtype=bool)
    return np.split(wild, sizes.cumsum())[:-1]


def wild_bids(bids: Array, history: History = ()) -> Mask:
    """Say which of ``(auctions, bidders)`` bids to warn a seller of.

    A history vouches for a bid if it holds as large a bid, and as large a
    multiple of a round's median. This sees every bid, so it sets no price.
    """
    ranked, size = np.sort(bids), bids.shape[1]
    least = np.full((len(bids), 1), np.inf)  # of the wild bids
    # A few slips hide each other, so each is tried without those above it.
    for above in range(np.clip(size // 3, 1, MOST_WARNED)):
        rest = ranked[:, : size - above]
        untied = np.diff(ranked[:, size - above - 1 :]).all(axis=1)
        found = tame(rest)[1] & untied  # Equal bids are a pile, and no slip.
        least = np.where(found[:, None], rest[:, -1:], least)
    wild = bids >= least
    if wild.any() and any(map(np.size, past := list(history))):
        known, rounds = flatten(past)
        sound = ~slips(known, rounds)
        multiple = within_rounds(known, rounds)[1][sound].max(initial=0)
        most = known[sound].max(initial=0)
        median = positive_quantile(ranked, 0.5)
        wild &= (bids > STEP * most) | (bids / (STEP * multiple + 1) > median)
    return np.asarray(wild)


# %% [markdown]
r"""
## Datasets that differ in worth

One round's bids were 8, 10 and 12.5, and another's were 800, 1,000 and 1,250.
They say nothing of the next dataset's price. But divide each round by its
typical bid, and both become 0.8, 1 and 1.25. The history knows the *shape*
very well.

A round's **worth** is that typical bid: a geometric mean, made robust. We
average the log bids by Huber's rule, in which a bid that is further from the
centre than a set *reach* pulls only as hard as one at the reach. So a stray
bid moves the worth little.
"""


# %%
def log_worth(bids: Array, rounds: Indices, reach: float) -> Array:
    """Return Huber's centre of each round's log bids, or NaN if all are 0."""
    size, positive = rounds.max(initial=0) + 1, bids > 0
    logs, rounds = np.log(bids[positive]), rounds[positive]
    pull = np.ones_like(logs)
    for _ in range(7):  # a weighted mean, whose weights settle quickly
        total = np.bincount(rounds, pull, size)
        sums = np.bincount(rounds, pull * logs, size)
        centre: Array = sums / np.where(total, total, np.nan)
        pull = reach / np.maximum(abs(logs - centre[rounds]), reach)
    return centre


# %% tags=["active-ipynb"]
# pair = np.array([[8, 10, 12.5], [800, 1000, 1250]])
# assert np.allclose(np.exp(log_worth(*flatten(pair), reach=1)), [10, 1000])
# # Nine logs at 0 balance a far one, which pulls as if it were at the reach.
# stray = np.array([[1.0] * 9 + [1e6]])
# assert np.allclose(log_worth(*flatten(stray), reach=0.5), 0.5 / 9, atol=1e-3)

# %% [markdown]
r"""
Dividing has a cost: a history that knew the right price forgets it. So we
compare two standard deviations: that of the log worths between rounds, less
its sampling noise, and that of the log bids within a round. The rule is to
divide only if the first is at least 1.5 times the second. Then

1. `set_aside` divides each past round by its worth, and the prior is learnt
   from what is left;
2. `rescale` divides the bids that a price sees by *their* worth, and turns
   the prior's prices back into money;
3. since a few bids give that worth only roughly, `blur` first shifts each
   draw up or down at random, and Bayes's rule weighs the shifts too.
"""

# %%
RATIO = 1.5  # of the deviations between and within rounds; tilts manage less
REACH = 2  # deviations, beyond which a bid pulls no harder on the worth
BLUR = 3  # deviations by which the worth may be mistaken, if from one bid
TIED = 0.6  # if this share of past bids repeat an amount, people round


@dataclass(frozen=True, eq=False)
class Worth:
    """What a history says about the sizes of bids."""

    within: float  # the deviation of one round's log bids
    usual: float  # the worth to assume where no bid is above zero
    round_numbers: Array  # the amounts that people bid, if they are few

    @classmethod
    def varying_in(cls, bids: Array, rounds: Indices) -> Self | None:
        """Describe a history whose rounds differ greatly in worth."""
        centres = log_worth(bids, rounds, reach=1.0)
        n = np.bincount(rounds, bids > 0)
        used = (bids > 0) & (n[rounds] > 1)
        if np.sum(n > 1) < 2:
            return None
        gaps = np.log(bids[used]) - centres[rounds[used]]
        gaps *= np.sqrt(n / np.maximum(n - 1, 1))[rounds[used]]
        # Four fifths of a normal lie within 1.28 deviations of its mean.
        within = max(float(np.quantile(abs(gaps), 0.8)) / 1.28, 1e-3)
        noise = np.mean(within**2 / n[n > 1])
        if np.var(centres[n > 1], ddof=1) - noise < (RATIO * within) ** 2:
            return None
        amounts, times = np.unique(bids, return_counts=True)
        mostly_tied = times[times > 1].sum() > TIED * len(bids)
        usual = Pooled().fit([bids]).curve.best_price()[0]
        return cls(within, usual, amounts[(times > 1) & mostly_tied])

    def set_aside(
        self, bids: Array, rounds: Indices, _: object = None
    ) -> tuple[Array, Indices]:
        """Divide a history by each round's worth, dropping lone bids."""
        sizes = np.bincount(rounds, bids > 0)
        worths = log_worth(bids, rounds, REACH * self.within)
        bids, rounds = bids[sizes[rounds] > 1], rounds[sizes[rounds] > 1]
        centres, n = worths[rounds], sizes[rounds]
        # Bids lie closer to their own centre than to the true one.
        with np.errstate(divide="ignore"):
            gaps = (np.log(bids) - centres) * np.sqrt(n / (n - 1))
        relative = np.exp(np.minimum(gaps, 50))
        return relative, np.unique(rounds, return_inverse=True)[1]

    def blur(
        self, prices: Array, shares: Array, weights: Array, rng: Generator
    ) -> tuple[Array, Array, Array]:
        """Shift the draws, since a few bids give the worth only roughly."""
        # Most shifts are small, to suit many bids. The weights undo that.
        u = rng.permutation(np.linspace(-4, 4, len(weights)))
        shifts = np.exp(BLUR * min(self.within, 3) * np.sinh(u) / np.sinh(4))
        below = shares.cumsum(axis=1) - shares
        # New cells, evenly spaced in the log, replace the pool's.
        least, most = np.interp([0.01, 0.999], weights @ below, prices)
        least = max(least, most * np.exp(-8 * self.within))
        wide = shifts.max() ** 0.7  # the new cells hold nearly every draw
        new = np.append(0, np.geomspace(least / wide, most * wide, 200))
        moved = [
            np.interp(new / shift, prices, cdf)
            for shift, cdf in zip(shifts, below, strict=True)
        ]
        weights = weights * np.cosh(u)
        return new, np.diff(moved, append=1).clip(0), weights / weights.sum()

    def rescale(self, bids: Array, prices: Array) -> tuple[Array, Array]:
        """Return bids over each row's worth, and the prices in money."""
        rows = np.arange(len(bids)).repeat(bids.shape[1])
        logs = log_worth(bids.ravel(), rows, REACH * self.within)
        worth = np.where(np.isnan(logs), self.usual, np.exp(logs))
        worth = np.broadcast_to(worth, len(bids))[:, None]
        with np.errstate(over="ignore"):  # the last cell has no end
            relative = bids / worth
            money = np.minimum(prices * worth, LARGEST_AMOUNT)
        if (known := self.round_numbers).size:  # move to one that is near
            between = known[1:] / 2 + known[:-1] / 2
            nearest = known[np.searchsorted(between, money)]
            money = np.where(abs(nearest - money) <= money / 3, nearest, money)
        return relative, money


# %% [markdown]
r"""
The rule must leave the footfall weeks alone. But multiply each week by its own
factor, of up to a thousand, and the rule must divide them. Figure 2 shows the
result.
"""

# %% tags=["active-ipynb"]
# assert Worth.varying_in(*flatten(history)) is None
# worth = Worth.varying_in(*flatten(varied))
# relative, rounds = worth.set_aside(*flatten(varied))
# assert np.allclose(relative, worth.set_aside(*flatten(history))[0])
# assert abs(np.log(relative).mean()) < 0.02
# numbered(2, figures.divided(varied, relative.reshape(varied.shape)))

# %% [markdown]
r"""
Now price five bids from that history. Bids a million times as large, far
beyond any that she has seen, must get a price a million times as large.
"""

# %% tags=["active-ipynb"]
# def draws_from(bids, rounds):
#     base = pooled_base(bids, None, None)
#     rng = np.random.default_rng(0)
#     return base.prices, *learn_prior(base, bids, rounds, rng)
#
#
# draws = draws_from(relative, rounds)
# shapes = Prior(*worth.blur(*draws, np.random.default_rng(1)))
#
#
# def price_of(bids):
#     divided, money = worth.rescale(bids, shapes.prices)
#     sold = shapes.expected_sold(shapes.count(divided))
#     return Demand(money, sold).best_price()[0]
#
#
# five = np.array([[4.4, 6.3, 7.0, 4.9, 8.4]])
# assert 4 < price_of(five) < 6
# assert np.isclose(price_of(1e6 * five), 1e6 * price_of(five))
# say(f"The prices are {price_of(five):.2f} and {price_of(1e6 * five):,.0f}.")

# %% [markdown]
r"""
## A novel dataset

Bayes's rule can only choose among its draws. If none is near the truth, it
picks the least bad one and grows ever surer of it. So we check the posterior
against the very bids that made it.

Say that the posterior expects half of the buyers to pay 6, and that all of ten
bids reach 6. That has the chance $2^{-10}$, whose logarithm is $-6.9$. In
general, if a share $a$ of $n$ bids reach a price where it expects the share
$d$, the chance of so large a mismatch is at most $e^{-S}$, where

$$
S = n \Big[a \log\frac{a}{d} + (1 - a) \log\frac{1 - a}{1 - d}\Big].
$$

The **surprise** is the largest $S$ at any price, which is known as the
Berk–Jones statistic. The dataset is **novel** if the surprise passes a bar.
After a long history the bar is nearly 8, and $e^{-8}$ is about 1 in 3,000.

A doubtful prior should be easier to overrule, so the bar is 8 times her
*trust*, a number between 0 and 1. Trust is low if the history holds few more
bids than this auction does, or if only [the wide draws](prior.ipynb) fit. A
novel dataset is priced as if there were [no history](no_history.ipynb).
"""

# %%
SURPRISE = 8.0  # e⁻⁸ is 1 in 3,000, so bids that fit seldom reach it
RAREST = 0.01  # no share counts as smaller, so one freak bid is no surprise
HALF_SHOWN = 10  # in a past round of so many bids, each counts for half
OUTWEIGH = 3  # past bids that it takes to outweigh one of today's
DISTRUST = 0.9  # the trust that is lost when only the wide draws fit


def surprise(counts: Array, expected: Array) -> Array:
    """Return the worst mismatch of the bids with a demand curve.

    ``expected`` is the demand at the start of each bin of ``counts``.
    """
    n = counts.sum(axis=1, keepdims=True)
    seen = counts[:, ::-1].cumsum(axis=1)[:, ::-1] / np.maximum(n, 1)
    a, b = seen.clip(1e-6, 1 - 1e-6), expected.clip(RAREST, 1 - RAREST)
    divergence = a * np.log(a / b) + (1 - a) * np.log((1 - a) / (1 - b))
    differ = a.clip(RAREST, 1 - RAREST) != b
    return np.asarray(n[:, 0] * np.max(divergence * differ, axis=1))


def is_novel(
    counts: Array, expected: Array, wide: Array, sizes: Array
) -> Mask:
    """Say which auctions' bids the prior cannot explain.

    ``wide`` is the posterior weight of the wide draws, and ``sizes`` holds
    the number of bids in each past round.
    """
    past = sizes @ (sizes / (sizes + HALF_SHOWN))
    trust = past / (past + OUTWEIGH * counts.sum(axis=1))
    trust *= 1 - DISTRUST * wide
    return np.asarray(surprise(counts, expected) > SURPRISE * trust)


# %% tags=["hide-input"]
def overrule(curves: Demand, rows: Mask, others: Demand) -> Demand:
    """Replace some rows of a batch of curves, which may differ in length."""
    points = max(curves.sold.shape[1], others.sold.shape[1])

    def widened(table: Array) -> Array:
        spare = points - table.shape[1]
        return np.hstack([table, table[:, -1:].repeat(spare, axis=1)])

    prices = widened(np.broadcast_to(curves.prices, curves.sold.shape))
    sold = widened(curves.sold)
    prices[rows], sold[rows] = widened(others.prices), widened(others.sold)
    return Demand(prices, sold)


def wilson(share: Array, n: int, level: float) -> Array:
    """Return Wilson's interval for a share of n bids, ``(2, auctions)``."""
    z = NormalDist().inv_cdf((1 + level) / 2)
    half = z * np.sqrt(n * share * (1 - share) + z * z / 4)
    ends: Array = n * share + z * z / 2 + np.array([-half, half])
    return ends / (n + z * z)


# %% [markdown]
r"""
The code must give the ten bids above a surprise of 6.9. Then Figure 3 sets
ordinary weeks beside weeks in which every value has doubled.
"""

# %% tags=["active-ipynb"]
# ten = surprise(np.array([[0.0, 10]]), np.array([[1, 0.5]]))
# assert np.allclose(ten, -stats.binom.logpmf(10, 10, 0.5), atol=0.01)
#
# prior = Prior(*draws_from(*flatten(history)))
#
#
# def judge(bids):
#     """Return each auction's surprise, and whether it is novel."""
#     counts = prior.count(bids)
#     expected = prior.expected_sold(counts)[:, prior.bins]
#     weights = prior.update(counts)
#     wide = weights[:, DRAWS:].sum(axis=1) / weights.sum(axis=1)
#     novel = is_novel(counts, expected, wide, np.full(60, 20))
#     return surprise(counts, expected), novel
#
#
# usual = footfall.history(np.random.default_rng(2), 1000, 10)
# (low, alarms), (high, caught) = judge(usual), judge(2 * usual)
# assert alarms.mean() < 0.02 and caught.mean() > 0.8
# numbered(3, figures.surprises(low, high, SURPRISE))

# %% tags=["active-ipynb", "remove-input"]
# say(
#     f"It calls {alarms.mean():.1%} of the ordinary weeks novel, and "
#     f"{caught.mean():.0%} of the doubled ones."
# )

# %% [markdown]
r"""
## What the rules earn

Each row switches one of the last two rules off, in a simulated market that
needs it. The entries are shares of the best revenue, earned at the posted
price.
"""

# %% tags=["active-ipynb", "remove-input"]
# rules = beyond.load()["ideas"][4:]
# assert all(on > off for *_, on, off in rules)
# stored_run(ideas(rules), beyond.COMMAND)

# %% [markdown]
r"""
## Where they stop holding

One or two bids can rarely overrule a history, as the first exercise shows.
`mapp price` therefore also warns when a dataset's bids lie far from all the
earlier ones, which most often means that they are in another unit, such as
cents. A warning sets no price, so it may look at every bid.

If datasets differ moderately in worth, while their bidders differ greatly, the
history is not divided, and the tilts must do what they can. If something known
in advance predicts the worth, such as a dataset's size, she can give it as
[a feature](../extensions/features.ipynb).

## Exercises

**1.** A competitor appears, and this week's values fall to a third. How many
bids must a price see before the dataset counts as novel?
"""

# %% tags=["active-ipynb", "hide-cell"]
# slump = footfall.history(np.random.default_rng(3), 300, 20) / 3
# noticed = {n: judge(slump[:, :n])[1].mean() for n in (1, 2, 5, 10, 20)}
# assert noticed[1] < 0.5 < noticed[10]
# table(["bids", "novel"], [(n, f"{x:.0%}") for n, x in noticed.items()])

# %% [markdown]
r"""
**2.** Go back to the round with the bid of 6,600, and let another bidder in it
offer 5,900. Is either bid a slip? What if a third offers 7,000?
"""

# %% tags=["active-ipynb", "hide-cell"]
# pair, three = [48, 62, 5900, 6600], [48, 62, 5900, 6600, 7000]
# assert slips(*flatten([[41, 55, 70], pair])).sum() == 2
# assert not slips(*flatten([[41, 55, 70], three])).any()
# say("Both are. But three vouch for each other, as a kind of buyer.")
