# %% [markdown]
r"""
# Setup: what is a price worth?

A seller has a new **footfall** dataset each week: how many people passed
each shop in town. A copy costs nothing to make, so there is no stock to
ration and no cost to cover. The only question is what to charge. Ask too
much and nobody buys; ask too little and everybody buys for a pittance.

This chapter supposes that the seller *knows* what buyers would pay. That
gives the yardstick for the rest of the book, where she does not. You will
learn

- how a distribution of values becomes a demand curve and a best price;
- how **regret** measures what a worse price loses;
- what **ironing** does to a market with two kinds of buyer;
- how to draw from the paper's four markets, and how to make your own.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.figures import explorers, numbered, say, table
# from mapp.figures import valuations as figures
#
# numbered(1, figures.three_prices())

# %% [markdown]
r"""
Figure 1 shows the difficulty, for ten buyers. Revenue is the price times the
number who pay it, and raising the first lowers the second, so the middle price
of the three earns most. The rest of the chapter finds the best price when the
buyers are described by a probability distribution.
"""

# %% tags=["hide-input"]
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import isotonic_regression

from mapp.numerics.arrays import Array, Indices
from mapp.numerics.chebyshev import StandIn, interpolant
from mapp.numerics.distributions import Scaled
from mapp.numerics.newton import falling_root
from mapp.validation.arguments import as_amounts, check_range
from mapp.validation.errors import InputError
from mapp.validation.keywords import known_keywords

Parameter: TypeAlias = float | tuple[float, float] | Callable[[Indices], Array]

# %% [markdown]
r"""
(demand-revenue-regret)=
## Demand, revenue and regret

Each buyer has a **value** $v$: the most that she would pay. A **round** is
the sale of one dataset. In a round, values are independent draws from a
density $f$ with CDF $F$, on a known range $[1, H]$ whose lower end is the
unit of money. A buyer takes the price $p$ if $v \ge p$, so the **demand**
and the expected **revenue** from one buyer are

$$
\begin{gathered}
D(p) = P(v \ge p) = 1 - F(p), \\
R(p) = p\,D(p).
\end{gathered}
$$

