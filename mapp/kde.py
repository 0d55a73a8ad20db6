# %% [markdown]
r"""
# KDE: smoothing the bids

The footfall seller has ten bids for this week's dataset. If she takes demand
at a price to be the share of bids that reach it, her demand curve is a
staircase, [the eCDF](#ecdf). Its best price is then exactly somebody's bid,
and sometimes the highest. She does not believe that demand drops so suddenly
just there: a bid of 6.3 is also evidence of buyers at 6.1 and at 6.5. How
should she spread each bid over its neighbourhood?

You will learn

- how a **kernel density estimate** (KDE) is made, and made quickly;
- why it must be reflected at each end of the range of values;
- how wide to spread each bid, and what the paper proves about the regret.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import claims, numbered, say, stored_run, table
# from mapp.figures import kde as figures
#
# footfall = mapp.MARKETS["beta"]
# ten = np.array([5.2, 4.4, 7.9, 6.3, 3.1, 7.0, 5.6, 4.9, 6.8, 8.4])
# numbered(1, figures.bumps(ten))

# %% [markdown]
r"""
Figure 1 shows the idea. Under the eCDF, estimated revenue rises with the
price and then drops at every bid, so it has ten peaks. Once each bid is
spread out, revenue is a smooth curve with one peak.
"""

# %% tags=["hide-input"]
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array
from mapp.numerics.grid import SCALES, Grid, sums_from_the_top
from mapp.validation.arguments import check_choice, check_count
from mapp.validation.errors import InputError

# %% [markdown]
r"""
(kernel-density-estimate)=
## The kernel density estimate

Take two bids, 4 and 6, and put on each a normal curve with a standard
deviation of 1 and an area of $1/2$. We call such a curve a bump. At 5, each
curve has the height $0.242/2$, so the estimated density is $0.242$. At 4 it is
$(0.399 + 0.054)/2 = 0.226$.

