"""The effect of covariates, beside the curves' cycles and a level that may wander."""

from __future__ import annotations

import numpy as np

from .._common import SLACK, TINY, Floats, Integers
from .._math.least_squares import joined, polynomials


def covariate_effects(
    rows: Floats, times: Integers, design: Floats, cycles: Floats, metric: Floats
) -> Floats:
    """Return a row of coefficients for each column of the design.

    This is least squares with AR(1) errors (Prais and Winsten), in two rounds that start
    from differences. A useless covariate would only add noise, so each effect is multiplied
    by 1 - 2 variance / |effect|^2, and by at least 0. The 2 is that of AIC.

    Args:
        rows: The observed curves.
        times: Their periods.
        design: Their covariates.
        cycles: The terms of their cycles.
        metric: The same rows in coordinates whose squares can be added up.
    """
    n_covariates = design.shape[1]
    gaps = np.diff(times)[:, np.newaxis]
    sizes = design.std(axis=0)
    columns = np.column_stack(
        [(design - design.mean(axis=0)) / sizes, cycles, np.ones(len(times))]
    )
    line = polynomials(times, 1)[:, 1]
    spanned = joined(np.empty((len(times), 0)), *columns.T)
    # A linear trend is added, unless a covariate is that trend already.
    if joined(spanned, line) is not spanned:
        columns = np.column_stack([columns, line])

    def whitened(values: Floats, rho: float) -> Floats:
        """Return AR(1) innovations of equal variance, also across missing periods."""
        spread = np.sqrt((1 - rho ** (2 * gaps)) / (1 - rho**2))
        steps = (values[1:] - rho**gaps * values[:-1]) / spread
        return np.vstack([np.sqrt(1 - rho**2) * values[:1], steps])

    rho = 1 - SLACK
    for _ in range(2):
        fit = np.linalg.lstsq(whitened(columns, rho), whitened(metric, rho))[0]
        residuals = metric - columns @ fit
        residuals -= residuals.mean(axis=0)
        consecutive = gaps[:, 0] == 1
        earlier = residuals[:-1][consecutive]
        later = residuals[1:][consecutive]
        rho = 2 * np.sum(earlier * later) / (np.sum(earlier**2 + later**2) + TINY)
        rho = float(np.clip(rho, 0, 1 - SLACK))
    regressors = whitened(columns, rho)
    inverse = np.linalg.pinv(regressors)
    targets = whitened(metric, rho)
    effects = inverse @ targets
    squares = np.sum((targets - regressors @ effects) ** 2)
    variances = (
        np.sum(inverse[:n_covariates] ** 2, axis=1) * squares / (len(rows) - len(inverse))
    )
    squared_sizes = np.sum(effects[:n_covariates] ** 2, axis=1)
    shrinkage = np.maximum(1 - 2 * variances / (squared_sizes + TINY), 0)
    standardised_effects = inverse[:n_covariates] @ whitened(rows, rho)
    return np.asarray((shrinkage / sizes)[:, np.newaxis] * standardised_effects)
