import tracemalloc

import numpy as np
import onnx
import pytest
import tlsyn
from onnx_networks import Network, check


@pytest.mark.parametrize(("weight_bits", "bits"), [(1, 1), (1, 2), (2, 3), (4, 4), (3, 6), (8, 8)])
def test_dense_layers_give_the_executors_answers(tmp_path, weight_bits, bits):
    network = Network([9], seed=bits).then("Mul", 2).then("Sub", 0.25).quant(bits, 2.0 ** (2 - bits))
    network.dense(9, 7, weight_bits).normalize(7).quant(bits, 2.0 ** (2 - bits), narrow=bits % 2)
    network.dense(7, 6, weight_bits).normalize(6).then("Relu").quant(bits, 2.0 ** (1 - bits), signed=0)
    check(network.dense(6, 4, weight_bits).then("Mul", 0.3), tmp_path)


@pytest.mark.parametrize("pool_place", range(3))
def test_convolutions_pad_stride_and_pool_anywhere(tmp_path, pool_place):
    network = Network([2, 7, 6], seed=pool_place).quant(2, 0.5, signed=0)
    network.conv((4, 2, 3, 2), 2, pads=[1, 0, 1, 1], strides=[2, 1], kernel_shape=[3, 2])
    for place, step in enumerate([lambda: network.normalize(4), lambda: network.quant(2, 0.5), lambda: None]):
        if place == pool_place:
            network.then("MaxPool", kernel_shape=[2, 3], strides=[2, 2], pads=[0, 1, 0, 0])
        step()
    network.conv((4, 2, 2, 2), 1, group=2, auto_pad="SAME_UPPER", dilations=[1, 1]).normalize(4).quant(1, 1)
    network.then("Transpose", perm=[0, 2, 3, 1]).then("Reshape", np.array([1, -1]))
    check(network.dense(24, 3, 2), tmp_path)


@pytest.mark.parametrize("last", ["bias", "scales", "relu", "quant", "softmax", "reordered"])
def test_the_design_picks_the_class_whatever_follows_the_last_sums(tmp_path, last):
    network = Network([6], seed=1).quant(2, 0.5)
    weights = network.weights((5, 6), 2)
    network.then("Gemm", weights, np.array([0, 0.5, 0.5, -1, 0.13]), transB=1, alpha=0.5, beta=2.0)
    steps = {
        "bias": lambda: None,
        "scales": lambda: network.normalize(5),
        "relu": lambda: network.then("Relu"),
        "quant": lambda: network.quant(3, 0.5, zero=1, mode="FLOOR"),
        "softmax": lambda: network.then("Softmax"),
        "reordered": lambda: network.then("Softmax").then("Gather", np.array([3, 0, 1]), axis=1),
    }
    steps[last]()
    check(network, tmp_path, network.random.normal(size=(80, 6)))


def test_a_mean_may_come_between_a_quantiser_and_a_padded_layer(tmp_path):
    network = Network([2, 3, 3]).quant(4, 0.25).then("Sub", [[[0.1307]], [[0.4821]]]).then("Div", 0.3081)
    check(network.conv((2, 2, 2, 2), 2, pads=[1, 1, 0, 0]), tmp_path, has_classes=False)


def test_a_fixed_batch_is_taken_item_by_item(tmp_path):
    file = Network([2, 4]).quant(3, 1).then("Reshape", np.array([4, -1])).then("Softmax").save(tmp_path)
    model = onnx.load(file)
    model.graph.input[0].type.tensor_type.shape.dim[0].dim_value = 4
    onnx.save(model, file)
    model = tlsyn.from_onnx(file)
    assert np.allclose(model.decode(model.design.simulate(model.encode(np.ones((3, 2, 4))))), np.full((3, 8), 1 / 8))


def test_a_convolution_may_end_the_model(tmp_path):
    network = Network([1, 4, 4]).quant(3, 0.5).conv((2, 1, 2, 2), 3).then("MaxPool", kernel_shape=[2, 2])
    check(network.normalize(2), tmp_path, has_classes=False)


@pytest.mark.parametrize(("datatype", "values"), [("BIPOLAR", [-1, 1]), ("INT3", range(-4, 4)), ("UINT2", range(4))])
def test_a_datatype_gives_the_inputs_width(tmp_path, datatype, values):
    network = Network([5]).then("Add", 1).then("Div", 2).dense(5, 4, 3)
    network.then("MultiThreshold", np.sort(network.random.normal(size=(4, 3))), out_dtype="UINT2", data_layout="NC")
    model = check(network.dense(4, 3, 2), tmp_path, network.random.choice(values, size=(24, 5)), datatype)
    assert len(model.design.inputs) == 5 * (len(values) - 1).bit_length()
    with pytest.raises(ValueError, match="9 is not a value"):
        model.encode(np.full((1, 5), 9))


@pytest.mark.parametrize("limits", [{"max_fanin": 16}, {"max_fanin": 2}, {"technology": "aqfp"}])
def test_synthesis_keeps_the_answers(tmp_path, limits):
    network = Network([14]).quant(1, 1).dense(14, 7, 2).normalize(7).quant(2, 0.5).dense(7, 3, 1)
    model = tlsyn.from_onnx(network.save(tmp_path), argmax=True)
    bits = model.encode(network.random.normal(size=(200, 14)))
    built = tlsyn.synthesize(model.design, effort=1, **limits)
    assert built.figures["max_fanin"] <= limits.get("max_fanin", 3)
    assert np.array_equal(built.simulate(bits), model.design.simulate(bits))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda start: start.dense(4, 3, 2), r"MatMul_t1 .* needs a quantiser or a datatype"),
        (lambda start: start.quant(2, 1).then("MatMul", start.random.normal(size=(4, 3))), "weights that are not"),
        (lambda start: start.quant(2, 1).dense(4, 3, 2).then("Relu").dense(3, 2, 2), r"MatMul_t5 .* not quantised"),
        (lambda start: start.quant(2, 1).then("Cos"), r"Cos_t1 .* is not handled"),
        (lambda start: start.quant(20, 1).dense(4, 3, 2), r"Quant_t0 .* has 20 bits"),
        (lambda start: start.quant(2, 1).then("Add", "x"), "input_type="),
        (lambda start: start.quant(2, 1).then("Mul", start.last), r"Mul_t1 .* joins branches"),
        (lambda start: start.quant(2, 1).dense(5, 3, 2), r"MatMul_t2 .* weights of the shape"),
    ],
)
def test_a_refusal_names_the_node(tmp_path, make, cause):
    with pytest.raises(tlsyn.TlsynError, match=cause):
        tlsyn.from_onnx(make(Network([4])).save(tmp_path))


def test_a_file_that_is_no_model_is_refused(tmp_path):
    whole = Network([4]).quant(2, 1).dense(4, 3, 2).save(tmp_path).read_bytes()
    for content in (whole[: len(whole) // 2], b""):
        (tmp_path / "cut.onnx").write_bytes(content)
        with pytest.raises(tlsyn.TlsynError, match="cut.onnx"):
            tlsyn.from_onnx(tmp_path / "cut.onnx")


def test_a_large_model_is_refused_before_it_is_unrolled(tmp_path):
    file = Network([32, 64, 64]).quant(1, 1).conv((64, 32, 3, 3), 1).save(tmp_path)
    tracemalloc.start()
    with pytest.raises(tlsyn.TlsynError, match=r"Conv_t2 .* limit"):
        tlsyn.from_onnx(file)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 16 << 20
