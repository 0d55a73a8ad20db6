"""Choose the column for each role: by an option, or else by its heading."""

import numpy as np

from mapp.reading.cells import Cell, Column, Grid, Rows, address, text
from mapp.reading.findings import Findings
from mapp.reading.headings import called, forms, listing
from mapp.reading.numerals import given_in, is_amount
from mapp.reading.sniff.advice import advise
from mapp.reading.sniff.entries import Body, Entries
from mapp.reading.sniff.headers import Header
from mapp.reading.sniff.summaries import DOUBTFUL, is_footer, label_kind
from mapp.reading.sniff.tables import own_rows
from mapp.reading.vocabulary import WORDS, heading_words, mentions

# Ranks among the names for bidders, in the vocabulary.
NAME, FULL_NAME, FORM_ID = 3, [6, 7], 8


def choose_columns(grid: Grid, header: Header, findings: Findings) -> Entries:
    """The table's entries. Every doubt about its columns is found at once."""
    rows = Rows(grid, np.arange(header.first, len(grid.numbers)))
    choice = _Choice(rows, header, findings)
    chosen, main = choice.columns, header.wanted.main
    given = list(filter(choice.named, (main, "bidder", "dataset")))
    choice.segments()
    if main not in given:
        choice.main()
    if chosen[main]:
        choice.rows = own_rows(choice)
    gaps = [] if "bidder" in given else choice.bidders()
    if len(chosen[main]) > 1:
        titles = {forms(header.title(c))[0] for c in chosen[main]}
        if chosen["dataset"] or len(titles) < len(chosen[main]):
            choice.note("wide" if chosen["dataset"] else "same_column")
    elif "dataset" not in given:
        chosen["dataset"] = choice.best("dataset")[:1]
    if main == "bid":
        for name in choice.layout.features:
            choice.find(name, "feature", "--feature")
        choice.emails()
    else:
        choice.of_sales()
    if not chosen[main]:
        advise(choice)
        findings.close()
    entries = Entries(choice)
    entries.stood_in = max(gaps, default=0)
    return entries


