import numpy as np
import pytest
from scipy import linalg, special

import mapp
from mapp.numerics.grid import Grid
from mapp.rde import by_aic, fpca, maximise
from tests import oracles

BETA = mapp.MARKETS["beta"]
HISTORY = BETA.history(np.random.default_rng(0), 100, 200)


@pytest.mark.parametrize("bidders", [1, 5, 500])
@pytest.mark.parametrize("components", [1, 3, 6])
@pytest.mark.parametrize("estimate", ["mle", "map"])
def test_newton_reaches_scipys_maximum(bidders, components, estimate):
    rde = mapp.RDE(1, 10, components=components, estimate=estimate)
    family = rde.fit(HISTORY).family
    bids = BETA.history(np.random.default_rng(1), 8, bidders)
    box = np.c_[family.scores.min(axis=0), family.scores.max(axis=0)]
    precision = (estimate == "map") / family.scores.var(axis=0, ddof=1)
    thetas = rde.theta(rde.grid.count(bids))
    for theta, cells in zip(thetas, rde.grid.locate(bids), strict=True):
        _, best = oracles.maximum_likelihood(
            family.mean,
            family.components,
            family.components[:, cells],
            box if estimate == "mle" else None,
            precision,
        )
        tilt = theta @ family.components
        ours = np.sum(tilt[cells] - special.logsumexp(family.mean + tilt))
        ours -= precision @ theta**2 / 2
        assert ours == pytest.approx(best, abs=3e-3)


def test_prices_agree_with_the_obvious_loop():
    bids = BETA.history(np.random.default_rng(1), 30, 50)
    ours = mapp.run_auction(bids, mapp.RDE(1, 10).fit(HISTORY)).posted_price
    slow = oracles.posted_prices(bids, oracles.SlowRDE(HISTORY).price)
    assert np.median(abs(ours - slow)) < 0.02


def planted(rng, rounds, bids):
    x = (np.arange(64) + 0.5) / 64
    waves = np.sqrt(2) * np.cos(np.pi * np.outer([1, 2], x))
    theta = rng.normal(0, [0.6, 0.3], (rounds, 2))
    shares = special.softmax(theta @ waves + np.cos(3 * np.pi * x), axis=1)
    return waves, shares, rng.multinomial(bids, shares).astype(float)


def test_a_planted_family_is_recovered_and_aic_finds_its_size():
    rng = np.random.default_rng(0)
    waves, _, counts = planted(rng, 300, 200_000)
    rde = mapp.RDE().fit_counts(Grid.linear(1, 10, 64), counts)
    found = rde.family.components[:2]
    assert linalg.subspace_angles(found.T, waves.T).max() < 0.05
    assert np.allclose(rde.family.scores.std(0)[:2], [0.6, 0.3], rtol=0.15)
    _, shares, counts = planted(rng, 200, 2000)
    assert np.median(np.count_nonzero(rde.theta(counts), axis=1)) == 2
    assert abs(rde.shares(counts) - shares).sum(axis=1).mean() < 0.05


def test_components_are_orthonormal_with_fixed_signs():
    curves = np.random.default_rng(0).normal(5, 1, (30, 16))
    family = fpca(curves, 16)
    assert np.allclose(
        family.components @ family.components.T / 16, np.eye(16)
    )
    assert np.allclose(family.scores.mean(axis=0), 0)
    assert np.allclose(family.mean + family.scores @ family.components, curves)
    assert np.allclose(fpca(-curves[::-1], 16).components, family.components)


@pytest.mark.parametrize(
    "history",
    [[[4, 5, 6]], [[5], [6]], [[5, 5], [5, 5, 5]], [[4, 6], [], range(1, 9)]],
)
@pytest.mark.parametrize("estimate", ["mle", "map"])
def test_thin_and_ragged_histories_give_a_price(history, estimate):
    rde = mapp.RDE(estimate=estimate).fit(history)
    for bids in [5], [5, 6], [0, 1e300]:
        assert 1 < mapp.run_auction(bids, rde).posted_price[0] < 9


