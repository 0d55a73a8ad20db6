# %% [markdown]
r"""
# Telling buyers more

A buyer cannot inspect a dataset before she pays, for then she would have it.
So the footfall seller shows a **signal** of it: a summary, a few rows, a
day's trial. In the paper a buyer's value is what she *expects* the dataset
to be worth, given that signal, and the choice of signal is left open. Should
the seller show more?

You will learn

- why a better private signal first lowers revenue, and then raises it;
- why a cost of delivery can make it best to tell them everything;
- what changes when they all see the *same* signal.

The model is small enough to solve by hand, and every bid is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.figures import numbered
# from mapp.figures import signalling as figures
#
# numbered(1, figures.rotation(mean=6, stake=4, accuracies=[0, 0.5, 1]))

# %% [markdown]
r"""
In Figure 1 a better signal does not make buyers keener on average. It
spreads them out, so the demand curve turns about its middle.
{cite:t}`johnson2006` call this a *rotation* of demand, and show that in many
settings profit is U-shaped in the spread. {cite:t}`lewis1994` had found that
a seller therefore often does best at an extreme, telling buyers all or
nothing. Our model is a two-point case of their idea, sold through MAPP.
"""

# %% tags=["hide-input"]
import numpy as np
from numpy.random import Generator

from mapp.numerics.arrays import Array

# %% tags=["active-ipynb"]
# import mapp
# from mapp.extensions.terms import run_sale
# from mapp.figures import say, table

# %% [markdown]
r"""
## The smallest case

The dataset either suits a buyer, and is worth 10 to her, or does not, and is
worth 2. The two are equally likely, and she does not know which holds.

- **Told nothing**, everybody values it at 6. The seller asks 6, and earns 6
  a buyer.
- **Told a little**, by a trial that is right three times in four, half of
  the buyers expect $\tfrac34 \cdot 10 + \tfrac14 \cdot 2 = 8$, and half
  expect 4. Asking 4 earns 4, and so does asking 8.
- **Told everything**, half value it at 10, and half at 2. Asking 10 earns 5.

So the first piece of information costs the seller 2, and the second wins 1
back. The seller does not know which buyer heard which news. So she must either
charge everybody the lower value, or lose the buyers who heard bad news.

(claim-signalling)=
## Three signals, one formula

Let a buyer's true **payoff** from the dataset be $\mu \pm w$ with equal
chances, here $6 \pm 4$. A signal has the **accuracy** $a$ if it is right with
probability $(1 + a)/2$: at 0 it is a coin's toss, and at 1 it never errs. By
Bayes' rule, good news makes a buyer an *optimist*, of value $\mu + aw$, and
bad news leaves her with $\mu - aw$.

A signal can be of three kinds. In a **private trial** each buyer tests whether
the dataset fits her own needs. In a **private sample** the dataset is good or
bad for everybody, and each buyer judges that from different rows. A **public
report** is also about its quality for everybody, but they all read the same
one.

| signal | true payoff | news | share of optimists |
|---|---|---|---|
| private trial | her own | her own | $1/2$ |
| private sample | shared | her own | $(1 \pm a)/2$ |
| public report | shared | shared | 1 or 0 |

The sign in the second row is $+$ for a good dataset. One buyer's value has the
same distribution under all three signals. They differ in how much the buyers
of *one dataset* agree.
"""

# %%
MEAN, STAKE = 6.0, 4.0
KINDS = "private trial", "private sample", "public report"


def signalled(
    rng: Generator, kind: str, accuracy: float, rounds: int, buyers: int
) -> tuple[Array, Array]:
    """Draw values and true payoffs, each ``(rounds, buyers)``."""
    unknowns = buyers if kind == "private trial" else 1
    signals = 1 if kind == "public report" else buyers
    truth = rng.choice([-1, 1], (rounds, unknowns))
    right = rng.random((rounds, signals)) < (1 + accuracy) / 2
    news, everyone = np.where(right, truth, -truth), np.ones(buyers)
    values = MEAN + accuracy * STAKE * news * everyone
    return values, MEAN + STAKE * truth * everyone


# %% [markdown]
r"""
If that use of Bayes' rule is right, then at an accuracy of one half, buyers
who value the dataset at 8 find it worth 8 on average, and likewise at 4.
"""

# %% tags=["active-ipynb"]
# for kind in KINDS:
#     rng = np.random.default_rng(0)
#     values, payoffs = signalled(rng, kind, 0.5, 20_000, 5)
#     for value in 4, 8:
#         found = payoffs[values == value].mean()
#         assert abs(found - value) < 0.15, "a value is the expected payoff"

# %% [markdown]
r"""
Suppose that the seller knows the share $s$ of optimists, as a large auction
would tell her, and that each copy costs her $c$. She sells to everybody, to
the optimists alone, or to nobody, whichever gives most profit from one buyer:

