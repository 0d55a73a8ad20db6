"""The inequalities of the chapters' proofs, with their constants."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pytest
from scipy import integrate, signal, special, stats

from mapp import bound, kde, limits, rde
from mapp.extensions import collusion, returning
from mapp.extensions.collusion import Snapped
from mapp.mechanism import ECDF, Bids, Seller, sell
from mapp.valuations import MARKETS, TWO_PEAKS, Continuous

CELLS = 360
V = 1 + 9 * np.arange(0.5, CELLS) / CELLS
# Two orthonormal curves that average 0.
PHI = np.sqrt(2) * np.cos(np.pi * np.outer([1, 2], V - 1) / 9)


@pytest.mark.parametrize("market", [MARKETS["truncexpon"], TWO_PEAKS])
def test_each_step_of_proposition_3(market):
    rng, prices = np.random.default_rng(0), bound.PRICES
    truth, shapes = market.draw(rng, 1), bound.random_shapes(rng, 10)
    c = np.min(truth.regret(prices[None]) / (prices - truth.best_price) ** 2)
    for size in 1e-3, 0.03:
        believed = bound.spoilt_demand(truth, size * shapes)
        error = believed.revenue - truth.revenue(prices[None])
        steepest = abs(np.diff(error) / np.diff(prices)).max()
        assert 0.9 * 10 * size < steepest <= 10 * size * (1 + 1e-6)
        moved = abs(believed.best_price() - truth.best_price)
        regret = bound.cost(truth, size * shapes)
        assert np.all(regret <= 10 * size * moved + 1e-12)
        assert regret.max() <= 10**2 / c * size**2


def envelope(kernel):
    """The least A for which κ and |κ'| are at most A exp(−|u|)."""
    u = np.linspace(-12, 12, 24_001)
    kappa = kde.KERNELS[kernel](u)
    kappa /= integrate.trapezoid(kappa, u)
    tallest = np.maximum(kappa, abs(np.gradient(kappa, u))) * np.exp(abs(u))
    assert max(tallest[0], tallest[-1]) < 1e-9, "the tails fall fast enough"
    return tallest.max()


@pytest.mark.parametrize("kernel", kde.KERNELS)
@pytest.mark.parametrize("w", [0.15, 0.6, 2])
def test_the_lemma_on_a_kdes_error(kernel, w):
    a, step, bids, delta = envelope(kernel), 9 / CELLS, 5000, 0.05
    f = (1 + 0.8 * (abs(V - 5.5) / 2.25 - 1)) / 9  # a kink, and sloping ends
    lipschitz, top = 0.8 / 2.25 / 9, 1.8 / 9
    bump = kde.smooth(np.eye(CELLS), np.array([w / step]), kernel) / step
    assert bump.max() <= 4 * a / w
    assert abs(np.diff(bump)).max() / step <= 4 * a / w**2
    mean = f @ bump * step
    assert abs(mean - f).max() <= 2 * a * lipschitz * w
    assert (f @ bump**2 * step - mean**2).max() <= 4 * a * top / w
    counts = np.random.default_rng(0).multinomial(bids, f * step, 200)
    noise = abs(counts @ bump / bids - mean).max(axis=1)
    x = np.log(2 * 9 * bids / (w * delta)) / (bids * w)
    allowed = np.sqrt(8 * a * top * x) + 11 * a * x
    assert np.quantile(noise, 1 - delta) <= allowed


def test_the_historys_error_has_no_logarithm():
    """One KDE's worst error has √log m, but the mean square over rounds
    is the variance ∫κ² f/(mw), doubled at a mirror."""
    rng = np.random.default_rng(0)
    for m in 10**3, 10**6:
        w = 9 * m ** (-1 / 3)
        counts = rng.multinomial(m, np.full(CELLS, 1 / CELLS), 1500)
        shares = kde.smooth(1.0 * counts, np.array([w * CELLS / 9]))
        eta = np.sqrt((rde.centred_logs(shares) ** 2).mean(axis=0).max())
        variance = 2 * 9 / (2 * np.sqrt(np.pi) * m * w)
        assert 0.7 < eta / np.sqrt(variance) < 1.1


