# %% [markdown]
r"""
# Buyers who return, and buyers who collude

The paper proves that one bidder cannot gain by lying in one round. That leaves
two gaps. The footfall seller has regulars: the same few shops bid every week.
She learns from old bids, so what a shop bids today helps to set what it pays
next month. And the shops know each other, so two of them could agree to lower
each other's prices. Can she close either gap, and still learn from bids?

You will learn

- how much a regular gains by **underbidding** in the paper's Algorithm 1;
- a complete remedy: price each buyer from the *other* buyers' bids, past and
  present, and let the posted price allow for the regulars who stayed away;
- a partial remedy for [collusion](#collusion): round prices to a lattice whose
  position is secret;
- what each remedy costs, and what it leaves out.

The first remedy is that of {cite:t}`kanoria2019`, who set each bidder's
[reserve price](../mechanism.ipynb) in repeated auctions from the other
bidders' past bids. The bids in this chapter are invented or simulated, except
in the two tables of real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import numbered
# from mapp.figures import returning as figures
#
# footfall = mapp.MARKETS["beta"]
# WEEKS, EXPLORING, REGULARS = 100, 10, 6
#
#
# def algorithm_1(values, share):
#     """Buyer 0 bids a share of her values while the seller explores."""
#     bids = values.copy()
#     bids[:EXPLORING, 0] *= share
#     sold = mapp.OnlineMAPP(WEEKS, 1, 10).sell(bids)
#     return sold.utility(values)[:, 0]
#
#
# rng = np.random.default_rng(0)
# markets = [footfall.history(rng, WEEKS, REGULARS) for _ in range(60)]
# gains = np.array([algorithm_1(v, 0.7) - algorithm_1(v, 1) for v in markets])
# numbered(1, figures.patience(gains, EXPLORING))

# %% [markdown]
r"""
[Algorithm 1](#algorithm-1) learns from the bids of its first rounds, here
ten weeks of a hundred, and uses them in every later price. In Figure 1 one of
six regulars bids 70% of her value for those ten weeks, and tells the truth
from then on. She gives up a little at first, and on average is repaid many
times over.
"""

# %% tags=["hide-input"]
import hmac
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mapp.extensions.delegation import Delegating
from mapp.mechanism import Bids, Estimator, Regulars, Seller
from mapp.numerics.arrays import Array, History
from mapp.validation.errors import InputError
from mapp.validation.estimators import fitted

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
# from mapp.evidence.studies import collusion
# from mapp.evidence.studies import returning_cost as study
# from mapp.figures import claims, say, stored_run, table
# from mapp.mechanism import sell
#
# gain = gains.sum(axis=1)
# error = gain.std(ddof=1) / np.sqrt(len(gain))
# say(
#     f"Her lies cost her {-gains[:, :EXPLORING].sum(axis=1).mean():.2f} in "
#     f"those ten weeks. By week {WEEKS} she is **{gain.mean():.1f}** ahead "
#     f"(standard error {error:.1f}), and she gains in "
#     f"{np.mean(gain > 0):.0%} of the simulated markets."
# )

# %% tags=["active-ipynb", "remove-input"]
# assert gain.mean() > 3 * error, "underbidding pays under Algorithm 1"

# %% [markdown]
r"""
This does not contradict the paper, whose Proposition 2 is about one round:
no bid moves its own price *in that round*. A market in which every week
brings new buyers needs nothing more.

## The smallest case

Ann, Bo and Cy bid 8, 7 and 3 in the first week. In the second, the seller
charges the *pooled* price, the one that would have earned most from the
earlier bids. Asking 8 would have earned 8, asking 7 would have earned 14,
and asking 3 would have earned 9. So she asks 7.

Had Ann bid 4, asking 7 would have earned only 7, and asking 4 only 8. The
price would have been 3, so her lie would have saved her 4 in the second week.

The cure is the one that MAPP applies within a round, carried across rounds:
**a buyer's price is computed as if she had never bid.** Ann's price then
comes from Bo's 7 and Cy's 3, and is 7 whatever she does.

That is not yet enough. Bo's price comes from Ann's 8 and Cy's 3, so it is 8,
while Ann's and Cy's are 7. Suppose that the seller posts the largest price
that any *bidder* was asked. If Bo bids, he pays 8. If he stays away, she posts
7, and he buys a moment later for that. So she must also work out a price for
everybody who is absent, and post a price no lower.

(claim-returning-market)=
## Standing groups and folds

Each buyer gets a lasting number $h$, by hashing her name with a secret of the
market's. Her **standing group** is $g = h$, a group of her own, or else
$g = h \bmod K$ if the seller wants only $K$ groups. Fitting an estimator to a
separate history for every buyer would be slow, so the groups are gathered into
at most $F = 8$ **folds**: group $g$ is in the fold $g \bmod F$. In round $t$,
group $g$ is asked

$$
p_t^g = \operatorname{price}\big(\text{past bids outside $g$'s fold};\;
\text{today's bids outside } g\big),
$$

and the posted price is at least $\max_g p_t^g$, over every group that there
could be. All the absent groups of one fold are shown the same bids, so one
price for each fold covers them all, newcomers included. A round therefore
takes one fit for each fold and one for the whole history, however many buyers
the market knows.

One case needs care. If every buyer who has ever bid falls in a single fold, a
bidder could be left with no bids to be priced from. The seller then makes each
buyer a group and a fold of her own, and also works out a price for each absent
buyer whom she knows, and for a newcomer. If she knows only one buyer, she
sells nothing, and keeps the bid as history.

A crowded round needs one more rule. With a group each, $n$ bidders would take
$n$ estimates from $n - 1$ bids, so the time would grow like $n^2$. So if at
least 128 of today's bids lie outside a fold, the seller **merges** that fold
into one group for the round, and prices it from those bids alone. The rule
counts none of the fold's own bids, so no buyer can change whether her fold is
merged. A large round then takes two prices a fold, however many bid: one for
its bidders, and one for those who are absent.

[The function `sell`](#mapp-mechanism) does the hiding. The function below only
tells it the groups, the folds and who is absent.
"""

# %%
FOLDS = 8  # More would take longer, and fewer would hide more past bids.
CROWD = 128  # bids outside a fold, which are enough to price all of it
NUMBERS = 2**56  # that a name can be given


def standing_group(secret: bytes, name: bytes, groups: int | None) -> int:
    """Return a buyer's lasting group: one of so many, or else her own."""
    drawn = int.from_bytes(hmac.digest(secret, name, "sha256")[:7])
    return drawn % (groups or NUMBERS)


def in_one_fold(today: Bids, past: Bids, groups: int | None) -> bool:
    """Say whether every buyer who has ever bid falls in the same fold."""
    known = np.append(today.groups, past.groups)
    return not np.ptp(known % (groups or NUMBERS) % FOLDS)


def regulars_of(
    today: Bids,
    past: Bids,
    learn: Callable[[Bids], Seller],
    groups: int | None = None,
) -> tuple[Bids, Regulars]:
    """Turn the buyers' lasting numbers into groups, as `sell` takes them."""
    if in_one_fold(today, past, groups):
        away = np.setdiff1d(past.groups, today.groups).tolist()
        return today, Regulars(past, learn, NUMBERS, [*away, -1])
    folds, count = min(groups or FOLDS, FOLDS), groups or NUMBERS
    today, past = (replace(b, groups=b.groups % count) for b in (today, past))
    absent = list(range(-folds, 0))  # No buyer has a negative number.
    if groups:
        away = np.setdiff1d(np.arange(groups), today.groups).tolist()
        absent = list({group % folds: group for group in away}.values())
    fold = today.groups % folds
    merged = len(fold) - np.bincount(fold)[fold] >= CROWD
    today = replace(today, groups=np.where(merged, fold, today.groups))
    return today, Regulars(past, learn, folds, absent)


# %% [markdown]
r"""
The `learn` argument fits a fresh estimator to whichever past bids it is shown.
Anything derived from bids could be a path from a buyer's bids to her own
price: a range, a scale, a bandwidth, even the number of past rounds. We do not
close these paths one by one. `learn` is shown nothing of hers, so there is
nothing left to close.

The sale must give the prices that we found by hand, whatever Ann bid, and Bo
must gain nothing by staying away.
"""


# %% tags=["active-ipynb"]
# def sell_after(past, today, learner, buyers=None):
#     """Sell to buyers 0, 1, … after ``(rounds, regulars)`` past bids."""
#     week, buyer = np.indices(np.shape(past)).reshape(2, -1)
#     history = Bids(np.reshape(past, (1, -1)), buyer, {"week": week})
#
#     def learn(shown):
#         weeks = shown.labels["week"]
#         rounds = [shown.amounts[0, weeks == w] for w in np.unique(weeks)]
#         return Seller(learner().fit(rounds))
#
#     buyers = np.arange(len(today)) if buyers is None else np.array(buyers)
#     bids, regulars = regulars_of(
#         Bids(np.array([today]), buyers), history, learn
#     )
#     return sell(bids, learn(history), regulars)
#
#
# ANN, BO, CY = range(3)
# cases = {
#     "all are honest": sell_after([[8, 7, 3]], [8, 9, 2], mapp.Pooled),
#     "Ann bid 4": sell_after([[4, 7, 3]], [8, 9, 2], mapp.Pooled),
#     "Bo stays away": sell_after([[8, 7, 3]], [8, 2], mapp.Pooled, [ANN, CY]),
# }
# table(
#     ["case", "the bidders' prices, from Ann's on", "posted price"],
#     [
#         (name, sold.auction_prices[0].tolist(), sold.posted_price[0])
#         for name, sold in cases.items()
#     ],
# )

# %% tags=["active-ipynb"]
# honest, lied, away = cases.values()
# assert honest.auction_prices.tolist() == [[7, 8, 7]], (
#     "the prices are 7, 8, 7"
# )
# assert lied.auction_prices[0, ANN] == 7, (
#     "Ann's old bid does not move her price"
# )
# assert away.posted_price == 8, "staying away saves Bo nothing"
#
# shops = [b"shop %d" % i for i in range(4000)]
# drawn = np.array([standing_group(b"secret", s, 4) for s in shops])
# redrawn = np.array([standing_group(b"another", s, 4) for s in shops])
# assert abs(np.bincount(drawn) / 4000 - 0.25).max() < 0.03, "groups are even"
# assert abs(np.mean(drawn == redrawn) - 0.25) < 0.03, (
#     "each secret draws afresh"
# )

# %% [markdown]
r"""
(returning-proposition)=
## No plan of lies and absences beats honesty

```{prf:proposition} truthfulness across rounds
:label: returning-truthful
:nonumber:
Fix the buyers' numbers, the seller's settings, and the other buyers' bids in
every round. Let each round sell a new dataset, and let each auction price be a
function of the settings, the dataset and the bids that it is shown. Let the
seller keep every bid, and hold every round that has a bid, unless she knows
only one buyer. Then no plan of bids and absences gives a buyer more utility,
in any round, than bidding her true value in every round does.
```

:::{dropdown} Proof
```{prf:proof}
Fix a buyer and a round $t$. Call the *others* everybody else who has bid in
round $t$ or before. Every bid is kept, so her plan changes neither who the
others are nor what they bid. If there are no others, nothing is sold under any
plan. Otherwise define her price $q_t$ by two cases.

1. If all the others are in her fold, $q_t$ is the price from all of their
   bids, past and present.
2. If not, $q_t$ is the price from the past bids outside her fold, and today's
   bids outside her group. If 128 or more of today's bids lie outside her fold,
   take her group to be the whole fold.

Neither the case nor those bids depend on her plan, so neither does $q_t$. A
past round in which only she bid leaves no trace in them.

*If she bids in round $t$*, the buyers whom the seller knows are she and the
others. So the round is held, the seller finds a single fold exactly in case 1,
and in both cases asks her $q_t$. Her bid may move the posted price $p_t$, but
$p_t \ge q_t$.

*If she stays away*, the round may have too few buyers to be held, and then she
gets nothing. If it is held, $q_t$ is still among the prices whose largest is
posted, for one of three reasons.

- In case 1, the seller finds a single fold. If the buyer has bid before, $q_t$
  is the price that the seller works out for her in her absence. If she has
  not, $q_t$ hides nothing, and so is the newcomer's price.
- In case 2, suppose that the seller finds several folds. If a member of the
  buyer's group bids, $q_t$ is that group's price. If none does, the seller
  prices an absent group of the same fold, which is shown the same bids.
- In case 2, suppose that the seller finds a single fold. Then the buyer has
  never bid, and none of the others is in her fold. Again $q_t$ hides nothing,
  and is the newcomer's price.

In round $t$ the buyer can therefore buy at $q_t$, buy at $p_t \ge q_t$, or not
buy. If the dataset is worth $v_t$ to her, none of these gives more than
$\max(v_t - q_t, 0)$, a bound that no plan of hers can move. Bidding $v_t$
attains it.
```
:::

The bound holds round by round, so it does not matter how patient she is. If
the seller sorts her buyers into segments, the same proof applies to the prices
of the buyer's own segment.

Figure 2 replays one of the opening's markets with two sellers, who both refit
RDE every week. One runs a **plain market**, which learns from all past bids.
The other runs a market for returning buyers.
"""


# %% tags=["active-ipynb"]
# def her_prices(bids):
#     """Return buyer 0's weekly prices from each seller, after ten weeks."""
#     plain, ours = [], []
#     for t in range(EXPLORING, 22):
#         sold = mapp.run_auction(bids[t], mapp.RDE(1, 10).fit(bids[:t]))
#         plain.append(sold.auction_prices[0, 0])
#         sold = sell_after(bids[:t], bids[t], lambda: mapp.RDE(1, 10))
#         ours.append(sold.auction_prices[0, 0])
#     return np.array([plain, ours])
#
#
# underbid = markets[0].copy()
# underbid[:EXPLORING, 0] *= 0.7
# told, lying = her_prices(markets[0]), her_prices(underbid)
# numbered(2, figures.levers(told, lying, EXPLORING + 1))

# %% tags=["active-ipynb"]
# assert lying[0].mean() < told[0].mean(), "lies lower her plain prices"
# assert np.array_equal(lying[1], told[1]), "but none in a returning market"

# %% [markdown]
r"""
`mapp market init FILE --returning` makes such a market. [The
ledger](../claims.ipynb) searches one for a lie or an absence that pays over
several rounds. It runs the same search on a plain market, where it must find
one.

## What a market for returning buyers costs

**More prices.** With a group each, every bidder may get a price of her own,
until the round is so large that its folds are merged.
With $K$ standing groups (`--groups K`) there are at most $K$ auction prices,
unless all the buyers fall in one fold. The posted price may be one more.

A buyer's group must come from her name alone. If newcomers joined the smallest
group, she could choose hers by when she first bid. The secret stops her from
trying names until one falls in the group that she wants. Groups are then
unequal, and some may be empty.

**Some revenue.** Each price is learnt from fewer past bids: half of them with
two groups, and about seven eighths with a group each. And the largest of many
prices tends to be too high. An estimator tunes its [markdown](#decide) $s$ for
prices that differ only in which of today's bids they see. Here the prices see
different histories too, so such a market uses the deeper markdown

$$
s' = 1 - (1 - s)^2,
$$

which is about $2s$. We chose the exponent 2 on the same real bids that the
next table uses.
"""


# %%
class Cautious(Delegating):
    """Deepens an estimator's markdown, if it has one."""

    def markdown(self, bids: Array, groups: int) -> float | Array | None:
        usual = super().markdown(bids, groups)
        return None if usual is None else 1 - (1 - usual) ** 2


# %% tags=["active-ipynb", "remove-input"]
# bayes = mapp.Bayes(1, 10).fit(markets[0])
# usual, deeper = (
#     np.mean(e.markdown(markets[1], 2)) for e in (bayes, Cautious(bayes))
# )
# say(f"With six bids, Bayes's markdown of {usual:.2f} becomes {deeper:.2f}.")

# %% [markdown]
r"""
The table replays [real bids](../reference/data.md) through the code of `mapp
price`, with its default method. Twelve people, drawn at random, are the
regulars. Twenty items are the history, and each of the rest is sold to the
regulars by auction and to everyone else at the posted price. An entry is the
revenue from both, as a percentage of a plain market's from the same honest
bids, with its standard error.
"""

# %% tags=["active-ipynb", "remove-input"]
# entries = [
#     (name, *(f"{mean:.1%} ± {100 * se:.1f}" for mean, se in row.values()))
#     for name, row in study.load().items()
# ]
# header = ["bids on", "a group each", "four groups", "two groups"]
# stored_run(table(header, entries), study.COMMAND)

# %% [markdown]
r"""
The comparison flatters the plain market, whose regulars have reason not to be
honest. [The benchmarks](../reference/benchmarks.md) give the cost in time.

## What the proposition leaves out

- **Collusion.** Ann's bids still set Bo's prices, and his set hers. Two
  regulars in different groups can agree to underbid for each other. The rest
  of this chapter is about collusion, within one round.
- **A change of name.** A buyer who comes back under a new name is priced
  from her own old bids, as the second exercise shows. So names must last,
  and be hard to replace. The market refuses bids that have no names, on sale
  or imported, and warns when no name comes back.
- **Others who react.** The proposition fixes the other buyers' bids. A
  regular's bids do move the posted price, and whoever bids differently for
  having seen it moves her later prices.
- **The seller herself.** If she changes the range or withdraws a round
  because of what somebody bid, that is a path which no rule can close.

(collusion)=
## Collusion, and rounding to a lattice

We now go back to a single round. Each group is priced from the other group's
bids, so two bidders in different groups can agree to underbid, and lower each
other's prices. Bidders who agree on their bids are a **coalition**. [The
ledger](../claims.ipynb) finds such pairs with ease.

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
# plain = mapp.run_auction(markets[1], mapp.RDE(1, 10).fit(markets[0]))
# lattice = Snapped(mapp.RDE(1, 10)).fit(markets[0])
# assert np.allclose(
#     mapp.run_auction(markets[1], lattice).group_prices,
#     lattice.snap(plain.group_prices, seen=REGULARS // 2),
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
Figure 3 runs the search for two liars, on the paper's `truncexpon` market.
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
# numbered(3, figures.lattice(crowds, chances, steps, costs))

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

[The ledger](../claims.ipynb) has a row for each half of this chapter.
"""

# %% tags=["active-ipynb", "remove-input"]
# findings = [stored()["returning-market"], stored()["secret-lattice"]]
# stored_run(claims.rows(findings), "make results PARTS=ledger")

# %% tags=["active-ipynb", "remove-input"]
# for finding in findings:
#     assert finding.verdict == "holds", "the ledger agrees with the proofs"
#     assert finding.control_caught, "each check rejects a wrong case"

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
  name is one more liar, and names may cost nothing, as the third exercise
  shows. Even one name more or fewer changes $N$, and with it the spacing and
  every lattice price.
- **An offset that is used twice.** A posted price reveals the offset, so each
  round needs a new secret `seed`. The seller must also draw it before she sees
  the bids, and only once.
- **Losses at round numbers.** Part 2 of the theorem needs a smooth revenue
  curve. If many values equal 5 exactly, then rounding a price of 5 upwards
  loses all of those buyers, however small the spacing.

## Exercises

**1.** Under Algorithm 1, does underbidding pay more when the regulars are
few, or when they are many?
"""


# %% tags=["active-ipynb", "hide-cell"]
# def mean_gain(regulars):
#     rng = np.random.default_rng(1)
#     runs = [footfall.history(rng, WEEKS, regulars) for _ in range(30)]
#     weekly = [algorithm_1(v, 0.7) - algorithm_1(v, 1) for v in runs]
#     return np.sum(weekly, axis=1).mean()
#
#
# say(
#     f"When they are few. She gains {mean_gain(4):.1f} among 4 regulars, and "
#     f"{mean_gain(40):.1f} among 40, where her bids are less of the history."
# )

# %% [markdown]
r"""
**2.** In the smallest case, let Ann bid 4 in the first week, and come back
in the second as Di. What does she pay?
"""

# %% tags=["active-ipynb", "hide-cell"]
# DI = 3
# renamed = sell_after([[4, 7, 3]], [8, 9, 2], mapp.Pooled, [DI, BO, CY])
# say(
#     f"As Di she pays {renamed.auction_prices[0, 0]:g}, since Ann's old bid "
#     f"now counts. As Ann she would pay {lied.auction_prices[0, ANN]:g}."
# )

# %% [markdown]
r"""
**3.** Six shops bid, and the first also bids 3 under eight false names, of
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
