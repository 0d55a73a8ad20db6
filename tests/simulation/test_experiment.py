"""`mapp.experiment` measures the right thing, with honest errors."""

import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import mapp
from mapp.evidence.studies.authors import BIDDERS, PUBLISHED
from mapp.experiments import regrets, standard_error
from mapp.simulation import chunks
from mapp.simulation.results import with_error

UNIFORM = mapp.Market.from_scipy(stats.uniform(0, 1), 0, 1, name="uniform")
SMALL = {"experiments": 4, "rounds": 50, "histories": 2}


@dataclass(kw_only=True)
class Fixed(mapp.Estimator):
    price: float = 0.3

    def demand(self, bids):
        return mapp.Demand(np.array([self.price]), np.ones(1))


class FirstBid(mapp.Estimator):
    """Charges the first bid of the history, so all error is the history's."""

    def fit(self, history):
        self.price = history[0][0]
        return self

    demand = Fixed.demand


def test_a_fixed_price_has_its_closed_form_regret():
    (cell,) = mapp.experiment(UNIFORM, 7, Fixed(), **SMALL).cells
    assert cell.method == "fixed" and cell.history is None
    assert np.allclose(cell.regrets, (0.3 - 0.5) ** 2)
    assert np.allclose(
        [cell.auction_regret, cell.posted_price, cell.best_revenue],
        [0.04, 0.3, 0.25],
    )
    assert cell.dollar_regret is None


def test_two_bidders_have_their_closed_form_regrets_and_spread():
    # Each pays the other's value u, and loses (u - 1/2)². So does the larger
    # of the two, on average: 1/12, with a variance of 1/180.
    (cell,) = mapp.experiment(UNIFORM, 2, "ecdf", experiments=400).cells
    assert abs(cell.mean_regret - 1 / 12) < 4 * cell.standard_error
    assert abs(cell.auction_regret - 1 / 12) < 4 * cell.auction_standard_error
    assert cell.posted_price == pytest.approx(2 / 3, abs=0.002)
    assert cell.spread == pytest.approx((180 * 1000) ** -0.5, rel=0.15)
    assert cell.standard_error == pytest.approx(cell.spread / 20)
    halved = cell.auction_standard_error / cell.standard_error
    assert halved == pytest.approx(0.5**0.5, rel=0.15)


def test_auction_regret_weighs_groups_of_different_sizes():
    rng = np.random.default_rng(0)
    truth = mapp.MARKETS["beta"].draw(rng, 30)
    outcome = mapp.run_auction(truth.sample(rng, 7), mapp.ECDF(), groups=3)
    posted, auction = regrets(truth, outcome)
    assert np.allclose(posted, truth.regret(outcome.posted_price))
    assert np.allclose(auction, truth.regret(outcome.auction_prices).mean(1))


def test_standard_error_is_statsmodels_clustered_one():
    rng = np.random.default_rng(0)
    histories = np.sort(rng.integers(0, 7, 60))
    averages = rng.normal(size=7)[histories] + rng.normal(size=60)
    fit = sm.OLS(averages, np.ones(60)).fit(
        cov_type="cluster", cov_kwds={"groups": histories}
    )
    assert standard_error(averages, histories) == pytest.approx(fit.bse[0])


def test_experiments_that_share_a_history_count_as_one():
    market = mapp.Market.from_sample(np.linspace(0, 1, 1001))
    settings = {"rounds": 1, "history_size": "1x1", "histories": 100}
    results = mapp.experiment(
        market, 2, FirstBid(), experiments=2500, **settings
    )
    error = results.cells[0].standard_error
    assert error == pytest.approx((180 * 100) ** -0.5, rel=0.2)


def test_an_error_that_cannot_be_known_is_none():
    results = mapp.experiment(
        "beta", 4, ["kde", "rde"], experiments=3, rounds=5, histories=1
    )
    assert results["beta", 4, "kde"].standard_error > 0
    assert results["beta", 4, "rde"].standard_error is None


@pytest.mark.parametrize("rounds", [1, 7, 2500, 2501, 6000])
def test_batches_give_every_experiment_all_its_rounds(rounds):
    owners, numbers = np.hstack(list(chunks.batches(3, rounds, bidders=10)))
    assert np.array_equal(owners, np.repeat([0, 1, 2], rounds))
    assert np.array_equal(numbers, np.tile(np.arange(rounds), 3))


