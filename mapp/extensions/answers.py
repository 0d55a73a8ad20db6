# %% [markdown]
r"""
# Learning from every yes and no

The paper assumes that later buyers' values are like the bidders'. But the
[vendor](segments.ipynb) invites her bidders, and her later buyers are visitors
who found her on their own. They may be poorer, or keener. No bid can tell her
which. Only the visitors can, by taking the posted price or leaving it.

You will learn

- how a yes or a no becomes evidence, with any estimator;
- how far a posted price may move afterwards, and stay truthful;
- when posted prices that adapt overtake an auction followed by a fixed price.

These are `mapp market init --learn-from-sales` and `mapp market reprice`. The
buyers in this chapter are simulated, except in the table of real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.evidence.studies import seasons as study
# from mapp.evidence.vendor import Vendor
# from mapp.figures import answers as figures
# from mapp.figures import numbered, say, stored_run
# from mapp.figures.segments import seasons
# from mapp.mechanism import Terms, decide
#
# numbered(1, figures.visitors(Vendor(), [0.4, 1, 2.5]))

# %% [markdown]
r"""
In Figure 1 the bidders are the same in all three cases, and so is the price
that their bids suggest. The visitors' best price moves sixfold.
"""

# %% tags=["hide-input"]
from collections.abc import Mapping, Sequence

import numpy as np

from mapp.extensions.delegation import Delegating
from mapp.mechanism import Demand, Estimator
from mapp.numerics.arrays import Array

# %% [markdown]
r"""
(answers)=
## The model: visitors are bidders, shifted

An **answer** is a later buyer's yes or no to a posted price $p$. A yes says
that her value is at least $p$, and a no that it is less. Suppose that the bids
say that half of all buyers would pay 100, and a fifth would pay 200. The
seller posts 200, and half of her visitors buy. So the visitors act at 200 as
bidders would at 100: their values seem to be twice the bidders'.

In general, let a visitor's value be $e^\delta$ times a bidder's, for an
unknown **shift** $\delta$. If $\hat D$ is the demand estimated from the bids,
then a visitor says yes with the probability $\hat D(p\,e^{-\delta})$. With $y$
yeses and $m$ noes at the price $p$, the log-likelihood of the shift is

$$
\ell(\delta) = y \log \hat D(p\,e^{-\delta})
  + m \log\big(1 - \hat D(p\,e^{-\delta})\big).
$$

