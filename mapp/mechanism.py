# %% [markdown]
r"""
# Incentives: an auction in which lying does not pay

The footfall seller does not know what this week's dataset is worth. Ten
buyers are waiting, so she could ask them. But if their answers set the
price, why would they answer truthfully?

This chapter builds the paper's answer, the **Maximum Auction-to-Posted
Price** mechanism, or MAPP. You will learn

- how to turn bids into a demand curve, and a demand curve into a price;
- why a bidder's price must come from *other* people's bids;
- why later buyers must be offered the *largest* of the auction's prices.

The bids in this chapter are invented or simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# from mapp import MARKETS, check_truthful
# from mapp.figures import explorers, numbered, say
# from mapp.figures import mechanism as figures
#
# footfall = MARKETS["beta"]
# values = np.array([5.2, 4.4, 7.9, 6.3, 3.1, 7.0, 5.6, 4.9, 6.8, 8.4])
# numbered(1, figures.staircase(values))

# %% [markdown]
r"""
Figure 1 shows what she would do with ten honest answers, which the code
below calls `values`: count how many would pay each price, and charge the
price that earns most. An answer is a **bid** if it commits its maker to buy
at any price up to it, and an **auction** is any sale that is decided by
bids.
"""

# %% tags=["hide-input"]
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from mapp.numerics.arrays import Array, History, Indices, Mask
from mapp.numerics.grid import vertex
from mapp.validation.arguments import (
    as_batch,
    check_count,
    check_range,
    flatten,
)
from mapp.validation.copies import copied
from mapp.validation.errors import InputError
from mapp.validation.estimators import (
    can,
    check_estimator,
    checked_demand,
    fitted,
)

# %% [markdown]
r"""
Every sale in this book has three steps. The seller **estimates** demand from
some bids. She **decides** on a price from that estimate. And she **sells**,
which means choosing whose bids each buyer's price may come from.

(demand-curve)=
## Estimate: from bids to a demand curve

Whatever way we estimate demand, the result is a table: some prices, and the
share of buyers $\hat D(p)$ expected to pay each price $p$. The seller charges
the price with the greatest estimated revenue, which is what the paper's
equation 4 comes to:

$$
\hat p = \arg\max_p \; p\,\hat D(p).
$$

Where the table samples a smooth curve, the peak lies between two entries.
A parabola through the best entry and its two neighbours finds it, so a short
table will do.
"""


# %%
@dataclass(frozen=True, eq=False)
class Demand:
    """Estimated demand curves: ``sold`` is P(value ≥ price) at ``prices``.

    Each is ``(auctions, points)``, or ``(points,)`` if the auctions share
    it, and prices rise along a row. ``smooth`` says that the points sample
    a smooth curve at even steps; otherwise only they can be charged.
    """

    prices: Array
    sold: Array
    smooth: bool = False

    @property
    def revenue(self) -> Array:
        """Price × P(sale), ``(auctions, points)``."""
        return np.atleast_2d(self.prices * self.sold)

    def best_price(self) -> Array:
        """Return the price with the most revenue, ``(auctions,)``."""
        return peak(self, self.revenue)

    def at(self, prices: ArrayLike) -> Array:
        """Return each curve's demand at ``prices``, ``(auctions, prices)``."""
        asked = np.atleast_1d(np.asarray(prices, dtype=float))
        curves = np.broadcast_arrays(np.atleast_2d(self.prices), self.sold)
        return np.array(
            [
                np.interp(asked, known, sold, right=0)
                if self.smooth
                else np.append(sold, 0)[np.searchsorted(known, asked)]
                for known, sold in zip(*curves, strict=True)
            ]
        )


def peak(demand: Demand, gain: Array) -> Array:
    """Return the price at which each row of ``gain`` is greatest."""
    prices, top = demand.prices, gain.argmax(axis=1)
    if np.shape(prices) != gain.shape:  # The auctions share their prices.
        prices = np.broadcast_to(prices, gain.shape)
    if demand.smooth:
        return vertex(prices, gain, top)
    return np.asarray(prices[np.arange(len(top)), top])


