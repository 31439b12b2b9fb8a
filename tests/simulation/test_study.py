import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from skfda_lrc import LongRunCovariance, autocovariance
from skfda_lrc.simulation import FunctionalARMA, paper_processes, run_study
from skfda_lrc.simulation.__main__ import main

WHITE = {"white": FunctionalARMA(n_points=11)}
QUIET = {"random_state": 0, "progress": False}


def test_loss_matches_wishart_closed_form():
    study = run_study(WHITE, {"lag 0": lambda X: autocovariance(X, 0)}, 50, 1500, **QUIET)
    C = WHITE["white"].long_run_covariance()
    expected = (49 * (C.norm() ** 2 + C.trace() ** 2) + C.norm() ** 2) / 50**2
    assert study["loss"].mean() == pytest.approx(expected, abs=3 * study["loss"].sem())
    assert study["loss"].is_unique


def test_numbers_do_not_depend_on_workers_or_on_the_other_cells():
    processes = paper_processes()
    estimators = {"default": LongRunCovariance()}
    alone = run_study(processes, estimators, [40, 300], 27, **QUIET)
    shared = run_study(processes, estimators, [40, 300], 27, n_jobs=2, **QUIET)
    pd.testing.assert_frame_equal(shared, alone, check_exact=True)
    last = run_study(
        {"FAR_psi2(1)": processes["FAR_psi2(1)"]}, estimators, 300, 27, **QUIET
    )
    assert last["loss"].tolist() == alone["loss"].tolist()[-27:]


def test_bad_study_is_refused():
    with pytest.raises(TypeError, match="dict with a name"):
        run_study(WHITE, [LongRunCovariance()])
    with pytest.raises(TypeError, match="'cov' gave a FDataGrid"):
        run_study(WHITE, {"cov": lambda X: X}, **QUIET)


@pytest.mark.filterwarnings("ignore:The curves are still correlated")
def test_command_writes_tables_and_figures(tmp_path, monkeypatch):
    def save(figure, path, savefig=Figure.savefig, **options):
        """Draw one of the seven box plots, which differ only in their numbers."""
        drawn = "losses" in path.name and any(tmp_path.glob("losses*.png"))
        return path.touch() if drawn else savefig(figure, path, **options)

    monkeypatch.setattr(Figure, "savefig", save)
    main(["--quick", "--repetitions", "2", "--jobs", "1", "--output", str(tmp_path)])
    assert len(list(tmp_path.glob("*.png"))) == 9
    losses = pd.read_csv(tmp_path / "losses.csv.gz")
    assert len(losses) == 7 * 3 * 21 * 2
    fixed = losses[losses["estimator"] == "QS 2"]
    assert np.allclose(fixed["bandwidth"], fixed["n_curves"] ** 0.25)
    means = losses.pivot_table("loss", ["process", "n_curves"], "estimator")
    ratios = pd.read_csv(tmp_path / "summary.csv").pivot_table(
        "ratio", ["process", "n_curves"], "estimator"
    )
    assert np.allclose(ratios, means.div(means["BT 4"], axis=0), rtol=1e-3)
