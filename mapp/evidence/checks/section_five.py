"""Checks of what Section 5 says about its experiments.

The paper puts these claims in words, so each rule gives a word a number.
Every claim is judged under one setting, that of `mapp experiment --paper`.
The other readings are measured on the same bids, and decide nothing.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.evidence import aws3
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import LEVEL, estimate, interval, resampled
from mapp.evidence.checks.section_five_runs import (
    HISTORIES,
    OURS,
    PAPER,
    READINGS,
    Reading,
    Study,
)
from mapp.evidence.stored_files import pick, read_rows, results_folder, where
from mapp.kde import KDE
from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array
from mapp.valuations import Market

# "Competitive" and "suffices" can be read in two ways. Strictly, a method
# loses at most half as much again as its rival, which is about what a third
# fewer bidders would cost. Loosely, the gap is at most 1% of revenue.
CLOSE, NEGLIGIBLE = 1.5, 0.01
# A history that loses under 5% more than another is level with it. That is
# what two or three more bidders in fifty would make up.
LEVEL_WITH = 1.05
AHEAD = 1 / LEVEL_WITH  # so a history is better only if the other is not level
RIVALS = "ecdf", "myerson", "kde", "myersonnet"  # all that the paper has
RDE_FIRST = [("rde", rival) for rival in RIVALS]
KDE_FIRST = [("kde", "rde")]
SETTING = (
    "Under `--paper`, on the four simulated markets at 10, 50, 100 and 200 "
    "bidders"
)
FINDINGS = "section-5-findings"


def log_ratio(top: Array, bottom: Array) -> Array:
    """Return ``(resamples, markets, bidders)`` logs of a ratio of means."""
    return np.asarray(np.log(np.divide(*resampled(top, bottom))))


def overall(
    key: str, what: str, top: Array, bottom: Array, at_most: float | None = 1
) -> Measurement:
    """Return the geometric mean of a ratio over its cells."""
    logs = log_ratio(top, bottom)
    pooled = logs.reshape(len(logs), -1).mean(axis=1)
    value, low, high = np.exp(interval(pooled, min(len(top), len(bottom))))
    return Measurement(key, what, value, low, high, at_most)


def worst(
    key: str,
    what: str,
    pairs: Sequence[tuple[Array, Array]],
    root: int = 1,
) -> Measurement:
    """Return the largest ratio in any cell of any pair, to be at most 1.

    It passes only if every cell does. The largest of many ratios is high by
    luck, so its lower end is widened by Bonferroni's correction.
    """
    cells = sum(top[0].size for top, _ in pairs)
    found = []
    for top, bottom in pairs:
        logs, count = log_ratio(top, bottom) / root, min(len(top), len(bottom))
        value, _, high = interval(logs, count)
        low = interval(logs, count, comparisons=cells)[1]
        found.append([value.max(), low.max(), high.max()])
    value, low, high = np.exp(np.max(found, axis=0))
    return Measurement(key, what, value, low, high, at_most=1)


def gap(
    key: str, what: str, more: Array, less: Array, revenue: Array
) -> Measurement:
    """Return the extra regret as a share of revenue, over its cells."""
    shares = np.subtract(*resampled(more, less)) / revenue
    pooled = shares.reshape(len(shares), -1).mean(axis=1)
    replicates = min(len(more), len(less))
    return estimate(key, what, pooled, replicates, at_most=NEGLIGIBLE)


def each_reading(
    measure: Callable[[Reading], Measurement],
    methods: Iterable[str] = ("rde", *RIVALS),
    papers_key: str | None = None,
) -> Iterator[Measurement]:
    """Measure under `--paper`, and each reading that changes these methods."""
    for reading in READINGS:
        if reading is PAPER or set(reading.changes) & set(methods):
            found = measure(reading)
            key = papers_key if reading is PAPER else None
            yield replace(
                found,
                key=key or found.key + reading.suffix,
                what=f"{found.what}, {reading.name}",
                role=found.role if reading is PAPER else "context",
            )


def ranking(
    study: Study,
    key: str = "",
    what: str = "",
    reading: Reading = PAPER,
    order: Sequence[tuple[str, str]] = RDE_FIRST,
    spread: bool = False,
    sizes: slice = slice(None),
    closely: bool = True,
) -> Measurement:
    """Require the first of each pair of methods to lose less in every cell.

    With ``spread``, its regret must vary less instead. If the paper's reading
    is undecided, each cell in doubt gets a closer look.
    """
    summary, root = (np.var, 2) if spread else (np.mean, 1)

    def sides(study: Study, methods: tuple[str, str]) -> tuple[Array, Array]:
        low, high = (summary(study.regrets(reading(m)), -1) for m in methods)
        return low, high

    def cells(methods: tuple[str, str]) -> Iterator[tuple[Array, Array]]:
        low, high = sides(study, methods)
        for i, j in product(range(low.shape[1]), range(low.shape[2])[sizes]):
            pair = low[:, i, j], high[:, i, j]
            if worst("", "", [pair], root).outcome == "is undecided":
                pair = sides(study.closer_look(i, j), methods)
            yield pair

    whole = (sides(study, methods) for methods in order)
    pairs = [(low[..., sizes], high[..., sizes]) for low, high in whole]
    found = worst(key, what, pairs, root)
    if closely and reading is PAPER and found.outcome == "is undecided":
        pairs = [pair for methods in order for pair in cells(methods)]
        found = worst(key, what, pairs, root)
    return found


def control(found: Measurement, change: str) -> Measurement:
    what = f"the same rule, {change}"
    return replace(found, key="control", what=what, role="control")


def rde_wins(
    study: Study, spread: bool = False, closely: bool = True
) -> Iterator[Measurement]:
    rank = partial(ranking, study, spread=spread)
    noun = "spread" if spread else "regret"
    what = f"largest ratio of RDE's {noun} to any rival's"
    yield from each_reading(partial(rank, "ratio", what, closely=closely))
    what = "the same with the book's defaults, leaving out MyersonNet"
    found = rank("ratio_without_net", what, OURS, RDE_FIRST[:-1])
    yield found.as_role("context")
    yield control(rank(order=KDE_FIRST), "with KDE in RDE's place")


@Claim(
    "rde-lowest",
    "RDE is lowest",
    "paper",
    "experiments",
    "RDE has the lowest regret in every configuration.",
    f"{SETTING}, with a history of 200x200, against all four of the "
    "paper's rivals. The finding is fragile at 10 bidders: it fails with "
    "a history of 200x20, with almost no box around θ, against the book's "
    "KDE, and against a well-trained MyersonNet.",
    "holds",
    either_way=("ratio_no_box", "ratio_our_kde", "ratio_our_net"),
    section=FINDINGS,
    seconds=7,
)
def rde_lowest(rng: Generator, full: bool) -> Iterator[Measurement]:
    return rde_wins(Study.of(rng, full))


@Claim(
    "rde-steadiest",
    "RDE is least variable",
    "paper",
    "experiments",
    "RDE has the least variable regret in every configuration.",
    f"{SETTING}, for a given history. Needed: 50 bidders or more. With 10 "
    "on `truncexpon`, RDE varies more than MyersonNet, and slightly more "
    "than the eCDF and KDE.",
    "holds with conditions",
    section=FINDINGS,
)
def rde_steadiest(rng: Generator, full: bool) -> Iterator[Measurement]:
    # Given the history, the spread of a 1,000-round average is that of one
    # round over √1000 for every method, so one round's spread ranks them.
    study = Study.of(rng, full)
    yield from rde_wins(study, spread=True, closely=full)
    what = "largest ratio of RDE's spread to any rival's, 50 bidders or more"
    thick = slice(1, None)
    found = ranking(study, "ratio_thick", what, spread=True, sizes=thick)
    yield found.as_role("condition")


@Claim(
    "history-size",
    "200x200 is best",
    "paper",
    "experiments",
    "Of the three sizes of history, 200x200 is best overall.",
    f"{SETTING}. We call two histories level if they are within 5%. "
    "200x200 is better than 200x20, but level with 20x200: ahead by 1 or "
    "2% on average, and well behind with 10 bidders. Needed: count a "
    "history as best if it is level with the best.",
    "holds with conditions",
    either_way=("20x200_no_box", "20x200"),
    section=FINDINGS,
    seconds=5,
)
def history_size(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)

    def compare(
        size: str, reading: Reading, limit: float = AHEAD, study: Study = study
    ) -> Measurement:
        what = f"regret with 200x200 over {size}, geometric mean"
        rde = reading("rde")
        sides = study.means(rde), study.means(rde, size)
        return overall(size, what, *sides, limit)

    for size in HISTORIES[1:]:
        yield from each_reading(partial(compare, size), ["rde"])
    for size in HISTORIES[1:]:
        level = compare(size, PAPER, LEVEL_WITH)
        if level.outcome == "is undecided":
            level = compare(size, PAPER, LEVEL_WITH, study.more_histories())
        yield replace(level, key=f"{size}_level", role="condition")
    for i, n in enumerate(study.bidders):
        what = f"200x200 over 20x200 at {n} bidders, {PAPER.name}"
        large, short = (study.means("rde", h)[..., i] for h in HISTORIES[:2])
        found = overall(f"20x200_{n}", what, large, short, None)
        yield found.as_role("context")
    thin, large = study.means("rde", "200x20"), study.means("rde")
    wrong = overall("", "", thin, large, LEVEL_WITH)
    yield control(wrong, "with 200x20 taken as best")


@Claim(
    "history-size-thin",
    "200x200 is best with few bidders",
    "implied",
    "experiments",
    "It is best on each market at 10 bidders too.",
    "Under `--paper`. Fewer past rounds make a smaller box around θ, "
    "which restrains an estimate from five bids.",
    "fails",
    either_way=("ratio_no_box",),
    section=FINDINGS,
)
def history_size_thin(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    what = "largest ratio of regret with 200x200 to a smaller history's"

    def compare(reading: Reading) -> Measurement:
        best, *smaller = (
            study.means(reading("rde"), size)[..., 0] for size in HISTORIES
        )
        sides = [(best, each) for each in smaller]
        return worst("ratio", f"{what}, 10 bidders", sides)

    return each_reading(compare, ["rde"])


@Claim(
    "kde-catches-up",
    "KDE catches up",
    "paper",
    "experiments",
    "KDE becomes competitive with RDE at 200 bidders.",
    "Under `--paper`, averaged over the four markets. The paper does not "
    "say how close is competitive. Needed: compare in money, where both "
    "regrets become small. As a ratio, KDE is further behind RDE with 200 "
    "bidders than with 10.",
    "holds with conditions",
    either_way=("ratio_10",),
    section=FINDINGS,
)
def kde_catches_up(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)

    def sides(reading: Reading, size: int) -> tuple[Array, Array]:
        kde, rde = (study.means(reading(m))[..., size] for m in ("kde", "rde"))
        return kde, rde

    def ratio(reading: Reading, size: int = -1) -> Measurement:
        n = study.bidders[size]
        what = f"KDE's regret over RDE's, {n} bidders"
        return overall(f"ratio_{n}", what, *sides(reading, size), CLOSE)

    def money(reading: Reading, size: int = -1) -> Measurement:
        n, revenue = study.bidders[size], study.best_revenue[:, 0]
        what = f"KDE's extra regret as a share of revenue, {n} bidders"
        found = gap(f"gap_{n}", what, *sides(reading, size), revenue)
        return found.as_role("condition")

    for measure in ratio, money:
        yield from each_reading(measure, ["kde", "rde"])
        yield measure(PAPER, 0).as_role("context")
    pooled = Reading("", "", {"kde": "pooled"})
    yield control(money(pooled), "in money, for the pooled price")


@Claim(
    "myerson-loses",
    "Myerson loses to eCDF",
    "paper",
    "myerson",
    "The empirical Myerson auction does worse than eCDF pricing.",
    f"{SETTING}. The paper's eCDF, `ecdf-strict`, counts a bid equal to "
    "the price as not buying. If that bid counts as buying, as in "
    "`mapp.ECDF`, the order is reversed.",
    "holds",
    either_way=("ratio",),
)
def myerson_loses(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    what = "largest ratio of the eCDF's regret to Myerson's"
    rank = partial(ranking, study, "ratio", what, order=[("ecdf", "myerson")])
    yield from each_reading(rank, ["ecdf"], papers_key="ratio_strict")
    swapped = ranking(study, order=[("ecdf", "kde")])
    yield control(swapped, "with KDE in Myerson's place")


@Claim(
    "myersonnet-worst",
    "MyersonNet is worst",
    "paper",
    "myerson",
    "MyersonNet's regret lies far above every other method's.",
    f"{SETTING}. It trains on whole rounds and posts its reserve price, "
    "as the paper says. Whole rounds teach it almost nothing about that "
    "price, which stays at the bottom of the range, where we start it. "
    "Started at the mean bid, or trained on pairs of bids, it is not the "
    "worst.",
    "holds",
    either_way=("ratio_rounds", "ratio_our_net"),
)
def myersonnet_worst(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    what = "largest ratio of another method's regret to MyersonNet's"
    order = [(other, "myersonnet") for other in ("rde", *RIVALS[:-1])]
    rank = partial(ranking, study, "ratio", what, order=order)
    yield from each_reading(rank, papers_key="ratio_rounds_low")
    lucky = Reading("", "", {"myersonnet": "myersonnet from the mean"})
    what = "the same, trained on whole rounds from a reserve at the mean bid"
    yield ranking(study, "ratio_rounds", what, lucky, order).as_role("context")
    what = "trained on pairs, its regret over the pooled price's"
    sides = study.means(OURS("myersonnet")), study.means("pooled")
    yield overall("over_pooled", what, *sides, None).as_role("context")
    pooled = rank(Reading("", "", {"myersonnet": "pooled"}))
    yield control(pooled, "with the pooled price in its place")


@Claim(
    "two-groups",
    "Two groups suffice",
    "paper",
    "experiments",
    "RDE does about as well with two groups as with more.",
    f"{SETTING}, on average, against ten groups. The paper gives no "
    "margin, so we try one in regret and one in money.",
    "holds",
    seconds=2,
)
def two_groups(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)

    def sides(reading: Reading) -> tuple[Array, Array]:
        rde = reading("rde")
        return study.means(rde), study.means(rde, groups=10)

    what = "RDE's regret with two groups over ten, geometric mean"
    yield from each_reading(
        lambda reading: overall("ratio", what, *sides(reading), CLOSE), ["rde"]
    )
    two, ten = sides(PAPER)
    extra = "the extra regret of two groups as a share of revenue"
    yield gap("gap", extra, two, ten, study.best_revenue).as_role("condition")
    halved = overall("", "", two[..., 1:3], ten[..., 2:], CLOSE)
    yield control(halved, "if two groups also lost half of the bidders")


def stored_ranking(
    key: str, what: str, bidders: tuple[int, ...]
) -> Measurement:
    """Return RDE's largest ratio to a rival in the stored run on real bids."""
    rows = where(
        read_rows(results_folder() / "study/paper.csv"), market="aws3"
    )
    found = []
    for rival, n in product(RIVALS, bidders):
        pair = [where(rows, method=m, bidders=n)[0] for m in ("rde", rival)]
        error = np.hypot(*pick(pair, "standard_error") / pick(pair))
        reach = stats.t.isf((1 - LEVEL) / 2, pair[0]["histories"] - 1) * error
        found.append(np.divide(*pick(pair)) * np.exp([0, -reach, reach]))
    value, low, high = np.max(found, axis=0)
    what += " (from the stored study, since the bids are not here)"
    return Measurement(key, what, value, low, high, at_most=1)


