"""Reading, and the passes.

Keywords are the flags of the command that each docstring names: `max_fanin`, `max_sow`, `max_weight`, `objective`,
`effort`, `method`, `heuristic`, `ratio` and `technology`, and the long flags with `_` for `-`,
such as `seed` and `max_levels`.
"""

import os

from . import _native
from ._commands import FileName, run, spelled
from .design import Design
from .errors import TlsynError


def _made_by(command: str, start: Design | None, keywords: dict[str, object], *files: FileName) -> Design:
    shell = _native.Shell()
    if start is not None:
        shell.set_design(start._native)
    run(shell, spelled(command, keywords, *files))
    result = shell.design()
    if result is None:
        raise TlsynError(f"{command} made no network")
    technology = keywords.get("technology")
    if technology is None:
        return Design(result)
    name = str(technology)
    return Design(result, os.path.abspath(name) if os.path.isfile(name) else name)


def read(file: FileName, *, top: str | None = None, technology: FileName | None = None) -> Design:
    """A circuit, in the format of its extension."""
    return _made_by("read", None, {"top": top, "technology": technology}, file)


def read_rtl(*files: FileName, top: str | None = None, technology: FileName | None = None) -> Design:
    """Verilog or SystemVerilog of any kind, through Yosys."""
    return _made_by("read_rtl", None, {"top": top, "technology": technology}, *files)


def synthesize(design: Design, **keywords: object) -> Design:
    """The best network that can be found within the limits, proven equal: `tl_synth`."""
    return _made_by("tl_synth", design, keywords)


def optimize(design: Design, **keywords: object) -> Design:
    """Fewer AND nodes: `optimize`."""
    return _made_by("optimize", design, keywords)


def map_to_gates(design: Design, **keywords: object) -> Design:
    """Threshold gates, afresh: `tl_map`."""
    return _made_by("tl_map", design, keywords)


def combine(design: Design, **keywords: object) -> Design:
    """Merged gates: `tl_combine`."""
    return _made_by("tl_combine", design, keywords)


def simplify(design: Design, **keywords: object) -> Design:
    """The least weights: `tl_simplify`."""
    return _made_by("tl_simplify", design, keywords)


def rewire(design: Design, **keywords: object) -> Design:
    """Rewired gates: `tl_rewire`."""
    return _made_by("tl_rewire", design, keywords)


def minimize_dont_cares(design: Design, **keywords: object) -> Design:
    """Lighter gates, by don't cares: `tl_dc_min`."""
    return _made_by("tl_dc_min", design, keywords)


def demorgan(design: Design, **keywords: object) -> Design:
    """Gates turned into their cheaper twins: `tl_demorgan`."""
    return _made_by("tl_demorgan", design, keywords)


def resubstitute(design: Design, **keywords: object) -> Design:
    """Fewer gates, by resubstitution: `tl_resub`."""
    return _made_by("tl_resub", design, keywords)


def legalize(design: Design, **keywords: object) -> Design:
    """A netlist with the inverters and buffers of a technology: `tl_legalize`."""
    return _made_by("tl_legalize", design, keywords)


def rebuild_sums(design: Design, **keywords: object) -> Design:
    """Weighted sums in few gates: `tl_sums`."""
    return _made_by("tl_sums", design, keywords)


def synthesize_exactly(design: Design, **keywords: object) -> Design:
    """The fewest gates, for a small function: `tl_exact`."""
    return _made_by("tl_exact", design, keywords)
