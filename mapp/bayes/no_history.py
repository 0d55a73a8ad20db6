# %% [markdown]
r"""
# The first week: pricing with no history

It is the footfall seller's first week, so she has no history, and her bids are
not the ones that [KDE](../kde.ipynb) was made for. People bid round numbers.
And one of them made a *slip*: he meant 8.40, but typed 84. What should she
charge?

This chapter and the next four build the method that `mapp price` uses by
default. None of it is in the paper. It keeps [the
mechanism](../mechanism.ipynb), which is what makes bidders honest, and changes
only the estimator. Here you will learn

- how to smooth bids and yet keep their **piles**, the amounts that many
  people bid exactly;
- how far to believe one high bid;
- why each group's price should be **shaded** down a little.

Bids are invented or simulated, except where a table names real ones.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import numbered
# from mapp.figures import no_history as figures
#
# footfall = mapp.MARKETS["beta"]
# rounded = np.repeat([[3.0, 4, 5, 6, 7, 8]], [1, 2, 7, 5, 3, 2], axis=1)
# mistyped = np.array([[4.4, 4.9, 6.3, 7.0, 84]])
# numbered(1, figures.troubles(rounded, mistyped))

# %% [markdown]
r"""
Figure 1 shows both troubles. On the left, the bids earn most at 5, and
revenue falls off a cliff just above each whole number. KDE smooths the cliffs
away, so it asks for an amount between them. On the right, one sale at 84
seems better than any honest price.
"""

# %% tags=["hide-input"]
import numpy as np

from mapp.kde import scott, smooth
from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array, Mask
from mapp.numerics.grid import Grid, positive_quantile, tally

# %% tags=["active-ipynb", "hide-input"]
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import bayes as beyond

# %% [markdown]
r"""
## Piles

Our estimator is called `Piled`. Take the bids 4, 5, 5, 5, 6.3 and 7.1. Three
people chose exactly 5, so the next buyer may well do so too, and those bids
should not be smoothed. Nobody expects another 6.3, so that bid stands for its
neighbourhood.

Of the four different amounts, three were bid only once. We take that share,
$\ell = 3/4$, as the chance that an amount is an accident and not a habit. So
the first bid at each amount is **loose** to the extent $\ell$, which means
that three quarters of it is smoothed. The last quarter, and every repeat,
stays where it is. The estimate of demand mixes a KDE of the loose parts with
the eCDF of the rest:

$$
\hat D(p) = \frac1n \sum_i \Big[\ell_i\, \bar\Phi\Big(\frac{p - b_i}{w}\Big)
+ (1 - \ell_i)\, \mathbf 1\{b_i \ge p\}\Big].
$$

Here $\ell_i$ is $\ell$ for a first bid and 0 for a repeat, $\bar\Phi$ is the
normal's upper tail, and $w$ is the bandwidth. With no repeats this is a KDE,
and with nothing but repeats it is the eCDF. A bid of 0 means "not interested",
and is never loose.

In two cases nothing is smoothed. If every bid is a round amount, such as 10,
25 and 100, each is probably a pile, even if there are too few bids for it to
repeat. And if the bids crowd just above the lowest, under a long tail, the
best price is at that edge, which a kernel would blur.
"""


# %% tags=["hide-input"]
def all_round(ranked: Array) -> Mask:
    """Say which rows hold only amounts like 7, 0.25, 40 and 150."""
    unit = 10 ** np.floor(np.log10(ranked.clip(1e-290))) / 2
    off = abs(ranked / unit - np.round(ranked / unit))
    return np.asarray(np.all(off < 1e-9, axis=1, keepdims=True))


def amounts_in(ranked: Array) -> Array:
    """Count each sorted row's distinct amounts above 0, but at least 1."""
    rises = np.diff(ranked, prepend=0) > 0
    return np.asarray(np.maximum(rises.sum(axis=1, keepdims=True), 1))


# %%
ENOUGH = 8  # bids; fewer often crowd together by chance
LOPSIDED = 5  # the upper half's width over the lower's; an exponential's is 3


def crowd_the_lowest(ranked: Array) -> Mask:
    """Say which rows bunch just above their lowest bid, under a long tail."""
    least, middle, most = (positive_quantile(ranked, q) for q in (0, 0.5, 1))
    tailed = most - middle > LOPSIDED * (middle - least)
    enough = np.sum(ranked > 0, axis=1, keepdims=True) >= ENOUGH
    return np.asarray(tailed & (2 * least > middle) & enough)


