# %% [markdown]
r"""
# Who pays: the bidders or the later buyers?

The footfall seller earns from two kinds of buyer: those who bid, and those
who come later and meet the posted price. The paper counts only the second.
So does [the shade](../bayes/no_history.ipynb), which marks each auction price
down until the largest of them is about right. But in a quiet week the bidders
are all the buyers that she has. Whom should her prices serve?

You will learn

- that the posted price may use *all* the bids, and stay truthful;
- how far to cut the auction prices, for $n$ bidders and $M$ later buyers;
- what that gains, and what it takes away: the promise of two prices.

This is `mapp price --later M`. Every bid in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# from types import SimpleNamespace
#
# import numpy as np
#
# import mapp
# import mapp.extensions.later
# from mapp.figures import later as figures
# from mapp.figures import numbered
#
# footfall, rng = mapp.MARKETS["beta"], np.random.default_rng(0)
# bayes = mapp.Bayes(1, 10).fit(footfall.history(rng, 200, 200))
# weeks = footfall.draw(rng, rounds=800)
# bids = weeks.sample(rng, bidders=20)
#
#
# def regrets(sale):
#     """Return the mean regret from a bidder, and from a later buyer."""
#     prices = sale.group_prices, sale.posted_price
#     return [weeks.regret(each).mean() for each in prices]
#
#
# def shaded_by(shade):
#     def demand(seen):
#         return mapp.extensions.later.mark_down(bayes.posterior(seen), shade)
#
#     return regrets(mapp.run_auction(bids, SimpleNamespace(demand=demand)))
#
#
# shades = np.linspace(0, 0.45, 7)
# numbered(1, figures.tug(shades, np.array([shaded_by(s) for s in shades])))

# %% [markdown]
r"""
In Figure 1 no shade suits both. With none, each auction price is right on
average, and the larger of the two is too high. With enough to mend that, the
bidders are charged too little.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mapp.bayes import no_history
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.validation.estimators import can, checked

# %% tags=["active-ipynb"]
# from dataclasses import replace
#
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import extensions as study

# %% [markdown]
r"""
## The smallest case

Suppose that one group's bids point to a best price of 5.0, the other's to
5.6, and all the bids together to 5.3. That last is the seller's best guess,
and MAPP never uses it. Let her take a **cut** off both auction prices, and
then post her best guess, unless a bidder was asked more.

| cut | auction prices | posted price |
|---|---|---|
| 0 | 5.0 and 5.6 | 5.6 |
| 0.3 | 4.7 and 5.3 | 5.3 |
| 0.5 | 4.5 and 5.1 | 5.3 |

In the last row the posted price is **a third price**, which no bidder was
asked, and every bidder's own bid has helped to set it. That does no harm.

```{prf:proposition} the posted price may draw on all the bids
:label: later-truthful
:nonumber:
Let each auction price $p_i$ depend on the other groups' bids alone. Let the
posted price $p$ be any function of all the bids that is never below an
auction price. Then no bidder gains by lying, or by waiting.
```

:::{dropdown} Proof
```{prf:proof}
Fix the groups and the other bids, and so $p_i$. If bidder $i$, whose value is
$v_i$, bids $p_i$ or more, she gets $v_i - p_i$. If she bids less, which is how
she waits, she may buy later and get $\max(v_i - p, 0)$. Her bid moves $p$, but
whatever she bids, $p \ge p_i$. So nothing gives her more than
$\max(v_i - p_i, 0)$, which bidding $v_i$ attains.
```
:::

So the seller should post the best of the prices that are allowed, judged by
the estimate $\hat D$ from all the bids, with no shade:

$$
p = \arg\max_{p \,\ge\, \max_i p_i} \; p\,\hat D(p).
$$
"""


# %%
def best_guess(estimator: Any, bids: Array) -> Demand:
    """Return an estimator's demand curves, without any shade of its own."""
    curves: Any = can(estimator, "posterior") and estimator.posterior(bids)
    if not can(curves, "best_price"):
        curves = checked(estimator).demand(bids)
    guess: Demand = curves
    return guess


