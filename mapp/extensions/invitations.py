# %% [markdown]
r"""
# How many to invite

Some 300 shops may buy the footfall seller's next dataset. Each one that she
asks for a bid costs her a telephone call, and running an auction at all costs
an afternoon. More bids make a better price. How many should she ask for, if
any?

You will learn

- why the best number grows like the square root of the number of buyers;
- how to choose a price with no auction, and forecast what it will earn;
- how to forecast an auction's profit by simulation, and how far to trust the
  forecast.

This is `mapp plan`. Every bid in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import invitations as figures
# from mapp.figures import numbered, say, stored_run, table
#
# footfall = mapp.MARKETS["beta"]
# history = footfall.history(np.random.default_rng(0), rounds=200, bidders=50)
# advice = mapp.plan(history, 300, invite_cost=1.5, auction_cost=10)
# numbered(1, figures.hill(advice))

# %% [markdown]
r"""
In Figure 1 an invitation costs 1.5, and the auction 10. The first few bids
raise the profit a great deal. Near its peak the curve is flat, so she need not
get the number exactly right.
"""

# %% tags=["hide-input"]
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array, Indices

# %% [markdown]
r"""
## The smallest case

A dataset is worth 4 to everybody, or else 7 to everybody, with equal chances.
With no auction, asking 4 earns 4 a buyer, and asking 7 earns 3.5. One bid
reveals the value, but an auction needs two bids, so that each bidder is priced
from the other. With two bids the seller earns 5.5 a buyer on average, which is
1.5 more than with none. A third bid would teach her nothing. Say that there
are $N$ buyers, that an invitation costs $x$, and that an auction costs $F$.
Then she should invite two if $1.5\,N > 2x + F$, and otherwise post 4.

In general, $n$ bidders meet their auction prices $p_1, \dots, p_n$, and the
other $N - n$ buyers meet the posted price $p$. Let $D$ be the dataset's true
demand curve, and $c$ the cost of serving one buyer. Asking one buyer the price
$q$ then earns $g(q) = (q - c)\,D(q)$ on average, so the mean profit from one
buyer of either kind is

$$
\pi(n) = \frac{1}{N}\Big(\sum_{i=1}^{n} g(p_i) + (N - n)\,g(p)\Big).
$$

The seller chooses $n$ to maximise the expectation of $N\,\pi(n) - x\,n - F$.
In the code, the folded class `Staircases` holds one true demand curve for each
auction, and its method `sold` is $D$.
"""


# %% tags=["hide-input"]
@dataclass(frozen=True, eq=False)
class Staircases:
    """True demands, a row each: ``shares`` would pay each of ``prices``.

    Prices rise along a row. Whoever would not pay the first has the value 0.
    """

    prices: Sequence[Array]
    shares: Sequence[Array]

    @classmethod
    def joined(cls, parts: Sequence["Staircases"]) -> "Staircases":
        prices = [row for part in parts for row in part.prices]
        return cls(prices, [row for part in parts for row in part.shares])

    def __getitem__(self, rows: Sequence[int]) -> "Staircases":
        prices = [self.prices[i] for i in rows]
        return Staircases(prices, [self.shares[i] for i in rows])

    def sample(self, rng: Generator, bidders: int) -> Array:
        """Draw values, ``(rows, bidders)``."""
        luck = rng.random((len(self.prices), bidders))
        rows = zip(self.prices, self.shares, luck, strict=True)
        return np.array(
            [np.append(0, p)[np.searchsorted(-s, -u)] for p, s, u in rows]
        )

    def sold(self, prices: Array) -> Array:
        """Return the share who would pay each of ``(rows, k)`` prices."""
        rows = zip(self.prices, self.shares, prices, strict=True)
        return np.array(
            [np.append(s, 0)[np.searchsorted(p, q)] for p, s, q in rows]
        )

    def best_profit(self, cost: float) -> Array:
        """Return each row's profit from one buyer, at its best price."""
        rows = zip(self.prices, self.shares, strict=True)
        return np.array([np.max((p - cost) * s, initial=0) for p, s in rows])


