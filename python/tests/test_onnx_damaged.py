"""Only a TlsynError comes of a damaged file. TLSYN_FIRST_SEED and TLSYN_CASES pick the models that are damaged."""

import os
from collections import Counter

import numpy as np
import onnx
import onnxruntime
import tlsyn
from onnx_generator import RandomModel

FIRST_SEED = int(os.environ.get("TLSYN_FIRST_SEED", 0))
CASES = int(os.environ.get("TLSYN_CASES", 10))
FILES_FOR_EACH = 40
ODD_INTEGERS = (0, 1, -1, 2, -2, 3, 7, 16, 100, 2**31, -(2**63), 2**63 - 1)
ODD_FLOATS = (0.0, -1.0, 0.3, 1e-45, 1e-30, 1e30, 3e38, np.inf, -np.inf, np.nan)

onnxruntime.set_default_logger_severity(4)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def with_damaged_bytes(content, random):
    damaged = bytearray(content)
    place = random.integers(len(damaged))
    match pick(random, ["cut", "gap", "bit", "bit", "bytes"]):
        case "cut":
            del damaged[place:]
        case "gap":
            del damaged[place : place + random.integers(1, 9)]
        case "bit":
            damaged[place] ^= 1 << random.integers(8)
        case "bytes":
            for place in random.integers(len(damaged), size=3):
                damaged[place] = random.integers(256)
    return bytes(damaged)


def damage_constant(tensor, random):
    values = onnx.numpy_helper.to_array(tensor).copy()
    if values.size and random.random() < 0.5:
        values.flat[random.integers(values.size)] = pick(
            random, ODD_FLOATS if values.dtype.kind == "f" else ODD_INTEGERS
        )
    elif random.random() < 0.3:
        values = np.ones_like(values, dtype=pick(random, [np.float64, np.int64, np.uint8, bool, np.complex64]))
    else:
        values = np.resize(values, random.integers(4, size=random.integers(5)))
    tensor.CopyFrom(onnx.numpy_helper.from_array(values, tensor.name))


def damage_attribute(attribute, random):
    if attribute.ints:
        attribute.ints[random.integers(len(attribute.ints))] = pick(random, ODD_INTEGERS)
    attribute.i = pick(random, ODD_INTEGERS)
    attribute.f = pick(random, ODD_FLOATS)


def with_damaged_fields(content, random):
    """Most damage to bytes ends in the parser, so this keeps the file well formed."""
    model = onnx.load_from_string(content)
    graph = model.graph
    node = pick(random, graph.node)
    other = pick(random, graph.node)
    match pick(
        random, ["constant", "constant", "attribute", "attribute", "operator", "wire", "borrow", "opset", "size"]
    ):
        case "constant" if graph.initializer:
            damage_constant(pick(random, graph.initializer), random)
        case "attribute" if node.attribute:
            damage_attribute(pick(random, node.attribute), random)
        case "operator":
            node.op_type = other.op_type
            node.domain = other.domain
        case "wire" if node.input:
            node.input[random.integers(len(node.input))] = pick(random, ["", "x", *other.input, *other.output])
        case "borrow":
            node.attribute.extend(list(other.attribute))
        case "opset":
            pick(random, model.opset_import).version = random.integers(32)
        case "size":
            pick(random, graph.input[0].type.tensor_type.shape.dim).dim_value = pick(random, ODD_INTEGERS)
        case _:
            graph.node.remove(node)
    return model.SerializeToString()


def outcome(file, argmax):
    try:
        tlsyn.from_onnx(file, argmax=argmax)
    except tlsyn.TlsynError as refusal:
        assert str(file) in str(refusal)
        return "refused"
    return "read"


def test_a_damaged_file_is_read_or_refused(tmp_path):
    file = tmp_path / "model.onnx"
    counts = Counter()
    faults = []
    for seed in range(FIRST_SEED, FIRST_SEED + CASES):
        content = RandomModel(seed).save(file).read_bytes()
        random = np.random.default_rng(seed)
        for number in range(FILES_FOR_EACH):
            file.write_bytes(pick(random, [with_damaged_bytes, with_damaged_fields])(content, random))
            try:
                counts[outcome(file, argmax=number % 2 == 1)] += 1
            except Exception as fault:
                faults.append(f"seed {seed}, file {number}: {fault!r:.300}")
    print(dict(counts))
    assert not faults, "\n".join(faults)
    assert counts["refused"] > 0
