"""The operators that only pick values: on constants, or on the places of the model's values."""

import math

import numpy as np

from .arithmetic import Array
from .circuit import UnsupportedError
from .layers import check_size
from .nodes import Node

MOVES = ("Dropout", "Flatten", "Gather", "Identity", "Reshape", "Slice", "Squeeze", "Transpose", "Unsqueeze")


def whole_numbers(values: Array) -> list[int]:
    if values.dtype.kind != "i" or values.ndim > 1:
        raise UnsupportedError(f"needs a row of whole numbers, and has {values.dtype} in the shape {values.shape}")
    return [int(own) for own in values.flat]


def axis_within(axis: int, rank: int) -> int:
    if not -rank <= axis < rank:
        raise UnsupportedError(f"has the axis {axis}, and values of rank {rank}")
    return axis % rank


def listed(node: Node, name: str, others: list[Array | None], place: int) -> list[int] | None:
    """A list that is an attribute in early opsets, and an input in later ones."""
    if name in node.attributes:
        return list(node.attributes[name])
    values = others[place] if place < len(others) else None
    return None if values is None else whole_numbers(values)


def _reshaped(node: Node, values: Array, sizes: list[int]) -> Array:
    if min(sizes, default=0) < -1:
        raise UnsupportedError(f"has the size {min(sizes)}")
    if not node.attributes.get("allowzero"):
        sizes = [size or values.shape[axis] for axis, size in enumerate(sizes)]
    return values.reshape(sizes)


def _flattened(values: Array, axis: int) -> Array:
    split = axis if axis == values.ndim else axis_within(axis, values.ndim)
    return values.reshape(math.prod(values.shape[:split]), math.prod(values.shape[split:]))


def _sliced(node: Node, values: Array, others: list[Array | None]) -> Array:
    starts = listed(node, "starts", others, 0) or []
    ends = listed(node, "ends", others, 1) or []
    axes = listed(node, "axes", others, 2) or list(range(len(starts)))
    steps = listed(node, "steps", others, 3) or [1] * len(starts)
    axes = [axis_within(axis, values.ndim) for axis in axes]
    if len(set(axes)) != len(axes):
        raise UnsupportedError("names an axis twice")
    slices = [slice(None)] * values.ndim
    for axis, start, end, step in zip(axes, starts, ends, steps, strict=True):
        # Going backwards from before the first value, ONNX starts at it where Python gives nothing.
        slices[axis] = slice(max(start, -values.shape[axis]), end, step)
    return values[tuple(slices)]


def _gathered(values: Array, indices: Array, axis: int) -> Array:
    if indices.dtype.kind != "i":
        raise UnsupportedError(f"has indices of the type {indices.dtype}")
    check_size(values.size // values.shape[axis] * indices.size)
    return np.asarray(np.take(values, indices, axis))


def moved(node: Node, values: Array, others: list[Array | None]) -> Array:
    """`others` are the node's inputs after the first."""
    match node.operator, others:
        case "Identity", _:
            return values
        case "Dropout", [_, training_mode] if training_mode is not None and training_mode.any():
            raise UnsupportedError("has training_mode set, and needs a model that is exported for inference")
        case "Dropout", _:
            return values
        case "Flatten", _:
            return _flattened(values, node.attributes.get("axis", 1))
        case "Gather", [np.ndarray() as indices]:
            return _gathered(values, indices, axis_within(node.attributes.get("axis", 0), values.ndim))
        case "Reshape", [np.ndarray() as sizes]:
            return _reshaped(node, values, whole_numbers(sizes))
        case "Slice", _:
            return _sliced(node, values, others)
        case "Squeeze", _:
            axes = listed(node, "axes", others, 0)
            if axes == []:
                raise UnsupportedError("has an empty list of axes, on which runtimes disagree")
            return values.squeeze(None if axes is None else tuple(axes))
        case "Transpose", _:
            return values.transpose(node.attributes.get("perm"))
        case "Unsqueeze", _:
            return np.expand_dims(values, tuple(listed(node, "axes", others, 0) or ()))
    raise UnsupportedError("is not handled")