def post(estimator: Any, bids: Array, least: Array) -> Array:
    """Return the best price from all the bids that is ``least`` or more.

    ``bids`` is ``(auctions, bidders)``, and ``least`` is ``(auctions,)``.
    """
    curves = best_guess(estimator, checked(estimator).clip(bids))
    prices, revenue, lowest = np.broadcast_arrays(
        curves.prices, curves.revenue, least[:, None]
    )
    allowed = (prices >= lowest) & (revenue > 0)
    rows, top = np.arange(len(least)), np.argmax(allowed * revenue, axis=1)
    # Where a smooth curve only falls from `least` on, `least` is the best.
    rises = allowed.any(1) & ~(curves.smooth & (top == allowed.argmax(1)))
    second = np.where(rises, prices[rows, top], least)
    best = curves.best_price()
    return np.where(best >= least, best, second)


# %% [markdown]
r"""
We check `post` twice. An estimator whose best price is the mean bid must give
our table. And on the eCDF, whose revenue may have several peaks, it must agree
with trying every allowed price.
"""


# %% tags=["active-ipynb"]
# class Straight(mapp.Estimator):
#     def demand(self, bids):
#         sold = np.linspace(1, 0, 21)
#         return Demand(2 * bids.mean(1)[:, None] * (1 - sold), sold, True)
#
#
# four = np.tile([5.4, 4.8, 5.8, 5.2], (3, 1))
# asked = mapp.run_auction(four, Straight()).group_prices - [[0], [0.3], [0.5]]
# assert np.allclose(asked, [[5, 5.6], [4.7, 5.3], [4.5, 5.1]])
# assert np.allclose(post(Straight(), four, asked.max(1)), [5.6, 5.3, 5.3])
#
# least = mapp.run_auction(bids, mapp.ECDF()).posted_price
# for row, low, posted in zip(bids, least, post(mapp.ECDF(), bids, least)):
#     assert posted == max(row[row >= low], key=lambda p: p * np.sum(row >= p))

# %% [markdown]
r"""
## How deep a cut?

Near its peak revenue is a parabola, so [regret goes with the squared
error](../bound.ipynb) of a price. Measure errors in units of one auction
price's standard error, and take them to be normal. Let $e$ be the error of the
best guess. With two groups the auction prices lie on either side of it, with
the errors $e \pm Z$, where $Z \ge 0$ is half of the gap between them. The mean
and the difference of two independent normals of equal variance are
independent, and so are $e$ and $Z$.

After a cut of $d$, the auction prices have the errors $e \pm Z - d$, and the
posted price, the larger of the best guess and the higher of those, has
$e + (Z - d)^+$, where $x^+ = \max(x, 0)$.

Square these and take means. The cross terms vanish, since $e$ has mean 0 and a
bidder is as likely to meet $+Z$ as $-Z$. So a bidder costs
$E[e^2] + E[Z^2] + d^2$, and a later buyer $E[e^2] + E[((Z - d)^+)^2]$. Without
the terms that $d$ cannot change, the loss from $n$ bidders and $M$ later
buyers is

$$
L(d) = n\,d^2 + M\,E\big[\big((Z - d)^+\big)^2\big].
$$

It is convex, and its slope is zero where

$$
d = \frac{M}{n}\,E\big[(Z - d)^+\big].
$$

With no later buyers there is no cut. With very many, it is so deep that the
best guess is nearly always allowed. The same holds for $k$ groups, with $Z$
for how far the largest auction price exceeds the best guess. The cut depends
on the number of bids and never on their amounts.
"""


# %%
@cache
def overshoots(groups: int) -> Array:
    """Draw how far the top auction price passes the price from all bids.

    The unit is the standard error of one auction price.
    """
    luck = np.random.default_rng(0).standard_normal((groups, 20_000))
    return np.asarray((luck.mean(0) - luck.min(0)) / np.sqrt(groups - 1))


@cache
def best_cut(later_per_bidder: float, groups: int) -> float:
    """Solve d = (M / n) E[(Z - d)⁺] for the cut d, in standard errors."""
    z, cut = overshoots(groups), 0.0
    for _ in range(20):  # Newton's method
        excess = later_per_bidder * np.maximum(z - cut, 0).mean() - cut
        cut += excess / (1 + later_per_bidder * np.mean(z > cut))
    return cut