# %% [markdown]
r"""
(estimator)=
### Estimators

An **estimator** is anything that makes such a table from bids. It is the
part of the mechanism that changes most in this book. As in scikit-learn,
settings go to the constructor. The bids of earlier rounds are the
**history**, and an estimator that learns from a history does so in `fit`.

A new estimator needs only `demand`. The class below also declares everything
else that an estimator may do, each with a default. This chapter needs none of
those methods, so the code is folded.
"""


# %% tags=["hide-input"]
# What is known of each bid besides its amount, such as its bidder's segment.
Labels = Mapping[str, NDArray[Any]]


@dataclass
class Estimator(ABC):
    """Turns bids into a demand curve. Subclass it and write ``demand``.

    ``low`` and ``high`` are the range of values, where the seller knows it.
    Every other method is optional. In each, ``bids`` is ``(auctions,
    bidders)``, and a row's result must not depend on the other rows.
    """

    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        check_range(self.low, self.high)

    @abstractmethod
    def demand(self, bids: Array) -> Demand:
        """Return an estimate of P(value ≥ price) from each row of ``bids``.

        No markdown, cost or rounding belongs in it.
        """

    def fit(self, history: History) -> Self:
        """Learn from a ``history``, one array a round, and return self."""
        return self

    def clip(self, bids: Array) -> Array:
        """Return ``bids``, with any outside the range moved to its end."""
        high = np.inf if self.high is None else self.high
        return np.asarray(bids).clip(self.low or 0.0, high)

    def markdown(self, bids: Array, groups: int) -> float | Array | None:
        """Return the markdown for a price that is estimated from ``bids``.

        It is a number from 0 to 1, or ``(auctions, 1)`` of them, and suits an
        auction of so many ``groups``. None means that none has been tuned.
        """
        return None

    def snap(self, prices: Array, seen: int) -> Array:
        """Return ``prices``, moved to any lattice that suits ``seen`` bids."""
        return prices

    def revenue_interval(
        self, bids: Array, prices: Array, level: float = 0.9
    ) -> tuple[Array, Array] | None:
        """Return bounds on the revenue from one buyer, if any are known.

        Given ``bids``, they hold at ``prices``, one for each auction, with
        the probability ``level``.
        """
        return None

    def sample_demand(self, bids: Array, rng: Generator) -> Demand | None:
        """Return a posterior draw of each true curve, if there is a prior.

        The draw is given ``bids``, and is made with the generator ``rng``.
        """
        return None

    def with_labels(self, labels: Labels) -> "Estimator":
        """Return the estimator for bids that have these ``labels``.

        In a sale by segments, ``labels["segment"]`` holds each bid's segment.
        """
        return self


OPTIONAL = (
    "clip",
    "markdown",
    "snap",
    "revenue_interval",
    "sample_demand",
)


class Adapter(Estimator):
    """A reader's own object, with the defaults that it lacks.

    It need not subclass anything, so each of its curves is checked.
    """

    def __init__(self, own: Any) -> None:
        check_estimator(own)
        super().__init__(getattr(own, "low", None), getattr(own, "high", None))
        self.own = own
        vars(self).update(
            {m: getattr(own, m) for m in OPTIONAL if can(own, m)}
        )

    def demand(self, bids: Array) -> Demand:
        demand: Demand = checked_demand(self.own, bids)
        return demand

    def with_labels(self, labels: Labels) -> Estimator:
        if not can(self.own, "with_labels"):
            return self
        return as_estimator(self.own.with_labels(labels))


def as_estimator(thing: Any) -> Estimator:
    """Return one of the package's estimators as it is, and adapt any other."""
    ours = type(thing).__module__.startswith("mapp.")
    if isinstance(thing, Adapter) or (ours and isinstance(thing, Estimator)):
        return thing
    return Adapter(thing)


def check_fitted(estimator: Estimator, learnt: str) -> None:
    if not hasattr(estimator, learnt):
        name = type(estimator).__name__
        raise InputError(f"{name} needs a history: call .fit(history) first")


