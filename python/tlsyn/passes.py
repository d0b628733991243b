"""Reading, and the passes. Each runs the command that its docstring names."""

import os
from collections.abc import Mapping

from typing_extensions import Unpack

from . import _native
from . import keywords as accepted
from ._commands import FileName, run, spelled
from .design import Design
from .errors import TlsynError


def _made_by(command: str, start: Design | None, keywords: Mapping[str, object], *operands: FileName) -> Design:
    shell = _native.Shell()
    if start is not None:
        shell.set_design(start._native)
    report = run(shell, spelled(command, keywords, *operands))
    result = shell.design()
    if result is None:
        raise TlsynError(f"{command} made no network")
    technology = keywords.get("technology")
    if technology is None:
        return Design(result, report=report)
    name = str(technology)
    return Design(result, os.path.abspath(name) if os.path.isfile(name) else name, report)


def read(file: FileName, *, top: str | None = None, technology: FileName | None = None) -> Design:
    """A circuit, in the format of its extension."""
    return _made_by("read", None, {"top": top, "technology": technology}, file)


def read_rtl(*files: FileName, top: str | None = None, technology: FileName | None = None) -> Design:
    """Verilog or SystemVerilog of any kind, through Yosys."""
    return _made_by("read_rtl", None, {"top": top, "technology": technology}, *files)


def synthesize(design: Design, **keywords: Unpack[accepted.Synthesis]) -> Design:
    """The best network that can be found within the limits, proven equal: `tl_synth`."""
    return _made_by("tl_synth", design, keywords)


def optimize(design: Design, **keywords: Unpack[accepted.Optimization]) -> Design:
    """Fewer AND nodes: `optimize`."""
    return _made_by("optimize", design, keywords)


def map_to_gates(design: Design, **keywords: Unpack[accepted.Mapping]) -> Design:
    """Threshold gates, afresh: `tl_map`."""
    return _made_by("tl_map", design, keywords)


def combine(design: Design, **keywords: Unpack[accepted.Combining]) -> Design:
    """Merged gates: `tl_combine`."""
    return _made_by("tl_combine", design, keywords)


def simplify(design: Design, **keywords: Unpack[accepted.Simplification]) -> Design:
    """The least weights: `tl_simplify`."""
    return _made_by("tl_simplify", design, keywords)


def rewire(
    design: Design, gate: str | None = None, wire: str | None = None, **keywords: Unpack[accepted.Rewiring]
) -> Design:
    """Without the wire that `gate` reads, or with the rewirings that a search finds: `tl_rewire`."""
    return _made_by("tl_rewire", design, keywords, *(name for name in (gate, wire) if name is not None))


def minimize_dont_cares(design: Design, **keywords: Unpack[accepted.WithMethod]) -> Design:
    """Lighter gates, by don't cares: `tl_dc_min`."""
    return _made_by("tl_dc_min", design, keywords)


def demorgan(design: Design, **keywords: Unpack[accepted.DeMorgan]) -> Design:
    """Gates turned into their cheaper twins: `tl_demorgan`."""
    return _made_by("tl_demorgan", design, keywords)


def resubstitute(design: Design, **keywords: Unpack[accepted.Resubstitution]) -> Design:
    """Fewer gates, by resubstitution: `tl_resub`."""
    return _made_by("tl_resub", design, keywords)


def legalize(design: Design, **keywords: Unpack[accepted.Seeded]) -> Design:
    """A netlist with the inverters and buffers of a technology: `tl_legalize`."""
    return _made_by("tl_legalize", design, keywords)


def rebuild_sums(design: Design, **keywords: Unpack[accepted.WithObjective]) -> Design:
    """Weighted sums in few gates: `tl_sums`."""
    return _made_by("tl_sums", design, keywords)


def synthesize_exactly(design: Design, **keywords: Unpack[accepted.Exact]) -> Design:
    """The fewest gates, for a small function: `tl_exact`."""
    return _made_by("tl_exact", design, keywords)
