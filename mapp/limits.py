# %% [markdown]
r"""
# Limits: can any seller do better?

The footfall seller's regret falls as her auctions grow: like $n^{-2/3}$
with [KDE](kde.ipynb), and like $n^{-1}$ with [RDE](rde.ipynb). A consultant
offers her a cleverer method, whose regret falls faster still, whatever the
market. Can she turn him away without hearing how it works?

She can. You will learn

- why a bound on estimating a density is not yet a bound on regret;
- how **Le Cam's two points** put a limit on every method at once;
- that the paper's powers of $n$ are the best possible, and which of its
  logarithms are needed;
- how much slower regret falls where the peak of revenue is flat, or where
  two peaks tie.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import claims, numbered, say, stored_run, table
# from mapp.figures import limits as figures
#
# rng = np.random.default_rng(0)
# numbered(1, figures.how_low(mapp.MARKETS["beta"], rng))

# %% [markdown]
r"""
In Figure 1 each better method lowers the line. Trying more methods can
never show that the shaded region is out of reach. That takes a **lower
bound**: a proof about all methods, those not yet invented included. When a
lower bound meets what some method achieves, we know the **minimax rate**:
the order of the best method's regret on its worst market.

This table is the chapter's result. It gives the minimax rate for a price
that is posted from $n$ bids. For the *mean* regret, put $x = 1$. For the
regret that is exceeded in only one auction in $n$, which is what the paper's
theorems bound, put $x = \log n$.