# %% [markdown]
r"""
Figure 2 checks the algebra by brute force. It draws the groups' errors, tries
every cut, and adds up the squared errors of the prices charged.
"""


# %% tags=["active-ipynb"]
# def squared_errors(cuts, ratio, groups=2):
#     own = np.random.default_rng(1).normal(size=(groups, 20_000))
#     own *= np.sqrt(groups - 1)  # so that one price's standard error is 1
#     others = (own.sum(axis=0) - own) / (groups - 1)
#     return np.array(
#         [
#             np.mean((others - cut) ** 2)
#             + ratio
#             * np.mean(np.maximum(others.max(0) - cut, own.mean(0)) ** 2)
#             for cut in cuts
#         ]
#     ) / (1 + ratio)
#
#
# cuts, ratios = np.linspace(0, 2, 81), (0, 1, 5, 30)
# losses = {ratio: squared_errors(cuts, ratio) for ratio in ratios}
# solved = {ratio: best_cut(ratio, 2) for ratio in ratios}
# assert all(abs(cuts[losses[r].argmin()] - solved[r]) < 0.05 for r in ratios)
# assert abs(cuts[squared_errors(cuts, 5, 4).argmin()] - best_cut(5, 4)) < 0.05
# numbered(2, figures.cuts(cuts, losses, solved))

# %% [markdown]
r"""
## From a cut to a shade

Taking an amount off a price would push it off a pile of bids, for no more
sales. So we cut by a shade $s$, which multiplies demand by $p^{-s}$ and moves
a smooth peak in proportion to $s$.

We know one point on that scale. The usual shade, [the rehearsed
one](../bayes/posterior.ipynb), makes the largest auction price right on
average, so it amounts to a cut of about $E[Z]$. Call it $s_0$. A cut of $d$
then needs
$d / E[Z]$ times as much, and we take

$$
s = 1 - (1 - s_0)^{d / E[Z]}.
$$

That is nearly $s_0\,d / E[Z]$ when it is small, and never reaches 1, at which
the lowest price would always win. An estimator with no shade of its own
borrows [the one for no history](../bayes/no_history.ipynb).
"""


# %%
def moves(curves: Demand) -> bool:
    """Say whether the bids matter, or every auction shares one curve."""
    return max(np.ndim(curves.prices), np.ndim(curves.sold)) > 1


def mark_down(curves: Demand, shade: float | Array) -> Demand:
    """Multiply demand by price^-shade, which moves its peak down."""
    start = np.max(curves.prices, axis=-1, keepdims=True) * 1e-9 + 1e-300
    factor = np.maximum(curves.prices / start, 1) ** -shade
    return Demand(curves.prices, curves.sold * factor, curves.smooth)


# %%
MOST_GROUPS = 32  # More would change the cut by next to nothing.
MOST_BUYERS = 10**12  # And so would more later buyers.


@dataclass(frozen=True, eq=False)
class Shaded:
    """Shades a fitted estimator to suit bidders and later buyers together."""

    estimator: Any
    later: int
    groups: int = 2

    def clip(self, bids: Array) -> Array:
        return np.asarray(checked(self.estimator).clip(bids))

    def posterior(self, bids: Array) -> Demand:
        return best_guess(self.estimator, bids)

    def shade_at(self, bids: Array) -> float | Array:
        """Return the shade for a price that sees these bids."""
        seen = bids.shape[1]
        if not (seen and moves(self.posterior(bids[:1]))):
            return 0.0
        bidders = seen * self.groups / (self.groups - 1)
        groups = min(self.groups, seen + 1, MOST_GROUPS)
        cut = best_cut(min(self.later, MOST_BUYERS) / bidders, groups)
        if can(self.estimator, "shade_for"):
            usual = self.estimator.shade_for(seen)
            times = cut / overshoots(groups).mean()
        else:
            usual, times = no_history.shade(bids), cut / overshoots(2).mean()
        shade: float | Array = 1 - (1 - usual) ** times
        return shade

    def demand(self, bids: Array) -> Demand:
        return mark_down(self.posterior(bids), self.shade_at(bids))


# %% [markdown]
r"""
We have assumed normal errors on a parabola, and a shade in proportion to the
cut. Neither is exact, so Figure 3 tries the result on the opening's auctions.
Telling the seller the true $M$ should do about as well as any other number
that we could tell her, and better than not telling her.
"""


