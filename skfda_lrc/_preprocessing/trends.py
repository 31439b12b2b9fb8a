"""Taking trends, cycles and random walks out of curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from skfda.representation import FData, FDataIrregular

from .._common import Floats, check_count, check_number, is_whole, muted
from .._functional.basis_space import BasisSpace
from .._input.coefficients import Coefficients, CurvesLike, as_coefficients
from .._input.readings import as_readings
from .._input.smoothed import SmoothedCurves, with_source
from .._input.tables.labels import warn_of_working_days
from .._math import seasons
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import WITH_CLEANED, screen_curves
from .._smoothing.differences import warn_of_sparse_differences
from .._smoothing.shrinkage import unshrunk_curves
from .._smoothing.smoother import CurveSmoother, fit_of, fit_readings, smooth_readings
from ..exceptions import LabelWarning
from .parts import SeasonalDecomposition

#: Convention. By default a moving trend has 6 pieces, each as long as two of any period.
_PIECES, _PERIODS_PER_PIECE = 6, 2
_SHORTEST_WINDOW = 4
#: The most pieces or powers in a trend, and the most harmonics. Time grows as their cube.
_MOST_TERMS = 2000


def seasonal_decompose(
    X: CurvesLike,
    periods: float | Sequence[float] = (),
    trend: int | Literal["moving"] = 1,
    *,
    window: float | None = None,
    harmonics: int | None = None,
) -> SeasonalDecomposition:
    """Split curves into a trend, cycles and a remainder, by least squares at each point.

    Missing curves and cells stay missing in the remainder, and get a trend and a season.

    Args:
        X: One curve in each row, oldest first. An ``FDataIrregular`` is smoothed to find
            the trend and the cycles, which are then taken from its readings.
        periods: The lengths of the cycles in curves, whole or not, such as ``[7, 365.25]``.
            The series must hold each twice.
        trend: The degree of a polynomial in time, with 0 for a constant; or ``"moving"``
            for a cubic spline.
        window: The least distance between that spline's knots, in curves. By default it is
            a sixth of the series, or twice the longest period if that is more.
        harmonics: The most harmonics of each period. By default, a period up to 60 has
            all, and so any shape, and a longer one has 4.

    Returns:
        The parts, with the curves' labels. A table's come in time order.

    See Also:
        :func:`difference`, :func:`.periodicity_test`, :doc:`/trends`

    Examples:
        >>> from skfda_lrc.datasets import load_departures
        >>> parts = seasonal_decompose(load_departures(), periods=[7], trend="moving")
        >>> parts.resid.sample_names[0]
        '2013-01-01'
    """
    data, raw = _read_for_mean(X)
    n, space, rows = len(data.rows), data.space, np.asarray(data.rows, dtype=float)
    lengths = seasons.check_periods(periods, n)
    warn_of_working_days(data.labels, lengths)
    most = None if harmonics is None else check_count("harmonics", harmonics)
    frequencies = np.concatenate([[], *(seasons.harmonics(p, most) for p in lengths)])
    check_count("The number of harmonics", len(frequencies), least=0, most=_MOST_TERMS)
    terms = seasons.fourier_terms(np.arange(n, dtype=float), frequencies)
    slow = _trend_columns(n, trend, window, max(lengths, default=0))
    n_terms = slow.shape[1] + terms.shape[1]
    n_observed = int(np.sum(~np.isnan(rows).all(axis=1)))
    if n_observed <= n_terms:
        raise ValueError(
            f"This trend and these periods have {n_terms} terms, and X has only "
            f"{n_observed} curves with data. Use fewer periods or harmonics, or a simpler "
            "trend."
        )
    level, amplitudes = seasons.decompose(rows, slow, terms)
    cycles = terms @ amplitudes
    slow_part, seasonal = (space.to_fdata(part, data.labels) for part in (level, cycles))
    turns = {
        period: space.to_fdata(turn, data.labels and data.labels[: len(turn)])
        for period, turn in seasons.first_turns(lengths, frequencies, amplitudes).items()
    }
    if raw is None:
        resid = space.to_fdata(rows - level - cycles, data.labels)
        return SeasonalDecomposition(slow_part, seasonal, resid, turns)
    slow_part, seasonal = with_source(slow_part), with_source(seasonal)
    return SeasonalDecomposition(slow_part, seasonal, raw - (slow_part + seasonal), turns)


def difference(X: CurvesLike, lag: int = 1) -> FData:
    """Difference the series: subtract from each curve the one ``lag`` periods before.

    Args:
        X: One curve in each row, oldest first. An ``FDataIrregular`` is smoothed first.
            If the readings are too sparse to show the differences, that draws a warning.
        lag: 1 for a random walk, or a whole period for a season that drifts.

    Returns:
        ``lag`` fewer curves, with the later ones' labels, and NaN where either of the two
        is missing. A table's come in time order.

    See Also:
        :func:`seasonal_decompose`, :doc:`/trends`

    Examples:
        >>> from skfda_lrc.datasets import load_el_nino
        >>> difference(load_el_nino()).sample_names[:2]
        ('1951', '1952')
    """
    lag = check_count("lag", lag)
    refuse_chunked(X, "Differencing")
    readings = fitted = None
    if isinstance(X, FDataIrregular):
        smoother = CurveSmoother()
        readings = fit_readings(smoother, as_readings(X), WITH_CLEANED)
        fitted = fit_of(smoother)
        data = as_coefficients(smooth_readings(smoother, readings), arrange=False)
    else:
        data = _read_whole(X)
        if isinstance(X, SmoothedCurves) and (raw := X.readings) is not None:
            with muted(LabelWarning):  # Reading the curves has warned of their labels.
                readings = as_readings(raw)
    rows = np.asarray(data.rows, dtype=float)
    if lag >= len(rows):
        raise ValueError(f"lag must be below the number of curves, {len(rows)}; got {lag}.")
    if readings is not None:
        warn_of_sparse_differences(readings, lag, data.space.stretches, fitted)
    labels = None if data.labels is None else data.labels[lag:]
    return data.space.to_fdata(rows[lag:] - rows[:-lag], labels)


def _read_whole(X: CurvesLike) -> Coefficients:
    data = as_coefficients(X)
    data.scan()
    screen_curves(data, WITH_CLEANED)
    return data


def _read_for_mean(X: CurvesLike) -> tuple[Coefficients, FDataIrregular | None]:
    """Read any curves, and return any raw readings too, in time order.

    Readings are smoothed without the shrinkage.
    """
    refuse_chunked(X, "Removing a trend")
    if not isinstance(X, FDataIrregular):
        return _read_whole(X), None
    smoother = CurveSmoother()
    readings = fit_readings(smoother, as_readings(X), WITH_CLEANED)
    rows, _ = unshrunk_curves(fit_of(smoother), readings, smoother.progress, for_mean=True)
    data = Coefficients(BasisSpace(smoother.basis_, readings.names), rows, readings.labels)
    return data, X if readings.skipped is None else readings.to_fdata()


def _trend_columns(n: int, trend: object, window: float | None, longest: float) -> Floats:
    if isinstance(trend, str) and trend == "moving":
        least = max(longest, _SHORTEST_WINDOW)
        if window is None:
            window = max(n / _PIECES, _PERIODS_PER_PIECE * least)
        if check_number("window", window) < least:
            raise ValueError(
                f"window must be at least {least:g}, or the trend would take up the cycles "
                f"and the noise; got {window!r}."
            )
        if n / window > _MOST_TERMS:
            raise ValueError(
                f"A moving trend may have at most {_MOST_TERMS:,} pieces, so for these "
                f"curves window must be at least {n / _MOST_TERMS:g}; got {window!r}."
            )
        return seasons.moving_trend(n, window)  # type: ignore[no-any-return]
    if not (is_whole(trend) and 0 <= trend < max(n, 2)) or window is not None:  # type: ignore[operator]
        raise ValueError(
            'trend must be the degree of a polynomial, from 0 up, or "moving", which alone '
            f"takes a window; got trend={trend!r} and window={window!r}."
        )
    return seasons.polynomial_trend(
        n, check_count("trend", trend, least=0, most=_MOST_TERMS)
    )
