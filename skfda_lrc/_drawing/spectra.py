"""Eigenvalues against frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.signal import find_peaks

from .._common import ROUNDING, Floats
from .axes import AxesLike, FigureLike, panels
from .labels import ink, write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERIODS = 30, 12, 7, 5, 4, 3, 2
#: A peak is clear if it is this many times as high as the valleys on both sides.
_CLEAR = 2
_ROOM_FOR_TEXT = 0.15


def draw_spectrum(
    frequencies: Floats,
    values: Floats,
    periods: Sequence[float],
    title: str,
    ax: AxesLike,
    fig: FigureLike,
) -> Figure:
    """Draw frequencies x eigenvalues; mark these periods, or the highest clear peak."""
    figure, (axis,) = panels(ax, fig, size=(6.4, 3.9))
    shown = np.where(values > ROUNDING * values.max(), values, np.nan)
    for k, line in enumerate(shown.T, 1):
        axis.plot(frequencies, line, label=f"component {k}" if k == 1 else str(k))
    if values.max() > 0:
        axis.set_yscale("log")
        axis.margins(y=_ROOM_FOR_TEXT)
        periods = periods or _clear_period(frequencies, values[:, 0])
    for period in periods:
        axis.axvline(2 * np.pi / period, color=ink(), linestyle=":", linewidth=1)
        axis.annotate(
            f"period {period:.1f}".removesuffix(".0"),
            (2 * np.pi / period, 0.98),
            (4, 0),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            va="top",
        )
    axis.set_xlim(0, np.pi)
    top = axis.secondary_xaxis("top")
    top.set_xticks([2 * np.pi / period for period in _PERIODS], map(str, _PERIODS))
    top.set_xlabel("period (curves)")
    write(axis, "frequency (radians per curve)", "eigenvalue", title)
    axis.legend(loc="lower left", ncols=values.shape[1], fontsize="small")
    return figure


def _clear_period(frequencies: Floats, heights: Floats) -> list[float]:
    """Return the period of the highest clear peak, if any, by a parabola through it."""
    logs = np.log(np.maximum(heights, ROUNDING * heights.max()))
    peaks = find_peaks(logs, prominence=np.log(_CLEAR))[0]
    if not len(peaks):
        return []
    top = peaks[logs[peaks].argmax()]
    before, at, after = logs[top - 1 : top + 2]
    shift = (after - before) / (2 * (2 * at - before - after) or 1)
    return [2 * np.pi / np.interp(top + shift, np.arange(len(logs)), frequencies)]
