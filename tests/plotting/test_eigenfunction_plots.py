"""The direction and the fineness of plotted eigenfunctions, and the times in titles."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracles import ar1, assert_close
from skfda import FDataGrid
from skfda.representation.basis import BSplineBasis

from skfda_lrc import LongRunFPCA, inference, plotting

GRID = FDataGrid(ar1(80, 12), np.geomspace(1, 2000, 12), argument_names=["depth"])


@pytest.mark.parametrize("penalty", [None, "auto"])
def test_fpca_draws_its_own_components(penalty):
    fpca = LongRunFPCA(4, regularization=penalty).fit(GRID)
    _, *lines = fpca.plot(fig=Figure()).axes[0].lines
    assert_close([line.get_ydata() for line in lines], fpca.components_.data_matrix[..., 0])


def test_vertical_runs_down_the_page_even_when_drawn_twice():
    fpca = LongRunFPCA(1).fit(GRID)
    axis = Figure().add_subplot()
    for _ in range(2):
        plotting.plot_eigenfunctions(fpca, 1, vertical=True, ax=axis)
    assert axis.yaxis_inverted() and axis.get_ylabel() == "depth"
    assert_close(axis.lines[1].get_xdata(), fpca.components_.data_matrix[0, :, 0])
    assert_close(axis.lines[1].get_ydata(), GRID.grid_points[0])


@pytest.mark.parametrize("start", [0, 1])
def test_lines_are_fine_on_a_logarithmic_axis(start):
    curves = FDataGrid(ar1(80, 12), np.linspace(start, 2000, 12)).to_basis(
        BSplineBasis(n_basis=6)
    )
    points = LongRunFPCA(1).fit(curves).plot(fig=Figure()).axes[0].lines[1].get_xdata()
    assert points[1] <= 2
    assert np.diff(np.log(points[1:])).max() < 0.05


def test_titles_give_times_to_the_second():
    stamps = pd.date_range("2020-01-01 10:11:12.345678", periods=80)
    table = pd.DataFrame(ar1(80, 12) + 5 * (np.arange(80) >= 40)[:, None], stamps)
    for figure in (
        plotting.plot_smoothing(table, curves=[40], fig=Figure()),
        inference.change_point_test(table, n_simulations=39).plot(fig=Figure()),
    ):
        assert "2020-02-10 10:11:12:" in figure.axes[0].get_title()
