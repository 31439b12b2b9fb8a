"""The rest of a curve, given its first readings.

The model's past one-step errors are regressed on their own values at the points that were
read, with a ridge penalty chosen by leave-one-out error.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._common import EPSILON, TINY, Floats
from .._functional.limits import check_matrix_size
from .training import PartCurve, TrainingSample

#: Numerical. The ridge penalties to try, as multiples of the largest squared singular
#: value.
_PENALTIES = 10.0 ** np.arange(-8, 2.1, 0.5)
#: Numerical. The readings are interpolated only by functions that are large at their
#: points: singular values under this share of the largest are left to the regression.
_SMALLEST_SINGULAR = 0.1
#: Convention. Readings tell nothing of the rest of a curve if their past errors were under
#: this share of the usual ones.
_LEAST_VARIATION = 0.01


@dataclass(frozen=True)
class Update:
    """What some readings tell of their curve, in the model's coordinates.

    Attributes:
        readout: Turns rows into their values at the readings.
        readings: Those values, less the mean, the cycles and the covariates' effect.
        gain: Turns an error at the readings into the expected error of the whole row.
        errors: The leave-one-out residual of each past error in that regression.
    """

    readout: Floats
    readings: Floats
    gain: Floats
    errors: Floats

    @classmethod
    def of(cls, training: TrainingSample, part: PartCurve, errors: Floats) -> Update:
        """Learn from past one-step errors."""
        space = training.space
        read = ~np.isnan(part.departures)
        check_matrix_size(space.size, space.size)
        identity = np.eye(space.size)
        n = len(errors)
        functions = space.evaluate(identity, part.points)[:, read]
        readout = training.departures(identity) @ functions
        coordinates = np.nonzero(read)[1]
        at_readings = errors @ readout
        noise = part.noise[coordinates]
        # The readings of one coordinate share one mean square, and so one scale.
        totals = np.bincount(coordinates, np.mean(at_readings**2, axis=0))
        squares = (totals / np.bincount(coordinates))[coordinates]
        sizes = np.sqrt(squares + noise) + TINY
        # The errors are those of smoothed curves, and the readings have noise too.
        at_readings += np.sqrt(noise) * np.random.default_rng(0).standard_normal(
            at_readings.shape
        )
        # The regression shrinks towards a curve that is changed only where it was read.
        direct = training.to_rows(
            np.asarray(np.linalg.pinv(functions, rcond=_SMALLEST_SINGULAR))
        )
        signal_share = 1 - noise / np.maximum(squares + noise, TINY)
        direct *= signal_share[:, np.newaxis]
        targets = errors - at_readings @ direct
        # A slope on readings that have hardly varied, as at dawn, would be wild.
        everywhere = np.mean(
            space.cell_values(training.departures(errors)) ** 2, axis=(0, 1)
        )
        has_varied = squares > _LEAST_VARIATION**2 * everywhere[coordinates]
        regressors = has_varied * at_readings / sizes
        left, singular, right = np.linalg.svd(regressors, full_matrices=False)
        parts = left.T @ targets

        def left_out(penalty: float) -> Floats:
            kept = left * (singular**2 / (singular**2 + penalty))
            leverages = np.sum(kept * left, axis=1, keepdims=True)
            residuals = targets - kept @ parts
            return np.asarray(residuals / np.maximum(1 - leverages, EPSILON))

        penalties = _PENALTIES * max(singular[0] ** 2, n * EPSILON)
        penalty = min(penalties, key=lambda penalty: float(np.sum(left_out(penalty) ** 2)))
        ridge_inverse = right.T * (singular / (singular**2 + penalty))
        slopes = ridge_inverse @ parts / sizes[:, np.newaxis]
        return cls(readout, part.departures[read], direct + slopes, left_out(penalty))

    def within(self, axes: Floats) -> Update:
        """Return the update in the coordinates of orthonormal columns that span it."""
        return Update(
            axes.T @ self.readout, self.readings, self.gain @ axes, self.errors @ axes
        )

    def __call__(self, expected: Floats) -> Floats:
        """Return what is expected of some rows once the readings are known."""
        return np.asarray(expected + (self.readings - expected @ self.readout) @ self.gain)
