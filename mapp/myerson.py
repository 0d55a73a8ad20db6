# %% [markdown]
r"""
# Myerson's auction, from samples and from a network

One week a chain of shops asks the footfall seller for the dataset on
*exclusive* terms. Now there is a single item and the buyers must compete
for it. Which auction earns most?

{cite:t}`myerson1981` answered that for a seller who knows the distribution
of values. The paper compares MAPP with two ways of learning his auction
from data. You will learn

- what a **virtual value** is, and why it is zero at the best price;
- how the **empirical Myerson auction** gets virtual values from a sample;
- how **MyersonNet** gets them by gradient ascent, and how little it needs;
- what either can do for a seller of unlimited copies.

Every market in this chapter is simulated. We begin with the
[second-price auction](mechanism.ipynb): the highest bid wins and pays the
second highest. The seller may also set a **reserve price**, or reserve, below
which she will not sell.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.figures import myerson as figures
# from mapp.figures import numbered, say, table
#
# footfall = mapp.MARKETS["beta"]
# uniform = mapp.Market.from_scipy(stats.uniform(1, 9), low=1, high=10)
# numbered(1, figures.reserves(uniform, np.random.default_rng(0)))

# %% [markdown]
r"""
Figure 1 shows the expected revenue at each reserve price. The best reserve is
the same for one bidder as for ten.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from typing import Any, Protocol, Self

import autograd.numpy as anp
import numpy as np
from autograd import grad
from autograd.tracer import getval

from mapp.mechanism import Demand, Estimator, check_fitted, check_somebody_bid
from mapp.numerics.arrays import Array, History, Indices
from mapp.validation.arguments import as_amounts, check_count, flatten
from mapp.validation.errors import InputError
from mapp.valuations import Continuous, iron

# %% [markdown]
r"""
(virtual-values)=
## Virtual values

Why should the best reserve ignore the number of bidders? Think of lowering
a price just enough to win one more buyer, whose value is $v$. The seller
gains $v$ from her, but must also charge less to everyone who would have
bought anyway. A cut of $dv$ wins a share $f(v)\,dv$ of the buyers, and
so brings in $v\,f(v)\,dv$. It also loses $D(v)\,dv$, since a share $D(v)$ was
[already buying](#demand-revenue-regret). Divide the net gain by the share of
buyers won, and you have the new buyer's **virtual value**,

$$
\nu(v) = v - \frac{D(v)}{f(v)}.
$$

It is the slope of the [revenue curve in quantile space](#ironing),
which an economist would call marginal revenue {cite:p}`bulow1989`.
"""


# %%
def virtual_value(truth: Continuous, values: Array) -> Array:
    """Return ν(v) = v − D(v) / f(v)."""
    return values - truth.sold(values) / truth.density(values)


# %% [markdown]
r"""
Suppose for now that $\nu$ rises with $v$. Then a buyer is worth serving while
$\nu(v) \ge 0$. Now $\nu(p) = 0$ says that $D(p) = p\,f(p)$, which is the
equation of the best posted price. So **the best reserve is the best posted
price**, which is why an auction for one item can set a price for unlimited
copies. For values uniform on $[1, 10]$, $\nu(v) = 2v - 10$, and both are 5.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# values = np.linspace(1, 10, 10)[None]
# flat = uniform.draw(rng, rounds=1)
# nu = virtual_value(flat, values)
# table(["value", *(f"{v:g}" for v in values[0])], [["ν", *nu[0].round(2)]])

# %% tags=["active-ipynb"]
# assert np.allclose(nu, 2 * values - 10), "ν(v) = 2v − 10 for uniform values"
# weeks = footfall.draw(np.random.default_rng(0), rounds=100)
# at_best = virtual_value(weeks, weeks.best_price)
# assert np.allclose(at_best, 0, atol=1e-6), "ν is zero at the best price"

# %% [markdown]
r"""
(myersons-auction)=
## Myerson's optimal auction

Myerson showed that when values are independent, *any* truthful auction
earns, on average, the virtual value of its winner, provided that it leaves
a buyer of the lowest possible value with a utility of zero. So if $\nu$
rises with $v$ (the distribution is then called **regular**), the best auction
is easy to describe:

1. sell to the bidder with the highest virtual value, unless it is negative;
2. charge her the least bid with which she would still have won.

When all bidders share one $\nu$, this is just the second-price auction, with
its reserve where $\nu$ is zero. The number of bidders never enters, which
explains Figure 1.