@pytest.mark.parametrize("size", [1e-3, 0.05])
@pytest.mark.parametrize("spreads", [(0.6, 0.3), (0.4, 0.4)])
def test_the_lemma_on_the_learnt_family(size, spreads):
    rng = np.random.default_rng(0)
    theta = rng.uniform(-1, 1, (40, 2)) * spreads
    # The worst errors follow the scores, so that they do not average out.
    errors = np.outer(np.sign(theta[:, 1]), np.exp(-5 * (V - 1)))
    errors = size * (errors + rng.normal(0, 0.1, errors.shape))
    eta = np.sqrt((errors**2).mean(axis=0).max())
    family = rde.fpca(theta @ PHI + errors, 2)
    roots = family.scores.std(axis=0)
    true = np.sqrt(np.linalg.eigvalsh(np.cov(theta.T, ddof=0)))[::-1]
    assert np.all(abs(roots - true) <= eta)  # Weyl's inequality
    u = family.scores.T @ theta / len(theta) / roots[:, None] ** 2
    rho = abs(family.components - u @ PHI).max(axis=1)
    assert np.all(rho <= eta / roots)
    assert np.max(rho * roots) > eta / 2, "and not by much"
    assert np.linalg.norm(np.linalg.inv(u), 2) <= 2


def test_the_mle_and_proposition_4_in_a_known_family():
    rng = np.random.default_rng(0)
    corners = np.array([[-2.0, -2], [2, 2]])
    family = rde.Family(np.zeros(CELLS), PHI, corners)
    theta = np.array([0.3, -0.2])
    truth = special.softmax(theta @ PHI)
    counts = rng.multinomial(2000, truth, 300)
    start, n = np.zeros((1, 2)), np.full(300, 2000.0)
    found = rde.maximise(family, counts @ PHI.T, n, start, prior=False)[0]
    distance = np.linalg.norm(found - theta, axis=1)
    nearby = theta + distance.max() * rng.uniform(-1, 1, (50, 2))
    gamma = min(
        np.linalg.eigvalsh(np.cov(PHI, aweights=shares, ddof=0))[0]
        for shares in special.softmax(nearby @ PHI, axis=1)
    )
    z = np.linalg.norm((counts / 2000 - truth) @ PHI.T, axis=1)
    assert np.all(distance <= 2 * z / gamma)
    tallest = np.linalg.norm(PHI, axis=0).max()
    errors = abs(family.shares(found) - truth)
    assert np.all(gamma * distance <= tallest * errors.sum(axis=1))
    factor = np.expm1(2 * tallest * distance)
    assert np.all(errors.max(axis=1) <= truth.max() * factor)


def test_a_learnt_familys_total_error_is_seldom_small():
    """Part 3 of Proposition 4: W bounds it below, and W is nearly normal."""
    rng, n = np.random.default_rng(0), 2000
    past = rng.uniform(-1, 1, (40, 2)) @ PHI + rng.normal(0, 0.02, (40, CELLS))
    family, truth = rde.fpca(past, 2), special.softmax([0.3, -0.2] @ PHI)
    counts = rng.multinomial(n, truth, 2000)
    totals, sizes = counts @ family.components.T, np.full(2000, 1.0 * n)
    found = rde.maximise(family, totals, sizes, np.zeros((1, 2)), False)[0]
    errors, psi = family.shares(found) - truth, family.components[0]
    w = (counts / n - truth) @ psi
    assert np.allclose(errors @ psi, w, rtol=0, atol=1e-3)
    assert np.all(abs(w) <= abs(psi).max() * abs(errors).sum(axis=1))
    sd = np.sqrt(np.cov(psi, aweights=truth, ddof=0))
    third = truth @ abs(psi - truth @ psi) ** 3 / sd**3
    for s in 0.03, 0.1, 0.3:
        normal = 2 * s / (sd * np.sqrt(2 * np.pi))
        berry_esseen = 2 * 0.56 * third / np.sqrt(n)
        seldom = np.mean(abs(w) <= s / np.sqrt(n))
        assert normal / 2 < seldom <= normal + berry_esseen


@pytest.mark.parametrize("h", [1, 0.2, 0.02])
def test_the_bumped_pair(h):
    pair, prices = limits.bumped(h), np.linspace(1, 10, 18_001)
    f = pair.density(prices[None])
    below = integrate.cumulative_trapezoid(f, prices, initial=0)
    assert np.allclose(pair.sold(prices[None]), 1 - below, rtol=0, atol=1e-8)
    assert f.min() >= 19 / 180 - 1e-15
    assert abs(np.diff(f) / np.diff(prices)).max() <= 4 / 180
    regret, gap = pair.regret(prices[None]), prices - pair.best_price[:, None]
    assert np.all(regret >= 7 / 180 * gap**2 - 1e-14)
    summed = regret.sum(axis=0).min()
    assert limits.summed_regret(pair) == pytest.approx(summed, rel=1e-3)
    assert summed >= h**2 / 440
    assert limits.divergence(pair) == pytest.approx(stats.entropy(*f), 0.01)
    assert limits.divergence(pair) <= h**3 / 3200


