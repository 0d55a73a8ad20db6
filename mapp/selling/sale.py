"""What a sale decided."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

from mapp.mechanism import Demand
from mapp.numerics.arrays import Array, Indices, Mask
from mapp.reading.table import Round, normalise
from mapp.selling.money import count, margin, money
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings
from mapp.selling.tables import SHOWN, html_table
from mapp.store.records import PriceList
from mapp.validation.errors import InputError

Interval = tuple[float, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Auction:
    """One dataset's auction. Its arrays have an entry for each bidder."""

    dataset: str  #: The dataset's name, as it was given.
    method: str  #: The method that set the prices.
    bidders: tuple[str, ...]  #: The names, in the order given.
    bids: Array  #: The amounts bid, never clipped.
    groups: Indices  #: Each bidder's group, from 0.
    prices: Array  #: What each bidder pays if she buys.
    # The interval, or a function that works it out when it is first wanted.
    _interval: Interval | Callable[[], Interval]
    _pricer: Pricer
    _posted: PriceList
    #: The least that may ever be posted to each segment: the most that any of
    #: its bidders could have been asked. With no segments, the key is "".
    least_prices: PriceList
    #: What the seller knew of the dataset before anybody bid.
    features: Mapping[str, float | str | None] = field(default_factory=dict)
    segments: tuple[str, ...] = ()  #: Each bidder's, if there are segments.
    emails: tuple[str, ...] = ()  #: Each bidder's, or "", if any is known.
    named: bool = True  #: False if `bidders` holds only row numbers.

    @property
    def revenue_interval(self) -> Interval:
        """A 90% interval for the revenue to expect from each later buyer.

        It is None if the method gives none.
        """
        return self._interval() if callable(self._interval) else self._interval

    @property
    def _profit_interval(self) -> Interval:
        """The interval for revenue from a later buyer, less the cost.

        With several posted prices, the revenue does not tell how many buy.
        """
        several = len(set(self._posted.values())) > 1
        if self.cost is None or several or not (ends := self.revenue_interval):
            return None
        share = 1 - self.cost / self.posted_price if self.posted_price else 0.0
        return share * ends[0], share * ends[1]

    @property
    def buys(self) -> Mask:
        """Who buys in the auction."""
        return self.bids >= self.prices

    @property
    def posted_price(self) -> float:
        """The price for later buyers. No auction price is higher.

        With segments it is the largest of ``posted_prices``.
        """
        return self._posted.largest

    posted = posted_price

    @property
    def posted_prices(self) -> dict[str, float]:
        """Each segment's posted price, if there are segments."""
        return self._posted.by_segment

    @property
    def cost(self) -> float | None:
        """What it costs to serve one buyer, if that was given."""
        return self.settings.cost

    @property
    def revenue(self) -> float:
        """What the auction's buyers pay in all."""
        return total(self.prices[self.buys].tolist())

    @property
    def profit(self) -> float:
        """The revenue, less the cost of serving the auction's buyers."""
        sales = zip(self.prices[self.buys].tolist(), repeat(1))
        return margin(sales, self.cost or 0.0)

    @property
    def settings(self) -> Settings:
        """The terms on which the dataset was sold."""
        return self._pricer.settings

    def demand(self, segment: str | None = None) -> Demand:
        """Return the demand of all the bidders, or of one ``segment``.

        It is estimated from every bid, at its real amount. No price came
        from it.
        """
        sold = Round(
            self.dataset,
            self.bidders,
            self.bids,
            features=self.features,
            segments=self.segments,
        )
        return self._pricer.unbounded.demand(sold, segment or "")

    def rows(self) -> Iterator[tuple[str, float, int, float, bool]]:
        """Return each bidder's name, bid, group, price and purchase."""
        columns = self.bids, self.groups, self.prices, self.buys
        return zip(self.bidders, *(c.tolist() for c in columns), strict=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the auction as `mapp price --json` prints it."""
        interval = self.revenue_interval
        costed = self.cost is not None
        bidders = [
            {"bidder": n, "bid": b, "group": g, "price": p, "buys": buys}
            for n, b, g, p, buys in self.rows()
        ]
        for key, column in ("segment", self.segments), ("email", self.emails):
            for bidder, entry in zip(bidders, column, strict=False):
                bidder[key] = entry
        posted = self.posted_prices
        return {
            "dataset": self.dataset,
            "method": self.method,
            "posted_price": self.posted_price,
            **({"posted_prices": posted} if posted else {}),
            "revenue": self.revenue,
            **({"cost": self.cost, "profit": self.profit} if costed else {}),
            "revenue_interval": interval and list(interval),
            "bidders": bidders,
        }

    @property
    def _posting(self) -> str:
        """The posted prices, in words."""
        each = (f"{money(p)} for {k}" for k, p in self.posted_prices.items())
        return ", ".join(each) or money(self.posted_price)

    def __repr__(self) -> str:
        return (
            f"<Auction {self.dataset!r} by {self.method}: posted price "
            f"{self._posting}, {self.buys.sum()} of "
            f"{count(len(self.bids), 'bidder')} buy>"
        )

    def _repr_html_(self) -> str:
        rows: list[tuple[Any, ...]] = [
            (name, money(bid), group, money(price), "yes" if buys else "no")
            for name, bid, group, price, buys in self.rows()
        ]
        header: tuple[str, ...] = "bidder", "bid", "group", "price", "buys"
        if self.segments:
            header += ("segment",)
            rows = [(*r, k) for r, k in zip(rows, self.segments, strict=True)]
        caption = (
            f"{self.dataset}: posted price {self._posting} ({self.method})"
        )
        return html_table(caption, header, rows)


@dataclass(frozen=True, eq=False, repr=False)
class Sale:
    """The auctions of one table of bids: `sale[0]`, or `sale["name"]`."""

    auctions: tuple[Auction, ...]  #: One for each dataset, as they came.
    currency: str | None = None  #: The mark that the amounts carried.

    @property
    def posted_price(self) -> float:
        """The price for later buyers, if one dataset was on sale."""
        if len(self) != 1:
            raise InputError(
                f"each of the {len(self):,} datasets has a posted price of "
                "its own: use sale[name].posted_price"
            )
        return self.auctions[0].posted_price

    @property
    def revenue(self) -> float:
        """What the buyers in all the auctions pay."""
        return total([auction.revenue for auction in self])

    @property
    def cost(self) -> float | None:
        """What it costs to serve one buyer, if that was given."""
        return next((a.cost for a in self if a.cost is not None), None)

    @property
    def profit(self) -> float:
        """The revenue, less the cost of serving the auctions' buyers."""
        return total([auction.profit for auction in self])

    def records(self) -> list[dict[str, Any]]:
        """Return a dictionary for each bid, as `pandas.DataFrame` takes."""
        return [
            {"dataset": auction.dataset, **bidder, "posted_price": posted}
            for auction in self
            for bidder in auction.to_dict()["bidders"]
            for posted in [auction._posted.to(bidder.get("segment", ""))]
        ]

    def __len__(self) -> int:
        return len(self.auctions)

    def __iter__(self) -> Iterator[Auction]:
        return iter(self.auctions)

    def __getitem__(self, dataset: int | str) -> Auction:
        if not isinstance(dataset, str):
            return self.auctions[dataset]
        for auction in self:
            if normalise(auction.dataset) == normalise(dataset):
                return auction
        raise KeyError(dataset)

    def __repr__(self) -> str:
        lines = [f"  {auction!r}" for auction in self.auctions[:SHOWN]]
        lines += ["  ..."] * (len(self) > SHOWN)
        return "\n".join([f"Sale of {count(len(self), 'dataset')}:", *lines])

    def _repr_html_(self) -> str:
        if len(self) == 1:
            return self.auctions[0]._repr_html_()
        return html_table(
            f"Sale of {count(len(self), 'dataset')}",
            ("dataset", "method", "bidders", "buyers", "posted price"),
            [
                (
                    auction.dataset,
                    auction.method,
                    len(auction.bids),
                    auction.buys.sum(),
                    money(auction.posted_price, self.currency),
                )
                for auction in self
            ],
        )


def total(amounts: list[float]) -> float:
    """Add amounts up as a clerk would: 0.10 and 0.20 make 0.30."""
    return float(f"{math.fsum(amounts):.15g}")
