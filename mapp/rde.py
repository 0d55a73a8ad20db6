# %% [markdown]
r"""
# RDE: learning the family from past rounds

The footfall seller has now sold 200 datasets, and a KDE forgets them all
each Monday. Yet every week's demand had much the same shape: values were
higher in some weeks, and more spread out in others. If she knew the few ways
in which weeks differ, one group's five bids might be enough to say which kind
of week this is.

That is **repeated density estimation** (RDE) {cite:p}`qiu2022`. You will
learn

- how principal components turn past rounds into a family of densities;
- how to fit that family to new bids, thousands of auctions at a time;
- why that improves the rate of regret from $n^{-2/3}$ to about $n^{-1}$.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import claims, numbered, say, stored_run, table
# from mapp.figures import rde as figures
#
# footfall = mapp.MARKETS["beta"]
# history = footfall.history(np.random.default_rng(0), 200, bidders=200)
# numbered(1, figures.past_rounds(history))

# %% [markdown]
r"""
The weeks in Figure 1 are all different, but their log-densities differ mostly
in one way: one end is raised and the other lowered. That is, a week's density
is roughly a typical density times $e^{\theta\varphi(v)}$, for one rising curve
$\varphi$ and a number $\theta$ of the week's own. Such a change is called an
**exponential tilt**. To price a new week, the seller then needs only its
$\theta$.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np

from mapp.kde import KDE, demand_on, normalised, row_sums, smooth
from mapp.mechanism import Demand, Estimator, check_fitted
from mapp.numerics.arrays import Array, History
from mapp.numerics.grid import Grid, tally
from mapp.numerics.newton import climb
from mapp.validation.arguments import check_choice, check_count, flatten
from mapp.validation.errors import InputError

# %% [markdown]
r"""
## A worked example with one component

Start with the smallest case. A bid is low, middling or high, and there are
three past weeks. Take the logarithm of each week's three shares of bids, and
subtract the average of those three logarithms.

| week | shares | centred logarithms |
|---|---|---|
| cheap | 4/7, 2/7, 1/7 | 0.69, 0, −0.69 |
| ordinary | 1/3, 1/3, 1/3 | 0, 0, 0 |
| dear | 1/7, 2/7, 4/7 | −0.69, 0, 0.69 |

Each row on the right is a multiple of one pattern,
$\varphi = (-1, 0, 1)$. The pattern is a **component**, and a week's multiple
of it is that week's **score**: $-0.69$, $0$ and $0.69$. Any other number
$\theta$ gives a week that has not happened yet, with shares in proportion
to $e^{\theta\varphi} = (e^{-\theta}, 1, e^{\theta})$. These weeks are the
**family**.

Now five new bids arrive: one low, two middling and two high. Which $\theta$
makes them likeliest? Their log-likelihood is

$$
(-1 + 0 + 0 + 1 + 1)\,\theta - 5 \log\bigl(e^{-\theta} + 1 + e^\theta\bigr).
$$

Setting its slope to zero gives a simple rule. The average of $\varphi$ in
the week $\theta$ must equal the bids' own average, which is $1/5$. With
$x = e^\theta$,

$$
\begin{gathered}
\frac{x - 1/x}{1/x + 1 + x} = \frac15, \\
\text{so}\qquad x = \frac{1 + \sqrt{97}}{8}.
\end{gathered}
$$

That is $\theta = 0.30$, and shares of 0.24, 0.32 and 0.44: a week between
the ordinary and the dear one.

Had all five bids been high, their average of $\varphi$ would be 1, which no
$\theta$ reaches. The likelihood would go on rising for ever, towards a week
with no low buyers at all. So we confine $\theta$ to the range of the past
scores, and answer $0.69$: as dear as the dearest week so far.

That is all of RDE. The rest of the code does the same with 64 cells in
place of three, several components, and many auctions at once.

(fpca)=
## FPCA: from past rounds to a family

Values lie in a range $[1, H]$, and a **round** is the sale of one dataset.
Start with a KDE $\tilde f^{(t)}$ for each of the $\tau$ past rounds. The KDEs
share one bandwidth, the median of the rounds' own bandwidths, so that rounds
of different sizes are blurred alike.

Densities are awkward to add and subtract, since
they must stay positive and keep an area of 1. Their **centred logarithms**
have no such limits:

$$
\check f^{(t)}(v) = \log \tilde f^{(t)}(v)
  - \frac{1}{H - 1} \int_1^H \log \tilde f^{(t)}(u)\,du .
$$

Far from every bid a KDE is almost zero, and its logarithm is huge and
meaningless. So we raise each density to at least a thousandth of the uniform
density, lest those stretches outweigh the rest.
"""


# %%
THINNEST = 1e-3  # of the uniform density


def centred_logs(shares: Array) -> Array:
    """Return each row's log-density less its average over the range."""
    logs = np.log(np.maximum(shares * shares.shape[1], THINNEST))
    centred: Array = logs - logs.mean(axis=1, keepdims=True)
    return centred


# %% [markdown]
r"""
Real weeks are not exact multiples of one pattern. So look for the few
curves $\varphi_1, \varphi_2, \dots$ along which the $\check f^{(t)}$ vary
most about their mean $\mu$. This is **functional principal component
analysis**, or FPCA {cite:p}`ramsay2005`: ordinary PCA, with each cell
weighted by its width so that sums stand for integrals. Each component is
scaled to have a mean square of 1. A round's score on $\varphi_k$ is the
average over the range of $(\check f^{(t)} - \mu)\,\varphi_k$, which is how
much of that component it has.

Undoing the logarithm gives a family with $K$ parameters (equation 6),

$$
f(v \mid \theta) = \exp\Bigl(\mu(v) + \sum_{k=1}^K \theta_k \varphi_k(v)
  - B(\theta)\Bigr),
$$

where $B(\theta)$ is whatever makes the area 1. With a past round's scores
for $\theta$, this comes close to that round's density.
"""


# %%
@dataclass(frozen=True, eq=False)
class Family:
    """Densities proportional to exp(mean + θ · components)."""

    mean: Array  # (cells,)
    components: Array  # (K, cells)
    scores: Array  # each past round's θ, (rounds, K)

    def first(self, k: int) -> "Family":
        """Return the family of the first k components."""
        return Family(self.mean, self.components[:k], self.scores[:, :k])

    def shares(self, theta: Array) -> Array:
        """Return the cells' probabilities for ``(auctions, K)`` θ."""
        mass: Array = np.dot(theta, self.components)
        mass += self.mean
        return normalised(np.exp(mass, out=mass))


