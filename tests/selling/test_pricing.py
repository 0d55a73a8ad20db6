"""`mapp.price`: truthful, repeatable, and sensible in any money."""

import subprocess
import sys
from dataclasses import FrozenInstanceError
from fractions import Fraction
from hashlib import blake2b

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapp
from mapp.evidence.real_data import data_file
from mapp.selling import example
from mapp.selling.money import about, between, chargeable, money
from tests.sellers import auctions, columns, mapp_, refusal, weeks, write_rows

pytestmark = pytest.mark.filterwarnings(
    "ignore::mapp.validation.errors.InputWarning", "error::RuntimeWarning"
)

HISTORY = columns(weeks(range(1, 9)))
WAYS = [
    *[(method, False) for method in ("auto", "ecdf", "kde")],
    *[(method, True) for method in ("auto", "rde", "bayes", "pooled")],
]
AMOUNTS = st.one_of(
    st.floats(0, 1e300),
    st.floats(0, 12),
    st.sampled_from([0, 1, 5, 10, 1e-300, 1e300]),
)


@pytest.fixture(scope="module", autouse=True)
def fit_each_prior_once():
    """Reuse a Bayes fit whose settings and history are the same to the bit."""
    fits, fit = {}, mapp.Bayes.fit

    def remembered(self, history):
        key = repr(self), *(np.asarray(bids).tobytes() for bids in history)
        if key not in fits:
            fits[key] = fit(self, history)
        return fits[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mapp.Bayes, "fit", remembered)
        yield


def outcomes(sale):
    return {
        (auction.dataset, name): (group, price)
        for auction in sale
        for name, _, group, price, _ in auction.rows()
    }


@pytest.mark.parametrize("span", [{}, {"low": 1, "high": 10}], ids=len)
@pytest.mark.parametrize(("method", "learns"), WAYS)
@settings(max_examples=40)
@given(
    bids=st.lists(AMOUNTS, min_size=2, max_size=9),
    lie=AMOUNTS,
    liar=st.integers(0, 8),
    groups=st.integers(2, 3),
    tick=st.sampled_from([None, 0.25]),
)
def test_no_bid_moves_its_own_price_or_group(
    method, learns, span, bids, lie, liar, groups, tick
):
    def run(bids):
        history = HISTORY if learns else None
        options = {"method": method, "groups": groups, "tick": tick, **span}
        return mapp.price(bids, history, **options)[0]

    liar %= len(bids)
    honest, lying = run(bids), run([*bids[:liar], lie, *bids[liar + 1 :]])
    own = honest.groups == honest.groups[liar]
    assert np.array_equal(lying.groups, honest.groups)
    assert np.array_equal(lying.prices[own], honest.prices[own])
    assert span.get("low", 0) <= lying.prices.min()
    assert lying.prices.max() == lying.posted_price < np.inf
    assert lying.posted_price <= span.get("high", np.inf)


@pytest.mark.parametrize(("method", "learns"), WAYS)
@settings(max_examples=4)
@given(random=st.randoms(use_true_random=True))
def test_row_order_moves_nothing(method, learns, random):
    def run(bids, history):
        history = history if learns else None
        return mapp.price(bids, history, method=method, tick=1e-12)

    bids = columns(weeks([20, 21]) + weeks([22], bidders=5))
    shuffled = random.sample(bids, len(bids))
    sale = run(shuffled, random.sample(HISTORY, len(HISTORY)))
    assert outcomes(sale) == outcomes(run(bids, HISTORY))
    first_seen = dict.fromkeys(row["dataset"] for row in shuffled)
    assert [auction.dataset for auction in sale] == list(first_seen)
    assert list(sale["WEEK 20 "].bidders) == [
        row["bidder"] for row in shuffled if row["dataset"] == "week 20"
    ]


@pytest.mark.parametrize(("method", "learns"), WAYS)
def test_a_dataset_costs_the_same_alone_as_in_a_batch(method, learns):
    def run(rows):
        history = HISTORY if learns else None
        return outcomes(mapp.price(columns(rows), history, method=method))

    together = run(weeks([20, 21, 22]) + weeks([23], bidders=3))
    assert run(weeks([21])).items() <= together.items()


def test_groups_follow_the_published_rule():
    names = ["Ann", " BO", "Zoë", "007", "di", "Ed", "flo"]
    rows = [("Maps ", name, 5.0) for name in names]
    for seed, groups in (0, 2), (-7, 3):
        order = sorted(
            names,
            key=lambda name: blake2b(
                f"{seed}\0maps\0{name.strip().lower()}".encode(),
                digest_size=16,
            ).digest(),
        )
        sale = mapp.price(columns(rows), seed=seed, groups=groups)
        expected = [order.index(name) % groups for name in names]
        assert sale[0].groups.tolist() == expected


