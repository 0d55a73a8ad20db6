# %% [markdown]
r"""
# The ledger: which claims hold?

The footfall seller has been promised a good deal: that nobody can game her
auction, that her losses shrink at known rates, and that one method beats
the rest. Which promises can she rely on?

This chapter is the book's account of them. Each claim that can be tested has a
check that can fail, and `mapp verify` runs them all whenever the project is
tested. You will learn

- which claims hold, which need a condition, and which fail;
- how a simulation can test a bound whose constant nobody knows;
- what it cannot tell apart.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.figures import claims as figures
# from mapp.figures import numbered, say, stored_run
# from mapp.evidence.studies.ledger import read as read_findings
#
# REMAKE = "make ledger"
# stored_run(numbered(1, figures.overview(read_findings()[0])), REMAKE)

# %% [markdown]
r"""
Figure 1 is the whole ledger. None of the paper's propositions and theorems
fails, but five need a condition that it does not state. Our copy of the
paper has no appendix, so its proofs may well state what we had to find for
ourselves. And every verdict is about our implementation of its text, on
simulated markets.
"""

# %% tags=["hide-input"]
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mapp.evidence.checks import CLAIMS, Finding, check_each
from mapp.evidence.studies.ledger import read
from mapp.figures import table

# %% tags=["active-ipynb", "hide-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.evidence.checks import register
# from mapp.evidence.checks.binned import Binned, Drawn, auctions
# from mapp.evidence.checks.markets import KINKED

# %% [markdown]
r"""
## One row, worked through

[Theorem 1](kde.ipynb) says that with $n$ bidders, and a bandwidth of order
$n^{-1/3}$, KDE's regret is at most $C\,n^{-2/3}\log n$. No single
experiment can contradict that, since $C$ may be anything. What can be
tested is the *shape*. On logarithmic axes the constant only shifts a line
up or down, so we compare slopes.

**The rule** is the bound's own slope, over the sizes that we try. It is
flatter than $-2/3$, because of the logarithm.
"""

# %% tags=["active-ipynb"]
# def bound(n):
#     return n ** (-2 / 3) * np.log(n)
#
#
# def slope(sizes, values):
#     """Fit a line to log values on log sizes, for each column of values."""
#     return np.polyfit(np.log(sizes), np.log(values), 1)[0]
#
#
# few, many = np.array([20, 200, 2000]), np.array([1e3, 1e4, 1e5, 1e6])
# by_hand = -2 / 3 + np.log(np.log(2000) / np.log(20)) / np.log(100)
# assert np.isclose(slope(few, bound(few)), by_hand)

# %% [markdown]
r"""
**The measurement** is the slope of mean regret. We take the hardest kind of
density that the theorem allows, one with a kink at the best price. The
simulation is repeated in 16 independent **replicates**, whose scatter gives
the slope a 99% interval. A measurement **passes** if its whole interval
respects the rule, and is **rejected** if none of it does.

**The control** is the same check, run on something that breaks the claim,
since a check that passes everything proves nothing. Here it is Scott's
bandwidth, of order $n^{-1/5}$, which is too wide for a kink.

A million bidders are too many to draw one by one. But KDE sees only the
number of bids in each bin of its grid, and those counts can be drawn
directly. So there are two **paths** to a price: `Drawn` hands bids to
`run_auction`, and `Binned` hands it counts.
"""

# %% tags=["active-ipynb"]
# def mean_regrets(path, bandwidth, sizes, rng):
#     """Return each replicate's mean regret, (sizes, 16)."""
#     means = []
#     for n in sizes:
#         sell = auctions(path.at(n).kde(bandwidth))
#         regrets = path.at(n).regrets(rng, sell, n, rounds=16 * 40)
#         means.append(regrets.reshape(16, -1).mean(axis=1))
#     return np.array(means)
#
#
# rng = np.random.default_rng(0)
# drawn, binned = Drawn(KINKED, cells=127), Binned(KINKED, 64, growth=8)
# runs = {}
# for title, path, sizes in ("bids", drawn, few), ("counts", binned, many):
#     right = mean_regrets(path, "theorem", sizes, rng)
#     wrong = mean_regrets(path, "scott", sizes, rng)
#     runs[title] = sizes, {"the theorem's": right, "the control": wrong}
# numbered(2, figures.worked(runs, bound))

