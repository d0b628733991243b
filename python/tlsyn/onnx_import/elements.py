"""The element types that the reader takes, and the file's tensors as arrays."""

from typing import Any

import numpy as np
import onnx
from onnx import TensorProto

from .arithmetic import Array
from .circuit import UnsupportedError

ELEMENT_TYPES: dict[int, type[Any]] = {
    TensorProto.BOOL: np.bool_,
    TensorProto.DOUBLE: np.float64,
    TensorProto.FLOAT: np.float32,
    TensorProto.FLOAT16: np.float16,
    TensorProto.INT8: np.int8,
    TensorProto.INT16: np.int16,
    TensorProto.INT32: np.int32,
    TensorProto.INT64: np.int64,
    TensorProto.UINT8: np.uint8,
    TensorProto.UINT16: np.uint16,
    TensorProto.UINT32: np.uint32,
    TensorProto.UINT64: np.uint64,
}


def type_name(code: int) -> str:
    return TensorProto.DataType.Name(code) if code in TensorProto.DataType.values() else str(code)


def element_type(code: int) -> type[Any]:
    if code not in ELEMENT_TYPES:
        raise UnsupportedError(f"has values of the type {type_name(code)}, which is not handled")
    return ELEMENT_TYPES[code]


def array_of(tensor: TensorProto) -> Array:
    element_type(tensor.data_type)
    if any(size < 0 for size in tensor.dims) or onnx.external_data_helper.uses_external_data(tensor):
        raise UnsupportedError(f"has a damaged constant {tensor.name}")
    return onnx.numpy_helper.to_array(tensor)
