# %% [markdown]
r"""
# Bayes: the default method

The footfall seller now has [a model of the bids](model.ipynb), and
[a prior from her history](history.ipynb). What price should she ask, and how
much of the best possible revenue will it earn? You will learn

- why each group's price is marked down a little;
- how close the method comes to an oracle that knows the true family;
- how it does on long tails, mistyped bids and real bids, and where it loses.

Markets here are simulated, except in the section on real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import default as figures
# from mapp.figures import numbered
#
# luck = np.random.default_rng(0)
# opening = mapp.MARKETS["beta"].draw(luck, 2000)
# unmarked = mapp.run_auction(opening.sample(luck, 20), mapp.KDE(1, 10))
# errors = unmarked.group_prices - opening.best_price[:, None]
# numbered(1, figures.larger_of_two(errors))

# %% [markdown]
r"""
A good estimate is not enough. In Figure 1 each group's price errs both ways,
but MAPP posts the larger of the two, which is usually too high.

## The method

Let $b$ be the bids of the other groups. A group's price is

$$
\begin{gathered}
\hat p = \arg\max_p \; p^{\,1-s}\, \hat D(p), \\
\hat D = w(b)\, \hat D_{\text{familiar}}
+ \big(1 - w(b)\big)\, \hat D_{\text{fresh}} .
\end{gathered}
$$

