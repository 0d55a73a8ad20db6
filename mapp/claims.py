# %% [markdown]
r"""
# The ledger: which claims hold?

The footfall seller has been promised that nobody can game her auction, that
her losses shrink at known rates, and that one method beats the rest. Which
promises can she rely on? The **ledger** lists every claim with its verdict.
Each verdict comes from a check that can fail, and `mapp verify` runs them all.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.evidence.checks import register
# from mapp.evidence.studies.ledger import read as read_findings
# from mapp.figures import claims as figures
# from mapp.figures import numbered, say, stored_run
#
# REMAKE = "make results PARTS=ledger"
# stored_run(figures.summary(read_findings()[0]), REMAKE)

# %% [markdown]
r"""
Each title leads to the section that states and explains the claim, and [the
full rows](#ledger-rows) give the measurements. A claim that is **implied** is
one that a reader might take from the paper, though the paper does not make it.

Every verdict is about our implementation of the paper's text. Our copy of the
paper has no appendix, so its proofs may well state the conditions that we had
to find for ourselves.

The rest of this chapter shows

- what the paper's seven results need, and what breaks without it;
- how a simulation can test a bound whose constant nobody knows;
- what a simulation cannot tell apart.
"""

# %% tags=["hide-input"]
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mapp.evidence.checks import CLAIMS, Finding, check_each
from mapp.evidence.studies.ledger import read
from mapp.figures import table
from mapp.validation.arguments import check_choice

# %% tags=["active-ipynb", "hide-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.evidence.checks.binned import Binned, Drawn, auctions
# from mapp.evidence.checks.markets import KINKED

# %% [markdown]
r"""
(seven-results)=
## The paper's seven results, and their conditions

The paper has four propositions and three theorems. We can prove each, but five
need a condition that the paper does not state. In the table, $n$ is the number
of bidders, $T$ the number of rounds, and $\varepsilon$ the largest error in
the estimated density. Revenue is **curved at its peak** if every price $p$
loses at least $c\,(p - p^*)^2$ against the nearest best price $p^*$, for one
constant $c > 0$. That rules out two things: a flat peak, and a second peak
that is nearly as high as the first.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.seven_results(read_findings()[0]), REMAKE)

# %% [markdown]
r"""
The other conditions of our proofs, such as a Lipschitz kernel or bounded
scores, are listed beside each theorem. We know of no case that fails for want
of them.

(theorem-settings)=
### No rate theorem is about the default estimators

The defaults are chosen for auctions of ordinary size, and the theorems are
about what happens as $n$ grows without limit. These are the settings that the
theorems describe, and that the ledger measures, for values in $[1, H]$.

- **The bandwidth** is `bandwidth="theorem"`, of order $n^{-1/3}$. The default
  is Scott's rule, of order $n^{-1/5}$.
- **The grid** covers the range, with so many `cells` that they do not matter.
  The default has 64.
- **RDE's number of components** is fixed before the bids are seen, as in
  `components=1`. By default AIC chooses it for each auction.
- **RDE's $\theta$** has no limits, which a wide `box` imitates. By default it
  is kept within the span of the past rounds' scores.
- **The history** grows with $n$. It has a number of rounds of order $n$, each
  with a number of bids of order $n^{3/2}$.
"""

# %% tags=["active-ipynb", "remove-input"]
# found = {finding.claim.id: finding for finding in read_findings()[0]}
# scott = found["theorem-1"]["wide_slope"]
# told = say(
#     "These settings matter. If the density has a kink at the best price, "
#     f"regret under Scott's rule has the slope {scott.value:.2f} on "
#     f"logarithmic axes, and Theorem 1 needs {scott.at_most:.2f}. With ten "
#     "million bidders on `truncexpon`, a grid of 64 cells alone loses "
#     f"{found['theorem-2']['default_grid'].value:.1f} times as much as RDE "
#     "does on a fine grid, and that loss never shrinks."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
(worked-row)=
## One row, worked through

