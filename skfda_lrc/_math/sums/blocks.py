"""One pass over the rows of a matrix, a cache-sized block at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

from numpy.typing import NDArray

from ..._common import Floats
from .threads import single_threaded

Rows: TypeAlias = NDArray[Any]
#: Takes a block followed by its overlap, and the length of the block alone.
Task: TypeAlias = Callable[[Rows, int], Floats]
_Result = TypeVar("_Result")

_BLOCK_CELLS = 2**17
_BLOCKS_PER_JOB = 2
#: With more columns than this, BLAS spreads one product over the cores well.
_THREADED_COLUMNS = 256
#: A block is at least square, up to this many rows, or its K x K sum would cost the most.
_SQUARE_UP_TO = 1024
#: It is also this many times its overlap, which is read twice.
_OVERLAPS = 4


def block_length(n_columns: int, overlap: int = 0) -> int:
    """Return how many rows make a block."""
    return max(
        _BLOCK_CELLS // n_columns, min(n_columns, _SQUARE_UP_TO), _OVERLAPS * overlap
    )


def sum_over_blocks(
    rows: Rows, task: Task, overlap: int = 0, n_own: int | None = None
) -> Floats:
    """Add up a task over blocks that cover the first ``n_own`` rows.

    Each block comes with the ``overlap`` rows after it, where there are any.
    The order of the additions does not depend on the number of threads.
    """
    stop = len(rows) if n_own is None else n_own
    length = block_length(rows.shape[1], overlap)
    span = length * _BLOCKS_PER_JOB

    def block(start: int) -> Floats:
        own = min(length, stop - start)
        return task(rows[start : start + own + overlap], own)

    def job(start: int) -> Floats:
        return _total(map(block, range(start, min(start + span, stop), length)))

    with _mapper(stop / span > 2 and rows.shape[1] <= _THREADED_COLUMNS) as each:
        return _total(each(job, range(0, stop, span)))


def map_over_blocks(
    rows: Rows, task: Callable[[Rows], _Result], length: int
) -> list[_Result]:
    """Apply a task to each block of about the usual size, in multiples of ``length``."""
    length *= max(block_length(rows.shape[1]) // length, 1)
    span = length * _BLOCKS_PER_JOB

    def job(start: int) -> list[_Result]:
        starts = range(start, min(start + span, len(rows)), length)
        return [task(rows[first : first + length]) for first in starts]

    with _mapper(len(rows) / span > 2) as each:
        return [part for parts in each(job, range(0, len(rows), span)) for part in parts]


@contextmanager
def _mapper(threaded: bool) -> Iterator[Callable[..., Iterator[Any]]]:
    """Yield ``map``, or that of a pool with as many threads as BLAS was allowed.

    The products of one block are too small for BLAS to share out, so whole blocks are.
    """
    if threaded:
        with single_threaded() as n_threads:
            if n_threads > 1:
                with ThreadPoolExecutor(n_threads) as pool:
                    yield pool.map
                    return
    yield map


def _total(terms: Iterator[Floats]) -> Floats:
    total = next(terms)
    for term in terms:
        total += term
    return total
