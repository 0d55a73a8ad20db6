# %% [markdown]
r"""
# Experiments: which method loses least?

The footfall seller now has three ways to turn bids into a price, and
theorems that rank them once the bidders are very many. But she has ten
bidders, or perhaps fifty. Which should she use, and does the choice matter?

The paper answers with a large simulation (its Section 5). This chapter
reruns all of it. You will learn

- how to measure regret, with an error bar that can be believed;
- how the methods compare, and which rankings turn on a detail;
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
Figure 1 shows why she cannot find out by trying each for a week. One week's
regret is mostly luck, so a comparison takes hundreds.
"""

# %% tags=["hide-input"]
import numpy as np

from mapp.mechanism import Demand, Estimator, Outcome, check_somebody_bid
from mapp.numerics.arrays import Array, Indices
from mapp.valuations import Valuations

# %% [markdown]
r"""
## One experiment

An **experiment** is 1,000 rounds. Each round draws a new distribution from
the market, draws bids from that, and runs the auction. Since we know the
distribution, we know what the posted price loses, and the experiment's
result is the average of those losses: $\bar R_T$ of equation 2.

The paper counts only the posted price, which is right if later buyers far
outnumber the bidders. We also record the regret at the **auction prices**,
the ones that the bidders themselves were offered, averaged over the bidders.

A price's regret assumes that everyone who would pay it may buy. That is so
under MAPP, but [a mechanism of your own](own-estimator.md) may ration the
dataset. Each bidder whom it turns away, though her bid reached her price, adds
that price to the loss. Such a mechanism may also post some other price than
the largest, and the code allows for both.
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
on $[0, 1]$, so $r(p) = (p - \frac12)^2$, and the eCDF offers each the
other's bid. The posted price is the larger bid, with density $2p$, and its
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
# assert np.allclose(posted, (two.max(axis=1) - 0.5) ** 2)
# assert abs(posted.mean() - 1 / 12) < 4 * stats.sem(posted)
#
# first_only = Outcome.of(two, 0.5, 0.5, buys=(two >= 0.5) & [True, False])
# _, rationed = regrets(flat, first_only)
# assert abs(rationed.mean() - 1 / 8) < 4 * stats.sem(rationed)
# say(f"We measure {posted.mean():.4f} and {rationed.mean():.4f}.")

# %% [markdown]
r"""
`mapp.experiment` repeats this for any markets, numbers of bidders and
methods. We call a market with a number of bidders a **setting**. In each,
every method meets the same bids, so luck in the draw cannot favour one.

## An honest error bar

RDE has a second source of luck: its history. An unlucky history spoils
every round that is priced from it, and no number of further rounds will
average that away. Fitting takes time, so our experiments share histories in
blocks, and experiments in one block are not independent (Figure 2).

The remedy is to treat each block as one observation. With $E$ experiments,
$G$ histories, and $S_g$ the sum of the deviations from the overall mean
among the experiments on history $g$, the **clustered** standard error is

$$
\frac1E \sqrt{\frac{G}{G - 1} \sum_{g=1}^{G} S_g^2}.
$$

When each experiment stands alone, as it does for a method that needs no
history, this is the usual $s/\sqrt E$. With blocks of one size it is the
usual standard error of the blocks' means, which gives us a check.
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
#     "truncexpon", 10, "rde", experiments=80, rounds=250, histories=10
# )
# averages = shared["truncexpon", 10, "rde"].regrets
# honest = standard_error(averages, shared.history_of)
# naive = stats.sem(averages)
#
# blocks = averages.reshape(10, 8).mean(axis=1)
# assert np.isclose(honest, stats.sem(blocks)) and honest > naive
# numbered(2, figures.error_bars(averages, shared.history_of, honest, naive))

