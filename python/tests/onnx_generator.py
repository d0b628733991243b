"""Seeded random QONNX models: mostly what exporters write, with the odd forms that the formats allow."""

import math
import warnings

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnx_networks import CHANNELS_LAST, IR_VERSION, QONNX
from qonnx.core.datatype import DataType
from qonnx.core.modelwrapper import ModelWrapper
from qonnx.core.onnx_exec import execute_node

OPSETS = (7, 8, 9, 10, 11, 12, 13, 13, 14, 15, 18, 19, 21, 22, 23, 25)
ROUNDINGS = ("ROUND", "HALF_EVEN", "CEIL", "FLOOR", "UP", "DOWN", "HALF_UP", "half_down")
LAYOUTS = {2: ["", "NC", "NCHW"], 3: ["NWC", "NCW", "NCHW", "NWC", "NC", ""], 4: ["", "NCHW", "NHWC", "NC"]}
DATATYPES = {"BIPOLAR": [-1, 1], "BINARY": [0, 1], "TERNARY": [-1, 0, 1], "INT3": range(-4, 4), "UINT4": range(16)}
MOST_VALUES = 150


class RejectedError(Exception):
    """The executor does not take a node, or its result is of no use."""


def integers(values):
    return np.asarray(values, dtype=np.int64)


def described(name, value):
    return helper.make_tensor_value_info(name, helper.np_dtype_to_tensor_dtype(value.dtype), value.shape)


