"""Settings for the tests and the docstring examples."""

import os
from collections.abc import Iterator

import matplotlib
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

matplotlib.use("agg")
os.environ["ARCH_DISABLE_NUMBA"] = "1"  # Compiling takes longer than the comparison.
settings.register_profile(
    "seeded", derandomize=True, max_examples=25, deadline=None, database=None
)
settings.load_profile("seeded")


def pytest_configure(config: pytest.Config) -> None:
    """Fail on a deprecation that points to the package, to a test or to a test's helper."""
    helpers = [path.stem for path in (config.rootpath / "tests/support").glob("*.py")]
    ours = "|".join(["skfda_lrc", "test_", *helpers])
    for category in ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"):
        config.addinivalue_line("filterwarnings", f"error::{category}:({ours})")


@pytest.fixture(autouse=True, scope="session")
def _one_thread() -> Iterator[None]:
    """Keep the BLAS threads of parallel test workers from competing."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def two_threads() -> Iterator[None]:
    """Allow threads again, for the tests of threading."""
    with threadpool_limits(2):
        yield


@pytest.fixture(autouse=True)
def _close_figures() -> Iterator[None]:
    yield
    from matplotlib import pyplot

    pyplot.close("all")
