"""A subset vector autoregression: u_t = sum of B_l u_{t-l} + e_t, with most of B zero.

Each equation takes regressors by forward selection, while the extended BIC of Chen and Chen
(2008) falls: T log(residual variance) + (log T + 2 log(candidates)) (regressors).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._common import SLACK, Floats, Integers
from . import burg
from .histories import stability_margin

#: Numerical. Only the 12 leading scores are candidates, and only they have equations.
_MOST_SCORES = 12


@dataclass(frozen=True)
class CrossLags:
    """The coefficients that are not zero.

    Attributes:
        members: The scores that appear in any of them.
        matrix: [B_p ... B_1] among those, the longest lag first.
    """

    members: Integers
    matrix: Floats

    @classmethod
    def fit(cls, series: Floats) -> tuple[CrossLags | None, Floats]:
        """Fit to scores x time. Return the model, if it has any terms, and the e_t."""
        leading = series[:_MOST_SCORES]
        n = series.shape[1]
        k = len(leading)
        order = burg.highest_order(n)
        padded = np.pad(leading, ((0, 0), (order, 0)))
        pasts = np.vstack([padded[:, start : start + n] for start in range(order)])
        gram = pasts @ pasts.T
        penalty = math.log(n) + 2 * math.log(len(pasts))
        found = np.array([_select(gram, pasts @ y, y @ y, n, penalty) for y in leading])
        if not found.any():
            return None, series
        blocks = found.reshape(k, order, k)
        members = np.flatnonzero(blocks.any(axis=(1, 2)) | blocks.any(axis=(0, 1)))
        longest_used = blocks.any(axis=(0, 2)).argmax()
        blocks = blocks[members, longest_used:][..., members]
        residuals = series.copy()
        residuals[:k] -= found @ pasts
        return cls(members, _stable(blocks, 1 - stability_margin(n))), residuals

    def drive(self, shocks: Floats) -> None:
        """Turn e_t into u_t, in place, in scores x time x replicates."""
        k = len(self.members)
        count = shocks.shape[2]
        order = self.matrix.shape[1] // k
        matrix = self.matrix.astype(shocks.dtype)
        rows = np.zeros((order + shocks.shape[1], k, count), shocks.dtype)
        rows[order:] = shocks[self.members].swapaxes(0, 1)
        for t in range(shocks.shape[1]):
            rows[t + order] += matrix @ rows[t : t + order].reshape(-1, count)
        shocks[self.members] = rows[order:].swapaxes(0, 1)


def _select(gram: Floats, products: Floats, total: float, n: int, penalty: float) -> Floats:
    """Return one equation's coefficients, from Z'Z, Z'y and y'y."""
    chosen: list[int] = []
    lengths = np.diag(gram).copy()
    left = products.copy()
    squares = total
    factor = np.empty((0, len(gram)))  # The chosen rows of a Cholesky factor of Z'Z.
    while len(chosen) < burg.highest_order(n) and squares > SLACK * total:
        is_new = lengths > SLACK * np.diag(gram)
        gains = is_new * left**2 / np.where(is_new, lengths, 1)
        best = int(gains.argmax())
        # The criterion falls if the gain exceeds the share 1 - exp(-penalty / T).
        if gains[best] <= squares * -math.expm1(-penalty / n):
            break
        row = (gram[best] - factor[:, best] @ factor) / math.sqrt(lengths[best])
        chosen.append(best)
        factor = np.vstack([factor, row])
        squares = squares - gains[best]
        left = left - row * left[best] / row[best]
        lengths = lengths - row**2
    coefficients = np.zeros(len(gram))
    coefficients[chosen] = np.linalg.solve(gram[np.ix_(chosen, chosen)], products[chosen])
    return coefficients


def _stable(blocks: Floats, limit: float) -> Floats:
    """Multiply B_l by c^l, for the largest c up to 1 that keeps the roots in a limit."""
    k, order = blocks.shape[:2]
    companion = np.eye(k * order, k=k)
    companion[-k:] = blocks.reshape(k, -1)
    scale = limit / max(np.abs(np.linalg.eigvals(companion)).max(), limit)
    return (blocks * scale ** np.arange(order, 0, -1)[:, np.newaxis]).reshape(k, -1)
