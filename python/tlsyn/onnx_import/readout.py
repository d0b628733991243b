"""The design's outputs: the last sums in binary, or the class that they pick."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..grid import TOLERANCE
from .arithmetic import Array, Step
from .circuit import Circuit, Integers, Sum, UnsupportedError
from .levels import as_numbers, stairs_of
from .tensor import Tensor

# The scores that are listed to check a line against, and those that may each get a gate of their own.
MOST_CHECKED_SCORES = 1 << 21
MOST_RANKED_SCORES = 1 << 15
FINEST_LINE = 20
# Whole scores must stay well within 64 bits.
MOST_OFFSET = 1 << 60


@dataclass(frozen=True)
class Outputs:
    names: list[str]
    signals: list[int]
    tensor: Tensor | None = None
    """What the outputs stand for, with sums on their places. `None` if they are one for each class."""


def _looked_up(numbers: Integers, *, table: Array) -> Array:
    # A device with errors can give a number that the model cannot.
    return np.asarray(table[numbers.clip(0, len(table) - 1)])


def _ranked(tensor: Tensor, circuit: Circuit) -> Tensor:
    """The same values, each as its place among all that the tensor can have."""
    stairs = stairs_of(tensor)
    table = np.unique(stairs.values)
    sums = as_numbers(tensor, stairs, np.searchsorted(table, stairs.values), circuit)
    places = np.arange(len(sums)).reshape(1, *tensor.shape)
    return Tensor(sums, places, (Step(partial(_looked_up, table=table)),))


def as_words(tensor: Tensor, circuit: Circuit) -> Outputs:
    if tensor.is_quantized and not tensor.is_straight:
        tensor = _ranked(tensor, circuit)
    names: list[str] = []
    signals: list[int] = []
    sums: list[Sum] = []
    for number, word in enumerate(map(circuit.in_binary, tensor.sums)):
        sums.append(replace(word, signals=np.arange(len(word.signals)) + len(signals)))
        names += [f"y{number}[{place}]" for place in range(len(word.signals))]
        signals += word.signals.tolist()
    return Outputs(names, signals, replace(tensor, sums=sums))


@dataclass(frozen=True)
class _Lines:
    """For each class, a whole score: `slope * sum + offset`."""

    slopes: Integers
    offsets: Integers


def _in_order(lines: _Lines, totals: Integers, scores: Array) -> bool:
    """Whether any two classes compare on the lines as their scores do, where a tie goes to the earlier."""
    classes = np.broadcast_to(np.arange(totals.shape[1]), totals.shape).ravel()
    whole = (totals * lines.slopes + lines.offsets).ravel()
    by_lines = np.lexsort((-classes, whole))
    by_scores = np.lexsort((whole, -classes, scores.ravel()))
    return np.array_equal(by_lines, by_scores)


def _lines(tensor: Tensor) -> _Lines | None:
    """The lines with the least slopes that pick what the model picks.

    Where there are too many scores to rank, lines may differ from the model between scores that are a rounding apart.
    """
    least = tensor.of_sums(lambda own: own.least)
    strides = tensor.of_sums(lambda own: own.stride)
    most = tensor.of_sums(lambda own: own.most)
    tensor.check_range(least, most)
    counts = (most - least) // strides
    rows = min(int(counts.max()), MOST_CHECKED_SCORES // counts.size) + 1
    shares = np.linspace(0, 1, max(rows, 2)).reshape(-1, *[1] * least.ndim)
    sampled = least + np.rint(shares * counts).astype(np.int64) * strides
    scores = tensor.candidates(sampled).reshape(len(sampled), -1).astype(np.float64)
    totals = sampled.reshape(scores.shape)
    slopes = (scores[-1] - scores[0]) / np.maximum(totals[-1] - totals[0], 1)
    offsets = (scores - slopes * totals).mean(axis=0)
    unit = np.abs(slopes).max() or 1.0
    for precision in range(FINEST_LINE + 1):
        scale = 2**precision / unit
        if np.ptp(offsets) * scale > MOST_OFFSET:
            return None
        lines = _Lines(
            np.rint(slopes * scale).astype(np.int64), np.rint((offsets - offsets[0]) * scale).astype(np.int64)
        )
        if _in_order(lines, totals, scores):
            return lines
    is_straight = np.abs(slopes * totals + offsets - scores).max() <= TOLERANCE * np.abs(scores).max()
    return lines if is_straight and counts.sum() > MOST_RANKED_SCORES else None


def as_class(tensor: Tensor, circuit: Circuit) -> Outputs:
    """One output for each class, of which the one with the greatest score is 1."""
    if sum(size > 1 for size in tensor.shape) != 1:
        raise UnsupportedError(f"gives the shape {tensor.shape}, and argmax needs one row of two scores or more")
    lines = _lines(tensor) if tensor.is_straight or len(tensor.places) == 1 and not tensor.is_quantized else None
    if lines is None:
        scores = sum((own.most - own.least) // own.stride for own in tensor.sums)
        if not tensor.is_quantized and scores > MOST_RANKED_SCORES:
            raise UnsupportedError(f"can give {scores:,} scores, and argmax needs them straight or quantised")
        tensor = _ranked(tensor, circuit)
        lines = _Lines(np.ones(len(tensor.sums), dtype=np.int64), np.zeros(len(tensor.sums), dtype=np.int64))
    words = [circuit.in_binary(tensor.sums[place]) for place in tensor.places.flat]
    wins: list[list[int]] = [[] for _ in words]
    for later in range(len(words)):
        for earlier in range(later):
            slopes = [int(lines.slopes[earlier]), -int(lines.slopes[later])]
            lead = Sum.weighted([words[earlier], words[later]], slopes)
            holds = circuit.reaches(lead, int(lines.offsets[later] - lines.offsets[earlier]))
            wins[earlier].append(holds)
            wins[later].append(holds ^ 1)
    return Outputs([f"is_class[{number}]" for number in range(len(words))], [circuit.all_of(own) for own in wins])