# %%
def per_buyer(
    truth: Staircases,
    auction_prices: Array,
    posted_price: Array,
    buyers: int,
    cost: float = 0.0,
    weights: Array | float = 1.0,
) -> Array:
    """Return π(n) for each auction. ``weights`` scale the bidders' terms."""
    prices = np.column_stack([auction_prices, posted_price])
    gains = (prices - cost) * truth.sold(prices)
    later = buyers - auction_prices.shape[1]
    from_bidders = np.sum(weights * gains[:, :-1], axis=1)
    return np.asarray(from_bidders / buyers + later / buyers * gains[:, -1])


# %% [markdown]
r"""
The smallest case must come out as it did by hand. The function `profit` below
holds an auction in which the seller [prices for the later buyers
too](terms.ipynb), and returns $\pi(n)$.
"""

# %% tags=["active-ipynb"]
# from mapp.extensions.terms import run_sale
#
#
# def profit(truth, bids, estimator, buyers):
#     sale = run_sale(bids, estimator, later=buyers - bids.shape[1])
#     return per_buyer(truth, sale.auction_prices, sale.posted_price, buyers)
#
#
# rng = np.random.default_rng(1)
# four_or_seven = Staircases(np.array([[4.0], [7.0]]), np.ones((2, 1)))
# two = four_or_seven.sample(rng, bidders=2)
# by_hand = profit(four_or_seven, two, mapp.ECDF(), buyers=100)
# say(f"With two bidders, each buyer pays {by_hand.mean():.2f} on average.")

# %% tags=["active-ipynb"]
# assert np.allclose(by_hand, [4, 7]), "two bids reveal the value, 4 or 7"

# %% [markdown]
r"""
(claim-square-root)=
## The square-root rule

Regret is the revenue from one buyer that is lost by not knowing the demand
curve. When a history has taught the seller the family of curves, [regret falls
like $1/n$](../limits.ipynb). So say that each later buyer costs her the regret
$r_1/n$, for some constant $r_1$. Each bidder's regret is a few times $r_1/n$,
so the $n$ bidders' regrets add up to only a few times $r_1$, which we neglect.
Compared with a seller who knows the demand and holds no auction, she loses
about

$$
L(n) = \frac{N r_1}{n} + x\,n + F .
$$

The slope of $L$ is $x - N r_1/n^2$, which is zero at

$$
n^* = \sqrt{N r_1 / x}.
$$

This is the **square-root rule**: a hundred times the buyers call for ten times
the bidders. The least loss is $L(n^*) = 2\sqrt{N r_1 x} + F$.

With no auction she loses $N r_0$, where $r_0$ is the regret of the best fixed
price. That loss grows like $N$, and $L(n^*)$ only like $\sqrt N$. So a large
market always repays an auction, unless its datasets are all alike and
$r_0 = 0$.
"""


# %%
def best_number(buyers: Array, slope: float, invite: float) -> Array:
    """Return the n that minimises buyers × slope / n + invite × n."""
    return np.asarray(np.sqrt(slope * buyers / invite))


# %% [markdown]
r"""
To check the rule, give the seller a long history, so that she knows the family
well. Simulate auctions of five sizes, fit a smooth curve to their regrets, and
search along that curve for the best number. The formula takes $r_1$, the
code's `slope`, from the auctions of 64 bidders. Figure 2 compares the search
with the formula.
"""

# %% tags=["active-ipynb"]
# taught = mapp.Bayes(1, 10).fit(footfall.history(rng, 200, 200))
# weeks = footfall.draw(rng, rounds=500)
# bids, sizes = weeks.sample(rng, 512), np.array([8, 16, 64, 256, 512])
# earned = [profit(weeks, bids[:, :n], taught, 10**6).mean() for n in sizes]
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
# numbered(2, figures.growth(buyers, searched, formula, power))

