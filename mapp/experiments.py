# %% [markdown]
r"""
# Experiments: which method loses least?

The footfall seller now has three ways to turn bids into a price, and
theorems that rank them once the bidders are very many. But she has ten
bidders, or perhaps fifty. Which should she use, and does the choice matter?

The paper answers with a large simulation (its Section 5), and with bids from a
real auction of radio spectrum. This chapter reruns both. You will learn

- how to measure regret, with a standard error that can be believed;
- which of the paper's findings reproduce, and which turn on a detail;
- what more groups and a longer horizon are worth;
- what happens on real bids, and why a logarithm can cost a fortune.

The four markets are simulated. Real bids come in two later sections.
"""

# %% tags=["active-ipynb", "remove-input"]
# import numpy as np
# from scipy import stats
#
# import mapp
# from mapp.figures import experiments as figures
# from mapp.figures import numbered, say, stored_run, table
#
# rng = np.random.default_rng(0)
# footfall = mapp.MARKETS["beta"]
# weeks = footfall.draw(rng, rounds=1000)
# bids = weeks.sample(rng, bidders=10)
# rde = mapp.RDE(1, 10).fit(footfall.history(rng, 200, 200))
# three = {"ecdf": mapp.ECDF(), "kde": mapp.KDE(1, 10), "rde": rde}
# sold = {name: mapp.run_auction(bids, three[name]) for name in three}
# weekly = {name: weeks.regret(sold[name].posted_price) for name in three}
# numbered(1, figures.one_experiment(weekly))

# %% [markdown]
r"""
Figure 1 shows why she cannot find out by trying each method for a week. One
week's regret is mostly luck, so a comparison takes hundreds of weeks.
"""

# %% tags=["hide-input"]
import numpy as np

from mapp.mechanism import Demand, Estimator, Outcome, check_somebody_bid
from mapp.numerics.arrays import Array, Indices
from mapp.valuations import Valuations

# %% [markdown]
r"""
(one-experiment)=
## One experiment

An **experiment** is $T$ = 1,000 rounds. Each round $t$ draws a new
distribution from the market, draws bids from that distribution, and runs the
auction. We know the distribution, so we know the
[regret](#demand-revenue-regret) $r^{(t)}$ of the posted price $p^{(t)}$. The
experiment's result is the average regret of the paper's equation 2,

$$
\bar R_T = \frac1T \sum_{t=1}^T r^{(t)}\bigl(p^{(t)}\bigr).
$$

The paper counts only the posted price, which is right if later buyers far
outnumber the bidders. We also record the regret at the **auction prices**,
the prices that the bidders themselves were offered, averaged over the bidders.

The regret of a price assumes that everyone who would pay it may buy. That is
so under MAPP, but [a mechanism of your own](own-estimator.md) may ration the
dataset. If it turns away a bidder whose bid reached her price, that price is
added to the loss. Such a mechanism may also post a price other than the
largest auction price. The code allows for both.
"""


# %%
def regrets(truth: Valuations, outcome: Outcome) -> tuple[Array, Array]:
    """Return the regret at the posted price and at the auction prices.

    Each is ``(rounds,)``. The second assumes, as truthfulness requires, that
    no bidder's price depends on her own bid.
    """
    by_group = truth.regret(outcome.group_prices)
    sizes = np.bincount(outcome.groups, minlength=by_group.shape[1])
    in_auction = by_group @ (sizes / sizes.sum())
    if outcome.winners is not None:
        prices = outcome.auction_prices
        turned_away = (outcome.bids >= prices) & ~outcome.winners
        in_auction += np.mean(prices * turned_away, axis=1)
    if outcome.posted is not None:
        return truth.regret(outcome.posted), in_auction
    dearest = outcome.group_prices.argmax(axis=1)
    return by_group[np.arange(len(dearest)), dearest], in_auction


# %% [markdown]
r"""
Here is a case that can be solved by hand. Two bidders have values uniform
on $[0, 1]$, so $r(p) = (p - \frac12)^2$, and the eCDF offers each bidder the
other's bid. The posted price is the larger bid, whose density is $2p$, so its
mean regret is $\int_0^1 (p - \frac12)^2\,2p\,dp = \frac1{12}$.

Now offer both the price $\frac12$, but serve only the first. She pays
$\frac14$ on average, which is the best possible, and the second pays nothing.
So the regret at the auction prices, averaged over the two, is $\frac18$.
"""

# %% tags=["active-ipynb"]
# rng = np.random.default_rng(0)
# uniform = mapp.Market.from_scipy(stats.uniform(0, 1), 0, 1)
# flat = uniform.draw(rng, rounds=20_000)
# two = flat.sample(rng, bidders=2)
#
# posted, _ = regrets(flat, mapp.run_auction(two, mapp.ECDF()))
# first_only = Outcome.of(two, 0.5, 0.5, buys=(two >= 0.5) & [True, False])
# _, rationed = regrets(flat, first_only)
# say(f"We measure {posted.mean():.4f} and {rationed.mean():.4f}.")

# %% tags=["active-ipynb"]
# for lost, exact in (posted, 1 / 12), (rationed, 1 / 8):
#     miss = abs(lost.mean() - exact)
#     assert miss < 4 * stats.sem(lost), f"the mean regret is {exact:.4f}"

