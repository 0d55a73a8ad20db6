# %% [markdown]
r"""
# Costs and later buyers

The paper takes a copy of a dataset to be free, and counts only the revenue
from later buyers, who meet the posted price. The footfall seller finds that
neither is quite so. Each buyer needs an account, a licence and some support.
And in a quiet week the bidders are all the buyers that she has. What should
she charge?

You will learn

- how a cost for each buyer changes the price, with any estimator;
- that the posted price may use *all* the bids, and stay truthful;
- how far to lower the auction prices, for $n$ bidders and $M$ later buyers;
- when a **discount for bidding** is worth giving, and how large.

These are `mapp price --cost C` and `--later M`. Every bid in this chapter is
simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.evidence.studies import terms as study
# from mapp.figures import numbered, say, stored_run, table
# from mapp.figures import terms as figures
#
# numbered(1, figures.peaks(stats.beta(4, 3, loc=1, scale=9).sf, cost=4))

# %% [markdown]
r"""
In Figure 1 the price that earns most revenue is above the cost, and is still
much too low. It is not enough to refuse sales at a loss.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from mapp.bayes.default import VagueBayes
from mapp.mechanism import (
    Bids,
    Demand,
    Estimator,
    Outcome,
    Seller,
    Terms,
    deal,
    sell,
)
from mapp.numerics.arrays import Array

# %% [markdown]
r"""
(claim-delivery-cost)=
## A cost for each buyer

Three buyers value a dataset at 5, 6 and 9. Asking those prices brings in 15,
12 and 9, so with free copies the seller asks 5. If each copy costs 4, the
profits are $3 \times 1$, $2 \times 2$ and $1 \times 5$, so she asks 9. In
general, with a cost $c$ and a markdown $s$, [she decides](#decide) on

$$
\hat p = \arg\max_{p \,\ge\, c} \; (p - c)^{1-s}\,\hat D(p).
$$

The estimate $\hat D$ is the same as before, so this works with every
estimator. The markdown applies to the **margin** $p - c$, not to the price. If
no price makes a profit, she asks the cost and loses nothing. No bid moves the
cost, so lying still does not pay.

Where values are uniform from 0 to $H$, profit is $(p - c)(1 - p/H)$, whose
peak is at $(H + c)/2$: **half of the cost is passed on** to the buyer.
"""

# %% tags=["active-ipynb"]
# uniform = np.random.default_rng(0).uniform(0, 10, (20, 4000))
# found = {
#     c: Seller(mapp.KDE(0, 10), Terms(cost=c)).ask(deal(uniform, 2)).mean()
#     for c in (0, 2, 6)
# }
# table(
#     ["cost", "price from 4,000 bids", "(H + c) / 2"],
#     [(c, price, (10 + c) / 2) for c, price in found.items()],
# )

# %% tags=["active-ipynb"]
# for c, price in found.items():
#     assert abs(price - (10 + c) / 2) < 0.15, "half of the cost is passed on"
# for c, by_hand in (0, 5), (4, 9), (12, 12):
#     price = Seller(mapp.ECDF(), Terms(cost=c)).ask(deal([5, 6, 9], 2))
#     assert price == by_hand, "the three buyers are asked 5, then 9"

# %% [markdown]
r"""
The next table runs `mapp.price` on the footfall market, with 50 bidders, a
history of 200 rounds of 200 bids, and a cost of 4.
"""

# %% tags=["active-ipynb", "remove-input"]
# rows = [
#     (m, f"{r['share']:.2%} ± {100 * r['error']:.2f}", f"{r['least']:.2f}")
#     for m, r in study.load()["delivery"].items()
# ]
# header = ["method", "share of the best profit", "least price asked"]
# stored_run(table(header, rows), study.COMMAND)

# %% [markdown]
r"""
(claim-sale-truthful)=
## The posted price may draw on all the bids

The larger of two noisy auction prices tends to be too high, so our default
method marks both down. That helps with the later buyers, but it undercharges
the bidders. Figure 2 shows that no one markdown suits both kinds of buyer.
"""

# %% tags=["active-ipynb", "remove-input"]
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
# def marked_down_by(s):
#     class Fixed(Seller):
#         def markdown(self, *_):
#             return s
#
#     return regrets(sell(deal(bids, 2), Fixed(bayes)))
#
#
# tried = np.linspace(0, 0.45, 7)
# numbered(2, figures.tug(tried, np.array([marked_down_by(s) for s in tried])))