# %% [markdown]
r"""
## The paper's eCDF

One detail must be settled before we rank the methods. The paper estimates
the CDF by the share of bids *at or below* a price (equation 11). So its
demand, $1 - \hat F(p)$, counts a bid equal to the price as not buying.
[Our eCDF](mechanism.ipynb) counts it as buying, as the auction itself does.

Take the bids 3, 4 and 7. Ours expects takings of $3 \times 3$, $4 \times 2$
and $7 \times 1$ from those three prices. The paper's expects $3 \times 2$,
$4 \times 1$ and nothing, and so never charges the top bid. We call it the
**strict eCDF**. Between two bids its revenue climbs towards a peak that it
never reaches, so we let it charge only the bids themselves. (If it could
charge a hair less than a bid, it would be our eCDF again.)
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
auction](myerson.ipynb), a classical rival that also prices from the bids
alone. Figure 3 tries both eCDFs against it.
"""

# %% tags=["active-ipynb"]
# from mapp.myerson import EmpiricalMyerson
#
# by_hand = StrictECDF().demand(np.array([[3.0, 4.0, 7.0]]))
# assert np.allclose(3 * by_hand.revenue, [6, 4, 0])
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
# assert strict.max() < 1 < usual.min()
# numbered(3, figures.two_ecdfs(strict, usual))

# %% [markdown]
r"""
**So the paper's ranking holds for the paper's eCDF**, and is reversed for
ours. [The appendix](myerson.ipynb) explains how one bid can do that. Below,
"eCDF" means ours.

## The full study

The paper runs 1,000 experiments of 1,000 rounds, with two groups and with 10,
50, 100 and 200 bidders, on the four markets and on real bids. So do we. A
history of 200x20 has 200 rounds of 20 bids. Every history is 200x200 unless we
say otherwise.

| method | what sets a group's price |
|---|---|
| [eCDF](mechanism.ipynb) | the other group's bids |
| [Myerson](myerson.ipynb) | the same, through a reserve price |
| [KDE](kde.ipynb) | the same, smoothed |
| [RDE](rde.ipynb) | the same, and a history of 200x200, 20x200 or 200x20 |
| [MyersonNet](myerson.ipynb) | the history alone, through a reserve price |
| [pooled](mechanism.ipynb) | the history alone; not in the paper |
| [Bayes](bayes/default.ipynb) | the history and the bids; not in the paper |

Myerson and MyersonNet, a small neural network, were made to auction a single
item. Each learns a *reserve price*, the least that the seller should accept,
and the paper uses that as the dataset's price. Myerson goes through the two
groups like the rest, with the larger reserve price posted. A reserve from all
the bids would lose less, but would not be truthful.
"""

# %% tags=["active-ipynb"]
# from mapp.evidence.studies import authors, aws3, section_five as study
# from mapp.evidence.studies.section_five import misses, pick, where
#
# rows, four = study.load("cells"), list(mapp.MARKETS)
# simulated = where(rows, market=four)
# mean = {  # each is (markets, numbers of bidders)
#     method: pick(simulated, method=method).reshape(4, 4)
#     for method in {row["method"] for row in rows}
# }
#
#
# def from_study(shown):
#     return stored_run(shown, "make results")

# %% tags=["active-ipynb", "remove-input"]
# run, extra = (study.manifest()[part] for part in ("paper", "bayes"))
# size, load = run["settings"], run["load_before_and_after"][1] or 0
# count = len(study.load("paper")) * size["experiments"] * size["rounds"]
# told = say(
#     f"Each market has {size['histories']} independent histories of each "
#     f"size, with {size['experiments'] // size['histories']} experiments on "
#     f"each. Bayes apart, that makes {count / 1e6:.0f} million auctions. "
#     f"They took **{run['cpu_seconds'] / 60:.0f} minutes of processor "
#     f"time**, on {run['jobs']} workers that each peaked under "
#     f"{run['peak_worker_megabytes'] + 1} MB. By the clock it was "
#     f"{run['wall_seconds'] / 60:.0f} minutes, on a machine "
#     f"({run['machine']}) with a load average of {load:.0f} at the end"
#     f"{', most of it other work' * (load > 2 * run['jobs'])}. Bayes "
#     f"took {extra['cpu_seconds'] / 60:.0f} processor minutes more."
# )
# from_study(told)

