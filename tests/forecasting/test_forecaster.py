"""Forecasts, against the best possible ones."""

import pickle

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda.representation import FDataBasis, FDataGrid
from skfda.representation.basis import FourierBasis, VectorValuedBasis

from skfda_lrc import CurveForecaster, curves_from_series, datasets, evaluate_forecasts

X = ar1(120, 5, 0.6)
WEEK = np.random.default_rng(1).normal(size=(7, 5)) * 5


def predicted(X, steps=3, *periods, **options):
    return CurveForecaster(periods, **options).fit(X).predict(steps).data_matrix[..., 0]


@pytest.mark.parametrize("share_missing", [0, 0.2])
@pytest.mark.parametrize(
    ("phi", "slope", "cycles"), [(0, 0, 0), (0.7, 0, 0), (1, 0, 0), (1, 1, 0), (0.5, 1, 1)]
)
def test_close_to_the_conditional_expectation(phi, slope, cycles, share_missing):
    t = np.arange(503)
    losses = []
    mean = slope * t[:, None] + cycles * (
        WEEK[t % 7] + 3 * np.sin(2 * np.pi * t / 91.3)[:, None]
    )
    for seed in range(8):
        noise = ar1(500, 5, phi, seed)
        Y = mean[:500] + noise
        Y[:-1][np.random.default_rng(seed).random(499) < share_missing] = np.nan
        best = mean[500:] + phi ** np.arange(1, 4)[:, None] * noise[-1]
        found = predicted(Y, 3, *[7, 91.3][: 2 * cycles])
        losses.append((found - best) ** 2 / np.var(noise[1:] - phi * noise[:-1]))
    # As shares of one shock's variance, which no forecast escapes.
    assert (np.mean(losses, axis=(0, 2)) < [0.12, 0.2, 0.25]).all()


@pytest.mark.parametrize("slope", [0, 0.5])
@pytest.mark.parametrize("cycles", [0, 1])
def test_series_without_noise_go_on_exactly(slope, cycles):
    t = np.arange(70)
    Y = 3.1 + slope * np.outer(t, np.arange(5)) + cycles * WEEK[t % 7]
    past = Y[:60].copy()
    past[[0, 20, 21, 58, 59]] = np.nan
    result = CurveForecaster([7] * cycles).fit(past).forecast(10)
    for curves in (result.mean, result.lower, result.upper):
        assert_close(curves.data_matrix[..., 0], Y[60:], 1e-6)


@pytest.mark.parametrize("n", [10, 50, 5000])
def test_a_plain_line_goes_on(n):
    Y = np.arange(n + 3)[:, None] * np.ones(5)
    assert_close(predicted(Y[:n]), Y[n:], 1e-6)


def test_a_cycle_seen_only_in_part_warns_and_stays_in_range():
    t = np.arange(1000)
    Y = 20 + 5 * np.cos(2 * np.pi * (t[:, None] - 50) / 365) + ar1(1000, 3, 0.8)
    Y[t % 365 > 100] = np.nan
    with pytest.warns(UserWarning, match="stretch of 264 .* never observed"):
        found = predicted(Y, 400, 365)
    assert np.abs(found - np.nanmean(Y)).max() < np.nanmax(Y) - np.nanmin(Y)


def test_a_stated_cycle_that_is_absent_fades():
    walks = [ar1(111, 5, 1, seed) for seed in range(60)]
    errors = [predicted(Y[:110], 1, 52) - Y[110] for Y in walks]
    # By least squares alone, 51 terms for 110 curves would double the error or more.
    assert np.mean(np.square(errors)) < 2 * np.var(np.diff(walks, axis=1))


def test_intervals_keep_up_with_growth_and_ignore_still_points():
    Y = np.exp(np.arange(240) / 50)[:, None] * (1 + ar1(240, 12, 0) / 50)
    Y[:, :3] = 0
    assert 0.7 < (evaluate_forecasts(Y).loc[1, "coverage"] - 0.25) / 0.75 < 0.9
    assert np.abs(CurveForecaster().fit(Y).forecast().upper.data_matrix[0, :3]).max() < 1e-9


def test_a_record_cut_into_days_joins_up():
    record = ar1(24 * 300, 1, 0.95)
    assert predicted(record.reshape(-1, 24), 1)[0, 0] == pytest.approx(
        0.95 * record[-1, 0], abs=0.3
    )


