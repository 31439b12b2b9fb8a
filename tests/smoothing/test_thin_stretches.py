"""Stretches of the domain that few curves reach: the fit, the warning and the crop."""

import pickle
import re
import warnings
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from advice import complaint
from oracles import ar1
from skfda.representation import FDataGrid, FDataIrregular
from thin_cases import DESIGNS, eigenvalue_errors

from skfda_lrc import (
    CurveSmoother,
    LongRunFPCA,
    curves_from_frame,
    curves_from_series,
    difference,
    inference,
    long_run_covariance,
    plotting,
)
from skfda_lrc.exceptions import MissingDataWarning

YEARS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
HOURS = np.arange(24.0)


def table_of(points):
    """Return a long table of smooth curves that are read at these points."""
    curves = np.repeat(np.arange(len(points)), [len(own) for own in points])
    t = np.concatenate(points)
    scores = ar1(len(points), 2, 0.3)[curves]
    noise = 0.1 * np.random.default_rng(1).normal(size=len(t))
    values = scores[:, 0] + scores[:, 1] * np.cos(3 * t / t.max()) + noise
    return pd.DataFrame({"curve": curves, "t": t, "y": values})


def read(table, **options):
    return curves_from_frame(table, "curve", "t", "y", **options)


def messages(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **options)
    return [str(warning.message) for warning in caught]


def one_deep():
    return table_of([np.arange(11.0)] * 79 + [np.r_[0:11, 20.0]])


def closed_at_noon():
    return read(table_of([np.r_[0:9, 16:24.0]] * 80))


@cache
def judged(name):
    """Return the median errors and the median overshoot of three series."""
    found = [eigenvalue_errors(*DESIGNS[name](seed)) for seed in range(3)]
    errors, overshoots = zip(*found, strict=True)
    return np.median(np.abs(errors), 0), np.median(overshoots)


def all_designs(known_failures):
    """Return every design's name, with those that are known to fail marked."""
    marks = {
        name: pytest.mark.xfail(reason=why, strict=True)
        for name, why in known_failures.items()
    }
    return [pytest.param(name, marks=marks.get(name, ())) for name in DESIGNS]


SHRUNK = "Smoothed curves lose the variation that lies in the thin stretch."
INACCURATE = {
    "A season seldom read": "The differences' first eigenvalue is 26% off.",
    "Log-normal arguments": SHRUNK,
    "Log-normal arguments, rough curves": SHRUNK,
}
OVERSHOOTING = {"Log-normal arguments, rough curves": "They swing in the long tail."}


@pytest.mark.parametrize("name", all_designs(INACCURATE))
def test_eigenvalues_match_whole_curves_or_beat_straight_lines(name):
    corrected, smoothed, changes, lines, changes_of_lines = judged(name)[0]
    assert (np.maximum(corrected, smoothed) <= np.maximum(lines, 0.25)).all()
    assert (changes <= np.maximum(changes_of_lines, 0.25)).all()


@pytest.mark.parametrize("name", all_designs(OVERSHOOTING))
def test_curves_stay_in_range_without_being_brought_back(name):
    # One that was brought back would stand at 0.17.
    assert judged(name)[1] < 0.15


@pytest.mark.parametrize(
    "call",
    [
        CurveSmoother().fit_transform,
        CurveSmoother(smoothing_parameter=1.0).fit,
        LongRunFPCA(missing="smooth").fit_transform,
        lambda X: long_run_covariance(difference(X)),
        lambda X: inference.mean_confidence_band(X, missing="smooth"),
        lambda X: inference.two_sample_mean_test(X, X, missing="smooth"),
        lambda X: plotting.plot_smoothing(X, CurveSmoother().fit_transform(X)),
    ],
)
def test_one_warning_names_the_stretch_the_count_and_the_crop(call):
    (message,) = messages(call, read(one_deep()))
    assert "10 to 20 was read in 1 of 80 curves" in message
    assert 'domain_range=(0, 10), outside="drop"' in message


@pytest.mark.parametrize("name", DESIGNS)
def test_advised_crop_ends_the_warning(name):
    raw, _ = DESIGNS[name](1)
    counts = np.diff(raw.start_indices, append=len(raw.points))
    curves = np.repeat(np.arange(len(raw)), counts)
    table = pd.DataFrame({"curve": curves, "t": raw.points[:, 0], "y": raw.values[:, 0]})
    smoother = CurveSmoother(smoothing_parameter=1.0)
    advice = re.search(r'domain_range=.*?"drop"', complaint(smoother.fit, raw))[0]
    cropped = read(table, **eval(f"dict({advice})"))
    assert not messages(smoother.fit, cropped)
    assert len(cropped.points) > 0.4 * len(raw.points)


