# %% [markdown]
r"""
# A price for each kind of buyer

A data vendor sells to investment funds, to companies and to academics. A fund
will pay about ten times what an academic will. Any single price either shuts
the academics out or leaves most of the funds' money unspent. Can she charge
each kind its own price, with 15 bidders a week, and stay truthful?

You will learn

- how one model gives every **segment**, or kind of buyer, a demand curve;
- how it notices a column that means nothing, and then ignores the column;
- why lying still does not pay, and what the seller must be able to verify.

This is `mapp price --segment COLUMN`. The vendor's market is simulated. Funds,
companies and academics make up 15%, 35% and 50% of its buyers, and their
median values are 3,000, 900 and 300. Each log value adds three normal effects:
the buyer's (standard deviation 0.5), the dataset's (0.4), and chance (0.6).
Each week's 15 bidders come from 60 regulars, and bid to two significant
digits.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.evidence.studies import seasons as study
# from mapp.evidence.vendor import Vendor
# from mapp.figures import numbered, say, stored_run, table
# from mapp.figures import segments as figures
# from mapp.mechanism import Bids, Seller, sell
#
# vendor = Vendor()
# numbered(1, figures.kinds(vendor))

# %% [markdown]
r"""
In Figure 1 the three kinds' best prices lie far apart. The seller could run
three separate markets, but the funds' market would then have about two bidders
a week, and sometimes none. It is better to let every bid inform every price.
"""

# %% tags=["hide-input"]
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapp.extensions.contrasts import (
    FARTHEST,
    Contrasts,
    mean_by,
    tallied,
    within,
)
from mapp.extensions.delegation import Delegating
from mapp.mechanism import Demand, Estimator, Labels
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.heaping import Heaping
from mapp.validation.arguments import LARGEST_AMOUNT

Names = NDArray[Any]
UNKNOWN = ""  # the segment of a buyer whose kind is not known

# %% [markdown]
r"""
(segments)=
## The model: a level for each segment

Suppose that past funds bid ten times what academics bid, and that three
academics bid 200, 300 and 400 today. To price a fund, the seller can treat
those bids as fund bids of 2,000, 3,000 and 4,000. In general, a buyer of
segment $k$ has the value $v$ for dataset $t$, where

$$
\log v = \mu_t + \lambda_k + \rho_k\,\varepsilon .
$$

Here $\mu_t$ is the dataset's level, $\lambda_k$ is the segment's **level**,
and $\rho_k$ is the segment's **spread**. The noise $\varepsilon$ has the same
distribution in every segment, but that distribution may have any shape. A sale
by segments has three steps.

1. Estimate each $\lambda_k$ and $\rho_k$ from the bids that may be seen.
2. Take them out of every bid, past and present. The bids are then on a
   **common scale**, and any estimator can estimate one demand curve from them.
3. Put segment $k$'s level and spread back into that curve's prices.

So a segment with no bidder today still gets a price. The levels are measured
from the average bid's, which is 0. The spreads act about the dataset's level
$\mu_t$, which we estimate by the mean of its log bids less their levels.

## Pulling the segments together

The datasets' levels are unknown, so the evidence on $\lambda$ lies in
comparisons within a round. Subtract each round's mean from the log bids, which
gives a vector $y$, and from the indicators of their segments, which gives a
matrix $X$. Least squares would solve $A\lambda = b$, where $A = X^\top X$ and
$b = X^\top y$. With few bids that would invent differences. So we give each
level a normal prior, with $\tau$ times the variance of the noise, and take the
posterior mean

$$
\hat\lambda_\tau = (A + I/\tau)^{-1}\,b .
$$

We also ask whether the segments differ at all. Let $Q = y^\top y$, and let
$\nu$ be the number of bids less the number of rounds. If the noise is normal,
the bids are likelier under the prior $\tau$ than under $\lambda = 0$ by the
**Bayes factor**

$$
B_\tau = \det(I + \tau A)^{-1/2}\,\big(1 - b^\top\hat\lambda_\tau /
Q\big)^{-\nu/2}.
$$

