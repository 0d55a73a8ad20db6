# %% [markdown]
r"""
# From density error to regret

The footfall seller will never know this week's density of values exactly.
How good must her estimate be? If it is out by a tenth, does she lose a
tenth of her revenue?

Usually she loses far less, and the reason is the paper's central result.
It turns a question about money into a question about density estimation,
which statisticians know how to answer. You will learn

- why regret is of the order of the **square** of the density's error;
- how to prove it in five lines, with a constant;
- which condition the proof needs, and what happens without it: at a flat
  peak of revenue, or where two peaks nearly tie.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import bound as figures
# from mapp.figures import claims, numbered, say, stored_run, table
#
# week = mapp.MARKETS["beta"].draw(np.random.default_rng(0), rounds=1)
# numbered(1, figures.one_mistake(week))

# %% [markdown]
r"""
In Figure 1 the seller is badly wrong about the density, and yet her price
earns almost as much as the best one. This chapter explains why.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.valuations import ScipyMarket, Valuations

# %% [markdown]
r"""
## Spoiling a density on purpose

To see what an error costs, we make one. Take the true density $f$, and add
a **shape** $g$ whose largest absolute value is 1 and whose integral is 0:

$$
\begin{gathered}
\hat f = f + \varepsilon g, \\
\varepsilon = \lVert \hat f - f \rVert_\infty = \max_v |\hat f(v) - f(v)|.
\end{gathered}
$$

This $\varepsilon$ is the **sup-norm error**. Recall from
[the first chapter](valuations.ipynb) that values lie in $[1, H]$, that the
demand $D(p)$ is the share of buyers who would pay $p$, and that the regret
$r(p)$ is what the revenue $R(p) = p\,D(p)$ lacks of its peak, at $p^*$.

The seller believes $\hat f$, so she takes demand to be
$\hat D(p) = D(p) + \varepsilon \int_p^H g$ and charges the price $\hat p$
that maximises $p\,\hat D(p)$. There are no bids and no luck in this chapter:
only a wrong belief, and its cost. The code cuts the range into narrow
cells, and holds each error at their middles.
"""

# %%
PRICES = np.linspace(1, 10, 4501)
MIDDLES = (PRICES[1:] + PRICES[:-1]) / 2


def spoilt_demand(truth: Valuations, errors: Array) -> Demand:
    """Return the demand curves of one round's density plus some errors.

    ``errors`` holds each f̂ − f at ``MIDDLES``, ``(errors, cells)``.
    """
    above = np.cumsum((errors * np.diff(PRICES))[:, ::-1], axis=1)[:, ::-1]
    sold = truth.sold(PRICES[None]) + np.pad(above, [(0, 0), (0, 1)])
    return Demand(PRICES, sold, smooth=True)


def cost(truth: Valuations, errors: Array) -> Array:
    """Return the regret of believing each error, ``(errors,)``."""
    prices = spoilt_demand(truth, errors).best_price()
    return truth.regret(prices[None]).ravel()


def random_shapes(rng: Generator, each: int) -> Array:
    """Draw waves, bumps, steps and zigzags, ``(4 × each, cells)``."""
    place = (MIDDLES - rng.uniform(1.5, 9.5, (each, 1))) / 9
    width = np.exp(rng.uniform(np.log(0.02), np.log(0.5), (each, 1)))
    z = place / width
    zigzag = np.arcsin(np.sin(z))
    shapes = np.vstack([np.cos(z), np.exp(-z * z), np.tanh(4 * z), zigzag])
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes *= rng.choice([-1, 1], (len(shapes), 1))
    return np.asarray(shapes / abs(shapes).max(axis=1, keepdims=True))


# %% [markdown]
r"""
First, a case that can be done by hand. Values are uniform, so
$R(p) = p\,(10 - p)/9$, $p^* = 5$ and $r(p) = (p - 5)^2/9$. The seller thinks
that the density is $\varepsilon$ too low below the middle of the range, and
$\varepsilon$ too high above it. Below the middle she then has
$\hat D(p) = (10 - p)/9 + \varepsilon\,(p - 1)$, and setting the slope of
$p\,\hat D(p)$ to zero gives, for a small $\varepsilon$,

$$
\hat p = 5 + \frac{81\,\varepsilon}{2\,(1 - 9\varepsilon)}.
$$

The price is out in proportion to $\varepsilon$, so the regret is in
proportion to $\varepsilon^2$.
"""

