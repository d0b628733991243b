"""Threshold logic synthesis: map, optimise and prove networks of threshold gates."""

from .checks import Verdict, Yield, estimate_yield, verify
from .design import Design, Gate
from .errors import TlsynError, TlsynWarning
from .layers import RoundedLayers, Rounding, from_layers, round_layers
from .passes import (
    combine,
    demorgan,
    legalize,
    map_to_gates,
    minimize_dont_cares,
    optimize,
    read,
    read_rtl,
    rebuild_sums,
    resubstitute,
    rewire,
    simplify,
    synthesize,
    synthesize_exactly,
)
from .shell import Shell

__all__ = [
    "Design",
    "Gate",
    "RoundedLayers",
    "Rounding",
    "Shell",
    "TlsynError",
    "TlsynWarning",
    "Verdict",
    "Yield",
    "combine",
    "demorgan",
    "estimate_yield",
    "from_layers",
    "legalize",
    "map_to_gates",
    "minimize_dont_cares",
    "optimize",
    "read",
    "read_rtl",
    "rebuild_sums",
    "resubstitute",
    "rewire",
    "round_layers",
    "simplify",
    "synthesize",
    "synthesize_exactly",
    "verify",
]
