"""The operators that act on each value alone, rounded as the QONNX executor rounds them. All are monotone."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .circuit import UnsupportedError

Array = NDArray[Any]
Attributes = dict[str, Any]

MAX_BITS = 16
QUANTIZERS = ("Quant", "IntQuant", "BipolarQuant", "MultiThreshold", "QuantizeLinear", "Trunc")
# QONNX rounds a value that is this near to a whole number, if its datatype is whole.
DATATYPE_TOLERANCE = 1e-2
# By layout and rank, the axis of a MultiThreshold's channels. Versions of QONNX disagree on rank 3 with no layout.
CHANNEL_AXES = {
    "": {2: 1, 4: 1, 5: 1},
    "NC": {2: 1, 3: 1, 4: 1, 5: 1},
    "NCW": {2: 1, 3: 1},
    "NCHW": {2: 1, 3: 1, 4: 1, 5: 1},
    "NCDHW": {5: 1},
    "NWC": {3: 2},
    "NHWC": {2: 1, 4: 3},
    "NDHWC": {5: 4},
}


@dataclass(frozen=True, eq=False)
class Step:
    """`function(values, *parameters)`. Each parameter broadcasts to the values, and so does `falls`."""

    function: Callable[..., Array]
    parameters: tuple[Array, ...] = ()
    falls: Array | bool = False

    def __call__(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(self.function(values, *self.parameters))

    def moved(self, move: Callable[[Array], Array]) -> "Step":
        parameters = tuple(own.reshape(()) if own.size == 1 else move(own) for own in self.parameters)
        return replace(self, parameters=parameters, falls=False)


def _subtracted_from(values: Array, minuend: Array) -> Array:
    return np.asarray(minuend - values)


def _relu(values: Array) -> Array:
    return np.asarray(np.maximum(values, 0))


def _leaky_relu(values: Array, slope: Array) -> Array:
    return np.where(values >= 0, values, values * slope)


def _sigmoid(values: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-values)))


def _scaled_and_shifted(values: Array, scale: Array, shift: Array) -> Array:
    return np.asarray(values * scale + shift)


def _sign(values: Array, scale: Array) -> Array:
    return np.where(values >= 0, scale, -scale)


ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "ROUND": np.round,
    "HALF_EVEN": np.round,
    "CEIL": np.ceil,
    "FLOOR": np.floor,
    "DOWN": np.trunc,
    "UP": lambda values: np.sign(values) * np.ceil(np.abs(values)),
    "HALF_UP": lambda values: np.sign(values) * np.floor(np.abs(values) + 0.5),
    "HALF_DOWN": lambda values: np.sign(values) * np.ceil(np.abs(values) - 0.5),
}


def _quantized(values: Array, scale: Array, zero: Array, *, levels: range, mode: str) -> Array:
    shifted = values / scale + zero
    if levels.step == 2:
        whole = _sign(shifted, np.ones((), dtype=values.dtype))
    else:
        whole = ROUNDINGS[mode](np.clip(shifted, levels[0], levels[-1]))
    return np.asarray((whole - zero) * scale)


def _as_whole(values: Array, scale: Array, zero: Array, *, levels: range) -> Array:
    return np.asarray(np.clip(np.round(values / scale) + zero, levels[0], levels[-1]))


def dequantized(values: Array, scale: Array, zero: Array) -> Array:
    return np.asarray((values.astype(np.float32) - zero) * scale)


def _truncated(
    values: Array, scale: Array, zero: Array, divisor: Array, *after: Array, ends: tuple[float, float], mode: str
) -> Array:
    """`after` is the scale and the zero of the result."""
    whole = ROUNDINGS[mode](np.clip(np.round(values / scale + zero) / divisor, *ends))
    return np.asarray((whole - after[1]) * after[0])


def padded(values: Array, is_pad: Array, pad: Array) -> Array:
    return np.where(is_pad, pad, values)


# The steps that keep a straight line straight.
STRAIGHT = (
    np.add,
    np.subtract,
    np.multiply,
    np.divide,
    np.negative,
    _subtracted_from,
    _scaled_and_shifted,
    dequantized,
    padded,
)


def keywords_of(step: Step) -> dict[str, Any]:
    return step.function.keywords if isinstance(step.function, partial) else {}


def _counted(values: Array, *thresholds: Array, scale: float, bias: float) -> Array:
    count = np.zeros_like(values)
    for threshold in thresholds:
        count = count + (values >= threshold)
    return np.asarray(count * scale + bias)


def _whole_if_near(values: Array) -> Array:
    whole = np.round(values)
    return np.where(np.abs(values - whole) <= DATATYPE_TOLERANCE, whole, values)


def rounding_to_datatype(datatype: str | None) -> Step | None:
    """What an annotation does to its tensor, if anything."""
    is_whole = re.fullmatch(r"U?INT\d+|BINARY|BIPOLAR|TERNARY", datatype or "")
    return Step(_whole_if_near) if is_whole else None


def floats(inputs: list[Array | None]) -> list[Array]:
    """The inputs that are given. Any other type than float32 would round in another way."""
    given = [own for own in inputs if own is not None]
    for own in given:
        if own.dtype != np.float32:
            raise UnsupportedError(f"reads a constant of the type {own.dtype}, and needs float32")
    return given


def check_finite(step: Step) -> None:
    """Only a bound or a threshold may be infinite."""
    function = step.function.func if isinstance(step.function, partial) else step.function
    may_be_infinite = function in (np.clip, _counted)
    if any((np.isnan(own) if may_be_infinite else ~np.isfinite(own)).any() for own in step.parameters):
        raise UnsupportedError("has a constant that is NaN or infinite")


def whole_levels(bits: int, is_signed: bool, is_narrow: bool) -> range:
    """The whole numbers that a quantiser gives. One signed bit means -1 and 1."""
    if is_signed and bits == 1:
        return range(-1, 2, 2)
    if is_signed:
        return range(-(2 ** (bits - 1)) + is_narrow, 2 ** (bits - 1))
    return range(2**bits - is_narrow)


def _scale_and_zero(scale: Array | None, zero: Array | None) -> list[Array]:
    """QKeras writes a zero point as a whole number."""
    is_whole = zero is not None and zero.dtype.kind == "i"
    both = floats([scale, np.asarray(zero, dtype=np.float32) if is_whole else zero])
    if not both[0].all():
        raise UnsupportedError("has a scale of zero")
    return both


def _width(bits: Array | None, most_bits: int) -> int:
    widths = np.asarray(bits)
    width = float(widths.flat[0])
    if (widths != width).any() or not width.is_integer() or not 1 <= width <= most_bits:
        raise UnsupportedError(f"has {width:g} bits, and needs one whole width from 1 to {most_bits}")
    return int(width)


def _levels(width: int, attributes: Attributes) -> range:
    # The defaults are those of QONNX's specification. Its executor takes none.
    flags = {"signed": attributes.get("signed", 1), "narrow": attributes.get("narrow", 0)}
    for name, flag in flags.items():
        if flag not in (0, 1):
            raise UnsupportedError(f"has {name} = {flag}, and needs 0 or 1")
    return whole_levels(width, bool(flags["signed"]), bool(flags["narrow"]))


def _mode(attributes: Attributes, default: str) -> str:
    mode = str(attributes.get("rounding_mode", default)).upper()
    if mode not in ROUNDINGS:
        raise UnsupportedError(f"has the rounding_mode {mode}, and needs one of {', '.join(ROUNDINGS)}")
    return mode


def _quantizer(inputs: list[Array | None], attributes: Attributes, most_bits: int) -> Step:
    scale, zero = _scale_and_zero(inputs[0], inputs[1])
    levels = _levels(_width(inputs[2], most_bits), attributes)
    return Step(partial(_quantized, levels=levels, mode=_mode(attributes, "ROUND")), (scale, zero))


def _truncation(inputs: list[Array | None], attributes: Attributes) -> Step:
    """The second version of the operator has the result's scale as one more input, and clamps."""
    scale, zero = _scale_and_zero(inputs[0], inputs[1])
    width = _width(inputs[-1], MAX_BITS)
    result_scale, *_ = floats(inputs[3:-1]) or [scale]
    if (scale < 0).any() or (result_scale <= 0).any():
        raise UnsupportedError("needs scales above zero")
    if len(inputs) == 4:
        divisor: Array = np.array(2.0 ** (_width(inputs[2], 64) - width), dtype=np.float32)
        ends, result_zero = (-np.inf, np.inf), zero
    else:
        divisor = 2 ** np.round(np.log2(result_scale / scale))
        levels = _levels(width, attributes) if width > 1 else range(-attributes.get("signed", 1), 2)[:2]
        ends, result_zero = (levels[0], levels[-1]), zero / divisor
    function = partial(_truncated, ends=ends, mode=_mode(attributes, "FLOOR"))
    return Step(function, (scale, zero, divisor, result_scale, result_zero))