We average $\hat\lambda_\tau$ over several $\tau$, with the weights $B_\tau$.
Unless the mean of $B_\tau$ is above 3, we set every level to zero. If the
history shows no difference either, in levels or in spreads, the prices are
then exactly those of a sale without segments. A threshold lower than 3 finds
real kinds sooner, but it also moves prices off round amounts for no reason.
"""

# %%
RATIOS = 4.0 ** np.arange(-2, 4)  # τ, from slight differences to huge ones
ODDS = 3.0  # A difference counts once it makes the bids this much likelier.


def levels(seen: Contrasts) -> Array:
    """Return the posterior mean of λ, ``(auctions, segments)``, or zeros."""
    sizes, axes = np.linalg.eigh(seen.information)  # A is diagonal on these
    along = np.einsum("ask,as->ak", axes, seen.totals)
    sizes, tau = sizes.clip(0), RATIOS[:, None, None]
    means = along / (sizes + 1 / tau)
    explained = np.sum(means * along, axis=2) / (seen.squares + 1e-9)
    log_odds = -seen.freedom / 2 * np.log1p(-explained.clip(0, 1 - 1e-9))
    log_odds -= np.log1p(tau * sizes).sum(axis=2) / 2
    overall = np.logaddexp.reduce(log_odds)
    mean = np.einsum("ga,gak,ask->as", np.exp(log_odds - overall), means, axes)
    differ = overall - np.log(len(RATIOS)) > np.log(ODDS)
    return np.asarray(mean * differ[:, None])


# %% [markdown]
r"""
### Regulars are not independent

Sixty regulars who bid ten times each do not give 600 independent bids. If by
chance a few keen regulars share a meaningless label, their repeated bids would
seem to prove that the label matters. So each past bid counts as $1/d$ of an
independent one, where $d$ is the **design effect** of survey sampling:

$$
d = 1 + r\,(m - 1).
$$

Here $r$ is the correlation between two residuals of one buyer, and $m$ is the
number of bids that a typical bid's maker has made.

The spreads are pulled towards 1 in the same way as the levels are towards 0.
They are learnt from the history alone, since one round says little of them.
"""


# %%
def design_effect(residuals: Array, buyers: Indices) -> float:
    """Return how many bids say as much as one independent bid."""
    sizes, sums = np.bincount(buyers), np.bincount(buyers, residuals)
    pairs, squares = sizes @ (sizes - 1), residuals @ residuals
    if not (pairs and squares):
        return 1.0
    correlation = (sums @ sums - squares) / pairs / (squares / len(buyers))
    return float(1 + np.clip(correlation, 0, 1) * pairs / len(buyers))


UNEQUAL = 0.4  # the prior standard deviation of log ρ


def spreads(residuals: Array, segments: Indices, effect: float) -> Array:
    """Return each segment's spread ρ, or ones unless they clearly differ."""
    sizes = np.bincount(segments) / effect
    gaps = np.log(mean_by(residuals**2, segments) + 1e-4) / 2
    gaps -= np.average(gaps, weights=sizes)
    # The log of a standard deviation from n normal bids has the variance
    # 1 / 2n. We allow twice that, since real bids have longer tails.
    trust = UNEQUAL**2 * sizes / (1 + UNEQUAL**2 * sizes)
    log_odds = np.sum(trust * sizes * gaps**2 + np.log1p(-trust)) / 2
    return np.asarray(np.exp(trust * gaps * (log_odds > np.log(ODDS))))


# %% [markdown]
r"""
The folded code is the bookkeeping for the three steps. `Segments` holds what a
history says, and `Segmented` turns any estimator into one segment's estimator.
"""


# %% tags=["hide-input"]
@dataclass(frozen=True, eq=False)
class Scale:
    """A map between money and the common scale, about a dataset's level."""

    level: Array  # λ
    spread: Array  # ρ
    centre: Array  # μ

    def gap(self, amounts: Array) -> Array:
        gaps = np.log(np.maximum(amounts, 1e-300)) - self.centre
        return np.clip(gaps, -2 * FARTHEST, 2 * FARTHEST)

    def into_money(self, common: Array) -> Array:
        change = self.level + (self.spread - 1) * self.gap(common)
        return times(common, change)

    def into_common(self, money: Array) -> Array:
        gap = self.gap(money)
        return times(money, (gap - self.level) / self.spread - gap)


