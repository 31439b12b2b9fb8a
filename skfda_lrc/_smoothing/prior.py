"""The stationary process that fits the readings best: the prior of the covariance.

The functions are like cosines, so a stationary process has independent coefficients.
Their variances follow a Matérn spectrum in the frequency k, a ((b + k^2) / (b + 1))^-p.
The constant has a factor of its own, since whole curves often rise and fall together.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy.optimize import minimize

from .._common import Floats
from .gridded import GriddedObservations
from .likelihood import mean_step
from .model import NO_VARIANCE, VARIANCE_FLOOR, MixedModel
from .scattered import ScatteredObservations

#: Tuned on the smoothing cases. The search is over log a, log b, p, the log of the
#: constant's factor, and log v, with a and v in units of the curves' rough variance. p runs
#: from white noise to three derivatives; smoother processes swing too far across a gap.
_START = np.array([-1.5, 0.0, 1.5, 0.0, -3.0])
_BOUNDS = [(-25, 5), (-4, 12), (0, 4), (-10, 25), (math.log(VARIANCE_FLOOR), 3)]
#: Tuned on the smoothing cases. Straight lines across gaps hide noise, so the fitted
#: process fills a table in again: once for each 8% of its cells that are absent.
_ABSENT_PER_ROUND = 0.08
_MOST_RESCALINGS = 12

#: From the variances and v to the deviance, and its slopes in their logarithms.
_Deviance: TypeAlias = Callable[[Floats, float], tuple[float, Floats, float]]
#: Numerical. Rescaling ends once a round lowers the variance by less than this factor.
_SETTLED = 4
_SEARCH_OPTIONS = {"ftol": 1e-7, "gtol": 1e-4, "maxfun": 100}


def fit_to_table(
    table: GriddedObservations, frequencies: Floats, least_noise: float = 0.0
) -> MixedModel:
    """Fit by Whittle's likelihood to the filled-in table, whose design is orthogonal."""
    n_curves, n_points = table.values.shape
    profile = rough_mean(table.values)
    projector = table.design / n_points
    mean = profile @ projector
    filled = _interpolated(table.values - profile, table.absent)
    uncertainty = np.zeros((n_points, n_points))
    absent = 1 - table.n_readings / table.values.size
    for rounds_left in range(int(absent / _ABSENT_PER_ROUND), -1, -1):
        shift = filled.mean(axis=0)
        filled -= shift
        covariance = (filled.T @ filled + uncertainty) / n_curves
        variances = np.einsum("ij,ij->j", covariance @ projector, projector)
        total = float(np.trace(covariance)) / n_points
        # What the functions cannot follow, in the curves or in their mean, is noise.
        misfit = profile - table.design @ (profile @ projector)
        outside = max(total - variances.sum(), 0) + np.mean(misfit**2)
        deviance = _whittle(np.maximum(variances, 0), outside, n_points)
        mean = mean + shift @ projector
        unit = total + outside + NO_VARIANCE
        model = _maximise(deviance, frequencies, mean, unit, least_noise)
        if rounds_left:
            filled, uncertainty = table.complete(model)
            profile = np.zeros(n_points)
    return model


def fit_to_scattered(
    readings: ScatteredObservations, frequencies: Floats, n_effective: float
) -> MixedModel:
    """Fit by the exact likelihood. The mean is as smooth as so many curves call for."""
    size = readings.size
    weight = min(n_effective / readings.n_curves, 1)
    unit = 1.0
    model = _model(_START, frequencies, np.zeros(size), unit)
    # The mean may dwarf the curves' variation, so find the two in turn.
    for _ in range(_MOST_RESCALINGS):
        sums = readings.expect(model).times(weight)
        model = replace(model, mean=model.mean + model.factor @ mean_step(model, sums))
        sums = readings.expect(model)
        ratio = (np.trace(sums.products) + sums.squares / model.noise) / readings.n_readings
        last = unit
        unit = max(unit * ratio, NO_VARIANCE)
        model = _model(_START, frequencies, model.mean, unit)
        if unit > last / _SETTLED:
            break

    def deviance(variances: Floats, noise: float) -> tuple[float, Floats, float]:
        trial = MixedModel(frequencies, model.mean, np.diag(np.sqrt(variances)), noise)
        sums, value = readings.expect_with_deviance(trial)
        n = readings.n_readings
        slopes = np.diag(sums.resolution) - np.diag(sums.products)
        slope = n - np.trace(sums.resolution) - sums.squares / noise
        return value / n - math.log(unit), slopes / n, slope / n

    return _maximise(deviance, frequencies, model.mean, unit)