# %% tags=["active-ipynb"]
# assert abs(power - 0.5) < 0.1, "the best number grows like a square root"
# assert np.allclose(searched, formula, rtol=0.25), "the formula is near it"

# %% [markdown]
r"""
The rule has two limits. A strong prior tells the seller as much as several
bids would, so a small market needs fewer bidders than the rule says. And if
the true curve lies outside the learnt family, regret may level off in the end.

A real seller knows neither $r_1$ nor $r_0$. The rest of this chapter forecasts
her profit from her history alone, first with no auction and then with one.

(winners-curse)=
## With no auction: the winner's curse

Let $y_t(p)$ be what the price $p$ would have earned from one bidder on past
dataset $t$: the margin $p - c$, times the share of that dataset's bids that
reach $p$. Write $\bar y(p)$ for the mean over the $T$ past datasets, and
$\mathrm{se}(p)$ for its standard error.

The obvious choice is the price with the largest $\bar y(p)$. But where values
have a long tail, one huge bid can make a huge price look best. So we ask for a
price that earned well on many datasets:

$$
\hat p = \arg\max_p \; \bar y(p) - 1.5\,\mathrm{se}(p).
$$

If a price sold on only one dataset, its standard error is about as large as
its mean, and so it is not chosen. The factor 1.5 is a compromise that we found
by simulation: 1 lets a long tail's luck through, and 2 prices too low where
datasets differ greatly.

Even so, $m = \bar y(\hat p)$ promises too much, because $\hat p$ was chosen
partly for its luck. This bias is the **winner's curse**, and the bootstrap
measures it. Write $e = \mathrm{se}(\hat p)/m$ for the relative error. Draw $T$
datasets from the history with replacement, choose a price from that resample,
and find its $m^*$ and $e^*$ there. The whole history then plays the part of
the truth. If the same price earns $m'$ on the whole history, the resample has
overstated its log profit by

$$
z = \log(m^*/m') \,/\, e^*
$$

standard errors. Over many resamples, $z$ has some mean $\bar z$ and some
standard deviation $s_z$. We forecast the profit $m \exp(-\bar z\,e)$, and give
that forecast the relative error $e \max(s_z, 1)$.
"""


# %%
CAUTION = 1.5  # standard errors


def prudent(profits: Array, counts: Array) -> Indices:
    """Return the column of ``(datasets, prices)`` profits to choose.

    ``counts``, ``(…, datasets)``, says how often each dataset is counted.
    """
    size = len(profits)
    mean = counts @ profits / size
    variance = np.maximum(counts @ profits**2 / size - mean**2, 0)
    return np.asarray((mean - CAUTION * np.sqrt(variance / size)).argmax(-1))


def corrected(tables: Sequence[Array], rng: Generator) -> tuple[float, float]:
    """Forecast the prudent price's profit, and return its relative error too.

    ``tables`` holds one table of profits, or one for each segment of buyers.
    """
    size = len(tables[0])
    resamples = rng.multinomial(size, np.full(size, 1 / size), 200)
    counts = np.vstack([np.ones(size), resamples])  # the history comes first
    y = np.sum([each.T[prudent(each, counts)] for each in tables], axis=0)
    m, whole = np.mean(counts * y, axis=1), y.mean(axis=1)
    if not m[0]:
        return 0.0, 0.0
    counts, y, m, whole = (each[m > 0] for each in (counts, y, m, whole))
    squares = np.mean(counts * (y / m[:, None] - 1) ** 2, axis=1)
    e = np.sqrt(squares / (size - 1))
    # A resample that repeats one dataset would seem to have no error at all.
    z = (np.log(m / whole) / np.maximum(e, e[0] / 2 + 1e-9))[1:]
    return m[0] * np.exp(-z.mean() * e[0]), e[0] * max(z.std(), 1)


