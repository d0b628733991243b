"""A graph as one row of operations on its input, each checked and with its shapes known. No gate is made here."""

import math
from dataclasses import dataclass

import numpy as np

from .arithmetic import QUANTIZERS, Array, Step, step_of, subtracted_from
from .circuit import Integers, UnsupportedError
from .graph import Graph, Node
from .layers import Wiring, check_size, convolution, dense, pool_windows, weight_grid

MOVES = ("Reshape", "Flatten", "Transpose", "Squeeze", "Unsqueeze", "Identity", "Dropout", "Slice", "Gather")
HANDLED = "MatMul, Gemm, Conv, BatchNormalization, Relu, MaxPool, arithmetic with constants, reshapes and quantisers"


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


Action = Step | Move | Pool | Wiring | Softmax


@dataclass(frozen=True)
class Operation:
    node: Node
    action: Action
    shape: tuple[int, ...]
    """Of its result."""

    @property
    def quantizes(self) -> bool:
        return self.node.operator in QUANTIZERS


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


def _places(shape: tuple[int, ...]) -> Integers:
    check_size(math.prod(shape))
    return np.arange(math.prod(shape)).reshape(shape)


def _layer(node: Node, constants: list[Array], shape: tuple[int, ...]) -> list[Action]:
    weights, *bias = constants
    attributes = node.attributes
    if node.operator == "Conv":
        by_channel = [own.reshape(-1, *[1] * (len(shape) - 2)) for own in bias]
        return [convolution(shape, weights, attributes), *(Step(np.add, (own,)) for own in by_channel)]
    if attributes.get("transA"):
        raise UnsupportedError("transposes its input, and needs that to be a row")
    actions: list[Action] = [dense(shape, weights.T if attributes.get("transB") else weights)]
    alpha = np.array(attributes.get("alpha", 1), dtype=np.float32)
    actions.append(Step(np.multiply, (alpha,), alpha < 0))
    return actions + [Step(np.add, (own * np.float32(attributes.get("beta", 1)),)) for own in bias]


def _actions(graph: Graph, node: Node, values: list[Array | None], place: int, shape: tuple[int, ...]) -> list[Action]:
    """`values` has the node's constant inputs, and the model's own values are at `place`."""
    operator = node.operator
    others = values[:place] + values[place + 1 :]
    constants = [own for own in others if own is not None]
    if place > 0 and operator == "Sub":
        return [subtracted_from(constants[0])]
    if place > 0 and operator not in ("Add", "Mul"):
        raise UnsupportedError(f"is not handled with the model's values as its input {place + 1}")
    if operator in ("MatMul", "Gemm", "Conv"):
        return _layer(node, constants, shape)
    if operator in ("MaxPool", "GlobalMaxPool"):
        return [Pool(pool_windows(shape, {"kernel_shape": list(shape[2:]), **node.attributes}))]
    if operator in ("Softmax", "LogSoftmax"):
        axis = node.attributes.get("axis", -1 if graph.opset >= 13 else 1) % len(shape) - len(shape)
        return [Softmax((axis,) if graph.opset >= 13 else tuple(range(axis, 0)), operator == "LogSoftmax")]
    if operator == "Reshape" and graph.batch > 1 and constants[0][0] == graph.batch:
        others = [np.array([1, *constants[0][1:]], dtype=np.int64)]
    if operator == "Div" and not constants[0].all():
        raise UnsupportedError("divides by zero")
    if operator in MOVES:
        return [Move(graph.run(node, [_places(shape), *others]))]
    if operator == "Cast" and node.attributes["to"] == 1:
        return [Move(_places(shape))]
    step = step_of(operator, others, node.attributes, rank=len(shape))
    if step is None:
        raise UnsupportedError(f"is not handled; a model may have {HANDLED}")
    return [step]


def _shape_after(action: Action, shape: tuple[int, ...]) -> tuple[int, ...]:
    match action:
        case Step():
            return np.broadcast_shapes(shape, *(own.shape for own in action.parameters))
        case Move():
            return action.places.shape
        case Pool():
            return action.windows.shape[1:]
        case Wiring():
            return action.order.shape
    return shape


def operations_of(graph: Graph) -> list[Operation]:
    constants = dict(graph.constants)
    shapes = {graph.input: graph.input_shape}
    latest = graph.input
    operations: list[Operation] = []
    products = 0
    for node in graph.nodes:
        with graph.blaming(node):
            if missing := [name for name in node.inputs if name and name not in constants and name not in shapes]:
                raise UnsupportedError(f"reads {missing[0]}, which no earlier node gives as its first output")
            variables = [name for name in node.inputs if name in shapes]
            values = [constants.get(name) for name in node.inputs]
            if node.operator == "Shape" and variables:
                values = [np.broadcast_to(np.float32(0), shapes[variables[0]])]
            if node.operator == "Shape" or not variables:
                constants[node.output] = graph.run(node, values)
                continue
            if variables != [latest]:
                raise UnsupportedError("joins two branches of the model, whose layers need to be in one row")
            shape = shapes[latest]
            for action in _actions(graph, node, values, node.inputs.index(latest), shape):
                shape = _shape_after(action, shape)
                if math.prod(shape) == 0:
                    raise UnsupportedError("gives no values")
                operations.append(Operation(node, action, shape))
                if isinstance(action, Wiring):
                    products += action.products
                    check_size(products)
                    for row in action.weights.reshape(-1, action.weights.shape[-1]):
                        weight_grid(row)
            latest = node.output
            shapes[latest] = shape
    return operations