# %% tags=["active-ipynb"]
# from scipy import stats
#
# rng = np.random.default_rng(0)
# uniform = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10).draw(rng, 1)
# steps = np.array([0.001, 0.002, 0.004, 0.008])
# computed = cost(uniform, steps[:, None] * np.sign(MIDDLES - 5.5))
# by_hand = (81 * steps / (2 - 18 * steps)) ** 2 / 9
# table(["error ε", "regret", "by hand"], zip(steps, computed, by_hand))

# %% tags=["active-ipynb"]
# assert np.allclose(computed, by_hand, 1e-6, 0), "it agrees with calculus"

# %% [markdown]
r"""
(claim-proposition-3)=
## Proposition 3: regret is the square of the error

Doubling the error quadruples the regret. Two things combine. An error of
$\varepsilon$ in the density *tilts* the revenue curve by about
$\varepsilon$, which moves its peak by about $\varepsilon$. And near a
rounded peak, a step of $\varepsilon$ sideways is a drop of only
$\varepsilon^2$. The second step needs the peak to be rounded, so we state
that as a condition.

```{prf:proposition} the paper's Proposition 3, with the condition it needs
:label: proposition-3
:nonumber:
Let $f$ be a density on $[1, H]$ and $\hat f$ any estimate of it, with the
revenue curve $\hat R(p) = p \int_p^H \hat f$. Let
$\varepsilon = \lVert \hat f - f \rVert_\infty$. Suppose that revenue is
**curved at its peak**: for some $c > 0$ and every price in $[1, H]$,

$$
r(p) \ge c\,(p - p^*)^2,
$$

where $p^*$ is the best price (the nearest one to $p$, if there are
several). Then any price $\hat p$ that maximises $\hat R$ over $[1, H]$ has

$$
r(\hat p) \le \frac{H^2}{c}\,\varepsilon^2.
$$
```

:::{dropdown} Proof
```{prf:proof}
Write $\Delta(p) = \hat R(p) - R(p) = p \int_p^H (\hat f - f)$ for the error
in the revenue curve. Almost everywhere its slope is
$\int_p^H (\hat f - f) - p\,(\hat f - f)(p)$, which is at most
$(H - p)\,\varepsilon + p\,\varepsilon = H\varepsilon$ in absolute value.
Let $p^*$ be the best price nearest to $\hat p$. Since $\hat p$ maximises
$\hat R$, we have $\hat R(\hat p) \ge \hat R(p^*)$, and so

$$
r(\hat p) = R(p^*) - R(\hat p)
\le \Delta(\hat p) - \Delta(p^*)
\le H\varepsilon\,|\hat p - p^*|.
$$

Curvature gives $|\hat p - p^*| \le \sqrt{r(\hat p)/c}$. Hence
$r(\hat p) \le H\varepsilon\sqrt{r(\hat p)/c}$, and squaring finishes the
proof.

The condition holds whenever the best price is unique and interior, and $f$
is differentiable there with $R''(p^*) = -2f(p^*) - p^* f'(p^*) < 0$. For
then $r(p)/(p - p^*)^2$ tends to $-R''(p^*)/2$ as $p \to p^*$, so it extends
to a continuous, positive function on $[1, H]$. That has a positive minimum,
which serves as $c$.
```
:::

The paper takes demand to be $1 - \int_1^p \hat f$, which is the same if
$\hat f$ has an area of 1 on the range, as all our estimates do. It also
asks for a positive density and a best price inside the range, and this
proof needs neither.

The proof gives a constant, so we can hold it to account. On this week's
footfall market, Figure 2 tries 200 shapes at each of several sizes. Its
axes are logarithmic, so a power of $\varepsilon$ is a straight line, and
the power is its slope.
"""

# %% tags=["active-ipynb"]
# curvature = week.regret(PRICES[None]) / (PRICES - week.best_price) ** 2
# shapes = random_shapes(np.random.default_rng(1), each=50)
# sizes = np.geomspace(1e-4, 1e-1, 7)
# regrets = np.array([cost(week, size * shapes) for size in sizes])
# ceiling = 10**2 / curvature.min() * sizes**2
# numbered(2, figures.under_the_bound(sizes, regrets, ceiling))

# %% tags=["active-ipynb"]
# assert np.all(regrets <= ceiling[:, None]), "no shape exceeds the bound"

