"""The forms that exporters write beyond a plain row of layers, and the hardware that a model becomes."""

import shutil
import subprocess

import numpy as np
import onnx
import pytest
import tlsyn
from onnx import helper
from onnx_networks import Network, check, executed, run

SEEDS = range(3)


def whole(*numbers):
    return np.array(numbers, dtype=np.int64)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("operator", ["Add", "Sub"])
@pytest.mark.parametrize("scale", [0.25, 0.3137, None])
def test_a_residual_joins_values_on_any_scales(tmp_path, seed, operator, scale):
    network = Network([5], seed).quant(3, 0.5)
    skipped = network.last
    network.dense(5, 5, 3).then("Add", network.random.normal(size=5))
    if scale:
        network.then("Relu").quant(3, scale)
    check(network.then(operator, skipped).quant(3, 0.4371).dense(5, 3, 3), tmp_path, has_classes=False)


@pytest.mark.parametrize("scale", [0.25, 0.3137])
def test_a_layer_reads_concatenated_branches(tmp_path, scale):
    network = Network([4]).quant(3, 0.5)
    skipped = network.last
    network.dense(4, 3, 3).then("Relu").quant(2, scale, signed=0).then("Concat", skipped, axis=1)
    check(network.dense(7, 4, 3).quant(4, 0.4371), tmp_path)


@pytest.mark.parametrize("mode", ["constant", "edge", "reflect"])
def test_padding(tmp_path, mode):
    network = Network([1, 3, 3]).quant(3, 0.5).then("Pad", whole(0, 0, 1, 0, 0, 0, 2, 1), 0.5, mode=mode)
    check(network.conv((2, 1, 3, 3), 3).then("Flatten"), tmp_path, has_classes=False)


@pytest.mark.parametrize(
    "pool",
    [
        lambda start: start.then("GlobalAveragePool"),
        lambda start: start.then("ReduceMean", axes=[2, 3], keepdims=0),
        lambda start: start.then("AveragePool", kernel_shape=[2, 3], strides=[2, 2], pads=[1, 1, 0, 1]),
        lambda start: start.then("AveragePool", kernel_shape=[2, 2], pads=[1, 0, 0, 1], count_include_pad=1),
        lambda start: (
            start.then("AveragePool", kernel_shape=[2, 2])
            .then("Mul", 4)
            .then("Trunc", 0.5, 0, 5, 3, rounding_mode="FLOOR")
        ),
    ],
)
def test_averages(tmp_path, pool):
    check(pool(Network([2, 4, 4]).quant(3, 0.5)).then("Flatten"), tmp_path, has_classes=False)


def test_onnx_s_own_quantisers(tmp_path):
    network = Network([4])

    def quantized(scale, zero, low, high):
        zero, low, high = (np.int8(own) for own in (zero, low, high))
        network.then("QuantizeLinear", scale, zero).then("Clip", low, high).then("DequantizeLinear", scale, zero)

    quantized(0.5, 1, -4, 3)
    weights = network.random.integers(-3, 4, size=(4, 3)).astype(np.int8)
    network.then("MatMul", network.node("DequantizeLinear", weights, [0.25, 0.5, 0.125], np.zeros(3, np.int8), axis=1))
    quantized(0.25, 0, -8, 7)
    assert len(check(network, tmp_path).design.inputs) == 4 * 3


@pytest.mark.parametrize("bits", [9, 16])
def test_wide_inputs(tmp_path, bits):
    model = check(Network([3]).quant(bits, 2.0 ** (3 - bits)).dense(3, 4, 3).quant(3, 0.5), tmp_path)
    assert len(model.design.inputs) == 3 * bits


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("mode", ["ROUND", "FLOOR", "HALF_UP"])
@pytest.mark.parametrize(("signed", "narrow", "zero"), [(0, 0, 0), (1, 1, 0), (1, 0, 3)])
def test_layers_of_many_bits_stay_in_binary(tmp_path, seed, mode, signed, narrow, zero):
    network = Network([4], seed).quant(5, 0.125).dense(4, 8, 5).then("Mul", [1, -1] * 4)
    network.quant(6, 0.125, signed, narrow, zero, mode).dense(8, 6, 5)
    model = check(network, tmp_path, network.random.normal(size=(120, 4)), has_classes=False)
    assert mode == "HALF_UP" or model.design.figures["gates"] < 8 * 63


def test_constant_further_outputs_are_harmless_and_others_are_not(tmp_path):
    file = Network([4]).quant(2, 1).dense(4, 3, 2).save(tmp_path)
    model = onnx.load(file)
    model.graph.output.append(helper.make_tensor_value_info("t1", onnx.TensorProto.FLOAT, None))
    onnx.save(model, file)
    assert tlsyn.from_onnx(file).design.outputs
    model.graph.output.append(helper.make_tensor_value_info("t0", onnx.TensorProto.FLOAT, None))
    onnx.save(model, file)
    with pytest.raises(tlsyn.TlsynError, match="one output"):
        tlsyn.from_onnx(file)


def test_a_given_input_type_rounds_to_even_and_saturates(tmp_path):
    file = Network([4]).dense(4, 3, 3).save(tmp_path)
    model = tlsyn.from_onnx(file, input_type="FIXED<4,2>")
    rounded = np.array([[0, 0.5, 1.75, -2]], dtype=np.float32)
    np.testing.assert_allclose(run(model, [[0.125, 0.375, 9, -9]]), executed(file, rounded))
    with pytest.raises(tlsyn.TlsynError, match="the input x reads the datatype FLOAT8"):
        tlsyn.from_onnx(file, input_type="FLOAT8")


def test_the_words_say_what_the_bits_mean(tmp_path):
    network = Network([4]).quant(3, 0.5).dense(4, 3, 3).then("Add", [1, 2, 3])
    model = tlsyn.from_onnx(network.save(tmp_path))
    inputs = np.array([[-2, 0.5, 1.5, 0]])
    bits = model.encode(inputs)
    answers = model.design.simulate(bits)

    def values(words, row):
        return [
            own.offset + own.scale * np.dot(own.place_values, row[own.first_bit :][: len(own.place_values)])
            for own in words
        ]

    np.testing.assert_allclose(values(model.inputs, bits[0]), inputs[0])
    np.testing.assert_allclose(values(model.outputs, answers[0]), model.decode(answers)[0], atol=1e-5)


@pytest.mark.skipif(not shutil.which("iverilog"), reason="needs Icarus Verilog")
@pytest.mark.parametrize("ranks", [0, 3])
def test_the_bench_passes_and_can_fail(tmp_path, ranks):
    network = Network([4]).quant(3, 0.5).dense(4, 3, 3)
    model = tlsyn.from_onnx(network.save(tmp_path))
    circuit = tlsyn.synthesize(model.design, effort=1)
    model.write_hardware(circuit, tmp_path / "my net.v", ranks=ranks, inputs=network.random.normal(size=(9, 4)))

    def simulated():
        subprocess.run(["iverilog", "my net.v", "my net_bench.v"], cwd=tmp_path, check=True)
        return subprocess.run(["vvp", "a.out"], cwd=tmp_path, capture_output=True, text=True)

    assert simulated().stdout.startswith("pass")
    module = tmp_path / "my net.v"
    module.write_text(module.read_text().replace("(x[0], x[1],", "(x[1], x[0],"))
    assert simulated().returncode != 0
