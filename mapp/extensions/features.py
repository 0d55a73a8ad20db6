# %% [markdown]
r"""
# What the seller knows

The footfall seller now offers datasets of many sizes, from one street to a
whole city. Before anybody bids, she knows which is which. Her
[prior](../bayes/default.ipynb) does not: it expects every dataset to be like a
past one drawn at random. Can she build what she knows into the prior, and lose
nothing if it turns out not to matter?

You will learn

- how a **feature**, a number or a category that describes a dataset, moves
  the prior;
- how a short history shrinks its effect, or sets it aside;
- what a good's retail price adds on real bids, and what a useless feature
  costs.

This is `mapp price --feature COLUMN`. The bids are simulated, except in the
section on real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
#
# import mapp
# from mapp.figures import features as figures
# from mapp.figures import numbered
#
#
# def datasets(rng, rounds, buyers):
#     """Draw sizes, in streets, and values that grow as their square root."""
#     sizes = rng.choice([1, 2, 4, 8, 16], rounds)
#     values = mapp.MARKETS["truncexpon"].history(rng, rounds, buyers)
#     return sizes, values * np.sqrt(sizes)[:, None]
#
#
# sizes, history = datasets(np.random.default_rng(0), rounds=40, buyers=20)
# numbered(1, figures.cloud(sizes, history))

# %% [markdown]
r"""
In Figure 1 the size tells much about the bids, but not all. The feature
should move the prior, and leave the rest to the auction.
"""

# %% tags=["hide-input"]
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from mapp.extensions.delegation import Delegating
from mapp.extensions.design_matrix import Coding, Column, Value
from mapp.mechanism import Demand, Estimator, as_estimator
from mapp.numerics.arrays import Array, History
from mapp.numerics.heaping import Heaping
from mapp.validation.arguments import LARGEST_AMOUNT, as_amounts
from mapp.validation.errors import InputError
from mapp.validation.estimators import fitted, learns

Features: TypeAlias = Mapping[str, Value]

# %% tags=["active-ipynb"]
# from mapp.figures import say, stored_run, table
# from mapp.evidence.studies import features as study

# %% [markdown]
r"""
(features)=
## The model

Let $x_t$ hold what is known of dataset $t$ before anybody bids. A buyer's
value for that dataset is

$$
v = e^{\beta \cdot x_t}\, u ,
$$

where $u$ is a value in a market whose datasets are all alike in those
respects. A regression finds $\beta$ from the history. Any estimator that
learns can then be fitted to the past bids' $u$, and asked about today's.

## The smallest case

Call the logarithm of a round's mean bid its **level**. Three past datasets
have the features $x = -1, 0, 1$ and the levels $y = -0.6, 0, 0.6$. Least
squares gives the slope $\sum xy / \sum x^2 = 1.2/2 = 0.6$. But three points
may line up by chance. Give the slope a normal prior about 0, with the same
variance as the noise in a level. That adds 1 to the denominator, so its
posterior mean is $1.2/(2 + 1) = 0.4$. This is **ridge regression**: the 1
counts for much beside three rounds, and for nothing beside three hundred.

In general, let $y$ hold the levels of $\tau$ rounds, and let $X$ have a column
for each thing that is known of them. Subtract the mean from $y$ and from each
column. Then

$$
\begin{aligned}
\hat\beta &= (X^\top X + I)^{-1} X^\top y, \\
B &= \rho^{-(\tau - 1)/2} \, \det(X^\top X + I)^{-1/2},
\end{aligned}
$$

where $\hat\beta$ holds the slopes, and
$\rho = y^\top (y - X\hat\beta) / y^\top y$ is the share of the variance that
is left unexplained. $B$ is the **Bayes factor**: how much likelier the history
is with such an effect than with none, when the noise's own scale is unknown.
Its first factor rewards a good fit, and its second charges for the slopes that
were free to make it. Here $\rho = 1/3$ and $B = 3/\sqrt 3 \approx 1.7$, which
is weak evidence. The code also weights the rounds, since a few bids give a
level only roughly.
"""


# %%
def level(bids: Array) -> float:
    """Return the log of the mean of a round's bids, not all of them 0."""
    # One outlier must not speak for the round.
    cap = 10 * np.quantile(bids[bids > 0], 0.75, method="lower")
    return float(np.log(np.minimum(bids, cap).mean()))