def fpca(curves: Array, most: int) -> Family:
    """Find the directions in which ``(rounds, cells)`` curves vary most."""
    weight = 1 / curves.shape[1]  # the midpoint rule on equal cells
    mean = curves.mean(axis=0)
    weighted = (curves - mean) * np.sqrt(weight)
    variances, vectors = np.linalg.eigh(weighted.T @ weighted / len(curves))
    kept = min(most, int(np.sum(variances > 1e-10)))
    components = vectors.T[::-1][:kept] / np.sqrt(weight)
    # An eigenvector's sign is arbitrary: make its largest entry positive.
    peaks = components[np.arange(kept), abs(components).argmax(axis=1)]
    components *= np.sign(peaks)[:, None]
    return Family(mean, components, (curves - mean) @ components.T * weight)


# %% [markdown]
r"""
On the worked example's three weeks, the code must find our one component, and
give each week back from its score. (It rescales the component to a mean
square of 1, and the scores to match, so we compare their product.)
"""

# %% tags=["active-ipynb"]
# past = np.array([[4, 2, 1], [7 / 3, 7 / 3, 7 / 3], [1, 2, 4]]) / 7
# example = fpca(centred_logs(past), most=3)
# rebuilt = example.scores @ example.components
# table(
#     ["week", "low", "middling", "high"],
#     zip(["cheap", "ordinary", "dear"], *rebuilt.round(2).T + 0),
# )

# %% tags=["active-ipynb"]
# worked_out = np.outer([-np.log(2), 0, np.log(2)], [-1, 0, 1])
# assert len(example.components) == 1, "the example has one component"
# assert np.allclose(rebuilt, worked_out), "these are the centred logarithms"
# assert np.allclose(example.shares(example.scores), past), "weeks come back"

# %% [markdown]
r"""
(rde-likelihood)=
## Fitting the family to new bids

The log-likelihood of $n$ new bids is, apart from a constant (equation 7),

$$
\ell(\theta) = \theta \cdot \sum_j \varphi(b_j) - n\,B(\theta).
$$

The bids enter only through $K$ totals, one for each component. The gradient
of $B$ is the mean of $\varphi$ under $f(\cdot \mid \theta)$. So, as in the
example, $\ell$ is level where that mean equals the bids' average of
$\varphi$. The Hessian of $B$ is the covariance of $\varphi$, so $\ell$ is
concave. It has at most one peak, the **maximum likelihood estimate**
(MLE), and a few steps of Newton's method reach it.

Each step needs three sums over the cells, all weighted by the density: of
1, of $\varphi$, and of $\varphi \varphi^\top$. One matrix product takes
them all, for every auction.
"""


# %%
@dataclass(frozen=True, eq=False)
class Likelihood:
    """The log-likelihood of θ, given ``n`` bids whose φ add up to ``totals``.

    θ and ``totals`` are ``(K, auctions)``: K is so small that NumPy is far
    quicker with the auctions last. ``precision`` adds a normal prior on θ.
    """

    family: Family
    precision: Array | None = None  # (K, 1)

    @cached_property
    def terms(self) -> Array:
        """1, each φ and each product of two, times exp(mean)."""
        phi = self.family.components
        pairs = (phi[:, None] * phi).reshape(-1, phi.shape[1])
        terms = np.vstack([np.ones(phi.shape[1]), phi, pairs])
        return np.asarray(terms * np.exp(self.family.mean))

    def __call__(
        self, theta: Array, totals: Array, n: Array
    ) -> tuple[Array, Array, Array]:
        """Return the value, its gradient and minus its Hessian."""
        k = len(theta)
        tilts = np.dot(self.family.components.T, theta)
        sums = self.terms @ np.exp(tilts, out=tilts)
        moments = sums[1:] / sums[0]
        mean, second = moments[:k], moments[k:].reshape(k, k, -1)
        value = (theta * totals).sum(axis=0) - n * np.log(sums[0])
        slope, bend = totals - n * mean, n * (second - mean[:, None] * mean)
        if self.precision is not None:  # for the MAP estimate, below
            pull = self.precision * theta
            value -= (pull * theta).sum(axis=0) / 2
            slope -= pull
            bend[range(k), range(k)] += self.precision
        return value, slope, bend


# %% [markdown]
r"""
(rde-box)=
### The box, the MAP estimate and AIC

As in the example, the likelihood of a few bids may have no peak. So each
$\theta_k$ is kept between the least and the greatest of the past rounds'
scores on $\varphi_k$. These limits make a **box**, which the setting `box`
stretches by a factor. The paper's main text mentions no box. Its authors' code
has one twice as wide as our default, and `box=2` gives theirs.

A softer way, from {cite:t}`qiu2022`, is a normal prior on $\theta$ with the
scores' variances. The posterior's peak is the **MAP** (maximum a
posteriori) estimate. It gets a box three times as large, only to keep the
arithmetic finite.

It remains to choose the number of components, $K$. Each further component
fits the bids better, and adds noise. Akaike's information criterion,
$\text{AIC} = 2K - 2\ell$, weighs the two, and we add components for as long
as **AIC** falls. That is, a component must raise $\ell$ by more than 1.

Below, `maximise` takes Newton's steps within the box, and `by_aic` calls it
with one component, then two, and so on. `first_guess` only saves steps: it
finds the peak for one component roughly, from a table.
"""


# %%
def first_guess(
    family: Family, totals: Array, n: Array, low: Array, high: Array
) -> Array:
    """With one component, read off a table where the gradient is about 0."""
    thetas = np.linspace(low, high, 65).T
    with np.errstate(all="ignore"):
        expected = -Likelihood(family)(thetas, 0 * thetas, np.ones(65))[1][0]
        guess = np.interp(totals / n[:, None], expected, thetas[0])
    return np.asarray(np.nan_to_num(guess))  # With no bids, it is 0.


def maximise(
    family: Family,
    totals: Array,
    n: Array,
    start: Array,
    prior: bool,
    box: float = 1.0,
    to_beat: Array | float = -np.inf,
) -> tuple[Array, Array]:
    """Return the best θ, ``(auctions, K)``, and the log-likelihood there.

    To save time, give up on an auction that cannot reach ``to_beat``.
    """
    scores = family.scores[..., None]
    low, high = box * scores.min(axis=0), box * scores.max(axis=0)
    precision = None
    if prior:
        precision = 1 / scores.var(axis=0, ddof=1)
        low, high = 3 * low, 3 * high
    likelihood, data = Likelihood(family, precision), (totals.T, n)
    if len(low) == 1:
        start = first_guess(family, totals, n, low[0], high[0])
    theta, value = climb(likelihood, start.T, data, low, high, to_beat)
    return theta.T, value


