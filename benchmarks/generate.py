#!/usr/bin/env python3
"""Write a circuit of any width as BLIF, as in `generate.py multiplier 64 > big.blif`."""

from __future__ import annotations

import argparse
from collections.abc import Callable

ROWS = {
    "and": ["11"],
    "or": ["1-", "-1"],
    "xor": ["10", "01"],
    "above": ["10"],
    "same": ["00", "11"],
    "majority": ["11-", "1-1", "-11"],
    "select": ["01-", "1-1"],
    "wire": ["1"],
}


class Circuit:
    def __init__(self) -> None:
        self.inputs: list[str] = []
        self.outputs: list[str] = []
        self.covers: list[str] = []

    def input(self, name: str) -> str:
        self.inputs.append(name)
        return name

    def bus(self, name: str, width: int) -> list[str]:
        return [self.input(f"{name}{bit}") for bit in range(width)]

    def gate(self, kind: str, *inputs: str, name: str = "") -> str:
        name = name or f"t{len(self.covers)}"
        self.covers.append("\n".join([f".names {' '.join(inputs)} {name}", *(f"{row} 1" for row in ROWS[kind])]))
        return name

    def output(self, name: str, signal: str) -> None:
        self.outputs.append(self.gate("wire", signal, name=name))

    def add(self, *bits: str) -> tuple[str, str]:
        """The sum and the carry of two bits or three."""
        half = self.gate("xor", *bits[:2])
        if len(bits) == 2:
            return half, self.gate("and", *bits)
        return self.gate("xor", half, bits[2]), self.gate("majority", *bits)

    def blif(self, name: str) -> str:
        ports = [f".inputs {' '.join(self.inputs)}", f".outputs {' '.join(self.outputs)}"]
        return "\n".join([f".model {name}", *ports, *self.covers, ".end"])


def adder(circuit: Circuit, width: int) -> None:
    """Ripple carry."""
    pairs, carry = zip(circuit.bus("a", width), circuit.bus("b", width), strict=True), circuit.input("cin")
    for bit, (first, second) in enumerate(pairs):
        total, carry = circuit.add(first, second, carry)
        circuit.output(f"s{bit}", total)
    circuit.output("cout", carry)


def multiplier(circuit: Circuit, width: int) -> None:
    """Each column of partial products is reduced to one bit."""
    left, right = circuit.bus("a", width), circuit.bus("b", width)
    columns: list[list[str]] = [[] for _ in range(2 * width + 1)]
    for row, first in enumerate(left):
        for shift, second in enumerate(right):
            columns[row + shift].append(circuit.gate("and", first, second))
    for bit, column in enumerate(columns[:-1]):
        while len(column) > 1:
            total, carry = circuit.add(*column[:3])
            column = [*column[3:], total]
            columns[bit + 1].append(carry)
        circuit.output(f"p{bit}", column[0])


def comparator(circuit: Circuit, width: int) -> None:
    """Whether a is greater than b, and whether they are equal."""
    lowest, *higher = zip(circuit.bus("a", width), circuit.bus("b", width), strict=True)
    greater, equal = circuit.gate("above", *lowest), circuit.gate("same", *lowest)
    for pair in higher:
        same = circuit.gate("same", *pair)
        greater = circuit.gate("or", circuit.gate("above", *pair), circuit.gate("and", same, greater))
        equal = circuit.gate("and", same, equal)
    circuit.output("greater", greater)
    circuit.output("equal", equal)


def parity(circuit: Circuit, width: int) -> None:
    """A balanced tree of XORs."""
    bits = circuit.bus("x", width)
    while len(bits) > 1:
        bits = [*bits[2:], circuit.gate("xor", *bits[:2])]
    circuit.output("odd", bits[0])


def alu(circuit: Circuit, width: int) -> None:
    """By op1 op0: 00 adds, 01 subtracts, 10 is AND and 11 is OR."""
    pairs = zip(circuit.bus("a", width), circuit.bus("b", width), strict=True)
    variant, is_logic = circuit.bus("op", 2)
    carry = variant
    for bit, (first, second) in enumerate(pairs):
        total, carry = circuit.add(first, circuit.gate("xor", second, variant), carry)
        logic = circuit.gate("select", variant, circuit.gate("and", first, second), circuit.gate("or", first, second))
        circuit.output(f"y{bit}", circuit.gate("select", is_logic, total, logic))
    circuit.output("cout", circuit.gate("above", carry, is_logic))


KINDS: dict[str, Callable[[Circuit, int], None]] = {
    kind.__name__: kind for kind in (adder, multiplier, comparator, parity, alu)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("width", type=int)
    arguments = parser.parse_args()
    if arguments.width < 2:
        parser.error("the width must be 2 or more")
    circuit = Circuit()
    KINDS[arguments.kind](circuit, arguments.width)
    print(f"# generate.py {arguments.kind} {arguments.width}")
    print(circuit.blif(f"{arguments.kind}{arguments.width}"))


if __name__ == "__main__":
    main()
