"""What the reader does not model it refuses by name, and each form that is easy to misread has its right value."""

import numpy as np
import onnx
import pytest
import tlsyn
from onnx import TensorProto, helper
from onnx_networks import CHANNELS_LAST, QONNX, Network, check, executed, run

ONES = [np.ones(2)] * 4


def start(shape=(2, 4), **keywords):
    return Network(list(shape), **keywords).quant(3, 1)


def edited(network, folder, edit):
    file = network.save(folder)
    model = onnx.load(file)
    edit(model)
    onnx.save(model, file)
    return file


def assert_refused(file, cause):
    with pytest.raises(tlsyn.TlsynError, match=f"model.onnx: .*{cause}") as refusal:
        tlsyn.from_onnx(file)
    assert refusal.value.file == str(file)


def answers(file, inputs):
    return run(tlsyn.from_onnx(file), np.array(inputs)).tolist()


@pytest.mark.parametrize("rank", [1, 2])
def test_channels_last_operators_give_the_executors_answers(tmp_path, rank):
    # With all sizes equal, only the values can tell the layouts apart.
    shape = [3] * (rank + 1)

    def give_shapes(model):
        for node in model.graph.node[:-1]:
            model.graph.value_info.append(helper.make_tensor_value_info(node.output[0], TensorProto.FLOAT, [1, *shape]))

    network = start(shape)
    window = {"domain": CHANNELS_LAST, "kernel_shape": [3] * rank, "strides": [1] * rank, "pads": [1] * 2 * rank}
    weights = network.random.integers(-3, 4, [3, *shape]) / 2
    network.then("Conv", weights, [1, 0, -2], dilations=[1] * rank, group=1, **window)
    network.then("BatchNormalization", *network.random.normal(size=(3, 3)), [1, 4, 9], domain=CHANNELS_LAST)
    file = edited(network.then("MaxPool", **window), tmp_path, give_shapes)
    inputs = network.random.normal(size=(8, *shape)).astype(np.float32)
    np.testing.assert_allclose(answers(file, inputs), executed(file, inputs), atol=1e-4)


@pytest.mark.parametrize(("shape", "layout"), [([2, 2], "NCW"), ([2, 2], "NWC"), ([2] * 3, "NHWC"), ([2] * 3, "NC")])
def test_thresholds_follow_their_layout(tmp_path, shape, layout):
    network = start(shape).then("MultiThreshold", [[-1, 0], [1, 2]], out_dtype="UINT2", data_layout=layout)
    check(network, tmp_path, has_classes=False)


def test_an_absent_narrow_is_the_whole_range(tmp_path):
    file = Network([2]).then("Quant", 1, 0, 3).save(tmp_path)
    assert answers(file, [[-9, 9]]) == [[-4, 3]]


@pytest.mark.parametrize(("opset", "wanted"), [(11, 1 / 8), (13, 1 / 2)])
def test_the_opset_gives_a_softmax_its_axes(tmp_path, opset, wanted):
    file = start(opset=opset).then("Softmax", axis=1).save(tmp_path)
    assert np.allclose(answers(file, np.ones((1, 2, 4))), wanted)


def test_a_softmax_over_a_batch_of_one_gives_ones(tmp_path):
    assert answers(start([2]).then("Softmax", axis=0).save(tmp_path), [[1, 2], [3, 0]]) == [[1, 1], [1, 1]]


def test_a_normalisation_of_constants_takes_its_stored_mean(tmp_path):
    network = start([2], opset=9)
    check(network.then("Add", network.node("BatchNormalization", [[3, 7]], *ONES, momentum=0.5)), tmp_path)


def test_a_constant_of_higher_rank_keeps_the_items_apart(tmp_path):
    file = Network([2]).then("Mul", [[[1]], [[-1]]]).quant(3, 1).save(tmp_path)
    assert answers(file, [[1, 2], [3, 0]]) == [[[[1, 2]], [[-1, -2]]], [[[3, 0]], [[-3, 0]]]]


