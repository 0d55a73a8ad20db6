"""A price that hardly any bid reaches is never posted in silence."""

import re
import warnings

import numpy as np
import pytest

import mapp
from mapp.selling.cautions.prices import thinly_supported
from tests.sellers import as_json, mapp_, write_rows

THIN = "Few later buyers may pay it"
ORDINARY = [48, 52, 45, 55, 60, 41, 50, 47, 58, 53]


def said(function, *arguments, **options):
    """Return every warning about the input, as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mapp.InputWarning)
        function(*arguments, **options)
    return "\n".join(str(each.message) for each in caught)


def asking(price):
    class Asking(mapp.Estimator):
        def fit(self, history):
            return self

        def demand(self, bids):
            return mapp.Demand(np.array([float(price)]), np.ones(1))

    return Asking()


def history(seed=0, rounds=20):
    return np.random.default_rng(seed).lognormal(4, 0.2, (rounds, 20))


def test_a_price_that_two_bids_set_is_named_with_its_remedy():
    text = said(mapp.price, [*ORDINARY, 5000, 5200], method="ecdf")
    assert re.search(r"5,[02]00.00, rests on [12] of its 12 bids", text)
    assert "Next time" in text and "--high" in text and "a history" in text


def test_a_tail_that_tapers_has_no_gap_and_is_caught_all_the_same():
    bids = 5 * (160 / np.arange(1, 161)) ** 0.9
    assert "2 of its 160 bids" in said(mapp.price, bids, method=asking(250))
    assert THIN not in said(mapp.price, bids, method=asking(20))


def test_a_price_that_few_past_bids_reached():
    past = history()
    price = np.sort(past, axis=None)[-3].round(2) - 0.01
    text = said(mapp.price, ORDINARY, past, method=asking(price))
    assert "no bid on it, and 3 of 400 past bids would have" in text
    # Today's bids vouch for the price of a dataset that is simply dear.
    dear = [2 * bid for bid in ORDINARY]
    assert THIN not in said(mapp.price, dear, past, method=asking(price))


def test_each_segment_is_judged_on_its_own_bids():
    rng = np.random.default_rng(0)

    def rows(weeks):
        return [
            {"dataset": f"w{t}", "bidder": f"b{i}", "kind": kind, "bid": bid}
            for t in weeks
            for i, kind in enumerate(["fund"] + ["academic"] * 44)
            for bid in [rng.lognormal(9 if kind == "fund" else 4, 0.2)]
        ]

    today, past = rows([0]), rows(range(1, 41))
    assert not said(mapp.price, today, past, segment="kind")
    text = said(mapp.price, today, past, segment="kind", method=asking(3000))
    assert "for 'academic'" in text and "of 1,760 past bids" in text
    today[1]["bid"] *= 100  # as much as a fund bids, but an academic's
    assert "by 'b1' is far above" in said(
        mapp.price, today, past, segment="kind"
    )


@pytest.mark.parametrize("market", [(), ("--returning",), None])
def test_a_check_warns_and_shows_no_price(market, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    amounts = [*ORDINARY, 5137, 5291]
    rows = [
        ("tides", f"buyer {chr(97 + i)}", b) for i, b in enumerate(amounts)
    ]
    command = "price", write_rows(tmp_path / "b.csv", rows), "--method", "ecdf"
    if market is not None:
        mapp_("market", "init", "m.db", *market)
        command += "--market", "m.db"
    (thin,) = (
        w for w in as_json(*command, "--check")["warnings"] if THIN in w
    )
    assert "'tides'" in thin and not re.search(r"\d|group", thin)
    assert "rests on" in mapp_(*command).stderr


def test_many_datasets_get_one_warning():
    bids = {f"week {t}": ORDINARY for t in range(30)}
    text = said(mapp.price, bids, method=asking(999))
    assert text.count(THIN) == 1 and "'week 4', 25 more" in text


@pytest.mark.parametrize("term", ["cost", "tick"])
def test_a_term_above_every_bid_is_blamed_and_no_bid_is(term):
    words = f"--{term} 500 is above every bid"
    for function in mapp.price, mapp.check_bids:
        text = said(function, ORDINARY, **{term: 500})
        assert words in text and "the highest is 60" in text
        assert THIN not in text
    above = said(mapp.price, ORDINARY, method=asking(1500), **{term: 500})
    assert words in above and THIN not in above
    assert words in said(mapp.plan, history(), 1, **{term: 500})
    assert "above every" not in said(mapp.price, ORDINARY, **{term: 59})


@pytest.mark.parametrize("bidders", [5, 50])
@pytest.mark.parametrize("learnt", [False, True])
def test_false_alarms_are_rare(bidders, learnt):
    rng = np.random.default_rng(bidders)
    values = rng.lognormal(4, 0.3, (430, 1)) * rng.lognormal(0, 0.7, (430, 50))
    bids = {f"week {t}": row[:bidders] for t, row in enumerate(values[30:])}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mapp.InputWarning)
        sale = mapp.price(bids, values[:30] if learnt else None)
    found = thinly_supported(sale.auctions, sale[0]._pricer)
    assert len(list(found)) <= 0.03 * len(sale)
