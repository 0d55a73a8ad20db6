"""Figures of the chapter on features."""

from collections.abc import Mapping, Sequence

import numpy as np

from mapp.figures.style import BLACK, COLOURS, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array

GREEN = COLOURS["bayes"]


def cloud(sizes: Array, history: Array) -> Captioned:
    """Draw each past round's bids against its dataset's size."""
    figure, (axes,) = panels(height=2.9)
    places = sizes * 2 ** np.linspace(-0.25, 0.25, len(sizes))
    each = places.repeat(history.shape[1])
    axes.plot(each, history.ravel(), ".", color=GREY, ms=2, label="a bid")
    means = history.mean(axis=1)
    axes.plot(places, means, "o", color=RED, ms=4, label="a dataset's mean")
    axes.log_axis("x", np.unique(sizes))
    axes.describe("streets in the dataset", "bid")
    return figure.captioned(
        f"The simulated bids on {len(sizes)} datasets, set a little apart. "
        "Larger datasets draw higher bids, yet those of one size differ.",
        "Five clouds of dots, each higher and taller than the last.",
    )


def shrinkage(
    lengths: Sequence[int],
    real: Sequence[Array],
    noise: Sequence[Array],
    truth: float,
) -> Captioned:
    """Draw the effects learnt from a real feature, and from noise."""
    figure, both = panels(2, height=2.9, sharey=True)
    sides = ("The true sizes", real, truth), ("Shuffled sizes", noise, 1)
    for axes, (title, found, right) in zip(both, sides, strict=True):
        axes.axhline(right, color=BLACK, lw=0.8)
        for place, each in enumerate(found):
            apart = place + np.linspace(-0.3, 0.3, len(each))
            axes.semilogy(apart, each, ".", color=GREEN, ms=4)
        axes.set_xticks(range(len(lengths)), map(str, lengths))
        axes.log_axis("y", [0.25, 1, 4, 16])
        axes.describe(
            "rounds in the history", "learnt value, 16 streets over 1", title
        )
    return figure.captioned(
        "Each dot is one simulated history, and the line is the truth. A dot "
        "at 1 means that the feature was set aside. A real effect is taken up "
        "as the history grows, and noise seldom is.",
        "On the left, dots move from a row at 1 to a cloud around 4. On the "
        "right, nearly all stay in a row at 1.",
    )


def expectations(
    prices: Array,
    blind: Array,
    expected: Mapping[int, Array],
    true: Mapping[int, Array],
) -> Captioned:
    """Draw the demand expected before any bid, by size, and the truth."""
    figure, both = panels(2, height=2.8, sharey=True)
    for axes, size in zip(both, expected, strict=True):
        axes.plot(prices, blind, ":", color=GREY, label="size not told")
        axes.plot(prices, expected[size], color=GREEN, lw=2, label="size told")
        axes.plot(prices, true[size], "--", color=BLACK, lw=1, label="truth")
        title = f"{size} street{'s' * (size > 1)}"
        axes.describe("price", "share who buy", title)
    return figure.captioned(
        "The demand that Bayes expects before anybody bids, on simulated "
        "datasets. Without the feature it has one curve for every size.",
        "Two panels. In each, a solid curve lies close to the true one, and a "
        "dotted curve lies far from it.",
    )