def check_somebody_bid(bids: Array) -> None:
    if not bids.shape[1]:
        raise InputError(
            "a lone bidder has no other bids to be priced from: "
            "add bidders, or use a method that learns from a history"
        )


# %% [markdown]
r"""
(ecdf)=
### The empirical CDF, and the pooled price

The simplest estimator is the staircase of Figure 1, the **empirical CDF**
or eCDF: if three of ten bids reach a price, then so will three tenths of
all buyers. (The paper's equation 11 counts only the bids *above* the price.
[The experiments](experiments.ipynb) try both.) A second estimator, the
**pooled** price, is not in the paper but makes a good yardstick. It ignores
today's bids and uses the staircase of all earlier ones.
"""


# %%
class ECDF(Estimator):
    """Demand at a price is the share of the bids that reach it.

    ``low`` and ``high`` are the range of values, where the seller knows it.
    """

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        bidders = bids.shape[1]
        return Demand(np.sort(bids), np.arange(bidders, 0, -1) / bidders)


class Pooled(Estimator):
    """One price for every auction, from the history's bids alone.

    ``low`` and ``high`` are the range of values, where the seller knows it.
    """

    def fit(self, history: History) -> Self:
        bids = self.clip(flatten(history)[0])
        prices, counts = np.unique(bids, return_counts=True)
        self.curve = Demand(prices, counts[::-1].cumsum()[::-1] / len(bids))
        return self

    def demand(self, bids: Array) -> Demand:
        check_fitted(self, "curve")
        return self.curve

    def markdown(self, bids: Array, groups: int) -> float:
        return 0.0  # Every group gets the same price, so none is too high.


# %% [markdown]
r"""
A check by counting: read the curve at any price, and it must give the share
of the ten values that reach that price. Pooling one round is the same curve.
"""

# %% tags=["active-ipynb"]
# asked = np.linspace(1, 10, 901)
# counted = np.mean(values[:, None] >= asked, axis=0)
# for estimator in ECDF(), Pooled():
#     curve = estimator.fit([values]).demand(values[None])
#     assert np.allclose(curve.at(asked), counted), (
#         "demand is the share counted"
#     )
#     assert curve.best_price() == 4.4, "the best price is 4.4, at which 9 buy"

# %% [markdown]
r"""
(decide)=
## Decide: from a demand curve to a price

The paper's seller maximises revenue. A real seller may also pay a **cost** $c$
for each buyer whom she serves, and may want to price a little low on purpose.
One formula covers all of these:

$$
\hat p = \arg\max_{p \,\ge\, c} \; (p - c)^{1-s}\,\hat D(p).
$$

The exponent $s$, from 0 to 1, is the **markdown**: a larger $s$ makes the
margin $p - c$ count for less, and so lowers the price. With $c = 0$ and
$s = 0$ this is equation 4, and that is all that the paper's chapters use.
[Our own method](bayes/default.ipynb) tunes a markdown, and [a later
chapter](extensions/terms.ipynb) takes up costs, and the argument `least`,
which is a lower limit on the price.
"""


# %%
@dataclass(frozen=True)
class Terms:
    """The seller's range of prices, and her cost of serving one buyer."""

    low: float | None = None
    high: float | None = None
    cost: float = 0.0

    def charge(self, prices: Array, bids: Array) -> Array:
        """Return what can be charged. A real sale rounds to its tick here."""
        least = max(self.low or 0, self.cost)
        return prices.clip(least, self.high) if least or self.high else prices


def decide(
    demand: Demand,
    terms: Terms,
    markdown: float | Array = 0.0,
    least: Array | None = None,
) -> Array:
    """Return each auction's best price, which is ``least`` or more."""
    if not terms.cost and not np.count_nonzero(markdown) and least is None:
        return np.asarray(demand.best_price())
    margin = np.maximum(demand.prices - terms.cost, 0)
    gain = np.atleast_2d(margin ** (1 - markdown) * demand.sold)
    best = np.maximum(peak(demand, gain), terms.cost)
    if least is None:
        return best
    prices, gain, lowest = np.broadcast_arrays(
        demand.prices, gain, least[:, None]
    )
    allowed = (prices >= lowest) & (gain > 0)
    rows, top = np.arange(len(least)), np.argmax(allowed * gain, axis=1)
    # Where a smooth curve only falls from `least` on, `least` is the best.
    rises = allowed.any(1) & ~(demand.smooth & (top == allowed.argmax(1)))
    second_best = np.where(rises, prices[rows, top], least)
    return np.where(best >= least, best, second_best)


