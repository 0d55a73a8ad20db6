"""Figures of the chapter on signals."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mapp.figures.style import BLACK, GREY, PINK, RED, Captioned, panels
from mapp.numerics.arrays import Array

LOOKS = (RED, "-", "o"), (PINK, "--", "s"), (BLACK, ":", "^")


def rotation(
    mean: float, stake: float, accuracies: Sequence[float]
) -> Captioned:
    """Draw demand and its best price, told nothing, a little and all."""
    figure, row = panels(3, height=2.6, sharey=True)
    titles = "Told nothing", "Told a little", "Told everything"
    for axes, title, accuracy in zip(row, titles, accuracies, strict=True):
        low, high = mean - accuracy * stake, mean + accuracy * stake
        price, share = (low, 1.0) if low >= high / 2 else (high, 0.5)
        axes.stairs(
            [1, 0.5, 0], [0, low, high, 12], baseline=None, color=BLACK, lw=1.8
        )
        axes.fill_between([0, price], share, color=GREY, alpha=0.3, lw=0)
        said = f"earns\n{price * share:g}"
        axes.text(price / 2, share / 2, said, ha="center", va="center")
        axes.set(xlim=(0, 12), xticks=range(0, 12, 2))
        axes.describe("price", "share who buy", title)
    return figure.captioned(
        "Demand for a dataset that suits half of the buyers, as they learn "
        "which half they are in. The shaded area is the most that one price "
        "earns from a buyer. It shrinks, and then grows again.",
        "Three staircases, each more spread out than the last, with a shaded "
        "rectangle under each. The middle rectangle is the smallest.",
    )


def profits(
    formula: Callable[[str, float, float], float],
    accuracies: Array,
    simulated: Mapping[tuple[float, str], tuple[Array, Array]],
) -> Captioned:
    """Lay simulated means and errors, by cost and signal, over a formula."""
    figure, both = panels(2, height=3.1)
    costs, kinds = (dict.fromkeys(k) for k in zip(*simulated, strict=True))
    fine = np.linspace(0, 1, 121)
    for axes, cost in zip(both, costs, strict=True):
        for kind, (colour, line, mark) in zip(kinds, LOOKS, strict=True):
            exact = [formula(kind, a, cost) for a in fine]
            name = kind if cost else None
            axes.plot(fine, exact, line, color=colour, label=name)
            mean, error = simulated[cost, kind]
            axes.errorbar(
                accuracies, mean, 2 * error, fmt=mark, color=colour, ms=4, lw=1
            )
        title = f"A copy costs {cost:g}" if cost else "No cost"
        earns = "profit" if cost else "revenue"
        axes.describe(
            "accuracy of the signal", f"{earns} from one buyer", title
        )
    return figure.captioned(
        "The formula (lines), and what MAPP earned in simulated sales (marks, "
        "with two standard errors). Private signals do harm before they do "
        "good, and a public one does none. With no cost, nothing beats "
        "silence; with a high cost, telling all is best.",
        "Two panels of three lines, with marks lying on them. On the left one "
        "line is flat and two dip and recover. On the right all three end far "
        "above where they start.",
    )
