import dataclasses
import itertools
from pathlib import Path

import pytest
import tlsyn

CIRCUITS = Path(__file__).parents[2] / "benchmarks"


def counter():
    builder = tlsyn.Builder("counter", inputs=["clk", "rst_n", "enable"], outputs=["q", "idle"])
    builder.gate("next", ["q", "enable", "carry"], [1, 1, -2], 1)
    builder.gate("carry", ["q", "enable"], [1, 1], 2)
    builder.gate("idle", ["carry"], [-1], 0)
    builder.registers.append(tlsyn.Register("q", "next", "clk", "falling", reset="rst_n", reset_is_low=True))
    return builder


def test_a_design_is_built_with_its_registers(tmp_path):
    design = counter().build()
    vectors = [[0, 1, enable, q] for enable, q in itertools.product((0, 1), repeat=2)]
    assert design.simulate(vectors).tolist() == [[0, 1, 0], [1, 1, 1], [0, 1, 1], [1, 0, 0]]
    tlsyn.synthesize(design).write(tmp_path / "counter.th")
    assert tlsyn.read(tmp_path / "counter.th").registers == counter().registers


def test_another_edge_is_another_design():
    design = counter().build()
    builder = tlsyn.Builder.of(design)
    builder.registers[0] = dataclasses.replace(builder.registers[0], trigger="rising")
    with pytest.raises(tlsyn.TlsynError, match="not equivalent"):
        builder.build()
    verdict = tlsyn.verify(builder.build(changes_function=True), design)
    assert not verdict
    assert "q" in verdict.reason


@pytest.mark.parametrize(
    ("gate", "cause"),
    [
        (("carry", ["q", "enabel"], [1, 1], 2), "nothing drives enabel"),
        (("carry", ["next"], [1], 1), "cycle"),
        (("carry", ["q"], [1, 1], 2), "1 inputs and 2 weights"),
        (("enable", ["q"], [1], 1), "name of its own"),
    ],
)
def test_a_broken_design_is_refused(gate, cause):
    builder = counter()
    builder.gate(*gate)
    with pytest.raises(tlsyn.TlsynError, match=cause):
        builder.build()


def merge_ands(design):
    builder = tlsyn.Builder.of(design)
    for gate in list(builder.gates.values()):
        inner = builder.gates.get(gate.inputs[0]) if gate.weights == (1, 1) and gate.threshold == 2 else None
        if inner is not None and inner.threshold == sum(inner.weights) == len(inner.inputs):
            inputs = [*inner.inputs, gate.inputs[1]]
            builder.gate(gate.name, inputs, [1] * len(inputs), len(inputs))
            del builder.gates[inner.name]
    return builder.build()


def test_a_pass_of_ones_own_is_proven_and_keeps_the_limits():
    builder = tlsyn.Builder("and3", inputs=["a", "b", "c"], outputs=["f"])
    builder.gate("f", [builder.gate("g", "ab", [1, 1], 2), "c"], [1, 1], 2)
    assert builder.readers() == {"a": ["g"], "b": ["g"], "c": ["f"], "g": ["f"], "f": []}
    assert merge_ands(builder.build()).gates == [tlsyn.Gate("f", ("a", "b", "c"), (1, 1, 1), 3)]
    with pytest.raises(tlsyn.TlsynError, match="f is outside the limit on inputs"):
        merge_ands(builder.build().with_limits(max_fanin=2))


def test_the_parts_of_a_result_give_it_again():
    design = tlsyn.read(CIRCUITS / "alu4.blif")
    for limits in ({"max_fanin": 4}, {"technology": "aqfp"}):
        result = tlsyn.synthesize(design, effort=1, **limits)
        again = tlsyn.Builder.of(result).build()
        assert again.figures == result.figures
        assert tlsyn.verify(again, design)
