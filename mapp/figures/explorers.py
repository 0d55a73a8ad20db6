"""The book's three things to play with."""

from collections.abc import Callable

import numpy as np

from mapp.bayes.default import Bayes
from mapp.figures.flipbook import (
    Axis,
    Control,
    Flipbook,
    Frame,
    Panel,
    Reading,
)
from mapp.figures.style import BLUE, COLOURS, LABELS, RED
from mapp.kde import KDE
from mapp.mechanism import ECDF, Estimator, Outcome, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS, Market, TwoPeaks

Auction = Callable[[Array, Estimator], Outcome]

MONEY = np.linspace(0, 10, 101).round(1)
MONEY_TICKS = range(0, 11, 2)
TEN_VALUES = (5.2, 4.4, 7.9, 6.3, 3.1, 7.0, 5.6, 4.9, 6.8, 8.4)


def money_slider(label: str, start: float) -> Control:
    nearest = int(abs(MONEY - start).argmin())
    return Control(label, [f"{amount:.2f}" for amount in MONEY], nearest)


def demand_explorer(
    footfall: Market = MARKETS["beta"], town: Market | None = None
) -> Flipbook:
    """Move a price along a demand curve."""
    town = town or Market.from_scipy(TwoPeaks, 1, 10, chains=0.38)
    markets = {"Footfall": footfall, "Two kinds of buyer": town}
    weeks = [m.draw(np.random.default_rng(0), 1) for m in markets.values()]
    curves = [week.sold(MONEY[None])[0] for week in weeks]
    top = int(max(week.best_revenue[0] for week in weeks)) + 1
    prices = Axis("price", MONEY_TICKS)
    shares = Axis("Share who buy", [0, 0.5, 1], ["0", "50%", "100%"])
    demand = Panel(prices, shares)
    revenue = Panel(prices, Axis("Revenue from one buyer", range(top + 1)))

    def frame(market: int, step: int) -> Frame:
        week, curve, price = weeks[market], curves[market], MONEY[step]
        sold, earned = curve[step], price * curve[step]
        best, most = week.best_price[0], week.best_revenue[0]
        box = [0, price, price, 0, 0], [sold, sold, 0, 0, sold]
        marks = [
            demand.mark("area", *box, BLUE),
            demand.mark("line", MONEY, curve),
            demand.mark("dots", price, sold, BLUE),
            revenue.mark("dashed", [0, 10], most),
            revenue.mark("line", MONEY, MONEY * curve),
            revenue.mark("bold", price, [0, earned], BLUE),
            revenue.mark("bold", price, [earned, most], RED),
            revenue.mark("dots", price, earned, BLUE),
        ]
        readings = [
            Reading("Share who buy", f"{sold:.0%}"),
            Reading("Revenue", f"{earned:.2f}", BLUE),
            Reading("Regret", f"{most - earned:.2f}", RED),
        ]
        side = "below" if price < best else "above"
        message = (
            f"{price:.2f} is {abs(price - best):.2f} {side} the best price, "
            f"{best:.2f}, and loses {1 - earned / most:.1%} of the revenue."
        )
        return Frame(marks, readings, message)

    return Flipbook(
        "demand",
        "Try it: choose a price",
        "Move the slider, or drag on a chart. Revenue is the area of the "
        "rectangle, and regret is its gap to the dashed line. Both markets "
        "are simulated.",
        Control("Market", list(markets)),
        money_slider("Price", 5.5),
        [demand, revenue],
        frame,
    )


def rules(
    profiles: Array, auction: Auction, estimator: Estimator
) -> dict[str, tuple[Array, Array]]:
    """Return the groups' prices and the posted price under three rules."""
    outcome = auction(profiles, estimator)
    prices = outcome.group_prices
    naive = estimator.demand(profiles).best_price()
    return {
        "MAPP": (prices, outcome.posted_price),
        "One price from all bids": (np.c_[naive, naive], naive),
        "Post the smaller price": (prices, prices.min(axis=1)),
    }