@np.errstate(over="ignore")
def times(amounts: Array, log_factor: Array) -> Array:
    return np.asarray(amounts * np.exp(log_factor)).clip(0, LARGEST_AMOUNT)


class Segments:
    """What a history says about its segments. Each argument is ``(bids,)``."""

    def __init__(
        self, bids: Array, rounds: Indices, segments: Names, buyers: Indices
    ) -> None:
        used = (bids > 0) & (segments != UNKNOWN)  # 0 has no logarithm
        self.bids, self.segments = bids[used], segments[used]
        self.names, codes = np.unique(self.segments, return_inverse=True)
        logs = np.log(self.bids)
        shape = rounds.max(initial=0) + 1, len(self.names)
        tally = tallied(logs, rounds[used], codes, shape)
        self.past, self.counts = Contrasts.of(*tally[:, None]), tally[0].sum(0)
        self.spreads, self.usual = np.ones(len(self.names)), 0.0
        self.levels = np.zeros(len(self.names))
        if used.any():
            left = within(logs - levels(self.past)[0, codes], rounds[used])
            effect = design_effect(left, buyers[used])
            self.past = self.past.scaled(1 / effect)
            self.spreads = spreads(left, codes, effect).round(6)
            self.levels = anchored(levels(self.past), self.counts[None])[0]
            self.usual = logs.mean()
        self.differ = bool(self.levels.any() or np.ptp([1, *self.spreads]))
        centres = mean_by(logs - self.levels[codes], rounds[used], shape[0])
        scale = Scale(
            self.levels[codes], self.spreads[codes], centres[rounds[used]]
        )
        self.common = bids.copy()  #: The history's bids, on the common scale.
        self.common[used] = scale.into_common(self.bids)
        self.heapings: dict[str, Heaping] = {}

    def scales(
        self, bids: Array, segments: Names, target: str
    ) -> tuple[Scale, Scale]:
        """Return the scales of today's ``bids``, and of one segment."""
        segments = np.broadcast_to(segments, bids.shape)
        names = np.unique([*self.names, *np.unique(segments), target])
        codes = np.searchsorted(names, segments)
        old = np.searchsorted(names, self.names)
        used = (bids > 0) & (segments != UNKNOWN)
        logs, rows = np.log(bids[used]), np.nonzero(used)[0]
        tally = tallied(logs, rows, codes[used], (len(bids), len(names)))
        today = Contrasts.of(*tally[:, :, None])
        before, spread = np.zeros(len(names)), np.ones(len(names))
        before[old], spread[old] = self.counts, self.spreads
        found = levels(today + self.past.among(old, len(names)))
        level = anchored(found, before[None] if before.any() else tally[0])
        level *= before + tally[0] > 0  # An unseen segment is an average one.
        own = np.take_along_axis(level, codes, axis=1)
        centre = mean_by(logs - own[used], rows, len(bids))
        centre = np.where(used.any(axis=1), centre, self.usual)[:, None]
        k = np.searchsorted(names, [target])
        bidders = Scale(own, spread[codes], centre)
        return bidders, Scale(level[:, k], spread[k], centre)

    def heaping(self, segment: str) -> Callable[[Array], Array]:
        """Return a map of prices onto a segment's round amounts."""
        if not self.differ:
            return np.asarray
        if segment not in self.heapings:
            self.heapings[segment] = Heaping(
                self.bids[self.segments == segment]
            )
        return self.heapings[segment]


def anchored(level: Array, counts: Array) -> Array:
    """Shift each row of levels so that the average bid's level is 0."""
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    # Rounded, so that no last digit depends on what else is in the batch.
    mean: Array = np.sum(shares * level, axis=1, keepdims=True)
    return np.round(level - mean, 6)


class Rescaled(Delegating):
    """An estimator on the common scale, seen in one segment's money."""

    def __init__(
        self,
        estimator: Estimator,
        scales: tuple[Scale, Scale],
        heaping: Callable[[Array], Array],
    ) -> None:
        super().__init__(estimator)
        (self.bidders, self.target), self.heaping = scales, heaping

    def shown(self, bids: Array) -> Array:
        return self.inner.clip(self.bidders.into_common(bids))

    def inward(self, prices: Array) -> Array:
        return self.target.into_common(prices)

    def outward(self, curves: Demand) -> Demand:
        prices = self.target.into_money(curves.prices)
        heaped = self.heaping(prices)
        return Demand(heaped, curves.sold, curves.smooth and heaped is prices)


