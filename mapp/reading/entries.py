"""From cells to a table: a column for each role, and an entry for each bid."""

import re
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from mapp.numerics.arrays import Indices, Mask
from mapp.reading import limits, vocabulary
from mapp.reading.cells import Cell, Column, Sheet, text
from mapp.reading.findings import Findings, kinds
from mapp.reading.headers import Header
from mapp.reading.headings import (
    called,
    forms,
    lexicon,
    listing,
    mentions,
    role_of,
)
from mapp.reading.numerals import is_amount, numeral

EMAIL = re.compile(r"[^@\s]{1,64}@[^@\s]{1,200}\.\w+")


class Entries:
    """An entry for each row below the header, and each column of bids.

    `at` holds their rows' indices in the sheet, and `rows` their numbers. An
    entry is `live` until a step rules it out. It is `given` if its amount's
    cell is filled, and `nameless` if it lacks a name that others have.
    `bids`, `names` and `sets` are the columns of bids, bidders and datasets.
    """

    def __init__(self, sheet: Sheet, header: Header, findings: Findings):
        self.sheet, self.header, self.findings = sheet, header, findings
        if not header.headings:
            findings.stop("blank")
        self.top, main = int(sheet.numbers[header.top]), header.wanted.main
        self.noun, self.taken = main.replace("bought", "answer"), set[int]()
        self.at, again = _below(sheet, header)
        self.picked: dict[int, Column] = {}
        bids, names, sets = map(self._named, (main, "bidder", "dataset"))
        self.segments = self._segments()
        self.bids = bids or self._best(main)[:1] or self._unheaded(main)
        self.taken.update(self.bids)
        self.wide, across = len(bids) > 1, np.repeat(self.bids, len(self.at))
        self.at, self.picked = np.tile(self.at, len(self.bids)), {}
        self.rows = sheet.numbers[self.at]
        self.amounts = sheet.pick(self.at, across)
        self.given = self.amounts.map(lambda cell: any(numeral(cell)[:3]))
        self.live = np.ones(len(self.at), bool)
        self.summaries = ~self.live
        self.datasets: Column | None = None
        self.stood_in = 0  # a row whose empty name made another column serve
        self.names = names or self._bidder_columns()
        self.sets = sets or ([] if self.wide else self._best("dataset")[:1])
        self.bidders, self.datasets = map(self._names, (self.names, self.sets))
        if self.wide:
            titles = list(map(header.title, self.bids))
            if sets or len({forms(title)[0] for title in titles}) < len(bids):
                findings.stop("wide" if sets else "same_column", self.top)
            self.datasets = Column(titles, Column.of(across.tolist()).codes)
        findings.add("header_again", () if self.sets else sheet.numbers[again])
        self.has_bidder, self.nameless = np.zeros((2, len(self.at)), bool)
        self.dataset = np.zeros_like(self.at)
        if self.bidders:
            self.has_bidder = self.bidders.map(bool)
            self.nameless = ~self.has_bidder
        if self.datasets:
            self.dataset = self.datasets.keys.codes
            self.nameless |= ~self.datasets.map(bool)

    def column(self, at: int) -> Column:
        """A column's cell for each entry."""
        if at not in self.picked:
            self.picked[at] = self.sheet.pick(self.at, at)
        return self.picked[at]

    def find(self, name: str, role: str, option: str) -> int:
        """The one column that an option names."""
        if len(found := self.header.lookup(name)) > 1:
            self._tie(found, role, option)
        whole = called(name, self.header.headings)
        if not found or (not whole and is_amount(self.header.title(*found))):
            self.lacks(f"column {listing([name])}", option)
        if found[0] in (self.bids if role == "feature" else self.taken):
            self.findings.stop("same_column", self.top)
        self.taken.update(found)
        return found[0]

    def lacks(self, what: str, option: str = "") -> NoReturn:
        """Refuse a header that lacks a column, and show what it has."""
        own = self.header.headings
        columns = list(own)
        if len(own) > 30:  # Not all can be shown, so amounts come first.
            sample = {c: self.sheet.pick(self.at[:9], c).cells for c in own}
            columns.sort(key=lambda c: not any(map(is_amount, sample[c])))
        data = any(is_amount(self.header.title(c)) for c in own)
        kind = "no_header" if data else "no_column" if option else "no_sales"
        names = listing(h for c in columns for h in dict.fromkeys(own[c]))
        facts = {"what": what, "names": names, "option": option or "mapp"}
        self.findings.stop(kind, self.top, **facts)

    def _tie(self, columns: list[int], role: str, option: str) -> NoReturn:
        names = listing(map(self.header.title, columns))
        facts = {"role": role, "names": names, "option": option}
        numbers = ", ".join(str(c + 1) for c in columns[:60])
        kind = "tie" if self.noun == "bid" else "tie_in_sales"
        self.findings.stop(kind, self.top, numbers=numbers, **facts)

    def _named(self, role: str) -> list[int]:
        """The columns that options name. A borrowed one need not fit."""
        header, names = self.header, self.header.wanted.named(role)
        if header.wanted.layout.borrowed and role != "bid":
            usual = not header.wanted.named("bid") or self._ranked(role)
            whole = [n for n in names if called(n, header.headings)]
            names = whole if usual else [n for n in names if header.lookup(n)]
        return [self.find(name, role, f"--{role}-column") for name in names]

    def _segments(self) -> list[int]:
        """The column of segments, which only bids on sale must have."""
        if (name := self.header.wanted.layout.segment) is None:
            return []
        if self.header.wanted.lenient and not self.header.lookup(name):
            if self.noun == "bid":
                self.findings.add("no_segments", [0], name=name)
            return []
        return [self.find(name, "segment", "--segment")]

    def emails(self) -> list[int]:
        """The column of the bidders' own addresses, if there is one."""
        found = [
            c
            for c in self.header.headings
            if c in self.names
            or (
                c not in self.taken
                and mentions(
                    self.header.title(c), "email mail courriel correo contact"
                )
            )
            if "@" in "".join(map(text, self.column(c).cells))
        ]
        return sorted(found, key=lambda c: c not in self.names)[:1]

    def _unheaded(self, main: str) -> list[int]:
        """The column of bids, when it stands alone or is empty."""
        if not self.header.sure:
            self.lacks(f"{main} column", "--bid-column" * (main == "bid"))
        row = {c: self.header.title(c) for c in self.header.headings}
        return self.header.wanted.among(row).get(main, list(row))[:1]

    def _ranked(self, role: str) -> dict[int, tuple[bool, bool, bool, int]]:
        """The free columns that may have a role, the likeliest first."""
        ranks = {}
        for c, headings in self.header.headings.items():
            roles = [found for found in map(role_of, headings) if found[0]]
            if c in self.taken or not roles or roles[0][0] != role:
                continue
            (_, rank, partly), cells = roles[0], self.column(c).cells
            same = len(cells) == 1 < len(self.at) and rank > 1
            same &= role == "bidder" or (role == "dataset" and partly)
            # A form fills a column with "anonymous", its own title or ticks.
            filler = same and (partly or mentions(text(cells[0]), "anonymous"))
            ticks = role != "bought" and all(map(_is_tick, cells))
            if any(map(text, cells)) and not filler and not ticks:
                ranks[c] = rank == vocabulary.FORM_ID, same, partly, rank
        # Beside a question that asks for a name, a login is the interviewer's.
        if any(r[2] and r[3] <= vocabulary.NAME for r in ranks.values()):
            for c in called("username", self.header.headings):
                ranks.pop(c, None)
        return dict(sorted(ranks.items(), key=lambda pair: pair[1]))

    def _best(self, role: str) -> list[int]:
        """The column for a role, if any, and then the runners-up."""
        ranks = self._ranked(role)
        first = min(ranks.values(), default=(0,))
        if len(tied := [c for c in ranks if ranks[c] == first]) > 1:
            # Two columns of names do equally well if they tell as many apart.
            sizes = {len(self.column(c).keys.cells) for c in tied[:20]}
            if role != "bidder" or len(sizes) > 1 or first[-1] <= 2:
                self._tie(tied, role, f"--{role}-column")
        self.taken.update(tied[:1])
        return list(ranks)

    def _bidder_columns(self) -> list[int]:
        """A name, or its two parts. If some gave none, an address or an id."""
        found = self._best("bidder")[:5]
        first = self.header.title(found[0]) if found else ""
        # A plain id may be the seller's own, and the addresses anybody's.
        if role_of(first)[1] == vocabulary.FORM_ID and first.lower() != "id":
            found = self._addresses() + found
            self.taken.update(found[:1])
        titles = {c: self.header.title(c) for c in found}
        ranks = tuple(role_of(title)[1] for title in titles.values())
        # A plain id may be a row's number, which a nameless total has too.
        others = [c for c in found if forms(titles[c])[1] != "id"]
        sure = role_of(first)[1] <= 1
        for c in others if ranks[1:] and not sure else []:
            names = self.column(c)
            if names.map(text)[self.given].all():
                if c == found[0]:
                    both = ranks[:2] == vocabulary.FULL_NAME
                    return found[:2] if both else [c]
                if names.map(_is_total).any():
                    break  # The row that lacks a name is no bidder's.
                gaps = self.given & ~self.column(found[0]).map(text)
                self.stood_in = int(self.rows[gaps].max(initial=0))
                self.flag("stand_in", gaps, names=listing([titles[c]]))
                return [c]
        return found[:1]

    def _addresses(self) -> list[int]:
        """The first column of email addresses, whatever its heading."""
        for c in sorted(self.header.headings.keys() - self.taken):
            cells = self.sheet.pick(self.at[:999], c).cells
            valid = sum(bool(EMAIL.fullmatch(text(cell))) for cell in cells)
            if 2 * valid > max(len(cells), 2):
                return [c]
        return []

    def _names(self, columns: list[int]) -> Column | None:
        """Some columns as one of names, unless there are none."""
        parts, source = [self.column(c) for c in columns], self.findings.source
        for part in parts:
            broken = part.map(lambda cell: getattr(cell, "broken", False))
            self.flag("broken_name", broken, name=part)
            size = part.map(lambda cell: len(text(cell)), int).sum()
            limits.within(source, size, limits.FILE_BYTES, "bytes of names")
        if len(parts) > 1:
            both = zip(*(p.map(text, object) for p in parts), strict=True)
            parts = [Column.of(map(" ".join, both))]
        names = parts[0].apply(text) if parts else None
        return names if names and any(names.cells) else None

    def flag(self, kind: str, which: Mask, **facts: Any) -> Mask:
        """Report the live entries of one kind, and rule out all but doubts."""
        which = which & self.live
        if len(found := np.flatnonzero(which)):
            if self.datasets and (self.wide or self.sheet.literal):
                facts["on"] = self.datasets
            facts |= {"noun": self.noun, "cell": self.amounts}
            self.findings.add(kind, self.rows[found], found, **facts)
            self.live = self.live & (~which | (kinds()[kind][0] == "warning"))
        return which

    def flag_nameless(self) -> None:
        """Report the entries that lack a name which others have."""
        lost = ~self.has_bidder & bool(self.bidders)
        role = Column(["dataset", "bidder"], lost.astype(np.intp))
        self.flag("nameless", self.nameless, role=role)

    @cached_property
    def order(self) -> Indices:
        """The entries, dataset by dataset. One sort serves every step."""
        count = len(self.at)
        return np.sort(self.dataset * count + np.arange(count)) % count

    def grouped(self, wanted: Mask) -> tuple[Indices, Indices]:
        """The wanted entries in that order, and where each dataset starts."""
        order = self.order[wanted[self.order]]
        return order, np.flatnonzero(np.diff(self.dataset[order], prepend=-1))

    def firsts(self, keys: Indices, wanted: Mask) -> Indices:
        """For each wanted entry, the first with its key on its dataset."""
        first = np.arange(len(keys))
        both = (self.dataset * (keys.max() + 1) + keys)[wanted]
        if not np.diff(np.sort(both)).all():
            _, at, same = np.unique(both, True, True)
            first[wanted] = first[wanted][at[same]]
        return first


def _is_tick(cell: Cell) -> bool:
    return text(cell).lower() in ("", "true", "false")


def _is_total(cell: Cell) -> bool:
    return forms(text(cell))[1] in lexicon(vocabulary.TOTALS)


def _below(sheet: Sheet, header: Header) -> tuple[Indices, Indices]:
    """The rows below the header, and apart from them its own repeats."""
    rows = np.arange(header.first, len(sheet.numbers))
    again = np.zeros(len(sheet.numbers), bool)
    for index in range(header.top, header.first):
        same = rows if sheet.codes[index].any() else rows[:0]
        own = sheet.row(index)
        for c in header.headings:
            below = sheet.pick(same, c).apply(lambda x: text(x).lower())
            same = same[below.map(text(own.get(c, "")).lower().__eq__)]
        again[same] = True
    return rows[~again[rows]], np.flatnonzero(again)
