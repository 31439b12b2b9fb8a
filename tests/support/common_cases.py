"""One series with covariates, and the changes that must leave every answer as it was."""

import pickle
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import polars as pl
import xarray as xr
from scipy.signal import lfilter
from skfda import FDataGrid
from sklearn.base import clone

from skfda_lrc import CurveSmoother, curves_from_frame

N = 63
POINTS = np.linspace(0, 1, 9)
#: The days of the curves run past the spring's change of the clocks. Two more follow.
DAYS = pd.date_range("2021-03-01", periods=N + 2)
SHUFFLED = np.random.default_rng(1).permutation(N)
MIXED = [4, 0, 8, 2, 6, 1, 7, 3, 5]


@dataclass(frozen=True)
class Case:
    """What a user passes, and how to take an answer back to the plain case.

    Attributes:
        X: The curves.
        covariates: A number and a category for each.
        future: Those of the next two periods.
        given: The start of the next curve.
        options: ``missing=``, if it is needed.
        rows: Where each plain curve is among the rows of X.
        first: Where the first is among the periods, in time order.
        values: The shift and the scale of the values.
        arguments: Those of the argument.
        copy: What is done to an estimator before and after its fit.
    """

    X: object
    covariates: object
    future: object
    given: object
    options: dict = field(default_factory=dict)
    rows: np.ndarray = field(default_factory=lambda: np.arange(N))
    first: int = 0
    values: tuple = (0, 1)
    arguments: tuple = (0, 1)
    copy: object = lambda estimator: estimator

    @property
    def points(self):
        return self.arguments[0] + self.arguments[1] * POINTS

    def departures(self, curves):
        return curves(self.points) / self.values[1]

    def levels(self, curves):
        return self.departures(curves) - self.values[0] / self.values[1]

    def surface(self, C):
        return C(self.points, self.points) / self.values[1] ** 2

    def own_periods(self, rows, n=N):
        return rows[self.first : self.first + n]

    def fitted(self, estimator, *arguments, **options):
        return self.copy(self.copy(estimator).fit(*arguments, **options))


def plain():
    rng = np.random.default_rng(0)
    heat = rng.normal(size=N + 2)
    kind = rng.choice(["calm", "gale", "rain"], N + 2, p=[0.2, 0.5, 0.3])
    scores = lfilter([1], [1, -0.4], rng.normal(size=(N + 2, 3)), axis=0) * [1, 0.5, 0.2]
    scores[:, 0] += 20 + heat + (kind == "rain") + (DAYS.day_of_week == 5)
    values = scores @ np.cos(np.pi * np.outer([0, 0.5, 1], POINTS))
    values += 0.002 * rng.normal(size=values.shape)
    curves = pd.DataFrame(values, DAYS, POINTS)
    covariates = pd.DataFrame({"heat": heat, "kind": kind}, DAYS)
    given = curves[N : N + 1].copy()
    given.iloc[0, 3:] = np.nan
    return Case(curves[:N], covariates[:N], covariates[N:], given)


def each(case, curves=None, covariates=None, **fields):
    """Apply one function to X and given, and another to both tables of covariates."""
    if curves:
        fields = {"X": curves(case.X), "given": curves(case.given)} | fields
    if covariates:
        tables = {
            name: covariates(getattr(case, name)) for name in ("covariates", "future")
        }
        fields = tables | fields
    return replace(case, **fields)


def relabelled(case, curves, covariates=None):
    covariates = covariates or curves
    return each(
        case,
        lambda f: f.set_axis(curves(f.index)),
        lambda f: f.set_axis(covariates(f.index)),
    )


def as_grid(frame):
    return FDataGrid(
        frame.to_numpy(), frame.columns.to_numpy(), sample_names=list(frame.index)
    )


def in_polars(frame):
    return pl.from_pandas(frame.rename(columns=str).rename_axis("day").reset_index())


def in_arrow(frame):
    converted = frame.convert_dtypes(dtype_backend="pyarrow")
    return converted.set_axis(frame.index.astype("timestamp[us][pyarrow]"))


def nullable(frame):
    return frame.convert_dtypes()


def in_paris(days):
    return days.tz_localize("Europe/Paris")


def in_utc(days):
    return in_paris(days).tz_convert("UTC")


def numbered(days):
    return pd.Index((days - DAYS[0]).days + 7, name="day")


def hourly(days):
    hours = pd.to_timedelta((days - DAYS[0]).days, "h")
    return pd.Timestamp("2021-10-30", tz="Europe/Paris") + hours


