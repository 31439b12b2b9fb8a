"""The code in the README and the manual runs, and the reference is complete."""

import doctest
import inspect
import re
import warnings
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
from oracles import ar1, assert_close
from skfda import FDataGrid
from stored_objects import public

from skfda_lrc import CovarianceFunction, SpectralDensity, exceptions, long_run_covariance

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.M | re.S)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXPECTED = re.compile(r"^<!-- warns: (.+) -->$", re.M)


class WithoutTrailingSpaces(doctest.OutputChecker):
    """pandas pads the line of an index's name with spaces, which a page does not keep."""

    def check_output(self, want, got, optionflags):
        want, got = (re.sub(r"(?m) +$", "", text) for text in (want, got))
        return super().check_output(want, got, optionflags)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_code_in_page_runs_with_the_warnings_that_it_states(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(
        record=True, action="always", category=UserWarning
    ) as caught:
        run(page)
    expected = EXPECTED.findall(page.read_text("utf-8"))
    messages = [str(w.message) for w in caught if issubclass(w.category, UserWarning)]
    assert not [text for text in messages if not any(words in text for words in expected)]
    assert all(any(words in text for text in messages) for words in expected)


def test_the_guide_can_be_read_in_an_hour():
    pages = (ROOT / "docs/guide").glob("*.md")
    assert 0 < sum(len(page.read_text("utf-8").split()) for page in pages) <= 14_000


def run(page):
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        else:
            session = doctest.DocTestParser().get_doctest(code, {}, page.name, None, 0)
            session.globs = names
            runner = doctest.DocTestRunner(WithoutTrailingSpaces())
            assert not runner.run(session, clear_globs=False).failed


def documented():
    """Yield the public functions and classes, and the methods that the package defines."""
    for thing in public(callable):
        yield thing
        for name, member in inspect.getmembers(thing, inspect.isroutine):
            own = getattr(member, "__module__", None) or ""
            if own.startswith("skfda_lrc") and (name[0] != "_" or name == "__call__"):
                yield member


def test_reference_lists_every_public_name():
    listed = re.findall(
        r"^   (\w+)$", (ROOT / "docs/reference/api.md").read_text("utf-8"), re.M
    )
    names = [thing.__name__ for thing in public(callable)] + exceptions.__all__
    assert sorted(listed) == sorted(names)


def test_docstrings_are_complete():
    for thing in documented():
        text = inspect.getdoc(thing)
        described = set(re.findall(r"^    \**(\w+)(?: \(.+?\))?:", text, re.M))
        arguments = {n for n in inspect.signature(thing).parameters if n[0] != "_"} - {
            "self"
        }
        assert arguments <= described or thing in (CovarianceFunction, SpectralDensity), (
            thing
        )
        assert inspect.isclass(thing) or "\nReturns:" in text, thing
        assert thing not in public(callable) or "\nSee Also:" in text, thing
        assert "As for" not in text, thing


def with_examples():
    """Return the public functions and classes, and their methods that draw."""
    return [
        x for x in documented() if x in public(callable) or x.__name__.startswith("plot")
    ]


@pytest.mark.parametrize("thing", with_examples(), ids=lambda thing: thing.__qualname__)
def test_example_runs_when_pasted(thing):
    # pytest's own doctests see the names of their module, and a user's session does not.
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, "example", None, 0)
    assert example.examples
    assert not doctest.DocTestRunner().run(example).failed


def test_citations_are_in_the_bibliography():
    texts = [inspect.getdoc(thing) for thing in documented()]
    cited = set(re.findall(r":doc:`([^`]+) </reference/references>`", " ".join(texts)))
    for page in PAGES:
        text = " ".join(page.read_text("utf-8").split())
        cited |= set(re.findall(r"\[([^]]+\(\d{4}\))\]\([a-z/.]*references.md\)", text))
    listed = re.findall(
        r"^- \*\*(.+?)\.\*\*",
        (ROOT / "docs/reference/references.md").read_text("utf-8"),
        re.M,
    )
    assert cited == set(listed)


def test_method_points_to_code_that_exists():
    text = (ROOT / "docs/reference/method.md").read_text("utf-8")
    places = re.findall(r"`([\w/]+)\.py`: `([\w.]+)`", text)
    assert len(places) > 8
    for path, name in places:
        assert resolve_name(f"skfda_lrc.{path.replace('/', '.')}:{name}")


@pytest.mark.parametrize("seed", range(3))
def test_plain_numpy_version_matches_the_package(seed):
    blocks = BLOCK.findall((ROOT / "docs/reference/method.md").read_text("utf-8"))
    names = {}
    exec(next(code for _, code in blocks if "def rice_shang" in code), names)
    X = ar1(50 * 4**seed, 9, 0.4 * seed, seed)
    t = np.sort(np.random.default_rng(seed).random(9))
    matrix, h, eigenvalues = names["rice_shang"](X, t)
    C = long_run_covariance(FDataGrid(X, t))
    assert h == pytest.approx(C.bandwidth, rel=1e-10)
    assert_close(matrix, C.coefficients)
    assert_close(eigenvalues, C.eigenvalues)
