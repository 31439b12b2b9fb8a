"""Passes over a chunked field, in blocks of cells that each hold all times.

Such a block can be centred alone. So the inner products of the maps are a sum over blocks,
and so are their scores. A combination of the maps is put together from the blocks' parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product, starmap
from typing import Any

import numpy as np

from ..._common import Floats, Integers
from ..._storage import Stored
from .chunks import ChunkedRows, added, unmasked

#: Numerical. A block holds at most about so many values.
_BLOCK_VALUES = 2**23


@dataclass(frozen=True, eq=False)
class Survey:
    """What the first pass finds.

    Attributes:
        products: The weighted inner products of the centred maps. Empty cells count as 0.
        means: The mean of each cell.
        empty_by_cell: How often each cell is empty.
        empty_by_time: How many cells of each map are.
        extremes: Each map's least and greatest value, among the cells that vary.
    """

    products: Floats
    means: Floats
    empty_by_cell: Integers
    empty_by_time: Integers
    extremes: Floats


@dataclass(frozen=True, eq=False)
class CellBlocks(ChunkedRows, Stored):
    """The rows of a series, kept as a Dask array with time first.

    Attributes:
        values: The array, with all times in each chunk.
        cells: The place in a flattened map of each column of the rows.
        roots: The square root of each column's weight.
        times: The time of each row, or -1 for a period that the array lacks.
    """

    values: Any
    cells: Integers
    roots: Floats
    times: Integers

    __array_ufunc__ = None  # Makes an array times this call __rmatmul__.

    @classmethod
    def of(cls, values: Any, cells: Integers, roots: Floats, times: Integers) -> CellBlocks:
        """Take an array that is chunked in any way."""
        if values.numblocks[0] > 1 or np.prod(values.chunksize) > _BLOCK_VALUES:
            chunks = (-1, *["auto"] * (values.ndim - 1))
            values = values.rechunk(
                chunks, block_size_limit=_BLOCK_VALUES * values.itemsize
            )
        return cls(values, cells, roots, times)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice) -> CellBlocks:
        return replace(self, times=self.times[rows])

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return len(self.times), len(self.cells)

    def survey(self) -> Survey:
        """Read the field once. Cells come as the columns do, and times as given."""
        columns, tasks = self._tasks(_survey, self.roots)
        total, parts = _compute(added([task[0] for task in tasks]), [t[1] for t in tasks])
        means, by_cell, by_time, lows, highs = zip(*parts, strict=True)
        order = np.argsort(columns)
        return Survey(
            total,
            np.concatenate(means)[order],
            np.concatenate(by_cell)[order],
            np.sum(by_time, axis=0),
            np.column_stack([np.fmin.reduce(lows), np.fmax.reduce(highs)]),
        )

    def __rmatmul__(self, weights: Floats) -> Floats:
        """Return combinations of the centred rows, in orthonormal coordinates."""
        from dask.delayed import delayed

        by_time = np.zeros((*weights.shape[:-1], len(self.values) + 1))
        by_time[..., self.times] = weights
        columns, tasks = self._tasks(_combine, self.roots, delayed(by_time[..., :-1]))
        return np.concatenate(_compute(*tasks), axis=-1)[..., np.argsort(columns)]

    def project(self, mean: Floats, axes: Floats) -> tuple[Floats, Integers]:
        """Return (rows - mean) @ axes.T, and each row's number of cells without a value."""
        _, tasks = self._tasks(_project, np.vstack([mean, axes]))
        absent = np.append(np.zeros(len(axes)), len(self.cells))
        found = np.vstack([added(tasks).compute(), absent])[self.times]
        return found[:, :-1], found[:, -1].astype(np.intp)

    def _tasks(
        self, task: Callable[..., Any], by_column: Floats, *shared: Any
    ) -> tuple[Integers, list[Any]]:
        """Return the columns in the blocks' order, and a delayed task for each block."""
        from dask.delayed import delayed

        columns = []
        tasks = []
        for block, own in self._blocks():
            used = own >= 0
            if used.any():
                columns.append(own[used])
                rows = delayed(_rows)(block, used)
                tasks.append(delayed(task)(rows, by_column[..., own[used]], *shared))
        return np.concatenate(columns), tasks

    def _blocks(self) -> Iterator[tuple[Any, Integers]]:
        """Yield each delayed block, with the column of each of its cells or else -1."""
        columns = np.full(self.values.shape[1:], -1)
        columns.flat[self.cells] = np.arange(len(self.cells))
        edges = (np.cumsum([0, *sizes]) for sizes in self.values.chunks[1:])
        places = product(*(starmap(slice, pairwise(own)) for own in edges))
        for block, place in zip(self.values.to_delayed().ravel(), places, strict=True):
            yield block, columns[place].ravel()


def _compute(*tasks: Any) -> Any:
    from dask.delayed import delayed

    return delayed(tasks).compute()


def _rows(block: Any, used: Any) -> Any:
    rows = unmasked(block).reshape(len(block), -1)
    return rows if used.all() else rows[:, used]


def _centred(rows: Any, roots: Floats) -> tuple[Floats, Floats]:
    """Return orthonormal coordinates with zeros for empty cells, and each column's mean."""
    # Measured from its highest value, a constant column is exactly zero.
    highest = np.fmax.reduce(rows).astype(float)
    with np.errstate(invalid="ignore"):
        centred = rows - highest
        is_empty = np.isnan(rows)
        centred[is_empty] = 0
        shift = centred.sum(axis=0) / np.maximum(len(rows) - is_empty.sum(axis=0), 1)
        centred -= shift
        centred[is_empty] = 0
        centred *= roots
        return centred, highest + shift


def _survey(rows: Any, roots: Floats) -> tuple[Floats, tuple[Any, ...]]:
    centred, means = _centred(rows, roots)
    is_empty = np.isnan(rows)
    varying = rows[:, centred.any(axis=0)].astype(float, copy=False)
    ends = (end.reduce(varying, axis=1, initial=np.nan) for end in (np.fmin, np.fmax))
    with np.errstate(invalid="ignore"):
        products = centred @ centred.T
    return products, (means, is_empty.sum(axis=0), is_empty.sum(axis=1), *ends)


def _combine(rows: Any, roots: Floats, weights: Floats) -> Floats:
    return weights @ _centred(rows, roots)[0]


def _project(rows: Any, mean_and_axes: Floats) -> Floats:
    departures = rows - mean_and_axes[0]
    is_empty = ~np.isfinite(departures)
    departures[is_empty] = 0
    return np.column_stack([departures @ mean_and_axes[1:].T, is_empty.sum(axis=1)])
