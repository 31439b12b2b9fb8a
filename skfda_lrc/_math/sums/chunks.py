"""One pass over a Dask array. Only overlaps and the tasks' results travel."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._common import Floats
from .blocks import Rows, Task, sum_over_blocks

#: Numerical. So many sums are added at once. Those of a field are large.
_FAN_IN = 4


class ChunkedRows:
    """Rows that stand for a Dask array."""


def is_chunked(rows: object) -> bool:
    """Tell a Dask array or what is backed by one, without importing Dask."""
    module = sys.modules.get("dask.array")
    if module is None:
        return False
    is_backed = hasattr(rows, "dims") and isinstance(getattr(rows, "chunks", None), tuple)
    return is_backed or isinstance(rows, module.Array | ChunkedRows)


def refuse_chunked(rows: object, what: str, remedy: str = "") -> None:
    """Raise if the rows are a Dask array, which ``what`` would have to gather."""
    if is_chunked(rows):
        if hasattr(rows, "dims") and not remedy:
            remedy = "Without smoothing, estimates and the scores of LongRunFPCA can. "
        raise ValueError(
            f"{what} needs the whole series in one place, so it cannot run on a "
            f"Dask array. {remedy}If the curves fit in memory, pass X.compute()."
        )


def sum_over_rows(rows: Rows, task: Task, overlap: int = 0) -> Floats:
    """Add up a task over the blocks of a NumPy or a Dask array."""
    if is_chunked(rows):
        return _sum_over_chunks(rows, task, overlap)
    return sum_over_blocks(rows, task, overlap)


def _sum_over_chunks(rows: Any, task: Task, overlap: int) -> Floats:
    from dask.delayed import delayed

    rows = rows.rechunk({1: -1})
    pieces = zip(rows.to_delayed().ravel(), rows.chunks[0], strict=True)
    chunks = [(chunk, length) for chunk, length in pieces if length]

    def heads(first: int) -> Iterator[Any]:
        """Yield the overlap, from as many of the next chunks as it takes."""
        wanted = overlap
        while wanted > 0 and first < len(chunks):
            chunk, length = chunks[first]
            yield delayed(_head)(chunk, wanted)
            first += 1
            wanted -= length

    shared = delayed(task, traverse=False)
    sums = [
        delayed(_sum_over_chunk)(shared, overlap, chunk, *heads(index + 1))
        for index, (chunk, _) in enumerate(chunks)
    ]
    return np.asarray(added(sums).compute())


def added(sums: list[Any]) -> Any:
    """Return the delayed total of some delayed arrays, which the workers add up."""
    from dask.delayed import delayed

    while len(sums) > 1:
        sums = [
            delayed(sum)(sums[start : start + _FAN_IN])
            for start in range(0, len(sums), _FAN_IN)
        ]
    return sums[0]


def unmasked(chunk: Rows) -> Rows:
    """Return a chunk with NaN in its masked cells."""
    masked = isinstance(chunk, np.ma.MaskedArray)
    return np.ma.filled(chunk.astype(float), np.nan) if masked else chunk


def _head(chunk: Rows, length: int) -> Rows:
    return unmasked(chunk[:length]).copy()  # A view would keep the chunk alive.


def _sum_over_chunk(task: Task, overlap: int, chunk: Rows, *heads: Rows) -> Floats:
    rows = np.concatenate([unmasked(chunk), *heads]) if heads else unmasked(chunk)
    return sum_over_blocks(rows, task, overlap, n_own=len(chunk))