def lying_explorer(
    auction: Auction = run_auction, estimator: Estimator | None = None
) -> Flipbook:
    """Try to gain by lying, as one of the chapter's ten bidders."""
    values, you = np.array(TEN_VALUES), 5
    value, truthful = values[you], int(np.argmax(values[you] == MONEY))
    profiles = np.tile(values, (len(MONEY), 1))
    profiles[:, you] = MONEY
    estimator = estimator or ECDF()
    groups = auction(values, estimator).groups
    ours, theirs = groups[you], 1 - groups[you]
    tried = rules(profiles, auction, estimator)
    rows = np.where(groups == ours, 2.0, 1.0)
    table = Panel(
        Axis("bid", MONEY_TICKS),
        Axis("Bids and prices", [0.3, 1, 2, 2.8], ["", "other", "yours", ""]),
    )
    gain = Panel(Axis("your bid", MONEY_TICKS), Axis("Your utility", range(5)))

    def frame(rule: int, step: int) -> Frame:
        prices, posted = list(tried.values())[rule]
        wins = prices[:, ours] <= MONEY
        paid = np.where(wins, prices[:, ours], posted)
        buys = wins | (value >= posted)
        utility = np.where(buys, value - paid, 0)
        bid, (mine, other) = MONEY[step], prices[step, [ours, theirs]]
        marks = [
            table.mark("dashed", posted[step], [0.3, 2.8]),
            table.mark("label", posted[step], 0.45, text="posted"),
            table.mark("bold", mine, [1.7, 2.3], BLUE),
            table.mark("bold", other, [0.7, 1.3], BLUE),
            table.mark("dots", np.delete(values, you), np.delete(rows, you)),
            table.mark("halo", bid, 2, RED),
            table.mark("dots", bid, 2, RED),
            table.mark("label", bid, 2.5, RED, "you"),
            # A band, since the curve of utility would hide a thin line.
            gain.mark("band", [0, 10], utility[truthful]),
            gain.mark("label", 10, utility[truthful] + 0.5, text="truthful"),
            gain.mark("line", MONEY, utility, RED),
            gain.mark("halo", bid, utility[step], RED),
            gain.mark("dots", bid, utility[step], RED),
        ]
        readings = [
            Reading("Your price", f"{mine:.2f}", BLUE),
            Reading("Their price", f"{other:.2f}", BLUE),
            Reading("Posted price", f"{posted[step]:.2f}"),
            Reading("Your utility", f"{utility[step]:.2f}", RED),
        ]
        when = "in the auction" if wins[step] else "later"
        fate = (
            f"buy {when} at {paid[step]:.2f}" if buys[step] else "do not buy"
        )
        extra = utility[step] - utility[truthful]
        verdict = (
            "You are telling the truth."
            if step == truthful
            else f"Lying pays: you gain {extra:.2f} more."
            if extra > 0
            else "This lie gains you nothing."
        )
        return Frame(marks, readings, f"You {fate}. {verdict}")

    return Flipbook(
        "lying",
        "Try it: lie, if it pays",
        f"The dataset is worth {value:.2f} to you, and the other nine bid "
        "their values. In the first chart each row is a group, and its bar "
        "is its price. In the second, the grey band is your utility if you "
        "bid your value. Can any bid lift the red curve above that band? "
        "Then try under the two broken rules.",
        Control("Rule", list(tried)),
        money_slider("Your bid", value),
        [table, gain],
        frame,
    )


def sample_explorer(bayes: Callable[..., Estimator] = Bayes) -> Flipbook:
    """Slide the number of bids, and watch each estimator's curve and price."""
    sizes = [2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500]
    shown, weeks = ["1", "2", "3"], 400
    market, rng = MARKETS["beta"], np.random.default_rng(0)
    history = market.history(rng, 200, 200)
    truth = market.draw(rng, weeks)
    bids = truth.sample(rng, max(sizes))
    ends = market.low, market.high
    methods = {
        "ecdf": ECDF(*ends),
        "kde": KDE(*ends),
        "rde": RDE(*ends).fit(history),
        "bayes": bayes(*ends).fit(history),
    }
    # Each of these is (sizes, weeks).
    prices = {
        name: np.array([m.demand(bids[:, :n]).best_price() for n in sizes])
        for name, m in methods.items()
    }
    regrets = {name: truth.regret(p.T).T for name, p in prices.items()}
    means = {name: regret.mean(axis=1) for name, regret in regrets.items()}
    fine = np.linspace(0, 10, 201)
    true_curves = truth.revenue(fine[None])
    # No curve rises above its own best price.
    top = int(max(p[:, : len(shown)].max() for p in prices.values())) + 1
    revenue = Panel(
        Axis("price", MONEY_TICKS),
        Axis("Estimated revenue from one buyer", range(top + 1)),
        drags=False,
    )
    average = Panel(
        Axis("bids", [2, 10, 50, 500], log=True),
        Axis(
            f"Mean regret over {weeks} weeks",
            [0.0005, 0.001, 0.01, 0.1, 1, 2],
            ["", "0.001", "0.01", "0.1", "1", ""],
            log=True,
        ),
        drags=False,
    )

    def frame(week: int, step: int) -> Frame:
        seen = bids[week, None, : sizes[step]]
        marks = [
            revenue.mark("wide", fine, true_curves[week]),
            revenue.mark("specks", seen[0], 0),
        ]
        readings = []
        for name, method in methods.items():
            demand, colour = method.demand(seen), COLOURS[name]
            price = prices[name][step, week]
            marks += [
                revenue.mark("line", fine, fine * demand.at(fine)[0], colour),
                revenue.mark("dots", price, price * demand.at(price), colour),
                average.mark("line", sizes, means[name], colour),
                average.mark("dots", sizes[step], means[name][step], colour),
            ]
            note = f"regret {regrets[name][step, week]:.3f}"
            readings.append(
                Reading(LABELS[name], f"{price:.2f}", colour, note)
            )
        leader = min(methods, key=lambda name: means[name][step])
        message = (
            f"This week's best price is {truth.best_price[week]:.2f}. Any "
            f"method can be lucky once; from {sizes[step]} bids, "
            f"{LABELS[leader]} has the least mean regret over these weeks."
        )
        return Frame(marks, readings, message)

    return Flipbook(
        "sample",
        "Try it: add bids",
        "Each estimator draws a revenue curve from the same simulated "
        "footfall bids, the specks on the axis. A dot marks the curve's "
        "best price, with no groups and no markdown. The broad grey curve is "
        f"the truth. RDE and Bayes have also seen {len(history)} earlier "
        "weeks.",
        Control("Week", shown, int(truth.best_price[: len(shown)].argmax())),
        Control("Bids", [str(n) for n in sizes], sizes.index(10)),
        [revenue, average],
        frame,
    )
