"""`mapp.bayes` was a module."""

from mapp.bayes.default import Bayes, Snapped
from mapp.bayes.posterior import Prior, floor

__all__ = ["Bayes", "Prior", "Snapped", "floor"]