The code keeps $\hat D$ between 1% and 99%, so that no one answer can rule a
shift out.
"""

# %%
SHIFTS = np.arange(-160, 161) / 40  # δ, for values from 1/55 to 55 times
STRAY = 0.01  # No answer is taken to be less likely than this.


def log_likelihood(
    demand: Demand, prices: Array, yes: Array, no: Array
) -> Array:
    """Return ℓ at each of the ``SHIFTS``, given the answers at each price."""
    shifted = np.outer(prices, np.exp(-SHIFTS))
    sold = demand.at(shifted.ravel()).reshape(shifted.shape)
    sold = STRAY + (1 - 2 * STRAY) * sold.clip(0, 1)
    return np.asarray(yes @ np.log(sold) + no @ np.log1p(-sold))


# %% [markdown]
r"""
Our prior gives even odds to the paper's assumption, $\delta = 0$. Otherwise
$\delta$ is standard normal. With [segments](#segments), each segment has its
own shift, which lies about the common one with a standard deviation of 0.2.

A dataset's $\hat D$ came from only $n$ bids, and all $N$ of its answers share
that one estimate's error. Taken at face value, a small error in the curve's
shape would pass for a large shift. So each dataset's $\ell$ gets the weight

$$
w = \frac{n + 10}{n + 10 + N}.
$$

However many answers a dataset has, they count for at most $n + 10$ independent
ones. The 10 stands for what is known of the curve without any bids. To learn
from several datasets, we add up their weighted log-likelihoods.
"""

# %%
BETWEEN = 0.2  # the standard deviation of a segment's shift about the common
QUANTILES = (np.arange(9) + 0.5) / 9  # These stand for the posterior.


def weight(bids: int, answers: int) -> float:
    return (bids + 10) / (bids + 10 + answers)


def bell(gaps: Array, deviation: float) -> Array:
    heights = np.exp(-((gaps / deviation) ** 2) / 2) + 1e-200
    return np.asarray(heights / heights.sum(axis=-1, keepdims=True))


def posterior(
    logs: Mapping[str, Array], segment: str, alike: float = 0.5
) -> Array:
    """Return quantiles of a segment's shift, given each segment's ℓ.

    ``alike`` is the prior probability that no segment is shifted at all.
    """
    likely = {k: np.exp(ell - ell.max()) + 1e-100 for k, ell in logs.items()}
    about = bell(SHIFTS[:, None] - SHIFTS, BETWEEN)  # (common, own)
    common, zero = (1 - alike) * bell(SHIFTS, 1), alike * (SHIFTS == 0)
    for other in sorted(likely.keys() - {segment}):
        common, zero = common * (about @ likely[other]), zero * likely[other]
        total = common.sum() + zero.sum()
        common, zero = common / total, zero / total
    weights = (common @ about + zero) * likely.get(segment, 1)
    below = weights.cumsum() / weights.sum()
    return np.asarray(SHIFTS[np.searchsorted(below, QUANTILES)])


# %% [markdown]
r"""
The visitors' demand is the bidders' demand, averaged over that posterior:

$$
\hat D_{\text{visitors}}(p) = E\big[\hat D(p\,e^{-\delta})\big].
$$

When nearly everybody says yes, the answers show that the price is too low, but
not by how much. So we cap $\delta$: it may raise a dataset's best price to at
most twice the highest price that anybody has answered.
"""


# %%
def largest_shift(demand: Demand, answered: Array) -> float:
    """Return the shift that makes the best price twice the highest tried."""
    best = demand.best_price()[0]
    return float(np.log(2 * answered.max() / best)) if best else 0.0


def mixture(parts: Sequence[Demand], weights: Sequence[float]) -> Demand:
    """Return a weighted mean of batches of curves, at all of their prices."""
    if len(parts) == 1:
        return parts[0]
    tables = [
        np.broadcast_arrays(p.prices, np.atleast_2d(p.sold)) for p in parts
    ]
    prices = np.sort(np.hstack([own for own, _ in tables]))
    sold = np.zeros(prices.shape)
    for (own, shares), part, weight in zip(
        tables, parts, weights, strict=True
    ):
        for row, asked in enumerate(prices):
            curve = Demand(own[row], shares[row], part.smooth)
            sold[row] += weight / sum(weights) * curve.at(asked)[0]
    return Demand(prices, sold)


def shifted_demand(curves: Demand, shifts: Array) -> Demand:
    """Return the mean of the curves over these equally likely shifts."""
    factors, times = np.unique(np.exp(shifts), return_counts=True)
    prices, sold, smooth = curves.prices, curves.sold, curves.smooth
    each = [Demand(factor * prices, sold, smooth) for factor in factors]
    return mixture(each, times.tolist())


class Visitors(Delegating):
    """The demand of later buyers, whose log values are shifted."""

    def __init__(self, estimator: Estimator, shifts: Array) -> None:
        super().__init__(estimator)
        self.shifts = shifts

    def inward(self, prices: Array) -> Array:
        return np.asarray(prices / np.exp(np.median(self.shifts)))

    def shown(self, bids: Array) -> Array:
        return bids  # which are the bidders' own

    def outward(self, curves: Demand) -> Demand:
        return shifted_demand(curves, self.shifts)


# %% [markdown]
r"""
Figure 2 checks the three pieces on lognormal values, whose best price is
known. The bidders' curve is exact, so $w = 1$. The visitors' values are 2.5
times as large, and the seller posts the price that would be best for the
bidders.
"""


# %% tags=["active-ipynb"]
# class Exact(mapp.Estimator):
#     def demand(self, bids):
#         prices = np.geomspace(1, 1e4, 400)
#         return Demand(prices, stats.lognorm(1, scale=100).sf(prices), True)
#
#
# no_bids = np.empty((1, 0))
# curve = Exact().demand(no_bids)
# posted = curve.best_price()
# bought = (
#     2.5 * np.random.default_rng(0).lognormal(np.log(100), 1, 3000) >= posted
# )
#
#
# def shifts_after(count):
#     yes = bought[:count].sum(keepdims=True)
#     ell = log_likelihood(curve, posted, yes, count - yes)
#     return posterior({"": ell}, "")
#
#
# counts = [1, 3, 10, 30, 100, 300, 1000, 3000]
# found = np.exp([shifts_after(count) for count in counts])
# numbered(2, figures.learning(counts, found, truth=2.5))

# %% tags=["active-ipynb"]
# learnt = Visitors(Exact(), shifts_after(3000)).demand(no_bids).best_price()
# assert abs(learnt / posted / 2.5 - 1) < 0.1, (
#     "the price rises about 2.5 times"
# )
# assert np.isclose(largest_shift(curve, posted), np.log(2)), "the cap is 2"

# %% [markdown]
r"""
(claim-answers-truthful)=
## Moving a posted price, truthfully

Answers are used in two ways.

- **For later datasets.** A plain market sets its auction prices from the
  visitors' demand, since the largest of them will be posted. With `--later`
  the posted price is set apart, so the auction prices follow only a shift
  downwards, times the later buyers' share of all the buyers. A [market for
  returning buyers](returning.ipynb) never lets an
  answer set an auction price, because a regular's bid moved the price that was
  answered. There the answers set posted prices alone.
