"""Figures of the chapter on how many to invite."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter

from mapp.figures.style import BLACK, COLOURS, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array
from mapp.selling.advice.plans import Plan

GREEN = COLOURS["bayes"]


def hill(plan: Plan) -> Captioned:
    """Draw a plan's profit against the number invited."""
    figure, (axes,) = panels(height=3)
    none, *held = plan.forecasts
    numbers = [row.bidders for row in held]
    low, high = np.transpose([row.interval for row in held])
    axes.fill_between(numbers, low, high, color=GREEN, alpha=0.15, lw=0)
    profits = [row.profit for row in held]
    axes.plot(numbers, profits, "o-", color=GREEN, label="an auction")
    axes.plot(
        plan.bidders, plan.profit, "*", color=RED, ms=13, label="the plan"
    )
    reach = abs(np.array(none.interval)[:, None] - none.profit)
    axes.errorbar(0, none.profit, reach, fmt="s", color=GREY, label="none")
    axes.set_xticks([0, *numbers])
    axes.describe(
        "number invited", "profit from one dataset", loc="lower right"
    )
    return figure.captioned(
        "The profit that the seller can expect from "
        f"{plan.bidders + plan.later} buyers, net of what the auction costs, "
        f"forecast from {plan.datasets} simulated weeks. The band and the bar "
        "are 90% intervals. Their errors are mostly shared, so the shape is "
        "surer than the height.",
        "A curve in a band, which rises steeply and then falls slowly. A "
        "single point for no auction lies well below it.",
    )


def growth(
    buyers: Array, searched: Array, formula: Array, power: float
) -> Captioned:
    """Draw the best number to invite against the number of buyers."""
    figure, (axes,) = panels(height=2.9)
    axes.loglog(buyers, formula, color=BLACK, label="the square-root rule")
    axes.loglog(buyers, searched, "o", color=GREEN, label="found by search")
    axes.log_axis("x", buyers)
    axes.log_axis("y", searched[::2])
    axes.describe("buyers in all", "best number to invite")
    return figure.captioned(
        "The best number of bidders on the simulated footfall market, when an "
        "invitation costs 1. Both axes are logarithmic. The dots have the "
        f"slope {power:.2f}, where the rule says a half.",
        "Seven dots that lie close to a rising straight line.",
    )


def errors(trials: Mapping[str, Sequence[Mapping[str, Any]]]) -> Captioned:
    """Draw each forecast's error, by the history's shape and the market."""
    figure, row = panels(len(trials), height=3.1, sharey=True)
    for axes, (shape, each) in zip(row, trials.items(), strict=True):
        axes.axvspan(-0.05, 0.05, color=GREEN, alpha=0.15, lw=0)
        missed, markets = ([t[k] for t in each] for k in ("error", "market"))
        axes.plot(missed, markets, "o", color=BLACK, ms=4, alpha=0.7)
        reach = 1.1 * max(0.1, *map(abs, missed))
        axes.set_xlim(-reach, reach)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        title = "{} rounds of {} bids".format(*shape.split("x"))
        axes.describe("forecast's error", "market", title)
    row[0].invert_yaxis()
    return figure.captioned(
        "How far each forecast was above what its advice earned, on simulated "
        "markets. The band is 5% either way; note the scales.",
        "Three panels of dots, one row for each market. The dots spread "
        "further from a narrow band as the history shrinks.",
    )
