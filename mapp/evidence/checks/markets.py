"""The checks' markets on [1, 10], most of which probe an assumption.

Of those, only the kinked one is drawn bid by bid. The rest need no sampler.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import special
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import brentq

from mapp.bayes.default import Bayes
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS, Continuous, Market, ScipyMarket, TwoPeaks

FOOTFALL = MARKETS["beta"]
# Its log-densities are falling straight lines, so it meets Assumptions 1 and
# 2 to the letter, with one component and no tail.
REGULAR = MARKETS["truncexpon"]
# Kept clear of a tie between the peaks, where the curvature c tends to 0.
UNEQUAL_PEAKS = Market.from_scipy(
    TwoPeaks, 1, 10, "two peaks", chains=(0.42, 0.5)
)

# Zero at 5 and on average to either side of it, so the best price stays 5.
ZIGZAG = make_interp_spline([1, 4, 5, 6, 10], [-4 / 3, 1, 0, 1, -5 / 4], k=1)
ZIGZAG_AREA = ZIGZAG.antiderivative()


def trained(rng: Generator) -> Bayes:
    """Return the default method, after 200 rounds of ``FOOTFALL``."""
    return Bayes(1, 10).fit(FOOTFALL.history(rng, 200, 200))


@dataclass(frozen=True)
class Kinked:
    """Lipschitz and no more, with a kink where it hurts: at the best price."""

    depth: Array

    def pdf(self, v: Array) -> Array:
        return 1 / 9 + self.depth * ZIGZAG(v)

    def cdf(self, v: Array) -> Array:
        return (v - 1) / 9 + self.depth * ZIGZAG_AREA(v)

    def rvs(self, size: tuple[int, int], random_state: Generator) -> Array:
        """Propose uniform values, and keep each in proportion to f."""
        values, wanted = np.empty(size), np.ones(size, dtype=bool)
        while count := wanted.sum():
            v = random_state.uniform(1, 10, count)
            depth = np.broadcast_to(self.depth, size)[wanted]
            height = random_state.random(count) * (1 / 9 + depth)
            values[wanted] = v
            wanted[wanted.copy()] = height > Kinked(depth).pdf(v)
        return values


class Rippled:
    """A falling line plus ripples, each half the size of the last.

    The ripples' variances fall by 4 each, so that log₄ τ components leave a
    tail of order 1/τ, as the design (10) asks. Every component then counts,
    which puts the family outside Assumption 2's fixed K.
    """

    def __init__(self, tilt: Array, **ripples: Array) -> None:
        self.tilt = tilt
        self.waves = [(np.pi * int(k), size) for k, size in ripples.items()]

    def pdf(self, v: Array) -> Array:
        u = (v - 1) / 9
        ripples = sum(size * np.cos(k * u) for k, size in self.waves)
        return (1 + self.tilt * (1 - 2 * u) + ripples) / 9

    def cdf(self, v: Array) -> Array:
        u = (v - 1) / 9
        ripples = sum(size * (np.sin(k * u) / k) for k, size in self.waves)
        return u + self.tilt * (u * (1 - u)) + ripples


def tilted(lift: float, theta: float) -> BSpline:
    """Return f ∝ f₀ exp(θv), where v (log f₀)′ + 2 has a double zero at 3.

    At θ = 0 that is −R″/f, so revenue is concave, and R″ = R‴ = 0 at 3.
    """
    v = np.linspace(1, 10, 901)
    slope = (lift * (v - 3) ** 2 / (1 + (v - 3) ** 2) - 2) / v + theta
    f = np.exp(make_interp_spline(v, slope, k=5).antiderivative()(v))
    area = make_interp_spline(v, f, k=5).integrate(1, 10)
    return make_interp_spline(v, f / area, k=5)


@cache
def flat_members() -> list[tuple[BSpline, BSpline]]:
    """Return the density and the CDF at θ = −0.02, 0 and 0.02."""

    def marginal(lift: float) -> float:
        f = tilted(lift, 0)
        return float(f.integrate(3, 10) - 3 * f(3))

    lift = brentq(marginal, 1, 1.5, xtol=1e-14)  # which puts the peak at 3
    members = [tilted(lift, theta) for theta in (-0.02, 0, 0.02)]
    return [(f, f.antiderivative()) for f in members]


@dataclass(frozen=True)
class Flat:
    """Three tilts of one falling density, the middle one with a flat peak.

    They meet Assumptions 1 and 2 with K = 1. The whole part of ``member``,
    0, 1 or 2, picks one.
    """

    member: Array

    def pick(self, part: int, v: Array) -> Array:
        each = [member[part](v) for member in flat_members()]
        return np.asarray(np.choose(self.member.astype(int), each))

    def pdf(self, v: Array) -> Array:
        return self.pick(0, v)

    def cdf(self, v: Array) -> Array:
        return self.pick(1, v)


@cache
def two_peaked() -> tuple[Array, Array]:
    """Return values, and log f₀ there, whose two peaks of revenue tie.

    v (log f₀)′ is a negative constant plus a cosine in log v, so f₀ falls.
    """
    v, turn = np.linspace(1, 10, 1801), 2 * np.pi / np.log(2.5)

    def logs(fall: float) -> Array:
        wave = np.sin(turn * np.log(v / 1.2)) / turn
        return np.asarray(wave - fall * np.log(v))

    def gap(fall: float) -> float:
        below = make_interp_spline(v, np.exp(logs(fall)), k=5).antiderivative()
        prices = np.linspace([1, 2], [2, 4], 20_001)
        low, high = (prices * (below(10) - below(prices))).max(axis=0)
        return float(high - low)

    return v, logs(brentq(gap, 1.5, 1.8, xtol=1e-12))


@cache
def two_peaked_moments() -> BSpline:
    """Return the areas below v of f₀ vᵏ/k!, the terms of f₀ exp(θv)."""
    v, logs = two_peaked()
    k = np.arange(14)  # enough for |θv| up to 0.5
    terms = np.exp(logs[:, None]) * v[:, None] ** k / special.factorial(k)
    return make_interp_spline(v, terms, k=5).antiderivative()


@dataclass(frozen=True)
class TwoPeaked:
    """f ∝ f₀ exp(θv), whose higher price earns more just if θ > 0."""

    theta: Array

    def series(self, v: Array, order: int) -> Array:
        moments = two_peaked_moments()
        powers = self.theta[:, None] ** np.arange(moments.c.shape[1])
        terms = np.einsum("...k,...k", moments(v, order), powers)
        return np.asarray(terms / (powers @ moments(10)))

    def pdf(self, v: Array) -> Array:
        return self.series(v, 1)

    def cdf(self, v: Array) -> Array:
        return self.series(v, 0)


class TwoPeakedValues(Continuous):
    """A scan cannot tell peaks that nearly tie, but the sign of θ can."""

    def scan(self) -> tuple[Array, Array, Array]:
        start = np.where(self.parameters["theta"] > 0, 2.7, 1.4)
        return start, start - 0.3, start + 0.3


class TwoPeakedMarket(ScipyMarket):
    def draw(self, rng: Generator, rounds: int) -> Continuous:
        drawn = super().draw(rng, rounds).parameters
        return TwoPeakedValues(self, drawn, rounds)


def tied_peaks(centre: float, reach: float) -> Market:
    """Return the two-peaked rounds whose θ is within reach of a centre."""
    theta = {"theta": (centre - reach, centre + reach)}
    return TwoPeakedMarket("two peaks that tie", 1, 10, TwoPeaked, theta)


class Waved:
    """log f = θv ± (height/J) cos(2πJu), where u = (v − 1)/9.

    J is ``beyond`` + j with probability 2^(−j). The uniform ``luck`` sets it
    by its size, and the sign by its own.
    """

    def __init__(
        self, theta: Array, luck: Array, height: Array, beyond: Array
    ) -> None:
        cycles = beyond + np.ceil(-np.log2(abs(luck)))
        self.theta, self.pace = theta, 2 * np.pi * cycles / 9
        self.size = np.sign(luck) * height / cycles
        self.start = self.area(np.ones(1))
        self.whole = self.area(np.full(1, 10.0)) - self.start

    def area(self, v: Array) -> Array:
        """Integrate exp(a cos x) = I₀(a) + 2 Σ Iₖ(a) cos kx, term by term."""
        total = special.i0(self.size) / self.theta + 0j
        turn, turned = np.exp(1j * self.pace * (v - 1)), np.ones(1, complex)
        for k in range(1, 6):
            turned = turned * turn
            rate = self.theta + 1j * k * self.pace
            total = total + 2 * special.iv(k, self.size) / rate * turned
        return np.asarray(total.real * np.exp(self.theta * v))

    def pdf(self, v: Array) -> Array:
        logs = self.theta * v + self.size * np.cos(self.pace * (v - 1))
        return np.exp(logs) / self.whole

    def cdf(self, v: Array) -> Array:
        return (self.area(v) - self.start) / self.whole


def waves(height: float, beyond: int = 0) -> Market:
    """Return the rounds whose wave has more than so many cycles."""
    drawn = {"theta": (-0.4, -0.2), "luck": (-1, 1)}
    fixed = {"height": height, "beyond": beyond}
    return ScipyMarket("waves", 1, 10, Waved, {**drawn, **fixed}, 37)


FLAT = ScipyMarket("flat", 1, 10, Flat, {"member": (0, 3)}, 19)
KINKED = ScipyMarket("kinked", 1, 10, Kinked, {"depth": (0.01, 0.03)}, 7)
RIPPLES = {str(k): (-0.1 / 2**k, 0.1 / 2**k) for k in range(2, 10)}
RIPPLED = ScipyMarket(
    "rippled", 1, 10, Rippled, {"tilt": (0.25, 0.9)} | RIPPLES, 7
)