# %% [markdown]
r"""
We check `decide` by trying each of the ten values as the price.
"""

# %% tags=["active-ipynb"]
# curve = ECDF().demand(values[None])
# for c, s in (0, 0), (4, 0), (4, 0.6):
#     gains = {p: max(p - c, 0) ** (1 - s) * sum(values >= p) for p in values}
#     price = decide(curve, Terms(cost=c), markdown=s)
#     assert price == max(gains, key=gains.get), "decide maximises the formula"

# %% [markdown]
r"""
## A bidder who profits by lying

The obvious mechanism estimates demand from all ten bids and charges
everybody the best price. A buyer's **utility** is her value less the price
if she buys, and nothing if she does not. Let the bidder whose value is 7.9
try other bids, while the rest tell the truth.
"""

# %% tags=["active-ipynb"]
# liar, lies = 2, np.linspace(1, 10, 181)
# profiles = np.tile(values, (len(lies), 1))
# profiles[:, liar] = lies
#
# honest_price = ECDF().demand(values[None]).best_price()[0]
# naive_prices = ECDF().demand(profiles).best_price()
# naive = (values[liar] - naive_prices) * (lies >= naive_prices)

# %% tags=["active-ipynb", "remove-input"]
# say(
#     f"Bidding her value, she pays {honest_price:.2f}. Bidding "
#     f"{lies[naive.argmax()]:.2f}, she drags the price down to "
#     f"{naive_prices[naive.argmax()]:.2f} and still buys. Once bidders "
#     "think like that, their bids no longer tell the seller about demand."
# )

# %% tags=["active-ipynb", "remove-input"]
# assert naive.max() > values[liar] - honest_price, "some lie pays her"

# %% [markdown]
r"""
(mapp-mechanism)=
## Sell: the mechanism

MAPP keeps a bidder's own bid away from her price. It has two phases.

1. **Learn by auction.** Split the bidders at random into two **groups**. Price
   each group from the *other* group's bids. A bidder buys if her bid is at
   least her group's **auction price**, and she pays that price, not her bid.
2. **Decide on a posted price.** Offer every later buyer the larger of the
   two auction prices (equation 5), the **posted price**.

With $k$ groups, each is priced from all the others, and the largest of the
$k$ prices is posted.

In the code, a `Seller` estimates and decides from whatever `Bids` she is
shown. The function `sell` chooses what she is shown. It is the only place in
the package that hides bids, so the promise that lying does not pay rests on
that one function. Its argument `regulars` is for [buyers who
return](extensions/returning.ipynb), and can be skipped for now.
"""


# %% tags=["hide-input"]
@dataclass(frozen=True, eq=False)
class Bids:
    """A batch of auctions' bids, with each bidder's group."""

    amounts: Array  #: ``(auctions, bidders)``
    groups: Indices  #: ``(bidders,)``
    labels: Labels = field(default_factory=dict)  #: Each ``(…, bidders)``.

    def where(self, kept: Mask) -> "Bids":
        """Return the bids as if only the ``kept`` bidders had come."""
        labels = {k: v.compress(kept, -1) for k, v in self.labels.items()}
        return Bids(self.amounts.compress(kept, 1), self.groups[kept], labels)


