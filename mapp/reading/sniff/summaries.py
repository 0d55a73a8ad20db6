"""Tell totals and other summary rows from bids, without adding any up.

If a row were a total only when its amount followed from the bids, a rival's
bid would decide whether a bidder called Total counts. So only a row's label,
its place and its formula decide.
"""

import re
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from mapp.numerics.arrays import Indices, Mask
from mapp.reading.cells import Cell, Column, address, text
from mapp.reading.currencies import meanings
from mapp.reading.headings import called
from mapp.reading.numerals import answers_in
from mapp.reading.sniff.entries import Entries
from mapp.reading.sniff.formulas import sum_up_bids
from mapp.reading.vocabulary import WORDS, lexicon, mentions, words

# A label that may be a first name, such as Max; a statistic's; and a total's.
DOUBTFUL, STATISTIC, TOTAL = 1, 2, 3
KINDS = dict.fromkeys(lexicon(WORDS.doubtful), DOUBTFUL)
KINDS |= dict.fromkeys(lexicon(WORDS.statistics), STATISTIC)
KINDS |= dict.fromkeys(lexicon(WORDS.totals), TOTAL)
_BESIDE = lexicon(WORDS.in_labels)
_PROSE = re.compile(r"^[*#(]|:|\d[-/.]\d+[-/.]\d|^(?=\S+ \S+ ).* [a-z]{4}")
_MOMENT = re.compile(r"\d+[-/.]\d+[-/.]\d+[ T,]+\d\d?:\d\d")


def find_summaries(entries: Entries) -> Mask:
    """Rule out the entries that sum up others, and return them."""
    kinds, amounts = _labelled(entries), entries.amounts
    found = kinds > 0
    if entries.noun == "answer":
        found &= entries.nameless | ~answers_in(amounts)
    elif found.any():
        found &= ~_genuine(entries, kinds)
    # A single column has its label and its total in one cell, or in two rows.
    for i in () if entries.bidders else range(len(found))[-2:]:
        label, digit, _ = re.split(r"(\d|$)", amounts[i], maxsplit=1)
        if label_kind(label) == TOTAL:
            found[[i] if digit else [i, -1]] = True
    doubt = " If it is a bidder's, give her a fuller name."
    who, labelled = entries.bidders, np.flatnonzero(found).tolist()
    named = who and any(_could_be_name(who[i]) for i in labelled)
    found |= sum_up_bids(entries)
    entries.flag("a summary", found, doubt=doubt * bool(named))
    return found


def label_kind(name: str, datasets: Callable[[], set[str]] = set) -> int:
    """What summary a label names, or 0: "Total Energies" names none."""
    found = words(name)
    if KINDS.keys().isdisjoint(found):
        return KINDS.get("".join(found), 0) if "." not in name else 0
    found = words(re.sub(r"(?<!\w)\([^()]*\)", " ", name)) or found
    kind = max(KINDS.get(word, 0) for word in found)
    rest = [w for w in found if w not in KINDS and w not in _BESIDE]
    named = kind > DOUBTFUL and " ".join(rest) in datasets()
    return kind if named or all(map(meanings, rest)) else 0


def _labels(entries: Entries) -> Column | None:
    """What stands before, or else after, each bid that has no bidder."""
    if entries.has_bidder.all():
        return None
    grid, bid, at = entries.grid, entries.bids[0], entries.rows.at
    near = np.r_[:bid, min(bid + 1, grid.codes.shape[1] - 1)]
    named = entries.columns["segment"] + entries.columns["dataset"]
    near = np.append(near[~np.isin(near, [bid, *named])], bid)
    worded = np.array([type(c) is str and c != "" for c in grid.cells])
    said = worded[grid.codes[:, near]] | (near == bid)
    first = near[said.argmax(axis=1)][at]
    labels = grid.pick(at, first).apply(text)
    gone = (first == bid) | entries.has_bidder
    return Column([*labels.cells, ""], np.where(gone, -1, labels.codes))


def _labelled(entries: Entries) -> Indices:
    """The kind of summary that each entry is labelled as, if any."""
    datasets, bidders, own = entries.datasets, entries.bidders, entries.dataset

    @cache
    def names() -> set[str]:
        each = map(words, datasets.cells if datasets else ())
        return {" ".join(w for w in n if w not in _BESIDE) for n in each}

    kind = partial(label_kind, datasets=names)
    by_bidder, by_dataset, by_label = (
        column.map(kind, np.int8) if column else np.zeros(len(own), np.int8)
        for column in (bidders, datasets, _labels(entries))
    )
    if by_dataset.any():
        # A name that people have bid on is a dataset's, however it sounds.
        genuine = np.append(own[1:] == own[:-1], False)
        if bidders:
            worded = bidders.map(lambda name: any(map(str.isalpha, name)))
            genuine |= worded & (np.bincount(own)[own] > 1)
        by_dataset[np.isin(own, own[genuine])] = 0
        by_label = np.where(by_dataset, by_dataset, by_label)
    kinds: Indices = np.where(by_bidder, by_bidder, by_label)
    # Max is a bidder, unless the row follows a total or joins statistics.
    personal = entries.has_bidder | (not bidders)
    doubtful = np.flatnonzero((kinds == DOUBTFUL) & personal)
    joined, padded = np.zeros(len(doubtful), bool), np.append(kinds, 0)
    for step, signs in (-1, [TOTAL, STATISTIC]), (1, [STATISTIC]):
        other = doubtful + step * (1 + (padded[doubtful + step] == DOUBTFUL))
        near = own[other % len(own)] == own[doubtful]
        joined |= np.isin(padded[other], signs) & near
    kinds[doubtful[~joined]] = 0
    return kinds


def _could_be_name(label: str) -> bool:
    return not (re.search(r"[\d:]", label) or mentions(label, WORDS.subtotals))


def is_footer(name: str) -> bool:
    """Whether a cell is a remark under a table, and so nobody's name."""
    return bool(_PROSE.search(name)) or mentions(name, WORDS.footers)


def _is_personal(cell: Cell) -> bool:
    return bool(address(cell) or _MOMENT.match(text(cell)))


def _genuine(entries: Entries, kinds: Indices) -> Mask:
    """Which labelled entries are bids after all.

    A summary stands below its dataset's bids, above them or apart from them.
    A label that once stands among them is a bidder's name, if it could be
    one. So is one that heads them, if people are known to bear it.
    """
    names = entries.bidders or _labels(entries)
    labelled, each = (kinds > 0) & ~entries.nameless, np.arange(len(kinds))
    if not names or called("posted_price", entries.header.headings):
        return labelled  # What we write has no summaries.
    ordinary = (kinds == 0) & ~entries.nameless & ~names.map(is_footer)
    first, last = entries.extent(ordinary)
    inside = names.map(lambda name: name.lower() in WORDS.people.split())
    inside |= first < each
    inside &= (each < last) & labelled & names.map(_could_be_name)
    inside &= ~np.roll(entries.rows.apart, -1)
    inside &= ~entries.rows.apart | (each < first)
    # Nobody bids twice: the label that ends one block ends the others too.
    twin = entries.firsts(keys := names.keys.codes, labelled)
    inside &= ~np.isin(twin, twin[labelled & ~inside]) | (kinds != TOTAL)
    genuine: Mask = labelled & np.isin(keys, keys[inside])
    for c in *entries.unused, *entries.columns["email"]:
        own = entries.grid.pick(entries.rows.at[labelled], c)
        genuine[labelled] |= own.map(_is_personal)
    entries.flag("like_total", genuine & (kinds > DOUBTFUL), name=names)
    return genuine