A bidder's own bid decides whether she wins but not what she pays, so lying is
useless, just as under MAPP. That stays true if $\nu$ is badly estimated,
provided that it never falls as the bid rises.
"""


# %%
class Ranking(Protocol):
    """A virtual value that never falls as the bid rises."""

    def virtual(self, bids: Array) -> Array:
        """Return each bid's virtual value."""

    def inverse(self, levels: Array) -> Array:
        """Return the least bid whose virtual value reaches each level."""


def single_item(bids: Array, ranking: Ranking) -> tuple[Indices, Array]:
    """Run Myerson's auction on ``(auctions, bidders)`` bids.

    Return each winner, or −1 for no sale, and what she pays. The first of
    the bidders who tie wins.
    """
    virtual = ranking.virtual(bids)
    winner, sold = virtual.argmax(axis=1), virtual.max(axis=1) >= 0
    ahead = np.arange(bids.shape[1]) - winner[:, None]
    # She must beat the bidders before her, and only match those after her.
    needed = np.where(ahead < 0, np.nextafter(virtual, np.inf), virtual)
    level = needed.max(axis=1, where=ahead != 0, initial=0)
    return np.where(sold, winner, -1), sold * ranking.inverse(level)


# %% [markdown]
r"""
(empirical-myerson)=
## The empirical Myerson auction

A seller with a sample of $m$ values can draw the revenue curve through
them {cite:p}`cole2014`. Counting from 0, give the $j$-th highest value
$v_j$ the quantile $q_j = (2j + 1)/2m$, and plot $q_j v_j$ against $q_j$.
The slopes between neighbours estimate $\nu$, but they leap up and down, and
a virtual value that falls would reward a lower bid.

This is the real use of [ironing](#ironing), which replaces a curve
by the least concave one above it. The slopes of that curve never fall as the
bid rises. They form a staircase, and bidders on one step are treated as
tied. Figure 2 shows it for a market with two kinds of buyer.
"""


# %%
def midpoints(bidders: int) -> Array:
    """Return the quantile of each bid, from the lowest bid to the highest."""
    return (np.arange(bidders, 0, -1) - 0.5) / bidders


@dataclass(frozen=True, eq=False)
class Staircase:
    """Ironed virtual values that step up to ``levels`` at ``values``."""

    values: Array
    levels: Array

    @classmethod
    def from_sample(cls, sample: Array) -> Self:
        values, first = np.unique(np.sort(sample), return_index=True)
        quantiles = np.append(0, midpoints(len(sample))[first][::-1])
        ironed = iron(quantiles, quantiles * np.append(0, values[::-1]))
        slopes = (np.diff(ironed) / np.diff(quantiles))[::-1]
        # Bids under one straight piece must tie exactly, despite rounding.
        step = np.diff(slopes, prepend=-np.inf) > 1e-7 * values[-1]
        return cls(values[step], slopes[step])

    def virtual(self, bids: Array) -> Array:
        step = np.searchsorted(self.values, bids, side="right")
        return np.append(-np.inf, self.levels)[step]

    def inverse(self, levels: Array) -> Array:
        step = np.searchsorted(self.levels, levels)
        return self.values.take(step, mode="clip")


class EmpiricalMyerson(Estimator):
    """Posts the reserve price of the empirical Myerson auction."""

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        return Demand(np.sort(bids), midpoints(bids.shape[1]))


# %% tags=["active-ipynb"]
# from mapp.valuations import TwoPeaks
#
# rng = np.random.default_rng(0)
# town = mapp.Market.from_scipy(TwoPeaks, 1, 10, chains=0.38)
# mixed = town.draw(rng, rounds=1)
# (sample,) = mixed.sample(rng, bidders=300)
# stairs = Staircase.from_sample(sample)
# ours = virtual_value, midpoints
# numbered(2, figures.ironed_values(mixed, sample, stairs, *ours))

# %% tags=["active-ipynb"]
# reserve = EmpiricalMyerson().demand(sample[None]).best_price()
# crossing = stairs.inverse(np.zeros(1))
# assert crossing == reserve, "ν crosses zero where the sample's revenue peaks"

