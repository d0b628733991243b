"""Dense and convolutional layers, and the windows of a pool."""

import math
from dataclasses import dataclass

import numpy as np

from ..grid import MOST_PARTS, Grid, grid_of
from .arithmetic import Array, Attributes
from .circuit import MAX_WIRES, Integers, UnsupportedError

PADDING = -1


@dataclass(frozen=True)
class Wiring:
    """A layer as neurons, each of which applies one row of weights to one row of taps."""

    weights: Array
    """By group, neuron and tap."""
    taps: Integers
    """By group, position and tap: a flat place in the layer's input, or `PADDING`."""
    order: Integers
    """In the shape of the layer's output: a flat place among the results by group, neuron and position."""

    @property
    def products(self) -> int:
        return int(np.count_nonzero(self.weights) * self.taps.shape[1])


def check_size(count: int) -> None:
    if count > MAX_WIRES:
        raise UnsupportedError(f"takes the model to {count:,} products once unrolled; the limit is {MAX_WIRES:,}")


def places_of(shape: tuple[int, ...]) -> Integers:
    check_size(math.prod(shape))
    return np.arange(math.prod(shape)).reshape(shape)


def _check_window(kernel: list[int], attributes: Attributes) -> None:
    rank = len(kernel)
    if attributes.get("kernel_shape", kernel) != kernel or min(kernel, default=0) < 1:
        raise UnsupportedError(f"has the kernel_shape {attributes.get('kernel_shape')}, and a kernel of {kernel}")
    for name in ("strides", "dilations", "pads"):
        count = 2 * rank if name == "pads" else rank
        least = 0 if name == "pads" else 1
        numbers = attributes.get(name, [least] * count)
        if len(numbers) != count or not all(least <= number <= MAX_WIRES for number in numbers):
            raise UnsupportedError(f"has the {name} {numbers}, and needs {count} from {least} to {MAX_WIRES:,}")
    padding = attributes.get("auto_pad", "NOTSET")
    if padding not in ("NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER"):
        raise UnsupportedError(f"has the auto_pad {padding}, which is not handled")
    if padding != "NOTSET" and any(attributes.get("pads", [])):
        raise UnsupportedError("has both auto_pad and pads")
    if attributes.get("ceil_mode", 0) not in (0, 1):
        raise UnsupportedError(f"has ceil_mode = {attributes['ceil_mode']}, and needs 0 or 1")


def _along_axis(size: int, axis: int, kernel: int, attributes: Attributes, rank: int) -> Integers:
    """By position and tap, the place along one axis. It can be outside the input."""
    stride = attributes.get("strides", [1] * rank)[axis]
    dilation = attributes.get("dilations", [1] * rank)[axis]
    pads = attributes.get("pads", [0] * 2 * rank)
    before = pads[axis]
    reach = dilation * (kernel - 1) + 1
    room = size + before + pads[rank + axis] - reach
    count = room // stride + 1
    padding = attributes.get("auto_pad", "NOTSET")
    if padding.startswith("SAME"):
        count = math.ceil(size / stride)
        needed = (count - 1) * stride + reach - size
        # With so many values to spare, ONNX Runtime moves the windows and the standard does not.
        if needed < -2:
            raise UnsupportedError(f"has the auto_pad {padding} with strides on which runtimes disagree")
        before = (max(needed, 0) + (padding == "SAME_LOWER")) // 2
    elif attributes.get("ceil_mode") and room % stride and count * stride < size + before:
        count += 1
    if count < 1:
        raise UnsupportedError("has a kernel that is larger than its input")
    check_size(count * kernel)
    return np.asarray(np.arange(count)[:, None] * stride - before + np.arange(kernel) * dilation, dtype=np.int64)


