"""The function space: the geometry of a grid or a basis, for curves or surfaces."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from skfda.representation import FData, FDataGrid

from .._common import SLACK, Floats, Integers, is_number
from .._math.norms import apply_gram_factor, norm
from .._storage import Stored
from .interpolation import GapInterpolation
from .names import Names
from .quadrature import grid_weights, weighted
from .stretches import Stretches, lie_in

FunctionLike: TypeAlias = float | FData | Callable[[Floats], ArrayLike]


class FunctionSpace(Stored, ABC):
    """K functions on a domain, with the geometry of L2.

    A row of coefficients times ``gram_factor`` gives orthonormal coordinates.
    Vector-valued curves hold one coordinate's coefficients after another's.

    Attributes:
        gram_factor: F with Gram matrix F F'; a vector stands for a diagonal matrix.
        domain: The interval of integration.
        names: The names that results inherit.
        condition_numbers: How much each orthonormal coordinate magnifies rounding on
            its way back to coefficients.
    """

    gram_factor: Floats
    domain: tuple[float, float]
    names: Names
    condition_numbers: Floats

    @property
    def size(self) -> int:
        """The number of coefficients of one curve."""
        return len(self.gram_factor)

    @property
    def n_coordinates(self) -> int:
        """The number of values that a curve has at each point."""
        return len(self.names.coordinates)

    @property
    def is_local(self) -> bool:
        """Whether each coefficient is about the curve's value at one place."""
        return False

    #: Where smoothed curves rest on few readings, or on none.
    stretches = Stretches()

    def to_orthonormal(self, coefficients: Floats) -> Floats:
        """Turn rows of coefficients into orthonormal coordinates."""
        return apply_gram_factor(coefficients, self.gram_factor)

    @abstractmethod
    def from_orthonormal(self, coordinates: Floats) -> Floats:
        """Turn rows of orthonormal coordinates into coefficients."""

    @abstractmethod
    def to_fdata(self, coefficients: Floats, labels: Sequence[Any] | None = None) -> FData:
        """Return the curves that have these rows of coefficients."""

    @abstractmethod
    def to_bivariate(self, matrix: Floats) -> FData:
        """Return phi(s)' M phi(t), with one coordinate for each pair of ours."""

    @abstractmethod
    def coefficients_of(self, f: FunctionLike) -> Floats:
        """Return the rows of coefficients that represent functions best."""

    @abstractmethod
    def coordinate_of_each(self) -> Integers:
        """Return the coordinate that each coefficient belongs to."""

    @abstractmethod
    def end_values(self) -> Floats:
        """Return the matrix that takes orthonormal rows to their last values."""

    @abstractmethod
    def for_penalty(self, coefficients: Floats) -> tuple[FData, Floats, Floats]:
        """Return curves to differentiate, and nodes and weights to integrate the result."""

    def sign_reference(self) -> Floats:
        """Return the orthonormal coordinates of e^x, with the domain taken as [0, 1]."""
        low, high = self.domain
        tilt = self.coefficients_of(lambda t: np.exp((t - low) / ((high - low) or 1)))
        return np.asarray(self.to_orthonormal(tilt)[0])

    def cell_values(self, coefficients: Floats) -> Floats:
        """Return functions x points x coordinates, at points that show every feature."""
        return self.evaluate(coefficients, self.display_points())

    def from_values(self, values: Floats) -> Floats:
        """Return the coefficients that best fit curves x display points x coordinates."""
        functions = self.cell_values(np.eye(self.size)).reshape(self.size, -1)
        fit = np.linalg.lstsq(functions.T, values.reshape(len(values), -1).T)[0]
        return np.asarray(fit.T)

    def for_screening(self, coefficients: Floats) -> tuple[FunctionSpace, Floats]:
        """Return the curves in which outliers are looked for, and their space."""
        return self, coefficients

    def check_same(self, other: FunctionSpace, remedy: str) -> None:
        """Raise unless coefficients mean the same in both spaces."""
        if not self._matches(other):
            raise ValueError(f"The spaces differ: {self}, against {other}. {remedy}")
        self.names.check_order(other.names)

    @abstractmethod
    def _matches(self, other: FunctionSpace) -> bool: ...

    def misfit(self, f: FunctionLike) -> float:
        """Return about the L2 distance from functions to their representation here."""
        points = self.display_points()
        errors = self._sample(f, points) - self.evaluate(self.coefficients_of(f), points)
        return norm(weighted(errors, grid_weights(points, "trapezoid")))

    @abstractmethod
    def display_points(self) -> Floats:
        """Return points that show every feature of a curve."""

    def line_points(self) -> Floats:
        """Return points through which to draw a curve, on a logarithmic axis too."""
        return self.display_points()

    def on_grid(
        self, values: Floats, points: Floats, labels: Sequence[Any] | None = None
    ) -> FDataGrid:
        """Return curves x points x coordinates as curves with this space's names."""
        return FDataGrid(values, [points], sample_names=labels, **self.names.univariate())

    def where_read(self, points: Floats) -> Floats:
        """Return the points that lie in no unread stretch."""
        return points[~lie_in(points, self.stretches.unread)]

    def on_grid_with_gaps(self, values: Floats, points: Floats) -> FDataGrid:
        """Return curves from their values where they were read, with NaN elsewhere."""
        if not self.stretches.unread:
            return self.on_grid(values, points)
        middles = np.clip(self.stretches.unread, *self.domain).mean(axis=1)
        places = np.searchsorted(points, middles)
        values = np.insert(values, places, np.nan, axis=1)
        curves = self.on_grid(values, np.insert(points, places, middles))
        return curves.copy(interpolation=GapInterpolation())

    def evaluate(self, coefficients: Floats, points: ArrayLike) -> Floats:
        """Return values as curves x points x coordinates."""
        at = np.asarray(points, dtype=float)
        if at.ndim > 2 or (at.ndim == 2 and at.shape[1] != 1):
            raise ValueError(
                f"The points have shape {at.shape}. Pass a number or a flat list; "
                "C(s, t) forms every pair itself."
            )
        at = at.ravel()
        low, high = self.domain
        slack = SLACK * (high - low)
        outside = ~((at >= low - slack) & (at <= high + slack))
        if outside.any():
            raise ValueError(
                f"The point {at[outside][0]:g} lies outside the curves' domain. "
                f"Use points from {low:g} to {high:g}."
            )
        return self._evaluate(coefficients, np.clip(at, low, high))

    def _evaluate(self, coefficients: Floats, points: Floats) -> Floats:
        return np.asarray(self.to_fdata(coefficients)(points), dtype=float)

    def _sample(self, f: FunctionLike, points: Floats) -> Floats:
        """Evaluate a user's number or functions as curves x points x coordinates."""
        shape = (len(points), self.n_coordinates)
        if isinstance(f, FData):
            self.names.check_order(Names.of(f))
            low, high = f.domain_range[0]
            start, stop = self.domain
            if isinstance(f, FDataGrid):
                low, high = f.grid_points[0].min(), f.grid_points[0].max()
            slack = SLACK * (stop - start)
            covers = low <= start + slack and high >= stop - slack
            if f.dim_domain != 1 or f.dim_codomain != shape[1] or not covers:
                raise ValueError(
                    f"The function runs from {low:g} to {high:g} and has {f.dim_codomain} "
                    f"coordinate(s). Give one on the curves' domain, {self.domain}, "
                    f"with {shape[1]}."
                )
            if isinstance(f, FDataGrid):
                order = np.argsort(f.grid_points[0])
                f = f.copy(
                    data_matrix=f.data_matrix[:, order],
                    grid_points=[f.grid_points[0][order]],
                )
                if np.array_equal(f.grid_points[0], points):
                    return np.asarray(f.data_matrix, dtype=float)
            return np.asarray(f(np.clip(points, low, high)), dtype=float)
        if not (callable(f) or is_number(f)):
            raise TypeError(
                f"Expected a number, a function or an FData; got {type(f).__name__}. "
                "Wrap values on a grid as FDataGrid(values, grid_points)."
            )
        try:
            values = np.asarray(f(points) if callable(f) else f, dtype=float)
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"The function failed on an array of points: {error}. Write it with NumPy, "
                "or wrap it in np.vectorize."
            ) from error
        if values.shape not in ((), shape[:1], shape):
            raise ValueError(
                f"The function gave shape {values.shape} for {shape[0]} points. "
                f"It must give one value per point, or shape {shape}."
            )
        return np.broadcast_to(values.T, shape[::-1]).T[np.newaxis]