# %% tags=["active-ipynb"]
# def judged(sizes, means):
#     """Return a slope with its interval, its rule, and the outcome."""
#     each, rule = slope(sizes, means), slope(sizes, bound(sizes))
#     low, high = stats.t.interval(0.99, 15, each.mean(), stats.sem(each))
#     unless = "rejected" if low > rule else "undecided"
#     outcome = "passes" if high <= rule else unless
#     return f"{low:.2f} to {high:.2f}", f"≤ {rule:.2f}", outcome
#
#
# lines = [
#     (path, name, *judged(sizes, means))
#     for path, (sizes, curves) in runs.items()
#     for name, means in curves.items()
# ]
# outcomes = [line[-1] for line in lines]
# assert outcomes == ["passes", "passes", "passes", "rejected"]
# table(["path", "bandwidth", "slope", "rule", "outcome"], lines)

# %% [markdown]
r"""
Figure 2 and the table show why the ledger goes so far. Up to 2,000 bidders the
wrong bandwidth passes, and even does better than the right one. It smooths
away more noise, and its bias at the kink does not yet show. Only from a
thousand to a million is the control caught.

**The verdict** takes one more measurement. The theorem as stated also
covers a market whose revenue is [flat at its peak](bound.ipynb), and there
the slope is rejected. It passes once we require a curved peak, so the row
reads *holds with conditions*.

## The code

The checks are in `mapp.evidence.checks`. Running them takes only this.
"""


# %%
@dataclass(frozen=True, repr=False)
class Ledger:
    """The findings of one run. ``ledger["theorem-1"]`` is one of them."""

    findings: tuple[Finding, ...]
    full: bool
    seed: int

    @property
    def as_recorded(self) -> bool:
        """Whether each verdict is the recorded one, each control caught."""
        return all(finding.as_recorded for finding in self)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, claim: str) -> Finding:
        return {finding.claim.id: finding for finding in self}[claim]

    def to_json(self) -> dict[str, Any]:
        """Return what ``mapp verify --json`` prints."""
        claims = [finding.to_json() for finding in self]
        return {"full": self.full, "seed": self.seed, "claims": claims}

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))

    def _repr_markdown_(self) -> str:
        rows = [
            (f.claim.title, "<br>".join(map(str, f.headlines)), f.verdict)
            for f in self
        ]
        return table(["claim", "measured", "verdict"], rows).markdown


def verify(
    *claims: str, full: bool = False, seed: int = 0, jobs: int = 1
) -> Ledger:
    """Check the named claims, such as ``"theorem-1"``, or else all of them.

    ``full`` runs larger simulations. ``jobs`` is the number of processes, or
    -1 for one a core, and changes no number. Each finding in the result has
    a ``verdict``, the numbers ``measured``, and ``control_caught``.
    """
    found = check_each(claims or CLAIMS, full=full, seed=seed, jobs=jobs)
    return Ledger(tuple(found), full, seed)


def stored() -> Ledger:
    """Return the run of ``mapp verify --full`` that ships with the book."""
    return Ledger(*read())


# %% [markdown]
r"""
The stored row for Theorem 1 is the one that we have just worked through,
with more auctions, a second market, and the $1 - 1/n$ quantile of regret
beside its mean. Its rule must be ours.
"""

# %% tags=["active-ipynb"]
# ledger = stored()
# assert ledger.as_recorded
# row = ledger["theorem-1"]
# assert np.isclose(row["slope"].at_most, slope(many, bound(many)))
# stored_run(figures.details(row), REMAKE)

