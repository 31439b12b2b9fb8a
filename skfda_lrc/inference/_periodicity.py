"""The test for a cycle of a stated period."""

from __future__ import annotations

import math

import numpy as np

from .._common import ROUNDING, SLACK, Floats, RandomStateLike
from .._estimators.base import Quadrature
from .._input.coefficients import CurvesLike
from .._math import seasons
from .._math.least_squares import joined, polynomials, residuals_of
from .._math.norms import norm
from .._preprocessing.missing import Missing
from ._distributions import chi_square
from ._null import Method, NullDistribution
from ._observed import ObservedCurves
from ._result import TestResult
from ._statistics.cosines import n_cosines

#: Numerical. With 32 frequencies on each side, the noise of their mean hardly shows.
_MOST_NEIGHBOURS = 32


def periodicity_test(
    X: CurvesLike,
    period: float = 7,
    *,
    quadrature: Quadrature = "trapezoid",
    missing: Missing = "raise",
    method: Method = "auto",
    n_simulations: int | None = None,
    random_state: RandomStateLike = 0,
) -> TestResult:
    """Test whether the mean curve has a cycle of a stated period.

    The statistic is the sum of squares that the period's harmonics explain. Its null
    distribution depends on the spectral density at those frequencies, which is estimated
    from the frequencies beside them. So dependence alone does not pass for a cycle.

    Args:
        X: One curve in each row, oldest first.
        period: The cycle's length in curves, whole or not. State it before looking at the
            curves. The series must hold it twice. If the curves have dates, dropped days
            count.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.
        method: ``"bootstrap"`` for the sieve bootstrap, or ``"asymptotic"`` for the
            asymptotic distribution. ``"auto"`` uses the bootstrap for up to 2,000 curves.
        n_simulations: The number of bootstrap replicates, by default 1,099.
        random_state: A seed or a generator. The default makes results repeatable.

    Returns:
        The statistic and its p-value. The ``covariance`` is the real part of 2 pi times the
        density, as a mean over the harmonics.

    See Also:
        :func:`.spectral_density`, :func:`.seasonal_decompose`, :doc:`/guide/trends`

    References:
        :doc:`Hörmann, Kokoszka and Nisol (2018) </reference/references>`

    Examples:
        >>> from skfda_lrc.datasets import load_departures
        >>> from skfda_lrc.inference import periodicity_test
        >>> periodicity_test(load_departures(), 7).pvalue < 0.001
        True
    """
    sample = ObservedCurves.read(X, None, missing, quadrature)
    null = NullDistribution.choose(sample, method, n_simulations, random_state)
    n = len(sample)
    length = seasons.check_period(period, n)
    _, positions = sample.curves.data.periods.in_cycles([length], sample.present)
    times = positions[sample.times]
    times -= times[0]
    frequencies = seasons.harmonics(length)
    constant = polynomials(times, 0)
    design = joined(constant, *seasons.fourier_terms(times.astype(float), frequencies).T)
    if design.shape[1] == 1:
        raise ValueError(
            f"Every observed curve lies at one point of a cycle of {length:g}."
        )
    cycle = design[:, 1:]
    values = sample.values
    statistic = norm(cycle.T @ values) ** 2
    residuals = residuals_of(values, design)
    sample.check_noise(residuals)
    count = min(n_cosines(n) // 2, max(int(n / length / 2), 1), _MOST_NEIGHBOURS)
    steps = 2 * np.pi / (times[-1] + 1) * np.r_[-count:0, 1 : count + 1]
    beside = np.exp(1j * np.outer(steps, times)) / math.sqrt(n * len(steps))
    # For each harmonic, F with F F* close to 2 pi times the density there.
    neighbours = [beside * np.exp(1j * frequency * times) for frequency in frequencies]
    factors = [waves @ residuals for waves in neighbours]
    stacked = np.concatenate(factors) / math.sqrt(len(factors))
    covariance = sample.curves.covariance(
        (stacked.conj().T @ stacked).real, method="mean periodogram beside the harmonics"
    ).nearest_psd()
    sample.check_noise(np.abs(stacked) * math.sqrt(n))

    def replicates() -> Floats:
        exponentials = np.concatenate(neighbours)
        probes = np.vstack([exponentials.real, exponentials.imag])
        probes /= math.sqrt(len(frequencies))
        probes -= probes @ design @ design.T

        def studentised(batch: Floats, loadings: Floats) -> Floats:
            own, near = (
                np.sum((p.astype(batch.dtype) @ batch) ** 2, (0, 1))
                for p in (cycle.T, probes)
            )
            return np.asarray(own / (near + ROUNDING**2))

        return null.replicate(values, design, studentised)

    def tail() -> float:
        weights = np.array([np.linalg.svd(f, compute_uv=False) ** 2 for f in factors])
        degrees = np.where(frequencies < np.pi - SLACK, 2.0, 1.0)[:, np.newaxis]
        # The fitted cycle takes a share of each neighbour, unless T holds whole cycles.
        taken = [norm(np.abs(waves @ design)) for waves in neighbours]
        weights /= np.maximum(1 - np.square(taken), ROUNDING)[:, np.newaxis]
        return chi_square.studentised_tail(statistic, weights, degrees, len(steps))

    hypothesis = f"the mean has no cycle of {length:g} curves"
    return null.test(hypothesis, statistic, covariance, replicates, tail)
