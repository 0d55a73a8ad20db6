"""The ledger's two instruments, for a reader's own method."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import product

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.deviations import Search
from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.rates import REPLICATES, Series
from mapp.evidence.checks.replay import Replay
from mapp.numerics.arrays import Array
from mapp.simulation.plan import listed, read_market, read_size
from mapp.simulation.sellers import (
    Seller,
    check_seller,
    is_policy,
    ready,
    sell,
)
from mapp.validation.arguments import check_count
from mapp.validation.copies import with_own_luck
from mapp.validation.errors import InputError
from mapp.validation.estimators import can, name_of
from mapp.valuations import Market


def counts(name: str, given: int | Iterable[int], least: int) -> list[int]:
    several = listed(f"number of {name}", given)
    for count in several:
        check_count(name, count, least)
    return several


def age(policy: Seller, market: Market, rng: Generator, rounds: int) -> None:
    """Have a policy sell so many rounds."""
    truth = market.draw(rng, rounds)
    try:
        sell(policy, truth.sample(rng, 10), truth.sample(rng, 10))
    except (IndexError, StopIteration) as error:
        raise InputError(
            f"{name_of(policy)} failed within {rounds} rounds ({error!r}). If "
            "it sells fewer, say when to search it, as in after=[0, 10]"
        ) from error


def check_truthful(
    estimator: Seller,
    market: Market | str = "beta",
    *,
    bidders: int | Sequence[int] = (2, 3, 10, 25, 60, 200),
    groups: int = 2,
    after: int | Sequence[int] = (0, 33, 400),
    seed: int = 0,
) -> Measurement:
    """Search for a bidder who gains by lying or waiting.

    ``estimator`` may also be a mechanism or a policy. A copy is fitted to a
    history from the market, and tried on auctions of each number of
    ``bidders``. A policy is tried ``after`` it has sold each number of
    rounds; what a lie does to *later* rounds is not counted. Against one that
    draws random numbers, a lie must pay on average.

    The result ``passes`` if no lie was found. Otherwise its ``value`` is the
    gain, and its ``witness`` has the ``bids``, the ``bidder``, her ``lie``
    and her ``gain``. A search can refute, but never prove.
    """
    check_seller(estimator)
    check_count("groups", groups, least=2)
    check_count("seed", seed, least=0)
    sizes = counts("bidders", bidders, least=2)
    stages = sorted(counts("rounds sold", after, least=0))
    market, rng = read_market(market), np.random.default_rng(seed)
    history = market.history(rng, 60, 60)
    seller = ready(estimator, market, groups, history, strict=True)
    start = Replay(seller)
    for sold in stages if is_policy(seller) else [0]:
        with start.afresh() as aged:
            if sold:
                age(aged, market, rng, sold)
            search = Search(aged, market, rng)
            if witness := search.witness(sizes, each=4):
                break
    return Measurement.exact(
        "gain",
        "gain by lying or waiting",
        witness.gain if witness else 0,
        at_most=search.least,
        witness=witness,
    )


def measure_rate(
    estimator: Seller,
    market: Market | str = "beta",
    bidders: int | Sequence[int] = (20, 64, 200, 640, 2000),
    *,
    rounds: int | Sequence[int] = 100,
    history_size: str | tuple[int, int] = "200x200",
    seed: int = 0,
) -> Measurement:
    """Measure the power of n at which mean regret falls.

    ``estimator`` may also be a mechanism or a policy. Each of 16 replicates
    copies it, gives it the market's range unless it has its own, fits it to
    a new history, and posts a price in ``rounds`` auctions of each size. A
    policy starts afresh at each size. Given one number of ``bidders`` and
    several of ``rounds``, the power is that of the number of rounds.

    The result has the slope as ``value``, its 99% interval as ``low`` and
    ``high``, and the mean regrets as ``curve.values``.
    """
    check_seller(estimator)
    check_count("seed", seed, least=0)
    market, size = read_market(market), read_size(history_size)
    sizes, lengths = counts("bidders", bidders, 2), counts("rounds", rounds, 1)
    if (len(sizes) > 1) == (len(lengths) > 1):
        raise InputError(
            "a slope needs at least two numbers of bidders, or else of rounds"
        )

    def replicate(number: int, rng: Generator) -> list[Array]:
        own = with_own_luck(estimator, seed, number)
        fitted = ready(own, market, 2, market.history(rng, *size))
        regrets = []
        for n, length in product(sizes, lengths):
            seller = deepcopy(fitted) if is_policy(fitted) else fitted
            truth = market.draw(rng, length)
            bids = truth.sample(rng, n)
            later = truth.sample(rng, n) if can(seller, "observe") else None
            posted = sell(seller, bids, later).posted_price
            regrets.append(truth.regret(posted))
        return regrets

    streams = np.random.default_rng(seed).spawn(REPLICATES)
    replicates = map(replicate, range(REPLICATES), streams)
    samples = [np.array(each) for each in zip(*replicates, strict=True)]
    if not all(np.all(sample.mean(axis=1) > 0) for sample in samples):
        raise InputError(
            "regret has no logarithm, since some replicates lost nothing: "
            "use fewer bidders or more rounds"
        )
    if len(sizes) > 1:
        series = Series(np.array(sizes, dtype=float), samples)
    else:
        series = Series(np.array(lengths, dtype=float), samples, "rounds T")
    what = f"slope in {series.x[-1]} of mean regret on {market.name}"
    return series.slope("slope", what)
