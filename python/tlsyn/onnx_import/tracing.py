"""A graph as operations on its input, each checked and with its shapes known. No gate is made here."""

import math
from dataclasses import dataclass

import numpy as np
from onnx import TensorProto, helper

from .arithmetic import QUANTIZERS, Array, Step, check_finite, rounding_to_datatype, whole_zero
from .batch import MIXES_ITEMS, TRIED_BATCHES, Batch, picked_places, shared_inputs
from .circuit import UnsupportedError
from .elements import type_name
from .folding import folded, sizes_of
from .graph import Graph
from .joins import join_of
from .layers import Wiring, check_size, places_of, weight_grid
from .moves import MOVES
from .nodes import Node
from .operators import Action, Move, Softmax, actions_of, shape_after

# Those that ONNX's quantisers give. float32 holds each of their values.
WHOLE_TYPES = (TensorProto.INT8, TensorProto.UINT8, TensorProto.INT16, TensorProto.UINT16)


@dataclass(frozen=True)
class Operation:
    node: Node
    action: Action
    sources: tuple[str, ...]
    """The tensors that it reads. After a node's first operation, that is the node's own output so far."""
    shape: tuple[int, ...]
    """Of its result."""
    quantizes: bool = False
    datatype: str | None = None
    """QONNX's annotation of its result."""


def _check_items_apart(action: Action, shape: tuple[int, ...]) -> None:
    match action:
        case Softmax() if -len(shape) in action.axes:
            raise UnsupportedError(f"has an axis that is the batch's, {MIXES_ITEMS}")
        case Wiring() if len(shape) == 1:
            raise UnsupportedError(f"adds along the axis of the batch, {MIXES_ITEMS}")
        case Step():
            for own in action.parameters:
                if own.ndim > len(shape) or (own.ndim == len(shape) and len(own) > 1):
                    raise UnsupportedError(f"has a constant that reaches the axis of the batch, {MIXES_ITEMS}")


class _Tracer:
    """Follows the nodes in their order."""

    def __init__(self, graph: Graph) -> None:
        source = graph.input
        self.operations: list[Operation] = []
        self._datatypes = graph.datatypes
        self.shapes = {source.name: source.shape}
        self._types = {source.name: source.element_type}
        self._shape = source.shape
        self._sources: tuple[str, ...] = ()
        self._has_items = source.batch != 1
        self._products = 0
        constants = {name: self._as_annotated(name, value) for name, value in graph.constants.items()}
        sizes = TRIED_BATCHES if source.batch is None else (source.batch,)
        self._batches = [Batch(items, dict(constants)) for items in sizes]

    def follow(self, node: Node) -> None:
        known = self._batches[0].constants
        if missing := [name for name in node.inputs if name and name not in known and name not in self.shapes]:
            raise UnsupportedError(f"reads {missing[0]}, which no earlier node gives")
        variables = [name for name in node.inputs if name and name in self.shapes]
        if not variables:
            self._fold(node)
        elif node.operator == "Shape":
            for batch in self._batches:
                batch.constants[node.output] = sizes_of(node, batch.shape_of(self.shapes[variables[0]]))
        else:
            self._extend(node, variables)

    def _as_annotated(self, name: str, value: Array) -> Array:
        rounding = rounding_to_datatype(self._datatypes.get(name))
        return rounding(value) if rounding and value.dtype.kind == "f" else value

    def _fold(self, node: Node) -> None:
        first = self._batches[0]
        for batch in self._batches:
            is_shared = all(batch.constants[name] is first.constants[name] for name in node.inputs if name)
            if batch is not first and is_shared:
                batch.constants[node.output] = first.constants[node.output]
            else:
                batch.constants[node.output] = self._as_annotated(node.output, folded(node, batch.inputs_of(node)))

    def _actions(self, node: Node, variables: list[str]) -> list[Action]:
        place = node.inputs.index(variables[0])
        types = {self._types[name] for name in variables}
        self._types[node.output] = self._types[variables[0]]
        if node.operator in MOVES and place == 0 and len(variables) == 1:
            return [Move(picked_places(node, self._shape, self._batches))]
        inputs = shared_inputs(node, self._batches)
        if node.operator == "Cast":
            types = {node.attributes["to"]}
        elif node.operator in ("Clip", "DequantizeLinear") and types <= set(WHOLE_TYPES):
            types = {TensorProto.FLOAT}
            if node.operator == "Clip":
                inputs = [None if own is None else own.astype(np.float32) for own in inputs]
        if others := types - {TensorProto.FLOAT}:
            raise UnsupportedError(f"works on values of the type {type_name(min(others))}, and needs FLOAT")
        if node.operator == "QuantizeLinear":
            self._types[node.output] = helper.np_dtype_to_tensor_dtype(whole_zero(inputs[1:]).dtype)
        elif node.operator != "Clip":
            self._types[node.output] = TensorProto.FLOAT
        if len(variables) > 1:
            return [join_of(node, [self.shapes[name] for name in variables], self._has_items)]
        return actions_of(node, inputs, place, self._shape)

    def _extend(self, node: Node, variables: list[str]) -> None:
        self._sources = tuple(variables)
        self._shape = self.shapes[variables[0]]
        for action in self._actions(node, variables):
            self._append(node, action)
        datatype = self._datatypes.get(node.output)
        if datatype is not None:
            mark = rounding_to_datatype(datatype) or Move(places_of(self._shape))
            self.operations.append(Operation(node, mark, self._sources, self._shape, datatype=datatype))
        self.shapes[node.output] = self._shape

    def _append(self, node: Node, action: Action) -> None:
        if self._has_items:
            _check_items_apart(action, self._shape)
        shape = shape_after(action, self._shape)
        check_size(math.prod(shape))
        if math.prod(shape) == 0:
            raise UnsupportedError("gives no values")
        if isinstance(action, Step):
            check_finite(action)
            if shape != self._shape:
                self._append(node, Move(np.broadcast_to(places_of(self._shape), shape)))
        if isinstance(action, Wiring):
            self._products += action.products
            check_size(self._products)
            for row in action.weights.reshape(-1, action.weights.shape[-1]):
                weight_grid(row)
        quantizes = node.operator in QUANTIZERS and isinstance(action, Step)
        self.operations.append(Operation(node, action, self._sources, shape, quantizes))
        self._sources = (node.output,)
        self._shape = shape


def operations_of(graph: Graph) -> list[Operation]:
    tracer = _Tracer(graph)
    for node in graph.nodes:
        with graph.blaming(node):
            tracer.follow(node)
            if node.output == graph.output and graph.output not in tracer.shapes:
                raise UnsupportedError("is the model's output, and does not depend on the input's values")
    return tracer.operations
