"""Trained layers as threshold gates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .design import Design
from .errors import warn
from .grid import Grid, grid_of

Layers = Iterable[tuple[ArrayLike, ArrayLike]]

MAX_SUM = 10**18
MAX_BITS = 53
SAMPLES = 4096
# A float is within this many of its last places of the number that it stands for.
LAST_PLACES = 4


@dataclass(frozen=True)
class Rounding:
    """What rounding did to one layer."""

    largest_error: float
    """Of one weight, as a share of its neuron's largest."""
    changed_share: float
    """Of the neurons' values on uniformly random inputs."""


@dataclass(frozen=True)
class RoundedLayers:
    layers: list[tuple[NDArray[np.int64], NDArray[np.int64]]]
    report: list[Rounding]


@dataclass(frozen=True)
class _Layer:
    weights: NDArray[Any]
    thresholds: NDArray[Any]


def _checked(layers: Layers) -> list[_Layer]:
    checked: list[_Layer] = []
    for number, (rows, levels) in enumerate(layers):
        weights = np.asarray(rows)
        thresholds = np.asarray(levels)
        if weights.ndim != 2 or weights.size == 0 or thresholds.shape != weights.shape[:1]:
            shapes = f"{weights.shape} and {thresholds.shape}"
            raise ValueError(f"layer {number} needs the shapes (neurons, inputs) and (neurons,), not {shapes}")
        if checked and weights.shape[1] != len(checked[-1].weights):
            raise ValueError(f"layer {number} reads {weights.shape[1]} values, but is given {len(checked[-1].weights)}")
        if not all(np.isfinite(array.astype(np.float64)).all() for array in (weights, thresholds)):
            raise ValueError(f"layer {number} holds NaN or infinity")
        checked.append(_Layer(weights, thresholds))
    if not checked:
        raise ValueError("there are no layers")
    return checked


def _largest_whole_weight(row: NDArray[np.float64], top: int) -> int:
    """In the row's own unit if it has one that fits, and else `top`. The most negative weight may be one larger."""
    is_whole = (row == np.rint(row)).all() and np.abs(row).max() <= top + 1
    grid = Grid(row.astype(np.int64), 1.0) if is_whole else grid_of(row)
    if grid is None or grid.whole.max() > top or grid.whole.min() < -top - 1:
        return top
    return max(int(np.abs(grid.whole).max()), 1)


def _tolerance(values: NDArray[Any]) -> float:
    return LAST_PLACES * float(np.finfo(values.dtype if values.dtype.kind == "f" else np.float64).eps)


def round_layers(layers: Layers, bits: int, *, bipolar: bool = False) -> RoundedLayers:
    """Scales each neuron so that its largest weight fills `bits` bits, the sign among them, and rounds it.

    A neuron whose weights are already multiples of one unit, and fit into the bits, only loses that unit.
    """
    if bits not in range(2, MAX_BITS + 1):
        raise ValueError(f"bits must be from 2 to {MAX_BITS}")
    random = np.random.default_rng(1)
    result = RoundedLayers([], [])
    top = 2 ** (bits - 1) - 1
    for layer in _checked(layers):
        exact = layer.weights.astype(np.float64)
        levels = layer.thresholds.astype(np.float64)
        tolerance = max(_tolerance(layer.weights), _tolerance(layer.thresholds))
        largest = np.abs(exact).max(axis=1)
        largest[largest == 0] = 1
        tops = np.array([_largest_whole_weight(row, top) for row in exact])
        scaled = exact / largest[:, None] * tops[:, None]
        weights = np.rint(scaled)
        reach = np.abs(weights).sum(axis=1) + 1
        if reach.max() > MAX_SUM:
            raise OverflowError(f"at {bits} bits a neuron's weights add up to more than {MAX_SUM}")
        # A threshold that is one of the sums must stay that sum, whichever way its float has been rounded.
        scaled_levels = levels / largest * tops
        is_whole = np.isclose(scaled_levels, np.rint(scaled_levels), rtol=tolerance, atol=0)
        thresholds = np.clip(np.where(is_whole, np.rint(scaled_levels), np.ceil(scaled_levels)), -reach, reach)
        samples = random.choice([-1.0 if bipolar else 0.0, 1.0], size=(SAMPLES, exact.shape[1]))
        errors = np.abs(weights - scaled).max(axis=1) / tops
        changed = (samples @ exact.T >= levels) != (samples @ weights.T >= thresholds)
        changed &= errors > tolerance
        result.layers.append((weights.astype(np.int64), thresholds.astype(np.int64)))
        result.report.append(Rounding(float(errors.max()), float(changed.mean())))
    return result


def _neuron(row: list[float], level: float, bipolar: bool) -> tuple[list[int], int]:
    weights = [int(weight) for weight in row]
    if weights != row:
        raise ValueError("weights that are not whole numbers need a precision, such as bits=8")
    total = sum(map(abs, weights))
    if total > MAX_SUM:
        raise OverflowError(f"a neuron's weights add up to more than {MAX_SUM}")
    # With s = 2x - 1, w·s >= t is w·x >= (t + sum of w) / 2.
    threshold = math.ceil((Fraction(level) + sum(weights)) / 2 if bipolar else level)
    return weights, max(-total, min(threshold, total + 1))


def from_layers(layers: Layers, *, bipolar: bool = False, bits: int | None = None, name: str = "layers") -> Design:
    """A design with inputs x0, x1, … and outputs y0, y1, ….

    A layer is `(weights, thresholds)` with one row for each neuron, which is 1 when `weights @ x >= threshold`.
    `bipolar` says that the layers were trained on -1 and 1; the design's 0 then stands for -1. With `bits`, the
    weights go through `round_layers`, which keeps those that are already quantised, and a warning says what it changed.
    """
    if bits is not None:
        rounded = round_layers(layers, bits, bipolar=bipolar)
        layers = rounded.layers
        for number, rounding in enumerate(rounded.report):
            if rounding.changed_share > 0:
                message = f"rounding changes {rounding.changed_share:.2%} of layer {number}'s values on random inputs"
                warn([message])
    checked = _checked(layers)
    inputs = [f"x{place}" for place in range(checked[0].weights.shape[1])]
    # A signal is twice its node, and the nodes are the constant, the inputs and the gates.
    signals = 2 * np.arange(1, len(inputs) + 1, dtype=np.int64)
    terms: list[tuple[bytes, bytes, int]] = []
    for layer in checked:
        for row, level in zip(layer.weights.tolist(), layer.thresholds.tolist(), strict=True):
            whole, threshold = _neuron(row, level, bipolar)
            weights = np.array(whole, dtype=np.int64)
            terms.append((signals[weights != 0].tobytes(), weights[weights != 0].tobytes(), threshold))
        signals = signals[-1] + 2 * np.arange(1, len(layer.weights) + 1, dtype=np.int64)
    outputs = [f"y{place}" for place in range(len(signals))]
    return Design(_native.Design.from_terms(name, inputs, outputs, terms, signals.tolist()))