@dataclass(frozen=True)
class Regulars:
    """The past bids of buyers who return, and how to learn from some."""

    past: Bids
    learn: "Callable[[Bids], Seller]"
    folds: int  #: Group g's past bids are in the fold g mod ``folds``.
    absent: Sequence[int]  #: Groups that could have bid today, and did not.


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a batch of auctions decided."""

    bids: Array  #: ``(auctions, bidders)``
    groups: Indices  #: Each bidder's group, ``(bidders,)``.
    group_prices: Array  #: ``(auctions, groups)``
    #: Another mechanism's posted price, if not the largest auction price.
    posted: Array | None = None
    #: Another mechanism's buyers, if not all who bid their price or more.
    winners: Mask | None = None

    @property
    def auction_prices(self) -> Array:
        """Each bidder's price, ``(auctions, bidders)``."""
        return self.group_prices[:, self.groups]

    @property
    def buys(self) -> Mask:
        """Who buys in the auction, ``(auctions, bidders)``."""
        reached = self.bids >= self.auction_prices
        return reached if self.winners is None else self.winners

    @property
    def posted_price(self) -> Array:
        """The price for later buyers, ``(auctions,)``."""
        largest: Array = self.group_prices.max(axis=1)
        return largest if self.posted is None else self.posted

    @classmethod
    def of(
        cls,
        bids: Array,
        prices: ArrayLike,
        posted_price: ArrayLike,
        buys: Mask | None = None,
    ) -> Self:
        """Return any mechanism's outcome, from each bidder's own price.

        ``prices`` is broadcast to the shape of ``bids``, so one price for
        each auction is ``(auctions, 1)``. ``posted_price`` is a number, or
        one for each auction. Unless ``buys`` says otherwise, whoever bid her
        price or more buys.
        """
        shape = np.shape(prices)
        if len(shape) == 1 and shape[0] > 1 and len(bids) > 1:
            raise InputError(
                f"Outcome.of got prices of the shape {shape}: give one for "
                "each auction as (auctions, 1), as keepdims=True does"
            )
        each = np.zeros(bids.shape) + np.asarray(prices)
        posted = np.zeros(len(bids)) + np.asarray(posted_price)
        return cls(bids, np.arange(bids.shape[1]), each, posted, buys)

    def utility(self, values: Array) -> Array:
        """Return each bidder's gain at ``values``; a loser may buy later."""
        later = np.maximum(values - self.posted_price[:, None], 0)
        return np.where(self.buys, values - self.auction_prices, later)


# %%
@dataclass(frozen=True, eq=False)
class Seller:
    """Estimates demand from the bids that she is shown, and picks a price."""

    estimator: Estimator
    terms: Terms = field(default_factory=Terms)
    groups: int | None = 2  #: None means a group for each bidder.

    def markdown(
        self, estimator: Estimator, bids: Array, demand: Demand
    ) -> float | Array:
        groups = self.groups or max(bids.shape[1] + 1, 2)
        tuned = estimator.markdown(bids, groups)
        return 0.0 if tuned is None else tuned

    def ask(self, seen: Bids, least: Array | None = None) -> Array:
        """Return an auction price, or else a price of ``least`` or more."""
        estimator = as_estimator(self.estimator).with_labels(seen.labels)
        bids = estimator.clip(seen.amounts)
        demand = estimator.demand(bids)
        s = self.markdown(estimator, bids, demand) if least is None else 0.0
        best = decide(demand, self.terms, s, least)
        best = estimator.snap(best + np.zeros(len(bids)), bids.shape[1])
        return self.terms.charge(best, seen.amounts)

    def post(self, everyone: Bids, least: Array) -> Array | None:
        """Return a price to post above the auction prices. MAPP has none."""
        return None


def sell(
    today: Bids, seller: Seller, regulars: Regulars | None = None
) -> Outcome:
    """Price each group without its own bids, and post a price no lower."""

    taught: dict[int, Seller] = {}  # by the fold that was left out

    def price(group: int) -> Array:
        asker = seller
        if regulars:
            past, fold = regulars.past, group % regulars.folds
            if fold not in taught:
                others = past.where(past.groups % regulars.folds != fold)
                taught[fold] = regulars.learn(others)
            asker = taught[fold]
        return asker.ask(today.where(today.groups != group))

    present = sorted(set(today.groups.tolist()))
    group_of = np.array(present).searchsorted(today.groups)
    absent = regulars.absent if regulars else ()
    asked = np.array([price(group) for group in (*present, *absent)])
    outcome = Outcome(today.amounts, group_of, asked.T)
    higher = seller.post(today, least := asked.max(axis=0))
    if higher is None:
        return outcome
    return replace(outcome, posted=np.maximum(higher, least))


