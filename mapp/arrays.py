"""Names for the array types that the chapters pass around."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# The bids of earlier rounds, one entry a round. Rounds may differ in size.
History: TypeAlias = Iterable[ArrayLike]
