"""The training sample of a forecaster, with its mean, cycles and covariates' effects."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._calendar.cycles import Counting
from .._calendar.periods import Periods
from .._common import Floats, Integers, check_product, warn
from .._functional.space import FunctionSpace
from .._math import seasons
from .._math.norms import norm
from .._preprocessing.encoding import check_columns
from .._storage import Stored
from ..exceptions import MissingDataWarning
from .effects import covariate_effects
from .reading import ObservedSeries

#: A fit needs this many observed curves, and one more for each term of the cycles.
_FEWEST_CURVES = 6
#: Convention. A warning is given if a stretch of a cycle was never observed that is longer
#: than a quarter of the cycle, and than a weekend.
_UNSEEN_SHARE = 0.25
_WEEKEND = 2
#: Tuned on Norway's death rates and the forecast benchmark. A point that hardly varies
#: counts as having this share of the usual step.
_FLOOR = 0.3


@dataclass(frozen=True, eq=False)
class PartCurve(Stored):
    """The first readings of a curve.

    Attributes:
        step: How many periods lie between the last whole curve and this one.
        points: Where it was read.
        values: Points x coordinates, with NaN where one was not read.
        departures: Those less the mean, the cycles and the covariates' effect.
        noise: The variance of a reading about the smooth curve, for each coordinate.
    """

    step: int
    points: Floats
    values: Floats
    departures: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class TrainingSample(Stored):
    """The series that a forecaster was fitted to, and its deterministic terms.

    Those terms are the mean, the cycles and the covariates' effects, and their sum is the
    baseline. A model sees the departures from it, as rows in orthonormal coordinates.

    Attributes:
        space: The function space.
        periods: The lengths of the cycles.
        frequencies: Their harmonics.
        amplitudes: The coefficients of each sine and cosine.
        mean: The coefficients of the mean curve, without the cycles.
        units: A divisor for each coefficient.
        n_periods: The number of periods from the first observed curve to the end.
        n_missing_at_end: How many of them follow the last observed curve.
        shown: The last curves at the display points, with NaN where nothing was read.
        labels: The curves' labels, or None.
        n_before: How many empty periods precede the first observed curve.
        extremes: The least and the greatest reading of each coordinate, or NaN if unknown.
        design: The covariates of each period, as numbers.
        effects: The coefficients of each one's effect.
        freq: The offset from each label to the next, if a table's index stated one.
        counting: What the cycles count.
        calendar: Each period's number in the cycles, as far as that is known.
        unfinished: The readings of an unfinished last curve, if there is one.
    """

    space: FunctionSpace
    periods: list[float]
    frequencies: Floats
    amplitudes: Floats
    mean: Floats
    units: Floats
    n_periods: int
    n_missing_at_end: int
    shown: Floats
    labels: Sequence[Any] | None
    n_before: int
    extremes: Floats
    design: Floats
    effects: Floats
    freq: Any
    counting: Counting
    calendar: Integers
    unfinished: PartCurve | None = None

    @classmethod
    def read(
        cls,
        series: ObservedSeries,
        design: Floats,
        names: list[Hashable],
        periods: float | Sequence[float],
        standardise: bool,
        calendar: Integers | None = None,
    ) -> tuple[TrainingSample, Floats, Integers]:
        """Return the training sample, and the observed rows with their periods.

        With ``standardise``, the steps at each point get about the size 1.
        A ``calendar`` replaces that of the curves' labels, and may run on beyond them.
        """
        data = series.data
        space = data.space
        rows = np.asarray(data.rows, dtype=float)
        seen = np.flatnonzero(~np.isnan(rows[:, 0]) & ~np.isnan(design).any(axis=1))
        _check_count(len(seen))
        rows = rows[seen[0] :]
        design = design[seen[0] :]
        times = seen - seen[0]
        lengths = seasons.check_periods(periods, times[-1] + 1)
        counting: Counting = "rows"
        if calendar is None:
            counting, calendar = data.periods.in_cycles(lengths, ~np.isnan(data.rows[:, 0]))
        calendar = calendar[seen[0] :] - calendar[seen[0]]
        frequencies = np.concatenate([[], *map(seasons.harmonics, lengths)])
        check_product(
            "The cycles",
            {"curves": len(rows), "terms": 2 * len(frequencies)},
            "Pass fewer periods.",
        )
        terms = seasons.fourier_terms(calendar[: len(rows)], frequencies)
        _check_count(len(seen), terms.shape[1], len(names))
        effects = np.zeros((0, space.size))
        if names:
            others = np.column_stack([np.ones(len(times)), terms[times]])
            other_names = "the mean and the cycles" if lengths else "the mean"
            check_columns(design[times], names, others, other_names)
            standardised = (rows[times] - rows[0]) / _units(space, rows[times])
            metric = space.to_orthonormal(standardised)
            effects = covariate_effects(
                rows[times], times, design[times], terms[times], metric
            )
            rows = rows - design @ effects
        amplitudes = np.zeros((0, space.size))
        adjusted = rows[times]
        if lengths:
            _warn_of_unseen_phases(calendar[times], lengths)
            line = seasons.polynomial_trend(len(rows), 1)
            trend, amplitudes = seasons.decompose(rows, line, terms)
            cycles = terms[times] @ amplitudes
            detrended = adjusted - trend[times]
            units = _units(space, detrended)
            signal = space.to_orthonormal(cycles / units)
            noise = space.to_orthonormal((detrended - cycles) / units)
            shrinkage = seasons.wiener_factors(signal, noise, calendar[times], frequencies)
            amplitudes *= shrinkage[:, np.newaxis]
            adjusted = adjusted - terms[times] @ amplitudes
        mean = adjusted.mean(axis=0)
        units = step_sizes(space, adjusted) if standardise else np.ones(space.size)
        training = cls(
            space=space,
            periods=lengths,
            frequencies=frequencies,
            amplitudes=amplitudes,
            mean=mean,
            units=units,
            n_periods=len(rows),
            n_missing_at_end=len(rows) - 1 - int(times[-1]),
            shown=series.shown,
            labels=data.periods.names(),
            n_before=int(seen[0]),
            extremes=series.extremes,
            design=design,
            effects=effects,
            freq=data.periods.freq,
            counting=counting,
            calendar=calendar,
        )
        if series.unfinished:
            position, points, values = series.unfinished
            period = position - training.n_before
            part = training.part_curve(period, design[period], points, values, series.noise)
            training = replace(training, unfinished=part)
        return training, training.to_rows(adjusted - mean), times

    @property
    def n_parameters(self) -> int:
        """The number of terms in the cycles and the covariates' effect."""
        return len(self.amplitudes) + int(self.effects.any(axis=1).sum())

    def continued(self, steps: int) -> tuple[TrainingSample, Periods]:
        """Return this sample with a calendar that covers some more periods, and those."""
        periods = Periods(
            len(self.labels) if self.labels else self.n_periods, self.labels, freq=self.freq
        )
        coming = periods.following(steps)
        calendar = self.calendar
        if len(calendar) == self.n_periods:
            later = calendar[-1] + periods.advances(coming, self.counting)
            calendar = np.append(calendar, later)
        return replace(self, calendar=calendar), coming

    def to_rows(self, coefficients: Floats) -> Floats:
        """Turn departures, as coefficients, into a model's rows."""
        return self.space.to_orthonormal(coefficients / self.units)

    def departures(self, rows: Floats) -> Floats:
        """Turn a model's rows into coefficients, without the mean and the cycles."""
        return self.space.from_orthonormal(rows) * self.units

    def baseline(self, periods: Integers, design: Floats) -> Floats:
        """Return the mean, the cycles and the covariates' effect in some periods."""
        known = np.minimum(periods, len(self.calendar) - 1)
        # Beyond the known calendar, each period is one step of the cycles.
        positions = self.calendar[known] + periods - known
        terms = seasons.fourier_terms(positions, self.frequencies)
        return np.asarray(self.mean + terms @ self.amplitudes + design @ self.effects)

    def part_curve(
        self,
        period: int,
        design: Floats,
        points: Floats,
        values: Floats,
        noise: Floats | float,
    ) -> PartCurve:
        """Prepare the readings of one period, which has these covariates."""
        usual = self.space.evaluate(self.baseline(np.array([period]), design), points)[0]
        noise = np.zeros(values.shape[1]) + noise
        step = period - self.n_periods + self.n_missing_at_end
        return PartCurve(step, points, values, values - usual, noise)


