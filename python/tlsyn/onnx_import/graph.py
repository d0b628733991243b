"""An ONNX file as the checked nodes that its output needs."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import onnx
from google.protobuf.message import DecodeError

from ..errors import TlsynError
from .arithmetic import Array
from .circuit import UnsupportedError
from .elements import array_of, element_type
from .nodes import Node, checked_node, domain_of, title_of


@dataclass(frozen=True)
class Input:
    name: str
    element_type: int
    shape: tuple[int, ...]
    """For one item."""
    batch: int | None
    """The items that the file fixes. An input of one axis is one item."""


@dataclass(frozen=True)
class Graph:
    file: str
    nodes: list[Node]
    constants: dict[str, Array]
    input: Input
    output: str
    datatypes: dict[str, str]
    """QONNX's annotations, such as INT4, by tensor."""

    def blaming(self, node: Node) -> AbstractContextManager[None]:
        return _blaming(self.file, node.title)

    def blaming_input(self) -> AbstractContextManager[None]:
        return _blaming(self.file, f"the input {self.input.name}")


@contextmanager
def _blaming(file: str, title: str) -> Iterator[None]:
    try:
        yield
    except UnsupportedError as cause:
        raise TlsynError(f"{file}: {title} {cause}", file) from None
    except (ArithmeticError, ValueError, IndexError, KeyError, TypeError) as cause:
        raise TlsynError(f"{file}: {title} does not fit its inputs: {cause}", file) from cause


def _parsed(file: str) -> onnx.ModelProto:
    try:
        return onnx.load(file, format="protobuf")
    except OSError as cause:
        raise TlsynError(f"{file}: {cause.strerror or cause}", file) from None
    except (DecodeError, onnx.checker.ValidationError, ValueError, TypeError, RuntimeError) as cause:
        raise TlsynError(f"{file}: this is not a whole ONNX model: {cause}", file) from None


def _input(port: onnx.ValueInfoProto) -> Input:
    tensor = port.type.tensor_type
    sizes = [axis.dim_value for axis in tensor.shape.dim]
    if not sizes or not all(size > 0 for size in sizes[1:] or sizes):
        raise UnsupportedError("needs a fixed shape, but for the axis of its batch")
    element_type(tensor.elem_type)
    if len(sizes) == 1:
        return Input(port.name, tensor.elem_type, (sizes[0],), 1)
    return Input(port.name, tensor.elem_type, (1, *sizes[1:]), sizes[0] if sizes[0] > 0 else None)


def _needed(graph: onnx.GraphProto) -> list[int]:
    """The numbers of the nodes that the output depends on."""
    wanted = {graph.output[0].name}
    numbers: list[int] = []
    for number in reversed(range(len(graph.node))):
        if wanted.intersection(filter(None, graph.node[number].output)):
            numbers.append(number)
            wanted.update(graph.node[number].input)
    return numbers[::-1]


def _nodes(file: str, model: onnx.ModelProto, source: Input) -> list[Node]:
    graph = model.graph
    opsets: dict[str, set[int]] = {}
    for opset in model.opset_import:
        opsets.setdefault(domain_of(opset.domain), set()).add(opset.version)
    definitions = Counter([source.name, *(own.name for own in graph.initializer)])
    definitions.update(name for proto in graph.node for name in proto.output if name)
    numbers = _needed(graph)
    read = {graph.output[0].name, *(name for number in numbers for name in graph.node[number].input)} - {""}
    nodes: list[Node] = []
    for number in numbers:
        proto = graph.node[number]
        title = title_of(proto, number)
        with _blaming(file, title):
            if any(own.name == proto.op_type and own.domain == proto.domain for own in model.functions):
                raise UnsupportedError("calls a function of the file, which is not handled")
            nodes.append(checked_node(proto, title, opsets))
            if used := [name for name in proto.output[1:] if name in read]:
                raise UnsupportedError(f"has the further output {used[0]}, which is not handled")
            if repeated := [name for name in (*proto.input, *proto.output) if name and definitions[name] > 1]:
                raise UnsupportedError(f"uses the name {repeated[0]}, which the file gives to two values")
    return nodes


def _constants(file: str, graph: onnx.GraphProto, nodes: list[Node]) -> dict[str, Array]:
    tensors = {own.name: own for own in graph.initializer}
    constants: dict[str, Array] = {}
    for node in nodes:
        for name in node.inputs:
            if name and name in tensors and name not in constants:
                with _blaming(file, f"{node.title} reads {name}, and"):
                    constants[name] = array_of(tensors[name])
    return constants


def _datatypes(file: str, graph: onnx.GraphProto) -> dict[str, str]:
    datatypes: dict[str, str] = {}
    for annotation in graph.quantization_annotation:
        name = annotation.tensor_name
        for entry in annotation.quant_parameter_tensor_names:
            if entry.key == "finn_datatype" and datatypes.setdefault(name, str(entry.value)) != str(entry.value):
                raise TlsynError(f"{file}: {name} has two datatypes", file)
    return {name: datatype for name, datatype in datatypes.items() if not datatype.startswith("FLOAT")}


def _varying_outputs(graph: onnx.GraphProto, source: str) -> list[str]:
    """Those after the first that depend on the input. Brevitas adds constant ones, such as a scale."""
    varying = {source}
    for node in graph.node:
        if varying.intersection(node.input) or any(own.HasField("g") for own in node.attribute):
            varying.update(filter(None, node.output))
    return [own.name for own in graph.output[1:] if own.name in varying]


def load(path: str | os.PathLike[str]) -> Graph:
    file = os.fspath(path)
    model = _parsed(file)
    graph = model.graph
    initialized = {own.name for own in graph.initializer}
    ports = [own for own in graph.input if own.name not in initialized]
    further = _varying_outputs(graph, ports[0].name) if ports else []
    if len(ports) != 1 or not graph.output or further:
        counts = f"{len(ports)} and {len(graph.output[:1]) + len(further)}"
        raise TlsynError(f"{file}: a model needs one input and one output, and this one has {counts}", file)
    with _blaming(file, f"the input {ports[0].name}"):
        source = _input(ports[0])
    nodes = _nodes(file, model, source)
    return Graph(file, nodes, _constants(file, graph, nodes), source, graph.output[0].name, _datatypes(file, graph))