class Segmented(Delegating):
    """One segment's demand, from an estimator fitted on the common scale."""

    def __init__(
        self,
        estimator: Estimator,
        past: Segments,
        segment: str,
        bidders: Names | None = None,
    ) -> None:
        super().__init__(estimator)
        self.past, self.segment = past, segment
        self.bidders = np.array(UNKNOWN) if bidders is None else bidders

    def with_labels(self, labels: Labels) -> Estimator:
        inner, bidders = self.inner.with_labels(labels), labels.get("segment")
        return Segmented(inner, self.past, self.segment, bidders)

    def units_for(self, bids: Array) -> Delegating:
        scales = self.past.scales(bids, self.bidders, self.segment)
        return Rescaled(self.inner, scales, self.past.heaping(self.segment))


# %% [markdown]
r"""
Figure 2 checks the levels against the truth, as one simulated season's history
grows. It also counts how often a difference is found over 40 seasons, for the
real kinds and for labels that were dealt to the buyers at random.
"""


# %% tags=["active-ipynb"]
# def learn(rounds):
#     """Return what these rounds say about their segments."""
#     sizes = [len(sold.bids) for sold in rounds]
#     names = np.concatenate([sold.bidders for sold in rounds])
#     return Segments(
#         np.concatenate([sold.bids for sold in rounds]),
#         np.repeat(np.arange(len(rounds)), sizes),
#         np.concatenate([sold.segments for sold in rounds]),
#         np.unique(names, return_inverse=True)[1],
#     )
#
#
# def noticed(market, rng):
#     """Return the share of seasons that show a difference, by length."""
#     each = (market.season(rng, 30).rounds for _ in range(40))
#     return np.mean([[learn(r[:t]).differ for t in lengths] for r in each], 0)
#
#
# rng, lengths = np.random.default_rng(0), np.array([2, 3, 5, 10, 20, 30])
# season = vendor.season(rng, 30)
# path = np.array([learn(season.rounds[:t]).levels for t in lengths])
# real, idle = noticed(vendor, rng), noticed(Vendor(meaningless=True), rng)
# numbered(2, figures.levels(lengths, path, real, idle, vendor))

# %% tags=["active-ipynb"]
# gap = np.log(3000 / 300)
# assert abs(np.ptp(path[-1]) - gap) < 0.5, "funds bid about ten times as much"
# assert real[-1] == 1, "real kinds are found"
# assert idle.max() < 0.25, "random labels are ignored in most seasons"
#
# # With many bids, the levels must agree with ordinary least squares.
# many = Vendor(regulars=3000, bidders=100).season(
#     np.random.default_rng(1), 20
# )
# logs = np.log(np.concatenate([sold.bids for sold in many.rounds]))
# kinds = np.concatenate([sold.segments for sold in many.rounds])
# found = learn(many.rounds)
# design = np.c_[kinds[:, None] == found.names, np.eye(20).repeat(100, axis=0)]
# squares = np.linalg.lstsq(design, logs)[0][:3]
# assert np.ptp(found.levels - squares) < 0.02, "the levels are least squares'"

# %% [markdown]
r"""
(claim-segments-truthful)=
## Lying still does not pay

The seller runs [the one function that sells](#mapp-mechanism) once for each
segment $k$. That gives each group $g$ an auction price $p_{gk}$, and the
segment a posted price $p_k \ge \max_g p_{gk}$. A bidder pays the price for her
own group and her own segment. A buyer whose segment is not known meets the
largest price. She might be of a new kind, so the seller also prices an average
segment, and raises the dearest segment's posted price to that one if need be.

```{prf:proposition} truthfulness with segments
:label: segments-truthful
:nonumber:
Let the groups and the segments be assigned without regard to any bid, and let
no buyer be able to buy as a member of another segment. Then no bidder gains in
this round by lying, or by losing on purpose and buying at the posted price.
```

:::{dropdown} Proof
```{prf:proof}
Take a bidder of group $g$ and segment $k$. The levels, the spreads and the
demand curve behind $p_{gk}$ are all estimated after `sell` has removed group
$g$'s bids, so $p_{gk}$ is the same whatever she bids. The only other price
open to her is $p_k$. Her bid may move $p_k$, but $p_k \ge p_{gk}$ always. So
no bid gives her more than $\max(v - p_{gk}, 0)$, and bidding her value $v$
attains that. If her segment is not known, the same holds with $\max_k p_{gk}$
as her auction price and $\max_k p_k$ as her posted price.
```
:::

Here is the last week of the season above, priced from the weeks before it.
"""

