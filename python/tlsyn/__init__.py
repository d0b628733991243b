"""Threshold logic synthesis: map, optimise and prove networks of threshold gates."""

from .builder import Builder
from .checks import Accuracy, Verdict, Yield, estimate_accuracy, estimate_yield, verify
from .design import Design
from .errors import Interrupted, TlsynError, TlsynWarning
from .hardware import Word
from .layers import RoundedLayers, Rounding, from_layers, round_layers
from .limits import Limits, Technology
from .model import Model, from_onnx
from .parts import Gate, Register
from .passes import (
    combine,
    demorgan,
    legalize,
    map_to_gates,
    minimize_dont_cares,
    optimize,
    rebuild_sums,
    resubstitute,
    rewire,
    simplify,
)
from .reading import read, read_rtl
from .registers import pipeline, read_sdc, retime
from .shell import Shell
from .synthesis import synthesize, synthesize_exactly

__all__ = [
    "Accuracy",
    "Builder",
    "Design",
    "Gate",
    "Interrupted",
    "Limits",
    "Model",
    "Register",
    "RoundedLayers",
    "Rounding",
    "Shell",
    "Technology",
    "TlsynError",
    "TlsynWarning",
    "Verdict",
    "Word",
    "Yield",
    "combine",
    "demorgan",
    "estimate_accuracy",
    "estimate_yield",
    "from_layers",
    "from_onnx",
    "legalize",
    "map_to_gates",
    "minimize_dont_cares",
    "optimize",
    "pipeline",
    "read",
    "read_rtl",
    "read_sdc",
    "rebuild_sums",
    "resubstitute",
    "retime",
    "rewire",
    "round_layers",
    "simplify",
    "synthesize",
    "synthesize_exactly",
    "verify",
]
