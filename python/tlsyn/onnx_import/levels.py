"""Turns a tensor's steps into thresholds on its sums, by running the chain on whole numbers as the model would."""

import functools
from dataclasses import dataclass

import numpy as np

from .arithmetic import Array
from .circuit import FALSE, TRUE, Circuit, Integers, Sum, UnsupportedError
from .shifts import shifted
from .tensor import Tensor

# With more steps, gates read a sum's binary digits and not all its terms.
MOST_DIRECT_STEPS = 15
# Of one value, and of all values of a tensor.
MOST_LEVELS = 1 << 12
MOST_STEPS = 20_000_000


@dataclass(frozen=True)
class Stairs:
    """For each candidate of each value of a tensor: all that it can be, and where each level starts.

    The axes are the level, the candidate and the flat place. A candidate with fewer levels repeats its last.
    """

    values: Array
    starts: Integers
    """The least of `direction * sum` at which the level is reached."""
    directions: Integers


def stairs_of(tensor: Tensor) -> Stairs:
    least = tensor.of_sums(lambda own: own.least)
    most = tensor.of_sums(lambda own: own.most)
    tensor.check_range(least, most)
    strides = tensor.of_sums(lambda own: own.stride)
    directions = np.where(tensor.candidates(most) >= tensor.candidates(least), 1, -1)
    first = np.where(directions > 0, least, -most)
    last = (most - least) // strides

    def value_at(places: Integers) -> Array:
        return tensor.candidates(directions * (first + places * strides))

    top = value_at(last)
    places = [np.zeros_like(first)]
    values = [value_at(places[0])]
    while (values[-1] < top).any():
        if len(places) > min(MOST_LEVELS, MOST_STEPS // first.size):
            raise UnsupportedError(f"reads values of over {len(places) - 1:,} levels, and needs a coarser quantiser")
        low = places[-1]
        high = np.where(values[-1] < top, last, low)
        middle = np.minimum(low + 1, high)
        while (high - low > 1).any():
            is_higher = value_at(middle) > values[-1]
            high = np.where(is_higher, middle, high)
            low = np.where(is_higher, low, middle)
            middle = (low + high) // 2
        places.append(high)
        values.append(value_at(high))
    shape = (len(places), len(tensor.places), -1)
    starts = first + np.stack(places) * strides
    return Stairs(np.stack(values).reshape(shape), starts.reshape(shape), directions.reshape(shape[1:]))


class _Steps:
    """Makes the gates that compare a tensor's sums with thresholds, each once."""

    def __init__(self, tensor: Tensor, stairs: Stairs, circuit: Circuit) -> None:
        is_fine = len(stairs.values) - 1 > MOST_DIRECT_STEPS

        @functools.cache
        def compared(place: int) -> Sum:
            return circuit.in_binary(tensor.sums[place]) if is_fine else tensor.sums[place]

        @functools.cache
        def reaches(place: int, threshold: int) -> int:
            return circuit.reaches(compared(place), threshold)

        self._reaches = reaches
        self._places = tensor.places.reshape(len(tensor.places), -1)
        self._stairs = stairs

    def is_at(self, level: int, candidate: int, element: int) -> int:
        """The signal that says whether a candidate has reached one of its levels."""
        if level == len(self._stairs.values):
            return FALSE
        if level == 0:
            return TRUE
        place = int(self._places[candidate, element])
        start = int(self._stairs.starts[level, candidate, element])
        if self._stairs.directions[candidate, element] > 0:
            return self._reaches(place, start)
        return self._reaches(place, 1 - start) ^ 1


def _as_multiple(own: Sum, numbers: Integers, totals: Integers) -> Sum | None:
    """The numbers as a sum on the same signals, if they rise evenly with every value that `own` can have."""
    count = (own.most - own.least) // own.stride + 1
    if not 1 < count <= len(numbers) or len(own.signals) > count.bit_length():
        return None
    rises = np.diff(numbers[:count])
    if rises[0] == 0 or (rises != rises[0]).any():
        return None
    factor = int(rises[0]) * int(np.sign(totals[1] - totals[0]))
    constant = int(numbers[0]) + factor * ((own.constant - int(totals[0])) // own.stride)
    return Sum(own.signals, own.weights // own.stride * factor, constant)


def _from_steps(signals: list[int], numbers: Integers, circuit: Circuit) -> Sum:
    """A number, given the signal that says of each higher level whether it is reached. Binary if that is shorter."""
    rises = np.diff(numbers)
    stride = max(int(np.gcd.reduce(rises)), 1)
    codes = (numbers - numbers[0]) // stride
    width = int(codes[-1]).bit_length()
    steps = np.array(signals, dtype=np.int64)
    if len(signals) <= width:
        return Sum(steps, rises, int(numbers[0]))
    changes = [np.diff(codes >> place & 1) for place in range(width)]
    digits = [circuit.reaches(Sum(steps[change != 0], change[change != 0]), 1) for change in changes]
    return Sum.of(digits, [stride << place for place in range(width)], int(numbers[0]))


def _by_shift(own: Sum, numbers: Integers, starts: Integers, direction: int, circuit: Circuit) -> Sum | None:
    """The numbers in binary with no gate for each step, if there are many and they rise evenly."""
    rises = np.diff(numbers[: len(np.unique(numbers))])
    if len(rises) <= MOST_DIRECT_STEPS or (rises != rises[0]).any():
        return None
    count = shifted(Sum.weighted([own], [direction]), starts[1 : 1 + len(rises)], circuit)
    rise = int(rises[0])
    return count and Sum(count.signals, count.weights * rise, count.constant * rise + int(numbers[0]))


def as_numbers(tensor: Tensor, stairs: Stairs, numbers: Integers, circuit: Circuit) -> list[Sum]:
    """Each value of a tensor as a sum of few signals. `numbers` rise with `stairs.values`, and stand for them."""
    steps = _Steps(tensor, stairs, circuit)
    takes_greatest = np.broadcast_to(tensor.takes_greatest, tensor.shape).ravel()
    sums: list[Sum] = []
    for element, is_greatest in enumerate(takes_greatest):
        own = numbers[:, :, element].T
        if len(own) == 1:
            total = tensor.sums[tensor.places.flat[element]]
            starts, direction = stairs.starts[:, 0, element], int(stairs.directions[0, element])
            multiple = _as_multiple(total, own[0], starts * direction)
            multiple = multiple or _by_shift(total, own[0], starts, direction, circuit)
            if multiple is not None:
                sums.append(multiple)
                continue
        ends = own[:, [0, -1]].max(axis=0) if is_greatest else own[:, [0, -1]].min(axis=0)
        levels = np.unique(own.clip(*ends))
        firsts = np.stack([np.searchsorted(row, levels[1:]) for row in own], axis=1)
        join = circuit.any_of if is_greatest else circuit.all_of
        signals = [
            join([steps.is_at(int(level), candidate, element) for candidate, level in enumerate(row)]) for row in firsts
        ]
        sums.append(_from_steps(signals, levels, circuit))
    return sums
