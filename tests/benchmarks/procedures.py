"""Run the tests on stored samples, with whichever release is on the path.

calibration.py starts it: python procedures.py SAMPLES PVALUES
"""

import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import skfda_lrc
from skfda_lrc import inference

#: With these, "p <= 0.05" has the level 5% for a perfect bootstrap, as with any more.
REPLICATES = 199


def with_break(X, size, place=0.5):
    return X + size * (np.arange(len(X)) >= round(place * len(X)))[:, None]


def pvalues(X, Y, scale, seed):
    """Run each test, under the null hypothesis if the scale is 0."""
    warnings.simplefilter("ignore")
    simulated = {"n_simulations": 999, "random_state": seed}
    others = {}
    if hasattr(inference, "change_points"):
        simulated = others = simulated | {"n_simulations": REPLICATES}
    broken = with_break(X, 0.4 * scale)
    results = {
        "Mean": inference.mean_test(X + 0.16 * scale, 0, **others),
        "Two samples": inference.two_sample_mean_test(X + 0.23 * scale, Y, **others),
        "Stationarity": inference.stationarity_test(broken, **others),
        "KPSS": inference.stationarity_test(with_break(X, 1.2 * scale), True, **others),
        "Change": inference.change_point_test(broken, **simulated),
    }
    found = {name: result.pvalue for name, result in results.items()}
    if scale:
        drift = X + 0.7 * scale * np.linspace(0, 1, len(X))[:, None]
        for name, Z in (("drift", drift), ("walk", X.cumsum(axis=0))):
            found[f"Stationarity, {name}"] = inference.stationarity_test(Z, **others).pvalue
            found[f"Change, {name}"] = inference.change_point_test(Z, **simulated).pvalue
        found["KPSS, walk"] = inference.stationarity_test(Z, True, **others).pvalue
    else:
        band = inference.mean_confidence_band(X, **simulated)
        covers = (band.lower.data_matrix <= 0) & (band.upper.data_matrix >= 0)
        found["Band"] = float(covers.all())
    return found


if __name__ == "__main__":
    print("Running", Path(skfda_lrc.__file__).parent, file=sys.stderr)
    cases = pickle.loads(Path(sys.argv[1]).read_bytes())
    rows = Parallel(-1, batch_size=50)(delayed(pvalues)(*case) for case in cases)
    Path(sys.argv[2]).write_bytes(pickle.dumps(rows))