# %% [markdown]
r"""
We can check the auction against a closed form. With two uniform bidders the
higher value has the density $2(v - 1)/81$, so the best auction earns

$$
\int_5^{10} (2v - 10)\,\frac{2(v - 1)}{81}\,dv = \frac{1100}{243}.
$$
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# best = 1100 / 243
# learnt = Staircase.from_sample(flat.sample(rng, 10_000)[0])
# pairs = uniform.history(rng, rounds=50_000, bidders=2)
# winner, paid = single_item(pairs, learnt)
# error = stats.sem(paid)
# say(
#     f"The best possible is {best:.3f}. The empirical auction earns "
#     f"{paid.mean():.3f}, give or take {error:.3f}, "
#     f"and a second-price auction with no reserve earns "
#     f"{pairs.min(axis=1).mean():.3f}."
# )

# %% tags=["active-ipynb"]
# assert abs(paid.mean() - best) < 3 * error, "it earns the best possible"

# %% [markdown]
r"""
(myersonnet)=
## MyersonNet

{cite:t}`duetting2019` skip the distribution altogether. They write $\nu$ as
a small network, and tune it for revenue directly. The network is the
lowest of ten curves, each the highest of ten straight lines:

$$
\begin{gathered}
\nu(b) = \min_k \max_j \; e^{\alpha_{kj}} b + \beta_{kj}, \\
\nu^{-1}(y) = \max_k \min_j \; e^{-\alpha_{kj}} (y - \beta_{kj}).
\end{gathered}
$$

Every slope is positive. So whatever the 200 weights are, $\nu$ rises and
the auction is truthful, and the same weights give the inverse that
payments need.

One obstacle remains. Who wins is a step function of the weights, which has
no useful gradient. So during training the item is shared out by a
**softmax**: bidder $i$'s share is in proportion to $e^{\kappa \nu(b_i)}$, and
"no sale" gets a share as if its virtual value were 0. The constant $\kappa$
is called the temperature, although a larger one makes the step *sharper*.
The library autograd finds the gradient of the revenue that results.
"""


# %%
def deciding_line(heights: Array) -> tuple[Indices, Indices]:
    """Find min over k of max over j, in ``(k, j, points)`` heights."""
    k = heights.max(axis=1).argmin(axis=0)
    return k, heights[k, :, np.arange(len(k))].argmax(axis=1)


@dataclass(frozen=True, eq=False)
class MinMax:
    """ν(b) = min over k of max over j of exp(α[k, j]) b + β[k, j].

    Only the deciding line has a gradient, so plain NumPy finds that line
    and autograd follows it alone.
    """

    weights: Any  # α and β, (2, k, j)

    def virtual(self, bids: Array) -> Any:
        alpha, beta = getval(self.weights)[..., None]
        k, j = deciding_line(np.exp(alpha) * bids.ravel() + beta)
        line = self.weights[:, k.reshape(bids.shape), j.reshape(bids.shape)]
        return anp.exp(line[0]) * bids + line[1]

    def inverse(self, levels: Any) -> Any:
        alpha, beta = getval(self.weights)[..., None]
        k, j = deciding_line((beta - getval(levels).ravel()) / np.exp(alpha))
        shape = levels.shape
        line = self.weights[:, k.reshape(shape), j.reshape(shape)]
        return (levels - line[1]) / anp.exp(line[0])


def soft_revenue(weights: Any, bids: Array, temperature: float) -> Any:
    """Return the mean revenue if a softmax shares out the item."""
    net = MinMax(weights)
    virtual = net.virtual(bids)
    # A bidder's own entry becomes the 0 that stands for no sale.
    rival = anp.max(virtual[:, None] * (1 - np.eye(bids.shape[1])), axis=2)
    top = getval(virtual).max(axis=1, keepdims=True, initial=0)
    odds = anp.exp(temperature * (virtual - top))
    total = anp.sum(odds, axis=1, keepdims=True) + np.exp(-temperature * top)
    return anp.sum(odds / total * net.inverse(rival)) / len(bids)


# %% [markdown]
r"""
Training is by Adam {cite:p}`kingma2015`, a gradient ascent that scales each
weight's step by the size of its recent gradients. By default the auctions
are pairs of past bids, drawn at random. Figure 1 says why: the best reserve is
the same for any number of bidders, but in a crowd it hardly affects revenue,
and so leaves no gradient to follow. With `whole_rounds`, each auction is one
past round instead. Only its highest few bids can win or set the payment, so we
keep those.
"""


# %%
def highest(bids: Array, rounds: Indices, count: int) -> Array:
    """Return each round's highest bids, ``(rounds, count)``; 0 if too few."""
    each = np.split(bids, np.flatnonzero(np.diff(rounds)) + 1)
    padded = (np.append(np.zeros(count), np.sort(own)) for own in each)
    return np.array([own[-count:] for own in padded])