class RandomModel:
    """Each node is run as it is added, which gives its shape. A node that the executor rejects is left out."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.opset = self.pick(OPSETS)
        self.domain = self.pick([QONNX, QONNX, "onnx.brevitas"])
        self.batch = self.pick([1, 1, 1, 2, 5, 12])
        self.is_batch_free = self.batch > 1 and self.chance(0.5)
        self.omits_defaults = self.chance(0.3)
        self.datatype = self.pick(list(DATATYPES)) if self.chance(0.2) else None
        self.datatypes = {"x": self.datatype} if self.datatype else {}
        rank = self.pick([1, 1, 2, 2, 3, 3, 3, 4])
        self.input_shape = (self.batch, *self.some(1, {1: 9, 2: 6, 3: 5, 4: 3}[rank], rank))
        self.nodes = []
        self.initializers = []
        self.values = {"x": self.inputs()}
        self.last = "x"
        self.is_exact = True
        # The quantisers whose inputs may have noise in their last digits.
        self.noisy = []
        self.grow()

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def chance(self, share):
        return bool(self.random.random() < share)

    def some(self, least, most, count):
        return self.random.integers(least, most + 1, count).tolist()

    def maybe(self, share, **attributes):
        return {name: value for name, value in attributes.items() if self.chance(share)}

    def eighths(self, shape=()):
        return np.round(self.random.normal(size=shape) * 8) / 8

    def powers(self, shape=(), negative=0.0):
        signs = np.where(self.random.random(shape) < negative, -1, 1)
        return signs * 2.0 ** self.random.integers(-2, 2, shape)

    def inputs(self):
        if self.datatype:
            return self.random.choice(DATATYPES[self.datatype], self.input_shape).astype(np.float32)
        return (2 * self.eighths(self.input_shape)).astype(np.float32)

    @property
    def shape(self):
        return self.values[self.last].shape

    def axis(self, rank=None):
        """Rarely that of the batch."""
        rank = rank or len(self.shape)
        axis = 0 if rank == 1 or self.chance(0.08) else int(self.random.integers(1, rank))
        return axis - rank if self.opset >= 11 and self.chance(0.4) else axis

    def broadcast_shape(self):
        if self.chance(0.35):
            return ()
        if self.chance(0.04):
            return self.pick([self.shape, (2, *[1] * len(self.shape)), (1, *self.shape)])
        shape = [1, *(size if self.chance(0.5) else 1 for size in self.shape[1:])]
        return tuple(shape[self.random.integers(len(shape)) :])

    def constant(self, value):
        is_typed = getattr(value, "dtype", None) in (np.dtype(np.int64), np.dtype(bool))
        array = np.asarray(value) if is_typed else np.asarray(value, dtype=np.float32)
        if self.chance(0.1) and (self.opset >= 9 or not is_typed):
            return self.node("Constant", value=numpy_helper.from_array(array))
        name = f"c{len(self.values)}"
        self.values[name] = array
        self.initializers.append(numpy_helper.from_array(array, name))
        return name

    def node(self, operator, *inputs, domain="", **attributes):
        names = [own if isinstance(own, str) else self.constant(own) for own in inputs]
        output = f"t{len(self.values)}"
        node = helper.make_node(operator, names, [output], f"{operator}_{output}", domain=domain, **attributes)
        context = {name: self.values[name] for name in names}
        ports = [described(*own) for own in context.items()]
        graph = helper.make_graph([node], "node", ports, [helper.make_empty_tensor_value_info(output)])
        context[output] = np.zeros([1] * context[names[0]].ndim if names else [], dtype=np.float32)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                execute_node(node, context, graph, self.opset if domain in ("", CHANNELS_LAST) else 1)
        except Exception as cause:
            raise RejectedError from cause
        result = np.asarray(context[output])
        if not 0 < result.size <= MOST_VALUES * max(self.batch, 12) or not (np.abs(result.astype(float)) < 1e6).all():
            raise RejectedError
        self.values[output] = result
        self.nodes.append(node)
        return output

    def then(self, operator, *inputs, **attributes):
        self.last = self.node(operator, self.last, *inputs, **attributes)

    def attempt(self, add):
        nodes = list(self.nodes)
        last = self.last
        try:
            add()
            if not self.shape or math.prod(self.shape) > MOST_VALUES * self.batch:
                raise RejectedError
        except RejectedError:
            self.nodes = nodes
            self.last = last

    def grow(self):
        if not self.datatype:
            self.add_between(2)
            self.add_quantizer()
        layers = self.pick([0, 1, 1, 2, 2, 3])
        for layer in range(layers):
            if self.chance(0.4):
                self.attempt(self.pick([self.add_move, self.add_move, self.add_pool, self.add_scale]))
            self.attempt(self.add_convolution if len(self.shape) > 2 and self.chance(0.75) else self.add_dense)
            self.add_between(3)
            if layer < layers - 1 or self.chance(0.3):
                self.add_quantizer()
        self.add_between(1)
        if self.chance(0.5) or not self.nodes:
            self.then("Flatten")
        if self.chance(0.25):
            self.attempt(self.add_softmax)
            if self.chance(0.3):
                self.attempt(self.add_move)

    def add_between(self, most):
        kinds = [self.add_arithmetic, self.add_activation, self.add_normalization, self.add_pool, self.add_move]
        for _ in range(self.random.integers(most + 1)):
            self.attempt(self.pick(kinds))

    def quantized(self, source, scale):
        if self.chance(0.25):
            return self.node("BipolarQuant", source, scale, domain=self.domain)
        bits = self.pick([1, 2, 2, 2, 3, 3, 4, 5, 8])
        attributes = {"signed": int(self.chance(0.75)), "narrow": int(bits > 1 and self.chance(0.4))}
        attributes |= self.maybe(0.6, rounding_mode=self.pick(ROUNDINGS))
        zero = self.pick([0, 0, 0, 1, -1])
        operator = self.pick(["Quant", "IntQuant"])
        return self.node(
            operator, source, scale * 2.0 ** min(3 - bits, 0), zero, bits, domain=self.domain, **attributes
        )

    def add_quantizer(self):
        last = self.last
        if len(self.shape) in LAYOUTS and self.chance(0.25):
            self.attempt(self.add_thresholds)
        is_plain = True
        if self.last == last:
            is_plain = self.chance(0.85)
            shape = self.shape[-1:] if len(self.shape) > 1 and self.chance(0.1) else ()
            spread = 2.0 ** np.round(np.log2(np.clip(self.values[last].std(), 0.25, 64)))
            scale = self.powers(shape, 0.05) * spread * (0.5 if is_plain else 0.37)
            self.last = self.quantized(last, scale)
        if not self.is_exact:
            self.noisy.append(self.nodes[-1])
        self.is_exact = is_plain

    def add_thresholds(self):
        layout = self.pick(LAYOUTS[len(self.shape)])
        is_last = layout in ("NWC", "NHWC") or (not layout and len(self.shape) == 3)
        rows = 1 if self.chance(0.2) else self.shape[-1 if is_last else 1]
        thresholds = 2 * self.eighths((rows, self.pick([1, 2, 3, 4, 7, 20])))
        attributes = self.maybe(0.4, out_scale=float(self.powers(negative=0.3)), out_bias=self.pick([-1.0, -4.0, 0.5]))
        attributes |= {"data_layout": layout} if layout else {}
        self.then("MultiThreshold", thresholds, domain=QONNX, out_dtype="INT8", **attributes)
        if "out_scale" not in attributes and "out_bias" not in attributes and self.chance(0.5):
            self.datatypes[self.last] = "INT8"

    def weights(self, shape, neuron_axis):
        if self.chance(0.15):
            return self.constant(self.random.integers(-3, 4, shape).astype(float))
        scales = [size if axis == neuron_axis and self.chance(0.4) else 1 for axis, size in enumerate(shape)]
        scale = self.powers(scales) / 2
        if self.chance(0.15):
            scale = scale * self.random.uniform(0.5, 1, scales)
            self.is_exact = False
        weights = self.quantized(self.folded(self.eighths(shape)), scale)
        if len(shape) == 2 and self.chance(0.15):
            return self.node("Transpose", self.node("Transpose", weights), perm=[1, 0])
        return weights

    def folded(self, value):
        """A constant, at times behind a few nodes."""
        name = self.constant(value)
        if self.chance(0.75):
            return name
        shape = np.shape(value)
        other = self.eighths(shape[-1:])
        forms = [
            lambda: self.node(self.pick(["Neg", "Abs", "Relu", "Floor", "Ceil", "Sign", "Round", "Identity"]), name),
            lambda: self.node(self.pick(["Add", "Sub", "Mul", "Min", "Max"]), name, other),
            lambda: self.node("Sqrt", self.node("Pow", name, 2.0)),
            lambda: self.node("Mul", name, self.node("Reciprocal", self.powers())),
            lambda: self.node("Cast", self.node("Cast", name, to=self.pick([6, 7, 9, 10, 11])), to=1),
            lambda: self.node("Cast", self.node("Div", integers(np.multiply(value, 8)), integers(-3)), to=1),
            lambda: self.node("Where", self.node(self.pick(["Less", "Greater", "Equal"]), name, other), name, other),
            lambda: self.node("Expand", other, self.node("Shape", name)),
            lambda: self.node("Add", name, self.node("ConstantOfShape", integers(shape[-1:]))),
            lambda: self.node("BatchNormalization", name, *[np.ones(shape[1:2])] * 4, epsilon=3.0, momentum=0.5),
        ]
        try:
            return self.pick(forms)()
        except RejectedError:
            return name

    def add_dense(self):
        if len(self.shape) > 2 and self.chance(0.7):
            self.add_flattening()
        inputs = self.shape[-1]
        outputs = self.pick([1, 2, 3, 4, 6])
        if len(self.shape) != 2 or self.chance(0.5):
            self.then("MatMul", self.weights((inputs,) if self.chance(0.04) else (inputs, outputs), 1))
            return
        attributes = self.maybe(0.4, transB=1, alpha=float(self.powers(negative=0.3)), beta=float(self.eighths()))
        is_turned = "transB" in attributes
        weights = self.weights((outputs, inputs), 0) if is_turned else self.weights((inputs, outputs), 1)
        bias = self.eighths(self.pick([(), (outputs,), (outputs,), (1, outputs)]))
        self.then("Gemm", weights, *([self.folded(bias)] if self.chance(0.8) else []), **attributes)

    def window(self, sizes):
        rank = len(sizes)
        kernel = [int(self.random.integers(1, min(size, 3) + 1)) for size in sizes]
        attributes = {"kernel_shape": kernel, **self.maybe(0.5, strides=self.some(1, 3, rank))}
        attributes |= self.maybe(0.25, dilations=self.some(1, 2, rank))
        if self.chance(0.25):
            return attributes | {"auto_pad": self.pick(["SAME_UPPER", "SAME_LOWER", "VALID", "NOTSET"])}
        return attributes | self.maybe(0.6, pads=[int(self.random.integers(size)) for size in kernel * 2])

    def add_convolution(self):
        is_last = self.chance(0.3)
        channels = self.shape[-1 if is_last else 1]
        attributes = self.window(self.shape[1:-1] if is_last else self.shape[2:])
        kernel = attributes["kernel_shape"] if self.chance(0.7) else attributes.pop("kernel_shape")
        groups = self.pick([1, *(count for count in range(1, channels + 1) if channels % count == 0)])
        outputs = groups * self.pick([1, 2, 3])
        shape = (outputs, *kernel, channels // groups) if is_last else (outputs, channels // groups, *kernel)
        bias = [self.folded(self.eighths(outputs))] if self.chance(0.5) else []
        domain = CHANNELS_LAST if is_last else ""
        self.then("Conv", self.weights(shape, 0), *bias, domain=domain, group=groups, **attributes)

    def add_pool(self):
        if len(self.shape) < 3:
            raise RejectedError
        if self.chance(0.1):
            self.then("GlobalMaxPool")
            return
        is_last = self.chance(0.3)
        attributes = self.window(self.shape[1:-1] if is_last else self.shape[2:])
        attributes |= self.maybe(0.25, ceil_mode=1, storage_order=0)
        self.then("MaxPool", domain=CHANNELS_LAST if is_last else "", **attributes)

    def add_normalization(self):
        if len(self.shape) < 2:
            raise RejectedError
        is_last = self.chance(0.3)
        channels = self.shape[-1 if is_last else 1]
        constants = [*self.random.normal(size=(3, channels)), self.random.uniform(0.5, 4, channels)]
        attributes = self.maybe(0.4, epsilon=0.25, momentum=0.8)
        attributes |= self.maybe(0.2, **{"training_mode": 0} if self.opset >= 14 else {"spatial": 1})
        self.then("BatchNormalization", *constants, domain=CHANNELS_LAST if is_last else "", **attributes)
        self.is_exact = False

    def add_scale(self):
        self.then(self.pick(["Mul", "Div", "Add", "Sub"]), self.powers(negative=0.3))

    def add_arithmetic(self):
        operator = self.pick(["Add", "Sub", "Mul", "Div"])
        shape = self.broadcast_shape()
        other = self.constant(self.powers(shape, 0.3)) if operator == "Div" else self.folded(self.eighths(shape))
        is_swapped = operator != "Div" and self.chance(0.3)
        self.last = self.node(operator, *([other, self.last] if is_swapped else [self.last, other]))

    def add_activation(self):
        operator = self.pick(["Relu", "Relu", "Neg", "LeakyRelu", "Tanh", "Sigmoid", "Clip", "Clip"])
        if operator == "LeakyRelu":
            self.then(operator, **self.maybe(0.7, alpha=self.pick([0.0, 0.25, 0.1, 2.0, 0.5, -0.5])))
        elif operator != "Clip":
            self.then(operator)
        elif self.opset < 11:
            self.then(operator, **self.maybe(0.7, min=float(self.eighths() - 1), max=float(self.eighths() + 2)))
        else:
            self.then(operator, *[self.eighths() - 1, self.eighths() + 2][: self.random.integers(3)])
        self.is_exact &= operator in ("Relu", "Neg", "Clip")

    def add_softmax(self):
        self.then(self.pick(["Softmax", "LogSoftmax"]), **self.maybe(0.7, axis=self.axis()))

    def with_axes(self, operator, source, axes):
        if self.opset >= 13:
            return self.node(operator, source, integers(axes))
        return self.node(operator, source, axes=axes)

    def add_flattening(self):
        size = math.prod(self.shape[1:])
        if self.chance(0.3):
            self.then("Flatten")
        elif self.chance(0.4):
            items = self.node("Gather", self.node("Shape", self.last), integers(0))
            self.then("Reshape", self.node("Concat", self.with_axes("Unsqueeze", items, [0]), integers([-1]), axis=0))
        else:
            fixed = [] if self.is_batch_free else [[self.shape[0], -1], [self.shape[0], size]]
            self.then("Reshape", integers(self.pick([[0, -1], [-1, size], *fixed])))

    def add_slice(self):
        axis = self.axis()
        start, end = self.some(-7, 7, 2)
        if self.opset < 10:
            self.then("Slice", starts=[start], ends=[end], axes=[axis])
            return
        step = self.pick([1, 1, 2, -1, -2])
        end = end if self.chance(0.5) else np.sign(step) * 2**40
        self.then("Slice", *(integers([own]) for own in (start, end, axis, step)))

    def add_move(self):
        rank = len(self.shape)
        fixed = 0 if self.chance(0.1) else 1
        axis = self.axis()
        size = self.shape[axis]
        match self.pick(
            ["flat", "Flatten", "Transpose", "Transpose", "Squeeze", "Unsqueeze", "Slice", "Gather", "same"]
        ):
            case "flat":
                self.add_flattening()
            case "Flatten":
                self.then("Flatten", axis=axis)
            case "Transpose":
                order = [*range(fixed), *self.random.permutation(range(fixed, rank)).astype(int).tolist()]
                self.then("Transpose", **self.maybe(0.95, perm=order))
            case "Squeeze" if self.chance(0.15):
                self.then("Squeeze")
            case "Squeeze":
                self.last = self.with_axes("Squeeze", self.last, [axis])
            case "Unsqueeze":
                count = self.pick([1, 1, 2])
                self.last = self.with_axes("Unsqueeze", self.last, [self.axis(rank + count) for _ in range(count)])
            case "Slice":
                self.add_slice()
            case "Gather":
                self.then("Gather", self.random.integers(-size, size, self.pick([(), (3,), (2, 2)])), axis=axis)
            case _:
                operator = self.pick(["Identity", "Dropout", "Cast"])
                self.then(operator, **({"to": 1} if operator == "Cast" else {}))

    def for_executor(self):
        """With every shape, and every attribute that the executor asks for."""
        ports = [[described(name, self.values[name])] for name in ("x", self.last)]
        inner = [described(name, value) for name, value in self.values.items() if name not in ("x", self.last)]
        graph = helper.make_graph(self.nodes, "model", *ports, self.initializers, value_info=inner)
        versions = {"": self.opset, QONNX: 1, CHANNELS_LAST: self.opset}
        opsets = [helper.make_opsetid(*own) for own in versions.items()]
        model = ModelWrapper(helper.make_model(graph, opset_imports=opsets, ir_version=IR_VERSION))
        for name, datatype in self.datatypes.items():
            model.set_tensor_datatype(name, DataType[datatype])
        return model

    def save(self, file):
        model = self.for_executor().model
        model.graph.ClearField("value_info")
        model.graph.output[0].type.tensor_type.ClearField("shape")
        if self.is_batch_free:
            model.graph.input[0].type.tensor_type.shape.dim[0].dim_param = "items"
        defaults = [helper.make_attribute("narrow", 0), helper.make_attribute("signed", 1)]
        for node in model.graph.node if self.omits_defaults else []:
            for default in defaults:
                if default in node.attribute:
                    node.attribute.remove(default)
        onnx.save(model, file)
        return file
