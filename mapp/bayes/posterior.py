# %% [markdown]
r"""
# Many curves, one price

Some months on, the footfall seller knows what kinds of week there are. Five
bids arrive, and they fit many of those kinds. [RDE](../rde.ipynb) picks the
likeliest and prices as if it were true. Should she pick at all?

In this chapter she is *given* the demand curves that could be true, and
[the next](prior.ipynb) learns them from a history. You will learn

- how to price from all of them at once, by Bayes's rule;
- the **floor**: a regret that no mechanism can beat;
- how she can choose [the shade](no_history.ipynb) by rehearsing auctions.

All the bids here are invented or simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.bayes import posterior
# from mapp.figures import numbered
# from mapp.figures import posterior as figures
# from mapp.figures.bayes import before_and_after
#
# footfall = mapp.MARKETS["beta"]
# rng = np.random.default_rng(0)
# ladder = np.linspace(1, 10, 181)
# kinds = -np.diff(footfall.draw(rng, 600).sold(ladder[None]), append=0)
# five = np.array([[4.4, 6.3, 7.0, 4.9, 8.4]])
# given = posterior.Prior(ladder, kinds, np.full(600, 1 / 600))
# numbered(1, before_and_after(given, five, rng))

# %% [markdown]
r"""
Each grey line in Figure 1 is a revenue curve that this week could have. The
bids rule many out, but those that are left still disagree on the best price.
"""

# %% tags=["hide-input"]
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Demand
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.grid import tally

if TYPE_CHECKING:
    from mapp.valuations import Market

# %% tags=["active-ipynb", "hide-input"]
# from scipy import stats
#
# from mapp.figures import say, table

# %% [markdown]
r"""
## The smallest case

Every buyer values the dataset at 4 or at 8. In a *dull* week a fifth of them
value it at 8, and in a *busy* week four fifths do. The two are equally
likely. She sees the bids 8, 8 and 4.

| week | prior | chance of those bids | posterior | demand at 8 |
|---|---|---|---|---|
| dull | 0.5 | 0.2 × 0.2 × 0.8 = 0.032 | 0.2 | 0.2 |
| busy | 0.5 | 0.8 × 0.8 × 0.2 = 0.128 | 0.8 | 0.8 |

The next buyer pays 8 with probability
$0.2 \times 0.2 + 0.8 \times 0.8 = 0.68$. Asking 8 is therefore worth 5.44,
and asking 4 is worth 4.

In general the **prior** is a list of demand curves $D_a$, each with a density
$f_a$ and a probability $P_a$. We call them **draws**, since they are usually
drawn at random from a family of curves. After the bids $b$, each draw's
**posterior** probability and the expected demand are

$$
\begin{gathered}
P_a(b) \propto P_a \prod_i f_a(b_i), \\
\hat D(p) = \sum_a P_a(b)\,D_a(p).
\end{gathered}
$$

Revenue is linear in demand, so $p\,\hat D(p)$ is the expected revenue given
all that she knows, and its peak is the best price that she can name.

Prices lie on a grid, whose intervals are its *cells*, and bids are counted in
*bins* of a few cells. The log-likelihood of a draw is then the counts times
its log-probabilities. So each formula is one matrix product: `update` is the
first, and `mean` is the second.
"""

# %%
CELLS_A_BIN = 4  # wider bins are quicker, and lose next to nothing
FREAK = 1e-3  # any curve may produce a freak bid, so one rules none out
FEWEST = 10  # draws, in effect, that can stand for a posterior's quantiles


def locate(prices: Array, bids: Array) -> Indices:
    """Return each bid's cell, given the prices at which the cells start."""
    return np.searchsorted(prices[1:], bids, side="right")


