# %% [markdown]
r"""
# Online: learning while selling

[RDE](rde.ipynb) prices well from a handful of bids, but only once it has a
history. On the day that the footfall seller opens for business she has
none. She must earn her history by selling, and every week spent collecting
it is a week priced without it. When should she start to trust what she has
learnt?

You will learn

- the paper's Algorithm 1, which **explores** and then **exploits**;
- why it explores for $\sqrt T$ of its $T$ rounds;
- why the bids that it learns from are too high;
- how to do without $T$ altogether.

Every market in this chapter is simulated.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import claims, numbered, say, stored_run, table
# from mapp.figures import online as figures
#
# footfall = mapp.MARKETS["beta"]
# rng = np.random.default_rng(0)
# numbered(1, figures.worth_of_history(footfall, rng, bidders=10))

# %% [markdown]
r"""
Figure 1 shows that she can trust it too soon. A family learnt from two or
three weeks prices worse than no history at all.
"""

# %% tags=["hide-input"]
import math

import numpy as np
from numpy.typing import ArrayLike

from mapp.kde import KDE
from mapp.mechanism import Estimator, Outcome, run_auction
from mapp.numerics.arrays import Array, Indices
from mapp.rde import RDE
from mapp.validation.arguments import as_batch, check_choice, check_count
from mapp.validation.estimators import check_estimator, fitted, within

# %% [markdown]
r"""
(algorithm-1)=
## Algorithm 1: explore, then exploit

A seller who sells round after round, and may remember what happened, is
following a **policy**. In code a policy is any object with a method
`sell(bids)`, which prices one round and returns its `Outcome`.
[The how-to](own-estimator.md) shows how to write your own.

The paper's policy is Algorithm 1. It is told the **horizon** $T$, the number
of datasets that will ever be sold, and has two stages.

1. **Explore.** Price the first $\tau = \lceil\sqrt T\,\rceil$ rounds by
   MAPP with KDE, which needs no history. Keep their bids.
2. **Exploit.** Fit RDE to those $\tau$ rounds, once. Price every later
   round by MAPP with that RDE.

Why the square root? Suppose that a round of exploring has the regret $a$,
and that a family learnt from $\tau$ rounds has the regret $b/\tau$ in each
round that follows. The average regret is about

$$
\frac{\tau}{T}\,a + \frac{b}{\tau}.
$$

The first term wants a short exploration and the second a long one. Their
sum is least at $\tau = \sqrt{bT/a}$, where both shrink like $T^{-1/2}$.

