"""Arrays in messages."""

import numpy as np
from numpy.typing import ArrayLike

from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.proto.common_pb2 import Matrix


def pack(rows: ArrayLike) -> Matrix:
    array = np.asarray(rows, "<f4")
    return Matrix(columns=array.shape[1], values=array.tobytes())


def unpack(matrix: Matrix, columns: int | None = None) -> Floats:
    """The array is read-only. A matrix with no values fits any `columns`."""
    values = matrix.values
    columns = columns or matrix.columns
    if values and (columns < 1 or matrix.columns != columns or len(values) % (4 * columns)):
        raise InputError(
            f"A matrix has {len(values)} bytes in {matrix.columns} columns, where whole rows of "
            f"{columns} floats are expected."
        )
    array = np.frombuffer(values, "<f4").reshape(-1, max(columns, 1))
    if not np.isfinite(array).all():
        raise InputError("A matrix holds numbers that are not finite.")
    return array
