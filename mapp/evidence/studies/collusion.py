"""What a secret lattice stops, and what it costs, on real bids."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.evidence.aws3 import read_block, rescale
from mapp.evidence.real_data import data_file, required_file
from mapp.evidence.studies.stored import read_results
from mapp.extensions.collusion import Snapped, chance_of_moving, search
from mapp.kde import KDE
from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table

FILE, SEED = "collusion.json", 0
COMMAND = "make results PARTS=collusion"
NAMES = {
    "snacks": "snacks",
    "products": "products",
    "goods": "goods",
    "aws3_block_g": "block G",
}
STEPS = 0.2, 1.0, 4.0
LIARS, OFFSETS = 2, 100
DEALS = 12  # of block G, which is a single auction


def real_auctions(name: str, rng: Generator) -> Array:
    """Return a file's bids in a random order, ``(auctions, bidders)``."""
    path = required_file(f"{name}.csv")
    if name == "aws3_block_g":
        bids = np.tile(rescale(read_block(path)), (DEALS, 1))
    else:
        bids = np.array([sold.bids for sold in read_table(path).rounds])
    return rng.permuted(bids, axis=1)


def measure(name: str) -> dict[str, Any]:
    """Return each step's chance of a moved price, and its share of revenue."""
    rng = np.random.default_rng(SEED)
    bids = real_auctions(name, rng)
    kde, seen = KDE(bids.min(), bids.max()), bids.shape[1] // 2
    found, plain = search(kde, bids, LIARS), run_auction(bids, kde)

    def revenue(group_prices: Array) -> float:
        prices = group_prices[:, plain.groups]
        return float(np.sum(prices * (bids >= prices)))

    chances, shares = [], []
    for step in STEPS:
        seeds = rng.integers(2**63, size=OFFSETS).tolist()
        lattices = [Snapped(kde, step, seed) for seed in seeds]
        earned = [revenue(s.snap(plain.group_prices, seen)) for s in lattices]
        chances.append(chance_of_moving(lattices, found, seen).mean())
        shares.append(np.mean(earned) / revenue(plain.group_prices))
    return {"bidders": bids.shape[1], "chance": chances, "revenue": shares}


PARTS = {name: partial(measure, name) for name in NAMES}


def load() -> tuple[dict[str, Any], bool]:
    """Return the results, and whether the bids were at hand to remake them."""
    if all(data_file(f"{name}.csv") for name in NAMES):
        return {name: part() for name, part in PARTS.items()}, True
    return read_results(FILE), False