[Theorem 1](#claim-theorem-1) says that with $n$ bidders, and a bandwidth of
order $n^{-1/3}$, KDE's regret is at most $C\,n^{-2/3}\log n$. No single
experiment can contradict that, since $C$ may be anything. What can be
tested is the *shape*. On logarithmic axes the constant only shifts a line
up or down, so we compare slopes.

**The rule** that the measured slope must meet is to be at least as steep as
the bound, over the sizes that we try. The bound's slope is flatter than
$-2/3$, because of the logarithm.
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
# say(
#     f"The rule is {slope(few, bound(few)):.2f} from 20 to 2,000 bidders, "
#     f"and {slope(many, bound(many)):.2f} from a thousand to a million."
# )

# %% tags=["active-ipynb"]
# exact = -2 / 3 + np.log(np.log(2000) / np.log(20)) / np.log(100)
# assert np.isclose(slope(few, bound(few)), exact), "the bound is Theorem 1's"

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
number of bids in each cell of its grid, and those counts can be drawn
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
# numbered(1, figures.worked(runs, bound))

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
# table(["path", "bandwidth", "slope", "rule", "outcome"], lines)

# %% tags=["active-ipynb"]
# outcomes = [line[-1] for line in lines]
# assert outcomes[:3] == ["passes"] * 3, "the first three lines pass"
# assert outcomes[3] == "rejected", "large auctions reject the control"

# %% [markdown]
r"""
Figure 1 and the table show why the ledger needs such large auctions. Up to
2,000 bidders the wrong bandwidth passes, and even does better than the right
one. It smooths away more noise, and its bias at the kink does not yet show.
Only from a thousand to a million is the control caught.

**The verdict** takes one more measurement. The theorem as stated also
covers a market whose revenue is [flat at its peak](#flat-peak), and there
the slope is rejected. It passes once we require a curved peak, so the row
reads *holds with conditions*.

## The code

The checks are in `mapp.evidence.checks`. Running them takes only this.
"""


# %%
@dataclass(frozen=True, repr=False)
class Ledger:
    """The findings of one run. ``ledger["theorem-1"]`` is one of them."""

    findings: tuple[Finding, ...]  #: One for each claim, in order.
    full: bool  #: Whether the simulations were the larger ones.
    seed: int  #: The seed of their random numbers.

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
    *claims: str,
    full: bool = False,
    seed: int = 0,
    jobs: int = 1,
    **unknown: Any,
) -> Ledger:
    """Check claims by simulation, and return a ``Ledger`` of the findings.

    :param claims: Ids such as ``"theorem-1"``, which ``mapp verify --list``
        prints. By default, all of them, which takes a few minutes of CPU.
    :param full: Whether to run the larger simulations that the book shows.
        By default the quick ones are run, against the same rules.
    :param seed: The seed of the random numbers, 0 by default.
    :param jobs: The number of processes, 1 by default, or -1 for one for
        each core. It changes no number.
    :raises InputError: For an ``unknown`` keyword, or an unknown claim.

    ``ledger["theorem-1"]`` is a finding. It has a ``verdict``, the numbers
    ``measured``, and ``control_caught``. ``ledger.as_recorded`` says whether
    every verdict is the recorded one, and every control was caught.
    """
    for keyword in unknown:
        check_choice("keyword", keyword, ("full", "seed", "jobs"))
    found = check_each(claims or CLAIMS, full=full, seed=seed, jobs=jobs)
    return Ledger(tuple(found), full, seed)


def stored() -> Ledger:
    """Return the run of ``mapp verify --full`` that ships with the book."""
    return Ledger(*read())


# %% [markdown]
r"""
The stored row for Theorem 1 is the one that we have just worked through,
with more auctions, a second market, and the $1 - 1/n$ quantile of regret
beside its mean. Its rule must be the one that we computed above.
"""

# %% tags=["active-ipynb"]
# ledger = stored()
# row = ledger["theorem-1"]
# stored_run(figures.details(row), REMAKE)

# %% tags=["active-ipynb"]
# rule = slope(many, bound(many))
# assert np.isclose(row["slope"].at_most, rule), "the ledger uses our rule"
# assert ledger.as_recorded, "each stored verdict is the recorded one"