# %% [markdown]
r"""
(flat-peak)=
## A flat peak

The paper asks only that the density be positive and **Lipschitz** (its
slope is bounded, though it may have kinks), and that the best price lie
inside the range. That does not make the peak curved. Here is a family of
revenue curves on $[1, 10]$, one for each **order** $k \ge 2$:

$$
R(p) = \frac{5^k - |p - 5|^k}{5^k - 4^k}.
$$

Each has $R(1) = 1$ and $R(10) = 0$, as a revenue curve must, and the single
best price 5. Its density, $f = (R - pR')/p^2$, is positive and Lipschitz.
Order 2 is the uniform market. At higher orders the peak is flat, and the
slightest tilt sends the price a long way, as Figure 3 shows.
"""


# %%
@dataclass(frozen=True)
class Peak:
    """Values whose revenue falls away from 5 like |p − 5| ** order."""

    order: Array

    def revenue(self, p: Array) -> Array:
        k = self.order
        return np.asarray((5**k - abs(p - 5) ** k) / (5**k - 4**k))

    def cdf(self, v: Array) -> Array:
        return 1 - self.revenue(v) / v

    def pdf(self, v: Array) -> Array:
        k = self.order
        fall = k * (v - 5) * abs(v - 5) ** (k - 2) / (5**k - 4**k)
        return np.asarray((self.revenue(v) + v * fall) / v**2)


def peak(order: float) -> ScipyMarket:
    """Return the market whose revenue has a peak of this order."""
    return ScipyMarket(f"order {order}", 1, 10, Peak, {"order": order}, 19)


# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# peaks = {k: peak(k).draw(rng, rounds=1) for k in (2, 4, 8)}
# small = np.geomspace(1e-7, 1e-2, 6)
# worst = {
#     k: [cost(truth, size * shapes).max() for size in small]
#     for k, truth in peaks.items()
# }
# numbered(3, figures.slower_rates(peaks, small, worst))

# %% tags=["active-ipynb"]
# for truth in peaks.values():  # These are the paper's conditions.
#     assert truth.density(PRICES[None]).min() > 0.02, "a positive density"
#     assert np.allclose(truth.best_price, 5), "a best price inside the range"

# %% [markdown]
r"""
(regret-at-any-peak)=
## Regret at a peak of any order

The same proof says what to expect at a flat peak, and what is left if we
assume nothing about the peak at all.

```{prf:proposition} regret without a curved peak
:label: any-peak
:nonumber:
Let $\varepsilon$ and $\hat p$ be as in Proposition 3. Whatever the revenue
curve, $r(\hat p) \le H^2\varepsilon$. Suppose further that its peaks have
**order** $k \ge 2$: for some $c > 0$ and every price,
$r(p) \ge c\,|p - p^*|^k$, where $p^*$ is the nearest best price. Then

$$
r(\hat p) \le \Bigl(\frac{H^k \varepsilon^k}{c}\Bigr)^{1/(k - 1)} .
$$
```

:::{dropdown} Proof
```{prf:proof}
The proof of Proposition 3 reached
$r(\hat p) \le H\varepsilon\,|\hat p - p^*|$ without using curvature. The
distance is at most $H$, which gives the first claim. At peaks of order $k$,
the distance is at most $(r(\hat p)/c)^{1/k}$. Solving for $r(\hat p)$ gives
the second.
```
:::

So regret is at most of the order of $\varepsilon^{k/(k-1)}$. That is
$\varepsilon^2$ for a curved peak, $\varepsilon^{4/3}$ at order 4, and hardly
better than $\varepsilon$ for a very flat peak.

The condition says only that a peak is *no flatter* than $|p - p^*|^k$, so a
curved peak has every higher order too. The last section's peaks are exactly
that flat, and there an error that tilts the revenue curve attains the power:
the price moves until the true curve's slope, about $|p - p^*|^{k-1}$, matches
$\varepsilon$. The power describes small moves of the price. So the flatter the
peak, the smaller the errors at which the next table must measure it.
"""


# %% tags=["active-ipynb"]
# def power_of_error(order):
#     truth = peak(order).draw(np.random.default_rng(0), rounds=1)
#     size = 1e-3 / (5**order - 4**order)
#     less, more = (cost(truth, e * shapes).max() for e in (size / 10, size))
#     return np.log10(more / less)
#
#
# powers = {k: power_of_error(k) for k in peaks}
# table(
#     ["order k", "measured power of ε", "k/(k − 1)"],
#     [(k, powers[k], k / (k - 1)) for k in powers],
# )

# %% tags=["active-ipynb"]
# for k, power in powers.items():
#     assert abs(power - k / (k - 1)) < 0.05, "the power of ε is k/(k − 1)"

