"""Rounding to a lattice with a secret offset, against coalitions."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import REGULAR
from mapp.evidence.checks.rates import REPLICATES, Series, bootstrap
from mapp.extensions.collusion import Snapped, chance_of_moving, search
from mapp.mechanism import Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE

# With fewer bidders, the chance is too near 1 to fall at its full rate.
SIZES = 4000, 16_000, 64_000
LIARS, STEP, OFFSETS = 2, 1.0, 500
# By Hoeffding's inequality, a share of so many offsets exceeds its mean by
# this much less than once in 20,000 tries.
LUCK = 0.1


def secret(rng: Generator, inner: Estimator, step: float) -> list[Snapped]:
    seeds = rng.integers(2**63, size=OFFSETS).tolist()
    return [Snapped(inner, step, seed) for seed in seeds]


def excess(
    key: str, on: str, lattices: list[Snapped], found: dict[int, Array]
) -> Measurement:
    """Hold each auction's chance to the theorem's bound for that auction."""
    over = [
        chance_of_moving(lattices, ends, n // 2)
        - np.log(ends[..., 1] / ends[..., 0]).sum(1) * (n / 2) ** 0.5 / STEP
        for n, ends in found.items()
    ]
    what = f"chance that two liars move a price, less the bound, at most, {on}"
    return Measurement.exact(key, what, np.max(over), at_most=LUCK)


def chances(
    rng: Generator, rde: Estimator, auctions: int
) -> Iterator[Measurement]:
    """Hold a group's chance to its rate, and an auction's to the bound."""
    truth = REGULAR.draw(rng, auctions)
    found = {n: search(rde, truth.sample(rng, n), LIARS) for n in SIZES}
    alone = {n: ends.reshape(-1, 1, 2) for n, ends in found.items()}

    def slope(key: str, on: str, steps: Array) -> Measurement:
        samples = [
            chance_of_moving(secret(rng, rde, step), alone[n], n // 2)
            for n, step in zip(SIZES, steps, strict=True)
        ]
        what = f"slope of the chance that two liars move one price, {on}"
        series = Series(sizes, [each.reshape(-1, 2) for each in samples])
        # The corollary has −1/2.
        return series.slope(key, what, "chance of a move", at_most=-0.4)

    sizes = np.array(SIZES, dtype=float)
    yield slope("slope", "RDE", np.full(len(SIZES), STEP))
    finer = STEP * np.sqrt(sizes[0] / sizes)
    yield slope("fine_slope", "a spacing of 1/n", finer).as_role("control")
    yield excess("excess", "secret offset", secret(rng, rde, STEP), found)
    public = excess("public", "public offset", [Snapped(rde, STEP)], found)
    yield public.as_role("control")


def cost(
    rng: Generator, rde: Estimator, auctions: int
) -> Iterator[Measurement]:
    """Sell each batch of honest bids on a lattice of its own."""
    n, steps, regrets = 2000, (STEP, 8.0), []
    for seed in rng.integers(2**63, size=4 * REPLICATES).tolist():
        truth = REGULAR.draw(rng, auctions)
        bids = truth.sample(rng, n)
        sellers = [rde, *(Snapped(rde, step, seed) for step in steps)]
        sales = [run_auction(bids, seller) for seller in sellers]
        regrets.append([truth.regret(s.posted_price).mean() for s in sales])
    # The search rounds prices itself, so it must round as an auction does.
    rounded = sellers[1].snap(sales[0].group_prices, n // 2)
    apart = abs(rounded - sales[1].group_prices).max()
    what = "gap between the search's rounded prices and the auction's"
    yield Measurement.exact("agree", what, apart, at_most=1e-9, role="code")
    plain, *snapped = np.transpose(regrets)
    for step, lost in zip(steps, snapped, strict=True):
        what = f"regret with a step of {step:g}, over that with no lattice"
        found = bootstrap(f"cost_{step:g}", what, lost, plain, at_most=1.25)
        yield found if step == STEP else found.as_role("control")


@Claim(
    "secret-lattice",
    "A secret lattice resists collusion",
    "ours",
    "extensions/collusion",
    "If prices are rounded to a lattice with a secret offset, the chance "
    "that a small coalition can move any price falls like 1/√n, and "
    "regret rises by less than a quarter.",
    "Snapped around RDE, with a step of 1, on truncexpon. Two liars, "
    "among 4,000 to 64,000 bidders who stay the same. The lattice does "
    "not lower the liars' mean gain.",
    "holds",
    seconds=3,
)
def secret_lattice(rng: Generator, full: bool) -> Iterator[Measurement]:
    rde = RDE(1, 10, components=1, box=3)  # The corollary has no box.
    rde.fit(REGULAR.history(rng, rounds=50, bidders=20_000))
    yield from chances(rng, rde, REPLICATES * (3 if full else 1))
    yield from cost(rng, rde, 120 if full else 40)
