"""Markets on which the forecast of `mapp.plan` could be wrong."""

from numpy.random import Generator

from mapp.evidence.checks.plan_advice import Values
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS, TWO_PEAKS


def lognormal(between: float, within: float) -> Values:
    def draw(rng: Generator, rounds: int, buyers: int) -> Array:
        worth = rng.lognormal(4, between, (rounds, 1))
        return worth * rng.lognormal(0, within, (rounds, buyers))

    return draw


def piled(rng: Generator, rounds: int, buyers: int) -> Array:
    values = lognormal(0.3, 0.4)(rng, rounds, buyers).round(-1)
    return values * (rng.random(values.shape) > 0.2)


def pareto(rng: Generator, rounds: int, buyers: int) -> Array:
    least = rng.uniform(5, 10, (rounds, 1))
    return least * (1 + rng.pareto(1.5, (rounds, buyers)))


def tenfold(rng: Generator, rounds: int, buyers: int) -> Array:
    worth = 10 ** rng.uniform(1, 2, (rounds, 1))
    return worth * rng.lognormal(0, 0.25, (rounds, buyers))


KINDS: dict[str, Values] = {
    "footfall": MARKETS["beta"].history,
    "two peaks": TWO_PEAKS.history,
    "piles and zeros": piled,
    "Pareto tail": pareto,
    "long lognormal tail": lognormal(0.3, 1.2),
    "worth differs tenfold": tenfold,
    "all alike": lognormal(0, 0.4),
}
