"""Where a model's design starts. All before that is the encoder's."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from .arithmetic import Step, keywords_of, possible_values, rounding_to_datatype
from .circuit import UnsupportedError
from .coding import Encoder
from .graph import Graph
from .input_levels import Datatype, Levels, Listed, spaced
from .joins import Join
from .layers import Wiring
from .operators import Action
from .tracing import Operation


@dataclass(frozen=True)
class Split:
    encoder: Encoder
    name: str
    """Of the tensor that the encoder gives."""
    rest: list[Operation]


def _split(graph: Graph, operations: list[Operation], count: int, levels: Levels, first: list[Action]) -> Split:
    before = operations[:count]
    shape = before[-1].shape if before else graph.input.shape
    encoder = Encoder(graph.input.shape, first + [own.action for own in before], levels, shape)
    return Split(encoder, before[-1].node.output if before else graph.input.name, operations[count:])


def _unbranched(operations: list[Operation]) -> int:
    """How many operations at the start are no layer, and the only reader of the one before."""
    readers = Counter(name for own in operations for name in own.sources if name != own.node.output)
    for place, own in enumerate(operations):
        is_shared = own.sources[0] != own.node.output and readers[own.sources[0]] > 1
        if is_shared or isinstance(own.action, Wiring | Join):
            return place
    return len(operations)


def _after_quantizer(graph: Graph, operations: list[Operation], place: int, row: int, first: list[Action]) -> Split:
    last = operations[place]
    assert isinstance(last.action, Step)
    whole = keywords_of(last.action).get("levels")
    if whole is None:
        values = possible_values(last.action, last.shape)
        return _split(graph, operations, place + 1, Listed(values.reshape(len(values), -1)), first)
    scale, zero = last.action.parameters
    if last.node.operator == "QuantizeLinear":
        scale, zero = np.array(1), np.array(0)
        # A Clip after it is how fewer than eight bits are written.
        while place + 1 < row and isinstance(step := operations[place + 1].action, Step) and step.function is np.clip:
            low, high = step(np.array([whole[0], whole[-1]], dtype=np.float32))
            whole = range(math.ceil(low), math.floor(high) + 1)
            place += 1
    return _split(graph, operations, place + 1, spaced(whole, zero, scale, last.shape), first)


def split_at_quantizer(graph: Graph, operations: list[Operation], input_type: str | None) -> Split:
    """At the input if its type is given. Else after the first quantiser or, if a layer or a branch comes before that,
    at the last datatype."""
    if input_type is not None:
        with graph.blaming_input():
            datatype = Datatype.named(input_type)
        return _split(graph, operations, 0, datatype.levels(graph.input.shape), [Step(datatype.nearest)])
    annotated = graph.datatypes.get(graph.input.name)
    rounding = rounding_to_datatype(annotated)
    first: list[Action] = [rounding] if rounding else []
    row = _unbranched(operations)
    place = next((place for place, own in enumerate(operations[:row]) if own.quantizes), row)
    with graph.blaming(operations[min(place, len(operations) - 1)].node):
        if place < row and operations[place].node.operator != "Trunc":
            return _after_quantizer(graph, operations, place, row, first)
        datatypes = [annotated, *(own.datatype for own in operations[:place])]
        typed = {count: datatype for count, datatype in enumerate(datatypes) if datatype is not None}
        if not typed:
            raise UnsupportedError(
                "reads values that are not quantised, and needs a quantiser or a datatype on them; "
                'input_type="FIXED<8,3>", for one, gives the input a datatype'
            )
        count = max(typed)
        shape = operations[count - 1].shape if count else graph.input.shape
        return _split(graph, operations, count, Datatype.named(typed[count]).levels(shape), first)
