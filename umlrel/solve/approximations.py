"""Fast ways to solve (diag(away) - moves) x = b, none of which is trusted without a certificate.

Each imports its part of scipy only when it is used, since they are all slow to load.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import diags_array

from umlrel.solve.circuit import Array

#: From b, and whether the matrix is to be transposed, to x.
Approximation = Callable[[Array, bool], Array]

#: A band may hold this many cells for each move and state, or this many in all.
_CELLS_PER_ENTRY = 16
_FEW_CELLS = 200_000
_MAX_ITERATIONS = 400
#: Past this, the factors of a tangled chain would take hours.
_MAX_PROFILE = 2e9


def banded(moves: Any, away: Array) -> Approximation | None:
    """Banded LU, for a long chain whose states are numbered along the flow."""
    allowed = max(_CELLS_PER_ENTRY * (moves.nnz + len(away)), _FEW_CELLS) // len(away)
    # A look at the first rows spares a tangled chain the full test.
    _, first_offsets = _offsets(moves[:100])
    if np.abs(first_offsets).max(initial=0) > allowed:
        return None
    rows, offsets = _offsets(moves)
    ahead = int(offsets.max(initial=0))
    behind = -int(offsets.min(initial=0))
    height = _band_height(ahead, behind)
    if height > allowed:
        return None
    # LAPACK gets the transpose, whose columns are our rows. Its diagonal then dominates, so no row
    # is swapped. A spare column at the end lets a view of the band start at any row.
    cells = np.zeros((len(away) + 1) * height)
    diagonal = ahead + behind
    places = rows.astype(np.intp)
    places *= height
    places += offsets
    cells[diagonal:][places] = -moves.data
    cells[diagonal:-height:height] = away
    return _factorise_band(cells, ahead, behind)


def _band_height(ahead: int, behind: int) -> int:
    """LAPACK's band storage has `ahead` more rows than the band, for the fill-in of swaps."""
    return 2 * ahead + behind + 1


def _factorise_band(cells: Array, ahead: int, behind: int) -> Approximation:
    from scipy.linalg import blas, lapack

    height = _band_height(ahead, behind)

    def band(top: int) -> Array:
        return cells[top : top - height].reshape(-1, height).T

    factors, pivots, _ = lapack.dgbtrf(band(0), ahead, behind, overwrite_ab=True)

    def solve_with_swaps(b: Array, transposed: bool) -> Any:
        x, _ = lapack.dgbtrs(factors, ahead, behind, b, pivots, trans=int(not transposed))
        return x

    in_place = np.shares_memory(factors, cells)
    if not (in_place and np.array_equal(pivots, np.arange(len(pivots)))):
        return solve_with_swaps
    # Two triangular solves take half the time of LAPACK's own, which expects swaps.
    lower = partial(blas.dtbsv, ahead, band(ahead + behind), lower=1, diag=1)
    upper = partial(blas.dtbsv, behind, band(ahead))

    def solve(b: Array, transposed: bool) -> Any:
        if transposed:
            return upper(lower(b), overwrite_x=1)
        return lower(upper(b, trans=1), trans=1, overwrite_x=1)

    return solve


def reordered(moves: Any, away: Array) -> Approximation | None:
    """Banded LU in reverse Cuthill-McKee order, for a long chain with any other numbering."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    order = reverse_cuthill_mckee(moves.tocsr())
    solve_in_order = banded(moves[order][:, order], away[order])
    if solve_in_order is None:
        return None
    back = np.argsort(order)
    return lambda b, transposed: solve_in_order(b[order], transposed)[back]


def iterative(moves: Any, away: Array) -> Approximation:
    """BiCGSTAB with Jacobi's preconditioner, for a tangled chain that is slow or periodic."""
    from scipy.sparse.linalg import LinearOperator, bicgstab

    matrix = _matrix(moves, away)
    jacobi = LinearOperator(matrix.shape, lambda values: values / away, dtype=float)

    def solve(b: Array, transposed: bool) -> Array:
        size = np.abs(b).max()
        if size == 0:
            return np.zeros(len(b))
        system = matrix.T if transposed else matrix
        # A first residual with few entries soon breaks the method down; a flat start avoids that.
        start = np.where(b != 0, b / size, 1e-3)
        x, _ = bicgstab(system, b / size, x0=start, rtol=1e-12, maxiter=_MAX_ITERATIONS, M=jacobi)
        return np.asarray(x * size)

    return solve


def factorised(moves: Any, away: Array) -> Approximation | None:
    """Sparse LU, for a chain that small sets of states cut apart, such as a grid."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    order = reverse_cuthill_mckee(moves.tocsr())
    _, offsets = _offsets(moves[order][:, order])
    profile = np.abs(offsets).sum(dtype=float) * len(away) / max(moves.nnz, 1)
    if profile > _MAX_PROFILE:
        return None
    try:
        factors = splu(
            _matrix(moves, away).T,
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:  # singular in floats
        return None
    return lambda b, transposed: factors.solve(b, "N" if transposed else "T")


def _offsets(moves: Any) -> tuple[Any, Any]:
    """The row of each entry, and how far it lies to the right of the diagonal."""
    row_numbers = np.arange(moves.shape[0], dtype=moves.indices.dtype)
    rows = np.repeat(row_numbers, np.diff(moves.indptr))
    return rows, moves.indices - rows


def _matrix(moves: Any, away: Array) -> Any:
    return (diags_array(away) - moves).tocsr()
