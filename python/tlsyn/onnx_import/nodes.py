"""A node of the file, checked against the catalogue and against its operator's form in the file's opset."""

from dataclasses import dataclass
from typing import Any

import onnx

from . import catalogue
from .arithmetic import Attributes
from .catalogue import CHANNELS_LAST, GENERAL, STANDARD
from .circuit import UnsupportedError
from .elements import array_of


@dataclass(frozen=True)
class Node:
    title: str
    operator: str
    inputs: list[str]
    """An input that is left out is the empty name."""
    output: str
    attributes: Attributes
    """Only those that are modelled."""
    opset: int
    is_channels_last: bool


@dataclass(frozen=True)
class _Form:
    input_counts: range
    optional_inputs: set[int]
    attribute_types: dict[str, str]
    required_attributes: list[str]


def domain_of(name: str) -> str:
    return catalogue.DOMAIN_ALIASES.get(name, name)


def title_of(proto: onnx.NodeProto, number: int) -> str:
    output = proto.output[0] if proto.output else "nothing"
    return f"the node {proto.name or number} ({proto.op_type}, which gives {output})"


def _version(domain: str, opsets: dict[str, set[int]]) -> int:
    # Exporters often leave QONNX's domains out of the list.
    versions = opsets.get(domain, set() if domain == STANDARD else {1})
    if len(versions) != 1:
        raise UnsupportedError(f"needs one opset version for {domain}, and the file names {len(versions)}")
    (version,) = versions
    known = catalogue.VERSIONS[domain]
    if version not in known:
        raise UnsupportedError(f"is of opset {version} of {domain}, and needs one from {known[0]} to {known[-1]}")
    return version


def _form(domain: str, operator: str, opset: int) -> _Form:
    if domain == GENERAL:
        counts = catalogue.GENERAL_INPUTS[operator]
        return _Form(range(counts[0], counts[-1] + 1), set(), catalogue.GENERAL_ATTRIBUTE_TYPES, [])
    try:
        # ONNX's type stubs leave out the names of its enumerations.
        schema: Any = onnx.defs.get_schema(operator, opset)
    except onnx.defs.SchemaError:
        raise UnsupportedError(f"is no operator of opset {opset}") from None
    optional = onnx.defs.OpSchema.FormalParameterOption.Optional
    return _Form(
        input_counts=range(schema.min_input, schema.max_input + 1),
        optional_inputs={place for place, own in enumerate(schema.inputs) if own.option == optional},
        attribute_types={name: own.type.name for name, own in schema.attributes.items()},
        required_attributes=[name for name, own in schema.attributes.items() if own.required],
    )


def _value(attribute: onnx.AttributeProto) -> object:
    value = onnx.helper.get_attribute_value(attribute)
    if isinstance(value, onnx.TensorProto):
        return array_of(value)
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _attributes(proto: onnx.NodeProto, form: _Form, opset: int) -> Attributes:
    modelled = catalogue.MODELLED[domain_of(proto.domain)][proto.op_type]
    harmless = catalogue.HARMLESS.get(proto.op_type, ())
    attributes: Attributes = {}
    for attribute in proto.attribute:
        name = attribute.name
        if name in harmless:
            continue
        if name not in modelled:
            raise UnsupportedError(f"has the attribute {name}, which is not handled")
        if name not in form.attribute_types:
            raise UnsupportedError(f"has the attribute {name}, which it cannot have in opset {opset}")
        if name in attributes:
            raise UnsupportedError(f"has the attribute {name} twice")
        wanted = form.attribute_types[name]
        if attribute.type != onnx.AttributeProto.AttributeType.Value(wanted) or attribute.ref_attr_name:
            raise UnsupportedError(f"needs a value of the type {wanted} for its attribute {name}")
        attributes[name] = _value(attribute)
    if missing := [name for name in form.required_attributes if name not in attributes]:
        raise UnsupportedError(f"needs the attribute {missing[0]}")
    return attributes


def _check_ports(proto: onnx.NodeProto, form: _Form, opset: int) -> None:
    if len(proto.input) not in form.input_counts:
        raise UnsupportedError(f"cannot have {len(proto.input)} inputs in opset {opset}")
    for place, name in enumerate(proto.input):
        if not name and place not in form.optional_inputs:
            raise UnsupportedError(f"needs its input {place + 1}")
    most_outputs = 2 if proto.op_type in catalogue.HARMLESS_SECOND_OUTPUT else 1
    if further := [name for name in proto.output[most_outputs:] if name]:
        raise UnsupportedError(f"has the further output {further[0]}, which is not handled")


def checked_node(proto: onnx.NodeProto, title: str, opsets: dict[str, set[int]]) -> Node:
    domain = domain_of(proto.domain)
    if domain not in catalogue.MODELLED:
        raise UnsupportedError(f"is of the domain {domain}, which is not handled")
    if proto.op_type not in catalogue.MODELLED[domain]:
        handled = ", ".join(sorted(catalogue.MODELLED[domain].keys() - catalogue.ON_CONSTANTS_ONLY))
        raise UnsupportedError(f"is not handled; of the domain {domain} a model may have {handled}")
    opset = _version(domain, opsets)
    if domain == CHANNELS_LAST:
        # It wraps the standard operator, and older files give the domain no version of its own.
        opset = max(opset, _version(STANDARD, opsets))
    form = _form(domain, proto.op_type, opset)
    _check_ports(proto, form, opset)
    attributes = _attributes(proto, form, opset)
    return Node(title, proto.op_type, list(proto.input), proto.output[0], attributes, opset, domain == CHANNELS_LAST)