# %% [markdown]
r"""
(verdicts)=
### From measurements to a verdict

A claim **holds** if all its measurements pass. It **holds with conditions**
if they pass only once a condition is added, and **fails** if one is
rejected and no condition rescues it. Anything else is **not testable**,
including a simulation too small to decide. Some measurements are given only
for context, and do not affect the verdict.

Every claim that holds has a control, which must be rejected. A counterexample
may have the opposite, a **baseline**: the same check with the supposed cause
taken away, which must pass. Each claim also records the verdict that the book
reports. If a run gives another verdict, or a control is not rejected,
`mapp verify` exits with 1. The rules are these.

- **Mean regret** must fall at least as fast as the bound. The bound has its
  logarithm because it covers all but the worst $1/n$ of auctions. Mean regret
  needs no logarithm, so it falls faster than the bound, and we allow it no
  margin.
- **The $1 - 1/n$ quantile**, and the slopes of Propositions 3 and 4, may miss
  the bound's slope by 0.1. They fall at about the same rate as their bounds,
  so at any finite size a lower-order term can put the measured slope on either
  side of the bound's. The same goes for Theorem 3's average regret. Its margin
  is 0.05, since a round has about $\sqrt T$ bids, so that a slope in $T$ is
  half of one in $n$.
- **A gain by lying or waiting** must be 0, to rounding.
- **"Lowest", "best" and "worse"** compare a ratio of regrets with 1, on the
  same valuations. Where such a comparison is undecided it is run once more, at
  a larger size, and that result stands. Section 5's claims are all judged
  under [the paper's conventions](#paper-conventions), and [one
  table](#section-5-findings) shows the other readings.
- **"Competitive", "suffices" and "close"** mean a ratio of at most 1.5, or
  failing that a gap of at most 1% of revenue. **"Level"** means a ratio of at
  most 1.05. Those numbers are ours.

The ledger's intervals come from resampling whole replicates, each of which
has its own history. Here are the sizes at which each theorem is tested, and
its nearest control, which is only just wrong.

- **Theorem 1**, from $n = 10^3$ to $10^6$: Scott's bandwidth, at a kink.
- **Theorem 2**, from $n = 10^5$ to $10^7$, with $\tau = n/2500$ past rounds:
  plain KDE, whose rate on a smooth density is $n^{-4/5}$.
- **Theorem 3**, from $T = 10^8$ to $10^{12}$, with $\tau = \sqrt T/400$:
  later rounds with too few bids, only a share of order $T^{-0.08}$ of what the
  design asks.

The theorems leave the constant in $\tau$ open. RDE keeps $\theta$
within a [box](#rde-box), the span of the past rounds' scores, and in such
short histories that span would often miss the truth. So those runs use the
authors' box, which is twice as wide. For Theorem 3 every round of exploration
is run, and a sample of the later rounds stands for them all.

Figure 2 shows these slopes beside their rules.
"""

# %% tags=["active-ipynb", "remove-input"]
# names = "proposition-3", "theorem-1", "theorem-2", "theorem-3"
# rated = [ledger[name] for name in names]
# stored_run(numbered(2, figures.overview(rated)), REMAKE)

# %% [markdown]
r"""
(audits)=
### Checking the code, and not only the theorem

Each theorem's rate is also measured from drawn bids, at the sizes that bids
can reach, through the classes that a seller uses. But many bugs leave a
slope unchanged, such as posting the smaller price, or wasting half the bids.
So the measurements marked *the code* can fail a row by themselves.

- **The two paths agree.** The same bids, and their counts, give the same
  prices to within 0.05%.
- **The rules are kept.** Each group pays the price at the peak of the other
  group's curve, and the larger is posted. Algorithm 1 explores for
  $\lceil\sqrt T\,\rceil$ rounds, keeps the lower-priced groups, and prices
  every later round from them.
- **The estimators are the paper's.** KDE's curve is the sum of one reflected
  kernel for each bid, for every kernel, bandwidth rule and scale. RDE's family
  is the one that a singular value decomposition finds, and its fit is the one
  that SciPy's optimiser finds. The checks write out each formula and constant
  afresh. RDE's regret itself, and not only its slope, is close to that of
  maximum likelihood in a known family.

The measurement marked *grid* prices from the true density on the same grid.
That price must lose under 1% of the regret measured. Otherwise the grid could
explain the result, and the row is not testable.

(planted-bugs)=
### Do the checks catch bugs?

`make mutants` plants known kinds of bug in a copy of the package, one at a
time, and reports whether the ledger or only a unit test caught each. But the
checks were written with those bugs in mind, so that is no fair test.

For a fair one, `python -m tools.random_mutants SEED` draws bugs at random.
Each changes one operator, number or statement in the mechanism, KDE, RDE,
Algorithm 1 or their numerical routines. We keep the **silent** bugs, which
raise no error in a fixed set of small auctions, and move some price in them by
over 1%. Then we run the rows of the ledger that concern the changed code.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.evidence.studies.stored import read_results
#
# sample = read_results("mutants.json")
# fates = [bug["outcome"] for bug in sample["bugs"]]
# told = say(
#     f"Of {len(fates)} silent bugs, for which no check had been written, "
#     f"the ledger caught {fates.count('caught')} by a verdict or a control, "
#     f"and missed {fates.count('missed')}. The number that stopped a check "
#     f"with an error is {fates.count('crashed')}. So a row that holds is "
#     "good evidence about the code, but not a proof."
# )
# command = f"python -m tools.random_mutants {sample['seed']} {len(fates)}"
# stored_run(told, command)

# %% [markdown]
r"""
(ledger-rows)=
## The rows in full

