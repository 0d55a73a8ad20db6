# %% [markdown]
r"""
# How many to invite

Some 300 shops may buy the footfall seller's next dataset. Each one that she
asks for a bid costs her a telephone call, and running an auction at all costs
an afternoon. More bids make a better price. How many should she ask for, if
any?

You will learn

- why the best number grows like the **square root** of the number of buyers;
- when she does better to hold no auction;
- how to forecast the profit by **rehearsing** the sale, and how far to trust
  the forecast.

This is `mapp plan`. Every bid in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import invitations as figures
# from mapp.figures import numbered
#
# footfall = mapp.MARKETS["beta"]
# history = footfall.history(np.random.default_rng(0), rounds=200, bidders=50)
# advice = mapp.plan(history, 300, invite_cost=1.5, auction_cost=10)
# numbered(1, figures.hill(advice))

# %% [markdown]
r"""
In Figure 1 an invitation costs 1.5, and the auction 10. The first few bids are
worth a great deal, and the top of the hill is broad. She need not get the
number exactly right.
"""

# %% tags=["hide-input"]
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.extensions.terms import run_sale
from mapp.numerics.arrays import Array, Indices

# %% tags=["active-ipynb"]
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import extensions as study

# %% [markdown]
r"""
## The smallest case

A dataset is worth 4 to everybody, or else 7 to everybody, with equal chances.
With no auction, asking 4 earns 4 a buyer, and asking 7 earns 3.5. One bid
reveals which it is, but an auction needs two, so that each bidder is priced
from the other. Then she earns 5.5 a buyer on average, which is 1.5 more. So
with $N$ buyers, an invitation that costs $x$, and an auction that costs $F$,
she should invite two if $1.5\,N > 2x + F$, and otherwise post 4. A third bid
would teach her nothing.

In general, $n$ bidders pay the auction prices, and the other $N - n$ meet the
posted price. She knows that they will come, so she [prices for
both](terms.ipynb). Her profit is

$$
\Pi(n) = N\,\pi(n) - x\,n - F,
$$

where $\pi(n)$ is the mean profit from one buyer, of either kind.
"""


# %%
def per_buyer(
    truth: Any,
    bids: Array,
    estimator: Any,
    buyers: int,
    cost: float = 0.0,
    groups: int = 2,
    charge: Callable[[Array], Array] = np.asarray,
) -> Array:
    """Return each round's expected profit from one of ``buyers`` buyers.

    Those in ``bids`` take part in the auction, and the rest come later.
    ``truth.sold(prices)`` gives each round's true demand.
    """
    later = buyers - bids.shape[1]
    sale = run_sale(bids, estimator, groups, later, cost)
    prices = charge(np.column_stack([sale.group_prices, sale.posted_price]))
    share = np.append(np.bincount(sale.groups), later) / buyers
    return np.asarray((prices - cost) * truth.sold(prices) @ share)


# %% [markdown]
r"""
## The square-root rule

When a history has taught her the family of curves, [regret falls like
$1/n$](../limits.ipynb). Say that each later buyer costs her the regret
$r_1/n$, for some constant $r_1$. A bidder costs a few times that, so all $n$
bidders together cost only a few times $r_1$, which we neglect. Against a
seller who knows the demand, she loses about

$$
L(n) = \frac{N r_1}{n} + x\,n + F .
$$

Its slope, $x - N r_1/n^2$, is zero at

$$
n^* = \sqrt{N r_1 / x},
$$

where $L(n^*) = 2\sqrt{N r_1 x} + F$.