def test_prices_are_those_of_a_brute_force_search():
    sold = mapp.price(columns(weeks([3], 11)), method="ecdf", groups=3)[0]
    paid = Fraction()
    for _, bid, group, price, buys in sold.rows():
        others = sold.bids[sold.groups != group]
        assert price == max(others, key=lambda p: p * (others >= p).sum())
        assert buys == (bid >= price)
        paid += Fraction(str(price)) * buys
    assert sold.revenue == float(paid) > 0


@pytest.mark.parametrize("shared", [[1], [1, 2], range(1, 8), range(1, 9)])
@pytest.mark.parametrize("method", ["auto", "rde", "pooled"])
def test_a_dataset_is_never_part_of_its_own_history(method, shared):
    def run(factor):
        rows = [
            (dataset, name, bid * (factor if dataset == "week 1" else 1))
            for dataset, name, bid in weeks(range(1, 9))
        ]
        history = [(d.upper(), name, bid) for d, name, bid in rows]
        bids = columns(weeks([*shared, 20]))
        with pytest.warns(mapp.InputWarning, match="its own history"):
            return mapp.price(bids, columns(history), method=method)

    sale = run(1)
    assert np.array_equal(run(100)["week 1"].prices, sale["week 1"].prices)
    assert {auction.method for auction in sale} == {
        method.replace("auto", "bayes")
    }
    assert all(2 < auction.posted_price < 8 for auction in sale)


def test_a_small_overlap_is_left_out_for_the_whole_sale():
    bids = columns(weeks([1, 2, 20]))
    without = mapp.price(bids, columns(weeks(range(3, 9))))
    assert outcomes(mapp.price(bids, HISTORY)) == outcomes(without)


def test_a_history_of_nothing_but_the_dataset_is_no_history():
    bids = [[4, 5, 6, 7]]
    assert outcomes(mapp.price(bids, bids)) == outcomes(mapp.price(bids))
    with pytest.raises(mapp.InputError, match="there are none"):
        mapp.price(bids, bids, method="pooled")


def test_an_empty_history_is_no_history():
    assert mapp.price([4, 4], [], low=1)[0].method == "bayes-vague"


def test_made_up_names_are_not_taken_for_the_same_dataset():
    sale = mapp.price([[1, 2], [1, 3]], [[7, 7], [7, 7]], method="pooled")
    assert [auction.posted_price for auction in sale] == [7, 7]


def test_a_copy_under_another_name_is_pointed_out():
    bids = [bid for _, _, bid in weeks([2])]
    with pytest.warns(mapp.InputWarning, match="'week 2'.*very bids"):
        mapp.price(bids, HISTORY, method="pooled")


@pytest.mark.parametrize("method", ["auto", "ecdf", "kde"])
@pytest.mark.parametrize("amount", [0, 0.00123, 0.07, 4.35, 50, 1e15, 1e300])
def test_equal_bids_all_buy_at_that_amount(method, amount):
    sold = mapp.price([amount] * 7, method=method)[0]
    assert sold.posted_price == amount
    assert sold.buys.all()


@pytest.mark.parametrize(("method", "learns"), WAYS)
@pytest.mark.parametrize("unit", [1e-6, 1e6, 1e290])
def test_the_unit_of_money_does_not_matter(method, learns, unit):
    def run(unit):
        rounds = np.reshape([b for *_, b in weeks(range(9), 30)], (9, 30))
        history = rounds[1:] * unit if learns else None
        return mapp.price(rounds[0] * unit, history, method=method)

    expected = run(1).posted_price
    assert run(unit).posted_price / unit == pytest.approx(expected, rel=0.01)


def share_of_best(bids, price):
    best = (np.sort(bids) * np.arange(len(bids), 0, -1)).max()
    return price * (bids >= price).sum() / best


@pytest.mark.parametrize("method", ["auto", "ecdf", "kde"])
@pytest.mark.parametrize(
    "bids",
    [
        np.geomspace(1, 1e6, 600),
        np.append(np.zeros(400), np.linspace(5, 10, 200)),
        np.repeat([0.0, 20, 50, 100], [100, 150, 300, 50]),
    ],
    ids=["six orders", "mostly zeros", "piles"],
)
def test_awkward_bids_get_a_price_that_earns(method, bids):
    posted = mapp.price(bids, method=method).posted_price
    assert share_of_best(bids, posted) > 0.75


@pytest.mark.parametrize("learns", [False, True])
def test_auto_posts_the_pile_itself(learns):
    bids = np.repeat([0.0, 20, 50, 100], [5, 10, 40, 5])
    history = [bids[i:] for i in range(1, 9)] if learns else None
    assert mapp.price(bids, history).posted_price == 50


