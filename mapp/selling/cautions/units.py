"""Warnings about whole datasets whose bids may be in another unit."""

from collections.abc import Iterable, Sequence

import numpy as np

from mapp.numerics.arrays import Array
from mapp.numerics.grid import positive_quantile
from mapp.reading.table import Round, Table
from mapp.selling.cautions.bids import RECENT, and_more, place, warn
from mapp.selling.groups import batches
from mapp.selling.money import about

# Units differ by 100 or more, and a dataset's own scale may hide some of that.
LEAST_FACTOR = 15


def middles(
    rounds: Iterable[Round],
) -> tuple[list[Round], Array, Array, Array]:
    """Return the rounds with bids above 0, and three facts about those bids.

    They are their number, and the median and the quartiles' distance on the
    log scale.
    """
    kept, facts = [], [np.empty((4, 0))]
    for batch in batches(rounds):
        ranked = np.sort([sold.bids for sold in batch])
        some = np.flatnonzero(ranked[:, -1])
        kept += [batch[i] for i in some]
        ranked = ranked[some]
        levels = [positive_quantile(ranked, q) for q in (0.5, 0.25, 0.75)]
        sizes = np.count_nonzero(ranked, axis=1)
        facts.append(np.vstack([sizes, np.log(np.hstack(levels)).T]))
    sizes, median, lower, upper = np.hstack(facts)
    return kept, sizes, median, upper - lower


def noise_of(sizes: Array, spreads: Array) -> float:
    """Return n times the variance of the median of n log bids."""
    # For normal bids that is 0.86 IQR². A lone bid shows no spread.
    return float(0.86 * np.average(spreads, weights=sizes - 0.99) ** 2)


def warn_of_distance(
    table: Table, rounds: Sequence[Round], past: Sequence[Round], method: str
) -> None:
    """Say if a round's bids are of another size than every past round's.

    Its median must be well beyond all of theirs, and by more than chance and
    their own differences in scale would explain. Few past rounds say little
    of those differences, so the margin is then wider.
    """
    past, past_sizes, usual, spreads = middles(past)
    if not past:
        return
    rounds, sizes, medians, _ = middles(rounds)
    noise = noise_of(past_sizes, spreads)
    between = usual.var(ddof=len(past) > 1) - np.mean(noise / past_sizes)
    chance = np.sqrt(max(between, 0) + noise / sizes)
    far = abs(medians - usual.mean()) > (3.5 + 10 / len(past)) * chance
    beyond = np.maximum(medians - usual.max(), usual.min() - medians)
    far &= beyond > np.log(2 if len(past) > 2 else 3)
    # Against the past bids themselves: where datasets are much alike, one
    # whose typical bid nobody ever made is far. One or two bids may be any
    # odd buyer's, so they need that too.
    every = np.concatenate([sold.bids for sold in past])
    least, most = np.quantile(np.log(every[every > 0]), [0.005, 0.995])
    unseen = np.maximum(medians - most, least - medians)
    alike = len(past) > 1 and between < noise / 2
    far |= alike & (unseen > np.log(1.5)) & (beyond > np.log(2))
    far &= (sizes > 2) | (unseen > np.log(3))
    if not far.any():
        return
    first = int(far.argmax())
    sold, side = rounds[first], medians[first] > usual.mean()
    advice = "the method auto can then set the history aside"
    if method == "bayes":
        advice = "it takes several bids to outweigh the history"
    warn(
        f"{table.source}: the bids on {sold.dataset!r}"
        f"{and_more(int(far.sum()), 'dataset')} lie far from the history: "
        f"typically {about(np.exp(medians[first]))}, well "
        f"{'above' if side else 'below'} its "
        f"{about(np.exp(np.median(usual)))}. Check that both are in the same "
        f"unit. If the dataset is really unlike the earlier ones, {advice}."
    )


def warn_of_past_units(history: Table, market: bool) -> None:
    """Say if some past datasets' bids are of another size than the rest's.

    Their medians must be further from the typical one than the largest of so
    many would be by chance, and well apart from all the others. A market's
    rounds cannot be edited, so only its latest are pointed out.
    """
    rounds, sizes, medians, spreads = middles(history.rounds)
    if len(rounds) < 3:
        return
    typical, noise = np.median(medians), noise_of(sizes, spreads)
    distance = abs(medians - typical)
    # The median distance is unmoved by the very datasets that we look for.
    spread, far = 1.48 * np.median(distance), distance > np.log(LEAST_FACTOR)
    largest = np.sqrt(2 * np.log(len(rounds))) + 1 + 10 / len(rounds)
    for _ in range(2):  # The rest's standard deviation is then more precise.
        between = max(spread**2 - np.median(noise / sizes), 0)
        far &= distance > largest * np.sqrt(between + noise / sizes)
        if not 0 < far.sum() < len(far) - 1:
            return
        rest = medians[~far]
        spread = rest.std(ddof=1)
    far &= np.maximum(medians - rest.max(), rest.min() - medians) > np.log(3)
    if market:
        far &= [sold in history.rounds[-RECENT:] for sold in rounds]
    if not far.any():
        return
    worst = int(np.argmax(far * distance))
    sold = rounds[worst]
    remedy = "correct them, or void that round in a market"
    if market:
        remedy = "`mapp market void` withdraws that round"
    warn(
        f"{place(history, sold)}: the bids on {sold.dataset!r}"
        f"{and_more(int(far.sum()), 'dataset')} seem to be in another unit: "
        f"typically {about(np.exp(medians[worst]))}, where the rest of the "
        f"history has {about(np.exp(np.median(rest)))}. If they are, {remedy}."
    )