def test_the_tilted_pair():
    prices = np.linspace(1, 10, 901)
    for step in np.linspace(0.005, 0.1, 6):
        pair = limits.tilted(step)
        gap = prices - pair.best_price[:, None]
        assert np.all(pair.regret(prices[None]) >= gap**2 / 360 - 1e-14)
        assert np.diff(pair.best_price) >= 2 * step
        assert limits.summed_regret(pair) >= step**2 / 180
        rates = 0.4 + np.array([step, -step])
        plus, minus = (stats.truncexpon(9 * r, 1, 1 / r) for r in rates)
        exact = -plus.entropy() - minus.logpdf(plus.mean())
        assert limits.divergence(pair) == pytest.approx(exact, rel=1e-3)
        assert exact <= 81 * step**2 / 2


@pytest.mark.parametrize("n", [1600, 1e6, 1e9])
def test_the_lower_bounds_constants(n):
    pairs = limits.hardest(n)
    assert limits.least_regret(pairs["Lipschitz"], n) >= 0.07 * n ** (-2 / 3)
    assert limits.least_regret(pairs["known family"], n) >= 1 / (60_000 * n)
    assert limits.least_regret(pairs["Lipschitz"], 100 * n) == 0


def test_the_best_price_falls_faster_than_the_rate_rises():
    rates = np.linspace(0.3, 0.5, 41)
    truth = Continuous(MARKETS["truncexpon"], {"scale": 1 / (9 * rates)}, 41)
    p = truth.best_price
    u = np.exp(-rates * (10 - p))
    assert np.allclose(rates * p - 1 + u, 0, atol=1e-8)
    assert u.max() < 0.136
    assert p.min() > 1.72
    assert np.min(p - (10 - p) * u) > 0.59 > 0.57 > np.max(rates * (1 + u))
    assert truth.density(np.full(41, 10.0)).min() >= 1 / 180
    assert np.all(np.diff(p) < -np.diff(rates))


@pytest.mark.parametrize("n", [2, 30])
@pytest.mark.parametrize("end", [0, 1])
def test_two_points_against_the_best_rule_there_is(n, end):
    """The bids' sum says all that they do, so try every price for each sum."""
    step = 2 / (9 * np.sqrt(n))
    rates = 0.3 + end * (0.2 - step) + np.array([step, 0])
    pair = Continuous(MARKETS["truncexpon"], {"scale": 1 / (9 * rates)}, 2)
    one = sums = -np.diff(pair.sold(np.linspace(1, 10, 91)[None]))
    for _ in range(n - 1):
        sums = signal.fftconvolve(sums, one, axes=1)
    regrets = pair.regret(np.linspace(*pair.best_price, 201)[None])

    def least(losses):
        return (sums.T @ losses).min(axis=1).sum() / 2

    assert least(regrets) >= limits.least_regret(pair, n) >= 1 / (60_000 * n)
    assert least(regrets) < 2 * limits.least_regret(pair, n)
    assert limits.summed_regret(pair) / 2 >= 1 / (30_000 * n)
    assert least(regrets >= limits.summed_regret(pair) / 2) >= 1 / 4


@pytest.mark.parametrize("n", [1, 30, 300])
def test_bretagnolle_and_hubers_inequality(n):
    pair = limits.tilted(0.1)
    one = sums = -np.diff(pair.sold(np.linspace(1, 10, 46)[None]))
    for _ in range(n - 1):
        sums = np.array(list(map(np.convolve, sums, one)))
    overlap = sums.min(axis=0).sum()
    assert 1 > overlap >= np.exp(-n * limits.divergence(pair)) / 2


@pytest.mark.parametrize("n", [30_000, 1e7, 1e10])
def test_the_best_guarantees_constants(n):
    evidence, rate = np.log(n / 5), np.log(n) / n
    assert evidence >= 0.84 * np.log(n)
    bumps, tilts = limits.hardest(n, evidence).values()
    assert bumps.parameters["width"].max() <= 1
    step = np.ptp(1 / (9 * tilts.parameters["scale"])) / 2
    assert step < 0.003
    assert (1 - 10 * step) * 5 / 4 > 1
    for pair in bumps, tilts:
        assert n * limits.divergence(pair) <= evidence
    assert limits.rare_regret(bumps, n) >= 0.2 * rate ** (2 / 3)
    assert limits.rare_regret(tilts, n) >= rate / 18_000
    assert limits.rare_regret(bumps, 10 * n) == 0