# %% [markdown]
r"""
(near-tie)=
## Two peaks that nearly tie

Revenue can also have two peaks, such as a low price for everybody and a high
price for the keenest buyers. Let both be rounded, and let the second be lower
than the first by a small gap $G$. Proposition 3 still applies, but its
constant $c$ is now at most $G$ divided by the squared distance between the
peaks. So the bound $H^2\varepsilon^2/c$ grows without limit as the gap closes.

That is no fault of the proof. An error $\varepsilon$ of the order of $G$ is
enough to make the lower peak look the higher, and the seller then loses $G$.
Near a tie, regret is of the order of $\varepsilon$, and not of its square. So
for a market whose rounds differ, we shall need **one constant $c$ that serves
every round**.

## What the paper claims, and what we measured

[The ledger](claims.ipynb) is this book's record of each claim of the paper,
with a measurement and a verdict. For this one it takes the worst regret
over many shapes, and fits the power of $\varepsilon$ at which it falls.
Each measurement is held to a **rule**, here a power of 2 or more, less a
margin. The check is also run on a **control**, a case that is wrong on
purpose. "Control caught" says that it rejected that case, and so can fail.
"""

# %% tags=["active-ipynb"]
# from mapp.claims import stored
#
# finding = stored()["proposition-3"]
# stored_run(claims.rows([finding]), "make results PARTS=ledger")

# %% tags=["active-ipynb"]
# assert finding.verdict == "holds with conditions", "it needs a curved peak"
# assert finding.control_caught, "the check rejects a wrong case"

# %% [markdown]
r"""
So the proposition is right for the markets that the paper simulates, and
needs one more condition than the paper's main text states (we have not seen
its appendix). The paper's three theorems, which are our next three chapters,
rest on this proposition and inherit the condition. A flat peak breaks it only
by a coincidence, $p^* f'(p^*) = -2f(p^*)$. A near tie needs no coincidence: it
occurs whenever a market's rounds pass gradually from favouring one peak to
favouring another. [The chapter on limits](limits.ipynb) finds the exact rates
in both cases.

From here on, pricing is density estimation. An estimator whose error from
$n$ bids is $n^{-1/3}$ will lose at most about $n^{-2/3}$, which is
[the next chapter](kde.ipynb). One whose error is $n^{-1/2}$ will lose about
$n^{-1}$, which is [the one after](rde.ipynb).

## Exercises

**1.** The bound is for the worst shape. Find an error of size 0.05 that
costs the uniform market's seller nothing at all.
"""

# %% tags=["active-ipynb", "hide-cell"]
# harmless = 0.05 * np.sin(np.pi * (MIDDLES - 8)) * (MIDDLES > 8)
# say(
#     "Move buyers about among the values above 8, with one wave of a sine. "
#     "Demand up to 8 is unchanged, and above 8 revenue stays far below its "
#     f"peak, so the regret is {abs(cost(uniform, harmless[None])[0]):.6f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert cost(uniform, harmless[None]) < 1e-12, "this error costs nothing"

# %% [markdown]
r"""
**2.** Could the bound use the total error, $\int |\hat f - f|$, instead of
the largest? Try an error that moves a few buyers from just below some price
to just above it, ever nearer to the best price.
"""

# %% tags=["active-ipynb", "hide-cell"]
# rows = []
# for gap in 0.3, 0.1, 0.03:
#     z = (MIDDLES - 5 - gap) / (gap / 3)
#     error = gap * np.sign(z) * (abs(z) < 1) / 10
#     average = np.sum(abs(error) * np.diff(PRICES))
#     regret = cost(uniform, error[None])[0]
#     rows.append((average, regret, regret / average**2))
# table(["∫|f̂ − f|", "regret", "regret over its square"], rows)

# %% tags=["active-ipynb", "hide-cell"]
# say(
#     "No: the last column grows without limit. Moving a share m of the "
#     "buyers puts a spike of height about 5m on the estimated revenue curve. "
#     "The seller gives up as much as 5m of true revenue to reach the spike, "
#     "so her regret is of the order of m, and not of its square."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert rows[-1][2] > 50 * rows[0][2], "regret outgrows the squared error"

# %% [markdown]
r"""
**3.** Predict the power of $\varepsilon$ for a peak of order 3, and measure
it.
"""

# %% tags=["active-ipynb", "hide-cell"]
# measured = power_of_error(3)
# say(f"The formula gives 3/2, and the measurement {measured:.3f}.")

# %% tags=["active-ipynb", "hide-cell"]
# assert abs(measured - 3 / 2) < 0.02, "the power at order 3 is 3/2"