def loose_parts(ranked: Array) -> Array:
    """Return how much of each sorted bid to smooth; the rest stays put."""
    same = np.pad(ranked[:, 1:] == ranked[:, :-1], ((0, 0), (1, 1)))
    first = ~same[:, :-1] & (ranked > 0)
    once = np.sum(first & ~same[:, 1:], axis=1, keepdims=True)
    sharp = crowd_the_lowest(ranked) | all_round(ranked)
    return np.asarray(first * once / amounts_in(ranked) * ~sharp)


# %% tags=["active-ipynb"]
# six = np.array([[4, 5, 5, 5, 6.3, 7.1]])
# assert loose_parts(six).tolist() == [[0.75, 0.75, 0, 0, 0.75, 0.75]]
# assert not loose_parts(np.array([[10.0, 25, 100]])).any()

# %% [markdown]
r"""
## Clusters

Suppose that small shops bid near 30 and chains near 80.
[Scott's rule](../kde.ipynb) for the bandwidth goes by the spread of *all* the
bids, so it melts the two clusters into one. We try halving the bandwidth, up
to five times, and score each width by leave-one-out cross-validation: how
likely each bid is under the KDE of the others. That score is noisy, so a
narrower kernel must win by a margin.
"""

# %%
BINS = 128  # twice a KDE's, to tell clusters apart
HALVINGS = 5  # by then the bandwidth is less than a bin
STRAY = 0.1  # of a bid, spread over all bins, so that no logarithm is of 0
TOLL = 2  # what each halving must gain in log-likelihood
TOLL_A_BID, TOLLED_BIDS = 0.1, 40  # and what leaving Scott's rule must gain


def left_out_fit(counts: Array, shares: Array, width: Array) -> Array:
    """Return the log-likelihood of each bid under the KDE of the others."""
    n = counts.sum(axis=1, keepdims=True)
    own = 1 / np.maximum(np.sqrt(2 * np.pi) * width[:, None], 1)
    others = np.maximum(n * shares - own, 0) + STRAY / BINS
    return np.asarray(np.sum(counts * np.log(others), axis=1))


def smooth_clusters(counts: Array, width: Array) -> Array:
    """Smooth each row, halving its bandwidth while that fits better."""
    best = smooth(counts, width)
    last = left_out_fit(counts, best, width)
    most = last + TOLL_A_BID * np.minimum(counts.sum(axis=1), TOLLED_BIDS)
    rows = np.arange(len(counts))
    for halvings in range(1, HALVINGS + 1):
        narrower = width[rows] / 2**halvings
        shares = smooth(counts[rows], narrower)
        fit = left_out_fit(counts[rows], shares, narrower)
        wins = fit - TOLL * halvings > most[rows]
        best[rows[wins]] = shares[wins]
        most[rows[wins]] = fit[wins] - TOLL * halvings
        rows, last = rows[fit > last], fit[fit > last]
        if not rows.size:
            break
    return best


# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# two_kinds = rng.normal([30] * 30 + [80] * 10, 1.5)
# one_kind = rng.normal(60, 15, 40)
# counts = np.array(
#     [np.histogram(b, BINS, (0, BINS))[0] for b in (two_kinds, one_kind)]
# ).astype(float)
# ours = smooth_clusters(counts, scott(counts))
# plain = smooth(counts, scott(counts))
# assert ours[0, 40:70].sum() < 0.01 < plain[0, 40:70].sum()  # in the gap
# assert np.array_equal(ours[1], plain[1])  # and one kind is left alone

# %% [markdown]
r"""
## One wild bid

She cannot ask the bidder what he meant. Nor can she compare his bid with all
the others in the auction. A bidder in the other group could then help to
decide whether the 84 counts, and so move her own price. So each group's price
is worked out alone: the highest of the bids that *it* sees is judged against
the rest of those bids.

Beside 4.4, 4.9, 6.3 and 7, a fifth bid is believed up to a **ceiling** of
$1.25 \times 7 = 8.75$. A bid of 12 counts as 8.75. A bid of more than 2.5
times the ceiling, such as 84, is **wild**, and does not count at all. This
*taming* changes only the estimate. The bidder buys if his real bid reaches his
price, and `mapp price` prints a warning that names his row.

Some markets really have a few buyers who pay a hundred times what the rest
do, and most of the revenue comes from them. Block G of
[the spectrum auction](../experiments.ipynb) is one. So the ceiling is far
higher where the *other* bids already show a long tail. Our yardstick is the
exponential distribution, whose standard deviation equals its mean. A tail is
long if the bids above 0 are more dispersed than that, and do not end in a
pile. One more exception is a *menu*: if people bid only 10, 25 and 100, a lone
100 is believed.
"""

