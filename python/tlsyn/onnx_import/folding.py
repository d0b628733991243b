"""Works out the nodes whose inputs are all constant."""

import functools
import math
from collections.abc import Callable

import numpy as np

from .arithmetic import Array, step_of, whole_zero
from .circuit import UnsupportedError
from .elements import element_type
from .layers import check_size
from .moves import MOVES, moved, whole_numbers
from .nodes import Node

# A bias is quantised more finely than a weight.
MOST_CONSTANT_BITS = 32


def _divided(dividend: Array, divisor: Array) -> Array:
    if dividend.dtype.kind == "f":
        return np.asarray(dividend / divisor)
    if not divisor.all():
        raise UnsupportedError("divides by zero")
    # ONNX rounds towards zero.
    return np.asarray((dividend - np.fmod(dividend, divisor)) // divisor)


_ON_ONE_TYPE: dict[str, Callable[..., Array]] = {
    "Abs": np.abs,
    "Add": np.add,
    "Div": _divided,
    "Equal": np.equal,
    "Greater": np.greater,
    "GreaterOrEqual": np.greater_equal,
    "Less": np.less,
    "LessOrEqual": np.less_equal,
    "Max": lambda *values: functools.reduce(np.maximum, values),
    "Min": lambda *values: functools.reduce(np.minimum, values),
    "Mul": np.multiply,
    "Neg": np.negative,
    "Sign": np.sign,
    "Sub": np.subtract,
}

_ON_FLOATS: dict[str, Callable[..., Array]] = {
    "Ceil": np.ceil,
    "Exp": np.exp,
    "Floor": np.floor,
    "Log": np.log,
    "Reciprocal": np.reciprocal,
    "Round": np.round,
    "Sqrt": np.sqrt,
}


def _of_one_type(values: list[Array]) -> list[Array]:
    types = sorted({str(own.dtype) for own in values})
    if len(types) > 1:
        raise UnsupportedError(f"mixes the types {' and '.join(types)}")
    return values


def _limited_broadcast(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    shape = np.broadcast_shapes(*shapes)
    check_size(math.prod(shape))
    return shape


def _literal(node: Node) -> Array:
    if len(node.attributes) != 1:
        raise UnsupportedError("needs exactly one value")
    ((name, value),) = node.attributes.items()
    if name == "value":
        return np.asarray(value)
    return np.array(value, dtype=np.float32 if "float" in name else np.int64)


def _cast(values: Array, code: int) -> Array:
    result = values.astype(element_type(code))
    if values.dtype.kind == "f" and result.dtype.kind in "iu" and (result != np.trunc(values)).any():
        raise UnsupportedError(f"casts a value that {result.dtype} cannot hold")
    return result


def _by_step(node: Node, first: Array, others: list[Array | None]) -> Array:
    if first.dtype.kind in "iu" and node.operator == "Clip" and not node.attributes:
        low, high = [*others, None, None][:2]
        return first if low is None and high is None else np.asarray(np.clip(first, low, high))
    if first.dtype != np.float32 and not (first.dtype.kind in "iu" and node.operator == "DequantizeLinear"):
        raise UnsupportedError(f"reads a constant of the type {first.dtype}, and needs float32")
    step = step_of(node.operator, others, node.attributes, shape=first.shape, most_bits=MOST_CONSTANT_BITS)
    if step is None or node.is_channels_last:
        raise UnsupportedError("is not handled on constants alone")
    _limited_broadcast(first.shape, *(own.shape for own in step.parameters))
    return step(first).astype(whole_zero(others).dtype) if node.operator == "QuantizeLinear" else step(first)


def sizes_of(node: Node, shape: tuple[int, ...]) -> Array:
    """What a `Shape` node gives."""
    return np.array(shape[node.attributes.get("start") : node.attributes.get("end")], dtype=np.int64)


def folded(node: Node, inputs: list[Array | None]) -> Array:
    operator = node.operator
    values = [own for own in inputs if own is not None]
    if operator in MOVES:
        return moved(node, values[0], inputs[1:])
    if operator in _ON_ONE_TYPE:
        _limited_broadcast(*(own.shape for own in values))
        return np.asarray(_ON_ONE_TYPE[operator](*_of_one_type(values)))
    if operator in _ON_FLOATS and values[0].dtype.kind == "f":
        return np.asarray(_ON_FLOATS[operator](values[0]))
    match operator:
        case "Cast":
            return _cast(values[0], node.attributes["to"])
        case "Concat":
            check_size(sum(own.size for own in values))
            return np.concatenate(_of_one_type(values), node.attributes["axis"])
        case "Constant":
            return _literal(node)
        case "ConstantOfShape":
            value = node.attributes.get("value", np.zeros(1, dtype=np.float32))
            return np.broadcast_to(value.reshape(()), _limited_broadcast(tuple(whole_numbers(values[0]))))
        case "Expand":
            return np.broadcast_to(values[0], _limited_broadcast(values[0].shape, tuple(whole_numbers(values[1]))))
        case "Pow":
            _limited_broadcast(*(own.shape for own in values))
            return np.asarray(np.power(values[0], values[1]), dtype=values[0].dtype)
        case "Shape":
            return sizes_of(node, values[0].shape)
        case "Where":
            _limited_broadcast(*(own.shape for own in values))
            return np.where(values[0], *_of_one_type(values[1:]))
    return _by_step(node, values[0], inputs[1:])
