"""Adds once what several neurons of a layer would each add.

Weights are written in signed digits, so that a neuron is a sum of shifted words. The pair of words that saves the most
bits becomes a word of its own, again and again (Sun, Que, Loncar, Luk and Spiropulu, "da4ml: Distributed Arithmetic for
Real-time Neural Networks on FPGAs").
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

from .circuit import Circuit, Integers, Sum

# Narrower words gain more from the counters that synthesis shares.
LEAST_BITS = 4
# The gates for a bit that an adder of two words takes away, beside those for one in a neuron's tree of counters.
ADDER_PRICE = 2.5
MOST_NESTING = 2
MOST_PAIRS = 3_000_000


class Digit(NamedTuple):
    word: int
    shift: int
    sign: int


class Pair(NamedTuple):
    """The first word, plus or minus the second shifted."""

    first: int
    second: int
    shift: int
    sign: int


def _digits(word: int, weight: int) -> list[Digit]:
    """With no two in neighbouring places, which makes them fewest."""
    digits: list[Digit] = []
    shift = 0
    while weight:
        if weight % 2:
            sign = 2 - weight % 4
            digits.append(Digit(word, shift, sign))
            weight -= sign
        weight //= 2
        shift += 1
    return digits


def _pair(one: Digit, other: Digit) -> Pair:
    low, high = (one, other) if (one.shift, one.word) < (other.shift, other.word) else (other, one)
    return Pair(low.word, high.word, high.shift - low.shift, low.sign * high.sign)


class _Layer:
    def __init__(self, words: list[Sum], neurons: list[list[Digit]], circuit: Circuit) -> None:
        self.words = list(words)
        self.neurons: list[dict[Digit, None]] = [{} for _ in neurons]
        self._circuit = circuit
        self._spans = [own.most - own.least for own in words]
        self._nesting = [0] * len(words)
        self._uses: dict[Pair, int] = defaultdict(int)
        self._grown: set[Pair] = set()
        for own, digits in zip(self.neurons, neurons, strict=True):
            for digit in digits:
                self._add(own, digit)

    def _count(self, neuron: dict[Digit, None], digit: Digit, change: int) -> None:
        if self._nesting[digit.word] >= MOST_NESTING:
            return
        for other in neuron:
            if self._nesting[other.word] < MOST_NESTING:
                pair = _pair(digit, other)
                self._uses[pair] += change
                if change > 0 and self._uses[pair] > ADDER_PRICE:
                    self._grown.add(pair)

    def _add(self, neuron: dict[Digit, None], digit: Digit) -> None:
        self._count(neuron, digit, 1)
        neuron[digit] = None

    def _remove(self, neuron: dict[Digit, None], digit: Digit) -> None:
        del neuron[digit]
        self._count(neuron, digit, -1)

    def _gain(self, pair: Pair) -> float:
        first, second = self._spans[pair.first], self._spans[pair.second]
        saved_bits = first.bit_length() + second.bit_length() - (first + (second << pair.shift)).bit_length()
        return max(saved_bits, 0) * (self._uses[pair] - ADDER_PRICE)

    def _share(self, pair: Pair) -> None:
        total = Sum.weighted([self.words[pair.first], self.words[pair.second]], [1, pair.sign << pair.shift])
        self.words.append(self._circuit.in_binary(total))
        self._spans.append(total.most - total.least)
        self._nesting.append(1 + max(self._nesting[pair.first], self._nesting[pair.second]))
        for neuron in self.neurons:
            for low in [digit for digit in neuron if digit.word == pair.first]:
                high = Digit(pair.second, low.shift + pair.shift, low.sign * pair.sign)
                if low in neuron and high in neuron:
                    self._remove(neuron, low)
                    self._remove(neuron, high)
                    self._add(neuron, low._replace(word=len(self.words) - 1))

    def share_all(self) -> None:
        # A gain that has fallen is put right when it comes to the top.
        best: list[tuple[float, Pair]] = []
        while True:
            while self._grown:
                pair = self._grown.pop()
                heapq.heappush(best, (-self._gain(pair), pair))
            if not best or best[0][0] >= 0:
                return
            listed, pair = heapq.heappop(best)
            if self._gain(pair) == -listed:
                self._share(pair)
            else:
                self._grown.add(pair)


def shared_sums(words: list[Sum], weights: Integers, circuit: Circuit) -> list[Sum] | None:
    """The sum for each row of weights. `None` if the layer is too narrow to gain, or too large to search."""
    if len(weights) <= ADDER_PRICE or max(len(own.signals) for own in words) < LEAST_BITS:
        return None
    neurons = [[own for word, weight in enumerate(row.tolist()) for own in _digits(word, weight)] for row in weights]
    if sum(len(digits) ** 2 for digits in neurons) > 2 * MOST_PAIRS:
        return None
    layer = _Layer(words, neurons, circuit)
    layer.share_all()
    return [
        Sum.weighted([layer.words[digit.word] for digit in own], [digit.sign << digit.shift for digit in own])
        for own in layer.neurons
    ]