# %% [markdown]
r"""
That is too long for a page of a book, so the summaries are stored in
`book/results/study`, and `make results` makes them again.
[The manual](reference/experiment.md) says how to run a part of it, or to
send it to a cluster.

Stored numbers go stale when the code changes. So this page reruns a slice
of the study on a new seed, and the tests rerun a slice for every method.
The study tells us the standard deviation $s$ of one experiment. The mean of
$E$ new ones, each with a history of its own, should miss the stored mean by
about $s/\sqrt E$, and `misses` gives each distance in such standard errors.
"""

# %% tags=["active-ipynb"]
# live = mapp.experiment("beta", [10, 100], [*three], experiments=4, seed=1)
# distances = misses(live, rows)
# assert max(distances) < 4
#
# # The check can fail: it would catch results that were 15% out of date.
# stale = [row | {"mean_regret": 1.15 * row["mean_regret"]} for row in rows]
# assert max(misses(live, stale)) > 4
# say(
#     f"The worst of {len(distances)} is {max(distances):.1f} standard errors "
#     "from the stored run; 4 is allowed."
# )

# %% [markdown]
r"""
## What the study finds

Figure 4 has every method in the sixteen simulated settings.
"""

# %% tags=["active-ipynb", "remove-input"]
# numbered(4, from_study(figures.all_curves(simulated)))

# %% tags=["active-ipynb", "remove-input"]
# assert np.all(mean["rde"] < mean["kde"])
# assert np.all(mean["kde"] < mean["myerson"])
# assert list(mean["pooled"][:, 0] < mean["rde"][:, 0]) == [0, 1, 1, 1]
# assert np.all(mean["rde@200x20"][2:] > mean["rde"][2:])
# assert np.all(mean["rde@200x20"][2:, 0] > mean["kde"][2:, 0])
#
#
# def times(a, b, column=slice(None)):
#     return stats.gmean(mean[a][:, column] / mean[b][:, column], axis=None)
#
#
# assert times("bayes", "rde") < 1
# most = pick(simulated, "best_revenue", market="beta", method="rde")[0]
# lost = {method: mean[method][0, 0] / most for method in three}
# told = say(
#     "**The paper's three estimators keep their order:** RDE loses least, "
#     "then KDE, then eCDF. With ten bidders, the footfall seller gives up "
#     f"{lost['ecdf']:.0%} of her revenue with eCDF, {lost['kde']:.1%} with "
#     f"KDE and {lost['rde']:.1%} with RDE. Over all sixteen settings, eCDF "
#     f"loses {times('ecdf', 'kde'):.1f} times what KDE does, and KDE "
#     f"{times('kde', 'rde'):.1f} times what RDE does (geometric means). At "
#     f"200 bidders KDE still loses {times('kde', 'rde', 3):.1f} times as "
#     "much as RDE, though both losses are tiny by then.\n\n"
#     "**A few bids can be worse than none.** At ten bidders the pooled price "
#     "beats RDE on every market but `beta`. Five bids are so noisy that, "
#     "unless rounds differ a great deal, it is better to ignore them than to "
#     "believe them. [Bayes](bayes/default.ipynb) weighs the bids against the "
#     f"history, and loses {times('bayes', 'rde'):.2f} times what RDE "
#     "does.\n\n"
#     "**Thin past rounds hurt.** On the two markets whose densities fall, "
#     "`truncexpon` and `truncpareto`, 200x20 is worse than 200x200 at every "
#     "size, and with ten bidders it is worse than KDE.\n\n"
#     "**MyersonNet is as good as its training.** Here it is trained to find "
#     f"its best reserve, and loses {times('myersonnet', 'pooled'):.2f} times "
#     "what the pooled price does. Trained from a poor start it can come "
#     "last, as in the paper: [the appendix](myerson.ipynb) shows when."
# )
# from_study(told)

# %% [markdown]
r"""
The paper shows its results as histograms, with one value for each experiment.
Figure 5 is our version for `beta`; name another market in the code to see its
own. A narrow histogram means that a seller can count on the average. The means
for all four markets are folded beneath the figure, with their standard errors.
"""

