"""Constraints, and the passes that move registers. Those prove their results."""

from . import _native
from .design import Design
from .limits import FileName, check_counts, check_numbers
from .passes import concluded
from .synthesis import proven


def _start(design: Design) -> _native.Pass:
    return _native.Pass(design._native, design.limits._native)


def read_sdc(design: Design, file: FileName) -> Design:
    """The design with the clocks and the ports' delays of an SDC file: `read_sdc`."""
    return concluded(design, design.limits, _start(design).constrain(file))


def retime(design: Design, *, max_levels: int | None = None, max_delay: float | None = None) -> Design:
    """Registers moved over gates for the least period, or the fewest within a bound: `tl_retime`.

    Args:
        max_levels: The period to stay within, with no technology.
        max_delay: The same under the design's technology.
    """
    check_counts(max_levels=max_levels)
    check_numbers(max_delay=max_delay)
    return proven(concluded(design, design.limits, _start(design).retime(max_levels, max_delay)), design)


def pipeline(
    design: Design,
    *,
    ranks: int | None = None,
    clock: str = "clk",
    max_levels: int | None = None,
    max_delay: float | None = None,
) -> Design:
    """The same number of flip-flops on every path through a design that has none: `tl_pipeline`.

    Args:
        ranks: That number. By default the fewest that keep the period within its bound.
        clock: The name of the new last input.
        max_levels: The period to stay within, with no technology.
        max_delay: The same under the design's technology.
    """
    check_counts(ranks=ranks, max_levels=max_levels)
    check_numbers(max_delay=max_delay)
    outcome = _start(design).pipeline(ranks, clock, max_levels, max_delay)
    return proven(concluded(design, design.limits, outcome), design)
