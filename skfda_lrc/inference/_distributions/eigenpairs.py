"""The errors of a cosine estimate's eigenvalues and eigenvectors.

With nu degrees of freedom, the estimate is about C + C^(1/2) G C^(1/2) / sqrt(nu), for a
symmetric Gaussian matrix G. Volatility that persists, or heavy tails, leave fewer degrees
of freedom than there are cosines. Their number is found from how much the estimate varies
between blocks of time.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.fft
import scipy.stats

from ..._common import TINY, Floats

#: Tuned on the calibration study. A block spans 3 degrees of freedom, and 2 sqrt(T) curves.
_DEGREES_PER_BLOCK = 3
_BLOCK_LENGTH = 2
_FEWEST_BLOCKS = 4
_DRAWS_PER_BATCH = 250


def block_estimates(factor: Floats, n_curves: int) -> Floats:
    """Split F F' into estimates from stretches of time, whose mean it is.

    The columns of F are the cosine coefficients of a slowly moving series, and F F' is the
    sum of that series' products.
    """
    count = min(factor.shape[1] / _DEGREES_PER_BLOCK, math.sqrt(n_curves) / _BLOCK_LENGTH)
    count = max(int(count), _FEWEST_BLOCKS)
    length = count * math.ceil(2 * (factor.shape[1] + 1) / count)
    slow = scipy.fft.idct(np.pad(factor, ((0, 0), (1, 0))), n=length, norm="ortho")
    blocks = slow.reshape(len(factor), count, -1).swapaxes(0, 1)
    return np.asarray(count * blocks @ blocks.mT)


def degrees_of_freedom(variances: Floats, estimates: Floats, most: int) -> float:
    """Return the nu, from 1 up, that explains how some entries vary between blocks.

    Args:
        variances: The variance of each entry, times nu.
        estimates: Blocks x entries.
        most: The number of cosines.
    """
    seen = estimates.var(axis=0, ddof=1).sum() / len(estimates)
    return float(np.clip(variances.sum() / (seen + TINY), 1, most))


def allowance(n_blocks: int, level: float) -> float:
    """Return the factor by which Student's t enlarges a variance from so few blocks."""
    p = (1 + level) / 2
    return float(scipy.stats.t.ppf(p, n_blocks - 1) / scipy.stats.norm.ppf(p)) ** 2


def eigenvector_errors(
    values: Floats,
    spread: Floats,
    k: int,
    degrees: float,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """Draw errors of the k-th eigenvector, as rows.

    Args:
        values: The eigenvalues in descending order, whose eigenvectors are the axes.
        spread: The square root of the covariance that the estimate's error scales with.
        k: Which eigenvector, from 0.
        degrees: nu.
        count: The number of draws.
        rng: The generator.
    """
    size = len(values)
    errors = []
    for first in range(0, count, _DRAWS_PER_BATCH):
        normals = rng.standard_normal((min(_DRAWS_PER_BATCH, count - first), size, size))
        noise = spread @ (normals + normals.mT) @ spread / math.sqrt(2 * degrees)
        _, all_vectors = np.linalg.eigh(np.diag(values) + noise)
        vectors = all_vectors[..., size - 1 - k]
        signs = np.where(vectors[:, [k]] < 0, -1, 1)
        errors.append(vectors * signs - np.eye(size)[k])
    return np.concatenate(errors)
