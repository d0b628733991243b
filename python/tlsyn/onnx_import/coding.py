"""From a model's inputs to the bits that its design takes, and from the design's outputs to the model's."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..hardware import Word
from .arithmetic import Array
from .circuit import Circuit, Sum
from .input_levels import Levels
from .operators import Action, on_batch
from .tensor import Tensor

# A value is taken to be a straight line in its bits if it is at so many points.
CHECKED_POINTS = 257


def _words(tensor: Tensor, first_bits: list[int]) -> list[Word]:
    """For each of the tensor's sums, what the first value that has it is."""
    least = tensor.of_sums(lambda own: own.least)
    strides = tensor.of_sums(lambda own: own.stride)
    counts = (tensor.of_sums(lambda own: own.most) - least) // strides
    shares = np.linspace(0, 1, CHECKED_POINTS).reshape(-1, *[1] * least.ndim)
    codes = np.rint(shares * counts).astype(np.int64)
    values = tensor.candidates(least + codes * strides).reshape(CHECKED_POINTS, -1).astype(np.float64)
    codes = codes.reshape(values.shape)
    words: list[Word] = []
    for place, element in zip(*np.unique(tensor.places, return_index=True), strict=True):
        own, seen = tensor.sums[place], values[:, element]
        scale = (seen[-1] - seen[0]) / max(codes[-1, element], 1)
        is_straight = np.allclose(seen[0] + scale * codes[:, element], seen, rtol=0, atol=1e-5 * np.abs(seen).max())
        offset = seen[0] + scale * ((own.constant - own.least) // own.stride)
        place_values = tuple((own.weights // own.stride).tolist())
        words.append(Word(first_bits[place], place_values, float(scale) if is_straight else None, float(offset)))
    return words


@dataclass(frozen=True)
class Encoder:
    """Each value after the first quantiser becomes its place among that quantiser's levels, in binary.

    Three levels take two bits either way. They get two of equal weight, which neurons can share more counters for.
    """

    item_shape: tuple[int, ...]
    actions: list[Action]
    levels: Levels
    shape: tuple[int, ...]

    @property
    def width(self) -> int:
        return max((len(self.levels) - 1).bit_length(), 1)

    @property
    def place_values(self) -> list[int]:
        return [1, 1] if len(self.levels) == 3 else [1 << digit for digit in range(self.width)]

    @property
    def names(self) -> list[str]:
        return [f"x{place}[{digit}]" for place in range(math.prod(self.shape)) for digit in range(self.width)]

    def encode(self, inputs: ArrayLike) -> NDArray[np.int8]:
        values = np.asarray(inputs, dtype=np.float32)
        own_axes = [size for size in self.item_shape if size > 1]
        if values.ndim < 2 or [size for size in values.shape[1:] if size > 1] not in (own_axes, [math.prod(own_axes)]):
            wanted = ", ".join(map(str, self.item_shape[1:] or self.item_shape))
            raise ValueError(f"the inputs need the shape (n, {wanted}), not {values.shape}")
        if np.isnan(values).any():
            raise ValueError("the inputs hold NaN")
        values = values.reshape(len(values), *self.item_shape)
        for action in self.actions:
            values = on_batch(action, values)
        values = values.reshape(len(values), math.prod(self.shape))
        codes = self.levels.codes(values)
        level = self.levels.step(self.shape, sum(self.place_values))
        is_strange = level(codes.reshape(-1, 1, *self.shape)).reshape(values.shape) != values
        if is_strange.any():
            raise ValueError(f"{values[is_strange][0]:g} is not a value of the input's datatype")
        if len(self.levels) == 3:
            codes |= codes >> 1
        digits = np.stack([(codes >> digit & 1).astype(np.int8) for digit in range(self.width)], axis=2)
        return digits.reshape(len(values), values.shape[1] * self.width)

    def tensor(self, circuit: Circuit) -> Tensor:
        """The values that the design's inputs stand for."""
        count = math.prod(self.shape)
        values = self.place_values
        sums = [
            Sum.of([circuit.input(place * self.width + digit) for digit in range(self.width)], values)
            for place in range(count)
        ]
        step = self.levels.step(self.shape, sum(values))
        return Tensor(sums, np.arange(count).reshape(1, *self.shape), (step,), is_quantized=True)

    def words(self) -> list[Word]:
        first_bits = list(range(0, len(self.names), self.width))
        return _words(self.tensor(Circuit(len(self.names))), first_bits)


@dataclass(frozen=True)
class Decoder:
    width: int
    tensor: Tensor | None
    """Its sums are on the outputs' places. `None` if there is one output for each class."""
    actions: list[Action]
    has_batch_axis: bool

    def decode(self, bits: ArrayLike) -> Array:
        rows = np.asarray(bits)
        if rows.ndim != 2 or rows.shape[1] != self.width or not np.isin(rows, (0, 1)).all():
            raise ValueError(f"the bits need the shape (n, {self.width}), not {rows.shape}, and only 0 and 1")
        if self.tensor is None:
            return np.asarray(rows.argmax(axis=1))
        totals = [rows[:, own.signals].astype(np.int64) @ own.weights + own.constant for own in self.tensor.sums]
        values = self.tensor.values(np.stack(totals, axis=1))
        for action in self.actions:
            values = on_batch(action, values)
        return values[:, 0] if self.has_batch_axis and values.shape[1:2] == (1,) else values

    def words(self) -> list[Word]:
        if self.tensor is None:
            return [Word(bit, (1,), 1.0, 0.0) for bit in range(self.width)]
        return _words(self.tensor, [int(own.signals[0]) if len(own.signals) else 0 for own in self.tensor.sums])