# %% [markdown]
r"""
There is a better way. Suppose that one group's bids point to a best price of
5.0, the other's to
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
auction price. Then, with groups chosen without regard to the bids, no bidder
gains in this round by lying, or by losing on purpose and buying later.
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

So the seller should post the best of the prices that are allowed. She judges
them by the estimate $\hat D$ from all the bids, with no markdown:

$$
p = \arg\max_{p \,\ge\, \max_i p_i} \; (p - c)\,\hat D(p).
$$

That is `decide`, with the largest auction price as its `least`.

(claim-later-buyers)=
## How deep a cut, for M later buyers?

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
bidder is as likely to meet $+Z$ as $-Z$. So the regret from a bidder is
proportional to $E[e^2] + E[Z^2] + d^2$, and that from a later buyer to
$E[e^2] + E[((Z - d)^+)^2]$. Without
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
Figure 3 checks the algebra by brute force. It draws the groups' errors, tries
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
# numbered(3, figures.cuts(cuts, losses, solved))

# %% tags=["active-ipynb"]
# for ratio, groups in (0, 2), (1, 2), (5, 2), (30, 2), (5, 4):
#     searched = cuts[squared_errors(cuts, ratio, groups).argmin()]
#     assert abs(searched - best_cut(ratio, groups)) < 0.05, "the cut is best"

# %% [markdown]
r"""
### From a cut to a markdown

Where many people bid the same round amount, a price just below that amount
sells no more than the amount itself. So we do not subtract the cut from the
price. We turn it into a markdown $s$, which moves a smooth peak in proportion
to $s$, and leaves a price on a round amount where it is.

We know one point on that scale. An estimator's own markdown $s_0$ makes the
largest auction price right on average, so it amounts to a cut of about $E[Z]$.
A cut of $d$ needs $d / E[Z]$ times as much markdown, and we take

$$
s = 1 - (1 - s_0)^{d / E[Z]}.
$$

That is nearly $s_0\,d / E[Z]$ when it is small. It never reaches 1, at which
the lowest price would always win. An estimator with no markdown of its own
borrows the one that Bayes uses with no history. An estimator that ignores
today's bids gives every group the same price, and needs no cut.
"""

# %%
MOST_GROUPS = 32  # More would change the cut by next to nothing.
MOST_BUYERS = 10**12  # And so would more later buyers.


@dataclass(frozen=True, eq=False)
class LaterSeller(Seller):
    """A seller who expects so many ``later`` buyers, if she is told of any."""

    later: int | None = None
    #: The seller who sets the posted price, if later buyers are unlike the
    #: bidders in their cost or their values.
    poster: Seller | None = None

    def markdown(
        self, estimator: Estimator, bids: Array, demand: Demand
    ) -> float | Array:
        if self.later is None:
            return super().markdown(estimator, bids, demand)
        seen = bids.shape[1]
        if not seen or np.ndim(demand.prices) == np.ndim(demand.sold) == 1:
            return 0.0  # All the groups share one curve.
        groups = self.groups or seen + 1
        bidders = seen * groups / (groups - 1)
        usual = estimator.markdown(bids, groups)
        if usual is None:
            usual = VagueBayes().markdown(bids, groups)
        groups = min(groups, seen + 1, MOST_GROUPS)
        cut = best_cut(min(self.later, MOST_BUYERS) / bidders, groups)
        deeper: Array = 1 - (1 - usual) ** (cut / overshoots(groups).mean())
        return deeper

    def post(self, everyone: Bids, least: Array) -> Array | None:
        if self.later is None and self.poster is None:
            return None
        return (self.poster or self).ask(everyone, least)


def run_sale(
    bids: ArrayLike,
    estimator: Estimator,
    groups: int = 2,
    later: int | None = None,
    cost: float | None = None,
) -> Outcome:
    """Run MAPP for a seller who expects ``later`` buyers and has a cost."""
    seller = LaterSeller(estimator, Terms(cost=cost or 0.0), groups, later)
    return sell(deal(bids, groups), seller)


# %% [markdown]
r"""
We have assumed normal errors on a parabola, and a markdown in proportion to
the cut. Neither is exact, so Figure 4 tries the result on the auctions of
Figure 2. Telling the seller the true $M$ should do about as well as any other
number that we could tell her, and better than not telling her.
"""

# %% tags=["active-ipynb"]
# sales = {
#     m: run_sale(bids, bayes, later=m) for m in (0, 20, 100, 500, 10_000)
# }
# told = {later: regrets(sale) for later, sale in sales.items()}
# untold = regrets(run_sale(bids, bayes))
# numbered(4, figures.frontier(told, untold))

# %% tags=["active-ipynb"]
# for later in told:
#     total = {said: np.dot(told[said], [20, later]) for said in told}
#     assert total[later] < 1.03 * min(total.values()), "the true M is best"
#     assert total[later] < np.dot(untold, [20, later]), (
#         "and beats not telling"
#     )
#
# # On the eCDF, the posted price must agree with trying every allowed price.
# sale = run_sale(bids, mapp.ECDF(), later=0)
# for row, asked, posted in zip(bids, sale.group_prices, sale.posted_price):
#     best = max(row[row >= asked.max()], key=lambda p: p * np.sum(row >= p))
#     assert posted == best, "the best of the allowed prices is posted"

# %% tags=["active-ipynb", "remove-input"]
# third = {
#     later: np.mean(sale.posted_price > sale.group_prices.max(axis=1))
#     for later, sale in sales.items()
# }
# say(
#     f"The posted price is above both auction prices in {third[0]:.0%} of "
#     f"these sales with no later buyers, in {third[100]:.0%} with 100, and "
#     f"in {third[10_000]:.0%} with 10,000. A seller who has promised at most "
#     "two prices should leave `--later` out."
# )

# %% [markdown]
r"""
### How close to the oracle?

