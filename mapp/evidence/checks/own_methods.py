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
from mapp.simulation.memory import BYTES_A_BID, check_fits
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
from mapp.validation.keywords import known_keywords
from mapp.valuations import Market

SEARCHED_AT_ONCE = 112  # auctions: each lie, in each profile of values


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


def scope(
    seller: Seller, sizes: list[int], stages: list[int], later_rounds: int
) -> str:
    """Say what a search covers, and what it leaves out."""
    where = f"among {', '.join(map(str, sizes))} bidders"
    if is_policy(seller):
        where += f", after {', '.join(map(str, stages))} rounds sold"
    if not later_rounds:
        when = "within one round"
        when += " (later rounds were not checked: see later_rounds)"
    else:
        when = f"within one round or over {later_rounds} more"
        when += "" if is_policy(seller) else " (with no new fit between them)"
    return f"one bidder's gain by lying or waiting, {where}, {when}"


@known_keywords
def check_truthful(
    estimator: Seller,
    market: Market | str = "beta",
    *,
    bidders: int | Sequence[int] = (2, 3, 10, 25, 60, 200),
    groups: int = 2,
    after: int | Sequence[int] = (0, 33, 400),
    later_rounds: int = 0,
    seed: int = 0,
) -> Measurement:
    """Search for a bidder who gains by lying or waiting.

    :param estimator: An estimator, a mechanism or a policy. A copy is fitted
        to a history of 60 rounds of 60 bids, and the original is not changed.
    :param market: A ``Market``, or its name, which supplies the values.
    :param bidders: The sizes of auction to try.
    :param groups: The groups into which MAPP splits an estimator's bidders.
    :param after: A policy is tried after it has sold each of these numbers
        of rounds.
    :param later_rounds: Also search for a lie that pays once so many later
        rounds are counted, in which the same bidders return and tell the
        truth. One copy sells them all, and is not fitted again. By default a
        lie is judged by its own round alone.
    :param seed: The seed of the values, and of the seller's own luck. Against
        a seller that draws random numbers, a lie must pay on average.

    Returns a measurement that says what was searched. It ``passes`` if no lie
    was found. Otherwise its ``value`` is the gain, and its ``witness`` has
    the ``bids``, the ``bidder``, her ``lie`` and her ``gain``. A search can
    refute, but never prove.
    """
    check_count("later_rounds", later_rounds, least=0)
    check_seller(estimator)
    check_count("groups", groups, least=2)
    check_count("seed", seed, least=0)
    sizes = counts("bidders", bidders, least=2)
    check_fits(max(sizes), "bidders", each=SEARCHED_AT_ONCE * BYTES_A_BID)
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
            witness = search.witness(sizes, each=4)
            if later_rounds and not witness:
                witness = next(search.across_rounds(sizes, later_rounds), None)
            if witness:
                break
    return Measurement.exact(
        "gain",
        scope(seller, sizes, stages, later_rounds),
        witness.gain if witness else 0,
        at_most=search.least,
        witness=witness,
    )


@known_keywords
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

    :param estimator: An estimator, a mechanism or a policy. Each of 16
        replicates copies it, gives it the market's range unless it has its
        own, and fits it to a new history. A policy starts afresh at each size.
    :param market: A ``Market``, or its name.
    :param bidders: The sizes of auction, n.
    :param rounds: The auctions of each size in a replicate. Given several
        numbers of rounds and one of bidders, the power is that of the rounds.
    :param history_size: The past rounds, by the bids in each.
    :param seed: The seed of every random draw.

    Returns a measurement with the slope of log regret on log size as
    ``value``, its 99% interval as ``low`` and ``high``, and the mean regrets
    as ``curve.values``.
    """
    check_seller(estimator)
    check_count("seed", seed, least=0)
    market, size = read_market(market), read_size(history_size)
    sizes, lengths = counts("bidders", bidders, 2), counts("rounds", rounds, 1)
    check_fits(max(sizes) * max(lengths), "bids in a replicate")
    check_fits(size[0] * size[1], "bids in a history")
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