def rough_mean(table: Floats) -> Floats:
    """Estimate the mean curve of a table with gaps, from the mean steps between columns.

    Under a trend, a column that was read in some years only has a mean of its own, but
    the right step from its neighbour.
    """
    present = ~np.isnan(table)
    values = np.where(present, table, 0)
    means = values.sum(axis=0) / present.sum(axis=0)
    both = present[:, 1:] & present[:, :-1]
    pairs = both.sum(axis=0)
    steps = np.einsum("ij,ij->j", np.diff(values), both) / np.maximum(pairs, 1)
    profile = np.append(0, np.where(pairs > 0, steps, np.diff(means)).cumsum())
    return np.asarray(profile + np.mean(means - profile))


def _interpolated(values: Floats, absent: Floats) -> Floats:
    """Fill absent cells in place, along straight lines within each row."""
    n_points = values.shape[1]
    flat = values.reshape(-1)
    holes = np.flatnonzero(absent)
    if len(holes):
        starts = (np.diff(holes, prepend=-2) > 1) | (holes % n_points == 0)
        runs = starts.cumsum() - 1
        first = holes[starts]
        before = first - 1
        after = first + np.bincount(runs)
        left = np.where(first % n_points == 0, after, before)
        right = np.where(after % n_points == 0, before, after)
        shares = (holes - before[runs]) / (after - before)[runs]
        flat[holes] = (1 - shares) * flat[left][runs] + shares * flat[right][runs]
    return values


def _whittle(variances: Floats, outside: float, n_points: int) -> _Deviance:
    """Return the deviance of coefficients with these variances, per reading."""
    n_outside = n_points - len(variances)
    unit = variances.sum() + outside + NO_VARIANCE

    def deviance(spectrum: Floats, noise: float) -> tuple[float, Floats, float]:
        each = noise / n_points  # The noise in one coefficient.
        totals = spectrum + each
        value = np.sum(np.log(totals / unit) + variances / totals)
        value += n_outside * math.log(each / unit) + outside / each
        slopes = (1 - variances / totals) / totals
        slope = each * slopes.sum() + n_outside - outside / each
        return value / n_points, slopes * spectrum / n_points, slope / n_points

    return deviance


def _spectrum(x: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Return the variances, and the slopes of their logarithms in the first four of x."""
    size = len(squares)
    log_a, log_b, p, log_factor, _ = x
    b = math.exp(log_b)
    decay = np.log((b + squares) / (b + 1))
    constant = squares == 0
    variances = np.exp(log_a - p * decay + log_factor * constant)
    by_b = p * (b / (b + 1) - b / (b + squares))
    slopes = np.array([np.ones(size), by_b, -decay, constant])
    floored = variances + VARIANCE_FLOOR / size
    return floored, slopes * variances / floored


def _model(x: Floats, frequencies: Floats, mean: Floats, unit: float) -> MixedModel:
    variances = unit * _spectrum(x, frequencies)[0]
    return MixedModel(frequencies, mean, np.diag(np.sqrt(variances)), unit * math.exp(x[4]))


def _maximise(
    deviance: _Deviance,
    frequencies: Floats,
    mean: Floats,
    unit: float,
    least_noise: float = 0.0,
) -> MixedModel:
    def objective(x: Floats) -> tuple[float, Floats]:
        variances, chain = _spectrum(x, frequencies)
        noise = math.exp(x[4])
        # Far from the optimum, the floor keeps the covariance invertible.
        floor = VARIANCE_FLOOR * variances.sum()
        value, slopes, slope = deviance(unit * variances, unit * (noise + floor))
        shared = slope / (noise + floor)
        slopes = slopes + shared * VARIANCE_FLOOR * variances
        return value, np.append(chain @ slopes, shared * noise)

    lowest = math.log(np.clip(least_noise / unit, VARIANCE_FLOOR, 1))
    bounds = [*_BOUNDS[:-1], (lowest, _BOUNDS[-1][1])]
    best = minimize(objective, _START, jac=True, bounds=bounds, options=_SEARCH_OPTIONS)
    model = _model(best.x, frequencies, mean, unit)
    return replace(model, noise=model.noise + model.noise_floor)