def test_missing_last_curves_are_stepped_over():
    Y = np.vstack([X, np.full((2, 5), np.nan)])
    assert_close(predicted(Y, 1), predicted(X, 3)[2:])
    late, plain = (CurveForecaster().fit(Z).forecast(1) for Z in (Y, X))
    assert np.mean((late.upper - late.mean).data_matrix) > np.mean(
        (plain.upper - plain.mean).data_matrix
    )


@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_units_and_origin_do_not_matter(scale):
    assert_close(predicted(scale * (X + 1e3), 3, 7) / scale - 1e3, predicted(X, 3, 7), 1e-8)


def test_each_coordinate_may_have_its_own_units():
    both = np.dstack([X, ar1(120, 5, 1, 3)])
    units = np.array([1e6, 1e-3])
    plain, scaled = (
        CurveForecaster().fit(FDataGrid(Y, range(5))).forecast(2)
        for Y in (both, both * units)
    )
    assert_close(scaled.upper.data_matrix / units, plain.upper.data_matrix, 1e-8)
    assert len(plain.plot().axes) == 2


def test_a_grid_and_a_basis_agree(monkeypatch):
    # Only a grid's points are scaled one by one. So high a floor gives all the same scale.
    monkeypatch.setattr("skfda_lrc._forecasting.training._FLOOR", 1e5)
    basis = VectorValuedBasis([FourierBasis(n_basis=3), FourierBasis(n_basis=5)])
    curves = FDataBasis(basis, ar1(150, 8, 0.7) * np.geomspace(1, 9, 8))
    model = CurveForecaster([5]).fit(curves)
    assert model.predict(2).basis == basis
    ours = model.forecast(2)
    grid = CurveForecaster([5]).fit(curves.to_grid(ours.mean.grid_points)).forecast(2)
    assert_close(ours.mean.data_matrix, grid.mean.data_matrix, 1e-7)
    # Past errors are rescaled point by point, and a basis cannot hold all of the result.
    assert_close(*((f.upper - f.lower).data_matrix for f in (ours, grid)), 0.03)


@pytest.mark.parametrize("shape", [(6, 1), (6, 3), (12, 400), (40, 1)])
def test_small_series_stay_near_their_range(shape):
    for seed in range(20):
        Y = ar1(*shape, seed % 2, seed)
        assert np.abs(predicted(Y, 100) - Y.mean()).max() < 100 * np.ptp(Y)


@pytest.mark.parametrize("phi", [0.5, 1])
def test_intervals_and_bands_cover(phi):
    found = []
    for seed in range(120):
        Y = ar1(203, 5, phi, seed) * np.arange(1, 6)
        model = CurveForecaster().fit(Y[:200])
        points, band = (
            np.abs(Y[200:] - f.mean.data_matrix[..., 0])
            <= (f.upper - f.mean).data_matrix[..., 0]
            for f in (model.forecast(3), model.forecast(3, simultaneous=True))
        )
        found.append([points.mean(), band.all(axis=1).mean()])
    assert np.mean(found, axis=0) == pytest.approx(0.8, abs=0.06)


def test_intervals_follow_the_volatility():
    calm_first = X * np.where(np.arange(120) < 90, 1, 4)[:, None]
    late, early = (
        CurveForecaster().fit(Y).forecast() for Y in (calm_first, calm_first[::-1])
    )
    assert (
        (late.upper - late.lower).data_matrix > (early.upper - early.lower).data_matrix
    ).all()


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-01", periods=123),
        pd.bdate_range("2020-01-01", periods=123),
        pd.date_range("2020-01-31", periods=123, freq="ME"),
        pd.date_range("2020-01-05", periods=123, freq="W"),
        pd.date_range(end="2021-03-29", periods=123, tz="Europe/Berlin"),
        pd.date_range("2020-01-01", periods=123, freq="6h"),
        pd.date_range("2020-01-01", periods=123).strftime("%Y-%m-%d"),
        pd.period_range("2000", periods=123, freq="Q"),
        *(pd.period_range("1900", periods=123, freq=f).astype(str) for f in "WMQY"),
        pd.date_range(end="2021-01-11", periods=123, freq="7D").strftime("%G-W%V"),
        pd.Index(range(1400, 2015, 5)),
    ],
)
@pytest.mark.parametrize("sliced", [False, True])  # A slice has NumPy's strings as names.
def test_labels_go_on_as_pandas_would(index, sliced):
    curves = FDataGrid(X, sample_names=list(index[:120]))
    curves = curves[:] if sliced else curves
    assert list(CurveForecaster().fit(curves).predict(3).sample_names) == list(index[120:])


