"""From a file to a model: one gate for each step of each neuron."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..design import Design
from ..errors import TlsynError
from ..limits import FileName
from .arithmetic import Step
from .circuit import Circuit, UnsupportedError
from .coding import Decoder, Encoder
from .graph import load
from .joins import Join, joined
from .layers import Wiring
from .neurons import apply_layer
from .operators import Move, Pool, Softmax
from .readout import as_class, as_words
from .split import split_at_quantizer
from .tensor import Tensor
from .tracing import Operation, operations_of


@dataclass(frozen=True)
class Unrolled:
    design: Design
    encoder: Encoder
    decoder: Decoder


def _after(tensors: list[Tensor], operation: Operation, circuit: Circuit) -> Tensor:
    tensor = tensors[0]
    match operation.action:
        case Step() as step:
            return tensor.then(step, quantizes=operation.quantizes)
        case Move(places):
            return tensor.moved(lambda own: own.ravel()[places])
        case Pool(windows):
            return tensor.pooled(windows)
        case Wiring() as wiring:
            return apply_layer(tensor, wiring, circuit)
        case Join() as join:
            return joined(tensors, join, circuit)
    raise UnsupportedError("is handled only at the end of a model, and under argmax only over all the scores")


def _for_argmax(tail: list[Operation]) -> list[Operation]:
    """Without each softmax over the whole row."""

    def keeps_order(own: Operation) -> bool:
        return isinstance(own.action, Softmax) and math.prod(own.shape) == math.prod(
            own.shape[axis] for axis in own.action.axes
        )

    return [own for own in tail if not keeps_order(own)]


# What overflows is refused where it matters, so NumPy need not warn of it.
@np.errstate(all="ignore")
def unroll(path: FileName, argmax: bool, input_type: str | None) -> Unrolled:
    graph = load(path)
    operations = operations_of(graph)
    if not operations:
        raise TlsynError(f"{graph.file}: the model does nothing with its input", graph.file)
    split = split_at_quantizer(graph, operations, input_type)
    body = split.rest
    ends = [place for place, own in enumerate(body) if isinstance(own.action, Softmax)]
    tail = body[ends[0] :] if ends else []
    # A softmax keeps the order of its row, so it is left to `decode`.
    if all(isinstance(own.action, Softmax | Move) for own in tail):
        body = body[: len(body) - len(tail)]
        body += _for_argmax(tail) if argmax else []
    circuit = Circuit(len(split.encoder.names))
    tensor = split.encoder.tensor(circuit)
    tensors = {split.name: tensor}
    for operation in body:
        with graph.blaming(operation.node):
            # A softmax that is left out gives what it read.
            tensor = _after([tensors.get(name, tensor) for name in operation.sources], operation, circuit)
        tensors[operation.node.output] = tensor
    with graph.blaming(operations[-1].node):
        outputs = as_class(tensor, circuit) if argmax else as_words(tensor, circuit)
    native = circuit.design(Path(graph.file).stem, split.encoder.names, outputs.names, outputs.signals)
    decoder = Decoder(len(outputs.names), outputs.tensor, [own.action for own in tail], len(graph.input.shape) > 1)
    return Unrolled(Design(native), split.encoder, decoder)