# %% tags=["active-ipynb"]
# numbered(5, from_study(figures.spreads(rows, market="beta")))

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.means(simulated))

# %% [markdown]
r"""
### Is the largest history best?

The paper finds that 200x200 is best overall, yet in Figure 4 twenty past
rounds often beat two hundred. The cause is the [box](rde.ipynb) in which RDE
looks for θ. Ours spans the past rounds' own values of θ, so fewer rounds make
a smaller box, and that is a useful restraint when bids are few. The authors'
box is twice as wide, and the paper's equation 7 has none.
[The ledger](claims.ipynb) tries all three. Each entry below is RDE's regret
with 200x200, divided by the regret that heads its column, so under 1 is a win
for 200x200. In brackets is a 99% interval.
"""

# %% tags=["active-ipynb", "remove-input"]
# from mapp.claims import stored
#
# ledger = stored()
# boxes = {"ours": "", "the authors'": "_their_box", "almost none": "_no_box"}
# longer, thicker = (
#     [ledger["history-size"][size + end] for end in boxes.values()]
#     for size in ("20x200", "200x20")
# )
# crowded = [
#     ledger["rde-lowest"]["ratio" + (end or "_without_net")]
#     for end in boxes.values()
# ]
# assert longer[0].value > longer[1].value > 1 > longer[2].value
# assert max(each.value for each in thicker) < 1
# assert crowded[0].value < 1 < crowded[1].value < crowded[2].value
# ratios = table(
#     ["box", "over 20x200", "over 200x20", "over its best rival, at worst"],
#     [
#         [box, *(each.reading for each in found)]
#         for box, *found in zip(boxes, longer, thicker, crowded)
#     ],
# )
# stored_run(ratios, "make ledger")

# %% [markdown]
r"""
The first two columns of numbers are geometric means over the sixteen settings.
**With almost no box, as the paper writes RDE, 200x200 is best**, though only
by a few per cent. With the authors' box or ours, 20x200 is.

The last column is the reason to keep a box all the same. It compares RDE
with the best of KDE, Myerson and the two eCDFs, in the setting least kind
to RDE. Only with our box does RDE win everywhere. The authors' own KDE is a
weaker rival than ours, as we shall see.

### At the auction prices

The posted price is the larger of two estimates, so it leans higher than the
bidders' own prices do. That matters most where the two estimates are far
apart. The table divides each method's regret at the posted price by its regret
at the auction prices.
"""

# %% tags=["active-ipynb", "remove-input"]
# leaning = {
#     method: stats.gmean(
#         mean[method]
#         / pick(simulated, "auction_regret", method=method).reshape(4, 4)
#     )
#     for method in ("ecdf", "myerson", "kde", "rde", "bayes")
# }
# assert leaning["ecdf"][0] > leaning["kde"][0] > 1
# assert leaning["ecdf"][0] > leaning["ecdf"][-1]
# from_study(figures.by_bidders("posted ÷ auction regret", leaning))

# %% [markdown]
r"""
These are geometric means over the four markets. A ratio under 1 means that
the method's prices run low, so that taking the larger one helps. The
regrets themselves are folded here.
"""

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# columns = "auction_regret", "auction_standard_error"
# from_study(figures.means(simulated, *columns))

# %% [markdown]
r"""
## Beside the authors' figures

The paper prints no table of regrets, so its means were read off the
authors' histograms, and are good to one or two digits. We say that a mean
**agrees** if the larger of ours and theirs is within 15% of the smaller.

Many do not, and we have suspects, because the authors' code makes some
choices that ours does not:

- Its eCDF is strict, and its best price comes from a local search, which
  climbs the nearest peak. We take the exact maximum.
- Its KDE has the bandwidth of {cite:t}`sheather1991`, and what spills over
  the ends of the range is cut off. Ours has [Scott's rule](kde.ipynb), and
  mirrors at the ends.
- Its RDE smooths each past round in that way too, and has the wider box.

A suspect can be tested. We wrote an **imitation** of each method with their
choices, and with a local search for KDE as for eCDF, which is our guess. A
difference is **explained** if the imitation agrees with them, and
**unexplained** otherwise. Figure 6 shows which is which.
"""

