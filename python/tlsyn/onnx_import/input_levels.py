"""All that a model's quantised input can be, and how those values are numbered."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from .arithmetic import MAX_BITS, Array, Step, dequantized, whole_levels
from .circuit import Integers, UnsupportedError

# More levels than this are not listed.
MOST_LISTED = 256


def _level(codes: Integers, offsets: Integers, *, table: Array) -> Array:
    return np.asarray(table[offsets + codes])


@dataclass(frozen=True)
class Listed:
    values: Array
    """By level and flat place, ascending."""

    def __len__(self) -> int:
        return len(self.values)

    def codes(self, values: Array) -> Integers:
        codes = np.zeros(values.shape, dtype=np.int64)
        for level in self.values[1:]:
            codes += values >= level
        return codes

    def step(self, shape: tuple[int, ...], most_code: int) -> Step:
        """From codes to values. Codes past the last level go on at the same pace."""
        spare = np.arange(1, most_code + 2 - len(self), dtype=np.float32)[:, None]
        pace = (self.values[-1] - self.values[0]) / max(len(self) - 1, 1)
        levels = np.concatenate([self.values, self.values[-1] + spare * pace])
        places = np.arange(levels.shape[1]).reshape(1, *shape)
        return Step(partial(_level, table=levels.T.ravel()), (places * len(levels),))


@dataclass(frozen=True)
class Spaced:
    """The values `(whole - zero) * scale`. Those two are by flat place."""

    whole: range
    zero: Array
    scale: Array

    def __len__(self) -> int:
        return len(self.whole)

    def codes(self, values: Array) -> Integers:
        whole = np.rint(values.astype(np.float64) / self.scale + self.zero)
        return np.asarray(whole.clip(self.whole[0], self.whole[-1]) - self.whole[0], dtype=np.int64)

    def step(self, shape: tuple[int, ...], most_code: int) -> Step:
        return Step(dequantized, (self.scale.reshape(shape), (self.zero - np.float32(self.whole[0])).reshape(shape)))


Levels = Listed | Spaced


def spaced(whole: range, zero: Array, scale: Array, shape: tuple[int, ...]) -> Levels:
    zero, scale = (np.broadcast_to(np.float32(own), shape).ravel() for own in (zero, scale))
    if len(whole) > MOST_LISTED:
        return Spaced(whole, zero, scale)
    return Listed(np.sort((np.array(whole, dtype=np.float32)[:, None] - zero) * scale, axis=0))


@dataclass(frozen=True)
class Datatype:
    """One of QONNX's: whole numbers times a unit."""

    whole: range
    unit: float

    @staticmethod
    def named(name: str) -> "Datatype":
        match = re.fullmatch(r"(U?)INT(\d+)|(U?)FIXED<(\d+), ?(-?\d{1,2})>", name)
        named = {"BINARY": range(2), "BIPOLAR": range(-1, 2, 2), "TERNARY": range(-1, 2)}
        bits = int(match[2] or match[4]) if match else 0
        if name in named:
            return Datatype(named[name], 1)
        if match is None or not 1 <= bits <= MAX_BITS:
            kinds = f"one such as INT8, UINT4 or FIXED<8,3>, of 1 to {MAX_BITS} bits"
            raise UnsupportedError(f"reads the datatype {name}, and needs {kinds}")
        is_signed = not (match[1] or match[3])
        whole = range(-1, 1) if bits == 1 and is_signed else whole_levels(bits, is_signed, False)
        return Datatype(whole, 2.0 ** (int(match[5]) - bits) if match[5] else 1)

    def levels(self, shape: tuple[int, ...]) -> Levels:
        return spaced(self.whole, np.array(0), np.array(self.unit), shape)

    def nearest(self, values: Array) -> Array:
        """A tie goes to the even one, or between -1 and 1 to 1."""
        if self.whole.step == 2:
            return np.where(values >= 0, np.float32(1), np.float32(-1))
        unit = np.float32(self.unit)
        return np.asarray(np.round(values / unit).clip(self.whole[0], self.whole[-1]) * unit)
