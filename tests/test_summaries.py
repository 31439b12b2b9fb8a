"""Every result's table, against its attributes or the series that it came from."""

import inspect
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from oracles import ar1, assert_close
from skfda import FDataGrid
from stored_objects import public

import skfda_lrc as lrc
from skfda_lrc import inference

DAYS = pd.date_range("2020", periods=120)
TABLE = pd.DataFrame(ar1(120, 3), DAYS, pd.Index([0, 6, 12], name="hour"))
QUICK = {"n_simulations": 39}
NAME = "<b>$x$ & y</b>"


@cache
def results():
    values = ar1(120, 6).reshape(120, 3, 2).cumsum(axis=1)
    values[60:] += 3
    X = FDataGrid(
        values,
        range(3),
        argument_names=[NAME],
        coordinate_names=[NAME, "b"],
        sample_names=[f"{NAME}{k}" for k in range(120)],
    )
    model = inference.LongRunRegression().fit(
        pd.DataFrame({NAME: range(120)}), values[..., 0]
    )
    C = lrc.long_run_covariance(X, lrc.Kernel(NAME, lambda x: 1 - x, 1, 1, 2 / 3, 1))
    return [
        C,
        C.selection,
        model,
        model.test(NAME),
        lrc.spectral_density(X),
        lrc.seasonal_decompose(X, 4),
        lrc.find_outliers(
            X.copy(data_matrix=np.where(values == values.min(), -999, values))
        ),
        lrc.CurveForecaster().fit(X).forecast(2),
        inference.autocorrelation(X),
        inference.long_memory(X),
        inference.mean_confidence_band(X, **QUICK),
        inference.change_point_test(X, **QUICK),
        inference.change_points(X, **QUICK),
        inference.covariance_change_test(X, **QUICK),
        inference.eigenfunction_bands(X, 1),
    ]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_result_shows_a_small_table_with_names_as_text():
    returned = {c for c in public(inspect.isclass) if not hasattr(c, "get_params")}
    settings = {lrc.Kernel, lrc.PlugIn, lrc.PowerRule, lrc.FlatTopRule}
    returned -= settings | {lrc.SmoothedCurves, lrc.simulation.FunctionalARMA}
    assert returned <= set(map(type, results()))
    for result in results():
        assert isinstance(result.summary(), pd.DataFrame)
        page = ElementTree.fromstring(result._repr_html_())
        assert page.find(".//b") is None
        assert 1 < len(page.findall(".//tr")) <= 12
        has_name = NAME in "".join(page.itertext())
        assert has_name or not isinstance(result, lrc.Forecast | inference.TestResult)


def test_covariance_matches_numpy_and_says_how_it_was_made():
    table = lrc.long_run_covariance(TABLE, "parzen", 0, "uniform").summary()
    values = np.linalg.eigvalsh(TABLE.cov(ddof=0))[::-1] * 12 / 3
    assert_close(table["eigenvalue"], values)
    assert_close(table["cumulative share"], values.cumsum() / values.sum())
    assert table.loc[1, ["kernel", "bandwidth"]].tolist() == ["parzen", 0]
    gamma = lrc.autocovariance(TABLE, 1)
    assert_close(np.linalg.norm(gamma.summary()["singular value"]), gamma.norm())
    for words, C in {
        "plug-in": lrc.long_run_covariance(TABLE),
        "prewhitened": lrc.long_run_covariance(TABLE, prewhiten=True),
        "smoothing": lrc.long_run_covariance(TABLE.mask(TABLE > 2), missing="smooth"),
        "adaptive": lrc.AdaptiveLongRunCovariance().fit(TABLE).covariance_,
        "cosine": inference.stationarity_test(TABLE, **QUICK).covariance,
        "-1 times: autocovariance at lag 1": -gamma,
    }.items():
        assert words in C.summary().loc[1, "method"]


def test_breaks_give_their_dates_and_sizes():
    X = TABLE / 100 + 2 * (np.arange(120) >= 70)[:, None]
    with pytest.warns(UserWarning, match="non-stationary"):
        lrc.long_run_covariance(X)
    result = inference.change_point_test(X, **QUICK)
    row = result.summary().iloc[0]
    assert row["significant"]
    assert row["break"] == DAYS[70]
    assert [row["earliest"], row["latest"]] == list(DAYS[list(result.interval)])
    assert "label=2020-03-11, interval_labels=(2020-03-" in repr(result)
    found = inference.change_points(X, **QUICK).summary()
    assert found["break"].tolist() == [DAYS[70]]
    assert_close(found["size"], [2], 0.01)
    assert "None were found" in inference.change_points(TABLE, **QUICK)._repr_html_()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_long_tables_pivot_back_to_their_curves():
    forecast = lrc.CurveForecaster().fit(TABLE).forecast(2)
    wide = forecast.summary().pivot(index="curve", columns="hour", values="upper")
    assert wide.index.tolist() == list(pd.date_range("2020-04-30", periods=2))
    assert_close(wide.to_numpy(), forecast.upper.data_matrix[..., 0])
    assert_close(forecast.summary([3, 12])["mean"], forecast.mean([3, 12]).ravel())
    with pytest.raises(ValueError, match="from 0 to 12"):
        forecast.summary([13])
    band = next(r for r in results() if isinstance(r, inference.ConfidenceBand))
    wide = band.summary().pivot(index=NAME, columns="coordinate", values="lower")
    assert_close(wide[[NAME, "b"]].to_numpy(), band.lower.data_matrix[0])
    clash = inference.mean_confidence_band(TABLE.rename_axis(columns="mean"), **QUICK)
    assert_close(
        clash.summary()[["argument", "mean"]].to_numpy(),
        TABLE.mean().reset_index().to_numpy(),
    )


def test_parts_have_the_variances_that_made_them():
    cycle = np.sqrt(2) * 3 * np.cos(np.arange(4000) * np.pi / 2)[:, None]
    table = lrc.seasonal_decompose(ar1(4000, 3, 0) + cycle, 4).summary()
    assert_close(table["variance"], [0, 9, 2 / 3], 0.02)
    assert table.loc["seasonal", "share"] == pytest.approx(27 / 29, abs=0.01)


def test_codes_are_counted():
    X = TABLE.copy()
    X.iloc[[5, 9, 40], 1] = -999
    X.iloc[7, 0] = 5000.5
    table = lrc.find_outliers(X).summary().set_index("why")
    assert table.loc["code"].tolist() == [3, -999, -999, DAYS[5], DAYS[40]]
    assert table.loc["isolated", "readings"] == 1


def test_only_a_fitted_regression_replaces_the_diagram():
    model = inference.LongRunRegression()
    assert "sk-" in model._repr_mimebundle_()["text/html"]
    model.fit(np.arange(120), TABLE)
    assert "<td>intercept</td>" in model._repr_mimebundle_()["text/html"]