| the peak of revenue | any Lipschitz density | a family of densities |
|---|---|---|
| [curved](#claim-exact-rates) | $(x/n)^{2/3}$ | $x/n$ |
| flat, of order $k$ | $(x/n)^{k/(2k - 1)}$ | $(x/n)^{k/(2k - 2)}$ |
| [two that nearly tie](#tied-peaks) | $(x/n)^{1/2}$ | $(x/n)^{1/2}$ |

MAPP attains the first column of rates with KDE, and the second with RDE, each
as the theorems below set it up. The second column is for the hardest families
of each kind: one whose members all share a best price would be easier.

Throughout, $C$ is a large enough constant that does not depend on $n$, and
may change from line to line. So $1/C$ is a small enough one.
"""

# %% tags=["hide-input"]
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS, Continuous, ScipyMarket

# %% [markdown]
r"""
## The paper's argument, and its gap

The paper reasons as follows. No method estimates every Lipschitz density
with a squared sup-norm error $\varepsilon^2$ much below $n^{-2/3}$, nor
every member of a parametric family with one below $n^{-1}$
{cite:p}`tsybakov2009`. [Proposition 3](#claim-proposition-3) ties regret to
$\varepsilon^2$. So the rates of Theorems 1 and 2 are optimal, up to
logarithms.

But Proposition 3 says only that regret is *at most* $C\varepsilon^2$. That
$\varepsilon^2$ is large does not make regret large. Take the Lipschitz
densities that are uniform up to 8, and differ above it. They are as hard to
estimate as any, yet a seller who posts 5 without reading one bid loses nothing
on any of them. A lower bound needs densities that differ *in a way that moves
the best price*. The paper's conclusion is right, and this chapter supplies the
step that its main text leaves out.

## Two markets that no seller can tell apart

Start from uniform values on $[1, 10]$, whose best price is 5. Add a bump at
5 to make one market, and subtract it to make another:

$$
\begin{gathered}
f_\pm(v) = \frac19 \pm \frac{h}{180}\; g\!\left(\frac{v - 5}{h}\right), \\
g(z) = (1 - |z|)(1 - 3|z|) \text{ for } |z| \le 1,
\end{gathered}
$$

and $g = 0$ elsewhere. The bump has no area, so both are densities. Its
height shrinks with its **half-width** $h \le 1$, so that the two keep one
Lipschitz constant however narrow it gets. A **pair** is a batch of two
rounds, one from each market.
"""


# %%
@dataclass(frozen=True)
class Bump:
    """Uniform values, plus or minus a bump at the best price."""

    width: Array
    sign: Array

    def pdf(self, v: Array) -> Array:
        z = np.minimum(abs(v - 5) / self.width, 1)
        bump = (1 - z) * (1 - 3 * z)
        return np.asarray(1 / 9 + self.sign * self.width * bump / 180)

    def cdf(self, v: Array) -> Array:
        z = np.clip((v - 5) / self.width, -1, 1)
        area = self.width * z * (1 - abs(z)) ** 2
        return np.asarray((v - 1) / 9 + self.sign * self.width * area / 180)


def bumped(width: float) -> Continuous:
    """Return the pair f₊ and f₋, for a half-width of at most 1."""
    both = {"width": np.full(2, width), "sign": np.array([1.0, -1.0])}
    return Continuous(ScipyMarket("bumped", 1, 10, Bump, {}), both, rounds=2)


# %% tags=["active-ipynb"]
# numbered(2, figures.two_markets(bumped(1.0)))

# %% [markdown]
r"""
Figure 2 shows the seller's dilemma. Two numbers describe it. Write $r_+$
and $r_-$ for her regret in the two markets.

The **summed regret** $\Delta = \min_p\,[r_+(p) + r_-(p)]$ is what the best
compromise loses in the two markets together. Whatever she posts, she loses
at least $\Delta/2$ in one of them.

The **Kullback–Leibler (KL) divergence**
$\mathrm{KL} = \int f_+ \log (f_+/f_-)$ is the evidence that one bid gives,
on average, about which market she is in. Independent bids add their
evidence, so she needs about $1/\mathrm{KL}$ bids to tell.
"""

# %%
VALUES = np.linspace(1, 10, 90_001)  # fine enough for a half-width of 0.01


def summed_regret(pair: Continuous) -> float:
    """Return the least that one price loses in the two markets together.

    The best compromise is sought between their two best prices.
    """
    prices = np.linspace(pair.best_price.min(), pair.best_price.max(), 1001)
    return float(pair.regret(prices[None]).sum(axis=0).min())


def divergence(pair: Continuous) -> float:
    """Return the Kullback–Leibler divergence between the two densities."""
    plus, minus = pair.density(VALUES[None])
    # kl_div is f log(f/g) − f + g, whose last two terms integrate to 0.
    return float(special.kl_div(plus, minus).mean() * 9)


# %% [markdown]
r"""
By hand: the densities differ by about $h$ over a stretch of length $h$, so
$\mathrm{KL}$ is of order $h^2 \cdot h$. The best prices differ by about
$h$, and the peaks are rounded, so $\Delta$ is of order $h^2$. For a small
bump the divergence is close to $\frac12 \int (f_+ - f_-)^2/f$, which is
$h^3/6750$. The proof below shows that $\Delta \ge h^2/440$.
"""

# %% tags=["active-ipynb"]
# widths = np.array([1, 0.3, 0.1, 0.03])
# evidence = np.array([divergence(bumped(h)) for h in widths])
# stakes = np.array([summed_regret(bumped(h)) for h in widths])
# table(
#     ["half-width h", "KL", "h³/6750", "summed regret Δ", "h²/440"],
#     zip(widths, evidence, widths**3 / 6750, stakes, widths**2 / 440),
# )

# %% tags=["active-ipynb"]
# assert np.allclose(evidence, widths**3 / 6750, 0.01, 0), "KL is near h³/6750"
# assert np.all(widths**2 / 440 < stakes), "Δ is above h²/440"
# assert np.all(stakes < widths**2 / 400), "Δ is not far above h²/440"

# %% [markdown]
r"""
(le-cam)=
## Le Cam's two points

If the bids look much the same in both markets, then any rule posts much the
same price in both, and that price is wrong for one of them. The lemma makes
this exact {cite:p}`tsybakov2009`. The "two points" are the two markets.

```{prf:lemma} two points
:label: two-points
:nonumber:
A seller sees $n$ independent values from $f_+$ or from $f_-$. She may see
anything else that is independent of them and has the same law in both
cases, such as a history or a coin. She posts a price by any rule at all.
Then, with $t = \sqrt{n\,\mathrm{KL}/2}$:

1. In one of the two markets her mean regret is at least
   $(1 - t)\,\Delta/2$.
2. Take the probability that her regret is at least $\Delta/2$, in each
   market. The two probabilities add up to at least $1 - t$, and also to at
   least $\frac12 e^{-n\,\mathrm{KL}}$.
```

:::{dropdown} Proof
```{prf:proof}
Let $q_+$ and $q_-$ be the densities of all that she sees, $x$, and let
$p(x)$ be her price. Regret is not negative, so

$$
\begin{aligned}
E_+ r_+ + E_- r_-
&\ge \int \bigl[r_+(p(x)) + r_-(p(x))\bigr] \min(q_+, q_-)\,dx \\
&\ge \Delta \int \min(q_+, q_-)\,dx .
\end{aligned}
$$

The last integral is 1 less the total variation distance between $q_+$ and
$q_-$. Divergences add over independent parts, and the rest of what she sees
adds 0, so theirs is $n\,\mathrm{KL}$. By Pinsker's inequality the distance
is at most $t$. The larger of two terms is at least half their sum, which
gives part 1.

For part 2, put the indicator of $r_\pm \ge \Delta/2$ in place of $r_\pm$.
At every price the two indicators add up to 1 or more, so the two
probabilities add up to at least $\int \min(q_+, q_-)$, which is at least
$1 - t$. That says nothing once $t > 1$, and there we use Bretagnolle and
Huber's inequality. Since $\int \max(q_+, q_-) \le 2$, the inequalities of
Cauchy–Schwarz and of Jensen give

$$
\begin{aligned}
2 \int \min(q_+, q_-) &\ge \Bigl(\int \sqrt{q_+ q_-}\Bigr)^2 \\
&= \bigl(E_+ \sqrt{q_-/q_+}\bigr)^2 \ge e^{-n\,\mathrm{KL}} .
\end{aligned}
$$
```
:::
"""


# %%
def least_regret(pair: Continuous, bidders: float) -> float:
    """Return the mean regret that every seller has in one of the markets."""
    told_apart = np.sqrt(bidders * divergence(pair) / 2)
    return float(max(1 - told_apart, 0) * summed_regret(pair) / 2)


def rare_regret(pair: Continuous, bidders: float) -> float:
    """Return a regret that every seller reaches with a chance above 1/n."""
    chance = np.exp(-bidders * divergence(pair)) / 4
    return summed_regret(pair) / 2 if chance > 1 / bidders else 0.0


# %% [markdown]
r"""
(claim-optimal-rates)=
## The limit for Lipschitz densities

A wide bump is easy to spot, and a narrow one costs little. The worst for
the seller is the widest that she cannot spot, with $n h^3$ constant. Then
$\Delta$ is of order $n^{-2/3}$.

```{prf:theorem} Theorem 1's rate is the best possible
:label: lower-bound-1
:nonumber:
Let $n \ge 1600$ and $h = (1600/n)^{1/3}$. The densities $f_\pm$ are
positive and Lipschitz, and their revenue is curved at its peak, with
constants that do not depend on $n$. Any rule that posts a price from $n$
bids has a mean regret of at least $0.07\,n^{-2/3}$ on one of them. On one
of them its regret is at least $0.15\,n^{-2/3}$ with probability $1/4$ or
more.
```

:::{dropdown} Proof
```{prf:proof}
*The conditions.* Since $|g| \le 1$, $|g'| \le 4$ and $h \le 1$, we have
$f_\pm \ge 19/180$ and $|f_\pm'| \le 4/180$, and $f_\pm' = 0$ above 6. So
almost everywhere $R'' = -2f - p f' \le (-38 + 24)/180$. Revenue is strongly
concave, and curved at its peak with $c = 7/180$.

*The summed regret.* The integral of $g$ is $G(z) = z\,(1 - |z|)^2$, so
within the bump

$$
R_\pm(p) = \frac{25 - (p - 5)^2}{9}
\mp \frac{p\,h^2}{180}\,G\!\left(\frac{p - 5}{h}\right).
$$

The bumps cancel in $R_+ + R_-$, which is therefore at most $50/9$ at every
price. But a seller who knew the market could post $5 \mp h/10$, and with
$G(1/10) = 0.081$ those two prices earn together

$$
\frac{50}{9} - \frac{2h^2}{900} + \frac{0.81\,h^2}{180}
\ge \frac{50}{9} + \frac{h^2}{440}.
$$

Hence $\Delta \ge h^2/440$.

*The divergence.* It is at most the chi-squared divergence, and
$\int g^2 = 4/15$, so

$$
\mathrm{KL} \le \int \frac{(f_+ - f_-)^2}{f_-}
\le \frac{180}{19} \cdot \frac{h^3}{90^2} \cdot \frac{4}{15}
\le \frac{h^3}{3200}.
$$

Our $h$ makes $n\,\mathrm{KL} \le 1/2$, so $t \le 1/2$ in the lemma, and
$\Delta \ge 1600^{2/3}\,n^{-2/3}/440 \ge 0.3\,n^{-2/3}$.
```
:::

(family-limit)=
## The limit for a family that the seller knows

RDE escapes that limit because its densities come from a family with a few
parameters, which has no room for ever narrower bumps. Suppose that the
seller knows the family exactly, and that it is the paper's `truncexpon`:
$f_\theta(v) \propto e^{-\theta v}$ on $[1, 10]$. She must still find this
week's $\theta$. Two members $\theta = 0.4 \pm \delta$ differ by about
$\delta$ over the *whole* range, so now $\mathrm{KL}$ and $\Delta$ are both
of order $\delta^2$. The worst $\delta$ is of order $1/\sqrt n$.
"""


# %%
def tilted(step: float) -> Continuous:
    """Return the pair of cut exponentials whose rates are 0.4 ± step."""
    rates = 0.4 + np.array([step, -step])
    scale = 1 / (9 * rates)  # as a share of the range
    return Continuous(MARKETS["truncexpon"], {"scale": scale}, rounds=2)


def hardest(bidders: float, evidence: float = 0.5) -> dict[str, Continuous]:
    """Return each proof's pair, whose n × KL is at most ``evidence``.

    The bump needs 3,200 × ``evidence`` bidders or more.
    """
    return {
        "Lipschitz": bumped((3200 * evidence / bidders) ** (1 / 3)),
        "known family": tilted(np.sqrt(2 * evidence / bidders) / 9),
    }


# %% [markdown]
r"""
```{prf:theorem} Theorem 2's rate is the best possible
:label: lower-bound-2
:nonumber:
Let $n \ge 2$ and $\delta = 1/(9\sqrt n)$. Take any rule that posts a price
from $n$ bids and a history. The history must be independent of this round's
bids, with a law that does not depend on this round's $\theta$.

1. Take two members of the family whose $\theta$'s lie in $[0.3, 0.5]$ and
   differ by $2\delta$. On one of them the mean regret is at least
   $1/(60\,000\,n)$. On one of them regret is at least $1/(30\,000\,n)$ with
   probability $1/4$ or more.
2. Let each round instead draw its $\theta$ uniformly from $[0.3, 0.5]$,
   which makes a [regular family](#regular-family). Then both bounds hold, with
   the mean and the probability each multiplied by $1 - 10\delta$.
```

:::{dropdown} Proof
```{prf:proof}
*The divergence.* In an exponential family, Taylor's theorem makes it half
the squared step in $\theta$, times the variance of a value at some $\theta$
in between. On a range of length 9 a variance is at most $81/4$
(Popoviciu's inequality). So $\mathrm{KL} \le 81\,\delta^2/2$,
$n\,\mathrm{KL} \le 1/2$, and $t \le 1/2$.

*The peaks are curved.* Write $u = e^{-\theta(10 - p)}$ and
$Q = \theta p - 1 + u$. Then $R'(p) = -f(p)\,Q/\theta$. Now $Q$ is negative
at 1 and positive at 10, and
$\partial Q/\partial p = \theta\,(1 + u) \ge \theta$. So the best price is
the one solution of $Q = 0$, and $|R'(p)| \ge f(10)\,|p - p^*|$. Also
$f(10) = \theta/(e^{9\theta} - 1) \ge 1/180$, so
$r(p) \ge (p - p^*)^2/360$.

*The peak moves.* At the best price $\theta p < 1$, so
$u < e^{1 - 10\theta} < 0.136$ and $p = (1 - u)/\theta > 1.72$. There
$\partial Q/\partial\theta = p - (10 - p)\,u > 0.59$, while
$\partial Q/\partial p < 0.57$. By the implicit function theorem the best
price falls faster than $\theta$ rises.

*The summed regret.* The two best prices are thus at least $2\delta$ apart.
The squared distances from any price to the two add up to $2\delta^2$ or
more, so $\Delta \ge \delta^2/180 = 1/(14\,580\,n)$. The lemma gives a mean
of $\Delta/4$, and a regret of $\Delta/2$ with probability $1/4$.

*A random $\theta$.* Let $\rho(\theta)$ be the rule's mean regret. The
lemma's proof shows that $\rho(\theta) + \rho(\theta + 2\delta)$ is at least
$1/(30\,000\,n)$. Integrate over $\theta$ from $0.3$ to $0.5 - 2\delta$. The
left side is at most twice the integral of $\rho$ over $[0.3, 0.5]$. Do the
same with the probability of a regret of $1/(30\,000\,n)$ or more, whose two
values add up to at least $1/2$.
```
:::

The proofs round every constant against us. Figure 3 computes the lemma's
bound itself, and sets a real seller beside it. She is about the best there
could be on the pair: she is told that the market is one of the two, works
out the odds from her bids (counted in narrow cells), and posts the price
that earns most at those odds.
"""


# %% tags=["active-ipynb"]
# def best_seller(pair, bidders, rng, auctions=2000):
#     """Return her mean regret, averaged over the two markets."""
#     low, high = np.sort(pair.best_price)
#     reach = 5 + 12 * (high - low) * np.linspace(-1, 1, 97)
#     edges = np.union1d(np.linspace(1, 10, 91), reach.clip(1, 10).round(9))
#     chances = -np.diff(pair.sold(edges[None])).clip(max=-1e-300)
#     counts = rng.multinomial(round(bidders), chances, (auctions, 2))
#     odds = special.softmax(counts @ np.log(chances).T, axis=2)
#     regrets = pair.regret(np.linspace(low, high, 101)[None])
#     posted = (odds @ regrets).argmin(axis=2)
#     return regrets[[0, 1], posted].mean()
#
#
# rng = np.random.default_rng(1)
# crowds = np.geomspace(1e4, 1e8, 5)
# limit, reached = {}, {}
# for name in "Lipschitz", "known family":
#     pairs = [(hardest(n)[name], n) for n in crowds]
#     limit[name] = np.array([least_regret(*each) for each in pairs])
#     reached[name] = np.array([best_seller(*each, rng) for each in pairs])
# numbered(3, figures.limits(crowds, limit, reached))

# %% tags=["active-ipynb"]
# proved = {
#     "Lipschitz": 0.07 * crowds ** (-2 / 3),
#     "known family": 1 / (60_000 * crowds),
# }
# for name, least in limit.items():
#     assert np.all(proved[name] < least), "the theorems' constants hold"
#     assert np.all(least < reached[name]), "no seller beats the lemma's bound"
#     assert np.all(reached[name] < 2 * least), "the best seller comes near it"

# %% [markdown]
r"""
Both limits are about the *worst* market of a class, and the bumped pair
changes with $n$. On one smooth market KDE can fall faster than $n^{-2/3}$.

(noise-on-an-interval)=
## The noise in estimated demand

The limits have the paper's powers of $n$, but not its logarithms. To close
that gap we need a sharper *upper* bound for KDE. The paper's route bounds the
density's error at every value at once. A price asks for less: the seller
prefers a wrong price $p$ to the best price $p^*$ only if she miscounts the
buyers *between the two*.

Here is the idea, for $N$ bids. About $Ns$ of them lie within a distance $s$
of $p^*$, so the share that lies there is out by about $\sqrt{s/N}$. At a
curved peak, a price at that distance loses about $s^2$. The noise can
outweigh the loss only while $s^2 \le \sqrt{s/N}$, that is, while
$s \le N^{-1/3}$. The next lemma measures the noise, and the theorem after it
makes the comparison.

```{prf:lemma} the noise on an interval
:label: interval-noise
:nonumber:
Take $N$ independent bids from a density on $[1, H]$ that is at most $M$. Let
$\hat D$ be the demand curve of their KDE, with mirrors, a kernel that is a
symmetric probability density, and a fixed bandwidth $w \ge 0$. (The
bandwidth 0 gives the eCDF.) Write $\xi = \hat D - E\hat D$ for its noise. For
an interval $I = [a, a + \ell]$ within the range, let
$S_I = \sup_{p \in I} |\xi(p) - \xi(a)|$. Then for any $x > 0$, except with
probability $4e^{-x}$,

$$
S_I \le 4 \max\Bigl(\sqrt{\frac{M \ell x}{N}},\; \frac xN\Bigr).
$$
```

:::{dropdown} Proof
```{prf:proof}
*A KDE is an average of eCDFs.* Add to each bid $w$ times an independent draw
from the kernel, and reflect the sum into the range at the mirrors. Call the
results $Y_1, \dots, Y_N$. Given the bids, the mean of their eCDF's demand
curve is $\hat D$. They are independent, and their density is $E\hat f$, which
is an average of values of $f$ and so at most $M$. Let $S'$ be $S_I$ for their
eCDF. For $\lambda > 0$, Jensen's inequality gives
$E e^{\lambda N S_I} \le E e^{\lambda N S'}$.

*An eCDF's noise is a random walk.* Give each $Y_j$ an independent, fair sign
$\sigma_j = \pm 1$. By the symmetrisation inequality,

$$
E e^{\lambda N S'} \le E \exp\Bigl(2\lambda \sup_{p \in I}
\Bigl|\sum_{a \le Y_j < p} \sigma_j\Bigr|\Bigr).
$$

Fix the $Y_j$, and let $m$ of them lie in $I$. As $p$ crosses $I$, the sum is
a simple random walk $W_1, \dots, W_m$. By Lévy's inequality, the largest
$|W_i|$ exceeds any level with at most twice the probability that $|W_m|$
does. So, given the $Y_j$, the right side is at most
$2E e^{2\lambda |W_m|} \le 4 \cosh^m(2\lambda)$.

*Chernoff's bound.* The count $m$ is binomial, with a mean of at most
$NM\ell$. For $\lambda \le 1/2$ we have $\cosh(2\lambda) - 1 \le 3\lambda^2$,
and so

$$
E e^{\lambda N S_I} \le 4 \exp(3NM\ell\lambda^2).
$$

Take for $\lambda$ the smaller of $1/2$ and $\sqrt{x/(3NM\ell)}$, so that the
right side is at most $4e^x$. By Markov's inequality, $S_I \le 2x/(\lambda N)$
except with probability $4e^{-x}$. Either value of $\lambda$ gives the claim.
```
:::

(kde-at-any-confidence)=
## The regret of KDE, at any confidence

The comparison works for flat peaks too. Recall that the peaks of revenue have
[**order** $k \ge 2$](#regret-at-any-peak) if $r(p) \ge c\,|p - p^*|^k$ at
every price, where $p^*$ is the nearest best price. A curved peak has order 2.

```{prf:theorem} the regret of KDE, for any narrow bandwidth
:label: kde-regret
:nonumber:
Let $n \ge 2$ bids be independent draws from a Lipschitz density on $[1, H]$.
Let MAPP split them evenly in two, without regard to their amounts. Let it
price by a KDE with mirrors, a kernel that is a symmetric probability density
of variance 1, and a bandwidth $w \ge 0$ that is fixed before the bids are
seen. Take any $x \ge 1$.

1. If revenue has at most $J$ best prices and its peaks have order $k$, then
   except with probability $22J e^{-x}$, the posted price has a regret of at
   most $C\,[(x/n)^{k/(2k - 1)} + w^2]$.
2. Whatever the peaks are like, except with probability $8e^{-x}$ its regret
   is at most $C\,[(x/n)^{1/2} + w^2]$.

The *mean* regret obeys the same bounds with $x = 1$. The constant $C$ depends
only on $H$, the Lipschitz constant $L$ and, in part 1, on $c$, $k$ and $J$.
```

:::{dropdown} Proof
```{prf:proof}
The posted price is one of two auction prices, each made from $N \ge n/3$
independent bids. So it is enough to bound the regret $r = r(\hat p)$ of one
auction price $\hat p$, with half the probability of an exception. We may take
$x \le N$, since regret is never above $H$. The density is at most
$M = 1/(H - 1) + L\,(H - 1)$.

*The bias is of second order.* Extend $f$ to the whole line by the mirrors,
which keeps its Lipschitz constant, and let $F$ be an integral of the
extension. With $U$ drawn from the kernel,

$$
E\hat D(p) = E\,[F(H - wU) - F(p - wU)].
$$

Since $EU = 0$ and $EU^2 = 1$, Taylor's theorem puts the mean of each term
within $Lw^2/2$ of its value at $w = 0$. So $|E\hat D - D| \le Lw^2$.

*What the noise must do.* Let $p^*$ be the best price nearest to $\hat p$. The
estimated revenue at $\hat p$ is at least that at $p^*$. So, with the lemma's
noise $\xi$,

$$
\begin{aligned}
r &\le 2HLw^2 + \hat p\,\xi(\hat p) - p^* \xi(p^*) \\
&\le 2HLw^2 + H\,|\xi(\hat p) - \xi(p^*)| \\
&\qquad + |\hat p - p^*|\,|\xi(p^*)| .
\end{aligned}
$$

Now $\xi(1) = 0$. So by the lemma on the whole range, except with probability
$4e^{-x}$, we have $|\xi| \le C\sqrt{x/N}$ everywhere. That proves part 2.

*One level of regret at a time.* Put $a = (x/N)^{k/(2k - 1)} \le 1$. For a
constant $B \ge 1$ that we choose last, and $j = 0, 1, 2, \dots$, put

$$
y_j = 2^j B\,(a + w^2), \qquad s_j = (2y_j/c)^{1/k}.
$$

If $y_j < r \le 2y_j$, then $\hat p$ is within $s_j$ of $p^*$, because the
peaks have order $k$. For each $j$ and each best price, apply the lemma to the
prices within $s_j$ of that best price, with $x + j$ in place of $x$. With the
exception that we have already made, all the exceptions have a probability of
at most $4e^{-x}\,(1 + J \sum_j e^{-j}) \le 11J e^{-x}$.

*No level is possible.* Suppose that no exception occurs, and that
$y_j < r \le 2y_j$. We have $x + j \le 2^j x$, and
$|\hat p - p^*| \le \sqrt{H s_j}$, since that distance is at most both $H$ and
$s_j$. So the bound on $r$ gives

$$
y_j < C\,\Bigl[w^2 + \frac{2^j x}{N}
+ \sqrt{y_j^{1/k}\,\frac{2^j x}{N}}\,\Bigr],
$$

where $C$ does not depend on $B$ or $j$. But $w^2 \le y_j/B$. Also
$x/N = a^{2 - 1/k}$, and $a \le y_j/(2^j B)$. So $2^j x/N$ is at most $y_j/B$,
and also at most $y_j^{2 - 1/k}/B$. The right side is therefore at most
$3C y_j/\sqrt B$, which is absurd if $B = \max(9C^2, 1)$. Hence $r \le y_0$.

*The mean.* Both bounds grow no faster than $x$, and the probability of an
exception falls like $e^{-x}$. Integrating over $x$ bounds the mean.
```
:::

This theorem asks less of the kernel than [our proof of
Theorem 1](#claim-theorem-1) does, and it allows any smaller bandwidth. It
even covers the eCDF. So on the worst Lipschitz density, smoothing can improve
at most the constant, and not the rate.

(claim-exact-rates)=
## The exact minimax rates: which logarithms are needed

Theorems 1 and 2 hold with a **confidence** of $1 - 1/n$. Call $\rho$ a
seller's **guarantee** on a class of markets if, on each market of the class,
her regret exceeds $\rho$ with probability at most $1/n$. The two limits above
used pairs that she confuses in a quarter of all auctions. To break a
guarantee, it is enough that she confuses them in one auction in $n$. So the
two markets may be further apart, with $n\,\mathrm{KL}$ as large as about
$\log n$, and that is where a logarithm comes from.

```{prf:theorem} the best guarantees
:label: exact-rates
:nonumber:
Let $n \ge 30\,000$, and let a seller post a price by any rule, from $n$ bids
and a history. The history must be independent of this round's bids, with a law
that does not depend on this round's density.

1. Fix any $L \ge 1/45$ and $0 < c \le 7/180$. Take the class of densities on
   $[1, 10]$ that are Lipschitz with the constant $L$, and have one best price,
   at which revenue is curved with the constant $c$. No guarantee on it is
   below $0.2\,(\log n/n)^{2/3}$. MAPP with the last theorem's KDE guarantees
   $C\,(\log n/n)^{2/3}$, for any bandwidth $w = O((\log n/n)^{1/3})$.
2. Take the regular family $f_\theta \propto e^{-\theta v}$ on $[1, 10]$, with
   $\theta$ uniform on $[0.3, 0.5]$, and let the probability include the draw
   of $\theta$. No guarantee is below $\log n/(18\,000\,n)$. MAPP with RDE and
   the paper's design guarantees $C \log n/n$, on this and on every other
   regular family.
```

:::{dropdown} Proof
```{prf:proof}
*The upper bounds.* For part 1, take $k = 2$, $J = 1$ and $x = \log(22n)$ in
the last theorem. Part 2's is [Theorem 2 as we proved it](#claim-theorem-2).

*The lower bounds.* Write $\Lambda = \log(n/5)$, which is at least
$0.84 \log n$ for our $n$. If a pair has $n\,\mathrm{KL} \le \Lambda$, then in
[Le Cam's lemma](#le-cam) the two probabilities of a regret of $\Delta/2$ or
more add up to at least $\frac12 e^{-\Lambda} = 5/(2n)$. One of them is then
above $1/n$, so no guarantee on the pair is below $\Delta/2$.

For part 1, take the bumped pair with $h = (3200\,\Lambda/n)^{1/3}$, which is
at most 1. We showed that both of its densities are in the class, that
$\mathrm{KL} \le h^3/3200$, and that $\Delta \ge h^2/440$. So
$n\,\mathrm{KL} \le \Lambda$, and

$$
\frac\Delta2 \ge \frac{(3200 \times 0.84)^{2/3}}{880}
\Bigl(\frac{\log n}{n}\Bigr)^{2/3}
\ge 0.2\,\Bigl(\frac{\log n}{n}\Bigr)^{2/3}.
$$

For part 2, take $\delta = \sqrt{2\Lambda/(81n)}$, which is below $0.003$. We
showed that two members whose $\theta$'s differ by $2\delta$ have
$\mathrm{KL} \le 81\,\delta^2/2$ and $\Delta \ge \delta^2/180$. So
$n\,\mathrm{KL} \le \Lambda$, and $\Delta/2 \ge y$, where
$y = \log n/(18\,000\,n)$. Let $\pi(\theta)$ be the probability of a regret of
$y$ or more, given $\theta$. Then
$\pi(\theta) + \pi(\theta + 2\delta) \ge 5/(2n)$. Integrate this over $\theta$
from $0.3$ to $0.5 - 2\delta$. The mean of $\pi$ over $[0.3, 0.5]$ is at least
$(1 - 10\delta)\,5/(4n)$, which is above $1/n$.
```
:::

So each of the paper's theorems needs a logarithm, and the first two hold with
a smaller power of it than they state. The table is for curved peaks, and its
last two rows are for a regular family.

| | the paper's bound | the exact rate |
|---|---|---|
| Theorem 1 | $n^{-2/3} \log n$ | $n^{-2/3} (\log n)^{2/3}$ |
| Theorem 2 | $n^{-1} (\log n)^2$ | $n^{-1} \log n$ |
| Theorem 3 | $T^{-1/2} (\log T)^2$ | the same |

KDE reaches the first rate with the paper's own bandwidth. The last row is for
the mean regret, and its logarithm comes from the number of bidders: it is for
the fewest that Theorem 3 allows, as [we show below](#online-limit).
The logarithms of Theorems 1 and 2 are the price of confidence alone: the mean
regret has none. **One case is open.** The paper's Theorem 2 lets the number
of components grow with the history, and a regular family has a fixed number.
We do not know whether a growing number needs the second $\log n$.

The next table evaluates the lemma on the proof's two pairs. Each entry is a
regret that no seller can guarantee to stay below, divided by the exact rate.
It should level off as $n$ grows, above the theorem's constant.
"""

# %% tags=["active-ipynb"]
# shares = {}
# for n in 3e4, 1e6, 1e8, 1e10:
#     bumps, members = hardest(n, evidence=np.log(n / 5)).values()
#     rate = np.log(n) / n
#     shares[f"{n:,.0f}"] = (
#         rare_regret(bumps, n) / rate ** (2 / 3),
#         rare_regret(members, n) / rate,
#     )
# table(
#     ["bidders n", "Lipschitz, over (log n/n)^⅔", "family, over log n/n"],
#     [(n, *both) for n, both in shares.items()],
# )

# %% tags=["active-ipynb"]
# found = np.array(list(shares.values()))
# assert np.all(found >= [0.2, 1 / 18_000]), "the theorem's constants hold"
# assert np.all(found[-1] < 1.15 * found[0]), "the ratios level off"

# %% [markdown]
r"""
(claim-flat-and-tied)=
## Rates at a flat peak

At a peak of order $k$, a price at a distance $s$ may lose as little as $s^k$.
Without a family, the noise over that distance is $\sqrt{s/n}$, as before. The
two are equal at $s = n^{-1/(2k - 1)}$, where the regret is
$n^{-k/(2k - 1)}$. Within a family, the only noise is an error of $n^{-1/2}$
in $\theta$. That tilts the revenue curve by $s/\sqrt n$ over the distance
$s$, so the two are equal at $s = n^{-1/(2k - 2)}$.

```{prf:theorem} the minimax rates at a flat peak
:label: flat-rates
:nonumber:
Fix an order $k \ge 2$. For a power $\alpha$, say that a seller *attains*
$\alpha$ if her mean regret is at most $C\,n^{-\alpha}$ and she guarantees
$C\,(\log n/n)^\alpha$. Say that $\alpha$ is a *limit* on a class if, for a
large $n$, every seller has a mean regret of at least $n^{-\alpha}/C$ on some
member, and no guarantee on the class is below $(\log n/n)^\alpha/C$. Any
history must be as in [the last theorem](#claim-exact-rates).

1. Fix $L$ and $c > 0$. Take the densities on $[1, 10]$ that are Lipschitz with
   the constant $L$, and have one best price, of order $k$ with the constant
   $c$. On this class, MAPP with [KDE](#kde-at-any-confidence) and
   $w = O(n^{-1/3})$ attains $\alpha = k/(2k - 1)$. This is a limit on the
   class, if $L$ is large enough and $c$ is small enough.
2. Take a [regular family](#regular-family), but let its peaks have order $k$,
   with one constant, in place of order 2. MAPP with RDE and the paper's design
   attains $\alpha = k/(2k - 2)$. This is a limit on the members of one such
   family, even for a seller who knows the family.
```

:::{dropdown} Proof
```{prf:proof}
*KDE attains its power.* This is [the theorem on KDE's
regret](#kde-at-any-confidence), since $w^2 \le C\,n^{-2/3}$ and
$\alpha \le 2/3$.

*RDE attains its power.* We use the lemmas behind [Theorem
2](#claim-theorem-2), and their notation. Except with probability $C/n^3$ the
history is good, with $\eta^2 \le C/n$. A group's estimate then has a sup-norm
error $\varepsilon \le C\,(Z + \eta)$, if $Z + \eta \le 1/C$. That step does
not use the peaks. At [a peak of order $k$](#regret-at-any-peak), regret is at
most $C\varepsilon^{k/(k - 1)}$, and so at most $C\,(Z^2 + \eta^2)^\alpha$. If
$Z + \eta > 1/C$ the same bound holds, because regret is at most $H$. Now
$EZ^2 \le C/n$ and $\alpha \le 1$, so Jensen's inequality bounds the mean. By
Hoeffding's inequality both groups have $Z^2 \le C \log n/n$ except with
probability $1/(2n)$, which gives the guarantee.

*A recipe for limits.* Suppose that for every small $u > 0$ the class holds a
pair with $\Delta \ge u^a/C$ and $\mathrm{KL} \le C\,u^b$. Choose $u$ so that
$Cn\,u^b$ is $1/2$, or is $\log(n/5)$. The two parts of
[Le Cam's lemma](#le-cam) then show that $a/b$ is a limit. Both of our pairs
start from [the market of order $k$](#flat-peak), which has a positive
Lipschitz density $f$, and $R(p) = (5^k - |p - 5|^k)/A$ with $A = 5^k - 4^k$.

*The limit without a family.* Slide the peak to either side. With
$z = (p - 5)/u$, let $d(p) = \frac u4 (1 - z^2)^2$ for $|z| \le 1$, and 0
elsewhere, and put $R_\pm(p) = R(p \pm d(p))$. The slope $d'$ is continuous,
$|d'| \le 1/2$ and $|d''| \le 2/u$. So $p \pm d(p)$ rises at a rate of at
least $1/2$, and each $R_\pm$ has one peak, of order $k$, with the constant
$2^{-k}/A$.

Where $|z| \le 1$, we have $|p \pm d(p) - 5| \le u$. So there $R_\pm - R$ and
its slope are at most $C\,u^{k - 1}$ in size, and $R_\pm''$ is bounded.
Elsewhere $R_\pm = R$. Hence the densities $f_\pm = (R_\pm - pR_\pm')/p^2$
share one Lipschitz constant, and differ from $f$ by at most $C\,u^{k - 1}$,
on a stretch of length $2u$. They are positive for a small $u$, and
$\mathrm{KL} \le \int (f_+ - f_-)^2/f_- \le C\,u^{2k - 1}$.

At any price, the larger of the two distances $|p \pm d(p) - 5|$ is
$|p - 5| + d(p)$, which is at least $d(5) = u/4$ because $|d'| \le 1$. So
$\Delta \ge (u/4)^k/A$, and $a/b = k/(2k - 1)$.

*The limit within a family.* Let $f_\theta \propto f e^{\theta\varphi}$, with
$\varphi(v) = \max(v - 8, 0)$ and $\theta$ uniform on a small $[-b_0, b_0]$.
Once $\log f$ and $\varphi$ are centred and $\varphi$ is scaled, this has a
regular family's form. Let $t = \int f\,(e^{\theta\varphi} - 1)$, which has the
sign and the order of $\theta$. At prices up to 8,

$$
R_\theta(p) = \frac{R(p) + tp}{1 + t}.
$$

Above 8, $R_\theta$ is within $C\,|\theta|$ of $R$, and so stays a constant
below its peak. The best price is therefore $5 + m$, where $m$ has the sign of
$t$ and $k\,|m|^{k - 1} = A\,|t|$. At a price $5 + y \le 8$, the regret times
$A\,(1 + t)$ is the height of the convex function $|y|^k$ above its tangent at
$m$. For $k \ge 2$ that height is at least $2^{1 - k}\,|y - m|^k$. So, with the
constant regret above 8, every member's peak has order $k$, with one constant.

The members $\theta = \pm u$ have $\mathrm{KL} \le C\,u^2$, as in any
exponential family. Their best prices lie on opposite sides of 5, each at
least $u^{1/(k - 1)}/C$ from it, so any price is that far from one of them.
Hence $\Delta \ge u^{k/(k - 1)}/C$, and $a/b = k/(2k - 2)$.
```
:::

On log-log axes the mean regret should therefore have the slope $-\alpha$.
[The ledger](claims.ipynb) tries Theorems 1 and 2 on a peak of order 4, and
finds that their rates fail there. The table sets the slopes that it measured
beside ours.
"""


# %%
def power_of_n(order: float, family: bool) -> float:
    """Return the α for which the minimax mean regret is of order n^−α."""
    return order / (2 * order - 2 if family else 2 * order - 1)


# %% tags=["active-ipynb"]
# from mapp.claims import stored
#
# slopes = {
#     name: (stored()[row]["flat_slope"].value, -power_of_n(4, family))
#     for name, row, family in [
#         ("KDE", "theorem-1", False),
#         ("RDE", "theorem-2", True),
#     ]
# }
# header = ["at a peak of order 4", "measured slope", "−α"]
# rows = [(name, *both) for name, both in slopes.items()]
# stored_run(table(header, rows), "make results PARTS=ledger")

# %% tags=["active-ipynb"]
# for measured, predicted in slopes.values():
#     assert abs(measured - predicted) < 0.1, "the theorem explains the slope"

# %% [markdown]
r"""
RDE's measured slope is a little steeper than $-\alpha$, because only a third
of that family's rounds are flat. The other rounds have curved peaks, and
their regret falls like $1/n$.

(tied-peaks)=
## Rates where two peaks tie

Suppose that small shops value a dataset at about 3, and chains at about 8.
Revenue then has two peaks: a low price for everybody, and a high price for
the chains. Let the rounds differ by a tilt, $f_\theta \propto f_0 e^{\theta
v}$, so that a larger $\theta$ brings more chains. At some $\theta$ the two
peaks are equally high.

An *exact* tie is harmless, since either peak will do. The trouble is a *near*
tie. If one peak is higher by a gap $G$, then choosing the other loses all of
$G$, and not its square. From $n$ bids the seller knows each height only to
within $1/\sqrt n$, so she often loses a gap of that size.
"""


# %%
@dataclass(frozen=True)
class Town:
    """Two unit normals at 3 and 8, times exp(θv): again two unit normals."""

    theta: Array

    def mix(self, shops: Array, chains: Array) -> Array:
        return np.asarray(
            shops + special.expit(5 * self.theta) * (chains - shops)
        )

    def cdf(self, v: Array) -> Array:
        return self.mix(*(special.ndtr(v - m - self.theta) for m in (3, 8)))

    def pdf(self, v: Array) -> Array:
        bells = (np.exp(-((v - m - self.theta) ** 2) / 2) for m in (3, 8))
        return self.mix(*bells) / float(np.sqrt(2 * np.pi))


def town(theta: Array) -> Continuous:
    """Return a round of shops and chains for each θ, ``(rounds,)``."""
    market = ScipyMarket("town", 1, 10, Town, {})
    return Continuous(market, {"theta": theta}, len(theta))


@cache
def tie() -> float:
    """Return the θ at which the peaks below and above 4.5 are equally high."""

    def gap(theta: float) -> float:
        revenue = town(np.array([theta])).revenue(VALUES[None])[0]
        return float(revenue[VALUES > 4.5].max() - revenue[VALUES < 4.5].max())

    return float(optimize.brentq(gap, -0.3, 0))


# %% [markdown]
r"""
Figure 4 prices such rounds by MAPP with the eCDF. The bids are drawn as
counts in narrow cells, which costs the same for any number of bidders.
"""


# %% tags=["active-ipynb"]
# def mean_regrets(rounds, bidders, rng, auctions=300):
#     """Return the posted price's mean regret in each of some rounds."""
#     edges = np.linspace(1, 10, 61)[None]
#     chances = abs(np.diff(rounds.sold(edges)))
#     size = 2, auctions, rounds.rounds
#     counts = rng.multinomial(bidders // 2, chances, size)
#     sold = counts[..., ::-1].cumsum(axis=3)[..., ::-1]
#     posted = (edges[:, :-1] * sold).argmax(axis=3).max(axis=0)
#     return np.take_along_axis(rounds.regret(edges), posted.T, 1).mean(axis=1)
#
#
# rng = np.random.default_rng(2)
# tilts = np.linspace(-0.06, 0.03, 46)
# weeks = town(tie() + tilts)
# humps = {n: mean_regrets(weeks, n, rng) for n in (1000, 4000, 16_000)}
# either_side = town(tie() + np.array([-0.03, 0.03]))
# numbered(4, figures.near_a_tie(either_side, tilts, humps))

# %% tags=["active-ipynb"]
# fall = humps[1000].max() / humps[16_000].max()
# assert 3 < fall < 5.5, "16 times the bidders divide the worst regret by 4"

# %% [markdown]
r"""
The hump of regret is about $1/\sqrt n$ high and $1/\sqrt n$ wide. A round
lands in it with a probability of order $1/\sqrt n$. That is rare enough to
add only $1/n$ to the mean over rounds, but it is far more often than the one
auction in $n$ that Theorems 1 and 2 may leave out.

```{prf:theorem} the rates where two peaks tie
:label: tied-rates
:nonumber:
Let $f_0$ be a positive density on $[1, H]$ with a continuous slope. Let its
revenue have exactly two best prices, both inside the range, with $R'' < 0$ at
each. Let each round have the density $f_\theta \propto f_0 e^{\theta v}$,
with $\theta$ uniform on $[-b, b]$ for a small enough $b > 0$. Let the rounds
be independent of each other, and let $n$ be large.

1. Every seller, even one who knows all this, has a regret of at least
   $\sqrt{\log n/n}/C$ with a probability above $1/n$, over the draws of
   $\theta$ and of the bids. For some $\theta$, her mean regret is at least
   $1/(C\sqrt n)$.
2. MAPP attains both rates: for every $\theta$, it guarantees
   $C\sqrt{\log n/n}$, and its mean regret is at most $C/\sqrt n$. It does so
   with KDE and $w = O(n^{-1/4})$, and with RDE and the paper's design.
3. With RDE, the mean regret over the draw of $\theta$ too is at most $C/n$.
```

:::{dropdown} Proof
```{prf:proof}
*The gap grows in proportion to $\theta$.* Call $f_0$'s best prices
$p_1 < p_2$, and cut the range into two halves midway between them. The
revenue $R_\theta(p)$ and its first two derivatives in $p$ are continuous in
$\theta$ and $p$ together. So for a small $b$, each half has one highest
point, and within its half that peak is curved, with one constant for all
$\theta$. Let $G(\theta)$ be the height of the upper half's peak, less that of
the lower half's. Differentiating the tilt gives

$$
\frac{\partial R_\theta(p)}{\partial\theta}
= R_\theta(p)\,\bigl(E_\theta[v \mid v \ge p] - E_\theta v\bigr).
$$

By the envelope theorem, $G$ has a continuous slope, and

$$
G'(0) = R_0(p_1)\,\bigl(E_0[v \mid v \ge p_2] - E_0[v \mid v \ge p_1]\bigr),
$$

which is positive. As $G(0) = 0$, the ratio $G(\theta)/\theta$ lies between
two positive constants, for a small $b$.

*Part 1.* Take the pair $\theta = \pm u$, which has $\mathrm{KL} \le C\,u^2$.
A price in the lower half loses at least $G(u)$ in the market $+u$, and a
price in the upper half loses at least $|G(-u)|$ in the market $-u$. So
$\Delta \ge u/C$. With $u = 1/(C\sqrt n)$, part 1 of [Le Cam's lemma](#le-cam)
gives the claim about the mean.

For the other claim, choose $\delta$ of order $\sqrt{\log n/n}$, such that
$n\,\mathrm{KL} \le \frac14 \log n$ for every $u \le 2\delta$. Let
$\pi(\theta)$ be the probability of a regret of $\delta/C$ or more, given
$\theta$. For $u$ from $\delta$ to $2\delta$, part 2 of the lemma gives
$\pi(u) + \pi(-u) \ge \frac12 n^{-1/4}$. So the mean of $\pi$ over $[-b, b]$
is at least $\delta\,n^{-1/4}/(4b)$, which is above $1/n$ for a large $n$.

*Part 2.* For KDE this is part 2 of [the theorem on its
regret](#kde-at-any-confidence). For RDE, the family meets every condition of
a regular family but the one on peaks. We use the lemmas behind
[Theorem 2](#claim-theorem-2) again. The history is good except with
probability $C/n^3$, and we take it to be so. [Whatever the peaks
are like](#regret-at-any-peak), a sup-norm error $\varepsilon$ costs at most
$H^2\varepsilon$. So an auction price's regret $r$ is at most
$Y = C\,(Z + \eta)$, where $\eta^2 \le C/n$. Given $\theta$, the error $Z$ is
that of an average of at least $n/3$ independent, bounded terms. Hence
$EY^4 \le C/n^2$, and by Hoeffding's inequality both groups have
$Y \le C\sqrt{\log n/n}$ except with probability $1/(2n)$.

*Part 3.* An auction price maximises the estimated revenue over the half in
which it lies. So the proof of [Proposition 3](#claim-proposition-3), within
that half, shows that it earns at most $C\,Y^2$ less than that half's peak.
(That is also true if $Z + \eta > 1/C$, when $Y$ is at least a constant.) If
the half is the wrong one, the price loses a further $|G|$, and this can
happen only if $|G| \le r \le Y$. Therefore

$$
r \le C\,Y^2 + \min\bigl(Y,\; Y^4/|G|^3\bigr).
$$

Given $\theta$, the mean of the first term is at most $C/n$, and that of the
second is at most $C \min(n^{-1/2}, n^{-2}\,|\theta|^{-3})$. The integral of
this over all $\theta$ is $3C/n$. The posted price's regret is at most the sum
of the two auction prices' regrets.
```
:::

Every round of this family has curved peaks, but no *one* constant $c$ serves
all the rounds, since $c$ is at most of the order of the gap. So the bounds of
Theorems 1 and 2, whose constants may not depend on the round, both fail here
for every method. RDE's mean regret keeps its rate. Nor does this take a
coincidence, as a flat peak does. If some rounds favour the low price and
others the high one, and the rounds vary continuously while the two peaks stay
apart, then some rounds lie near a tie.

## What we measured

[The ledger](claims.ipynb) has three rows for this chapter. The first holds
the two limits on the mean to their rates, and so records the paper's
conclusion as true. The second checks the best guarantees from both sides: it
finds how often the best possible rule confuses a pair, and how large the
regret of MAPP's worst auction in a thousand is. (No simulation of a feasible
size could tell $(\log n)^{2/3}$ from $\log n$ by a slope.) The third measures
the slopes of KDE and RDE at peaks of orders 3 and 4, and near a tie.
"""

# %% tags=["active-ipynb"]
# ids = "optimal-rates", "exact-rates", "flat-and-tied"
# findings = [stored()[each] for each in ids]
# stored_run(claims.rows(findings), "make results PARTS=ledger")

# %% tags=["active-ipynb"]
# for finding in findings:
#     assert finding.verdict == "holds", "the ledger agrees with the proofs"
#     assert finding.control_caught, "each check rejects a wrong case"

# %% [markdown]
r"""
(online-limit)=
## What this says about selling online

The paper adds that [Theorem 3](#claim-theorem-3)'s average regret, $T^{-1/2}$
up to logarithms, matches the best known results for the simpler problem of
selling one product over and over. It also "aligns with" the lower bound for
that problem. The paper does not say that this bound applies to its own.

The exponents do match, and Algorithm 1 reaches its own with a new market in
every round, which is harder. But in another way its task is easier. In the
classic form of the one-product problem, a round is one buyer, who says only
yes or no to a posted price {cite:p}`kleinberg2003`. Algorithm 1 reads about
$\sqrt T$ whole bids in a round, and $T^{3/2}$ in all. Neither problem is a
special case of the other, so the comparison does not show that Theorem 3's
rate is the best possible.

[Our limit for a known family](#family-limit) does show that, for Theorem 3's
numbers of bidders. Take its family, which meets the paper's assumptions, and
any seller who sets one posted price a round from that round's bids and from
earlier rounds. If a round has $n$ bids, her mean regret in it is of order
$1/n$ or more. Two things follow.

- If every later round has $n \asymp T^{1/2}(\log T)^{-2}$ bids, the fewest
  that Theorem 3 allows, its rate cannot be improved in the mean, logarithm
  and all.
- The rate comes from the crowd and not from the horizon. With a fixed
  number of bidders, her average regret does not tend to zero.

## Exercises

**1.** With a million bids, try half-widths from 0.02 to 1. Which gives the
strongest limit? Predict it first, from $\Delta \propto h^2$ and
$\mathrm{KL} = h^3/6750$.
"""

# %% tags=["active-ipynb", "hide-cell"]
# # Maximising (1 − t) h², with t ∝ h^(3/2), gives t = 4/7.
# predicted = (2 * (4 / 7) ** 2 * 6750 / 1e6) ** (1 / 3)
# tried = np.geomspace(0.02, 1, 41)
# worst = tried[np.argmax([least_regret(bumped(h), 1e6) for h in tried])]
# say(
#     f"The strongest limit is at a half-width of {worst:.2f}, and the "
#     f"formula predicts {predicted:.2f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert abs(np.log(worst / predicted)) < 0.1, "the search finds the formula"

# %% [markdown]
r"""
**2.** Move the bump from 5 to 8.5. Are the two markets any easier to tell
apart? What is left of the limit?
"""


# %% tags=["active-ipynb", "hide-cell"]
# class Moved(Bump):
#     def pdf(self, v):
#         return super().pdf(v - 3.5)
#
#     def cdf(self, v):
#         return super().cdf(v - 3.5) + 3.5 / 9
#
#
# near = bumped(0.5)
# far = Continuous(ScipyMarket("far", 1, 10, Moved, {}), near.parameters, 2)
# say(
#     "They are just as hard to tell apart, but both have the best price 5, "
#     "so nothing is left. This is the gap in the paper's argument."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert np.isclose(divergence(far), divergence(near), atol=0), "the same KL"
# assert summed_regret(far) < 1e-12 < summed_regret(near), "no limit is left"
