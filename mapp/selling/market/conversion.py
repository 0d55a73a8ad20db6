"""Turn a market file's plain records into settings and auctions, and back."""

from functools import lru_cache
from typing import Any

from mapp.reading.table import Round, normalise
from mapp.selling.labels import respelt
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings
from mapp.store.records import Posting, StoredAuction, StoredRound, now
from mapp.store.rounds import OPTIONS, Store

checked = lru_cache(Settings)  # Most of a market's rounds share theirs.


def settings_of(store: Store, stored: StoredAuction) -> Settings:
    """The settings that an auction was held under."""
    with store.checking():
        return checked(**stored.options)


def auction_of(
    store: Store,
    entry: StoredRound,
    sent: Round | None = None,
    pricer: Pricer | None = None,
) -> Auction:
    """A round's auction as it ended, with the names and order of `sent`."""
    assert entry.auction, "a round that is only history had no auction"
    stored, sold = entry.auction, sent or entry.round
    order: Any = slice(None)
    posted = stored.postings[0].prices
    spelt = {normalise(name): name for name in posted.by_segment}
    segments = respelt(entry.round.segments, spelt)
    emails = entry.round.emails
    if sent:
        index = {normalise(n): i for i, n in enumerate(entry.round.bidders)}
        order = [index[normalise(name)] for name in sent.bidders]
        segments = segments and tuple(segments[i] for i in order)
        emails = sent.emails or (emails and tuple(emails[i] for i in order))
    return Auction(
        sold.dataset,
        stored.method,
        sold.bidders,
        sold.bids,
        stored.groups[order],
        stored.prices[order],
        stored.interval,
        pricer or Pricer.of(settings_of(store, stored), ()),
        posted,
        stored.least_prices,
        entry.round.features,
        segments,
        emails,
        entry.named,
    )


def record_of(
    auction: Auction, settings: Settings, rounds: int, answers: int
) -> StoredAuction:
    """What to store of an auction that knew so many rounds and answers."""
    return StoredAuction(
        rounds,
        answers,
        {name: getattr(settings, name) for name in OPTIONS},
        auction.method,
        auction.groups,
        auction.prices,
        auction.revenue_interval,
        [Posting(now(), auction._posted)],
        auction.least_prices,
    )
