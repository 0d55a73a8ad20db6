"""A market's account, as `mapp market show --json` prints it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mapp.reading.table import Tally
from mapp.selling.market.conversion import auction_of
from mapp.selling.market.history import is_accounted
from mapp.selling.money import margin
from mapp.selling.sale import total
from mapp.store.records import StoredAnswer, StoredRound
from mapp.store.rounds import Store

# What only a round that had its auction here has. One that is only history
# can still gain later buyers.
OUTCOME = (
    *("method", "seed", "options", "auction_prices", "posted_price"),
    *("posted_prices", "least_price", "least_prices", "postings"),
    *("buyers", "revenue", "revenue_interval", "later_offers"),
    *("later_buyers", "later_revenue", "later_forecast"),
)


def market_to_dict(store: Store) -> dict[str, Any]:
    """Return the market, with every round in brief."""
    tallies = store.tallies()
    rounds = [
        round_to_dict(store, entry, tallies.get(entry.number, ()))
        for entry in store.entries
    ]
    real = [
        listed
        for entry, listed in zip(store.entries, rounds, strict=True)
        if is_accounted(store, entry)
    ]
    standing = [listed for listed in real if not listed["voided"]]

    def added(among: list[dict[str, Any]], key: str) -> float:
        revenue = key.replace("profit", "revenue")  # where there is no cost
        return total([each.get(key, each[revenue]) or 0.0 for each in among])

    sums = {
        "revenue": added(standing, "revenue"),
        "later_revenue": added(real, "later_revenue"),
        "voided_revenue": added([r for r in real if r["voided"]], "revenue"),
    }
    if any("profit" in listed for listed in real):
        sums["profit"] = added(standing, "profit")
        sums["later_profit"] = added(real, "later_profit")
    return {
        "format_version": store.format,
        "low": store.low,
        "high": store.high,
        "tick": store.tick,
        "horizon": store.horizon,
        "returning": store.secret is not None,
        "groups": store.groups,
        "learn_from_sales": store.learn_from_sales,
        "currency": store.currency,
        **sums,
        "rounds": rounds,
    }


def round_to_dict(
    store: Store, entry: StoredRound, answers: Sequence[Tally]
) -> dict[str, Any]:
    """Return a round as it is listed."""
    listed = {
        "round": entry.number,
        "dataset": entry.round.dataset,
        "stored": entry.stored,
        "version": entry.version,
        "imported": entry.auction is None,
        "voided": entry.void and entry.void.when,
        "void_reason": entry.void and entry.void.why,
        "bidders": len(entry.round.bids),
        "features": dict(entry.round.features),
        "segment_column": entry.segment_column,
        **dict.fromkeys(OUTCOME),
    }
    offers = sum(tally.yes + tally.no for tally in answers)
    sales = [(tally.price, tally.yes) for tally in answers]
    if offers or entry.auction:
        listed["later_offers"] = offers
        listed["later_buyers"] = sum(tally.yes for tally in answers)
        listed["later_revenue"] = margin(sales)
    if (stored := entry.auction) is None:
        return listed
    auction, options = auction_of(store, entry), dict(stored.options)
    if store.secret:
        options |= {"groups": store.groups, "seed": None}
    # With segments a group has several prices, of which this is the largest.
    dearest = np.full(stored.groups.max() + 1, -1.0)
    np.maximum.at(dearest, stored.groups, stored.prices)
    listed |= {
        "method": stored.method,
        "seed": options["seed"],
        "options": options | {"features": list(options["features"])},
        "auction_prices": [None if p < 0 else p for p in dearest.tolist()],
        **stored.postings[-1].prices.to_dict("posted"),
        **stored.least_prices.to_dict("least"),
        "postings": [
            {"since": since, **prices.to_dict("posted")}
            for since, prices in stored.postings
        ],
        "buyers": int(auction.buys.sum()),
        "revenue": auction.revenue,
        "revenue_interval": stored.interval and list(stored.interval),
    }
    # The forecast was made for the prices that the auction posted.
    if stored.interval and offers and len(stored.postings) == 1:
        listed["later_forecast"] = [offers * end for end in stored.interval]
    if auction.cost is not None:
        listed["profit"] = auction.profit
        listed["later_profit"] = margin(sales, auction.cost)
    return listed


def round_in_full(store: Store, entry: StoredRound) -> dict[str, Any]:
    """Return a round with its bidders, and with its later buyers."""
    sold = entry.round
    if entry.auction:
        bids = auction_of(store, entry).to_dict()["bidders"]
    else:
        unpriced = dict.fromkeys(("group", "price", "buys"))
        pairs = zip(sold.bidders, sold.bids.tolist(), strict=True)
        bids = [{"bidder": n, "bid": bid, **unpriced} for n, bid in pairs]
    for key, values in ("segment", sold.segments), ("email", sold.emails):
        for bid, value in zip(bids, values, strict=False):
            bid[key] = value
    own = [a for a in store.answers(sold.dataset) if a.round == entry.number]
    tallies = store.tallies().get(entry.number, ())
    return round_to_dict(store, entry, tallies) | {
        "currency": store.currency,
        "bids": bids,
        "sales": [answer_to_dict(a) for a in own if not a.replaced_by],
        "replaced": [answer_to_dict(a) for a in own if a.replaced_by],
    }


def answer_to_dict(answer: StoredAnswer) -> dict[str, Any]:
    return {
        "buyer": answer.buyer,
        "bought": answer.bought,
        "price": answer.price,
        "date": answer.date,
        "segment": answer.segment or None,
    }
