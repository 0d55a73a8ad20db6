"""A market's rules, rounds and takings, as `mapp market` prints them."""

from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

from mapp.cli.printing import (
    ROWS,
    print_bidders,
    print_posted,
    print_table,
    say,
    say_rest,
)
from mapp.online import exploration_rounds
from mapp.selling.cautions.market import typed
from mapp.selling.money import as_typed, between, count, money

Shown = dict[str, Any]
IN_JSON = ", which --json lists."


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
    if market["learn_from_sales"]:
        learning += ", and learning from later buyers' answers"
    return f"{span}, {learning}."


def print_market(path: Path, market: Shown) -> None:
    rounds, currency = market["rounds"], market["currency"]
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
            outcome += [sold.get(name, sold["revenue"]) for name in sums]
            outcome.append(sold["posted_prices"] or sold["posted_price"])
        rows.append(
            (sold["round"], sold["dataset"], sold["bidders"], *outcome)
        )
    header = "round", "dataset", "bidders", "method", "buyers", *sums
    print_table((*header, "posted price"), rows, currency, names=1)
    voided = [sold for sold in rounds if sold["voided"]]
    for sold in voided[-ROWS:]:
        say(f"Round {sold['round']} is void: {sold['void_reason']}")
    later = [r for r in rounds if r["later_offers"]]
    if later:
        say()
        print_later(later[-ROWS:], currency)
    say()
    counted = count(len(rounds) - len(voided), "round")
    say(f"{counted}. The auctions have earned {earned(market)}.")
    if later:
        say(f"Later buyers have paid {earned(market, 'later_')}.")
    if charged := market["voided_revenue"]:
        say(
            f"Voided auctions had charged {money(charged, currency)}, which "
            "is not counted above."
        )


def earned(shown: Shown, when: str = "") -> str:
    """Revenue, with the profit beside it if there is a cost."""
    amount = partial(money, currency=shown["currency"])
    revenue = amount(shown[f"{when}revenue"])
    if f"{when}profit" not in shown:
        return revenue
    return f"{revenue}, of which {amount(shown[f'{when}profit'])} is profit"


def print_later(rounds: list[Shown], currency: str | None) -> None:
    """Print what later buyers paid, beside what was forecast for so many."""
    keys = "round", "dataset", "later_offers", "later_buyers", "later_revenue"
    rows = []
    for sold in rounds:
        ends = sold["later_forecast"]
        forecast = between(ends, currency) if ends else "none"
        rows.append([*map(sold.get, keys), forecast])
    header = "round", "dataset", "offered later", "bought", "paid", "forecast"
    print_table(header, rows, currency, names=1)


def print_round(sold: Shown) -> None:
    """Print one round's options, bidders and later buyers."""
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
    bids, currency = sold["bids"], sold["currency"]
    segments = [bid["segment"] for bid in bids if "segment" in bid]
    if sold["imported"]:
        header = "bidder", *["segment"] * bool(segments), "bid"
        print_some(header, [*map(itemgetter(*header), bids)], currency)
    else:
        columns = itemgetter("bidder", "bid", "group", "price", "buys")
        print_bidders(map(columns, bids[:ROWS]), segments, currency)
        say_rest(len(bids), ROWS, IN_JSON)
        say()
        say(
            f"Sold in the auction: {sold['buyers']:,} of {sold['bidders']:,}, "
            f"for {earned(sold)}."
        )
        print_postings(sold)
    if sold["sales"] or sold["replaced"]:
        say()
        print_answers(sold)
    if forecast := sold["later_forecast"]:
        say(f"The forecast for so many: {between(forecast, currency)}.")


def print_postings(sold: Shown) -> None:
    print_posted(sold["posted_price"], sold["posted_prices"], sold["currency"])
    rows = [
        (each["since"], each["posted_prices"] or each["posted_price"])
        for each in sold["postings"]
    ]
    if len(rows) > 1:
        say()
        print_some(("since", "posted price"), rows, sold["currency"])


def print_answers(sold: Shown) -> None:
    sales = sold["sales"]
    known = [key for key in ("segment", "date") if any(s[key] for s in sales)]
    keys = *known, "price", "bought"
    rows = [*map(itemgetter("buyer", *keys), sales)]
    print_some(("later buyer", *keys), rows, sold["currency"])
    say()
    if replaced := len(sold["replaced"]):
        say(
            f"Not counted: {count(replaced, 'answer')} that a change of mind "
            "or a correction replaced. --json lists them."
        )
    if sold["later_offers"]:
        say(f"Later buyers have paid {earned(sold, 'later_')}.")


def print_repricing(moved: Shown) -> None:
    say(f"{moved['dataset']}: {count(moved['answers'], 'answer')}", "bold")
    say()
    keys = "least_price", "previous_price", "posted_price"
    header = ["least price", "posted before", "posted now"]
    rows = [[moved[key] for key in keys]]
    if segments := moved["posted_prices"]:
        header.insert(0, "segment")
        each = [[s, *(moved[f"{key}s"][s] for key in keys)] for s in segments]
        rows = [*each, ["unknown", *rows[0]]]
    print_table(header, rows, moved["currency"], names=0 if segments else -1)
    if any(row[-1] == row[-3] for row in rows):
        say()
        say(
            "The least price is the most that a bidder could have been asked. "
            "No price is ever posted below it."
        )


def print_some(
    header: tuple[str, ...], rows: list[Any], currency: str | None
) -> None:
    print_table(header, rows[:ROWS], currency)
    say_rest(len(rows), ROWS, IN_JSON)
