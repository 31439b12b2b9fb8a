"""What counts as a wild reading, and what does not."""

import numpy as np
import pytest
from wild_cases import CLEAN, is_warned, smooth

from skfda_lrc import curves_from_series, datasets, find_outliers

WEATHER = datasets.load_jfk_weather()


def found(X, **options):
    return np.isnan(find_outliers(X, **options).cleaned) & ~np.isnan(X)


@pytest.mark.parametrize("code", [-999, 9999, 99, 0])
@pytest.mark.parametrize("count", [1, 4, 60, 3600])
@pytest.mark.parametrize("outage", [False, True])
def test_exactly_the_planted_codes_are_found(code, count, outage):
    rng = np.random.default_rng(0)
    X = np.round(40 + 2 * smooth(rng, 300), 1)
    cells = 1000 + np.arange(count) if outage else rng.choice(X.size, count, False)
    X.flat[cells] = code
    assert (found(X) == (code == X)).all()
    assert is_warned(X)


@pytest.mark.parametrize("share", [0.05, 0.5])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_common_code_is_found_just_outside_the_range(share, side):
    rng = np.random.default_rng(1)
    X = smooth(rng, 300)
    marks = rng.random(X.shape) < share
    X[marks] = side * ((side * X).max() + 0.02 * np.ptp(X))
    assert (found(X) == marks).all()


def test_several_codes_and_a_spike_are_told_apart():
    X = 10 + smooth(np.random.default_rng(2), 200)
    X[5, :6] = -999
    X[50:53] = 9999
    X[120, 3] = 73.2
    reasons = find_outliers(X).table.groupby(["value", "why"]).size().to_dict()
    assert reasons == {(-999, "code"): 6, (73.2, "isolated"): 1, (9999, "code"): 72}


@pytest.mark.parametrize("code", [-1, -99, 999])
def test_dry_hours_stay_when_rain_has_codes(code):
    rng = np.random.default_rng(3)
    X = CLEAN["rain, in spells"](rng, 400)
    marks = rng.random(X.shape) < 0.3
    X[marks] = code
    assert (found(X) == marks).all()


@pytest.mark.parametrize("name", CLEAN)
def test_real_extremes_seldom_draw_the_warning(name):
    draws = (CLEAN[name](np.random.default_rng([7, k]), 200) for k in range(20))
    is_heavy = name.startswith(("log-normal", "t(5)", "rain", "prices", "Poisson, mo"))
    assert sum(map(is_warned, draws)) <= (3 if is_heavy else 0)


def test_the_shipped_data_has_no_wild_readings():
    records = [curves_from_series(column) for _, column in WEATHER.items()]
    records += [curves_from_series(datasets.load_co2(), "Y"), datasets.load_el_nino()]
    for X in [*records, datasets.load_departures()]:
        assert find_outliers(X).table.empty


def test_threshold_makes_the_rule_stricter_or_looser():
    X = smooth(np.random.default_rng(4), 300)
    X[10, 3] = 2 * np.abs(X).max()
    assert [found(X, threshold=t).sum() for t in (0.4, 1)] == [1, 0]
    X[10, 3] *= 2
    assert [found(X, threshold=t).sum() for t in (1, 4)] == [1, 0]
    with pytest.raises(ValueError, match="threshold"):
        find_outliers(X, 0)


@pytest.mark.parametrize(("scale", "shift"), [(1e-30, 0), (1e30, 0), (1, 1e9), (-1, 0)])
def test_a_spike_is_found_in_any_units(scale, shift):
    X = smooth(np.random.default_rng(5), 100)
    X[40, 7] = 31.4
    assert np.argwhere(found(scale * X + shift)).tolist() == [[40, 7]]


@pytest.mark.parametrize("row", [0, 12_345, 29_999])
@pytest.mark.parametrize("order", ["C", "F"])
def test_one_cell_of_a_long_series_is_seen(row, order):
    X = np.array(np.random.default_rng(6).normal(size=(30_000, 7)), order=order)
    assert not is_warned(X)
    X[row, 4] = -40.5
    assert is_warned(X)


@pytest.mark.parametrize("X", [np.ones((50, 4)), np.eye(2), np.arange(9.0)[:, None]])
def test_degenerate_series_have_none(X):
    assert not found(X).any()
    assert not is_warned(X)


@pytest.mark.parametrize("mild", [[], [9], [6, 15]])
@pytest.mark.parametrize("n_gross", [9, 40])
def test_mild_faults_do_not_hide_gross_ones(mild, n_gross):
    table = np.random.default_rng(0).normal(size=(300, 20))
    table[-n_gross:, 5] = np.linspace(25, 30, n_gross)
    table[: len(mild), 7] = mild
    assert (find_outliers(table).table["value"] >= 25).sum() == n_gross