@dataclass(frozen=True, eq=False)
class Ridge:
    """A regression of the rounds' levels on a design."""

    centre: Array  #: The design's mean, ``(columns,)``.
    slopes: Array  #: Their posterior means, ``(columns,)``.
    evidence: float  #: The log of the Bayes factor against no effect.
    left_out: Array  #: Each round's effect, as the other rounds predict it.
    before: float  #: The standard deviation of the levels.
    after: float  #: That of what the other rounds fail to predict.


def ridge(design: Array, levels: Array, weights: Array) -> Ridge:
    """Fit slopes whose prior is as wide as the noise in a level."""
    share = weights / weights.sum()
    x, y = design - share @ design, levels - share @ levels
    precision = (x.T * weights) @ x + np.eye(x.shape[1])
    gain = np.linalg.solve(precision, x.T * weights)
    slopes = gain @ y
    unexplained = (share * y) @ (y - x @ slopes) / (share @ y**2)
    evidence = -(len(y) - 1) / 2 * np.log(unexplained)
    evidence -= np.linalg.slogdet(precision)[1] / 2
    missed = (y - x @ slopes) / (1 - share - np.sum(x * gain.T, axis=1))
    before, after = np.sqrt([share @ y**2, share @ missed**2])
    return Ridge(share @ design, slopes, evidence, y - missed, before, after)


# %% [markdown]
r"""
It must give those numbers. And `left_out`, which a shortcut computes, must
be what a fit to the other rounds predicts.
"""

# %% tags=["active-ipynb"]
# x, y = np.array([[-1.0], [0], [1]]), np.array([-0.6, 0, 0.6])
# three = ridge(x, y, np.ones(3))
#
# rest = ridge(x[:2], y[:2], np.ones(2))
# predicted = y[:2].mean() + (x[2] - rest.centre) @ rest.slopes
# say(
#     f"The slope is {three.slopes[0]:.1f}, and the Bayes factor is "
#     f"{np.exp(three.evidence):.1f}."
# )

# %% tags=["active-ipynb"]
# assert np.isclose(three.slopes[0], 0.4), "the slope is 0.4"
# assert np.isclose(np.exp(three.evidence), np.sqrt(3)), "the factor is √3"
# assert np.isclose(three.left_out[2], predicted), "the shortcut is exact"

# %% [markdown]
r"""
(claim-features)=
## Which columns count?

A **coding** turns a feature into columns of $X$. A category becomes a column
of 0s and 1s for each kind. A number is tried on a logarithmic scale, a linear
one, and one between. Each coding is tried with priors of several widths for
its slopes, which the code calls `SPREADS`. A feature is taken only if its
Bayes factor, averaged over all those tries, is 3 or more. Otherwise the prices
are exactly what they would be without it. Of several features the best is
taken first, and each further one must triple the Bayes factor again.
"""

# %%
SPREADS = 0.25, 0.5, 1, 2, 4, 16  # of an effect, as multiples of the noise
ODDS = 3.0  # A column counts once it makes the history this much likelier.


@dataclass(frozen=True, eq=False)
class Effect:
    """How some columns, each in a coding and a spread, move the level."""

    terms: Mapping[str, tuple[Coding, float]]
    fit: Ridge

    def shift(self, features: Features) -> float:
        """Return how far above the usual level to expect a dataset."""
        row = [
            spread * coding.columns([features.get(name)])[0]
            for name, (coding, spread) in self.terms.items()
        ]
        return float((np.hstack(row) - self.fit.centre) @ self.fit.slopes)


def learn_effect(
    columns: Mapping[str, Column], levels: Array, weights: Array
) -> Effect | None:
    """Take the best column, and the next, while the evidence supports one."""
    effect, design = None, np.empty((len(levels), 0))
    terms: dict[str, tuple[Coding, float]] = {}
    while len(terms) < len(columns):
        offers = []
        for name in sorted(columns.keys() - terms.keys()):
            trials = []
            for coding in columns[name].codings:
                new = coding.columns(columns[name].values)
                for spread in SPREADS:
                    wider = np.hstack([design, spread * new])
                    fit = ridge(wider, levels, weights)
                    trials.append((fit, name, (coding, spread), wider))
            # Averaging over the trials pays for having tried so many.
            logs = [trial[0].evidence for trial in trials]
            support = np.logaddexp.reduce(logs) - np.log(len(logs))
            offers.append((support, trials[np.argmax(logs)]))
        support, best = max(offers, key=lambda offer: offer[0])
        if support < np.log(ODDS) + (effect.fit.evidence if effect else 0):
            break
        fit, name, terms[name], design = best
        effect = Effect(dict(terms), fit)
    return effect


