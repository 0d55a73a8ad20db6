"""Checks of what Section 5 says about its experiments.

The paper puts these claims in words, so each rule gives a word a number.
Methods are compared on the same valuations, and each replicate has its own
history. Where the paper leaves a choice open, a check tries it both ways.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.rates import interval, resamples
from mapp.evidence.checks.rde_boxes import (
    BIDDERS,
    HISTORIES,
    NO_BOX,
    OUR_BOX,
    THEIR_BOX,
)
from mapp.evidence.checks.section_five_runs import RIVALS, Study
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS

# "Competitive" and "suffices" can be read in two ways. Strictly, a method
# loses at most half as much again as its rival, which is about what a third
# fewer bidders would cost. Loosely, the gap is at most 1% of revenue.
CLOSE, NEGLIGIBLE = 1.5, 0.01
# A history that loses under 5% more than another is level with it. That is
# what two or three more bidders in fifty would make up.
LEVEL_WITH = 1.05
SMALLER_HISTORIES = HISTORIES[1:]
# Each box around θ: the end of its measurements' keys, and its name.
BOXES = {
    THEIR_BOX: ("_their_box", "the authors' box"),
    NO_BOX: ("_no_box", "almost no box"),
    OUR_BOX: ("", "our box"),
}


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
    return Measurement(
        key, what, value, low, high, NEGLIGIBLE, role="condition"
    )


def mean(regrets: Array) -> Array:
    return np.asarray(regrets.mean(axis=-1))


def pairs(
    study: Study,
    methods: tuple[str, str],
    summary: Callable[[Array], Array] = mean,
    root: int = 1,
) -> Iterator[tuple[Array, Array]]:
    """Pair two methods' summaries in each cell, looking closer if need be."""
    first, second = (summary(study.regrets(m).posted) for m in methods)
    for (i, market), (j, n) in product(enumerate(MARKETS), enumerate(BIDDERS)):
        pair = first[:, i, j], second[:, i, j]
        if worst("", "", [pair], root).outcome == "is undecided":
            top, bottom = study.closer_look(methods, market, n)
            pair = summary(top), summary(bottom)
        yield pair


def rde_wins(
    study: Study, summary: Callable[[Array], Array], what: str, root: int = 1
) -> Iterator[Measurement]:
    """Compare a summary of each replicate's rounds, cell by cell."""

    def of(method: str) -> Array:
        return summary(study.regrets(method).posted)

    bid_users = [
        pair
        for rival in RIVALS
        for pair in pairs(study, ("rde", rival), summary, root)
    ]
    everyone = [*bid_users, (of("rde"), of("myersonnet"))]
    what = f"largest ratio of RDE's {what} to"
    yield worst("ratio", f"{what} any rival's", everyone, root)
    others = f"{what} eCDF's, KDE's or Myerson's"
    found = worst("ratio_without_net", others, bid_users, root)
    yield found.as_role("condition")
    for box in THEIR_BOX, NO_BOX:
        (end, name), rde = BOXES[box], summary(study.boxed(box))
        sides = [(rde, of(rival)) for rival in RIVALS]
        found = worst(f"ratio{end}", f"the same, with {name}", sides, root)
        yield found.as_role("context")
    what += " MyersonNet's, trained on whole rounds from a reserve of 1"
    sides = [(of("rde"), of("net from the bottom"))]
    yield worst("ratio_net_low", what, sides, root).as_role("context")


def rde_lowest(rng: Generator, full: bool) -> Iterator[Measurement]:
    return rde_wins(Study(rng, full), mean, "regret")


def rde_steadiest(rng: Generator, full: bool) -> Iterator[Measurement]:
    # Given the history, the spread of a 1,000-round average is that of one
    # round over √1000 for every method, so one round's spread ranks them.
    return rde_wins(Study(rng, full), lambda r: r.var(axis=-1), "spread", 2)


