"""A layer's sums."""

import numpy as np

from .circuit import Circuit, Integers, Sum
from .layers import PADDING, Wiring, check_size, weight_grid
from .lines import in_one_unit, lines_of
from .sharing import shared_sums
from .tensor import Tensor, scaled_sums


class _Words:
    """Sums side by side. Rows are filled with zero weights."""

    def __init__(self, sums: list[Sum]) -> None:
        self.signals = np.zeros((len(sums), max(len(own.signals) for own in sums)), dtype=np.int64)
        self.weights = np.zeros_like(self.signals)
        self.constants = np.array([own.constant for own in sums])
        for place, own in enumerate(sums):
            self.signals[place, : len(own.signals)] = own.signals
            self.weights[place, : len(own.signals)] = own.weights

    def weighted(self, taps: Integers, factors: Integers) -> Sum:
        weights = self.weights[taps] * factors[:, None]
        return Sum(self.signals[taps][weights != 0], weights[weights != 0], int(self.constants[taps] @ factors))


def apply_layer(tensor: Tensor, wiring: Wiring, circuit: Circuit) -> Tensor:
    lines = lines_of(tensor, circuit)
    # The last of each is the padding.
    sums = [*lines.sums, Sum.of([], [])]
    input_units = np.append(lines.units, 0)
    input_offsets = np.append(lines.offsets, 0)
    words = _Words(sums)
    check_size(wiring.products * words.signals.shape[1])
    groups, neurons, _ = wiring.weights.shape
    shape = (groups, neurons, wiring.taps.shape[1])
    results = np.empty(shape, dtype=object)
    units = np.zeros(shape)
    offsets = np.zeros(shape)
    for group, rows in enumerate(wiring.weights):
        grids = [weight_grid(row) for row in rows]
        whole = np.stack([grid.whole for grid in grids])
        weight_units = np.array([grid.unit for grid in grids])
        for position, taps in enumerate(wiring.taps[group]):
            scales = in_one_unit(np.where(taps == PADDING, 0, input_units[taps]))
            factors = whole * scales.whole
            shared = shared_sums([sums[tap] for tap in taps], factors, circuit)
            for neuron, row in enumerate(factors):
                results[group, neuron, position] = shared[neuron] if shared else words.weighted(taps, row)
            units[group, :, position] = weight_units * scales.unit
            offsets[group, :, position] = weight_units * (whole @ input_offsets[taps])
    order = wiring.order
    return scaled_sums(list(results.ravel()[order.ravel()]), units.ravel()[order], offsets.ravel()[order])
