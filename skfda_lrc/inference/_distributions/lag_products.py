"""The distribution of an autocovariance's squared norm, for uncorrelated curves.

With the curves scaled to variance 1, N^2 |gamma_l|^2 adds up M_st = <x_s, x_t> <x_{s+l},
x_{t+l}> over the N pairs s and t. If the signs of the curves are unpredictable, the terms
with s = t give its mean and the others its variance, however the volatility moves. Like
Kokoszka, Rice and Shang (2017), we estimate both from the lagged products themselves.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..._common import ROUNDING, TINY, Floats, Integers
from . import chi_square

#: Numerical. The variance comes from at most 400 pairs, drawn in proportion to their size.
_MOST_PAIRS = 400
#: Numerical. The correlation between lags comes from at most this many of them.
_LAGS_COMPARED = 10


@dataclass(frozen=True)
class LagDistributions:
    """Each lag's squared autocorrelation is its floor, plus its scale times a variable Q.

    Q is the sum of mu_j mu_k N_jk^2, for the shares mu_j of the variance.

    Attributes:
        floors: The constant term for each lag.
        scales: The factor on Q for each lag.
        weights: The products mu_j mu_k.
        correlation: That between the squares of two lags, 2 sum(mu^4) / (T sum(mu^2)^2)
            if the volatility is constant.
    """

    floors: Floats
    scales: Floats
    weights: Floats
    correlation: float

    @classmethod
    def of(
        cls, rows: Floats, ordinary: Floats, lags: Integers, pairs: Floats, n: int
    ) -> LagDistributions:
        """Match the mean and variance of each lag.

        Args:
            rows: The centred curves, with zeros for absent ones.
            ordinary: Their covariance.
            lags: The lags.
            pairs: The number of observed pairs at each, N.
            n: The number of observed curves, T.
        """
        shares = np.maximum(np.linalg.eigvalsh(ordinary / np.trace(ordinary)), 0)
        squares = np.einsum("ij,ij->i", rows, rows)
        sizes = squares / np.trace(ordinary)
        moments = [
            _moments(rows, squares, sizes[:-lag] * sizes[lag:], lag)
            for lag in lags.tolist()
        ]
        means, concentrations = np.transpose(moments)
        means /= pairs
        # Centring gives each term with s != t the mean 1 / (T - 1)^2. That shows only when
        # many directions make it narrow, so it fades as the concentration nears 1.
        centring = (1 - concentrations) * (pairs - 1) / (n - 1) ** 2
        scales = np.maximum(means * concentrations / (shares @ shares), ROUNDING)
        units = (1 - lags / len(rows)) ** 2 / pairs
        weights = np.outer(shares, shares)
        correlation = float(2 * np.sum(shares**4) / np.vdot(weights, weights))
        correlation *= _overlap(sizes, lags.tolist())
        floors = units * (means + centring - scales)
        return cls(floors, units * scales, weights, correlation)

    def bounds(self, level: float) -> Floats:
        """Return the quantile of each lag's autocorrelation."""
        squares = self.floors + self.scales * chi_square.quantile(level, self.weights)
        return np.asarray(np.sqrt(np.maximum(squares, 0)))

    def tail(self, total: float) -> float:
        """Return the chance that the squares of all lags add up to more than a total."""
        # One chi-square has the mean and variance of the lags' scaled ones.
        squares = self.scales @ self.scales
        total_scale = self.scales.sum()
        scale = (squares + self.correlation * (total_scale**2 - squares)) / total_scale
        degrees = total_scale / scale
        return chi_square.tail(total - self.floors.sum(), scale * self.weights, degrees)


def _overlap(sizes: Floats, lags: list[int]) -> float:
    """Return what stands for 1 / T in the correlation, as a mean over some pairs of lags.

    Each four curves s, s + l, s + m and s + l + m meet in the squares of both lags, and
    count with the product of their sizes.
    """
    some = lags[:: math.ceil(len(lags) / _LAGS_COMPARED)]
    masses = {lag: sizes[:-lag] * sizes[lag:] for lag in some}
    shares = {lag: mass / (mass.sum() + TINY) for lag, mass in masses.items()}
    overlaps = [
        masses[a][:-b] @ shares[a][b:] / (masses[b].sum() + TINY)
        for a, b in combinations(some, 2)
    ]
    return float(np.mean(overlaps)) if overlaps else 0.0


def _moments(
    rows: Floats, squares: Floats, masses: Floats, lag: int
) -> tuple[float, float]:
    """Return S = sum of M_tt, and the concentration sqrt(sum of M_st^2 for s != t) / S."""
    total = float(masses.sum())
    chosen = np.flatnonzero(masses)
    shares = masses[chosen] / (total + TINY)
    if len(chosen) > _MOST_PAIRS:
        marks = (np.arange(_MOST_PAIRS) + 0.5) / _MOST_PAIRS
        places, counts = np.unique(
            np.searchsorted(shares.cumsum(), marks), return_counts=True
        )
        # A small pair that is chosen stands for many, which are distinct from each other.
        others = 1 - shares @ shares
        chosen = chosen[places]
        shares = counts / _MOST_PAIRS
        shares = shares * np.sqrt(others / max(1 - float(shares @ shares), ROUNDING))
    first, second = (
        rows[k] / np.sqrt(squares[k])[:, np.newaxis] for k in (chosen, chosen + lag)
    )
    cosines = (first @ first.T) * (second @ second.T)
    np.fill_diagonal(cosines, 0)
    return total, float(np.sqrt(shares @ cosines**2 @ shares))