def _linear(operator: str, inputs: list[Array | None], attributes: Attributes, shape: tuple[int, ...]) -> Step:
    """ONNX's own quantisers. Their whole numbers are held as floats."""
    scale, *_ = floats(inputs[:1])
    zero = whole_zero(inputs)
    if zero.dtype.kind not in "iu" or not (scale > 0).all():
        raise UnsupportedError("needs a zero point that is whole, and a scale above zero")
    if scale.size > 1 and (scale.ndim > 1 or len(scale) != shape[attributes.get("axis", 1)]):
        raise UnsupportedError(f"has scales of the shape {scale.shape}, and values of the shape {shape}")
    axis = attributes.get("axis", 1) % max(len(shape), 1)
    both = [own.reshape(()) if own.size == 1 else _along(own, axis, len(shape)) for own in (scale, zero)]
    parameters = tuple(own.astype(np.float32) for own in both)
    if operator == "DequantizeLinear":
        return Step(dequantized, parameters)
    limits = np.iinfo(zero.dtype)
    return Step(partial(_as_whole, levels=range(limits.min, limits.max + 1)), parameters)


def whole_zero(inputs: list[Array | None]) -> Array:
    """The zero point of one of ONNX's quantisers, whose type is that of its whole numbers."""
    zero = inputs[1] if len(inputs) > 1 else None
    return np.zeros((), dtype=np.uint8) if zero is None else zero


