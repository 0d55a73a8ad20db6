# %% [markdown]
r"""
(collusion)=
# Buyers who collude

The paper proves that *one* bidder cannot gain by lying. But the footfall
seller's shops know each other. Each group is priced from the other group's
bids, so two bidders in different groups can agree to underbid, and lower each
other's prices. Bidders who agree on their bids are a **coalition**. Can the
seller make their lies useless?

You will learn

- a partial remedy: round prices to a lattice whose position is secret;
- how likely a coalition is to move a price even so;
- what the rounding costs, and what it does not stop.

The chapter is about a single round. Its bids are invented or simulated, except
in the table of real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import collusion as figures
# from mapp.figures import numbered
#
# footfall = mapp.MARKETS["beta"]
# rng = np.random.default_rng(0)
# past_weeks, values = footfall.history(rng, 200, 50).reshape(2, 100, 50)
# fitted_rde = mapp.RDE(1, 10).fit(past_weeks)
#
#
# def underbid(share):
#     """Bidders 0 and 1, who are in different groups, bid this share."""
#     return values * np.where(np.arange(50) < 2, share, 1)
#
#
# shares = np.linspace(0.3, 1, 15)
# sales = [mapp.run_auction(underbid(share), fitted_rde) for share in shares]
# paid = np.array([sold.auction_prices[:, :2].mean(axis=0) for sold in sales])
# numbered(1, figures.partners(shares, paid))

# %% [markdown]
r"""
In Figure 1 two of 50 shops agree to bid only a share of their values. Neither
bid moves its own bidder's price, but on average each lowers her partner's.
[The ledger](../claims.ipynb) finds pairs who both gain in this way with ease.
"""

# %% tags=["active-ipynb", "remove-input"]
# assert (paid[0] < paid[-1]).all(), "each lie lowers the partner's price"

# %% tags=["hide-input"]
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from mapp.extensions.delegation import Delegating
from mapp.mechanism import Bids, Estimator, Seller
from mapp.numerics.arrays import Array, History
from mapp.validation.errors import InputError
from mapp.validation.estimators import fitted

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
# from mapp.evidence.studies import collusion
# from mapp.figures import claims, say, stored_run, table

# %% [markdown]
r"""
## Rounding to a lattice

The remedy is the **consensus** of {cite:t}`goldberg2003`. A few bids among
many move an estimate only a little. So round each price to the nearest point
of a coarse list, a **lattice**, and most small moves vanish. Suppose that the
lattice has 4.8, 5.0 and 5.2, and that the honest price is 5.06. Two liars who
can push that price down to 5.03 achieve nothing, because both amounts round to
5.0. They succeed only if the honest price happens to lie just above a
*boundary*, such as 5.1. The seller makes that unlikely by shifting the whole
lattice by a random amount, which she keeps secret.

Our lattice is evenly spaced in the logarithm of the price. For a price $q$
that was estimated from $N$ bids, it has the **spacing** $\delta$ and the
**offset** $U$:

$$
\begin{gathered}
\delta = \text{step}/\sqrt N, \qquad U \text{ uniform on } [0, 1], \\
\log \operatorname{snap}(q)
= \delta\,[U + \operatorname{round}(\delta^{-1} \log q - U)].
\end{gathered}
$$

