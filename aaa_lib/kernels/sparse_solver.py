"""Sparse LU factorizations of sE − A."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from aaa_lib.kernels.realization import EPS


class Pencil:
    """A pair of sparse matrices A and E, with E = I if it is None."""

    def __init__(self, A: Any, E: Any = None) -> None:
        self.A = sparse.csc_array(A)
        self.E = sparse.csc_array(sparse.eye_array(A.shape[0]) if E is None else E)

    def lu(self, s: complex) -> SuperLU:
        """Factor sE − A, in real arithmetic if s is real. Raises RuntimeError at a pole."""
        return sparse_lu((s if s.imag else s.real) * self.E - self.A)


def sparse_lu(matrix: Any) -> SuperLU:
    """Factor a sparse matrix, with the ordering that suits its pattern."""
    matrix = sparse.csc_array(matrix)
    size = abs(matrix)
    pattern = size.astype(bool)
    strong_diagonal = np.all(size.diagonal() >= 0.1 * size.max(axis=0).toarray().ravel())
    if strong_diagonal and (pattern != pattern.T).nnz == 0:
        # Meshes give such matrices. Pivoting on the diagonal halves the fill and the time.
        options = {"SymmetricMode": True}
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options)
    return splu(matrix)


def is_singular(matrix: Any) -> bool:
    """Tell whether a sparse matrix is singular to working precision, whatever its units."""
    for axis in (1, 0):
        sizes = abs(matrix).max(axis=axis).toarray().ravel()
        if not sizes.all():
            return True
        scale = sparse.diags_array(1 / sizes)
        matrix = scale @ matrix if axis else matrix @ scale
    try:
        lu = sparse_lu(matrix)
    except RuntimeError:
        return True
    # Two steps of inverse iteration find the size of the inverse if it is huge.
    vector = lu.solve(np.random.default_rng(0).normal(size=matrix.shape[0]))
    growth = np.linalg.norm(lu.solve(vector / np.linalg.norm(vector), "T"))
    return not growth * 100 * EPS < 1
