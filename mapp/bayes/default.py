# %% [markdown]
r"""
# Bayes: close to the best possible

The footfall seller has read [the experiments](../experiments.ipynb), and has
two complaints. RDE loses more than it must. And on real bids she would have
done better to ignore the auction and charge one fixed price. The last four
chapters built the parts of a remedy. Put together, how well do they do?

You will learn

- how the parts make one estimator, `Bayes`;
- how close it comes to [the floor](posterior.ipynb), the least possible
  regret, and how it does on real bids;
- how to use more groups and still name few prices;
- where it loses.

Markets here are simulated, except in the section on real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.figures import bayes as figures
# from mapp.figures import numbered, stored_run
# from mapp.evidence.studies import bayes as beyond
#
# stored = beyond.load()
# stored_run(numbered(1, figures.ladder(stored)), beyond.COMMAND)

# %% [markdown]
r"""
Figure 1 is the answer in brief. It divides each method's regret by the floor,
so a method on the vertical line could not be improved. The first two rows are
[RDE](../rde.ipynb), without a prior and with one. The third averages over a
learnt prior, the fourth adds the shade, and the last has ten groups in place
of two.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mapp.bayes.no_history import Piled
from mapp.bayes.posterior import Prior as Prior
from mapp.bayes.posterior import best_shade
from mapp.bayes.posterior import floor as floor
from mapp.bayes.prior import DRAWS, learn_prior, pooled_base
from mapp.bayes.scale import Worth, is_novel, overrule, slips, wilson
from mapp.mechanism import Demand, Estimator, check_fitted
from mapp.numerics.arrays import Array, History, Mask
from mapp.validation.arguments import (
    as_amounts,
    as_batch,
    check_count,
    flatten,
)
from mapp.validation.errors import InputError

# %% tags=["active-ipynb", "hide-input"]
# from scipy import stats
#
# import mapp
# from mapp.figures import explorers, say, table
# from mapp.evidence.studies import section_five as study

# %% [markdown]
r"""
## The estimator

`fit` sees only the history. It

1. leaves out [slips](scale.ipynb), and divides each round by its worth if
   worths differ greatly;
2. pools the bids, fits how rounds [tilt](prior.ipynb) the pool, and draws the
   curves of the prior.

`demand` sees only the other groups' bids. It

3. weighs the draws by [Bayes's rule](posterior.ipynb) and averages them;
4. marks that average down by the rehearsed shade;
5. or, if the bids are [novel](scale.ipynb), hands them to
   [`Piled`](no_history.ipynb).

The method `auto` of `mapp price` is this estimator when there is a history,
and `Piled` when there is none.
"""

# %%
MOST_GROUPS = 32  # that are rehearsed; with more, the shade hardly changes