def by_aic(
    family: Family, totals: Array, n: Array, prior: bool, box: float = 1.0
) -> Array:
    """Return θ for each auction, with zeros past the K that AIC picks."""
    theta = np.zeros_like(totals)
    live = np.arange(len(n))  # the auctions whose AIC is still falling
    start, to_beat = np.zeros((1, 1)), np.full(len(n), -np.inf)
    for k in range(1, len(family.components) + 1):
        seen = totals[:, :k].take(live, axis=0), n[live]
        fitted, value = maximise(
            family.first(k), *seen, start, prior, box, to_beat
        )
        (better,) = np.nonzero(value > to_beat)
        if not better.size:
            break
        live, to_beat = live[better], value[better] + 1
        theta[live, :k] = fitted.take(better, axis=0)
        start = theta[:, : k + 1].take(live, axis=0)
    return theta


# %% [markdown]
r"""
Here are the worked example's two auctions again: the mixed bids, and the five
high ones.
"""

# %% tags=["active-ipynb"]
# today = np.array([[1.0, 2, 2], [0, 0, 5]])
# totals = today @ example.components.T
# answer = example.shares(by_aic(example, totals, today.sum(axis=1), False))
# table(
#     ["bids", "share low", "share middling", "share high"],
#     [("1, 2, 2", *answer[0]), ("0, 0, 5", *answer[1])],
# )

# %% tags=["active-ipynb"]
# x = (1 + np.sqrt(97)) / 8
# mixed = np.array([1 / x, 1, x]) / (1 / x + 1 + x)
# assert np.allclose(answer[0], mixed, atol=1e-3), "θ is 0.30, as worked out"
# assert np.allclose(answer[1], past[2]), "five high bids give the dear week"

# %% [markdown]
r"""
## The estimator

The class puts the steps together. `fit` smooths the past rounds and finds
their family, and `demand` finds this week's member.
"""


# %%
WIDEST = 20  # of boxes: beyond it, exp(θ · φ) may overflow


@dataclass(kw_only=True)
class RDE(Estimator):
    """Repeated density estimation: a family of densities from the history.

    ``low`` and ``high`` are the range of values, where it is known.
    ``components`` is K, or ``"aic"`` to choose it for each auction, up to
    ten. ``estimate`` is ``"mle"``, the paper's, or ``"map"``. θ is kept
    within ``box`` times the range of the past rounds' scores; the paper's
    authors take 2. ``bandwidth``, ``kernel``, ``scale`` and ``cells`` are
    the settings of the ``KDE`` that smooths each past round.
    """

    components: int | str = "aic"
    estimate: str = "mle"
    bandwidth: str | float = "scott"
    kernel: str = "gaussian"
    scale: str = "auto"
    cells: int = 64
    box: float = 1.0

    def __post_init__(self) -> None:
        check_choice("estimate", self.estimate, ("mle", "map"))
        if self.components != "aic":
            check_count("components (or 'aic')", self.components, least=1)
        if not (isinstance(self.box, Real) and 0 <= self.box <= WIDEST):
            raise InputError(
                f"box must be a number from 0 to {WIDEST}, not {self.box!r}"
            )
        self.smoother()

    def smoother(self) -> KDE:
        """Return the KDE for past rounds, which also checks its settings."""
        return KDE(
            self.low,
            self.high,
            bandwidth=self.bandwidth,
            kernel=self.kernel,
            scale=self.scale,
            cells=self.cells,
        )

    def fit(self, history: History) -> Self:
        """Learn the family from ``history``, a list of each round's bids.

        Returns the estimator itself.
        """
        bids, rounds = flatten(history)
        grid = self.smoother().grid_for(self.clip(bids)[None])
        cell = grid.locate(bids[None])[0]
        return self.fit_counts(grid, tally(cell, self.cells, rounds))

    def fit_counts(self, grid: Grid, counts: Array) -> Self:
        """Learn from ``(rounds, cells)`` ``counts`` of bids on a ``grid``.

        Returns the estimator itself.
        """
        width = np.median(self.smoother().width(grid, counts), keepdims=True)
        curves = centred_logs(smooth(counts, width, self.kernel))
        most = 10 if self.components == "aic" else int(self.components)
        self.grid, self.family = grid, fpca(curves, most)
        return self

    def theta(self, counts: Array) -> Array:
        """Return θ, ``(auctions, K)``, for ``counts`` of bids in cells."""
        check_fitted(self, "family")
        totals, n = counts @ self.family.components.T, row_sums(counts)
        start, prior = np.zeros_like(totals[:1]), self.estimate == "map"
        if not totals.size:  # one past round: a family of one density
            return totals
        if self.components == "aic":
            return by_aic(self.family, totals, n, prior, self.box)
        return maximise(self.family, totals, n, start, prior, self.box)[0]

    def shares(self, counts: Array) -> Array:
        """Return each cell's probability, given ``counts`` of bids."""
        return self.family.shares(self.theta(counts))

    def demand(self, bids: Array) -> Demand:
        """Return a curve for each row of ``(auctions, bidders)`` ``bids``."""
        check_fitted(self, "family")
        return demand_on(self.grid, self.shares(self.grid.count(bids)))


# %% [markdown]
r"""
Figure 2 shows what it learns from the footfall seller's 200 weeks.
"""

# %% tags=["active-ipynb"]
# seller = RDE(1, 10).fit(history)
# numbered(2, figures.components(seller))

# %% [markdown]
r"""
With two components, each past week is a point in a plane, and the box is
the smallest rectangle that holds them all. Figure 3 draws it, beside the
MLEs of some new weeks, each from only five bids.
"""

# %% tags=["active-ipynb"]
# plane = RDE(1, 10, components=2).fit(history)
# five = footfall.history(np.random.default_rng(1), rounds=200, bidders=5)
# guesses = plane.theta(plane.grid.count(five))
# least, most = plane.family.scores.min(0), plane.family.scores.max(0)
# numbered(3, figures.box(plane.family.scores, guesses))

# %% tags=["active-ipynb"]
# assert np.all((least <= guesses) & (guesses <= most)), "θ stays in its box"

# %% [markdown]
r"""
Two more checks. A general optimiser, given one auction's likelihood, must
find the same $\theta$ as our Newton steps.
"""

