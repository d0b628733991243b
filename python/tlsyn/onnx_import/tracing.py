"""A graph as one row of operations on its input, each checked and with its shapes known. No gate is made here."""

import math
from dataclasses import dataclass

import numpy as np
from onnx import TensorProto

from .arithmetic import QUANTIZERS, Array, Step, check_finite, rounding_to_datatype
from .batch import MIXES_ITEMS, TRIED_BATCHES, Batch, picked_places, shared_inputs
from .circuit import UnsupportedError
from .elements import type_name
from .folding import folded, sizes_of
from .graph import Graph
from .layers import Wiring, check_size, places_of, weight_grid
from .moves import MOVES
from .nodes import Node
from .operators import Action, Move, Softmax, actions_of, shape_after


@dataclass(frozen=True)
class Operation:
    node: Node
    action: Action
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


class _Row:
    """Follows the nodes in their order."""

    def __init__(self, graph: Graph) -> None:
        source = graph.input
        self.operations: list[Operation] = []
        self.latest = source.name
        self._datatypes = graph.datatypes
        self._shapes = {source.name: source.shape}
        self._shape = source.shape
        self._element_type = source.element_type
        self._has_items = source.batch != 1
        self._products = 0
        constants = {name: self._as_annotated(name, value) for name, value in graph.constants.items()}
        sizes = TRIED_BATCHES if source.batch is None else (source.batch,)
        self._batches = [Batch(items, dict(constants)) for items in sizes]

    def follow(self, node: Node) -> None:
        known = self._batches[0].constants
        if missing := [name for name in node.inputs if name and name not in known and name not in self._shapes]:
            raise UnsupportedError(f"reads {missing[0]}, which no earlier node gives")
        variables = [name for name in node.inputs if name and name in self._shapes]
        if not variables:
            self._fold(node)
        elif node.operator == "Shape":
            for batch in self._batches:
                batch.constants[node.output] = sizes_of(node, batch.shape_of(self._shapes[variables[0]]))
        elif variables == [self.latest]:
            self._extend(node)
        else:
            raise UnsupportedError("joins two branches of the model, whose layers need to be in one row")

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

    def _actions(self, node: Node) -> list[Action]:
        place = node.inputs.index(self.latest)
        if node.operator in MOVES and place == 0:
            return [Move(picked_places(node, self._shape, self._batches))]
        if node.operator == "Cast":
            self._element_type = node.attributes["to"]
        if self._element_type != TensorProto.FLOAT:
            raise UnsupportedError(f"works on values of the type {type_name(self._element_type)}, and needs FLOAT")
        return actions_of(node, shared_inputs(node, self._batches), place, self._shape)

    def _extend(self, node: Node) -> None:
        for action in self._actions(node):
            self._append(node, action)
        datatype = self._datatypes.get(node.output)
        if datatype is not None:
            mark = rounding_to_datatype(datatype) or Move(places_of(self._shape))
            self.operations.append(Operation(node, mark, self._shape, datatype=datatype))
        self.latest = node.output
        self._shapes[node.output] = self._shape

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
        self.operations.append(Operation(node, action, shape, quantizes))
        self._shape = shape


def operations_of(graph: Graph) -> list[Operation]:
    row = _Row(graph)
    for node in graph.nodes:
        with graph.blaming(node):
            row.follow(node)
            if node.output == graph.output and row.latest != graph.output:
                raise UnsupportedError("is the model's output, and does not depend on the input's values")
    return row.operations
