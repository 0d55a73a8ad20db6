"""Move a dataset's posted prices on its later buyers' answers so far."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mapp.extensions.answers import largest_rise, shifted_demand
from mapp.mechanism import Demand, Seller
from mapp.reading.table import Round, Table, normalise
from mapp.selling.auctions import in_order, shuffled
from mapp.selling.labels import Answers
from mapp.selling.pricer import Pricer, shifted
from mapp.selling.settings import Settings


def reprice(
    sold: Round,
    history: Table | None,
    settings: Settings,
    least: Mapping[str, float],
    first: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """Return a new posted price for each segment, of ``least`` or more.

    ``history`` and ``settings`` are those that the round was sold with, and
    ``first`` holds the prices first posted, if they were above ``least``. With
    no segments, the one key of each mapping is "".
    """
    pricer = Pricer.of(settings, history.rounds if history else ())

    def expected(sold: Round, segment: str) -> Demand:
        bidders = pricer.forecast(sold, segment)
        return shifted_demand(bidders, pricer.answers.shifts(segment))

    own = Answers([sold], expected, bool(settings.segment))
    order = shuffled([sold], settings.seed)
    everyone = in_order([sold], order, 0 * order[0], settings)
    posted, yes = {}, sum(each.yes for each in sold.answers)
    for name, lowest in least.items():
        segment = normalise(name)
        visitors = pricer.of_visitors(sold.features, segment)
        tried = (
            t.price
            for t in sold.answers
            if segment in ("", normalise(t.segment))
        )
        most = max(lowest, (first or least)[name], *tried) * largest_rise(yes)
        terms = replace(
            pricer.terms, high=min(most or np.inf, settings.high or np.inf)
        )
        seller = Seller(shifted(visitors, own.shifts(segment)), terms)
        price = seller.ask(everyone, np.array([lowest]))
        posted[name] = max(float(price[0]), lowest)
    return posted