# %%
STEP = 1.25  # the ceiling over the next bid, where the tail is short
LEAP = 40  # and where it is long; on block G, nine gaps in ten are narrower
FEW = 4  # STEP and LEAP are for so many other bids, as when ten people bid
CLOSING = 0.2  # how fast the leap shrinks as more bids fill the tail
DISPERSED = 1.05  # a long tail's deviation over its mean: just past 1
WILD = 2.5  # a bid of this many ceilings is taken for a slip
MENU, RUNG = 3, 4  # as in 10, 25, 100: so many amounts, so far apart


def long_tailed(ranked: Array) -> Mask:
    """Say which sorted rows are more dispersed than an exponential."""
    x = ranked / ranked[:, -1:].clip(1e-300)  # so that no square overflows
    n = np.maximum(np.sum(x > 0, axis=1, keepdims=True), 2)
    mean = x.sum(axis=1, keepdims=True) / n
    variance = (np.sum(x * x, axis=1, keepdims=True) - n * mean**2) / (n - 1)
    # Two or three bids cannot show a tail, so less is asked of them.
    asked = DISPERSED**2 * min((ranked.shape[1] - 1) / (FEW - 1), 1)
    return np.asarray((variance > asked * mean**2) & (asked > 0))


def ceiling(others: Array) -> Array:
    """Return the most that one more bid is believed, given sorted others."""
    n, top = others.shape[1], others[:, -1:]
    short, long = STEP ** max(FEW / n, 1) ** 2, LEAP ** (FEW / n) ** CLOSING
    lone = np.sum(others == top, axis=1, keepdims=True) == 1
    reach = np.where(long_tailed(others) & lone, long, short)
    return np.where(top > 0, top * reach, np.inf)


def on_a_menu(ranked: Array) -> Mask:
    """Say which rows hold a few round amounts, with no leap to the top one."""
    near = ranked[:, -1:] <= RUNG * ranked[:, -2:-1]
    return near & (amounts_in(ranked) <= MENU) & all_round(ranked)


def tame(bids: Array) -> tuple[Array, Mask]:
    """Sort each row, lower its top bid to the ceiling, and say if it is wild.

    A wild bid becomes 0, which has no say in a price.
    """
    ranked, wild = np.sort(bids), np.zeros(len(bids), dtype=bool)
    if bids.shape[1] > 1:
        rows = np.flatnonzero(ranked[:, -1] > STEP * ranked[:, -2])
        rows = rows[~on_a_menu(ranked[rows])[:, 0]]
        top, limit = ranked[rows, -1], ceiling(ranked[rows, :-1])[:, 0]
        wild[rows] = top > WILD * limit
        ranked[rows, -1] = np.where(wild[rows], 0, np.minimum(top, limit))
        ranked[wild] = np.sort(ranked[wild])
    return ranked, wild


# %% tags=["active-ipynb"]
# tamed, wild = tame(
#     np.array(
#         [
#             [4.4, 4.9, 6.3, 7, 12],
#             [4.4, 4.9, 6.3, 7, 84],
#             [0.2, 0.5, 1.1, 7, 84],  # a long tail
#             [10, 10, 25, 25, 100],  # a menu of round amounts
#         ]
#     )
# )
# assert tamed[:, -1].tolist() == [8.75, 7, 84, 100]
# assert wild.tolist() == [False, True, False, False]

