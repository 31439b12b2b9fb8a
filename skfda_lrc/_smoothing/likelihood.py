"""Learning the mean, the covariance and the noise from a whole series.

The estimate maximises the likelihood, times an inverse Wishart prior that pulls S
towards a stationary covariance S0 with the weight of nu curves. At the maximum,

    S = (sum of E[(c_t - m)(c_t - m)' | y_t] + nu S0) / (T + nu).

nu is K, the number of coefficients: the least whole number that makes the prior proper.
It keeps a short series from taking its own noise for covariance.

The likelihood treats the curves as independent. Where their points move slowly it is
raised to the power T_e / T, so that they count as T_e curves. That is the magnitude
adjustment of a composite likelihood (Ribatet, Cooley and Davison, 2012), with T_e from
``movement``.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._common import Floats
from .gridded import GriddedObservations
from .model import (
    UNRESOLVED,
    Expectations,
    MixedModel,
    Observations,
    invert_triangle,
    neighbours,
)

#: Numerical. The most steps of the search. Later ones would change only fine detail.
_MOST_STEPS = 40
#: Numerical. A free parameter lowers the deviance by about 1 through chance alone. The
#: search ends when a step lowers it by less than this for each parameter. From the prior
#: alone its steps are smaller, so it goes on for longer.
_TOLERANCE = 0.1
_TOLERANCE_FROM_PRIOR = 0.01
#: Tuned on the smoothing cases. Residuals count as signal if their correlation from one
#: curve to the next is over 0.2, and over 3 standard errors. That is checked on 200 pairs
#: of curves.
_PERSISTENT = 0.2
_PAIRS_CHECKED = 200
_SIGNIFICANT = 3
#: Numerical. The limit and the relative tolerance of the search for the mean's penalty.
_MOST_ROUNDS = 50
_MEAN_TOLERANCE = 1e-3


def maximise(
    readings: Observations,
    part: Observations,
    prior: MixedModel,
    n_effective: float,
    least_noise: float = 0.0,
) -> MixedModel:
    """Find the maximum for a part of the curves, and from there that for all."""
    model = prior
    tolerance = _TOLERANCE_FROM_PRIOR
    if n_effective >= readings.n_curves:
        model = _with_strong_directions(prior, part.expect(prior), part.n_curves)
        tolerance = _TOLERANCE
    stationary = prior
    for _ in range(_MOST_STEPS):
        model, gain = _update(model, part, prior, n_effective, least_noise)
        prior = _rescaled(stationary, model)
        if gain < tolerance:
            break
    if part.n_curves == readings.n_curves:
        return model
    # The model is now so near the maximum that one step with all curves nearly reaches it,
    # unless they differ from the subsample by more than twice its sampling error.
    for _ in range(_MOST_STEPS):
        model, gain = _update(model, readings, prior, n_effective, least_noise)
        if gain < 2 * readings.n_curves / part.n_curves:
            break
    return model


def _with_strong_directions(
    prior: MixedModel, sums: Expectations, n_curves: int
) -> MixedModel:
    """Add the directions that vary more than the prior could by chance.

    The updates would be slow to find one that the prior takes for noise. A variance ratio
    is beyond chance if it exceeds the Marchenko-Pastur edge, (1 + sqrt(K / T))^2. That edge
    does not hold for points that move slowly, whose chance directions would then stick.
    """
    totals, axes = np.linalg.eigh(sums.resolution)
    whitener = axes / np.sqrt(np.maximum(totals, UNRESOLVED * n_curves))
    centred = sums.products - np.outer(sums.scores, sums.scores) / n_curves
    ratios, vectors = np.linalg.eigh(whitener.T @ centred @ whitener)
    large = ratios > (1 + math.sqrt(len(ratios) / n_curves)) ** 2
    added = whitener @ vectors[:, large] * np.sqrt(n_curves * (ratios[large] - 1))
    factor = _triangle(prior.factor @ np.hstack([np.eye(len(ratios)), added]))
    model = replace(prior, factor=factor)
    return replace(model, noise=max(model.noise, model.noise_floor))


def _update(
    model: MixedModel,
    readings: Observations,
    prior: MixedModel,
    n_effective: float,
    least_noise: float = 0.0,
) -> tuple[MixedModel, float]:
    """Return a better model, and about how much deviance it saves for each parameter.

    The noise becomes the residual squares over their degrees of freedom.
    """
    weight = min(n_effective / readings.n_curves, 1)
    n_curves = weight * readings.n_curves
    sums = readings.expect(model).times(weight)
    step = mean_step(model, sums)
    moved = sums.resolution @ step
    crossed = np.outer(sums.scores - moved / 2, moved) / n_curves
    about_new_mean = replace(sums, products=sums.products - crossed - crossed.T)
    multiplier, gain, n_parameters = _covariance_step(
        about_new_mean, _standardised(prior, model), n_curves
    )
    updated = replace(
        model,
        mean=model.mean + model.factor @ step,
        factor=_triangle(model.factor @ multiplier),
    )
    freedom = max(weight * readings.n_readings - np.trace(sums.resolution), UNRESOLVED)
    noise = max(sums.squares / freedom, updated.noise_floor, least_noise)
    gain += float(step @ moved) + freedom * math.log(noise / model.noise) ** 2
    return replace(updated, noise=noise), gain / (n_parameters + readings.size)


def _covariance_step(
    sums: Expectations, prior: Floats, n_curves: float
) -> tuple[Floats, float, float]:
    """Return M for the new factor L M, the deviance saved, and S's free parameters.

    At the maximum, what was seen, B = sum of s_t s_t' + P, equals what was expected,
    A = sum of R_t + nu I, where P = nu L^-1 S0 L^-T. EM adds (B - A) / (T + nu) to the
    standardised covariance, which is slow where the readings say little. Along the
    eigenvectors of A, we divide entry jk by sqrt(A_jj A_kk) instead, as Fellner and
    Schall do for single variances. The prior's curvature there is about the larger of
    P_jj and P_kk, and a smaller divisor than that would overshoot.
    """
    weight = len(prior)
    totals, vectors = np.linalg.eigh(sums.resolution)
    totals = np.maximum(totals, 0)
    prior = vectors.T @ prior
    pull = weight * prior @ prior.T
    expected = totals + weight
    seen = vectors.T @ sums.products @ vectors + pull
    prior_curvature = np.minimum(np.diag(pull), expected)
    divisors = np.sqrt(np.outer(expected, expected))
    ratio = seen / np.maximum(divisors, np.maximum.outer(prior_curvature, prior_curvature))
    # A square root to first order, so that the new covariance is positive definite.
    deviations = np.sqrt(np.diag(ratio))
    multiplier = (ratio + np.diag(deviations**2)) / np.add.outer(deviations, deviations)
    gain = np.vdot(ratio - np.eye(len(ratio)), seen - np.diag(expected))
    # An entry of S is free as far as its information outweighs the prior's.
    information = np.outer(totals, totals) / n_curves
    n_parameters = np.sum(information / (information + weight)) / 2
    return vectors @ multiplier, float(gain), float(n_parameters)


def _standardised(prior: MixedModel, model: MixedModel) -> Floats:
    """Return L^-1 L0, where L0 is the prior's diagonal factor."""
    return invert_triangle(model.factor) * np.diag(prior.factor)


