"""Random models are read as the QONNX executor runs them, or refused. TLSYN_FIRST_SEED and TLSYN_CASES pick them."""

import os
from collections import Counter
from dataclasses import dataclass

import numpy as np
import onnxruntime
import pytest
import tlsyn
from onnx_generator import RandomModel
from onnx_networks import run
from qonnx.core.onnx_exec import execute_node, execute_onnx

FIRST_SEED = int(os.environ.get("TLSYN_FIRST_SEED", 0))
CASES = int(os.environ.get("TLSYN_CASES", 40))
SEEDS = range(FIRST_SEED, FIRST_SEED + CASES)
LEAST_ITEMS = 5
# How far the rounding of float32 can move a value, as a share of its tensor's greatest.
NOISE = 1e-5

pytestmark = pytest.mark.filterwarnings("ignore:::qonnx")
onnxruntime.set_default_logger_severity(4)


@dataclass
class Answers:
    """For one batch."""

    inputs: np.ndarray
    outputs: np.ndarray
    is_sure: bool
    """No quantiser's input is within the noise of a step."""


def is_near_a_step(node, context, graph):
    values = context[node.input[0]]
    noise = np.float32(NOISE * max(np.abs(values).max(), 1))
    results = []
    for moved in (values - noise, values + noise):
        trial = context | {node.input[0]: moved}
        execute_node(node, trial, graph, 1)
        results.append(trial[node.output[0]])
    return not np.array_equal(*results)


def answers_of(case):
    model = case.for_executor()
    for _ in range(-(-LEAST_ITEMS // case.batch)):
        inputs = case.inputs()
        context = execute_onnx(model, {"x": inputs}, return_full_exec_context=True)
        is_sure = not any(is_near_a_step(node, context, model.graph) for node in case.noisy)
        yield Answers(inputs, context[case.last], is_sure)


def read_or_none(file, argmax):
    try:
        return tlsyn.from_onnx(file, argmax=argmax)
    except tlsyn.TlsynError as refusal:
        assert str(file) in str(refusal)
        return None


def judge(seed, folder):
    """What became of one model."""
    case = RandomModel(seed)
    file = case.save(folder / "model.onnx")
    model = read_or_none(file, argmax=False)
    if model is None:
        return "refused"
    classifier = read_or_none(file, argmax=True)
    sure = [answers for answers in answers_of(case) if answers.is_sure]
    for answers in sure:
        found = run(model, answers.inputs)
        wanted = answers.outputs
        tolerance = 1e-4 * max(np.abs(wanted).max(), 1)
        assert found.shape in (
            wanted.shape,
            (case.batch, len(wanted) // case.batch, *wanted.shape[1:]),
            wanted.shape[:1],
        )
        np.testing.assert_allclose(found.ravel(), wanted.ravel(), atol=tolerance)
        if classifier is not None:
            scores = wanted.reshape(case.batch, -1)
            classes = run(classifier, answers.inputs)
            assert (scores[np.arange(case.batch), classes] >= scores.max(axis=1) - tolerance).all()
            if case.is_exact and not any("Softmax" in node.op_type for node in case.nodes):
                assert np.array_equal(classes, scores.argmax(axis=1))
    return "right" if sure else "undecided"


def test_a_random_model_is_read_rightly_or_refused(tmp_path):
    counts = Counter()
    faults = []
    for seed in SEEDS:
        try:
            counts[judge(seed, tmp_path)] += 1
        except Exception as fault:
            faults.append(f"seed {seed}: {fault!r:.300}")
    print(dict(counts))
    assert not faults, "\n".join(faults)
    assert CASES < 20 or counts["right"] > CASES * 0.6