# %% [markdown]
r"""
`mapp.experiment` repeats this for any markets, numbers of bidders and
methods. We call a market with a number of bidders a **setting**. In each
setting every method meets the same bids, so luck in the draw cannot favour
one.

(clustered-errors)=
## Clustered standard errors

RDE has a second source of luck: its history. An unlucky history spoils
every round that is priced from it, and no number of further rounds will
average that away. Fitting takes time, so several experiments share each
history, and those experiments are not independent (Figure 2).

The remedy is to treat the experiments on one history as one observation.
Suppose that there are $E$ experiments and $G$ histories. Let $S_g$ be the sum,
over the experiments on history $g$, of their deviations from the overall mean.
The **clustered standard error** of that mean is

$$
\frac1E \sqrt{\frac{G}{G - 1} \sum_{g=1}^{G} S_g^2}.
$$

If every experiment is its own cluster, as for a method that needs no history,
this is the usual $s/\sqrt E$, where $s$ is the experiments' standard
deviation. If the clusters are equal in size, it is the usual standard error of
the clusters' means, which gives us a check.
"""


# %%
def standard_error(averages: Array, histories: Indices) -> float:
    """Return the standard error of the mean of ``(experiments,)`` averages.

    ``histories`` numbers each experiment's history, from 0. With only one
    history the error cannot be known.
    """
    totals = np.bincount(histories, averages - averages.mean())
    if len(totals) < 2:
        return np.nan
    variance = np.sum(totals**2) * len(totals) / (len(totals) - 1)
    return float(np.sqrt(variance) / len(averages))


# %% tags=["active-ipynb"]
# shared = mapp.experiment(
#     "truncexpon", 10, mapp.RDE(), experiments=80, rounds=250, histories=10
# )
# averages = shared["truncexpon", 10, "rde"].regrets
# honest = standard_error(averages, shared.history_of)
# naive = stats.sem(averages)
# numbered(2, figures.error_bars(averages, shared.history_of, honest, naive))

# %% tags=["active-ipynb"]
# by_history = averages.reshape(10, 8).mean(axis=1)
# assert np.isclose(honest, stats.sem(by_history)), "a history counts once"
# assert honest > naive, "the usual standard error is too small"

# %% [markdown]
r"""
To compare two methods, subtract their average regrets experiment by
experiment, and take the clustered standard error of those **paired
differences**. Luck in the bids is common to both methods, and so cancels.
`results.differences()` does this, and the first exercise uses it.

(strict-ecdf)=
## The paper's strict eCDF

One detail must be settled before we rank the methods. The paper estimates
the CDF by the share of bids *at or below* a price (equation 11). So its
demand, $1 - \hat F(p)$, counts a bid equal to the price as not buying.
[Our eCDF](mechanism.ipynb) counts that bid as buying, as the auction does.

Take the bids 3, 4 and 7. At those three prices our eCDF expects takings of
$3 \times 3$, $4 \times 2$ and $7 \times 1$. The paper's expects $3 \times 2$,
$4 \times 1$ and nothing, and so never charges the top bid. We call it the
**strict eCDF**, and its name on the command line is `ecdf-strict`. Between two
bids its revenue climbs towards a peak that it never reaches, so we let it
charge only the bids themselves. (If it could charge slightly less than a bid,
it would be our eCDF again.)
"""


# %%
class StrictECDF(Estimator):
    """The paper's eCDF: demand at a bid is the share of bids *above* it."""

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        prices, bidders = np.sort(bids), bids.shape[1]
        # Equal bids all take the count of the last of them.
        last = np.diff(prices, append=np.inf) > 0
        above = last[:, ::-1] * np.arange(bidders)
        above = np.maximum.accumulate(above, axis=1)[:, ::-1]
        return Demand(prices, above / bidders)


# %% [markdown]
r"""
The paper finds that its eCDF beats the [empirical Myerson
auction](#empirical-myerson), a classical rival that also prices from the bids
alone. Figure 3 tries both eCDFs against that rival.
"""

# %% tags=["active-ipynb"]
# from mapp.myerson import EmpiricalMyerson
#
# rng = np.random.default_rng(0)
# rivals = StrictECDF(), mapp.ECDF(), EmpiricalMyerson()
# losses = np.empty((3, 4, 4))  # by method, market and number of bidders
# for i, market in enumerate(mapp.MARKETS.values()):
#     truth = market.draw(rng, rounds=4000)
#     crowd = truth.sample(rng, bidders=200)
#     for j, n in enumerate([10, 50, 100, 200]):
#         outcomes = (mapp.run_auction(crowd[:, :n], m) for m in rivals)
#         losses[:, i, j] = [regrets(truth, o)[0].mean() for o in outcomes]
#
# strict, usual = losses[:2] / losses[2]
# numbered(3, figures.two_ecdfs(strict, usual))

# %% tags=["active-ipynb"]
# by_hand = StrictECDF().demand(np.array([[3.0, 4.0, 7.0]]))
# assert np.allclose(3 * by_hand.revenue, [6, 4, 0]), "it expects 6, 4 and 0"
# assert strict.max() < 1 < usual.min(), "Myerson lies between the two eCDFs"

