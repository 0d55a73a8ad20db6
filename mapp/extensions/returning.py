# %% [markdown]
r"""
# Buyers who return

The footfall seller has regulars: the same few shops bid every week. She has
told them that lying does not pay, and in any one week that is true. But she
also learns from old bids, so what a shop bids today helps to set what it
pays next month. Can a regular profit from that, and can the seller stop it
and still learn?

You will learn

- how much a regular gains by **underbidding** in the paper's Algorithm 1;
- a remedy: price each buyer from the *other* buyers' bids, past and present;
- why the posted price must allow for the regulars who stayed away;
- what the remedy costs, and what it leaves out.

The idea is that of {cite:t}`kanoria2019`, who set each bidder's
[reserve price](../mechanism.ipynb) in repeated auctions from the other
bidders' past bids. The bids in this chapter are invented or simulated, except
in the table of real bids.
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
# careers = [footfall.history(rng, WEEKS, REGULARS) for _ in range(60)]
# gains = np.array([algorithm_1(v, 0.7) - algorithm_1(v, 1) for v in careers])
# numbered(1, figures.patience(gains, EXPLORING))

# %% [markdown]
r"""
[Algorithm 1](../online.ipynb) learns from the bids of its first rounds, here
ten weeks of a hundred, and uses them in every later price. In Figure 1 one of
six regulars bids 70% of her value for those ten weeks, and tells the truth
from then on. She gives up a little at first, and on average is repaid many
times over.
"""

# %% tags=["hide-input"]
import hmac
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from mapp.mechanism import Estimator, Outcome
from mapp.numerics.arrays import Array, Indices

# %% tags=["active-ipynb"]
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import returning_cost as study
# from mapp.evidence.checks import check

# %% tags=["active-ipynb", "remove-input"]
# gain = gains.sum(axis=1)
# error = gain.std(ddof=1) / np.sqrt(len(gain))
# assert gain.mean() > 3 * error
# say(
#     f"Her lies cost her {-gains[:, :EXPLORING].sum(axis=1).mean():.2f} in "
#     f"those ten weeks. By week {WEEKS} she is **{gain.mean():.1f}** ahead "
#     f"(standard error {error:.1f}), and she gains in "
#     f"{np.mean(gain > 0):.0%} of the careers."
# )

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
comes from Bo's 7 and Cy's 3, and is 7 whatever she does. In general, put
each buyer in a group that she keeps for ever, which may be hers alone. With
$b_s^{-g}$ for the bids of round $s$ that come from outside group $g$, its
price in round $t$ is

$$
p_t^g = \operatorname{rule}\big(b_1^{-g}, \dots, b_{t-1}^{-g};\; b_t^{-g}\big),
$$

where the **rule** is any way of turning a history and some of today's
bids into a price.
"""


# %%
@dataclass(frozen=True, eq=False)
class Signed:
    """One round's bids, each signed with its bidder's group."""

    bids: Array  #: ``(bidders,)``
    groups: Indices  #: ``(bidders,)``, each 0 or more
    #: Whatever the seller knew of the dataset before anybody bid.
    features: Mapping[str, Any] = field(default_factory=dict)

    def without(self, group: int) -> Self:
        """Return the round as if this group had stayed away."""
        kept = self.groups != group
        return replace(self, bids=self.bids[kept], groups=self.groups[kept])


def history_for(group: int, past: Sequence[Signed]) -> list[Signed]:
    """Return the past as it would be if this group had never existed."""
    rounds = (sold.without(group) for sold in past)
    return [sold for sold in rounds if len(sold.bids)]


# %% [markdown]
r"""
The last line drops the rounds that are left empty, and it matters. If a round
in which only Ann bid stayed behind as an empty round, she could change the
*number* of earlier rounds, and a rule may go by that. The rule below does: it
changes method once there is a history.

That count is one path from her bids to her price. Anything else that is
derived from bids is another: a range, a scale, a bandwidth, or which bids
count as wild. We do not close these paths one by one. The rule is handed
nothing of hers, and fits a fresh estimator, so there is nothing left to close.
"""

# %%
# Turns a history, and some bids on each dataset on sale, into their prices.
Rule = Callable[[list[Signed], list[Signed]], Array]


def learning(learner: Estimator, cold: Estimator) -> Rule:
    """Price with ``learner``, or with ``cold`` if there is no history."""

    def rule(history: list[Signed], others: list[Signed]) -> Array:
        past = [sold.bids for sold in history]
        estimator = deepcopy(learner).fit(past) if past else cold
        seen = (estimator.clip(sold.bids[None]) for sold in others)
        return np.hstack([estimator.demand(b).best_price() for b in seen])

    return rule