@dataclass(kw_only=True)
class MyersonNet(Estimator):
    """Learns a virtual value from the history, and posts its reserve price.

    Adam takes ``steps`` steps, each on ``batch`` auctions of ``bidders``
    past bids: any bids at random, or with ``whole_rounds`` the highest of
    one round. With ``cooling`` the learning rate falls steadily to zero.
    The reserve begins at ``start``, or else at the mean bid.
    ``MyersonNet(**PAPERS_TRAINING)`` has the authors' settings.
    """

    steps: int = 100
    learning_rate: float = 0.01
    cooling: bool = True
    batch: int = 256
    temperature: float = 100
    bidders: int = 2
    start: float | None = None
    seed: int = 0
    whole_rounds: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "steps", "batch", "bidders":
            check_count(name, getattr(self, name), least=1)
        check_count("seed", self.seed, least=0)
        as_amounts(self.start or 0, "start")
        for name in "learning_rate", "temperature":
            if not 0 < getattr(self, name) < np.inf:
                raise InputError(f"{name} must be a number above 0")

    def fit(self, history: History) -> Self:
        bids, rounds = flatten(history)
        bids = self.clip(bids)
        self.past = np.sort(bids)
        # The network counts in top bids, so that money's unit is no matter.
        self.unit = self.past[-1] or 1.0
        tops = None
        if self.whole_rounds:
            tops = highest(bids / self.unit, rounds, self.bidders)
        self.net = MinMax(self.train(self.past / self.unit, tops))
        return self

    def train(self, bids: Array, rounds: Array | None = None) -> Array:
        """Climb the soft revenue with Adam, noting the reserve's ``path``."""
        rng = np.random.default_rng(self.seed)
        weights = rng.normal(0, 0.1, (2, 10, 10))
        start = bids.mean() if self.start is None else self.start / self.unit
        weights[1] -= MinMax(weights).virtual(np.array([start]))
        gradient, mean, square = grad(soft_revenue), 0.0, 0.0
        self.path = [start * self.unit]
        for t in range(1, self.steps + 1):
            if rounds is None:
                auctions = rng.choice(bids, (self.batch, self.bidders))
            else:
                auctions = rng.choice(rounds, self.batch)
            slope = gradient(weights, auctions, self.temperature)
            mean = 0.9 * mean + 0.1 * slope
            square = 0.999 * square + 0.001 * slope**2
            size = np.sqrt(square / (1 - 0.999**t)) + 1e-8
            rate = self.learning_rate * (1 - self.cooling * t / self.steps)
            weights += rate * mean / (1 - 0.9**t) / size
            reserve = MinMax(weights).inverse(np.zeros(1))[0]
            self.path.append(reserve * self.unit)
        return weights

    def virtual(self, bids: Array) -> Array:
        """Return each bid's learnt virtual value."""
        check_fitted(self, "net")
        return np.asarray(self.unit * self.net.virtual(bids / self.unit))

    def inverse(self, levels: Array) -> Array:
        """Return the bid that has each virtual value."""
        check_fitted(self, "net")
        return np.asarray(self.unit * self.net.inverse(levels / self.unit))

    @property
    def reserve(self) -> float:
        """The price whose virtual value is zero, within the past bids."""
        price = self.inverse(np.zeros(1))[0]
        return float(np.clip(price, self.past[0], self.past[-1]))

    def demand(self, bids: Array) -> Demand:
        price = np.array([self.reserve])
        below = np.searchsorted(self.past, price) / len(self.past)
        return Demand(price, 1 - below)


PAPERS_TRAINING: dict[str, Any] = {
    "steps": 50_000,
    "learning_rate": 1e-3,
    "cooling": False,
    "batch": 64,
    "temperature": 1000,
}


# %% [markdown]
r"""
Does it learn? For uniform values it must find the reserve of 5 and the
revenue of 1100/243. Its usual start, the mean bid, would make that too
easy. So we start it far too low and far too high, with more steps for the
journey (Figure 3). We judge it by the real auction, not the softmax, on
bids that it has never seen.
"""

# %% tags=["active-ipynb"]
# past = uniform.history(np.random.default_rng(1), rounds=200, bidders=200)
# nets = [MyersonNet(start=p, steps=200).fit(past) for p in (2.5, 8.5)]
# earned = [single_item(pairs, net)[1].mean() for net in nets]
# numbered(3, figures.learnt(nets))