def test_a_whole_datatype_rounds_its_tensor(tmp_path):
    def annotate(model):
        model.graph.quantization_annotation.add(tensor_name="t1").quant_parameter_tensor_names.add(
            key="finn_datatype", value="INT3"
        )

    file = edited(start([2]).then("Mul", 0.999).quant(3, 1, mode="FLOOR"), tmp_path, annotate)
    assert answers(file, [[1, 3]]) == [[1, 3]]


def test_a_whole_datatype_rounds_the_input(tmp_path):
    file = Network([2]).quant(3, 1, mode="FLOOR").save(tmp_path, "INT3")
    inputs = np.array([[0.999, 2.999]], dtype=np.float32)
    with pytest.warns(UserWarning, match="rounded"):
        assert answers(file, inputs) == executed(file, inputs).tolist() == [[1, 3]]


def test_whole_inputs_are_read_if_they_are_cast_first(tmp_path):
    def retype(model):
        model.graph.input[0].type.tensor_type.elem_type = TensorProto.UINT8

    network = Network([2]).then("Flatten").then("Cast", to=TensorProto.FLOAT).then("Div", 2).quant(4, 0.5)
    assert answers(edited(network, tmp_path, retype), [[3, 4]]) == [[1.5, 2]]
    assert_refused(edited(Network([2]).then("Div", 2).quant(4, 0.5), tmp_path, retype), "Div_t0 .* UINT8")


def test_what_is_harmless_is_read(tmp_path):
    def add_unread(model):
        model.graph.node[1].output.append("indices")
        model.graph.node.append(helper.make_node("Probe", ["x"], ["unread"], domain="com.example"))

    file = edited(start([1, 2]).then("MaxPool", kernel_shape=[2], storage_order=1), tmp_path, add_unread)
    assert answers(file, [[[1, 3]]]) == [[[3]]]


def with_constant(network, operator, *inputs, **attributes):
    return network.then("Add", network.node(operator, *inputs, **attributes))


def pooled(**attributes):
    return start().then("MaxPool", **{"kernel_shape": [2], **attributes})


REFUSED_NODES = {
    "Relu_t1 .* domain com.example": lambda: start().then("Relu", domain="com.example"),
    "Quant_t1 .* domain com.example": lambda: with_constant(start(), "Quant", 1, 1, 0, 2, domain="com.example"),
    "Relu_t1 .* of the domain qonnx.custom_op.general": lambda: start().then("Relu", domain=QONNX),
    "Quant_t0 .* of the domain ai.onnx": lambda: Network([2]).then("Quant", 1, 0, 2, domain=""),
    "RandomNormal_t1 .* not handled": lambda: with_constant(start(), "RandomNormal", shape=[4]),
    "Abs_t1 .* only on constants": lambda: start().then("Abs"),
    "Relu_t1 .* attribute slope": lambda: start().then("Relu", slope=1.0),
    "Neg_t1 .* attribute twice": lambda: with_constant(start(), "Neg", 1, twice=1),
    "Conv_t2 .* attribute ceil_mode": lambda: start().conv((2, 2, 2), 2, ceil_mode=1),
    "Conv_t2 .* kernel_shape": lambda: start().conv((2, 2, 2), 2, kernel_shape=[3]),
    "Conv_t2 .* auto_pad SAME_UPPER with strides": lambda: start().conv(
        (2, 2, 1), 2, auto_pad="SAME_UPPER", strides=[4]
    ),
    "Clip_t1 .* attribute min, .* opset 13": lambda: start().then("Clip", min=0.0),
    "Clip_t1 .* 2 inputs in opset 9": lambda: start(opset=9).then("Clip", 0),
    "Add_t1 .* opset 6": lambda: start(opset=6).then("Add", 1),
    "Add_t1 .* opset 99": lambda: start(opset=99).then("Add", 1),
    "Quant_t0 .* INT for its attribute signed": lambda: Network([2]).quant(2, 1, signed=1.0),
    "Quant_t0 .* rounding_mode ODD": lambda: Network([2]).quant(2, 1, mode="ODD"),
    "Quant_t0 .* scale of zero": lambda: Network([2]).quant(2, 0),
    "Mul_t1 .* float16": lambda: start().then("Mul", np.float16(3)),
    "Cast_t1 .* INT32": lambda: start().then("Cast", to=TensorProto.INT32),
    "MultiThreshold_t1 .* data_layout .* rank 3": lambda: start([2, 2]).then("MultiThreshold", [[0], [1]]),
    "MultiThreshold_t1 .* data_layout 'NHCW'": lambda: start([2] * 3).then("MultiThreshold", [[0]], data_layout="NHCW"),
    "Normalization_t1 .* training_mode": lambda: start(opset=15).then("BatchNormalization", *ONES, training_mode=1),
    "Normalization_t1 .* spatial": lambda: start(opset=7).then("BatchNormalization", *ONES, spatial=0),
    "Dropout_t1 .* training_mode": lambda: start().then("Dropout", 0.5, np.array(True)),
    "MaxPool_t1 .* attribute kernel_shape": lambda: start().then("MaxPool"),
    "MaxPool_t1 .* auto_pad SAME,": lambda: pooled(auto_pad="SAME"),
    "MaxPool_t1 .* auto_pad and pads": lambda: pooled(auto_pad="VALID", pads=[1, 1]),
    "MaxPool_t1 .* auto_pad and dilations": lambda: pooled(auto_pad="SAME_UPPER", dilations=[2]),
    "MaxPool_t1 .* wholly in its pads": lambda: pooled(dilations=[5], pads=[1, 1]),
    "Shape_t1 .* does not depend": lambda: start().then("Shape"),
    "too large for float32": lambda: start().then("Mul", 3e38).then("Mul", 0).quant(1, 1),
}


