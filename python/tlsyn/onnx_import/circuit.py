"""The gates of a model, and the sums that they read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _native

Integers = NDArray[np.int64]

# Signals are numbered as `_native.Design.from_terms` takes them: twice the node, and one more for its complement.
FALSE = 0
TRUE = 1

# Inputs of all gates together. Synthesis takes about a kilobyte for each.
MAX_WIRES = 20_000_000


class UnsupportedError(Exception):
    """What a node needs, as the end of a sentence that starts with the node."""


@dataclass(frozen=True, eq=False)
class Sum:
    """`constant` plus the weights of the signals that are 1."""

    signals: Integers
    weights: Integers
    constant: int = 0

    @staticmethod
    def of(signals: list[int], weights: list[int], constant: int = 0) -> "Sum":
        return Sum(np.array(signals, dtype=np.int64), np.array(weights, dtype=np.int64), constant)

    @staticmethod
    def weighted(sums: list["Sum"], factors: list[int]) -> "Sum":
        if not sums:
            return Sum.of([], [])
        signals = np.concatenate([own.signals for own in sums])
        weights = np.concatenate([own.weights * factor for own, factor in zip(sums, factors, strict=True)])
        constant = sum(own.constant * factor for own, factor in zip(sums, factors, strict=True))
        return Sum(signals[weights != 0], weights[weights != 0], constant)

    @property
    def least(self) -> int:
        return self.constant + int(self.weights[self.weights < 0].sum())

    @property
    def most(self) -> int:
        return self.constant + int(self.weights[self.weights > 0].sum())

    @property
    def stride(self) -> int:
        """All values are a multiple of this apart."""
        return max(int(np.gcd.reduce(self.weights)), 1)


class Circuit:
    """Gates in the order of their making. A gate is a sum, and is 1 where that is not negative."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates: list[Sum] = []
        self._wires = 0

    def design(self, name: str, inputs: list[str], outputs: list[str], signals: list[int]) -> _native.Design:
        terms = [(gate.signals.tobytes(), gate.weights.tobytes(), -gate.constant) for gate in self.gates]
        return _native.Design.from_terms(name, inputs, outputs, terms, signals)

    def input(self, place: int) -> int:
        return 2 * (place + 1)

    def reaches(self, own: Sum, threshold: int) -> int:
        """The signal that says whether a sum is at least the threshold."""
        if threshold <= own.least:
            return TRUE
        if threshold > own.most:
            return FALSE
        if len(own.signals) == 1:
            return int(own.signals[0]) ^ int(own.weights[0] < 0)
        self._wires += len(own.signals)
        if self._wires > MAX_WIRES:
            raise UnsupportedError(f"takes the circuit past the limit of {MAX_WIRES:,} wires")
        stride = own.stride
        self.gates.append(Sum(own.signals, own.weights // stride, (own.constant - threshold) // stride))
        return 2 * (self.inputs + len(self.gates))

    def any_of(self, signals: list[int]) -> int:
        open_signals = sorted(set(signals) - {FALSE})
        if TRUE in open_signals:
            return TRUE
        return self.reaches(Sum.of(open_signals, [1] * len(open_signals)), 1)

    def all_of(self, signals: list[int]) -> int:
        return self.any_of([signal ^ 1 for signal in signals]) ^ 1

    def in_binary(self, own: Sum, origin: int | None = None) -> Sum:
        """The same sum, on its binary digits. A digit is 1 if what the higher ones leave reaches its place value.

        They count from `origin`. With none they count from its least, and a sum that is no longer stays as it is.
        """
        stride = own.stride
        zero = own.least if origin is None else origin
        width = ((own.most - zero) // stride).bit_length()
        if origin is None and len(own.signals) <= width:
            return own
        digits: list[int] = []
        values: list[int] = []
        for place in reversed(range(width)):
            rest = Sum.weighted([own, Sum.of(digits, values)], [1, -1])
            digits.append(self.reaches(rest, zero + (stride << place)))
            values.append(stride << place)
        return Sum.of(digits[::-1], values[::-1], zero)
