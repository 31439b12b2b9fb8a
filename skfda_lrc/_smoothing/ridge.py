"""Ridge regression of many curves with one parameter, chosen by GCV.

The caller picks coordinates in which its penalty is the squared length of the
coefficients.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar

from .._common import EPSILON, Floats, Integers

#: Tuned on sparse curves. GCV leaves 5% of the degrees of freedom to the residuals.
_LEAST_FREEDOM = 0.05
#: Numerical. GCV scans these powers of ten, times the largest squared singular value.
_SCAN = np.arange(3, -14.1, -0.5)
#: Numerical. A singular value under this share of the largest is rounding.
_NEGLIGIBLE = 10 * EPSILON


@dataclass(frozen=True)
class RidgePath:
    """The singular values and projections that give the residuals for any penalty.

    Attributes:
        squares: The squared singular values of every design.
        energies: The squared projections of the values on the singular vectors.
        unexplained: The sum of squares outside the designs' ranges.
        n_readings: The number of readings.
    """

    squares: Floats
    energies: Floats
    unexplained: float
    n_readings: int

    @classmethod
    def of(cls, problems: Iterator[tuple[Floats, Floats]], n_readings: int) -> Self:
        """Decompose batches of designs with their values."""
        squares = []
        energies = []
        unexplained = 0.0
        for designs, values in problems:
            left, singular, _ = np.linalg.svd(designs, full_matrices=False)
            scores = values[:, np.newaxis] @ left
            fitted = (scores @ left.transpose(0, 2, 1))[:, 0]
            unexplained += float(np.sum((values - fitted) ** 2))
            squares.append(singular.ravel() ** 2)
            energies.append(scores.ravel() ** 2)
        return cls(
            np.concatenate(squares), np.concatenate(energies), unexplained, n_readings
        )

    def residuals(self, parameter: float) -> tuple[float, float]:
        """Return the residual sum of squares and its degrees of freedom."""
        left = parameter / (self.squares + parameter)
        freedom = self.n_readings - len(left) + left.sum()
        return self.unexplained + float(self.energies @ left**2), float(freedom)

    def best_parameter(self) -> float:
        """Minimise GCV: a scan, since it may have several minima, then a search."""

        def gcv(exponent: float) -> float:
            total, freedom = self.residuals(10.0**exponent)
            return total / freedom**2

        scale = self.squares.max() or 1.0
        scan = np.log10(scale) + _SCAN
        # Next to interpolation GCV rests on a handful of residuals, and can collapse.
        least = _LEAST_FREEDOM * self.n_readings
        scan = scan[[self.residuals(10.0**exponent)[1] >= least for exponent in scan]]
        best = int(np.argmin([gcv(exponent) for exponent in scan]))
        bounds = scan[min(best + 1, len(scan) - 1)], scan[max(best - 1, 0)]
        return float(10.0 ** minimize_scalar(gcv, bounds=bounds, method="bounded").x)


def ridge(designs: Floats, values: Floats, parameter: float) -> Floats:
    """Return the penalised coefficients of a batch of curves."""
    left, singular, right = np.linalg.svd(designs, full_matrices=False)
    usable = singular > _NEGLIGIBLE * singular[:, :1]
    gains = np.divide(singular, singular**2 + parameter, where=usable, out=0 * singular)
    scores = (values[:, np.newaxis] @ left) * gains[:, np.newaxis]
    coefficients: Floats = (scores @ right)[:, 0]
    return coefficients


def pooled_fit(
    batches: Iterator[tuple[Integers, Floats, Floats]], n_readings: int
) -> Floats:
    """Return the coefficients of one curve through all the readings."""
    triangle = None
    for _, designs, values in batches:
        rows = np.column_stack([designs.reshape(values.size, -1), values.ravel()])
        above = np.zeros((rows.shape[1],) * 2) if triangle is None else triangle
        triangle = np.asarray(np.linalg.qr(np.vstack([above, rows]), mode="r"))
    assert triangle is not None
    problem = triangle[np.newaxis, :, :-1], triangle[np.newaxis, :, -1]
    path = RidgePath.of(iter([problem]), n_readings)
    return ridge(*problem, path.best_parameter())[0, :]
