"""SciPy's distributions, without the cost of freezing and checking them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.numerics.arrays import Array
from mapp.numerics.incomplete_beta import beta_cdf

# SciPy's own take twice as long, to keep digits near 0 that `loc` swamps.
QUANTILES: dict[str, Any] = {
    "expon": lambda shares: -np.log(1 - shares),
    "lomax": lambda shares, c: np.exp(np.log(1 - shares) / -c) - 1,
}


@dataclass(frozen=True, eq=False)
class Scaled:
    """``loc + scale × X``, where X follows one of SciPy's families.

    It gives what ``family(*shapes, loc=loc, scale=scale)`` gives. But SciPy
    takes a millisecond to build that, and checks every argument of every
    call, which together cost more than a simulated auction's pricing. So this
    calls the methods that each family defines beneath those checks.
    """

    family: Any
    loc: Array | float
    scale: Array | float
    shapes: tuple[Array, ...] = ()

    def standard(self, values: Array) -> Array:
        x = (values - self.loc) / self.scale
        return np.asarray(np.clip(x, self.family.a, self.family.b))

    def cdf(self, values: Array) -> Any:
        cdf = beta_cdf if self.family.name == "beta" else self.family._cdf
        return cdf(self.standard(values), *self.shapes)

    def pdf(self, values: Array) -> Any:
        """Return the density, at values within the support."""
        x = self.standard(values)
        return self.family._pdf(x, *self.shapes) / self.scale

    def ppf(self, shares: Array) -> Any:
        quantile = QUANTILES.get(self.family.name, self.family._ppf)
        return quantile(shares, *self.shapes) * self.scale + self.loc

    def rvs(self, size: tuple[int, ...], random_state: Generator) -> Any:
        draws = self.family._rvs(
            *self.shapes, size=size, random_state=random_state
        )
        return draws * self.scale + self.loc

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as copying and pickling ask
            raise AttributeError(name)
        frozen = self.family(*self.shapes, loc=self.loc, scale=self.scale)
        return getattr(frozen, name)