# %% tags=["active-ipynb"]
# def sell(bids, later):
#     seller = Shaded(bayes, later)
#     sale = mapp.run_auction(bids, seller)
#     return replace(sale, posted=post(seller, bids, sale.posted_price))
#
#
# sales = {later: sell(bids, later) for later in (0, 20, 100, 500, 10_000)}
# told = {later: regrets(sale) for later, sale in sales.items()}
# usual = regrets(mapp.run_auction(bids, bayes))
# for later in told:
#     total = {said: np.dot(told[said], [20, later]) for said in told}
#     assert total[later] < 1.03 * min(total.values())
#     assert total[later] < np.dot(usual, [20, later])
# numbered(3, figures.frontier(told, usual))

# %% tags=["active-ipynb", "remove-input"]
# third = {
#     later: np.mean(sale.posted_price > sale.group_prices.max(axis=1))
#     for later, sale in sales.items()
# }
# assert third[0] < third[100] < third[10_000]
# say(
#     f"The posted price is above both auction prices in {third[0]:.0%} of "
#     f"these sales with no later buyers, in {third[100]:.0%} with 100, and "
#     f"in {third[10_000]:.0%} with 10,000. A seller who has promised at most "
#     "two prices should leave `--later` out."
# )

# %% [markdown]
r"""
## How close to the floor?

The table gives `mapp.price`'s regret as a multiple of [the
floor](../bayes/posterior.ipynb), with its standard error. A row says how many
later buyers she was told to expect, and has two groups unless it says five.
Each entry is a geometric mean over the paper's four markets at 10, 50 and 200
bidders, with 200x200 histories.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored = study.load()["later"]
# assert stored["a million"]["posted"][0] <= 1.12
# assert stored["none"]["auction"][0] <= 1.70
# rows = [
#     (
#         name,
#         *("{:.2f} ± {:.2f}".format(*row[p]) for p in ("auction", "posted")),
#     )
#     for name, row in stored.items()
# ]
# header = ["later buyers", "at the auction prices", "at the posted price"]
# stored_run(table(header, rows), study.COMMAND)

# %% [markdown]
r"""
With very many later buyers, the posted price is all but the best guess, so
two groups cost next to nothing. What is left is the error in the learnt
prior. The deep cut shows at the auction prices, where her regret is several
times the floor. That is cheap only because the bidders are few: **do not
overstate $M$**.

With no later buyers there is no cut, but an auction price still sees only
$(k-1)/k$ of the bids. Where the prior is weak, that leaves $k/(k-1)$ times the
floor, which is twice with two groups. The table shows less, because the prior
helps both groups alike. No cut can mend this loss, but more groups shrink it.

## Exercises

**1.** Always post the best guess, even when it is below an auction price. Who
can gain?
"""

# %% tags=["active-ipynb", "hide-cell"]
# uncut = sales[0]
# guess = best_guess(bayes, bids).best_price()[:, None]
# saved = (uncut.auction_prices - guess) * uncut.buys
# assert saved.max() > 0
#
# # Losing on purpose changes the guess, so try it.
# week, bidder = np.unravel_index(saved.argmax(), saved.shape)
# lying = bids[[week]].copy()
# lying[0, bidder] = uncut.auction_prices[week, bidder] - 0.01
# after = best_guess(bayes, lying).best_price()[0]
# assert after < uncut.auction_prices[week, bidder]
# say(
#     f"Bidder {bidder} of week {week} would pay "
#     f"{uncut.auction_prices[week, bidder]:.2f} in the auction. She bids "
#     f"just under that, loses, and buys later for {after:.2f}."
# )

# %% [markdown]
r"""
**2.** At what ratio $M/n$ is the usual shade the right one?
"""

# %% tags=["active-ipynb", "hide-cell"]
# z = overshoots(2)
# ratio = z.mean() / np.maximum(z - z.mean(), 0).mean()
# assert np.isclose(z.mean(), 1 / np.sqrt(np.pi), atol=0.01)
# assert np.isclose(best_cut(ratio, 2), z.mean())
# say(f"Put d = E[Z] = 1/√π in the equation: M/n = {ratio:.1f}.")
