"""Price a dataset from one truthful auction.

The executable companion to *Learn then Decide: A Learning Approach for
Designing Data Marketplaces*. The names in ``__all__`` are the public ones.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapp import _compat

if TYPE_CHECKING:
    from mapp.bayes.default import Bayes
    from mapp.claims import verify
    from mapp.evidence.checks.own_methods import check_truthful, measure_rate
    from mapp.extensions.collusion import Snapped
    from mapp.kde import KDE
    from mapp.mechanism import (
        ECDF,
        MAPP,
        Demand,
        Estimator,
        Mechanism,
        Outcome,
        Policy,
        Pooled,
        run_auction,
    )
    from mapp.online import OnlineMAPP
    from mapp.rde import RDE
    from mapp.selling.backtesting import backtest
    from mapp.selling.checking import check_bids
    from mapp.selling.market.file import MarketFile
    from mapp.selling.outputs.notices import write_notices
    from mapp.selling.planning import plan
    from mapp.selling.pricing import price
    from mapp.simulation.runner import experiment
    from mapp.validation.errors import InputError, InputWarning
    from mapp.valuations import MARKETS, Market

# Each name is imported on first use, so that pricing does not wait for SciPy.
_HOMES = {
    "Bayes": "bayes.default",
    "Demand": "mechanism",
    "ECDF": "mechanism",
    "Estimator": "mechanism",
    "InputError": "validation.errors",
    "InputWarning": "validation.errors",
    "KDE": "kde",
    "MAPP": "mechanism",
    "Mechanism": "mechanism",
    "Policy": "mechanism",
    "MARKETS": "valuations",
    "Market": "valuations",
    "OnlineMAPP": "online",
    "Outcome": "mechanism",
    "Pooled": "mechanism",
    "RDE": "rde",
    "Snapped": "extensions.collusion",
    "experiment": "simulation.runner",
    "backtest": "selling.backtesting",
    "MarketFile": "selling.market.file",
    "check_bids": "selling.checking",
    "write_notices": "selling.outputs.notices",
    "plan": "selling.planning",
    "price": "selling.pricing",
    "check_truthful": "evidence.checks.own_methods",
    "measure_rate": "evidence.checks.own_methods",
    "run_auction": "mechanism",
    "verify": "claims",
}
__all__ = [
    "ECDF",
    "KDE",
    "MAPP",
    "MARKETS",
    "RDE",
    "Bayes",
    "Demand",
    "Estimator",
    "InputError",
    "InputWarning",
    "Market",
    "MarketFile",
    "Mechanism",
    "OnlineMAPP",
    "Outcome",
    "Policy",
    "Pooled",
    "Snapped",
    "backtest",
    "check_bids",
    "check_truthful",
    "experiment",
    "measure_rate",
    "plan",
    "price",
    "run_auction",
    "verify",
    "write_notices",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("mapp-pricing")
    if name not in _HOMES and _compat.homes(f"mapp.{name}"):
        return import_module(f"mapp.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'mapp' has no attribute {name!r}")
    return getattr(import_module(f"mapp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
