"""The keywords of the passes. Each stands for a flag of the pass's command, and `None` leaves that flag out."""

from typing import TypedDict

from ._commands import FileName


class Limits(TypedDict, total=False):
    max_fanin: int | None
    max_sow: int | None
    max_weight: int | None
    margin: tuple[int, int] | None
    library: FileName | None
    preset: str | None
    technology: FileName | None


class Seeded(Limits, total=False):
    seed: int | None


class WithMethod(Limits, total=False):
    method: str | None


class WithObjective(Limits, total=False):
    objective: str | None


class Exact(Limits, total=False):
    max_levels: int | None
    conflicts: int | None


class Synthesis(Seeded, WithObjective, Exact, total=False):
    effort: int | None
    region: int | None
    max_delay: float | None
    no_verify: bool
    proof: FileName | None
    verbose: bool


class Optimization(TypedDict, total=False):
    keep_depth: bool


class Mapping(WithMethod, WithObjective, total=False):
    if_boolean: bool


class Combining(Limits, total=False):
    heuristic: str | None


class Simplification(WithMethod, total=False):
    verbose: bool


class Rewiring(Seeded, WithMethod, WithObjective, total=False):
    case: int | None
    split: str | None
    random: int | None
    times: bool


class DeMorgan(Limits, total=False):
    ratio: float | None


class Resubstitution(Seeded, WithObjective, Optimization, total=False):
    rounds: int | None
    sweeps: int | None
    region: int | None
    verbose: bool
