"""Checks of what Section 5 says about its experiments.

The paper puts these claims in words, so each rule gives a word a number.
Every claim is judged under one setting, that of `mapp experiment --paper`.
The other readings are measured on the same bids, and decide nothing.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.rates import interval, resamples
from mapp.evidence.checks.section_five_runs import (
    HISTORIES,
    OURS,
    PAPER,
    READINGS,
    Reading,
    Study,
)
from mapp.numerics.arrays import Array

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
Summary: TypeAlias = Callable[[Array], Array]  # of each replicate's rounds


def resampled(*sides: Array) -> list[Array]:
    """Average each side over the same resamples of the same replicates."""
    picks = resamples(min(map(len, sides)))
    return [side[picks].mean(axis=1) for side in sides]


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
    value, low, high = map(float, interval(pooled, min(len(more), len(less))))
    return Measurement(key, what, value, low, high, NEGLIGIBLE)


def mean(regrets: Array) -> Array:
    return np.asarray(regrets.mean(axis=-1))


def variance(regrets: Array) -> Array:
    return np.asarray(regrets.var(axis=-1))


def each_reading(
    measure: Callable[[Reading], Measurement],
    methods: Iterable[str],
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
    what: str,
    order: Sequence[tuple[str, str]],
    reading: Reading,
    summary: Summary = mean,
    sizes: slice = slice(None),
    closely: bool = True,
) -> Measurement:
    """Require the first of each pair of methods to lose less in every cell.

    If the paper's reading is undecided, each cell in doubt gets a closer look.
    """
    root = 2 if summary is variance else 1

    def sides(study: Study, methods: tuple[str, str]) -> tuple[Array, Array]:
        low, high = (summary(study.regrets(reading(m))) for m in methods)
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
    found = worst("ratio", what, pairs, root)
    if closely and reading is PAPER and found.outcome == "is undecided":
        pairs = [pair for methods in order for pair in cells(methods)]
        found = worst("ratio", what, pairs, root)
    return found


def control(found: Measurement, change: str) -> Measurement:
    what = f"the same rule, {change}"
    return replace(found, key="control", what=what, role="control")


def rde_wins(
    study: Study, summary: Summary, noun: str, closely: bool = True
) -> Iterator[Measurement]:
    what = f"largest ratio of RDE's {noun} to any rival's"
    order = RDE_FIRST
    yield from each_reading(
        lambda reading: ranking(
            study, what, order, reading, summary, closely=closely
        ),
        ("rde", *RIVALS),
    )
    what = "the same with the book's defaults, leaving out MyersonNet"
    found = ranking(study, what, order[:-1], OURS, summary)
    yield replace(found, key="ratio_without_net", role="context")
    swapped = ranking(study, "", [("kde", "rde")], PAPER, summary)
    yield control(swapped, "with KDE in RDE's place")


def rde_lowest(rng: Generator, full: bool) -> Iterator[Measurement]:
    return rde_wins(Study.of(rng, full), mean, "regret")


def rde_steadiest(rng: Generator, full: bool) -> Iterator[Measurement]:
    # Given the history, the spread of a 1,000-round average is that of one
    # round over √1000 for every method, so one round's spread ranks them.
    study = Study.of(rng, full)
    yield from rde_wins(study, variance, "spread", closely=full)
    what = "largest ratio of RDE's spread to any rival's, 50 bidders or more"
    found = ranking(study, what, RDE_FIRST, PAPER, variance, slice(1, None))
    yield replace(found, key="ratio_thick", role="condition")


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
        yield overall(f"20x200_{n}", what, large, short, None).as_role(
            "context"
        )
    thin, large = study.means("rde", "200x20"), study.means("rde")
    wrong = overall("", "", thin, large, LEVEL_WITH)
    yield control(wrong, "with 200x20 taken as best")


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


def myerson_loses(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    what = "largest ratio of the eCDF's regret to Myerson's"
    yield from each_reading(
        lambda reading: ranking(study, what, [("ecdf", "myerson")], reading),
        ["ecdf"],
        papers_key="ratio_strict",
    )
    swapped = ranking(study, "", [("ecdf", "kde")], PAPER)
    yield control(swapped, "with KDE in Myerson's place")


def myersonnet_worst(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    what = "largest ratio of another method's regret to MyersonNet's"
    order = [(other, "myersonnet") for other in ("rde", *RIVALS[:-1])]
    yield from each_reading(
        lambda reading: ranking(study, what, order, reading),
        ("rde", *RIVALS),
        papers_key="ratio_rounds_low",
    )
    lucky = Reading("", "", {"myersonnet": "myersonnet from the mean"})
    what = "the same, trained on whole rounds from a reserve at the mean bid"
    found = ranking(study, what, order, lucky)
    yield replace(found, key="ratio_rounds", role="context")
    what = "trained on pairs, its regret over the pooled price's"
    sides = study.means(OURS("myersonnet")), study.means("pooled")
    yield overall("over_pooled", what, *sides, None).as_role("context")
    pooled = ranking(
        study, "", order, Reading("", "", {"myersonnet": "pooled"})
    )
    yield control(pooled, "with the pooled price in its place")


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


def history_alone(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study.of(rng, full)
    pooled = study.means("pooled")[..., 0]
    what = "RDE's regret over the pooled price's, 10 bidders, worst market"
    yield from each_reading(
        lambda reading: worst(
            "ratio", what, [(study.means(reading("rde"))[..., 0], pooled)]
        ),
        ["rde"],
    )
    for i, market in enumerate(study.markets):
        what = f"the same on {market.name}, {PAPER.name}"
        sides = study.means("rde")[:, i, 0], pooled[:, i]
        yield overall(market.name, what, *sides, None).as_role("context")
