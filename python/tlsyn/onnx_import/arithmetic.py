"""The operators that act on each value alone, rounded as the QONNX executor rounds them. All are monotone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .circuit import UnsupportedError

Array = NDArray[Any]
Attributes = dict[str, Any]

MAX_BITS = 8
QUANTIZERS = ("Quant", "IntQuant", "BipolarQuant", "MultiThreshold")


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


def _rounded(values: Array, mode: str) -> Array:
    sizes = np.abs(values)
    by_mode: dict[str, Callable[[], Array]] = {
        "ROUND": lambda: np.round(values),
        "HALF_EVEN": lambda: np.round(values),
        "CEIL": lambda: np.ceil(values),
        "FLOOR": lambda: np.floor(values),
        "DOWN": lambda: np.trunc(values),
        "UP": lambda: np.sign(values) * np.ceil(sizes),
        "HALF_UP": lambda: np.sign(values) * np.floor(sizes + 0.5),
        "HALF_DOWN": lambda: np.sign(values) * np.ceil(sizes - 0.5),
    }
    if mode not in by_mode:
        raise UnsupportedError(f"rounds by {mode}, and needs one of {', '.join(by_mode)}")
    return by_mode[mode]()


def _quantized(values: Array, scale: Array, zero: Array, *, levels: range, mode: str) -> Array:
    shifted = values / scale + zero
    if levels.step == 2:
        whole = _sign(shifted, np.ones((), dtype=values.dtype))
    else:
        whole = _rounded(np.clip(shifted, levels[0], levels[-1]), mode)
    return np.asarray((whole - zero) * scale)


def _counted(values: Array, *thresholds: Array, scale: float, bias: float) -> Array:
    count = np.zeros_like(values)
    for threshold in thresholds:
        count = count + (values >= threshold)
    return np.asarray(count * scale + bias)


def whole_levels(bits: int, is_signed: bool, is_narrow: bool) -> range:
    """The whole numbers that a quantiser gives. One signed bit means -1 and 1."""
    if is_signed and bits == 1:
        return range(-1, 2, 2)
    if is_signed:
        return range(-(2 ** (bits - 1)) + is_narrow, 2 ** (bits - 1))
    return range(2**bits - is_narrow)


def _quantizer(scale: Array, zero: Array, bits: Array, attributes: Attributes, most_bits: int) -> Step:
    width = float(bits.flat[0])
    if (bits != width).any() or not width.is_integer() or not 1 <= width <= most_bits:
        raise UnsupportedError(f"has {width:g} bits, and needs one whole width from 1 to {most_bits}")
    levels = whole_levels(int(width), bool(attributes.get("signed", 1)), bool(attributes.get("narrow", 1)))
    mode = str(attributes.get("rounding_mode", "ROUND")).upper()
    return Step(partial(_quantized, levels=levels, mode=mode), (scale, zero))


def _by_channel(values: Array, rank: int) -> Array:
    return values.reshape(-1, *[1] * (rank - 2))


def _normalization(constants: list[Array], attributes: Attributes, rank: int) -> Step:
    gain, bias, mean, variance = (_by_channel(own, rank) for own in constants)
    scale = 1 / np.sqrt(variance + np.float32(attributes.get("epsilon", 1e-5))) * gain
    return Step(_scaled_and_shifted, (scale, bias - mean * scale), scale < 0)


def _multi_threshold(thresholds: Array, attributes: Attributes, rank: int) -> Step:
    is_last = str(attributes.get("data_layout", "")).endswith("C")
    columns = tuple(column if is_last else _by_channel(column, rank) for column in thresholds.T)
    scale = attributes.get("out_scale", 1.0)
    return Step(partial(_counted, scale=scale, bias=attributes.get("out_bias", 0.0)), columns, scale < 0)


def _clip(constants: list[Array | None], attributes: Attributes) -> Step:
    low, high = [*constants, None, None][:2]
    low = np.array(attributes.get("min", -np.inf), dtype=np.float32) if low is None else low
    high = np.array(attributes.get("max", np.inf), dtype=np.float32) if high is None else high
    return Step(np.clip, (low, high))


def step_of(
    operator: str, others: list[Array | None], attributes: Attributes, *, rank: int, most_bits: int = MAX_BITS
) -> Step | None:
    """An operator whose first input has `rank` axes and whose others are constant. `None` if it is of another kind."""
    constants = [own.astype(np.float32) for own in others if own is not None]
    match operator:
        case "Add":
            return Step(np.add, (constants[0],))
        case "Sub":
            return Step(np.subtract, (constants[0],))
        case "Mul":
            return Step(np.multiply, (constants[0],), constants[0] < 0)
        case "Div":
            return Step(np.divide, (constants[0],), constants[0] < 0)
        case "Neg":
            return Step(np.negative, (), True)
        case "Relu":
            return Step(_relu)
        case "LeakyRelu" if attributes.get("alpha", 0.01) >= 0:
            return Step(_leaky_relu, (np.array(attributes.get("alpha", 0.01), dtype=np.float32),))
        case "Tanh":
            return Step(np.tanh)
        case "Sigmoid":
            return Step(_sigmoid)
        case "Clip":
            return _clip(others, attributes)
        case "BatchNormalization":
            return _normalization(constants, attributes, rank)
        case "BipolarQuant":
            return Step(_sign, (constants[0],), constants[0] < 0)
        case "Quant" | "IntQuant":
            scale, zero, bits = constants
            return _quantizer(scale, zero, bits, attributes, most_bits)
        case "MultiThreshold":
            return _multi_threshold(constants[0], attributes, rank)
    return None


def subtracted_from(minuend: Array) -> Step:
    return Step(_subtracted_from, (minuend.astype(np.float32),), True)


def possible_values(step: Step, shape: tuple[int, ...]) -> Array:
    """All that a quantiser can give: one array of `shape` for each level, ascending."""
    keywords = step.function.keywords if isinstance(step.function, partial) else {}
    if "levels" in keywords:
        scale, zero = step.parameters
        levels = [(np.float32(level) - zero) * scale for level in keywords["levels"]]
    elif "bias" in keywords:
        counts = range(len(step.parameters) + 1)
        levels = [np.float32(count) * keywords["scale"] + keywords["bias"] for count in counts]
    else:
        levels = [-step.parameters[0], step.parameters[0]]
    return np.sort(np.stack([np.broadcast_to(level, shape) for level in levels]), axis=0)
