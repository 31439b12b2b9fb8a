"""The rest of a curve, given its first readings.

The model's past one-step errors are regressed on their own values at the points that were
read, with a ridge penalty chosen by leave-one-out error (after Shang and Hyndman, 2011).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._common import EPSILON, TINY, Floats
from .._functional.limits import check_matrix_size
from .history import History, PartCurve

#: Numerical. The penalties that are tried, over the largest squared singular value.
_PENALTIES = 10.0 ** np.arange(-8, 2.1, 0.5)
#: Numerical. A function under a tenth as large at the readings is left to the regression.
_SEEN = 0.1


@dataclass(frozen=True)
class Update:
    """What some readings tell of their curve, in the model's coordinates.

    Attributes:
        readout: Turns rows into their values at the readings.
        readings: Those values, less the mean, the cycles and the covariates' effect.
        gain: Turns an error at the readings into the expected error of the whole row.
        errors: What that leaves of each past error, when it is left out of the regression.
    """

    readout: Floats
    readings: Floats
    gain: Floats
    errors: Floats

    @classmethod
    def of(cls, history: History, part: PartCurve, errors: Floats) -> Update:
        """Learn from past one-step errors."""
        space = history.space
        read = ~np.isnan(part.departures)
        check_matrix_size(space.size, space.size)
        identity = np.eye(space.size)
        n = len(errors)
        functions = space.evaluate(identity, part.points)[:, read]
        readout = history.departures(identity) @ functions
        owners = np.nonzero(read)[1]
        seen = errors @ readout
        noise = part.noise[owners]
        squares = (
            np.bincount(owners, np.mean(seen**2, axis=0))[owners]
            / np.bincount(owners)[owners]
        )
        sizes = np.sqrt(squares + noise) + TINY
        # The errors are those of smoothed curves, and the readings have noise too.
        seen += np.sqrt(noise) * np.random.default_rng(0).standard_normal(seen.shape)
        # The regression shrinks towards a curve that is changed only where it was read.
        direct = history.to_rows(np.asarray(np.linalg.pinv(functions, rcond=_SEEN)))
        direct *= (1 - noise / np.maximum(squares + noise, TINY))[:, np.newaxis]
        targets = errors - seen @ direct
        left, values, right = np.linalg.svd(seen / sizes, full_matrices=False)
        parts = left.T @ targets

        def left_out(penalty: float) -> Floats:
            kept = left * (values**2 / (values**2 + penalty))
            rest = np.maximum(1 - np.sum(kept * left, axis=1, keepdims=True), EPSILON)
            return np.asarray((targets - kept @ parts) / rest)

        penalties = _PENALTIES * max(values[0] ** 2, n * EPSILON)
        penalty = min(penalties, key=lambda penalty: float(np.sum(left_out(penalty) ** 2)))
        slopes = (right.T * (values / (values**2 + penalty))) @ parts / sizes[:, np.newaxis]
        return cls(readout, part.departures[read], direct + slopes, left_out(penalty))

    def __call__(self, expected: Floats) -> Floats:
        """Return what is expected of some rows once the readings are known."""
        return np.asarray(expected + (self.readings - expected @ self.readout) @ self.gain)
