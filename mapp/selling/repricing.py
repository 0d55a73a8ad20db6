"""Move a dataset's posted prices on its later buyers' answers so far."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mapp.extensions.answers import Visitors, posterior, shifted_demand
from mapp.mechanism import Demand, Seller
from mapp.methods import LEARNERS
from mapp.reading.table import Round, Table, normalise
from mapp.selling.auctions import in_order, shuffled
from mapp.selling.labels import answer_logs
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings

# When nearly everybody says yes, the answers show that the price is too low,
# but not by how much. So a price rises to at most this multiple of one tried.
STEP = 2


def reprice(
    sold: Round,
    history: Table | None,
    settings: Settings,
    least: Mapping[str, float],
) -> dict[str, float]:
    """Return a new posted price for each segment, of ``least`` or more.

    ``history`` and ``settings`` are those that the round was sold with. With
    no segments, the one key of ``least`` and of the result is "".
    """
    if (
        not history and settings.method in LEARNERS
    ):  # a returning market's first
        settings = replace(settings, method="auto")
    pricer = Pricer.of(settings, history.rounds if history else ())

    def expected(sold: Round, segment: str) -> Demand:
        bidders = pricer.forecaster.demand(sold, segment)
        return shifted_demand(bidders, pricer.shifts(segment))

    logs = answer_logs(sold, expected, bool(settings.segment))
    order = shuffled([sold], settings.seed)
    everyone = in_order([sold], order, 0 * order[0], pricer)
    posted = {}
    for name, floor in least.items():
        segment = normalise(name)
        visitors = pricer.of_visitors(sold.features, segment)
        if logs:
            visitors = Visitors(visitors, posterior(logs, segment))
        tried = (
            t.price
            for t in sold.answers
            if segment in ("", normalise(t.segment))
        )
        most = min(
            STEP * max([floor, *tried]) or np.inf, settings.high or np.inf
        )
        seller = Seller(visitors, replace(pricer.terms, high=most))
        price = seller.ask(everyone, np.array([floor]))
        posted[name] = max(float(price[0]), floor)
    return posted