A hundred times the buyers call for ten times the bidders, and at the best
number she spends as much on invitations as she loses by her errors. With no
auction she loses $N r_0$, where $r_0$ is the regret of the best fixed price.
That grows faster than $L(n^*)$, so a large market always repays an auction,
unless its datasets are all alike and $r_0 = 0$.
"""


# %%
def best_number(buyers: Array, slope: float, invite: float) -> Array:
    """Return the n that minimises buyers × slope / n + invite × n."""
    return np.asarray(np.sqrt(slope * buyers / invite))


# %% [markdown]
r"""
To check the rate, simulate auctions of five sizes, draw a smooth curve through
their regrets, and search that for the best number. The formula takes $r_1$,
the code's `slope`, from the auctions of 64 bidders. Figure 2 compares the two.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(1)
# bayes = mapp.Bayes().fit(history)
# weeks = footfall.draw(rng, rounds=500)
# bids, sizes = weeks.sample(rng, 512), np.array([8, 16, 64, 256, 512])
# earned = [per_buyer(weeks, bids[:, :n], bayes, 10**6).mean() for n in sizes]
# lost = weeks.best_revenue.mean() - np.array(earned)
#
# numbers = np.arange(8, 513)
# curve = np.polynomial.Polynomial.fit(np.log(sizes), np.log(lost), 2)
# regret = np.exp(curve(np.log(numbers)))
# buyers = 1000 * 2 ** np.arange(7)
# searched = numbers[np.argmin(np.outer(buyers, regret) + numbers, axis=1)]
# formula = best_number(buyers, slope=64 * lost[2], invite=1)
#
# power = np.polyfit(np.log(buyers), np.log(searched), 1)[0]
# assert abs(power - 0.5) < 0.1 and np.allclose(searched, formula, rtol=0.25)
# numbered(2, figures.growth(buyers, searched, formula, power))

# %% [markdown]
r"""
The rule has its limits. A strong prior is worth some bids in itself, so small
markets need fewer than it says. And no number of bids mends an error in the
prior, so regret levels off in the end.

## Rehearsing the sale

A real seller knows neither $r_1$ nor $r_0$, and cannot draw fresh weeks from
the truth. But she has [a posterior](../bayes/posterior.ipynb) for demand in
each past week. So she draws a curve from it, takes that for the truth, draws
bidders from the curve, and runs the real mechanism on them. Scoring prices on
the past bids themselves would not do: they are too few for a large auction,
and a price looks too good on the bids that chose it.
"""


# %%
@dataclass(frozen=True, eq=False)
class Staircases:
    """True demands, a row a round: ``shares`` would pay each of ``prices``."""

    prices: Array
    shares: Array

    def sample(self, rng: Generator, bidders: int) -> Array:
        luck = rng.random((len(self.prices), bidders))
        rows = zip(self.prices, self.shares, luck, strict=True)
        return np.array([p[np.searchsorted(-s[1:], -u)] for p, s, u in rows])

    def sold(self, prices: Array) -> Array:
        step = np.sum(self.prices[:, None] < prices[..., None], axis=2)
        shares = np.pad(self.shares, ((0, 0), (0, 1)))
        return np.take_along_axis(shares, step, axis=1)


def imagine(
    bayes: Any, history: Sequence[Array], rounds: Indices, rng: Generator
) -> Staircases:
    """For each of these past rounds, draw a demand that it may have had."""
    prices, shares = [], []
    for past, times in zip(
        *np.unique(rounds, return_counts=True), strict=True
    ):
        bids = np.tile(bayes.clip(history[past]), (times, 1))
        drawn = bayes.sample_demand(bids, rng)
        prices += [*np.broadcast_to(drawn.prices, drawn.sold.shape)]
        shares += [*drawn.sold]
    return Staircases(np.array(prices), np.array(shares, dtype=float))


# %% [markdown]
r"""
The smallest case must come out as it did by hand. And a rehearsal of the
footfall sale, which sees only the history, must agree with the same sale on
fresh weeks, and with the plan in the opening.
"""

# %% tags=["active-ipynb"]
# luck = np.random.default_rng(2)
# four_or_seven = Staircases(np.array([[4.0], [7.0]]), np.ones((2, 1)))
# two = four_or_seven.sample(luck, bidders=2)
# assert per_buyer(four_or_seven, two, mapp.ECDF(), 100).tolist() == [4, 7]
#
#
# def profit(truth, invited):
#     each = per_buyer(truth, truth.sample(luck, invited), bayes, 300)
#     return 300 * each.mean() - 1.5 * invited - 10
#
#
# imagined = imagine(bayes, history, np.arange(200).repeat(3), luck)
# rehearsed = profit(imagined, advice.bidders)
# fresh = profit(footfall.draw(luck, 1500), advice.bidders)
# assert abs(rehearsed / fresh - 1) < 0.05
# assert abs(rehearsed / advice.profit - 1) < 0.02
# say(
#     f"With {advice.bidders} invited, this rehearsal makes {rehearsed:,.0f}, "
#     f"and fresh weeks make {fresh:,.0f}. Here is the opening's plan."
# )