# %% [markdown]
r"""
### From measurements to a verdict

A claim **holds** if all its measurements pass. It **holds with conditions**
if they pass only once a condition is added, and **fails** if one is
rejected and no condition rescues it. Anything else is **not testable**,
including a simulation too small to decide. Some measurements are given only
for context, and have no say. If a verdict is not the recorded one, or a
control is not rejected, `mapp verify` exits with 1. The rules are these.

- **Mean regret** must fall at least as fast as the bound. The bound has its
  logarithm because it covers all but the worst $1/n$ of auctions. A mean needs
  none, so it gets no margin.
- **The $1 - 1/n$ quantile**, and the slopes of Propositions 3 and 4, may miss
  the bound's slope by 0.1. They fall no faster than their bounds, so at any
  finite size a lower-order term can tip them either way. The same goes for
  Theorem 3's average regret. It gets 0.05, since a round has about $\sqrt T$
  bids, so that a slope in $T$ is half of one in $n$.
- **A gain by lying or waiting** must be 0, to rounding.
- **"Lowest", "best" and "worse"** compare a ratio of regrets with 1, on the
  same valuations. Where such a comparison is undecided it is run once more, at
  a larger size, and that result stands.
- **"Competitive", "suffices" and "close"** mean a ratio of at most 1.5, or
  failing that a gap of at most 1% of revenue. Those numbers are ours.

The ledger's intervals come from resampling whole replicates, each of which
has its own history. Here are the sizes at which each theorem is tested, and
its control, which is only just wrong.

- **Theorem 1**, from $n = 10^3$ to $10^6$: Scott's bandwidth, at a kink.
- **Theorem 2**, from $n = 10^5$ to $10^7$, with $\tau = n/2500$ past rounds:
  plain KDE, whose rate on a smooth density is $n^{-4/5}$.
- **Theorem 3**, from $T = 10^8$ to $10^{12}$, with $\tau = \sqrt T/400$:
  later rounds with too few bids, by a factor of order $T^{-0.08}$.

The theorems leave the constant in $\tau$ open. [RDE](rde.ipynb) keeps $\theta$
within a *box*, the span of the past rounds' scores, and in such short
histories that span would often miss the truth. So those runs use the authors'
box, which is twice as wide. For Theorem 3 every round of exploration is run,
and a sample of the later rounds stands for them all.

### Checking the code, and not only the theorem

Each theorem's rate is also measured from drawn bids, at the sizes that bids
can reach, through the classes that a seller uses. But a slope forgives
much: posting the smaller price, or wasting half the bids, leaves it as it
was. So the measurements marked *the code* can fail a row by themselves.

- **The two paths agree.** The same bids, and their counts, give the same
  prices to within 0.05%.
- **The rules are kept.** Each group pays the price at the peak of the other
  group's curve, and the larger is posted. Algorithm 1 explores for
  $\lceil\sqrt T\,\rceil$ rounds, keeps the lower-priced groups, and prices
  every later round from them.
- **The estimators are the paper's.** KDE's curve is the sum of one
  reflected kernel for each bid. RDE's family rebuilds the past rounds' KDEs,
  and its fit is the one that SciPy's optimiser finds. Those hold with the
  default settings too. RDE's regret, and not only its slope, is that of
  maximum likelihood in a known family.

The one marked *grid* voids the check unless the grid alone, given the true
density, loses under 1% of the regret measured. `make mutants` plants bugs in
the package, and reports for each whether the ledger or only a unit test
caught it.

## The ledger

Each title links to the chapter that explains the claim. A row marked
*implied* is something a reader might take from the paper, though the paper
does not say it. One marked *code* is about the authors' code, and one
marked *ours* is this book's own claim. A row shows its chief measurements, and
counts the others.
`mapp verify theorem-1` prints them all, and `mapp verify --list` names the
rows.
"""

