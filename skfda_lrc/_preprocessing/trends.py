"""Taking trends, cycles and random walks out of curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from skfda.representation import FData

from .._common import Floats, check_count, check_number, check_product, is_whole
from .._input.coefficients import CurvesLike
from .._input.smoothed import with_source
from .._input.tables.containers import without_column
from .._math import seasons
from .._math.sums.chunks import refuse_chunked
from .._outliers.screening import WITH_CLEANED
from .._smoothing.differences import warn_of_sparse_differences
from .missing import Treatment
from .parts import SeasonalDecomposition
from .reader import Need, read_series, readings_behind

#: Convention. By default a moving trend has 6 pieces, each as long as two of any period.
_PIECES = 6
_PERIODS_PER_PIECE = 2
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
            The series must hold each twice. If the curves have dates that follow a
            schedule, dropped days count.
        trend: The degree of a polynomial in time, with 0 for a constant; or ``"moving"``
            for a cubic spline.
        window: The least distance between that spline's knots, in curves. By default it is
            a sixth of the series, or twice the longest period if that is more.
        harmonics: The most harmonics of each period. By default, a period up to 60 has
            all, and so any shape, and a longer one has 4.

    Returns:
        The parts, with the curves' labels. A table's come in time order.

    See Also:
        :func:`difference`, :func:`.periodicity_test`, :doc:`/guide/trends`

    Examples:
        >>> from skfda_lrc import seasonal_decompose
        >>> from skfda_lrc.datasets import load_departures
        >>> parts = seasonal_decompose(load_departures(), periods=[7], trend="moving")
        >>> parts.resid.sample_names[0]
        '2013-01-01'
    """
    refuse_chunked(X, "Removing a trend")
    treatment = Treatment.as_needed(X)
    need: Need = "mean" if treatment.smooths else "cells"
    data = read_series(X, treatment, need, remedy=WITH_CLEANED)
    space = data.space
    rows = np.asarray(data.rows, dtype=float)
    n = len(rows)
    lengths = seasons.check_periods(periods, n)
    most = None if harmonics is None else check_count("harmonics", harmonics)
    frequencies = np.concatenate([[], *(seasons.harmonics(p, most) for p in lengths)])
    check_count("The number of harmonics", len(frequencies), least=0, most=_MOST_TERMS)
    check_product(
        "The cycles", {"curves": n, "terms": 2 * len(frequencies)}, "Pass fewer harmonics."
    )
    present = np.asarray(~np.isnan(rows).all(axis=1))
    counting, positions = data.periods.in_cycles(lengths, present)
    terms = seasons.fourier_terms(positions, frequencies)
    slow = _trend_columns(n, trend, window, max(lengths, default=0))
    n_terms = slow.shape[1] + terms.shape[1]
    n_observed = int(present.sum())
    if n_observed <= n_terms:
        raise ValueError(
            f"This trend and these periods have {n_terms} terms, and X has only "
            f"{n_observed} curves with data. Use fewer periods or harmonics, or a simpler "
            "trend."
        )
    level, amplitudes = seasons.decompose(rows, slow, terms)
    cycles = terms @ amplitudes
    labels = data.periods.names()
    slow_part, seasonal = (data.over_time(part, labels) for part in (level, cycles))
    turns = {}
    for period, turn in seasons.first_turns(lengths, frequencies, amplitudes).items():
        # A period that counts closed times too has curves at some of its positions only.
        shown = positions[positions < len(turn)] if counting == "steps" else slice(None)
        names = data.periods.names(slice(len(turn[shown])))
        turns[period] = space.to_fdata(turn[shown], names)
    if data.smoothing is None:
        resid = data.derived(rows - level - cycles, labels)
        return SeasonalDecomposition(slow_part, seasonal, resid, turns)
    # Readings that were put in time order, with places for gaps, no longer match X.
    raw = without_column(X)
    if data.periods.places is not None:
        raw = data.smoothing.readings.to_fdata()
    slow_part = with_source(slow_part)
    seasonal = with_source(seasonal)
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
        :func:`seasonal_decompose`, :doc:`/guide/trends`

    Examples:
        >>> from skfda_lrc import difference
        >>> from skfda_lrc.datasets import load_el_nino
        >>> difference(load_el_nino()).sample_names[:2]
        ('1951', '1952')
    """
    lag = check_count("lag", lag)
    refuse_chunked(X, "Differencing")
    data = read_series(X, Treatment.as_needed(X), "cells", remedy=WITH_CLEANED)
    rows = np.asarray(data.rows, dtype=float)
    if lag >= len(rows):
        raise ValueError(f"lag must be below the number of curves, {len(rows)}; got {lag}.")
    if (readings := readings_behind(X, data)) is not None:
        fitted = data.smoother and data.smoother._fitted
        warn_of_sparse_differences(readings, lag, data.space.stretches, fitted)
    labels = data.periods.names(slice(lag, None))
    return data.derived(rows[lag:] - rows[:-lag], labels)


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
    degree = check_count("trend", trend, least=0, most=_MOST_TERMS)
    check_product("The trend", {"curves": n, "powers": degree}, 'Use trend="moving".')
    return seasons.polynomial_trend(n, degree)
