"""The values of a model that the circuit computes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .arithmetic import STRAIGHT, Array, Step, dequantized
from .circuit import Integers, Sum, UnsupportedError

Move = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Tensor:
    """Each value is a chain of monotone steps on a whole sum.

    After pooling a value has several candidates, each with its own sum, and is their greatest or their least. Such a
    choice commutes with every step, so it waits until the steps are thresholds.
    """

    sums: list[Sum]
    places: Integers
    """Into `sums`. The first axis is that of the candidates, and the others are the tensor's own."""
    chain: tuple[Step, ...]
    takes_greatest: Array | bool = True
    is_quantized: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.places.shape[1:]

    @property
    def is_straight(self) -> bool:
        """Whether each value is a straight line in its sum."""
        return len(self.places) == 1 and all(step.function in (*STRAIGHT, _scaled) for step in self.chain)

    def exactly(self, totals: Array) -> Array:
        """As `candidates` for a straight chain, with no rounding to float32."""
        values = totals.astype(np.float64)
        for step in self.chain:
            exact = replace(step, function=EXACT.get(step.function, step.function))
            values = exact(values)
        return values

    def of_sums(self, figure: Callable[[Sum], int]) -> Integers:
        return np.array([figure(own) for own in self.sums], dtype=np.int64)[self.places]

    def candidates(self, totals: Integers) -> Array:
        """What the chain makes of the sums' values, whose last axes are those of `places`."""
        values: Array = totals
        for step in self.chain:
            values = step(values)
        return values

    def check_range(self, least: Integers, most: Integers) -> None:
        """After an overflow the chain need not be monotone."""
        values: Array = np.stack([least, most])
        for step in self.chain:
            values = step(values)
            if not np.isfinite(values).all():
                raise UnsupportedError("works on values that can be too large for float32")

    def values(self, totals: Integers) -> Array:
        """The tensor for each row of `totals`, which has a column for each sum."""
        candidates = self.candidates(totals[:, self.places])
        return np.asarray(np.where(self.takes_greatest, candidates.max(axis=1), candidates.min(axis=1)))

    def then(self, step: Step, *, quantizes: bool = False) -> "Tensor":
        return replace(
            self,
            chain=(*self.chain, step),
            takes_greatest=np.logical_xor(self.takes_greatest, step.falls),
            is_quantized=self.is_quantized or quantizes,
        )

    def moved(self, move: Move) -> "Tensor":
        """After a reshape or a transposition: anything that only picks values."""

        def move_each(own: Array) -> Array:
            return np.stack([move(candidate) for candidate in np.broadcast_to(own, self.places.shape)])

        chain = tuple(step.moved(move_each) for step in self.chain)
        takes_greatest = move(np.broadcast_to(self.takes_greatest, self.shape))
        return replace(self, places=move_each(self.places), chain=chain, takes_greatest=takes_greatest)

    def pooled(self, windows: Integers) -> "Tensor":
        """The greatest of some values. `windows` has their flat places, along its first axis."""
        if len(self.places) > 1 and not np.all(self.takes_greatest):
            raise UnsupportedError("pools again after a negative scale, and needs a layer between the two pools")

        def gather(own: Array) -> Array:
            flat = np.broadcast_to(own, self.places.shape).reshape(len(self.places), -1)
            return flat[:, windows].reshape(-1, *windows.shape[1:])

        chain = tuple(step.moved(gather) for step in self.chain)
        return replace(self, places=gather(self.places), chain=chain, takes_greatest=True)


def _scaled(totals: Integers, unit: Array, offset: Array) -> Array:
    return np.asarray(totals * unit + offset, dtype=np.float32)


EXACT: dict[Callable[..., Array], Callable[..., Array]] = {
    _scaled: lambda totals, unit, offset: totals * unit + offset,
    dequantized: lambda values, scale, zero: (values - zero) * scale,
}


def scaled_sums(sums: list[Sum], unit: Array, offset: Array) -> Tensor:
    """Each sum times its real unit, plus its offset. Those two have the tensor's shape."""
    return Tensor(sums, np.arange(len(sums)).reshape(1, *unit.shape), (Step(_scaled, (unit, offset)),))
