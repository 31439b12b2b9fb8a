"""Ridge regression of many curves with one parameter, chosen by GCV.

The caller picks coordinates in which its penalty is the squared length of the
coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar

from .._common import EPSILON, Floats, Integers

_BATCH_CELLS = 2**19
#: The share of the degrees of freedom that GCV must leave to the residuals.
_LEAST_FREEDOM = 0.05
#: The parameters that GCV scans, as powers of ten times the largest squared singular value.
_SCAN = np.arange(3, -14.1, -0.5)
#: A singular value under this share of the largest is rounding.
_NEGLIGIBLE = 10 * EPSILON


@dataclass(frozen=True)
class Regressions:
    """Readings of several curves.

    Attributes:
        design: Gives the points x K values of the K functions.
        size: K.
        counts: The number of readings of each curve.
        points: The readings' arguments, curve after curve.
        values: Their values.
        repeats: How many readings each stands for.
    """

    design: Callable[[Floats], Floats]
    size: int
    counts: Integers
    points: Floats
    values: Floats
    repeats: Floats

    def batches(self) -> Iterator[tuple[Integers, Floats, Floats]]:
        """Yield curves with equally many readings: numbers, designs and values."""
        starts, size = self.counts.cumsum() - self.counts, self.size
        for count in np.unique(self.counts[self.counts > 0]):
            members = np.flatnonzero(self.counts == count)
            length = max(_BATCH_CELLS // (size * max(count, size)), 1)
            for first in range(0, len(members), length):
                curves = members[first : first + length]
                cells = starts[curves, np.newaxis] + np.arange(count)
                designs = self.design(self.points[cells].ravel()).reshape(-1, count, size)
                weights = np.sqrt(self.repeats[cells])
                yield (
                    curves,
                    designs * weights[..., np.newaxis],
                    self.values[cells] * weights,
                )


@dataclass(frozen=True)
class RidgePath:
    """All that the fit depends on the parameter through.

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
        squares, energies, unexplained = [], [], 0.0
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