@pytest.mark.parametrize("w", [0, 0.3])
@pytest.mark.parametrize(("bids", "cells"), [(20, 2), (400, 20), (400, 360)])
def test_the_noise_on_an_interval(w, bids, cells):
    counts = np.random.default_rng(0).multinomial(
        bids, [1 / CELLS] * CELLS, 2000
    )
    shares = kde.smooth(1.0 * counts, np.array([w * CELLS / 9]))
    noise = abs((shares - 1 / CELLS)[:, :cells].cumsum(axis=1)).max(axis=1)
    mass = cells / CELLS  # which is M ℓ
    lambdas = np.linspace(0, 0.5, 51)
    assert np.all(np.cosh(2 * lambdas) - 1 <= 3 * lambdas**2)
    for x in 2, 4, 6:
        best = min(1 / 2, np.sqrt(x / (3 * bids * mass)))
        moment = np.exp(best * bids * noise).mean()
        assert moment <= 4 * np.exp(3 * bids * mass * best**2)
        allowed = 4 * max(np.sqrt(mass * x / bids), x / bids)
        assert 2 * x / (best * bids) <= allowed * (1 + 1e-12)
        assert np.mean(noise > allowed) <= 4 * np.exp(-x)


@pytest.mark.parametrize("kernel", kde.KERNELS)
@pytest.mark.parametrize("w", [0.15, 0.6, 2])
def test_the_bias_in_demand_is_of_second_order(kernel, w):
    f = (1 + 0.8 * (abs(V - 5.5) / 2.25 - 1)) / 9
    shares, lipschitz = f[None] * 9 / CELLS, 0.8 / 2.25 / 9
    smoothed = kde.smooth(shares, np.array([w * CELLS / 9]), kernel)
    bias = abs(np.cumsum(smoothed - shares)).max()
    assert lipschitz * w**2 / 10 < bias <= lipschitz * w**2


def test_what_the_noise_must_do_to_cause_a_regret():
    """On uniform values, with the eCDF, which has no bias."""
    bids = np.random.default_rng(0).uniform(1, 10, (500, 60))
    price = ECDF().demand(bids).best_price()

    def noise(p):
        return np.mean(bids >= np.c_[p], axis=1) - (10 - p) / 9

    regret, at_best = (price - 5) ** 2 / 9, noise(np.full(500, 5.0))
    allowed = 10 * abs(noise(price) - at_best) + abs((price - 5) * at_best)
    assert np.all(regret <= allowed)
    assert np.max(regret / allowed) > 0.5
    assert 4 * (1 + 1 / (1 - np.exp(-1))) <= 11


@pytest.mark.parametrize("k", [2, 2.5, 4, 20])
def test_no_level_of_regret_is_possible(k):
    j, share, b = np.ix_(
        np.arange(30), np.geomspace(1e-12, 1, 25), [1, 9, 1e4]
    )
    y = 2.0**j * b * share ** (k / (2 * k - 1))
    noise = 2.0**j * share
    assert np.all(noise <= y / b * (1 + 1e-9))
    assert np.all(np.sqrt(y ** (1 / k) * noise) <= y / np.sqrt(b) * (1 + 1e-9))


@pytest.mark.parametrize("k", [2, 3, 4.5])
def test_the_pair_of_slid_peaks(k):
    p, area, found = np.linspace(1, 10, 180_001), 5**k - 4**k, []
    for u in 0.4, 0.2, 0.1:
        d = u / 4 * (1 - np.minimum(((p - 5) / u) ** 2, 1)) ** 2
        assert abs(np.gradient(d, p)).max() <= 1 / 2
        assert abs(np.gradient(np.gradient(d, p), p)).max() <= 2 / u
        revenue = bound.Peak(k).revenue(p + np.outer([1, -1], d))
        regret = 5**k / area - revenue
        away = abs(p - p[regret.argmin(axis=1), None]) - 1e-3
        assert np.all(regret >= (away.clip(0) / 2) ** k / area - 1e-15)
        assert regret.sum(axis=0).min() >= (u / 4) ** k / area
        f = -np.gradient(revenue / p, p, axis=1, edge_order=2)
        assert f.min() > 0
        assert np.allclose(integrate.trapezoid(f, p), 1)
        chi = integrate.trapezoid((f[0] - f[1]) ** 2 / f[1], p)
        found.append([chi / u ** (2 * k - 1), abs(np.diff(f) / 5e-5).max()])
    evidence, lipschitz = np.transpose(found)
    assert np.allclose(evidence, evidence[0], rtol=0.05, atol=0)
    assert lipschitz.max() < 1.2 * lipschitz[0]


