"""Functional ARMA processes, with their exact second moments."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy.linalg
import scipy.signal
from numpy.typing import ArrayLike
from skfda.representation import FDataGrid

from .._common import (
    MOST_DRAWS,
    SLACK,
    Floats,
    RandomStateLike,
    as_generator,
    check_choice,
    check_count,
    check_number,
    check_product,
)
from .._functional.covariance import CovarianceFunction
from .._functional.grid_space import GridSpace
from .._functional.limits import check_matrix_size
from .._functional.operator import Operator
from .._math.bandwidth import amsne_bandwidth, plug_in_constants
from .._math.kernels import KernelLike, as_kernel
from .._math.sums.threads import single_threaded
from .._storage import Stored

Surface: TypeAlias = Callable[[Floats, Floats], ArrayLike]
OperatorLike: TypeAlias = float | Surface

_INNOVATIONS: dict[str, Surface] = {
    "brownian": np.minimum,
    "brownian-bridge": lambda t, s: np.minimum(t, s) - t * s,
    "ornstein-uhlenbeck": lambda t, s: np.exp(-np.abs(t - s)),
    "white": lambda t, s: t == s,
}
#: The most numbers that the response to one shock may take to store.
_RESPONSE_CELLS = 5 * 10**7
#: Numerical. A response has died out below the first size, and explodes above the second.
_FORGOTTEN = 1e-17
_EXPLOSIVE = 1e50
_LONGEST_RESPONSE = 10**5


@dataclass(frozen=True)
class FunctionalARMA(Stored):
    r"""A stationary functional ARMA process on [0, 1].

    .. math::
        X_n = \sum_i A_i X_{n-i} + W_n + \sum_j B_j W_{n-j}

    An operator is a number, which multiplies the curve, or a function
    :math:`\psi(t, s)` of arrays, which maps :math:`f` to
    :math:`\int \psi(\cdot, s) f(s) \, ds`. Integrals use the trapezoid rule on the
    grid, and the moments are exact for the process so defined.

    Args:
        ar: The operators :math:`A_i`. FAR(1) is ``ar=[operator]``.
        ma: The operators :math:`B_j`. The paper's MA(p) is ``ma=[operator] * p``.
        innovations: The covariance of :math:`W`: ``"brownian"``,
            ``"brownian-bridge"``, ``"ornstein-uhlenbeck"``, ``"white"``, or a
            function of arrays ``(t, s)``.
        df: For heavy tails, the degrees of freedom (above 2) of Student
            innovations with that same covariance. By default they are Gaussian.
        n_points: The size of the equally spaced grid.

    See Also:
        :func:`.paper_processes`, :func:`.run_study`

    Examples:
        >>> from skfda_lrc.simulation import FunctionalARMA
        >>> far = FunctionalARMA(ar=[0.5])
        >>> far.sample(200, random_state=0).data_matrix.shape
        (200, 101, 1)
        >>> far.long_run_covariance()(0.5, 1).round(10)
        array([[2.]])
        >>> round(far.optimal_bandwidth(500), 2)
        10.22
    """

    ar: Sequence[OperatorLike] = ()
    ma: Sequence[OperatorLike] = ()
    _: KW_ONLY
    innovations: str | Surface = "brownian"
    df: float | None = None
    n_points: int = 101

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            given = getattr(self, name)
            operators = tuple(given) if np.ndim(given) else (given,)
            for operator in operators:
                if not callable(operator):
                    check_number(f"An operator in {name} that is no function", operator)
            object.__setattr__(self, name, operators)
        object.__setattr__(
            self, "n_points", check_count("n_points", self.n_points, least=2)
        )
        check_matrix_size(self.n_points, self.n_points, "Lower n_points.")
        if not callable(self.innovations):
            check_choice("innovations", self.innovations, _INNOVATIONS)
        if self.df is not None:
            check_number("df", self.df, above=2)
        # Computing these now raises any error at once.
        _ = self._innovation_factor
        _ = self._responses

    def sample(self, n_curves: int, random_state: RandomStateLike = None) -> FDataGrid:
        """Draw consecutive curves, starting in the stationary distribution.

        The process is first run until its start is forgotten to working precision.

        Args:
            n_curves: How many.
            random_state: A seed or a generator.

        Returns:
            The curves, oldest first.
        """
        rng = as_generator(random_state)
        factor = self._innovation_factor
        n_curves = check_count("n_curves", n_curves, most=MOST_DRAWS)
        sizes = {"curves": n_curves, "points": self._space.size}
        check_product("This sample", sizes, "Draw fewer curves, or use fewer points.")
        length = n_curves + len(self._responses) - 1
        shocks = rng.standard_normal((length, factor.shape[1])) @ factor.T
        if self.df is not None:
            shocks *= np.sqrt((self.df - 2) / rng.chisquare(self.df, (length, 1)))
        ar, ma = self._matrices
        if ar.shape[-1] == 1:
            curves = scipy.signal.lfilter(
                np.append(1, ma), np.append(1, -ar), shocks, axis=0
            )
        else:
            curves = shocks.copy()
            for lag, matrix in enumerate(ma, 1):
                curves[lag:] += shocks[:-lag] @ matrix.T
            for n in range(1, length if len(ar) else 0):
                for lag, matrix in enumerate(ar[:n], 1):
                    curves[n] += matrix @ curves[n - lag]
        return FDataGrid(
            np.ascontiguousarray(curves[-n_curves:]), self._space.points.copy()
        )

    def long_run_covariance(self, order: float = 0) -> CovarianceFunction:
        r"""Compute the exact long-run covariance.

        Args:
            order: :math:`q`, or 0 for the long-run covariance itself.

        Returns:
            :math:`C`, or :math:`C^{(q)} = \sum_l |l|^q \gamma_l`.
        """
        if order != 0:
            check_number("order, unless 0,", order, above=0)
        responses = self._responses
        factor = self._innovation_factor
        n, k, _ = responses.shape
        if order == 0:
            responses = responses.sum(axis=0, keepdims=True)
            others = responses
        else:
            weights = np.arange(n, dtype=float) ** order
            others = scipy.linalg.matmul_toeplitz(weights, responses.reshape(n, -1))
            others = others.reshape(n, k, k)
        if k == 1:
            matrix = np.sum(responses * others) * factor @ factor.T
        else:
            matrix = np.tensordot(responses @ factor, others @ factor, ((0, 2), (0, 2)))
        matrix = self._space.to_orthonormal(self._space.to_orthonormal(matrix).T)
        return CovarianceFunction(
            Operator(self._space, (matrix + matrix.T) / 2), method="exact"
        )

    def optimal_bandwidth(self, n_curves: int, kernel: KernelLike = "bartlett") -> float:
        """Compute what the plug-in rule aims at.

        Args:
            n_curves: The length of the series.
            kernel: A kernel of finite order, or its name.

        Returns:
            The bandwidth that minimises the true AMSNE.
        """
        kernel = as_kernel(kernel)
        order, _, _ = plug_in_constants(kernel)
        C = self.long_run_covariance()
        bias = self.long_run_covariance(order)
        n_curves = check_count("n_curves", n_curves)
        return amsne_bandwidth(kernel, n_curves, C.norm(), C.trace(), bias.norm())

    @cached_property
    def _space(self) -> GridSpace:
        return GridSpace(np.linspace(0, 1, self.n_points))

    def _on_grid(self, surface: Surface) -> Floats:
        t, s = np.meshgrid(self._space.points, self._space.points, indexing="ij")
        values = np.broadcast_to(np.asarray(surface(t, s), dtype=float), t.shape)
        if not np.isfinite(values).all():
            raise ValueError(f"{surface!r} is not finite on the whole unit square.")
        return values

    # BLAS rounds differently with different numbers of threads, and a copy that computes
    # these again on a worker must get the same digits.
    @cached_property
    @single_threaded()
    def _innovation_factor(self) -> Floats:
        """A matrix R for which R R' is the innovations' covariance."""
        given = self.innovations
        covariance = self._on_grid(_INNOVATIONS[given] if isinstance(given, str) else given)
        values, vectors = np.linalg.eigh(covariance)
        # The symmetric root does not depend on the signs that LAPACK picks.
        factor: Floats = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        if np.abs(factor @ factor.T - covariance).max() > SLACK * np.abs(covariance).max():
            raise ValueError(
                "innovations is not a covariance. Pass a function that is symmetric and "
                "positive semidefinite."
            )
        factor[np.diag(covariance) == 0] = 0
        return factor

    @cached_property
    def _matrices(self) -> tuple[Floats, Floats]:
        """The operators as stacks of matrices, which are 1 x 1 if all are numbers."""
        k = self.n_points if any(map(callable, [*self.ar, *self.ma])) else 1
        weights = self._space.gram_factor**2

        def stacked(operators: Sequence[OperatorLike]) -> Floats:
            matrices = [
                self._on_grid(a) * weights if callable(a) else a * np.eye(k)
                for a in operators
            ]
            return np.reshape(matrices, (-1, k, k))

        return stacked(self.ar), stacked(self.ma)

    @cached_property
    @single_threaded()
    def _responses(self) -> Floats:
        """The operators of the MA(infinity) form, until they fall below rounding."""
        ar, ma = self._matrices
        k = ar.shape[-1]
        responses = [np.eye(k)]
        sizes = [1.0]
        longest = min(_RESPONSE_CELLS // k**2, _LONGEST_RESPONSE)

        def is_remembered() -> bool:
            return len(ar) > 0 and max(sizes[-len(ar) :]) > _FORGOTTEN

        while len(responses) <= len(ma) or is_remembered():
            n = len(responses)
            if sizes[-1] > _EXPLOSIVE or n > longest:
                raise ValueError(
                    "The autoregression is not stationary, or too nearly so to simulate. "
                    "Make the operators in ar smaller."
                )
            response = ma[n - 1].copy() if n <= len(ma) else np.zeros((k, k))
            for lag, matrix in enumerate(ar[:n], 1):
                response += matrix @ responses[n - lag]
            responses.append(response)
            sizes.append(math.sqrt(np.vdot(response, response)))
        return np.array(responses)


def _psi_1(t: Floats, s: Floats) -> Floats:
    return np.asarray(0.34 * np.exp((t**2 + s**2) / 2))


def _psi_2(t: Floats, s: Floats) -> Floats:
    return np.asarray(1.5 * np.minimum(t, s))


def paper_processes(n_points: int = 101) -> dict[str, FunctionalARMA]:
    r"""Return the seven processes of Rice and Shang's study, by name.

    A star marks a scalar operator. The others are
    :math:`\psi_1 = 0.34 \exp((t^2 + s^2) / 2)` and :math:`\psi_2 = 1.5 \min(t, s)`.

    Args:
        n_points: The size of the equally spaced grid.

    Returns:
        The processes by name.

    See Also:
        :func:`.paper_estimators`, :func:`.run_study`

    References:
        :doc:`Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc.simulation import paper_processes
        >>> print(*paper_processes())
        MA*_1(0) MA*_0.5(1) MA*_0.5(4) MA*_0.5(8) MA_psi1(4) FAR*_0.5(1) FAR_psi2(1)
    """
    operators: dict[str, tuple[Sequence[OperatorLike], Sequence[OperatorLike]]] = {
        "MA*_1(0)": ([], []),
        "MA*_0.5(1)": ([], [0.5]),
        "MA*_0.5(4)": ([], [0.5] * 4),
        "MA*_0.5(8)": ([], [0.5] * 8),
        "MA_psi1(4)": ([], [_psi_1] * 4),
        "FAR*_0.5(1)": ([0.5], []),
        "FAR_psi2(1)": ([_psi_2], []),
    }
    return {
        name: FunctionalARMA(ar, ma, n_points=n_points)
        for name, (ar, ma) in operators.items()
    }
