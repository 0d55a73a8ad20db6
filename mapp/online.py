# %% [markdown]
r"""
# Online: learning while selling
"""

# %%
import math
from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike

from mapp.arrays import (
    Array,
    Indices,
    as_batch,
    check_choice,
    check_count,
    check_range,
)
from mapp.kde import KDE
from mapp.mechanism import Estimator, Outcome, run_auction
from mapp.rde import RDE


# %%
def exploration_rounds(horizon: int) -> int:
    """Return τ = ⌈√T⌉."""
    return math.isqrt(horizon - 1) + 1


def schedule(sold: int, horizon: int | None) -> tuple[int, float]:
    """Say how to price the round that follows ``sold`` rounds.

    Return how many of the earliest rounds to learn from (0 is the cold
    start), and the number of rounds sold at which that next changes.
    """
    if horizon is not None:
        tau = exploration_rounds(horizon)
        return (0, tau) if sold < tau else (tau, math.inf)
    learnt, due = 0, 2  # one round shows nothing of how rounds differ
    while due <= sold:
        learnt, due = due, math.ceil(1.25 * due)
    return learnt, due


def lower_priced(bids: Array, groups: Indices, prices: Array) -> Array:
    """Return the bids of one round's cheapest group; the first, in a tie.

    Each argument has an entry for each bidder.
    """
    lower: Array = bids[groups == groups[prices == prices.min()].min()]
    return lower


# %%
BATCH = 2000  # rounds priced at once: more would only take more memory


class OnlineMAPP:
    """Sells one dataset after another, and learns from the earlier ones.

    With a ``horizon`` T this is the paper's Algorithm 1: ``cold`` (KDE)
    prices the first ⌈√T⌉ rounds, and ``learner`` (RDE), fitted to those,
    prices all later ones. With no horizon, ``learner`` takes over after two
    rounds, and is fitted afresh whenever the history has grown by a quarter.

    ``train_on`` is ``"lower"``, each round's lower-priced group, or
    ``"all"``. It is ``"lower"`` by default only if there is a horizon.
    ``low`` and ``high`` are the range, for an estimator that states none.
    """

    def __init__(
        self,
        horizon: int | None = None,
        low: float | None = None,
        high: float | None = None,
        *,
        cold: Estimator | None = None,
        learner: Estimator | None = None,
        train_on: str | None = None,
        groups: int = 2,
    ) -> None:
        if horizon is not None:
            check_count("horizon", horizon, least=1)
        check_count("groups", groups, least=2)
        self.horizon, self.groups = horizon, groups
        self.train_on = train_on or ("lower" if horizon else "all")
        check_choice("train_on", self.train_on, ("lower", "all"))
        self.cold = within(cold or KDE(), low, high)
        self.learner = within(learner or RDE(), low, high)
        self.history: list[Array] = []  #: The bids kept, one entry a round.
        self.sold = 0  #: The number of rounds so far.
        self._learnt = 0

    @property
    def estimator(self) -> Estimator:
        """The estimator that will price the next round."""
        rounds, _ = schedule(self.sold, self.horizon)
        if rounds > self._learnt:
            self.learner.fit(self.history[:rounds])
            self._learnt = rounds
        return self.learner if rounds else self.cold

    def sell(self, bids: ArrayLike) -> Outcome:
        """Price one round's bids, or ``(rounds, bidders)`` in their order.

        As in ``run_auction``, the order of the bidders sets their groups,
        and must not depend on their bids.
        """
        bids = waiting = as_batch(bids)
        prices = []
        while len(waiting):
            _, due = schedule(self.sold, self.horizon)
            count = int(min(due - self.sold, BATCH))
            now, waiting = waiting[:count], waiting[count:]
            outcome = run_auction(now, self.estimator, self.groups)
            if due < math.inf:  # a fit is still to come
                self.history += self._training_bids(outcome)
            self.sold += len(now)
            prices.append(outcome.group_prices)
        return Outcome(bids, outcome.groups, np.vstack(prices))

    def _training_bids(self, outcome: Outcome) -> list[Array]:
        if self.train_on == "all":
            return list(outcome.bids.copy())
        rounds = zip(outcome.bids, outcome.auction_prices, strict=True)
        return [lower_priced(b, outcome.groups, p) for b, p in rounds]


def within(
    estimator: Estimator, low: float | None, high: float | None
) -> Estimator:
    """Return a copy that has this range wherever it stated none."""
    copy = deepcopy(estimator)
    copy.low = low if copy.low is None else copy.low
    copy.high = high if copy.high is None else copy.high
    check_range(copy.low, copy.high)
    return copy