@pytest.mark.skipif(not data_file("aws3_block_g.csv"), reason="no $MAPP_DATA")
@pytest.mark.parametrize("options", [["--method", "kde"], []])
def test_block_g_earns_most_of_the_best_dollar_revenue(options):
    (sold,) = auctions(data_file("aws3_block_g.csv"), *options)
    bids = np.array([bidder["bid"] for bidder in sold["bidders"]])
    assert share_of_best(bids, sold["posted_price"]) >= 0.7


@pytest.mark.parametrize("name", ["snacks.csv", "products.csv"])
def test_real_files_are_priced(name):
    if not (path := data_file(name)):
        pytest.skip("no $MAPP_DATA")
    shares = [
        share_of_best(
            np.array([bidder["bid"] for bidder in sold["bidders"]]),
            sold["posted_price"],
        )
        for sold in auctions(path)
    ]
    assert len(shares) == pd.read_csv(path)["dataset"].nunique()
    assert np.mean(shares) > 0.8


@pytest.mark.parametrize(
    ("price", "tick", "charged"),
    [
        (4.35, None, 4.35),
        (4.359, None, 4.35),
        (1.15, None, 1.15),
        (0.099999, None, 0.0999),
        (0.00012345, None, 0.000123),
        (1e300, None, 1e300),
        (4.35, 0.05, 4.35),
        (0.3, 0.1, 0.3),
        (149.99, 50, 100),
        (3, 5, 5),
        (0, 5, 0),
        (1e300, 5e-324, 1e300),
    ],
)
def test_rounding(price, tick, charged):
    assert chargeable(price, tick) == charged


def test_every_amount_in_cents_stays_as_it_is():
    amounts = (np.arange(20_000) / 100).tolist()
    assert [chargeable(amount, None) for amount in amounts] == amounts


def test_buying_follows_the_rounded_price():
    sold = mapp.price([4.351, 4.359], method="ecdf")[0]
    assert sold.prices.tolist() == [4.35, 4.35]
    assert sold.buys.all()


def test_no_price_is_rounded_out_of_the_range():
    assert mapp.price([1, 1], low=1.234).posted_price == 1.24
    assert mapp.price([6, 6], low=6, tick=5).posted_price == 10
    assert mapp.price([99, 99], high=12, tick=5).posted_price == 10
    assert mapp.price([1, 1], low=1.001, high=1.005).posted_price == 1.005


def test_amounts_are_shown_in_full():
    assert money(1234567.5, "$") == "$1,234,567.50"
    assert money(0.000123, "CHF") == "CHF 0.000123"
    assert money(4.351) == "4.351"
    assert between((5e-29, 17.6), "$") == "$0 to $17.60"
    assert money(1e300) == "1e+300"
    assert [about(x) for x in (23.876, 1234, 0.012345)] == [
        "23.88",
        "1,230",
        "0.0123",
    ]


def test_a_bid_outside_the_range_is_clipped_only_for_estimation():
    with pytest.warns(mapp.InputWarning, match="0.5 is outside.*1 other bid"):
        sold = mapp.price([0.5, 99], low=1, high=10, method="ecdf")[0]
    assert sold.bids.tolist() == [0.5, 99]
    assert sold.prices.tolist() == [10, 1]
    assert mapp.price([0.5, 0.5], low=1).revenue == 0


def test_giving_a_dataset_away_is_pointed_out():
    with pytest.warns(mapp.InputWarning, match="pay 0.*--low"):
        mapp.price([0, 0, 0])


@pytest.mark.parametrize("method", ["auto", "rde", "bayes", "pooled"])
def test_one_bidder_is_priced_from_the_history(method):
    low, high = (mapp.price([b], HISTORY, method=method) for b in (0, 1e9))
    assert 3 < low.posted_price == high.posted_price < 7
    assert (low.revenue, high.revenue) == (0, high.posted_price)


def test_lists_arrays_frames_and_files_agree(tmp_path):
    bids = [bid for _, _, bid in weeks([1])]
    path = write_rows(tmp_path / "any.csv", [[bid] for bid in bids], ["bid"])
    forms = np.array(bids), pd.DataFrame({"bid": bids}), path, str(path)
    for form in forms:
        assert mapp.price(form).records() == mapp.price(bids).records()


def test_an_estimator_of_ones_own_plugs_in():
    class Mean(mapp.Estimator):
        def fit(self, history):
            self.markup = len(history)
            return self

        def demand(self, bids):
            price = self.markup + bids.mean(axis=1, keepdims=True)
            return mapp.Demand(price, np.ones(1))

    own = Mean(high=20)
    sold = mapp.price([1, 100], [[1], [2], [3]], method=own)[0]
    assert (sold.method, sold.prices.tolist()) == ("mean", [20, 4])
    assert not hasattr(own, "markup")
    own.markup = np.nan
    with pytest.raises(mapp.InputError, match="not finite"):
        mapp.price([1, 2], method=own)


