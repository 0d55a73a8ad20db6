"""The checks that `mapp.numerics.arrays` held."""

from mapp.validation.arguments import *  # noqa: F403
