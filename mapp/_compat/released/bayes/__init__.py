"""`mapp.bayes` was a module."""

from mapp.bayes.default import Bayes
from mapp.bayes.posterior import Prior, floor
from mapp.extensions.returning import Snapped

__all__ = ["Bayes", "Prior", "Snapped", "floor"]
