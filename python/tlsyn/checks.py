"""Equivalence, and what errors in the weights do."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .design import Design
from .lanes import Lanes
from .limits import FileName, check_counts


@dataclass(frozen=True)
class Verdict:
    """True if the designs are equal. Otherwise `output` differs on the inputs in `counterexample`.

    Where registers or black boxes differ, `output` is empty and only `reason` says how.
    """

    output: str | None = None
    counterexample: dict[str, bool] | None = None
    reason: str = "equivalent"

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


@dataclass(frozen=True)
class Accuracy:
    """The share of inputs that get their label: with exact weights, and on each device that was drawn."""

    exact: float
    devices: tuple[float, ...]

    @property
    def mean(self) -> float:
        return float(np.mean(self.devices))

    @property
    def deviation(self) -> float:
        return float(np.std(self.devices))

    def quantile(self, share: float) -> float:
        """The accuracy that this share of the devices stays below: 0 gives the worst, and 0.5 the median."""
        return float(np.quantile(self.devices, share))

    def __str__(self) -> str:
        spread = f"mean {self.mean:.2%} ± {self.deviation:.2%}, from {min(self.devices):.2%} to {max(self.devices):.2%}"
        return f"{self.exact:.2%} with exact weights; on {len(self.devices)} devices {spread}"


def verify(
    design: Design,
    other: Design,
    *,
    by_order: bool = False,
    no_init: bool = False,
    conflicts: int | None = None,
    proof: FileName | None = None,
) -> Verdict:
    """Proves two designs equal or different. It raises `TlsynError` if the proof is undecided.

    Args:
        by_order: Match ports by position, not by name.
        no_init: Drop the initial values of both. Otherwise they must agree.
        conflicts: Give up on an output after this many SAT conflicts; 0 means never.
        proof: Write a certificate, which `veripb PROOF.opb PROOF.pbp` checks.
    """
    check_counts(conflicts=conflicts)
    difference = design._native.verify(other._native, by_order, no_init, conflicts, proof)
    if difference is None:
        return Verdict()
    vector = difference["counterexample"]
    return Verdict(difference["output"], None if vector is None else dict(vector), difference["reason"])


def _variation(sigma: float, relative: bool, trials: int, seed: int) -> dict[str, Any]:
    if not (math.isfinite(sigma) and sigma >= 0 and trials > 0):
        raise ValueError("sigma must be finite and not negative, and trials at least 1")
    check_counts(trials=trials, seed=seed)
    return {"sigma": sigma, "relative": relative, "trials": trials, "seed": seed}


def estimate_yield(design: Design, sigma: float, *, relative: bool = False, trials: int = 2000, seed: int = 1) -> Yield:
    """The share of devices that are right on every input, despite a normal error in each weight and threshold.

    Args:
        sigma: The standard deviation of each error, in weight units.
        relative: Take `sigma` as a share of each weight and threshold instead.
        trials: The devices to draw.
        seed: The same seed draws the same devices.
    """
    return Yield(trials, **design._native.estimate_yield(_variation(sigma, relative, trials, seed)))


def estimate_accuracy(
    design: Design,
    inputs: ArrayLike,
    labels: ArrayLike,
    sigma: float,
    *,
    decode: Callable[[NDArray[np.int8]], ArrayLike] | None = None,
    relative: bool = False,
    bipolar: bool = False,
    trials: int = 100,
    seed: int = 1,
) -> Accuracy:
    """A classifier's accuracy on devices that are drawn as for `estimate_yield`.

    Args:
        inputs: One row for each vector, as for `Design.simulate`. `Model.encode` gives them.
        labels: For each vector, the right row of outputs or the right class.
        decode: From rows of outputs to answers, such as `Model.decode`. Where an answer is a row and a label is not,
            the place of the row's greatest value counts.
        bipolar: Values are -1 and 1.
    """
    variation = _variation(sigma, relative, trials, seed)
    lanes = Lanes.of(inputs, len(design._native.sources()), bipolar)
    wanted = np.asarray(labels)
    if wanted.shape[:1] != (lanes.count,) or lanes.count == 0:
        raise ValueError(f"{lanes.count} inputs need as many labels, and at least one; their shape is {wanted.shape}")
    wanted = wanted.reshape(lanes.count, -1)

    def share_right(packed: bytes) -> float:
        outputs = lanes.unpacked(packed, design._result_width)
        answers = np.asarray(outputs if decode is None else decode(outputs)).reshape(lanes.count, -1)
        if wanted.shape[1] == 1 and answers.shape[1] > 1:
            answers = answers.argmax(axis=1, keepdims=True)
        if answers.shape != wanted.shape:
            raise ValueError(f"an answer has {answers.shape[1]} values, and a label has {wanted.shape[1]}")
        return float((answers == wanted).all(axis=1).mean())

    exact = share_right(design._native.simulate(lanes.packed, lanes.blocks))
    devices = design._native.simulate_devices(lanes.packed, lanes.blocks, variation)
    return Accuracy(exact, tuple(map(share_right, devices)))