- **For the same dataset.** `mapp market reprice` estimates the shift from that
  dataset's own answers, and posts the best price that is no lower than any
  auction price. That shift is added to any that earlier datasets have shown.
  After $y$ yeses, the price may rise to at most $2^{y/(y+3)}$ times the
  highest price tried, so that a few answers cannot move it far.

```{prf:proposition} repricing keeps the auction truthful
:label: answers-truthful
:nonumber:
Let the groups be chosen without regard to the bids, and let each auction price
$p_i$ depend on no bid of its own group. Let the posted price change at any
time, in any way, but never to less than $\max_i p_i$. Then no bidder gains on
this dataset by lying, or by losing on purpose and buying later. With segments,
this holds within each segment.
```

:::{dropdown} Proof
```{prf:proof}
Fix the other bids, and so $p_i$. Bidder $i$ may buy in the auction at $p_i$,
or at some later time at a posted price. Her bid and her own answers may move
the posted prices, but each of them is at least $p_i$. So nothing gives her
more than $\max(v_i - p_i, 0)$, and bidding her value $v_i$ attains that.
```
:::

So a price can always rise, but it can fall only as far as the auction prices.
If visitors turn out to be poor, the remedy comes with the next dataset.
"""


# %%
def largest_rise(yes: int) -> float:
    """Return the factor by which repricing may raise a price, at most."""
    return float(2 ** (yes / (yes + 3)))


# %% tags=["active-ipynb"]
# say(
#     f"One yes allows a rise of {largest_rise(1) - 1:.0%}, and fifty allow "
#     f"{largest_rise(50) - 1:.0%}."
# )

# %% [markdown]
r"""
(claim-answers)=
## What the answers earn

The table runs a market through eight simulated seasons of 30 weeks, with 15
bidders and 100 visitors a week. An entry is the expected revenue from visitors
in weeks
11 to 30, as a multiple of what each dataset's true best single price earns. It
gives the mean over seasons, and the worst season in brackets.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(seasons(study.load()["answers"]), study.COMMAND)

# %% [markdown]
r"""
The next table uses [real bids](../reference/data.md). For each item, 15 people
bid. The other people's bids, times a factor, become answers to the posted
price. An entry is the share of the best revenue in hindsight from those
people, on the last ten of 20 items, over eight seasons. We used these bids in
choosing the weight $w$.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(seasons(study.load()["real_answers"]), study.COMMAND)

# %% [markdown]
r"""
(adaptive-prices)=
## When adaptive prices overtake an auction

A bid reveals a whole value, and an answer only one bit. But an auction of $n$
bidders is held once. Its posted price keeps an error of the order $1/\sqrt n$,
so each of $N$ later buyers adds the same regret, and the total grows like
$N/n$. A seller who holds no auction, and keeps moving her price on the
answers, starts badly but goes on learning. So she should overtake at some $N$,
if her model of demand is right.