$$
\pi(s) = \max\big\{\, \mu - aw - c,\;\; s\,(\mu + aw - c),\;\; 0 \,\big\}.
$$

The share is $(1 + \rho)/2$ or $(1 - \rho)/2$, with equal chances, where $\rho$
is 0, $a$ and 1 for the table's three rows. Her expected profit from one buyer
is

$$
\Pi = \tfrac12\, \pi\Big(\frac{1 + \rho}{2}\Big)
    + \tfrac12\, \pi\Big(\frac{1 - \rho}{2}\Big).
$$
"""


# %%
def best_profit(kind: str, accuracy: float, cost: float = 0.0) -> float:
    """Return the most that a seller can expect from one buyer."""
    agreement = dict(zip(KINDS, (0, accuracy, 1), strict=True))[kind]
    low, high = MEAN - accuracy * STAKE, MEAN + accuracy * STAKE
    shares = (1 + agreement) / 2, (1 - agreement) / 2
    return sum(max(low - cost, s * (high - cost), 0) for s in shares) / 2


def earned(posted: Array, values: Array, cost: float = 0.0) -> Array:
    """Return each round's profit from one of these later buyers."""
    buys = values >= posted[:, None]
    return np.asarray((posted - cost) * buys.mean(axis=1))


# %% [markdown]
r"""
It must give the 6, 4 and 5 that we found by hand. Then comes the real test,
in Figure 2. MAPP is told nothing of the model. It holds an auction among 200
bidders, estimates demand by the eCDF, and posts its price to 50 more buyers.
"""

# %% tags=["active-ipynb"]
# def through_mapp(kind, accuracy, cost, rounds=1000):
#     rng = np.random.default_rng(1)
#     values = signalled(rng, kind, accuracy, rounds, 250)[0]
#     sale = run_sale(values[:, :200], mapp.ECDF(), cost=cost)
#     return earned(sale.posted_price, values[:, 200:], cost)
#
#
# accuracies, simulated = np.linspace(0, 1, 6), {}
# for cost in 0, 5:
#     for kind in KINDS:
#         runs = np.array([through_mapp(kind, a, cost) for a in accuracies])
#         error = runs.std(axis=1) / np.sqrt(runs.shape[1])
#         simulated[cost, kind] = runs.mean(axis=1), error
# numbered(2, figures.profits(best_profit, accuracies, simulated))

# %% tags=["active-ipynb"]
# by_formula = [best_profit("private trial", a) for a in (0, 0.5, 1)]
# assert by_formula == [6, 4, 5], "the formula gives what we found by hand"
# for (cost, kind), (mean, error) in simulated.items():
#     exact = [best_profit(kind, a, cost) for a in accuracies]
#     # Besides luck, allow for what 100 bids get wrong about the share.
#     assert np.all(abs(mean - exact) < 4 * error + 0.1), "MAPP earns as much"

# %% [markdown]
r"""
MAPP earns a little less than the formula where selling to everybody and
selling to the optimists earn nearly the same. There a group's 100 bids
sometimes point to the wrong choice.

## When telling more pays

Take the private trial, and write $m = \mu - c$ for the margin on a buyer who
is told nothing. Selling to all earns $m - aw$, which falls with the accuracy.
Selling to the optimists earns $(m + aw)/2$, which rises. So, for $m > 0$:

1. **Telling more lowers profit while $aw < m/3$, and raises it beyond.** A
   seller to the mass market wants her buyers alike. A seller to a niche wants
   her best customers to know who they are.
2. **The best accuracy is 0 or 1**, since the larger of two lines has no peak
   between its ends. Telling all beats telling nothing when $w > m$: that is,
   when the unsuited buyer's payoff, $\mu - w$, is below the cost.
3. **With no cost and no negative payoff, silence cannot be beaten.** It earns
   $\mu$. Under any signal values still average $\mu$, and nobody pays more
   than her value. More accuracy raises *revenue* only for a seller whose
   buyers already know a good deal.
"""

