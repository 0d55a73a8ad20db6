"""Temporary: import from mapp.methods, settings and pricer."""

from mapp.methods import BACKTESTED as METHODS
from mapp.methods import HISTORYLESS, LEARNERS
from mapp.selling.pricer import LEVEL, Pricer
from mapp.selling.settings import LARGEST_INTEGER, Settings

__all__ = [
    "HISTORYLESS",
    "LARGEST_INTEGER",
    "LEARNERS",
    "LEVEL",
    "METHODS",
    "Pricer",
    "Settings",
]