# %% tags=["active-ipynb"]
# advice

# %% [markdown]
r"""
`mapp.plan` rehearses auctions of 2, 4, 8, … bidders, and interpolates between
them by power laws. It advises an auction only if that adds at least 0.2% to
the profit, since less is within its own noise. The interval is for the *mean*
profit, over datasets like the past ones, and comes from how much those
differed. It is about as wide, either way, as the gap that we just saw between
the rehearsal and the fresh weeks. One dataset's profit varies far more.

## Does the forecast come true?

A rehearsal is only as good as its prior, so we tried it on seven markets, most
of them chosen to be hard to learn. There are 300 buyers, an invitation costs a
twentieth of the mean bid, and an auction one mean bid. Each plan in Figure 3
was made from a history of its own, and then followed on 4,000 fresh rounds.
The table sums up each panel: how near the forecasts came, how often the 90%
interval held what was earned, and what following the advice gained over one
fixed price.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored = study.load()["plans"]
# stored_run(numbered(3, figures.errors(stored)), study.COMMAND)

# %% tags=["active-ipynb", "remove-input"]
# def summary(trials):
#     error, gain, held, seconds = (
#         np.array([trial[key] for trial in trials])
#         for key in ("error", "gain", "held", "seconds")
#     )
#     return (
#         f"{np.sum(abs(error) <= 0.05)} of {len(trials)}",
#         f"{np.median(abs(error)):.1%}",
#         f"{held.mean():.0%}",
#         f"{np.median(gain):+.1%}, {gain.min():+.1%}",
#         f"{seconds.max():.1f}",
#     )
#
#
# long, small, thin = stored.values()
# missed = [
#     {t["market"] for t in trials if abs(t["error"]) > 0.05}
#     for trials in (long, small)
# ]
# assert missed == [{"worth differs tenfold"}, {"long lognormal tail"}]
# assert np.median([trial["error"] for trial in thin]) > 0.05
# rows = [(shape, *summary(trials)) for shape, trials in stored.items()]
# header = ["history", "within 5%", "median error", "interval holds"]
# header += ["gain over no auction: median, worst", "most CPU seconds"]
# stored_run(table(header, rows), study.COMMAND)

# %% [markdown]
r"""
- **With a long history the forecast is good.** It misses by over 5% only where
  datasets differ tenfold in worth, so that even 200 of them give the mean
  worth only roughly. The interval shows that.
- **With very few bids a round it can be a little low**, as on the footfall
  market, since four bids do not show how much an auction could learn. With
  a long tail it can be over 5% too high. The interval allows for neither, and
  holds too seldom.
- **With a thin history it promises too much**, and its advice can lose to a
  fixed price. Six rounds make for a poor prior, and a rehearsal cannot see the
  faults of the prior that wrote it. `mapp plan` warns of a history under 20
  datasets or 500 bids.

The plan also assumes that everybody who is invited bids, and that being
invited does not make a shop any likelier to buy. It leaves out what today's
bids will teach her about next week's dataset.

## Exercises

**1.** By the formula, and leaving $F$ aside, how much more does she lose if
she invites twice the best number, or half of it?
"""


# %% tags=["active-ipynb", "hide-cell"]
# def loss(n, buyers=10_000, r1=0.7, x=1):
#     return buyers * r1 / n + x * n
#
#
# best = best_number(10_000, slope=0.7, invite=1)
# assert np.allclose(loss(best * np.array([0.5, 2])), 1.25 * loss(best))
# say("A quarter more, either way: (2 + 1/2) / 2 = 1.25.")

# %% [markdown]
r"""
**2.** With no history, regret may fall only like $n^{-2/3}$. How does the
best number grow then?
"""

# %% tags=["active-ipynb", "hide-cell"]
# many, tried = np.array([1e4, 1e6]), np.arange(1, 20_000)
# chosen = tried[np.argmin(np.outer(many, tried ** (-2 / 3)) + tried, axis=1)]
# growth = np.log(chosen[1] / chosen[0]) / np.log(100)
# assert abs(growth - 3 / 5) < 0.01
# say(
#     "If regret falls like the power −a of n, the best number grows like the "
#     f"power 1/(1 + a) of N, here 3/5. A search gives {growth:.2f}."
# )