# %% tags=["active-ipynb", "remove-input"]
# say(
#     f"The two networks end at reserves of {nets[0].reserve:.2f} and "
#     f"{nets[1].reserve:.2f}. They earn {earned[0]:.3f} and {earned[1]:.3f}, "
#     f"which is the best possible, {best:.3f}, to within sampling error."
# )

# %% tags=["active-ipynb"]
# assert all(abs(net.reserve - 5) < 0.4 for net in nets), "both end near 5"
# assert np.allclose(earned, best, atol=3 * error), "both earn the best"

# %% [markdown]
r"""
The authors' code trains for 50,000 steps at a temperature of 1000. So sharp
a softmax learns about lost sales only from the rare bid that falls almost
exactly on the reserve, so it needs many steps. Our default has a gentler
softmax, larger batches and a learning rate that falls to zero, and it takes
100 steps. [The benchmarks](reference/benchmarks.md) set the two side by
side.

## What the paper claims

Both auctions sell one item, and our seller has copies for everyone. To
compare them with MAPP, the paper posts each one's reserve as the price. It
reports that empirical Myerson does worse than the eCDF, and MyersonNet
worse by far.

Each ranking turns on a detail, so we take them in turn.

(claim-myerson-loses)=
### Myerson against the eCDF

Both charge the bid that they expect to earn most, and both count the bids
above it as buyers. They differ only in how they count the bidder whose bid
equals the price. [The paper's strict eCDF](#strict-ecdf) counts her as no
buyer. The quantile $(2j + 1)/2m$ counts her as half of one, and our eCDF as a
whole one. Figure 4 counts her as other fractions of a buyer too, in the usual
two-group auction.
"""

# %% tags=["active-ipynb"]
# from mapp.experiments import StrictECDF, regrets
#
#
# class Counts(Estimator):
#     def __init__(self, share):
#         self.share = share
#
#     def demand(self, bids):
#         above = np.arange(bids.shape[1])[::-1]
#         return Demand(np.sort(bids), (above + self.share) / bids.shape[1])
#
#
# rng = np.random.default_rng(0)
# falling = mapp.MARKETS["truncexpon"]
# rounds = falling.draw(rng, rounds=5000)
# ten = rounds.sample(rng, bidders=10)
# shares = np.linspace(0, 1, 9)
# sales = [mapp.run_auction(ten, Counts(share)) for share in shares]
# lost = np.mean([regrets(rounds, sale) for sale in sales], axis=2)
# numbered(4, figures.counted(shares, sales, rounds.best_price, lost))

# %% tags=["active-ipynb"]
# named = StrictECDF(), EmpiricalMyerson(), mapp.ECDF()
# for method, sale in zip(named, sales[::4]):
#     prices = mapp.run_auction(ten, method).group_prices
#     assert np.array_equal(prices, sale.group_prices), "they count 0, ½ and 1"
# assert np.all(np.diff(lost, axis=0) > 0), "the more she counts, the worse"

# %% [markdown]
r"""
The less that bidder counts, the lower the price, because one bidder is a
larger part of the demand at a high price than at a low one. A lower price is
better here, for two reasons. First, a price is tried only where a bid happens
to lie, so counting that very bid overestimates the demand there: in a group of
five, one lucky high bid looks like a fifth of the market. Second, MAPP posts
the larger of two such prices. **So
empirical Myerson loses to the paper's eCDF, as the paper says, and beats
ours.** [The experiments](#strict-ecdf) find both on every market and at
every size.

(claim-myersonnet-worst)=
### MyersonNet against the rest

The paper trains MyersonNet on 200 rounds of 200 bids. Its main text does
not say where the weights start, nor how many of a round's bids make one
training auction. We try whole rounds and pairs, each from three starting
reserves, on the same market.
"""

# %% tags=["active-ipynb"]
# history = falling.history(np.random.default_rng(1), rounds=200, bidders=200)
# training = {
#     "whole rounds": {"whole_rounds": True, "bidders": 4, "batch": 64},
#     "pairs": {"steps": 150, "batch": 128},
# }
# starts = {"1": 1, "the mean bid": None, "7": 7}
# trained = {
#     (deal, start): MyersonNet(start=starts[start], **settings).fit(history)
#     for deal, settings in training.items()
#     for start in starts
# }
#
#
# def regret(estimator):
#     return regrets(rounds, mapp.run_auction(ten, estimator))[0].mean()
#
#
# net_loses = {key: regret(net) for key, net in trained.items()}
# ecdf_loses = regret(mapp.ECDF())
# pooled_loses = regret(mapp.Pooled().fit(history))
# table(
#     ["trained on", "starting at", "final reserve", "mean regret"],
#     [
#         (*key, f"{net.reserve:.2f}", f"{net_loses[key]:.3f}")
#         for key, net in trained.items()
#     ],
# )

