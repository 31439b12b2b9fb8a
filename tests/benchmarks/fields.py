"""Chunked fields: one larger than its workers' memory, and one beside eofs and xeofs.

python tests/benchmarks/fields.py [cluster] [peers]
"""

import sys
import time
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from cluster import peak_memory
from distributed import Client, LocalCluster
from measure import report, seconds
from scipy.signal import lfilter

from skfda_lrc import LongRunCovariance, LongRunFPCA


def field(n_times, n_lat, n_lon, chunks):
    """Return three persistent patterns in noise, with land."""
    lat = xr.DataArray(np.linspace(-80, 80, n_lat), dims="lat")
    lon = xr.DataArray(np.linspace(0, 360, n_lon, endpoint=False), dims="lon")
    shocks = np.random.default_rng(0).normal(size=(3, n_times))
    values = da.random.default_rng(1).uniform(size=(n_times, n_lat, n_lon), chunks=chunks)
    dates = pd.date_range("1980", periods=n_times, freq="7D")
    X = xr.DataArray(values, {"time": dates, "lat": lat, "lon": lon})
    for k, scores in enumerate(lfilter([1], [1, -0.5], shocks), 1):
        series = xr.DataArray(scores, dims="time").chunk(X.chunks[:1])
        X = X + series * np.cos(np.deg2rad(k * X.lon)).chunk(X.chunks[2:]) / k
    return X.where((X.lat < 40) | (X.lon > 60)), np.cos(np.deg2rad(X.lat))


def cluster():
    options = {
        "threads_per_worker": 1,
        "memory_limit": 10**9,
        "dashboard_address": "127.0.0.1:0",
    }
    for name, chunks in {"space": (-1, 5, -1), "time": (15, -1, -1)}.items():
        X, weights = field(1500, 500, 1000, chunks)
        with (
            LocalCluster(host="127.0.0.1", n_workers=2, **options) as local,
            Client(local) as client,
        ):
            start = time.perf_counter()
            LongRunFPCA(3, LongRunCovariance(quadrature=weights)).fit_transform(X)
            elapsed = time.perf_counter() - start
            print(f"{X.nbytes / 1e9:.1f} GB, chunked in {name}: {elapsed:.0f} s")
            peak = max(client.run(peak_memory).values())
            report("largest worker's peak memory, GB", peak / 1e9, most=1)
            report("the client's peak memory, GB", peak_memory() / 1e9)


def peers():
    from eofs.xarray import Eof
    from xeofs.single import EOF

    X, weights = field(500, 180, 360, (-1, 20, -1))
    X = X.compute()
    roots = np.sqrt(weights).broadcast_like(X[0]).to_numpy()

    def ours(X):
        LongRunFPCA(3, LongRunCovariance(bandwidth=0, quadrature=weights)).fit_transform(X)

    def with_xeofs():
        model = EOF(3, use_coslat=True).fit(X, "time")
        return model.components(), model.scores()

    def with_eofs():
        solver = Eof(X, roots)
        return solver.eofs(neofs=3), solver.pcs(npcs=3)

    times = {"eofs": seconds(with_eofs), "xeofs": seconds(with_xeofs)}
    for name, given in {"in memory": X, "chunked": X.chunk(lat=20)}.items():
        elapsed = seconds(ours, given, budget=4)
        for peer, theirs in times.items():
            report(f"{name}, {elapsed:.2f} s / {peer}", elapsed / theirs, most=1)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (cluster, peers):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
