"""Learning from later buyers' answers, and repricing on them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mapp
from mapp.extensions.answers import (
    SHIFTS,
    STRAY,
    log_likelihood,
    mixture,
    posterior,
)
from mapp.reading.table import Round, Table, Tally
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.repricing import reprice
from mapp.selling.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::mapp.InputWarning")
VALUES = stats.lognorm(0.6, scale=100)
PRICES = np.geomspace(1, 1e4, 4000)
BEST = PRICES[np.argmax(PRICES * VALUES.sf(PRICES))]


def week(number, factor=None, visitors=400, price=100):
    bids = VALUES.rvs(40, random_state=number).round(2)
    sold = Round(str(number), tuple(map(str, range(40))), bids)
    if factor is None:
        return sold
    yes = round(visitors * VALUES.sf(price / factor))
    return replace(sold, answers=(Tally("", price, yes, visitors - yes),))


def sold_after(factor, secret=None, **terms):
    past = Table("past", tuple(week(i, factor) for i in range(12)))
    today, rules = Table("bids", (week(99),)), MarketRules(secret, 2)
    return price_table(today, past, Settings(**terms), rules)[0]


def test_the_likelihood_is_binomial():
    curve = mapp.Demand(PRICES, VALUES.sf(PRICES), smooth=True)
    ell = log_likelihood(curve, np.array([80.0]), np.array([7]), np.array([3]))
    chance = STRAY + (1 - 2 * STRAY) * VALUES.sf(80 / np.exp(SHIFTS))
    exact = stats.binom.logpmf(7, 10, chance) - np.log(120)
    assert ell == pytest.approx(exact, abs=1e-3)


def test_the_posterior_of_a_normal_likelihood():
    def normal(mean):
        return -((SHIFTS - mean) ** 2) / 2 / 0.1**2

    # The common shift has the variance 1, and a segment's own adds 0.04.
    own = np.median(posterior({"a": normal(1)}, "a", alike=0))
    other = np.median(posterior({"a": normal(1)}, "b", alike=0))
    assert own == pytest.approx(1.04 / 1.05, abs=0.025)
    assert other == pytest.approx(1 / 1.05, abs=0.025)
    assert not posterior({"a": 100 * normal(0)}, "a").any()


def test_a_mixture_of_staircases():
    one, two = (mapp.ECDF().demand(np.array([b])) for b in ([1.0, 3], [2.0]))
    assert mixture([one, two], [2, 1]).at([1, 2, 3, 4])[0] == pytest.approx(
        [1, 2 / 3, 1 / 3, 0]
    )


@pytest.mark.parametrize("later", [None, 1000])
@pytest.mark.parametrize("factor", [0.4, 1, 2.5])
def test_the_posted_price_follows_the_visitors(factor, later):
    sold, plain = (
        sold_after(factor, later=later),
        sold_after(None, later=later),
    )
    ratio = sold.posted_price / plain.posted_price
    assert ratio == pytest.approx(factor, rel=0.2)
    if later is None:
        assert sold.posted_price == sold.prices.max()
    elif factor > 1:
        assert np.array_equal(sold.prices, plain.prices)


def test_answers_never_set_a_regulars_auction_price():
    plain, poor, keen = (sold_after(f, b"secret") for f in (None, 0.4, 2.5))
    assert (
        plain.prices.tolist() == poor.prices.tolist() == keen.prices.tolist()
    )
    assert poor.posted_price == pytest.approx(plain.posted_price, rel=0.02)
    assert keen.posted_price == pytest.approx(2.5 * BEST, rel=0.25)


def test_a_few_answers_cannot_move_a_price_far():
    bids = np.array([4.03, 7.35, 7.09, 32.22, 1.7, 41.13, 12.99, 208.6])
    sold = Round("d", tuple("abcdefgh"), bids, answers=(Tally("", 30, 1, 1),))
    assert 30 <= reprice(sold, None, Settings(), {"": 30})[""] < 36


@pytest.mark.parametrize("method", ["auto", "kde"])
def test_repricing_rises_freely_and_falls_only_to_the_least(method):
    def after(factor, least):
        terms = Settings(method=method, tick=0.5)
        return reprice(week(0, factor), None, terms, {"": least})[""]

    def revenue(price, factor):
        return price * VALUES.sf(price / factor)

    for factor in 0.4, 2.5:
        assert revenue(after(factor, 0), factor) > revenue(100, factor)
    assert after(0.4, 70) == 70
    assert after(2.5, 50) % 0.5 == 0