def _rescaled(prior: MixedModel, model: MixedModel) -> MixedModel:
    """Give S0 the scale under which S is likeliest: that with trace(S^-1 S0) = K.

    A stationary process mimics a few strong directions by being large in all of them.
    Once S holds those directions, the prior need only describe the rest.
    """
    total = np.sum(_standardised(prior, model) ** 2)
    return replace(prior, factor=prior.factor * math.sqrt(len(model.mean) / total))


def _triangle(factor: Floats) -> Floats:
    """Return a lower triangular L with L L' = F F', without squaring F."""
    return np.asarray(np.linalg.qr(factor.T, mode="r")).T


def keep_persistent(table: GriddedObservations, model: MixedModel) -> MixedModel:
    """Count the noise as part of the curves, if it carries over from one to the next.

    Within a curve, detail that is unrelated from point to point looks like noise. With
    a function for each point, calling it signal leaves the likelihood as it is.
    """
    n_points = len(table.design)
    if table.size < n_points or model.noise <= 2 * model.noise_floor:
        return model
    followed = np.ones(table.n_curves - 1, dtype=bool)
    part, places = neighbours(table, followed, _PAIRS_CHECKED)
    scores, _ = part.smooth(model)
    fitted = (model.mean + scores @ model.factor.T) @ table.design.T
    residuals = part.values - fitted
    products = residuals[places] * residuals[places + 1]
    pairs = np.count_nonzero(~np.isnan(products))
    least = max(_PERSISTENT * pairs, _SIGNIFICANT * math.sqrt(pairs))
    if np.nansum(products) <= least * np.nanmean(residuals**2):
        return model
    white = math.sqrt(model.noise / n_points) * np.eye(table.size)
    kept = replace(model, factor=_triangle(np.hstack([model.factor, white])))
    return replace(kept, noise=kept.noise_floor)


def mean_step(model: MixedModel, sums: Expectations) -> Floats:
    """Return the step x that makes m + L x the best mean, given L and v.

    The penalty is m' P m / tau, where P gives the squared second derivative. Repeating
    tau = m' P m / (penalised degrees of freedom) maximises the restricted likelihood of tau
    (Wood and Fasiolo, 2017).
    """
    inverse = invert_triangle(model.factor)
    information = inverse.T @ sums.resolution @ inverse
    gradient = sums.scores @ inverse
    # The constant has no penalty, so it is eliminated. P is the weights' square.
    weights = model.frequencies[1:]
    slopes_on_constant = information[0, 1:] / information[0, 0]
    reduced = information[1:, 1:] - np.outer(slopes_on_constant, information[0, 1:])
    sizes, vectors = np.linalg.eigh(reduced / np.outer(weights, weights))
    sizes = np.maximum(sizes, 0)
    start = (weights * model.mean[1:]) @ vectors
    pull = ((gradient[1:] - slopes_on_constant * gradient[0]) / weights) @ vectors
    tau = max(float(start @ start), 1.0)
    for _ in range(_MOST_ROUNDS):
        change = (tau * pull - start) / (tau * sizes + 1)
        freedom = np.sum(tau * sizes / (tau * sizes + 1))
        last = tau
        tau = float(np.sum((start + change) ** 2) / max(freedom, 1))
        if abs(tau - last) <= _MEAN_TOLERANCE * last:
            break
    rest = vectors @ change / weights
    constant = gradient[0] / information[0, 0] - slopes_on_constant @ rest
    return np.asarray(inverse @ np.append(constant, rest))
