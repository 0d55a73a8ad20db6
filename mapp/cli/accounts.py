"""A market's rules, rounds and takings, as `mapp market` prints them."""

from functools import partial
from pathlib import Path
from typing import Any

from mapp.cli.printing import (
    ROWS,
    YES,
    Amount,
    all_posted,
    as_typed,
    print_bidders,
    print_posted,
    print_table,
    say,
    say_rest,
)
from mapp.online import exploration_rounds
from mapp.selling.cautions.market import typed
from mapp.selling.money import between, count, money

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
            outcome.append(posted_cell(sold, amount))
        rows.append(
            (sold["round"], sold["dataset"], sold["bidders"], *outcome)
        )
    header = "round", "dataset", "bidders", "method", "buyers", *sums
    print_table((*header, "posted price"), rows, names=1)
    voided = [sold for sold in rounds if sold["voided"]]
    for sold in voided[-ROWS:]:
        say(f"Round {sold['round']} is void: {sold['void_reason']}")
    later = [r for r in rounds if r["later_offers"]]
    if later:
        say()
        print_later(later[-ROWS:], market["currency"])
    say()
    counted = count(len(rounds) - len(voided), "round")
    say(f"{counted}. The auctions have earned {earned(market, '', amount)}.")
    if later:
        say(f"Later buyers have paid {earned(market, 'later_', amount)}.")
    if market["voided_revenue"]:
        say(
            f"Voided auctions had charged {amount(market['voided_revenue'])}, "
            "which is not counted above."
        )


def posted_cell(posting: Shown, amount: Amount) -> str:
    prices = posting["posted_price"], posting["posted_prices"]
    return all_posted(*prices, amount)


def earned(shown: Shown, when: str, amount: Amount) -> str:
    """Revenue, with the profit beside it if there is a cost."""
    revenue = amount(shown[f"{when}revenue"])
    if f"{when}profit" not in shown:
        return revenue
    return f"{revenue}, of which {amount(shown[f'{when}profit'])} is profit"


def print_later(rounds: list[Shown], currency: str | None) -> None:
    """Print what later buyers paid, beside what was forecast for so many."""
    rows = []
    for sold in rounds:
        keys = "round", "dataset", "later_offers", "later_buyers"
        paid, ends = sold["later_revenue"], sold["later_forecast"]
        forecast = between(ends, currency) if ends else "none"
        rows.append([*map(sold.get, keys), money(paid, currency), forecast])
    header = "round", "dataset", "offered later", "bought", "paid", "forecast"
    print_table(header, rows, names=1)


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
    bids = sold["bids"]
    segments = [bid["segment"] for bid in bids if "segment" in bid]
    if sold["imported"]:
        header = "bidder", *["segment"] * bool(segments), "bid"
        rows = [
            [*(bid[name] for name in header[:-1]), amount(bid["bid"])]
            for bid in bids
        ]
        print_some(header, rows)
    else:
        keys = "bidder", "bid", "group", "price", "buys"
        rows = [[bid[key] for key in keys] for bid in bids[:ROWS]]
        print_bidders(rows, segments, sold["currency"])
        say_rest(len(bids), ROWS, IN_JSON)
        say()
        say(
            f"Sold in the auction: {sold['buyers']:,} of {sold['bidders']:,}, "
            f"for {earned(sold, '', amount)}."
        )
        print_postings(sold, amount)
    if sold["sales"] or sold["replaced"]:
        say()
        print_answers(sold, amount)
    if forecast := sold["later_forecast"]:
        say(
            f"The forecast for so many: {between(forecast, sold['currency'])}."
        )


def print_postings(sold: Shown, amount: Amount) -> None:
    print_posted(sold["posted_price"], sold["posted_prices"], sold["currency"])
    if len(sold["postings"]) > 1:
        say()
        rows = [(p["since"], posted_cell(p, amount)) for p in sold["postings"]]
        print_some(("since", "posted price"), rows)


def print_answers(sold: Shown, amount: Amount) -> None:
    sales = sold["sales"]
    known = [key for key in ("segment", "date") if any(s[key] for s in sales)]
    rows = [
        (
            *(sale["buyer"], *(sale[key] or "" for key in known)),
            *(amount(sale["price"]), YES[sale["bought"]]),
        )
        for sale in sales
    ]
    print_some(("later buyer", *known, "price", "bought"), rows)
    say()
    if replaced := len(sold["replaced"]):
        say(
            f"Not counted: {count(replaced, 'answer')} that a change of mind "
            "or a correction replaced. --json lists them."
        )
    if sold["later_offers"]:
        say(f"Later buyers have paid {earned(sold, 'later_', amount)}.")


def print_repricing(moved: Shown) -> None:
    amount = partial(money, currency=moved["currency"])
    say(f"{moved['dataset']}: {count(moved['answers'], 'answer')}", "bold")
    say()
    keys = "least_price", "previous_price", "posted_price"
    header = ["least price", "posted before", "posted now"]
    rows = [[amount(moved[key]) for key in keys]]
    if segments := list(filter(None, moved["posted_prices"])):
        header.insert(0, "segment")
        each = [
            [s, *(amount(moved[f"{k}s"][s]) for k in keys)] for s in segments
        ]
        rows = [*each, ["unknown", *rows[0]]]
    print_table(header, rows, names=0 if segments else -1)
    if any(row[-1] == row[-3] for row in rows):
        say()
        say(
            "The least price is the most that a bidder could have been asked. "
            "No price is ever posted below it."
        )


def print_some(header: tuple[str, ...], rows: list[Any]) -> None:
    print_table(header, rows[:ROWS])
    say_rest(len(rows), ROWS, IN_JSON)
