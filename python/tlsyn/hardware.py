"""A model's circuit as a module with two buses, and its test bench."""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .design import Design
from .errors import TlsynError


@dataclass(frozen=True)
class Word:
    """One of a model's values on a bus: `offset`, plus `scale` times the place values of the bits that are 1."""

    first_bit: int
    place_values: tuple[int, ...]
    scale: float | None
    """`None` if the value is no straight line in its bits, as after a last ReLU. `Model.decode` then gives it."""
    offset: float

    def described(self, bus: str) -> str:
        bits = f"{bus}[{self.first_bit + len(self.place_values) - 1}:{self.first_bit}]"
        if not self.place_values:
            return f"always {self.offset:.9g}"
        if self.scale is None:
            return f"{bits}, which only the model can decode"
        is_binary = self.place_values == tuple(1 << place for place in range(len(self.place_values)))
        number = bits if is_binary else f"({bits} with the place values {self.place_values[::-1]})"
        return f"{self.scale:.9g} * {number} + {self.offset:.9g}"


def _save(file: Path, text: str) -> None:
    partial = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(file)
    except OSError as cause:
        partial.unlink(missing_ok=True)
        raise TlsynError(f"{file}: {cause.strerror}", str(file)) from None


@dataclass(frozen=True)
class Module:
    name: str
    inputs: int
    outputs: int
    latency: int

    @staticmethod
    def of(circuit: Design, file: Path) -> "Module":
        latency = circuit.figures.get("latency", 0)
        stem = re.sub(r"^(?=\d)|\W", "_", file.stem, flags=re.ASCII)
        name = f"{stem}_top" if circuit.name != f"{stem}_top" else f"{stem}_top2"
        return Module(name, len(circuit.inputs) - bool(latency), len(circuit.outputs), latency)

    def write(self, circuit: Design, notes: list[str], file: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            core_file = Path(folder, "core.v")
            circuit.write_verilog(core_file, scalars=True, cells="area" in circuit.figures)
            core = core_file.read_text(encoding="utf-8")
        core_name = re.findall(r"(?m)^module (.+?) \($", core)[0]
        clock = ["clk"] * bool(self.latency)
        pins = [*(f"x[{bit}]" for bit in range(self.inputs)), *clock, *(f"y[{bit}]" for bit in range(self.outputs))]
        ports = [
            *(f"input {own}" for own in clock),
            f"input [{self.inputs - 1}:0] x",
            f"output [{self.outputs - 1}:0] y",
        ]
        timing = f"y is for the x of {self.latency} rising edges before." if self.latency else "It has no clock."
        lines = [f"// {note}" for note in [timing, *notes]]
        lines += [f"module {self.name} ({', '.join(ports)});", f"  {core_name} core ({', '.join(pins)});", "endmodule"]
        _save(file, "\n".join([*lines, "", core]))

    def write_bench(self, vectors: NDArray[np.int8], answers: NDArray[np.int8], file: Path) -> None:
        def literal(bits: NDArray[np.int8]) -> str:
            return f"{len(bits)}'h{int(''.join(map(str, bits[::-1])), 2):x}"

        last = len(vectors) - 1
        rows = zip(vectors, answers, strict=True)
        lines = [
            f"// It gives {self.name} one input a cycle, and prints pass if every output is the model's.",
            f"module {self.name}_bench;",
            f"  reg [{self.inputs - 1}:0] x, given [0:{last}];",
            f"  reg [{self.outputs - 1}:0] wanted [0:{last}];",
            f"  wire [{self.outputs - 1}:0] y;",
            "  reg clk = 0;",
            "  integer cycle;",
            f"  {self.name} tested ({'.clk(clk), ' * bool(self.latency)}.x(x), .y(y));",
            "  initial begin",
            *(f"    given[{n}] = {literal(x)}; wanted[{n}] = {literal(y)};" for n, (x, y) in enumerate(rows)),
            f"    for (cycle = 0; cycle <= {last + self.latency}; cycle = cycle + 1) begin",
            f"      if (cycle <= {last}) x = given[cycle];",
            f"      #1 if (cycle >= {self.latency} && y !== wanted[cycle - {self.latency}])",
            f'        $fatal(1, "input %0d gives %h", cycle - {self.latency}, y);',
            "      clk = 1;",
            "      #1 clk = 0;",
            "    end",
            '    $display("pass");',
            "    $finish;",
            "  end",
            "endmodule",
        ]
        _save(file, "\n".join([*lines, ""]))
