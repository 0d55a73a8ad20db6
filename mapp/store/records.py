"""What a market file holds, as plain records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, normalise


class PriceList(dict[str, float]):
    """A dataset's price for each segment. With none, the one key is ""."""

    __slots__ = ()

    @property
    def largest(self) -> float:
        return max(self.values())

    @property
    def by_segment(self) -> dict[str, float]:
        """The prices as a seller is given them: none, without segments."""
        return {} if "" in self else dict(self)

    def to(self, segment: str) -> float:
        """A segment's price. A buyer of unknown segment meets the largest."""
        if segment in self:
            return self[segment]
        key = normalise(segment)
        own = (price for name, price in self.items() if normalise(name) == key)
        return next(own, self.largest)

    def to_dict(self, kind: str) -> dict[str, Any]:
        """The two keys by which JSON gives prices of this kind."""
        return {
            f"{kind}_price": self.largest,
            f"{kind}_prices": self.by_segment,
        }


class Posting(NamedTuple):
    """The prices that were posted for a dataset, and when."""

    when: str
    prices: PriceList


@dataclass(frozen=True, eq=False)
class StoredAuction:
    """How a round was priced, and at what.

    It was priced when the file held `known_rounds` rounds, and learnt from
    the first `known_answers` answers. `options` are the seller's, by their
    keywords. `postings` start with the auction's own, and none of them is
    below `least_prices`.
    """

    known_rounds: int
    known_answers: int
    options: Mapping[str, Any]
    method: str
    groups: Indices
    prices: Array
    interval: tuple[float, float] | None
    postings: Sequence[Posting]
    least_prices: PriceList


@dataclass(frozen=True)
class Void:
    """When and why a round was withdrawn, `after` so many had been stored."""

    when: str
    after: int
    why: str


@dataclass(frozen=True, eq=False)
class StoredRound:
    """A round of a market. One that is only history has no `auction`.

    It is not `named` if its bidders are known only by their row numbers.
    """

    number: int
    stored: str
    version: str
    round: Round
    currency: str | None
    named: bool
    segment_column: str | None
    auction: StoredAuction | None
    simulated: bool
    void: Void | None


@dataclass(slots=True)
class StoredAnswer:
    """A later buyer's yes or no, at the `price` that she met.

    Unless the price was `given`, it is the one that was posted to her. An
    answer stops counting once it is `replaced_by` the `number` of another.
    """

    number: int
    round: int
    buyer: str
    bought: bool
    price: float
    given: bool
    date: str | None
    segment: str
    replaced_by: int | None = None


def numbered(names: Sequence[str]) -> bool:
    """Whether names look like row numbers: 1, 2, 3, with gaps for blanks."""
    if not all(name.isdecimal() and len(name) < 9 for name in names):
        return False
    numbers = [0, *map(int, names)]
    rising = all(a < b for a, b in pairwise(numbers))
    return rising and numbers[-1] <= 4 * len(names)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def version() -> str:
    from importlib import metadata  # It is slow to load.

    return metadata.version("mapp-pricing")