# %% tags=["active-ipynb"]
# fine = np.linspace(0, 1, 121)
# for cost in 0, 1, 3, 5:
#     curve = np.array([best_profit("private trial", a, cost) for a in fine])
#     lowest = fine[curve.argmin()] * STAKE
#     assert np.isclose(lowest, (MEAN - cost) / 3), "profit is least at m/3"
#     pays = curve[-1] > curve[0]
#     assert pays == (MEAN - STAKE < cost), "telling all pays if w > m"

# %% [markdown]
r"""
## Public or private?

The private sample and the public report carry news of the same thing, with
the same accuracy. Yet **the public one always earns at least as much**. It
moves all the buyers together, the auction finds out where they went, and the
price follows them. The seller collects the whole of every value that is above
her cost, which is the most that anyone could. Compared with telling nothing,
good news gains her $aw$ and bad news loses her $aw$, so her mean profit is
unchanged. But if bad news puts the value below the cost, she declines to sell,
and so does better than by telling nothing. Private samples leave the buyers in
disagreement, which one price cannot exploit, until they are so accurate that
everybody agrees again.
"""

# %% tags=["active-ipynb"]
# rows = [(k, *(best_profit(k, a) for a in (0, 0.5, 1))) for k in KINDS]
# table(["revenue from one buyer", "told nothing", "a little", "all"], rows)

# %% tags=["active-ipynb"]
# for cost in 0, 5:
#     trial, sample, report = (
#         np.array([best_profit(kind, a, cost) for a in fine])
#         for kind in KINDS
#     )
#     assert np.all(report >= sample - 1e-9), "a public report earns most"
#     assert np.all(sample >= trial - 1e-9), "a private trial earns least"
#     assert np.all(np.diff(report) > -1e-9), "a better report never hurts"

# %% [markdown]
r"""
## What it leaves out

- **The seller commits** to a signal before she knows what it will say. If
  she shows a sample only when it flatters, buyers will take her silence for
  bad news.
- **Buyers learn nothing from prices.** Under private samples, other people's
  bids say something about the quality, and so does a price computed from
  them. A shrewd buyer would revise her value on seeing it. The paper assumes
  that she does not, and [the proof of truthfulness](#claim-proposition-2)
  needs that. Under the other two signals, a price tells her nothing new about
  her payoff.
- **A sample is a gift.** Rows that are shown need not be bought.
- **The history goes stale.** A new signal changes the family of demand
  curves, so a prior learnt under the old one is wrong.

## Exercises

**1.** The seller publishes a perfect report, but holds no auction, and posts
one price for every dataset without reading the report. What does she earn?
"""

# %% tags=["active-ipynb", "hide-cell"]
# luck = np.random.default_rng(2)
# reported = signalled(luck, "public report", 1, 8000, 5)[0]
# one_price = mapp.Pooled().fit(reported).curve.best_price()
# blind = earned(one_price, reported).mean()
# say(
#     f"She earns {blind:.1f}, about what a private trial gives, and not "
#     f"{best_profit('public report', 1):g}. A public signal is harmless only "
#     "if the price can follow it."
# )

# %% [markdown]
r"""
**2.** Let buyers differ from the start: half add 2 to their value, and half
take 2 off. With no cost, can a public report now raise revenue?
"""


# %% tags=["active-ipynb", "hide-cell"]
# def with_tastes(accuracy):
#     rng = np.random.default_rng(3)
#     values = signalled(rng, "public report", accuracy, 4000, 250)[0]
#     values += rng.choice([-2, 2], values.shape)
#     sale = run_sale(values[:, :200], mapp.ECDF())
#     return earned(sale.posted_price, values[:, 200:]).mean()
#
#
# # By hand: silence earns 4. Good news sells to all at 8, and bad news to
# # half at 4, for (8 + 2) / 2.
# silent, told = with_tastes(0), with_tastes(1)
# say(
#     f"Yes: from {silent:.1f} to {told:.1f}. She serves the mass market "
#     "after good news, and the niche after bad."
# )