# %% tags=["active-ipynb"]
# *before, today = season.rounds
# past = learn(before)
# bayes = mapp.Bayes().fit(past.common.reshape(len(before), -1))
#
#
# def sale(amounts, segment):
#     labels = {"segment": np.array(today.segments)}
#     bids = Bids(amounts[None], np.arange(len(amounts)) % 2, labels)
#     return sell(bids, Seller(Segmented(bayes, past, segment)))
#
#
# sales = {kind: sale(today.bids, kind) for kind in past.names}
# table(
#     ["segment", "bidders", "group 0 pays", "group 1 pays", "posted price"],
#     [
#         (kind, today.segments.count(kind))
#         + tuple(f"{p:,.0f}" for p in (*s.group_prices[0], *s.posted_price))
#         for kind, s in sales.items()
#     ],
# )

# %% tags=["active-ipynb"]
# lying = np.where(np.arange(15) == 0, 1e6, today.bids)
# for kind, honest in sales.items():
#     asked = sale(lying, kind).group_prices[0, 0]
#     assert asked == honest.group_prices[0, 0], "no bid moves its own price"

# %% [markdown]
r"""
(claim-segments)=
## What segments earn

The table runs `mapp price` through eight simulated seasons of 30 weeks, each
begun with no history. An entry is the expected revenue from new visitors in
weeks 11 to 30, as a multiple of what each dataset's true best *single* price
earns. It gives the mean over seasons, and the worst season in brackets.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.seasons(study.load()["segments"]), study.COMMAND)

# %% [markdown]
r"""
The next table deals three meaningless labels to the people behind [real
bids](../reference/data.md). An entry is the share of the best revenue in
hindsight, from the people who did not bid, on the last ten of 20 items. Each
of eight seasons draws its items and its 15 bidders afresh.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.seasons(study.load()["real_segments"]), study.COMMAND)

# %% [markdown]
r"""
## Where it stops holding

- **A buyer who poses as another kind** pays that kind's price. Use only
  segments that you can verify, and never let a buyer choose her own.
- **Resale.** An academic can buy a copy and pass it to a fund. Segments need a
  licence that forbids that.
- **One shape.** Segments may differ in level and in spread, but not in the
  shape of their values, nor in which datasets they prefer.
- **Few bids.** With no history, seven visible bids often cannot show that the
  segments differ, and every segment then gets the same price.
- **The law.** Charging people different prices for what they are is restricted
  in many places. Segment by use or by type of organisation.

## Exercises

**1.** In the week above, what would a fund save by posing as an academic?
"""

# %% tags=["active-ipynb", "hide-cell"]
# fund, academic = (sales[k].posted_price[0] for k in ("fund", "academic"))
# say(
#     f"It would pay {academic:,.0f} in place of {fund:,.0f}, and so save "
#     f"{1 - academic / fund:.0%}. That is why segments must be verified."
# )

# %% [markdown]
r"""
**2.** How large is the design effect in a season with random labels?
"""

# %% tags=["active-ipynb", "hide-cell"]
# noise = Vendor(meaningless=True).season(np.random.default_rng(0), 30)
# logs = np.log([sold.bids for sold in noise.rounds])
# names = np.concatenate([sold.bidders for sold in noise.rounds])
# residuals = (logs - logs.mean(axis=1, keepdims=True)).ravel()
# d = design_effect(residuals, np.unique(names, return_inverse=True)[1])
# say(
#     f"It is {d:.1f}. So the {logs.size} bids say as much of the labels "
#     f"as {logs.size / d:.0f} independent ones, which is close to the number "
#     "of regulars."
# )
