"""Imports point only down the layers, and never in a circle."""

import ast
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import skfda_lrc

ROOT = Path(skfda_lrc.__file__).parent
LAYERS = [
    {"__init__"},
    {"inference", "simulation", "plotting", "datasets"},
    {"_forecasting"},
    {"_decomposition"},
    {"_estimators"},
    {"_preprocessing"},
    {"_smoothing"},
    {"_outliers"},
    {"_input"},
    {"_functional"},
    {"_drawing"},
    {"_calendar"},
    {"_math"},
    {"_summary"},
    {"_storage"},
    {"_common", "_legacy", "exceptions"},
]
DEPTHS = {name: depth for depth, names in enumerate(LAYERS) for name in names}
SOURCES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts): path.read_text("utf-8")
    for path in ROOT.rglob("*.py")
}


def layer(module):
    return module.split(".")[1]


def folder(module):
    """Return a module's folder. A module at the top stands for itself."""
    return module.rpartition(".")[0] if module.count(".") > 1 else module


@cache
def nodes_of(source):
    return list(ast.walk(ast.parse(source)))


def imports(sources):
    """Yield (module, what it imports): in functions and for types too."""
    for module, source in sources.items():
        for node in nodes_of(source):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                parent = resolve_name(relative, module.rpartition(".")[0])
                names = [f"{parent}.{alias.name}" for alias in node.names]
            else:
                continue
            for name in names:
                places = name, name.rpartition(".")[0]
                files = (f"{place}{end}" for place in places for end in ("", ".__init__"))
                yield module, next((file for file in files if file in sources), name)


def own_imports(sources):
    return {(a, b) for a, b in imports(sources) if b in sources}


def check_no_circle(sources, group):
    graph = defaultdict(set)
    for a, b in own_imports(sources):
        graph[group(a)] |= {group(b)} - {group(a)}
    TopologicalSorter(graph).prepare()


def test_imports_point_down():
    assert {layer(module) for module in SOURCES} == set(DEPTHS)
    pairs = own_imports(SOURCES)
    assert not {(a, b) for a, b in pairs if DEPTHS[layer(b)] < DEPTHS[layer(a)]}


@pytest.mark.parametrize("group", [str, folder, layer])
def test_imports_make_no_circle(group):
    check_no_circle(SOURCES, group)


@pytest.mark.parametrize(
    ("module", "line", "group"),
    [
        ("plotting._eigen", "if TYPE_CHECKING: from ..datasets import load_co2", layer),
        ("_math.sums.blocks", "def f(): from .. import kernels", folder),
        ("_math.kernels", "import skfda_lrc._math.bandwidth", str),
    ],
)
def test_a_circle_is_seen(module, line, group):
    changed = SOURCES | {"skfda_lrc.datasets._loaders": "from ..plotting import plot_scree"}
    check_no_circle(changed, group)
    changed[f"skfda_lrc.{module}"] += f"\n{line}"
    with pytest.raises(CycleError):
        check_no_circle(changed, group)


@pytest.mark.parametrize(
    ("name", "unknown"),
    [("_math", {"matplotlib"}), ("_drawing", set())],
)
def test_lowest_layers_know_only_arrays(name, unknown):
    used = {b.split(".")[0] for a, b in imports(SOURCES) if layer(a) == name}
    assert "numpy" in used
    assert not used & {"skfda", "pandas", "sklearn", *unknown}
