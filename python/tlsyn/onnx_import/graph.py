"""An ONNX file as plain nodes, with all that is constant worked out."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import onnx
from google.protobuf.message import DecodeError
from onnx.reference import ReferenceEvaluator

from ..errors import TlsynError
from .arithmetic import QUANTIZERS, Array, Attributes, step_of
from .circuit import UnsupportedError

# A bias is quantised more finely than a weight.
MOST_CONSTANT_BITS = 32


@dataclass(frozen=True)
class Node:
    title: str
    operator: str
    inputs: list[str]
    """An input that is left out is the empty name."""
    output: str
    attributes: Attributes
    proto: onnx.NodeProto


@dataclass(frozen=True)
class Graph:
    file: str
    nodes: list[Node]
    constants: dict[str, Array]
    input: str
    input_shape: tuple[int, ...]
    """For one item."""
    batch: int
    """The items that the file fixes, or 0."""
    output: str
    datatypes: dict[str, str]
    """QONNX's annotations, such as INT4, by tensor."""
    opset: int

    @contextmanager
    def blaming(self, node: Node) -> Iterator[None]:
        try:
            yield
        except UnsupportedError as cause:
            raise TlsynError(f"{self.file}: {node.title} {cause}", self.file) from None
        except (ArithmeticError, ValueError, IndexError, KeyError, TypeError) as cause:
            raise TlsynError(f"{self.file}: {node.title} does not fit its inputs: {cause}", self.file) from cause

    def run(self, node: Node, values: list[Array | None]) -> Array:
        """A node on plain arrays."""
        first, *others = values or [None]
        if first is not None and node.operator in QUANTIZERS:
            step = step_of(node.operator, others, node.attributes, rank=first.ndim, most_bits=MOST_CONSTANT_BITS)
            if step is not None:
                return step(first)
        if node.proto.domain not in ("", "ai.onnx"):
            raise UnsupportedError("is not handled; the quantisers that are handled are " + ", ".join(QUANTIZERS))
        feeds = {name: value for name, value in zip(node.inputs, values, strict=True) if value is not None}
        inputs = [onnx.helper.make_empty_tensor_value_info(name) for name in feeds]
        outputs = [onnx.helper.make_empty_tensor_value_info(node.output)]
        try:
            alone = onnx.helper.make_graph([node.proto], "node", inputs, outputs)
            results = ReferenceEvaluator(alone, opsets={node.proto.domain: self.opset}).run(None, feeds)
        except (NotImplementedError, RuntimeError) as cause:
            raise UnsupportedError(f"cannot be worked out: {str(cause).splitlines()[0]}") from None
        return np.asarray(next(iter(results)))


def _node(proto: onnx.NodeProto, number: int) -> Node:
    attributes: Attributes = {}
    for attribute in proto.attribute:
        value = onnx.helper.get_attribute_value(attribute)
        attributes[attribute.name] = value.decode(errors="replace") if isinstance(value, bytes) else value
    output = proto.output[0] if proto.output else ""
    title = f"the node {proto.name or number} ({proto.op_type}, which gives {output})"
    return Node(title, proto.op_type, list(proto.input), output, attributes, proto)


def _needed(nodes: list[Node], output: str) -> list[Node]:
    wanted = {output}
    needed: list[Node] = []
    for node in reversed(nodes):
        if wanted.intersection(node.proto.output):
            needed.append(node)
            wanted.update(node.inputs)
    return needed[::-1]


def load(path: str | os.PathLike[str]) -> Graph:
    file = os.fspath(path)
    try:
        model = onnx.load(file, format="protobuf")
    except OSError as cause:
        raise TlsynError(f"{file}: {cause.strerror}", file) from None
    except (DecodeError, onnx.checker.ValidationError) as cause:
        raise TlsynError(f"{file}: this is not a whole ONNX model: {cause}", file) from None
    graph = model.graph
    constants = {own.name: onnx.numpy_helper.to_array(own) for own in graph.initializer}
    inputs = [own for own in graph.input if own.name not in constants]
    if len(inputs) != 1 or len(graph.output) != 1:
        counts = f"{len(inputs)} and {len(graph.output)}"
        raise TlsynError(f"{file}: a model needs one input and one output, and this one has {counts}", file)
    sizes = [axis.dim_value for axis in inputs[0].type.tensor_type.shape.dim]
    if not sizes or not all(size > 0 for size in sizes[1:]):
        raise TlsynError(f"{file}: the input {inputs[0].name} needs a fixed shape, but for its first axis", file)
    datatypes = {
        annotation.tensor_name: entry.value
        for annotation in graph.quantization_annotation
        for entry in annotation.quant_parameter_tensor_names
        if entry.key == "finn_datatype" and not entry.value.startswith("FLOAT")
    }
    versions = [own.version for own in model.opset_import if own.domain in ("", "ai.onnx")]
    output = graph.output[0].name
    return Graph(
        file=file,
        nodes=_needed([_node(proto, number) for number, proto in enumerate(graph.node)], output),
        constants=constants,
        input=inputs[0].name,
        input_shape=(1, *sizes[1:]) if len(sizes) > 1 else (sizes[0],),
        batch=sizes[0] if len(sizes) > 1 else 0,
        output=output,
        datatypes=datatypes,
        opset=max(versions, default=onnx.defs.onnx_opset_version()),
    )
