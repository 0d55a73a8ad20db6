# %% [markdown]
r"""
# When delivery costs money

The paper takes a copy of a dataset to be free. The footfall seller finds that
it is not: each buyer needs an account, a licence and some support, and a new
buyer needs far more than a regular. What should she charge? And should her
regulars, who are the ones who bid, pay less?

You will learn

- how a cost changes the price, with any estimator;
- when a **discount for bidding** is worth giving, and how large;
- why that discount is truthful, and a surcharge is not.

The first is `mapp price --cost C`. Every bid in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
# from scipy import stats
#
# from mapp.figures import delivery as figures
# from mapp.figures import numbered
#
# numbered(1, figures.peaks(stats.beta(4, 3, loc=1, scale=9).sf, cost=4))

# %% [markdown]
r"""
In Figure 1 the price that earns most revenue is above the cost, and is still
much too low. It is not enough to refuse sales at a loss.
"""

# %% tags=["hide-input"]
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapp.extensions.later import Shaded, best_guess, post
from mapp.mechanism import Demand, Outcome, run_auction
from mapp.numerics.arrays import Array
from mapp.validation.estimators import can, checked

# %% tags=["active-ipynb"]
# import mapp
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import extensions as study

# %% [markdown]
r"""
## The smallest case

Three buyers value a dataset at 5, 6 and 9. Asking those prices brings in 15,
12 and 9, so with free copies she asks 5. If each copy costs 4, the profits are
$3 \times 1$, $2 \times 2$ and $1 \times 5$, so she asks 9. In general, with a
cost $c$,

$$
\hat p = \arg\max_{p \,\ge\, c} \; (p - c)\,\hat D(p).
$$

The estimate of demand is as before, so one wrapper serves every estimator. If
no price makes a profit, she asks the cost, and loses nothing.

