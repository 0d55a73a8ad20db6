"""Turn the methods' takings into scores, and decide whether to switch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapp.numerics.arrays import Array
from mapp.selling.advice.scores import FEWEST, Score
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError

RISK = 0.01  # that luck alone gives some method a lead that counts
WORTHWHILE = 0.01  # of the total: a smaller lead is no reason to switch


class Entry(NamedTuple):
    """One method, with some of the columns."""

    method: str
    columns: str  # such as "+features"
    settings: Settings
    without: int | None  # the entry that lacks only the last of the columns


def rank(
    entries: Sequence[Entry], takings: Array, best: Array, current: str
) -> tuple[Score, ...]:
    """Score (entries, datasets, 3) takings against each dataset's best."""
    earned, revenue, profit = takings.transpose(2, 0, 1)
    shares = earned[:, best > 0] / best[best > 0]
    if shares.shape[1] < 2:
        raise InputError(
            "a backtest needs two datasets with bids above 0, and above the "
            "cost if there is one"
        )
    order = np.argsort(-shares.mean(axis=1), kind="stable").tolist()

    def score(i: int) -> Score:
        method, columns, _, without = entries[i]
        gain: tuple[float | None, float | None] = None, None
        if without is not None:
            gain = of_total(earned[i] - earned[without], best)
        rival = counterpart(entries, current, entries[i].settings)
        return Score(
            method + columns,
            *mean_and_error(shares[i]),
            *mean_and_error(shares[order[0]] - shares[i]),
            *mean_and_error(revenue[i]),
            float(profit[i].mean()),
            of_total(earned[i], best)[0],
            *gain,
            *of_total(earned[i] - earned[rival], best),
        )

    return tuple(map(score, order))


def counterpart(entries: Sequence[Entry], method: str, like: Settings) -> int:
    """Return the method's entry with the most of these settings' columns."""
    return max(
        i
        for i, (name, _, own, _) in enumerate(entries)
        if name == method
        and own.segment in (None, like.segment)
        and own.features in ((), like.features)
    )


def recommend(
    entries: Sequence[Entry],
    earned: Array,
    best: Array,
    current: str,
    first_half: int,
) -> str:
    """Return the method to use, from (entries, datasets) earnings.

    Each method is judged with all the columns that it can use. To replace the
    current one, it must lead in total money by more than luck would give the
    luckiest of the rivals. It must also lead in both halves of the history:
    a half's datasets share one fit, whose luck no standard error shows.
    """
    from scipy.special import stdtrit

    last = {entry.method: i for i, entry in enumerate(entries)}
    own = earned[last.pop(current)]
    if len(best) < FEWEST or not last:
        return current
    # Where a few dear datasets hold most of the money, only they count.
    relative = best / best.max()
    counted = relative.sum() ** 2 / (relative @ relative)
    bar = stdtrit(max(counted - 1, 1), 1 - RISK / len(last))
    leads = {current: WORTHWHILE}
    for method, i in last.items():
        lead, error = of_total(earned[i] - own, best)
        halves = np.split(earned[i] - own, [first_half])
        if lead > bar * error and all(half.sum() > 0 for half in halves):
            leads[method] = lead
    return max(leads, key=leads.__getitem__)


def of_total(amounts: Array, best: Array) -> tuple[float, float]:
    """Return the amounts' share of the best total, and its standard error."""
    share = float(amounts.mean() / best.mean())
    return share, mean_and_error((amounts - share * best) / best.mean())[1]


def mean_and_error(sample: Array) -> tuple[float, float]:
    unit = abs(sample).max() or 1.0  # Squares of large amounts overflow.
    error = (sample / unit).std(ddof=1) * unit / np.sqrt(len(sample))
    return float(sample.mean()), float(error)
