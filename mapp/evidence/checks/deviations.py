"""Search for a bidder who does better by lying, or by waiting."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mapp.evidence.checks.findings import Measurement, Role
from mapp.evidence.checks.replay import Replay
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array
from mapp.simulation.sellers import is_policy, joined, sell
from mapp.validation.errors import InputError
from mapp.valuations import Market

ROUNDING = 1e-9  # of the range: a smaller gain is none
MOST_LIARS = 64  # of a larger auction, both ends and a sample are tried
ENDS = 3  # over several rounds, so many seats at each end are tried
SUSPECTS = 3  # of each search's best lies, those that are tried again alone
# Against a seller that draws lots, a lie must pay on average: over so many
# sales, by so many standard errors. One that comes near gets more sales.
SALES, SURE, NEAR = (200, 1200), 5, 2.5


@dataclass(frozen=True)
class Witness:
    """A lie that pays. Auctions and bidders are numbered from 0."""

    bids: list[list[float]]  #: The true values, ``(auctions, bidders)``.
    bidder: int  #: Who gains, in the first auction.
    lie: float | None  #: What she bids instead, or None if she waits.
    gain: float
    #: Her place in the second auction, if that is where she lies.
    elsewhere: int | None = None
    #: Whether the auctions are successive rounds, and the gain is over all.
    across_rounds: bool = False

    def __str__(self) -> str:
        lists = (", ".join(f"{b:.6g}" for b in row) for row in self.bids)
        if self.lie is None:
            deed = "waiting for the posted price"
        else:
            deed = f"bidding {self.lie:.6g}"
        if self.elsewhere is not None:
            deed += f" as bidder {self.elsewhere} of the batch's next auction"
        if self.across_rounds:
            deed += " in the first of these rounds, and truthfully afterwards"
        return (
            f"With the bids [{'], ['.join(lists)}], bidder {self.bidder}, "
            f"whose value is {self.bids[0][self.bidder]:.6g}, gains "
            f"{self.gain:.3g} by {deed}."
        )


def no_gain(
    key: str, what: str, gains: ArrayLike, role: Role = "stated"
) -> Measurement:
    """Require the largest of these gains to be none, beyond rounding."""
    most = np.max(gains)
    return Measurement.exact(key, what, most, at_most=ROUNDING, role=role)


def profiles(rng: Generator, market: Market, bidders: int, each: int) -> Array:
    """Draw ``(3 × each, bidders)`` values: typical, tied, and extreme."""
    typical = np.asarray(market.history(rng, each, bidders))
    step = (market.high - market.low) / 9
    extreme = market.high * rng.lognormal(-1, 1.5, typical.shape)
    return np.vstack([typical, np.round(typical / step) * step, extreme])


def lies_of(liar: int, values: Array, honest: Outcome) -> Array:
    """Return ``(lies, auctions)`` bids for one bidder to try.

    They are 0, a fortune, multiples of her value, every price on offer and
    amounts just either side, and the least and most that anyone bid.
    """
    prices = honest.auction_prices[:, liar], honest.posted_price
    return np.array(
        [values[:, liar] * factor for factor in (0, 0.5, 0.9, 1.1, 2, 1e6)]
        + [price * factor for price in prices for factor in (0.999, 1, 1.001)]
        + [values.min(axis=1), values.max(axis=1)]
    )


class Search:
    """Looks for lies that pay against one mechanism or policy."""

    def __init__(self, seller: Any, market: Market, rng: Generator) -> None:
        self.start, self.market, self.rng = Replay(seller), market, rng
        self.least = ROUNDING * market.high
        self.replay, self.batched = self.start, False
        self.lucky = False  # whether it has been seen to draw lots

    def sale(self, bids: Array, seed: int = 0) -> Outcome:
        with self.replay.afresh(seed) as seller:
            return sell(seller, bids)

    def sales(self, bids: Array, seed: int = 0) -> Outcome:
        """Sell each row on its own, so that no other row can mask a liar."""
        if self.batched:
            return self.sale(bids)
        return joined(bids, [self.sale(row, seed) for row in bids[:, None]])

    def size_up(self, values: Array) -> None:
        """Find the quickest way of selling that can hide nothing.

        A seller whose memory is the same after any bids has at most filled
        a cache, which is kept. If it is also free of luck, and its rows are
        independent, then a batch is as good as many sales.
        """
        self.replay, self.batched = self.start, False
        bidders = values.shape[1]
        edges = np.linspace(0, [self.market.low, 1e6 * self.market.high], 2)
        trials = values[:1], values[-1:], np.resize(edges, (1, bidders))
        memories = set()
        for bids in trials:
            with self.start.afresh() as seller:
                before = self.start.luck_left()
                sell(seller, bids)
                self.lucky |= before != self.start.luck_left()
                memories.add(self.start.memory(seller))
        if len(memories) == 1 and not (self.lucky or is_policy(seller)):
            self.replay = Replay(seller)
            some = values[:: len(values) // 3]
            together, alone = self.sale(some, seed=1), self.sales(some)
            self.batched = self.agree(together, alone)

    def agree(self, one: Outcome, other: Outcome, rows: Any = ...) -> bool:
        return all(
            np.allclose(getattr(one, part)[rows], getattr(other, part)[rows])
            for part in ("auction_prices", "posted_price", "buys")
        )

    def confirm(
        self,
        values: Array,
        bidder: int,
        lie: float | None,
        elsewhere: int | None = None,
    ) -> Iterator[Witness]:
        """Yield a suspect lie's witness, if it pays when it is tried alone."""
        seat = (0, bidder) if elsewhere is None else (1, elsewhere)
        bids = values.copy()
        bids[seat] = lie or 0

        def gain(seed: int) -> float:
            honest = self.sale(values, seed)
            if lie is None:
                later = max(values[seat] - honest.posted_price[0], 0)
                return float(later - honest.utility(values)[seat])
            gains = self.sale(bids, seed).utility(values)
            gains -= honest.utility(values)
            return float(sum(gains[each] for each in {(0, bidder), seat}))

        if mean := self.sure_gain(gain, values):
            yield Witness(values.tolist(), bidder, lie, mean, elsewhere)

    def sure_gain(self, gain: Callable[[int], float], values: Array) -> float:
        """Return the mean gain over the seller's luck, or 0 if in doubt."""
        gains = [gain(seed) for seed in range(1, 4)]
        lucky = not self.agree(self.sale(values, 0), self.sale(values, 1))
        lucky |= self.lucky or len(set(gains)) > 1
        for sales, errors in zip(SALES, (NEAR, SURE), strict=True):
            gains += map(gain, range(len(gains) + 1, lucky * sales + 1))
            mean = float(np.mean(gains))
            error = np.std(gains) / np.sqrt(len(gains))
            if mean <= self.least + errors * error:
                return 0.0
        return mean

    def suspects(self, gains: Array) -> Iterator[tuple[int, ...]]:
        for place in np.argsort(-gains, axis=None)[:SUSPECTS]:
            if gains.flat[place] > self.least:
                yield tuple(map(int, np.unravel_index(place, gains.shape)))

    def liars(self, bidders: int) -> Any:
        everyone = np.arange(bidders)
        if bidders <= MOST_LIARS:
            return everyone
        some = self.rng.choice(everyone, MOST_LIARS // 4)
        return np.unique([*everyone[:4], *some, *everyone[-4:]])

    def by_waiting(self, values: Array) -> Iterator[Witness]:
        honest = self.sales(values)
        later = np.maximum(values - honest.posted_price[:, None], 0)
        for row, bidder in self.suspects(later - honest.utility(values)):
            yield from self.confirm(values[[row]], bidder, None)

    def by_lying(self, values: Array) -> Iterator[Witness]:
        liars = self.liars(values.shape[1])
        tried, gains, reversed_gains = [], [], []
        for liar in liars:
            # A keen buyer gains from any fall in her price.
            keen = values[:1].copy()
            keen[0, liar] = keen.max()
            truths = np.vstack([keen, values[1:]])
            # Each liar meets other luck, and none that will judge her lie.
            seed = int(self.rng.integers(10**4, 2**31)) if self.lucky else 0
            honest = self.sales(truths, seed)
            lies = lies_of(liar, truths, honest)
            bids = np.tile(truths, (len(lies), 1))
            bids[:, liar] = lies.ravel()
            lying = self.sales(bids, seed)
            utility = lying.utility(np.tile(truths, (len(lies), 1)))
            gain = utility[:, liar].reshape(lies.shape)
            gains.append(gain - honest.utility(truths)[:, liar])
            # If a bid raises her price, one whose value it is should bid less.
            worths = bids.reshape(len(lies), *truths.shape)
            swapped = [honest.utility(worth)[:, liar] for worth in worths]
            told = lying.utility(bids)[:, liar].reshape(lies.shape)
            reversed_gains.append(swapped - told)
            tried.append((truths, lies))
        for backwards, found in enumerate([gains, reversed_gains]):
            for which, lie, row in self.suspects(np.array(found)):
                truths, lies = tried[which]
                liar, truth = int(liars[which]), truths[[row]]
                bid = float(lies[lie, row])
                if backwards:
                    bid, truth[0, liar] = float(truth[0, liar]), bid
                yield from self.confirm(truth, liar, bid)

    def across_rows(self, values: Array) -> Iterator[Witness]:
        """Lie in one auction of a batch, so as to gain in another."""
        tangled, bidders = False, values.shape[1]
        for pair in values[[0, 1]], values[[0, -1]], values[[-1, 0]]:
            honest = self.sale(pair)
            ends = {0, 1, bidders - 2, bidders - 1}
            for liar in {*ends, int(pair[1].argmin()), int(pair[1].argmax())}:
                for lie in lies_of(liar, pair, honest)[:, 1]:
                    bids = pair.copy()
                    bids[1, liar] = lie
                    lying = self.sale(bids)
                    if self.agree(lying, honest, rows=0):
                        continue
                    seeds = range(1, 50 if self.lucky and not tangled else 2)
                    others = (self.sale(pair, seed) for seed in seeds)
                    if not all(self.agree(honest, each) for each in others):
                        return  # luck, which the rows share, can do that
                    tangled = True
                    gains = lying.utility(pair) - honest.utility(pair)
                    if gains[0].max() + gains[1, liar] > self.least:
                        gainer = int(gains[0].argmax())
                        yield from self.confirm(pair, gainer, float(lie), liar)
        if tangled:
            inner = getattr(self.start.seller, "estimator", self.start.seller)
            raise InputError(
                f"{type(inner).__name__} prices an auction from other rows "
                "of its batch: has a sum or a mean lost its axis=1 or its "
                "keepdims=True?"
            )

    def witness(self, sizes: list[int], each: int) -> Witness | None:
        """Return the first lie found to pay, trying the sizes in turn."""
        for bidders in sizes:
            values = profiles(self.rng, self.market, bidders, each)
            self.size_up(values)
            some = values if self.batched else values[::each]
            # The usual ones first, which make the plainer witness.
            usual, extreme = np.split(some, [2 * len(some) // 3])
            searches = [self.by_lying(usual), self.by_lying(extreme)]
            searches.append(self.by_waiting(values))
            if not (self.batched or is_policy(self.start.seller)):
                searches.append(self.across_rows(values))
            for search in searches:
                if found := next(search, None):
                    return found
        return None

    def in_season(
        self, values: Array, later: Array, liar: int
    ) -> Iterator[Witness]:
        """Lie in the first of these rounds, which one copy sells in turn."""

        def sold(bid: float, seed: int = 0) -> Outcome:
            bids = values.copy()
            bids[0, liar] = bid
            with self.start.afresh(seed) as seller:
                rounds = zip(bids[:, None], later[:, None], strict=True)
                return joined(bids, [sell(seller, *each) for each in rounds])

        def utility(outcome: Outcome) -> float:
            return float(outcome.utility(values)[:, liar].sum())

        def gain(lie: float, seed: int) -> float:
            return utility(sold(lie, seed)) - utility(sold(truth, seed))

        truth = values[0, liar]
        honest = sold(truth)
        lies = lies_of(liar, values, honest)[:, 0].tolist()
        lying = np.array([utility(sold(lie)) for lie in lies])
        for (place,) in self.suspects(lying - utility(honest)):
            lie = lies[place]
            if mean := self.sure_gain(partial(gain, lie), values):
                bids = values.tolist()
                yield Witness(bids, liar, lie, mean, across_rounds=True)

    def across_rounds(self, sizes: list[int], more: int) -> Iterator[Witness]:
        """Yield lies that pay over one round and so many ``more``."""
        for bidders in sizes:
            later = self.market.history(self.rng, more + 1, bidders)
            drawn = profiles(self.rng, self.market, bidders, more + 1)
            seats = np.arange(bidders)
            for values in np.split(drawn, 3)[:2]:  # the typical, and the tied
                ends = *seats[:ENDS], *seats[-ENDS:]
                extremes = values[0].argmin(), values[0].argmax()
                for liar in np.unique([*ends, *extremes]).tolist():
                    # One who will be keen gains from any fall in her prices.
                    keen = values.copy()
                    keen[1:, liar] = self.market.high
                    yield from self.in_season(keen, later, liar)
