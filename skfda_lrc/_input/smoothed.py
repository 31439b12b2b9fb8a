"""Curves in a basis that keep the readings which they were smoothed from."""

from __future__ import annotations

import operator
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pandas.api.indexers import check_array_indexer
from skfda.representation import FData, FDataBasis, FDataIrregular
from skfda.representation.basis import Basis
from sklearn.base import BaseEstimator

from .._common import Flags, Floats, Integers
from .._functional.basis_space import BasisSpace
from .._functional.names import Names
from .._functional.stretches import Stretches
from .._legacy import noted_stretches
from .._math.sums.blocks import block_length
from .._storage import Stored
from .tables.consecutive import ConsecutiveCurves, asks_for_consecutive, consecutive_title


@dataclass(frozen=True)
class Source(Stored):
    """What some curves were smoothed from.

    Attributes:
        counts: How many readings each curve has.
        points: The argument of each reading.
        values: Readings x coordinates.
        skipped: Flags the empty curves that stand for periods which a table skipped.
        smoother: An unfitted copy of the smoother, unless an earlier release stored them.
    """

    counts: Integers
    points: Floats
    values: Floats
    skipped: Flags
    smoother: BaseEstimator | None

    def take(self, curves: Integers) -> Source:
        """Return the part that belongs to some curves, in their order."""
        counts = self.counts[curves]
        shifts = self.counts.cumsum()[curves] - counts.cumsum()
        rows = np.arange(counts.sum()) + np.repeat(shifts, counts)
        points = self.points[rows]
        values = self.values[rows]
        return Source(counts, points, values, self.skipped[curves], self.smoother)


@dataclass(frozen=True)
class History(Stored):
    """What still holds of smoothed curves after they have been changed.

    Attributes:
        loss: The largest share of a leading eigenvalue that smoothing took.
        stretches: Where they rest on few readings.
        are_consecutive: Whether they follow each other, whatever their names skip.
    """

    loss: float = 0.0
    stretches: Stretches = field(default_factory=Stretches)
    are_consecutive: bool = False


