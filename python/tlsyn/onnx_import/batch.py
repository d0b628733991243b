"""A design takes one item, so a model must treat all the items of a batch alike, and each on its own.

The items of a tensor follow one another along its first axis. An operation that would break that is refused.
"""

import math
from dataclasses import dataclass

import numpy as np

from .arithmetic import Array
from .circuit import Integers, UnsupportedError
from .layers import places_of
from .moves import moved
from .nodes import Node

# The sizes at which a model is followed if its file leaves the batch open.
TRIED_BATCHES = (1, 2, 3)
HUGE_BATCH = 1 << 30

MIXES_ITEMS = "so the answer for one item would depend on its batch"


@dataclass(frozen=True)
class Batch:
    """The constants at one size of the batch. Those that come from a `Shape` can differ between sizes."""

    items: int
    constants: dict[str, Array]

    def shape_of(self, item_shape: tuple[int, ...]) -> tuple[int, ...]:
        return item_shape if self.items == 1 else (self.items * item_shape[0], *item_shape[1:])

    def inputs_of(self, node: Node) -> list[Array | None]:
        return [self.constants.get(name) for name in node.inputs]


def _first_items_places(node: Node, shape: tuple[int, ...], batch: Batch) -> Integers | None:
    """`None` unless each item picks the same places among its own values."""
    places = moved(node, places_of(batch.shape_of(shape)), batch.inputs_of(node)[1:])
    if batch.items == 1:
        return places
    if places.ndim == 0 or len(places) % batch.items:
        return None
    by_item = places.reshape(batch.items, -1) - math.prod(shape) * np.arange(batch.items)[:, None]
    return places[: len(places) // batch.items] if (by_item == by_item[0]).all() else None


def _drops_items(node: Node, shape: tuple[int, ...], batch: Batch) -> bool:
    """A slice can keep all of a small batch and not all of a large one."""
    huge = np.broadcast_to(False, (HUGE_BATCH, *shape[1:]))
    return node.operator == "Slice" and len(moved(node, huge, batch.inputs_of(node)[1:])) < HUGE_BATCH


def picked_places(node: Node, shape: tuple[int, ...], batches: list[Batch]) -> Integers:
    """What a move picks from one item of `shape`."""
    first, *others = [_first_items_places(node, shape, batch) for batch in batches]
    is_alike = all(own is not None and first is not None and np.array_equal(first, own) for own in others)
    if first is None or not is_alike or (others and _drops_items(node, shape, batches[0])):
        raise UnsupportedError(f"moves values along the axis of the batch, {MIXES_ITEMS}")
    return first


def shared_inputs(node: Node, batches: list[Batch]) -> list[Array | None]:
    """A node's constant inputs, which must be the same at each size of the batch."""
    first, *others = batches
    for name in node.inputs:
        value = first.constants.get(name)
        for batch in others:
            if value is not None and value is not batch.constants[name]:
                if not np.array_equal(value, batch.constants[name]):
                    raise UnsupportedError(f"reads {name}, which follows the number of items, {MIXES_ITEMS}")
    return first.inputs_of(node)
