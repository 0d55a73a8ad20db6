"""What a plan advises, and how it is shown."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from mapp.selling.money import about, count, money
from mapp.selling.pricer import LEVEL
from mapp.selling.tables import aligned, html_table


@dataclass(frozen=True)
class Forecast:
    """The expected profit from one dataset, with so many invited to bid."""

    bidders: int  #: The number invited, or 0 for no auction.
    profit: float  #: From all the buyers, net of every cost.
    #: A 90% interval for ``profit``, which is a mean over future datasets.
    interval: tuple[float, float]


@dataclass(frozen=True, repr=False)
class Plan:
    """How many buyers to invite, and what to expect."""

    bidders: int  #: The number to invite: 0 if no auction is worth holding.
    profit: float  #: Expected from all the buyers, net of every cost.
    interval: tuple[float, float]  #: A 90% interval for ``profit``.
    later: int  #: The buyers who are not invited: ``price``'s ``later``.
    #: The price to post if no auction is held; with segments, the largest.
    price: float
    #: For several numbers, from 0 up. The first is for posting ``price``.
    forecasts: tuple[Forecast, ...]
    datasets: int  #: The number of datasets in the history.
    currency: str | None = None  #: The mark that the amounts carried.
    #: Each segment's price if no auction is held, if there are segments.
    prices: Mapping[str, float] = field(default_factory=dict)

    @property
    def posting(self) -> str:
        """What to post if no auction is held, in words."""
        each = [
            f"{money(price, self.currency)} for {name!r}"
            for name, price in self.prices.items()
        ]
        return ", ".join(each) or money(self.price, self.currency)

    @property
    def advice(self) -> str:
        """The plan, in a sentence."""
        if not self.bidders:
            return f"No auction is worth holding: post {self.posting}."
        buyers = count(self.bidders + self.later, "buyer")
        return f"Invite {self.bidders:,} of the {buyers} to bid."

    def to_dict(self) -> dict[str, Any]:
        """Return the result as ``mapp plan --json`` prints it."""
        forecasts = [
            asdict(row) | {"interval": list(row.interval)}
            for row in self.forecasts
        ]
        lists = {"interval": list(self.interval), "forecasts": forecasts}
        return asdict(self) | lists

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """Return a header and rows of text, for people to read."""
        # The rows differ by little, so all show the same, fine, digits.
        size = max(abs(row.profit) for row in self.forecasts) or 1.0
        places = max(0, 3 - int(np.floor(np.log10(size))))

        def show(amount: float, plus: str = "") -> str:
            digits = f"{abs(amount):,.{places}f}"
            if not 1e-6 < size < 1e15:
                digits = f"{abs(amount):.4g}"
            mark = about(0, self.currency).partition("0")[0]
            return ("-" if amount < 0 else plus) + mark + digits

        header = "invited", "profit", f"{LEVEL:.0%} interval", "over none", ""
        return header, [
            (
                f"{row.bidders:,}" if row.bidders else "none",
                show(row.profit),
                " to ".join(map(show, row.interval)),
                show(row.profit - self.forecasts[0].profit, "+")
                * bool(row.bidders),
                "best" * (row.bidders == self.bidders),
            )
            for row in self.forecasts
        ]

    def __repr__(self) -> str:
        return f"{self.advice}\n{aligned(*self.table())}"

    def _repr_html_(self) -> str:
        return html_table(self.advice, *self.table())
