"""What pricing for returning buyers costs, on real bids."""

from functools import partial

import numpy as np

from mapp.evidence.real_data import required_file
from mapp.evidence.studies.stored import read_results
from mapp.evidence.vendor import PLAIN, rounds_of, sale
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table
from mapp.selling.pricing import MarketRules
from mapp.selling.settings import Settings

FILE, COMMAND = "returning.json", "make results PARTS=returning_cost"
SEED = 0
CHOICES = {"a group each": None, "4 standing groups": 4, "2": 2}
REGULARS, PAST = 12, 20
SALES = 480  # Each set of goods is dealt afresh until so many have been sold.


def real_values(name: str) -> Array:
    """Return a real file's bids as ``(goods, people)``."""
    rounds = read_table(required_file(f"{name}.csv"), history=True).rounds
    return np.array([r.bids[np.argsort(r.bidders)] for r in rounds])


def earnings(values: Array, deal: int) -> list[float]:
    """Return a plain market's revenue, and then each returning market's."""
    rng = np.random.default_rng([SEED, deal])
    values = rng.permutation(rng.permutation(values), axis=1)
    rounds = rounds_of(values[:, :REGULARS], "good {}")

    def revenue(rules: MarketRules) -> float:
        sold = sale(rounds[PAST:], rounds[:PAST], Settings(), rules)
        posted = np.array([[auction.posted_price] for auction in sold])
        later = posted * (values[PAST:, REGULARS:] >= posted)
        return sold.revenue + float(later.sum())

    markets = (MarketRules(b"%d" % deal, each) for each in CHOICES.values())
    return [revenue(rules) for rules in (PLAIN, *markets)]


def compare(goods: str) -> dict[str, list[float]]:
    """Return each choice's revenue over a plain market's, and its error."""
    values = real_values(goods)
    deals = SALES // (len(values) - PAST)
    plain, *rest = np.transpose(
        [earnings(values, deal) for deal in range(deals)]
    )
    found = {}
    for name, earned in zip(CHOICES, rest, strict=True):
        ratio = earned.sum() / plain.sum()
        spread = np.std(earned - ratio * plain, ddof=1) / plain.mean()
        found[name] = [ratio, spread / deals**0.5]
    return found


def load() -> dict[str, dict[str, list[float]]]:
    """Return the stored comparison for each set of real bids."""
    return read_results(FILE)


PARTS = {
    name: partial(compare, name) for name in ("snacks", "products", "goods")
}
