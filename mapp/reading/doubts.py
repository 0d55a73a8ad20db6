"""Signs that a table is not what it was taken for.

These look at the amounts, and so they only warn or refuse. None of them
changes which rows are bids.
"""

import re
from itertools import islice

import numpy as np

from mapp.numerics.arrays import Array, Mask
from mapp.reading.cells import Column, address, text
from mapp.reading.disowned import warn_of_disowned
from mapp.reading.headings import listing, role_of
from mapp.reading.numerals import given_in, is_amount, value
from mapp.reading.sniff.advice import holds_amounts, offered
from mapp.reading.sniff.columns import FORM_ID
from mapp.reading.sniff.entries import Entries
from mapp.reading.sniff.summaries import KINDS, TOTAL, label_kind
from mapp.reading.table import Round, normalise
from mapp.reading.vocabulary import WORDS, mentions, words

_ASIDES = WORDS.asides, WORDS.notes, WORDS.currency
_TICKS = {"", "true", "false", "yes", "no"}


def check_places(entries: Entries) -> None:
    """Look for rows and columns that are hidden or out of place."""
    grid, add, rows = entries.grid, entries.findings.add, entries.numbers
    if grid.sheet.hidden_rows:
        entries.flag("hidden", np.isin(rows, list(grid.sheet.hidden_rows)))
    spans = grid.sheet.hidden_columns
    for role, columns in entries.columns.items():
        if unseen := [c for c in columns if any(c in span for span in spans)]:
            names = entries.header.listing(unseen)
            add("hidden_column", role=role, names=names)
    above = np.arange(entries.header.top * (entries.layout.header_row is None))
    above = above[grid.pick(above, entries.bids[0]).map(is_amount)]
    for c in entries.columns["bidder"] + entries.columns["dataset"]:
        above = above[grid.pick(above, c).filled]
    add("above the header", grid.numbers[above])
    if len(entries.header.headings) == 1:
        gaps = np.setdiff1d(np.arange(rows[0], rows[-1]), grid.numbers)
        add("empty", gaps, noun=entries.noun)


def check_nameless(entries: Entries, values: Array) -> None:
    """Rule out what lacks a name: as a total if it is one, or as a fault."""
    if not (nameless := entries.nameless & entries.live).any():
        return
    bids, dataset = np.nan_to_num(values) * ~nameless, entries.dataset
    # It may add up the bids since the last total, its dataset's, or all.
    running, ends = bids.cumsum(), nameless | entries.summaries
    since = running - np.r_[0, np.maximum.accumulate(running * ends)[:-1]]
    sums = np.bincount(dataset, bids)
    figures = since, sums[dataset], sums[np.roll(dataset, 1)], running[-1]
    # Sheets add up the amounts before rounding them for display.
    follows = [np.isclose(values, f, 5e-3, 0) & (f > 0) for f in figures]
    totals = nameless & ~entries.has_bidder & np.any(follows, axis=0)
    entries.flag("a summary", totals, doubt="")
    lost = ~entries.has_bidder & bool(entries.bidders)
    role = Column(["dataset", "bidder"], lost.astype(np.intp))
    whole = entries.live.copy()
    if (entries.flag("nameless", nameless, role=role) & lost).any():
        offer_columns(entries, "bidder", whole)


def offer_columns(entries: Entries, role: str, rows: Mask) -> None:
    """Advise the columns under which those rows would all be read."""
    fit, names = [], entries.bidders
    for c, title in islice(entries.unused.items(), 200):
        column = entries.rows[c]
        keys, kinds = column.keys.codes, column.keys.count(rows)
        if role == "dataset":
            if not names or 2 * kinds > rows.sum() or entries.datasets:
                continue
            keys = keys * len(keys) + names.keys.codes
        apart = (entries.firsts(keys, rows) == np.arange(len(keys))).all()
        aside = mentions(title, *_ASIDES)
        if apart and not aside and column.filled[rows].all():
            fit.append(c)
    if fit:
        titles = entries.header.listing(fit[:6])
        entries.findings.add("would_read", role=role, names=titles)


def check_sums(entries: Entries, values: Array) -> None:
    """Catch a total that was read as a bid."""
    live, names = entries.live, entries.bidders
    if live.sum() < 3:
        return
    bids, dataset = np.where(live, values, 0), entries.dataset
    counts, sums = np.bincount(dataset, bids > 0), np.bincount(dataset, bids)
    of_all = np.isclose(bids, bids.sum() / 2, 1e-12, 0) & (counts.sum() > 2)
    halves = np.where(counts > 2, sums / 2, -1)
    of_own = np.isclose(bids, halves[dataset], 1e-12, 0)
    if not (of_all.any() or of_own.any()):
        return
    if names:
        labelled = names.map(label_kind, int) == TOTAL
        entries.flag("a_sum", labelled & (of_all | of_own))
    last = np.flatnonzero(entries.extent(live)[1] == np.arange(len(live)))
    # One dataset among many may end in a sum by chance; all of them will not.
    if len(last) > 1 and of_own[last].all():
        index, likely = last.min(), True
    elif of_all[last.max()]:
        index, likely = last.max(), counts.sum() > 3
    else:
        return
    suspect = not names or TOTAL in map(KINDS.get, words(names[index]))
    signs = int(likely) + suspect + int(entries.rows.apart[index])
    which = (np.arange(len(values)) == index) & (likely or suspect)
    entries.flag("a_sum" if signs > 1 else "maybe_sum", which)


