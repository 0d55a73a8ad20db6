# %% [markdown]
r"""
# Buyers who return

The paper proves that one bidder cannot gain by lying in one round. But the
footfall seller has regulars: the same few shops bid every week. She learns
from old bids, so what a shop bids today helps to set what it pays next month.
Can she close that gap, and still learn from bids?

You will learn

- how much a regular gains by **underbidding** in the paper's Algorithm 1;
- a complete remedy: price each buyer from the *other* buyers' bids, past and
  present, and let the posted price allow for the regulars who stayed away;
- what the remedy costs, and what it leaves out.

The remedy is that of {cite:t}`kanoria2019`, who set each bidder's [reserve
price](../mechanism.ipynb) in repeated auctions from the other bidders' past
bids. The bids in this chapter are invented or simulated, except in the table
of real bids.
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
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mapp.extensions.delegation import Delegating
from mapp.mechanism import Bids, Regulars, Seller
from mapp.numerics.arrays import Array

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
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
  regulars in different groups can agree to underbid for each other. [The next
  chapter](collusion.ipynb) is about collusion, within one round.
- **A change of name.** A buyer who comes back under a new name is priced
  from her own old bids, as the second exercise shows. So names must last,
  and be hard to replace. The market refuses bids that have no names, on sale
  or imported, and warns when no name comes back.
- **Others who react.** The proposition fixes the other buyers' bids. A
  regular's bids do move the posted price, and whoever bids differently for
  having seen it moves her later prices.
- **The seller herself.** If she changes the range or withdraws a round
  because of what somebody bid, that is a path which no rule can close.

[The ledger](../claims.ipynb) has a row for the proposition.
"""

# %% tags=["active-ipynb", "remove-input"]
# finding = stored()["returning-market"]
# stored_run(claims.rows([finding]), "make results PARTS=ledger")

# %% tags=["active-ipynb", "remove-input"]
# assert finding.verdict == "holds", "the ledger agrees with the proof"
# assert finding.control_caught, "its check rejects a wrong case"

# %% [markdown]
r"""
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
