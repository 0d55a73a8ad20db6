"""Warnings of the mistakes that a seller can make from week to week."""

import os
import shlex
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np

from mapp.reading.table import Round, Table, Tally, normalise
from mapp.selling import example
from mapp.selling.cautions.bids import and_more, place, warn
from mapp.selling.groups import names_in
from mapp.selling.money import as_typed, count
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings
from mapp.store.records import StoredRound, now, numbered
from mapp.store.rounds import Store
from mapp.validation.errors import InputError

ALIKE = 2 / 3  # of two rounds' bids, if one nearly repeats the other
NEAR = 0.6  # difflib's ratio, for a typo in a name whose bids agree too
LATEST = 20  # rounds with the same bid from a bidder that are compared
# So many sales with hardly a refusal suggest that refusals are not recorded:
# in a market that has never seen one, and in one that used to see them.
FIRST_SALES, LATEST_SALES, HARDLY = 5, 20, 0.02


def typed(*words: object) -> str:
    """Words as they must be typed in this system's shell."""
    if os.name == "nt":
        return " ".join(f'"{word}"' for word in words)
    return shlex.join(map(str, words))


def void_command(store: Store, entry: StoredRound) -> str:
    words = typed(store.path, entry.round.dataset)
    return f"`mapp market void {words} --why REASON`"


def how_to_void(store: Store, entry: StoredRound) -> str:
    return (
        "If the stored round is wrong, withdraw it with "
        f"{void_command(store, entry)}, and send this again."
    )


def keep_the_example_apart(store: Store, simulated: bool) -> None:
    """Let the example try out an empty market, and never teach a real one."""
    standing = store.standing()
    real = [e for e in standing if e.round.dataset != example.DATASET]
    if simulated and len(real) < len(standing):  # It is sent again.
        return
    if simulated and real:
        raise InputError(
            f"{store.path} holds real bids, and those of --example are "
            "simulated. Try the example without --market, or on a new market."
        )
    if simulated:
        warn(
            f"the example's bids are simulated: their round in {store.path} "
            "will be voided as soon as real bids are stored there."
        )
        return
    for entry in standing:
        if entry.simulated:
            store.void(entry, "the simulated bids of --example")
            warn(
                f"{store.path} holds the simulated bids of --example. Storing "
                "real ones voids that round, so no price is learnt from it."
            )
        elif entry.round.dataset == example.DATASET:
            warn(
                f"{store.path} learns from the simulated bids of --example. "
                f"Withdraw them with {void_command(store, entry)}."
            )


def warn_of_lapsed_options(store: Store, given: Mapping[str, Any]) -> None:
    """Say which of the last sale's options have been left out today."""
    real = [entry for entry in store.entries if not entry.simulated]
    sold = [entry.auction for entry in real if entry.auction]
    if not sold:
        return
    last, lapsed = sold[-1].options, []
    names = ["method", "later", "cost", "segment"]
    names += ["tick"] * (store.tick is None)
    names += ["seed", "groups"] * (store.secret is None)
    for name in names:
        value = last[name]
        if name not in given and value != getattr(Settings, name):
            lapsed.append(f"--{name} {typed(as_typed(value))}")
    if "features" not in given:
        lapsed += [f"--feature {typed(name)}" for name in last["features"]]
    if lapsed:
        keep = ""
        if any(option.startswith("--tick") for option in lapsed):
            keep = " `mapp market set --tick` makes a tick last."
        warn(
            f"the last sale in {store.path} had {' '.join(lapsed)}, and this "
            f"one has not: an option holds for one sale only.{keep}"
        )


def warn_of_another_column(store: Store, column: str | None) -> None:
    """Say if today's segments may mean something else than the stored ones."""
    last = column and store.segment_column()
    if column and last and normalise(last) != normalise(column):
        warn(
            f"the segments in {store.path} came from the column {last!r}, and "
            f"today's come from {column!r}. Segments are matched by their "
            "names, so check that both columns sort buyers in the same way."
        )


def warn_of_only_sales(
    store: Store, answers: Mapping[str, Sequence[Tally]]
) -> None:
    """Say if the latest datasets' answers are nearly all purchases."""
    sales, enough = 0, FIRST_SALES
    for tallies in reversed(list(answers.values())):
        yes = sum(tally.yes for tally in tallies)
        if sum(tally.no for tally in tallies) > HARDLY * yes:
            enough = LATEST_SALES
            break
        sales += yes
    if sales >= enough:
        warn(
            f"the latest answers in {store.path} are {count(sales, 'sale')}, "
            "with few refusals or none. If you record only sales, any price "
            "looks too low, and prices that are learnt from the answers will "
            "rise too far. Record everyone who met the price, with a no for "
            "those who did not buy."
        )


