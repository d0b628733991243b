"""Equivalence and yield."""

import math
from dataclasses import dataclass

from .design import Design
from .errors import TlsynError


@dataclass(frozen=True)
class Verdict:
    """True if the designs are equal. Otherwise `output` differs on the inputs in `counterexample`."""

    output: str | None = None
    counterexample: dict[str, bool] | None = None

    def __bool__(self) -> bool:
        return self.output is None


@dataclass(frozen=True)
class Yield:
    """Of so many circuits with random errors in their weights, those proven to work and those left undecided."""

    trials: int
    working: int
    unproven: int

    @property
    def share(self) -> float:
        return self.working / self.trials


def verify(design: Design, other: Design, *, by_order: bool = False, conflicts: int | None = None) -> Verdict:
    """Proves two designs equal or different. It raises `TlsynError` if `conflicts` do not decide."""
    doubt = design._native.verify(other._native, by_order, conflicts)
    if doubt is None:
        return Verdict()
    output, vector = doubt
    if vector is None:
        raise TlsynError(f"the output {output} is undecided; allow more conflicts")
    return Verdict(output, dict(vector))


def estimate_yield(design: Design, sigma: float, *, relative: bool = False, trials: int = 2000, seed: int = 1) -> Yield:
    """As `tl_yield`: `sigma` is in weight units, or with `relative` a share of each weight."""
    if not (math.isfinite(sigma) and sigma >= 0 and trials > 0):
        raise ValueError("sigma must be finite and not negative, and trials at least 1")
    return Yield(trials, *design._native.estimate_yield(sigma, relative, trials, seed))