@Claim(
    "aws3",
    "RDE wins on AWS-3",
    "paper",
    "experiments",
    "RDE has the lowest regret on the FCC's bids too.",
    "Under `--paper`, on its scale of rescaled logarithms, with the five "
    "training blocks read from its figure. Needed: few bidders. With 200 "
    "on the real block G, KDE loses less than RDE with its largest "
    "history, though not with the two smaller ones.",
    "holds with conditions",
    seconds=2,
)
def on_aws3(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Run on block G from the figure, and on its real bids if they are here.

    The verdict is the same either way.
    """
    study = drawn = replace(Study.of(rng, full), markets=(aws3.Aws3.of({}),))
    if aws3.available():
        study = replace(drawn, markets=(aws3.market(),))
    thin = slice(2)
    what = "largest ratio of RDE's regret to any rival's"

    def on_real_bids(key: str, when: str, sizes: slice) -> Measurement:
        told = f"{what}, real block G, {when}"
        if not aws3.available():
            return stored_ranking(key, told, study.bidders[sizes])
        return ranking(study, key, told, sizes=sizes, closely=full)

    yield on_real_bids("ratio_real", PAPER.name, slice(None))
    few = "10 or 50 bidders"
    yield on_real_bids("thin_real", few, thin).as_role("condition")
    told = f"{what}, block G from the figure"
    yield ranking(drawn, "curve", told, closely=False).as_role("context")
    found = ranking(drawn, "thin", f"{told}, {few}", sizes=thin)
    yield found.as_role("condition")
    told = f"{what}, real block G" if aws3.available() else told
    for reading in READINGS[1:]:
        key, said = f"ratio{reading.suffix}", f"{told}, {reading.name}"
        yield ranking(study, key, said, reading).as_role("context")
    swapped = ranking(drawn, order=KDE_FIRST, sizes=thin)
    yield control(swapped, f"with KDE in RDE's place, {few}")


@Claim(
    "negative-regret",
    "The AWS-3 regrets",
    "code",
    "experiments",
    "The authors' AWS-3 results include negative mean regrets.",
    "Their code takes a KDE of each auction's own bids as its truth. "
    "With one truth, regret cannot be negative.",
    "not testable",
    section="claim-aws3",
)
def negative_regret(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = aws3.Aws3.of({}).draw(rng, 20_000 if full else 2000)
    outcome = run_auction(truth.sample(rng, 10), KDE(1, 10))
    what = "our least regret in any round, block G from the figure, 10 bidders"
    least = truth.regret(outcome.posted_price).min()
    yield Measurement.exact("least", what, least, role="context")


def share_of_dollars(dollars: Array) -> float:
    """Return what the best rescaled price earns, over the best in dollars."""
    truth = Market.from_sample(dollars).draw(np.random.default_rng(0), 1)
    rescaled = aws3.rescale(truth.values)
    chosen = np.argmax(rescaled * np.arange(len(dollars), 0, -1))
    earned = truth.revenue(truth.values[[chosen]])
    return float(earned[0] / truth.best_revenue[0])


@Claim(
    "log-scale",
    "The log scale is harmless",
    "implied",
    "experiments",
    "A price that is best for rescaled log bids is good in dollars.",
    "Judged on block G as read from the paper's figure, so that the "
    "verdict needs no data.",
    "fails",
)
def log_scale(rng: Generator, full: bool) -> Iterator[Measurement]:
    """A mild change of scale keeps nine tenths of the money."""
    what = "share of the best dollar revenue at the best rescaled price"
    share = share_of_dollars(aws3.from_curve("G"))
    yield Measurement.exact(
        "share", f"{what}, block G from the figure", share, at_least=0.9
    )
    if aws3.available():
        share = share_of_dollars(aws3.market().blocks["G"])
        what = "the same, the FCC's real block G"
        yield Measurement.exact("real_share", what, share, role="context")


@Claim(
    "history-alone",
    "RDE beats the history alone",
    "implied",
    "experiments",
    "With few bids, RDE earns more than one fixed price from the history.",
    "Under `--paper`, on each of the four markets at 10 bidders.",
    "fails",
    section=FINDINGS,
)
def history_alone(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    pooled = study.means("pooled")[..., 0]
    what = "RDE's regret over the pooled price's, 10 bidders, worst market"

    def compare(reading: Reading) -> Measurement:
        rde = study.means(reading("rde"))[..., 0]
        return worst("ratio", what, [(rde, pooled)])

    yield from each_reading(compare, ["rde"])
    for i, market in enumerate(study.markets):
        what = f"the same on {market.name}, {PAPER.name}"
        sides = study.means("rde")[:, i, 0], pooled[:, i]
        yield overall(market.name, what, *sides, None).as_role("context")