# %% [markdown]
r"""
## The shade

The posted price is the *larger* of two groups' prices. If each is right on
average, the larger is too high, just as the higher of two dice averages more
than either. Two independent normal errors of deviation $\sigma$ have a
maximum whose mean is $\sigma/\sqrt\pi$.

She could take a few per cent off each price. But that would move a price off
its pile, where it earned most. So she marks down the *demand* at higher
prices, by a factor $m(p)$, and maximises $p\,\hat D(p)\,m(p)$.

Which factor? Her choice between two prices must not depend on whether she
counts in dollars or in cents. So $m(2p)/m(p)$ must be the same for every $p$,
and likewise for any other multiple. Only a power does that:

$$
\hat p = \arg\max_p \; p\,\hat D(p)\,p^{-s}.
$$

We call $s$ the **shade**. It subtracts $s \log p$ from the log of revenue.
Near a smooth peak, that log is a parabola in $\log p$, with some second
derivative $-c$. So the log of the best price falls by $s/c$, and the price by
a fixed percentage. A price on a pile does not move at all, until a lower pile
overtakes it.

The bias to cancel is proportional to $\sigma$, which shrinks like
$1/\sqrt n$, so the shade does too. Its size was tuned on random markets and
on some of the real bids. It is less for bids in piles, whose price is often
exactly right, and for widely spread bids, whose flat peak has a small $c$.
"""

# %%
PILED_SHADE, LOOSE_SHADE = 0.5, 0.85  # times 1/√n, if no bid is loose or all
EASING = 1.5  # how fast the shade fades as the bids spread out


def log_spread(bids: Array) -> tuple[Array, Array]:
    """Return the count of bids above 0, and the deviation of their logs."""
    paying = bids > 0
    n = np.maximum(paying.sum(axis=1, keepdims=True), 1)
    logs = np.log(np.where(paying, bids, 1))
    centred = paying * (logs - logs.sum(axis=1, keepdims=True) / n)
    squares = np.sum(centred**2, axis=1, keepdims=True)
    return n, np.sqrt(squares / np.maximum(n - 1, 1))


def shade(bids: Array) -> Array:
    """Return s, by which demand is marked down as price^-s, ``(rows, 1)``."""
    ranked, _ = tame(bids)
    n, spread = log_spread(ranked)
    loose = loose_parts(ranked).sum(axis=1, keepdims=True) / n
    strength = PILED_SHADE + (LOOSE_SHADE - PILED_SHADE) * loose
    eased = strength / (1 + EASING * spread**2)
    return np.asarray(eased / np.sqrt(np.maximum(n, 3)))


# %% [markdown]
r"""
## The estimator

The method `posterior` is the formula for $\hat D$, on the tamed bids. (It has
that name to match [the estimator that uses a history](default.ipynb).)
`demand` adds the shade. Two details are in `spread_out`. One or two amounts
say little of the spread, so the bandwidth has a least value. And if every bid
is a multiple of 5, say, then so is every price that is tried.
"""


# %% tags=["hide-input"]
def onto_round_numbers(prices: Array, bids: Array) -> Array:
    """Round each row's prices as coarsely as all of its bids are rounded."""
    top = np.floor(np.log10(bids.max(axis=1, keepdims=True).clip(1e-290)))

    def snap(amounts: Array, places: Array, step: int) -> Array:
        # Whole powers of ten keep 3 × 0.1 equal to a bid of 0.3.
        up = step * 10 ** np.maximum(-places, 0)
        down = 10 ** np.maximum(places, 0)
        return np.asarray(np.round(amounts * down / up) * up / down)

    rounded, rows = prices.copy(), np.arange(len(bids))
    for digits, step in (2, 1), (2, 5), (1, 1), (1, 5), (0, 1):
        moved = abs(snap(bids[rows], digits - top[rows], step) - bids[rows])
        rows = rows[np.all(moved <= 1e-13 * bids[rows], axis=1)]
        rounded[rows] = snap(prices[rows], digits - top[rows], step)
    return rounded


# %%
DOUBT = 0.5  # the least bandwidth for one amount, as a share of that amount


