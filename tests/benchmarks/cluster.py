"""A series larger than its Dask workers' combined memory limit.

python tests/benchmarks/cluster.py
"""

import time

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from measure import report
from scipy.signal import lfilter

from skfda_lrc import long_run_covariance
from skfda_lrc.simulation import FunctionalARMA

N_WORKERS = 2
LIMIT = 10**9
N_CHUNKS = 200
ROWS = 100_000
POINTS = 20


def chunk(block_id=None):
    """Make one stretch of a FAR*_0.5(1) series. It needs only the shocks just before."""
    index = block_id[0]
    before = np.random.default_rng([index, 0]).normal(size=(60, POINTS))
    body = np.random.default_rng([index, 1]).normal(size=(ROWS - 60, POINTS))
    end = np.random.default_rng([index + 1, 0]).normal(size=(60, POINTS))
    steps = np.vstack([before, body, end]) / np.sqrt(POINTS - 1)
    steps[:, 0] = 0
    return np.ascontiguousarray(lfilter([1], [1, -0.5], steps.cumsum(axis=1), axis=0)[60:])


def peak_memory():
    import resource

    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    X = da.map_blocks(chunk, chunks=((ROWS,) * N_CHUNKS, (POINTS,)), meta=np.empty((0, 0)))
    options = {
        "threads_per_worker": 1,
        "memory_limit": LIMIT,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(host="127.0.0.1", n_workers=N_WORKERS, **options) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        C = long_run_covariance(X)
        elapsed = time.perf_counter() - start
        print(f"{len(X):,} x {POINTS}, {X.nbytes / 1e9:.1f} GB: {elapsed:.0f} s")
        report(
            "series / the workers' combined limit", X.nbytes / (N_WORKERS * LIMIT), least=1
        )
        report(
            "largest worker's peak memory, GB", max(client.run(peak_memory).values()) / 1e9
        )
        spilled = client.run(lambda dask_worker: dask_worker.data.cumulative_metrics)
        written = sum(
            v
            for m in spilled.values()
            for k, v in m.items()
            if k == ("disk-write", "bytes")
        )
        report("spilled to disk, GB", written / 1e9)
    truth = FunctionalARMA([0.5], n_points=POINTS).long_run_covariance()
    report("error against the exact covariance, %", 100 * (C - truth).norm() / truth.norm())