def _windows(shape: tuple[int, ...], kernel: list[int], attributes: Attributes, weights: int = 0) -> Integers:
    """By item, channel, each axis of the position, and tap: a flat place, or `PADDING`. Each position has `weights`."""
    rank = len(kernel)
    if len(shape) != rank + 2:
        raise UnsupportedError(f"has a kernel of {rank} axes, and an input of the shape {shape}")
    _check_window(kernel, attributes)
    axes = [_along_axis(shape[2 + axis], axis, kernel[axis], attributes, rank) for axis in range(rank)]
    check_size(shape[0] * weights * math.prod(len(along) for along in axes))
    check_size(shape[0] * shape[1] * math.prod(along.size for along in axes))
    places = np.arange(shape[0] * shape[1]).reshape(*shape[:2], *[1] * 2 * rank)
    is_inside: Array = np.array(True)
    for axis, along in enumerate(axes):
        spread = [1] * 2 * rank
        spread[axis], spread[rank + axis] = along.shape
        along_axis = along.reshape(spread)
        places = places * shape[2 + axis] + along_axis
        is_inside = is_inside & (along_axis >= 0) & (along_axis < shape[2 + axis])
    return np.where(is_inside, places, PADDING).reshape(*places.shape[: 2 + rank], -1)


def pool_windows(shape: tuple[int, ...], attributes: Attributes) -> Integers:
    """The taps are the first axis. A tap in the padding repeats another of its window."""
    if attributes.get("auto_pad", "").startswith("SAME") and max(attributes.get("dilations", []), default=1) > 1:
        raise UnsupportedError("has both auto_pad and dilations, on which runtimes disagree")
    windows = np.moveaxis(_windows(shape, attributes["kernel_shape"], attributes), -1, 0)
    if (windows == PADDING).all(axis=0).any():
        raise UnsupportedError("has a window that lies wholly in its pads")
    return np.where(windows == PADDING, windows.max(axis=0), windows)


def convolution(shape: tuple[int, ...], weights: Array, attributes: Attributes) -> Wiring:
    groups = attributes.get("group", 1)
    windows = _windows(shape, list(weights.shape[2:]), attributes, int(np.count_nonzero(weights)))
    items, channels, *positions, taps = windows.shape
    if channels != groups * weights.shape[1]:
        raise UnsupportedError(f"has weights for {groups * weights.shape[1]} channels, and an input of {channels}")
    by_group = windows.reshape(items, groups, channels // groups, -1, taps).transpose(1, 0, 3, 2, 4)
    rows = weights.reshape(groups, len(weights) // groups, -1)
    results = len(weights) * items * math.prod(positions)
    check_size(results)
    order = np.arange(results).reshape(len(weights), items, *positions).swapaxes(0, 1)
    return Wiring(rows, by_group.reshape(groups, -1, rows.shape[2]), order)


def dense(shape: tuple[int, ...], weights: Array) -> Wiring:
    """`weights` has a row for each input."""
    if weights.ndim not in (1, 2) or len(weights) != shape[-1]:
        raise UnsupportedError(f"has weights of the shape {weights.shape}, and an input of the shape {shape}")
    rows = weights.reshape(len(weights), -1).T
    taps = places_of(shape).reshape(1, -1, shape[-1])
    check_size(len(rows) * taps.shape[1])
    order = np.arange(len(rows) * taps.shape[1]).reshape(len(rows), -1).T
    return Wiring(rows[None], taps, order.reshape(*shape[:-1], *weights.shape[1:]))


def weight_grid(row: Array) -> Grid:
    grid = grid_of(row) if np.isfinite(row).all() else None
    if grid is None or np.abs(grid.whole).max() > MOST_PARTS:
        raise UnsupportedError("has weights that are not quantised, and needs a quantiser of 1 to 8 bits on them")
    return grid


def window_sums(windows: Integers) -> Wiring:
    """The sum of each window, whose taps are the last axis."""
    taps = windows.reshape(1, -1, windows.shape[-1])
    return Wiring(np.ones((1, 1, taps.shape[2]), dtype=np.float32), taps, places_of(windows.shape[:-1]))


def average_windows(shape: tuple[int, ...], attributes: Attributes) -> Integers:
    if attributes.get("ceil_mode") and attributes.get("count_include_pad"):
        raise UnsupportedError("has both ceil_mode and count_include_pad, on which runtimes disagree")
    pool_windows(shape, attributes)
    return _windows(shape, attributes["kernel_shape"], attributes)
