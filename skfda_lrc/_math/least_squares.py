"""Orthonormal designs in time, and principal axes."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from .._common import SLACK, Floats, Integers


def polynomials(times: Integers, degree: int) -> Floats:
    """Return orthonormal columns that span the polynomials, in order of degree."""
    x = 2 * (times - times[0]) / (times[-1] - times[0] or 1) - 1
    return np.asarray(np.linalg.qr(np.polynomial.legendre.legvander(x, degree))[0])


def joined(design: Floats, *columns: Floats) -> Floats:
    """Add to orthonormal columns what is new in each of some others (Gram-Schmidt)."""
    for column in columns:
        new = column - design @ (design.T @ column)
        if new @ new > SLACK * (column @ column):
            design = np.column_stack([design, new / np.linalg.norm(new)])
    return design


def residuals_of(values: Floats, design: Floats) -> Floats:
    """Return the residuals from orthonormal columns. Time is the last axis but one."""
    design = design.astype(values.dtype, copy=False)
    if design.shape[1] == 1 and not np.ptp(design.round(12)):  # Faster for a constant.
        return np.asarray(values - values.mean(axis=-2, keepdims=True))
    return np.asarray(values - design @ (design.T @ values))


def principal_axes(moments: Floats, count: int | None = None) -> tuple[Floats, Floats]:
    """Return a symmetric matrix's largest eigenvalues, descending, and their vectors."""
    size = len(moments)
    wanted = None if count is None or count >= size else (size - count, size - 1)
    values, columns = scipy.linalg.eigh(moments, subset_by_index=wanted, check_finite=False)
    return values[::-1], columns[:, ::-1]
