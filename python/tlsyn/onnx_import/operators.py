"""What each operator does to the model's values, as a few kinds of action."""

import math
from dataclasses import dataclass

import numpy as np

from .arithmetic import Array, Step, floats, padded, step_of, subtracted_from
from .circuit import Integers, UnsupportedError
from .joins import Join
from .layers import (
    PADDING,
    Wiring,
    average_windows,
    check_size,
    convolution,
    dense,
    places_of,
    pool_windows,
    window_sums,
)
from .moves import axis_within, listed
from .nodes import Node


@dataclass(frozen=True)
class Move:
    """Picks values by their flat places."""

    places: Integers


@dataclass(frozen=True)
class Pool:
    windows: Integers


@dataclass(frozen=True)
class Softmax:
    axes: tuple[int, ...]
    """Counted from the last."""
    is_logarithm: bool


Action = Step | Move | Pool | Wiring | Softmax | Join


def on_batch(action: Action, values: Array) -> Array:
    """An action on real values, with one more axis in front."""
    flat = values.reshape(len(values), math.prod(values.shape[1:]))
    match action:
        case Step():
            return action(values)
        case Move():
            return flat[:, action.places]
        case Pool():
            return np.asarray(flat[:, action.windows].max(axis=1))
        case Softmax():
            shifted = values - values.max(axis=action.axes, keepdims=True)
            logarithm = shifted - np.log(np.exp(shifted).sum(axis=action.axes, keepdims=True))
            return np.asarray(logarithm if action.is_logarithm else np.exp(logarithm))
    raise UnsupportedError("reads values that are not quantised, and needs a quantiser or a datatype on its input")


def _convolution(node: Node, constants: list[Array], shape: tuple[int, ...]) -> list[Action]:
    weights, *bias = constants
    if any(own.shape != weights.shape[:1] for own in bias):
        raise UnsupportedError(f"has a bias of the shape {bias[0].shape}, and weights of the shape {weights.shape}")
    by_channel = [own.reshape(-1, *[1] * (len(shape) - 2)) for own in bias]
    return [convolution(shape, weights, node.attributes), *(Step(np.add, (own,)) for own in by_channel)]


def _dense(node: Node, constants: list[Array], shape: tuple[int, ...]) -> list[Action]:
    weights, *bias = constants
    attributes = node.attributes
    if attributes.get("transA"):
        raise UnsupportedError("has transA set, and needs its input to be a row")
    actions: list[Action] = [dense(shape, weights.T if attributes.get("transB") else weights)]
    alpha = np.array(attributes.get("alpha", 1), dtype=np.float32)
    actions.append(Step(np.multiply, (alpha,), alpha < 0))
    return actions + [Step(np.add, (own * np.float32(attributes.get("beta", 1)),)) for own in bias]


def _average(windows: Integers, counts_pads: bool) -> list[Action]:
    counts = np.array(windows.shape[-1]) if counts_pads else (windows != PADDING).sum(axis=-1)
    return [window_sums(windows), Step(np.divide, (counts.astype(np.float32),))]


def _reduced_mean(node: Node, others: list[Array | None], shape: tuple[int, ...]) -> list[Action]:
    axes = [axis_within(axis, len(shape)) for axis in listed(node, "axes", others, 0) or []]
    if not axes or 0 in axes:
        raise UnsupportedError("needs a list of axes, without the first, which is the batch's")
    kept = [1 if axis in axes else size for axis, size in enumerate(shape)]
    dropped = [size for axis, size in enumerate(shape) if axis not in axes]
    windows = np.moveaxis(places_of(shape), axes, range(-len(axes), 0))
    return _average(windows.reshape(*(kept if node.attributes.get("keepdims", 1) else dropped), -1), True)


