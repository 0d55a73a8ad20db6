"""What a market holds, as a dictionary and as a table."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mapp.reading.table import normalise
from mapp.selling.money import margin
from mapp.selling.outputs import sheets
from mapp.selling.outputs.sheets import HEADER, write_sheet
from mapp.selling.sale import Auction, total
from mapp.store.rounds import Entry, Store

LATER = "later_buyer", "later_revenue", "forecast_low", "forecast_high"
# What only a round that was sold here has.
OUTCOME = (
    *("method", "seed", "options", "auction_prices", "posted_price"),
    *("buyers", "revenue", "revenue_interval", "later_offers"),
    *("later_buyers", "later_revenue", "later_forecast"),
)


def market_to_dict(store: Store) -> dict[str, Any]:
    """Return the market as `mapp market show --json` prints it."""
    rounds = [round_to_dict(store, entry) for entry in store.entries]
    sold = [r for r in rounds if not r["voided"] and not r["imported"]]
    sums = {k: [r[k] for r in sold] for k in ("revenue", "later_revenue")}
    if any("profit" in r for r in sold):  # With no cost, revenue is profit.
        for when in "", "later_":
            profit, revenue = f"{when}profit", f"{when}revenue"
            sums[profit] = [r.get(profit, r[revenue]) for r in sold]
    return {
        "format_version": store.format,
        "low": store.low,
        "high": store.high,
        "tick": store.tick,
        "horizon": store.horizon,
        "returning": store.secret is not None,
        "groups": store.groups,
        "currency": store.currency,
        **{name: total(amounts) for name, amounts in sums.items()},
        "rounds": rounds,
    }


def round_to_dict(store: Store, entry: Entry) -> dict[str, Any]:
    """Return a round as it is listed."""
    listed = {
        "round": entry.number,
        "dataset": entry.round.dataset,
        "stored": entry.stored,
        "version": entry.version,
        "imported": entry.terms is None,
        "voided": entry.void and entry.void.when,
        "void_reason": entry.void and entry.void.why,
        "bidders": len(entry.round.bids),
        "features": dict(entry.round.features),
        **dict.fromkeys(OUTCOME),
    }
    if (terms := entry.terms) is None:
        return listed
    auction, settings = entry.auction(), terms.settings
    names = "low", "high", "tick", "method", "groups", "seed", "later", "cost"
    options = {name: getattr(settings, name) for name in names}
    if store.secret:
        options |= {"groups": store.groups, "seed": None}
    price_of = dict(np.c_[terms.groups, terms.prices].tolist())
    paid = np.full(sum(entry.later.values()), terms.posted)
    listed |= {
        "method": terms.method,
        "seed": options["seed"],
        "options": options | {"features": list(settings.features)},
        "auction_prices": list(
            map(price_of.get, range(int(max(price_of)) + 1))
        ),
        "posted_price": terms.posted,
        "buyers": int(auction.buys.sum()),
        "revenue": auction.revenue,
        "revenue_interval": terms.interval and list(terms.interval),
        "later_offers": len(entry.later),
        "later_buyers": len(paid),
        "later_revenue": total(paid.tolist()),
    }
    if terms.interval and entry.later:
        listed["later_forecast"] = [
            len(entry.later) * e for e in terms.interval
        ]
    if settings.cost is not None:
        listed["profit"] = auction.profit
        listed["later_profit"] = margin(paid, settings.cost)
    return listed


def profit_interval(auction: Auction) -> tuple[float, float] | None:
    """The interval for revenue from a later buyer, less the cost."""
    if auction.cost is None or not auction.revenue_interval:
        return None
    posted, (least, most) = auction.posted_price, auction.revenue_interval
    share = 1 - auction.cost / posted if posted else 0.0
    return share * least, share * most


def round_in_full(store: Store, entry: Entry) -> dict[str, Any]:
    """Return a round with its bidders, and with its later buyers."""
    if entry.terms:
        bids = entry.auction().to_dict()["bidders"]
    else:
        unpriced = dict.fromkeys(("group", "price", "buys"))
        pairs = zip(
            entry.round.bidders, entry.round.bids.tolist(), strict=True
        )
        bids = [{"bidder": n, "bid": bid, **unpriced} for n, bid in pairs]
    return round_to_dict(store, entry) | {
        "currency": store.currency,
        "bids": bids,
        "sales": [{"buyer": n, "bought": b} for n, b in entry.later.items()],
    }


def feature_heading(name: str) -> str:
    return f"feature {name}" if normalise(name) in {*HEADER, *LATER} else name


def further_headings(store: Store) -> set[str]:
    """The headings beyond those of `--out` that an export may have had."""
    names = {name for e in store.entries for name in e.round.features}
    return {*LATER, *map(feature_heading, names)}


def write_export(
    store: Store, entries: Sequence[Entry], suffix: str, path: Path
) -> None:
    """Write a row for each bid, and one for each later buyer."""
    headings = {  # of the features, by the form in which names are compared
        normalise(name): feature_heading(name)
        for entry in reversed(entries)
        for name in entry.round.features
    }
    later = LATER * any(entry.later for entry in entries)
    if not headings and not later:  # the quick way
        rounds = [e.auction() if e.terms else e.round for e in entries]
        return write_sheet(rounds, suffix, path)

    def rows(entry: Entry) -> Iterator[list[Any]]:
        full = round_in_full(store, entry)
        shared = {
            headings[normalise(n)]: v for n, v in full["features"].items()
        }
        shared |= {name: full[name] for name in ("dataset", "posted_price")}
        for bid in full["bids"]:
            yield list(map((shared | bid).get, header))
        least, most = full["revenue_interval"] or (None, None)
        for buyer, bought in entry.later.items():
            price = full["posted_price"]
            row = shared | {"price": price, "buys": bought}
            row.update(
                zip(LATER, (buyer, price * bought, least, most), strict=True)
            )
            yield list(map(row.get, header))

    header = *HEADER, *sorted(headings.values()), *later
    sheets.write_rows(
        header, (row for e in entries for row in rows(e)), suffix, path
    )
