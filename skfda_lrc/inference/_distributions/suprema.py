"""Simulated distributions of suprema."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..._common import SLACK, Floats, RandomStateLike, as_generator

#: Numerical. The leading 10 bridges are simulated, in 100 steps.
_BRIDGES = 10
_BRIDGE_STEPS = 100
#: Published (Siegmund, 1979). -zeta(1/2) / sqrt(2 pi): how far, in step deviations, a
#: maximum over steps falls short of the continuous one.
_SHORTFALL = 0.5826
_POINTS_PER_BATCH = 512
_DRAWS_PER_BATCH = 5000
#: Numerical. Eigenvalues that add up to less than this share of the first are left out.
_NEGLIGIBLE = 1e-9


def critical_value(draws: Floats, level: float) -> float:
    """Return the value above which the add-one p-value is at most 1 - level.

    It is infinite if there are too few draws for any p-value to be so small.
    """
    rank = max(math.ceil(level * (len(draws) + 1) - SLACK), 1)
    return float(np.sort(draws)[rank - 1]) if rank <= len(draws) else math.inf


def finite_critical_value(draws: Floats, level: float) -> float:
    """Return that value, or the largest draw in place of infinity."""
    return min(critical_value(draws, level), float(draws.max()))


def gaussian_suprema(factor: Floats, count: int, random_state: RandomStateLike) -> Floats:
    """Draw max_i |G_i|, where G is standard normal rows times the factor."""
    rng = as_generator(random_state)
    suprema = np.zeros(count)
    for part in np.split(suprema, range(_DRAWS_PER_BATCH, count, _DRAWS_PER_BATCH)):
        normals = rng.standard_normal((len(part), len(factor)))
        for start in range(0, factor.shape[1], _POINTS_PER_BATCH):
            values = normals @ factor[:, start : start + _POINTS_PER_BATCH]
            np.maximum(part, np.abs(values).max(axis=1), out=part)
    return suprema


def bridge_suprema(
    eigenvalues: Floats, n_steps: int, count: int, random_state: RandomStateLike
) -> Floats:
    """Draw the maximum over ``n_steps`` steps of sum_j lambda_j B_j^2.

    The eigenvalues are positive and descending. Those after the first few are
    replaced by one process with their mean and covariance: a scaled chi-square, as
    Wilson and Hilferty's cube of a Gaussian.
    """
    steps = min(n_steps, _BRIDGE_STEPS)
    values = np.pad(eigenvalues / eigenvalues[0], (0, _BRIDGES))
    leading = values[:_BRIDGES].astype(np.float32)
    rest = values[_BRIDGES:]
    total = float(rest.sum())
    highest = np.zeros(count, dtype=np.float32)
    is_cached = type(random_state) is int and count <= _DRAWS_PER_BATCH
    draws = (_cached_steps if is_cached else _steps)(steps, count, random_state)
    times = np.arange(1, steps, dtype=np.float32) / steps
    for x, standard in zip(times, draws, strict=True):
        heights = leading @ standard[:_BRIDGES]
        if total > _NEGLIGIBLE:
            spread = 2 / 9 * float(rest @ rest) / total**2
            cube_root = standard[-1] * math.sqrt(spread) + (1 - spread)
            heights += total * cube_root * cube_root * cube_root
        np.maximum(highest, heights * (x * (1 - x)), out=highest)
    deviation = math.sqrt(values @ values / values.sum())
    correction = _SHORTFALL * deviation * (steps**-0.5 - n_steps**-0.5)
    return np.asarray(eigenvalues[0] * (np.sqrt(highest.astype(float)) + correction) ** 2)


def _steps(
    steps: int, count: int, random_state: RandomStateLike
) -> Iterator[NDArray[np.float32]]:
    """Yield B_j(x)^2 / (x (1 - x)) at each inner step, and the Gaussian stand-in last."""
    rng = as_generator(random_state)
    state = np.zeros((_BRIDGES + 1, 1), dtype=np.float32)
    # A standardised bridge is Markov, and its square has the squared correlation.
    powers = np.append(np.full(_BRIDGES, 0.5), 1)[:, np.newaxis]
    for k in range(steps - 1):
        correlation = (k * (steps - k - 1) / ((k + 1) * (steps - k))) ** powers
        shocks = rng.standard_normal((_BRIDGES + 1, count), dtype=np.float32)
        innovation_size = np.sqrt(1 - correlation**2).astype(np.float32)
        state = innovation_size * shocks + correlation.astype(np.float32) * state
        yield np.vstack([state[:_BRIDGES] ** 2, state[_BRIDGES:]])


@lru_cache(maxsize=2)
def _cached_steps(steps: int, count: int, seed: int) -> list[NDArray[np.float32]]:
    return list(_steps(steps, count, seed))
