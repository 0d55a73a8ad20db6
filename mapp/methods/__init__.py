"""The one table of methods. A name added here reaches every command."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mapp.mechanism import Estimator

# A real sale can afford a finer grid than a simulation of millions.
FINE_GRID = {"cells": 256}


@dataclass(frozen=True)
class Method:
    """A named estimator, and how to show it."""

    estimator: str  #: Its class, which is imported only when it is used.
    label: str  #: Its name in a figure.
    colour: str
    summary: str  #: What price it sets, in words for a seller.
    learns: bool = False  #: Whether it needs a history.
    backtested: bool = True  #: Whether a backtest tries it unasked.
    for_sale: Mapping[str, Any] = field(default_factory=dict)
    for_simulation: Mapping[str, Any] = field(default_factory=dict)

    def make(
        self,
        low: float | None = None,
        high: float | None = None,
        *,
        simulated: bool = False,
    ) -> "Estimator":
        """Return an unfitted estimator, for a real sale or a simulation."""
        options = self.for_simulation if simulated else self.for_sale
        made: Estimator = resolve_name(self.estimator)(low, high, **options)
        return made


METHODS = {
    "ecdf": Method(
        "mapp.mechanism:ECDF",
        "eCDF",
        "#E69F00",
        "the price that would have earned most from the other groups' bids, "
        "taken as they stand",
    ),
    "kde": Method(
        "mapp.kde:KDE",
        "KDE",
        "#56B4E9",
        "the price that earns most on a smoothed picture of the other "
        "groups' bids",
        for_sale=FINE_GRID,
    ),
    "rde": Method(
        "mapp.rde:RDE",
        "RDE",
        "#0072B2",
        "the price that earns most on a demand curve of the kind that "
        "earlier datasets had, fitted to the other groups' bids",
        learns=True,
        for_sale=FINE_GRID,
    ),
    "bayes": Method(
        "mapp.bayes.default:Bayes",
        "Bayes",
        "#009E73",
        "the price that is expected to earn most, weighing the other groups' "
        "bids against what earlier datasets showed",
        learns=True,
        for_simulation={"single": True},
    ),
    "pooled": Method(
        "mapp.mechanism:Pooled",
        "pooled",
        "#8C8C8C",
        "the price that would have earned most from all the bids on earlier "
        "datasets",
        learns=True,
    ),
    "bayes-vague": Method(
        "mapp.bayes.default:VagueBayes",
        "Bayes, no history",
        "#66C2A5",
        "the price that is expected to earn most, given the other groups' "
        "bids and no earlier dataset",
        backtested=False,
    ),
    "ecdf-strict": Method(
        "mapp.experiments:StrictECDF",
        "the paper's eCDF",
        "#A66F00",
        "the bid of the other groups that earns most from the bids strictly "
        "above it",
        backtested=False,
    ),
    "myerson": Method(
        "mapp.myerson:EmpiricalMyerson",
        "Myerson",
        "#CC79A7",
        "the reserve price of Myerson's auction, estimated from the other "
        "groups' bids",
        backtested=False,
    ),
    "myersonnet": Method(
        "mapp.myerson:MyersonNet",
        "MyersonNet",
        "#D55E00",
        "the reserve price that a neural network learnt from the bids on "
        "earlier datasets",
        learns=True,
        backtested=False,
    ),
}
LEARNERS = tuple(name for name, m in METHODS.items() if m.learns)
HISTORYLESS = tuple(name for name, m in METHODS.items() if not m.learns)
BACKTESTED = tuple(name for name, m in METHODS.items() if m.backtested)


def automatic(history: bool) -> str:
    """Return the method that ``auto`` stands for."""
    return "bayes" if history else "bayes-vague"