# %% tags=["active-ipynb"]
# imitations = study.load("authors")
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
#     imitated = method != "myerson" and agrees(imitations, method)
#     otherwise = np.where(imitated, "explained", "unexplained")
#     same = agrees(simulated, method)
#     verdicts[method] = np.where(same, "agrees", otherwise)
# assert np.all(verdicts["myerson"] == "agrees")
# numbered(6, from_study(figures.against_authors(simulated, imitations, 1.15)))

# %% tags=["active-ipynb", "remove-input"]
# def tally(method):
#     kinds = "agrees", "explained", "unexplained"
#     a, b, c = (np.sum(verdicts[method] == kind) for kind in kinds)
#     return f"{a} agree, {b} explained, {c} unexplained"
#
#
# assert "unexplained" not in [*verdicts["ecdf"], *verdicts["kde"]]
# assert np.all(mean["kde"] < theirs["kde"])
# left = verdicts["rde"] == "unexplained"
# copied, spread, target = (
#     pick(imitations, method="rde")[left],
#     pick(imitations, "spread", method="rde")[left],
#     theirs["rde"].ravel()[left],
# )
# assert not left[:8].any()  # the two bell-shaped markets
# told = say(
#     f"- **Myerson** ({tally('myerson')}). It has nothing to tune, so this "
#     "is good evidence that our markets and groups are theirs.\n"
#     f"- **eCDF** ({tally('ecdf')}). Its revenue is a sawtooth, and a local "
#     "search stops at the wrong tooth. With few bids on a falling market "
#     "that is costly. With many on a bell-shaped one it *helps*, since it "
#     "passes over lucky teeth far from the middle. So in their histograms "
#     f"eCDF beats Myerson in {np.sum(theirs['ecdf'] < theirs['myerson'])} "
#     "settings, where the strict eCDF with an exact search wins all "
#     "sixteen.\n"
#     f"- **KDE** ({tally('kde')}). Ours loses "
#     f"{stats.gmean(mean['kde'] / theirs['kde'], axis=None):.2f} times what "
#     "theirs does, and less in every setting. With their choices, the "
#     "imitation loses about what theirs does.\n"
#     f"- **RDE** ({tally('rde')}). The wider box accounts for much of the "
#     "difference. What is left is on the falling markets, where the "
#     f"imitation loses {min(copied / target):.2f} to "
#     f"{max(copied / target):.2f} times what they report. They may have "
#     "trained on one history, and been unlucky in it: their figures are "
#     f"within {max(abs(target - copied) / spread):.1f} standard deviations "
#     "of the imitation's mean, going by how much its experiments vary.\n"
#     "- **MyersonNet.** They report 2.7 to 4.0, and we find at most "
#     f"{mean['myersonnet'].max():.2f}. Their code posts the network's "
#     "expected payment, where the paper's text asks for its reserve price. "
#     "[The appendix](myerson.ipynb) reproduces the effect.\n\n"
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

# %% [markdown]
r"""
## Do two groups suffice?

With $k$ groups, each price sees $(k - 1)/k$ of the bids instead of half.
The posted price is then the largest of more estimates, but they share most
of their bids, and so lie closer together. The paper concludes that two
suffice, from an analysis in its appendix. Figure 7 tries 2, 5 and 10.
"""

# %% tags=["active-ipynb", "remove-input"]
# split = study.load("groups")
# numbered(7, from_study(figures.groups(split)))

