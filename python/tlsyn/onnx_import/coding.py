"""From a model's inputs to the bits that its design takes, and from the design's outputs to the model's."""

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arithmetic import MAX_BITS, Array, Step, possible_values, rounding_to_datatype, whole_levels
from .circuit import Circuit, Integers, Sum, UnsupportedError
from .graph import Graph
from .layers import Wiring
from .operators import Action, on_batch
from .tensor import Tensor
from .tracing import Operation


def _datatype_values(datatype: str) -> Array:
    match = re.fullmatch(r"(U?)INT(\d+)|FIXED<(\d+),(-?\d+)>", datatype)
    named = {"BINARY": range(2), "BIPOLAR": range(-1, 2, 2), "TERNARY": range(-1, 2)}
    bits = int(match[2] or match[3]) if match else 0
    if datatype in named:
        return np.array(named[datatype], dtype=np.float32)
    if match is None or not 1 <= bits <= MAX_BITS:
        raise UnsupportedError(f"reads the datatype {datatype}, and needs whole numbers of 1 to {MAX_BITS} bits")
    levels = range(-1, 1) if bits == 1 and not match[1] else whole_levels(bits, not match[1], False)
    return np.array(levels, dtype=np.float32) * np.float32(2.0 ** (int(match[4]) - bits) if match[4] else 1)


def _level(codes: Integers, offsets: Integers, *, table: Array) -> Array:
    return np.asarray(table[offsets + codes])


@dataclass(frozen=True)
class Encoder:
    """Each value after the first quantiser becomes its place among that quantiser's levels, in binary.

    Three levels take two bits either way. They get two of equal weight, which neurons can share more counters for.
    """

    item_shape: tuple[int, ...]
    actions: list[Action]
    levels: Array
    """By level and flat place, ascending."""
    shape: tuple[int, ...]

    @property
    def width(self) -> int:
        return max((len(self.levels) - 1).bit_length(), 1)

    @property
    def place_values(self) -> list[int]:
        return [1, 1] if len(self.levels) == 3 else [1 << digit for digit in range(self.width)]

    @property
    def names(self) -> list[str]:
        return [f"x{place}[{digit}]" for place in range(self.levels.shape[1]) for digit in range(self.width)]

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
        values = values.reshape(len(values), self.levels.shape[1])
        codes = np.zeros(values.shape, dtype=np.uint8)
        for level in self.levels[1:]:
            codes += values >= level
        is_strange = self.levels[codes, np.arange(values.shape[1])] != values
        if is_strange.any():
            raise ValueError(f"{values[is_strange][0]:g} is not a value of the input's datatype")
        if len(self.levels) == 3:
            codes |= codes >> 1
        digits = np.unpackbits(codes[:, :, None], axis=2, count=self.width, bitorder="little")
        return digits.reshape(len(values), values.shape[1] * self.width).astype(np.int8)

    def tensor(self, circuit: Circuit) -> Tensor:
        """The values that the design's inputs stand for. Codes past the last level go on at the same pace."""
        spare = np.arange(1, sum(self.place_values) + 2 - len(self.levels), dtype=np.float32)[:, None]
        pace = (self.levels[-1] - self.levels[0]) / max(len(self.levels) - 1, 1)
        levels = np.concatenate([self.levels, self.levels[-1] + spare * pace])
        places = np.arange(levels.shape[1]).reshape(1, *self.shape)
        values = self.place_values
        sums = [
            Sum.of([circuit.input(place * self.width + digit) for digit in range(self.width)], values)
            for place in range(levels.shape[1])
        ]
        step = Step(partial(_level, table=levels.T.ravel()), (places * len(levels),))
        return Tensor(sums, places, (step,), is_quantized=True)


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


@dataclass(frozen=True)
class Split:
    encoder: Encoder
    rest: list[Operation]


def split_at_quantizer(graph: Graph, operations: list[Operation]) -> Split:
    """The design starts after the first quantiser or, if a layer comes before that, at the last datatype."""
    place = next(
        (place for place, own in enumerate(operations) if own.quantizes or isinstance(own.action, Wiring)),
        len(operations) - 1,
    )
    last = operations[place]
    with graph.blaming(last.node):
        if last.quantizes and isinstance(last.action, Step):
            count = place + 1
            shape = last.shape
            levels = possible_values(last.action, shape)
        else:
            datatypes = [graph.datatypes.get(graph.input.name), *(own.datatype for own in operations[:place])]
            typed = {count: datatype for count, datatype in enumerate(datatypes) if datatype is not None}
            if not typed:
                raise UnsupportedError(
                    "reads values that are not quantised, and needs a quantiser or a datatype on them"
                )
            count = max(typed)
            shape = operations[count - 1].shape if count else graph.input.shape
            levels = np.multiply.outer(_datatype_values(typed[count]), np.ones(shape, np.float32))
        if len(levels) > 2**MAX_BITS:
            raise UnsupportedError(f"has more than {MAX_BITS} bits")
    actions = [own.action for own in operations[:count]]
    if rounding := rounding_to_datatype(graph.datatypes.get(graph.input.name)):
        actions.insert(0, rounding)
    return Split(Encoder(graph.input.shape, actions, levels.reshape(len(levels), -1), shape), operations[count:])