# %% tags=["active-ipynb"]
# from scipy import linalg, optimize, special
#
# fifty = footfall.history(np.random.default_rng(2), rounds=1, bidders=50)
# binned = plane.grid.count(fifty)
#
#
# def loss(theta):
#     logs = plane.family.mean + theta @ plane.family.components
#     return -binned[0] @ special.log_softmax(logs)
#
#
# scipys = optimize.minimize(loss, np.zeros(2), bounds=np.c_[least, most]).x
# ours = plane.theta(binned)[0]
# table(["optimiser", "θ₁", "θ₂"], [("ours", *ours), ("SciPy's", *scipys)])

# %% tags=["active-ipynb"]
# assert np.allclose(ours, scipys, atol=0.01), "both find the same θ"

# %% [markdown]
r"""
And if we plant a family with two known components, FPCA must find the plane
that they span, and little else.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(3)
# middles = np.arange(0.5, 64) / 64
# planted = np.sqrt(2) * np.cos(np.pi * np.outer([1, 2], middles))
# scores = rng.normal(0, [0.6, 0.3], (300, 2))
# rounds = rng.multinomial(20_000, special.softmax(scores @ planted, axis=1))
#
# found = RDE().fit_counts(Grid.linear(1, 10, 64), 1.0 * rounds).family
# angles = linalg.subspace_angles(found.components[:2].T, planted.T)
# angle, variances = np.degrees(angles).max(), found.scores.var(axis=0)
# share = variances[:2].sum() / variances.sum()
# say(
#     f"The first two components span a plane {angle:.1f}° from the planted "
#     f"one, and hold {share:.1%} of the variance."
# )

# %% tags=["active-ipynb"]
# assert angle < 3 and share > 0.99, "FPCA finds the planted plane"

# %% [markdown]
r"""
(claim-theorem-2)=
## Theorem 2: the regret of RDE

