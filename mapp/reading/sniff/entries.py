"""What sniffing returns: a grid, and all that was decided about it."""

from copy import copy
from typing import Any

import numpy as np

from mapp.numerics.arrays import Indices, Mask
from mapp.reading import limits
from mapp.reading.cells import Column, Rows, text
from mapp.reading.findings import Findings, kinds
from mapp.reading.sniff.headers import Header
from mapp.reading.table import Understood


class Entries:
    """An entry for each row of the table, and each column of bids.

    `columns` holds the columns of each role. An entry is `live` until a step
    rules it out, and `nameless` if it lacks a name that others have.
    `others` holds the same entries with a feature or a price in place of the
    bid. Their `decimal` mark is "" if they are categories.
    """

    def __init__(
        self,
        rows: Rows,
        header: Header,
        columns: dict[str, list[int]],
        findings: Findings,
    ) -> None:
        self.grid, self.header, self.columns = rows.grid, header, columns
        self.findings, self.layout = findings, header.wanted.layout
        self.top = int(self.grid.numbers[header.top])
        self.bids = columns[header.wanted.main]
        self.noun = header.wanted.main.replace("bought", "answer")
        self.wide, across = (
            len(self.bids) > 1,
            np.repeat(self.bids, len(rows.at)),
        )
        if self.wide:
            rows = Rows(self.grid, np.tile(rows.at, len(self.bids)))
        self.rows, self.numbers = rows, rows.numbers
        self.amounts = rows[self.bids[0]]
        self.live = np.ones(len(rows.at), bool)
        self.summaries = self.misaligned = self.nameless = ~self.live
        self.decimal, self.others = "", dict[str, Entries]()
        self.stood_in = 0  # a row whose empty name made another column serve
        self.datasets: Column | None = None
        self.bidders = self._names(columns["bidder"])
        for spare in filter(
            None, (self._names([c]) for c in columns["spare"])
        ):
            self.bidders = self.bidders and self.bidders.otherwise(spare)
        self.datasets = self._names(columns["dataset"])
        if self.wide:
            self.amounts = self.grid.pick(rows.at, across)
            titles = list(map(header.title, self.bids))
            self.datasets = Column(titles, Column.of(across.tolist()).codes)
        self.has_bidder = (
            self.bidders.filled if self.bidders else self.nameless
        )
        self.dataset = (
            self.datasets.keys.codes if self.datasets else 0 * rows.at
        )
        for names in filter(None, (self.bidders, self.datasets)):
            self.nameless = self.nameless | ~names.filled

    def _names(self, columns: list[int]) -> Column | None:
        """Some columns as one of names, unless there are none."""
        parts, source = [self.rows[c] for c in columns], self.findings.source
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

    @property
    def unused(self) -> list[int]:
        """The columns that have no role."""
        used = {c for own in self.columns.values() for c in own}
        return sorted(self.header.headings.keys() - used)

    def measured(self) -> dict[str, tuple[int, str]]:
        """The columns of features and prices, and what messages call them."""
        pairs = zip(
            self.layout.features, self.columns["feature"], strict=False
        )
        found = {name: (c, f"feature {name!r} of") for name, c in pairs}
        for c in self.columns["price"]:
            found["price"] = c, "price"
        return found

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
            unused_columns=tuple(map(title, self.unused)),
        )
