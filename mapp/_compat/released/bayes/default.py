"""What released tutorials ask of a fitted `Bayes`, which it has lost."""

import numpy as np

from mapp._compat.released.posterior import Prior
from mapp.bayes import default
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array


class Bayes(default.Bayes):
    """Lends its attributes to the class of the same name."""

    @property
    def worth(self) -> None:
        return None

    @property
    def prior(self) -> Prior:
        if not (familiar := self.beliefs.familiar):
            raise AttributeError("Bayes has no prior until it is fitted")
        shares = -np.diff(familiar.sold, append=0)
        return Prior(familiar.pool.prices, shares, familiar.weights)

    def posterior(self, bids: Array) -> Demand:
        return self.demand(bids)

    def shade_for(self, seen: int) -> float:
        return float(np.mean(self.markdown(np.ones((1, seen)))))
