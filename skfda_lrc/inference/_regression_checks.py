"""The checks of a regression's design, and the warnings that it cannot be trusted."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np

from .._common import Floats, list_items, warn
from .._estimators.stationarity import lasting_correlation
from .._math.centred_series import CentredSeries
from .._math.norms import norm
from .._preprocessing.encoding import check_columns
from ..exceptions import AccuracyWarning, StationarityWarning
from ._observed import FEWEST_CURVES

INTERCEPT = "intercept"
#: Convention. With normal critical values, a coefficient needs an effective number of
#: curves of at least this: (sum of w^2)^2 / sum of w^4, for its weights w.
_FEWEST_EFFECTIVE = 4
#: Tuned on Gaussian walks and AR(0.7) errors, of 60 to 200 curves. Residuals draw a warning
#: if their autocorrelation exceeds 1 - 1.8 / sqrt(T). A shorter series counts as 60.
_BOUNDARY = 1.8
_SHORT = 60


def check_design(design: Floats, names: list[Hashable]) -> None:
    """Raise for too few curves, or for covariates that cannot be told apart."""
    if len(design) < FEWEST_CURVES + len(names):
        raise ValueError(
            f"A regression with {len(names)} coefficient(s) needs at least "
            f"{FEWEST_CURVES + len(names)} curves with covariates, and got {len(design)}. "
            "Pass a longer series, or fewer covariates."
        )
    if not names:
        raise ValueError("There are no covariates. For the mean, use mean_confidence_band.")
    check_columns(design, names, np.ones((len(design), 1)), "the intercept")
    if len({INTERCEPT, *names}) <= len(names):
        raise ValueError(
            "Two coefficients share a name, or are called intercept. Rename one."
        )


def warn_if_few_curves(weights: Floats, names: list[Hashable]) -> None:
    """Warn of a coefficient that rests on so few curves that it fits them exactly."""
    squares = (weights / np.abs(weights).max(axis=1, keepdims=True)) ** 2
    counts = squares.sum(axis=1) ** 2 / np.sum(squares**2, axis=1)
    few = [repr(names[k]) for k in np.flatnonzero(counts < _FEWEST_EFFECTIVE)]
    if few:
        warn(
            f"The coefficient of {list_items(few)} rests on about {counts.min():.0f} "
            "curve(s), like a dummy for one day, and so few cannot give a standard error. "
            "With estimator=, its p-value and band are far too small. Omit estimator=, "
            "since the default allows for that.",
            AccuracyWarning,
        )


def warn_if_spurious(residuals: Floats) -> None:
    """Warn if the residuals look non-stationary."""
    found = lasting_correlation(CentredSeries.from_centred(residuals))
    # Noise hides a walk from the first autocorrelation. It hides it less from that of the
    # leading component of means of blocks.
    length = max(len(residuals) // _SHORT, 1)
    whole = residuals[: len(residuals) // length * length]
    means = whole.reshape(-1, length, whole.shape[1]).mean(axis=1)
    leading = np.linalg.svd(means, full_matrices=False)[0][:, :1] * means.any()
    for lag, rows in (1, residuals), (length, leading):
        # This is 1 - DW / 2, as in the test of Sargan and Bhargava (1983).
        first = 1 - (norm(np.diff(rows, axis=0)) / (norm(rows) or 1)) ** 2 / 2
        if rows.any() and first > 1 - _BOUNDARY / math.sqrt(max(len(rows), _SHORT)):
            found = found or (lag, first)
    if found:
        lag, correlation = found
        warn(
            f"The residuals look non-stationary: those {lag} period(s) apart have "
            f"a correlation of {correlation:.2f}. The regression may be spurious, and its "
            "p-values far too small. Add covariates for a trend or a season, or regress "
            "the differences of the curves on those of the covariates.",
            StationarityWarning,
        )
