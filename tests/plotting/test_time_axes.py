"""Ticks and decompositions, against the calendar and the parts that made the series."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from oracles import ar1, assert_close

from skfda_lrc import find_outliers, seasonal_decompose


def ticks(index, view=None):
    figure = find_outliers(pd.DataFrame(ar1(len(index), 3), index)).plot()
    axis = figure.axes[0]
    axis.set_xlim(view)
    figure.draw_without_rendering()
    return axis.get_xticks(), [text.get_text() for text in axis.get_xticklabels()]


@pytest.mark.parametrize(
    "form",
    [
        lambda days: days,
        lambda days: days.tz_localize("Pacific/Auckland"),
        lambda days: days.astype(str),
        lambda days: days.to_period("D"),
        lambda days: pd.Index(days.date),
    ],
)
def test_date_ticks_fall_on_the_first_of_a_month(form):
    days = pd.date_range("2020-10-17", periods=150)
    places, texts = ticks(form(days))
    assert_close(places, np.flatnonzero(days.day == 1))
    assert texts == ["Nov", "Dec", "2021", "Feb", "Mar"]


def test_ticks_of_working_days_lie_between_the_right_curves():
    days = pd.bdate_range("2020-10-17", periods=110)
    firsts = pd.date_range("2020-11", periods=5, freq="MS")
    assert np.ceil(ticks(days)[0]).tolist() == days.searchsorted(firsts).tolist()


@pytest.mark.parametrize("count", [1, 2, 4, 5])
def test_a_close_view_of_days_names_no_hours(count):
    places, texts = ticks(pd.date_range("2020-03-03", periods=400), (-0.5, count - 0.5))
    assert places.tolist() == list(range(count))
    assert texts == [f"Mar {3 + k:02}" for k in range(count)] or count == 1


def test_years_get_round_ticks_and_other_labels_their_text():
    places, texts = ticks(pd.RangeIndex(1953, 2014, name="year"))
    assert texts == [str(1953 + k) for k in places]
    assert {text[-1] for text in texts} == {"0"}
    quarters = pd.period_range("2000", periods=40, freq="Q")
    places, texts = ticks(quarters)
    assert texts == list(map(str, quarters[places]))


def test_trend_and_cycles_are_drawn_as_curves():
    days = np.arange(420)
    week = np.random.default_rng(0).normal(size=(7, 4))
    week -= week.mean(axis=0)
    trend = np.outer(days / 100, [1, 2, 0, 1])
    slow = np.outer(np.sin(2 * np.pi * days / 28), [0, 1, 2, 3])
    table = pd.DataFrame(trend + week[days % 7] + slow, pd.date_range("2024", periods=420))
    parts = seasonal_decompose(table, [28, 7])
    assert_close(parts.cycles[7].data_matrix[..., 0], week, 1e-6)
    assert_close(parts.cycles[28].data_matrix[..., 0], slow[:28], 1e-6)
    _, along, _, trends, weekdays, _ = parts.plot().axes
    assert along.get_xlim() == (-0.5, 41.5)
    assert_close(trends.lines[-1].get_ydata(), trend[-1], 1e-6)
    assert weekdays.lines[5].get_label() == "Saturday"
    assert_close(weekdays.lines[5].get_ydata(), week[5], 1e-6)
    figure, axes = plt.subplots(3)
    assert parts.plot(ax=axes) is figure
    assert_close(axes[0].lines[0].get_ydata(), trend.mean(axis=1), 1e-6)
