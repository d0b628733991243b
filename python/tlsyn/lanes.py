"""Vectors as the simulator takes them: in blocks of 64, with one word for each signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

LANES = 64


@dataclass(frozen=True)
class Lanes:
    packed: bytes
    count: int
    low: int
    """The value that stands for false."""

    @staticmethod
    def of(vectors: ArrayLike, width: int, bipolar: bool) -> "Lanes":
        values = np.asarray(vectors)
        low = -1 if bipolar else 0
        if values.ndim != 2 or values.shape[1] != width:
            raise ValueError(f"the vectors need the shape (n, {width}), not {values.shape}")
        is_true = values == 1
        if not (is_true | (values == low)).all():
            raise ValueError(f"the vectors may hold only {low} and 1")
        filled = np.pad(is_true, ((0, -len(values) % LANES), (0, 0)))
        by_signal = filled.reshape(len(filled) // LANES, LANES, width).transpose(0, 2, 1)
        return Lanes(np.packbits(by_signal, axis=2).tobytes(), len(values), low)

    @property
    def blocks(self) -> int:
        return -(-self.count // LANES)

    def unpacked(self, packed: bytes, width: int) -> NDArray[np.int8]:
        """One row of `width` values for each of these vectors."""
        bits = np.unpackbits(np.frombuffer(packed, dtype=np.uint8)).reshape(self.blocks, width, LANES)
        rows = bits.transpose(0, 2, 1).reshape(self.blocks * LANES, width)[: self.count]
        return np.where(rows == 1, 1, self.low).astype(np.int8)
