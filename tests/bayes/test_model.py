"""The model's parts, each against a closed form or a brute force."""

import numpy as np
import pytest
from scipy import stats

import mapp
from mapp.bayes import shapes
from mapp.bayes.history import Familiar, learn_prior
from mapp.bayes.menu import FAVOUR, MENU_ODDS, menu_chance
from mapp.bayes.model import Prior, follow_bids, update
from mapp.bayes.oracle import oracle_prices
from mapp.bayes.pool import log_spline, pooled
from mapp.bayes.random_effects import (
    basis_functions,
    covariance_of_pairs,
    random_effects,
    tilted,
)
from mapp.bayes.rounding import Lattice
from mapp.bayes.rounds import Rounds
from mapp.validation.arguments import flatten


@pytest.mark.parametrize(
    ("shape", "cdf"),
    [
        ((2.5, 0, 0, 0), stats.exponnorm(2.5).cdf),
        ((0, 12, 0, 0), lambda x: stats.exponnorm(12).sf(-x)),
        ((0, 0, 7, 0.2), lambda x: stats.norm.cdf([x, x - 7]).T @ [0.8, 0.2]),
    ],
)
def test_a_shape_has_its_closed_form(shape, cdf):
    grid, below = shapes.distribution(*shape)
    assert np.allclose(below, cdf(grid), atol=1e-3)


def test_the_nodes_integrate_a_density_to_one():
    shift, stretch, volume = shapes.nodes()
    density = stats.norm.pdf([shift, stretch], 0.1, 0.3).prod(axis=0)
    assert density @ volume == pytest.approx(1, abs=0.02)


def test_the_evidence_is_the_density_of_the_bids_under_the_prior():
    # With a sharp prior on a lognormal, that density is nearly a normal's.
    logs = np.sort(np.random.default_rng(0).normal(3, 0.5, (50, 10)))
    normal = np.eye(len(shapes.SHAPES))[0]
    prior = Prior(normal, (3, 0.01), (np.log(0.39), 0.01), 1e-9, vague=1e-9)
    # The nodes widen that prior a little, and a brute force follows them.
    level, spread = np.random.default_rng(1).standard_t(5, (2, 500, 1, 1))
    honest = stats.norm.pdf(logs, 3 + level / 20, 0.5 * np.exp(0.07 * spread))
    stray = stats.cauchy.pdf(logs - 3, *0.39 * np.array(shapes.OUTLIERS))
    each = honest + shapes.CONTAMINATION * (stray - honest)
    exact = np.log(each.prod(axis=2).mean(axis=0))
    assert abs(update(prior, np.exp(logs)).evidence - exact).mean() < 0.3


@pytest.mark.parametrize(
    ("values", "shape"),
    [
        (lambda rng, size: rng.lognormal(0, 0.7, size), 0),
        (lambda rng, size: 1 + rng.pareto(1.5, size), 3),
        (lambda rng, size: rng.uniform(0, 1, size), 6),
    ],
)
def test_a_history_teaches_the_tail_and_the_variety(values, shape):
    rng = np.random.default_rng(0)
    past = rng.lognormal(5, 1, (150, 1)) * values(rng, (150, 20))
    prior = learn_prior(Rounds.of(*flatten(past)))
    assert prior.shapes[shape] > 0.7
    assert prior.level[1] == pytest.approx(0.87, abs=0.15)  # t₅ for N(0, 1)


def test_the_pools_tail_is_discounted_by_how_few_past_bids_reach_it():
    past = np.random.default_rng(0).lognormal(0, 1, (20, 20))
    rounds = Rounds.of(*flatten(past))
    familiar = Familiar(pooled(rounds.bids, None, None), rounds)
    shares = np.array([0.5, 0.1, 0.025])
    cells = familiar.pool.cells_of(np.quantile(past, 1 - shares))
    kept = familiar.relative[0] / familiar.sold[0]
    expected = shares / (shares + 0.25 / np.sqrt(400))
    assert np.allclose(kept[cells] / kept[0], expected, atol=0.08)


def test_small_rounds_that_the_fresh_curves_explain_are_seldom_familiar():
    rng = np.random.default_rng(0)
    pasts = rng.lognormal(rng.normal(5, 0.4, (6, 30, 1)), 1, (6, 30, 15))
    shares = [mapp.Bayes().fit(past).beliefs.share for past in pasts]
    assert np.mean(shares) < 0.25


def test_following_the_bids_runs_from_the_curve_to_the_ecdf():
    sold, reach = np.array([[1, 0.7, 0.3, 0.1]]), np.array([[5.0, 5, 4, 1]])
    assert np.allclose(follow_bids(sold, reach, 1e9), sold)
    assert np.allclose(follow_bids(sold, reach, 1e-9), reach / 5)
    many = np.repeat(sold, 20_000, 0), reach, 3.0
    drawn = follow_bids(*many, np.random.default_rng(0))
    assert np.allclose(drawn.mean(0), follow_bids(sold, reach, 3.0), atol=0.01)


@pytest.mark.parametrize(
    ("bids", "price", "nearest"),
    [
        ([0.1, 0.2, 0.7], 0.33, 0.3),
        ([15, 40, 125], 63, 65),
        ([3, 7, 20, 90, 400], 260, 300),
        ([np.pi, 10, 20], 12.34, 12.34),
    ],
)
def test_the_lattice_is_the_coarsest_that_holds_the_bids(bids, price, nearest):
    lattice = Lattice.of(np.array([bids], dtype=float), np.array([]))
    assert lattice.nearest(np.array([[price]])) == nearest


def test_the_odds_of_a_menu_follow_the_urn():
    bids = np.array([[0.0, 20, 20, 20, 70], [0, 21.3, 22.9, 27.1, 70.7]])
    tens = Lattice(np.array([[10.0], [0]]), np.zeros((2, 1)))
    chance, none = menu_chance(bids, tens, np.ones((2, 1)))[:, 0]
    # New, a repeat of one, a repeat of two, new; rounding ties 1 time in 6.
    urn = FAVOUR * (1 / 2) * (2 / 3) * (1 / 4) / FAVOUR
    assert chance / (1 - chance) == pytest.approx(MENU_ODDS * urn * 6**2)
    assert none == 0


def test_the_spline_has_no_bias_at_the_end_of_a_falling_density():
    expected = 300 * np.exp(-np.linspace(0, 4, 512))
    counts = np.random.default_rng(0).poisson(expected).astype(float)
    assert log_spline(counts)[0][0] == pytest.approx(300, rel=0.05)


@pytest.mark.parametrize(("rounds", "bids"), [(1500, 4), (300, 1000)])
def test_sampling_noise_is_not_taken_for_variety(rounds, bids):
    rng = np.random.default_rng(0)
    pool = pooled(rng.uniform(1, 10, 20_000), 1, 10)
    basis, theta = basis_functions(pool), rng.normal(0, 0.4, (rounds, 1))
    counts = 1.0 * rng.multinomial(
        bids, np.exp(tilted(pool, basis[:1], theta))
    )
    first = covariance_of_pairs(basis, counts)
    variances = np.diag(random_effects(pool, basis, counts, first).covariance)
    assert variances[0] == pytest.approx(0.16, rel=0.3)
    assert variances[1:].max() < max(0.2 / bids, 0.002)  # noise is 1 / bids


def test_the_oracle_asks_the_best_price_if_the_family_has_one_member():
    market = mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10)
    rng = np.random.default_rng(0)
    prices = oracle_prices(market, np.array([[2.0, 9.0]]), rng)
    assert prices == pytest.approx(5, abs=1e-3)