def _padding(node: Node, others: list[Array | None], shape: tuple[int, ...]) -> list[Action]:
    pads = listed(node, "pads", others, 0) or []
    axes = listed(node, "axes", others, 2) or list(range(len(shape)))
    mode = node.attributes.get("mode", "constant")
    if len(pads) != 2 * len(axes) or min(pads) < 0 or mode not in ("constant", "edge", "reflect", "wrap"):
        raise UnsupportedError(f"has the mode {mode} and the pads {pads}, and needs two for each axis, from 0 on")
    widths = [(0, 0)] * len(shape)
    for place, axis in enumerate(axes):
        widths[axis_within(axis, len(shape))] = (pads[place], pads[len(axes) + place])
    if len(shape) > 1 and widths[0] != (0, 0):
        raise UnsupportedError("pads the axis of the batch, and needs to pad only the others")
    check_size(math.prod(size + sum(width) for size, width in zip(shape, widths, strict=True)))
    if mode != "constant":
        return [Move(np.pad(places_of(shape), widths, mode))]
    places = np.pad(places_of(shape), widths, constant_values=PADDING)
    value, *_ = floats(others[1:2]) or [np.array(node.attributes.get("value", 0), dtype=np.float32)]
    return [Move(np.maximum(places, 0)), Step(padded, (places == PADDING, value.reshape(())))]


def _softmax(node: Node, rank: int) -> Softmax:
    # Before opset 13 it takes all the axes from its own to the last.
    has_one_axis = node.opset >= 13
    axis = axis_within(node.attributes.get("axis", -1 if has_one_axis else 1), rank) - rank
    return Softmax((axis,) if has_one_axis else tuple(range(axis, 0)), node.operator == "LogSoftmax")


def _channels_first(node: Node, others: list[Array | None], shape: tuple[int, ...]) -> list[Action]:
    match node.operator:
        case "Conv":
            return _convolution(node, floats(others), shape)
        case "MatMul" | "Gemm":
            return _dense(node, floats(others), shape)
        case "MaxPool":
            return [Pool(pool_windows(shape, node.attributes))]
        case "AveragePool":
            return _average(average_windows(shape, node.attributes), bool(node.attributes.get("count_include_pad")))
        case "GlobalAveragePool":
            return _average(average_windows(shape, {"kernel_shape": list(shape[2:])}), True)
        case "ReduceMean":
            return _reduced_mean(node, others, shape)
        case "Pad":
            return _padding(node, others, shape)
        case "Concat" if not others:
            return [Move(places_of(shape))]
        case "GlobalMaxPool":
            return [Pool(pool_windows(shape, {"kernel_shape": list(shape[2:])}))]
        case "Softmax" | "LogSoftmax":
            return [_softmax(node, len(shape))]
        case "Cast":
            return [Move(places_of(shape))]
    step = step_of(node.operator, others, node.attributes, shape=shape)
    if step is None:
        raise UnsupportedError("is not handled on the model's values, but only on constants")
    return [step]


def _channels_last(node: Node, others: list[Array | None], shape: tuple[int, ...]) -> list[Action]:
    """The standard operator between two transpositions. A convolution's weights have their channels last too."""
    if len(shape) < 2:
        raise UnsupportedError(f"needs an axis of channels, and has an input of the shape {shape}")
    if node.operator == "Conv":
        weights, *bias = floats(others)
        others = [np.moveaxis(weights, -1, 1), *bias]
    places = np.moveaxis(places_of(shape), -1, 1)
    actions = _channels_first(node, others, places.shape)
    result_shape = places.shape
    for action in actions:
        result_shape = shape_after(action, result_shape)
    return [Move(places), *actions, Move(np.moveaxis(places_of(result_shape), 1, -1))]


def actions_of(node: Node, inputs: list[Array | None], place: int, shape: tuple[int, ...]) -> list[Action]:
    """`inputs` has the node's constants, and the model's own values are at `place`."""
    others = inputs[:place] + inputs[place + 1 :]
    if place > 0 and node.operator == "Sub":
        return [subtracted_from(floats(others)[0])]
    if place > 0 and node.operator not in ("Add", "Mul"):
        raise UnsupportedError(f"is not handled with the model's values as its input {place + 1}")
    return _channels_last(node, others, shape) if node.is_channels_last else _channels_first(node, others, shape)


def shape_after(action: Action, shape: tuple[int, ...]) -> tuple[int, ...]:
    match action:
        case Step():
            return np.broadcast_shapes(shape, *(own.shape for own in action.parameters))
        case Move():
            return action.places.shape
        case Pool():
            return action.windows.shape[1:]
        case Join():
            return action.places.shape[1:]
        case Wiring():
            return action.order.shape
    return shape
