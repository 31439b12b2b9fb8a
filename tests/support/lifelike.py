"""Processes shaped like real curves, each with its exact long-run covariance."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from skfda.representation import FDataGrid

from skfda_lrc import CovarianceFunction, CurveSmoother, curves_from_series, datasets
from skfda_lrc._functional.grid_space import GridSpace
from skfda_lrc._functional.operator import Operator
from skfda_lrc.simulation import FunctionalARMA

N_POINTS = 24
POINTS = np.linspace(0, 1, N_POINTS)
#: Cosines with the variances 1 / k^2.
SHAPES = np.cos(np.pi * np.outer(np.arange(8), POINTS)) / np.arange(1, 9)[:, None]
BURN_IN = 300


class Process:
    """A zero-mean process. It has ``draw(n, rng)``, and ``truth()`` on its grid."""

    def sample(self, n_curves, random_state=None):
        rng = np.random.default_rng(random_state)
        return FDataGrid(self.draw(n_curves + BURN_IN, rng)[BURN_IN:])

    def long_run_covariance(self):
        matrix = self.truth()
        space = GridSpace(np.linspace(0, 1, len(matrix)))
        orthonormal = space.to_orthonormal(space.to_orthonormal(matrix).T)
        return CovarianceFunction(Operator(space, orthonormal))


@dataclass
class Components(Process):
    """Independent ARMA(1, 1) scores with variance 1, each times a row of ``shapes``."""

    shapes: np.ndarray
    ar: object = 0.0
    ma: float = 0.0

    def _filters(self):
        ar = np.broadcast_to(self.ar, len(self.shapes))
        return ar, np.sqrt((1 - ar**2) / (1 + 2 * ar * self.ma + self.ma**2))

    def draw(self, n, rng):
        scores = [
            lfilter([scale, scale * self.ma], [1, -a], rng.normal(size=n))
            for a, scale in zip(*self._filters(), strict=True)
        ]
        return np.transpose(scores) @ self.shapes

    def truth(self):
        ar, scales = self._filters()
        factor = self.shapes * (scales * (1 + self.ma) / (1 - ar))[:, None]
        return factor.T @ factor


@dataclass
class Sum(Process):
    first: Process
    second: Process

    def draw(self, n, rng):
        return self.first.draw(n, rng) + self.second.draw(n, rng)

    def truth(self):
        return self.first.truth() + self.second.truth()


@dataclass
class Volatile(Process):
    """FAR(1) curves whose shocks have a log-variance that is AR(1)."""

    ar: float
    persistence: float = 0.95
    spread: float = 1.0

    def draw(self, n, rng):
        logs = Components(np.full((1, 1), self.spread), self.persistence).draw(n, rng)
        shocks = Components(SHAPES).draw(n, rng) * np.exp(logs / 2 - self.spread**2 / 4)
        return lfilter([1], [1, -self.ar], shocks, axis=0)

    def truth(self):
        return SHAPES.T @ SHAPES / (1 - self.ar) ** 2


@dataclass
class CutRecord(Process):
    """One Ornstein-Uhlenbeck record, with a memory of so many days, cut into days."""

    days: float

    def draw(self, n, rng):
        record = Components(np.ones((1, 1)), np.exp(-1 / (self.days * N_POINTS)))
        return record.draw(n * N_POINTS, rng).reshape(n, N_POINTS)

    def truth(self):
        gaps = np.abs(np.subtract.outer(*[np.arange(N_POINTS)] * 2)) / N_POINTS
        ends = np.exp(-gaps / self.days) + np.exp((gaps - 1) / self.days)
        return ends / (1 - np.exp(-1 / self.days))


class Fitted(Process):
    """Real curves regressed on their past leading scores, and driven by the residuals."""

    def __init__(self, curves, order, n_scores=4):
        X = curves - curves.mean(axis=0)
        self.axes = np.linalg.svd(X, full_matrices=False)[2][:n_scores].T
        pasts = np.hstack([X[order - k : -k] @ self.axes for k in range(1, order + 1)])
        self.slopes = np.linalg.lstsq(pasts, X[order:])[0]
        residuals = X[order:] - pasts @ self.slopes
        self.residuals = residuals - residuals.mean(axis=0)
        self.order = order

    def draw(self, n, rng):
        shocks = rng.choice(self.residuals, n)
        scores = shocks @ self.axes
        slopes = self.slopes @ self.axes
        pasts = np.zeros((n + 1, len(slopes)))
        for t, score in enumerate(scores):
            pasts[t + 1] = np.append(score + pasts[t] @ slopes, pasts[t])[: len(slopes)]
        return shocks + pasts[:-1] @ self.slopes

    def truth(self):
        total = self.axes @ sum(np.split(self.slopes, self.order))
        factor = self.residuals @ np.linalg.inv(np.eye(len(total)) - total)
        return factor.T @ factor / len(factor)


@dataclass
class Relay(Process):
    """Each shock passes through the rows of ``shapes`` in turn, over a little noise."""

    shapes: np.ndarray
    noise: float = 0.3

    def draw(self, n, rng):
        shocks = rng.normal(size=n)
        delayed = np.transpose([np.roll(shocks, lag) for lag in range(len(self.shapes))])
        return delayed @ self.shapes + Components(self.noise * SHAPES).draw(n, rng)

    def truth(self):
        total = self.shapes.sum(axis=0)
        return np.outer(total, total) + self.noise**2 * SHAPES.T @ SHAPES


@dataclass
class VectorAutoregression(Process):
    """Scores with x_t = x_{t-1} A + e_t, each times a row of ``shapes``."""

    matrix: np.ndarray
    shapes: np.ndarray

    def draw(self, n, rng):
        scores = rng.normal(size=(n, len(self.matrix)))
        for t in range(1, n):
            scores[t] += scores[t - 1] @ self.matrix
        return scores @ self.shapes

    def truth(self):
        factor = np.linalg.solve(np.eye(len(self.matrix)) - self.matrix, self.shapes)
        return factor.T @ factor


def with_cross_lags(judging):
    """Return processes in which one shape follows another: to develop on, or others."""
    count, places, size, seed = (6, 10, 6, 1) if judging else (4, 8, 4, 0)
    cosines = SHAPES * np.arange(1, 9)[:, None]
    bumps = np.exp(-(((POINTS - np.linspace(0, 1, places)[:, None]) * places) ** 2))
    matrix = np.random.default_rng(seed).normal(size=(size, size))
    matrix *= 0.7 / np.abs(np.linalg.eigvals(matrix)).max()
    return {
        "a shock through several shapes": Relay(cosines[:count]),
        "a travelling bump": VectorAutoregression(0.8 * np.eye(places, k=1), bumps),
        "a full vector autoregression": VectorAutoregression(matrix, cosines[:size]),
    }


def jfk_days(column):
    """Return a year of days, less a yearly wave, with their gaps filled."""
    series = datasets.load_jfk_weather()[column].dropna()
    angle = 2 * np.pi * series.index.day_of_year.to_numpy() / 365
    wave = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    anomaly = series - wave @ np.linalg.lstsq(wave, series)[0]
    return CurveSmoother().fit_transform(curves_from_series(anomaly))(np.arange(24))[..., 0]


def lifelike():
    """Return processes by name. Names that differ only in a last number are one family."""
    el_nino = datasets.load_el_nino().data_matrix[..., 0]
    one = np.ones((1, 1))
    families = {
        "fitted to real curves": [
            Fitted(jfk_days("temp"), 3),
            Fitted(jfk_days("humid"), 2),
            Fitted(jfk_days("pressure"), 2),
            Fitted(el_nino, 1, 3),
        ],
        "a record cut into days": [CutRecord(1), CutRecord(5)],
        "persistent first component": [
            Components(SHAPES, [a] + [0] * 7) for a in (0.6, 0.85)
        ],
        "white first component": [Components(SHAPES, [0] + [a] * 7) for a in (0.5, 0.8)],
        "measurement noise": [
            Sum(Components(SHAPES, a), Components(noise * np.eye(N_POINTS)))
            for a, noise in ((0.5, 0.5), (0.8, 1))
        ],
        "persistent volatility": [Volatile(0), Volatile(0.5)],
        "scalar": [
            Components(one, a, b)
            for a, b in ((0, 0), (0.5, 0), (0.9, 0), (0, 0.5), (0, -0.6))
        ],
    }
    return {
        f"{family} {k}": process
        for family, processes in families.items()
        for k, process in enumerate(processes, 1)
    }


def for_inference(judging):
    """Return processes by name: one set to develop on, and one with other parameters."""

    def pick(development, other):
        return other if judging else development

    weekly = [pick(0.3, 0.4), 0, 0, 0, 0, 0, pick(0.3, 0.15)]
    return {
        "fitted to real curves": Fitted(jfk_days(pick("temp", "dewp")), pick(3, 2)),
        "a lag of 7": FunctionalARMA(weekly, n_points=N_POINTS),
        "a record cut into days": CutRecord(pick(1, 2)),
        "persistent first component": Components(SHAPES, [pick(0.85, 0.75)] + [0.1] * 7),
        "white first component": Components(SHAPES, [0] + [pick(0.8, 0.6)] * 7),
        "measurement noise": Sum(
            Components(SHAPES, pick(0.8, 0.6)), Components(pick(1, 1.5) * np.eye(N_POINTS))
        ),
        "persistent volatility": Volatile(pick(0.5, 0.2), pick(0.95, 0.9), pick(1, 1.2)),
        "scalar": Components(np.ones((1, 1)), pick(0.5, 0.7), pick(0, -0.3)),
        "weak slow part": Sum(
            Components(pick(0.4, 0.3) * SHAPES, pick(0.95, 0.9)), Components(SHAPES, 0.2)
        ),
    }
