"""What to expect from later buyers, as the seller is shown it."""

from mapp.selling.sale import Auction


def profit_interval(auction: Auction) -> tuple[float, float] | None:
    """The interval for revenue from a later buyer, less the cost.

    With several posted prices, the revenue does not tell how many buy.
    """
    several = len(set(auction.posted_prices.values())) > 1
    if auction.cost is None or not auction.revenue_interval or several:
        return None
    posted, (least, most) = auction.posted_price, auction.revenue_interval
    share = 1 - auction.cost / posted if posted else 0.0
    return share * least, share * most