# %% tags=["active-ipynb", "remove-input"]
# verdicts = [f.verdict for f in ledger if f.claim.source == "paper"]
# told = say(
#     f"Of {len(verdicts)} claims that the paper states, "
#     f"{verdicts.count('holds')} hold, "
#     f"{verdicts.count('holds with conditions')} hold with conditions, "
#     f"{verdicts.count('fails')} fail, and {verdicts.count('not testable')} "
#     "cannot be tested here."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### The theory
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.rows(ledger[c.id] for c in register.THEORY), REMAKE)

# %% [markdown]
r"""
### The experiments of Section 5
"""

# %% tags=["active-ipynb", "remove-input"]
# section_five = figures.rows(ledger[c.id] for c in register.EXPERIMENTS)
# stored_run(section_five, REMAKE)

# %% [markdown]
r"""
### What the paper does not promise
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.rows(ledger[c.id] for c in register.CAVEATS), REMAKE)

# %% [markdown]
r"""
### Beyond the paper
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.rows(ledger[c.id] for c in register.OURS), REMAKE)

# %% [markdown]
r"""
## A rate of your own

The instrument needs checking too. Here is an estimator whose rate is known
exactly. With values uniform on $[1, 10]$ the mean bid tends to 5.5 and the
best price is 5, so charging $10/11$ of the mean bid has an error of order
$n^{-1/2}$, and a regret of order $1/n$. The same two functions test [an
estimator of your own](own-estimator.md).
"""

# %% tags=["active-ipynb"]
# class ShareOfMean(mapp.Estimator):
#     def demand(self, bids):
#         price = 10 / 11 * bids.mean(axis=1, keepdims=True)
#         return mapp.Demand(price, np.ones(1))
#
#
# uniform = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10, "uniform")
# assert mapp.check_truthful(ShareOfMean(), uniform, bidders=[2, 10]).passes
# rate = mapp.measure_rate(ShareOfMean(), uniform, bidders=[20, 200, 2000])
# assert rate.low < -1 < rate.high
# rate

# %% [markdown]
r"""
## Claims that need care

The quick checks below run afresh for this page, on another seed than the
stored run's. They must reach the same verdicts.
"""

# %% tags=["active-ipynb"]
# live = verify(
#     *("theorem-3-logarithm", "assumptions", "lower-group"),
#     *("negative-regret", "log-scale", "collusion"),
#     seed=1,
# )
# assert live.as_recorded and live.seed != ledger.seed
# assert len(live.to_json()["claims"]) == 6
# assert "fails" in repr(live) and "fails" in live._repr_markdown_()
# live

# %% [markdown]
r"""
### The theorems need a curved peak

An interior best price is not enough. [Proposition 3's proof](bound.ipynb)
needs revenue to be curved at its peak, and all three theorems inherit that.

Suppose that revenue falls like $\delta^4$ at a distance $\delta$ from its
peak. About $n\delta$ bids lie in that stretch, so their noise moves KDE's
estimate of the fall by about $\sqrt{n\delta}/n = \sqrt{\delta/n}$. The price
strays until the true fall outweighs the noise. The two balance at
$\delta = n^{-1/7}$, which loses $n^{-4/7}$. RDE's error is a smooth tilt, of
about $\delta/\sqrt n$ over that stretch, which balances at $\delta = n^{-1/6}$
and loses $n^{-2/3}$.

[Assumption 2](rde.ipynb), on the family of densities, does not rule such a
peak out. On $[1, 10]$ let

$$
\frac{d}{dv} \log f_\theta(v)
= \theta + \frac1v \left( \frac{a\,(v - 3)^2}{1 + (v - 3)^2} - 2 \right),
$$

with $\theta$ one of $-0.02$, 0 and $0.02$. The densities are positive and
strictly falling, and their logarithms differ by a straight line, so both
assumptions hold with $K = 1$ component. Revenue has
$R'' = -f\,(2 + v\,(\log f)')$, which at $\theta = 0$ is
$-a f\,(v - 3)^2/(1 + (v - 3)^2)$. We choose $a \approx 1.27$ to put the peak
at 3, where $R''$ and $R'''$ both vanish.
"""

