"""Pickles from every release still open. Run this file to store the current one's."""

import pickle
from pathlib import Path

import pytest
from oracles import assert_close
from skfda.representation.basis import BSplineBasis

import skfda_lrc as lrc

FOLDER = Path(__file__).parent / "stored"
MONTHS = [1, 4.5, 12]


def fitted_objects():
    X = lrc.datasets.load_el_nino()
    smoother = lrc.CurveSmoother(BSplineBasis(n_basis=6)).fit(X)
    rule = lrc.PlugIn(pilot_bandwidth=lrc.FlatTopRule())
    return {
        "kernel": lrc.LongRunCovariance("parzen", rule).fit(X),
        "adaptive": lrc.AdaptiveLongRunCovariance().fit(X),
        "smoother": smoother,
        "fpca": lrc.LongRunFPCA(2).fit(smoother.transform(X)),
        "change": lrc.inference.change_point_test(X),
        "band": lrc.inference.mean_confidence_band(X),
        "test": lrc.inference.stationarity_test(X),
        "autocorrelation": lrc.inference.autocorrelation(X),
        "process": lrc.simulation.paper_processes(3)["FAR_psi2(1)"],
    }


def outcomes(objects):
    X = lrc.datasets.load_el_nino()
    return [
        objects["kernel"].covariance_(MONTHS, MONTHS),
        objects["kernel"].covariance_.selection.amsne([1, 2]),
        objects["adaptive"].covariance_.eigenfunctions[0](MONTHS),
        objects["fpca"].transform(objects["smoother"].transform(X[:3])),
        objects["change"].mean_after(MONTHS),
        objects["band"].upper(MONTHS),
        objects["test"].pvalue,
        objects["autocorrelation"].bounds,
        objects["process"].optimal_bandwidth(100),
    ]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.pickle")), ids=lambda path: path.stem
)
def test_stored_objects_give_their_stored_results(path):
    objects, expected = pickle.loads(path.read_bytes())
    for now, then in zip(outcomes(objects), expected, strict=True):
        assert_close(now, then)


if __name__ == "__main__":
    stored = fitted_objects()
    with (FOLDER / f"{lrc.__version__}.pickle").open("xb") as file:
        pickle.dump((stored, outcomes(stored)), file, protocol=4)
