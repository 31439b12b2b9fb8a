"""Every public function and estimator that takes curves, against every harmless change."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from common_cases import BASELINES, CHANGES, plain
from common_subjects import SUBJECTS
from skfda.representation import FData

import skfda_lrc as lrc

#: Warnings that a change rightly draws, by their first words.
EXPECTED = (
    "The smoothed curves do not match the table's rows",
    "The scores follow the rows of X",
)
#: Public names that take no curves.
WITHOUT_CURVES = {
    *(
        "curves_from_frame",
        "curves_from_series",
        "FlatTopRule",
        "PlugIn",
        "PowerRule",
        "Kernel",
    ),
    *("plot_components", "plot_covariance", "plot_eigenfunctions", "plot_scree"),
    *("Autocorrelation", "BandwidthSelection", "ChangePointResult", "ChangePoints"),
    *("ConfidenceBand", "CovarianceChange", "CovarianceFunction", "EigenfunctionBands"),
    *("Forecast", "Outliers", "SeasonalDecomposition", "SmoothedCurves", "SpectralDensity"),
    *("TestResult", "LongMemory", "to_xarray"),
}
#: The changes that move an answer: the subjects, by how much at most, and why.
EXCEPTIONS = {
    "empty last rows": (
        ("CurveForecaster", "evaluate_forecasts", "rolling_forecasts"),
        None,
        "A forecast is for the periods after the last row, even an empty one.",
    ),
    "long table": (
        ("covariance_change_test",),
        None,
        "Without a change, the date is the largest of many nearly equal statistics.",
    ),
    "smoothed first": (
        ("find_outliers", "plot_smoothing"),
        None,
        "These look at the curves that they are given, and take no missing=.",
    ),
}

UNCOMPARED = {
    (name, change)
    for change, (names, allowed, _) in EXCEPTIONS.items()
    for name in names
    if allowed is None
}
PAIRS = [pair for pair in product(SUBJECTS, CHANGES) if pair not in UNCOMPARED]


def contents(thing):
    """Return all the values and labels of something that the caller passed, as text."""
    thing = thing.array if isinstance(thing, pd.Series) else thing
    if isinstance(thing, FData):
        arrays = vars(thing)
        values = next(
            arrays[k] for k in ("data_matrix", "values", "coefficients") if k in arrays
        )
        return str((values.tolist(), thing.sample_names))
    if isinstance(thing, xr.Dataset | pl.DataFrame):
        thing = thing.to_pandas()
    labels = [list(getattr(thing, axis, [])) for axis in ("index", "columns")]
    return str((np.asarray(thing).tolist(), labels))


def answer(name, case):
    given = case.X, case.covariates, case.future, case.given
    before = [contents(thing) for thing in given]
    with warnings.catch_warnings():
        for start in EXPECTED:
            warnings.filterwarnings("ignore", start)
        parts = SUBJECTS[name](case)
    assert [contents(thing) for thing in given] == before
    return [np.asarray(part, dtype=float) for part in parts]


@cache
def expected(name, baseline):
    return answer(name, baseline(plain()))


@pytest.mark.parametrize(("name", "change"), PAIRS)
def test_change_leaves_the_answer(name, change):
    tolerance = 0.05 if change == "long table" else 1e-5
    subjects, allowed, _ = EXCEPTIONS.get(change, ((), None, ""))
    if name in subjects:
        tolerance = allowed
    baseline = BASELINES.get(change, replace)
    found = answer(name, CHANGES[change](plain()))
    for ours, theirs in zip(found, expected(name, baseline), strict=True):
        slack = tolerance * np.nanmax(np.abs(theirs))
        np.testing.assert_allclose(ours, theirs, 0, slack, strict=True)


def test_every_public_name_is_listed():
    modules = lrc, lrc.inference, lrc.plotting
    public = {
        n for module in modules for n in module.__all__ if callable(getattr(module, n))
    }
    assert public == set(SUBJECTS) | WITHOUT_CURVES
