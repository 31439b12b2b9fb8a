"""Results as xarray's labelled arrays."""

from __future__ import annotations

from typing import Any

import pandas as pd
from skfda.representation import FDataGrid

from .._calendar.periods import Periods


def to_xarray(fdata: FDataGrid) -> Any:
    """Turn curves or surfaces on a grid into an xarray ``DataArray``.

    The first dimension runs over the functions. For the parts of a series, such as those of
    :func:`seasonal_decompose`, it has the name and the labels of the series' own time. For
    other functions it is called ``time`` if they have dates, and otherwise ``sample``. The
    arguments follow, in increasing order. Vector-valued curves end with ``coordinate``.
    The times are in order, so sort a field whose dates lie beside its dimension before you
    combine the two.

    Args:
        fdata: Any result on a grid, such as eigenfunctions. For one in a basis, pass
            ``fdata.to_grid(points)``.

    Returns:
        The array, with its coordinates. xarray must be installed.

    See Also:
        :class:`LongRunFPCA`, :doc:`/guide/fields`

    Examples:
        >>> from skfda_lrc import LongRunFPCA, to_xarray
        >>> from skfda_lrc.datasets import load_el_nino
        >>> dict(to_xarray(LongRunFPCA(2).fit(load_el_nino()).components_).sizes)
        {'sample': 2, 'month': 12}
    """
    if not isinstance(fdata, FDataGrid):
        raise TypeError(
            f"to_xarray takes an FDataGrid; got a {type(fdata).__name__}. For functions in "
            "a basis, pass fdata.to_grid(points). For a covariance, pass C.eigenfunctions "
            "or C.cov_fdata."
        )
    try:
        import xarray
    except ImportError as error:
        raise ImportError("to_xarray needs xarray. Run: pip install xarray") from error
    periods = Periods.of(fdata.sample_names)
    has_dates = periods.calendar is not None and periods.calendar.is_time
    first = getattr(fdata, "time_dimension", None) or ("time" if has_dates else "sample")
    dims = [first]
    for name in fdata.argument_names:
        dims.append(_unused(name or "argument", dims))
    coordinates: dict[Any, Any] = dict(zip(dims[1:], fdata.grid_points, strict=True))
    if (labels := getattr(fdata, "point_labels", None)) is not None:
        coordinates[dims[1]] = labels.get_level_values(-1).rename(None)
    if periods.labels is not None:
        coordinates[first] = pd.Index(list(periods.labels), tupleize_cols=False)
    names = fdata.coordinate_names
    values = fdata.data_matrix.copy()
    if fdata.dim_codomain == 1:
        return xarray.DataArray(values[..., 0], coordinates, dims, names[0])
    dims.append(_unused("coordinate", dims))
    if None not in names:
        coordinates[dims[-1]] = list(names)
    return xarray.DataArray(values, coordinates, dims)


def _unused(name: str, taken: list[Any]) -> str:
    """Return a name, with a number if it is taken, as the second argument of C is."""
    candidates = (name, *(f"{name}_{k}" for k in range(2, len(taken) + 2)))
    return next(candidate for candidate in candidates if candidate not in taken)