def test_the_interval_is_that_of_bayes_at_the_posted_price():
    rounds = np.sort(np.reshape([row["bid"] for row in HISTORY], (8, 8)))
    sold = mapp.price(columns(weeks([20], 30)), rounds)[0]
    bayes = mapp.Bayes().fit(sorted(rounds.tolist()))
    ends = bayes.revenue_interval(
        sold.bids[None], np.array([sold.posted_price])
    )
    assert sold.revenue_interval == pytest.approx(np.ravel(ends))
    assert mapp.price([4, 5], method="kde")[0].revenue_interval is None


def test_a_sale_shows_well_and_stays_as_it_is():
    sale = mapp.price({"<b>x</b>": [5, 5], "y": [7, 7, 7]})
    assert "posted price 7.00, 3 of 3 bidders buy" in repr(sale)
    for shown in sale, sale[0]:
        assert "&lt;b&gt;x" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
    assert pd.DataFrame(sale.records())["price"].sum() == sale.revenue == 31
    with pytest.raises(mapp.InputError, match=r"sale\[name\]"):
        _ = sale.posted_price
    with pytest.raises(FrozenInstanceError):
        sale.currency = "$"


def test_json_has_the_contracts_shape(tmp_path):
    rows = [("maps", "Ann", 4), ("maps", "Bo", 6)]
    result = auctions(write_rows(tmp_path / "b.csv", rows), "--method", "ecdf")
    groups = [bidder.pop("group") for bidder in result[0]["bidders"]]
    assert sorted(groups) == [0, 1]
    assert result == [
        {
            "dataset": "maps",
            "method": "ecdf",
            "posted_price": 6,
            "revenue": 4,
            "revenue_interval": None,
            "bidders": [
                {"bidder": "Ann", "bid": 4, "price": 6, "buys": False},
                {"bidder": "Bo", "bid": 6, "price": 4, "buys": True},
            ],
        }
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--example", "either a file"),
        ("--method best", "choose from auto, ecdf"),
        ("--method rde", "give a history"),
        ("--groups 1", "from 2 up"),
        ("--low 5 --high 5", "above its low end"),
        ("--low -1", "low end"),
        ("--high nan", "high end"),
        ("--tick 0", "above 0"),
        ("--tick nan", "above 0"),
        ("--low 1 --high 4 --tick 5", "no multiple"),
        (f"--seed {2**63}", "18 digits"),
        ("--history a --market b", "not both"),
        ("--dataset other", "names its own"),
    ],
)
def test_faulty_options_are_explained(tmp_path, options, message):
    bids = write_rows(tmp_path / "bids.csv", weeks([1]))
    assert message in refusal("price", bids, *options.split())


def test_a_lone_bidder_is_refused_by_file_and_row(tmp_path):
    bids = write_rows(tmp_path / "b.csv", [*weeks([1]), ("maps", "Ann", 4)])
    assert "b.csv, row 10: 'Ann' is the only" in refusal("price", bids)


def test_a_history_in_another_currency_is_refused(tmp_path):
    def marked(mark, numbers):
        rows = [(d, n, f"{mark}{b:.2f}") for d, n, b in weeks(numbers)]
        return write_rows(tmp_path / f"{numbers[0]}.csv", rows)

    bids, history = marked("$", [9]), marked("€", [1, 2])
    assert "one currency" in refusal("price", bids, "--history", history)
    assert "later buyers: $" in mapp_("price", bids).stdout


def test_the_example_is_what_it_says():
    rng = np.random.default_rng(0)
    drawn = mapp.MARKETS["beta"].draw(rng, 31).sample(rng, 12)
    shipped = pd.concat(map(pd.read_csv, [example.HISTORY, example.BIDS]))
    assert shipped["bid"].tolist() == pytest.approx(drawn.ravel(), abs=0.005)
    assert "is simulated" in mapp_("price", "--example").stdout
    assert "is simulated" in mapp_("price", "--example", "--json").stderr
    for method in "ecdf", "kde", "rde", "bayes", "pooled":
        assert auctions("--example", "--method", method)[0]["method"] == method


def test_the_example_waits_for_no_heavy_library():
    command = "-X", "importtime", "-m", "mapp", "price", "--example"
    done = subprocess.run(
        [sys.executable, *command], capture_output=True, text=True, check=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "matplotlib", "pandas", "jinja2"}


def test_a_check_also_leaves_bids_out_of_a_history_that_is_themselves():
    bids = np.random.default_rng(0).uniform(1, 10, (4, 8)).tolist()
    with pytest.warns(mapp.InputWarning) as given:
        mapp.price(bids, bids)
    with pytest.warns(mapp.InputWarning):
        check = mapp.check_bids(bids, bids)
    assert check.warnings[0] == str(given[0].message)
    assert "never part of its own history" in check.warnings[0]
