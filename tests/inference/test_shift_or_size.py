"""A shift in the mean of skewed curves, against a change in their size."""

import numpy as np
import pytest

from skfda_lrc.exceptions import AccuracyWarning
from skfda_lrc.inference import covariance_change_test

IS_LATER = (np.arange(200) >= 100)[:, np.newaxis]


def skewed():
    rng = np.random.default_rng(0)
    return np.exp(rng.normal(size=(200, 1)) + 0.3 * rng.normal(size=(200, 6)))


def test_a_shift_that_passes_for_a_change_of_size_draws_a_warning():
    with pytest.warns(AccuracyWarning, match="typical curve shifts"):
        covariance_change_test(skewed() + 0.7 * IS_LATER, n_simulations=99)


@pytest.mark.filterwarnings("error::skfda_lrc.exceptions.AccuracyWarning")
def test_a_true_change_of_size_draws_none():
    X = (skewed() - 1.72) * (1 + IS_LATER)
    assert "size" in covariance_change_test(X, n_simulations=99).changed
