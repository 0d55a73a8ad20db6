"""Doubts about the column that names each buyer's segment."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from mapp.reading.table import Table, normalise
from mapp.selling.cautions.bids import and_more, place, warn
from mapp.selling.labels import spellings
from mapp.selling.money import count
from mapp.selling.sale import Auction
from mapp.validation.errors import InputError

MOST = 50  # segments: each is a sale of its own
FEW = 5  # segments, which are never too many for the bidders


def check_segments(table: Table, history: Table | None, column: str) -> None:
    """Warn of segments that are blank, new, misspelt or too many."""
    past = history.rounds if history else ()
    known, today = spellings(past), spellings(table.rounds)
    every = today | known
    remedy = "A segment is a kind of buyer, such as academic or commercial"
    if len(every) > MOST:
        raise InputError(
            f"{table.source}: {column!r} names {len(every):,} segments, and "
            f"at most {MOST} can be priced. {remedy}: merge them into a few."
        )
    bidders = {name for sold in table.rounds for name in sold.bidders}
    if len(today) > max(FEW, len(bidders) / 2):
        warn(
            f"{table.source}: {column!r} gives nearly every bidder a segment "
            f"of her own ({len(today)} for {count(len(bidders), 'bidder')}), "
            f"so little can be learnt of any. {remedy}."
        )
    elif known and (new := [today[key] for key in today if key not in known]):
        warn(
            f"{table.source}: the segment {new[0]!r}"
            f"{and_more(len(new), 'segment')} is new. The history has "
            f"{', '.join(map(repr, known.values()))}. A new segment is priced "
            "as an average one, until its bids show otherwise."
        )
    if past and not known:
        warn(
            f"the history names no segments in {column!r}, so they are learnt "
            "from today's bids alone, and their prices are rough."
        )
    warn_of_blanks(table, column)
    warn_of_spellings(table, history, every)


def warn_of_pooling(auctions: Sequence[Auction]) -> None:
    """Say why the segments all got one price, if they did."""
    each = (auction.posted_prices.values() for auction in auctions)
    if auctions and all(len(p) > 1 and min(p) == max(p) for p in each):
        warn(
            "every segment gets the same posted price, since the bids so far "
            "do not clearly show that they differ. A longer history may."
        )


def warn_of_blanks(table: Table, column: str) -> None:
    blanks = [
        (sold, i)
        for sold in table.rounds
        for i, name in enumerate(sold.segments)
        if not name.strip()
    ]
    if blanks:
        sold, i = blanks[0]
        warn(
            f"{place(table, sold, i)}: {column!r} is blank for "
            f"{sold.bidders[i]!r}{and_more(len(blanks), 'bidder')}. A buyer "
            "with no segment is asked the largest of the segments' prices."
        )


def warn_of_spellings(
    table: Table, history: Table | None, every: dict[str, str]
) -> None:
    forms = defaultdict(set)
    for sold in (*table.rounds, *(history.rounds if history else ())):
        for name in set(sold.segments):
            forms[normalise(name)].add(name.strip())
    keys = sorted(every)
    for i, key in enumerate(keys):
        if len(forms[key]) > 1:
            both = " and ".join(map(repr, sorted(forms[key])))
            warn(f"{table.source}: {both} are taken to be one segment.")
        # "tier 1" and "tier 2" are alike on purpose.
        digits = [*filter(str.isdigit, key)]
        rivals = [k for k in keys[:i] if [*filter(str.isdigit, k)] == digits]
        for near in get_close_matches(key, rivals, 1, cutoff=0.85):
            warn(
                f"{table.source}: {every[near]!r} and {every[key]!r} are "
                "priced as two segments. If they are two spellings of one, "
                "correct the spelling."
            )
