"""The model's parameters, and what a set of readings must compute from them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias, TypeVar

import numpy as np
from scipy.linalg import lapack

from .._common import Flags, Floats, Integers
from .._storage import Stored

#: Numerical. Variances are kept above this share of the curves' variance, so that readings
#: without noise still have a covariance matrix that can be inverted.
VARIANCE_FLOOR = 1e-9
#: Numerical. This replaces a variance of zero, for readings that are scaled to variance 1.
NO_VARIANCE = 1e-18
#: Numerical. An eigenvalue of R below this is rounding.
UNRESOLVED = 1e-12

#: Gives the points x K values of the functions that the coefficients multiply.
Evaluator: TypeAlias = Callable[[Floats], Floats]
_Readings = TypeVar("_Readings", bound="Observations")


@dataclass(frozen=True)
class MixedModel(Stored):
    """A mixed model of the coefficients of K functions.

    Attributes:
        frequencies: The functions' squared frequencies: 0 for the first, then from 1 up.
        mean: m.
        factor: L, which is lower triangular.
        noise: v.
    """

    frequencies: Floats
    mean: Floats
    factor: Floats
    noise: float

    @property
    def noise_floor(self) -> float:
        """The least noise variance that suits this covariance."""
        return VARIANCE_FLOOR * (float(np.vdot(self.factor, self.factor)) + NO_VARIANCE)


@dataclass(frozen=True)
class Expectations:
    """Sums over the curves, given a model.

    Attributes:
        scores: The sum of s_t.
        products: The sum of s_t s_t'.
        resolution: The sum of R_t. Its trace is the fits' degrees of freedom.
        squares: The sum of squared residuals.
    """

    scores: Floats
    products: Floats
    resolution: Floats
    squares: float

    def times(self, weight: float) -> Expectations:
        """Return the sums with this weight for every curve."""
        return Expectations(
            weight * self.scores,
            weight * self.products,
            weight * self.resolution,
            weight * self.squares,
        )


class Observations(Protocol):
    """The readings of curves that each have at least one."""

    @property
    def size(self) -> int:
        """The number of coefficients, K."""

    @property
    def n_curves(self) -> int:
        """The number of curves, T."""

    @property
    def n_readings(self) -> int:
        """The number of readings, N."""

    @property
    def cost(self) -> float:
        """About how many multiplications a curve takes."""

    def select(self, chosen: Flags) -> Self:
        """Return the flagged curves, ready for many passes."""

    def expect(self, model: MixedModel) -> Expectations:
        """Return the sums that an update of the model needs."""

    def smooth(self, model: MixedModel) -> tuple[Floats, Floats]:
        """Return s_t, as a row for each curve, and the sum of R_t."""

    def resolved(self, model: MixedModel, directions: Floats) -> Floats:
        """Return f' R_t f, with a row for each curve and a column for each column f."""


def invert_triangle(lower: Floats) -> Floats:
    """Invert a lower triangular matrix."""
    return np.asarray(lapack.dtrtri(lower, lower=True)[0])


def subsample(readings: _Readings, work: float, fewest: int) -> _Readings:
    """Return as many curves as a pass of ``work`` multiplications allows."""
    count = max(work / readings.cost, fewest)
    return readings.select(_draw(readings.n_curves, count))


def neighbours(
    readings: _Readings, followed: Flags, count: float
) -> tuple[_Readings, Integers]:
    """Return some pairs of successive curves, and the place of the first of each.

    Args:
        readings: The curves.
        followed: Whether each but the last has the next period's curve after it.
        count: The most pairs.
    """
    firsts = np.flatnonzero(followed)
    firsts = firsts[_draw(len(firsts), count)]
    chosen = np.zeros(readings.n_curves, dtype=bool)
    chosen[firsts] = True
    chosen[firsts + 1] = True
    return readings.select(chosen), chosen.cumsum()[firsts] - 1


def _draw(n: int, count: float) -> Flags:
    """Flag so many of n curves, the same ones each time."""
    return np.random.default_rng(0).permutation(n) < count
