"""Later buyers and the cost of delivery, against brute force."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import mapp
from mapp.extensions.terms import best_cut, run_discounted, run_sale
from mapp.methods import BACKTESTED
from tests.sellers import auctions, mapp_, refusal, weeks, write_rows

FOOTFALL = mapp.MARKETS["beta"]
# In the order in which `price` fits them, so that both make the same draws.
HISTORY = sorted(
    np.sort(FOOTFALL.history(np.random.default_rng(0), 30, 30)), key=list
)
pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")


@pytest.fixture(scope="module")
def bayes():
    return mapp.Bayes(1, 10).fit(HISTORY)


def brute(bids, cost=0.0, least=0.0):
    """The most profit from one price of `least` or more, by counting."""
    return max(profit(bids, p, cost) for p in [least, *bids] if p >= least)


def profit(bids, price, cost=0.0):
    return (price - cost) * sum(bid >= price for bid in bids)


@pytest.mark.parametrize("ratio", [0.1, 1, 30])
def test_the_cut_minimises_the_squared_errors(ratio):
    z = stats.halfnorm(scale=0.5**0.5)

    def loss(cut):
        return cut**2 + ratio * z.expect(lambda x: (x - cut) ** 2, lb=cut)

    best = optimize.minimize_scalar(loss, bounds=(0, 3), tol=None).x
    assert best_cut(ratio, 2) == pytest.approx(best, rel=0.03)


@pytest.mark.parametrize("cost", [0, 4.5])
def test_the_posted_price_is_the_best_that_is_allowed(cost):
    bids = FOOTFALL.history(np.random.default_rng(1), 200, 7).round(1)
    sale = run_sale(bids, mapp.ECDF(), later=0, cost=cost)
    largest = sale.group_prices.max(axis=1)
    assert np.all(sale.posted_price >= largest)
    assert np.any(sale.posted_price > largest)
    for row, posted, least in zip(
        bids, sale.posted_price, largest, strict=True
    ):
        best = brute(row, cost, least)
        assert profit(row, posted, cost) == pytest.approx(best)


def test_each_auction_price_makes_most_profit_from_the_other_group():
    bids = FOOTFALL.history(np.random.default_rng(2), 100, 9)
    sale = run_discounted(bids, mapp.ECDF(), regular=3, new=5)
    assert sale.group_prices.min() >= 3 and sale.posted_price.min() >= 5
    for row, prices, posted in zip(
        bids, sale.group_prices, sale.posted_price, strict=True
    ):
        for others, price in zip([row[1::2], row[::2]], prices, strict=True):
            assert profit(others, price, 3) == brute(others, 3, 3)
        assert profit(row, posted, 5) == brute(row, 5, max(*prices, 5))


def test_more_later_buyers_mean_lower_auction_prices(bayes):
    bids = FOOTFALL.history(np.random.default_rng(3), 50, 10)
    none, some, many = (
        run_sale(bids, bayes, later=m).group_prices for m in (0, 50, 10**17)
    )
    assert np.all(none >= some) and np.all(some >= many)
    assert none.mean() > some.mean() > many.mean()


@pytest.mark.parametrize("later", [None, 0, 500])
def test_price_charges_what_the_chapters_sale_does(bayes, later):
    bids = FOOTFALL.history(np.random.default_rng(4), 1, 10)[0]
    (sold,) = mapp.price(bids, HISTORY, low=1, high=10, later=later, cost=3)
    halves = [bids[np.equal(sold.groups, group)] for group in (0, 1)]
    sale = run_sale(np.transpose(halves).ravel(), bayes, later=later, cost=3)
    assert sold.posted_price == pytest.approx(sale.posted_price[0], abs=0.07)
    assert np.allclose(sold.prices, sale.group_prices[0, sold.groups], 0.02)


@pytest.mark.parametrize("method", [*BACKTESTED, mapp.Snapped(mapp.KDE())])
def test_every_method_prices_for_profit_and_never_below_the_cost(method):
    # Values are uniform to 10, so revenue peaks at 5, and profit at 8.
    rng = np.random.default_rng(5)
    past, bids = rng.uniform(0, 10, (8, 500)), rng.uniform(0, 10, 4000)
    today = {"many": bids, "all below the cost": bids[:6] / 2}
    terms = {"method": method, "low": 0, "high": 10, "cost": 6.003}
    many, low = mapp.price(today, past, **terms, later=100)
    assert abs(np.append(many.prices, many.posted_price) - 8).max() < 0.7
    assert min(*low.prices, low.posted_price) >= 6.003


def test_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bids = write_rows(Path("bids.csv"), weeks(range(12), bidders=10))

    def markups(*flags):
        return [
            sold["posted_price"] - max(b["price"] for b in sold["bidders"])
            for sold in auctions(bids, *flags)
        ]

    assert not any(markups()) and not any(markups("--cost", 4))
    assert min(markups("--later", 1000)) >= 0 < max(markups("--later", 1000))

    assert "profit" not in auctions(bids)[0]
    for sold in auctions(bids, "--cost", 4):
        paid = [b["price"] for b in sold["bidders"] if b["bid"] >= b["price"]]
        assert sold["revenue"] == pytest.approx(sum(paid))
        assert sold["profit"] == pytest.approx(sum(paid) - 4 * len(paid))
    assert "Profit" in mapp_("price", bids, "--cost", 4).stdout

    assert "from 0 up" in refusal("price", bids, "--later", -1)
    assert "the cost" in refusal("price", bids, "--cost", -1)
    assert "high end" in refusal("price", bids, "--cost", 10, "--high", 10)