# %% tags=["active-ipynb", "remove-input"]
# flat = [ledger[f"theorem-{k}"]["flat_slope"] for k in (1, 2, 3)]
# assert all(each.rejected for each in flat)
# assert abs(flat[0].value + 4 / 7) < 0.02
# assert abs(flat[1].value + 2 / 3) < 0.1
# told = say(
#     "At a flat peak regret falls like the error to the power "
#     f"{ledger['proposition-3']['flat_slope'].reading}, not 2. "
#     + " ".join(
#         f"Theorem {k}'s slope is {each.reading}, where its rule allows "
#         f"{each.at_most:.3f}."
#         for k, each in enumerate(flat, 1)
#     )
#     + " The first is the −4/7 that we predicted. The second is a little "
#     "steeper than −2/3, since the curved members of the family add a regret "
#     "that dies away faster."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### Proposition 4 needs a known family

It says that "with high probability" RDE's largest error in the density is
at most a constant times its $L_1$ error, the area between the two curves.

If the family is **known**, both errors are nearly proportional to
$|\hat\theta - \theta|$, so their ratio is bounded in every round. If it is
**estimated**, it carries the past KDEs' bias at the two ends of the range.
That bias has a height and a width both of the order of their bandwidth,
$w \asymp n^{-1/2}$, so its area is only $w^2 \asymp 1/n$. Write
$Z = \sqrt n\,(\hat\theta - \theta)$, and multiply both errors by $\sqrt n$.
For some constants $a$, $b$, $c$ and $d$, their ratio is roughly

$$
\frac{a\,|Z| + b}{c\,|Z| + d/\sqrt n}.
$$

Any one percentile of that levels off as $n$ grows. But whenever
$\hat\theta$ is by luck very near $\theta$ the ratio is large, so no one
constant serves with a probability that tends to 1. At the probability
$1 - 1/n$ of Theorem 2, the ratio is of order $\sqrt n$.

Figure 3 shows that quantile growing (top left). The estimated family's 90th
percentile grows at first (top right), and is then level (bottom left). The
narrowing spike is the control: an error that keeps its height while its area
shrinks. The last panel checks that the $L_1$ error itself falls as it should.
Theorem 2 is unharmed, since [its proof](rde.ipynb) bounds the largest error
directly.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(numbered(3, figures.rates(ledger["proposition-4"])), REMAKE)

# %% tags=["active-ipynb", "remove-input"]
# ratio = ledger["proposition-4"]
# assert ratio["known_worst"].passes and ratio["quantile_slope"].rejected
# assert ratio["far_slope"].high < ratio["slope"].low
# told = say(
#     "In the known family the ratio never exceeded "
#     f"{ratio['known_worst'].reading}, against an exact bound of "
#     f"{ratio['known_worst'].at_most:.3f}. In the estimated one its 90th "
#     f"percentile has the slope {ratio['slope'].reading} up to 5,000 bids, "
#     f"and {ratio['far_slope'].reading} from 30,000 to 300,000, where we "
#     "keep the history's bias and leave out its noise. Even there "
#     f"{ratio['far_share'].value:.0%} of rounds exceed twice that bound. The "
#     f"1 − 1/n quantile has the slope {ratio['quantile_slope'].reading}."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### The rates are optimal, for another reason

The paper argues that no density can be estimated faster, so no regret can
fall faster. That does not follow, since Proposition 3 bounds regret only
from above. One of the row's controls shows the gap: two densities that are as
hard to tell apart as any, though mistaking one for the other costs the seller
nothing. The conclusion is right, and [the chapter on limits](limits.ipynb)
proves it.

### Theorem 3's logarithm