# %% [markdown]
r"""
We try both choices on many histories of 30 datasets with 20 bids each. The
values have the Pareto demand curve $D(p) = p^{-1.2}$ from $p = 1$ up. So we
know that the price $p$ truly earns $p^{-0.2}$, and that the best price is 1.
"""

# %% tags=["active-ipynb"]
# promised, truly = np.zeros((2, 2, 100))
# for i in range(100):
#     past = 1 + rng.pareto(1.2, (30, 20))
#     prices = np.sort(past, axis=None)[np.r_[0:580:20, 580:600]]
#     y = prices * np.mean(past[..., None] >= prices, axis=1)
#     chosen = [y.mean(axis=0).argmax(), prudent(y, np.ones(30))]
#     promised[:, i] = y.mean(axis=0).max(), corrected([y], rng)[0]
#     truly[:, i] = prices[chosen] ** -0.2
# rules = ["the largest past profit", "prudent, and corrected"]
# table(
#     ["choice", "mean forecast", "mean true profit"],
#     [
#         (rule, f"{hoped.mean():.2f}", f"{real.mean():.2f}")
#         for rule, hoped, real in zip(rules, promised, truly, strict=True)
#     ],
# )

# %% tags=["active-ipynb"]
# obvious, ours = promised.mean(axis=1) / truly.mean(axis=1)
# assert obvious > 1.5, "the obvious choice promises far too much"
# assert abs(ours - 1) < 0.1, "the corrected forecast is about right"
# assert truly[1].mean() > truly[0].mean(), "the prudent price earns more"

# %% [markdown]
r"""
(simulating-the-sale)=
## With an auction: simulating the sale

The past bids are too few to fill a large auction, so the bidders have to be
simulated. [Bayes](../bayes/default.ipynb) gives a posterior distribution for
each past dataset's demand curve. The plan takes four steps, many times over.

1. Pick a past dataset, and hold out a quarter of its bids. Draw a demand curve
   from the posterior, given the other three quarters.
2. Draw $n$ bidders from that curve.
3. Run the real mechanism on those bids. The seller's estimator, and the prior
   of step 1, have learnt only from the half of the history that leaves this
   dataset out.
4. Work out $\pi(n)$ three times: with the drawn curve as $D$, with the eCDF of
   the bids that were used, and with the eCDF of the bids that were held out.

Call these three values of $\pi(n)$ the *scores*. The first score is smooth,
and gives the *shape* of the profit as $n$ grows. But it believes the model,
and on long tails it promises too much. So the *height* of the profit comes
from the two scores on real bids, where a price that no bid reaches earns
nothing. The score on the bids that were used is too high, because the curve
follows their luck. The score on the bids that were held out is too low,
because the curve knows less of the dataset than $n$ real bidders would. The
plan takes the midpoint of the two, and counts a quarter of their distance as a
further standard error. That is a rule of thumb, which the next section tests.
"""


# %%
def imagine(estimator: Estimator, bids: Array, rng: Generator) -> Staircases:
    """Draw a demand curve from the posterior, for each row of ``bids``."""
    drawn = estimator.sample_demand(estimator.clip(bids), rng)
    if drawn is None:
        raise TypeError("this estimator has no posterior to draw from")
    prices, shares = np.broadcast_arrays(drawn.prices, drawn.sold)
    return Staircases([*prices], [*shares.astype(float)])


# %% [markdown]
r"""
A simulation of the footfall sale, which sees only the history, should agree
with the same sale on fresh weeks, and with the plan in the opening.
"""

# %% tags=["active-ipynb"]
# bayes = mapp.Bayes().fit(history)
#
#
# def net(truth, n=advice.bidders):
#     each = profit(truth, truth.sample(rng, n), bayes, 300)
#     return 300 * each.mean() - 1.5 * n - 10
#
#
# drawn = imagine(bayes, history.repeat(3, axis=0), rng)
# simulated, fresh = net(drawn), net(footfall.draw(rng, 1500))
# say(
#     f"With {advice.bidders} invited, the drawn curves give a profit of "
#     f"{simulated:,.0f}, and fresh weeks give {fresh:,.0f}. The plan "
#     f"forecast {advice.profit:,.0f}. Here is the whole plan."
# )