A KDE must learn a whole curve from this week's bids. RDE must learn only
$K$ numbers, and numbers can be learnt with an error of $n^{-1/2}$. Regret
[goes as the square of the error](#claim-proposition-3), and so is of order
$1/n$, provided that the family itself has been learnt with an error of
$n^{-1/2}$.

The paper's **design** (equations 9 and 10) makes the history large enough for
that. It has $\tau \asymp n$ rounds, so that averages over rounds are out by
$n^{-1/2}$. Each round has $m \asymp n^{3/2}$ bids, so that its KDE's error,
$m^{-1/3}$, is $n^{-1/2}$ too. (As [before](#bandwidth), $\asymp$ means "of the
same order".)

```{prf:theorem} the paper's Theorem 2, as stated
:label: theorem-2
:nonumber:
Let the history follow the design, smoothed with a kernel that meets
equation 8 and a bandwidth $w \asymp m^{-1/3}$. Let $K = O(\log \tau)$
components leave out a variance of $O(1/\tau)$. Under Assumptions 1 and 2,
with probability at least $1 - 1/n$ the regret in a new round of $n$ bids is
at most $C\,(\log n)^2/n$.
```

(assumption-2)=
### Assumption 2: the shape of the family

[Assumption 1](#assumption-1) asked for positive, Lipschitz densities from one
family. **Assumption 2** asks more of that family. Every density has a
continuous slope that stays away from zero, and so do the first $K$
components. The variances of their scores are well apart, and the other
components, the **remainder**, are negligible.

Read to the letter, this allows only $K = 1$. A component whose slope is never
zero is monotone. Components also average 0, and are orthogonal. But any two
curves that average 0 over $[1, H]$ have

$$
\begin{gathered}
2\,(H - 1) \int \varphi_1 \varphi_2 = \\
\iint \bigl(\varphi_1(u) - \varphi_1(v)\bigr)
\bigl(\varphi_2(u) - \varphi_2(v)\bigr)\,du\,dv,
\end{gathered}
$$

and if both are monotone, the last integrand never changes sign. So two
monotone components cannot be orthogonal. Equation 10 lets $K$ grow all the
same, so we allow any $K$.

(regular-family)=
### Theorem 2 for a regular family

The two assumptions are not enough. We shall see the bound fail at
[a flat peak](#flat-family), at [two peaks that tie](#claim-theorem-2-tie),
and with [a rare remainder](#claim-theorem-2-remainder). Here are conditions
under which we can prove it.

:::{admonition} A regular family
1. **It has exactly $K$ components.** Every round's density on $[1, H]$ is
   $f_\theta = \exp(\mu + \theta \cdot \varphi - B(\theta))$. The curves
   $\mu$ and $\varphi_1, \dots, \varphi_K$ are Lipschitz and average 0 over
   the range. The $\varphi_k$ are orthonormal: each has a mean square of 1,
   and the product of any two averages 0.
2. **Rounds differ along all of them.** Each round draws its $\theta$ from
   one bounded distribution, whose covariance matrix has a least eigenvalue
   $\lambda > 0$. Its bids, whose number is fixed in advance, are
   independent draws from $f_\theta$. Rounds are independent of each other.
3. **Revenue is curved at its peak, and no other peak nearly ties.** That is,
   every price $p$ has a regret of at least $c\,(p - p^*)^2$, where $p^*$ is
   the nearest best price. One constant $c > 0$ serves for every $\theta$
   that can be drawn.
4. **The seller follows equations 6 and 7**, with this $K$ and no box. She
   splits each round's bidders evenly in two, without regard to their bids.
   From a past round she keeps both groups or either one, and *that* choice
   may depend on the bids. Her KDE has mirrors, a kernel as in
   [Theorem 1](#claim-theorem-1), and a fixed bandwidth $w \asymp m^{-1/3}$,
   where every past round has at least $m$ bids. If a logarithm or the MLE does
   not exist, she charges any price in $[1, H]$.
:::

```{prf:theorem} Theorem 2, as we can prove it
:label: theorem-2-proved
:nonumber:
For a regular family, let $\tau \asymp n$ and $m \asymp n^{3/2}$. Then for
every $n \ge 2$, with probability at least $1 - 1/n$, the price that is
posted from $n$ bids has a regret of at most $C\,(\log n)/n$.
```

The theorem is not about the default `RDE()`, which has Scott's bandwidth, 64
cells, a box, and a $K$ chosen by AIC. The setting nearest to it is
`RDE(1, H, components=K, bandwidth="theorem", box=20)`, with a number of
`cells` that grows with $n$.

The proof has three steps, each a lemma. First, the past rounds' KDEs are
accurate. Hence the learnt family is close to the true one. Hence the MLE
within the learnt family is close to the true density.
Throughout, $C$ is a constant that depends only on the four conditions and
the design's constants, and may change from line to line. The error of past
round $t$ is $e_t = \check f^{(t)} - \mu - \theta_t \cdot \varphi$, and the
**history's error** is their root mean square, at the worst value:

$$
\eta = \max_v \Bigl(\frac1\tau \sum_t e_t(v)^2\Bigr)^{1/2}.
$$

(history-lemma)=
### Lemma: the history is accurate

```{prf:lemma} the history is accurate
:label: history-error
:nonumber:
For a regular family, let $(\log m)^3 \le \tau \le m$. Except with
probability $C/m^2$, the history is **good**: $\eta \le C\,m^{-1/3}$, and
the sample covariance $S$ of $\theta_1, \dots, \theta_\tau$, with the
divisor $\tau$, has no eigenvalue below $\lambda/2$.
```

:::{dropdown} Proof
```{prf:proof}
We may take $m$ to be large, since otherwise $C/m^2 \ge 1$. As $\theta$ is
bounded, all the densities lie between two positive constants, and share one
Lipschitz constant. So [the lemma on a KDE's error](#kde-error-lemma) applies
to them all alike.

*Each round.* A round offers three KDEs: of one group, of the other, and of
both. Given $\theta_t$, each is made from at least $m/3$ independent draws,
since the split ignores the bids. The one that is *kept* need not be: a
group that is chosen by its price is not a fair sample. So let $\xi_t(v)$ be
the sum of all three squared errors at $v$. It bounds the squared error of
the one that is kept, however that is chosen, and it depends on round $t$
alone. The lemma's bias and variance give
$E\,\xi_t(v) \le C\,m^{-2/3}$. Its last bound falls as the bids grow in
number. Take $\delta = m^{-3}$ in it, and a union bound over the $3\tau$
KDEs. Except with probability $3/m^2$, at every $t$ and $v$,

$$
\xi_t(v) \le b = C\,m^{-2/3} \log m .
$$

*The average over rounds.* At a fixed $v$, the variables
$\min(\xi_t(v), b)$ are independent and lie in $[0, b]$. By Hoeffding's
inequality, except with probability $m^{-4}$, their average is at most
$C\,m^{-2/3} + b\sqrt{2 \log m/\tau}$. As $\tau \ge (\log m)^3$, that is at
most $C\,m^{-2/3}$. Take a union bound over $C\,m^2$ values, $m^{-2}$ apart.
Outside these exceptions $\xi_t \le b \le 1$ everywhere, so the minimum is
$\xi_t$ itself. It is then Lipschitz with the constant $C/w^2$, so between
those values it moves by at most $C\,m^{-4/3}$. Hence the average of
$\xi_t(v)$ is at most $C\,m^{-2/3}$ at every $v$.

*Logarithms.* Once $\sqrt b$ is below half the least density, the error in
each $\log \tilde f^{(t)}(v)$ is at most $C$ times the error in
$\tilde f^{(t)}(v)$. Centring subtracts an average over $v$, which by
Minkowski's inequality at most doubles the worst root mean square. So
$\eta \le C\,m^{-1/3}$.

*The spread.* The entries of $S$ are made from averages of the bounded
$\theta_{tj}$ and $\theta_{tj}\theta_{tk}$. By Hoeffding's inequality, each
entry is within $\lambda/(2K)$ of the true covariance, except with
probability $C e^{-\tau/C} \le C/m^2$ in all. Then by Weyl's inequality no
eigenvalue is off by more than $\lambda/2$.
```
:::

(family-lemma)=
### Lemma: the learnt family is close to the true one

```{prf:lemma} the learnt family is close to the true one
:label: family-error
:nonumber:
For a regular family, let no eigenvalue of $S$ be below $\lambda/2$, and let
$\eta \le 1/C$. Then the family that FPCA learns consists of the densities
$g_\vartheta \propto \exp(\nu + \vartheta \cdot \psi)$, for some curves
$\nu$ and $\psi_k$ that depend only on the past rounds, and are within
$C\eta$ of $\mu$ and $\varphi_k$ at every value.
```

:::{dropdown} Proof
```{prf:proof}
Let $\langle g, h \rangle$ be the average of $gh$ over the range, and let a
bar denote an average over rounds. FPCA is given the curves

$$
x_t = (\theta_t - \bar\theta) \cdot \varphi + d_t,
\qquad d_t = e_t - \bar e .
$$

A variance is at most a mean square, so at every value the $d_t$ too have a
root mean square of at most $\eta$. Also $|\bar e| \le \eta$.

*The variances.* The square roots of FPCA's variances $\hat\lambda_k$ are
the singular values of the map $g \mapsto (\langle x_t, g \rangle)_t /
\sqrt\tau$. Without the $d_t$ they would be the square roots of the
eigenvalues of $S$. The $d_t$ add a map whose norm is at most $\eta$. By
Weyl's inequality, $\hat\lambda_K^{1/2} \ge (\lambda/2)^{1/2} - \eta$, so
$\hat\lambda_K \ge \lambda/4$.

*The components.* The scores $s_{tk} = \langle x_t, \hat\varphi_k \rangle$
have the mean square $\hat\lambda_k$. The equation that defines an
eigenfunction says that

$$
\hat\varphi_k = \frac{1}{\tau \hat\lambda_k} \sum_t s_{tk}\,x_t
= (U\varphi)_k + \rho_k,
\qquad \rho_k = \frac{1}{\tau \hat\lambda_k} \sum_t s_{tk}\,d_t,
$$

for some $K \times K$ matrix $U$. By the Cauchy–Schwarz inequality,
$|\rho_k| \le \eta/\hat\lambda_k^{1/2} \le C\eta$ at every value. Both
$\varphi$ and $\hat\varphi$ are orthonormal, so $UU^\top$ is within $C\eta$
of the identity, and $U$ has an inverse of norm at most 2. Put
$\psi = U^{-1}\hat\varphi = \varphi + U^{-1}\rho$. These curves have the
same span as the $\hat\varphi_k$, and are within $C\eta$ of $\varphi$.

*The mean.* It is $\hat\mu = \mu + \bar\theta \cdot \varphi + \bar e$. Put
$\nu = \hat\mu - \bar\theta \cdot \psi$, which is within $C\eta$ of $\mu$
because $\bar\theta$ is bounded. Moving the mean along the span only renames
the family's members.
```
:::

(mle-lemma)=
### Lemma: the MLE is close to the truth

```{prf:lemma} the MLE is close to the truth
:label: mle-error
:nonumber:
For a regular family, take a new round with the density $f_\theta$, and a
history whose $S$ has no eigenvalue below $\lambda/2$. Let $Z$ be the
distance from the average of $\varphi$ over one group's bids to its mean
under $f_\theta$. If $Z + \eta \le 1/C$, then that group's MLE
$\hat f = g_{\hat\theta}$ exists, with $|\hat\theta - \theta| < 1$ and
$\lVert \hat f - f_\theta \rVert_\infty \le C\,(Z + \eta)$. However large
$Z + \eta$ is, the other group's price has a regret of at most
$C\,(Z^2 + \eta^2)$. Only this last claim needs curved peaks.
```

:::{dropdown} Proof
```{prf:proof}
If two exponents differ by at most $a$ everywhere, their densities differ by
a factor of at most $e^{2a}$. So for $\vartheta$ and $\vartheta'$ within 1
of $\theta$, the density $g_\vartheta$ lies between two positive constants,
and

$$
\lVert g_\vartheta - f_{\vartheta'} \rVert_\infty
\le C\,(\eta + |\vartheta - \vartheta'|). \qquad (*)
$$

Let $\ell$ be the log-likelihood of $\vartheta$, divided by the number of
bids. It is concave everywhere.

*Its slope at the truth is small.* The gradient at $\theta$ is the bids'
average of $\psi$, less the mean of $\psi$ under $g_\theta$. Putting
$\varphi$ for $\psi$ and $f_\theta$ for $g_\theta$ moves it by at most
$C\eta$. So its length $G$ is at most $Z + C\eta$.

*It bends sharply.* Along a unit vector $u$, the second derivative is minus
the variance of $u \cdot \psi$ under $g_\vartheta$. For any number $a$, the
curve $u \cdot \varphi - a$ has a root mean square of at least 1 over the
range, by condition 1. So $u \cdot \psi - a$ has one of at least
$1 - C\eta \ge 1/2$. As $g_\vartheta$ is bounded below, the variance is at
least some constant $\gamma > 0$, wherever $|\vartheta - \theta| \le 1$.

*So its peak is near.* On that ball, by Taylor's theorem,

$$
\ell(\vartheta) - \ell(\theta)
\le G\,|\vartheta - \theta| - \tfrac12 \gamma\,|\vartheta - \theta|^2 .
$$

This is negative beyond the distance $2G/\gamma$, which is below 1 once
$Z + \eta$ is small enough. So the ball's highest point is within that
distance. As $\ell$ is concave, and strictly so on the ball, it is the only
peak anywhere. Then $(*)$ bounds the error, and
[Proposition 3](#claim-proposition-3) squares it. If instead $Z + \eta > 1/C$,
then whatever price is charged loses at most $H \le C\,(Z + \eta)^2$.
```
:::

:::{dropdown} Proof of Theorem 2, for a regular family
```{prf:proof}
For a large $n$ the design has $(\log m)^3 \le \tau \le m$. So except with
probability $C/n^3 \le 1/(2n)$, the history is good and $\eta^2 \le C/n$.

Given $\theta$, each group has at least $n/3$ independent bids, and
$\varphi$ is bounded. Apply Hoeffding's inequality to each of the $K$
averages, in both groups. Except with probability $1/(2n)$, both groups have
$Z^2 \le C\,(\log n)/n$.

By the last lemma, both auction prices then have a regret of at most
$C\,(\log n)/n$, and the posted price is one of them. For the finitely many
smaller $n$, regret is at most $H$, and a larger $C$ covers that.
```
:::

### How our statement differs from the paper's

- **Ours is narrower.** It needs condition 3, Theorem 1's kernel and mirrors,
  bounded scores, and exactly $K$ components. The paper allows a small
  remainder, and a $K$ that grows like $\log \tau$. Then the least variance
  $\lambda$ tends to 0, and our constants grow without limit. We measure below
  that one such remainder breaks the bound. **Which remainders are harmless is
  open** here, and so are unbounded scores.
- **Ours is wider.** It needs no conditions on slopes, and no gaps between the
  variances. The proof would do with $(\log m)^3$ past rounds, far fewer
  than the design's. And it allows for the two groups, and for keeping the
  lower-priced one, which the paper's analysis sets aside.
- **The logarithm:** ours has $\log n$ where the paper has $(\log n)^2$. The
  paper's growing $K$ may account for the difference; we have not seen the
  appendix that holds its proofs.
- **The code** adds cells, a bandwidth taken from the bids, a lower limit on
  the density, AIC and the box. The paper's statement has none of these, and
  nor has our proof, so we also measure the code.

(claim-proposition-4)=
## Proposition 4: from total error to largest error

The paper reaches Theorem 2 by another route. The known bounds for RDE are on
its *total* error, $\lVert \hat f - f \rVert_1 = \int |\hat f - f|$, while
Proposition 3 needs its *largest*. An error shaped like a narrow spike has a
small total and a large maximum. The paper's Proposition 4 says that RDE's
error has no such spike: under the conditions of Theorem 2, "with high
probability",

$$
\lVert \hat f - f \rVert_\infty \le C\,\lVert \hat f - f \rVert_1 .
$$

```{prf:proposition} the paper's Proposition 4, as we can prove it
:label: proposition-4
:nonumber:
Take a regular family, whose peaks need not be curved, with
$\tau \asymp n$, $m \asymp n^{3/2}$ and $n \ge C$. Let $\hat f$ be the
estimate from one group of a new round, named before the bids are seen.

1. If the seller **knows** the family, the inequality holds with probability
   at least $1 - 1/n$.
2. If she **learns** it, then with that probability it holds with
   $C\,n^{-1/2}$ added to its right side.
3. If she learns it, then for any $\alpha$ from $C\,n^{-1/2}$ to 1, it holds
   with probability at least $1 - \alpha$, with $C/\alpha$ in place of $C$.
```

:::{dropdown} Proof
```{prf:proof}
A known family is the case $\eta = 0$ and $g = f$ of the last lemma. By
Hoeffding's inequality and the lemma on the history, with probability at
least $1 - 1/n$ the history is good, with $\eta \le C\,n^{-1/2}$, and $Z$ is
small enough for that lemma. Call this event $\mathcal E$. On it, $\hat f$
exists and $|\hat\theta - \theta| < 1$. Parts 1 and 2 hold throughout
$\mathcal E$.

*Part 1.* Let $M(\vartheta)$ be the mean of $\varphi$ under $f_\vartheta$.
Its derivative is the covariance of $\varphi$, which between $\theta$ and
$\hat\theta$ is at least $\gamma$ in every direction. So

$$
\gamma\,|\hat\theta - \theta| \le |M(\hat\theta) - M(\theta)|
= \Bigl|\int \varphi\,(f_{\hat\theta} - f_\theta)\Bigr|
\le C\,\lVert f_{\hat\theta} - f_\theta \rVert_1 .
$$

By $(*)$, the sup-norm error is at most $C\,|\hat\theta - \theta|$.

*Part 2.* By $(*)$ again, $\hat f = g_{\hat\theta}$ is within $C\eta$ of
$f_{\hat\theta}$ at every value. Part 1's inequality holds between
$f_{\hat\theta}$ and $f_\theta$. Putting $\hat f$ for $f_{\hat\theta}$ moves
each of its sides by at most $C\eta$.

*Part 3.* We show that the total error is seldom much below $n^{-1/2}$. For
a good history, let $W$ be the bids' average of $\psi_1$, less its mean
under $f_\theta$. At the MLE the gradient is zero, so the mean of $\psi_1$
under $\hat f$ is the bids' average. Hence, on $\mathcal E$,

$$
|W| = \Bigl|\int \psi_1\,(\hat f - f_\theta)\Bigr|
\le C\,\lVert \hat f - f_\theta \rVert_1 .
$$

We must not condition on $\mathcal E$, which involves the new bids.
Condition only on $\theta$ and on the past rounds, which fix $\psi_1$. If
the history is good, $W$ is then an average of between $n/3$ and $n$
independent, bounded terms of mean 0. Their variance is at least a constant,
because $f_\theta$ is bounded below, as in the last lemma. By the
Berry–Esseen theorem, for any $s > 0$ the probability that
$|W| \le s/\sqrt n$ is at most $C\,(s + n^{-1/2})$.

Add the probability that $\mathcal E$ fails, which is at most $1/n$. The sum
is at most $\alpha$, if $s$ is a small enough multiple of $\alpha$ and
$\alpha$ is at least a large enough multiple of $n^{-1/2}$. Otherwise
$\mathcal E$ holds and
$n^{-1/2} \le (C/\alpha)\,\lVert \hat f - f_\theta \rVert_1$, so Part 2
gives the claim.
```
:::

For a known family, then, one constant serves with a probability near 1. For a
learnt family it matters what "high probability" means. At any fixed level,
such as 99%, some constant serves once $n$ is large.

Does one constant serve for a learnt family, with a probability that tends to
1? **We have no proof either way, but a rough argument and our measurements
both say no.** Mirrors leave each past KDE with a bias in a thin layer at
either end of the range, and the learnt family inherits that bias. The bias's
height and the layer's width are both of the order of the bandwidth,
$w \asymp n^{-1/2}$, so the bias adds only $w^2 \asymp 1/n$ to the total error.
Take one component, and write $Y = \sqrt n\,|\hat\theta - \theta|$. For some
constants $a$, $b$, $c$ and $d$, the ratio of the two errors is roughly

$$
\frac{\lVert \hat f - f \rVert_\infty}{\lVert \hat f - f \rVert_1}
\approx \frac{a\,Y + b}{c\,Y + d/\sqrt n}.
$$

Any one percentile of this ratio levels off as $n$ grows. But the ratio is
large whenever $\hat\theta$ is, by luck, very close to $\theta$, and its
$1 - 1/n$ quantile is of order $\sqrt n$. Figure 4 shows that quantile growing
(top left). The 90th percentile grows at first (top right), and is then level
(bottom left). The narrowing spike is the control: an error that keeps its
height while its area shrinks. The last panel checks that the total error falls
as it should.

All this is for a KDE with mirrors, and another correction at the ends may fare
better. Theorem 2 is unharmed, since our proof of it does not use the
proposition.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
#
# ledger, REMAKE = stored(), "make results PARTS=ledger"
# numbered(4, stored_run(claims.rates(ledger["proposition-4"]), REMAKE))

# %% tags=["active-ipynb", "remove-input"]
# stored_run(claims.rows([ledger["proposition-4"]]), REMAKE)

# %% [markdown]
r"""
## What we measured

[The ledger](claims.ipynb) runs RDE under the design on `truncexpon`, the one
market of the paper that meets both assumptions. It compares the slope of
regret, on logarithmic axes, with the slope of the bound. Figure 5 shows that
RDE keeps up with the bound there. The lines in red do not: plain KDE, a
history that stays fixed or comes from another family, and the flat peak of
the next section.
"""

# %% tags=["active-ipynb", "remove-input"]
# numbered(5, stored_run(claims.rates(ledger["theorem-2"]), REMAKE))

# %% tags=["active-ipynb", "remove-input"]
# stored_run(claims.rows([ledger["theorem-2"]]), REMAKE)

# %% [markdown]
r"""
## Three families on which the bound fails

Each of these families on $[1, 10]$ meets both of the paper's assumptions, and
breaks one condition of a regular family. For each we give a rough argument
that predicts the slope, and then measure the slope. A later chapter proves
that no method meets the bound [at a flat peak](#claim-flat-and-tied) or [at a
tie](#tied-peaks). For the rare remainder we have only the argument and the
measurement.

(flat-family)=
### A flat peak

Take the falling density $f_0$ whose logarithm has the slope

$$
\frac1v \left(-2 + a\,\frac{(v - 3)^2}{1 + (v - 3)^2}\right),
$$

with $a \approx 1.27$, which makes 3 the best price. Revenue has the second
derivative $R'' = -f_0\,(2 + v\,(\log f_0)')$, so $R''$ and $R'''$ both vanish
at 3. The peak is [flat](#flat-peak): a price that is $\delta$ from it loses
only about $\delta^4$. Let each round be $f_0$ itself, or $f_0$ times
$e^{\pm 0.02 v}$, rescaled to an area of 1. This family has one component, a
straight line.

An error of $n^{-1/2}$ in $\theta$ changes the estimated gain from moving the
price by $\delta$ by about $\delta\,n^{-1/2}$. The price strays until the true
loss, $\delta^4$, outweighs that. So $\delta \approx n^{-1/6}$, and regret is
about $n^{-2/3}$, where the theorem promises about $1/n$.

Figure 6 runs our class on this family, and on `truncexpon`. We widen the box,
since the theorem has none. RDE sees only the number of bids in each cell, so
we draw those numbers, and can afford millions of bidders.
"""


# %% tags=["active-ipynb"]
# from mapp.evidence.checks.markets import FLAT, tied_peaks, waves
#
#
# def under_the_design(market, n, rng):
#     """Return the mean regret with n bidders, after n/1000 past rounds."""
#     grid = Grid.linear(1, 10, cells=256)
#
#     def counts(truth, bids):
#         chances = abs(np.diff(truth.sold(grid.edges)))
#         return 1.0 * rng.multinomial(round(bids), chances)
#
#     rde = RDE(components=1, bandwidth="theorem", box=3)
#     rde.fit_counts(grid, counts(market.draw(rng, round(n / 1000)), n**1.5))
#     weeks = market.draw(rng, rounds=600)
#     groups = (rde.shares(counts(weeks, n / 2)) for _ in range(2))
#     prices = [demand_on(grid, shares).best_price() for shares in groups]
#     return weeks.regret(np.maximum(*prices)).mean()
#
#
# rng = np.random.default_rng(4)
# crowds = np.geomspace(3e4, 3e6, 4)
# lost = {
#     market.name: [under_the_design(market, n, rng) for n in crowds]
#     for market in (mapp.MARKETS["truncexpon"], FLAT)
# }
# allowed = np.log(crowds) ** 2 / crowds
# numbered(6, figures.flat_family(FLAT.draw(rng, 30), crowds, lost, allowed))

# %% tags=["active-ipynb"]
# curved, flat, bound = (
#     np.polyfit(np.log(crowds), np.log(y), 1)[0]
#     for y in (*lost.values(), allowed)
# )
# assert curved < bound < flat, "only the curved peak keeps up with the bound"

# %% [markdown]
r"""
Only one round in three is flat, so the measured slope comes to $-2/3$ slowly.
But it is already too shallow for the bound.

(claim-theorem-2-tie)=
### Two peaks that tie

Let a round's log-density have the slope

$$
\theta + \frac1v \left(-b + \cos\frac{2\pi \log(v/1.2)}{\log 2.5}\right),
$$

with $\theta$ uniform between $-0.01$ and $0.01$. Revenue then has two peaks,
near 1.4 and 2.7, and both are curved. We choose $b \approx 1.663$ to make
them equally high at $\theta = 0$. Otherwise their heights differ by an amount
in proportion to $\theta$.

If $|\theta|$ is about $n^{-1/2}$, the estimate $\hat\theta$ often has the
wrong sign. The seller then picks the wrong peak, and loses about $n^{-1/2}$.
That happens in a share of the rounds that is also about $n^{-1/2}$. The share
is small enough to leave the *mean* regret at $1/n$. But it is far above the
share $1/n$ that the theorem may ignore, so the theorem's quantile falls no
faster than $n^{-1/2}$.

No simulation can reach a $1 - 1/n$ quantile when $n$ is in the millions, but
a lower bound is enough. Take a kind of round whose probability is at least
$40/n$: here, the rounds with $|\theta| < 1.5/\sqrt n$. One in 40 of them loses
more than their 97.5th percentile of regret, and those rounds are a share of at
least $1/n$ of all rounds. So that percentile is at most the $1 - 1/n$ quantile
of all rounds. The top row of Figure 7 shows it falling too slowly.
"""

# %% tags=["active-ipynb", "remove-input"]
# broken = ledger["theorem-2-tie"], ledger["theorem-2-remainder"]
# drawing = figures.counterexamples(tied_peaks(0, 0.01), waves(0.03), *broken)
# numbered(7, stored_run(drawing, REMAKE))

# %% [markdown]
r"""
(claim-theorem-2-remainder)=
### A rare remainder

Now let each round add one small wave to a falling straight line:

$$
\log f(v) = \theta v \pm \frac{0.03}{J}
\cos\frac{2\pi J (v - 1)}{9} + \text{a constant},
$$

with $\theta$ uniform between $-0.4$ and $-0.2$, and $J$ cycles with the
probability $2^{-J}$. Every round has one curved peak. The first
$K \approx \log_2 \tau$ components leave out a variance below $1/\tau$, as the
design asks.

But a new round has a wave that the history never showed with a probability of
about $1/\tau$. The family cannot fit that wave, whose height is about
$1/\log \tau$, so the round loses about $1/(\log \tau)^2$, however many bids it
has. The design allows $\tau$ to be any fixed fraction of $n$. If the fraction
is small, such rounds are more common than the share $1/n$ that the theorem may
ignore. The bottom row of Figure 7 takes $\tau = n/2{,}000{,}000$, and the same
lower bound. We have not tried a history with more rounds than $n$.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(claims.rows(broken), REMAKE)

# %% [markdown]
r"""
## Where it stops holding

The faster rate needs a great deal of history. To price 1,000 bidders, the
design with constants of 1 wants 1,000 past rounds of about 30,000 bids each.
With a fixed history, or one from another family, regret stops falling. And
Assumption 2, which asks that no density be level anywhere, rules out every
bell-shaped market, the footfall seller's included.
[The ledger](#claim-paper-markets) tries those markets as well.

With few bids, the MLE often ends up against its box, as Figure 3 showed. A
longer history has more extreme scores, and so a wider box, which is why
more past rounds can make RDE *worse* when bidders are few.

## Exercises

**1.** With ten footfall bidders, compare KDE, the MLE in our box and in the
authors', and the MAP estimate.
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(5)
# weeks = footfall.draw(rng, rounds=4000)
# bids = weeks.sample(rng, bidders=10)
# methods = {
#     "KDE": KDE(1, 10),
#     "RDE, MLE, box=2": RDE(1, 10, box=2).fit(history),
#     "RDE, MLE": seller,
#     "RDE, MAP": RDE(1, 10, estimate="map").fit(history),
# }
# regret = {
#     name: weeks.regret(mapp.run_auction(bids, method).posted_price).mean()
#     for name, method in methods.items()
# }
# table(["method", "mean regret"], regret.items())

# %% tags=["active-ipynb", "hide-cell"]
# ranked = sorted(regret, key=regret.get)
# say(
#     f"From best to worst: {'; '.join(ranked)}. Five bids say little about "
#     "θ, so the more firmly θ is held near the past scores, the better."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert ranked[:2] == ["RDE, MAP", "RDE, MLE"], "restraint pays with few bids"

# %% [markdown]
r"""
**2.** How many components does AIC choose from 5 bids, and from 500?
"""

# %% tags=["active-ipynb", "hide-cell"]
# rng = np.random.default_rng(6)
# few, many = (
#     np.count_nonzero(seller.theta(seller.grid.count(b)), axis=1).mean()
#     for b in (footfall.history(rng, 1000, n) for n in (5, 500))
# )
# say(
#     f"On average {few:.1f} from 5 bids, and {many:.1f} from 500. With more "
#     "bids, a real component raises the log-likelihood by more."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert few < many, "more bids choose more components"