The spacing shrinks like $1/\sqrt N$ because RDE's own error does, so rounding
never comes to dominate that error. One bid moves RDE's estimate by only about
$1/N$, which is an ever smaller part of the spacing.
"""


# %%
@dataclass(init=False)
class Snapped(Delegating):
    """Rounds an ``estimator``'s price to the nearest one on a lattice.

    With n bids, neighbouring prices differ by about the share ``step`` / √n.
    ``seed`` draws the lattice's offset. The default, 0, is no secret: to
    resist collusion, give each round a new ``secrets.randbits(128)``. With a
    group for each bidder, the lattice also makes most of their prices agree.
    It ignores heaping.
    """

    estimator: Estimator = field(kw_only=True)
    step: float = 0.2
    seed: int = 0
    wraps = ("estimator",)  # which is given any range that this one is given

    def __init__(
        self, estimator: Estimator, step: float = 0.2, seed: int = 0
    ) -> None:
        if not 0 < step < 10:
            raise InputError(f"step must be between 0 and 10, not {step}")
        super().__init__(estimator)
        self.step, self.seed = step, seed

    def fit(self, history: History) -> Self:
        self.estimator = fitted(self.estimator, history)
        return self

    def snap(self, prices: Array, seen: int) -> Array:
        """Return the lattice prices nearest ``prices``, for ``seen`` bids."""
        offset = np.random.default_rng(self.seed).random()
        gap = self.step / np.sqrt(max(seen, 1))
        rung = np.round(np.log(np.maximum(prices, 1e-300)) / gap - offset)
        return self.clip(np.exp((rung + offset) * gap) * (prices > 0))


# %% [markdown]
r"""
Here is the smallest case, on a thousand lattices whose spacing is 4%. The
prices 5.06 and 5.03 differ by 0.6%, so a boundary should fall between them on
$0.6/4 = 15\%$ of the lattices.
"""


# %% tags=["active-ipynb"]
# def lattices(estimator, step, count=100):
#     return [Snapped(estimator, step, seed) for seed in range(count)]
#
#
# close = np.array([5.06, 5.03])
# snapped = [s.snap(close, seen=25) for s in lattices(mapp.ECDF(), 0.2, 1000)]
# split = np.mean([first != second for first, second in snapped])
# say(f"The two prices round differently on {split:.0%} of the lattices.")

# %% tags=["active-ipynb"]
# assert abs(split - 0.15) < 0.035, "the share is the move over the spacing"
# plain = mapp.run_auction(values, fitted_rde)
# lattice = Snapped(mapp.RDE(1, 10)).fit(past_weeks)
# assert np.allclose(
#     mapp.run_auction(values, lattice).group_prices,
#     lattice.snap(plain.group_prices, seen=25),
# ), "an auction charges its estimator's prices, rounded"

# %% [markdown]
r"""
(claim-secret-lattice)=
## A secret offset bounds the chance that collusion works

Fix the bidders, their groups and their honest bids. Take every list of bids
that differs from the honest one in at most $t$ places, whichever places those
are. Each list gives group $g$ a positive price *before rounding*. The group's
**reach** $d_g$ is the length of the shortest interval that holds the
logarithms of all those prices.

```{prf:theorem} resistance to collusion
:label: lattice-resists
:nonumber:
Let MAPP round group $g$'s price with the spacing $\delta_g$, and with an
offset that is uniform and independent of the honest bids and the history.

1. Except with probability $\sum_g d_g/\delta_g$ over the offset, *no*
   coalition of $t$ or fewer bidders can change any auction price or the posted
   price, whatever it bids. None of its members can then gain by lying.
2. Rounding adds at most $\Lambda\,\delta_g^2/24$ to the mean regret of group
   $g$'s price. Here $\Lambda$ is a Lipschitz constant for the slope of revenue
   against log price, and the price before rounding must be at least
   $\delta_g/2$ inside the range, on the log scale.
```

:::{dropdown} Proof
```{prf:proof}
*Part 1.* The rounded price changes only where the log price crosses a
boundary, $\delta_g\,(j + U + \frac12)$ for a whole number $j$. The boundaries
are $\delta_g$ apart, and are shifted uniformly. The range of group $g$'s log
price lies in an interval of length $d_g$ that does not depend on $U$. So that
interval holds a boundary with probability at most $d_g/\delta_g$. Add these up
over the groups.

If no interval holds a boundary, every list of bids that $t$ bidders can bring
about gives the honest auction prices. (Keeping a price within the seller's
range treats equal prices equally.) The posted price is the largest of them, so
it is unchanged too. A member with the value $v$ and the auction price $p$ can
then buy at $p$, buy at a posted price that is no lower, or not buy. None of
these gives her more than $\max(v - p, 0)$, which honesty gives her.

*Part 2.* Fix the bids, and let $y$ be the log price before rounding. Rounding
adds to $y$ an error $X$ that is uniform on $[-\delta_g/2, \delta_g/2]$, so
$EX = 0$ and $EX^2 = \delta_g^2/12$. With $h(y) = R(e^y)$, Taylor's theorem
gives $h(y + X) \ge h(y) + h'(y)\,X - \Lambda X^2/2$. Take the mean.
```
:::

