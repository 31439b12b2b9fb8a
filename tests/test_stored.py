"""Pickles from every release still open, and today's will."""

import inspect
import io
import pickle
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from oracles import assert_close
from stored_objects import FOLDER, X, catalogue, observe, public

import skfda_lrc as lrc
from skfda_lrc._legacy import MOVED
from skfda_lrc._math.kernels import KERNELS
from skfda_lrc._math.sums.cell_blocks import CellBlocks
from skfda_lrc._storage import FORMAT, Stored

COMPLETE = sorted(FOLDER.glob("*-complete.pickle"))
MONTHS = [1, 4.5, 12]
today = cache(catalogue)


def assert_same(now, then, where=""):
    """A later release may show more, and must show all that was there."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_same(now[key], value, f"{where}/{key}")
    elif isinstance(then, str):
        assert now == then, where
    else:
        slack = 1e-9 * np.abs(np.nan_to_num(then)).max(initial=0)
        np.testing.assert_allclose(now, then, 0, slack, err_msg=where, strict=True)


def named_in(data):
    """Return the package's classes and functions in a pickle, by the names that it uses."""
    found = {}

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            thing = super().find_class(module, name)
            if module.startswith("skfda_lrc"):
                found[f"{module.removeprefix('skfda_lrc.')}:{name}"] = thing
            return thing

    Recorder(io.BytesIO(data)).load()
    return found


def attributes_in(objects):
    """Return the attributes that pickling would store, with their classes."""
    found = set()

    class Recorder(pickle.Pickler):
        def reducer_override(self, thing):
            if isinstance(thing, Stored):
                found.update((type(thing).__name__, name) for name in thing.__getstate__())
            return NotImplemented

    Recorder(io.BytesIO()).dump(objects)
    return found


def subclasses(parent):
    return {c for child in parent.__subclasses__() for c in {child} | subclasses(child)}


@pytest.mark.parametrize("again", [False, True], ids=["opened", "and stored again"])
@pytest.mark.parametrize("path", COMPLETE, ids=lambda path: path.stem)
def test_stored_objects_show_what_they_showed(path, again):
    stored = pickle.loads(path.read_bytes())
    if again:
        stored = pickle.loads(pickle.dumps(stored))
    for name, (thing, curves, then) in stored.items():
        now = observe(thing, curves)
        if path.name.startswith("0.2.0") and curves is not None and "forecast" in then:
            # Its intervals left out the error of the drift. The forecasts must be the same.
            edges = [
                [x["forecast"].pop(edge)["values"] for edge in ("lower", "upper")]
                for x in (now, then)
            ]
            assert_close(*np.diff(edges, axis=1), 0.15)
        assert_same(now, then, name)
    assert stored["nearest"][0].eigenvalues.min() == 0


def test_each_moved_name_and_release_opens_before_the_package_is_imported():
    """A fresh interpreter has the old folders only if the package stands in for them."""
    script = """
import pickle, sys
for argument in sys.argv[1:]:
    for name in [name for name in sys.modules if name.startswith("skfda_lrc")]:
        del sys.modules[name]
    if argument.endswith(".pickle"):
        pickle.load(open(argument, "rb"))
    else:
        pickle.loads(("cskfda_lrc." + argument.replace(":", "\\n") + "\\n.").encode())
"""
    # Names of one old module take the same way in, so one of them stands for all.
    names = {name.partition(":")[0]: name for name in MOVED}.values()
    command = [sys.executable, "-c", script, *names, *FOLDER.glob("*.pickle")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_first_fixture_gives_its_stored_results():
    objects, expected = pickle.loads((FOLDER / "0.1.0.pickle").read_bytes())
    outcomes = [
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
    for now, then in zip(outcomes, expected, strict=True):
        assert_close(now, then)


def test_every_pickled_name_is_in_a_fixture():
    in_fixtures = {}
    for path in FOLDER.glob("*.pickle"):
        in_fixtures |= named_in(path.read_bytes())
    written = named_in(pickle.dumps(today()))
    assert set(written) | set(MOVED) <= set(in_fixtures)
    assert all(issubclass(c, Stored) for c in written.values() if inspect.isclass(c))
    # The catalogue leaves nothing out.
    own = {c for c in subclasses(Stored) if c.__module__.startswith("skfda_lrc")}
    wanted = {c for c in own if not inspect.isabstract(c)} | set(public(callable))
    wanted |= {k.weight for k in KERNELS.values() if inspect.isfunction(k.weight)}
    # Dask does not promise to open its own pickles. test_fields.py stores a chunked field.
    assert wanted - {CellBlocks} <= set(written.values())


@pytest.mark.parametrize("path", COMPLETE, ids=lambda path: path.stem)
def test_opened_objects_have_todays_attributes(path):
    opened = attributes_in(pickle.loads(path.read_bytes()))
    fresh = attributes_in(today())
    kinds = {kind for kind, _ in opened}
    # These are there only after a fit to a table, or to curves with a thin stretch.
    optional = {pair for pair in fresh | opened if pair[1].endswith(("_in_", "_stretches"))}
    assert opened - optional == {pair for pair in fresh if pair[0] in kinds} - optional


def test_caches_are_left_out():
    process = lrc.simulation.paper_processes()["FAR_psi2(1)"]
    sample = process.sample(5, 0)
    C = process.long_run_covariance()
    before = pickle.dumps(C)
    assert C.eigenvalues[0] > 0
    assert pickle.dumps(C) == before
    assert len(pickle.dumps(process)) < 500
    assert pickle.loads(pickle.dumps(process)).sample(5, 0).equals(sample)


def test_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("skfda_lrc._storage.FORMAT", FORMAT + 1)
        data = pickle.dumps(lrc.PlugIn())
    with pytest.raises(ValueError, match=f"format {FORMAT + 1}.*Upgrade"):
        pickle.loads(data)
