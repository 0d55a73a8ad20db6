"""`mapp.bayes` was a module."""

from mapp._compat.released.posterior import Prior, floor
from mapp.bayes.default import Bayes
from mapp.extensions.collusion import Snapped

__all__ = ["Bayes", "Prior", "Snapped", "floor"]