# %% [markdown]
r"""
`run_auction` is the short way to call `sell`. It deals bidders into groups
like cards, so it expects them in an order that has nothing to do with their
bids. Simulated values come that way, and `mapp.price` shuffles real bidders by
a hash of their names.
"""


# %%
def deal(bids: ArrayLike, groups: int) -> Bids:
    """Put bidder j in group j mod ``groups``."""
    amounts = as_batch(bids)
    check_count("groups", groups, least=2)
    return Bids(amounts, np.arange(amounts.shape[1]) % groups)


def run_auction(
    bids: ArrayLike, estimator: Estimator, groups: int = 2
) -> Outcome:
    """Run MAPP with an ``estimator``, and return its ``Outcome``.

    ``bids`` is ``(auctions, bidders)``, or one list of bids. Bidder j is in
    group j mod ``groups``, so the order of the bidders must not depend on
    their bids. A bid outside the estimator's range is clipped for estimation,
    and buys or not at its real amount.
    """
    return sell(deal(bids, groups), Seller(estimator, groups=groups))


# %% tags=["active-ipynb"]
# outcome = run_auction(values, ECDF())
# numbered(2, figures.two_groups(outcome))

# %% [markdown]
r"""
Figure 2 shows the result. To check it by brute force, try every bid of the
other group as a group's price, and count who would pay it.
"""

# %% tags=["active-ipynb"]
# for group, others in enumerate([values[1::2], values[0::2]]):
#     best = max(others, key=lambda p: p * np.sum(others >= p))
#     assert outcome.group_prices[0, group] == best, "the others set it"
# posted, asked = outcome.posted_price, outcome.auction_prices
# assert np.all(posted >= asked), "no auction price is above the posted price"

# %% [markdown]
r"""
(claim-proposition-2)=
## Proposition 2: lying no longer pays

A mechanism is **truthful**, or **incentive compatible**, if a bidder can
never do better than to bid her value. Write $v_i$ for bidder $i$'s value,
$p_i$ for her auction price, and $p$ for the posted price. To *lose* the
auction is to bid less than $p_i$.

```{prf:proposition} the paper's Proposition 2, incentive compatibility
:label: proposition-2
:nonumber:
Let the groups be chosen without regard to the bids, and let each group's
price depend on no bid of its own. Then whatever the others bid, no bid
gives a bidder more utility in this round than her true value does, even if
she may buy at the posted price after losing.
```

:::{dropdown} Proof
```{prf:proof}
Fix the groups, the other bids and any coin that the seller tosses. Bidder
$i$'s price $p_i$ is computed from the other groups, so it is the same
whatever she bids. Her bid may move the posted price $p$, but $p$ is the
largest auction price, so $p \ge p_i$ always.

A bid of at least $p_i$ therefore gives her $v_i - p_i$, and a lower one
gives her at best $\max(v_i - p, 0)$. Both are at most $\max(v_i - p_i, 0)$.
Bidding $v_i$ attains that bound: it buys at $p_i$ if $v_i \ge p_i$, and
gives 0 otherwise.
```
:::

The proof never looks inside the estimator. It may be good, bad or absurd,
provided that it prices each bidder without seeing her bid. Nor may it see
anything *derived* from her bid, such as a range, an amount of smoothing or a
choice of method, which is why `sell` hands over nothing but the other groups'
bids.

Figure 3 shows our liar again. Under MAPP a low bid does not leave her with
nothing, since she can still buy at the posted price. A bid just under her
own price even drags the posted price down, but never below what she would
have paid anyway.
"""

# %% tags=["active-ipynb"]
# utility = run_auction(profiles, ECDF()).utility(values)[:, liar]
# numbered(3, figures.lying(lies, values[liar], naive, utility))

# %% tags=["active-ipynb"]
# honestly = outcome.utility(values)[0, liar]
# assert utility.max() == honestly, "no lie beats her true value"

