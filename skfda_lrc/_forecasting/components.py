"""The components whose scores a forecaster follows: a copy that it fits, or frozen ones."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from .._common import SLACK, Floats, Integers, warn
from .._decomposition.fpca import LongRunFPCA
from .._functional.space import FunctionSpace
from .._input.curves import centre
from .._math.norms import norm
from .._preprocessing.missing import Treatment
from .._preprocessing.reader import read_series
from ..exceptions import AccuracyWarning
from .training import TrainingSample

#: Convention. Frozen components draw a warning if they hold under this share of what as
#: many ordinary ones would.
_LEAST_HELD = 0.7


def _frozen(components: Any) -> Any:
    """Return what a ``FrozenEstimator`` wraps, or None. Older scikit-learn has no such."""
    is_frozen = any(c.__name__ == "FrozenEstimator" for c in type(components).__mro__)
    return components.estimator if is_frozen else None


def check_components(components: Any) -> None:
    """Raise unless these are None, a ``LongRunFPCA``, or a fitted one that is frozen."""
    frozen = _frozen(components)
    if not isinstance(components if frozen is None else frozen, LongRunFPCA | None):
        raise TypeError(
            "components must be None or a LongRunFPCA, such as LongRunFPCA(3), or a "
            f"FrozenEstimator of a fitted one; got {components!r}."
        )
    if frozen is not None:
        check_is_fitted(frozen)


def check_weights(components: LongRunFPCA | None, order: Integers | None) -> None:
    """Raise if weights follow an unsorted grid, since components get the sorted one."""
    estimator = None if components is None or _frozen(components) else components.estimator
    if order is not None and estimator is not None and np.ndim(estimator.quadrature):
        raise ValueError(
            "The components have an array of weights, and the grid is not sorted. Put the "
            "grid and the weights in increasing order."
        )


def fit_components(
    given: LongRunFPCA, training: TrainingSample, rows: Floats, times: Integers
) -> tuple[LongRunFPCA, Floats]:
    """Return fitted components, and orthonormal rows that span them."""
    space = training.space
    components = _frozen(given) or _fitted_copy(given, training, rows, times)
    # Its quadrature or smoother may differ from ours, so only their span is taken.
    axes = space.to_orthonormal(space.coefficients_of(components.components_))
    axes = np.linalg.qr(axes.T)[0].T
    if _frozen(given):
        _check_suited(components, space, rows, axes)
    return components, axes


def _check_suited(
    components: LongRunFPCA, space: FunctionSpace, rows: Floats, axes: Floats
) -> None:
    """Raise for components of another domain, and warn of those that miss the curves."""
    domain = components.covariance_._operator.space.domain
    if not np.allclose(domain, space.domain, 0, SLACK * np.ptp(domain)):
        raise ValueError(
            f"The frozen components run over {domain}, and the curves over {space.domain}. "
            "Fit the components to the same points."
        )
    held = norm(rows @ axes.T) ** 2
    best = np.sum(np.linalg.svd(rows, compute_uv=False)[: len(axes)] ** 2)
    if held < _LEAST_HELD * best:
        warn(
            f"The frozen components hold only {held / norm(rows) ** 2:.0%} of the curves' "
            "variance. The forecast of the rest is its overall mean, so it loses any trend "
            "there. Use more components, or fit them to smoothed curves.",
            AccuracyWarning,
        )


def _fitted_copy(
    given: LongRunFPCA, training: TrainingSample, rows: Floats, times: Integers
) -> LongRunFPCA:
    """Fit a copy to the curves without their cycles."""
    space = training.space
    components: LongRunFPCA = clone(given)
    rows_in_place = np.full((times[-1] + 1, space.size), np.nan)
    rows_in_place[times] = training.mean + training.departures(rows)
    # The forecaster has allowed any gaps, and checked the readings.
    treatment = replace(Treatment.of(given.missing, given.estimator), allows_gaps=True)
    quadrature = getattr(given.estimator, "quadrature", "trapezoid")
    X = space.to_fdata(rows_in_place)
    data = read_series(X, treatment, "lags", quadrature=quadrature, remedy=None)
    components._fit(centre(data), warns=False)  # The scores' models allow for wandering.
    components.estimator_.missing = treatment.argument
    return components
