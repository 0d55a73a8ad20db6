"""Proposition 3's machinery, against closed forms and quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

import mapp
from mapp import bound


def one_round(market):
    return market.draw(np.random.default_rng(0), 1)


@pytest.mark.parametrize("size", [1e-4, 1e-3, 1e-2])
def test_a_step_on_the_uniform_market_costs_what_calculus_says(size):
    uniform = one_round(mapp.Market.from_scipy(stats.uniform(1, 9), 1, 10))
    error = size * np.sign(bound.MIDDLES - 5.5)
    expected = (81 * size / (2 - 18 * size)) ** 2 / 9
    assert bound.cost(uniform, error[None]) == pytest.approx([expected])


def test_shapes_have_height_one_and_no_area():
    shapes = bound.random_shapes(np.random.default_rng(0), 30)
    assert shapes.shape == (120, len(bound.MIDDLES))
    assert np.allclose(abs(shapes).max(axis=1), 1)
    assert np.allclose(shapes.sum(axis=1), 0)


@pytest.mark.parametrize("order", [2, 3, 4, 8])
def test_a_peak_is_a_positive_density_with_the_stated_regret(order):
    peak, truth = bound.Peak(order), one_round(bound.peak(order))
    assert peak.pdf(bound.PRICES).min() > 0
    for price in 1.0, 3.0, 5.0, 8.5:
        above = integrate.quad(peak.pdf, price, 10)[0]
        assert truth.sold(np.array([price])) == pytest.approx(above)
    lost = abs(bound.PRICES - 5) ** order / (5**order - 4**order)
    assert np.allclose(truth.regret(bound.PRICES[None]), lost, atol=1e-12)


@pytest.mark.parametrize("order", [2, 4, 8])
def test_no_error_costs_more_than_the_proof_allows(order):
    truth, c = one_round(bound.peak(order)), 1 / (5**order - 4**order)
    shapes = bound.random_shapes(np.random.default_rng(0), 25)
    sizes = np.array([1e-6, 1e-4, 1e-2])
    worst = [bound.cost(truth, size * shapes).max() for size in sizes]
    assert np.all(worst <= ((10 * sizes) ** order / c) ** (1 / (order - 1)))
    power = np.log(worst[1] / worst[0]) / np.log(100)
    assert power == pytest.approx(order / (order - 1), abs=0.05)
