"""What the transformers share: reading curves and scores, and labelling the output."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData
from sklearn import get_config

from .._calendar.periods import Periods
from .._common import ROUNDING, Floats, is_number, is_whole
from .._functional.space import FunctionSpace
from .._functional.surface_spaces import SurfaceGridSpace
from .._input.chunked_fields import is_chunked_field, project_chunked, read_in_space
from .._input.coefficients import Coefficients, CurvesLike, as_real
from .._input.tables.containers import as_pandas
from .._input.tables.fields import in_order_of
from .._math.sums.cell_blocks import CellBlocks
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.missing import Missing, Treatment
from .._preprocessing.reader import read_series
from .._smoothing.smoother import CurveSmoother


def gives_pandas(transformer: Any) -> bool:
    """Tell whether ``set_output`` or scikit-learn's configuration asks for a DataFrame."""
    chosen = getattr(transformer, "_sklearn_output_config", {})
    return bool(chosen.get("transform", get_config()["transform_output"]) == "pandas")


def labels_of(scores: object) -> list[Any] | None:
    """Return the index of a table of scores, unless it only counts the rows from 0."""
    if not isinstance(scores, pd.DataFrame):
        return None
    if scores.index.equals(pd.RangeIndex(len(scores))):
        return None
    return list(scores.index)


def as_given(transformer: Any, X: object, scores: Floats, periods: Periods) -> Floats:
    """Return the scores in the order of X, and for pandas output with its labels.

    scikit-learn takes an index only from a pandas input, or from the output itself.
    """
    scores = periods.as_given(scores)
    has_index = isinstance(X, pd.DataFrame | pd.Series)
    if not gives_pandas(transformer) or has_index or periods.labels is None:
        return scores
    places = np.arange(len(scores)) if periods.places is None else periods.places
    return cast(Floats, pd.DataFrame(scores, pd.Index(periods.labels_at(places))))


def read_new_curves(
    X: CurvesLike, space: FunctionSpace, missing: Missing, smoother: CurveSmoother | None
) -> Coefficients:
    """Read the curves that a fitted transformer is given, each where it stands."""
    if isinstance(space, SurfaceGridSpace):
        X = in_order_of(X, space.arguments)
    treatment = Treatment.of(missing)
    if smoother is None:  # A fit that smoothed nothing takes no raw readings now.
        treatment = replace(treatment, smooths=False)
    if is_chunked_field(X) and not treatment.smooths:
        data = replace(read_in_space(X, space), allows_gaps=treatment.allows_gaps)
    else:
        refuse_chunked(X, "Computing scores")
        data = read_series(X, treatment, "curves", fitted=smoother, arrange=False)
    remedy = "Convert X with to_grid or to_basis, or fit again."
    if isinstance(space, SurfaceGridSpace):
        remedy = (
            "Give X the dimensions, coordinates and empty cells of the fit, or fit again."
        )
    space.check_same(data.space, remedy)
    space.names.check_new_curves(data.space.names)
    return replace(data, space=space)  # It has the weights of the fit.


def centred_rows(data: Coefficients, mean: FData) -> Floats:
    """Return curves less the mean, in orthonormal coordinates. None is enlarged."""
    refuse_chunked(data.rows, "Computing scores")
    rows = data.rows if data.smoothing is None else data.smoothing.rows
    return data.space.to_orthonormal(rows - data.space.coefficients_of(mean))


def project(data: Coefficients, mean: FData, axes: Floats) -> Floats:
    """Return the scores on some orthonormal rows."""
    if isinstance(data.rows, CellBlocks):
        return project_chunked(data, data.space.coefficients_of(mean), axes)
    return centred_rows(data, mean) @ axes.T


def feature_names(prefix: str, count: int) -> ArrayLike:
    """Name the columns of scores."""
    return np.array([f"{prefix}{k}" for k in range(count)], object)


def read_scores(X: Any, names: ArrayLike) -> Floats:
    """Return rows of scores. A table that has the components' names may be in any order."""
    wanted = np.asarray(names).tolist()
    with as_pandas(X) as table:
        is_named = isinstance(table, pd.DataFrame) and set(table.columns) == set(wanted)
        scores = np.atleast_2d(as_real(table[wanted] if is_named else table))
    if scores.shape[1:] != (len(wanted),):
        raise ValueError(
            f"The scores have shape {scores.shape}. Pass one column for each of the "
            f"{len(wanted)} components."
        )
    return scores.astype(float)


def count_components(wanted: float, shares: Floats) -> int:
    """Return the number of components that a number or a share of the variance asks for."""
    if is_whole(wanted) and 1 <= wanted <= len(shares):
        return int(wanted)
    if is_number(wanted) and not is_whole(wanted) and 0 < wanted <= 1:
        return int(np.argmax(shares.cumsum() >= wanted - ROUNDING)) + 1
    raise ValueError(
        f"n_components must be a whole number from 1 to {len(shares)}, or a share of "
        f"the variance between 0 and 1; got {wanted!r}."
    )
