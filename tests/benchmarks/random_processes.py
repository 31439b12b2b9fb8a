"""Randomly drawn ARMA processes: one set to develop on, and one to judge on."""

from dataclasses import dataclass

import numpy as np

from skfda_lrc.simulation import FunctionalARMA

DEVELOPMENT_SEED = 1
#: Fixed before the adaptive estimator existed. Do not tune anything on this set.
JUDGING_SEED = 2
N_POINTS = 31


@dataclass
class CosineOperator:
    matrix: np.ndarray

    def __call__(self, t, s):
        k = np.arange(len(self.matrix))
        left, right = (
            np.cos(np.pi * k * x[..., None]) * np.sqrt(1 + (k > 0)) for x in (t, s)
        )
        return np.sum((left @ self.matrix) * right, axis=-1)


def operator(rng, low, high, symmetric=False):
    """Draw an operator of rank up to 5, with its norm between low and high."""
    size = rng.integers(2, 6)
    decay = np.arange(1.0, size + 1) ** -rng.uniform(0, 1.5)
    matrix = rng.normal(size=(size, size)) * np.outer(decay, decay)
    if symmetric:
        matrix = matrix @ matrix.T
    return CosineOperator(matrix * rng.uniform(low, high) / np.linalg.norm(matrix, 2))


def cycle(rng):
    radius = rng.uniform(0.5, 0.9)
    angle = rng.uniform(0.3, 2.8)
    return radius, np.cos(angle), np.sin(angle)


def oscillating(rng):
    radius, cos, _ = cycle(rng)
    return [2 * radius * cos, -(radius**2)], []


def rotating(rng):
    radius, cos, sin = cycle(rng)
    return [CosineOperator(radius * np.array([[cos, -sin], [sin, cos]]))], []


def negative_operator(rng):
    return [CosineOperator(-operator(rng, 0.3, 0.8, symmetric=True).matrix)], []


FAMILIES = {
    "weak": lambda r: ([r.uniform(-0.1, 0.25)], []),
    "weak operator": lambda r: ([operator(r, 0.1, 0.35, symmetric=True)], []),
    "strong": lambda r: ([r.uniform(0.6, 0.92)], []),
    "strong operator": lambda r: ([operator(r, 0.5, 0.9, symmetric=True)], []),
    "negative": lambda r: ([r.uniform(-0.8, -0.2)], []),
    "negative operator": negative_operator,
    "oscillating": oscillating,
    "rotating": rotating,
    "asymmetric AR": lambda r: ([operator(r, 0.4, 0.95)], []),
    "asymmetric MA": lambda r: ([], [operator(r, 0.3, 1) for _ in range(r.integers(1, 5))]),
    "scalar MA": lambda r: ([], list(r.uniform(-0.6, 0.9, r.integers(1, 7)))),
    "scalar ARMA": lambda r: ([r.uniform(-0.7, 0.85)], [r.uniform(-0.7, 0.7)]),
    "mixed ARMA": lambda r: ([r.uniform(-0.5, 0.7)], [operator(r, 0.3, 0.9)]),
    "operator AR(2)": lambda r: ([operator(r, 0.2, 0.55), operator(r, 0.2, 0.4)], []),
    "seasonal": lambda r: ([0.0] * r.integers(2, 7) + [r.uniform(0.2, 0.6)], []),
}


def draw(seed, per_family=6):
    """Return (process, T) by name."""
    rng = np.random.default_rng(seed)
    cells = {}
    for family, operators in FAMILIES.items():
        for index in range(per_family):
            innovations = ["brownian", "brownian", "brownian-bridge", "ornstein-uhlenbeck"]
            process = FunctionalARMA(
                *operators(rng),
                innovations=str(rng.choice(innovations)),
                df=[None, None, 5, 8][rng.integers(4)],
                n_points=N_POINTS,
            )
            cells[f"{family} {index + 1}"] = process, int(rng.choice([100, 200, 500, 1000]))
    return cells