# %% tags=["active-ipynb"]
# advice

# %% tags=["active-ipynb"]
# assert abs(simulated / fresh - 1) < 0.05, "the simulation is within 5%"
# assert abs(advice.profit / fresh - 1) < 0.05, "so is the plan's forecast"

# %% [markdown]
r"""
`mapp.plan` simulates auctions of 2, 4, 8, … bidders, and interpolates between
them by power laws. It advises an auction only if the auction adds at least
0.2% to the profit, since less is within the simulation's noise.

Each interval in the plan is for the *mean* profit over datasets like the past
ones. A single dataset's profit varies far more. Let $m$ be any forecast
before the costs of the auction, and $e$ its relative error. For an auction,
$e$ comes from how much the past datasets' real bids differed in what they
paid. Profits are skewed to the right, so the interval is symmetric on the log
scale: it runs from $m \exp(-t e)$ to $m \exp(t e)$, where $t$ is a quantile
of Student's distribution.

If the same buyers bid week after week, the datasets are not independent: a
few keen regulars raise them all. So $e^2$ gains the covariance between the
terms of the mean that belong to one buyer. This is **two-way clustering** of
the standard error, by dataset and by buyer.
"""


# %%
def interval(mean: float, error: float, datasets: int, level: float) -> Array:
    """Return bounds on a positive mean, whose relative ``error`` is known."""
    from scipy.special import stdtrit

    reach = stdtrit(datasets - 1, (1 + level) / 2) * error
    return np.asarray(mean * np.exp([-reach, reach]))


def buyers_error(paid: Array, datasets: Indices, buyers: Indices) -> float:
    """Return the relative error that comes of bids by the same buyers.

    Each argument has an entry for each bid: what it paid, where, and who.
    """
    sizes = np.bincount(datasets)
    means = np.bincount(datasets, paid) / sizes
    terms = (paid - means[datasets]) / sizes[datasets] / (means.sum() or 1)
    covariance = np.sum(np.bincount(buyers, terms) ** 2) - terms @ terms
    return float(np.sqrt(max(covariance, 0)))


# %% [markdown]
r"""
To test the interval, let the same 30 regulars bid on 30 datasets. A buyer pays
the price of 1 if her own effect, the dataset's effect and chance add up to
more than 0. All three are normal with mean 0, so the true mean profit is 1/2.
"""

# %% tags=["active-ipynb"]
# where, who = np.indices((30, 30)).reshape(2, -1)
# holds = []
# for _ in range(400):
#     dataset, buyer = rng.normal(0, 0.6, (2, 30))
#     paid = 1.0 * (rng.normal(dataset[where] + buyer[who]) > 0)
#     means = paid.reshape(30, 30).mean(axis=1)
#     e = means.std(ddof=1) / np.sqrt(30) / means.mean()
#     errors = e, np.hypot(e, buyers_error(paid, where, who))
#     ends = [interval(means.mean(), each, 30, 0.9) for each in errors]
#     holds.append([low <= 0.5 <= high for low, high in ends])
# one_way, two_way = np.mean(holds, axis=0)
# say(
#     f"Clustered by dataset alone, the 90% interval holds {one_way:.0%} of "
#     f"the time. Clustered by buyer too, it holds {two_way:.0%} of the time."
# )

# %% tags=["active-ipynb"]
# assert one_way < 0.85 < two_way < 0.95, "only two-way clustering covers"