class Prior:
    """Demand curves that could be the true one, and how likely each is.

    Cell j starts at ``prices[j]``. ``shares`` holds each curve's cell
    probabilities, ``(draws, cells)``, and ``weights`` its probability.
    """

    def __init__(self, prices: Array, shares: Array, weights: Array) -> None:
        self.prices, self.weights, last = prices, weights, len(prices) - 1
        self.sold: Array = shares[:, ::-1].cumsum(axis=1)[:, ::-1].copy()
        self.bins = np.r_[0, 1:last:CELLS_A_BIN, last]
        self.chances = np.add.reduceat(shares, self.bins, axis=1)
        logs = np.log(self.chances + FREAK / len(self.bins))
        self.logs = (logs - logs.mean(axis=0)).T

    def count(self, bids: Array) -> Array:
        """Turn ``(auctions, bidders)`` bids into ``(auctions, bins)``."""
        return tally(locate(self.prices[self.bins], bids), len(self.bins))

    def update(self, counts: Array) -> Array:
        """Apply Bayes' rule; each row is the posterior times a constant."""
        digits = np.result_type(counts, np.float32)
        logs = counts @ self.logs.astype(digits, copy=False)
        logs += np.log(self.weights).astype(digits)
        logs -= logs.max(axis=1, keepdims=True)
        posterior: Array = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        return posterior

    def mean(self, counts: Array, table: Array) -> Array:
        """Average a table of ``(draws, columns)`` whose first column is 1."""
        table = table.astype(np.result_type(counts, np.float32), copy=False)
        blocks = np.array_split(counts, len(counts) // 512 + 1)  # fit a cache
        sums = np.vstack([self.update(block) @ table for block in blocks])
        return np.asarray(sums / sums[:, :1])

    def expected_sold(self, counts: Array) -> Array:
        """Return the posterior mean of the demand, ``(auctions, cells)``."""
        return self.mean(counts, self.sold)

    def quantiles(self, counts: Array, cell: int, levels: Array) -> Array:
        """Return posterior quantiles of the demand, ``(levels, auctions)``.

        They are NaN where too few draws are left to stand for it.
        """
        order = self.sold[:, cell].argsort()
        weights = self.update(counts).take(order, axis=1)
        below = weights.cumsum(axis=1)
        enough = below[:, -1] ** 2 > FEWEST * np.sum(weights**2, axis=1)
        ranks = [np.argmax(below >= q * below[:, -1:], 1) for q in levels]
        return np.where(enough, self.sold[order[ranks], cell], np.nan)


# %% [markdown]
r"""
`Prior` must agree with the table. And it must agree with a closed form: if
values are normal about an unknown mean, and that mean is normal too, then the
next value is normal with a mean and a variance that every textbook gives.
Figure 2 lays our answer over that one.
"""

# %% tags=["active-ipynb"]
# two = Prior(np.array([4, 8]), np.array([[0.8, 0.2], [0.2, 0.8]]), np.ones(2))
# by_hand = two.expected_sold(two.count(np.array([[8, 8, 4]])))
# assert np.allclose(by_hand, [1, 0.68], atol=0.001)
#
# prices, means = np.linspace(0, 14, 561), np.linspace(2, 10, 201)
# shares = -np.diff(stats.norm.sf(prices, means[:, None], 1.5), append=0)
# normal = Prior(prices, shares, stats.norm.pdf(means, 4, 1))
# before, after = (
#     normal.expected_sold(normal.count(b))[0] for b in (five[:, :0], five)
# )
#
# variance = 1 / (1 + 5 / 1.5**2)
# mean = variance * (4 + five.sum() / 1.5**2)
# exact = stats.norm.sf(prices, mean, np.sqrt(1.5**2 + variance))
# assert np.allclose(after, exact, atol=0.01)
# numbered(2, figures.closed_form(prices, before, after, exact))

# %% [markdown]
r"""
The posterior also says how sure she should be. Sort the draws by their demand
at a price, and the middle 90% of the probability is an interval for that
demand. It too has a closed form here.
"""

# %% tags=["active-ipynb"]
# tails = np.array([0.05, 0.95])
# found = normal.quantiles(normal.count(five), 200, tails)[:, 0]
# centres = stats.norm.ppf(tails, mean, np.sqrt(variance))
# known = stats.norm.sf(prices[200], centres, 1.5)
# assert np.allclose(found, known, atol=0.02)
# say(f"Between {found[0]:.0%} and {found[1]:.0%} would pay {prices[200]:g}.")

# %% [markdown]
r"""
## The floor

Give the seller two things that no real one has: the true family as her prior,
and all $n$ bids, told truthfully with no need for groups. Her price maximises
expected revenue given everything that there is to know, so no mechanism has a
lower mean regret. We call her mean regret the **floor**. The function `floor`
returns her prices, and the true distributions then say what those lose.
"""

# %%
FAMILY_DRAWS, FAMILY_CELLS = 6000, 481  # far finer than any seller's prior


def floor(market: "Market", bids: Array, rng: Generator) -> Array:
    """Return the best prices given the true family and all the bids."""
    prices = np.linspace(market.low, market.high, FAMILY_CELLS)
    sold = market.draw(rng, FAMILY_DRAWS).sold(prices[None])
    shares = np.maximum(-np.diff(sold, append=0), 0)
    prior = Prior(prices, shares, np.full(len(sold), 1 / len(sold)))
    counts: Array = prior.count(bids).astype("float32")  # twice as quick
    expected = prior.mean(counts, prior.sold[:, ::4]).astype(float)
    return Demand(prices[::4], expected, smooth=True).best_price()


# %% tags=["active-ipynb"]
# weeks = footfall.draw(np.random.default_rng(1), 2000)
# bids = weeks.sample(np.random.default_rng(2), 10)
# least = weeks.regret(floor(footfall, bids, np.random.default_rng(3))).mean()
# kde = weeks.regret(mapp.run_auction(bids, mapp.KDE(1, 10)).posted_price)
# assert 0 < 2 * least < kde.mean()
# say(
#     f"With ten bidders the footfall market's floor is {least:.3f} a buyer. "
#     f"MAPP with KDE loses {kde.mean() / least:.1f} times that."
# )

# %% [markdown]
r"""
## Rehearsing the auction

In a real auction each price sees only the other groups' bids, and the largest
price is posted. So demand must be marked down by $p^{-s}$, as in
[the last chapter](no_history.ipynb). There the shade $s$ was a tuned formula.
With a prior she can do better, and try it out:

1. take a curve from the prior, and draw each group's bids from it;
2. for each shade, work out the groups' prices, and post the largest;
3. note what that price can expect to earn, given all the bids.

She repeats this many times and keeps the shade that earned most. That shade
depends on the prior and on how many bids there are, and never on what they
are, so no bidder can move it.
"""

# %%
SHADES = 0.6 * np.linspace(0, 1, 19) ** 2  # closest where the best ones are
REHEARSED = 1000  # prices; earnings are flat near the best shade, so few do


def shaded(prices: Array, shade: float) -> Array:
    """Return the factor by which a cautious seller marks demand down."""
    least = np.min(prices, where=prices > 0, initial=np.inf)
    logs = np.log(np.maximum(prices, least)) - np.log(least)
    return np.asarray(np.exp(-shade * logs))


def rehearse(prior: Prior, seen: int, groups: int, rng: Generator) -> Array:
    """Return what the posted price earns at each of the ``SHADES``."""
    auctions, size = REHEARSED // groups, max(1, round(seen / (groups - 1)))
    levels = (np.arange(auctions) + 0.5) / auctions * prior.weights.sum()
    chances = prior.chances[np.searchsorted(prior.weights.cumsum(), levels)]
    chances /= chances.sum(axis=1, keepdims=True)
    own = rng.multinomial(size, chances, (groups, auctions))
    everyone = own.sum(axis=0)
    others = (everyone - own).reshape(groups * auctions, -1)
    hoped = prior.prices * prior.expected_sold(others)
    earned = prior.prices * prior.expected_sold(everyone)
    means = []
    for shade in SHADES:
        chosen = np.argmax(hoped * shaded(prior.prices, shade), axis=1)
        posted = chosen.reshape(groups, auctions).max(axis=0)
        means.append(earned[np.arange(auctions), posted].mean())
    return np.array(means)


def best_shade(prior: Prior, seen: int, groups: int, rng: Generator) -> float:
    """Return the shade that earns most, if each price sees so many bids."""
    return float(SHADES[rehearse(prior, seen, groups, rng).argmax()])


# %% [markdown]
r"""
Figure 3 checks the rehearsal, with the prior of Figure 1. Beside what it
predicts is what each shade really gains, on the 2,000 simulated weeks from
which we measured the floor.
"""

# %% tags=["active-ipynb"]
# prior = Prior(ladder, kinds, np.full(600, 1 / 600))
# hoped = ladder * prior.expected_sold(prior.count(bids.reshape(-1, 5)))
#
#
# def regret_with(s):
#     asked = ladder[np.argmax(hoped * shaded(ladder, s), axis=1)]
#     return weeks.regret(asked.reshape(-1, 2).max(axis=1)).mean()
#
#
# lost = np.array([regret_with(s) for s in SHADES])
# rehearsed = rehearse(prior, 5, 2, np.random.default_rng(4))
# chosen = best_shade(prior, 5, 2, np.random.default_rng(4))
# assert regret_with(chosen) < min(lost[0], 1.05 * lost.min())
# numbered(3, figures.rehearsal(SHADES, rehearsed, -lost, chosen))

# %% tags=["active-ipynb", "remove-input"]
# assert regret_with(chosen) > least
# say(
#     f"She chooses a shade of {chosen:.2f}. It takes her regret from "
#     f"{lost[0] / least:.2f} times the floor to "
#     f"**{regret_with(chosen) / least:.2f}** times."
# )

# %% [markdown]
r"""
## What two groups cost

Why not all the way to the floor? Suppose that the prior is weak, so that the
bids decide the price. Then each half of the bids gives a price with some error
variance $\sigma^2$, and all the bids give $\sigma^2/2$. The larger of two
independent normal errors has the variance $(1 - 1/\pi)\,\sigma^2$, and a shade
removes only its bias. Regret is proportional to squared error, so with a
perfect shade it is the ratio of that variance to $\sigma^2/2$, or
$2\,(1 - 1/\pi) \approx 1.36$, times the floor.

That is the limit for two groups *when the larger auction price is posted*. A
strong prior gets under it, and so do more groups. So does a seller who posts
a price from all the bids whenever that is higher still, as in
[the chapter on later buyers](../extensions/terms.ipynb).

## Exercises

**1.** In the smallest case, suppose that nine weeks in ten are dull. How many
bids of 8, with none of 4, does it take before she asks 8?
"""

# %% tags=["active-ipynb", "hide-cell"]
# wary = Prior(two.prices, two.chances, np.array([0.9, 0.1]))
# eights = np.array([[0.0, k] for k in range(4)])
# worth = 8 * wary.expected_sold(eights)[:, 1]
# # Each bid multiplies the odds of 1 to 9 by 4, and she needs even odds.
# assert worth[1] < 4 < worth[2]
# table(["bids of 8", "what asking 8 is worth"], enumerate(np.round(worth, 2)))

# %% [markdown]
r"""
**2.** Does she need more shade or less when there are many bidders?
"""

# %% tags=["active-ipynb", "hide-cell"]
# by_size = {
#     2 * seen: best_shade(prior, seen, 2, np.random.default_rng(5))
#     for seen in (5, 25, 100)
# }
# assert by_size[200] < by_size[10]  # The two prices differ by less.
# table(["bidders", "shade"], [(n, f"{s:.2f}") for n, s in by_size.items()])
