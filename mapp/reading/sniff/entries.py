"""What sniffing returns: a grid, and all that was decided about it."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np

from mapp.numerics.arrays import Indices, Mask
from mapp.reading import limits
from mapp.reading.cells import Column, Rows, text
from mapp.reading.findings import Findings, kinds
from mapp.reading.sniff.headers import Header
from mapp.reading.table import Understood


class Body:
    """The `rows` under a header, and the `columns` that have each role."""

    def __init__(self, rows: Rows, header: Header, findings: Findings) -> None:
        self.rows, self.header, self.findings = rows, header, findings
        self.grid, self.wanted = rows.grid, header.wanted
        self.layout = self.wanted.layout
        self.top = int(self.grid.numbers[header.top])
        self.columns: dict[str, list[int]] = defaultdict(list)

    @property
    def unused(self) -> dict[int, str]:
        """The columns that have no role, and their titles."""
        used = {c for own in self.columns.values() for c in own}
        free = (c for c in self.header.headings if c not in used)
        return {c: self.header.title(c) for c in free}

    def note(self, kind: str, about: Iterable[int] = (), **facts: Any) -> None:
        """Report something in the header's row, `about` some columns."""
        facts.setdefault("names", self.header.listing(about))
        self.findings.add(kind, [self.top], **facts)


class Entries(Body):
    """An entry for each row of a body, and each of its columns of bids.

    An entry is `live` until a step rules it out, and `nameless` if it lacks a
    name that others have. `others` holds the same entries with a feature or a
    price in place of the bid. Their `decimal` mark is "" for categories.
    """

    def __init__(self, body: Body) -> None:
        super().__init__(body.rows, body.header, body.findings)
        self.columns, self.bids = body.columns, body.columns[self.wanted.main]
        self.noun = self.wanted.main.replace("bought", "answer")
        self.wide = len(self.bids) > 1
        places = np.arange(len(self.bids)).repeat(len(body.rows.at))
        self.across = np.take(self.bids, places)  # the column of each bid
        if self.wide:
            self.rows = Rows(self.grid, np.tile(body.rows.at, len(self.bids)))
        self.numbers, self.amounts = self.rows.numbers, self.rows[self.bids[0]]
        self.live = np.ones(len(self.numbers), bool)
        self.summaries = self.misaligned = self.nameless = none = ~self.live
        self.decimal, self.others = "", dict[str, Entries]()
        self.stood_in = 0  # a row whose empty name made another column serve
        self.datasets: Column | None = None
        self.bidders = self._names("bidder")
        if (spare := self._names("spare")) and self.bidders:
            self.bidders = self.bidders.otherwise(spare)
        self.datasets = self._names("dataset")
        if self.wide:
            self.amounts = self.grid.pick(self.rows.at, self.across)
            titles = list(map(self.header.title, self.bids))
            self.datasets = Column(titles, places)
        self.has_bidder = self.bidders.filled if self.bidders else none
        self.dataset = np.zeros(len(self.numbers), np.intp)
        if self.datasets:
            self.dataset = self.datasets.keys.codes
            self.nameless = ~self.datasets.filled
        if self.bidders:
            self.nameless = self.nameless | ~self.has_bidder

    def _names(self, role: str) -> Column | None:
        """A role's columns as one of names, unless there are none."""
        parts = [self.rows[c] for c in self.columns[role]]
        source = self.findings.source
        for part in parts:
            if part.texts is not part:
                broken = part.map(lambda cell: getattr(cell, "broken", False))
                self.flag("broken_name", broken, name=part)
            size = part.texts.map(len, int).sum()
            limits.within(source, size, limits.FILE_BYTES, "bytes of names")
        if len(parts) > 1:
            both = zip(*(p.map(text, object) for p in parts), strict=True)
            parts = [Column.of(" ".join(pair).strip() for pair in both)]
        names = parts[0].texts if parts else None
        return names if names and any(names.cells) else None

    def view(self, column: int, noun: str) -> "Entries":
        """These entries with another column for the bids, blank ones too."""
        view = copy(self)
        view.amounts, view.noun, view.bids = self.rows[column], noun, [column]
        view.live = ~self.summaries & ~self.misaligned
        if self.datasets:
            view.live &= self.datasets.filled
        return view

    def flag(self, kind: str, which: Mask, **facts: Any) -> Mask:
        """Report the live entries of one kind, and rule out all but doubts."""
        which = which & self.live
        if len(found := np.flatnonzero(which)):
            if self.datasets and (self.wide or self.grid.literal):
                facts["on"] = self.datasets
            facts |= {"noun": self.noun, "cell": self.amounts}
            self.findings.add(kind, self.numbers[found], found, **facts)
            if kinds()[kind][0] not in ("warning", "doubt"):
                self.live = self.live & ~which
        return which

    def firsts(self, keys: Indices, wanted: Mask) -> Indices:
        """For each wanted entry, the first with its key on its dataset."""
        first = np.arange(len(keys))
        both = (self.dataset * (keys.max() + 1) + keys)[wanted]
        if not np.diff(np.sort(both)).all():
            _, at, same = np.unique(both, True, True)
            first[wanted] = first[wanted][at[same]]
        return first

    def extent(self, wanted: Mask) -> tuple[Indices, Indices]:
        """For each entry, the first and last wanted ones of its dataset.

        Where none is wanted, they lie past the end and before the start.
        """
        dataset, at = self.dataset, np.flatnonzero(wanted)
        first, last = np.full((2, dataset.max() + 1), [[len(dataset)], [-1]])
        np.minimum.at(first, dataset[at], at)
        np.maximum.at(last, dataset[at], at)
        return first[dataset], last[dataset]

    def understood(self) -> Understood:
        """The layout in the file's own headings, as `--check` prints it."""
        grid, title = self.grid, self.header.title

        def titled(role: str, between: str = " or ") -> str | None:
            return between.join(map(title, self.columns[role])) or None

        names = filter(None, (titled("bidder", " + "), titled("spare")))
        return Understood(
            sheet=grid.sheet.name or None,
            header_row=(self.header.first and self.top) or None,
            bid_columns=tuple(map(title, self.bids)),
            bidder_column=" or ".join(names) if self.bidders else None,
            dataset_column=titled("dataset") if self.datasets else None,
            left_out=tuple(sorted(self.findings.left_out)),
            format=grid.format,
            encoding=grid.encoding,
            separator=grid.separator if grid.format == "text" else None,
            decimal={".": "point", ",": "comma"}.get(self.decimal),
            segment_column=titled("segment"),
            email_column=titled("email"),
            feature_columns=tuple(map(title, self.columns["feature"])),
            unused_columns=tuple(self.unused.values()),
        )
