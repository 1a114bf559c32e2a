"""Fast ways to solve (diag(away) - moves) x = b, none of which is trusted without a certificate."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from umlrel.solve.circuit import Array

#: From b, and whether the matrix is to be transposed, to x.
Approximation = Callable[[Array, bool], Array]

#: A band may hold this many cells for each move and state, or this many in all.
_CELLS_PER_ENTRY, _FEW_CELLS = 16, 200_000
_MAX_ITERATIONS = 400
#: Past this, the factors of a tangled chain would take hours.
_MAX_PROFILE = 2e9


def _offsets(moves: Any) -> tuple[Any, Any]:
    rows = np.repeat(np.arange(moves.shape[0], dtype=moves.indices.dtype), np.diff(moves.indptr))
    return rows, moves.indices - rows


def banded(moves: Any, away: Array) -> Approximation | None:
    """For a long chain whose states are numbered along the flow."""
    allowed = max(_CELLS_PER_ENTRY * (moves.nnz + len(away)), _FEW_CELLS) // len(away)
    if (
        np.abs(_offsets(moves[:100])[1]).max(initial=0) > allowed
    ):  # spares a tangled chain the full test
        return None
    rows, offsets = _offsets(moves)
    ahead, behind = int(offsets.max(initial=0)), -int(offsets.min(initial=0))
    if (height := 2 * ahead + behind + 1) > allowed:
        return None
    from scipy.linalg import blas, lapack

    # LAPACK gets the transpose, whose columns are our rows. Its diagonal then dominates, so no row is swapped.
    cells = np.zeros((len(away) + 1) * height)
    places = rows.astype(np.intp)
    places *= height
    places += offsets
    cells[ahead + behind :][places] = -moves.data
    cells[ahead + behind : -height : height] = away

    def band(top: int) -> Array:
        return cells[top : top - height].reshape(-1, height).T

    factors, pivots, _ = lapack.dgbtrf(band(0), ahead, behind, overwrite_ab=True)
    if not (np.shares_memory(factors, cells) and np.array_equal(pivots, np.arange(len(away)))):
        return lambda b, transposed: lapack.dgbtrs(
            factors, ahead, behind, b, pivots, trans=int(not transposed)
        )[0]
    # Two triangular solves take half the time of LAPACK's own, which expects swaps.
    lower = partial(blas.dtbsv, ahead, band(ahead + behind), lower=1, diag=1)
    upper = partial(blas.dtbsv, behind, band(ahead))
    return lambda b, transposed: (
        upper(lower(b), overwrite_x=1)
        if transposed
        else lower(upper(b, trans=1), trans=1, overwrite_x=1)
    )


def reordered(moves: Any, away: Array) -> Approximation | None:
    """For a long chain whose states are numbered in any other way."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    order = reverse_cuthill_mckee(moves.tocsr())
    if (inner := banded(moves[order][:, order], away[order])) is None:
        return None
    back = np.argsort(order)
    return lambda b, transposed: inner(b[order], transposed)[back]


def _matrix(moves: Any, away: Array) -> Any:
    from scipy.sparse import diags_array

    return (diags_array(away) - moves).tocsr()


def iterative(moves: Any, away: Array) -> Approximation:
    """For a tangled chain that mixes slowly, or goes round in step."""
    from scipy.sparse.linalg import LinearOperator, bicgstab

    matrix = _matrix(moves, away)
    scaling = LinearOperator(matrix.shape, lambda values: values / away, dtype=float)

    def solve(b: Array, transposed: bool) -> Array:
        if not (size := np.abs(b).max()):
            return np.zeros(len(b))
        # A first residual with few entries soon breaks the method down, and a flat start avoids that.
        start = np.where(b != 0, b / size, 1e-3)
        found = bicgstab(
            matrix.T if transposed else matrix,
            b / size,
            x0=start,
            rtol=1e-12,
            maxiter=_MAX_ITERATIONS,
            M=scaling,
        )
        return np.asarray(found[0] * size)

    return solve


def factorised(moves: Any, away: Array) -> Approximation | None:
    """For a chain that small sets of states cut apart, such as a grid."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    order = reverse_cuthill_mckee(moves.tocsr())
    if (
        np.abs(_offsets(moves[order][:, order])[1]).sum(dtype=float) * len(away) / max(moves.nnz, 1)
        > _MAX_PROFILE
    ):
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