def tilt(f, curve, p):
    """Return the density f exp(curve), rescaled, and its revenue."""
    below = integrate.cumulative_simpson(f * np.exp(curve), x=p, initial=0)
    return f * np.exp(curve) / below[-1], p * (1 - below / below[-1])


@pytest.mark.parametrize("k", [2, 3, 4.5])
@pytest.mark.parametrize("theta", [-0.01, -1e-4, 1e-4, 0.01])
def test_the_family_around_a_flat_peak(k, theta):
    p, area = np.linspace(1, 10, 18_001), 5**k - 4**k
    f, ramp = bound.Peak(k).pdf(p), np.maximum(p - 8, 0)
    revenue = tilt(f, theta * ramp, p)[1]
    t = integrate.simpson(f * np.expm1(theta * ramp), x=p)
    stated = (bound.Peak(k).revenue(p) + t * p) / (1 + t)
    assert np.allclose(revenue[p <= 8], stated[p <= 8], rtol=0, atol=1e-8)
    m = np.sign(t) * (area * abs(t) / k) ** (1 / (k - 1))
    assert p[revenue.argmax()] == pytest.approx(5 + m, abs=1e-3)
    least = 2 ** (1 - k) * abs(p - 5 - m) ** k / (area * (1 + t))
    assert np.all(revenue.max() - revenue >= least - 1e-8)


def test_the_gap_between_tied_peaks_grows_with_the_tilt():
    p, tie = np.linspace(1, 10, 9001), limits.town(np.array([limits.tie()]))
    f, lower = tie.density(p[None])[0], p < 4.5
    revenue = tie.revenue(p[None])[0]
    peaks = [np.argmax(revenue * half) for half in (lower, ~lower)]
    assert revenue[peaks[0]] == pytest.approx(revenue[peaks[1]], abs=1e-6)
    low, high = (np.average(p[i:], weights=f[i:]) for i in peaks)
    slope = revenue[peaks[0]] * (high - low)
    for u in 1e-3, 1e-2:
        pair = limits.town(limits.tie() + np.array([u, -u]))
        for sign, stated in zip([1, -1], pair.density(p[None]), strict=True):
            density, tilted = tilt(f, sign * u * p, p)
            assert np.allclose(density, stated)
            gap = tilted[~lower].max() - tilted[lower].max()
            assert gap == pytest.approx(sign * slope * u, rel=0.03)
        assert limits.summed_regret(pair) == pytest.approx(slope * u, rel=0.05)
        assert limits.divergence(pair) <= 81 * u**2 / 2


def test_an_error_near_a_tie_costs_its_square_or_the_gap():
    """Both claims of the proposition on any peak, and the tie's part 3."""
    truth = limits.town(np.array([limits.tie() + 1e-4]))
    p, lower = bound.PRICES, bound.PRICES < 4.5
    regret = truth.regret(p[None])[0]
    gap, c = regret[lower].min(), np.inf
    for half in lower, ~lower:
        lost, top = regret[half] - regret[half].min(), regret[half].argmin()
        c = min(
            c,
            np.min(
                np.delete(lost, top)
                / np.delete(p[half] - p[half][top], top) ** 2
            ),
        )
    shapes = bound.random_shapes(np.random.default_rng(0), 25)
    for size in 1e-6, 1e-4:
        lost, y = bound.cost(truth, size * shapes), 10**2 * size
        assert lost.max() <= y
        assert lost.max() <= 10**2 / c * size**2 + min(y, y**4 / gap**3)
    assert lost.max() >= 0.99 * gap > 10 * 10**2 / c * size**2
    n = 1e4
    area = integrate.quad(
        lambda t: min(n**-0.5, n**-2 / t**3), 0, 9, points=[0.01]
    )
    assert 2 * area[0] == pytest.approx(3 / n, rel=1e-3)


@pytest.mark.parametrize("reach", [0.001, 0.03, 0.2])
def test_a_secret_offset_is_unbiased_and_seldom_splits_two_prices(reach):
    prices, spacing = 3 * np.exp([0, reach]), 1 / np.sqrt(100)
    rounded = np.array(
        [Snapped(ECDF(), 1, seed).snap(prices, 100) for seed in range(4000)]
    )
    split = np.sum(rounded[:, 0] != rounded[:, 1])
    assert stats.binomtest(split, 4000, min(reach / spacing, 1)).pvalue > 1e-3
    errors = np.log(rounded[:, 0] / 3) / spacing
    assert stats.kstest(errors, stats.uniform(-0.5, 1).cdf).pvalue > 1e-3


