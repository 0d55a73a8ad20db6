"""Temporary: `Snapped` has moved."""

from mapp.extensions.returning import Snapped

__all__ = ["Snapped"]