@pytest.mark.parametrize("cause", REFUSED_NODES)
def test_what_is_not_modelled_is_refused_by_name(tmp_path, cause):
    assert_refused(REFUSED_NODES[cause]().save(tmp_path), cause)


def give_indices(model):
    model.graph.node[2].output.append("indices")
    model.graph.output[0].name = "indices"


REFUSED_EDITS = {
    "MaxPool_t2 .* further output indices": give_indices,
    "Normalization_t1 .* further output mean": lambda model: model.graph.node[1].output.extend(["mean", "variance"]),
    "name c0, .* two values": lambda model: model.graph.initializer.append(model.graph.initializer[0]),
    "attribute kernel_shape twice": lambda model: model.graph.node[2].attribute.append(
        model.graph.node[2].attribute[0]
    ),
    "Quant_t0 .* function": lambda model: model.functions.add(name="Quant", domain=QONNX),
    "one opset version for ai.onnx": lambda model: model.ClearField("opset_import"),
}


@pytest.mark.parametrize("cause", REFUSED_EDITS)
def test_a_file_of_unclear_meaning_is_refused(tmp_path, cause):
    network = start().then("BatchNormalization", *ONES).then("MaxPool", kernel_shape=[2])
    assert_refused(edited(network, tmp_path, REFUSED_EDITS[cause]), cause)


MIXINGS = {
    "softmax": lambda network: network.then("Softmax", axis=0),
    "transposition": lambda network: network.then("Transpose"),
    "flattening": lambda network: network.then("Flatten", axis=0),
    "first item": lambda network: network.then("Gather", np.array([0])),
    "last items": lambda network: network.then("Slice", np.array([-3]), np.array([2**40])),
    "bias by item": lambda network: network.then("Add", [[1], [2], [3], [4]]),
}


@pytest.mark.parametrize("batch", [4, "items"])
@pytest.mark.parametrize("mixing", MIXINGS)
def test_the_items_of_a_batch_may_not_meet(tmp_path, mixing, batch):
    assert_refused(MIXINGS[mixing](start([4], batch=batch)).save(tmp_path), "_t1 .* depend on its batch")


def test_the_number_of_items_counts_only_if_it_is_fixed(tmp_path):
    def scaled_by_items(batch):
        network = start([2], batch=batch)
        items = network.node("Gather", network.node("Shape", "x"), np.array(0))
        return network.then("Mul", network.node("Cast", items, to=TensorProto.FLOAT)).save(tmp_path)

    assert answers(scaled_by_items(4), [[1, 2]]) == [[4, 8]]
    assert_refused(scaled_by_items("items"), "Mul_t4 .* number of items")
