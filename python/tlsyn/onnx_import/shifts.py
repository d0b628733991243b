"""A quantiser whose steps lie a power of two apart is a shift of its sum and a clamp."""

import numpy as np

from .circuit import TRUE, Circuit, Integers, Sum


def _clamped(circuit: Circuit, digit: int, is_under: int, is_over: int, ends: list[bool]) -> int:
    """The digit, or that of the lowest or the highest level."""
    low, high = (2 if own else -2 for own in ends)
    terms = [(digit, 1), (is_under, low), (is_over, high)]
    open_terms = [term for term in terms if term[0] > TRUE]
    constant = sum(weight for signal, weight in terms if signal == TRUE)
    return circuit.reaches(Sum.of([own[0] for own in open_terms], [own[1] for own in open_terms], constant), 1)


def shifted(own: Sum, starts: Integers, circuit: Circuit) -> Sum | None:
    """How many of the ascending `starts` a sum has reached, in binary. `None` unless they are so spaced.

    Where a tie goes to the even level, every other start is one value later.
    """
    places = (starts - own.least) // own.stride
    step = int(places[2] - places[0]) // 2 if len(places) > 2 else 0
    if step < 2 or step & (step - 1):
        return None
    lateness = places - step * np.arange(len(places))
    origin = int(lateness.min())
    lateness = lateness - origin
    # The count is raised by this, so that the late starts are those of odd numbers.
    lowest = int(lateness[1])
    has_ties = bool(lateness.any())
    if not np.array_equal(lateness, (np.arange(len(places)) + lowest + 1) % 2 * has_ties):
        return None
    highest = lowest + len(places)
    shift = step.bit_length() - 1
    width = highest.bit_length()
    zero = origin - (lowest + 1) * step
    spare = -zero % (step << width)
    word = circuit.in_binary(own, own.least - spare * own.stride)
    digits = [*word.signals.tolist(), *[0] * (shift + width)]
    above = Sum(word.signals[shift:], word.weights[shift:] // (own.stride << shift))
    first = (zero + spare) >> shift
    # An odd number at the very start of its step is a tie, and one less.
    if has_ties:
        digits[shift] = circuit.all_of([digits[shift], circuit.any_of(digits[:shift])])
    is_under = circuit.reaches(above, first + 2 * lowest) ^ 1
    is_over = circuit.reaches(above, first + highest + 1)
    ends = [[bool(end >> place & 1) for end in (lowest, highest)] for place in range(width)]
    bits = [_clamped(circuit, digits[shift + place], is_under, is_over, ends[place]) for place in range(width)]
    open_places = [place for place in range(width) if bits[place] > TRUE]
    constant = sum(1 << place for place in range(width) if bits[place] == TRUE) - lowest
    return Sum.of([bits[place] for place in open_places], [1 << place for place in open_places], constant)