Part 1 covers every coalition and every lie at once, so it holds even if the
liars know all the other bids. It needs the offset to be independent of the
honest bids, and that is what secrecy is for. With a public offset there is no
chance left to speak of: some honest bids put the price beside a boundary for
certain, and a coalition that foresees them knows that its lie will work.

(lattice-and-rde)=
## With RDE, resistance keeps the rate of regret

The theorem is of use only if the reach is small. For RDE with a very accurate
history, it is at most of order $t/n$. As in [Theorem 2](#claim-theorem-2), RDE
here has a fixed number of components and no box. The default `RDE()` chooses
that number by AIC, and one bid that changes the choice can make a price jump.

```{prf:corollary} RDE on a lattice
:label: lattice-rde
:nonumber:
Take a [regular family](#regular-family). Suppose also that, for some
$\rho > 0$, every member within $\rho$ of a $\theta$ that can be drawn has one
best price, inside the range, and is curved there with the constant $c$. Let
the seller know the family, or learn it from $\tau$ rounds of $m \ge n^3$
honest bids, with $(\log m)^3 \le \tau \le m$. Let her round RDE's prices with
a fixed step and a secret offset.

Then the probability that any coalition of $t$ among the $n$ bidders can change
a price is at most $C\,t/\sqrt n$, over the history, the values and the offset.
With honest bids, the posted price's mean regret is still at most $C/n$, and
its regret is at most $C \log n/n$ with probability at least $1 - 1/n$.
```

:::{dropdown} Proof
```{prf:proof}
We use the lemmas behind [Theorem 2](#claim-theorem-2), and their notation. The
constant $C$ may change from line to line, and may depend on the step. We may
take $1 \le t \le \sqrt n$ and $n$ large, since a larger $C$ covers the rest.

*The liars move the MLE by $Ct/n$.* Except with probability $C/n$, the history
is good, with $\eta \le C/n$, and both groups' honest bids have
$Z \le n^{-1/4}$, by Hoeffding's inequality. (A known family has $\eta = 0$.)
Bids are clipped to the range, where $\varphi$ and $\psi$ are bounded, and each
group has at least $n/3$ bids. So $t$ lies change $Z$ by at most $Ct/n$. By the
lemma on the MLE and its proof, the honest MLE $\vartheta_0$ and the liars' MLE
$\vartheta_1$ both exist, within $\min(\rho, 1)$ of $\theta$. There the honest
log-likelihood $\ell$ has a curvature of at least $\gamma$. The lies change its
gradient by at most $Ct/n$, and the changed gradient is zero at $\vartheta_1$.
Hence

$$
\gamma\,|\vartheta_1 - \vartheta_0| \le |\nabla\ell(\vartheta_1)| \le Ct/n .
$$

*So they move the price by $Ct/n$.* By that lemma's inequality $(*)$, both
estimated densities are within $\varepsilon = C\,(\eta + t/n)$ of the family's
member $f_{\vartheta_0}$, at every value. That member has one curved peak. The
proof of [Proposition 3](#claim-proposition-3) shows that an estimate within
$\varepsilon$ of it has a price within $H\varepsilon/c$ of that peak. Prices
are at least 1, so their logarithms differ by no more than they do. Therefore
$d_g \le Ct/n$. As $\delta_g \ge 1/(C\sqrt n)$, part 1 of the theorem gives the
first claim.

*The regret.* Rounding moves a price $q$ by at most $H\delta_g$, once
$\delta_g \le 2$. The slope of revenue is Lipschitz, and is zero at $p^*$, so
$r(p) \le C\,(p - p^*)^2$ at every price. With the curved peak,

$$
r(\operatorname{snap}(q)) \le C\,\bigl[(q - p^*)^2 + \delta_g^2\bigr]
\le C\,\bigl[r(q) + 1/n\bigr].
$$

With a good history, $r(q) \le C\,(Z^2 + \eta^2)$, and the history is bad with
probability at most $C/m^2$. Now $EZ^2 \le C/n$, and both groups have
$Z^2 \le C \log n/n$ except with probability $1/(2n)$. The posted price is one
of the two rounded prices.
```
:::

The corollary asks for $n^3$ bids in a past round, where Theorem 2 asks for
$n^{3/2}$. **Whether the paper's smaller rounds will do is open**, and so is
the reach of KDE. For both we have only measurements.

## Searching for a coalition

The search takes nine amounts, from the bottom of the range to its top, and
closest together near the honest price. For each amount, the $t$ bidders whose
values are nearest to it form a coalition. Each coalition then tries bidding
each of the nine amounts. The search cannot try every lie, so it gives a lower
bound on the reach. Rounding keeps prices in order, so some lie moves a rounded
price exactly when the lowest and the highest price round differently.
"""

# %%
AMOUNTS = np.array([0, 0.7, 0.85, 0.95, 1, 1.05, 1.15, 1.4, 100])  # × price


def extremes(estimator: Estimator, seen: Array, liars: int) -> Array:
    """Return the least and greatest price that liars get from some bids."""

    def prices(rows: Array) -> Array:
        return Seller(estimator).ask(Bids(rows, np.zeros(len(seen), int)))

    honest = prices(seen[None])
    amounts = estimator.clip(honest * AMOUNTS)
    nearest = abs(seen - amounts[:, None]).argpartition(liars - 1)[:, :liars]
    lies = np.tile(seen, (len(amounts), len(amounts), 1))
    for coalition, members in enumerate(nearest):
        lies[coalition][:, members] = amounts[:, None]
    found = np.append(prices(lies.reshape(-1, len(seen))), honest)
    return np.array([found.min(), found.max()])


def search(estimator: Estimator, bids: Array, liars: int) -> Array:
    """Return the extremes of each price, ``(auctions, 2 groups, 2)``."""
    halves = [(row[1::2], row[0::2]) for row in bids]
    return np.array(
        [[extremes(estimator, seen, liars) for seen in two] for two in halves]
    )


def chance_of_moving(
    lattices: Sequence[Snapped], found: Array, seen: int
) -> Array:
    """Return each auction's share of lattices on which a lie moves a price."""
    rounded = np.array([each.snap(found, seen) for each in lattices])
    moved = rounded[..., 0] != rounded[..., 1]
    return np.asarray(moved.any(axis=2).mean(axis=0))


# %% [markdown]
r"""
Figure 2 runs the search for two liars, on the paper's `truncexpon` market.
Without a lattice, they move a price in every auction. The figure also shows
what the lattice costs when everybody is honest.
"""

# %% tags=["active-ipynb"]
# cheap = mapp.MARKETS["truncexpon"]
# rng = np.random.default_rng(2)
# past = cheap.history(rng, rounds=50, bidders=2000)
# estimators = {
#     "kde": mapp.KDE(1, 10),
#     "rde": mapp.RDE(1, 10, components=1, box=3).fit(past),
# }
# crowds, steps = [200, 1000, 5000, 25_000], [0.2, 0.5, 1, 2, 4]
#
#
# chances, costs = {}, {}
# weeks = cheap.draw(rng, rounds=600)
# honest_bids = weeks.sample(rng, bidders=1000)
# for name, estimator in estimators.items():
#     chances[name] = []
#     for n in crowds:
#         found = search(estimator, cheap.history(rng, 6, n), liars=2)
#         moved = chance_of_moving(lattices(estimator, 1), found, n // 2)
#         chances[name].append(moved.mean())
#     posted = mapp.run_auction(honest_bids, estimator).posted_price
#     lost = np.zeros(len(steps))
#     for i, step in enumerate(steps):
#         rounded = [s.snap(posted, 500) for s in lattices(estimator, step)]
#         lost[i] = weeks.regret(np.transpose(rounded)).mean()
#     costs[name] = lost / weeks.regret(posted).mean()
# numbered(2, figures.lattice(crowds, chances, steps, costs))

# %% tags=["active-ipynb"]
# for name in estimators:
#     assert chances[name][-1] < 0.7 * chances[name][0], "the chance falls"
#     assert costs[name][2] < 1.25, "a step of 1 adds under a quarter"

# %% [markdown]
r"""
The next table runs the same search on [real bids](../reference/data.md), with
KDE and two liars. The three laboratory sets have an auction for each item. The
FCC's block G is one auction, on the paper's log scale, and its bidders are
dealt into groups afresh several times. Each entry gives the chance that the
search moves a price, and then the auction's revenue from honest bids, as a
share of its revenue with no lattice. A better search could raise the chance.
"""

# %% tags=["active-ipynb", "remove-input"]
# real, recomputed = collusion.load()
# shown = table(
#     ["bids on", "bidders", *(f"step {step:g}" for step in collusion.STEPS)],
#     [
#         (
#             collusion.NAMES[name],
#             f"{row['bidders']:,}",
#             *map("{:.0%}; {:.1%}".format, row["chance"], row["revenue"]),
#         )
#         for name, row in real.items()
#     ],
# )
# source = (
#     "Recomputed from the bids in `MAPP_DATA`, in place of the stored run."
#     if recomputed
#     else "`MAPP_DATA` lacks these bids, so this was **not recomputed**. "
#     f"It is from a stored run ({collusion.COMMAND})."
# )
# say(f"{shown.markdown}\n\n*{source}*")

# %% [markdown]
r"""
So the lattice costs little revenue, but it protects only large auctions. With
50 or 60 bidders, two liars almost always move a price, unless the step is so
coarse that it can cost several percent of the revenue. The default step, 0.2,
suits the lattice's other use, which is to make the prices of many small groups
agree. Against collusion, a step of 1 or more is the better choice.

[The ledger](../claims.ipynb) has a row for the theorem.
"""

# %% tags=["active-ipynb", "remove-input"]
# finding = stored()["secret-lattice"]
# stored_run(claims.rows([finding]), "make results PARTS=ledger")

# %% tags=["active-ipynb", "remove-input"]
# assert finding.verdict == "holds", "the ledger agrees with the proof"
# assert finding.control_caught, "its check rejects a wrong case"

# %% [markdown]
r"""
(lattice-limits)=
## What the lattice does not stop

- **A thin auction, or a large coalition.** The bound says nothing once $t$ is
  of the order of $\sqrt n$.
- **A gain on average.** The rounding error has the mean 0. So a lie that
  lowers the log price by $d$ before rounding also lowers it by $d$ after
  rounding, on average over the offset: seldom, but then by a whole spacing.
  The lattice makes a small lie fail in most auctions. But a coalition that
  cares only for its mean gain has about as much reason to lie as before, even
  if each attempt costs it something.
- **False names, and staying away.** The theorem fixes who bids. Each false
  name is one more liar, and names may cost nothing, as the second exercise
  shows. Even one name more or fewer changes $N$, and with it the spacing and
  every lattice price.
- **An offset that is used twice.** A posted price reveals the offset, so each
  round needs a new secret `seed`. The seller must also draw it before she sees
  the bids, and only once.
- **Losses at round numbers.** Part 2 of the theorem needs a smooth revenue
  curve. If many values equal 5 exactly, then rounding a price of 5 upwards
  loses all of those buyers, however small the spacing.

## Exercises

**1.** The two shops of Figure 1 bid 90% of their values. How often do they
move a price, with no lattice, and with one whose step is 1?
"""


# %% tags=["active-ipynb", "hide-cell"]
# def how_often(estimator):
#     told, lied = (mapp.run_auction(underbid(s), estimator) for s in (1, 0.9))
#     return (told.group_prices != lied.group_prices).any(axis=1).mean()
#
#
# on_lattices = np.mean([how_often(s) for s in lattices(fitted_rde, 1, 20)])
# say(
#     f"In {how_often(fitted_rde):.0%} of the auctions with no lattice, and "
#     f"in {on_lattices:.0%} with one."
# )

# %% [markdown]
r"""
**2.** Six shops bid, and the first also bids 3 under eight false names, of
which four land in the other group. Does a lattice with a step of 1 keep her
price where it was?
"""

# %% tags=["active-ipynb", "hide-cell"]
# six = footfall.history(np.random.default_rng(3), rounds=1, bidders=6)[0]
# alone, with_names = (
#     np.array(
#         [
#             mapp.run_auction(bids, each).auction_prices[0, 0]
#             for each in lattices(mapp.KDE(1, 10), 1)
#         ]
#     )
#     for bids in (six, np.append(six, [3] * 8))
# )
# say(
#     f"No. Her price changes on {np.mean(alone != with_names):.0%} of the "
#     f"lattices, and on average it goes from {alone.mean():.2f} to "
#     f"{with_names.mean():.2f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert with_names.mean() < alone.mean(), "false names lower her price"