Theorem 3 gives each round after exploration
$m_\text{exploit} \asymp \sqrt T/(\log T)^2$ bids. Putting that for $n$ in
Theorem 2's $(\log n)^2/n$ gives $(\log T)^4/\sqrt T$, not
$(\log T)^2/\sqrt T$. The stated rate is right all the same, and [our
proof](online.ipynb) reaches it another way.
"""

# %% tags=["active-ipynb", "remove-input"]
# logarithm = live["theorem-3-logarithm"].measured
# assert round(logarithm["power"]) == 4
# thick = ledger["theorem-3"]["thick_kde_slope"]
# assert thick.passes
# told = say(
#     "The design also needs stated constants. With a constant of 1, a round "
#     f"has under two bids until T is {round(logarithm['horizon'], -3):,.0f}. "
#     "And a seller who never leaves exploration misses the rate only if her "
#     "later rounds are small. With exploration's many bids in every round, "
#     f"KDE has the slope {thick.reading}, and meets the bound."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### The assumptions

The `beta` density vanishes at the ends, against Assumption 1. Any bell has
$f' = 0$ at its top, against Assumption 2. So Theorem 1 is checked on
`truncnorm` and on a density with a kink at the best price, and the results
for RDE on `truncexpon`, which meets both assumptions. The rates survive on
all four markets anyway.
"""

# %% tags=["active-ipynb"]
# broken = [m.key for m in live["assumptions"].measurements if m.rejected]
# assert broken == ["beta_density", "beta_slope", "truncnorm_slope"]
# stored_run(figures.details(ledger["paper-markets"]), REMAKE)

# %% [markdown]
r"""
Assumption 2 is narrower than it looks. It asks that the family's $K$
components $\varphi_k$ have slopes that stay away from zero, so each is
strictly monotone. Components of centred curves have mean zero and are
orthogonal. But for two functions of mean zero on $[1, H]$,

$$
2\,(H - 1) \int \varphi_1 \varphi_2 = \iint
\bigl(\varphi_1(u) - \varphi_1(v)\bigr)
\bigl(\varphi_2(u) - \varphi_2(v)\bigr)\,du\,dv,
$$

and if both are monotone, the integrand on the right never changes sign. They
cannot be orthogonal, so the assumption can be met only with $K = 1$.
"""

# %% tags=["active-ipynb", "remove-input"]
# regret = ledger["theorem-2"]
# assert regret["rippled_slope"].low > regret["slope"].high
# told = say(
#     "That matters. On a family with endless components, each half the size "
#     "of the last, RDE's mean regret has the slope "
#     f"{regret['rippled_slope'].reading}. On `truncnorm`, which has two, it "
#     f"is {regret['truncnorm_slope'].reading} over the same sizes. The "
#     "endless family is outside the assumption, and too near the rule to "
#     "decide, so it sets no verdict."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### The lower-priced group is a biased sample

Algorithm 1 trains on the group that got the lower price. But a group's
price is lower because the *other* group bid less, so its own bids tend to
be the higher ones. Training on all past bids is just as truthful.
"""

# %% tags=["active-ipynb", "remove-input"]
# bias, cost = live["lower-group"], ledger["lower-group"]["regret_ratio"]
# assert bias["ratio_20"].low > bias["ratio_200"].high > 1 and cost.low > 1
# told = say(
#     f"On `truncexpon` its mean bid is {bias['ratio_20'].value - 1:.0%} too "
#     f"high with 20 bidders, and {bias['ratio_200'].value - 1:.0%} with 200. "
#     "With 20, training on that group rather than on both multiplies RDE's "
#     f"regret by {cost.reading}, through the bias and the bids thrown away."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
### History alone can beat RDE

With ten bidders each price sees five bids, which say little. Where the best
price hardly moves from round to round, fitting them adds more noise than
knowledge.
"""

# %% tags=["active-ipynb"]
# alone = ledger["history-alone"]
# assert [alone[name].low > 1 for name in mapp.MARKETS] == [0, 1, 1, 1]
# stored_run(figures.details(alone), REMAKE)