def step_sizes(space: FunctionSpace, rows: Floats) -> Floats:
    """Return the size of each point's steps, so that noisy points do not decide a model.

    In a basis whose functions are not local, it is that of the whole coordinate.
    """
    units = _units(space, rows)
    if not space.is_local:
        return units
    coordinates = space.coordinate_of_each()
    variances = np.var(np.diff(rows, axis=0) / units, axis=0)
    usual = np.bincount(coordinates, variances) / np.bincount(coordinates)
    relative = variances / np.where(usual > 0, usual, 1)[coordinates]
    return np.asarray(units * np.sqrt(relative + _FLOOR**2))


def _units(space: FunctionSpace, rows: Floats) -> Floats:
    """Return, for each coefficient, the size of its coordinate's steps."""
    coordinates = space.coordinate_of_each()
    steps = np.diff(rows, axis=0)
    sizes = [
        norm(space.to_orthonormal(steps * (coordinates == k))) / np.sqrt(len(steps)) or 1.0
        for k in range(space.n_coordinates)
    ]
    return np.array(sizes)[coordinates]


def _warn_of_unseen_phases(times: Integers, periods: list[float]) -> None:
    for period in periods:
        phases = np.sort(times % period)
        unseen = np.diff(phases, append=phases[0] + period).max() - 1
        if unseen > max(_UNSEEN_SHARE * period, _WEEKEND):
            warn(
                f"A stretch of {unseen:.0f} in the cycle of {period:g} curves was never "
                "observed, so forecasts for it are guesses, whatever their intervals say. "
                "Forecast only the observed part of the cycle.",
                MissingDataWarning,
            )


def _check_count(n_observed: int, n_cycle_terms: int = 0, n_covariates: int = 0) -> None:
    n_terms = n_cycle_terms + n_covariates
    if n_observed < _FEWEST_CURVES + n_terms:
        terms = ["periods"] * bool(n_cycle_terms) + ["covariates"] * bool(n_covariates)
        cause = f" with these {' and '.join(terms)}" if terms else ""
        raise ValueError(
            f"A forecast{cause} needs at least {_FEWEST_CURVES + n_terms} curves, and X "
            f"has {n_observed} with data. Pass a longer series, one curve in each row"
            f"{', or use fewer terms' * bool(n_terms)}."
        )
