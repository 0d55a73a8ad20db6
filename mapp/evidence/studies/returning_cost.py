"""What pricing for returning buyers costs, on real bids."""

from functools import partial

import numpy as np

from mapp.evidence.real_data import data_file
from mapp.evidence.studies.stored import read_results
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table
from mapp.reading.table import Round, Table
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.sale import Sale
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError

FILE, COMMAND = "returning.json", "make results PARTS=returning_cost"
SEED = 0
CHOICES = {"a group each": None, "4 standing groups": 4, "2": 2}
REGULARS, PAST = 12, 20
SALES = 480  # Each set of goods is dealt afresh until so many have been sold.


def real_values(name: str) -> Array:
    """Return a real file's bids as ``(goods, people)``."""
    if not (path := data_file(f"{name}.csv")):
        raise InputError(f"put {name}.csv in the folder that MAPP_DATA names")
    rounds = read_table(path, history=True).rounds
    return np.array([r.bids[np.argsort(r.bidders)] for r in rounds])


def earnings(values: Array, deal: int, choices: list[int | None]) -> Array:
    """Return a plain market's revenue, and then each returning market's."""
    rng = np.random.default_rng([SEED, deal])
    values = rng.permutation(rng.permutation(values), axis=1)
    names = tuple(f"buyer {i}" for i in range(REGULARS))
    rounds = tuple(
        Round(f"good {i}", names, bids)
        for i, bids in enumerate(values[:, :REGULARS])
    )
    past, table = Table("past", rounds[:PAST]), Table("bids", rounds[PAST:])

    def revenue(sale: Sale) -> float:
        posted = np.array([[auction.posted_price] for auction in sale])
        later = posted * (values[PAST:, REGULARS:] >= posted)
        return sale.revenue + float(later.sum())

    markets = [MarketRules(b"%d" % deal, groups) for groups in choices]
    sales = (
        price_table(table, past, Settings(), rules)
        for rules in (MarketRules(), *markets)
    )
    return np.array([revenue(sale) for sale in sales])


def compare(goods: str) -> dict[str, list[float]]:
    """Return each choice's revenue over a plain market's, and its error."""
    values, choices = real_values(goods), list(CHOICES.values())
    deals = SALES // (len(values) - PAST)
    plain, *rest = np.transpose(
        [earnings(values, deal, choices) for deal in range(deals)]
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
