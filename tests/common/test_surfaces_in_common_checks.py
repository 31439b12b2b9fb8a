"""Every public function takes surfaces as it takes their cells, or refuses them clearly."""

from dataclasses import dataclass, fields

import numpy as np
import pytest
import xarray as xr
from common_cases import POINTS, Case, plain
from common_subjects import SUBJECTS

REFUSED = {
    *("CurveSmoother", "find_outliers", "CurveForecaster", "evaluate_forecasts"),
    *("DynamicFPCA", "LongRunRegression", "mean_confidence_band", "eigenfunction_bands"),
    *("long_run_score", "plot_smoothing", "plot_comparison"),
}


@dataclass(frozen=True)
class OfSurfaces(Case):
    """The curves, stretched to a width of 1 in a second argument, beside a mask."""

    @property
    def points(self):
        return np.column_stack([POINTS, 0 * POINTS])

    def departures(self, curves):
        return curves.data_matrix[:, :, 0]


def as_surfaces(case):
    values = case.X.to_numpy()[..., None] * [1, 1, np.nan]
    # The trapezoid rule gives the two strips the weights 0.25 and 0.75.
    X = xr.DataArray(values, {"time": case.X.index, "t": POINTS, "width": [0, 0.5, 1.5]})
    given = {field.name: getattr(case, field.name) for field in fields(case)}
    return OfSurfaces(**given | {"X": X.transpose("t", "time", "width")})


@pytest.mark.parametrize("name", SUBJECTS)
def test_surfaces_give_the_answer_of_their_curves_or_are_refused(name):
    if name in REFUSED:
        with pytest.raises(ValueError, match="one argument, and these are surfaces"):
            SUBJECTS[name](as_surfaces(plain()))
        return
    pairs = zip(SUBJECTS[name](as_surfaces(plain())), SUBJECTS[name](plain()), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, 0, 1e-6 * np.abs(theirs).max())
