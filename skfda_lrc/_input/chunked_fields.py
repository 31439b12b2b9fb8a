"""A ``DataArray`` that is backed by Dask, which is never gathered.

Its grid, weights and times are read from small stand-ins in memory, whose values number its
cells or its times. So they mean just what they would for the field itself.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._calendar.periods import Periods
from .._common import Flags, Floats, Integers, once_each
from .._functional.limits import check_matrix_size
from .._functional.quadrature import QuadratureLike
from .._functional.space import FunctionSpace
from .._functional.surface_spaces import SurfaceGridSpace
from .._math.sums.cell_blocks import CellBlocks
from .._math.sums.chunks import is_chunked
from .coefficients import Coefficients, as_coefficients, as_real
from .surfaces import refuse_cells_empty_at_times
from .tables.fields import is_data_array, time_first, without_fill_values
from .weights import weights_for

#: Numerical. A weight of zero becomes this share of the largest. The inner products would
#: lose a smaller one in rounding, and with it the eigenfunctions' values in those cells.
_LEAST_WEIGHT = 1e-10


def is_chunked_field(X: Any) -> bool:
    """Tell a chunked ``DataArray`` of time and at least one argument."""
    return is_data_array(X) and X.ndim > 1 and is_chunked(X)


def read_chunked_field(X: Any, quadrature: QuadratureLike) -> Coefficients:
    """Read a field once, for its mask, its mean and the inner products of its maps."""
    X = without_fill_values(time_first(X))
    remedy = (
        f"Average over time first, as X.coarsen({{{X.dims[0]!r}: 7}}, 'trim').mean() does. "
        "For a long series of curves, pass the Dask array X.data."
    )
    check_matrix_size(len(X), len(X), remedy)
    periods, times = _times_of(X, arrange=True)
    check_matrix_size(len(times), len(times), remedy)
    # Weights may be NaN in cells that turn out to be masked.
    weights = quadrature if isinstance(quadrature, str) else weights_for(X, quadrature)
    if not isinstance(weights, str):
        weights = np.asarray(weights, dtype=float)
        least = _LEAST_WEIGHT * np.nanmax(weights)
        weights = np.where(np.abs(weights) < least, least, weights)
    with once_each():
        finite = weights if isinstance(weights, str) else np.nan_to_num(weights)
        whole, cells = _grid_of(X, finite)
        blocks = CellBlocks.of(as_real(X.data), cells, whole.space.gram_factor, times)
        survey = blocks.survey()
        is_kept = survey.empty_by_cell < len(X)
        if X.ndim == 2 and not is_kept.all():
            raise ValueError(
                f"Some points never have a value. Pass X.dropna({X.dims[1]!r}, how='all')."
            )
        data, kept_cells = _grid_of(X, weights, np.isin(_numbers(X), cells[is_kept]))
    if np.isinf(survey.extremes).any() or not np.isfinite(survey.means[is_kept]).all():
        raise ValueError("X has infinite values. Correct them, or set them to NaN.")
    is_absent = survey.empty_by_time == len(cells)
    if n_clouded := np.sum(survey.empty_by_cell[is_kept] > is_absent.sum()):
        first = np.argmax(~is_absent & (survey.empty_by_time > np.sum(~is_kept)))
        where = f"in surface {periods.describe(int(np.argmax(times == first)))}"
        refuse_cells_empty_at_times(int(n_clouded), where, X.dims[0])
    extremes = np.where(is_absent[:, np.newaxis], np.nan, np.nan_to_num(survey.extremes))
    survey = replace(
        survey,
        products=np.pad(survey.products, (0, 1))[np.ix_(times, times)],
        means=survey.means[is_kept],
        extremes=np.vstack([extremes, [np.nan] * 2])[times],
    )
    rows: Any = replace(blocks, cells=kept_cells, roots=data.space.gram_factor)
    return replace(data, rows=rows, periods=periods, survey=survey)


def read_in_space(X: Any, space: FunctionSpace) -> Coefficients:
    """Take new maps as they stand, with the mask of a fit's space. Nothing is read."""
    X = without_fill_values(time_first(X))
    periods, times = _times_of(X, arrange=False)
    data, cells = _grid_of(X, "trapezoid")
    if isinstance(space, SurfaceGridSpace) and space.kept.size == len(cells):
        data, cells = _grid_of(
            X, "trapezoid", np.isin(_numbers(X), cells[space.kept.ravel()])
        )
    rows: Any = CellBlocks.of(as_real(X.data), cells, space.gram_factor, times)
    return replace(data, rows=rows, periods=periods)


def project_chunked(data: Coefficients, mean: Floats, axes: Floats) -> Floats:
    """Return the scores on orthonormal axes, from one pass. A missing map scores NaN."""
    blocks: Any = data.rows
    scores, n_empty = blocks.project(mean, axes * data.space.gram_factor)
    is_absent = n_empty == data.space.size
    if (is_clouded := (n_empty > 0) & ~is_absent).any():
        raise ValueError(
            f"{data.periods.curves_have(is_clouded)} missing or infinite values in cells "
            "that the fit used. Fill them in, or fit again without those cells."
        )
    scores[is_absent] = np.nan
    replace(data, rows=scores, survey=None).observed()  # Raises unless gaps are allowed.
    return np.asarray(scores)


def _numbers(X: Any) -> Floats:
    """Return one map, whose values number its cells."""
    return np.arange(float(np.prod(X.shape[1:]))).reshape(1, *X.shape[1:])


def _grid_of(
    X: Any, quadrature: QuadratureLike, kept: Flags | bool = True
) -> tuple[Coefficients, Integers]:
    """Return a map of the field's space, and the cell that each of its columns holds."""
    one_map = X[:1].copy(data=np.where(kept, _numbers(X), np.nan)).drop_attrs(deep=False)
    data = as_coefficients(one_map, quadrature, arrange=False)
    return data, data.rows[0].astype(np.intp)


def _times_of(X: Any, arrange: bool) -> tuple[Periods, Integers]:
    """Return the periods, and the time that each holds or else -1."""
    corner = X.isel(dict.fromkeys(X.dims[1:], slice(2)))
    numbers = np.indices(corner.shape, dtype=float)[0]
    data = as_coefficients(
        corner.copy(data=numbers).drop_attrs(deep=False), arrange=arrange
    )
    return data.periods, np.nan_to_num(data.rows[:, 0], nan=-1).astype(np.intp)