A row marked *implied* is something that a reader might take from the paper.
One marked *code* is about the authors' code, and one marked *ours* is this
book's own claim. A row shows its chief measurements, and counts the others.
`mapp verify theorem-1` prints them all, and `mapp verify --list` names the
rows.

### The theory
"""

# %% tags=["active-ipynb", "remove-input"]
# def rows_of(claims):
#     chosen = (finding for finding in ledger if finding.claim in claims)
#     return stored_run(figures.rows(chosen), REMAKE)
#
#
# rows_of(register.THEORY)

# %% [markdown]
r"""
### The experiments of Section 5
"""

# %% tags=["active-ipynb", "remove-input"]
# rows_of(register.EXPERIMENTS)

# %% [markdown]
r"""
### What the paper does not promise
"""

# %% tags=["active-ipynb", "remove-input"]
# rows_of(register.CAVEATS)

# %% [markdown]
r"""
### Beyond the paper
"""

# %% tags=["active-ipynb", "remove-input"]
# rows_of(register.OURS)

# %% [markdown]
r"""
## Three rows in detail

The other rows are explained in their own chapters. Two of these three are
quick, so this page checks them afresh, on another seed than the stored run's.
"""

# %% tags=["active-ipynb"]
# live = verify("assumptions", "staying-away", seed=1)
# live

# %% tags=["active-ipynb"]
# assert live.as_recorded, "another seed gives the same verdicts"
# printed = [row["verdict"] for row in live.to_json()["claims"]]
# assert printed == ["fails", "fails"], "both claims fail"
# for shown in repr(live), live._repr_markdown_():
#     assert "fails" in shown, "the verdicts are shown"

# %% [markdown]
r"""
(claim-assumptions)=
### Do the four markets meet the assumptions?

