"""A market's rules, rounds and takings, as `mapp market` prints them."""

from functools import partial
from pathlib import Path
from typing import Any

from mapp.cli.printing import ROWS, as_typed, print_table, say
from mapp.online import exploration_rounds
from mapp.selling.cautions.market import typed
from mapp.selling.money import between, count, money

Shown = dict[str, Any]


def rules(market: Shown) -> str:
    """What a market has fixed, in one sentence."""
    amount = partial(money, currency=market["currency"])
    low, high, horizon = market["low"], market["high"], market["horizon"]
    span = "any price"
    if low or high:
        top = f"to {amount(high)}" if high else "up"
        span = f"prices from {amount(low or 0)} {top}"
    if market["tick"]:
        span += f" in steps of {amount(market['tick'])}"
    learning = "learning from every round"
    if horizon:
        first = count(exploration_rounds(horizon), "round")
        learning = f"horizon {horizon:,} (kde for {first}, then rde)"
    elif market["groups"]:
        learning = f"for returning buyers, in {market['groups']} groups"
    elif market["returning"]:
        learning = "for returning buyers, each priced alone"
    return f"{span}, {learning}."


def print_market(path: Path, market: Shown) -> None:
    rounds = market["rounds"]
    amount = partial(money, currency=market["currency"])
    say(f"{path}: {rules(market)}", "bold")
    if not rounds:
        say(f"No rounds yet. Sell one: mapp price BIDS --market {typed(path)}")
        return
    say()
    if len(rounds) > ROWS:
        say(f"The latest {ROWS} rounds; --json lists them all.")
    sums = ("revenue", "profit") if "profit" in market else ("revenue",)
    rows = []
    for sold in rounds[-ROWS:]:
        outcome = ["void" if sold["voided"] else "imported"]
        if not sold["imported"] and not sold["voided"]:
            outcome = [sold["method"], sold["buyers"]]
            outcome += [amount(sold.get(s, sold["revenue"])) for s in sums]
            outcome.append(amount(sold["posted_price"]))
        rows.append(
            (sold["round"], sold["dataset"], sold["bidders"], *outcome)
        )
    header = "round", "dataset", "bidders", "method", "buyers", *sums
    print_table((*header, "posted price"), rows, names=1)
    voided = [sold for sold in rounds if sold["voided"]]
    for sold in voided[-ROWS:]:
        say(f"Round {sold['round']} is void: {sold['void_reason']}")
    later = [r for r in rounds if r["later_offers"] and not r["voided"]]
    if later:
        say()
        print_later(later[-ROWS:], market["currency"])
    say()
    counted = count(len(rounds) - len(voided), "round")
    say(f"{counted}. The auctions have earned {earned(market, '', amount)}.")
    if later:
        say(f"Later buyers have paid {earned(market, 'later_', amount)}.")


def earned(shown: Shown, when: str, amount: "partial[str]") -> str:
    """Revenue, with the profit beside it if there is a cost."""
    revenue = amount(shown[f"{when}revenue"])
    if "profit" not in shown:
        return revenue
    return f"{revenue}, of which {amount(shown[f'{when}profit'])} is profit"


def print_later(rounds: list[Shown], currency: str | None) -> None:
    """Print what later buyers paid, beside what was forecast for so many."""
    print_table(
        ("round", "dataset", "offered later", "bought", "paid", "forecast"),
        (
            (
                *(sold["round"], sold["dataset"]),
                *(sold["later_offers"], sold["later_buyers"]),
                money(sold["later_revenue"], currency),
                between(forecast, currency) if forecast else "none made",
            )
            for sold in rounds
            for forecast in [sold["later_forecast"]]
        ),
        names=1,
    )


def print_round(sold: Shown) -> None:
    """Print one round's options, bidders and later buyers."""
    amount = partial(money, currency=sold["currency"])
    how = "imported" if sold["imported"] else f"priced by {sold['method']}"
    say(
        f"Round {sold['round']}, {sold['dataset']}: "
        f"{count(sold['bidders'], 'bidder')}, {how}",
        "bold",
    )
    say(f"Stored {sold['stored']} by mapp {sold['version']}.")
    if sold["voided"]:
        say(f"Void since {sold['voided']}: {sold['void_reason']}", "bold")
    if options := dict(sold["options"] or {}):
        given = [("feature", name) for name in options.pop("features")]
        given = [(k, v) for k, v in options.items() if v is not None] + given
        flags = (f"--{name} {typed(as_typed(value))}" for name, value in given)
        say(f"Options: {' '.join(flags)}")
    for name, value in sold["features"].items():
        say(f"{name}: {as_typed(value)}")
    say()
    if sold["imported"]:
        rows = [(bid["bidder"], amount(bid["bid"])) for bid in sold["bids"]]
        return print_some(("bidder", "bid"), rows)
    print_some(
        ("bidder", "bid", "group", "price", "buys"),
        [
            (name, amount(bid), group, amount(price), "yes" if buys else "no")
            for name, bid, group, price, buys in map(dict.values, sold["bids"])
        ],
    )
    say()
    say(
        f"Sold in the auction: {sold['buyers']:,} of {sold['bidders']:,}, "
        f"for {earned(sold, '', amount)}."
    )
    say(f"Posted price for later buyers: {amount(sold['posted_price'])}")
    if sales := sold["sales"]:
        say()
        answers = [(s["buyer"], "yes" if s["bought"] else "no") for s in sales]
        print_some(("later buyer", "bought"), answers)
        say()
        say(f"Later buyers have paid {earned(sold, 'later_', amount)}.")
    if forecast := sold["later_forecast"]:
        say(
            f"The forecast for so many: {between(forecast, sold['currency'])}."
        )


def print_some(header: tuple[str, ...], rows: list[Any]) -> None:
    print_table(header, rows[:ROWS])
    if len(rows) > ROWS:
        say(f"... and {len(rows) - ROWS:,} more, whom --json lists.")