def _along(values: Array, axis: int, rank: int) -> Array:
    return values.reshape(-1, *[1] * (rank - axis - 1))


def _normalization(constants: list[Array], attributes: Attributes, shape: tuple[int, ...]) -> Step:
    if attributes.get("training_mode"):
        raise UnsupportedError("has training_mode set, and needs a model that is exported for inference")
    if attributes.get("spatial", 1) != 1:
        raise UnsupportedError("has the attribute spatial off, and needs one mean for each channel")
    if len(shape) < 2 or any(own.shape != shape[1:2] for own in constants):
        raise UnsupportedError(f"needs one value of each constant for each channel of the shape {shape}")
    gain, bias, mean, variance = (_along(own, 1, len(shape)) for own in constants)
    scale = 1 / np.sqrt(variance + np.float32(attributes.get("epsilon", 1e-5))) * gain
    return Step(_scaled_and_shifted, (scale, bias - mean * scale), scale < 0)


def _multi_threshold(thresholds: Array, attributes: Attributes, shape: tuple[int, ...]) -> Step:
    rank = len(shape)
    layout = attributes.get("data_layout", "")
    if not layout and rank == 3:
        raise UnsupportedError("needs the data_layout NCW or NWC: versions of QONNX disagree on rank 3 with none")
    axis = CHANNEL_AXES.get(layout, {}).get(rank)
    if axis is None:
        raise UnsupportedError(f"has the data_layout '{layout}', which is not handled on values of rank {rank}")
    if thresholds.ndim != 2 or len(thresholds) not in (1, shape[axis]):
        raise UnsupportedError(f"has thresholds of the shape {thresholds.shape}, and {shape[axis]} channels")
    columns = tuple(_along(column, axis, rank) for column in thresholds.T)
    scale = attributes.get("out_scale", 1.0)
    bias = attributes.get("out_bias", 0.0)
    if not np.isfinite([scale, bias]).all():
        raise UnsupportedError("has an out_scale or out_bias that is NaN or infinite")
    return Step(partial(_counted, scale=scale, bias=bias), columns, scale < 0)