# %% [markdown]
r"""
**So the paper's ranking holds for the paper's eCDF**, and is reversed for
ours. [The appendix](#claim-myerson-loses) explains how one bid can do that.

(paper-conventions)=
## The paper's conventions

The eCDF is not the only method that the paper and this book define
differently. `mapp experiment --paper` switches them all, by one rule: follow
the paper's text, and where the text is silent, follow its authors' code.
Every finding below is judged under those conventions.

- **eCDF.** The paper's is strict.
- **[KDE](kde.ipynb).** The authors take the bandwidth of
  {cite:t}`sheather1991`, and cut off whatever spills over the ends of the
  range. The book takes Scott's bandwidth, and mirrors at the ends.
- **[RDE](rde.ipynb).** The authors and the book each smooth the past rounds
  with their own KDE. RDE then looks for a round's parameter θ within a
  **box**. The book's box is the span of the past rounds' values of θ, and the
  authors' is twice as wide.
- **[Empirical Myerson](#empirical-myerson)** is the same in both.
- **[MyersonNet](#myersonnet).** The paper trains it on 200 rounds of 200 bids,
  and `--paper` takes each whole round as one auction. (The authors' code by
  default takes three bids of a round.) The book trains it on pairs of bids,
  starting from a reserve price at the mean bid.

Myerson and MyersonNet, a small neural network, were made to auction a single
item. Each learns a *reserve price*, the least that the seller should accept,
and the paper posts that as the dataset's price. We do not know where the
authors start MyersonNet's training. `--paper` starts its reserve at the bottom
of the range, as small random weights would. That choice matters a great deal,
as we shall see.

The paper tries 10, 50, 100 and 200 bidders, in two groups, on the four markets
and on real bids. It gives RDE three sizes of history. A history of 200x20 has
200 rounds of 20 bids, and every history is 200x200 unless we say otherwise. We
add one yardstick, the [pooled price](mechanism.ipynb), which ignores the
round's bids and is the best single price for the history.
"""

# %% tags=["active-ipynb", "hide-input"]
# from mapp.evidence import aws3
# from mapp.evidence.stored_files import pick, where
# from mapp.evidence.studies import authors, section_five as study
# from mapp.evidence.studies.section_five import misses
#
# rows, four = study.load("paper"), list(mapp.MARKETS)
# simulated = where(rows, market=four)
#
#
# def by_method(rows, column="mean_regret"):
#     """Give each method's mean regrets, as (markets, numbers of bidders)."""
#     methods = {row["method"] for row in rows}
#     own = where(rows, market=four)
#     return {m: pick(own, column, method=m).reshape(4, 4) for m in methods}
#
#
# def from_study(shown):
#     return stored_run(shown, "make results")
#
#
# mean = by_method(rows)

# %% tags=["active-ipynb", "remove-input"]
# runs = study.manifest()
# size, seconds = runs["paper"]["settings"], runs["paper"]["cpu_seconds"]
# whole = sum(run["cpu_seconds"] for run in runs.values())
# told = say(
#     "The paper runs 1,000 experiments in each setting. **Our stored run has "
#     f"{size['experiments']}**, on {size['histories']} independent "
#     f"histories, and took {seconds / 60:.1f} minutes of processor time. So "
#     "expect `mapp experiment --paper`, which runs all 1,000, to take about "
#     f"{seconds / 60 * 1000 / size['experiments']:.0f} minutes. All the "
#     f"stored runs of this chapter took {whole / 60:.0f} processor minutes."
# )
# from_study(told)

# %% [markdown]
r"""
The results are stored in `book/results/study`, and
[the manual](reference/experiment.md) says how to make them again. Stored
numbers go stale when the code changes, so this page reruns a slice of the
study on a new seed. The study tells us the standard deviation $s$ of one
experiment. The mean of $E$ new experiments, each with a history of its own,
should miss the stored mean by about $s/\sqrt E$, and `misses` gives each
distance in such standard errors.
"""

# %% tags=["active-ipynb"]
# from mapp.simulation.paper import PapersKDE, PapersRDE
#
# papers = {"ecdf": StrictECDF(), "kde": PapersKDE(), "rde": PapersRDE()}
# live = mapp.experiment("beta", [10, 100], papers, experiments=4, seed=1)
# distances = misses(live, rows)
# say(
#     f"The worst of the {len(distances)} new means is {max(distances):.1f} "
#     "standard errors from the stored run; 4 is allowed."
# )

# %% tags=["active-ipynb"]
# assert max(distances) < 4, "a fresh run agrees with the stored one"
# stale = [row | {"mean_regret": 1.15 * row["mean_regret"]} for row in rows]
# assert max(misses(live, stale)) > 4, "a change of 15% would be caught"

# %% [markdown]
r"""
## What the study finds

Figure 4 has every method in the sixteen simulated settings.
"""

# %% tags=["active-ipynb", "remove-input"]
# numbered(4, from_study(figures.all_curves(simulated)))

# %% tags=["active-ipynb", "remove-input"]
# def times(a, b, column=slice(None)):
#     return stats.gmean(mean[a][:, column] / mean[b][:, column], axis=None)
#
#
# most = pick(simulated, "best_revenue", market="beta", method="rde")[0]
# share = {method: mean[method][0, 0] / most for method in papers}
# told = say(
#     "**RDE loses least of the paper's methods, in every setting.** With ten "
#     f"bidders, the footfall seller gives up {share['ecdf']:.0%} of the "
#     f"best revenue with the eCDF, {share['kde']:.1%} with KDE and "
#     f"{share['rde']:.1%} with RDE. Over all sixteen settings, the eCDF's "
#     f"regret is {times('ecdf', 'kde'):.1f} times KDE's, and KDE's is "
#     f"{times('kde', 'rde'):.1f} times RDE's (geometric means).\n\n"
#     "**RDE's lead needs many bids in each past round.** With a history of "
#     "200x20 and ten bidders, RDE loses more than the eCDF on `truncexpon` "
#     "and `truncpareto`.\n\n"
#     "**KDE catches up in money, but not in ratio.** Its regret is "
#     f"{times('kde', 'rde', 0):.1f} times RDE's with 10 bidders, and "
#     f"{times('kde', 'rde', 3):.1f} times with 200. The gap matters less "
#     "with 200 bidders only because both regrets are small by then.\n\n"
#     "**A few bids can be worse than none.** With ten bidders the pooled "
#     "price beats RDE on every market but `beta`. A group's five bids are so "
#     "noisy that, unless rounds differ a great deal, it is better to ignore "
#     "them than to believe them."
# )
# from_study(told)

