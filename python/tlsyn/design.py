"""A circuit, of AND nodes or of threshold gates."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._commands import FileName, quoted, run, spelled
from .errors import TlsynError

MAX_NODES_IN_A_NOTEBOOK = 300


@dataclass(frozen=True)
class Gate:
    """It is 1 when the weights of the inputs that are 1 add up to the threshold or more."""

    name: str
    inputs: tuple[str, ...]
    weights: tuple[int, ...]
    threshold: int


class Design:
    """A design never changes: a pass returns a new one. `read` and `from_layers` make the first."""

    def __init__(self, native: _native.Design, technology: str | None = None, report: str = "") -> None:
        self._native = native
        self._technology = technology
        self._report = report

    @property
    def name(self) -> str:
        return self._native.name()

    @property
    def inputs(self) -> list[str]:
        return self._native.inputs()

    @property
    def outputs(self) -> list[str]:
        return self._native.outputs()

    @property
    def figures(self) -> dict[str, Any]:
        """Those of `print_stats --json`, under the technology of the pass that made the design."""
        return dict(json.loads(self._statistics))

    @cached_property
    def _statistics(self) -> str:
        return self._ask("print_stats --json")

    @property
    def report(self) -> str:
        """What the command that made the design printed, such as whether `tl_exact` has proven it least."""
        return self._report

    @property
    def gates(self) -> list[Gate]:
        """Each after those that it reads."""
        return [
            Gate(name, tuple(source for source, _ in terms), tuple(weight for _, weight in terms), threshold)
            for name, terms, threshold in self._native.gates()
        ]

    def write(self, file: FileName) -> None:
        """Writes the format of the extension."""
        self._ask(spelled("write", {}, file))

    def svg(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "design.svg")
            self._ask(f"show -o {quoted(str(file))}")
            return file.read_text(encoding="utf-8")

    def simulate(self, vectors: ArrayLike, *, bipolar: bool = False) -> NDArray[np.int8]:
        """One row of outputs for each row of inputs, with latches last on both sides. `bipolar` means -1 and 1."""
        values = np.asarray(vectors)
        low = -1 if bipolar else 0
        figures = self.figures
        width = figures["inputs"] + figures["latches"]
        if values.ndim != 2 or values.shape[1] != width:
            raise ValueError(f"the vectors need the shape (n, {width}), not {values.shape}")
        if not np.isin(values, (low, 1)).all():
            raise ValueError(f"the vectors may hold only {low} and 1")
        bits = np.frombuffer(self._native.simulate((values == 1).tobytes(), len(values)), dtype=np.uint8)
        rows = bits.reshape(len(values), -1 if len(values) else figures["outputs"] + figures["latches"])
        return np.where(rows == 1, 1, low).astype(np.int8)

    def _ask(self, command: str) -> str:
        shell = _native.Shell()
        if self._technology is not None:
            run(shell, spelled("tl_limits", {"technology": self._technology}))
        shell.set_design(self._native)
        return run(shell, command)

    def _repr_svg_(self) -> str | None:
        figures = self.figures
        if figures["inputs"] + figures.get("gates", figures.get("ands")) > MAX_NODES_IN_A_NOTEBOOK:
            return None
        try:
            return self.svg()
        except TlsynError:
            return None

    def __repr__(self) -> str:
        figures = self.figures
        shown = ", ".join(
            f"{key} {figures[key]}" for key in ("inputs", "outputs", "ands", "gates", "levels") if key in figures
        )
        return f"<Design {self.name}: {shown}>"

    def __reduce__(self) -> tuple[Callable[..., "Design"], tuple[object, ...]]:
        return _unpickled, (self._native.to_bytes(), self._technology, self._report)


def _unpickled(packed: bytes, technology: str | None, report: str) -> Design:
    return Design(_native.Design.from_bytes(packed), technology, report)
