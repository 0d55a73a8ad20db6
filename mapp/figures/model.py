"""Figures of the chapter on the model of the bids."""

from collections.abc import Mapping

import numpy as np

from mapp.bayes.shapes import NODES, POINTS, candidates
from mapp.figures.style import BLACK, COLOURS, GREY, ORANGE, Captioned, panels
from mapp.numerics.arrays import Array


def gallery() -> Captioned:
    figure, axes = panels(4, height=2.1, sharey=True)
    table = candidates()
    node = np.hypot(table.shift, table.stretch).argmin()
    names = {0: "lognormal", 3: "Pareto", 6: "uniform", 13: "two kinds"}
    for panel, (shape, name) in zip(axes, names.items(), strict=True):
        density = -np.gradient(table.sold[shape * NODES + node], POINTS)
        panel.fill_between(POINTS, density, color=COLOURS["bayes"], alpha=0.7)
        panel.set_xlim(-4, 5)
        panel.describe("log value, standardised", "density", name)
    return figure.captioned(
        "Four of the model's shapes, each named for the values that it "
        "describes. On the log scale a Pareto tail is an exponential one.",
        "Four densities: a bell, one with a long right tail, one with a long "
        "left tail, and one with two peaks.",
    )


def influence(fifth: Array, prices: Mapping[str, Array]) -> Captioned:
    figure, axes = panels(2, sharey=True)
    for panel, (title, asked) in zip(axes, prices.items(), strict=True):
        panel.loglog(fifth, fifth, color=GREY, ls=":", label="the fifth bid")
        panel.loglog(fifth, asked, color=COLOURS["bayes"], label="the price")
        panel.describe("the fifth bid", "price", title)
    return figure.captioned(
        "How far one high bid moves the price. Beside four bids that agree, "
        "it is taken for an outlier. Beside four that are far apart, it is "
        "taken for part of a long tail, until it is too high even for that.",
        "Two panels. The price stays level on the left. On the right it rises "
        "with the fifth bid and then falls back.",
    )


def tails(prices: Array, curves: Mapping[str, Array]) -> Captioned:
    figure, (axes,) = panels()
    colours = BLACK, GREY, ORANGE, COLOURS["bayes"]
    for (name, sold), colour in zip(curves.items(), colours, strict=True):
        axes.loglog(prices, prices * sold, color=colour, label=name)
    axes.set(xlim=(5, 1e4), ylim=(0.1, 100))
    axes.describe("price", "revenue a buyer")
    return figure.captioned(
        "Estimates of revenue from five simulated Pareto bids. The posterior "
        "mean promises far too much at prices that almost nobody pays. "
        "Relative weights lower that tail, and the guard ends it.",
        "Four revenue curves on log scales. They agree at low prices, and at "
        "high ones the posterior mean stays well above the truth.",
    )