Only `truncexpon` meets them all. The `beta` density vanishes at the ends of
the range, against [Assumption 1](#assumption-1). Both `beta` and `truncnorm`
are bells, and a bell's slope is zero at its top, against [Assumption
2](#assumption-2). The densities of `truncpareto` pass both tests, but their
logarithms differ in more than one way, and Assumption 2, read to the letter,
allows only one component. Theorem 1 needs only Assumption 1, so it is checked
on `truncnorm` and on a density with a kink at the best price. The results for
RDE are checked on `truncexpon`.
"""

# %% tags=["active-ipynb"]
# broken = [m.key for m in live["assumptions"].measurements if m.rejected]
# expected = ["beta_density", "beta_slope", "truncnorm_slope"]
# assert broken == expected, "only the two bells break an assumption"

# %% [markdown]
r"""
(claim-paper-markets)=
### Do the rates hold on those markets anyway?

Theorem 1's rate holds on all four. Theorem 2's holds on three, at sizes so
large that plain KDE is rejected by the same rule.

On `beta` we cannot confirm Theorem 2's rate. In the largest auctions a few
rounds account for most of RDE's regret there, so its slope is too noisy to
judge. The table gives that slope for context.
"""

# %% tags=["active-ipynb", "remove-input"]
# stored_run(figures.details(ledger["paper-markets"]), REMAKE)

# %% tags=["active-ipynb", "remove-input"]
# regret = ledger["theorem-2"]
# told = say(
#     "The number of components matters too. Take a family in which every "
#     "round has many components, each half the size of the last. From 50 to "
#     "5,000 bidders, RDE's mean regret on it has the slope "
#     f"{regret['rippled_slope'].reading}. On `truncnorm`, which has two "
#     f"components, the slope is {regret['truncnorm_slope'].reading}. At "
#     "those sizes the rule is too gentle to reject the slower one."
# )
# stored_run(told, REMAKE)

# %% [markdown]
r"""
(staying-away-measured)=
### Can it pay to stay away from the auction?

[Proposition 1](#claim-proposition-1) says that a bidder's auction price is
never above the posted price *of the same auction*. A buyer who does not bid at
all meets the posted price of a different auction, since the others are dealt
into groups without her. Let her know their bids, but not the **deal**, which
is the random split into groups. She gains by staying away if

$$
E[\text{posted price without her}] < E[\text{her auction price}],
$$

where both means are over the possible deals. The check lists every deal.

If the number of bidders, with her, is even, she never gains in this sense.
With four, for example, her price comes from two of the three others, chosen at
random. In her absence a random two of those three form a group, and the posted
price is at least the price that they give.

If the number is odd, she can gain. With three she is sometimes alone in her
group, and priced from both other bids. In her absence each price comes from
one bid. RDE can charge more after two high bids than after either alone.
"""

# %% tags=["active-ipynb", "remove-input"]
# away = live["staying-away"]
# say(
#     f"The largest saving that the search found is {away['gain'].value:.2f}, "
#     "for values between 1 and 10. But it is rare. With three footfall "
#     f"bidders and RDE, staying away pays in {away['share'].value:.1%} of "
#     "auctions. A buyer who cannot see the other bids, and always stays "
#     f"away, pays {-away['mean'].value:.2f} more on average."
# )

# %% [markdown]
r"""
(measure-rate)=
## A rate of your own

The tool that measures slopes, `measure_rate`, needs checking too. Here is an
estimator whose rate is known exactly. With values uniform on $[1, 10]$ the
mean bid tends to 5.5 and the best price is 5, so charging $10/11$ of the mean
bid has an error of order $n^{-1/2}$, and a regret of order $1/n$.
`measure_rate` should find the slope $-1$. With `check_truthful`, it also tests
[an estimator of your own](own-estimator.md).
"""

# %% tags=["active-ipynb"]
# class ShareOfMean(mapp.Estimator):
#     def demand(self, bids):
#         price = 10 / 11 * bids.mean(axis=1, keepdims=True)
#         return mapp.Demand(price, np.ones(1))
#
#
# uniform = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10, "uniform")
# rate = mapp.measure_rate(ShareOfMean(), uniform, bidders=[20, 200, 2000])
# rate

# %% tags=["active-ipynb"]
# assert rate.low < -1 < rate.high, "the interval covers the true slope"
# search = mapp.check_truthful(ShareOfMean(), uniform, bidders=[2, 10])
# assert search.passes, "no lie pays against this estimator"

# %% [markdown]
r"""
## What a simulation cannot tell apart

- **A logarithm from a small power.** From 50 to 5,000 bidders,
  $(\log n)^2/n$ and $n^{-2/3}$ have almost the same slope. Larger sizes
  tell them apart, but no size tells $(\log n)^2$ from a small enough power of
  $n$.
- **A small bias from none.** A small enough bias stops regret from falling
  only beyond the sizes tried. Where a cell is wider than the bandwidth, as in
  the largest histories, counts cannot show the bandwidth's bias at all.
- **A bound from a looser one.** A steeper slope agrees with a theorem.
- **A limit from a long transient.** A slope at finite sizes neither proves
  nor refutes a statement about large $n$. We call a theorem false only
  where an argument predicts the slope that we approach.
- **All markets from those tried.** A search for a profitable lie can find
  one, but only [the proof](#claim-proposition-2) can say that there is none.

## Exercises

**1.** Check the first item of that list. Fit slopes to $(\log n)^2/n$ from 50
to 5,000 bidders, and from a million to a hundred million.
"""

# %% tags=["active-ipynb", "hide-cell"]
# near, far = (
#     np.polyfit(np.log(n), np.log(np.log(n) ** 2 / n), 1)[0]
#     for n in (np.geomspace(50, 5000, 5), np.geomspace(1e6, 1e8, 5))
# )
# say(
#     f"The slopes are {near:.2f} and {far:.2f}. The first cannot be told "
#     "from −2/3, and even the second is far from the limit of −1."
# )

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
# say(
#     f"The slopes are {ecdf.reading} for eCDF and {kde.reading} for KDE. "
#     f"The gain is in the constant: eCDF loses {times.min():.1f} to "
#     f"{times.max():.1f} times as much."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert abs(ecdf.value - kde.value) < 0.15, "the two rates are alike"
# assert times.min() > 2, "the eCDF's constant is over twice KDE's"

# %% [markdown]
r"""
**3.** Write an estimator that looks innocent, and that `check_truthful`
catches.
"""

# %% tags=["active-ipynb", "hide-cell"]
# class Remembers(mapp.ECDF):
#     top = 0.0
#
#     def demand(self, bids):
#         self.top = np.maximum(self.top, bids.max(axis=1, keepdims=True))
#         return super().demand(np.maximum(bids, self.top / 2))
#
#
# caught = mapp.check_truthful(Remembers(), bidders=[2, 4, 10])
# say(
#     "This estimator remembers the highest bid that it has seen. By the time "
#     "that it prices the second group, it has seen that group's own bids. "
#     f"{caught.witness}"
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert not caught.passes, "the search finds a lie that pays"
