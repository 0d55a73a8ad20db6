"""Record what later buyers answered, and what they paid.

Every answer is kept, so one that is sent again is known, even if a later one
has replaced it. That is why sending any file twice changes nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import count as counting

from mapp.reading.currencies import compatible
from mapp.reading.table import Answer, normalise
from mapp.selling.cautions.bids import and_more, warn
from mapp.selling.money import money
from mapp.store.records import StoredAnswer, StoredRound
from mapp.store.rounds import Store
from mapp.validation.errors import InputError

FAULTS = 10  # that one message lists
WARNINGS = {
    "promise": "{row.buyer!r} paid {price} for {row.dataset!r}, which is "
    "below the {other} that a bidder could have been asked. Bidders were "
    "promised that no later buyer would pay less than their price.",
    "discount": "{row.buyer!r} paid {price} for {row.dataset!r}, which is "
    "below any price that was posted to her (the least was {other}).",
    "corrected": "{row.buyer!r} had already bought {row.dataset!r}, for "
    "{other}. A buyer buys once, so this row corrects that sale, to {price}.",
    "bought": "{row.buyer!r} says no to {row.dataset!r}, which she has bought "
    "for {other}. That sale stays in the account. If you refunded it, record "
    "it again with a price of 0.",
    "segment": "{row.buyer!r} has no price, and no segment that "
    "{row.dataset!r} was priced for. She is taken to have met the largest "
    "posted price, {price}. If she did not, add the segment's column or a "
    "price column, and send the file again.",
    "unpriced": "{row.buyer!r} is in the segment {row.segment!r}, which "
    "{row.dataset!r} has no price for. If that is mistyped, correct it and "
    "send the file again.",
    "repriced": "{row.buyer!r} has no price, and {row.dataset!r} has been "
    "repriced. She is taken to have met {price}. If she did not, add a price "
    "column, and send the file again.",
}


def record(store: Store, source: str, answers: Sequence[Answer]) -> int:
    """Store the answers that are new, all or none, and return their number."""
    for mark in {answer.currency for answer in answers}:
        if not compatible(mark, store.currency):
            raise InputError(
                f"{source} is in {mark}, but {store.path} is in "
                f"{store.currency}. Convert the prices to one currency."
            )
    rounds, numbers = store.by_name(), counting(store.last_answer() + 1)
    books: dict[str, Book] = {}
    # Looking for a near name is slow, so a fault is worded only when shown.
    faults: dict[object, tuple[int, Callable[[], str]]] = {}
    found: dict[str, list[tuple[Answer, float, float]]] = defaultdict(list)
    for answer in answers:
        name = normalise(answer.dataset)
        if name not in rounds:
            words = partial(no_such_round, store, answer.dataset)
            faults.setdefault(name, (answer.row, words))
            continue
        if name not in books:
            books[name] = Book(store, rounds[name], found)
        if (book := books[name]).holds(answer):
            continue
        if fault := book.fault(answer):
            faults.setdefault(fault, (answer.row, fault.__str__))
        else:
            book.add(answer, next(numbers))
    if faults:
        first = list(faults.values())[:FAULTS]
        lines = [f"{source}, row {row}: {words()}" for row, words in first]
        if len(faults) > FAULTS:
            lines.append(f"... and {len(faults) - FAULTS:,} more.")
        raise InputError("\n".join([*lines, "Nothing was recorded."]))
    for kind, cases in found.items():
        (answer, *amounts), more = cases[0], and_more(len(cases), "row")
        price, other = (money(x, store.currency) for x in amounts)
        text = WARNINGS[kind].format(row=answer, price=price, other=other)
        warn(f"{source}, row {answer.row}{more}: {text}")
    new = [answer for book in books.values() for answer in book.new]
    if new:
        store.record(new, (a for b in books.values() for a in b.replaced))
    return len(new)


class Book:
    """One dataset's answers by buyer, to which new ones are being added.

    It notes in `found` each answer that calls for one of `WARNINGS`.
    """

    def __init__(
        self,
        store: Store,
        entry: StoredRound,
        found: dict[str, list[tuple[Answer, float, float]]],
    ) -> None:
        self.entry, self.found, sold = entry, found, entry.round
        self.auction = None if entry.void else entry.auction
        self.new: list[StoredAnswer] = []
        self.replaced: list[StoredAnswer] = []
        self.answers: dict[str, list[StoredAnswer]] = defaultdict(list)
        for answer in store.answers(sold.dataset):
            self.answers[normalise(answer.buyer)].append(answer)
        # Row numbers are nobody's names.
        names = list(map(normalise, sold.bidders)) if entry.named else []
        self.segments = dict(zip(names, sold.segments, strict=False))
        priced = self.auction.least_prices if self.auction else ()
        self.spelling = {normalise(s): s for s in (*sold.segments, *priced)}
        buys = sold.bids >= self.auction.prices if self.auction else ()
        self.winners = {n for n, did in zip(names, buys, strict=False) if did}

    def holds(self, row: Answer) -> bool:
        """Whether all that a row says is on record already."""
        return any(
            row.bought == known.bought
            and row.price in (None, known.price)
            and row.date in (None, known.date)
            and normalise(row.segment) in ("", normalise(known.segment))
            for known in self.answers[normalise(row.buyer)]
        )

    def fault(self, row: Answer) -> str | None:
        """Why a new row cannot be recorded, if it cannot."""
        dataset = self.entry.round.dataset
        buyer = normalise(row.buyer)
        # A winner may have bought before a void, and that can be corrected.
        owner = row.bought and any(a.bought for a in self.answers[buyer])
        if buyer in self.winners and not owner:
            return (
                f"{row.buyer!r} already bought {dataset!r} in its auction, "
                "and would count twice. Delete the row."
            )
        if self.auction or row.price is not None:
            return None
        return (
            f"{dataset!r} was {'voided' if self.entry.void else 'imported'}, "
            "so it has no posted price. Give its rows a price, in a price "
            "column, or delete them."
        )

    def add(self, row: Answer, number: int) -> None:
        """Add a new answer, and retire those that it makes obsolete."""
        known = self.answers[normalise(row.buyer)]
        standing = [a for a in known if a.replaced_by is None]
        old = next((a for a in standing if restates(row, a)), None)
        segment = row.segment or (standing[-1].segment if standing else "")
        segment = segment or self.segments.get(normalise(row.buyer), "")
        segment = self.spelling.setdefault(normalise(segment), segment)
        if row.price is not None:
            price, given = row.price, True
        elif old and (old.given or old.segment == segment):
            price, given = old.price, old.given
        else:
            price, given = self.price_met(row, segment), False
        date = row.date or (old.date if old else None)
        facts = row.buyer, row.bought, price, given, date, segment
        new = StoredAnswer(number, self.entry.number, *facts)
        known.append(new)
        self.new.append(new)
        for earlier in standing:
            if earlier is old or overrides(new, earlier):
                earlier.replaced_by = number
                self.replaced.append(earlier)
            elif overrides(earlier, new):
                new.replaced_by = earlier.number
        self.review(row, new, [a for a in standing if a.bought])

    def price_met(self, row: Answer, segment: str) -> float:
        """The price that was posted on a row's date, or else today's."""
        assert self.auction, "`fault` has asked for a price"
        postings = self.auction.postings
        by_then = [p for p in postings if p.when[:10] <= (row.date or "")]
        price = (by_then or postings)[-1].prices.to(segment)
        prices = postings[-1].prices
        if len(set(prices.values())) > 1 and segment not in prices:
            self.found["segment"].append((row, price, price))
        elif len(postings) > 1 and not by_then:
            self.found["repriced"].append((row, price, price))
        return price

    def review(
        self, row: Answer, new: StoredAnswer, sales: list[StoredAnswer]
    ) -> None:
        """Note what is odd in an answer, beside its buyer's earlier sale."""

        def note(kind: str, other: float) -> None:
            self.found[kind].append((row, new.price, other))

        for sale in sales:
            same_day = sale.date in (None, new.date)
            earlier = new.date and sale.date and new.date <= sale.date
            if new.bought and not (same_day and new.price == sale.price):
                note("corrected", sale.price)
            elif not new.bought and not earlier:
                note("bought", sale.price)
        priced = self.auction.least_prices.by_segment if self.auction else {}
        if priced and row.segment and new.given and new.segment not in priced:
            note("unpriced", new.price)
        refund = sales and not new.price
        if self.auction and new.bought and new.given and not refund:
            least = self.auction.least_prices.to(new.segment)
            postings = self.auction.postings
            posted = min(p.prices.to(new.segment) for p in postings)
            if new.price < least:
                note("promise", least)
            elif new.price < posted:
                note("discount", posted)


def restates(row: Answer, known: StoredAnswer) -> bool:
    """Whether a row tells of a known answer again, with other details.

    A buyer buys once. But she can refuse on several days, or several prices.
    """
    if row.bought or known.bought:
        return row.bought == known.bought
    same_day = not row.date or known.date in (None, row.date)
    return same_day and (not known.given or row.price in (None, known.price))


def overrides(one: StoredAnswer, other: StoredAnswer) -> bool:
    """Whether one of a buyer's answers stops a refusal of hers from counting.

    A purchase does so if she paid the price that she refused, or more: she
    has changed her mind. And two refusals of one price count once.
    """
    if other.bought:
        return False
    return one.price >= other.price if one.bought else one.price == other.price


def no_such_round(store: Store, dataset: str) -> str:
    names = dict.fromkeys(entry.round.dataset for entry in store.entries)
    close = get_close_matches(dataset, names, 1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    return (
        f"{store.path} has no dataset {dataset!r}.{guess} "
        "`mapp market show` lists them."
    )
