"""The rows that an autoregression can be fitted to, and how near a unit root it may come.

Absent rows are zero, and ``observed`` says which they are.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._common import Flags, Floats

#: Convention. An order is used only if 60% of the observed rows have all their lags
#: observed.
_LEAST_SHARE_KEPT = 0.6
#: Convention. For order 1, 30 such rows are enough.
_FEWEST_PAIRS = 30
#: Tuned on the development processes. A sum of coefficients stays half a standard error,
#: 0.5 / sqrt(T), below 1, where recolouring would divide by zero.
_UNIT_ROOT_MARGIN = 0.5


def with_history(observed: Flags, order: int) -> Flags:
    """Flag the rows, from number ``order`` on, that are observed with all their lags."""
    absent = np.append(0, np.cumsum(~observed))
    return np.asarray(absent[order + 1 :] == absent[: len(observed) - order])


def affordable_order(observed: Flags | None, order: int) -> int:
    """Lower an order until gaps leave enough rows with a whole history."""
    while observed is not None and order:
        kept = with_history(observed, order).sum()
        if kept >= _LEAST_SHARE_KEPT * observed.sum():
            break
        if order == 1 and kept >= _FEWEST_PAIRS:
            break
        order -= 1
    return order


def lag_pairs(rows: Floats, n_own: int, order: int) -> Iterator[tuple[Floats, Floats]]:
    """Yield one block's rows beside those l later, for each lag l up to the order."""
    for lag in range(order + 1):
        later = rows[lag : lag + n_own]
        yield rows[: len(later)], later


def stability_margin(n_rows: float) -> float:
    """Return how far from 1 the sum of an autoregression's coefficients must stay."""
    return _UNIT_ROOT_MARGIN / math.sqrt(n_rows)
