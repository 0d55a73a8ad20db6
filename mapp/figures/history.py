"""Figures of the chapter on learning the prior."""

from collections.abc import Mapping

from mapp.bayes.shapes import SHAPES
from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.numerics.arrays import Array


def tail_weights(beliefs: Mapping[str, Mapping[int, Array]]) -> Captioned:
    figure, (axes,) = panels()
    heavy = SHAPES[:, 0] > 2
    styles = zip(beliefs.items(), (COLOURS["bayes"], GREY), strict=True)
    for (name, learnt), colour in styles:
        chances = [shapes @ heavy for shapes in learnt.values()]
        axes.semilogx(list(learnt), chances, "o-", color=colour, label=name)
    axes.set_ylim(0, 1)
    axes.describe("past rounds, of 15 bids each", "chance of a heavy tail")
    return figure.captioned(
        "The learnt probability of the shapes with a > 2, in two simulated "
        "markets. A short history leaves the tail in doubt, and a long one "
        "settles it.",
        "Two lines that start close together. The Pareto one rises towards 1 "
        "and the lognormal one falls towards 0.",
    )


def draws(prices: Array, learnt: Array, true: Array) -> Captioned:
    figure, axes = panels(2, sharey=True)
    views = {"Familiar curves": learnt, "The market's own curves": true}
    for panel, (title, sold) in zip(axes, views.items(), strict=True):
        panel.plot(prices, sold[::12].T, color=GREY, lw=0.5)
        panel.plot(prices, sold.mean(axis=0), color=BLACK, label="mean")
        panel.set_xlim(1, 10)
        panel.describe("price", "demand", title)
    return figure.captioned(
        "Demand curves learnt from 100 simulated footfall weeks, beside new "
        "weeks' true curves. They agree in their mean and in their variety.",
        "Two similar bundles of falling curves.",
    )


def two_histories(alike: Array, unlike: Array) -> Captioned:
    """Draw two histories' bids, each ``(rounds, bidders)``."""
    figure, both = panels(2, height=2.8, sharey=True)
    titles = "Datasets that are alike", "Datasets that differ in level"
    for axes, bids, title in zip(both, (alike, unlike), titles, strict=True):
        rounds = range(1, len(bids) + 1)
        axes.semilogy(rounds, bids, "o", color=BLACK, alpha=0.25, ms=4)
        axes.describe("past round", "bid", title)
    return figure.captioned(
        "Ten past rounds of twenty bids, in two simulated markets. A darker "
        "dot is an amount that several people bid.",
        "On the left, columns of dots at the same few heights. On the right, "
        "columns of dots that sit higher or lower from round to round.",
    )