# %% tags=["active-ipynb", "hide-input"]
# for rival in "ecdf", "myerson", "kde", "myersonnet":
#     assert np.all(mean["rde"] < mean[rival]), f"RDE always beats {rival}"
# thin = mean["rde@200x20"][2:, 0] > mean["ecdf"][2:, 0]
# assert np.all(thin), "with thin past rounds and few bids, RDE loses to eCDF"
# assert times("kde", "rde", 3) > times("kde", "rde", 0), "the ratio grows"
# beaten = mean["pooled"][:, 0] < mean["rde"][:, 0]
# assert list(beaten) == [0, 1, 1, 1], "pooling beats RDE, except on beta"

# %% [markdown]
r"""
The paper shows its results as histograms, with one value for each experiment.
Figure 5 is our version of its Figure 2, for `beta`; name another market in the
code to see that market's. A narrow histogram means that a seller can count on
the average. The means for all four markets are folded beneath the figure, with
their standard errors.
"""

# %% tags=["active-ipynb"]
# numbered(5, from_study(figures.spreads(rows, market="beta")))

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.means(simulated))

# %% [markdown]
r"""
(section-5-findings)=
## The findings of Section 5, under each reading

The paper states its findings in words, and [the ledger](claims.ipynb) gives
each of them a number and a rule. "Lowest" and "least variable" must hold in
every setting, against all four of the paper's rivals. "Competitive" and
"suffices" are tried in two ways: as a ratio of regrets of at most 1.5, and as
a gap of at most 1% of revenue. Two histories are "level" if their regrets are
within 5%, and "best" means better than level.

The first column of figures decides each verdict. The next three change one
convention each, and the last takes all of the book's defaults. A figure is in
**bold** if its 99% interval breaks the rule, and has a question mark if the
interval straddles the limit. An equals sign means that the change does not
touch that finding.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
#
# ledger = stored()
# stored_run(figures.readings(ledger), "make results")

# %% tags=["active-ipynb", "hide-input"]
# lowest, sizes = ledger["rde-lowest"], ledger["history-size"]
# for change in "no_box", "our_kde", "our_net":
#     assert lowest[f"ratio_{change}"].value > 1, f"RDE loses with {change}"
# assert sizes["20x200_no_box"].value < 1, "with no box, 200x200 is ahead"
# few, many = sizes["20x200_10"].value, sizes["20x200_200"].value
# assert few > 1 > many, "a short history helps few bids, and hinders many"

# %% [markdown]
r"""
Under the paper's conventions, most of its findings reproduce. Four need a
condition: those on RDE's variability, the history's size, KDE catching up, and
AWS-3. The rankings are also less robust than the paper's words suggest.

- **RDE is lowest, but with ten bidders its lead is fragile.** It then needs
  the box around θ, which the paper does not mention, and it needs weak rivals.
  The book's KDE beats it on `truncexpon` and `truncpareto`, and so does a
  well-trained MyersonNet.
- **For a given history, RDE is the least variable from 50 bidders up.** With
  ten bidders on `truncexpon`, its regret varies slightly more than the eCDF's
  and KDE's. There and on `truncpareto` MyersonNet's regret is steadier too,
  though far larger. The histograms also include the luck of the history, which
  widens RDE's: with ten bidders on those two markets, it is over twice as wide
  as the eCDF's or KDE's.
- **A history of 200x200 is level with one of 20x200**, ahead by only 1 or 2%
  on average. The box spans the past rounds' values of θ, so fewer rounds make
  a smaller box. A small box is a useful restraint when bidders are few, and a
  hindrance when they are many. With almost no box, as the paper's equation 7
  is written, 200x200 is a little further ahead.