# %% [markdown]
r"""
## The regular who stays away

Go back to the honest bids of 8, 7 and 3. Bo's price comes from Ann's 8 and
Cy's 3, so it is 8. Ann's and Cy's are 7. Suppose that the second dataset is
worth 9 to him, and that the seller posts the largest price that any *bidder*
was asked. If Bo bids, he pays 8. If he stays away, she posts 7, and he buys a
moment later for that.

So she works out a price for everybody whom she knows, present or not. She adds
the price that a newcomer would be asked, which leaves out no bids, and posts
the largest:

$$
p_t = \max_g \, p_t^g .
$$
"""

# %%
NEWCOMER = -1  # a group that has never bid


def run_returning(
    today: Sequence[Signed],
    past: Sequence[Signed],
    rule: Rule,
    groups: int | None = None,
) -> list[Outcome]:
    """Sell each of today's datasets to buyers who return.

    ``groups`` is the number of groups that there can be, if it is limited.
    """
    known = {g for sold in (*past, *today) for g in sold.groups.tolist()}
    if len(known) != groups:
        known.add(NEWCOMER)
    asked = {
        g: rule(history_for(g, past), [sold.without(g) for sold in today])
        for g in known
    }
    posted = np.max(list(asked.values()), axis=0)
    return [
        Outcome.of(s.bids[None], [asked[g][i] for g in s.groups], posted[i])
        for i, s in enumerate(today)
    ]


# %% [markdown]
r"""
It must give the prices that we found by hand, whatever Ann bid, and Bo must
gain nothing by staying away.
"""

# %% tags=["active-ipynb"]
# pooled = learning(mapp.Pooled(), mapp.ECDF())
# ANN, BO, CY = everyone = np.arange(3)
# second = Signed(np.array([8.0, 9, 2]), everyone)
#
#
# def after(first_bids, today):
#     first = Signed(np.array(first_bids, dtype=float), everyone)
#     return run_returning([today], [first], pooled)[0]
#
#
# assert after([8, 7, 3], second).auction_prices.tolist() == [[7, 8, 7]]
# assert after([4, 7, 3], second).auction_prices[0, ANN] == 7
#
# without_bo = after([8, 7, 3], second.without(BO))
# assert without_bo.auction_prices.max() == 7  # Posting this would tempt him.
# assert without_bo.posted_price == 8

# %% [markdown]
r"""
## No plan beats honesty

```{prf:proposition} truthfulness across rounds
:label: returning-truthful
:nonumber:
Fix the groups, the rule, and the other buyers' bids in every round. Then no
plan of bids and absences gives a buyer more utility, in any round, than
bidding her true value in every round does.
```

:::{dropdown} Proof
```{prf:proof}
Let her group be $g$. The rule's arguments for $p_t^g$ are what is left when
all of that group's bids are removed, along with any round that this leaves
empty. So they are the same whatever she bid, and whether or not she bid, in
round $t$ or before it. Hence so is $p_t^g$.

If anyone in $g$ bids in round $t$ or has bid before, $p_t^g$ is among the
prices whose largest is posted. If not, removing the group removes nothing,
so $p_t^g$ is the newcomer's price, which is among them too. Either way
$p_t \ge p_t^g$.

In round $t$ she can therefore buy at $p_t^g$, buy at $p_t$, or not buy. If
the dataset is worth $v_t$ to her, none of these gives more than
$\max(v_t - p_t^g, 0)$, a bound that no plan of hers can move. Bidding $v_t$
attains it.
```
:::

This holds round by round, so it does not matter how patient she is.

Figure 2 replays one of the opening's careers with two sellers, who both refit
RDE every week. One runs a **plain market**, which learns from all past bids.
The other learns each buyer's price from the other buyers' bids.
"""

# %% tags=["active-ipynb"]
# rde = learning(mapp.RDE(1, 10), mapp.KDE(1, 10))
#
#
# def her_prices(bids):
#     """Return buyer 0's weekly prices from each seller, after ten weeks."""
#     weeks = [Signed(week, np.arange(REGULARS)) for week in bids]
#     plain, ours = [], []
#     for t in range(EXPLORING, 30):
#         sold = mapp.run_auction(bids[t], mapp.RDE(1, 10).fit(bids[:t]))
#         plain.append(sold.auction_prices[0, 0])
#         (sold,) = run_returning([weeks[t]], weeks[:t], rde)
#         ours.append(sold.auction_prices[0, 0])
#     return np.array([plain, ours])
#
#
# underbid = careers[0].copy()
# underbid[:EXPLORING, 0] *= 0.7
# honest, lying = her_prices(careers[0]), her_prices(underbid)
# assert lying[0].mean() < honest[0].mean()
# assert np.array_equal(lying[1], honest[1])
# numbered(2, figures.levers(honest, lying, EXPLORING + 1))