# %% [markdown]
r"""
Figure 2 shows what is learnt from fifty histories of each length. On the left,
buyers truly value sixteen streets four times as highly as one. On the right
the sizes are shuffled, so that they say nothing.
"""


# %% tags=["active-ipynb"]
# def learnt(rounds, honest, trials=50):
#     """Return the learnt ratio of 16 streets to 1, for each history."""
#     rng, found = np.random.default_rng(rounds), np.zeros(trials)
#     streets, bids = datasets(rng, trials * rounds, buyers=10)
#     told = streets if honest else rng.permutation(streets)
#     levels = np.log(bids.mean(axis=1)).reshape(trials, rounds)
#     for i, known in enumerate(told.reshape(trials, rounds).tolist()):
#         columns = {"size": Column(known)}
#         if effect := learn_effect(columns, levels[i], np.ones(rounds)):
#             found[i] = effect.shift({"size": 16}) - effect.shift({"size": 1})
#     return np.exp(found)
#
#
# lengths = [4, 8, 24]
# real, noise = ([learnt(n, honest) for n in lengths] for honest in (1, 0))
# numbered(2, figures.shrinkage(lengths, real, noise, truth=4))

# %% tags=["active-ipynb"]
# assert np.median(real[0]) < np.median(real[-1]), "short histories shrink it"
# assert abs(np.median(real[-1]) - 4) < 0.4, "a long history finds the effect"
# assert np.mean(np.array(noise) == 1) > 0.9, "noise is seldom believed"

# %% [markdown]
r"""
## From a level to a prior

The regression expects a new dataset's level to be higher than usual by some
**shift**, $\hat\beta \cdot x$. So we divide each past round's bids by its own
$e^{\text{shift}}$, and fit the estimator to what is left. Today's bids are
divided by today's $e^{\text{shift}}$, and the estimator's prices are
multiplied by it. What the features fail to predict stays in the divided
history, so Bayes learns from that history how far to trust them.

Each past round's shift is predicted from the *other* rounds, or the history
would look more alike than the future will. Dividing smears the
[heaps](#heaping) at round amounts, so `heaping` draws nearby prices back onto
those amounts.
"""


# %%
class Moved(Delegating):
    """An estimator that counts in multiples of ``factor``, seen in money."""

    def __init__(
        self,
        estimator: Estimator,
        factor: float,
        low: float,
        high: float,
        heaping: Callable[[Array], Array],
    ) -> None:
        super().__init__(estimator)
        self.factor, self.heaping = factor, heaping
        self.low, self.high = low, high

    def inward(self, prices: Array) -> Array:
        return prices / self.factor

    def outward(self, curves: Demand) -> Demand:
        prices = self.heaping(curves.prices * self.factor)
        return Demand(self.clip(prices), curves.sold)


# %% [markdown]
r"""
The folded `Informed` puts these steps together. Its `fit` takes a history and
each round's features, and its `given` returns the estimator for one dataset.
That depends on the history and on the seller's own description, and on none
of today's bids, so [the proof of truthfulness](../mechanism.ipynb) stands. A
feature must therefore never be computed from the bids that it will price.
"""


# %% tags=["hide-input"]
FEWEST_ROUNDS = 4  # that can show an effect
HALF_WEIGHT = 5  # A round of so many bids counts half as much as a large one.


