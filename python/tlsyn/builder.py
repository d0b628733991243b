"""Designs that a program makes or changes, gate by gate."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from types import SimpleNamespace

from . import _native
from .design import Design
from .errors import TlsynError
from .parts import Gate, Register


@dataclass
class Builder:
    """A threshold network as plain lists and a dictionary, which may be changed freely until `build` checks them.

    An output, and what a register reads, is the name of an input, a register or a gate.
    """

    name: str
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    registers: list[Register] = field(default_factory=list)
    gates: dict[str, Gate] = field(default_factory=dict)
    """By name. From `Builder.of`, each comes after those that it reads."""
    _source: Design | None = field(default=None, repr=False)

    @staticmethod
    def of(design: Design) -> "Builder":
        """The parts of a threshold network, with a gate of one input or none for each output that needs one."""
        gates = {fields["name"]: Gate._of(fields) for fields in design._native.gates(True)}
        return Builder(design.name, design.inputs, design.outputs, design.registers, gates, design)

    def gate(self, name: str, inputs: Iterable[str], weights: Iterable[int], threshold: int) -> str:
        """Adds a gate, or replaces the one of that name, and returns the name. Weights may have either sign."""
        self.gates[name] = Gate(name, tuple(inputs), tuple(weights), threshold)
        return name

    def readers(self) -> dict[str, list[str]]:
        """For each signal, the gates that read it now."""
        sources = [*self.inputs, *(register.name for register in self.registers)]
        readers: dict[str, list[str]] = {name: [] for name in [*sources, *self.gates]}
        for gate in self.gates.values():
            for name in dict.fromkeys(gate.inputs):
                readers.setdefault(name, []).append(gate.name)
        return readers

    def build(self, *, changes_function: bool = False) -> Design:
        """The design. A name that nothing drives, or a cycle, is an error.

        After `Builder.of` it has the earlier design's limits, which no changed gate may newly break. It is also proven
        equal to that design, unless `changes_function`.
        """
        gates = list(self.gates.values())
        for gate in gates:
            if not all(isinstance(number, Integral) for number in (*gate.weights, gate.threshold)):
                raise TlsynError(f"the gate {gate.name} needs whole numbers as its weights and threshold")
        parts = SimpleNamespace(
            name=self.name, inputs=self.inputs, outputs=self.outputs, registers=self.registers, gates=gates
        )
        source = self._source
        if source is None:
            return Design(_native.Design.from_parts(parts))
        native = source._native.with_parts(parts, source.limits._native)
        difference = None if changes_function else source._native.verify(native, False, False, None, None)
        if difference is not None:
            raise TlsynError(f"the edited design is {difference['reason']}; changes_function=True allows that")
        return Design(native, source.limits, native.change_from(source._native) + "\n", source.is_unproven)