# %% [markdown]
r"""
`mapp market init FILE --returning` makes a market that calls this
`run_returning`, with a rule that also applies the seller's other settings,
such as her range and her *tick*, the step to which prices are rounded. [The
ledger](../claims.ipynb) searches such a market for a lie or an absence that
pays over several rounds. It runs the same search on a plain market, where it
must find one.
"""

# %% tags=["active-ipynb"]
# finding = check("returning-market")
# assert finding.verdict == "holds" and finding.control_caught
# finding

# %% [markdown]
r"""
## What it costs

**More prices.** With a group each, every bidder may get a price of her own.
A seller who would rather have few can put her buyers in $K$ **standing
groups** (`--groups K`), for at most $K$ auction prices. The posted price may
be one more, if it is an absent group's.

A buyer's group must come from her name alone. If newcomers joined the smallest
group, she could choose hers by when she first bid. The name is hashed with a
secret of the market's, so that nobody can try names until one falls in the
group that she wants. Groups are then unequal, and some may be empty.
"""


# %%
def standing_group(secret: bytes, name: bytes, groups: int | None) -> int:
    """Return a buyer's lasting group: one of so many, or else her own."""
    drawn = int.from_bytes(hmac.digest(secret, name, "sha256")[:7])
    return drawn % groups if groups else drawn


# %% tags=["active-ipynb"]
# shops = [b"shop %d" % i for i in range(4000)]
# drawn = np.array([standing_group(b"secret", s, 4) for s in shops])
# redrawn = np.array([standing_group(b"another", s, 4) for s in shops])
# # Each group has a quarter of the names, whatever another market drew.
# assert np.allclose(np.bincount(drawn) / 4000, 0.25, atol=0.03)
# assert abs(np.mean(drawn == redrawn) - 0.25) < 0.03

# %% [markdown]
r"""
**Some revenue.** Each price is learnt from fewer past bids: half of them
with two groups, and nearly all with a group each. And the largest of many
prices tends to be too high. [The shade](../bayes/posterior.ipynb) is rehearsed
for prices that differ only in which of today's bids they see. Here they see
different histories too, and the two differences add up: a price that leaves
out a high bidder sees lower bids both in the past and today. So such a market
applies the shade twice over. We chose that factor on the same real bids that
the next table uses.
"""

# %%
SHADE = 2  # On the real bids below, it earned up to 1% more than 1 did.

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
# stored = study.load()
# assert all(row["a group each"][0] >= 0.98 for row in stored.values())
# entries = [
#     (name, *(f"{mean:.1%} ± {100 * se:.1f}" for mean, se in row.values()))
#     for name, row in stored.items()
# ]
# header = ["bids on", "a group each", "four groups", "two groups"]
# stored_run(table(header, entries), study.COMMAND)

# %% [markdown]
r"""
A group each costs least, and two groups cost most. The comparison flatters the
plain market, whose regulars have reason not to be honest.

**Time.** The history is fitted once for each known group, present or not,
where a plain market fits it once. With a group each, that is comfortable up
to some 300 known buyers ([the benchmarks](../reference/benchmarks.md) time
50), and `mapp price` warns past that. Standing groups take $K$ fits, however
many buyers there are.

## What it leaves out

- **Collusion.** Ann's bids still set Bo's prices, and his set hers. Two
  regulars in different groups can agree to underbid for each other.
- **A change of name.** A buyer who comes back under a new name is priced
  from her own old bids, as the second exercise shows. So names must last,
  and be hard to replace. The market refuses bids that have no names, on sale
  or imported, and warns when no name comes back.
- **Others who react.** The proposition fixes the other buyers' bids. A
  regular's bids do move the posted price, and whoever bids differently for
  having seen it moves her later prices.
- **The seller herself.** If she changes the range or withdraws a round
  because of what somebody bid, that is a path which no rule can close.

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
# by_number = {n: mean_gain(n) for n in (4, 10, 40)}
# assert by_number[4] > by_number[40]  # She is less of a larger history.
# table(["regulars", "her mean gain"], by_number.items())

# %% [markdown]
r"""
**2.** In the smallest case, let Ann bid 4 in the first week, and come back
in the second as Di. What does she pay?
"""

# %% tags=["active-ipynb", "hide-cell"]
# DI = 3
# renamed = Signed(second.bids, np.array([DI, BO, CY]))
# as_di = after([4, 7, 3], renamed).auction_prices[0, 0]
# as_ann = after([4, 7, 3], second).auction_prices[0, 0]
# assert as_di < as_ann
# say(f"As Di she pays {as_di:g}, where as Ann she would pay {as_ann:g}.")