EVEN = {
    "2 to 5 readings, 30 curves": lambda r: [r.random(n) for n in r.integers(2, 6, 30)],
    "2 to 5 readings, 500 curves": lambda r: [r.random(n) for n in r.integers(2, 6, 500)],
    "outages": lambda r: [HOURS[abs(HOURS - a) > 5] for a in r.integers(24, size=99)],
    "maturities": lambda r: [YEARS[r.random(11) < 0.9] for _ in range(99)],
    "a late long bond": lambda r: [YEARS[:-1]] * 66 + [YEARS] * 33,
    "every six hours": lambda r: [HOURS[::6]] * 50,
    "three visits": lambda r: r.normal([0.05, 0.3, 0.95], 0.01, (99, 3)),
}


@pytest.mark.parametrize("name", EVEN)
def test_evenly_read_records_draw_no_warning(name):
    raw = read(table_of(EVEN[name](np.random.default_rng(0))))
    assert not messages(CurveSmoother(smoothing_parameter=1.0).fit, raw)


def test_crop_equals_dropping_the_rows():
    table = one_deep()
    assert 'outside="drop"' in complaint(read, table, domain_range=(2, 10))
    cropped = read(table, domain_range=(2, 10), outside="drop")
    expected = read(table[table["t"].between(2, 10)])
    assert cropped.equals(expected)


def test_crop_keeps_an_end_in_single_precision():
    table = table_of([(np.arange(9) / 10).astype("float32")] * 3)
    assert len(read(table, domain_range=(0, 0.6), outside="drop").points) == 21


def test_one_curve_gives_no_band():
    with pytest.warns(MissingDataWarning):
        band = inference.mean_confidence_band(read(one_deep()), missing="smooth")
    assert np.isfinite(band.upper([10, 20])).ravel().tolist() == [True, False]


def test_crop_of_time_stamps_keeps_an_emptied_day():
    stamps = pd.date_range("2024", periods=72, freq="h")
    series = pd.Series(np.arange(72.0), stamps).drop(stamps[30:45])
    assert 'outside="drop"' in complaint(curves_from_series, series, domain_range=(9.5, 16))
    days = curves_from_series(series, domain_range=(9.5, 16), outside="drop")
    assert isinstance(days, FDataIrregular)
    assert days.sample_names == ("2024-01-01", "2024-01-02", "2024-01-03")
    values = days.values[~np.isnan(days.values)]
    assert values.tolist() == [*range(10, 17), *range(58, 65)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"domain_range": (30, 40), "outside": "drop"}, "all are beyond"),
        ({"domain_range": (10, 0), "outside": "drop"}, "increasing order"),
        ({"outside": "clip"}, "outside must be"),
    ],
)
def test_bad_crop_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        read(one_deep(), **options)


@pytest.mark.filterwarnings("ignore:Few curves reach")
@pytest.mark.parametrize(
    "band_of",
    [
        lambda X: inference.mean_confidence_band(X, missing="smooth"),
        lambda X: inference.mean_confidence_band(CurveSmoother().fit_transform(X)[5:]),
        lambda X: inference.eigenfunction_bands(X, 1, missing="smooth"),
        lambda X: (
            inference.LongRunRegression(missing="smooth")
            .fit(np.arange(80.0), X)
            .confidence_band("x0")
        ),
    ],
)
def test_band_has_numbers_only_where_something_was_read(band_of):
    band = pickle.loads(pickle.dumps(band_of(closed_at_noon())))
    for edge in (band.lower, band.upper):
        assert np.isnan(edge([9, 12, 15])).all()
        assert np.isfinite(edge([0, 7, 17, 23])).all()


@pytest.mark.parametrize(
    "draw",
    [
        lambda X: long_run_covariance(X).plot(),
        lambda X: long_run_covariance(difference(X)).plot_eigenfunctions(),
        lambda X: plotting.plot_components(LongRunFPCA(1).fit(X)),
        lambda X: plotting.plot_comparison(X),
        lambda X: inference.mean_confidence_band(X).plot(),
        lambda X: inference.eigenfunction_bands(X, 1).plot(),
    ],
)
def test_plots_shade_the_stretch(draw):
    with pytest.warns(MissingDataWarning):
        curves = CurveSmoother().fit_transform(read(one_deep()))
    axis = draw(curves).axes[0]
    (patch,) = (p for p in axis.patches if p.get_label() == "few readings")
    assert (patch.get_x(), patch.get_width()) == pytest.approx((10, 10))
    plt.close("all")


def test_a_grid_gets_knots_in_its_thin_end_but_none_for_a_stray():
    depths = np.r_[0:8:0.5, 8:21]
    table = np.cos(depths / 5) * np.random.default_rng(0).normal(size=(300, 1))
    table[3:, depths > 10] = np.nan
    table[1:, depths == 7.5] = np.nan
    with pytest.warns(MissingDataWarning, match="10 to 20 was read in 3 of"):
        knots = np.array(CurveSmoother().fit(FDataGrid(table, depths)).basis_.knots)
    assert np.diff(knots[knots >= 10]).max() < 1
    assert 7.5 not in knots
