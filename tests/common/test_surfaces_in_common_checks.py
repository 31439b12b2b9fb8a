"""Every public function takes surfaces as it takes their cells, or refuses them clearly."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
import xarray as xr
from common_cases import POINTS, Case, plain
from common_subjects import SUBJECTS

REFUSED = {
    *("CurveSmoother", "find_outliers", "CurveForecaster", "evaluate_forecasts"),
    *("DynamicFPCA", "LongRunRegression", "mean_confidence_band", "eigenfunction_bands"),
    *("long_run_score", "plot_smoothing", "plot_comparison", "rolling_forecasts"),
}


@dataclass(frozen=True)
class OfSurfaces(Case):
    """The curves, stretched to a width of 1 in a second argument, beside a mask."""

    @property
    def points(self):
        return np.column_stack([POINTS, 0 * POINTS])

    def departures(self, curves):
        return curves.data_matrix[:, :, 0]


#: These read a chunked field where it lies. All others refuse it.
CHUNKED = {
    *("long_run_covariance", "autocovariance", "spectral_density", "LongRunFPCA"),
    *("AdaptiveLongRunCovariance", "LongRunCovariance", "long_memory", "plot_bandwidth"),
}


def as_surfaces(case, order=("t", "time", "width"), chunks=None):
    values = case.X.to_numpy()[..., None] * [1, 1, np.nan]
    # The trapezoid rule gives the two strips the weights 0.25 and 0.75.
    X = xr.DataArray(values, {"time": case.X.index, "t": POINTS, "width": [0, 0.5, 1.5]})
    given = {field.name: getattr(case, field.name) for field in fields(case)}
    X = X.transpose(*order)
    return OfSurfaces(**given | {"X": X.chunk(chunks) if chunks else X})


@pytest.mark.parametrize("name", SUBJECTS)
def test_surfaces_give_the_answer_of_their_curves_or_are_refused(name):
    if name in REFUSED:
        with pytest.raises(ValueError, match="one argument, and these are surfaces"):
            SUBJECTS[name](as_surfaces(plain()))
        return
    pairs = zip(SUBJECTS[name](as_surfaces(plain())), SUBJECTS[name](plain()), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, 0, 1e-6 * np.abs(theirs).max())


def assert_same_answers(name, case):
    for ours, theirs in zip(SUBJECTS[name](case), SUBJECTS[name](plain()), strict=True):
        np.testing.assert_allclose(ours, theirs, 0, 1e-6 * np.abs(theirs).max())


@pytest.mark.parametrize("name", SUBJECTS)
def test_time_may_be_the_last_dimension_of_curves(name):
    case = plain()
    X = xr.DataArray(case.X.to_numpy(), {"when": case.X.index.to_numpy(), "t": POINTS})
    assert_same_answers(name, replace(case, X=X.expand_dims(level=[500.0]).T))


@pytest.mark.parametrize("chunks", [{"time": 17}, {"t": 3, "width": 1}], ids=str)
@pytest.mark.parametrize("name", SUBJECTS)
def test_chunks_change_nothing_or_are_refused(name, chunks):
    case = as_surfaces(plain(), ("t", "width", "time"), chunks)
    if name in CHUNKED:
        assert_same_answers(name, case)
        return
    with pytest.raises((ValueError, TypeError), match=r"X\.compute\(\)|these are surfaces"):
        SUBJECTS[name](case)
