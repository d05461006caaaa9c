"""Array types and the few operations that the whole model shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Codes = tuple[str, ...]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """The quotient, and `otherwise` where the denominator is zero."""
    top, bottom, default = np.broadcast_arrays(numerator, denominator, otherwise)
    result = default.astype(np.float64)
    np.divide(top, bottom, out=result, where=bottom != 0)
    return result


def sum_by(values: Array, group: Index, groups: int) -> Array:
    """Sum the last axis into `groups` totals; element j goes to total `group[j]`."""
    totals = np.zeros((*values.shape[:-1], groups))
    if group.size:
        order = np.argsort(group, kind="stable")
        present, starts = np.unique(group[order], return_index=True)
        totals[..., present] = np.add.reduceat(values[..., order], starts, axis=-1)
    return totals


def times(matrix: Array, vector: Array) -> Array:
    """Matrix times vector, over any leading axes."""
    return (matrix @ vector[..., None])[..., 0]


def weigh(vector: Array, matrix: Array) -> Array:
    """Vector times matrix, over any leading axes."""
    return (vector[..., None, :] @ matrix)[..., 0, :]


def pick(codes: Codes, chosen: Mask | Index) -> Codes:
    """The codes that a mask or a list of positions selects."""
    return tuple(codes[i] for i in np.arange(len(codes))[chosen])