The **best price** $p^*$ maximises $R$. A seller who asks $p$ instead has the
**instantaneous regret**, or just regret (the paper's equation 1),

$$
r(p) = R(p^*) - R(p).
$$

Regret is in money per buyer. Both terms come from the same true
distribution, so it cannot be negative.

The class below holds those three formulas. Like everything in this book it
is *batch first*: it holds the truth about many rounds at once, along the
first axis of each array, and one round is a batch of one.
"""


# %%
class Valuations(ABC):
    """The true distributions of values in a batch of rounds.

    Prices are ``(rounds,)``, ``(rounds, points)`` or ``(1, points)``.
    """

    @abstractmethod
    def sample(self, rng: Generator, bidders: int) -> Array:
        """Return the values of ``bidders`` a round, drawn with ``rng``."""

    @abstractmethod
    def sold(self, prices: Array) -> Array:
        """Return the demand, P(value ≥ price), at ``prices``."""

    @property
    @abstractmethod
    def best_price(self) -> Array:
        """The price that earns most in each round, ``(rounds,)``."""

    def revenue(self, prices: Array) -> Array:
        """Return the expected revenue from one buyer at ``prices``."""
        return prices * self.sold(prices)

    @cached_property
    def best_revenue(self) -> Array:
        """The revenue at the best price, ``(rounds,)``."""
        return self.revenue(self.best_price)

    def regret(self, prices: Array) -> Array:
        """Return the revenue that ``prices`` lose against the best price."""
        return (self.best_revenue - self.revenue(prices).T).T


# %% [markdown]
r"""
The smallest case can be done by hand. Values uniform on $[1, 10]$ have
$D(p) = (10 - p)/9$, so $R(p) = p\,(10 - p)/9$, the best price is 5, and
$r(p) = (p - 5)^2/9$.
"""

# %% tags=["active-ipynb"]
# class Uniform(Valuations):
#     best_price = np.array([5.0])
#
#     def sample(self, rng, bidders):
#         return rng.uniform(1, 10, (1, bidders))
#
#     def sold(self, prices):
#         return (10 - prices) / 9
#
#
# asked = np.linspace(1, 10, 1001)[None]
# buyers = Uniform().sample(np.random.default_rng(0), 100_000)
# earned, expected = np.mean(5 * (buyers >= 5)), Uniform().best_revenue[0]
# say(
#     f"At the price 5 the code expects {expected:.3f} from each buyer, and "
#     f"100,000 simulated buyers pay {earned:.3f} on average."
# )

# %% tags=["active-ipynb"]
# by_hand = (asked - 5) ** 2 / 9
# assert np.allclose(Uniform().regret(asked), by_hand), "regret is (p − 5)²/9"
# assert abs(earned - expected) < 0.05, "buyers pay what the code expects"

# %% [markdown]
r"""
(best-price)=
## Finding the best price

Raising the price a little earns more from everyone who still buys, and
loses the buyers at the margin. The two balance at the best price:

$$
R'(p) = D(p) - p\,f(p) = 0.
$$

Revenue may have several peaks, and each of them solves this equation. So the
code first evaluates revenue at evenly spaced prices, and then solves the
equation by Newton's method near the best of those prices. For speed, the
paper's four markets solve it once for a table of parameters, and `look_up`
then interpolates each round's best price from that table.

The values may follow any continuous SciPy distribution. The code truncates the
distribution to the market's range, and its parameters are arrays with an entry
for each round.
"""


# %%
@dataclass(frozen=True, eq=False)
class Continuous(Valuations):
    """Values from ``family(**parameters)``, cut to the market's range."""

    market: "ScipyMarket"
    parameters: Mapping[str, Array]
    rounds: int

    @cached_property
    def uncut(self) -> Any:
        return self.market.family(**self.parameters)

    @cached_property
    def kept(self) -> tuple[Array, Array]:
        """The uncut CDF at the two ends of the range."""
        cdf = self.uncut.cdf
        return cdf(self.market.low), cdf(self.market.high)

    def sample(self, rng: Generator, bidders: int) -> Array:
        (start, stop), size = self.kept, (bidders, self.rounds)
        if np.all(stop - start == 1):  # nothing is cut off
            values = self.uncut.rvs(size=size, random_state=rng)
        else:
            values = self.uncut.ppf(start + (stop - start) * rng.random(size))
        return np.ascontiguousarray(values.T, dtype=float)

    def sold(self, prices: Array) -> Array:
        start, stop = self.kept
        inside = np.clip(prices, self.market.low, self.market.high).T
        sold: Array = (stop - self.uncut.cdf(inside)) / (stop - start)
        return (sold * np.ones(self.rounds)).T

    def density(self, values: Array) -> Array:
        """Return f at values within the range."""
        start, stop = self.kept
        density: Array = self.uncut.pdf(values.T) / (stop - start)
        return (density * np.ones(self.rounds)).T

    def scan(self) -> tuple[Array, Array, Array]:
        """Return the best of some even prices, and its two neighbours."""
        even = np.linspace(self.market.low, self.market.high, self.market.scan)
        top = self.revenue(even[None]).argmax(axis=1)
        left, right = (even.take(top + i, mode="clip") for i in (-1, 1))
        return even[top], left, right

    @cached_property
    def best_price(self) -> Array:
        def slope(price: Array) -> tuple[Array, Array]:
            f, nudge = self.density(price), 1e-7 * price
            df = (self.density(price + nudge) - f) / nudge
            return self.sold(price) - price * f, -2 * f - price * df

        known = self.market.look_up(self.parameters)
        return falling_root(slope, *self.scan()) if known is None else known


# %% [markdown]
r"""
A real market may come as a list of values instead. Its demand is then a
step function. The best price is one of the values, because a price between
two values could be raised to the higher one without losing a buyer.
"""


# %%
@dataclass(frozen=True, eq=False)
class Empirical(Valuations):
    """Values drawn, with replacement, from one sorted sample."""

    values: Array
    rounds: int

    def sample(self, rng: Generator, bidders: int) -> Array:
        return rng.choice(self.values, (self.rounds, bidders))

    def sold(self, prices: Array) -> Array:
        below = np.searchsorted(self.values, prices.T) / len(self.values)
        return ((1 - below) * np.ones(self.rounds)).T

    @cached_property
    def best_price(self) -> Array:
        earned = self.values * np.arange(len(self.values), 0, -1)
        return np.full(self.rounds, self.values[earned.argmax()])


# %% [markdown]
r"""
(assumption-1)=
## Assumption 1: a market is a family of distributions

Next week's dataset is not this week's. It may cover a holiday, or a road
closure, and buyers will value it differently. The paper's Assumption 1 is
that each round draws its own density, independently, from one **family**:
the rounds are different but alike. We call such a family a **market**. A
superscript $(t)$ marks round $t$, and over $T$ rounds the seller is judged
by her **average regret** (equation 2),

$$
\bar R_T = \frac1T \sum_{t=1}^T r^{(t)}\bigl(p^{(t)}\bigr),
$$

which in code is `truth.regret(prices).mean()`.
"""


# %%
@dataclass(frozen=True, eq=False)
class Market:
    """A family of distributions of values, from which each round draws one.

    Take one from ``MARKETS``, or make one with ``from_scipy`` or
    ``from_sample``. Or subclass it and write ``draw``; if the market changes
    over time, write ``draw_at`` instead.
    """

    name: str  #: What tables and figures call it.
    low: float  #: The least value that a buyer can have.
    high: float  #: The greatest.

    def draw(self, rng: Generator, rounds: int) -> Valuations:
        """Return the distributions of the first ``rounds`` rounds.

        ``rng`` supplies the random numbers.
        """
        if type(self).draw_at is Market.draw_at:
            raise InputError(f"{type(self).__name__} needs draw or draw_at")
        return self.draw_at(rng, np.arange(rounds))

    def draw_at(self, rng: Generator, numbers: Indices) -> Valuations:
        """Return a distribution for each round in ``numbers``, using ``rng``.

        Each experiment numbers its rounds from 0. One call may cover part of
        an experiment, or several, so keep no count of your own.
        """
        return self.draw(rng, len(numbers))

    def history(self, rng: Generator, rounds: int, bidders: int) -> Array:
        """Return past bids, ``(rounds, bidders)``, drawn with ``rng``.

        There are ``bidders`` in each of ``rounds`` past rounds. A market that
        changes over time draws them all as it stands in round 0.
        """
        truth = self.draw_at(rng, np.zeros(rounds, dtype=np.intp))
        return truth.sample(rng, bidders)

    @staticmethod
    def from_scipy(
        family: Any,
        low: float,
        high: float,
        name: str = "own",
        **parameters: Parameter,
    ) -> "ScipyMarket":
        """Return a market of a continuous SciPy distribution.

        ``family`` is a distribution such as ``stats.gamma``, a frozen one,
        or a function that returns one. It is cut to the range from ``low``
        to ``high``, and the market is called ``name``.

        The ``parameters`` go to the family. A number stays fixed. A pair is
        drawn uniformly between its two ends, afresh for each round. A
        function is given the rounds' numbers, as an array, so that
        ``scale=lambda t: 2 + t / 1000`` makes a market that drifts.
        """
        check_range(low, high)
        make = family if callable(family) else lambda: family
        market = ScipyMarket(name, low, high, make, parameters)
        market.check()
        return market

    @staticmethod
    @known_keywords
    def from_sample(values: ArrayLike, name: str = "own") -> "SampleMarket":
        """Return a market, called ``name``, that resamples ``values``.

        Every round has the same distribution, and the range runs from the
        least of the values to the greatest.
        """
        ranked = np.sort(as_amounts(values, "values"), axis=None)
        if not ranked.size or ranked[0] == ranked[-1]:
            raise InputError("a market needs at least two different values")
        return SampleMarket(name, float(ranked[0]), float(ranked[-1]), ranked)


# %% [markdown]
r"""
The classes behind `from_scipy` and `from_sample` are folded here. They differ
only in how they draw a round's distribution.
"""


# %% tags=["hide-input"]
@dataclass(frozen=True, eq=False)
class ScipyMarket(Market):
    family: Callable[..., Any]
    ranges: Mapping[str, Any]  # a Parameter for each name
    scan: int = 513  # prices scanned; a few will do for a single peak

    def draw(self, rng: Generator, rounds: int) -> Continuous:
        return self.draw_at(rng, np.arange(rounds))

    def draw_at(self, rng: Generator, numbers: Indices) -> Continuous:
        rounds = len(numbers)
        parameters = {
            name: given(numbers) + np.zeros(rounds)
            if callable(given)
            else rng.uniform(np.min(given), np.max(given), rounds)
            for name, given in self.ranges.items()
        }
        return Continuous(self, parameters, rounds)

    def look_up(self, parameters: Mapping[str, Array]) -> Array | None:
        """Return each round's best price, if it is known without a search."""
        return None

    def check(self) -> None:
        """Refuse a family that cannot give values in the range."""
        probe = self.draw(np.random.default_rng(0), 100)
        try:
            uncut = probe.uncut
        except TypeError as error:
            raise InputError(f"wrong parameters: {error}") from None
        if not all(hasattr(uncut, f) for f in ("pdf", "cdf", "rvs")):
            raise InputError(
                "from_scipy needs a continuous distribution with pdf, cdf "
                "and rvs; for any other, give draws to Market.from_sample"
            )
        if not np.all(probe.kept[1] - probe.kept[0] > 1e-9):
            raise InputError(
                f"the distribution has no values from {self.low:g} to "
                f"{self.high:g}: check its parameters and the range"
            )


class SmoothMarket(ScipyMarket):
    """Revenue has one peak, which moves smoothly with the parameters."""

    def look_up(self, parameters: Mapping[str, Array]) -> Array | None:
        # By value, since a worker gets a new copy with each piece of work.
        ranges = tuple(self.ranges.items())
        table = best_prices_of(self.family, self.low, self.high, ranges)
        return table([parameters[name] for name in self.ranges])


@lru_cache(maxsize=8)
def best_prices_of(
    family: Callable[..., Any], low: float, high: float, ranges: Any
) -> StandIn:
    """Interpolate the best price between those of a few scanned rounds."""
    plain = ScipyMarket("", low, high, family, dict(ranges), scan=19)

    def scanned(values: list[Array]) -> Array:
        parameters = dict(zip(plain.ranges, values, strict=True))
        return Continuous(plain, parameters, len(values[0])).best_price

    box = [(np.min(ends), np.max(ends)) for _, ends in ranges]
    # So near the best price, revenue falls short by less than its rounding.
    return interpolant(scanned, box, tolerance=1e-7)


@dataclass(frozen=True, eq=False)
class SampleMarket(Market):
    values: Array

    def draw(self, rng: Generator, rounds: int) -> Empirical:
        return Empirical(self.values, rounds)


# %% [markdown]
r"""
(four-markets)=
## The four simulated markets

The paper simulates four markets on $[1, 10]$: `beta` and `truncnorm` are
bell-shaped, while in `truncexpon` and `truncpareto` most buyers have low
values. ("Trunc" is for truncated: cut to the range.) Each round draws its
parameters uniformly. Their ranges are those of the authors' code, and
describe $u = (v - 1)/9$, which runs from 0 to 1. Our footfall seller's
market is `beta`. In the code, `Scaled` is a SciPy distribution that has been
shifted and stretched. It gives the same numbers as SciPy, more quickly.
"""


# %%
def beta(a: Array, mean: Array) -> Any:
    return Scaled(stats.beta, loc=1, scale=9, shapes=(a, a * (1 / mean - 1)))


def truncnorm(mean: Array, sd: Array) -> Any:
    return Scaled(stats.norm, loc=1 + 9 * mean, scale=9 * sd)


def truncexpon(scale: Array) -> Any:
    return Scaled(stats.expon, loc=1, scale=9 * scale)


def truncpareto(alpha: Array, scale: Array) -> Any:
    return Scaled(stats.lomax, loc=1, scale=9 * scale, shapes=(alpha,))


def paper_market(
    family: Callable[..., Any], **ranges: tuple[float, float]
) -> tuple[str, ScipyMarket]:
    name = family.__name__
    return name, SmoothMarket(name, 1, 10, family, ranges, scan=19)


#: The paper's four simulated markets, by name.
MARKETS = dict(
    [
        paper_market(beta, a=(5, 10), mean=(0.4, 0.8)),
        paper_market(truncnorm, mean=(0.45, 0.65), sd=(0.1, 0.3)),
        paper_market(truncexpon, scale=(0.2, 0.6)),
        paper_market(truncpareto, alpha=(1.15, 1.3), scale=(0.3, 0.8)),
    ]
)

# %% [markdown]
r"""
Figure 2 follows one footfall week from its values to its best price, and
Figure 3 shows how the weeks of each market differ.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# footfall = MARKETS["beta"]
# numbered(2, figures.values_to_revenue(footfall.draw(rng, rounds=1), rng))

# %% tags=["active-ipynb"]
# numbered(3, figures.four_markets(np.random.default_rng(1), MARKETS))

# %% [markdown]
r"""
We check the code in three ways. SciPy's uniform distribution must give the
regret that we found by hand. In the four markets, no price on a fine grid may
earn more than the price that we call best. And the share of drawn values that
reach a price must equal the demand at that price.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(2)
# uniform = Market.from_scipy(stats.uniform(1, 9), 1, 10).draw(rng, rounds=1)
# checks = []
# for name, market in MARKETS.items():
#     weeks = market.draw(rng, rounds=200)
#     least = weeks.regret(asked).min(axis=1)
#     reached = np.mean(weeks.sample(rng, bidders=200) >= 5)
#     demand = weeks.sold(np.full(200, 5.0)).mean()
#     checks.append((name, least.min(), least.max(), reached, demand))
# table(
#     ["market", "least regret on the grid", "values that reach 5", "D(5)"],
#     [(name, f"{a:.0e} to {b:.0e}", c, d) for name, a, b, c, d in checks],
# )

# %% tags=["active-ipynb"]
# assert np.allclose(uniform.regret(asked), by_hand), "SciPy's uniform agrees"
# for name, low, high, reached, demand in checks:
#     assert -1e-12 < low < high < 1e-4, f"the best price is best on {name}"
#     assert abs(reached - demand) < 0.01, f"values follow demand on {name}"

# %% [markdown]
r"""
(ironing)=
## Ironing: two kinds of buyer

Suppose that most buyers are small shops, and the rest are chains that
would pay far more. Revenue now has two peaks: a low price for everybody,
and a high one for the chains. A search that only climbs uphill can stop on
the wrong one.

The paper's remedy is to choose *how many* to sell to instead of what to
charge. Selling to a share $q$, which auction theory calls the **quantile**
(it counts from the top, unlike a statistician's), takes the price
$F^{-1}(1 - q)$ and earns

$$
R_q(q) = q\,F^{-1}(1 - q).
$$

**Ironing** replaces $R_q$ by the lowest concave curve that lies on or above it
{cite:p}`myerson1981`. You can picture a string pulled tight over the top of
$R_q$. A concave curve's slope never rises, so the code finds the ironed curve
by fitting a non-increasing sequence to the slopes of $R_q$. That fit is an
isotonic regression.
"""


# %%
def iron(quantiles: Array, revenue: Array) -> Array:
    """Return the lowest concave curve over one revenue curve.

    Both are ``(points,)``, and the quantiles rise strictly.
    """
    steps = np.diff(quantiles)
    slopes = np.diff(revenue) / steps
    falling = isotonic_regression(slopes, weights=steps, increasing=False).x
    ironed: Array = revenue[0] + np.append(0, np.cumsum(falling * steps))
    return ironed


# %% tags=["hide-input"]
@dataclass(frozen=True)
class TwoPeaks:
    """Shops who value a dataset at about 3, and a share of chains at 8."""

    chains: Array
    low_peak = stats.beta(8, 28, loc=1, scale=9)
    high_peak = stats.beta(21, 6, loc=1, scale=9)

    def mix(self, low: Array, high: Array) -> Array:
        return low + self.chains * (high - low)

    def cdf(self, v: Array) -> Array:
        return self.mix(self.low_peak.cdf(v), self.high_peak.cdf(v))

    def pdf(self, v: Array) -> Array:
        return self.mix(self.low_peak.pdf(v), self.high_peak.pdf(v))

    def rvs(self, size: tuple[int, int], random_state: Generator) -> Array:
        low = self.low_peak.rvs(size, random_state)
        high = self.high_peak.rvs(size, random_state)
        return np.where(random_state.random(size) < self.chains, high, low)


TWO_PEAKS = Market.from_scipy(TwoPeaks, 1, 10, "two peaks", chains=(0.2, 0.5))

# %% tags=["active-ipynb"]
# town = Market.from_scipy(TwoPeaks, 1, 10, chains=0.38)
# prices = np.linspace(9.8, 1.5, 500)
# quantiles = town.draw(np.random.default_rng(3), 1).sold(prices[None])[0]
# ironed = iron(quantiles, prices * quantiles)
# numbered(4, figures.ironing(prices, quantiles, ironed))

# %% tags=["active-ipynb"]
# revenue = prices * quantiles
# assert np.all(ironed >= revenue - 1e-9), "the ironed curve lies on top"
# assert np.isclose(ironed.max(), revenue.max()), "ironing keeps the maximum"

# %% [markdown]
r"""
The paper says that ironing keeps the greatest revenue, and Figure 4 agrees:
the ironed curve touches $R_q$ at its highest point. That has a useful
consequence. The paper sets a price by ironing an estimated revenue curve and
taking its peak (equation 4). Taking the highest point of $p\,D(p)$ over the
*whole* range gives the same price, so our code does that, and never irons. (If
two peaks tie, the ironed curve is flat between them, and only the two peaks
themselves are best prices.) Ironing matters in its own right where buyers
compete for a limited supply, such as the single item of [the
appendix](myerson.ipynb).

Now try a price yourself, in either kind of market. Notice how little a small
mistake costs, and how much a large one does: [a later chapter](bound.ipynb)
turns that into the paper's central result.
"""

# %% tags=["active-ipynb", "remove-input"]
# explorers.demand_explorer(footfall, town)

# %% [markdown]
r"""
## Where the model stops

[Assumption 1](#assumption-1) also asks that $f$ be positive on the whole
range, and **Lipschitz**: $|f(u) - f(v)| \le L\,|u - v|$ for some constant $L$,
so it may have kinks but no jumps. The `beta` market does not meet the
assumption, since its density is zero at the ends of the range. The model also
has each buyer appear only once. [The ledger](claims.ipynb), this book's record
of the paper's claims and our checks of them, says which results survive in
each case.

Real bids heap on round numbers, and so have no density at all.
[Our default method](bayes/default.ipynb) allows for that.

## Exercises

**1.** Values are exponential with mean 3, on a range so wide that the cut
does not matter. Solve $D(p) = p\,f(p)$ by hand, and check your answer.
"""

# %% tags=["active-ipynb", "hide-cell"]
# wide = Market.from_scipy(stats.expon(scale=3), low=0, high=100)
# (best,) = wide.draw(np.random.default_rng(4), 1).best_price
# say(
#     "Here D(p) = exp(−p/3) and f(p) = D(p)/3, so the equation gives p = 3: "
#     f"the best price is the mean value. The code finds {best:.3f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert np.isclose(best, 3), "the best price is the mean value"

# %% [markdown]
r"""
**2.** The footfall seller is tired of thinking, and will charge one price
for ever. Which should it be, and what is her average regret?
"""

# %% tags=["active-ipynb", "hide-cell"]
# weeks = footfall.draw(np.random.default_rng(5), rounds=2000)
# fixed = np.linspace(2, 8, 61)
# average = weeks.regret(fixed[None]).mean(axis=0)
# share = average.min() / weeks.best_revenue.mean()
# say(
#     f"She should charge {fixed[average.argmin()]:.1f}. She then loses "
#     f"{average.min():.2f} a buyer, or {share:.0%} of the best revenue. That "
#     "is what there is to gain by learning about each week's dataset."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert share > 0.05, "one price for ever loses over 5% of the revenue"

# %% [markdown]
r"""
**3.** Five buyers would pay 2, 3, 3, 8 and 9. Make a market of them. What
is the best price, and what does charging 3 lose?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(6)
# five = Market.from_sample([2, 3, 3, 8, 9]).draw(rng, rounds=1)
# (lost,) = five.regret(np.array([3.0]))
# say(
#     f"The best price is {five.best_price[0]:g}, and earns 8 × 2/5 a buyer. "
#     f"The price 3 earns 3 × 4/5, and so loses {lost:.1f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert set(five.sample(rng, 100)[0]) == {2, 3, 8, 9}, "it resamples the five"
# assert five.best_price == 8 and np.isclose(lost, 0.8), "8 beats 3 by 0.8"

# %% [markdown]
r"""
**4.** Footfall data comes into fashion: in round $t$, values are uniform from
0 to $10 + t/10$. What is the best price in round 0, and in round 100?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(7)
# trend = Market.from_scipy(stats.uniform, 0, 30, scale=lambda t: 10 + t / 10)
# first, last = trend.draw_at(rng, np.array([0, 100])).best_price
# say(f"It is half of the greatest value: {first:.1f}, and then {last:.1f}.")

# %% tags=["active-ipynb", "hide-cell"]
# assert np.allclose([first, last], [5, 10]), "the best price doubles"
# past = trend.history(rng, rounds=100, bidders=10)
# assert past.max() < 10, "a history is drawn as the market stands in round 0"
