"""The lists of words in vocabulary.toml, and how a phrase is looked up."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from types import SimpleNamespace

_LISTS = Path(__file__).with_suffix(".toml").read_text("utf-8")
WORDS = SimpleNamespace(**tomllib.loads(_LISTS))
LONGEST = 1000  # characters of a heading are shown and compared

_ACCENTS = re.compile("[\u0300-\u036f\u0653-\u0655\u3099\u309a]")
# The vowel signs of Indian scripts and of Thai do not count as letters.
_WORD = re.compile(r"[\u0900-\u0e7f]+|[^\W_]+")
_CAMEL = re.compile("(?<=[a-z])(?=[A-Z])")


def words(phrase: str) -> list[str]:
    """The words of a phrase, in lower case and without accents."""
    folded = phrase[:LONGEST].casefold()
    if not folded.isascii():
        folded = _ACCENTS.sub("", unicodedata.normalize("NFKD", folded))
    return _WORD.findall(folded)


def heading_words(heading: str) -> list[str]:
    """The same for a heading, in which `maxBid` is two words."""
    return words(_CAMEL.sub(" ", heading))


@cache
def lexicon(*lists: str) -> frozenset[str]:
    """The words of some lists."""
    return frozenset(w for own in lists for p in own.split() for w in words(p))


def mentions(heading: str, *lists: str) -> bool:
    """Whether a heading has any word of some lists."""
    return not lexicon(*lists).isdisjoint(heading_words(heading))