The function `schedule` says how many past rounds to learn from. Its last four
lines are for [a seller with no horizon](#no-horizon).
"""


# %%
def exploration_rounds(horizon: int) -> int:
    """Return τ = ⌈√T⌉."""
    return math.isqrt(horizon - 1) + 1


def schedule(sold: int, horizon: int | None) -> tuple[int, float]:
    """Say how to price the round that follows ``sold`` rounds.

    Return how many of the earliest rounds to learn from (0 is the cold
    start), and the number of rounds sold at which that next changes.
    """
    if horizon is not None:
        tau = exploration_rounds(horizon)
        return (0, tau) if sold < tau else (tau, math.inf)
    learnt, due = 0, 2  # one round shows nothing of how rounds differ
    while due <= sold:
        learnt, due = due, math.ceil(1.25 * due)
    return learnt, due


# %% [markdown]
r"""
From each exploring round the paper keeps only half the bids: those of the
group that was offered the **lower** price. The paper's reason is that these
bids set the other group's price, which is the higher one, and was posted.
"""


# %%
def lower_priced(bids: Array, groups: Indices, prices: Array) -> Array:
    """Return the bids of one round's cheapest group; the first, in a tie.

    Each argument has an entry for each bidder.
    """
    lower: Array = bids[groups == groups[prices == prices.min()].min()]
    return lower


# %% [markdown]
r"""
`OnlineMAPP` is the policy. It chooses each round's estimator *before* it
sees that round's bids, and the rest is the `run_auction` of
[the chapter on incentives](#mapp-mechanism). So within any one round, lying
does not pay. Rounds that share an estimator can be priced as one batch,
which makes long horizons cheap.
"""


# %%
BATCH = 2000  # rounds priced at once: more would only take more memory


class OnlineMAPP:
    """Sells one dataset after another, and learns from the earlier ones.

    With a ``horizon`` T this is the paper's Algorithm 1: ``cold`` (KDE)
    prices the first ⌈√T⌉ rounds, and ``learner`` (RDE), fitted to those,
    prices all later ones. With no horizon, ``learner`` takes over after two
    rounds, and is fitted afresh whenever the history has grown by a quarter.

    ``train_on`` is ``"lower"``, each round's lower-priced group, or
    ``"all"``. It is ``"lower"`` by default only if there is a horizon.
    ``low`` and ``high`` are the range, for an estimator that states none.
    ``groups`` is the number of groups in each auction.
    """

    batched = True  #: ``sell`` takes many rounds at once.
    wraps = ("cold", "learner")  #: These are handed a market's range.

    def __init__(
        self,
        horizon: int | None = None,
        low: float | None = None,
        high: float | None = None,
        *,
        cold: Estimator | None = None,
        learner: Estimator | None = None,
        train_on: str | None = None,
        groups: int = 2,
    ) -> None:
        if horizon is not None:
            check_count("horizon", horizon, least=1)
        check_count("groups", groups, least=2)
        self.horizon, self.groups = horizon, groups
        self.train_on = train_on or ("lower" if horizon else "all")
        check_choice("train_on", self.train_on, ("lower", "all"))
        cold, learner = cold or KDE(), learner or RDE()
        check_estimator(cold)
        check_estimator(learner)
        self.cold = within(cold, low, high)
        self.learner = within(learner, low, high)
        self.history: list[Array] = []  #: The bids kept, one entry a round.
        self.sold = 0  #: The number of rounds so far.
        self._learnt = 0

    @property
    def estimator(self) -> Estimator:
        """Return the estimator that will price the next round."""
        rounds, _ = schedule(self.sold, self.horizon)
        if rounds > self._learnt:
            fitted(self.learner, self.history[:rounds], strict=False)
            self._learnt = rounds
        return self.learner if rounds else self.cold

    def sell(self, bids: ArrayLike) -> Outcome:
        """Price one round's ``bids``, or ``(rounds, bidders)`` in order.

        As in ``run_auction``, the order of the bidders sets their groups,
        and must not depend on their bids. Returns the rounds' ``Outcome``.
        """
        bids = waiting = as_batch(bids)
        prices = []
        while len(waiting):
            _, due = schedule(self.sold, self.horizon)
            count = int(min(due - self.sold, BATCH))
            now, waiting = waiting[:count], waiting[count:]
            outcome = run_auction(now, self.estimator, self.groups)
            if due < math.inf:  # a fit is still to come
                self.history += self._training_bids(outcome)
            self.sold += len(now)
            prices.append(outcome.group_prices)
        return Outcome(bids, outcome.groups, np.vstack(prices))

    def _training_bids(self, outcome: Outcome) -> list[Array]:
        if self.train_on == "all":
            return list(outcome.bids.copy())
        rounds = zip(outcome.bids, outcome.auction_prices, strict=True)
        return [lower_priced(b, outcome.groups, p) for b, p in rounds]


# %% [markdown]
r"""
Here is a seller who plans for 400 weeks and meets ten bidders in each. We
hand her the first 60 one week at a time, as life would.
"""

# %% tags=["active-ipynb"]
# bids = footfall.history(np.random.default_rng(1), rounds=60, bidders=10)
# seller = OnlineMAPP(horizon=400, low=1, high=10)
# posted = [seller.sell(week).posted_price[0] for week in bids]
# say(
#     f"She explored for {len(seller.history)} weeks, and kept "
#     f"{len(seller.history[0])} bids from each. In week 60 she posted "
#     f"{posted[-1]:.2f}."
# )

# %% [markdown]
r"""
Two checks. Algorithm 1 spelt out in four lines, with no object and no
schedule, must post the same prices. So must a seller who is handed all 60
weeks at once.
"""

# %% tags=["active-ipynb"]
# first = run_auction(bids[:20], KDE(1, 10))
# cheaper = first.group_prices.argmin(axis=1)
# kept = [week[group::2] for week, group in zip(bids, cheaper)]
# rest = run_auction(bids[20:], RDE(1, 10).fit(kept))
# spelt_out = np.append(first.posted_price, rest.posted_price)
# at_once = OnlineMAPP(horizon=400, low=1, high=10).sell(bids).posted_price
# prices = list(zip(range(1, 61), posted, spelt_out, at_once))
# table(["week", "week by week", "spelt out", "all at once"], prices[18:22])

# %% tags=["active-ipynb"]
# assert np.allclose(posted, spelt_out), "the class follows Algorithm 1"
# assert np.allclose(posted, at_once), "a batch is priced as single weeks are"

# %% [markdown]
r"""
(claim-lower-group)=
## The lower-priced group bids too high

The two groups are dealt at random, so either one is a fair sample of the
buyers. But the *choice* between them is not random. A group is usually offered
the lower price when the other group's bids are lower than its own. So
Algorithm 1 tends to keep the group that bid more, and the kept bids overstate
what buyers will pay. Figure 2 shows the effect.
"""

# %% tags=["active-ipynb"]
# def kept_and_all(market, bidders, rounds=2500):
#     """Return the bids that Algorithm 1 would keep, and all the bids."""
#     bids = market.history(np.random.default_rng(2), rounds, bidders)
#     seller = OnlineMAPP(horizon=rounds**2, low=1, high=10)
#     seller.sell(bids)
#     return np.array(seller.history), bids
#
#
# falling = mapp.MARKETS["truncexpon"]
# samples = {n: kept_and_all(falling, n) for n in (10, 20, 50, 200)}
# numbered(2, figures.bias(samples))

# %% tags=["active-ipynb"]
# bias = [some.mean() - every.mean() for some, every in samples.values()]
# assert min(bias) > 0, "the kept bids are too high"
# assert bias == sorted(bias, reverse=True), "more bidders lessen the bias"

# %% tags=["active-ipynb", "remove-input"]
# some, every = samples[20]
# say(
#     f"With 20 bidders on `truncexpon` the kept bids average "
#     f"{some.mean():.2f}, against {every.mean():.2f} for all the bids. With "
#     f"200 bidders the gap is {bias[-1]:.2f}. More *rounds* do nothing to "
#     "close it, since every round leans the same way. Only more bidders do."
# )

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
#
# cost = stored()["lower-group"]["regret_ratio"]
# told = say(
#     "With 20 bidders, training on that group rather than on both multiplies "
#     f"RDE's regret by {cost.reading}, through the bias and the bids that "
#     "are thrown away."
# )
# stored_run(told, "make results PARTS=ledger")

# %% [markdown]
r"""
Truthfulness does not require the choice. A round is over by the time that its
bids are used, so learning from all of them changes nobody's price in that
round. Doing so has no bias, and gives twice the data. The paper's rule stays
our default for Algorithm 1, and `train_on="all"` is the alternative.

(no-horizon)=
## A seller with no horizon

Few sellers know $T$, and it seems a waste to stop learning in week 20. The
last part of `schedule`, which is not in the paper, needs no horizon. It
learns from every past bid, first after two rounds, and again whenever the
history has grown by a quarter. Its first fits are poor, as Figure 1 showed,
but they are soon replaced.

Starting afresh whenever the data have doubled is known as the doubling
trick, and this is the same with smaller steps.
The fit in use has always seen four fifths of the history or more. Yet there
are only about $\log T / \log 1.25$ fits, and together they read at most about
$5T$ rounds, where fitting after every round would read $T^2/2$.

Figure 3 compares these policies on the same bids, in 12 simulated runs of 400
weeks each.
"""

# %% tags=["active-ipynb"]
# def race(market, bidders, runs, **sellers):
#     """Return each seller's regret, (runs, rounds), on shared bids."""
#     rng = np.random.default_rng(3)
#     regret = {name: [] for name in sellers}
#     for _ in range(runs):
#         weeks = market.draw(rng, rounds=400)
#         bids = weeks.sample(rng, bidders)
#         for name, settings in sellers.items():
#             sold = OnlineMAPP(low=1, high=10, **settings).sell(bids)
#             regret[name].append(weeks.regret(sold.posted_price))
#     return {name: np.array(rows) for name, rows in regret.items()}
#
#
# never = {"horizon": 400, "learner": KDE()}
# regret = race(
#     footfall,
#     bidders=10,
#     runs=12,
#     kde=never,
#     lower={"horizon": 400},
#     all={"horizon": 400, "train_on": "all"},
#     endless={},
# )
# numbered(3, figures.race(regret))

# %% tags=["active-ipynb", "remove-input"]
# mean = {name: rows.mean() for name, rows in regret.items()}
# lines = []
# for name, rows in regret.items():
#     error = rows.mean(axis=1).std(ddof=1) / np.sqrt(len(rows))
#     numbers = f"{mean[name]:.3f}", f"{error:.3f}"
#     lines.append((figures.SELLERS[name], *numbers))
# table(["seller", "average regret", "standard error"], lines)

# %% tags=["active-ipynb"]
# assert mean["lower"] < mean["kde"], "Algorithm 1 beats KDE here"
# assert max(mean["all"], mean["endless"]) < mean["lower"], "all bids are best"

# %% [markdown]
r"""
`cold` and `learner` may be any two estimators, a reader's own included.
[A later chapter](bayes/default.ipynb) brings a learner that makes better use
of a long history.

(claim-theorem-3)=
## Theorem 3: the average regret of Algorithm 1

With ten bidders a week, regret cannot fall to zero however long the seller
waits. A perfect knowledge of the family still leaves her to guess, from
five bids, which member of it this week is. So the paper's theorem lets the
auctions grow with the horizon: each exploring round has $m$ bids or more,
and each later round $n$ or more. (The paper calls them $m_\text{explore}$
and $m_\text{exploit}$.)

How fast must they grow? The average regret has four parts. The first two
are those of the square-root rule above, and together they cannot fall below
about $T^{-1/2}$. The other two are errors of estimation,
[squared](#claim-proposition-3): a KDE of $m$ bids is out by $m^{-1/3}$, and a
$\theta$ from $n$ bids by $n^{-1/2}$. Ask that no part exceed $T^{-1/2}$,
and the exponents follow.

| source of regret | its order | so we need |
|---|---|---|
| the rounds spent exploring | $\tau/T$ | $\tau$ at most $T^{1/2}$ |
| a family from only $\tau$ rounds | $1/\tau$ | $\tau$ at least $T^{1/2}$ |
| the error of each past KDE | $(m^{-1/3})^2$ | $m$ at least $T^{3/4}$ |
| this week's $\theta$ | $(n^{-1/2})^2$ | $n$ at least $T^{1/2}$ |

This is [Theorem 2's design](#claim-theorem-2), $\tau \asymp n$ and
$m \asymp n^{3/2}$, with $n \asymp \sqrt T$. (The sign $\asymp$, "is of the
same order as", says that the ratio of its two sides stays between two
positive constants.) The paper then takes fewer bids by a factor of
$(\log T)^2$, and allows that much more regret.

```{prf:theorem} the paper's Theorem 3, as we can prove it
:label: theorem-3
:nonumber:
For a [regular family](#regular-family), with RDE as its condition 4 describes,
let Algorithm 1 have

$$
\begin{gathered}
\tau \asymp T^{1/2}, \qquad
m \asymp \frac{T^{3/4}}{(\log T)^2}, \\
n \asymp \frac{T^{1/2}}{(\log T)^2},
\end{gathered}
$$

where $m$ and $n$ are the fewest bids in an exploring and in a later round.
Then for a large $T$ the average regret of the posted prices has
$E\bar R_T \le C\,T^{-1/2} (\log T)^2$. Hence
$\bar R_T = O_p\bigl(T^{-1/2} (\log T)^2\bigr)$, which means that for any
$\alpha > 0$, some constant times this rate bounds $\bar R_T$ with
probability at least $1 - \alpha$.
```

:::{dropdown} Proof
```{prf:proof}
We use the lemmas of [the last chapter](#history-lemma), and its notation.

*Exploring.* No round's regret exceeds $H$, so however these rounds are
priced, they add at most $H\tau/T \le C\,T^{-1/2}$ to the average.

*The history.* For a large $T$ we have $(\log m)^3 \le \tau \le m$. So
except with probability $C/m^2$ the history is good, and
$\eta^2 \le C\,m^{-2/3}$. That lemma lets a round's group be chosen in any
way, so it covers the choice of the lower-priced one.

*A later round.* Its posted price is one of two auction prices, so its
regret is at most the sum of theirs. With a good history, each of those is
at most $C\,(Z^2 + \eta^2)$. Here $Z$ is the error in an average of at least
$n/3$ independent, bounded vectors, so $E Z^2 \le C/n$. With any other
history, regret is at most $H$. So the round's mean regret is at most

$$
C\,\Bigl(\frac1n + m^{-2/3} + m^{-2}\Bigr)
\le C\,T^{-1/2} \bigl[(\log T)^2 + (\log T)^{4/3}\bigr].
$$

*The average.* Adding up the rounds bounds $E\bar R_T$. Regret is not
negative, so by Markov's inequality $\bar R_T$ exceeds $1/\alpha$ times that
bound with probability at most $\alpha$.
```
:::

The design, the bandwidth, the rate and its logarithm are all the paper's.
Our statement is narrower by asking for a regular family: curved peaks that do
not nearly tie, bounded scores, exactly $K$ components, and Theorem 1's kernel
and mirrors. A flat peak breaks the rate, as we measure below. The tie and the
rare remainder that break Theorem 2 spoil only a few rounds, and this theorem
is about an average, so **whether they break it is open**. Our statement is
wider in the ways that our Theorem 2 was, and also bounds the mean.

Like Theorem 2, this theorem is not about the default `RDE()`. Nor is it about
the seller with no horizon.

(claim-theorem-3-logarithm)=
### The power of the logarithm

Putting $n \asymp T^{1/2}/(\log T)^2$ into Theorem 2's bound, $(\log n)^2/n$,
would give $T^{-1/2} (\log T)^4$, where Theorem 3 has only $(\log T)^2$. The
paper's power is right all the same for a regular family: our proof bounds a
later round's *mean* regret, which has no logarithm of its own. The proof also
has no term $1/\tau$: with exactly $K$ components, a few accurate rounds
already span the family. The term $1/\tau$ in the table above is for a family
with further components, [the remainder](#assumption-2), whose variance the
design holds to that order.

## What we measured

The design leaves its constants open, and they matter: with constants of 1
an exploiting round would not have two bids until $T$ is in the tens of
thousands. For a small trial of the class above we leave the logarithms out,
and widen RDE's box, since the theorem has none. Once the family is fitted the
later rounds are all alike, so 2,000 of them stand for the rest.
"""


# %% tags=["active-ipynb"]
# def average_regret(market, horizon, rng):
#     """Estimate one run's average regret, under the design."""
#     learner = RDE(components=1, bandwidth="theorem", box=3)
#     seller = OnlineMAPP(horizon, 1, 10, learner=learner)
#     tau, stages = exploration_rounds(horizon), []
#     for rounds, bidders in (tau, horizon**0.75), (2000, horizon**0.5):
#         weeks = market.draw(rng, rounds)
#         sold = seller.sell(weeks.sample(rng, round(bidders)))
#         stages.append(weeks.regret(sold.posted_price).mean())
#     return np.average(stages, weights=[tau, horizon - tau])
#
#
# rng = np.random.default_rng(4)
# spans = [2_500, 10_000, 40_000, 160_000]
# averages = [average_regret(falling, horizon, rng) for horizon in spans]
# slope = np.polyfit(np.log(spans), np.log(averages), 1)[0]
# say(
#     f"On `truncexpon`, from T = {spans[0]:,} to {spans[-1]:,}, average "
#     f"regret falls with a slope of {slope:.2f}. The design predicts −1/2."
# )

# %% tags=["active-ipynb"]
# assert slope < -0.45, "average regret falls about as fast as 1/√T"

# %% [markdown]
r"""
[The ledger](claims.ipynb) keeps the logarithms, and goes on to horizons so
long that they hardly flatten the bound. Figure 4 shows its lines.
"""

# %% tags=["active-ipynb"]
# finding = stored()["theorem-3"]
# stored_run(claims.rows([finding]), "make results PARTS=ledger")

# %% tags=["active-ipynb", "remove-input"]
# numbered(4, stored_run(claims.rates(finding), "make results PARTS=ledger"))

# %% [markdown]
r"""
With curved peaks the stated rate holds, and a seller who keeps to KDE, with
the same bidders, misses it. On [the last chapter's flat family](#flat-family),
which meets both of the paper's assumptions, Algorithm 1 misses it too. A later
round there loses about $n^{-2/3}$, so the average falls only like $T^{-1/3}$,
up to logarithms.

KDE has the same power of $T$ if every round draws as many bidders as
exploration did, since $m^{-2/3}$ is $T^{-1/2}$ up to logarithms. So the
history does not improve the power of $T$. It gives the same power from far
fewer bidders.
[The next chapter](limits.ipynb) asks whether any seller could do better.

## Where it stops holding

The theorem compares sellers who were told different horizons, and who meet
ever larger crowds. It does not say that one seller gets better week by
week: after round $\tau$, Algorithm 1 learns nothing more. Nor does it
promise that exploiting beats exploring when auctions are small, and the
second exercise finds a market where it does not.

With a horizon or without, the seller assumes that the family never drifts.

(claim-returning-buyer)=
### A buyer who returns can gain by lying

MAPP is truthful only one round at a time. A buyer who will be back has a
reason to bid low while the seller is learning, above all during Algorithm
1's few rounds of exploration, which fix its family for good.
[A later chapter](extensions/returning.ipynb) takes that reason away.
"""

# %% tags=["active-ipynb", "remove-input"]
# gain = stored()["returning-buyer"]["mean"]
# told = say(
#     "One of ten footfall bidders comes to all of 100 rounds, and bids a "
#     "tenth less than her value while Algorithm 1 explores. Over the 100 "
#     f"rounds she gains {gain.reading} on average, where a dataset costs "
#     "about 5."
# )
# stored_run(told, "make results PARTS=ledger")

# %% [markdown]
r"""
## Exercises

**1.** With constants of 1, the theorem's design asks for
$\sqrt T / (\log T)^2$ bids in an exploiting round. How long must the
horizon be before that is the footfall seller's ten?
"""

# %% tags=["active-ipynb", "hide-cell"]
# horizons = np.arange(100, 10**7, 100)
# asked = np.sqrt(horizons) / np.log(horizons) ** 2
# ten = horizons[np.argmax(asked >= 10)]
# say(
#     f"About {ten / 1e6:.0f} million rounds. At any horizon that a seller "
#     "will meet, the constants decide everything."
# )

# %% [markdown]
r"""
**2.** On `truncpareto` the best price hardly moves from round to round.
With ten bidders, does Algorithm 1 beat KDE there? Try a seller whose
learner is the pooled price too.
"""

# %% tags=["active-ipynb", "hide-cell"]
# steady = race(
#     mapp.MARKETS["truncpareto"],
#     bidders=10,
#     runs=20,
#     kde=never,
#     lower={"horizon": 400},
#     pooled={"learner": mapp.Pooled()},
# )
# loss = {name: rows.mean() for name, rows in steady.items()}
# say(
#     f"No. Algorithm 1's average regret is {loss['lower']:.3f}, and KDE's is "
#     f"{loss['kde']:.3f}. Past rounds of five bids differ mostly by chance, "
#     "and RDE takes that noise for the family. The pooled price, which "
#     f"ignores each round's own bids, loses only {loss['pooled']:.3f}."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert loss["lower"] > loss["kde"], "Algorithm 1 does worse than KDE here"
# assert loss["kde"] > 2 * loss["pooled"], "the pooled price is far better"

# %% [markdown]
r"""
**3.** Count the fits that the seller with no horizon makes in 100,000
rounds, and the rounds that they read in all.
"""

# %% tags=["active-ipynb", "hide-cell"]
# fits = [2]
# while (due := schedule(fits[-1], horizon=None)[1]) < 100_000:
#     fits.append(due)
# say(f"She makes {len(fits)} fits, which read {sum(fits):,} rounds in all.")

# %% tags=["active-ipynb", "hide-cell"]
# assert sum(fits) < 5 * 100_000, "the fits read under five times the history"
