"""RDE's regret for each size of history, and each box around θ.

The paper's likelihood is maximised over every θ. In practice θ is confined
to a box, whose width is a multiple of the span of the past rounds' scores.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from mapp.kde import demand_on
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.simulation.chunks import stream
from mapp.simulation.plan import read_size
from mapp.valuations import MARKETS

BIDDERS = 10, 50, 100, 200
HISTORIES = "200x200", "20x200", "200x20"
OUR_BOX, THEIR_BOX, NO_BOX = RDE().box, 2.0, 10.0


def posted_prices(rde: RDE, auctions: list[Array]) -> Array:
    """Return what ``run_auction`` posts, ``(sizes, rounds)``, in one batch.

    Binned bids have one shape whatever their number, so every size and both
    groups can share Newton's steps, which is several times as quick.
    """
    halves = [bids[:, group::2] for group in (0, 1) for bids in auctions]
    counts = np.concatenate([rde.grid.count(half) for half in halves])
    prices = demand_on(rde.grid, rde.shares(counts)).best_price()
    return np.asarray(prices.reshape(2, len(auctions), -1).max(axis=0))


@lru_cache(maxsize=4)
def regrets(
    seed: int, replicates: int, rounds: int, widths: tuple[float, ...]
) -> dict[tuple[float, str], Array]:
    """Return ``(replicates, markets, bidders, rounds)`` by box and history.

    All meet the same bids, and a smaller history is part of the largest.
    """
    shape = replicates, len(MARKETS), len(BIDDERS), rounds
    found = {key: np.empty(shape) for key in product(widths, HISTORIES)}
    for replicate, (i, market) in product(
        range(replicates), enumerate(MARKETS.values())
    ):
        rng = stream("boxes", seed, market.name, replicate)
        past, truth = market.history(rng, 200, 200), market.draw(rng, rounds)
        auctions = [truth.sample(rng, bidders) for bidders in BIDDERS]
        for (box, size), lost in found.items():
            length, bids = read_size(size)
            rde = RDE(market.low, market.high, box=box)
            prices = posted_prices(rde.fit(past[:length, :bids]), auctions)
            lost[replicate, i] = truth.regret(prices.T).T
    return found