# %% [markdown]
r"""
(claim-plan-forecast)=
## Does the forecast come true?

We tried the plan on seven markets, most of them hard to learn. In the
[vendor's market](#segments), the history comes from 60 regulars, and the
forecast is for new buyers. There are 100 buyers, an invitation costs a
twentieth of the mean bid, and an auction costs one mean bid. Each plan in
Figure 3 was made from a history of its own, and then followed on 1,500 fresh
rounds.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.evidence.studies import plan_markets as study
#
# stored = study.load()["plans"]
# stored_run(numbered(3, figures.errors(stored)), study.COMMAND)

# %% [markdown]
r"""
The table sums up each panel. An error is the forecast's relative distance from
what the advice then earned. A plan is "warned" if `mapp plan` said that the
history is thin, or that the interval cannot be trusted. The gain is what
following the advice earned over posting the plan's fixed price.
"""

# %% tags=["active-ipynb", "remove-input"]
# def summary(trials):
#     error, gain, held, warned = (
#         np.array([trial[key] for trial in trials])
#         for key in ("error", "gain", "held", "warned")
#     )
#     return (
#         f"{np.median(abs(error)):.1%}",
#         f"{held.sum()} of {len(held)}",
#         f"{warned.sum()} of {len(held)}",
#         f"{np.median(gain):+.1%}, {gain.min():+.1%}",
#     )
#
#
# rows = [(shape, *summary(trials)) for shape, trials in stored.items()]
# header = ["rounds × bids", "median error", "90% interval holds", "warned"]
# header += ["gain: median, worst"]
# stored_run(table(header, rows), study.COMMAND)

# %% tags=["active-ipynb", "remove-input"]
# held = [t["held"] for trials in stored.values() for t in trials]
# luck = 2.5 * np.sqrt(0.9 * 0.1 / len(held))
# assert abs(np.mean(held) - 0.9) < luck, "the interval holds 9 times in 10"
# assert all(t["warned"] for t in stored["6x10"]), "a thin history is flagged"

# %% [markdown]
r"""
The errors shrink as the history grows, and the intervals allow for them. With
the longest history an interval is only a few percent wide, so a small bias of
the simulation, or the luck of the fresh rounds, can make it miss. The ledger
checks a still longer history, on which the forecast must come within 5%.

The largest errors come where a few dear datasets or a few keen regulars make
most of the money. There the plan can advise an auction that earns less than
the fixed price would have. `mapp plan` warns when the relative error $e$ is
above 0.2, since $e$ is then itself too uncertain. It also warns of a history
with under 20 datasets or 500 bids.

The plan also assumes that everybody who is invited bids, and that being
invited does not make a shop any likelier to buy. It leaves out what today's
bids will teach the seller about next week's dataset.

## Exercises

**1.** By the formula for $L$, and leaving $F$ aside, how much more does the
seller lose if she invites twice the best number, or half of it?
"""


# %% tags=["active-ipynb", "hide-cell"]
# def loss(n, buyers=10_000, r1=0.7, x=1):
#     return buyers * r1 / n + x * n
#
#
# best = best_number(10_000, slope=0.7, invite=1)
# half, twice = loss(best * np.array([0.5, 2])) / loss(best)
# say(
#     f"With half as many she loses {half:.2f} times as much, and with twice "
#     f"as many {twice:.2f} times. At the best number the two terms of L are "
#     "equal, and either mistake doubles one term and halves the other."
# )

# %% [markdown]
r"""
**2.** With no history, regret may fall only like $n^{-2/3}$. How does the
best number grow then?
"""

# %% tags=["active-ipynb", "hide-cell"]
# many, tried = np.array([1e4, 1e6]), np.arange(1, 20_000)
# chosen = tried[np.argmin(np.outer(many, tried ** (-2 / 3)) + tried, axis=1)]
# growth = np.log(chosen[1] / chosen[0]) / np.log(100)
# say(
#     "If regret falls like the power −a of n, the best number grows like the "
#     f"power 1/(1 + a) of N, here 3/5. A search gives {growth:.2f}."
# )