- **KDE catches up only in money**, as we saw, and [AWS-3](#claim-aws3) has a
  section of its own below.
- **MyersonNet is worst only if it is trained badly.** Whole rounds teach it
  almost nothing about its reserve, as [the appendix](#claim-myersonnet-worst)
  shows.

(authors-figures)=
## Beside the authors' figures

The paper prints no table of regrets, so its means were read off the
authors' histograms, and are good to one or two digits. We say that a mean
**agrees** if the larger of ours and theirs is within 15% of the smaller.

For the eCDF and KDE, one difference of method remains. The paper's equation 4
takes the highest point of the estimated revenue curve, and so does `--paper`.
For the eCDF, the authors' code uses a local search, which climbs the nearest
peak. We guess that it does so for KDE too. So we ran an **imitation** of both
with a local search. A difference is **explained** if the imitation agrees with
the authors, and **unexplained** otherwise. Figure 6 shows which is which.
"""

# %% tags=["active-ipynb", "hide-input"]
# imitations = where(study.load("authors"), method=["ecdf", "kde"])
# theirs = {m: np.array([*t.values()]) for m, t in authors.PUBLISHED.items()}
#
#
# def agrees(measured, method):
#     ratio = pick(measured, method=method) / theirs[method].ravel()
#     return abs(np.log(ratio)) < np.log(1.15)
#
#
# verdicts = {}
# for method in theirs:
#     imitated = method in ("ecdf", "kde") and agrees(imitations, method)
#     otherwise = np.where(imitated, "explained", "unexplained")
#     same = agrees(simulated, method)
#     verdicts[method] = np.where(same, "agrees", otherwise)
# numbered(6, from_study(figures.against_authors(simulated, imitations, 1.15)))

# %% tags=["active-ipynb", "remove-input"]
# def tally(method):
#     kinds = "agrees", "explained", "unexplained"
#     a, b, c = (np.sum(verdicts[method] == kind) for kind in kinds)
#     return f"{a} agree, {b} explained, {c} unexplained"
#
#
# ratio = mean["rde"] / theirs["rde"]
# spread = pick(simulated, "spread", method="rde").reshape(4, 4)
# deviations = abs(mean["rde"] - theirs["rde"]) / spread
# told = say(
#     f"- **Myerson** ({tally('myerson')}). It has nothing to tune, so this "
#     "is good evidence that our markets and groups are theirs.\n"
#     f"- **eCDF** ({tally('ecdf')}). Its revenue curve has a peak at every "
#     "bid, and a local search often stops at the wrong one. So in the "
#     "authors' histograms the eCDF beats Myerson in only "
#     f"{np.sum(theirs['ecdf'] < theirs['myerson'])} settings, whereas with "
#     "the exact maximum it wins all sixteen.\n"
#     f"- **KDE** ({tally('kde')}). The search matters on `truncexpon` and "
#     "`truncpareto`, where a few high bids make a second peak.\n"
#     f"- **RDE** ({tally('rde')}). Our regret is {ratio.min():.2f} to "
#     f"{ratio.max():.2f} times theirs. They may have trained on one history: "
#     f"their figures are within {deviations.max():.1f} standard deviations "
#     "of our means, going by how much our own experiments vary.\n"
#     "- **MyersonNet.** They report 2.7 to 4.0, and we find "
#     f"{mean['myersonnet'].min():.1f} to {mean['myersonnet'].max():.1f}. "
#     "Their code posts the network's expected payment, where the paper's "
#     "text asks for its reserve price.\n\n"
#     "The tables behind Figure 6 are folded here. An imitation is slow, so "
#     f"it has only {imitations[0]['experiments']} experiments of 250 rounds."
# )
# from_study(told)

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# tables = (
#     figures.beside_authors(simulated, imitations, verdicts, method).markdown
#     for method in verdicts
# )
# from_study(say("\n\n".join(tables)))

# %% tags=["active-ipynb", "hide-input"]
# assert np.all(verdicts["myerson"] == "agrees"), "Myerson agrees everywhere"
# assert np.all(verdicts["kde"][:8] == "agrees"), "so does KDE, on the bells"

# %% [markdown]
r"""
## The book's own defaults

The rest of this book uses its own KDE and RDE, and a further method,
[Bayes](bayes/default.ipynb), which weighs the round's bids against the
history. The table divides each one's regret by that of the paper's RDE. Its
entries are geometric means over the four markets, so under 1 is better. These
stored runs have 100 experiments, or 40 for Bayes.
"""

# %% tags=["active-ipynb", "remove-input"]
# cells = study.load("cells")
# ours = by_method(cells)
# over_papers = {
#     method: stats.gmean(ours[method] / mean["rde"])
#     for method in ("kde", "rde", "pooled", "bayes")
# }
# from_study(figures.by_bidders("÷ the paper's RDE", over_papers))

# %% [markdown]
r"""
The posted price is the larger of two estimates, so it leans higher than the
bidders' own prices do. That matters most where the two estimates are far
apart. The next table divides each default method's regret at the posted price
by its regret at the auction prices. A ratio under 1 means that the method's
prices run low, so that taking the larger one helps. The regrets themselves are
folded beneath it.
"""

# %% tags=["active-ipynb", "remove-input"]
# in_auction = by_method(cells, "auction_regret")
# leaning = {
#     method: stats.gmean(ours[method] / in_auction[method])
#     for method in ("ecdf", "myerson", "kde", "rde", "bayes")
# }
# from_study(figures.by_bidders("posted ÷ auction regret", leaning))

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.means(where(cells, market=four)))

# %% tags=["active-ipynb", "hide-input"]
# assert np.all(over_papers["bayes"] < 1), "Bayes beats the paper's RDE"
# assert leaning["ecdf"][0] > leaning["kde"][0] > 1, "noisy prices lean most"

# %% [markdown]
r"""
(claim-two-groups)=
## Do two groups suffice?

With $k$ groups, each price is estimated from $(k - 1)/k$ of the bids instead
of half. The posted price is then the largest of more estimates, but those
estimates share most of their bids, and so lie closer together. The paper
concludes that two groups suffice, from an analysis in its appendix. Figure 7
tries 2, 5 and 10 groups, under the paper's conventions.
"""

# %% tags=["active-ipynb", "remove-input"]
# split = study.load("groups")
# numbered(7, from_study(figures.groups(split)))

# %% tags=["active-ipynb", "remove-input"]
# with_k = {k: pick(split, method="rde", groups=k) for k in (2, 5, 10)}
# five, ten = (stats.gmean(with_k[k] / with_k[2]) for k in (5, 10))
# revenue = pick(split, "best_revenue", method="rde", groups=2)
# gain = ((with_k[2] - with_k[10]) / revenue).reshape(-1, 4).max(axis=0)
# told = say(
#     f"Five groups cut RDE's regret by {1 - five:.0%}, and ten by "
#     f"{1 - ten:.0%}, so the number of groups does affect regret. In money "
#     f"the paper has a case: ten groups add at most {gain[0]:.1%} to revenue "
#     f"with ten bidders and {gain[-1]:.2%} with 200, and the seller must "
#     "then explain ten different prices. The folded table gives the paired "
#     f"change from two groups, over {split[0]['experiments']} experiments of "
#     "250 rounds that each have their own history."
# )
# from_study(told)

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.by_groups(split))

# %% tags=["active-ipynb", "hide-input"]
# assert ten < five < 0.95, "more groups cut RDE's regret"

# %% [markdown]
r"""
## Earning the history

So far RDE has been handed its history for nothing. [Algorithm 1](#algorithm-1)
has to earn one, by selling with KDE for the first $\lceil\sqrt T\,\rceil$ of
its $T$ rounds. The paper does not simulate it. We do, in Figure 8, with the
book's KDE and RDE and for horizons $T$ up to 100,000. Beside it are a seller
who stays with KDE throughout, and one who follows Algorithm 1 but learns from
all the bids, where Algorithm 1 keeps only those of the lower-priced group. All
three meet the same bids.
"""

# %% tags=["active-ipynb", "remove-input"]
# online = study.load("online")
# numbered(8, from_study(figures.horizons(online)))

# %% tags=["active-ipynb", "remove-input"]
# def over_kde(seller, horizon):
#     """Regret as a multiple of KDE's, as (markets, bidder counts)."""
#     kde = pick(online, method="kde", horizon=horizon)
#     return (pick(online, method=seller, horizon=horizon) / kde).reshape(4, 2)
#
#
# short, long = (over_kde("algorithm 1", T) for T in (100, 100_000))
# every = over_kde("all bids", 100_000)
# counts = pick(online, "careers", market="beta", bidders=10, method="kde")
# told = say(
#     "On the two bell-shaped markets, learning pays. At T = 100,000, "
#     f"Algorithm 1's regret is {long[:2].min():.2f} to {long[:2].max():.2f} "
#     f"times KDE's, or {every[:2].min():.2f} to {every[:2].max():.2f} "
#     "times if it learns from all bids. But **on `truncexpon` and "
#     "`truncpareto`, a longer horizon makes it worse**. With ten bidders "
#     f"its regret ends at {long[2, 0]:.1f} and {long[3, 0]:.1f} times KDE's. "
#     "Rounds of so few bids teach RDE a family that is largely sampling "
#     "noise, and more such rounds widen the box that would restrain it.\n\n"
#     "This does not contradict [Theorem 3](#claim-theorem-3), whose auctions "
#     "grow with the horizon while ours keep their size. It shows that the "
#     "growth is needed. The four horizons have "
#     f"{', '.join(map(str, counts[:-1]))} and {counts[-1]} experiments, so "
#     "the error bands at the long horizons are rough."
# )
# from_study(told)

# %% tags=["active-ipynb", "hide-input"]
# assert np.all(long[:2] < 1), "on the bells, Algorithm 1 beats KDE in the end"
# assert np.all(long[2:] > short[2:]), "elsewhere a long horizon hurts"

# %% [markdown]
r"""
(claim-aws3)=
## Real bids: the AWS-3 auction

The paper's real data are the last bids in a sale of radio spectrum by the US
Federal Communications Commission (FCC). There were six types of licence, which
the FCC calls *blocks*. The paper takes the logarithms of each block's bids,
and rescales them to $[1, 10]$. It uses block G as the market, and the other
five blocks as the history. We draw every round's bids from block G, and
measure regret against the whole of block G.

We have block G's real bids, but not the other blocks'. Those are **read from
the paper's own figure** of the six densities, which Figure 9 redraws.
[The page on data](reference/data.md) says how they were read, and how to use
the FCC's own file instead.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.figures.aws3 import blocks
#
# spectrum_market = aws3.market()
# numbered(9, blocks(spectrum_market))

# %% [markdown]
r"""
**The paper's claim** is that on these bids, too, RDE has the lowest mean
regret, and that its lead over KDE narrows as the bidders grow many. Figure 10
is our version of the paper's Figure 4. The means are folded beneath it.
"""

# %% tags=["active-ipynb", "remove-input"]
# spectrum, direct = where(rows, market="aws3"), study.load("dollars")
# again = mapp.experiment(spectrum_market, 50, papers, experiments=2, seed=1)
# numbered(10, from_study(figures.spreads(rows, market="aws3")))

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.means(spectrum))

# %% tags=["active-ipynb", "remove-input"]
# lead = pick(spectrum, method="rde") / pick(spectrum, method="kde")
# recomputed = spectrum_market.label == spectrum[0]["note"]
# told = say(
#     "**On the paper's scale, the claim reproduces with up to 100 bidders, "
#     "and not with 200.** With a history of 200x200, RDE's regret over KDE's "
#     f"is {lead[0]:.2f}, {lead[1]:.2f}, {lead[2]:.2f} and {lead[3]:.2f} with "
#     "10, 50, 100 and 200 bidders. RDE's regret levels off, because its "
#     "curve is smooth and its family comes from other blocks, while KDE's "
#     "keeps falling. With either smaller history, RDE does stay ahead of "
#     "KDE. The other rivals lose to RDE at every size. "
#     + (
#         "This page found block G, and reran a slice of these results."
#         if recomputed
#         else "`MAPP_DATA` does not hold the bids of the stored run, so this "
#         "page **did not recompute** these results."
#     )
# )
# from_study(told)

# %% tags=["active-ipynb", "hide-input"]
# assert np.all(lead[:3] < 1) and lead[3] > 1, "KDE overtakes RDE at 200"
# for smaller in "rde@20x200", "rde@200x20":
#     ahead = pick(spectrum, method=smaller) < pick(spectrum, method="kde")
#     assert np.all(ahead), f"{smaller} stays ahead of KDE"
# for rival in "ecdf", "myerson", "myersonnet":
#     ahead = pick(spectrum, method="rde") < pick(spectrum, method=rival)
#     assert np.all(ahead), f"RDE beats {rival} on block G"
# if recomputed:
#     assert max(misses(again, spectrum)) < 4, "a fresh run agrees"

# %% [markdown]
r"""
The pooled price does well here, but take care. Every round has the same
distribution, so a history that happens to suggest a good price is right in
every round. The authors also report some negative regrets, and we have none.
They take a KDE of each auction's own few bids as the truth, whereas we take
the best revenue and the earned revenue from one distribution.

### How much does reading from a curve change?

A curve is a little wider than the bids behind it, and has none of their round
numbers. Block G lets us measure the effect, since we have both its curve and
its real bids. The table replaces the real bids by the curve in two roles: as
the only block of the history, and as the market.
"""

# %% tags=["active-ipynb", "remove-input"]
# curves = study.load("curves")
# from_study(figures.curve_against_bids(curves))

# %% tags=["active-ipynb", "remove-input"]
# def moved(role, method):
#     drawn, real = (
#         pick(curves, role=role, method=method, source=source)
#         for source in ("curve", "real")
#     )
#     return drawn - real
#
#
# shift = abs(moved("history", "rde")).max()
# fall = -moved("market", "rde")
# told = say(
#     f"As the history, the curve moves RDE's regret by at most {shift:.4f}, "
#     f"where the best revenue is {spectrum[0]['best_revenue']:.1f}. As the "
#     f"market, it lowers RDE's regret by {fall.min():.3f} to "
#     f"{fall.max():.3f}, which is enough to put RDE ahead of KDE with 200 "
#     "bidders. So our verdict rests on the real block G, and a run without "
#     "the real bids flatters RDE."
# )
# from_study(told)

# %% tags=["active-ipynb", "hide-input"]
# at_200 = {"role": "market", "source": "curve", "bidders": 200}
# rde_200, kde_200 = (pick(curves, method=m, **at_200) for m in ("rde", "kde"))
# assert rde_200 < kde_200, "on the curve, RDE still leads with 200 bidders"

# %% [markdown]
r"""
(claim-log-scale)=
### The same prices, in dollars

A seller banks dollars, not their logarithms. The price that maximises
(rescaled log price) × (share who buy) answers another question, and the
difference matters when bids span six orders of magnitude (Figure 11).
"""

# %% tags=["active-ipynb", "remove-input"]
# scaled_too = spectrum + where(cells, market="aws3", method="bayes")
# numbered(11, from_study(figures.dollars(scaled_too, direct)))

# %% tags=["active-ipynb", "remove-input"]
# best = direct[0]["best_revenue"]
# earned = {m: figures.dollar_shares(spectrum, best, m) for m in papers}
# plain = figures.dollar_shares(direct, best, "kde")
# bayes = figures.dollar_shares(direct, best, "bayes")
# told = say(
#     f"The best price in dollars is \\${direct[0]['best_price']:,.0f}. Only "
#     f"{best / direct[0]['best_price']:.1%} would pay it, and it earns "
#     f"\\${best:,.0f} a buyer. The best rescaled price, "
#     f"{spectrum[0]['best_price']:.2f}, sells cheaply to most buyers.\n\n"
#     "**In dollars, the paper's claim does not reproduce.** RDE finds the "
#     f"best rescaled price well, and so earns {earned['rde'].min():.1%} to "
#     f"{earned['rde'].max():.1%} of the best dollar revenue. The eCDF's "
#     f"prices stray higher, and earn more: {earned['ecdf'].min():.1%} to "
#     f"{earned['ecdf'].max():.1%}. Asked to maximise dollars, the book's KDE "
#     f"earns {plain[0]:.0%} with ten bidders and {plain[-1]:.0%} with 200, "
#     f"and Bayes earns {bayes[0]:.0%} and {bayes[-1]:.0%}. That is why `mapp "
#     "price` may *estimate* on a log scale, but always *maximises* money.\n\n"
#     "The folded tables give the regret in dollars a buyer: first of the "
#     "prices from the paper's scale, and then of pricing in dollars "
#     f"({direct[0]['experiments']} experiments)."
# )
# from_study(told)

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# tables = (
#     figures.means(each, "dollar_regret", "dollar_standard_error").markdown
#     for each in (spectrum, direct)
# )
# from_study(say("\n\n".join(tables)))

# %% tags=["active-ipynb", "hide-input"]
# assert earned["rde"].max() < 0.1, "the rescaled price earns little"
# assert np.all(earned["rde"] < earned["ecdf"]), "in dollars, eCDF beats RDE"
# assert np.all(plain > 2 * earned["kde"]), "maximising dollars earns far more"

# %% [markdown]
r"""
(backtests)=
## Real bids: snacks, products and goods

Spectrum licences are not much like datasets. Three laboratory studies come
closer to the paper's model, since each asked the same people what they
would pay for many goods: 60 people for 60 snacks (Botvinik-Nezer and
colleagues), 50 people for 90 products (Ntoumanis and colleagues), and 60
people for 36 consumer goods (Shen and colleagues).
[The page on data](reference/data.md) has the full credits.

Nobody knows the true distribution here, so we hold buyers back instead. Half
the goods are the history for the other half. On each good, ten people bid, and
the rest come later and meet the posted price. The table gives what that price
earns from them, as a share of what the best price in hindsight earns, with a
standard error. This is a **backtest**, and `mapp backtest` makes one from any
history. The methods are the book's defaults.
"""

# %% tags=["active-ipynb", "hide-input"]
# import warnings
#
# from mapp.evidence.real_data import data_file
#
# lab, fresh = study.load("real"), {}
# for name in "snacks", "products", "goods":
#     if path := data_file(f"{name}.csv"):
#         # A seller would be warned of these files' outliers.
#         with warnings.catch_warnings(action="ignore"):
#             tried = mapp.backtest(path, 10, methods=["pooled"])
#         (fresh[name],) = tried.methods
# from_study(figures.backtests(lab, [*three, "pooled", "bayes"]))

# %% tags=["active-ipynb", "remove-input"]
# kept = {m: pick(lab, "share", method=m) for m in [*three, "pooled"]}
# ahead = kept["pooled"] - np.max([kept[m] for m in three], axis=0)
# told = say(
#     "The pooled price beats the best of the paper's methods by "
#     f"{100 * ahead[0]:.0f} points on snacks and {100 * ahead[1]:.0f} on "
#     "products. Five bids say little, as we saw. Real bids also heap on "
#     "round numbers, so a smooth curve will often ask a little more than "
#     "a round number and lose all who bid it. The consumer goods differ "
#     f"widely in value, and there one price for all is {-100 * ahead[2]:.0f} "
#     "points behind. [Our own method](bayes/default.ipynb) is meant for both "
#     "cases. "
#     + (
#         "This page recomputed the pooled price's row from the bids."
#         if len(fresh) == 3
#         else "`MAPP_DATA` lacks some of these bids, whose stored results "
#         "are shown and were **not recomputed**."
#     )
# )
# from_study(told)

# %% tags=["active-ipynb", "hide-input"]
# assert min(ahead[:2]) > 0.02 > 0 > ahead[2], "pooling wins, except on goods"
# for name, score in fresh.items():
#     (row,) = where(lab, market=name, method="pooled")
#     miss = abs(score.share - row["share"])
#     assert miss < row["standard_error"], f"a fresh backtest of {name} agrees"

# %% [markdown]
r"""
## Where the results stop

The simulated markets are smooth, have one peak, and vary in only one or two
ways from round to round. Those are the conditions that suit RDE best. The
history always comes from the same family as the rounds, and bidders always
tell the truth. [A short guide](own-estimator.md) shows how to put a market, an
estimator or a policy of your own through the same runner.

## Exercises

**1.** Does RDE still beat KDE on the [market with two kinds of
buyer](#ironing), with 20 bidders? Use the standard error of the paired
difference, since both methods meet the same bids.
"""

# %% tags=["active-ipynb", "hide-cell"]
# from mapp.valuations import TWO_PEAKS
#
# pair = mapp.KDE(), mapp.RDE()
# peaks = mapp.experiment(TWO_PEAKS, 20, pair, experiments=10, rounds=100)
# saved = np.subtract(*(each.regrets for each in peaks.cells))
# error = standard_error(saved, peaks.history_of)
# say(f"Yes: RDE saves {saved.mean():.3f} ± {error:.3f} a buyer.")

# %% tags=["active-ipynb", "hide-cell"]
# (paired,) = peaks.differences(against="rde")
# assert np.isclose(paired["standard_error"], error), "differences() agrees"
# assert saved.mean() > 4 * error, "RDE beats KDE on two peaks"

# %% [markdown]
r"""
**2.** If 20 past rounds beat 200 at ten bidders because their box is smaller,
then 200 rounds with a smaller box should do better still. Try the book's RDE
with `box=0.5` on `truncnorm`. Then try `estimate="map"`, which restrains
$\theta$ by a prior instead.
"""

# %% tags=["active-ipynb", "hide-cell"]
# methods = {
#     "rde": mapp.RDE(),
#     "rde@20x200": mapp.RDE(),
#     "half the box": mapp.RDE(box=0.5),
#     "map": mapp.RDE(estimate="map"),
# }
# boxes = mapp.experiment("truncnorm", 10, methods, experiments=12, rounds=250)
# full, few, boxed, prior = (each.mean_regret for each in boxes.cells)
# say(
#     f"Both do better. Regret is {full:.3f} with 200 past rounds and "
#     f"{few:.3f} with 20, against {boxed:.3f} with half the box and "
#     f"{prior:.3f} with the prior."
# )

# %% tags=["active-ipynb", "hide-cell"]
# assert max(boxed, prior) < min(full, few), "restraining θ helps"

# %% [markdown]
r"""
**3.** How many bidders does the footfall seller need with the book's KDE, to
lose as little as its RDE does with 50? Read it off the stored results, and
check it by a fresh run.
"""

# %% tags=["active-ipynb", "hide-cell"]
# goal, curve = ours["rde"][0, 1], ours["kde"][0]
# logs = np.interp(-np.log(goal), -np.log(curve), np.log(authors.BIDDERS))
# needed = round(np.exp(logs))
# (found,) = mapp.experiment("beta", needed, mapp.KDE(), experiments=8).cells
# answer = say(
#     f"About {needed}: KDE then loses {found.mean_regret:.4f} in a fresh "
#     f"run, against RDE's {goal:.4f}. So the history is worth {needed - 50} "
#     "more bidders."
# )
# stored_run(answer, "make results")

# %% tags=["active-ipynb", "hide-cell"]
# assert abs(found.mean_regret / goal - 1) < 0.1, "the two are level"
