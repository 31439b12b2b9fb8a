"""Plots draw the right numbers, on the right axes, with the data's names."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from oracles import ar1, assert_close
from skfda import FDataGrid
from sklearn.pipeline import make_pipeline
from smoothing_cases import far_readings

from skfda_lrc import (
    CurveSmoother,
    LongRunCovariance,
    LongRunFPCA,
    autocovariance,
    inference,
    long_run_covariance,
    plotting,
)
from skfda_lrc.datasets import load_el_nino

X = load_el_nino()
C = long_run_covariance(X)


def test_heat_map_has_the_first_argument_along_x():
    figure, ax = plt.subplots()
    gamma = autocovariance(X, 1)
    assert gamma.plot(ax=ax) is figure
    assert_close(ax.collections[0].get_array().T, gamma.coefficients)
    assert ax.get_xlabel() == ax.get_ylabel() == "month"


def test_surface_is_drawn_in_three_dimensions():
    figure = plt.figure()
    assert C.plot("surface", fig=figure.subfigures(1, 2)[0]) is figure
    assert figure.axes[0].get_zlim()[1] >= C.coefficients.max()


def test_eigenfunctions_and_scree_show_the_shares():
    ax = C.plot_eigenfunctions(2).axes[0]
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "1 (76.8%)",
        "2 (10.1%)",
    ]
    assert_close(ax.lines[2].get_ydata(), C.eigenfunctions.data_matrix[1, :, 0])
    bars = plotting.plot_scree(C, 4).axes[0].patches
    assert_close([bar.get_height() for bar in bars], 100 * C.eigenvalues[:4] / C.trace())


@pytest.mark.parametrize("estimator", [LongRunFPCA(), LongRunCovariance()])
def test_components_are_added_to_the_mean(estimator):
    ax = plotting.plot_components(estimator.fit(X), 2, factor=2).axes[1]
    shift = 2 * np.sqrt(C.eigenvalues[1]) * C.eigenfunctions.data_matrix[1]
    assert_close(ax.lines[1].get_ydata(), (X.data_matrix.mean(axis=0) + shift).ravel())
    assert ax.get_ylabel() == "temperature (°C)"
    assert ax.lines[1].get_label() == "+2 long-run\nstandard deviations"


def test_comparison_shares_one_scale():
    left, right = (ax.collections[0] for ax in plotting.plot_comparison(X).axes[:2])
    assert_close(left.get_array(), np.cov(X.data_matrix[..., 0].T, bias=True))
    assert_close(right.get_array(), C.coefficients)
    assert left.get_clim() == right.get_clim()


def test_bandwidth_diagnostic_marks_the_minimum():
    left, right, _ = plotting.plot_bandwidth(X).axes
    expected = autocovariance(X, 2).norm() / autocovariance(X, 0).trace()
    assert left.patches[1].get_height() == pytest.approx(expected)
    h, amsne = right.lines[0].get_data()
    assert right.lines[1].get_xdata()[0] == C.bandwidth
    assert h[amsne.argmin()] == pytest.approx(C.bandwidth, rel=0.01)


@pytest.mark.parametrize("ma", [0, 0.9])
def test_noise_beyond_the_dependence_passes_its_bound_at_the_stated_rate(ma):
    above = []
    figure = plt.figure()
    for seed in range(15):
        shocks = ar1(301, 4, 0, seed).cumsum(axis=1)
        figure.clear()
        plotting.plot_bandwidth(shocks[1:] + ma * shocks[:-1], max_lag=30, fig=figure)
        bars = np.array([bar.get_height() for bar in figure.axes[0].patches])
        above.append(bars > figure.axes[0].lines[-1].get_ydata())
    assert 0.02 < np.mean(above, axis=0)[1:].mean() < 0.08
    assert np.mean(above, axis=0)[0] == pytest.approx(float(ma > 0), abs=0.2)


def test_a_series_too_short_for_a_bound_still_has_its_bandwidth_plot():
    assert len(plotting.plot_bandwidth(X[:8]).axes[0].lines) == 2


def test_readings_lie_over_their_curve():
    raw, _ = far_readings(10, (8, 12))
    smooth = CurveSmoother().fit_transform(raw)
    line, dots = plotting.plot_smoothing(raw, smooth, [3]).axes[0].lines
    assert_close(dots.get_ydata(), raw[3].values.ravel())
    assert_close(line.get_ydata(), smooth[3](line.get_xdata()).ravel())


def test_least_observed_curves_get_their_own_panels():
    table = ar1(40, 20)
    table[7, 2:] = table[30, 10:] = table[12] = np.nan
    axes = plotting.plot_smoothing(table, curves=5).axes
    titles = [axis.get_title() for axis in axes]
    assert titles[:2] == ["curve 7: 10% observed", "curve 30: 50% observed"]
    assert [title[-13:] for title in titles[2:]] == ["100% observed"] * 3


@pytest.mark.parametrize("given", ["nothing", "smoother", "curves", "gcv"])
def test_band_is_that_of_brownian_motion(given):
    table = np.random.default_rng(0).normal(size=(2000, 11)).cumsum(axis=1)
    table[0, 2:] = np.nan
    smooth = {
        "nothing": None,
        "smoother": CurveSmoother().fit(table),
        "curves": CurveSmoother().fit_transform(table),
        "gcv": CurveSmoother(smoothing_parameter="gcv").fit(table),
    }[given]
    band = plotting.plot_smoothing(table, smooth, [0]).axes[0].collections[0]
    t, edges = band.get_paths()[0].vertices.T
    assert np.ptp(edges[t == 1]) == pytest.approx(2 * 1.96 * np.sqrt(9), rel=0.06)
    assert np.ptp(edges[t == 0]) < np.ptp(edges[t == 1]) / 5


def test_curves_share_axes_that_are_given_for_each_coordinate():
    raw, _ = far_readings(10, (8, 12))
    axis = plotting.plot_smoothing(raw, CurveSmoother().fit_transform(raw), 4, ax=plt.gca())
    assert [len(a.lines) for a in axis.axes] == [8]


def test_vector_valued_curves_get_a_panel_each():
    pair = FDataGrid(ar1(30, 8).reshape(30, 4, 2), range(4), coordinate_names=["a", "b"])
    joint = long_run_covariance(pair)
    cross = joint.plot().axes[1]
    assert cross.get_title().endswith("a with b")
    assert_close(cross.collections[0].get_array().T, joint.coefficients[:4, 4:])
    assert len(joint.plot_eigenfunctions().axes) == 2
    panels = plotting.plot_smoothing(pair, curves=3).axes
    assert [axis.get_ylabel() for axis in panels] == ["a", "b"] * 3


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: C.plot("contour"), "'heatmap'"),
        (lambda: C.plot("3d", ax=plt.gca()), "projection='3d'"),
        (lambda: C.plot(ax=plt.gca(), fig=plt.gcf()), "not both"),
        (lambda: plotting.plot_smoothing(X, curves=[]), "curves is empty"),
        (lambda: plotting.plot_smoothing(X, CurveSmoother().fit_transform(X[:9])), "match"),
        (lambda: plotting.plot_bandwidth(X, ax=plt.gca()), "1 x 3 panels"),
        (lambda: plotting.plot_bandwidth(X, LongRunCovariance(bandwidth=2)), "plug-in"),
    ],
)
def test_misuse(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()


def every_plot(curves):
    fitted = LongRunCovariance().fit(curves)
    yield from (fitted.covariance_.plot(), plotting.plot_covariance(fitted, "surface"))
    yield from (plotting.plot_eigenfunctions(fitted), plotting.plot_components(fitted, 1))
    yield from (plotting.plot_comparison(curves), plotting.plot_bandwidth(curves))
    yield plotting.plot_smoothing(curves, curves=2, ax=plt.subplots(1, 2)[1])
    yield inference.mean_confidence_band(curves, n_simulations=99).plot()
    yield inference.change_point_test(curves, n_simulations=99).plot()


def test_names_stay_text_and_lines_show_on_a_dark_style():
    pair = FDataGrid(
        ar1(30, 8).reshape(30, 4, 2),
        range(4),
        argument_names=["$t^$"],
        coordinate_names=["bid_$", "_ask^$"],
        sample_names=[f"_${k}^$" for k in range(30)],
    )
    with plt.style.context("dark_background"):
        figures = list(every_plot(pair))
    texts = [t for f in figures for t in f.findobj(Text) if "$" in t.get_text()]
    assert not any(text.get_parse_math() for text in texts)
    assert {"$t^$", "bid_$", "_ask^$", "_$7^$"} <= {text.get_text() for text in texts}
    lines = [line for figure in figures for axis in figure.axes for line in axis.lines]
    assert min(max(to_rgb(line.get_color())) for line in lines) > 0.5


@pytest.mark.parametrize("plot", [plotting.plot_scree, plotting.plot_eigenfunctions])
def test_plots_take_a_fitted_model(plot):
    def drawn(given):
        return plot(given).axes[0].lines[-1].get_ydata()

    assert_close(drawn(LongRunFPCA().fit(X)), drawn(C))
    assert_close(drawn(make_pipeline(LongRunCovariance()).fit(X)), drawn(C))
    with pytest.raises(TypeError, match="long_run_covariance"):
        plot(X)
    with pytest.raises(ValueError, match="not fitted"):
        plot(LongRunFPCA())


def test_options_reach_matplotlib():
    for figure in (
        C.plot(cmap="magma"),
        C.plot("3d", cmap="magma"),
        plotting.plot_comparison(X, cmap="magma"),
    ):
        assert figure.axes[0].collections[0].get_cmap().name == "magma"
    assert C.plot(vmin=0, vmax=9).axes[0].collections[0].get_clim() == (0, 9)
    assert C.plot(norm="log").axes[0].collections[0].norm.vmin > 0
    assert C.plot_eigenfunctions(lw=5, ls=":").axes[0].lines[-1].get_linewidth() == 5


def test_autocovariance_has_its_lag_its_grid_and_no_white_surface():
    gamma = autocovariance(FDataGrid(X.data_matrix[:, [0, 1, 11]], [0.25, 1, 30]), -1)
    axis = gamma.plot().axes[0]
    assert axis.get_title() == "Autocovariance at lag -1"
    assert axis.get_xlim() == axis.get_ylim() == (0.25, 30)
    colours = gamma.plot("surface").axes[0].collections[0].get_cmap()(np.linspace(0, 1, 99))
    assert colours[:, :3].min(axis=1).max() < 0.7


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_dates_show_no_midnight(zone):
    table = pd.DataFrame(ar1(30, 4), pd.date_range("2020", periods=30, tz=zone))
    for figure in (
        plotting.plot_smoothing(table),
        inference.change_point_test(table).plot(),
    ):
        figure.draw_without_rendering()
        text = " ".join(t.get_text() for t in figure.findobj(Text))
        assert "2020-01-" in text or "Jan 15" in text
        assert "00:00" not in text


@pytest.mark.parametrize("as_curves", [False, True])
def test_readings_that_were_left_out_are_crossed(as_curves):
    values = load_el_nino().data_matrix[..., 0].copy()
    values[17, 3] = -999
    raw = FDataGrid(values, np.arange(12))
    smoother = CurveSmoother(robust=True).fit(raw)
    figure = plotting.plot_smoothing(
        raw, smoother.transform(raw) if as_curves else smoother
    )
    axis = figure.axes[0]
    assert axis.get_title().startswith("curve 17")
    assert axis.get_ylim()[0] > 10
    assert axis.collections[-1].get_offsets().tolist() == [[3, axis.get_ylim()[0]]]
    assert len(axis.lines[1].get_xdata()) == 11
    assert figure.legends[0].get_texts()[-1].get_text() == "left out"
