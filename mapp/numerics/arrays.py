"""The arrays that the chapters pass around."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# The bids of earlier rounds, one entry a round. Rounds may differ in size.
History: TypeAlias = Iterable[ArrayLike]


# Until glibc has seen a large block freed, it hands every batch's arrays back
# to the system and faults them in again, which doubles an auction's cost.
# This block is never written to, so it takes neither time nor memory.
np.empty(4_000_000)
