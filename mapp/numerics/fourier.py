"""Gaussian kernel estimates from binned samples, by Fourier transform.

Each row of ``counts`` is one sample, and every length is in cells. A row is
padded with as many empty cells as it has, so that nothing wraps round.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.hermite_e import hermeval

from mapp.numerics.arrays import Array

PILOTS = 64  # bandwidths at which roughness is tabulated
NARROWEST = 0.5  # of a cell: binned samples show nothing finer


@lru_cache(maxsize=4)
def roughness_tables(cells: int) -> tuple[Array, Array, Array]:
    """Return the pilots' logs, and two ``(frequencies, pilots)`` tables.

    They turn a sample's power spectrum into the sums, over all pairs of its
    points, of the kernel's fourth and sixth derivatives.
    """
    logs = np.linspace(np.log(NARROWEST), np.log(2 * cells), PILOTS)
    lag = np.arange(2 * cells)
    z = np.minimum(lag, 2 * cells - lag)[:, None] / np.exp(logs)
    bell = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    tables = []
    for order, sign in (4, 1), (6, -1):  # so that each sum is positive
        derivative = hermeval(z, sign * np.eye(order + 1)[-1]) * bell
        table = np.fft.rfft(derivative, axis=0).real / cells
        table[[0, -1]] /= 2  # every other frequency stands for two
        tables.append(table)
    return logs, tables[0], tables[1]


def spectrum(counts: Array) -> Array:
    """Return each row's transform, ``(rows, cells + 1)`` and complex."""
    return np.asarray(np.fft.rfft(counts, 2 * counts.shape[1]))


def sheather_jones(waves: Array, spread: Array) -> Array:
    """Return the bandwidth that solves Sheather and Jones's (1991) equation.

    ``waves`` is the samples' ``spectrum``, and ``spread`` is each one's
    scale. Let R(g) estimate ∫f''² with the pilot bandwidth g, and T estimate
    ∫f'''². The equation is h⁻⁵ = 2√π n R(g), where g⁷ = 1.357⁷ h⁵ R(a)/T(b)
    and a and b are rules of thumb. So g⁷R(g) must reach a known level, and
    we read g off a table. Of several solutions we take the widest.
    """
    logs, fourth, sixth = roughness_tables(waves.shape[1] - 1)
    n, power = waves[:, 0].real, waves.real**2 + waves.imag**2
    row, step = np.arange(len(n)), logs[1] - logs[0]
    # Both lack the factor 1/n(n - 1), which cancels in their ratio.
    second = np.log(np.maximum(power @ fourth, 1e-9)) - 5 * logs
    third = np.log(np.maximum(power @ sixth, 1e-9)) - 7 * logs

    def at(table: Array, pilot: Array) -> Array:
        place = np.clip((np.log(pilot) - logs[0]) / step, 0, PILOTS - 1.001)
        left = place.astype(np.intp)
        below, above = table[row, left], table[row, left + 1]
        return np.asarray(below + (place - left) * (above - below))

    spread = np.maximum(spread, NARROWEST)
    ratio = at(second, 1.24 * spread * n ** (-1 / 7))
    ratio -= at(third, 1.23 * spread * n ** (-1 / 9))
    rule = 7 * np.log(1.357) + ratio  # log(g⁷ / h⁵)
    level = rule + np.log(np.maximum(n - 1, 1) / (2 * np.sqrt(np.pi)))
    excess = second + 7 * logs - level[:, None]
    short = excess[:, :-1] < 0
    short[:, 0] = True
    left = PILOTS - 2 - short[:, ::-1].argmax(axis=1)
    below, above = excess[row, left], excess[row, left + 1]
    share = np.clip(below / np.minimum(below - above, -1e-9), 0, 1)
    return np.asarray(np.exp((7 * (logs[left] + share * step) - rule) / 5))


def smooth_and_cut(waves: Array, width: Array) -> Array:
    """Return each cell's share of the estimate that falls on the grid.

    ``width`` is the bandwidth, ``(rows,)`` or ``(1,)``.
    """
    cells = waves.shape[1] - 1
    angle = np.pi * np.arange(cells + 1) / cells
    # A narrower bump than a cell would ring, and exp is slow near underflow.
    exponent = np.maximum(width, 1)[:, None] ** 2 * (-0.5 * angle**2)
    damping = np.exp(np.maximum(exponent, -100, out=exponent), out=exponent)
    mass = np.maximum(np.fft.irfft(waves * damping)[:, :cells], 0)
    return np.asarray(mass / mass.sum(axis=1, keepdims=True))