class SmoothedCurves(Stored, FDataBasis):
    """An ``FDataBasis`` that keeps the readings which it was smoothed from.

    :class:`CurveSmoother` returns these. With ``missing="smooth"``, every function takes
    their readings and that smoother in their place, and so corrects for the variation
    that smoothing removed. ``score`` judges an estimate by the readings too, so that
    oversmoothing does not raise the score.

    Copies, slices, concatenations and pickles keep the readings. Curves with other
    coefficients, such as ``2 * X``, have none. To store the curves alone, use
    ``FDataBasis(X.basis, X.coefficients)``.

    They can be added to an ``FDataIrregular``, or taken from one, at its own points. So
    ``raw - smooth`` gives the residuals.

    Args:
        basis: The basis.
        coefficients: A row for each curve.
        dataset_name: The name of all the curves.
        argument_names: The name of their argument, in a tuple.
        coordinate_names: The name of each of their coordinates.
        sample_names: The label of each curve.
        extrapolation: How scikit-fda evaluates them beyond their domain.

    See Also:
        :class:`CurveSmoother`, :func:`long_run_score`

    Examples:
        >>> from skfda_lrc import CurveSmoother, curves_from_series
        >>> from skfda_lrc.datasets import load_jfk_weather
        >>> raw = curves_from_series(load_jfk_weather()["temp"])
        >>> smooth = CurveSmoother().fit_transform(raw)
        >>> len(smooth[0].readings.points)
        22
        >>> residuals = raw - smooth
    """

    _history: History | None

    @property
    def readings(self) -> FDataIrregular | None:
        """The readings behind these curves; None if the curves have been changed."""
        source = source_of(self)
        if source is None or not len(self):
            return None
        return FDataIrregular(
            source.counts.cumsum() - source.counts,
            source.points,
            source.values,
            domain_range=self.domain_range,
            sample_names=self.sample_names,
            **names_of(self).univariate(),
        )

    def copy(self, **changes: Any) -> SmoothedCurves:
        """Copy the curves. They keep their readings unless they change.

        Args:
            **changes: Other values for attributes, such as ``coefficients``.

        Returns:
            The copy.
        """
        copy = super().copy(**changes)
        same = np.array_equal(copy.coefficients, self.coefficients, equal_nan=True)
        is_unchanged = same and copy.basis == self.basis
        history = history_of(self)
        if copy.domain_range != self.domain_range:
            history = replace(history, stretches=Stretches())
        return with_source(copy, source_of(self) if is_unchanged else None, history)

    def concatenate(self, *others: FDataBasis, as_coordinates: bool = False) -> Any:
        """Join curves. If all have readings, they keep those, and the first's smoother.

        Args:
            *others: The curves that follow.
            as_coordinates: Not supported by scikit-fda for curves in a basis.

        Returns:
            All the curves.
        """
        joined = super().concatenate(*others, as_coordinates=as_coordinates)
        sources = [source for source in map(source_of, (self, *others)) if source]
        history = history_of(self, *others)
        if len(sources) <= len(others):
            return with_source(joined, None, history)
        source = Source(
            np.concatenate([own.counts for own in sources]),
            np.concatenate([own.points for own in sources]),
            np.concatenate([own.values for own in sources]),
            np.concatenate([own.skipped for own in sources]),
            sources[0].smoother,
        )
        return with_source(joined, source, history)

    def to_basis(self, basis: Basis | None = None, *args: Any, **options: Any) -> Any:
        """Put the curves in a basis. In another than their own, they lose their readings.

        Args:
            basis: The basis.
            *args: For scikit-fda's ``to_basis``.
            **options: Likewise.

        Returns:
            The curves.
        """
        curves = super().to_basis(basis, *args, **options)
        return with_source(curves, source_of(curves), history_of(self))

    def equals(self, other: object) -> bool:
        """Tell whether other curves are the same, whatever their readings.

        Args:
            other: Those curves.

        Returns:
            Whether their bases, coefficients and settings are equal.
        """
        return bool(_plain(self).equals(other))

    def __eq__(self, other: object) -> Any:
        if isinstance(other, FDataBasis):
            other = _plain(other)
        return _plain(self).__eq__(other)

    def __getitem__(self, key: Any) -> SmoothedCurves:
        part = super().__getitem__(key)
        source = source_of(self)
        key = key[0] if isinstance(key, tuple) and key else key
        curves = np.arange(len(self))[check_array_indexer(self, key)]
        source = source and source.take(np.atleast_1d(curves))
        return with_source(part, source, history_of(self))

    def __add__(self, other: Any) -> Any:
        return self._combine(operator.add, other)

    def __radd__(self, other: Any) -> Any:
        return self._combine(lambda ours, theirs: theirs + ours, other)

    def __sub__(self, other: Any) -> Any:
        return self._combine(operator.sub, other)

    def __rsub__(self, other: Any) -> Any:
        return self._combine(lambda ours, theirs: theirs - ours, other)

    def _combine(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, FDataIrregular):
            return other.copy(values=operation(self._at_points_of(other), other.values))
        if not isinstance(other, FDataBasis):
            return NotImplemented
        # scikit-fda pairs one curve with many only if both are of one class.
        return with_source(
            operation(_plain(self), _plain(other)), None, history_of(self, other)
        )

    def _at_points_of(self, other: FDataIrregular) -> Floats:
        """Return each curve's values where its partner was read."""
        names = zip(self.sample_names, other.sample_names, strict=False)
        differ = any(None not in pair and pair[0] != pair[1] for pair in names)
        if differ or (len(self), self.dim_codomain) != (len(other), other.dim_codomain):
            raise ValueError(
                f"These {len(self)} curves and the {len(other)} irregular ones differ in "
                "number, names or coordinates. Select the same curves from both."
            )
        space = BasisSpace(self.basis)
        values = np.full(other.values.shape, np.nan)
        counts = np.diff(other.start_indices, append=len(values))
        curves = np.repeat(np.arange(len(other)), counts)
        functions = np.eye(space.size)
        read = np.flatnonzero(~np.isnan(other.values).all(axis=1))
        for part in np.array_split(read, len(read) // block_length(space.size) + 1):
            points, columns = np.unique(other.points[part, 0], return_inverse=True)
            design = space.evaluate(functions, points)[:, columns]
            values[part] = np.einsum("nk,knd->nd", self.coefficients[curves[part]], design)
        return values


def with_source(
    curves: FDataBasis, source: Source | None = None, history: History | None = None
) -> SmoothedCurves:
    """Return the same curves, with what they were smoothed from, and their history."""
    wrapped = SmoothedCurves.__new__(SmoothedCurves)
    checksum = 0 if source is None else _checksum(curves)
    wrapped.__dict__.update(vars(curves), _source=source, _checksum=checksum)
    wrapped._history = history
    return wrapped


def source_of(X: object) -> Source | None:
    """Return what curves were smoothed from, unless they were changed since."""
    if not isinstance(X, SmoothedCurves):
        return None
    source: Source | None = vars(X).get("_source")
    return source if source and vars(X)["_checksum"] == _checksum(X) else None


def history_of(*series: FDataBasis) -> History:
    """Return the history of some curves in a basis, or of a combination of several."""
    own = [vars(X).get("_history") or History(0, noted_stretches(X.basis)) for X in series]
    return History(
        max(history.loss for history in own),
        Stretches.union([history.stretches for history in own]),
        any(history.are_consecutive for history in own),
    )


def are_consecutive(X: FData) -> bool:
    """Tell whether curves were built as consecutive ones, or their title asks for that."""
    history = vars(X).get("_history")
    is_built_so = isinstance(X, ConsecutiveCurves) or (history and history.are_consecutive)
    return bool(is_built_so) or asks_for_consecutive(X.dataset_name)


def names_of(X: FData) -> Names:
    """Return the names that results inherit. Consecutive curves hand that on too."""
    names = Names.of(X)
    if are_consecutive(X):
        return replace(names, dataset=consecutive_title(names.dataset))
    return names


def _checksum(curves: Any) -> int:
    return zlib.crc32(np.ascontiguousarray(curves.coefficients).tobytes())


def _plain(curves: FDataBasis) -> FDataBasis:
    return FDataBasis.copy(curves, basis=curves.basis)