class Informed:
    """Fits an estimator to a history, given what was known of each dataset."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def fit(self, history: History, features: Sequence[Features]) -> Self:
        """Learn from past rounds, and from one mapping for each of them."""
        self.history = [as_amounts(b, "a history's bids") for b in history]
        if len(self.history) != len(features):
            raise InputError(
                f"the history has {len(self.history)} rounds, but there are "
                f"features for {len(features)}: give one mapping for each"
            )
        self.rounds = list(
            map(as_estimator(self.estimator).clip, self.history)
        )
        # A round of zeros has no level.
        self.used = [i for i, bids in enumerate(self.rounds) if bids.any()]
        self.levels = np.array([level(self.rounds[i]) for i in self.used])
        sizes = np.array([len(self.rounds[i]) for i in self.used])
        self.weights = sizes / (sizes + HALF_WEIGHT)
        self.columns = {
            name: Column([features[i].get(name) for i in self.used])
            for name in sorted({name for known in features for name in known})
        }
        self.effects_of: dict[tuple[str, ...], Effect | None] = {}
        self.fits: dict[tuple[str, ...], Any] = {}
        self.heaping = Heaping(np.concatenate([[], *self.rounds]))
        return self

    def effect(self, names: tuple[str, ...]) -> Effect | None:
        """Return the effect of these columns, if they have any."""
        enough = len(self.used) >= FEWEST_ROUNDS and np.ptp(self.levels) > 1e-9
        if names not in self.effects_of and enough and learns(self.estimator):
            columns = {name: self.columns[name] for name in names}
            found = learn_effect(columns, self.levels, self.weights)
            self.effects_of[names] = found
        return self.effects_of.get(names)

    def refit(self, effect: Effect | None) -> Any:
        """Fit to the history, with an effect taken out of it if given."""
        names = tuple(effect.terms) if effect else ()
        if names not in self.fits:
            estimator, history = deepcopy(self.estimator), self.history
            if effect:
                factors = np.ones(len(history))
                factors[self.used] = np.exp(effect.fit.left_out)
                history = list(map(np.divide, self.rounds, factors))
                widen(estimator, 2 * factors.max(), factors.min() / 2)
            self.fits[names] = fitted(estimator, history)
        return self.fits[names]

    def given(self, features: Features) -> Any:
        """Return the fitted estimator for a dataset with these features."""
        usable = (
            name
            for name, column in self.columns.items()
            if not column.doubt(features.get(name))
        )
        effect = self.effect(tuple(usable))
        if effect is None:
            return self.refit(None)
        inner, shift = self.refit(effect), effect.shift(features)
        low = getattr(self.estimator, "low", None) or 0.0
        high = getattr(self.estimator, "high", None) or LARGEST_AMOUNT
        return Moved(inner, np.exp(shift), low, high, self.heaping)

    def warnings(self, features: Features) -> list[str]:
        """Say which of a dataset's features cannot be used, and why."""
        return [
            f"{name!r} {doubt}, so it is left out."
            for name, column in self.columns.items()
            if (doubt := column.doubt(features.get(name)))
        ]


def widen(estimator: Any, most: float, least: float) -> None:
    """Make a range hold the bids, once divided by factors between these."""
    for end, factor in ("low", most), ("high", least):
        if amount := getattr(estimator, end, None):
            amount = min(amount / factor, LARGEST_AMOUNT)
            object.__setattr__(estimator, end, amount)  # it may be frozen
    for name in getattr(estimator, "wraps", ()):
        widen(getattr(estimator, name), most, least)


# %% [markdown]
r"""
Before any bid, the demand that it expects for a size should be close to the
true mean demand at that size. Figure 3 shows both.
"""

# %% tags=["active-ipynb"]
# known = [{"size": size} for size in sizes.tolist()]
# informed = Informed(mapp.Bayes()).fit(history, known)
# streets, values = datasets(np.random.default_rng(1), rounds=1500, buyers=30)
#
# asked, nobody = np.linspace(0, 40, 161), np.empty((1, 0))
# blind = informed.given({}).demand(nobody).at(asked)[0]
# expected, true = {}, {}
# for size in 1, 16:
#     seller = informed.given({"size": size})
#     expected[size] = seller.demand(nobody).at(asked)[0]
#     true[size] = np.mean(
#         values[streets == size].ravel() >= asked[:, None], 1
#     )
# numbered(3, figures.expectations(asked, blind, expected, true))

# %% tags=["active-ipynb"]
# for size in 1, 16:
#     errors = [abs(d - true[size]).mean() for d in (expected[size], blind)]
#     assert errors[0] < errors[1] / 3, "the size brings demand near the truth"

# %% [markdown]
r"""
The true curves in Figure 3 are means over new datasets. Now sell those
datasets, with six bidders each. The entries are the revenue from a later
buyer.
"""


# %% tags=["active-ipynb"]
# def revenue(seller, told):
#     total = 0
#     for size in np.unique(streets).tolist():
#         bids, later = np.split(values[streets == size], [6], axis=1)
#         estimator = seller.given({"size": size} if told else {})
#         posted = mapp.run_auction(bids, estimator).posted_price[:, None]
#         total += np.sum(posted * (later >= posted)) / later.shape[1]
#     return total / len(values)
#
#
# pooled = Informed(mapp.Pooled()).fit(history, known)
# sellers = {"pooled": pooled, "Bayes": informed}
# earnings = [
#     (k, revenue(s, False), revenue(s, True)) for k, s in sellers.items()
# ]
# table(["method", "without the size", "with it"], earnings)