The **oracle** knows the true family of distributions, and posts the best price
given all the bids. The table gives the regret of `mapp.price` as a multiple of
the oracle's regret, with its standard error. Each row says how many later
buyers the seller was told to expect, and has two groups unless it says five.
Each entry is a geometric mean over the paper's four markets at 10, 50 and 200
bidders, with histories of 200 rounds of 200 bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# rows = [
#     (
#         name,
#         *("{:.2f} ± {:.2f}".format(*row[p]) for p in ("auction", "posted")),
#     )
#     for name, row in study.load()["later"].items()
# ]
# header = ["later buyers", "at the auction prices", "at the posted price"]
# stored_run(table(header, rows), study.COMMAND)

# %% [markdown]
r"""
With very many later buyers, the posted price is nearly always the best guess,
so hiding bids from the auction prices costs next to nothing at the posted
price. The deep cut shows at the auction prices, where the regret is several
times the oracle's. That is cheap only because the bidders are few: **do not
overstate $M$**.

With no later buyers there is no cut, but an auction price still sees only
$(k-1)/k$ of the bids. Where the history says little, its regret is then
$k/(k-1)$ times the oracle's, which is twice with two groups. No cut can mend
this loss, but more groups shrink it.

(claim-discount)=
## A discount for bidding

The paper's conclusion imagines that a new buyer costs much more to serve than
a regular, so that the auction could give regulars a discount while the posted
price serves everybody else. Let $n$ regulars bid, at a cost of $c_R$ each,
and let $M$ new buyers come later, at $c_N$. Price the auction for $c_R$. Then
post the best price for $c_N$, but never one below an auction price.
"""


# %%
def run_discounted(
    bids: ArrayLike, estimator: Estimator, regular: float, new: float
) -> Outcome:
    """Run MAPP where a bidder costs ``regular``, and a later buyer ``new``."""
    seller = LaterSeller(estimator, Terms(cost=regular))
    poster = replace(seller, terms=Terms(cost=new))
    return sell(deal(bids, 2), replace(seller, poster=poster))


# %% [markdown]
r"""
**It is truthful**, by [the proposition above](#claim-sale-truthful): each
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
kind of buyer is rare. Figure 5 tries the formula through the real mechanism,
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
# numbered(5, figures.discount(gaps, gains, formula))

# %% tags=["active-ipynb"]
# assert abs(gains - formula)[gaps >= 0].max() < 0.01, "the gain follows G"
# assert np.all(gains[gaps < 0] < 0.005), "a surcharge gains nothing"

# %% [markdown]
r"""
### Where the discount stops holding

- **A surcharge cannot be had.** If regulars cost *more*, she would like to
  charge them more, and they would wait for the posted price. Then one price
  for the mean cost is best, and `run_discounted` earns less than that, as the
  left of Figure 5 shows.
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

**1.** Always post the best guess, even when it is below an auction price. Who
can gain?
"""

# %% tags=["active-ipynb", "hide-cell"]
# uncut = sales[0]
# guess = bayes.demand(bids).best_price()[:, None]
# saved = (uncut.auction_prices - guess) * uncut.buys
#
# # Losing on purpose changes the guess, so try it.
# week, bidder = np.unravel_index(saved.argmax(), saved.shape)
# lying = bids[[week]].copy()
# lying[0, bidder] = uncut.auction_prices[week, bidder] - 0.01
# say(
#     f"One in the dearer group. Bidder {bidder} of week {week} would pay "
#     f"{uncut.auction_prices[week, bidder]:.2f} in the auction. She bids "
#     "just under that, loses, and buys later for "
#     f"{bayes.demand(lying).best_price()[0]:.2f}."
# )

# %% [markdown]
r"""
**2.** At what ratio $M/n$ is an estimator's own markdown the right one?
"""

# %% tags=["active-ipynb", "hide-cell"]
# z = overshoots(2)
# ratio = z.mean() / np.maximum(z - z.mean(), 0).mean()
# say(f"Put d = E[Z] = 1/√π in the equation for the cut: M/n = {ratio:.1f}.")

# %% [markdown]
r"""
**3.** On the footfall market, let regulars cost nothing and new buyers 4. Is
half of the gap passed on there too?
"""

# %% tags=["active-ipynb", "hide-cell"]
# two = run_discounted(bids, bayes, regular=0, new=4)
# off = np.mean(two.posted_price[:, None] - two.group_prices)
# say(
#     f"No: the discount averages {off:.2f}, not 2. These values bunch in the "
#     "middle, so demand falls steeply above the best price, and less of a "
#     "cost is passed on."
# )
