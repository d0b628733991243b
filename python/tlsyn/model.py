"""Trained models as designs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .design import Design
from .errors import TlsynError
from .limits import FileName

if TYPE_CHECKING:
    from .onnx_import.coding import Decoder, Encoder


@dataclass(frozen=True)
class Model:
    """A design, and the way from a model's inputs to its bits and back. Both serve any design that is equal to it."""

    design: Design
    _encoder: "Encoder"
    _decoder: "Decoder"

    def encode(self, inputs: ArrayLike) -> NDArray[np.int8]:
        """For a batch of the model's inputs, the rows of bits that `Design.simulate` takes."""
        return self._encoder.encode(inputs)

    def decode(self, bits: ArrayLike) -> NDArray[Any]:
        """For rows of the design's outputs, the model's own outputs, or under `argmax` the classes."""
        return self._decoder.decode(bits)


def from_onnx(path: FileName, argmax: bool = False) -> Model:
    """A quantised model in QONNX, unrolled into threshold gates of any width. `synthesize` brings them within limits.

    The model is a row of dense and convolutional layers, with batch normalisation, ReLU, max pooling and reshapes. Its
    weights and activations have 1 to 8 bits. What the reader does not model is a `TlsynError` that names the node.
    It needs the package `onnx`: `pip install 'tlsyn[onnx]'`.

    Args:
        argmax: The design picks the class, with one output for each. A tie goes to the lowest.
    """
    try:
        from .onnx_import.unrolling import unroll
    except ModuleNotFoundError as missing:
        raise TlsynError(f"from_onnx needs the package {missing.name}: pip install 'tlsyn[onnx]'") from None
    unrolled = unroll(path, argmax)
    return Model(unrolled.design, unrolled.encoder, unrolled.decoder)
