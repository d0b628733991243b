"""Small models that are written node by node, and their check against the QONNX executor."""

import pickle

import numpy as np
import onnx
import tlsyn
from onnx import helper, numpy_helper
from qonnx.core.datatype import DataType
from qonnx.core.modelwrapper import ModelWrapper
from qonnx.core.onnx_exec import execute_onnx
from qonnx.transformation.infer_shapes import InferShapes

QONNX = "qonnx.custom_op.general"
CHANNELS_LAST = "qonnx.custom_op.channels_last"
IR_VERSION = 8


class Network:
    """A row of nodes with random weights."""

    def __init__(self, shape, seed=0, opset=13, batch=1):
        self.opset = opset
        self.batch = batch
        self.shape = shape
        self.random = np.random.default_rng(seed)
        self.nodes = []
        self.constants = []
        self.last = "x"

    def node(self, operator, *inputs, domain=None, **attributes):
        names = []
        for value in inputs:
            if not isinstance(value, str):
                is_typed = getattr(value, "dtype", None) in ("int64", "int8", "uint8", "bool", "float16")
                array = np.asarray(value, dtype=None if is_typed else np.float32)
                value = f"c{len(self.constants)}"
                self.constants.append(numpy_helper.from_array(array, value))
            names.append(value)
        output = f"t{len(self.nodes)}"
        if domain is None:
            domain = QONNX if operator.endswith("Quant") or operator in ("MultiThreshold", "Trunc") else ""
        self.nodes.append(
            helper.make_node(operator, names, [output], f"{operator}_{output}", None, domain, **attributes)
        )
        return output

    def then(self, operator, *inputs, **attributes):
        self.last = self.node(operator, self.last, *inputs, **attributes)
        return self

    def quantized(self, source, bits, scale, signed=1, narrow=0, zero=0, mode="ROUND"):
        if bits == 1 and signed:
            return self.node("BipolarQuant", source, scale)
        return self.node("Quant", source, scale, zero, bits, signed=signed, narrow=narrow, rounding_mode=mode)

    def quant(self, *arguments, **keywords):
        self.last = self.quantized(self.last, *arguments, **keywords)
        return self

    def weights(self, shape, bits, scale=None):
        return self.quantized(self.random.normal(size=shape), bits, 2.0 ** (2 - bits) if scale is None else scale)

    def dense(self, inputs, outputs, bits, scale=None):
        return self.then("MatMul", self.weights((inputs, outputs), bits, scale))

    def conv(self, shape, bits, **attributes):
        return self.then("Conv", self.weights(shape, bits), self.random.normal(size=shape[0]), **attributes)

    def normalize(self, channels):
        gain, bias, mean = self.random.normal(size=(3, channels))
        return self.then("BatchNormalization", gain, bias / 2, mean, self.random.uniform(4, 9, channels))

    def save(self, folder, datatype=None):
        source = helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, [self.batch, *self.shape])
        result = helper.make_tensor_value_info(self.last, onnx.TensorProto.FLOAT, None)
        graph = helper.make_graph(self.nodes, "model", [source], [result], self.constants)
        opsets = [helper.make_opsetid(*own) for own in {"": self.opset, QONNX: 1, CHANNELS_LAST: self.opset}.items()]
        model = ModelWrapper(helper.make_model(graph, opset_imports=opsets, ir_version=IR_VERSION))
        if datatype:
            model.set_tensor_datatype("x", DataType[datatype])
        model.save(folder / "model.onnx")
        return folder / "model.onnx"


def executed(file, inputs):
    model = ModelWrapper(onnx.load(file))
    last = model.graph.output[0].name
    model.graph.output[0].type.tensor_type.ClearField("shape")
    model = model.transform(InferShapes())
    return np.concatenate([execute_onnx(model, {"x": row[None]})[last] for row in inputs])


def run(model, inputs):
    return model.decode(model.design.simulate(model.encode(inputs)))


def check(network, folder, inputs=None, datatype=None, has_classes=True):
    file = network.save(folder, datatype)
    inputs = network.random.normal(size=(24, *network.shape)) if inputs is None else inputs
    wanted = executed(file, inputs.astype(np.float32))
    assert len(np.unique(wanted, axis=0)) > 1
    model = tlsyn.from_onnx(file)
    found = run(model, inputs)
    assert found.shape == wanted.shape
    np.testing.assert_allclose(found, wanted, atol=1e-4, rtol=1e-5)
    if has_classes:
        model = pickle.loads(pickle.dumps(tlsyn.from_onnx(file, argmax=True)))
        bits = model.design.simulate(model.encode(inputs))
        assert (bits.sum(axis=1) == 1).all()
        assert np.array_equal(model.decode(bits), wanted.argmax(axis=1))
    return model