# %% tags=["active-ipynb", "remove-input"]
# with_k = {k: pick(split, method="rde", groups=k) for k in (2, 5, 10)}
# five, ten = (stats.gmean(with_k[k] / with_k[2]) for k in (5, 10))
# revenue = pick(split, "best_revenue", method="rde", groups=2)
# gain = ((with_k[2] - with_k[10]) / revenue).reshape(-1, 4).max(axis=0)
# assert ten < five < 0.95 and gain.max() < 0.02
# told = say(
#     f"Five groups cut RDE's regret by {1 - five:.0%}, and ten by "
#     f"{1 - ten:.0%}, so regret is not indifferent to the choice. In money "
#     f"the paper has a case: ten groups add at most {gain[0]:.1%} to revenue "
#     f"with ten bidders and {gain[-1]:.2%} with 200, and the seller must "
#     "then explain ten different prices. The folded table gives the change "
#     f"from two groups, on the same bids, over {split[0]['experiments']} "
#     "experiments that each have their own history."
# )
# from_study(told)

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# from_study(figures.by_groups(split))

# %% [markdown]
r"""
## Earning the history

So far RDE has been handed its history for nothing. [Algorithm 1](online.ipynb)
has to earn one, in $\lceil\sqrt T\,\rceil$ rounds of selling with KDE. The
paper does not simulate it. We do, in Figure 8, for horizons $T$ up to 100,000.
Beside it are a seller who stays with KDE throughout, and one who follows
Algorithm 1 but learns from both groups' bids. All three meet the same bids.
One run to the horizon is a **career**.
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
# assert np.all(long[:2] < 1) and np.all(every[:2] < long[:2])
# assert np.all(long[2:] > short[2:]) and np.all(long[2:, 0] > 1)
# careers = pick(online, "careers", market="beta", bidders=10, method="kde")
# told = say(
#     "On the two bell-shaped markets, learning pays. At T = 100,000, "
#     f"Algorithm 1 loses {long[:2].min():.2f} to {long[:2].max():.2f} times "
#     f"what KDE does, or {every[:2].min():.2f} to {every[:2].max():.2f} "
#     "times if it learns from all bids. But **on the two falling markets a "
#     "longer horizon makes it worse**, and with ten bidders it ends up "
#     f"losing {long[2, 0]:.1f} and {long[3, 0]:.1f} times what KDE does. "
#     "We saw the signs with 200x20. Thin rounds teach RDE a family that "
#     "is largely sampling noise, and more of them widen the box that would "
#     "hold it in check.\n\n"
#     "This does not contradict Theorem 3, whose auctions grow with the "
#     "horizon while ours keep their size. It shows that the growth is "
#     f"needed. The four horizons have {', '.join(map(str, careers[:-1]))} "
#     f"and {careers[-1]} careers, so the later bands are rough."
# )
# from_study(told)

# %% [markdown]
r"""
## Real bids: the AWS-3 auction

The paper's real data are the last bids in a sale of radio spectrum by the US
Federal Communications Commission. There were six types of licence, which the
FCC calls *blocks*. The paper takes the logarithms of each block's bids, and
rescales them to $[1, 10]$. It uses block G as the market and the other five as
the history. We draw every round's bids from block G, and measure regret
against the whole of block G.

:::{note}
Block G is real. **The five training blocks are simulated stand-ins**, made
from their published statistics, so every result here that uses a history is
partly simulated. Given the FCC's own file, `mapp experiment --fcc FILE` uses
the real ones. [The page on data](reference/data.md) says where to get both.
:::
"""

# %% tags=["active-ipynb", "remove-input"]
# spectrum, direct = where(rows, market="aws3"), study.load("dollars")
# if not aws3.available():
#     status = (
#         "`MAPP_DATA` does not hold block G, so this section shows stored "
#         "results and **did not recompute them**."
#     )
# elif (real := aws3.market()).label != spectrum[0]["note"]:
#     status = (
#         "These stored results were **not recomputed**: they were made with "
#         "other training blocks than `MAPP_DATA` holds. Run `make results`."
#     )
# else:
#     for market, kept in (real, spectrum), (real.in_dollars(), direct):
#         again = mapp.experiment(market, 50, [*three], experiments=2, seed=1)
#         assert max(misses(again, kept)) < 4
#     status = (
#         "This page found block G, reran a slice of the stored results "
#         "below, and checked that they agree."
#     )
# say(status)

# %% tags=["active-ipynb", "remove-input"]
# numbered(9, from_study(figures.spreads(rows, market="aws3")))

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# order = ["rde", "kde", "myerson", "ecdf"]
# assert np.all(np.diff([pick(spectrum, method=m) for m in order], axis=0) > 0)
# from_study(figures.means(spectrum))

# %% [markdown]
r"""
On the paper's scale RDE again beats KDE, and KDE beats eCDF (Figure 9; the
means are folded beneath it). The pooled price and MyersonNet do well too, but
take care. Every round here has the same distribution, so a history that
happens to suggest a good price is right in every round. Our stand-ins happen
to suggest one, which flatters the methods that use them.

