"""Where branches of a model meet."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .circuit import Circuit, Integers, Sum, UnsupportedError
from .layers import check_size
from .lines import in_one_unit, lines_of
from .moves import axis_within
from .nodes import Node
from .tensor import Tensor, scaled_sums


@dataclass(frozen=True)
class Join:
    """Each value is a sum of some of the branches' values, whose flat places follow one another."""

    places: Integers
    """The first axis is that of the terms."""
    signs: tuple[int, ...]


def join_of(node: Node, shapes: list[tuple[int, ...]], has_items: bool) -> Join:
    sizes = [math.prod(shape) for shape in shapes]
    check_size(sum(sizes))
    places = [sum(sizes[:branch]) + np.arange(sizes[branch]).reshape(shape) for branch, shape in enumerate(shapes)]
    if node.operator not in ("Add", "Sub", "Concat") or len(shapes) != len(node.inputs):
        raise UnsupportedError("joins branches of the model, which only Add, Sub and Concat may, with no constant")
    is_along_batch = node.operator == "Concat" and axis_within(node.attributes["axis"], len(shapes[0])) == 0
    if has_items and (is_along_batch or len(set(map(len, shapes))) > 1):
        raise UnsupportedError("joins branches along the axis of the batch, and needs a batch that is fixed at 1")
    if node.operator == "Concat":
        return Join(np.concatenate(places, node.attributes["axis"])[None], (1,))
    check_size(math.prod(np.broadcast_shapes(*shapes)))
    return Join(np.stack(np.broadcast_arrays(*places)), (1, -1 if node.operator == "Sub" else 1))


def joined(tensors: list[Tensor], join: Join, circuit: Circuit) -> Tensor:
    branches = [lines_of(tensor, circuit) for tensor in tensors]
    words = [word for own in branches for word in own.sums]
    terms = join.places.reshape(len(join.places), -1).T
    factors = np.concatenate([own.units for own in branches])[terms] * join.signs
    offsets = np.concatenate([own.offsets for own in branches])[terms] @ np.array(join.signs)
    grids = [in_one_unit(row) for row in factors]
    sums = [
        Sum.weighted([words[place] for place in places], grid.whole.tolist())
        for places, grid in zip(terms, grids, strict=True)
    ]
    shape = join.places.shape[1:]
    tensor = scaled_sums(sums, np.array([grid.unit for grid in grids]).reshape(shape), offsets.reshape(shape))
    # A sum of values on two scales can take too many to list.
    has_few_values = all((own.most - own.least) // own.stride < 1 << 12 for own in sums)
    return replace(tensor, is_quantized=has_few_values and all(own.is_quantized for own in tensors))