def longer(case):
    both = pd.concat([case.covariates, case.future])
    before = both[:3].set_axis(DAYS[:3] - pd.Timedelta(days=3))
    return replace(case, covariates=pd.concat([before, both]), future=both)


def renamed(table):
    kinds = table["kind"].map({"calm": "Still", "gale": "wind", "rain": "Drizzle"})
    return table.assign(kind=kinds).set_axis(["x1", "x0"], axis=1)


def with_empty_rows(case, before, after):
    days = pd.date_range(DAYS[0] - pd.Timedelta(days=before), periods=before + N + after)
    return replace(case, X=case.X.reindex(days), rows=before + case.rows, first=before)


def with_gap(case):
    X = case.X.copy()
    X.iloc[[20, 41]] = np.nan
    return replace(case, X=X, options={"missing": "pairwise"})


def with_skipped_dates(case):
    kept = np.delete(np.arange(N), [20, 41])
    rows = np.where(np.isin(np.arange(N), kept), np.searchsorted(kept, np.arange(N)), -1)
    return replace(with_gap(case), X=case.X.iloc[kept], rows=rows)


def as_long_table(frame):
    table = frame.rename_axis("day").reset_index().melt("day", var_name="t")
    return curves_from_frame(table, "day", "t", "value", domain_range=(0, 1))


def smoothed_first(case):
    raw = CHANGES["long table"](case)
    return replace(raw, X=CurveSmoother().fit_transform(raw.X))


def copied(case):

    def copy(estimator):
        is_fitted = any(name.endswith("_") for name in vars(estimator))
        return pickle.loads(pickle.dumps(estimator if is_fitted else clone(estimator)))

    return replace(case, copy=copy)


CHANGES = {
    "array": lambda c: each(c, np.array, lambda f: f.reset_index(drop=True)),
    "Arrow": lambda c: each(c, in_arrow, in_arrow),
    "nullable": lambda c: each(c, nullable, nullable),
    "polars": lambda c: each(c, in_polars, in_polars),
    "xarray": lambda c: each(c, lambda f: xr.DataArray(f, dims=["day", "t"]), xr.Dataset),
    "FDataGrid": lambda c: each(c, as_grid),
    "column of curves": lambda c: each(c, lambda f: pd.Series(as_grid(f), f.index)),
    "rows shuffled": lambda c: replace(c, X=c.X.iloc[SHUFFLED], rows=SHUFFLED.argsort()),
    "columns shuffled": lambda c: each(c, lambda f: f.iloc[:, MIXED]),
    "grid shuffled": lambda c: each(
        c, X=as_grid(c.X.iloc[:, MIXED]), given=c.given.to_numpy()[0, MIXED]
    ),
    "covariates shuffled": lambda c: each(
        c, None, lambda f: f.sample(frac=1, random_state=0)
    ),
    "covariates longer": longer,
    "covariates in UTC": lambda c: relabelled(c, in_paris, in_utc),
    "curves in UTC": lambda c: relabelled(c, in_utc, in_paris),
    "hours in two zones": lambda c: relabelled(
        c, hourly, lambda d: hourly(d).tz_convert("UTC")
    ),
    "seconds": lambda c: relabelled(c, lambda d: d.as_unit("s"), lambda d: d.as_unit("ns")),
    "dates as text": lambda c: relabelled(c, lambda d: d.strftime("%d %b %Y"), lambda d: d),
    "periods": lambda c: relabelled(c, lambda d: d.to_period("D"), lambda d: d.astype(str)),
    "numbered days": lambda c: relabelled(longer(c), numbered),
    "covariates renamed": lambda c: each(c, None, renamed),
    "columns renamed": lambda c: each(
        c, lambda f: f.set_axis([f"HE{k}" for k in range(5, 14)], axis=1)
    ),
    "other values": lambda c: each(c, lambda f: 5000 + 40 * f, values=(5000, 40)),
    "other arguments": lambda c: each(
        c, lambda f: f.set_axis(100 + 24 * POINTS, axis=1), arguments=(100, 24)
    ),
    "empty first rows": lambda c: with_empty_rows(c, 2, 0),
    "empty last rows": lambda c: with_empty_rows(c, 0, 2),
    "empty first rows, pairwise": lambda c: with_empty_rows(with_gap(c), 2, 0),
    "skipped dates": with_skipped_dates,
    "long table": lambda c: each(c, as_long_table, options={"missing": "smooth"}),
    "smoothed first": smoothed_first,
    "copied": copied,
}
#: These are compared with another change, and not with the plain series.
BASELINES = {
    "empty first rows, pairwise": with_gap,
    "skipped dates": with_gap,
    "smoothed first": CHANGES["long table"],
}
