"""A tensor's values as straight lines in sums of few signals, which is how layers and joins read them."""

import math
from dataclasses import dataclass

import numpy as np

from ..grid import Grid, grid_of
from .arithmetic import Array
from .circuit import Circuit, Sum, UnsupportedError
from .levels import as_numbers, stairs_of
from .tensor import Tensor

# Factors with no common unit are rounded to this many bits, which is as fine as float32.
FINEST_BITS = 24


@dataclass(frozen=True)
class Lines:
    """For each flat place, the value is `unit * sum + offset`."""

    sums: list[Sum]
    units: Array
    offsets: Array


def in_one_unit(factors: Array) -> Grid:
    grid = grid_of(factors)
    if grid is not None:
        return grid
    unit = float(np.abs(factors).max()) / 2**FINEST_BITS
    return Grid(np.rint(factors / unit).astype(np.int64), unit)


def _of_straight(tensor: Tensor, circuit: Circuit) -> Lines:
    least = tensor.of_sums(lambda own: own.least)
    most = tensor.of_sums(lambda own: own.most)
    tensor.check_range(least, most)
    at_zero = tensor.exactly(np.zeros(least.shape))
    units = (tensor.exactly(most + 1.0 - least) - at_zero) / (most + 1.0 - least)
    words = {place: circuit.in_binary(tensor.sums[place]) for place in np.unique(tensor.places)}
    return Lines([words[place] for place in tensor.places.flat], units.ravel(), at_zero.ravel())


def _of_levels(tensor: Tensor, circuit: Circuit) -> Lines:
    stairs = stairs_of(tensor)
    count = math.prod(tensor.shape)
    # The offset is what each value has beside its multiple of the unit, as after the subtraction of a mean.
    for offsets in (np.zeros(count), stairs.values.min(axis=(0, 1)).astype(np.float64)):
        if grid := grid_of(stairs.values - offsets):
            return Lines(as_numbers(tensor, stairs, grid.whole, circuit), np.full(count, grid.unit), offsets)
    whole = np.zeros(stairs.values.shape, dtype=np.int64)
    units = np.zeros(count)
    for place in range(count):
        grid = grid_of(stairs.values[:, :, place] - offsets[place])
        if grid is None:
            raise UnsupportedError("reads values that are not evenly spaced, and needs a quantiser just before it")
        whole[:, :, place] = grid.whole
        units[place] = grid.unit
    return Lines(as_numbers(tensor, stairs, whole, circuit), units, offsets)


def lines_of(tensor: Tensor, circuit: Circuit) -> Lines:
    if tensor.is_straight:
        return _of_straight(tensor, circuit)
    if not tensor.is_quantized:
        raise UnsupportedError("reads values that are not quantised, and needs a quantiser before it")
    return _of_levels(tensor, circuit)