In general, replace each of the $n$ bids $b_j$ by a bump of area $1/n$, and
add them up (the paper's equation 3):

$$
\hat f(v) = \frac{1}{n w} \sum_{j=1}^n \kappa\!\left(\frac{v - b_j}{w}\right).
$$

The **kernel** $\kappa$ is the bump's shape and the **bandwidth** $w$ its
width. The shape hardly matters. We offer two kernels: the normal curve, and
Epanechnikov's parabola, which is cut off at $\pm\sqrt5$. Both have a standard
deviation of 1, so that a bandwidth means the same for either. Both meet the
paper's conditions (equation 8) if its integrals are taken over the whole
line. The code omits the kernels' constant factors, and rescales the estimate
to an area of 1.
"""


# %%
def gaussian(z: Array) -> Array:
    return np.exp(-0.5 * np.minimum(z * z, 1000))


def epanechnikov(z: Array) -> Array:
    return np.maximum(1 - z * z / 5, 0)


KERNELS = {"gaussian": gaussian, "epanechnikov": epanechnikov}


# %% [markdown]
r"""
(reflection)=
## Reflection at the ends of the range

A bump near an end of the range spills over it, where no value can be. The
estimate at the very end is then half of what it should be, however many
bids there are. The cure is to fold the spilt part back in, as if a mirror
stood at each end. This is the **reflection** method
{cite:p}`silverman1986`: on the range $[1, H]$, a bid $b$ also puts bumps at
its mirror images, $2 - b$ and $2H - b$.

Mirrors also make the estimate quick. Cut the range into a **grid** of equal
**cells**, and count the bids in each. Any such histogram is a sum of the
waves $\cos(\pi j u)$, where $u$ runs from 0 to 1 over the range and
$j = 0, 1, 2, \dots$ Each of these waves is its own mirror image at both ends.
Smoothing such a wave with a symmetric kernel only multiplies it by a factor,
which is smaller for the shorter waves. So the KDEs of thousands of auctions,
each with its own bandwidth, take three matrix products: split each histogram
into waves, find each wave's factor, and add the waves up again. Figure 2
shows the estimate with mirrors and without.
"""


# %%
@lru_cache(maxsize=4)
def cosines(cells: int) -> tuple[Array, Array]:
    """Return waves that reflect at both ends, each ``(cells, cells)``.

    The first holds each wave at the cells' middles. The second turns a
    symmetric bump into the factor by which it damps each wave.
    """
    j = np.arange(cells)
    angle, twice = np.pi * j[:, None] / cells, np.where(j > 0, 2, 1)
    waves = np.cos(angle * (j + 0.5)) * np.sqrt(twice / cells)[:, None]
    return waves, np.cos(angle * j) * twice[:, None]


def row_sums(rows: Array) -> Array:
    return rows @ np.ones(rows.shape[1])  # quicker than sum, on short rows


def normalised(mass: Array) -> Array:
    """Rescale each row, in place, so that it adds up to 1."""
    mass /= row_sums(mass)[:, None]
    return mass


def smooth(counts: Array, width: Array, kernel: str = "gaussian") -> Array:
    """Return each cell's probability under the reflected KDE.

    ``counts`` is ``(auctions, cells)``, and so is the result. ``width`` is
    the bandwidth in cells, ``(auctions,)`` or ``(1,)``.
    """
    waves, damping = cosines(counts.shape[1])
    distance = np.arange(counts.shape[1]) / np.maximum(width, 0.01)[:, None]
    strengths = counts @ waves.T
    strengths *= KERNELS[kernel](distance) @ damping
    mass: Array = strengths @ waves
    np.maximum(mass, 0, out=mass)  # rounding can dip below 0
    return normalised(mass)


def demand_on(grid: Grid, shares: Array) -> Demand:
    """Add up the cells' probabilities, from the top, into a demand curve."""
    return Demand(grid.edges, sums_from_the_top(shares), smooth=True)


# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# cheap = mapp.MARKETS["truncexpon"].draw(rng, rounds=1)
# crowd = cheap.sample(rng, bidders=5000)
# fine = Grid.linear(1, 10, cells=225)  # so 10 cells are 0.4 of money
# mirrored = demand_on(fine, smooth(fine.count(crowd), np.array([10.0])))
# numbered(2, figures.at_the_end(cheap, crowd[0], mirrored, width=0.4))

# %% [markdown]
r"""
(bandwidth)=
## Choosing the bandwidth

A wide bump blurs the true density $f$, since it averages $f$ over a stretch
of length $w$. If $f$ is **Lipschitz**, meaning that its slope is bounded,
this bias is of order $w$. A narrow bump leaves the estimate noisy. Only about
$nw$ bids fall under it, so the noise is of order $1/\sqrt{nw}$. Bias and
noise are equal when $w^3 = 1/n$, so the total error is least at

$$
w \asymp n^{-1/3},
$$

which is the bandwidth of the paper's theorem. The sign $\asymp$ is read
"**is of the same order as**". It says that the ratio of its two sides stays
between two positive constants as $n$ grows. A density with two derivatives
has a bias of only $w^2$, and then the balance is at $w \asymp n^{-1/5}$, as
in the usual rules of thumb.

| name | bandwidth |
|---|---|
| `"scott"` | $1.06\,s\,n^{-1/5}$ |
| `"silverman"` | $0.9 \min(s, \text{IQR}/1.349)\,n^{-1/5}$ |
| `"theorem"` | $1.5\,s\,n^{-1/3}$ |

Here $s$ is the standard deviation of the bids and IQR the distance between
their quartiles, so each rule is in the bids' own unit. Scott's rule is the
default, and estimates a normal density best. Silverman's is narrower. Only
the last rule has the order that the paper's theorem asks for; its factor of
1.5 is our choice.
"""


# %% tags=["hide-input"]
def deviation(counts: Array) -> Array:
    """Return the standard deviation of each row's bids, in cells."""
    cell = np.arange(counts.shape[1], dtype=float)
    n, total, squares = cell ** np.arange(3)[:, None] @ counts.T
    variance = np.maximum(squares - total**2 / n, 0) / np.maximum(n - 1, 1)
    spread: Array = np.sqrt(variance)
    return spread


def interquartile(counts: Array) -> Array:
    """Return the distance between each row's quartiles, in cells."""
    row, below = np.arange(len(counts)), counts.cumsum(axis=1)

    def quantile(level: float) -> Array:
        rank = level * below[:, -1]
        cell = np.argmax(below >= rank[:, None], axis=1)
        place: Array = cell - (below[row, cell] - rank) / counts[row, cell]
        return place

    return quantile(0.75) - quantile(0.25)


# %%
def silverman(counts: Array) -> Array:
    spread = np.minimum(deviation(counts), interquartile(counts) / 1.349)
    width: Array = 0.9 * spread * row_sums(counts) ** (-1 / 5)
    return width


def scott(counts: Array) -> Array:
    width: Array = 1.06 * deviation(counts) * row_sums(counts) ** (-1 / 5)
    return width


def theorem(counts: Array) -> Array:
    width: Array = 1.5 * deviation(counts) * row_sums(counts) ** (-1 / 3)
    return width


BANDWIDTHS: dict[str, Callable[[Array], Array]] = {
    "silverman": silverman,
    "scott": scott,
    "theorem": theorem,
}


# %% [markdown]
r"""
## The estimator

It remains to choose the cells. The paper's seller knows her range, but a
real one may not, or may state one that is far too wide. So each auction
gets a grid of its own. Suppose that the other group's bids run from 40 to
50, a span of 10. The grid then goes 10 further each way, from 30 to 60,
unless the stated range ends sooner. The mirrors stand at the grid's ends.

Where the bids span orders of magnitude, the cells are equal on a log scale.
The price still maximises revenue in money, and not in logarithms, because
the demand curve's prices are the cells' edges in money.
"""


# %%
@dataclass(kw_only=True)
class KDE(Estimator):
    """Kernel density estimation, reflected at the ends of the range.

    ``low`` and ``high`` are the range of values, where it is known.
    ``bandwidth`` is ``"silverman"``, ``"scott"``, ``"theorem"``, or an
    amount of money. ``kernel`` is ``"gaussian"`` or ``"epanechnikov"``.
    ``scale`` is ``"linear"``, ``"log"``, or ``"auto"`` for the log scale
    where the bids span orders of magnitude. ``cells`` is the grid's size.
    """

    bandwidth: str | float = "scott"
    kernel: str = "gaussian"
    scale: str = "auto"
    cells: int = 64

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("scale", self.scale, SCALES)
        check_count("cells", self.cells, least=4)
        if isinstance(self.bandwidth, str):
            check_choice("bandwidth", self.bandwidth, BANDWIDTHS)
        elif not 0 < self.bandwidth < np.inf or self.scale == "log":
            raise InputError(
                "a bandwidth in money must be above 0, on the linear scale"
            )

    def grid_for(self, bids: Array) -> Grid:
        """Return a grid for each row of ``(auctions, bidders)`` ``bids``."""
        known = bids, self.low, self.high, self.cells
        if isinstance(self.bandwidth, str):
            return Grid.around(*known, self.scale)
        return Grid.around(*known, "linear", margin=4 * self.bandwidth)

    def width(self, grid: Grid, counts: Array) -> Array:
        """Return the bandwidth, in cells, for ``counts`` on a ``grid``."""
        if isinstance(self.bandwidth, str):
            return BANDWIDTHS[self.bandwidth](counts)
        span = np.maximum(grid.high - grid.low, 1e-9 * self.bandwidth)
        return self.bandwidth / span[:, 0] * grid.cells

    def shares(self, grid: Grid, counts: Array) -> Array:
        """Return each cell's probability, given ``counts`` on a ``grid``."""
        return smooth(counts, self.width(grid, counts), self.kernel)

    def demand(self, bids: Array) -> Demand:
        """Return a curve for each row of ``(auctions, bidders)`` ``bids``."""
        check_somebody_bid(bids)
        grid = self.grid_for(bids)
        return demand_on(grid, self.shares(grid, grid.count(bids)))


# %% [markdown]
r"""
The table checks the class in three ways. For the bids 4 and 6, it must give
the densities that we worked out above. Each kernel must spread a lone bid
with the standard deviation that we asked for. And away from the ends, where
the mirrors do nothing, the estimate must be the one that SciPy computes bump
by bump.
"""


# %% tags=["active-ipynb"]
# from scipy import stats
#
#
# def density(estimator, bids):
#     """Return the cells' middles, and the estimated density at each."""
#     curve = estimator.demand(np.atleast_2d(bids))
#     edges, sold = curve.prices[0], curve.sold[0]
#     return (edges[1:] + edges[:-1]) / 2, -np.diff(sold) / np.diff(edges)
#
#
# two = density(KDE(bandwidth=1.0, cells=1024), [4.0, 6.0])
# checks = [
#     ("density at 5, from the bids 4 and 6", np.interp(5, *two), 0.242),
#     ("density at 4, from the same bids", np.interp(4, *two), 0.226),
# ]
# for shape in KERNELS:
#     v, f = density(KDE(bandwidth=0.5, kernel=shape, cells=255), [5.0])
#     spread = np.sqrt(np.average((v - 5) ** 2, weights=f))
#     checks.append((f"standard deviation of one {shape} bump", spread, 0.5))
#
# many = footfall.history(np.random.default_rng(0), rounds=1, bidders=200)[0]
# v, f = density(KDE(1, 10, bandwidth=0.4, cells=1024), many)
# scipys = stats.gaussian_kde(many, 0.4 / many.std(ddof=1))(v)
# gap = abs(f - scipys)[(v > 3) & (v < 8)].max()
# checks.append(("largest gap from SciPy's KDE of 200 bids", gap, 0.0))
# table(["quantity", "our KDE", "expected"], checks)

# %% tags=["active-ipynb"]
# for quantity, ours, expected in checks:
#     assert abs(ours - expected) < 0.001, f"the {quantity} is {expected}"

# %% [markdown]
r"""
Does smoothing pay? Here are 4,000 weeks of the footfall market, each priced
by MAPP with the eCDF, and with the KDE under each bandwidth rule. The table
gives the posted price's mean regret: the revenue per buyer that it loses
against that week's best price.
"""


# %% tags=["active-ipynb"]
# def mean_regret(truth, bids, estimator):
#     posted = mapp.run_auction(bids, estimator).posted_price
#     return truth.regret(posted).mean()
#
#
# rng = np.random.default_rng(1)
# weeks = footfall.draw(rng, rounds=4000)
# sellers = [mapp.ECDF()] + [KDE(1, 10, bandwidth=b) for b in BANDWIDTHS]
# rows = []
# for n in 10, 50, 200:
#     bids = weeks.sample(rng, n)
#     rows.append((n, *(mean_regret(weeks, bids, s) for s in sellers)))
# table(["bidders", "eCDF", *(f"KDE, {b}" for b in BANDWIDTHS)], rows)

# %% [markdown]
r"""
It does pay. With each number of bidders, each rule removes at least a third of
the eCDF's regret.
"""

# %% tags=["active-ipynb"]
# for _, rough, *smoothed in rows:
#     assert max(smoothed) < rough * 2 / 3, "smoothing saves a third or more"

# %% [markdown]
r"""
(claim-theorem-1)=
## Theorem 1: the regret of KDE

With the bandwidth $w \asymp n^{-1/3}$, the density's error is of order
$n^{-1/3}$. By [Proposition 3](#claim-proposition-3), regret is of the order
of that error squared, which is $n^{-2/3}$. The theorem's logarithm is the
cost of asking that the error be small at every value at once, and in almost
every auction.

```{prf:theorem} the paper's Theorem 1, as we can prove it
:label: theorem-1
:nonumber:
Suppose that

1. the $n$ bids are independent draws from a density $f$ on $[1, H]$ that is
   Lipschitz with a constant $L$, and at most $M$;
2. its revenue is [curved at its peak](#claim-proposition-3): every price $p$
   has a regret of at least $c\,(p - p^*)^2$, where $p^*$ is the nearest best
   price and $c > 0$;
3. the kernel is a symmetric, Lipschitz probability density, and both
   $\kappa(u)$ and $|\kappa'(u)|$ are at most $A\,e^{-|u|}$;
4. the bidders are split evenly in two, without regard to their bids. Each
   group is charged the best price for the other's KDE, which has mirrors at
   1 and $H$, and a bandwidth $w \asymp n^{-1/3}$ that is fixed before the
   bids are seen.

Then for every $n \ge 2$, with probability at least $1 - 1/n$, the posted
price has a regret of at most $C\,n^{-2/3} \log n$. The constant depends
only on $H$, $L$, $M$, $c$, $A$ and the bandwidth's constants.
```

The theorem is not about the default `KDE()`, whose bandwidth, Scott's, is of
order $n^{-1/5}$. We use that default because on a smooth density it does about
as well or better, as the table above shows. The setting nearest to
the theorem is `KDE(1, H, bandwidth="theorem")`, with a number of `cells` that
grows like $n^{1/3}$.

(kde-error-lemma)=
### Lemma: the error of a KDE

Almost all the work of the proof is in a bound on the KDE's **sup-norm
error**, $\lVert \hat f - f \rVert_\infty = \max_v |\hat f(v) - f(v)|$. The
bound is of a standard kind {cite:p}`jiang2017`, and later chapters use it
again.

```{prf:lemma} the error of a KDE
:label: kde-error
:nonumber:
Under conditions 1 and 3, let $\hat f$ be the mirrored KDE of $N \ge 2$
bids, with a bandwidth $w \le H - 1$. At each value, its bias is at most
$2ALw$ and its variance at most $4AM/(Nw)$. It is Lipschitz with the
constant $4A/w^2$. And for $0 < \delta < 1$, with probability at least
$1 - \delta$,

$$
\begin{gathered}
\lVert \hat f - f \rVert_\infty
\le 2ALw + \sqrt{\frac{8AMx}{Nw}} + \frac{11Ax}{Nw}, \\
x = \log \frac{2(H - 1)N}{w\delta}.
\end{gathered}
$$
```

:::{dropdown} Proof of the lemma
```{prf:proof}
Write $\ell = H - 1$ and $\kappa_w(u) = \kappa(u/w)/w$. Two facing mirrors
give a bid $b$ the images $b + 2j\ell$ and $2 - b + 2j\ell$, for every
integer $j$. Let $k(v, b)$ be the sum of $\kappa_w(v - b')$ over these
images $b'$. Then $\hat f(v)$ is the average of $k(v, b)$ over the bids.

*One bump.* Add up a positive function that rises and then falls, over
points $2\ell$ apart. The sum is at most its maximum, plus $1/(2\ell)$ times
its whole integral. For $A\,e^{-|u|/w}/w$ that is $A/w + A/\ell \le 2A/w$.
There are two rows of images, so $0 \le k \le 4A/w$. In the same way $k$ is
Lipschitz in $v$ with the constant $4A/w^2$, and hence so are $\hat f$ and
$E\hat f$.

*Bias.* Extend $f$ to the whole line by the same mirrors. The extension
$f^\circ$ is continuous at each mirror, so it is still Lipschitz with the
constant $L$. Unfolding the sum gives
$E\hat f(v) = \int \kappa(u)\,f^\circ(v - wu)\,du$. This is at most $M$,
and differs from $f(v)$ by at most $Lw \int |u|\,\kappa(u)\,du \le 2ALw$.

*Noise at one value.* The terms $k(v, b)$ are independent, lie in
$[0, 4A/w]$, and have $E k^2 \le (4A/w)\,E k \le 4AM/w$. That gives the
variance. By Bernstein's inequality, except with probability $2e^{-x}$,

$$
|\hat f(v) - E\hat f(v)| \le \sqrt{\frac{8AMx}{Nw}} + \frac{8Ax}{3Nw}.
$$

*Noise at every value.* Take $\lceil \ell N/(2w) \rceil \le \ell N/w$ evenly
spaced points, so that each value is within $w/N$ of one. By a union bound,
the inequality holds at them all, except with probability
$2e^{-x} \ell N/w = \delta$. Between a value and its nearest point,
$\hat f - E\hat f$ changes by at most $8A/(Nw)$. Since $x > 1$, this and the
last term above come to at most $11Ax/(Nw)$.
```
:::

:::{dropdown} Proof of Theorem 1
```{prf:proof}
Here $C$ may change from line to line. Let $n \ge 4$ be large enough that
$w \le H - 1$. The split ignores the bids, so each group has $N \ge n/3$
independent draws from $f$, and $N \ge 2$. Apply the lemma to each, with
$\delta = 1/(2n)$. Then $x \le C \log n$ and $Nw \asymp n^{2/3}$. So with
probability at least $1 - 1/n$, both estimates have

$$
\lVert \hat f - f \rVert_\infty \le C\,n^{-1/3} \sqrt{\log n}.
$$

By [Proposition 3](#claim-proposition-3), both auction prices then have a
regret of at most $H^2/c$ times the square of this. The posted price is one of
them. For the finitely many smaller $n$, regret is at most $H$, and a larger
$C$ covers that.
```
:::

### How our statement differs from the paper's

The rate and its logarithm are the paper's. Our statement is narrower in four
ways.

- The paper does not ask for condition 2. At a flat peak the rate is not met,
  as we measure below, and nor is it where [two peaks nearly
  tie](#tied-peaks).
- The paper does not ask that the kernel be Lipschitz, and lets its tails fall
  like $\exp(-|u|^\rho)$ for any $\rho > 0$. Both of our kernels meet condition
  3.
- The paper writes $w = O(n^{-1/3})$, which allows a smaller bandwidth. The
  density's error is then larger, so this proof fails.
- The paper allows any standard correction at the ends, and we take mirrors.

The second and third restrictions belong only to this proof. Where revenue has
finitely many best prices, [a later chapter](#kde-at-any-confidence) removes
both, and lowers the power of the logarithm to $2/3$.

Our statement is wider in two ways. The density need not be positive. And the
bound is for the price that MAPP posts from two groups, where the paper's
analysis simplifies by pricing from all $n$ bids.

The proof is about the formula, and the code differs from the formula in three
small ways. It counts bids in cells, computes the bandwidth from the bids, and
cuts a bump off at the grid's length. So we also measure the code.

## What we measured

The constant $C$ is unknown, so what can be tested is a slope. On log-log
axes, mean regret must fall at least as fast as the bound does. Here is a
small trial of the class above, on the paper's `truncnorm` market.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(2)
# normal = mapp.MARKETS["truncnorm"].draw(rng, rounds=1000)
# sizes = np.array([50, 200, 800, 3200])
# seller = KDE(1, 10, bandwidth="theorem")
# lost = [mean_regret(normal, normal.sample(rng, n), seller) for n in sizes]
# slope, allowed = (
#     np.polyfit(np.log(sizes), np.log(y), 1)[0]
#     for y in (lost, sizes ** (-2 / 3) * np.log(sizes))
# )
# say(
#     f"From {sizes[0]} to {sizes[-1]:,} bidders the slope is {slope:.2f}. "
#     f"The bound's own slope over those sizes is {allowed:.2f}."
# )

# %% tags=["active-ipynb"]
# assert slope < allowed, "regret falls at least as fast as the bound"

# %% [markdown]
r"""
At such sizes the logarithm flattens the bound so much that a wrong rate
could pass. [The ledger](claims.ipynb) therefore goes on to far larger
auctions, and also tries the $1 - 1/n$ quantile of regret, which the theorem
is about. Figure 3 shows the ledger's lines, with those of its **controls**:
methods that are wrong on purpose, and that the check must reject. "Only
Lipschitz" is a density with a kink at its best price. The largest auctions
are simulated as counts in cells, and the line "from drawn bids" draws every
bid.
"""

# %% tags=["active-ipynb"]
# from mapp.claims import stored
#
# finding = stored()["theorem-1"]
# stored_run(claims.rows([finding]), "make results PARTS=ledger")

# %% tags=["active-ipynb", "remove-input"]
# numbered(3, stored_run(claims.rates(finding), "make results PARTS=ledger"))

# %% [markdown]
r"""
## Where it stops holding

The rate holds, even for a density with a kink at the best price, and
[no method has a better power of $n$](#claim-optimal-rates) in the worst case
over such densities. The rate needs a bandwidth that shrinks fast enough: at a
kink, Scott's rule leaves too much bias, and misses the bound. And it needs the
curved peak: at [a flat peak](#flat-peak), regret falls more slowly than the
bound.

The theorem is about values that have a density. Real bids gather on round
numbers, which is called heaping. A KDE spreads out such point masses, and
then misprices them, as the second exercise shows.

## Exercises

**1.** With 20 footfall bidders, try fixed bandwidths from 0.05 to 3. Which
is the more costly mistake, too narrow or too wide?
"""

# %% tags=["active-ipynb", "hide-cell"]
# twenty = weeks.sample(np.random.default_rng(3), bidders=20)
# regret = {
#     w: mean_regret(weeks, twenty, KDE(1, 10, bandwidth=w))
#     for w in (0.05, 0.2, 0.5, 1.0, 1.5, 3.0)
# }
# table(["bandwidth", "mean regret"], regret.items())

# %% tags=["active-ipynb", "hide-cell"]
# best = min(regret, key=regret.get)
# say(
#     f"Too narrow is more costly. The best bandwidth here is {best}; 0.05 "
#     f"loses {regret[0.05] / regret[best]:.1f} times as much, and 3 loses "
#     f"{regret[3.0] / regret[best]:.1f} times as much. A narrow bandwidth "
#     "makes both groups' prices noisy, and MAPP posts the higher of the two."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert regret[0.05] > regret[3.0], "too narrow is the more costly mistake"

# %% [markdown]
r"""
**2.** Of 100 bids, 80 are exactly 50, and ten each are 10 and 90. What do
the eCDF and the KDE charge?
"""

# %% tags=["active-ipynb", "hide-cell"]
# heaped = np.repeat([[10.0, 50, 90]], [10, 80, 10], axis=1)
# exact = mapp.ECDF().demand(heaped).best_price()[0]
# smeared = KDE().demand(heaped).best_price()[0]
# say(
#     f"The eCDF charges {exact:.0f}. The KDE charges {smeared:.0f}, and "
#     "sells no more copies. That is why the default method of `mapp price` "
#     "allows for heaping."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert 10 < smeared < exact == 50, "the KDE charges less, for the same sales"
