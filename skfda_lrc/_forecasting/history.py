"""The curves that a forecaster has seen, apart from their mean and cycles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common import Floats, Integers, warn
from .._functional.space import FunctionSpace
from .._input.coefficients import Coefficients
from .._input.tables.labels import RECENT_LABELS, warn_of_working_days
from .._math import seasons
from .._math.norms import norm
from .._storage import Stored
from ..exceptions import MissingDataWarning

#: A fit needs this many observed curves, and one more for each term of the cycles.
_FEWEST_CURVES = 6
#: A forecast shows the 7 curves before it.
_RECENT = 7
#: Convention. It warns if this share of a cycle, and more than a weekend, was never
#: observed.
_UNSEEN_SHARE, _WEEKEND = 0.25, 2


@dataclass(frozen=True, eq=False)
class History(Stored):
    """Turns curves into the rows that a model sees, and its forecasts into curves.

    Attributes:
        space: The function space.
        periods: Those of the cycles.
        frequencies: Their harmonics.
        amplitudes: The coefficients of each wave.
        mean: Those of the mean curve, without the cycles.
        units: A divisor for each coefficient.
        n_periods: The number of periods from the first observed curve to the end.
        n_missing_at_end: How many of them follow the last observed curve.
        recent: The coefficients of the last curves.
        labels: The last labels, or None.
    """

    space: FunctionSpace
    periods: list[float]
    frequencies: Floats
    amplitudes: Floats
    mean: Floats
    units: Floats
    n_periods: int
    n_missing_at_end: int
    recent: Floats
    labels: Sequence[Any] | None

    @classmethod
    def read(
        cls, data: Coefficients, periods: float | Sequence[float], standardise: bool
    ) -> tuple[History, Floats, Integers]:
        """Return the history, and the observed rows with their periods.

        With ``standardise``, each coordinate's steps get the size 1, whatever its units.
        """
        space, rows = data.space, np.asarray(data.rows, dtype=float)
        seen = np.flatnonzero(~np.isnan(rows[:, 0]))
        _check_count(len(seen), 0)
        rows, times = rows[seen[0] :], seen - seen[0]
        lengths = seasons.check_periods(periods, times[-1] + 1)
        warn_of_working_days(data.labels, lengths)
        frequencies = np.concatenate([[], *map(seasons.harmonics, lengths)])
        terms = seasons.fourier_terms(np.arange(len(rows), dtype=float), frequencies)
        _check_count(len(seen), terms.shape[1])
        amplitudes, left = np.zeros((0, space.size)), rows[times]
        if lengths:
            _warn_of_unseen_phases(times, lengths)
            line = seasons.polynomial_trend(len(rows), 1)
            trend, amplitudes = seasons.decompose(rows, line, terms)
            cycles, units = terms[times] @ amplitudes, _units(space, left - trend[times])
            own, rest = (
                space.to_orthonormal(x / units)
                for x in (cycles, left - trend[times] - cycles)
            )
            amplitudes *= seasons.wiener_factors(own, rest, times, frequencies)[
                :, np.newaxis
            ]
            left = left - terms[times] @ amplitudes
        mean = left.mean(axis=0)
        units = _units(space, left) if standardise else np.ones(space.size)
        history = cls(
            space=space,
            periods=lengths,
            frequencies=frequencies,
            amplitudes=amplitudes,
            mean=mean,
            units=units,
            n_periods=len(rows),
            n_missing_at_end=len(rows) - 1 - int(times[-1]),
            recent=rows[-_RECENT:].copy(),
            labels=None if data.labels is None else list(data.labels[-RECENT_LABELS:]),
        )
        return history, space.to_orthonormal((left - mean) / units), times

    def departures(self, rows: Floats) -> Floats:
        """Turn a model's rows into coefficients, without the mean and the cycles."""
        return self.space.from_orthonormal(rows) * self.units

    def next_curves(self, rows: Floats) -> Floats:
        """Turn a model's rows for the next periods into the coefficients of curves."""
        times = self.n_periods + np.arange(len(rows), dtype=float)
        cycles = seasons.fourier_terms(times, self.frequencies) @ self.amplitudes
        return self.mean + cycles + self.departures(rows)


def _units(space: FunctionSpace, rows: Floats) -> Floats:
    """Return, for each coefficient, the size of its coordinate's steps."""
    owners, steps = space.coordinate_of_each(), np.diff(rows, axis=0)
    sizes = [
        norm(space.to_orthonormal(steps * (owners == k))) / np.sqrt(len(steps)) or 1.0
        for k in range(space.n_coordinates)
    ]
    return np.array(sizes)[owners]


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


def _check_count(n_observed: int, n_terms: int) -> None:
    if n_observed < _FEWEST_CURVES + n_terms:
        cause, remedy = (
            (" with these periods", ", or fewer periods") if n_terms else ("", "")
        )
        raise ValueError(
            f"A forecast{cause} needs at least {_FEWEST_CURVES + n_terms} curves, and X "
            f"has {n_observed} with data. Pass a longer series{remedy}, one curve in each "
            "row."
        )