# %% [markdown]
r"""
(claim-two-prices)=
## A bidder who profits by waiting

Why post the *larger* price? Suppose that the seller posted the smaller. A
bidder in the dearer group could then bid nothing, lose the auction, and buy
a moment later for less. If the larger price is posted, waiting saves her
nothing, and with two groups a dataset is still sold at no more than two
prices.
"""

# %% tags=["active-ipynb"]
# dearer = outcome.groups == outcome.group_prices[0].argmax()
# waiter = np.argmax(values * dearer)
# waiting = np.where(np.arange(10) == waiter, 0, values)
# later = run_auction(waiting, ECDF()).group_prices[0]
#
# now = outcome.auction_prices[0, waiter]

# %% tags=["active-ipynb", "remove-input"]
# say(
#     f"The bidder whose value is {values[waiter]} pays {now:.2f} in the "
#     f"auction. By waiting she would pay {later.min():.2f} if the smaller "
#     f"price were posted. Under MAPP she would pay {later.max():.2f}."
# )

# %% tags=["active-ipynb"]
# assert later.min() < now <= values[waiter], "else waiting would pay"
# assert later.max() >= now, "under MAPP, waiting does not pay"

# %% [markdown]
r"""
(claim-proposition-1)=
## Proposition 1: bidding beats waiting

So a buyer who has joined the auction has no reason to lose it on purpose and
wait for the posted price. The paper calls this **individual rationality**.

```{prf:proposition} the paper's Proposition 1, individual rationality
:label: proposition-1
:nonumber:
A truthful bidder gains at least as much in the auction as she would at that
same auction's posted price, and her utility is never negative.
```

:::{dropdown} Proof
```{prf:proof}
A truthful bidder buys exactly when $v_i \ge p_i$, so the auction gives her
$\max(v_i - p_i, 0)$. The posted price gives her $\max(v_i - p, 0)$, which
is not negative. Since $p = \max_j p_j \ge p_i$, it is no more than the
first.
```
:::

(claim-staying-away)=
### Staying away is another matter

The proposition compares two prices of *one* auction, in which she takes part.
It does not cover a buyer who stays away altogether. Without her the others are
split into groups afresh, so the posted price comes from a different auction,
and can be lower than what she would have paid. With an odd number of bidders,
it can be lower even on average over the random splits. [The
ledger](#staying-away-measured), the book's list of checked claims, finds such
cases. Among three footfall bidders they are rare, and a buyer who always stays
away loses on average. [A market for returning
buyers](extensions/returning.ipynb) removes the gain: it keeps each buyer's
group fixed, and never posts less than an absent buyer would have been asked.

### Try it yourself

One example is not a test, so the end of this chapter searches many auctions
for a profitable lie or wait. The ledger does the same with
the book's other estimators.

Choose a bid below, under MAPP and under each of the two rules that we
rejected: pricing from all the bids, and posting the smaller price.
"""

# %% tags=["active-ipynb", "remove-input"]
# explorers.lying_explorer(run_auction, ECDF())

# %% [markdown]
r"""
(mechanisms-and-policies)=
## Other ways to sell

MAPP is one **mechanism**: a rule that turns bids into who buys, what each
pays, and the posted price. A **policy** sells round after round, and may
learn from what sold; [the paper's Algorithm 1](#algorithm-1) is one. The
book's tools know each only by the methods below, so they take yours as they
take ours.
"""


# %%
class Mechanism(Protocol):
    """Turns bids into an ``Outcome``. It may have a ``fit(history)`` too."""

    def run(self, bids: Array) -> Outcome:
        """Return the outcome of an auction on each row of ``bids``."""


class Policy(Protocol):
    """Sells round after round, and remembers what it likes.

    If it has a method ``observe(bought)``, it is told after each round which
    later buyers took its posted price, as ``(buyers,)`` booleans.
    """

    def sell(self, bids: Array) -> Outcome:
        """Return the next round's outcome; ``bids`` is ``(1, bidders)``."""