def test_dated_tables_and_curves_are_put_in_order():
    days = pd.date_range("2020", periods=121)
    result = CurveForecaster().fit(pd.DataFrame(X, days[:120])[::-1]).predict()
    assert result.sample_names == (days[120],)
    assert_close(result.data_matrix[..., 0], predicted(X, 1))
    with pytest.warns(UserWarning, match="put in time order"):
        model = CurveForecaster().fit(datasets.load_el_nino()[::-1])
    assert model.predict().sample_names == ("2011",)
    backwards = CurveForecaster().fit(pd.DataFrame(X)[::-1])
    with pytest.warns(UserWarning, match=r"run backwards.*X\[::-1\]"):
        assert backwards.predict().sample_names == (None,)


def test_raw_readings_are_forecast_like_the_whole_curves():
    hours = pd.Series(
        ar1(24 * 90, 1, 0.97)[:, 0], pd.date_range("2020", periods=2160, freq="h")
    )
    raw = curves_from_series(hours.drop(hours.index[5:2100:11]))
    result = CurveForecaster(missing="smooth").fit(raw).predict()
    whole = predicted(hours.to_numpy().reshape(-1, 24), 1)
    assert result.sample_names == ("2020-03-31",)
    assert np.abs(result(np.arange(24))[..., 0] - whole).max() < hours.std() / 5


def test_fit_keeps_no_view_of_the_curves_and_pickles():
    Y = X.copy()
    model = CurveForecaster([7]).fit(Y)
    expected = model.forecast(2)
    assert_close(Y, X, 0)
    Y[:] = 0
    again = pickle.loads(pickle.dumps(model)).forecast(2)
    assert (again.upper.equals(expected.upper), again.recent.equals(expected.recent)) == (
        True,
    ) * 2


def test_plot_shows_the_recent_curves_and_the_forecast():
    curves = datasets.load_el_nino()
    result = CurveForecaster().fit(curves).forecast(2)
    (axis,) = result.plot().axes
    for line, shown in zip(axis.lines, (curves[-7:], result.mean), strict=True):
        x, y = line.get_data()
        assert_close(y[~np.isnan(x)], shown.data_matrix.ravel())
    assert axis.get_xticklabels()[-1].get_text() == "2012"
    assert len(CurveForecaster().fit(X[:, :1]).forecast().plot().axes[0].collections) == 1


GAP = np.where(np.arange(120)[:, None] == 9, np.nan, X)
CELL = np.where(X[9, 0] == X, np.nan, X)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CurveForecaster().fit(X[:5]), "at least 6 curves"),
        (lambda: CurveForecaster().fit(X * np.nan), "has 0 with data"),
        (lambda: CurveForecaster([365.25]).fit(X), "too long for 120 curves"),
        (
            lambda: CurveForecaster([4, 5]).fit(X[:10]),
            "with these periods needs at least 13",
        ),
        (lambda: CurveForecaster([1]).fit(X), "A period"),
        (lambda: CurveForecaster(missing="raise").fit(GAP), "Curve 9 has no data"),
        (lambda: CurveForecaster().fit(CELL), 'missing="smooth"'),
        (lambda: CurveForecaster().fit(X).predict(0), "steps must be a whole"),
        (lambda: CurveForecaster().fit(X).predict(X), "steps must be a whole"),
        (lambda: CurveForecaster().fit(X).forecast(1, 80), "level must lie"),
        (lambda: CurveForecaster().fit(X).forecast(601), "Use fewer steps"),
        (lambda: CurveForecaster().fit(X).forecast(1, 0.999), "needs 999 past errors"),
        (lambda: CurveForecaster(score_model="ets").fit(X), "Pass components"),
        (lambda: CurveForecaster(components=3).fit(X), "LongRunFPCA"),
        (lambda: CurveForecaster().predict(), "not fitted"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
