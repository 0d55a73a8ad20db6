"""A method's name means one thing, in a sale and in an experiment."""

import numpy as np
import pytest

import mapp
from mapp.methods import METHODS
from mapp.simulation.plan import built_in
from mapp.validation.estimators import within

pytestmark = pytest.mark.filterwarnings(
    "ignore::mapp.validation.errors.InputWarning"
)
BETA = mapp.MARKETS["beta"]
PAST = BETA.history(np.random.default_rng(0), 20, 20)
BIDS = BETA.history(np.random.default_rng(1), 40, 20)


@pytest.mark.parametrize("history", [None, PAST])
def test_the_name_that_auto_reports_gives_its_prices(history):
    bids = [4.4, 4.9, 6.3, 7, 84, 5, 5.5, 6, 6.6, 4]
    (auto,) = mapp.price(bids, history)
    (named,) = mapp.price(bids, history, method=auto.method)
    assert named.method == auto.method
    assert np.array_equal(named.prices, auto.prices)


@pytest.mark.parametrize("name", METHODS)
def test_an_experiment_runs_the_estimator_of_a_sale(name):
    made = METHODS[name].make(1, 10), within(built_in(name), 1, 10)
    sale, simulated = (
        mapp.run_auction(BIDS, each.fit(PAST)).group_prices for each in made
    )
    gaps = abs(simulated / sale - 1)
    if name in ("kde", "rde"):  # whose grid is coarser, for speed
        assert np.median(gaps) < 0.005
    else:
        assert gaps.max() < 1e-5
