"""Move a dataset's posted prices on its later buyers' answers so far."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mapp.extensions.answers import shifted_demand
from mapp.mechanism import Demand, Seller
from mapp.methods import LEARNERS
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
) -> dict[str, float]:
    """Return a new posted price for each segment, of ``least`` or more.

    ``history`` and ``settings`` are those that the round was sold with. With
    no segments, the one key of ``least`` and of the result is "".
    """
    if not history and settings.method in LEARNERS:
        settings = replace(settings, method="auto")
    pricer = Pricer.of(settings, history.rounds if history else ())

    def expected(sold: Round, segment: str) -> Demand:
        bidders = pricer.forecaster.demand(sold, segment)
        return shifted_demand(bidders, pricer.answers.shifts(segment))

    own = Answers([sold], expected, bool(settings.segment))
    order = shuffled([sold], settings.seed)
    everyone = in_order([sold], order, 0 * order[0], pricer)
    posted = {}
    for name, floor in least.items():
        segment = normalise(name)
        visitors = pricer.of_visitors(sold.features, segment)
        seller = Seller(shifted(visitors, own.shifts(segment)), pricer.terms)
        price = seller.ask(everyone, np.array([floor]))
        posted[name] = max(float(price[0]), floor)
    return posted