The authors report some negative regrets, and we have none. They take a KDE of
each auction's own few bids as the truth, while we use one truth throughout.

### The same prices, in dollars

A seller banks dollars, not their logarithms. The price that maximises
(rescaled log price) × (share who buy) answers another question, and it
matters when bids span six orders of magnitude (Figure 10).
"""

# %% tags=["active-ipynb", "remove-input"]
# numbered(10, from_study(figures.dollars(spectrum, direct)))

# %% tags=["active-ipynb", "remove-input"]
# best = direct[0]["best_revenue"]
# scaled, plain = (
#     figures.dollar_shares(rows, best, "kde") for rows in (spectrum, direct)
# )
# ours = figures.dollar_shares(direct, best, "bayes")
# assert np.all(plain > 2 * scaled) and scaled.max() < 0.1
# assert ours[-1] < ours[0]
# told = say(
#     f"The best price in dollars is \\${direct[0]['best_price']:,.0f}. Only "
#     f"{best / direct[0]['best_price']:.1%} would pay it, and it earns "
#     f"\\${best:,.0f} a buyer. The best rescaled price, "
#     f"{spectrum[0]['best_price']:.2f}, sells cheaply to most of the market. "
#     f"KDE with 200 bidders finds that price well, and so earns "
#     f"{scaled[-1]:.1%} of what there was to earn. Asked to maximise "
#     f"dollars, it earns {plain[-1]:.0%}. With ten bidders it earns only "
#     f"{plain[0]:.0%}, since the few buyers who matter are seldom among "
#     "them. Even that is far better than the rescaled price, so `mapp price` "
#     "may *estimate* on a log scale but always *maximises* money.\n\n"
#     f"Bayes earns {ours[0]:.0%} with ten bidders and {ours[-1]:.0%} with "
#     "200. More bids make it worse, because its history is unlike the "
#     "market ([its chapter](bayes/default.ipynb) says how). "
#     "The folded tables give "
#     "the regret in dollars a buyer: first of the prices from the paper's "
#     "scale, and then of pricing in dollars "
#     f"({direct[0]['experiments']} experiments)."
# )
# from_study(told)

# %% tags=["active-ipynb", "remove-input", "hide-output"]
# tables = (
#     figures.means(each, "dollar_regret", "dollar_standard_error").markdown
#     for each in (spectrum, direct)
# )
# from_study(say("\n\n".join(tables)))

# %% [markdown]
r"""
## Real bids: snacks and products

Spectrum licences are not much like datasets. Two laboratory studies come
closer to the paper's model, since each asked the same people what they
would pay for many similar goods: 60 people for 60 snacks (Botvinik-Nezer,
Bakkour, Salomon, Shohamy and Schonberg), and 50 people for 90 products
(Ntoumanis and colleagues). [The page on data](reference/data.md) has the
full credits.