@dataclass(kw_only=True)
class Bayes(Estimator):
    """Price from the posterior, under a prior learnt from the history.

    ``groups`` is the number of groups in the auction, which decides how far
    each price is shaded; ``shade=False`` turns shading off, and ``shade=2``
    applies it twice over. ``single=True`` prices in single precision, as
    ``experiment`` does: that is twice as quick, but a price may then move by
    a step with the batch or processor.
    """

    groups: int = 2
    shade: float = True
    single: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("groups", self.groups, least=2)
        as_amounts(float(self.shade or 0), "the shade")

    def fit(self, history: History) -> Self:
        rng = np.random.default_rng(0)  # the same history, the same prior
        bids, rounds = flatten(history)
        bids, ends = self.clip(bids), (self.low, self.high)
        sound = ~slips(bids, rounds)
        bids = bids[sound]
        rounds = np.unique(rounds[sound], return_inverse=True)[1]
        self.sizes = np.bincount(rounds).astype(float)
        self.worth = Worth.varying_in(bids, rounds)
        if self.worth:
            bids, rounds = self.worth.set_aside(bids, rounds)
            ends = None, None
        base = pooled_base(bids, *ends)
        draws = base.prices, *learn_prior(base, bids, rounds, rng)
        if self.worth:
            draws = self.worth.blur(*draws, rng)
        self.prior = Prior(*draws)
        wide = np.arange(len(self.prior.sold)) >= DRAWS
        self.sold_and_wide = np.column_stack([self.prior.sold, wide])
        self.shades: dict[tuple[int, int], float] = {}
        return self

    def demand(self, bids: Array) -> Demand:
        prices, _, sold, novel = self._weigh(bids)
        curves = Demand(prices, sold)
        if not novel.any():
            return curves
        afresh = Piled(self.low, self.high).demand(bids[novel])
        return overrule(curves, novel, afresh)

    posterior = demand  # its name in the released tutorials

    def markdown(self, bids: Array, groups: int) -> Array:
        novel = self._weigh(bids)[3]
        tuned = np.full((len(bids), 1), self.shade_for(bids.shape[1], groups))
        if novel.any() and tuned.any():
            tuned[novel] = Piled().markdown(bids[novel], groups)
        return tuned

    def sample_demand(self, bids: Array, rng: Generator) -> Demand:
        prices, counts, _, _ = self._weigh(bids)
        below = self.prior.update(counts).cumsum(axis=1)
        luck = rng.random((len(bids), 1)) * below[:, -1:]
        return Demand(prices, self.prior.sold[np.argmax(below >= luck, 1)])

    def revenue_interval(
        self, bids: ArrayLike, prices: ArrayLike, level: float = 0.9
    ) -> tuple[Array, Array]:
        """Bound the expected revenue from one buyer at each auction's price.

        ``bids`` is ``(auctions, bidders)``, and may be all of the bids,
        since the interval sets no price.
        """
        if not 0 < level < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        bids = self.clip(as_batch(bids))
        asked = np.broadcast_to(np.asarray(prices, dtype=float), len(bids))
        ladder, counts, _, novel = self._weigh(bids)
        cell = np.sum(ladder[..., :-1] < asked[:, None], axis=1)
        reached = np.mean(bids >= asked[:, None], axis=1)
        ends = wilson(reached, bids.shape[1], level)  # if the prior is no use
        tails = np.array([1 - level, 1 + level]) / 2
        for j in np.unique(cell):
            rows = np.flatnonzero((cell == j) & ~novel)
            found = self.prior.quantiles(counts[rows], j, tails)
            ends[:, rows] = np.where(np.isnan(found), ends[:, rows], found)
        return asked * ends[0], asked * ends[1]

    def shade_for(self, seen: int, groups: int | None = None) -> float:
        """Return the shade for a price that sees so many bids."""
        if not (self.shade and seen):
            return 0.0
        # Counts within a factor of √2 share one rehearsal.
        rung = round(2 ** (round(2 * np.log2(seen)) / 2))
        key = rung, min(groups or self.groups, rung + 1, MOST_GROUPS)
        if key not in self.shades:
            rng = np.random.default_rng(0)
            self.shades[key] = best_shade(self.prior, *key, rng)
        return float(1 - (1 - self.shades[key]) ** self.shade)

    def _weigh(self, bids: Array) -> tuple[Array, Array, Array, Mask]:
        """Return prices, binned bids, expected demand and who is novel."""
        check_fitted(self, "prior")
        prices = self.prior.prices
        if self.worth:
            bids, prices = self.worth.rescale(bids, prices)
        counts = self.prior.count(bids)
        quick = counts.astype(np.float32 if self.single else float)
        means = self.prior.mean(quick, self.sold_and_wide)
        sold, wide = means[:, :-1], means[:, -1]
        novel = is_novel(quick, sold[:, self.prior.bins], wide, self.sizes)
        return self.clip(prices), counts, sold, novel


# %% [markdown]
r"""
Here is one week's sale, to ten bidders. In Figure 2 each group's curve is made
from the other group's five bids. The shade puts its price a little below the
peak, and the mechanism must charge exactly that.
"""

# %% tags=["active-ipynb"]
# footfall = mapp.MARKETS["beta"]
# history = footfall.history(np.random.default_rng(0), 200, 200)
# seller = Bayes(1, 10).fit(history)
#
# week = np.array([[4.4, 6.3, 7.0, 4.9, 8.4, 3.8, 5.1, 5.6, 4.2, 6.0]])
# sale = mapp.run_auction(week, seller)
# seen = np.array([week[0, sale.groups != g] for g in (0, 1)])
# plain, marked = seller.posterior(seen), seller.demand(seen)
# assert np.array_equal(marked.best_price(), sale.group_prices[0])
# assert np.all(marked.best_price() < plain.best_price())
# numbered(2, figures.one_sale(seen, plain, marked.best_price()))

# %% [markdown]
r"""
Slide the number of bids, and watch each estimator find its way to the truth.
"""

# %% tags=["active-ipynb", "remove-input"]
# explorers.sample_explorer(Bayes)

# %% [markdown]
r"""
## How close to the floor?

Figure 1 comes from a stored run, so first we check it. On fresh footfall weeks
with ten bidders, the estimator above must lose what that run found.
"""

# %% tags=["active-ipynb"]
# weeks = footfall.draw(np.random.default_rng(1), 2000)
# bids = weeks.sample(np.random.default_rng(2), 10)
# posted = mapp.run_auction(bids, seller).posted_price
# lost = weeks.regret(posted)
#
# then = stored["floor"]["beta"]["10"]["bayes"]
# error = np.hypot(stats.sem(lost), then["error"])
# assert abs(lost.mean() - then["posted"]) < 4 * error