def _clip(bounds: list[Array | None], attributes: Attributes) -> Step:
    if any(own.size != 1 for own in floats(bounds)):
        raise UnsupportedError("needs one number for each bound")
    low, high = [*bounds, None, None][:2]
    low = np.array(attributes.get("min", -np.inf), dtype=np.float32) if low is None else low
    high = np.array(attributes.get("max", np.inf), dtype=np.float32) if high is None else high
    return Step(np.clip, (low.reshape(()), high.reshape(())))


def _leaky(attributes: Attributes) -> Step:
    slope = np.array(attributes.get("alpha", 0.01), dtype=np.float32)
    if slope < 0:
        raise UnsupportedError(f"has the alpha {slope:g}, and needs one that is not negative")
    return Step(_leaky_relu, (slope,))


def step_of(
    operator: str,
    others: list[Array | None],
    attributes: Attributes,
    *,
    shape: tuple[int, ...],
    most_bits: int = MAX_BITS,
) -> Step | None:
    """An operator whose first input has `shape` and whose others are constant. `None` if it is of another kind."""
    if operator in ("Quant", "IntQuant"):
        return _quantizer(others, attributes, most_bits)
    if operator == "Trunc":
        return _truncation(others, attributes)
    if operator in ("QuantizeLinear", "DequantizeLinear"):
        return _linear(operator, others, attributes, shape)
    constants = floats(others)
    match operator:
        case "Add":
            return Step(np.add, (constants[0],))
        case "Sub":
            return Step(np.subtract, (constants[0],))
        case "Mul":
            return Step(np.multiply, (constants[0],), constants[0] < 0)
        case "Div" if not constants[0].all():
            raise UnsupportedError("divides by zero")
        case "Div":
            return Step(np.divide, (constants[0],), constants[0] < 0)
        case "Neg":
            return Step(np.negative, (), True)
        case "Relu":
            return Step(_relu)
        case "LeakyRelu":
            return _leaky(attributes)
        case "Tanh":
            return Step(np.tanh)
        case "Sigmoid":
            return Step(_sigmoid)
        case "Clip":
            return _clip(others, attributes)
        case "BatchNormalization":
            return _normalization(constants, attributes, shape)
        case "BipolarQuant":
            return Step(_sign, (constants[0],), constants[0] < 0)
        case "MultiThreshold":
            return _multi_threshold(constants[0], attributes, shape)
    return None


def subtracted_from(minuend: Array) -> Step:
    return Step(_subtracted_from, (minuend,), True)


def possible_values(step: Step, shape: tuple[int, ...]) -> Array:
    """All that a `MultiThreshold` or a `BipolarQuant` can give: one array of `shape` for each level, ascending."""
    keywords = keywords_of(step)
    if "bias" in keywords:
        counts = range(len(step.parameters) + 1)
        levels = [np.float32(count) * keywords["scale"] + keywords["bias"] for count in counts]
    else:
        levels = [-step.parameters[0], step.parameters[0]]
    return np.sort(np.stack([np.broadcast_to(level, shape) for level in levels]), axis=0)
