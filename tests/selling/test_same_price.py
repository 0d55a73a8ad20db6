"""A price depends neither on the other datasets nor on the processor."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import mapp

# Every past bid is in a pile, which leaves the spline nothing to fit.
PRICER = """
import json
import numpy as np
import mapp
from threadpoolctl import threadpool_info

rng = np.random.default_rng(0)
bids = 1 + 9 * rng.beta(rng.uniform(3, 9, (420, 1)), 4, (420, 8))
prices = []
for rounds in 10 * bids.round(), bids.round(2):
    seller = mapp.Bayes().fit(rounds[:20])
    prices += mapp.run_auction(rounds[20:], seller).group_prices.tolist()
kernels = [blas.get("architecture") for blas in threadpool_info()]
print(json.dumps([kernels, prices]))
"""


@pytest.mark.parametrize("kind", ["no history", "alike", "unequal worths"])
def test_an_auction_has_the_same_prices_alone_as_in_a_batch(kind):
    rng = np.random.default_rng(0)
    bids = mapp.MARKETS["beta"].history(rng, 130, 8)
    if kind == "unequal worths":
        bids *= 10 ** rng.uniform(0, 3, (130, 1))
    past, bids = bids[:30], bids[30:]
    bids[::5] *= 20  # novel
    bids[1::5] = bids[1::5].round()
    bids[2::5, 0] *= 100  # wild
    seller = mapp.Bayes() if kind == "no history" else mapp.Bayes().fit(past)
    alone = [mapp.run_auction(row, seller).group_prices[0] for row in bids]
    assert np.array_equal(alone, mapp.run_auction(bids, seller).group_prices)

    # Prices seldom tip, so also look at the curves that they come from.
    together, last = seller.demand(bids[:99]), seller.demand(bids[98:99])
    asked = last.prices.ravel()
    assert np.allclose(together.at(asked)[-1], last.at(asked), 1e-12, 1e-12)


def priced_on(kernel):
    variables = os.environ | {"OPENBLAS_CORETYPE": kernel}
    command = [sys.executable, "-c", PRICER]
    return json.loads(subprocess.check_output(command, env=variables))


def test_two_kernels_of_openblas_give_the_same_prices():
    (one, first), (other, second) = map(priced_on, ["Nehalem", "Haswell"])
    if one == other:
        pytest.skip("this NumPy does not choose between those kernels")
    assert np.allclose(first, second, rtol=1e-12, atol=0)