def warn_of_owners(store: Store, sold: Auction) -> None:
    """Point out a winner who bought the dataset before it was voided."""
    answers = store.answers(sold.dataset) if sold.named else ()
    paid = [a for a in answers if a.bought and a.price and not a.replaced_by]
    owners = {normalise(answer.buyer) for answer in paid}
    rows = sold.rows() if owners else ()
    if twice := [n for n, *_, buys in rows if buys and normalise(n) in owners]:
        warn(
            f"{twice[0]!r}{and_more(len(twice), 'bidder')} won "
            f"{sold.dataset!r} in this auction, and had bought it before it "
            "was voided. The account counts both payments. If you refund the "
            "first, record it again with a price of 0."
        )


def warn_of_near_repeats(store: Store, new: Table) -> None:
    """Point out a round that seems to be a stored one, under a new name.

    It is still learnt from: otherwise amounts would choose the history.
    """
    key = cache(normalise)

    def marks(sold: Round) -> Iterator[object]:
        """Each bid, and all the amounts too, in case the names were lost."""
        bids = sold.bids.tolist()
        yield from zip(map(key, sold.bidders), bids, strict=True)
        if len(distinct := set(bids)) >= 5:
            yield from distinct

    if not new.rounds:
        return
    seen: dict[object, deque[StoredRound]] = defaultdict(
        lambda: deque(maxlen=LATEST)
    )
    wanted = {mark for sold in new.rounds for mark in marks(sold)}
    for entry in store.standing():
        for mark in wanted.intersection(marks(entry.round)):
            seen[mark].append(entry)
    for sold in new.rounds if seen else ():
        pairs: Counter[StoredRound] = Counter()
        amounts: Counter[StoredRound] = Counter()
        for mark in marks(sold):
            tally = pairs if isinstance(mark, tuple) else amounts
            tally.update(seen.get(mark, ()))
        for entry, _ in (*pairs.most_common(3), *amounts.most_common(3)):
            if alike(sold, entry.round, pairs[entry], amounts[entry]):
                warn(
                    f"{place(new, sold)}: {sold.dataset!r} nearly repeats "
                    f"{entry.round.dataset!r} in {store.path}. If they are "
                    "one dataset, its bidders help to set their own prices: "
                    f"withdraw the stored round with "
                    f"{void_command(store, entry)}, and this one too if it "
                    "has been stored, then sell it under its first name."
                )
                return


def alike(new: Round, old: Round, pairs: int, amounts: int) -> bool:
    """Whether two rounds seem one, given how many bids and amounts agree."""
    size = max(len(new.bids), len(old.bids))
    if pairs >= max(2, ALIKE * size):
        return True
    if pairs == min(len(new.bids), len(old.bids)) < size:  # stray rows
        return bool(get_close_matches(new.dataset, [old.dataset], 1, NEAR))
    # Round amounts agree by chance, so nearly all of those must.
    same = amounts > 0 and np.array_equal(np.sort(new.bids), np.sort(old.bids))
    return same or amounts >= max(7, size - 1)


def warn_of_row_numbers(store: Store, new: Table) -> None:
    """A form that numbers its answers afresh gives names that only recur."""
    if not store.secret:
        return
    if any(numbered(entry.round.bidders) for entry in store.standing()):
        return
    large = [sold for sold in new.rounds if len(sold.bids) > 2]
    if rounds := [sold for sold in large if numbered(sold.bidders)]:
        warn(
            f"{place(new, rounds[0])}: the bidders are named 1, 2, 3 and so "
            "on. Unless each buyer keeps her number from round to round, "
            "choose a column of names that last, with --bidder-column."
        )


def warn_of_regulars(store: Store, new: Table) -> None:
    """Say, once in a plain market's life, that its buyers return."""
    if store.secret or store.advised or new.anonymous:
        return
    named = [entry.round for entry in store.standing() if entry.named]
    today = names_in(new.rounds)
    back = len(today & names_in(named))
    if 2 * back > len(today):
        store.set(advised=now())
        warn(
            f"{back:,} of these {len(today):,} bidders have bid before in "
            f"{store.path}, where a buyer's bids help to set her own later "
            "prices. To prevent that, start a market with `mapp market init "
            "NEW --returning`, and import this one's export into it. This is "
            "said only once."
        )
