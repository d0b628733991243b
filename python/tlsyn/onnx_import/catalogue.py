"""All that the reader takes: what it models, and what is harmless. Anything else in a needed node is refused."""

STANDARD = "ai.onnx"
GENERAL = "qonnx.custom_op.general"
CHANNELS_LAST = "qonnx.custom_op.channels_last"

DOMAIN_ALIASES = {"": STANDARD, "onnx.brevitas": GENERAL, "finn.custom_op.general": GENERAL, "finn": GENERAL}

# Before 7, ONNX broadcasts by other rules and trains by default. A later version may change any meaning.
VERSIONS = {STANDARD: range(7, 30), GENERAL: range(1, 3), CHANNELS_LAST: range(1, 30)}

_WINDOW = ("auto_pad", "dilations", "kernel_shape", "pads", "strides")
_LEVELS = ("narrow", "rounding_mode", "signed")

_ON_ANY_VALUES: dict[str, tuple[str, ...]] = {
    "Add": (),
    "AveragePool": (*_WINDOW, "ceil_mode", "count_include_pad"),
    "BatchNormalization": ("epsilon", "spatial", "training_mode"),
    "Cast": ("to",),
    "Clip": ("max", "min"),
    "Concat": ("axis",),
    "Conv": (*_WINDOW, "group"),
    "DequantizeLinear": ("axis",),
    "Div": (),
    "Dropout": (),
    "Flatten": ("axis",),
    "Gather": ("axis",),
    "Gemm": ("alpha", "beta", "transA", "transB"),
    "GlobalAveragePool": (),
    "GlobalMaxPool": (),
    "Identity": (),
    "LeakyRelu": ("alpha",),
    "LogSoftmax": ("axis",),
    "MatMul": (),
    "MaxPool": (*_WINDOW, "ceil_mode"),
    "Mul": (),
    "Neg": (),
    "Pad": ("mode", "pads", "value"),
    "QuantizeLinear": ("axis",),
    "ReduceMean": ("axes", "keepdims", "noop_with_empty_axes"),
    "Relu": (),
    "Reshape": ("allowzero",),
    "Shape": ("end", "start"),
    "Sigmoid": (),
    "Slice": ("axes", "ends", "starts"),
    "Softmax": ("axis",),
    "Squeeze": ("axes",),
    "Sub": (),
    "Tanh": (),
    "Transpose": ("perm",),
    "Unsqueeze": ("axes",),
}

ON_CONSTANTS_ONLY: dict[str, tuple[str, ...]] = {
    "Abs": (),
    "Ceil": (),
    "Constant": ("value", "value_float", "value_floats", "value_int", "value_ints"),
    "ConstantOfShape": ("value",),
    "Equal": (),
    "Exp": (),
    "Expand": (),
    "Floor": (),
    "Greater": (),
    "GreaterOrEqual": (),
    "Less": (),
    "LessOrEqual": (),
    "Log": (),
    "Max": (),
    "Min": (),
    "Pow": (),
    "Reciprocal": (),
    "Round": (),
    "Sign": (),
    "Sqrt": (),
    "Where": (),
}

# By domain and operator, the attributes that are modelled.
MODELLED: dict[str, dict[str, tuple[str, ...]]] = {
    STANDARD: _ON_ANY_VALUES | ON_CONSTANTS_ONLY,
    GENERAL: {
        "BipolarQuant": (),
        "IntQuant": _LEVELS,
        "MultiThreshold": ("data_layout", "out_bias", "out_scale"),
        "Quant": _LEVELS,
        "Trunc": _LEVELS,
    },
    CHANNELS_LAST: {operator: _ON_ANY_VALUES[operator] for operator in ("BatchNormalization", "Conv", "MaxPool")},
}

# By operator, the attributes that cannot change its first output.
HARMLESS: dict[str, tuple[str, ...]] = {
    "BatchNormalization": ("momentum",),
    "Cast": ("round_mode", "saturate"),  # They are for floats of 8 bits.
    "Dropout": ("ratio", "seed"),
    "MaxPool": ("storage_order",),
    "MultiThreshold": ("out_dtype",),
    "QuantizeLinear": ("saturate",),  # It is for floats of 8 bits.
}

# These may have a second output that nothing reads. On a BatchNormalization it would mean training.
HARMLESS_SECOND_OUTPUT = ("Dropout", "MaxPool")

# ONNX has a schema for each of its own operators. These tables stand in for QONNX's.
GENERAL_INPUTS = {"BipolarQuant": [2], "IntQuant": [4], "MultiThreshold": [2], "Quant": [4], "Trunc": [5, 6]}
GENERAL_ATTRIBUTE_TYPES = {
    "data_layout": "STRING",
    "narrow": "INT",
    "out_bias": "FLOAT",
    "out_dtype": "STRING",
    "out_scale": "FLOAT",
    "rounding_mode": "STRING",
    "signed": "INT",
}
