"""Principal components with a roughness penalty."""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.linalg
from oracles import adaptive_gram, ar1, assert_close
from penalty_cases import CASES, missed_shares, noisy
from skfda import FDataBasis, FDataGrid
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from skfda.preprocessing.dim_reduction import FPCA
from skfda.representation.basis import BSplineBasis, FourierBasis

from skfda_lrc import CurveSmoother, LongRunCovariance, LongRunFPCA, plotting
from skfda_lrc._decomposition.roughness import _cosine_projections
from skfda_lrc._input.curves import vectors_as_curves

pytestmark = pytest.mark.filterwarnings("ignore:FinDiff is deprecated")

SPLINES = FDataBasis(BSplineBasis((0, 3), 9), ar1(50, 9) + 2)
FORMS = {
    "splines": SPLINES,
    "waves": FDataBasis(FourierBasis((0, 3), 7), ar1(50, 7)),
    "grid": FDataGrid(ar1(50, 15), np.linspace(0, 3, 15)),
    "wide grid": FDataGrid(ar1(50, 301), np.linspace(0, 30, 301)),
    "smoothed": CurveSmoother().fit_transform(FDataGrid(ar1(50, 8), range(8))),
}


def penalty(order=2, weight=0.01):
    linear = LinearDifferentialOperator(order) if order else None
    return L2Regularization(linear, regularization_parameter=weight)


# scikit-fda's FPCA fails on a grid if the penalty has no derivative.
@pytest.mark.parametrize(("form", "order"), [*product(FORMS, [1, 2]), ("splines", 0)])
def test_at_bandwidth_zero_matches_scikit_fda(form, order):
    X = FORMS[form]
    weights = None
    if isinstance(X, FDataGrid):
        weights = np.trapezoid(np.eye(len(X.grid_points[0])), X.grid_points[0])
    np.random.seed(0)  # noqa: NPY002 (scikit-fda's PCA may be a randomised one.)
    theirs = FPCA(3, regularization=penalty(order), _weights=weights).fit(X)
    ours = LongRunFPCA(3, LongRunCovariance(bandwidth=0), regularization=penalty(order))
    scores = ours.fit_transform(X)
    signs = np.sign(scores[0] * theirs.transform(X)[0])
    points = np.linspace(0, 3, 11)
    values = ours.components_(points) * signs[:, None, None]
    assert_close(values, theirs.components_(points), 1e-6)
    assert_close(scores * signs, theirs.transform(X), 1e-6)
    assert_close(ours.explained_variance_ * 50 / 49, theirs.explained_variance_, 1e-6)
    assert_close(ours.explained_variance_ratio_, theirs.explained_variance_ratio_, 1e-6)


def test_uneven_grid_matches_the_same_curves_in_splines():
    uneven = np.sort(np.r_[0, 3, np.random.default_rng(1).uniform(0, 3, 200)])
    fpca = LongRunFPCA(3, regularization=penalty(weight=1))
    found, expected = (
        fpca.fit(X).explained_variance_ for X in (SPLINES.to_grid(uneven), SPLINES)
    )
    np.testing.assert_allclose(found, expected, rtol=0.02)


def test_penalty_without_a_derivative_only_scales():
    plain, halved = (
        LongRunFPCA(3, regularization=r).fit(FORMS["grid"]) for r in (None, penalty(0, 1))
    )
    assert_close(2 * halved.explained_variance_, plain.explained_variance_)


def test_matches_the_generalised_eigenproblem():
    fpca = LongRunFPCA(3, regularization=penalty()).fit(SPLINES)
    gram = adaptive_gram(SPLINES.basis)
    form = gram @ fpca.covariance_.coefficients @ gram
    values = scipy.linalg.eigvalsh(form, gram + penalty().penalty_matrix(SPLINES.basis))
    assert_close(fpca.explained_variance_, values[:-4:-1], 1e-7)


@pytest.mark.parametrize("regularization", [penalty(), "auto"])
@pytest.mark.parametrize(
    "X", [*FORMS.values(), FDataGrid(ar1(50, 20).reshape(50, 10, 2), np.arange(10) ** 2)]
)
def test_rebuilt_curves_have_their_scores(X, regularization):
    fpca = LongRunFPCA(3, regularization=regularization)
    scores = fpca.fit_transform(X)
    assert_close(fpca.transform(fpca.inverse_transform(scores)), scores, 1e-7)


@pytest.mark.parametrize("name", ["Correlated noise", "A sharp peak", "Clean waves"])
def test_automatic_penalty_helps_noise_and_spares_the_rest(name):
    draw, most = CASES[name]
    plain, smooth = np.mean([missed_shares(*draw(seed)) for seed in range(3)], axis=0)
    assert smooth <= most * plain


def test_chosen_penalty_can_be_passed_again_and_has_no_units():
    values, _ = noisy(0, n_points=48)
    fpca = LongRunFPCA(2, regularization="auto").fit(values)
    again = LongRunFPCA(2, regularization=fpca.regularization_).fit(values)
    assert_close(again.transform(values), fpca.transform(values))
    hours = FDataGrid(1e3 * values + 5, np.linspace(0, 24, 48))
    other = LongRunFPCA(2, regularization="auto").fit(hours)
    assert_close(other.explained_variance_ratio_, fpca.explained_variance_ratio_, 1e-7)


def test_cross_validation_uses_only_the_slow_cosines_of_a_dependent_series():
    curves = vectors_as_curves(ar1(2000, 3, 0.8))
    covariance = LongRunCovariance().fit(curves).covariance_
    projections = _cosine_projections(curves, covariance)
    assert len(projections) == round(1.5 * 2000 / covariance.bandwidth)
    assert 0.8 < np.sum(projections**2) / len(projections) / covariance.trace() < 1.25


def test_plots_show_the_penalised_components():
    fpca = LongRunFPCA(2, regularization=penalty(weight=1)).fit(SPLINES)
    line = plotting.plot_eigenfunctions(fpca).axes[0].lines[1]
    assert_close(line.get_ydata(), fpca.components_(line.get_xdata())[0, :, 0])
    bar = plotting.plot_scree(fpca).axes[0].patches[0]
    assert_close(bar.get_height(), 100 * fpca.explained_variance_ratio_[0])
    mean, above, _ = plotting.plot_components(fpca).axes[0].lines
    shift = np.sqrt(fpca.explained_variance_[0]) * line.get_ydata()
    assert_close(above.get_ydata() - mean.get_ydata(), shift)
    plt.close("all")


@pytest.mark.parametrize(
    ("regularization", "X", "cause"),
    [
        (0.1, SPLINES, "L2Regularization"),
        ("gcv", SPLINES, '"auto"'),
        (penalty(weight=-1), SPLINES, "not negative"),
        (penalty(order=4), SPLINES, "would do nothing"),
        ("auto", ar1(30, 2), "omit regularization"),
    ],
)
def test_bad_penalty_is_refused(regularization, X, cause):
    with pytest.raises(ValueError, match=cause):
        LongRunFPCA(1, regularization=regularization).fit(X)
