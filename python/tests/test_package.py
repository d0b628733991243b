import _thread
import itertools
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import typing
from pathlib import Path

import numpy as np
import pytest
import tlsyn

PROJECT = Path(__file__).parents[2]
CIRCUITS = PROJECT / "benchmarks"
PROGRAM = os.environ.get("TLSYN", PROJECT / "target/release/tlsyn")
VECTORS = np.array(list(itertools.product((0, 1), repeat=6)))


def annotations_of(name):
    return getattr(getattr(tlsyn, name), "__annotations__", {})


def test_python_the_shell_and_a_pickle_give_the_same_bytes(tmp_path):
    circuit = CIRCUITS / "alu4.blif"
    commands = f"read '{circuit}'; tl_synth -K 4 -E 1 --seed 3; write shell.th"
    subprocess.run([PROGRAM, "-s", "-c", commands], cwd=tmp_path, check=True)
    design = tlsyn.read(circuit)
    for start in (design, pickle.loads(pickle.dumps(design))):
        result = tlsyn.synthesize(start, max_fanin=4, effort=1, seed=3)
        assert tlsyn.verify(result, design)
        file = tmp_path / "a '$b\"; #.th"
        pickle.loads(pickle.dumps(result)).write(file)
        assert file.read_bytes() == (tmp_path / "shell.th").read_bytes()


def test_every_pass_keeps_the_function():
    design = tlsyn.read(CIRCUITS / "full_adder.v")
    mapped = tlsyn.map_to_gates(tlsyn.optimize(design), margin=(0, 1))
    for (
        name
    ) in "combine simplify rewire minimize_dont_cares demorgan resubstitute rebuild_sums synthesize_exactly".split():
        assert tlsyn.verify(getattr(tlsyn, name)(mapped), design)
    netlist = tlsyn.legalize(tlsyn.map_to_gates(design, technology="aqfp"), technology="aqfp")
    assert pickle.loads(pickle.dumps(netlist)).figures["area"] == netlist.figures["area"] > 0
    assert "<svg" in netlist._repr_svg_()


def test_a_pass_reports_and_takes_a_wire():
    least = tlsyn.synthesize_exactly(tlsyn.read(CIRCUITS / "full_adder.v"), preset="maj3")
    assert "proven least" in pickle.loads(pickle.dumps(least)).report
    neuron = tlsyn.read(CIRCUITS / "neuron.th")
    rewired = tlsyn.rewire(neuron, "p", "d", case=3)
    assert rewired.gates != neuron.gates
    assert tlsyn.verify(rewired, neuron)


@pytest.mark.parametrize("name", [name for name in tlsyn.__all__ if "keywords" in annotations_of(name)])
def test_the_keywords_are_the_flags_of_the_command(name):
    command = re.search(r"`(\w+)`\.$", getattr(tlsyn, name).__doc__)[1]
    flags = re.findall(r"^ +(-[-\w]+)", tlsyn.Shell().run(f"help {command}"), re.MULTILINE)
    (accepted,) = typing.get_args(annotations_of(name)["keywords"])
    assert {tlsyn._commands.flag_of(keyword) for keyword in accepted.__annotations__} == set(flags)


@pytest.mark.parametrize("bipolar", [False, True])
def test_layers_compute_what_numpy_does(bipolar):
    random = np.random.default_rng(5)
    low = -1 if bipolar else 0
    for _ in range(20):
        layers = [(random.integers(-4, 5, shape), random.integers(-9, 9, shape[0]) / 2) for shape in ((4, 6), (3, 4))]
        values = inputs = np.where(VECTORS, 1, low)
        for weights, thresholds in layers:
            values = np.where(values @ weights.T >= thresholds, 1, low)
        assert np.array_equal(tlsyn.from_layers(layers, bipolar=bipolar).simulate(inputs, bipolar=bipolar), values)


def test_gates_are_data_and_a_verdict_has_its_counterexample():
    one, other = (tlsyn.from_layers([([[2, -1]], [threshold])]) for threshold in (1, 2))
    assert one.gates == [tlsyn.Gate("y0", ("x0", "x1"), (2, -1), 1)]
    verdict = tlsyn.verify(one, other)
    assert not verdict
    assert verdict.counterexample == {"x0": True, "x1": True}


def test_rounding_is_reported():
    with pytest.warns(tlsyn.TlsynWarning, match="rounding changes"):
        design = tlsyn.from_layers([([[1.0, 0.2]], [1.1])], bits=2)
    assert design.simulate([[1, 1]]).tolist() == [[0]]


@pytest.mark.parametrize(
    ("layers", "error", "cause"),
    [
        ([([1, 2], [1])], ValueError, "shapes"),
        ([([[1, 2]], [1]), ([[1, 1]], [1])], ValueError, "reads 2"),
        ([([[1, np.nan]], [1])], ValueError, "NaN"),
        ([([[1, 0.5]], [1])], ValueError, "bits"),
        ([([[2**62, 2**62]], [1])], OverflowError, "add up"),
    ],
)
def test_bad_layers_are_refused(layers, error, cause):
    with pytest.raises(error, match=cause):
        tlsyn.from_layers(layers)


def test_errors_have_a_place_and_warnings_are_pythons(tmp_path):
    file = tmp_path / "m.blif"
    file.write_text(".inputs a\n.outputs f\n.names a f\n11 1\n")
    with pytest.raises(tlsyn.TlsynError) as caught:
        tlsyn.read(file)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line) == (str(file), 4)
    file.write_text(".inputs a\n.outputs f\n")
    with pytest.warns(tlsyn.TlsynWarning, match="nothing drives f"):
        tlsyn.read(file)


def test_a_shell_survives_an_error_and_ctrl_c():
    shell = tlsyn.Shell()
    shell.design = tlsyn.read(CIRCUITS / "multiplier8.blif")
    with pytest.raises(tlsyn.TlsynError, match="unknown command"):
        shell.run("frobnicate")
    # A test run in the background ignores Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can fire only if the search has released the GIL.
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        shell.run("tl_synth -E 9")
    assert shell.design.figures["kind"] == "aig"
    assert shell.run("echo alive") == "alive\n"


def example(name, *arguments):
    command = [sys.executable, PROJECT / "python/examples" / name, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_the_sweep_goes_on_past_a_failure(tmp_path):
    assert "failed: " in example("sweep.py", tmp_path / "missing.blif", CIRCUITS / "adder4.blif", "--out", tmp_path)
    assert tlsyn.verify(tlsyn.read(tmp_path / "adder4_k3.th"), tlsyn.read(CIRCUITS / "adder4.blif"))


def test_the_classifier_keeps_its_predictions():
    assert "proven equal: True\nsame predictions: True\n" in example("digits.py")