# %% tags=["active-ipynb", "remove-input"]
# say(
#     f"For comparison, our eCDF loses {ecdf_loses:.3f} with ten bidders, and "
#     f"the pooled price {pooled_loses:.3f}. In the history, no round's "
#     f"second-highest bid is under {np.sort(history)[:, -2].min():.1f}."
# )

# %% tags=["active-ipynb"]
# strict_loses = regret(StrictECDF())
# for key in ("whole rounds", "1"), ("whole rounds", "7"), ("pairs", "1"):
#     assert net_loses[key] > ecdf_loses, f"it loses to our eCDF with {key}"
# for key in ("whole rounds", "the mean bid"), ("pairs", "7"):
#     assert net_loses[key] < strict_loses, f"it beats both eCDFs with {key}"
# gap = net_loses["pairs", "the mean bid"] - pooled_loses
# assert abs(gap) < 0.01, "trained well, it loses what the pooled price does"

# %% [markdown]
r"""
**On whole rounds the reserve stays near where it began.** Any reserve under
the second-highest bid earns the same, so training has almost nothing to go
on. From a poor start MyersonNet is the worst method, as the paper says, and
from a lucky one it is not. A start at the bottom of the range is the natural
one, since small random weights put the reserve there, and it is the start that
`mapp experiment --paper` uses. That start traps even a network that trains on
pairs: a reserve that turns nobody away has no effect on revenue, and so no
gradient.

**Trained well, MyersonNet posts the pooled price.** Its
reserve is then the best single price for the history, and it never looks at
this week's bids. That is a good plan where weeks are alike and bidders are
few, and a poor one where weeks differ greatly.

The authors report regrets of 2.7 to 4.0 for MyersonNet. Their code differs
from the paper's text here: it posts the network's expected *payment*, and not
its reserve. The third exercise shows what that costs.

## Where it stops holding

Myerson's theorem needs values that are independent draws from known
distributions. Ours are independent only *within* a week: a high bid hints that
the dataset is a good one, and so that the other bids are high too. MyersonNet
throws that hint away, whereas RDE uses it. Gradient ascent is also a local
search, as the second exercise shows.

## Exercises

**1.** Which is worth more to a seller with two uniform bidders: the best
possible auction, or a third bidder in a second-price auction with no
reserve?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(0)
# trios = uniform.history(rng, rounds=100_000, bidders=3)
# third = np.median(trios, axis=1).mean()
# say(
#     f"The third bidder: {third:.2f} against {best:.2f}. That is so whenever "
#     "the virtual value rises (Bulow and Klemperer, 1996)."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert third > best, "a third bidder is worth more than the best auction"

# %% [markdown]
r"""
**2.** Train MyersonNet on the market of shops and chains, once from a low
reserve and once from a high one. Do they agree?
"""

# %% tags=["active-ipynb", "hide-cell"]
# shops = town.history(np.random.default_rng(0), rounds=200, bidders=200)
# low, high = (MyersonNet(start=p, batch=128).fit(shops) for p in (2, 8))
# say(
#     f"No. They stop at {low.reserve:.2f} and {high.reserve:.2f}, each on "
#     f"its own peak. The best price is {mixed.best_price[0]:.2f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert low.reserve < 3.5 and high.reserve > 6, "each stays on its own peak"

# %% [markdown]
r"""
**3.** Post MyersonNet's mean payment in an auction of 200 footfall bidders,
instead of its reserve. What is the regret?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(0)
# crowds = footfall.history(rng, rounds=200, bidders=200)
# net = MyersonNet(batch=128).fit(crowds)
# payment = single_item(crowds, net)[1].mean()
# later = footfall.draw(rng, rounds=5000)
# right, wrong = later.regret(np.array([[net.reserve, payment]])).mean(axis=0)
# say(
#     f"The winner pays {payment:.2f} on average, a price that few buyers "
#     f"would accept. Posting it loses {wrong:.2f} a buyer. Posting the "
#     f"reserve of {net.reserve:.2f} loses {right:.2f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert wrong > 5 * right, "posting the payment loses far more"