Nobody knows the true distribution here, so we hold buyers back instead. Half
the goods are the history for the other half. On each good, ten people bid, and
the rest come later and meet the posted price. The table gives what that price
earns from them, as a share of what the best price in hindsight earns, with a
standard error. This is a **backtest**, and `mapp backtest` makes one from any
history.
"""

# %% tags=["active-ipynb"]
# from mapp.evidence.real_data import data_file
#
# lab, recomputed = study.load("real"), []
# for name in "snacks", "products":
#     if path := data_file(f"{name}.csv"):
#         for score in mapp.backtest(path, 10, methods=["pooled"]).methods:
#             (row,) = where(lab, market=name, method=score.method)
#             assert abs(score.share - row["share"]) < row["standard_error"]
#         recomputed.append(name)
# from_study(figures.backtests(lab, [*three, "pooled", "bayes"]))

# %% tags=["active-ipynb", "remove-input"]
# share = {m: pick(lab, "share", method=m) for m in [*three, "pooled"]}
# ahead = share["pooled"] - np.max([share[m] for m in three], axis=0)
# assert np.all(ahead > 0.02)
# missing = sorted({"snacks", "products"} - set(recomputed))
# told = say(
#     (
#         f"`MAPP_DATA` lacks the {' and the '.join(missing)}, so their "
#         "stored results are shown and were **not recomputed**. "
#         if missing
#         else "This page recomputed the pooled price's row from the bids. "
#     )
#     + "The pooled price beats the best of the paper's methods by "
#     f"{100 * ahead[0]:.0f} points on snacks and {100 * ahead[1]:.0f} on "
#     "products. Five bids say little, as we saw. And real bids gather on "
#     "round numbers, so a smooth curve will often ask a little more than "
#     "such a point mass and lose all of it. "
#     "[Our own method](bayes/default.ipynb) "
#     "deals with both."
# )
# from_study(told)

# %% [markdown]
r"""
## Where the results stop

The simulated markets are smooth, have one peak, and vary in only one or two
ways from round to round. That is RDE's home ground. The history always comes
from the same family as the rounds, and bidders always tell the truth.
[The ledger](claims.ipynb) gives a verdict on each sentence of the paper's
Section 5, and [a short guide](own-estimator.md) shows how to put an
estimator of your own through the same runner.

## Exercises

**1.** Does RDE still beat KDE on the two-peaked market of
[the first chapter](valuations.ipynb), with 20 bidders? Use the error of the
*difference*, since both meet the same bids.
"""

# %% tags=["active-ipynb", "hide-cell"]
# from mapp.valuations import TWO_PEAKS
#
# results = mapp.experiment(
#     TWO_PEAKS, 20, ["kde", "rde"], experiments=10, rounds=100
# )
# saved = np.subtract(*(each.regrets for each in results.cells))
# error = standard_error(saved, results.history_of)
# assert saved.mean() > 4 * error
# say(f"Yes: it saves {saved.mean():.3f} ± {error:.3f} a buyer.")

# %% [markdown]
r"""
**2.** If 20 past rounds beat 200 because their box is smaller, then 200
rounds with a smaller box should do better still. Try `box=0.5` on
`truncnorm`, with ten bidders. Then try `estimate="map"`, which holds
$\theta$ back by a prior instead.
"""

# %% tags=["active-ipynb", "hide-cell"]
# methods = {
#     "rde": "rde",
#     "rde@20x200": "rde",
#     "half the box": mapp.RDE(box=0.5),
#     "map": mapp.RDE(estimate="map"),
# }
# results = mapp.experiment(
#     "truncnorm", 10, methods, experiments=12, rounds=250
# )
# full, few, boxed, prior = (each.mean_regret for each in results.cells)
# assert max(boxed, prior) < min(full, few)
# results

# %% [markdown]
r"""
**3.** How many bidders does the footfall seller need with KDE, to lose as
little as RDE does with 50? Read it off the stored curve, and check.
"""

# %% tags=["active-ipynb", "hide-cell"]
# goal, curve = mean["rde"][0, 1], mean["kde"][0]
# logs = np.interp(-np.log(goal), -np.log(curve), np.log(authors.BIDDERS))
# needed = round(np.exp(logs))
# results = mapp.experiment("beta", needed, "kde", experiments=8)
# assert abs(results["beta", needed, "kde"].mean_regret / goal - 1) < 0.1
# say(
#     f"About {needed}, by the stored run and by a fresh one. The history is "
#     f"worth {needed - 50} more bidders."
# )