def check_rivals(entries: Entries, values: Array) -> list[int]:
    """Say if another column could have been the bids', and return those."""
    header, titles, bid = entries.header, entries.unused, entries.bids[0]
    chosen = header.title(bid)
    rivals = [c for c in titles if role_of(titles[c]).name == "bid"]
    # Our own outputs have a price, and an answer to it, beside the bid.
    priced = entries.wide or (rivals and not role_of(chosen).synonym)
    rivals = [c for c in rivals if titles[c] != "price"]
    if header.role(bid).synonym and entries.live.any():
        alike = [c for c in titles if _like_bids(entries, c, values)]
        rivals += alike * (len(alike) + len(words(chosen)) > 2)
    if rivals and (entries.layout.borrowed or not entries.wanted.named("bid")):
        entries.note("rival", sorted(set(rivals)), chosen=listing([chosen]))
    # A question may span several columns, each with a heading of its own.
    question, *parts = header.headings.get(bid) or [""]
    spans = bid + 1 in titles and bid + 1 not in entries.grid.row(header.top)
    part = parts and role_of(parts[0]).name != "bid"
    if spans and part and chosen == question:
        entries.note("rival", [bid + 1], chosen=listing(parts))
    for c in () if priced else titles:
        if sure := offered(entries.rows[c], titles[c], chosen, values):
            entries.note("offers" if sure > 1 else "maybe_offers", [bid, c])
    return rivals


def check_split(entries: Entries) -> None:
    """Say if a form's own field may have been taken for the datasets."""
    header, wanted, who = entries.header, entries.wanted, entries.bidders
    if wanted.named("dataset") or wanted.history or entries.grid.literal:
        return
    count = int(np.count_nonzero(np.bincount(entries.dataset, entries.live)))
    once = not who or len(who.keys.cells) == len(entries.live)
    question = not header.role(entries.bids[0]).name
    for c in entries.columns["dataset"]:
        if mentions(header.title(c), WORDS.rounds):
            unsure = bool(entries.unused) or once or question
        else:
            unsure = bool(who) and once and question and header.role(c).synonym
        if count > 1 and unsure:
            entries.note("split", [c], count=count)


def _like_bids(entries: Entries, c: int, values: Array) -> bool:
    """Whether a column holds amounts of the bids' size, and nothing known."""
    title = entries.header.title(c)
    known = mentions(title, WORDS.counts, "phone group total")
    sample = entries.grid.pick(entries.rows.at[:200], c)
    if known or entries.header.role(c).name or not holds_amounts(sample):
        return False
    if len(sample.cells) == 1:  # a list price, perhaps, but nobody's answer
        return False
    theirs = [value(entries.decimal, cell) for cell in sample.cells]
    sizes = [v for v in theirs if not np.isnan(v)] or [0]
    usual = np.median(values[entries.live])
    return bool(usual / 5 <= np.median(sizes) <= 5 * usual)


def check_unused(entries: Entries, rivals: list[int]) -> None:
    """Look at the other columns, for what they say of the rows."""
    header, live = entries.header, entries.live
    judges = warn_of_disowned(entries)
    for c in set(entries.columns["email"]) - set(entries.columns["bidder"]):
        _check_addresses(entries, entries.rows[c].once(address).keys)
    ranks = [header.role(c).rank for c in entries.columns["bidder"]]
    by_id = ranks == [FORM_ID] and not entries.wanted.named("bidder")
    missed = dict[str, str]()
    for c in (
        *entries.unused,
        *entries.columns["email"] * (not entries.bidders),
    ):
        column, title = entries.rows[c], header.title(c)
        ticks = {text(v).lower() for v in column.cells[:9]} <= _TICKS
        if c in judges or c in rivals or ticks or mentions(title, *_ASIDES):
            continue
        kinds = column.count(live)
        if kinds > 1 and 2 * given_in(column)[live].sum() >= live.sum():
            if not entries.datasets and 2 * kinds <= live.sum():
                missed[title] = "dataset"
            elif not entries.bidders or (by_id and _like_names(column)):
                missed[title] = "bidder"
    missed = {k: v for k, v in missed.items() if not header.wanted.named(v)}
    if roles := sorted(set(missed.values())):
        options = " or ".join(f"--{role}-column" for role in roles)
        whom, names = "s or ".join(roles) + "s", listing(missed, 8)
        entries.note("unused", names=names, roles=whom, options=options)


def _like_names(column: Column) -> bool:
    """Whether most cells differ, and are a few words with no digit."""
    names = re.compile(r"[^\W\d]\D{0,40}").fullmatch
    worded = sum(bool(names(text(cell))) for cell in column.cells[:999])
    return worded > 0.8 * min(len(column.codes), 999)


def _check_addresses(entries: Entries, keys: Column) -> None:
    """One person may answer a form twice, and spell her name anew."""
    valid = keys.filled & entries.live
    if len(keys.cells) > 1 or valid.sum() == 2:  # or else it is the seller's
        first = entries.firsts(keys.codes, valid)
        for i in np.flatnonzero(first != np.arange(len(first)))[:10]:
            rows = entries.numbers[[first[i], i]]
            entries.findings.add("same_address", rows, name=keys[i])


def check_twins(entries: Entries, rounds: list[Round]) -> None:
    """A misspelt name of a dataset would quietly split its auction in two."""
    seen: dict[str, str] = {}
    for sold in rounds:
        name = sold.dataset
        loose = "".join(normalise(name).split()).rstrip(".,;:")
        if (twin := seen.setdefault(loose, name)) != name:
            entries.findings.add("twins", sold.rows[:1], name=name, other=twin)
            break
