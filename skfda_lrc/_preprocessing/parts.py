"""The parts of a decomposed series, as users see them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataIrregular

from .._common import Floats
from .._drawing.axes import AxesLike, FigureLike
from .._drawing.decomposition import draw_decomposition, trend_positions
from .._drawing.labels import value_label
from .._functional.names import Names
from .._input.coefficients import as_coefficients
from .._input.readings import as_readings
from .._summary import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalDecomposition(Result):
    """The outcome of :func:`seasonal_decompose`. The three parts add up to the curves.

    Attributes:
        trend: The trend, with the mean curve in it.
        seasonal: The sum of all cycles.
        resid: What is left. For raw readings it is readings again, at the same points,
            and the other parts can be added to it.
        cycles: For each period, the curves of its first turn, such as those of the seven
            weekdays. It is empty in a result stored by 0.2.0.

    See Also:
        :func:`seasonal_decompose`

    Examples:
        >>> from skfda_lrc import seasonal_decompose
        >>> from skfda_lrc.datasets import load_departures
        >>> parts = seasonal_decompose(load_departures(), periods=[7], trend="moving")
        >>> parts.summary()["share"].round(2).to_dict()
        {'trend': 0.12, 'seasonal': 0.29, 'residual': 0.59}
    """

    trend: FData
    seasonal: FData
    resid: FData
    cycles: dict[float, FData] = field(default_factory=dict)

    def summary(self) -> pd.DataFrame:
        """Tell how much each part varies over time.

        Returns:
            A row for each part and coordinate. The ``variance`` over time is averaged over
            the points, and the ``share`` is that over the sum for the three parts.
        """
        parts = self._parts()
        names = Names.of(self.trend)
        variances = pd.DataFrame(map(_variances, parts.values()), list(parts))
        variances.columns = [value_label(names, i) for i in variances]
        shares = variances / variances.sum()
        table = pd.DataFrame({"variance": variances.unstack(), "share": shares.unstack()})
        table = table.rename_axis(["coordinate", "part"])
        return table.reset_index("coordinate", drop=len(names.coordinates) == 1)

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw each part along time, and beside that the trend and each cycle as curves.

        Along time, a curve is drawn as its mean over the domain. Of a cycle with many
        turns, only the first few are in view.

        Args:
            ax: The axes to draw on, with a column for each coordinate. Three rows get the
                parts along time alone. For the curves too, add a row for the trend and one
                for each period.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import seasonal_decompose
            >>> from skfda_lrc.datasets import load_departures
            >>> parts = seasonal_decompose(load_departures(), periods=[7], trend="moving")
            >>> figure = parts.plot()
        """
        trend = as_coefficients(self.trend, arrange=False)
        space = trend.space
        points = space.display_points()
        return draw_decomposition(
            {name: _levels(part) for name, part in self._parts().items()},
            points,
            space.evaluate(trend.rows[trend_positions(len(self.trend))], points),
            {period: _values(turn) for period, turn in self.cycles.items()},
            self.trend.sample_names,
            space.names,
            ax,
            fig,
        )

    def _parts(self) -> dict[str, FData]:
        return {"trend": self.trend, "seasonal": self.seasonal, "residual": self.resid}

    def __repr__(self) -> str:
        return (
            f"SeasonalDecomposition(trend, seasonal and resid of {len(self.trend)} curves)"
        )


def _values(curves: FData) -> Floats:
    data = as_coefficients(curves, arrange=False)
    return data.space.cell_values(data.rows)


def _levels(curves: FData) -> Floats:
    """Return each curve's mean value, as curves x coordinates."""
    if isinstance(curves, FDataIrregular):
        readings = as_readings(curves, arrange=False)
        means = pd.DataFrame(readings.values).groupby(readings.curves).mean()
        return np.asarray(means.reindex(range(len(curves))))
    return np.asarray(np.ma.masked_invalid(_values(curves)).mean(axis=1).filled(np.nan))


def _variances(curves: FData) -> Floats:
    """Return the variance over time for each coordinate. Only a remainder is irregular."""
    if isinstance(curves, FDataIrregular):
        return np.asarray(np.nanmean(curves.values**2, axis=0))
    return np.asarray(np.ma.masked_invalid(_values(curves)).var(axis=0).mean(axis=0))