@dataclass
class MAPP:
    """The paper's mechanism, with an ``estimator`` and so many ``groups``."""

    estimator: Estimator
    groups: int = 2
    wraps: ClassVar = ("estimator",)  # which is handed the market's range

    def fit(self, history: History) -> Self:
        """Fit a copy of the estimator to a ``history``, and return self."""
        self.estimator = fitted(copied(self.estimator), history)
        return self

    def run(self, bids: Array) -> Outcome:
        """Return the outcome of MAPP's auction on each row of ``bids``."""
        return run_auction(bids, self.estimator, self.groups)


# %% [markdown]
r"""
The textbook mechanism is the **second-price auction**
{cite:p}`vickrey1961`: the highest bidder buys, and pays the next highest
bid. A **reserve price** is the least that the seller will accept: nobody
buys below it, and the winner pays at least that. This is truthful for one
item, because a bid decides whether its maker wins and not what she pays.
But suppose that the seller then posts what the winner paid. The function
`check_truthful` searches many auctions for a profitable lie. It finds none
under MAPP, and here it finds one.
"""

# %% tags=["active-ipynb"]
# class SecondPrice:
#     reserve = 4.0
#
#     def run(self, bids):
#         paid = np.maximum(np.sort(bids)[:, -2], self.reserve)
#         first = np.arange(bids.shape[1]) == bids.argmax(axis=1)[:, None]
#         buys = first & (bids >= self.reserve)
#         return Outcome.of(bids, paid[:, None], paid, buys)
#
#
# found = check_truthful(SecondPrice(), bidders=4)
# say(str(found.witness))

# %% tags=["active-ipynb"]
# assert not found.passes, "a lie pays in the second-price auction"
# ours = check_truthful(MAPP(ECDF()), bidders=[2, 3, 10, 25])
# assert ours.passes, "no lie pays under MAPP"

# %% [markdown]
r"""
By bidding low, this bidder lowers the second-highest bid, and so the posted
price, at which she then buys. [The how-to](own-estimator.md) mends this
mechanism, and sets it and a policy beside MAPP.

(what-truthfulness-leaves-out)=
## What truthfulness costs, and what it leaves out

Each price sees only half the bids, and the larger of two noisy prices tends
to be too high. The second exercise measures both costs. [Our own
method](bayes/default.ipynb) uses a markdown to correct for taking the larger
price.

The guarantee is for one bidder in one round. Two bidders in different
groups can lower each other's prices, and so can one person under two names.
A buyer who will return can bid low today, to lower the later prices that
are learnt from her bid; [a later chapter](extensions/returning.ipynb) closes
that gap.

## Exercises

**1.** Number our ten bidders from 0, and find two who both gain by agreeing to
lie.
"""

# %% tags=["active-ipynb", "hide-cell"]
# # Try each pair, with each of a few bids that both then make.
# from itertools import combinations
#
# honest = outcome.utility(values)[0]
# deals = []
# for pair in map(list, combinations(range(10), 2)):
#     agreed = np.tile(values, (len(lies), 1))
#     agreed[:, pair] = lies[:, None]
#     gains = run_auction(agreed, ECDF()).utility(values) - honest
#     if (gains[:, pair] > 0).all(axis=1).any():
#         deals.append(pair)
# across = sum((i + j) % 2 for i, j in deals)
# say(
#     f"{len(deals)} pairs can, such as bidders {deals[0]}. In {across} of "
#     "those pairs the two are in different groups, so that each of them "
#     "lowers the other's price."
# )

# %% [markdown]
r"""
**2.** With 50 footfall bidders, compare the regret of the posted price, of
the auction prices, and of the untruthful price from all the bids.
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(0)
# weeks = footfall.draw(rng, rounds=5000)
# bids = weeks.sample(rng, bidders=50)
# sold = run_auction(bids, ECDF())
# regrets = {
#     "posted price": weeks.regret(sold.posted_price).mean(),
#     "auction prices": weeks.regret(sold.group_prices).mean(),
#     "all bids": weeks.regret(ECDF().demand(bids).best_price()).mean(),
# }
# ranked = sorted(regrets, key=regrets.get)
# say(
#     "From the least mean regret to the most: "
#     + ", ".join(f"{name} {regrets[name]:.3f}" for name in ranked)
#     + ". Halving the bids costs something, and so does taking a maximum."
# )