This is the problem of a seller with free copies, whose buyers' values are all
lower by $c$, and whose price is the **margin** $p - c$. So [a
shade](../bayes/no_history.ipynb) $s$ should mark down by the margin, and she
maximises
$(p - c)^{1-s}\,\hat D(p)$. An estimator's curve comes with $p^{-s}$ already in
it, which `Net` takes out again.
"""


# %%
@dataclass(frozen=True, eq=False)
class Net(Demand):
    """Demand curves whose revenue is counted net of a cost for each sale."""

    cost: float = 0.0
    shade: float | Array = 0.0  #: Already in ``sold``, as price^-shade.

    @property
    def revenue(self) -> Array:
        margin = np.maximum(self.prices - self.cost, 0)
        kept = margin ** (1 - self.shade) * self.prices**self.shade
        return np.atleast_2d(kept * self.sold)

    def best_price(self) -> Array:
        return np.maximum(super().best_price(), self.cost)


@dataclass(frozen=True, eq=False)
class Costed:
    """Makes a fitted estimator price for profit instead of revenue."""

    estimator: Any
    cost: float

    def clip(self, bids: Array) -> Array:
        return np.asarray(checked(self.estimator).clip(bids))

    def posterior(self, bids: Array) -> Demand:
        curves = best_guess(self.estimator, bids)
        return Net(curves.prices, curves.sold, curves.smooth, self.cost)

    def demand(self, bids: Array) -> Demand:
        curves, shade = checked(self.estimator).demand(bids), 0.0
        if can(self.estimator, "shade_at"):
            shade = self.estimator.shade_at(bids)
        elif can(self.estimator, "shade_for"):
            shade = self.estimator.shade_for(bids.shape[1])
        return Net(curves.prices, curves.sold, curves.smooth, self.cost, shade)


# %% [markdown]
r"""
The cost is one of the seller's settings, and no bid moves it, so [the proof
of truthfulness](../mechanism.ipynb) stands. `quoting` adapts an estimator both
to a cost and to [the last chapter's](later.ipynb) later buyers, as `mapp
price` does, and `run_sale` holds the auction with it. The branch for a lattice
keeps a [`Snapped`](../bayes/default.ipynb) estimator's rounding as the last
step.
"""


# %%
def quoting(
    estimator: Any,
    groups: int = 2,
    later: int | None = None,
    cost: float | None = None,
) -> Any:
    """Adapt a fitted estimator to the later buyers and the cost, if any."""
    if later is None and not cost:
        return estimator
    if can(estimator, "snap"):  # A lattice must have the last word.
        inner = quoting(estimator.estimator, groups, later, cost)
        estimator = copy(estimator)
        vars(estimator).update(estimator=inner, posterior=inner.posterior)
    elif later is not None:
        estimator = Shaded(estimator, later, groups)
    return Costed(estimator, cost) if cost else estimator


def run_sale(
    bids: ArrayLike,
    estimator: Any,
    groups: int = 2,
    later: int | None = None,
    cost: float | None = None,
) -> Outcome:
    """Run MAPP for a seller who expects ``later`` buyers and has a cost."""
    quoter = quoting(estimator, groups, later, cost)
    outcome = run_auction(bids, quoter, groups)
    if later is None:
        return outcome
    posted = post(quoter, outcome.bids, outcome.posted_price)
    return replace(outcome, posted=posted)


# %% [markdown]
r"""
It must give the prices that we found by hand. And where values are uniform
from 0 to $H$, profit is $(p - c)(1 - p/H)$, whose peak is at $(H + c)/2$:
**half of the cost is passed on**.
"""

# %% tags=["active-ipynb"]
# three = np.array([[5.0, 6, 9]])
# for cost, by_hand in (0, 5), (4, 9), (12, 12):
#     assert Costed(mapp.ECDF(), cost).demand(three).best_price() == by_hand
#
# uniform = np.random.default_rng(0).uniform(0, 10, (20, 4000))
# for cost in 0, 2, 6:
#     sale = run_sale(uniform, mapp.KDE(0, 10), later=4000, cost=cost)
#     assert abs(sale.posted_price.mean() - (10 + cost) / 2) < 0.15

# %% [markdown]
r"""
## What it earns

Take the footfall market, with 50 bidders, a 200x200 history and a cost of 4.
"""

# %% tags=["active-ipynb"]
# footfall, rng = mapp.MARKETS["beta"], np.random.default_rng(1)
# bayes = mapp.Bayes(1, 10).fit(footfall.history(rng, 200, 200))
# weeks = footfall.draw(rng, rounds=600)
# bids = weeks.sample(rng, bidders=50)
#
#
# def profit(truth, prices, cost):
#     """Return the true profit from one buyer at each of these prices."""
#     return (prices - cost) * truth.sold(prices)
#
#
# best = profit(weeks, np.linspace(4, 10, 121)[None], 4).max(axis=1).sum()
# aimed = run_sale(bids, bayes, cost=4).posted_price
# raised = np.maximum(run_sale(bids, bayes).posted_price, 4)
# shares = [profit(weeks, p[:, None], 4).sum() / best for p in (aimed, raised)]
# assert shares[0] > 0.99 and shares[1] < 0.8
# say(
#     f"Here Bayes's posted price makes **{shares[0]:.1%}** of the best "
#     "profit. Pricing for revenue, and only raising a price that is below "
#     f"the cost, makes {shares[1]:.0%}. The table is a longer run, through "
#     "`mapp.price`."
# )

# %% tags=["active-ipynb", "remove-input"]
# stored = study.load()["delivery"]
# assert stored["bayes"]["share"] >= 0.994
# assert all(row["least"] >= 4 for row in stored.values())
# rows = [
#     (m, f"{r['share']:.2%} ± {100 * r['error']:.2f}", f"{r['least']:.2f}")
#     for m, r in stored.items()
# ]
# header = ["method", "share of the best profit", "least price asked"]
# stored_run(table(header, rows), study.COMMAND)

# %% [markdown]
r"""
## Regulars and new buyers

The paper's conclusion imagines that a new buyer costs much more to serve than
a regular, so that the auction could give regulars a discount while the posted
price serves everybody else. Let $n$ regulars bid, at a cost of $c_R$ each,
and let $M$ new buyers come later, at $c_N$. Price the auction for $c_R$. Then
post the best price for $c_N$, but never one below an auction price.
"""


# %%
def run_discounted(
    bids: ArrayLike, estimator: Any, regular: float, new: float
) -> Outcome:
    """Run MAPP where a bidder costs ``regular``, and a later buyer ``new``."""
    outcome = run_sale(bids, estimator, cost=regular)
    posted = post(Costed(estimator, new), outcome.bids, outcome.posted_price)
    return replace(outcome, posted=posted)


# %% [markdown]
r"""
**It is truthful**, by [the last chapter's proposition](later.ipynb): each
auction price comes from the other group, and the posted price is no lower.

**Keeping the posted price highest does not get in the way.** For any demand
curve, a higher cost never lowers the best price. For if $p$ is best at the
cost $c$, and $p'$ at $c' > c$, then

$$
\begin{aligned}
(p - c)\,D(p) &\ge (p' - c)\,D(p'), \\
(p' - c')\,D(p') &\ge (p - c')\,D(p).
\end{aligned}
$$

Adding these gives $(c' - c)\,(D(p) - D(p')) \ge 0$: the second price sells no
more than the first, and so is no lower, wherever demand falls with the price.
When new buyers cost more, and their values are like the regulars', the seller
therefore *wants* her prices in the order that truthfulness demands.

**It is worth giving when the gap in costs is large.** With uniform values,
the two best prices are $(H + c_R)/2$ and $(H + c_N)/2$, so the discount is
half of the gap. A price that is wrong by $x$ loses $x^2/H$ a buyer. The best
single price is the one for the mean cost. It is too high for a regular by the
share $M/(n + M)$ of the discount, and too low for a new buyer by the rest.
Adding up those losses, the discount gains in all

$$
G = \frac{nM}{n + M} \cdot \frac{(c_N - c_R)^2}{4H}.
$$

A gap half as wide is worth a quarter as much, and the gain is small if either
kind of buyer is rare. Figure 2 tries the formula through the real mechanism,
with $n = M$, and shows $G$ divided by the number of buyers.
"""


# %% tags=["active-ipynb"]
# def gain_from_discount(regular, new):
#     """Return the gain a buyer, if half of them are of each kind."""
#     seller = mapp.KDE(0, 10)
#     two = run_discounted(uniform, seller, regular, new)
#     one = run_sale(uniform, seller, cost=(regular + new) / 2)
#     gain = 0
#     for sign, sale in (1, two), (-1, one):
#         for p, c in (sale.group_prices, regular), (sale.posted_price, new):
#             gain += sign * np.mean((p - c) * (1 - p / 10)) / 2
#     return gain
#
#
# gaps = np.arange(-3, 7)
# gains = np.array([gain_from_discount(3, 3 + gap) for gap in gaps])
# formula = np.maximum(gaps, 0) ** 2 / (4 * 4 * 10)
# assert np.allclose(gains[gaps >= 0], formula[gaps >= 0], atol=0.01)
# assert np.all(gains[gaps < 0] < 0.005)
# numbered(2, figures.discount(gaps, gains, formula))

# %% [markdown]
r"""
## Where it stops holding

- **A surcharge cannot be had.** If regulars cost *more*, she would like to
  charge them more, and they would wait for the posted price. Then one price
  for the mean cost is best, and `run_discounted` earns less than that, as the
  left of Figure 2 shows.
- **Regulars may be keener.** If their values reach $H_R$ and the others' only
  $H_N$, the two best prices are in the right order only while
  $c_N - c_R > H_R - H_N$. The bids cannot show this, since new buyers do not
  bid. `run_discounted` assumes that their values are alike.
- **The auction must be by invitation.** A new buyer who may bid takes the
  discount, and costs as much as ever.
- **Being a regular must not depend on bids.** If buying once is what makes a
  regular, then a bidder may buy at a loss today, for the discounts to come.
  And regulars can sway a learnt prior, unless the market is one for
  [buyers who return](returning.ipynb).

`mapp price` takes one cost, so give it the mean over all your buyers.

## Exercises

**1.** Search the discounted sale for a profitable lie or wait. Then let the
regulars cost more, and post the new buyers' best price even if it is below an
auction price.
"""


# %% tags=["active-ipynb", "hide-cell"]
# class Discount:
#     def run(self, bids):
#         return run_discounted(bids, mapp.ECDF(), regular=1, new=4)
#
#
# class Surcharge:
#     def run(self, bids):
#         posted = Costed(mapp.ECDF(), 1).demand(bids).best_price()
#         return replace(run_sale(bids, mapp.ECDF(), cost=4), posted=posted)
#
#
# assert mapp.check_truthful(Discount(), bidders=[2, 6]).passes
# found = mapp.check_truthful(Surcharge(), bidders=4)
# assert not found.passes
# say(f"The discount passes, and the surcharge does not. {found.witness}")

# %% [markdown]
r"""
**2.** On the footfall market, let regulars cost nothing and new buyers 4. Is
half of the gap passed on there too?
"""

# %% tags=["active-ipynb", "hide-cell"]
# two = run_discounted(bids, bayes, regular=0, new=4)
# off = np.mean(two.posted_price[:, None] - two.group_prices)
# assert 0 < off < 4 / 2
# say(
#     f"No: the discount averages {off:.2f}. These values bunch in the "
#     "middle, so demand falls steeply above the best price, and less is "
#     "passed on."
# )