# %% [markdown]
r"""
### Verdicts that turn on an open choice

The paper leaves three things open, or says them only in passing, and each
decides a row. The table at the end of this section gives the figure either
way. Each is a ratio of mean regrets, arranged so that a small one favours the
claim. The first claim's is an average over the markets and sizes, and the
others' the worst.

**The box around $\theta$.** The paper's likelihood has none, but without
one the estimate runs away on five bids. Ours is the span of the past
rounds' scores, and the authors' code makes it twice as wide. Twenty rounds
make a smaller box than two hundred, and with few bids a small box is a
useful restraint. So the tighter the box, the less a long history helps, and
the better RDE does against KDE. In the authors' own histograms at 10
bidders, 200x200 is best only on `beta`.

**A bid equal to the price.** The paper's eCDF counts it as no buyer,
empirical Myerson as half of one, and `mapp.ECDF` as a whole one. Counting
less lowers the price, which offsets posting the larger of two noisy prices.
So Myerson loses to the paper's eCDF, as the paper says, and beats ours.
[The appendix](myerson.ipynb) draws the three.

**MyersonNet's training.** On pairs of bids it learns the pooled price. In
the paper's rounds of 200 bids its [reserve price](mechanism.ipynb) hardly
affects revenue, and so stays near its start, which the paper does not give.
The authors' regrets of 2.7 to 4.0 have another cause: their code posts the
expected payment, where the paper specifies the reserve.
"""

# %% tags=["active-ipynb", "remove-input"]
# choices = {
#     "history-size": {
#         "20x200": "our box",
#         "20x200_their_box": "the authors' box",
#         "20x200_no_box": "almost no box",
#     },
#     "rde-lowest": {
#         "ratio_without_net": "our box",
#         "ratio_their_box": "the authors' box",
#         "ratio_no_box": "almost no box",
#     },
#     "myerson-loses": {
#         "ratio_strict": "the paper's eCDF",
#         "ratio": "`mapp.ECDF`",
#     },
#     "myersonnet-worst": {
#         "ratio": "pairs of bids",
#         "ratio_rounds": "whole rounds, from the mean bid",
#         "ratio_rounds_low": "whole rounds, from a reserve of 1",
#     },
# }
# either_way = []
# for claim, options in choices.items():
#     found = ledger[claim]
#     ratios = [found[key].value for key in options]
#     assert min(ratios) < 1.05 < max(ratios)
#     for key, option in options.items():
#         either_way.append((found.claim.title, option, found[key].reading))
# header = ["claim", "choice", "ratio (99% interval)"]
# stored_run(table(header, either_way), REMAKE)

# %% [markdown]
r"""
### Regret cannot be negative

The authors' AWS-3 results include negative means, such as −0.018 for RDE at
10 bidders. Their resampled auctions take a KDE of their own few bids as the
truth. That is a fact about their code, which we do not run. Here the best
revenue and the earned revenue come from one distribution, and nothing is
clipped.
"""

# %% tags=["active-ipynb"]
# assert live["negative-regret"].measured["least"] >= 0

# %% [markdown]
r"""
### The log scale changes the problem

The paper prices the FCC's bids after taking logarithms and rescaling them
to $[1, 10]$. But a seller is paid in dollars, and the price that maximises
(rescaled log price) × demand is far too low.
[The page on data](reference/data.md) says where to get the real bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# fresh = live["log-scale"].measured
# shares = ledger["log-scale"].measured | fresh
# assert max(shares.values()) < 0.1
# real = (
#     f"On the FCC's real block G it earns {shares['real_share']:.1%}"
#     if "real_share" in shares
#     else "The FCC's real block G was not at hand"
# )
# kept = ledger["log-scale"].measured.get("real_share", np.nan)
# source = "from a stored run, since the data is not here"
# if "real_share" in fresh:
#     source = f"computed here; the stored run has {kept:.1%}"
# say(
#     "On a block G simulated from its published statistics, it earns "
#     f"{shares['share']:.1%} of what the best price in dollars would. "
#     f"{real} ({source})."
# )

# %% [markdown]
r"""
### Truthfulness is for one bidder in one round