@pytest.mark.parametrize("price", [2, 5, 8])
def test_what_rounding_costs(price):
    """On uniform values, where revenue is (10 eʸ − e²ʸ)/9 at a log price y."""
    spacing, top = 0.2, price * np.exp(0.1)
    # Moving the price along one spacing is the same as moving the lattice.
    shifts = np.exp(spacing * np.arange(0.5, 1000) / 1000)
    rounded = Snapped(ECDF(), spacing).snap(price * shifts, 1) / shifts
    lost = np.mean(price * (10 - price) - rounded * (10 - rounded)) / 9
    bend = abs(10 * top - 4 * top**2) / 9 if price > 2 else 0.65
    assert lost <= bend * spacing**2 / 24
    assert abs(lost) > bend * spacing**2 / 24 / 2
    assert abs(rounded - price).max() <= 10 * spacing


def test_the_search_finds_most_of_what_any_two_liars_can_do():
    rng, seller = np.random.default_rng(0), kde.KDE(1, 10)
    amounts = np.array(list(product(np.linspace(1, 10, 19), repeat=2)))
    shares = []
    for seen in MARKETS["beta"].history(rng, 4, 10):
        lies = np.tile(seen, (45, len(amounts), 1))
        for rows, pair in zip(lies, combinations(range(10), 2), strict=True):
            rows[:, pair] = amounts
        prices = seller.demand(np.vstack(lies)).best_price()
        found = collusion.extremes(seller, seen, 2)
        shares.append(np.ptp(np.log(found)) / np.ptp(np.log(prices)))
    assert 0.7 < np.mean(shares) < 1.05


@pytest.mark.parametrize("liars", [1, 5])
@pytest.mark.parametrize("bids", [1000, 20_000])
def test_liars_move_the_mle_and_its_price_by_their_share(liars, bids):
    """On truncexpon, where the MLE matches the mean of the bids."""
    rng, market = np.random.default_rng(0), MARKETS["truncexpon"]
    truth = limits.tilted(0.001)
    seller = rde.RDE(1, 10, components=1, box=3, cells=128)
    seller.fit(market.history(rng, 20, 50_000))
    least, most = collusion.extremes(seller, truth.sample(rng, bids)[0], liars)
    price_by_rate = np.ptp(truth.best_price) / 0.002
    variance = stats.truncexpon(3.6, 1, 2.5).var()
    # One liar takes the mean up by 9/N, and another takes it down as far.
    allowed = price_by_rate * 2 * 9 * liars / bids / variance
    assert 0.6 * allowed < most - least < 1.2 * allowed


@dataclass(frozen=True)
class Fingerprint(Seller):
    """Asks a price that differs for each set of bids that it is shown."""

    learnt: float = 0.0

    def ask(self, seen, least=None):
        return np.array([self.learnt + np.sqrt(seen.amounts).sum()])


@pytest.mark.parametrize("groups", [None, 2, 9])
@pytest.mark.parametrize(
    "others", [(1, 2), (8, 16), (1, 9), (72, 1), (72, 18)]
)
def test_a_returning_buyer_meets_her_price_under_every_plan(groups, others):
    """Buyer 0 and two others, each of whom may bid in the past and today."""

    def learn(shown):
        return Fingerprint(ECDF(), learnt=np.log(shown.amounts).sum())

    def bids(came, amounts):
        everyone = Bids(np.array([amounts]), np.array([0, *others]))
        return everyone.where(np.array(came, dtype=bool))

    for before, now in product(product([0, 1], repeat=2), repeat=2):
        hers, offered = set(), []
        for past, present in product([0, 2.5, 4.5], repeat=2):
            if not any([*before, *now]) or not any([present, *now]):
                continue
            history = bids([past, *before], [past, 3, 5])
            today = bids([present, *now], [present, 7, 11])
            today, regulars = returning.regulars_of(
                today, history, learn, groups
            )
            sold = sell(today, learn(history), regulars)
            offered.append(sold.group_prices[0])
            if present:
                hers.add(sold.auction_prices[0, 0])
        assert len(hers) == any([*before, *now])
        assert all(hers <= set(prices) for prices in offered)