class Piled(Estimator):
    """A KDE that keeps piles and clusters, and doubts a lone high bid."""

    def markdown(self, bids: Array, groups: int) -> Array:
        return shade(bids)

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        ranked, wild = tame(bids)
        # A bid at the top of the range may stand for any larger one.
        loose = loose_parts(ranked) * (ranked != self.high)
        starts, shares = self.spread_out(ranked, loose)
        prices = np.hstack([starts, ranked])
        mass = np.hstack([shares, 1 - loose])
        order = np.argsort(prices, kind="stable")
        order += prices.shape[1] * np.arange(len(bids))[:, None]
        above = mass.take(order[:, ::-1]).cumsum(axis=1)[:, ::-1]
        sold = np.minimum(above / (bids.shape[1] - wild[:, None]), 1)
        return Demand(prices.take(order), sold)

    def spread_out(self, ranked: Array, loose: Array) -> tuple[Array, Array]:
        """Return where each bin starts, and the loose bids that it gets."""
        paying = np.maximum(ranked, positive_quantile(ranked, 0))
        doubt = DOUBT * ranked[:, -1:] / amounts_in(ranked) ** 2
        grid = Grid.around(paying, self.low, self.high, BINS, margin=3 * doubt)
        span = np.maximum(grid.high - grid.low, doubt).clip(1e-300)
        # The bids to count: the loose ones, or any where none is loose.
        counted = (loose > 0) | ~loose.any(axis=1, keepdims=True)
        rows = np.nonzero(counted)[0]
        counts = tally(grid.locate(paying)[counted], BINS, rows)
        width = np.maximum(scott(counts), BINS * (doubt / span)[:, 0])
        shares = smooth_clusters(counts, width)
        starts = self.clip(onto_round_numbers(grid.edges[:, :-1], ranked))
        return starts, shares * loose.sum(axis=1, keepdims=True)


# %% [markdown]
r"""
Where nothing is loose, `Piled` must be the eCDF. Of our first six bids, two
repeats and a quarter of the first 5 stayed at 5, so demand must drop there by
$2\tfrac14$ sixths. On the bids of Figure 1 it must ask for a whole number, and
ignore the 84.
"""

# %% tags=["active-ipynb"]
# ladder = np.arange(2, 9, 0.5)
# assert np.allclose(
#     Piled().posterior(rounded).at(ladder),
#     [np.mean(rounded >= p) for p in ladder],
# )
# at, just_above = Piled().posterior(six).at([5, 5.0001])[0]
# assert abs(at - just_above - 2.25 / 6) < 0.02
# assert Piled().demand(rounded).best_price() == 5
# assert 3 < Piled().demand(mistyped).best_price() < 7

# %% [markdown]
r"""
Figure 2 raises the fifth bid from 7 to 700, and follows the price.
"""

# %% tags=["active-ipynb"]
# fifth = np.geomspace(7, 700, 300)
# rows = np.column_stack([np.tile(mistyped[0, :4], (300, 1)), fifth])
# asked = {
#     "ecdf": mapp.ECDF().demand(rows).best_price(),
#     "bayes": Piled().demand(rows).best_price(),
# }
# assert asked["bayes"].max() < 7 and asked["ecdf"].max() == 700
# numbered(2, figures.influence(fifth, asked))

# %% [markdown]
r"""
And Figure 3 tries every shade on simulated footfall weeks, to see whether the
formula's is a good one.
"""

# %% tags=["active-ipynb"]
# def earnings(bidders, shades):
#     """Return the earnings at each shade, and the formula's shade."""
#     rng = np.random.default_rng(1)
#     weeks = footfall.draw(rng, 1000)
#     halves = weeks.sample(rng, bidders).reshape(2000, -1)
#     curves = Piled(1, 10).posterior(halves)
#     earned = []
#     for s in shades:
#         marked = Demand(curves.prices, curves.sold * curves.prices**-s)
#         posted = marked.best_price().reshape(1000, 2).max(axis=1)
#         earned.append(np.mean(weeks.revenue(posted) / weeks.best_revenue))
#     return np.array(earned), shade(halves).mean()
#
#
# shades = np.linspace(0, 0.7, 15)
# tried = {n: earnings(n, shades) for n in (10, 40)}
# for earned, chosen in tried.values():
#     with_ours = np.interp(chosen, shades, earned)
#     assert with_ours > max(earned[0], earned.max() - 0.005)
# numbered(3, figures.shading(shades, tried))

