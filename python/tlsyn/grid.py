"""Finds the whole numbers behind quantised floats."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A float32 is within this share of the number that it stands for, after a few operations.
TOLERANCE = 2e-6
# The largest multiple: where the least value is the unit, and where it is not. Eight bits with a zero point fit.
MOST_UNITS = 1 << 16
MOST_PARTS = 510


@dataclass(frozen=True)
class Grid:
    """Real numbers as `whole * unit`."""

    whole: NDArray[np.int64]
    unit: float


def grid_of(values: NDArray[Any]) -> Grid | None:
    """The largest unit of which all values are small multiples, if there is one."""
    exact = values.astype(np.float64)
    sizes = np.unique(np.abs(exact[exact != 0]))
    if len(sizes) == 0:
        return Grid(np.zeros(values.shape, dtype=np.int64), 1.0)
    for parts in range(1, MOST_PARTS + 1):
        whole = np.rint(sizes / sizes[0] * parts)
        if not whole[-1] <= MOST_UNITS:
            return None
        unit = sizes[-1] / whole[-1]
        if np.abs(whole * unit - sizes).max() <= TOLERANCE * sizes[-1] and (parts == 1 or whole[-1] <= MOST_PARTS):
            return Grid(np.rint(exact / unit).astype(np.int64), float(unit))
    return None