A bid cannot move its own price, but it does move the other group's, and it
enters the history. Both give a liar something to gain. [A market for buyers
who return](extensions/returning.ipynb) closes the second path, but not the
first.
"""

# %% tags=["active-ipynb", "remove-input"]
# mean = ledger["returning-buyer"]["mean"]
# assert mean.low > 0
# told = say(
#     "Two of ten footfall bidders, one in each group, who both lower their "
#     "bids by a tenth, both gain in "
#     f"{live['collusion'].measured['share']:.0%} of auctions. A buyer who "
#     "comes to all of 100 rounds, and bids a tenth less while Algorithm 1 "
#     f"explores, gains {mean.reading} in all, on average."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
## What a simulation cannot tell apart

- **A logarithm from a small power.** From 50 to 5,000 bidders,
  $(\log n)^2/n$ and $n^{-2/3}$ have almost the same slope. Larger sizes
  part them, but none parts $(\log n)^2$ from a small enough power of $n$.
- **A small bias from none.** A small enough bias stops regret from falling
  only beyond the sizes tried. Where a bin is wider than the bandwidth, as in
  the largest histories, counts cannot show the bandwidth's bias at all.
- **A bound from a looser one.** A steeper slope agrees with a theorem.
- **A limit from a long transient.** A slope at finite sizes neither proves
  nor refutes a statement about large $n$. We call a theorem false only
  where an argument predicts the slope that we approach.
- **All markets from those tried.** A search for a profitable lie can find
  one, but only [the proof](mechanism.ipynb) can say that there is none.

## Exercises

**1.** Check the first of these: fit slopes to $(\log n)^2/n$ from 50 to
5,000 bidders, and from a million to a hundred million.
"""

# %% tags=["active-ipynb", "hide-cell"]
# near, far = (
#     np.polyfit(np.log(n), np.log(np.log(n) ** 2 / n), 1)[0]
#     for n in (np.geomspace(50, 5000, 5), np.geomspace(1e6, 1e8, 5))
# )
# assert abs(near + 2 / 3) < 0.01 and -0.9 < far < near
# say(f"They are {near:.2f} and {far:.2f}. The limit of −1 is a long way off.")

# %% [markdown]
r"""
**2.** The paper gives no rate for eCDF pricing. Measure it. Does smoothing
buy KDE a better rate, or only a better constant?
"""

# %% tags=["active-ipynb", "hide-cell"]
# ecdf, kde = (
#     mapp.measure_rate(estimator, "truncexpon", bidders=[20, 200, 2000])
#     for estimator in (mapp.ECDF(), mapp.KDE(bandwidth="theorem"))
# )
# times = np.divide(ecdf.curve.values, kde.curve.values)
# assert abs(ecdf.value - kde.value) < 0.15 and times.min() > 2
# say(
#     f"The slopes are {ecdf.reading} for eCDF and {kde.reading} for KDE. "
#     f"The gain is in the constant: eCDF loses {times.min():.1f} to "
#     f"{times.max():.1f} times as much."
# )

# %% [markdown]
r"""
**3.** Write an estimator that looks innocent, and that `check_truthful`
catches.
"""

# %% tags=["active-ipynb", "hide-cell"]
# # It remembers the top bid that it has seen, and so has seen both groups.
# class Remembers(mapp.ECDF):
#     top = 0.0
#
#     def demand(self, bids):
#         self.top = np.maximum(self.top, bids.max(axis=1, keepdims=True))
#         return super().demand(np.maximum(bids, self.top / 2))
#
#
# found = mapp.check_truthful(Remembers(), bidders=[2, 4, 10])
# assert not found.passes
# found