Figure 3 measures where, for one dataset with lognormal values and an unknown
level. Both sellers know the shape. The first estimates the level from $n$ bids
and then keeps her price. The second starts from a standard normal prior for
the level, takes every answer at face value, and reprices
whenever her answers have grown by half.
"""


# %% tags=["active-ipynb"]
# def adaptive(level, buyers, rng):
#     """Return the price that each buyer meets, if it follows the answers."""
#     ell, prices = np.zeros(len(SHIFTS)), []
#     while len(prices) < buyers:
#         seller = Visitors(Exact(), posterior({"": ell}, "", alike=0))
#         price = decide(seller.demand(no_bids), Terms())
#         count = len(prices) // 2 + 1
#         values = rng.lognormal(np.log(100) + level, 1, count)
#         yes = np.sum(values >= price, keepdims=True)
#         ell += log_likelihood(curve, price, yes, count - yes)
#         prices += [price[0]] * count
#     return np.array(prices[:buyers])
#
#
# def lost(prices, level):
#     """Return the share of the best revenue that each price loses."""
#     relative, sold = prices / np.exp(level), stats.lognorm(1, scale=100).sf
#     return 1 - relative * sold(relative) / (posted * sold(posted))
#
#
# rng = np.random.default_rng(0)
# moving = [lost(adaptive(x, 1000, rng), x) for x in rng.normal(size=40)]
# moving = np.mean(moving, axis=0).cumsum()
# errors = rng.normal(size=20_000)
# fixed = {
#     n: lost(posted * np.exp(errors / np.sqrt(n + 1)), 0).mean()
#     * np.arange(1, 1001)
#     for n in (5, 15, 50)
# }
# numbered(3, figures.overtaking(moving, fixed))

# %% tags=["active-ipynb", "remove-input"]
# passed = {
#     n: np.flatnonzero(moving >= total)[-1] + 2 for n, total in fixed.items()
# }
# say(
#     "The adaptive seller has lost less in all from about "
#     + ", ".join(
#         f"{N:,} buyers on against {n} bids" for n, N in passed.items()
#     )
#     + ". An auction is the better start, and answers the better finish. A "
#     "market that reprices has both."
# )

# %% tags=["active-ipynb", "remove-input"]
# assert passed[5] < passed[15] < passed[50] < 1000, (
#     "more bids take longer to overtake"
# )

# %% [markdown]
r"""
## Where it stops holding

- **Every no must be recorded.** A seller who records only her sales teaches
  the
  market that any price sells. That is why learning is off by default.
- **Visitors who wait.** The proposition protects the auction. It promises
  nothing of visitors. One who expects a price to fall may refuse it and come
  back, and visitors who refuse together can lower later datasets' prices.
- **Resale and posing** undo a price that has risen, as they do
  [a segment's](segments.ipynb).
- **One shift.** Visitors are taken to differ from bidders in level, not in
  shape. If many visitors are not buyers at all, their noes look like a shift
  downwards, and prices fall too far.
- **Repricing is a gamble where the bids were right.** If more visitors say
  yes than expected, the price rises, and it can rise past an amount at which
  many values are heaped. Reprice again once the new price has answers.
- **The latest datasets.** A market learns from the answers on its latest 40
  datasets that have any, which bounds the time that a sale takes.

## Exercises

**1.** In the example of Figure 2, the seller records only the yeses of her
first
100 visitors. What does she conclude?
"""

# %% tags=["active-ipynb", "hide-cell"]
# yes = bought[:100].sum(keepdims=True)
# fooled = posterior({"": log_likelihood(curve, posted, yes, 0 * yes)}, "")
# say(
#     f"That visitors' values are about {np.exp(np.median(fooled)):.0f} times "
#     "the bidders', where the truth is 2.5."
# )

# %% [markdown]
r"""
**2.** One visitor says no to that price. How much does the best price move?
"""

# %% tags=["active-ipynb", "hide-cell"]
# ell = weight(15, 1) * log_likelihood(curve, posted, np.zeros(1), np.ones(1))
# after = (
#     Visitors(Exact(), posterior({"": ell}, "")).demand(no_bids).best_price()
# )
# say(
#     f"Little: from {posted[0]:.0f} to {after[0]:.0f}. Most buyers refuse "
#     "the best price, so one refusal is hardly news."
# )
