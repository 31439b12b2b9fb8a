"""The process is left as it was found, and limits refuse before they allocate."""

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from oracles import ar1
from skfda import FDataBasis
from skfda.representation.basis import BSplineBasis
from threadpoolctl import threadpool_info

from skfda_lrc import CurveSmoother, inference, long_run_covariance
from skfda_lrc._math.sums.threads import single_threaded
from skfda_lrc.simulation import FunctionalARMA

HUGE = BSplineBasis(n_basis=10_001)
X = ar1(20, 5)


@pytest.mark.usefixtures("two_threads")
def test_blas_is_restored_when_the_first_caller_in_is_not_the_last_out():
    before = [library["num_threads"] for library in threadpool_info()]
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with single_threaded():
            first_in.set()
            second_in.wait()
        first_out.set()

    def second():
        first_in.wait()
        with single_threaded():
            second_in.set()
            first_out.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda task: task(), [first, second]))
        assert [library["num_threads"] for library in threadpool_info()] == before


@pytest.mark.parametrize(
    "use",
    [
        lambda: long_run_covariance(FDataBasis(HUGE, np.ones((20, 10_001)))),
        lambda: long_run_covariance(X, missing=CurveSmoother(HUGE)),
        lambda: CurveSmoother(HUGE, "gcv").fit(X),
        lambda: long_run_covariance(np.broadcast_to(1.0, (10_001, 10_001))),
        lambda: long_run_covariance(X)(np.broadcast_to(0.5, 10**8), 0.5),
        lambda: FunctionalARMA(n_points=10_001),
    ],
)
def test_limit_refuses_before_anything_large_is_built(use):
    with pytest.raises(ValueError, match="limit is 10,000 x 10,000"):
        use()


@pytest.mark.parametrize(
    "procedure", [inference.change_point_test, inference.mean_confidence_band]
)
def test_many_simulations_leave_nothing_cached(procedure):
    procedure(X, n_simulations=99)
    tracemalloc.start()
    procedure(X, n_simulations=20_000)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 8 * 20_000