def test_a_cell_does_not_depend_on_what_else_is_run():
    alone = mapp.experiment("beta", 10, "rde", **SMALL)
    crowd = mapp.experiment(
        ["truncnorm", "beta"],
        [4, 10],
        ["rde@20x20", "pooled", "rde"],
        **SMALL,
    )
    assert crowd["beta", 10, "rde"] == alone["beta", 10, "rde"]
    assert crowd["beta", 10, "rde@20x20"].history == "20x20"
    other = mapp.experiment("beta", 10, "rde", seed=1, **SMALL)
    assert other.cells[0].mean_regret != alone.cells[0].mean_regret


def test_methods_share_valuations_and_experiments_do_not():
    mine = mapp.RDE()
    methods = {"a": "rde", "b": mine, "c": mapp.RDE(1, 10)}
    a, b, c = mapp.experiment("beta", 6, methods, **SMALL).cells
    assert a.regrets.tolist() == b.regrets.tolist() == c.regrets.tolist()
    assert len(set(a.regrets)) == 4
    assert mine == mapp.RDE() and not hasattr(mine, "family")


def test_a_method_gets_the_history_it_asks_for_and_cannot_spoil_it():
    seen = []

    class Vandal(Fixed):
        def fit(self, history):
            seen.append(history.copy())
            history[:] = 0

    methods = {"a": Vandal(), "b": Vandal(), "c@3x5": Vandal()}
    mapp.experiment("beta", 2, methods, history_size=(6, 2), **SMALL)
    assert [past.shape for past in seen] == [(6, 2), (6, 2), (3, 5)] * 2
    assert np.array_equal(seen[0], seen[1]) and seen[1].min() >= 1
    assert not np.array_equal(seen[0], seen[3])


def test_a_method_is_told_the_number_of_groups():
    class Told(Fixed):
        def demand(self, bids):
            return mapp.Demand(np.array([0.25, 0.5]), np.array([0.75, 0.5]))

        def markdown(self, bids, groups):
            return 0.9 * (groups == 5)

    for groups, price in (2, 0.5), (5, 0.25):
        found = mapp.experiment(UNIFORM, 10, Told(), groups=groups, **SMALL)
        assert found.cells[0].posted_price == price


def test_memory_does_not_grow_with_the_rounds():
    def peak(rounds):
        tracemalloc.start()
        mapp.experiment(UNIFORM, 10, "ecdf", experiments=1, rounds=rounds)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(100_000) < 1.05 * peak(10_000)


def test_kde_and_rde_lose_no_more_than_the_authors():
    results = mapp.experiment(
        bidders=(10, 100), methods=("kde", "rde"), experiments=10, rounds=300
    )
    for method in "kde", "rde":
        ratios = [
            c.mean_regret
            / PUBLISHED[method][c.market][BIDDERS.index(c.bidders)]
            for c in results.cells
            if c.method == method
        ]
        assert len(ratios) == 8
        assert stats.gmean(ratios) <= 1 and max(ratios) <= 1.3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"markets": "gamma"}, "unknown market 'gamma'"),
        ({"markets": stats.norm()}, "from_scipy"),
        ({"markets": []}, "at least one market"),
        ({"markets": [UNIFORM, mapp.Market.from_sample([1, 2], "uniform")]},
         "two markets"),
        ({"methods": "auto"}, "unknown method 'auto'"),
        ({"methods": mapp.KDE}, "an instance"),
        ({"methods": {}}, "at least one method"),
        ({"methods": [mapp.KDE(), mapp.KDE(cells=8)]}, "in a dict"),
        ({"methods": "rde@big"}, "such as 200x200"),
        ({"methods": Fixed(price=np.nan)}, "'fixed' gave a price"),
        ({"methods": "ecdf", "bidders": 1}, "'ecdf': a lone bidder"),
        ({"history_size": "0x5"}, "such as 200x200"),
        ({"bidders": 2.5}, "bidders must be a whole number"),
        ({"bidders": 10**12}, "too many"),
        ({"history_size": (10**6, 10**6)}, "too many"),
        ({"bidder": 5}, "unknown keyword 'bidder'"),
        ({"experiments": 10**12}, "too many"),
        ({"rounds": 0}, "rounds must be"),
        ({"groups": 1}, "groups must be"),
        ({"seed": -1}, "seed must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
    ],
)  # fmt: skip
def test_faulty_settings_are_named(arguments, cause):
    with pytest.raises(mapp.InputError, match=cause):
        mapp.experiment(**SMALL | arguments)


def test_a_mean_is_written_to_the_precision_of_its_error():
    assert with_error(0.027449, 0.00123) == "0.0274 ± 0.0012"
    assert with_error(1608222.4, 762.1) == "1,608,222 ± 762"
    assert with_error(0.04, 1e-18) == with_error(0.04, None) == "0.04"
