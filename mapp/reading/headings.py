"""What a heading means, and which heading an option names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from mapp.reading.cells import Row, text
from mapp.reading.currencies import currencies_in, meanings
from mapp.reading.table import Layout, normalise
from mapp.reading.vocabulary import (
    LONGEST,
    WORDS,
    heading_words,
    lexicon,
    words,
)

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|（[^（）]*）")
# A group's path, a question's number, or a greeting before a question.
_LEAD = re.compile(r".*\w[./](?=\w)|^Q?\d+[.):] |.*[,!.] (?=.*\?)", re.S)


class Role(NamedTuple):
    """What a heading says that its column holds.

    The `rank` is 0 for the role's own name, and then counts its lists in the
    vocabulary. It is `partial` if only the heading's end names the role, as
    in `about/name`, `Name2` or `1. Hi, your name?`.
    """

    name: str = ""
    rank: int = 0
    partial: bool = False

    @property
    def synonym(self) -> bool:
        """Whether the word may mean something else, as "price" may."""
        return self.rank > 1


class Wanted(NamedTuple):
    """The options, and the role of the column that a table must have."""

    layout: Layout
    main: str = "bid"
    history: bool = False

    def named(self, role: str) -> Sequence[str]:
        """The headings that the options give for a role."""
        if role == "bid":
            return self.layout.bid_columns
        name = getattr(self.layout, f"{role}_column", None)
        return () if name is None else (str(name),)

    def without(self, *options: str) -> "Wanted":
        """The same, with what some options say left to be found."""
        unset: dict[str, Any] = dict.fromkeys(options)
        return self._replace(layout=replace(self.layout, **unset))

    def among(self, row: Row) -> dict[str, list[int]]:
        """The columns that a row names for each role, by whole headings."""
        found, own = {}, {c: [text(cell)] for c, cell in row.items()}
        for role in self.main, "bidder", "dataset":
            # A small number may be a column's, and is all over the data.
            names = [n for n in self.named(role) if n[3:] or not n.isdigit()]
            found[role] = [c for n in names for c in called(n, own)]
            if not self.named(role):
                found[role] = [c for c in own if role_of(*own[c]).name == role]
        return {role: columns for role, columns in found.items() if columns}


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role:
    """The role that a heading names, if any."""
    if len(heading) > 100 or "@" in heading:
        return Role()
    if (whole := _role(heading)).name:
        return whole
    end = re.sub(r"(?<=[a-z])\d$", "", _LEAD.sub("", heading))
    rest = [w for w in heading_words(end) if w not in lexicon(WORDS.asking)]
    return _role(" ".join(rest))._replace(partial=True)


def _role(heading: str) -> Role:
    bare = _BRACKETS.sub(" ", heading).strip() or heading
    for mark in currencies_in(bare):
        bare = re.sub(rf"(?<![A-Za-z]){re.escape(mark)}(?![a-z])", " ", bare)
    found = heading_words(bare.replace("#", " no "))
    scales, roles = lexicon(WORDS.scales), WORDS.roles
    found = [w for w in found if w not in scales and not meanings(w)]
    if (joined := "".join(found)) in roles:
        return Role(joined)
    whose = roles["bidder"][:2] + roles["dataset"][:2]
    for role, ranks in roles.items():
        beside = WORDS.qualifiers[role], WORDS.links, *ranks
        fits = lexicon(*beside, *whose * (role == "bid")).issuperset(found)
        ranked = list(enumerate(map(lexicon, ranks), 1))
        alone = joined.removeprefix("your")
        exact = [r for r, names in ranked if alone in names]
        loose = [r for r, names in ranked if fits and names & set(found)]
        if exact or loose:
            return Role(role, (exact or loose)[0])
    return Role()


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading on one line, as messages show it and options may give it."""
    shown = (c if c.isprintable() else " " for c in heading[:LONGEST])
    return " ".join("".join(shown).split())


@lru_cache(maxsize=4096)
def forms(heading: str) -> tuple[str, str, str]:
    """Ever looser forms: without case, then punctuation, then brackets."""
    short = plain(heading)
    bare = _BRACKETS.sub("", short)
    return normalise(short), "".join(words(short)), "".join(words(bare))


def called(name: str, own: Mapping[int, Iterable[str]]) -> list[int]:
    """The columns that have this whole heading, as closely as any does."""
    for k, form in enumerate(forms(name)):
        found = [c for c in own for h in own[c] if forms(h)[k] == form]
        if form and found:
            return sorted(set(found))
    return []


def listing(headings: Iterable[str], most: int = 60) -> str:
    """Headings for a message: whole, and with nothing to unescape."""
    names = [plain(heading) for heading in headings]
    shown = [f'"{n}"' if "'" in n else f"'{n}'" for n in names[:most]]
    return ", ".join(shown + ["..."] * (len(names) > most))
