"""What the transformers share: reading curves and scores, and labelling the output."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData
from sklearn import get_config

from .._common import ROUNDING, Floats, is_number, is_whole, muted
from .._functional.space import FunctionSpace
from .._input.coefficients import CurvesLike, as_real
from .._input.tables.containers import as_pandas
from .._math.sums.chunks import refuse_chunked
from .._preprocessing.reader import Missing, read_series, smoother_for
from .._smoothing.smoother import CurveSmoother
from ..exceptions import LabelWarning, OutlierWarning


def fit_and_transform(transformer: Any, X: CurvesLike) -> Floats:
    """Fit a transformer and apply it, without repeating the warnings of the fit."""
    transformer.fit(X)
    with muted(OutlierWarning, LabelWarning):
        return cast(Floats, transformer.transform(X))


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


def with_labels(
    transformer: Any, X: object, scores: Floats, labels: Sequence[Any] | None
) -> Floats:
    """Index scores by their curves' labels, if the transformer is to give pandas output.

    scikit-learn takes an index only from a pandas input, or from the output itself.
    """
    if not gives_pandas(transformer) or isinstance(X, pd.DataFrame | pd.Series):
        return scores
    if labels is None:
        return scores
    return cast(Floats, pd.DataFrame(scores, pd.Index(list(labels))))


def centred_rows(
    X: CurvesLike,
    space: FunctionSpace,
    mean: FData,
    missing: Missing,
    smoother: CurveSmoother | None,
) -> tuple[Floats, Sequence[Any] | None]:
    """Return new curves less the mean, in orthonormal coordinates; and their labels."""
    refuse_chunked(X, "Computing scores")
    # A fit that smoothed nothing, as of curves in a basis, takes no raw readings now.
    treatment = "pairwise" if smoother is None and smoother_for(X, missing) else missing
    data = read_series(X, treatment, "curves", fitted=smoother, arrange=False).data
    space.check_same(data.space, "Convert X with to_grid or to_basis, or fit again.")
    space.names.check_new_curves(data.space.names)
    centred = data.rows - space.coefficients_of(mean)
    return space.to_orthonormal(centred), data.periods.labels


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