class _Choice(Body):
    """A body whose columns are being chosen."""

    def tie(self, columns: list[int], role: str, option: str) -> None:
        kind = "tie" if self.wanted.main == "bid" else "tie_in_sales"
        numbers = ", ".join(str(c + 1) for c in columns[:60])
        self.note(kind, columns, role=role, option=option, numbers=numbers)

    def lacks(self, what: str, option: str) -> None:
        """Refuse a header that lacks a column, and show what it has."""
        own, title = self.header.headings, self.header.title
        data = any(is_amount(title(c)) for c in own)
        kind = "no_header" if data else "no_column"
        kind = kind if self.wanted.main == "bid" else "no_sales"
        each = (own[c] or [title(c)] for c in own)
        names = (name for some in each for name in dict.fromkeys(some))
        self.note(kind, what=what, names=listing(names), option=option)

    def find(self, name: str, role: str, option: str) -> None:
        """Choose the one column that an option names."""
        found, header = self.header.lookup(name), self.header
        whole = called(name, header.headings)
        rivals = ["bid"] if role == "feature" else list(self.columns)
        if len(found) > 1:
            self.tie(found, role, option)
        elif not found or (not whole and is_amount(header.title(*found))):
            self.lacks(f"column {listing([name])}", option)
        elif any(found[0] in self.columns[other] for other in rivals):
            self.note("same_column")
        else:
            self.columns[role] += found

    def named(self, role: str) -> bool:
        """Follow the options for a role, if any. Borrowed ones may not fit."""
        header, names = self.header, self.wanted.named(role)
        whole = [name for name in names if called(name, header.headings)]
        if role != "bid" and not whole and "none" in map(str.lower, names):
            return True
        if role != "bid" and self.layout.borrowed:
            usual = not self.wanted.named("bid") or self.ranked(role)
            names = whole if usual else list(filter(header.lookup, names))
        for name in names:
            self.find(name, role, f"--{role}-column")
        return bool(names)

    def segments(self) -> None:
        """Only the bids on sale must have the column of segments."""
        if (name := self.layout.segment) is None:
            return
        needed = self.wanted.main == "bid" and not self.wanted.history
        ours = called("segment", self.header.headings)  # as we write it
        if needed or self.header.lookup(name):
            self.find(name, "segment", "--segment")
        elif ours:
            self.columns["segment"] = ours[:1]
        elif self.wanted.history:
            self.findings.add("no_segments", name=name)

    def main(self) -> None:
        """The column of bids, even if it stands alone or is empty."""
        header, main = self.header, self.wanted.main
        if self.ranked(main):
            self.columns[main] = self.best(main)[:1]
        elif header.sure:
            row = {c: header.title(c) for c in header.headings}
            self.columns[main] = self.wanted.among(row).get(main, list(row))[
                :1
            ]
        else:
            self.lacks(f"{main} column", "--bid-column")

    def ranked(self, role: str) -> dict[int, tuple[bool, bool, bool, int]]:
        """The free columns that may have a role, the likeliest first."""
        ranks = {}
        for c in self.unused:
            name, rank, partial = self.header.role(c)
            if name != role:
                continue
            said = [text(cell).lower() for cell in self.rows[c].cells[:4]]
            same = len(said) == 1 < len(self.rows.at) and rank > 1
            same &= role == "bidder" or (role == "dataset" and partial)
            # A form fills a column with "anonymous", its own title or ticks.
            filler = same and (partial or mentions(said[0], "anonymous"))
            ticks = role != "bought" and {"", "true", "false"}.issuperset(said)
            if not said or (any(said) and not filler and not ticks):
                ranks[c] = rank == FORM_ID, same, partial, rank
        # Beside a question that asks for a name, a login is the interviewer's.
        roles = map(self.header.role, ranks)
        if any(r.partial and r.rank <= NAME for r in roles):
            for c in called("username", self.header.headings):
                ranks.pop(c, None)
        return dict(sorted(ranks.items(), key=lambda pair: pair[1]))

    def best(self, role: str) -> list[int]:
        """The column for a role, and then the runners-up. None, in a tie."""
        ranks = self.ranked(role)
        first = min(ranks.values(), default=(0,))
        if len(tied := [c for c in ranks if ranks[c] == first]) > 1:
            # Two columns of names do equally well if they tell as many apart.
            sizes = {len(self.rows[c].keys.cells) for c in tied[:20]}
            if role != "bidder" or len(sizes) > 1 or first[-1] < NAME:
                self.tie(tied, role, f"--{role}-column")
                return []
        return list(ranks)

    def bidders(self) -> list[int]:
        """Choose a name, or its two parts. Returns the rows that lack it."""
        found, header = self.best("bidder")[:5], self.header
        # A plain id may be the seller's own, or just the row's number.
        plain = called("id", header.headings)
        if found and header.role(found[0]).rank == FORM_ID:
            found = self.addresses(3)[: found[0] not in plain] + found
        ranks = [header.role(c).rank for c in found]
        size = 1 + (ranks[:2] == FULL_NAME)
        self.columns["bidder"] = found[:size]
        if not found or (ranks[0] < 2 and header.role(found[0]).name):
            return []
        return self.stand_in([c for c in found[size:] if c not in plain])

    def stand_in(self, spares: list[int]) -> list[int]:
        """Where a name is missing, use an address, a company or an id.

        The names alone decide which, whether or not their rows have bids.
        """
        rows, header, parts = self.rows, self.header, self.columns["bidder"]
        named = np.any([rows[c].filled for c in parts], axis=0)
        if named.all():
            return []
        ids = [c for c, title in self.unused.items() if mentions(title, "id")]
        names = rows[parts[0]].keys.codes[named]
        gaps: list[int] = []
        for c in dict.fromkeys(spares + ids[:5]):
            lacking = ~named & rows[c].filled & ~rows[c].map(_is_remark)
            if not lacking.any():
                continue
            keys = rows[c].keys.codes
            pairs = np.unique(keys[named] * len(named) + names)
            tells = len(pairs) == rows[c].keys.count(named)
            personal = c in spares and header.role(c).rank != FORM_ID
            # An id names everybody only if it ties such rows to named ones.
            linked = np.isin(keys[lacking], keys[named]).any()
            whole = tells and rows[c].filled[named].all()
            if whole and (personal or linked):
                self.columns |= {"bidder": [c], "spare": []}
                gaps = list(map(int, rows.numbers[lacking]))
                self.findings.add("stand_in", gaps, names=header.listing([c]))
                return gaps
            if c in spares and not self.columns["spare"]:
                self.columns["spare"] = [c]
                bids = self.columns[self.wanted.main]
                lacking &= np.any([given_in(rows[b]) for b in bids], axis=0)
                gaps = rows.numbers[lacking].tolist()
        spare = header.listing(self.columns["spare"])
        self.findings.add("spare_name", gaps, names=spare)
        return gaps

    def addresses(self, fewest: int) -> list[int]:
        """The free columns that are mostly email addresses."""

        def mostly(column: Column) -> bool:
            sample = list(filter(text, column.cells[:999]))
            valid = sum(map(bool, map(address, sample)))
            return 2 * valid > max(len(sample), fewest - 1)

        return [c for c in self.unused if mostly(self.rows[c])]

    def emails(self) -> None:
        """The bidders' own addresses: their names, or else a column more."""
        title, rows, found = self.header.title, self.rows, self.addresses(1)
        found = [c for c in found if not mentions(title(c), WORDS.third_party)]
        best = [c for c in found if mentions(title(c), WORDS.mail)]
        # One address in every row is the seller's.
        if len(found) == 1 and len(rows[found[0]].cells) > 1:
            best = found
        own = self.columns["bidder"] + self.columns["spare"]
        own = [c for c in own if rows[c].once(address).filled.any()]
        self.columns["email"] = own + best[:1]

    def of_sales(self) -> None:
        """The columns that a table of later sales must have, and may have."""
        for role, noun in ("bidder", "buyer"), ("dataset", "dataset"):
            if not self.columns[role] and not self.findings.unsound:
                self.lacks(f"{noun} column", "")
        prices = WORDS.offers, WORDS.roles["bid"][1]
        for role, lists in ("date", [WORDS.dates]), ("price", prices):
            titles = self.unused
            found = [c for c in titles if mentions(titles[c], *lists)]
            found.sort(key=lambda c: len(heading_words(titles[c])))
            self.columns[role] = found[:1]


def _is_remark(cell: Cell) -> bool:
    said = "" if address(cell) else text(cell)
    return label_kind(said) > DOUBTFUL or is_footer(said)