# %% tags=["active-ipynb", "remove-input"]
# ratio = beyond.over_the_floor(stored)
# auction = beyond.over_the_floor(stored, "auction")
# assert ratio["bayes"] <= 1.35 and ratio["bayes, ten groups"] <= 1.15
# assert auction["bayes"] < auction["rde"]
# summary = say(
#     f"With two groups Bayes loses **{ratio['bayes']:.2f}** times the floor, "
#     f"where our RDE loses {ratio['rde']:.1f} times; with ten groups it "
#     f"loses **{ratio['bayes, ten groups']:.2f}** times. The bidders "
#     "themselves are priced better too: at the auction prices the figures "
#     f"are {auction['bayes']:.2f} for Bayes and {auction['rde']:.1f} for RDE."
# )
# stored_run(summary, beyond.COMMAND)

# %% [markdown]
r"""
At the posted price, Bayes with two groups loses about what
[two groups cost](posterior.ipynb) even a seller who knows the true family. So
a better prior has little left to gain. That limit holds only while the larger
auction price is posted: [the chapter on later
buyers](../extensions/terms.ipynb) gets under it.

### Other families

Next we try the same estimator, unchanged, on families with sharp edges, two
peaks, long tails and worths that differ a thousandfold. Each entry is Bayes's
regret over that of the better of KDE and RDE, with a 200x200 history, so below
1 is a win.
"""

# %% tags=["active-ipynb", "remove-input"]
# entries = np.array(list(stored["families"].values()))
# assert stats.gmean(entries, axis=None) <= 0.7 and entries.max() <= 1.1
# stored_run(figures.by_bidders("family", stored["families"]), beyond.COMMAND)

# %% [markdown]
r"""
## Real bids

[The experiments](../experiments.ipynb) ended with a backtest on two sets of
laboratory bids ([their sources](../reference/data.md)). On each good, ten
people bid and the rest come later. Here is Bayes's lead in that backtest, in
percentage points of the revenue that the best price in hindsight earns.
"""

# %% tags=["active-ipynb", "remove-input"]
# leads = []
# for name in "snacks", "products":
#     scores = study.where(study.load("real"), market=name)
#     share = {row["method"]: 100 * row["share"] for row in scores}
#     lead = [share["bayes"] - share[m] for m in ("pooled", "rde", "kde")]
#     assert lead[0] > -1 and min(lead[1:]) > 5
#     leads.append((name, *(f"{points:+.1f}" for points in lead)))
# heads = ["bids on", "over pooled", "over RDE", "over KDE"]
# stored_run(table(heads, leads), "make results")

# %% [markdown]
r"""
Bayes is far ahead of the paper's methods, and only just ahead of the pooled
price. So most of its gain is in not doing harm. These goods are much alike, so
five bids add little to what the history knows, and Bayes is the one method
that can tell how little.

## How sure is she?

She would like to know what the posted price will earn from a buyer. Each draw
gives one answer, and the middle 90% of them, weighted by the posterior, make
an interval. Where the prior is set aside, or too few draws fit, we use
Wilson's binomial interval for the share of bids that reach the price.

The interval should hold the true expected revenue nine times in ten. The code
checks that on the weeks above, and the table says how often it does in other
markets.
"""

# %% tags=["active-ipynb"]
# low, high = seller.revenue_interval(bids, posted, level=0.9)
# earned = weeks.revenue(posted)
# assert 0.85 < np.mean((low <= earned) & (earned <= high)) < 0.95

# %% tags=["active-ipynb", "remove-input"]
# held = figures.by_bidders("market", stored["coverage"], ".0%")
# stored_run(held, beyond.COMMAND)

# %% [markdown]
r"""
## More groups, and yet few prices

Ten groups do better than two because each price sees nine tenths of the
bids. The limit is to price each bidder from *all* the others, but then
every bidder may get a price of her own, which is hard to defend.

{cite:t}`goldberg2003` found a way round this. One bid moves an estimate very
little, so all those prices are close together. Round each to the nearest point
of a *lattice*, a coarse list of prices that is fixed before anybody bids, and
most of them agree: a **consensus**. No bidder's price depends on her own bid,
so this is still truthful. The estimate's error shrinks like $1/\sqrt n$, so
the lattice's steps do too. Figure 3 shows what each size of step gives.
"""


# %%
VagueBayes = Piled

# %% tags=["active-ipynb"]
# consensus = mapp.Snapped(Bayes(1, 10))
# agreed = mapp.run_auction(bids, consensus.fit(history), groups=10)
# assert weeks.regret(agreed.posted_price).mean() < lost.mean()
# assert np.mean([len(set(row)) for row in agreed.group_prices]) < 3

# %% tags=["active-ipynb", "remove-input"]
# stored_run(numbered(3, figures.levels(stored)), beyond.COMMAND)