# %% tags=["active-ipynb"]
# assert all(a < b for _, a, b in earnings), "the size helps both methods"

# %% [markdown]
r"""
The feature does most for the pooled price, which has nothing else to go by.
Bayes learns much of the same from the bids. Where buyers nearly agree, a few
bids tell it the level, and a feature has little to add.

## Real bids

One set of [real bids](../reference/data.md), on consumer goods, gives each
good's retail price and category. We add a third feature, which is random
noise. Bayes learns from half of the goods, and sells the others to ten bidders
each. The table has the mean of twenty such splits, in percentage points of the
best total revenue in hindsight.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored = study.load()["goods"]
# rows = [
#     (
#         name.replace("_", " "),
#         f"{100 * r['without']:.1f}",
#         f"{100 * r['gain']:+.2f} ± {100 * r['error']:.2f}",
#     )
#     for name, r in stored.items()
# ]
# stored_run(table(["feature", "without it", "it adds"], rows), study.COMMAND)

# %% tags=["active-ipynb", "remove-input"]
# assert stored["retail_price"]["gain"] > 0.01, "the retail price helps"
# assert stored["category"]["gain"] < 0.01, "the category adds under a point"
# assert stored["noise"]["gain"] > -0.005, "noise costs next to nothing"

# %% [markdown]
r"""
Only the retail price adds more than a point. The standard errors count only
the luck of the splits. The goods are few, and the regression's constants were
chosen on them, so expect a smaller gain elsewhere.
`mapp backtest HISTORY --feature COLUMN` makes the same comparison on your own
bids.

## Where it stops

A feature moves only the level. It cannot say that one kind of dataset divides
opinion more than another, and the effects of several features simply add.

If a dataset's feature is unlike any in the history, it is left out, with a
warning, and the dataset's other features still count. That covers a missing
value, a new category, and a number that is beyond the history's range by more
than half of that range's width, on the logarithmic scale if all are positive.
A column that varies within a dataset is refused.
"""

# %% tags=["active-ipynb"]
# odd = [{"size": None}, {"size": 5000}, {"size": "large"}]
# say("\n".join(f"- {informed.warnings(each)[0]}" for each in odd))

# %% tags=["active-ipynb"]
# assert all(informed.given(each) is informed.given({}) for each in odd), (
#     "a feature that cannot be used is left out"
# )

# %% [markdown]
r"""
## Exercises

**1.** Describe the datasets by a category, "district" or "town", in place of
the number of streets. How much of the difference in level does it find?
"""

# %% tags=["active-ipynb", "hide-cell"]
# kinds = np.where(sizes >= 4, "town", "district")
# levels = np.array([level(bids) for bids in history])
# column = {"kind": Column(kinds.tolist())}
# by_kind = learn_effect(column, levels, np.ones(len(levels)))
# found = by_kind.shift({"kind": "town"}) - by_kind.shift({"kind": "district"})
# raw = levels[sizes >= 4].mean() - levels[sizes < 4].mean()
# say(f"It finds {found / raw:.0%}: with forty rounds, little is shrunk away.")

# %% tags=["active-ipynb", "remove-input"]
# assert 0.9 * raw < found < raw, "forty rounds shrink it only a little"

# %% [markdown]
r"""
**2.** A seller gives each dataset's own mean bid as its feature. Show that a
bidder can then gain by lying.
"""


# %% tags=["active-ipynb", "hide-cell"]
# def first_price(bids):
#     means = [{"mean": mean} for mean in history.mean(axis=1).tolist()]
#     seller = Informed(mapp.Pooled()).fit(history, means)
#     sale = mapp.run_auction(bids, seller.given({"mean": np.mean(bids)}))
#     return sale.auction_prices[0, 0]
#
#
# honest, lying = first_price([20, 10, 12, 9]), first_price([12, 10, 12, 9])
# say(f"Her value is 20. Bidding 12, she pays {lying:.2f}, not {honest:.2f}.")

# %% tags=["active-ipynb", "remove-input"]
# assert lying < honest <= 12, "a feature made from bids rewards a lie"
