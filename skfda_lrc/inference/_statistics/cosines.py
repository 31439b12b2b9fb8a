"""The equal-weighted cosine estimate of the long-run covariance.

Projections on the slowest cosines are nearly independent, and each has the covariance C. So
their mean product is a Wishart matrix, whatever the dependence at higher frequencies.
"""

from __future__ import annotations

import math

import numpy as np

from ..._common import Floats
from ..._math.autoregression import burg
from ..._math.sums.cosines import project_on_cosines

#: Published (Lazarus, Lewis, Stock and Watson, 2018). There are 0.4 T^(2/3) cosines.
_FACTOR = 0.4
#: The next three are tuned on the calibration study. A short series has T / 12 cosines, so
#: that none is faster than 24 curves a cycle, and at least 4.
_CURVES_PER_COSINE = 12
_FEWEST = 4
#: A band needs the variance at single points, which is noisier than a trace, so it gets
#: at least min(12, T / 2).
#: With fewer, a band is wide and ragged.
_FEWEST_POINTWISE = 12
#: Where the data allow more, there are up to T / 4, with a bias under 1/3 standard error.
_SHORTEST_SPACING = 4
_BIAS_SHARE = 1 / 3


def n_cosines(n_curves: int, pointwise: bool = False) -> int:
    """Return the number of cosines, which is the estimate's degrees of freedom."""
    count = min(_FACTOR * n_curves ** (2 / 3), n_curves / _CURVES_PER_COSINE)
    fewest = min(_FEWEST_POINTWISE, n_curves // 2) if pointwise else _FEWEST
    return max(round(count), fewest)


def most_cosines(scores: Floats) -> int:
    """Return how many cosines keep the bias small beside the noise, for rows of scores.

    With nu cosines, the estimate is the mean of the spectrum over their frequencies, and
    its relative error is sqrt(2 / nu). An autoregression for each row gives that spectrum.
    """
    n = scores.shape[1]
    counts = np.arange(1, max(n // _SHORTEST_SPACING, 1) + 1)
    spectra = burg.spectrum(burg.fit(scores), np.pi * np.append(0, counts) / n)
    means = spectra[1:].cumsum(axis=0) / counts[:, np.newaxis]
    biases = np.abs(means / spectra[0] - 1).max(axis=1)
    too_biased = biases > _BIAS_SHARE * np.sqrt(2 / counts)
    return int(np.append(too_biased, True).argmax())


def cosine_method(count: int) -> str:
    """Name the estimate."""
    return f"equal-weighted cosine estimate with {count} cosines"


def cosine_factor(batch: Floats, count: int) -> Floats:
    """Return coordinates x cosines x replicates: F, for each estimate F F'."""
    return project_on_cosines(batch, count) / math.sqrt(count)
