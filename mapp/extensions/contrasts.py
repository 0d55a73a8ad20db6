"""Sum up log bids by round and by segment, for the chapter on segments."""

from dataclasses import dataclass

import numpy as np

from mapp.numerics.arrays import Array, Indices

FARTHEST = 5.0  # On the log scale, no bid counts as further from its round.


def mean_by(values: Array, groups: Indices, size: int = 0) -> Array:
    counts = np.bincount(groups, minlength=size)
    return np.bincount(groups, values, size) / np.maximum(counts, 1)


def within(logs: Array, rounds: Indices) -> Array:
    """Return each log bid less its round's mean, with outliers capped."""
    return np.clip(logs - mean_by(logs, rounds)[rounds], -FARTHEST, FARTHEST)


def tallied(
    logs: Array, rounds: Indices, segments: Indices, shape: tuple[int, int]
) -> Array:
    """Return the count, sum and sum of squares, ``(3, rounds, segments)``."""
    logs, cells = within(logs, rounds), rounds * shape[1] + segments
    sums = [np.bincount(cells, logs**k, shape[0] * shape[1]) for k in range(3)]
    return np.reshape(sums, (3, *shape)).astype(float)


@dataclass(frozen=True, eq=False)
class Contrasts:
    """The normal equations for the segments' levels, in each auction."""

    information: Array  # A, (auctions, segments, segments)
    totals: Array  # b, (auctions, segments)
    squares: Array  # Q, (auctions,)
    freedom: Array  # ν, the bids less the rounds, (auctions,)

    @classmethod
    def of(cls, counts: Array, sums: Array, squares: Array) -> "Contrasts":
        """Eliminate each round's own level from a tally.

        Each argument is ``(auctions, rounds, segments)``.
        """
        n = np.maximum(counts.sum(axis=2, keepdims=True), 1)
        shares, total = counts / n, sums.sum(axis=2, keepdims=True)
        diagonal = counts.sum(axis=1)[..., None] * np.eye(counts.shape[2])
        return cls(
            diagonal - shares.transpose(0, 2, 1) @ counts,
            np.sum(sums - shares * total, axis=1),
            squares.sum(axis=(1, 2)) - np.sum(total**2 / n, axis=(1, 2)),
            np.sum(n - 1, axis=(1, 2)),
        )

    def scaled(self, weight: float) -> "Contrasts":
        """Count each bid as ``weight`` of an independent one."""
        return Contrasts(*(weight * part for part in vars(self).values()))

    def among(self, places: Indices, count: int) -> "Contrasts":
        """Give the segments these ``places`` in a longer list of them."""
        spread = np.eye(count)[places]
        information = spread.T @ self.information @ spread
        rest = self.totals @ spread, self.squares, self.freedom
        return Contrasts(information, *rest)

    def __add__(self, other: "Contrasts") -> "Contrasts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Contrasts(*(ours + theirs for ours, theirs in pairs))