# %% [markdown]
r"""
## What it earns

Each row switches one idea off, in a market that needs it. The entries are
shares of the best revenue, earned at the posted price, and the last column is
the share of the regret that the idea removes. The first two rows are the two
cases in which nothing is smoothed.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored = beyond.load()
# assert all(on > off for *_, on, off in stored["piled ideas"])
# stored_run(figures.ideas(stored["piled ideas"]), beyond.COMMAND)

# %% [markdown]
r"""
Next, thirty random markets of each of four kinds: smooth values, values that
are often rounded, values of which some are zero, and values that take only a
few amounts. The measure is `Piled`'s lead over the better of eCDF and KDE, in
percentage points of the best revenue. Each entry is the mean lead, with the
worst of the thirty in brackets. That is a stern test, because the better rival
is named afterwards, market by market, and a seller cannot know which it will
be. From ten bidders on, it leads on average in every kind.
"""

# %% tags=["active-ipynb", "remove-input"]
# leads = []
# for kind, lead in stored["no history"].items():
#     assert min(lead["mean"][1:]) > 0
#     pairs = 100 * np.transpose([lead["mean"], lead["worst"]])
#     leads.append((kind, *(f"{a:+.1f} ({b:+.1f})" for a, b in pairs)))
# heads = ["bids", "6 bidders", "10", "20", "50", "200"]
# stored_run(table(heads, leads), beyond.COMMAND)

# %% [markdown]
r"""
Last, one bid in each auction is multiplied by 10 or by 10,000. The table gives
the revenue with that slip, as a share of the revenue without it. (Over 100%
means that the slip happened to help.) The first four rows are simulated, and
the others are drawn from [real bids](../reference/data.md).
"""

# %% tags=["active-ipynb", "remove-input"]
# slipped = stored["slips"] | stored["real slips"]
# assert min(min(row[:4]) for row in slipped.values()) > 0.85
# heads = ["bids", "10 bidders, ×10", "10, ×10⁴", "40, ×10", "40, ×10⁴"]
# kept = [(k, *(f"{x:.0%}" for x in v[:4])) for k, v in slipped.items()]
# stored_run(table(heads, kept), beyond.COMMAND)

# %% [markdown]
r"""
And if nobody slips? Here is what the ceiling then gains, or costs, in
percentage points of the best revenue.
"""

# %% tags=["active-ipynb", "remove-input"]
# assert slipped["block G"][4] < -0.05
# gains = [(k, *(f"{100 * x:+z.1f}" for x in slipped[k][4:])) for k in slipped]
# stored_run(table(["bids", "10 bidders", "40"], gains), beyond.COMMAND)

# %% [markdown]
r"""
## Where it loses

**A long tail, and few bidders.** On block G of the spectrum auction the best
price is one that only a few buyers in a hundred would pay, and the ceiling
costs dearly with ten bidders. A price then sees five bids. The four below the
highest often fail to show the tail, and then nothing tells a real high bid
from a tenfold slip. No rule that we tried serves both cases, and we chose to
survive the slip. A seller who expects such a tail, and has checked her bids,
can use `--method ecdf`, which believes every bid.

**Two slips.** Only the highest bid is doubted. Two wild bids in one group
vouch for each other, as the second exercise shows. `mapp price` warns of two
among six bids or more, and of three among nine, unless they are equal. Stating
the highest possible value, with `--high`, guards against any number.

## Exercises

**1.** Price the same bids in dollars and in cents. Do the prices agree? Would
they with the factor $e^{-0.05\,p}$ in place of a power?
"""

# %% tags=["active-ipynb", "hide-cell"]
# def marked_down(bids):
#     curve = Piled().posterior(bids)
#     factor = np.exp(-0.05 * curve.prices)
#     return Demand(curve.prices, curve.sold * factor).best_price()[0]
#
#
# dollars, cents = (Piled().demand(u * six).best_price()[0] for u in (1, 100))
# assert np.isclose(cents, 100 * dollars)
# assert marked_down(100 * six) < 90 * marked_down(six)
# say(
#     f"The power gives {dollars:.2f} and {cents:.0f}. The exponential gives "
#     f"{marked_down(six):.2f} and {marked_down(100 * six):.0f}."
# )

# %% [markdown]
r"""
**2.** Let two of five bidders forget the decimal point. What is the price,
and what is it if the seller has said that no value is above 10?
"""

# %% tags=["active-ipynb", "hide-cell"]
# twice = np.array([[4.4, 4.9, 6.3, 70, 84]])
# fooled = Piled().demand(twice).best_price()[0]
# ranged = Piled(1, 10)
# guarded = ranged.demand(ranged.clip(twice)).best_price()[0]
# assert guarded <= 10 < fooled
# say(f"It is {fooled:.2f} with no range, and {guarded:.2f} with one.")

# %% tags=["hide-input"]
# The names that earlier releases gave these.
CELLS, crowd_a_floor = BINS, crowd_the_lowest
