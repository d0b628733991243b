"""What a design is made of. Names join the parts: each input, register and gate drives the signal of its own name."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Gate:
    """It is 1 when the weights of the inputs that are 1 add up to the threshold or more."""

    name: str
    inputs: tuple[str, ...]
    weights: tuple[int, ...]
    threshold: int

    @staticmethod
    def _of(fields: dict[str, Any]) -> "Gate":
        return Gate(fields["name"], tuple(fields["inputs"]), tuple(fields["weights"]), fields["threshold"])


@dataclass(frozen=True)
class Register:
    """A flip-flop or a transparent latch that stores the signal `data`."""

    name: str
    data: str
    clock: str | None = None
    """`None` is the one global clock."""
    trigger: Literal["rising", "falling", "high", "low", "always"] = "rising"
    initial: bool | None = None
    set: str | None = None
    """It is 1 while this is, whatever the clock does; with `set_is_low`, while this is 0."""
    set_is_low: bool = False
    reset: str | None = None
    """The same for 0. A reset wins over a set."""
    reset_is_low: bool = False