# Mean regret at 10 and 100 bidders, read from the authors' histograms.
AUTHORS = {
    mapp.KDE: [[0.34, 0.029], [0.30, 0.026], [0.39, 0.050], [0.35, 0.055]],
    mapp.RDE: [[0.12, 0.015], [0.16, 0.016], [0.17, 0.016], [0.18, 0.016]],
}


@pytest.mark.parametrize("method", AUTHORS)
def test_regret_is_no_worse_than_the_authors(method):
    rng, ours = np.random.default_rng(0), []
    for market in mapp.MARKETS.values():
        estimator = method(1, 10).fit(market.history(rng, 200, 200))
        truth = market.draw(rng, 3000)
        for bidders in 10, 100:
            outcome = mapp.run_auction(truth.sample(rng, bidders), estimator)
            ours.append(truth.regret(outcome.posted_price).mean())
    ratios = ours / np.ravel(AUTHORS[method])
    assert ratios.max() <= 1.3
    assert np.log(ratios).mean() <= 0


@pytest.mark.parametrize("box", [0, 0.5, 2, 20])
def test_the_box_is_a_multiple_of_the_scores_range(box):
    rde = mapp.RDE(1, 10, components=2, box=box).fit(HISTORY)
    family, bids = rde.family, np.array([[9.9], [1.1], [5.0]])
    ends = box * np.c_[family.scores.min(axis=0), family.scores.max(axis=0)]
    thetas = rde.theta(rde.grid.count(bids))
    for theta, cells in zip(thetas, rde.grid.locate(bids), strict=True):
        assert np.all((ends[:, 0] <= theta) & (theta <= ends[:, 1]))
        _, best = oracles.maximum_likelihood(
            family.mean, family.components, family.components[:, cells], ends
        )
        logs = special.log_softmax(family.mean + theta @ family.components)
        assert (logs - family.mean)[cells] == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("box", [-1, 21, np.inf, np.nan, "2", None])
def test_a_bad_box_is_named(box):
    with pytest.raises(mapp.InputError, match="box must be a number"):
        mapp.RDE(box=box)


@pytest.mark.parametrize("prior", [False, True])
@pytest.mark.parametrize("bidders", [2, 25, 400])
def test_giving_up_early_never_changes_aics_choice(prior, bidders):
    rde = mapp.RDE(1, 10).fit(HISTORY)
    bids = BETA.history(np.random.default_rng(1), 300, bidders)
    totals = rde.grid.count(bids) @ rde.family.components.T
    n, theta, aic = np.full(300, bidders), np.zeros((300, 0)), []
    for k in range(1, 11):
        start = np.c_[theta, np.zeros(300)]
        theta, value = maximise(
            rde.family.first(k), totals[:, :k], n, start, prior
        )
        aic.append(2 * k - 2 * value)
    falling = np.cumprod(np.diff(aic, axis=0) < 0, axis=0).sum(axis=0)
    chosen = np.count_nonzero(by_aic(rde.family, totals, n, prior), axis=1)
    assert np.array_equal(chosen, 1 + falling)


@pytest.mark.parametrize(
    "estimator",
    [mapp.KDE(), mapp.KDE(bandwidth="silverman"), mapp.RDE()],
    ids=["scott", "silverman", "rde"],
)
@pytest.mark.parametrize("sigma", [0.3, 2.5])
def test_a_price_does_not_depend_on_its_batch(estimator, sigma):
    rng = np.random.default_rng(0)
    bids = 5 * np.round(6 * rng.lognormal(0, sigma, (300, 7)))  # with piles
    bids[50], bids[51, 0] = 0, 1e9
    estimator.fit(bids[:20])
    together = estimator.demand(bids).best_price()[20:80]
    alone = [estimator.demand(row[None]).best_price() for row in bids[20:80]]
    assert together == pytest.approx(np.ravel(alone), rel=1e-11)
