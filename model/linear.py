"""Linear systems: one factorisation for each distinct matrix, and a clear error where there is none."""

import hashlib
import warnings

import numpy as np
import scipy  # which loads scipy.linalg when it is first used

from modis.model.arrays import Array, Codes, pick
from modis.model.errors import CaseError, listing

SMALLEST_RECIPROCAL_CONDITION = 1e-11


class Systems:
    """Square matrices behind any leading axes, factorised. `unknowns` names their columns."""

    def __init__(self, matrices: Array, unknowns: Codes, singular: str) -> None:
        """`singular` is the error's text, with {} where the unknowns at fault go."""
        self._matrices = matrices
        self._factors = {}
        known = {}
        for case in np.ndindex(matrices.shape[:-2]):
            matrix = np.ascontiguousarray(matrices[case])
            if not np.isfinite(matrix).all():
                raise CaseError(case, "the assumptions are too large to compute with")
            key = hashlib.sha256(matrix.data).digest()
            if key not in known:
                with warnings.catch_warnings(action="ignore", category=scipy.linalg.LinAlgWarning):
                    known[key] = scipy.linalg.lu_factor(matrix, check_finite=False)
                condition, _ = scipy.linalg.lapack.dgecon(known[key][0], np.linalg.norm(matrix, 1))
                if not condition > SMALLEST_RECIPROCAL_CONDITION:
                    raise CaseError(case, singular.format(listing(_undetermined(matrix, unknowns))))
            self._factors[case] = known[key]

    def solve(self, sides: Array, transposed: bool = False) -> Array:
        """Solve for right-hand sides in columns: (..., size, columns)."""
        solution = np.empty(sides.shape)
        for case, factors in self._factors.items():
            solution[case] = scipy.linalg.lu_solve(
                factors, sides[case], trans=1 if transposed else 0, check_finite=False
            )
        return solution


def _undetermined(matrix: Array, unknowns: Codes) -> Codes:
    """The unknowns that weigh most in the direction that the matrix leaves free."""
    free = np.abs(np.linalg.svd(matrix)[2][-1])
    order = np.argsort(-free, kind="stable")
    return tuple(dict.fromkeys(pick(unknowns, order[free[order] > 0.1 * free.max()])))