def history_size(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    # The luck is in the histories, so a second look draws more of them.
    again = Study(rng, full)
    again.replicates, again.widths = 3 * study.replicates, (NO_BOX,)

    def compare(study: Study, box: float, size: str) -> Measurement:
        end, name = BOXES[box]
        what = f"regret with 200x200 over {size}, geometric mean, {name}"
        sides = mean(study.boxed(box)), mean(study.boxed(box, size))
        limit = LEVEL_WITH if box == NO_BOX else 1
        return overall(size + end, what, *sides, limit)

    for size in SMALLER_HISTORIES:
        yield compare(study, THEIR_BOX, size)
    for size in SMALLER_HISTORIES:
        found = compare(study, NO_BOX, size)
        if found.outcome == "is undecided":
            found = compare(again, NO_BOX, size)
        yield found.as_role("condition")
    for size in SMALLER_HISTORIES:
        yield compare(study, OUR_BOX, size).as_role("context")
    large, short = (
        mean(study.boxed(OUR_BOX, size)) for size in ("200x200", "20x200")
    )
    for i, n in enumerate(BIDDERS):
        what = f"200x200 over 20x200 at {n} bidders, our box"
        found = overall(
            f"20x200_{n}", what, large[..., i], short[..., i], None
        )
        yield found.as_role("context")


def history_size_thin(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    what = "largest ratio of regret with 200x200 to a smaller history's"
    for box, (end, name) in BOXES.items():
        best, *smaller = (
            mean(study.boxed(box, size))[..., 0] for size in HISTORIES
        )
        sides = [(best, each) for each in smaller]
        found = worst(f"ratio{end}", f"{what}, 10 bidders, {name}", sides)
        yield found if box == THEIR_BOX else found.as_role("context")


def kde_catches_up(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    kde, rde = study.means("kde"), study.means("rde")
    revenue = study.regrets("rde").best_revenue
    for i, n in (-1, 200), (0, 10):
        sides = kde[..., i], rde[..., i]
        what = f"KDE's regret over RDE's, {n} bidders"
        ratio = overall(f"ratio_{n}", what, *sides, CLOSE)
        what = f"KDE's extra regret as a share of revenue, {n} bidders"
        extra = gap(f"gap_{n}", what, *sides, revenue[:, i])
        for found in ratio, extra:
            yield found if n == 200 else found.as_role("context")
    for box in THEIR_BOX, NO_BOX:
        end, name = BOXES[box]
        what = f"KDE's regret over RDE's, 200 bidders, {name}"
        sides = kde[..., -1], mean(study.boxed(box))[..., -1]
        found = overall(f"ratio_200{end}", what, *sides, CLOSE)
        yield found.as_role("context")


def myerson_loses(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    what = "largest ratio of the paper's eCDF's regret to Myerson's"
    sides = list(pairs(study, ("strict ecdf", "myerson")))
    yield worst("ratio_strict", what, sides)
    ecdf, myerson = study.means("ecdf"), study.means("myerson")
    what = "the same if a bid equal to the price buys, as in mapp.ECDF"
    yield worst("ratio", what, [(ecdf, myerson)]).as_role("context")
    what = "mapp.ECDF's regret over Myerson's at 200 bidders, geometric mean"
    thick = overall("ratio_200", what, ecdf[..., -1], myerson[..., -1], None)
    yield thick.as_role("context")


def myersonnet_worst(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)

    def compare(key: str, method: str, how: str) -> Measurement:
        net = study.means(method)
        sides = [(study.means(other), net) for other in ("rde", *RIVALS)]
        what = "largest ratio of another method's regret to MyersonNet's"
        return worst(key, f"{what}, trained on {how}", sides)

    how = "whole rounds from a reserve"
    yield compare("ratio_rounds", "net from the mean", f"{how} at the mean")
    low = compare("ratio_rounds_low", "net from the bottom", f"{how} of 1")
    yield low.as_role("condition")
    yield compare("ratio", "myersonnet", "pairs of bids").as_role("context")
    net = study.means("myersonnet")
    what = "trained on pairs, its regret over the pooled price's"
    like = overall("over_pooled", what, net, study.means("pooled"), None)
    yield like.as_role("context")
    what = "trained on pairs, its largest mean regret"
    largest = net.mean(axis=0).max()
    yield Measurement.exact("largest", what, largest, role="context")


def two_groups(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    two, ten = study.means("rde"), study.means("rde", groups=10)
    what = "RDE's regret with two groups over ten, geometric mean"
    yield overall("ratio", what, two, ten, CLOSE)
    what = "the extra regret of two groups as a share of revenue"
    yield gap("gap", what, two, ten, study.regrets("rde").best_revenue)


def history_alone(rng: Generator, full: bool) -> Iterator[Measurement]:
    study = Study(rng, full)
    rde, pooled = study.means("rde")[..., 0], study.means("pooled")[..., 0]
    what = "RDE's regret over the pooled price's, 10 bidders"
    yield worst("ratio", f"{what}, worst market", [(rde, pooled)])
    for i, name in enumerate(MARKETS):
        each = overall(
            name, f"the same, {name}", rde[:, i], pooled[:, i], None
        )
        yield each.as_role("context")
