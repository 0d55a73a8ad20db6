"""What a feature adds to the default method on real bids."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.evidence.real_data import data_file
from mapp.evidence.studies.bayes_benchmark import earnings
from mapp.evidence.studies.stored import read_results
from mapp.extensions.features import Informed
from mapp.mechanism import run_auction
from mapp.reading.sources import read_table
from mapp.reading.table import Layout

FILE, SEED = "features.json", 0
COMMAND = 'make results PARTS="features"'
COLUMNS = "retail_price", "category"


def load() -> dict[str, Any]:
    return read_results(FILE)


def goods(splits: int = 20) -> Any:
    """Learn from half of the goods, and sell the rest to ten bidders each."""
    if not (path := data_file("goods.csv")):
        return load()["goods"]
    rounds = read_table(
        path, history=True, layout=Layout(features=COLUMNS)
    ).rounds
    rng, shares = np.random.default_rng(SEED), []
    for _ in range(splits):
        past, new = np.array_split(rng.permutation(len(rounds)), 2)
        known = [{**r.features, "noise": rng.lognormal()} for r in rounds]
        seller = Informed(Bayes())
        seller.fit([rounds[i].bids for i in past], [known[i] for i in past])
        totals = np.zeros((4, 2))
        for i in new:
            orders = rng.permuted(np.tile(rounds[i].bids, (10, 1)), axis=1)
            told = [{name: known[i][name]} for name in (*COLUMNS, "noise")]
            for total, features in zip(totals, [{}, *told], strict=True):
                sale = run_auction(orders[:, :10], seller.given(features))
                total += np.sum(earnings(sale.posted_price, orders[:, 10:]), 1)
        shares.append(totals[:, 0] / totals[:, 1])
    without, *others = np.transpose(shares)
    return {
        name: {
            "without": without.mean(),
            "gain": np.mean(each - without),
            "error": stats.sem(each - without),
        }
        for name, each in zip((*COLUMNS, "noise"), others, strict=True)
    }


PARTS: dict[str, Callable[[], Any]] = {"goods": goods}