# %% tags=["active-ipynb", "remove-input"]
# chosen = beyond.consensus_summary(stored)["0.2"]
# assert chosen["ratio"] < ratio["bayes"]
# verdict = say(
#     f"At the default step, 0.2, auctions have {chosen['levels']:.1f} prices "
#     f"on average, and at most two in {chosen['two']:.0%} of them, at "
#     f"{chosen['ratio']:.2f} times the floor. It gives up the *guarantee* "
#     "of two prices, and costs an estimate for every bidder, so it is an "
#     "option and not the default."
# )
# stored_run(verdict, beyond.COMMAND)

# %% [markdown]
r"""
## Selling with no horizon

`mapp.OnlineMAPP(learner=mapp.Bayes())` starts from nothing, learns from all
past bids, and refits whenever the history has grown by a quarter. Here it
is beside [Algorithm 1](../online.ipynb), on the same 1,000 rounds of ten
bidders. The entries are average regrets, over four such careers.
"""

# %% tags=["active-ipynb", "remove-input"]
# online = stored["online"]
# assert all(row["bayes"] < row["algorithm 1"] for row in online.values())
# careers = table(
#     ["market", "KDE throughout", "Algorithm 1", "Bayes, no horizon"],
#     [(k, *(f"{x:.3f}" for x in v.values())) for k, v in online.items()],
# )
# stored_run(careers, beyond.COMMAND)

# %% [markdown]
r"""
## The same price everywhere

`fit` draws with a fixed seed, and real sales are priced in double precision.
So within one release the same bids, history and settings give the same
prices, whatever other datasets are priced with them. Another processor rounds
differently, so an unrounded price may differ past its ninth digit, and an
almost exact tie between two prices could tip. A later release may price
differently.

The method `bayes` of `mapp experiment` uses single precision (`single=True`)
for speed. There a price may move by one cell of the grid, with the batch or
the processor. The check below is in double precision.
"""

# %% tags=["active-ipynb"]
# one_by_one = [mapp.run_auction(b, seller).posted_price for b in bids[:50]]
# assert np.array_equal(np.ravel(one_by_one), posted[:50])

# %% [markdown]
r"""
## Where it loses

**A thin history.** With a few small rounds the prior is mostly guesswork. The
entries are again Bayes's regret over that of the better of KDE and RDE, as
geometric means over the paper's four markets, so above 1 is a loss. It loses
when both the history and the auction are tiny. It also loses with 200 bidders
in the last two rows, where the prior comes from twenty or more small rounds.
"""

# %% tags=["active-ipynb", "remove-input"]
# thin = np.array(list(stored["thin"].values()))
# assert thin[0, 0] > 1 and thin[2:, -1].min() > 1 > thin[:2, -1].max()
# stored_run(figures.by_bidders("history", stored["thin"]), beyond.COMMAND)

# %% [markdown]
r"""
**A novel dataset with few bidders.** Two or three bids can rarely overrule
a history; the first exercise shows what that costs.

**Revenue that comes from a rare few.** The posterior is steered by the bulk
of the bids. If the money is in the top few per cent, and the history has
that tail wrong, more bids make it surer without making it right.
[The spectrum auction in dollars](../experiments.ipynb) is such a case, and
there KDE earns more once there are many bidders.

`mapp backtest` shows which method would have done best on your own history.

## Exercises

**1.** A competitor appears, and this week's values fall to about 2. What
share of the best revenue does Bayes earn, with few bidders and with many?
"""

# %% tags=["active-ipynb", "hide-cell"]
# def after_the_slump(bidders):
#     rng = np.random.default_rng(3)
#     slump = mapp.Market.from_scipy(stats.norm(2, 0.2), 1, 10).draw(rng, 200)
#     asked = mapp.run_auction(slump.sample(rng, bidders), seller).posted_price
#     return np.mean(slump.revenue(asked) / slump.best_revenue)
#
#
# kept = {n: after_the_slump(n) for n in (2, 4, 10, 50)}
# assert kept[2] < 0.5 and kept[50] > 0.95
# table(["bidders", "earned"], [(n, f"{kept[n]:.0%}") for n in kept])

# %% [markdown]
r"""
**2.** Make the footfall buyers round their values to whole numbers. Which
prices does Bayes post, and which does KDE?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rounding = Bayes(1, 10).fit(history[:50].round())
# whole = mapp.run_auction(bids[:500].round(), rounding).posted_price
# assert np.mean(whole == whole.round()) > 0.99
# smeared = mapp.run_auction(bids[:500].round(), mapp.KDE(1, 10)).posted_price
# wasted = np.mean(np.ceil(smeared) - smeared)
# say(
#     "Bayes posts whole numbers. KDE posts prices between them, which sell "
#     f"no more than the next whole number and earn {wasted:.2f} less a sale."
# )