Each $\hat D$ on the right is a posterior mean with
[relative weights](#long-tails), and $w(b)$ is the posterior probability that
[the dataset is familiar](#prior-data-conflict). The mixture's far tail is then
tapered by [the guard](#long-tails), and the curve is moved [towards the
bids](#heaping). The exponent $s$ is the markdown. Nothing here uses the
group's own bids, so [the proof of truthfulness](#claim-proposition-2) holds
word for word.
"""

# %% tags=["hide-input"]
from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mapp.bayes.curves import Beliefs, Curves
from mapp.bayes.history import Familiar, familiar_share
from mapp.bayes.model import Prior
from mapp.bayes.outliers import least_left_out, prior_of
from mapp.bayes.pool import pooled
from mapp.bayes.rounds import Rounds
from mapp.bayes.shapes import winsorised
from mapp.bayes.shortcut import (
    BLOCK,
    familiar_demand,
    plainly_familiar,
    with_rows,
)
from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array, History
from mapp.validation.arguments import as_amounts, check_count, flatten
from mapp.validation.errors import InputError

# %% tags=["active-ipynb", "hide-input"]
# from scipy import stats
#
# import mapp
# from mapp.bayes.oracle import oracle_prices
# from mapp.evidence.studies import bayes as study
# from mapp.evidence.studies.bayes_benchmark import MISTAKES
# from mapp.figures import default as figures
# from mapp.figures import explorers, numbered, say, stored_run, table
#
# stored, released = study.load(), study.released()

# %% [markdown]
r"""
(markdown)=
## The markdown

The posted price is the *larger* of two groups' prices. If each is right on
average, the larger is too high: two independent normal errors of standard
deviation $\delta$ have a maximum whose mean is $\delta/\sqrt\pi$. Taking a few
per cent off would move a price off its heap. So she maximises
$p^{1-s} \hat D(p)$ instead, where $s$ is the **markdown**. Near a smooth peak
this lowers the price by a fixed percentage, while a price on a heap stays
where it is.

The error $\delta$ shrinks like $1/\sqrt n$ when $n$ bids set a price. So for
fresh curves we take $s = 0.65 / \big(\sqrt n\,(1 + \sigma^2)\big)$, where
$\sigma$ is [the spread](#bayes-model). A wide spread makes the peak of revenue
flat, and then a small $s$ moves the price far enough. A history makes the
errors smaller, and a long one takes a quarter off $s$. For familiar curves the
seller needs no formula. She simulates auctions from her own prior, and keeps
the markdown that earns most.
"""

# %%
MARKDOWN = 0.65  # times 1/√n, where the bids decide the price


def formula_markdown(seen: int, spread: Array | float) -> Array | float:
    """Return the markdown for a price that is set by so many bids."""
    return MARKDOWN / sqrt(max(seen, 3)) / (1 + spread**2)


def simulated_markdown(familiar: Familiar, seen: int, groups: int) -> float:
    """Return the markdown that earns most in auctions drawn from the prior."""
    rng, prices = np.random.default_rng(0), familiar.pool.prices
    auctions, size = 1024 // groups, max(1, round(seen / (groups - 1)))
    draws = np.arange(auctions) * len(familiar.chances) // auctions
    chances = familiar.chances[draws] * (1 - 1e-12)
    own = rng.multinomial(size, chances, (groups, auctions)).astype(float)
    others = (own.sum(axis=0) - own).reshape(groups * auctions, -1)
    sold = familiar.update(others)[0] @ familiar.relative
    revenue = prices * (familiar.update(own.sum(axis=0))[0] @ familiar.sold)

    def earned(s: float) -> float:
        asked = np.argmax(prices ** (1 - s) * sold, axis=1)
        posted = asked.reshape(groups, auctions).max(axis=0)
        return float(revenue[np.arange(auctions), posted].mean())

    return float(max(0.6 * np.linspace(0, 1, 19) ** 2, key=earned))


# %% [markdown]
r"""
## The estimator

`learn` takes the steps of the last chapter in order. The class `Bayes` is
folded: it keeps what `learn` returns, and answers the questions of [an
estimator](#estimator). Until it is fitted, it prices from the vague prior,
which is the method `bayes-vague`.
"""

# %%
MOST_ROUNDS = 4096  # of a longer history the largest are used


def learn(history: Rounds, low: float | None, high: float | None) -> Beliefs:
    """Return what a history teaches."""
    history = history.largest(MOST_ROUNDS)
    prior = prior_of(history)
    if not history.bids.any():
        return Beliefs(prior, bids=len(history.bids))
    least = least_left_out(prior, history)
    history = history.where(history.bids < least[history.rounds])
    familiar = Familiar(pooled(history.bids, low, high), history)
    share = familiar_share(prior, familiar, history)
    amounts = np.unique(history.bids)
    some = tuple(amounts[:: len(amounts) // 16 + 1])
    return Beliefs(prior, familiar, share, len(history.bids), some)


# %% tags=["hide-input"]
@dataclass(kw_only=True)
class Bayes(Estimator):
    """Prices from one model of the bids, whose prior a history may teach.

    Until ``fit`` is called the prior is vague. ``low`` and ``high`` are the
    range of values, where the seller knows it. ``shade=False`` turns the
    markdown off, and ``shade=2`` applies it twice over; the default applies
    it once. ``groups``, 2 by default, is the number of groups to assume if
    ``markdown`` is not told. ``single=True`` prices in single precision, as
    ``experiment`` does: that is quicker, but a price may then move by a step
    with the batch or the processor.
    """

    groups: int = 2
    shade: float = True
    single: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("groups", self.groups, least=2)
        as_amounts(float(self.shade or 0), "the shade")
        self.beliefs = Beliefs(Prior())
        self._markdowns: dict[tuple[int, int], float] = {}

    def fit(self, history: History) -> Self:
        """Learn the prior from a ``history`` of rounds, and return self."""
        bids, rounds = flatten(history)
        past = Rounds.of(self.clip(bids), rounds)
        self.beliefs, self._markdowns = learn(past, self.low, self.high), {}
        return self

    def demand(self, bids: Array) -> Demand:
        """Return the estimate of demand for each row of ``bids``."""
        if not (familiar := self.beliefs.familiar):
            return self._estimate(bids)
        counts = familiar.count(bids).astype("f4" if self.single else "f8")
        sold, pool = familiar_demand(familiar, counts), familiar.pool
        curves = Demand(self.clip(pool.prices), sold)
        rest = ~plainly_familiar(
            self.beliefs, bids, counts, sold[:, pool.bins]
        )
        if not rest.any():
            return curves
        return with_rows(curves, rest, self._estimate(bids[rest]))

    def markdown(
        self, bids: Array, groups: int | None = None
    ) -> Array | float:
        """Return the markdown for ``bids``, with so many ``groups``."""
        beliefs, seen = self.beliefs, bids.shape[1]
        if not (self.shade and seen):
            return 0.0
        if not beliefs.familiar:
            found = formula_markdown(seen, winsorised(np.sort(bids))[1])
        else:
            # Counts within a factor of √2 share one simulation.
            rung = round(2 ** (round(2 * np.log2(seen)) / 2))
            key = rung, min(groups or self.groups, rung + 1, 32)
            if key not in self._markdowns:
                self._markdowns[key] = simulated_markdown(
                    beliefs.familiar, *key
                )
            fresh = formula_markdown(seen, np.exp(beliefs.prior.spread[0]))
            fresh *= (3 + beliefs.prior.vague) / 4
            found = fresh + beliefs.share * (self._markdowns[key] - fresh)
        return 1 - (1 - found) ** self.shade

    def revenue_interval(
        self, bids: ArrayLike, prices: ArrayLike, level: float = 0.9
    ) -> tuple[Array, Array]:
        """Return bounds on the revenue from one buyer, at each of ``prices``.

        They hold with the probability ``level``. ``bids`` is ``(auctions,
        bidders)``, and may be all of the bids, since this sets no price.
        """
        if not 0 < level < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        bids = self.clip(np.atleast_2d(as_amounts(bids)))
        asked = np.broadcast_to(np.asarray(prices, dtype=float), len(bids))
        mean, variance = np.hstack(
            [each.moments(asked[rows]) for rows, each in self._curves(bids)]
        )
        # The angle arcsin √D of a beta distribution is nearly normal.
        error = np.sqrt(
            variance
            / (4 * mean * (1 - mean) - 4 * variance).clip(
                variance / 9 + 1e-300
            )
        )
        half = NormalDist().inv_cdf((1 + level) / 2) * error
        ends = np.arcsin(np.sqrt(mean)) + np.array([-half, half])
        low, high = asked * np.sin(ends.clip(0, np.pi / 2)) ** 2
        return low, np.where(
            np.all(asked <= bids.T, 0) & (bids.size > 0), asked, high
        )

    def sample_demand(self, bids: Array, rng: Generator) -> Demand:
        """Return a posterior draw of demand, given ``bids`` and ``rng``."""
        parts = [each.draw(rng) for _, each in self._curves(bids)]
        return Demand(*np.concatenate(parts, axis=1))

    def _curves(self, bids: Array) -> Iterator[tuple[slice, Curves]]:
        if not self.beliefs.bids:
            check_somebody_bid(bids)
        ranked = np.sort(bids * (bids > 1e-250))
        ends = self.low or 0.0, self.high or np.inf
        for start in range(0, len(bids), BLOCK):
            rows = slice(start, start + BLOCK)
            yield rows, Curves(self.beliefs, ranked[rows], *ends)

    def _estimate(self, bids: Array) -> Demand:
        parts = [(c.prices, c.estimate()) for _, c in self._curves(bids)]
        prices, sold = np.concatenate(parts, axis=1)
        return Demand(self.clip(prices), sold)


class VagueBayes(Bayes):
    """``Bayes`` with the vague prior, whatever history it is given."""

    fit = Estimator.fit


# %% [markdown]
r"""
Figure 2 shows one week's sale, to ten bidders.
"""

# %% tags=["active-ipynb"]
# footfall = mapp.MARKETS["beta"]
# history = footfall.history(np.random.default_rng(0), 200, 200)
# seller = Bayes(1, 10).fit(history)
#
# week = np.array([[4.4, 6.3, 7.0, 4.9, 8.4, 3.8, 5.1, 5.6, 4.2, 6.0]])
# sale = mapp.run_auction(week, seller)
# seen = np.array([week[0, sale.groups != g] for g in (0, 1)])
# curves, asked = seller.demand(seen), sale.group_prices[0]
# numbered(2, figures.one_sale(seen, curves, asked))

# %% tags=["active-ipynb"]
# assert np.all(asked < curves.best_price()), "each price is marked down"

# %% [markdown]
r"""
Slide the number of bids, and watch each estimator find its way to the truth.
"""

# %% tags=["active-ipynb", "remove-input"]
# explorers.sample_explorer(Bayes)

# %% [markdown]
r"""
(oracle-regret)=
## Oracle regret

Give a seller two things that no real one has: the true family of distributions
as her prior, and all $n$ bids, with no need for groups. She posts the price
with the most expected revenue. No seller who posts one price from those $n$
bids has a lower mean regret, so hers is the **oracle regret**. (A seller who
also learns from later buyers' answers can do better.)
"""

# %% tags=["active-ipynb"]
# weeks = footfall.draw(np.random.default_rng(1), 2000)
# bids = weeks.sample(np.random.default_rng(2), 10)
# posted = mapp.run_auction(bids, seller).posted_price
# lost = weeks.regret(posted)
# least = weeks.regret(oracle_prices(footfall, bids, np.random.default_rng(3)))
# say(
#     f"With ten bidders the oracle loses {least.mean():.3f} a buyer, "
#     f"and Bayes loses {lost.mean():.3f}."
# )

# %% tags=["active-ipynb"]
# then = stored["oracle"]["beta"]["10"]["bayes"]
# error = np.hypot(stats.sem(lost), then["error"])
# assert least.mean() < lost.mean(), "no method beats the oracle"
# assert abs(lost.mean() - then["posted"]) < 4 * error, "the stored run agrees"

# %% [markdown]
r"""
(claim-bayes-floor)=
## Bayes is close to the oracle

Figure 3 divides each method's mean regret by the oracle's, in twelve cases:
the paper's four markets, with 10, 50 and 200 bidders.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(numbered(3, figures.ladder(stored)), study.COMMAND)

# %% tags=["active-ipynb", "remove-input"]
# ratio = study.over_the_oracle(stored)
# gains = -np.diff([ratio[step] for step in list(figures.STEPS)[:4]])
# gains /= gains.sum()
# summary = say(
#     f"RDE loses **{ratio['rde']:.1f}** times the oracle regret, and Bayes "
#     f"**{ratio['bayes']:.2f}** times. Each is a geometric mean over those "
#     "twelve cases. RDE's figure is for the book's own box around θ; other "
#     f"boxes give other figures. Of the difference, {gains[0]:.0%} comes "
#     "from having any prior at all, which RDE's MAP option supplies. "
#     f"Averaging over our prior adds {gains[1]:.0%}, and the markdown "
#     f"{gains[2]:.0%}. "
#     f"With ten groups the ratio is {ratio['bayes, ten groups']:.2f}."
# )
# stored_run(summary, study.COMMAND)

# %% [markdown]
r"""
A rough calculation suggests that two groups cannot do much better. Where the
bids decide the price, and the prior matters little, each half of the bids
gives an error of some variance $\delta^2$, and all of them would give
$\delta^2/2$. The larger of two such errors has the variance
$(1 - 1/\pi)\,\delta^2$, and a markdown removes only its bias. Regret goes as
squared error, so the ratio is then $2\,(1 - 1/\pi) \approx 1.36$.

(claim-bayes-long-tails)=
## Long tails, and other markets

The benchmark has nineteen simulated markets. In all but two of them, the level
varies from round to round. The model's constants were chosen on other draws
from markets of these kinds. Each entry is the mean share of the best revenue
that the posted price earns, in per cent. In brackets are the points gained on
release 1.1.0, whose default was a set of separate rules. First, with no
history:
"""

# %% tags=["active-ipynb", "remove-input"]
# def compared(part, header, key=""):
#     shown = figures.beside_release(header, stored[part], released[part], key)
#     return stored_run(shown, study.COMMAND)
#
#
# sizes = ["4 bidders", "10", "20", "50", "200"]
# compared("no_history", ["values", *sizes], "mean")

# %% [markdown]
r"""
Next, with a history, from 1 round of 15 bids to 100 rounds of 60. The entries
average 10 and 50 bidders, over six histories. The folded table has the worst
of the six.
"""

# %% tags=["active-ipynb", "remove-input"]
# lengths = ["values", "1 round of 15", "5 of 15", "30 of 15", "100 of 60"]
# compared("with_history", lengths, "mean")

# %% tags=["active-ipynb", "hide-cell"]
# compared("with_history", lengths, "worst")

# %% tags=["active-ipynb", "remove-input"]
# vendor, before = stored["vendor"], released["vendor"]
# poor = stored["no_history"]["Pareto 1.5"]["poor"][3:]
# thin = stored["thin_rounds"]
# summary = say(
#     "- On Pareto 1.5, with 50 or 200 bidders and no history, at most "
#     f"{max(poor):.1%} of sales earn under a third of the best "
#     "revenue.\n"
#     "- A data vendor has 60 regular buyers, of three kinds, and 15 of them "
#     "bid in each round. From her third round she earns "
#     f"{vendor['mean']:.1%} of the best revenue, and "
#     f"{vendor['worst']:.1%} in the worst of 48 seasons. Of "
#     f"{vendor['prices']:,} prices, {vendor['over four times']} are over "
#     f"four times the best; in 1.1.0, {before['over four times']} were.\n"
#     "- After 14,000 rounds of 2 to 9 bids, whose levels are far apart, "
#     f"auctions collect {np.mean(thin):.1%} of all that is bid, and "
#     f"{min(thin):.1%} on the worst of {len(thin)} seeds."
# )
# stored_run(summary, study.COMMAND)

# %% [markdown]
r"""
### Mistyped bids

With no history, one or two bids are multiplied by a factor. The heading "1 of
10, ×100" means that one bid among ten is a hundred times too large. Each entry
is the revenue as a percentage of the revenue with no mistake, and in brackets
are the points gained on release 1.1.0.
"""

# %% tags=["active-ipynb", "remove-input"]
# mistakes = [f"{len(f)} of {n}, ×{f[0]:,.0f}" for n, f in MISTAKES]
# compared("mistyped", ["values", *mistakes])

# %% [markdown]
r"""
The folded table says how often twenty honest bids raise a warning of an
outlier, and how often a bid that is a hundred times too large does.
"""

# %% tags=["active-ipynb", "hide-cell"]
# heads = ["values", "false alarms", "mistakes named"]
# stored_run(figures.percentages(heads, stored["alarms"]), study.COMMAND)

# %% [markdown]
r"""
### What each piece earns

Each row switches one piece off, in a market that needs it. The last three rows
have a history of 30 rounds.
"""

# %% tags=["active-ipynb", "remove-input"]
# pieces = [
#     (piece, market, f"{on:.1%}", f"{off:.1%}")
#     for piece, (market, on, off) in stored["pieces"].items()
# ]
# heads = ["piece", "market", "with it", "without it"]
# stored_run(table(heads, pieces), study.COMMAND)

# %% [markdown]
r"""
## Real bids

Each of four sets of [real bids](../reference/data.md) is split in two at
random, twenty times. Every method learns from one half, and sells the other to
ten bidders. *Mean share* counts every good alike, and *total money* counts
dear goods for more. The worst split is in brackets. The rivals are the eCDF,
KDE, RDE and the pooled price.

None of these sets is a fresh test, since we looked at all four while designing
the model. Block G and the snacks helped to set the vague prior's belief in
very wide markets, block G helped to set the allowance for the optimiser's
curse, and the goods led us to give the familiar curves relative weights. No
constant was chosen on the products.
"""

# %% tags=["active-ipynb", "remove-input"]
# scores = figures.real_sets(stored["real"], released["real"])
# stored_run(scores, study.COMMAND)

# %% [markdown]
r"""
With no history, these are the shares of the best revenue on block G:
"""

# %% tags=["active-ipynb", "remove-input"]
# rows = stored["block_g"] | {"bayes in 1.1.0": released["block_g"]["bayes"]}
# heads = ["method", "10 bidders", "20", "50", "200"]
# stored_run(figures.percentages(heads, rows), study.COMMAND)

# %% [markdown]
r"""
(revenue-interval)=
## How sure is she? The revenue interval

The posterior gives the mean and the variance of demand at the posted price.
`revenue_interval` takes the middle 90% of a beta distribution with those
moments, by a normal approximation. It should hold the true revenue from one
buyer nine times in ten. The table says how often it does in other markets,
with 10 and with 50 bidders, after a history of 0, 10 or 60 rounds. With a
history and ten bidders the interval is often a little wider than it need be.
With a long history and many bidders it can be too narrow, as on `beta`, since
an error in the pool is then shared by every auction.
"""

# %% tags=["active-ipynb"]
# low, high = seller.revenue_interval(bids[:500], posted[:500], level=0.9)
# earned = weeks.revenue(posted)[:500]
# held = np.mean((low <= earned) & (earned <= high))
# say(f"On the footfall weeks above, it does so {held:.0%} of the time.")

# %% tags=["active-ipynb", "remove-input"]
# heads = ["0 rounds: 10", "50", "10 rounds: 10", "50", "60 rounds: 10", "50"]
# covered = figures.percentages(["values", *heads], stored["coverage"])
# stored_run(covered, study.COMMAND)

# %% [markdown]
r"""
## The same price everywhere

`fit` draws with a fixed seed, and real sales are priced in double precision.
So within one release the same bids, history and settings give the same prices,
whatever other datasets are priced with them. Another processor rounds
differently, so an unrounded price may differ past its ninth digit, and an
almost exact tie between two prices could tip. `mapp experiment` uses single
precision for speed, and there a price may move by one cell of the grid.

## Where it loses

**Ten or twenty bidders, no history, and a wide spread.** Five or ten bids
cannot tell a market with many tiny bids, such as the Weibull one, from block
G, where nearly all the money is in the tail. Nor can they tell block G from a
moderate spread with a mistyped bid. The right price for block G is ruinous for
those others, so a prior must choose between them. The table shows what
[the odds of a very wide market](model.ipynb) buy, and who pays. Each entry is
a share of the best revenue, with ten bidders unless it says otherwise. We use
the last row, because a long tail is where the most money is at stake.
"""

# %% tags=["active-ipynb", "remove-input"]
# heads = ["odds", "block G", "block G, 20 bidders", "exponential"]
# heads += ["Weibull 0.7", "three kinds", "three kinds, one bid ×100"]
# stored_run(figures.percentages(heads, stored["wide_odds"]), study.COMMAND)

# %% [markdown]
r"""
A single past round mends most of the loss on honest bids, as the tables above
show. Without one, give `--high`, which caps the price, and run `--check`
before you sell.

**A short history that happens to mislead.** One to five rounds can miss a
rare, dear kind of buyer, or suggest a tail that is not there. The table of the
worst histories shows how much that can cost.

**A menu whose dearest amount is rare, with no history.** If people bid only
10, 25 or 100, the method believes a lone 100. That pays if many buyers would
bid 100, and asks too much if few would. Five bids cannot tell which.

**Block G, with no history and few bidders.** With 10 or 20 bidders the eCDF
earns more there, as the table of block G shows.

**A dataset that is unlike the history, with few bidders.** Two or three bids
can rarely overrule a long history, as the first exercise shows.

`mapp backtest` shows which method would have done best on your own history.

## Exercises

**1.** A competitor appears, and this week's values fall to about 2. What share
of the best revenue does Bayes earn, with few bidders and with many?
"""

# %% tags=["active-ipynb", "hide-cell"]
# def after_the_slump(bidders):
#     rng = np.random.default_rng(3)
#     slump = mapp.Market.from_scipy(stats.norm(2, 0.2), 1, 10).draw(rng, 100)
#     asked = mapp.run_auction(slump.sample(rng, bidders), seller).posted_price
#     return np.mean(slump.revenue(asked) / slump.best_revenue)
#
#
# few, many = after_the_slump(2), after_the_slump(50)
# say(f"It earns {few:.0%} with two bidders, and {many:.0%} with fifty.")

# %% [markdown]
r"""
**2.** Make the footfall buyers round their values to whole numbers, and take
the history away. Which prices does Bayes post?
"""

# %% tags=["active-ipynb", "hide-cell"]
# whole = mapp.run_auction(bids[:200].round(), VagueBayes(1, 10)).posted_price
# on_lattice = np.mean(whole == whole.round())
# say(f"Whole numbers, {on_lattice:.0%} of the time: it finds the lattice.")

# %% tags=["active-ipynb", "remove-input"]
# assert ratio["bayes"] <= 1.35, "Bayes is close to the oracle"
# assert vendor["mean"] >= 0.93, "the vendor earns nearly the best revenue"
# assert 400 * vendor["over four times"] < vendor["prices"], (
#     "under 1 of her prices in 400 is over four times the best"
# )
# assert max(poor) <= 0.05, "a Pareto tail seldom gets a poor price"
# assert all(on > off for _, on, off in stored["pieces"].values()), (
#     "every piece earns its place"
# )
# assert 0.85 < held < 0.95, "the interval holds nine times in ten"
# assert few < 0.5 and many > 0.9, "only many bids overrule a history"
# assert on_lattice > 0.9, "round bids get round prices"
