"""Figures of the chapter on pricing from a given prior."""

from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.numerics.arrays import Array


def closed_form(
    prices: Array, before: Array, after: Array, exact: Array
) -> Captioned:
    figure, (axes,) = panels()
    axes.plot(prices, before, color=GREY, label="before the bids")
    axes.plot(prices, after, color=COLOURS["bayes"], lw=3, label="after them")
    axes.plot(prices, exact, "--", color=BLACK, lw=1, label="the closed form")
    axes.set_xlim(0, 11)
    axes.describe("price", "expected demand")
    return figure.captioned(
        "Five bids, most of them higher than she expected, move her demand "
        "curve to the right. The sum over 201 draws lies on the exact answer.",
        "Two falling curves, with a dashed line on the right-hand one.",
    )


def rehearsal(
    shades: Array, rehearsed: Array, earned: Array, chosen: float
) -> Captioned:
    figure, (axes,) = panels()
    near, colour = shades < 0.4, COLOURS["bayes"]
    gains = [(each - each[0])[near] for each in (rehearsed, earned)]
    axes.plot(shades[near], gains[0], "o-", c=colour, ms=4, label="rehearsed")
    axes.plot(shades[near], gains[1], color=BLACK, label="2,000 new weeks")
    axes.axvline(chosen, color=colour, ls=":", label="her choice")
    axes.describe("the shade, s", "gain a buyer, over no shade")
    return figure.captioned(
        "What the posted price gains from each shade, with ten bidders in "
        "the simulated footfall market. The rehearsal peaks about where the "
        "real earnings do.",
        "Two arches that nearly coincide, and a dotted line through the top.",
    )
