"""A Sphinx extension for the API reference: types, links, and no private constructors."""

import inspect
import re

from docutils import nodes

#: The package's type aliases, as a user would write them.
ALIASES = {
    "AxesLike": "Axes | list[Axes] | None",
    "BandwidthLike": "str | float | PlugIn | FlatTopRule | PowerRule | callable",
    "CurvesLike": "FData | DataFrame | ndarray",
    "EstimatorLike": "LongRunEstimator | callable",
    "Fitted": "LongRunEstimator | LongRunFPCA | Pipeline",
    "FigureLike": "Figure | None",
    "FunctionLike": "float | FData | callable",
    "KernelLike": "str | Kernel | callable",
    "LongRunEstimator": "LongRunCovariance | AdaptiveLongRunCovariance",
    "Memory": "float | str",
    "Method": "str",
    "Missing": "str | CurveSmoother",
    "OperatorLike": "float | callable",
    "Process": "FunctionalARMA",
    "Quadrature": "str | array-like",
    "RandomStateLike": "int | Generator | None",
    "ScoreModel": "str",
    "Surface": "callable",
    "Table": "DataFrame",
    "CovariatesLike": "DataFrame | Series | ndarray",
    "ArrayLike": "array-like",
    "Complexes": "ndarray",
    "Flags": "ndarray",
    "Floats": "ndarray",
    "Integers": "ndarray",
    # What the estimators pass to each other.
    r" \| Curves": "",
    r"pd\.": "",
}
#: Results, which users get and do not build.
RESULTS = {
    "Autocorrelation",
    "BandwidthSelection",
    "ChangePointResult",
    "ChangePoints",
    "ConfidenceBand",
    "EigenfunctionBands",
    "CovarianceChange",
    "CovarianceFunction",
    "Forecast",
    "LongMemory",
    "Outliers",
    "SeasonalDecomposition",
    "SpectralDensity",
    "TestResult",
}
_SKFDA = "https://fda.readthedocs.io/en/stable/modules/autosummary/skfda.representation"
_PANDAS = "https://pandas.pydata.org/docs/reference/api/pandas"
_MATPLOTLIB = "https://matplotlib.org/stable/api/_as_gen/matplotlib"
#: Stands in for intersphinx, which needs a network.
LINKS = {
    "FData": f"{_SKFDA}.FData.html",
    "FDataGrid": f"{_SKFDA}.grid.FDataGrid.html",
    "FDataBasis": f"{_SKFDA}.basis.FDataBasis.html",
    "FDataIrregular": f"{_SKFDA}.irregular.FDataIrregular.html",
    "Basis": f"{_SKFDA}.basis.Basis.html",
    "DataFrame": f"{_PANDAS}.DataFrame.html",
    "Series": f"{_PANDAS}.Series.html",
    "Axes": f"{_MATPLOTLIB}.axes.Axes.html",
    "Figure": f"{_MATPLOTLIB}.figure.Figure.html",
    "ndarray": "https://numpy.org/doc/stable/reference/generated/numpy.ndarray.html",
}


def readable(annotation):
    """Spell out the aliases in an annotation."""
    text = re.sub(r"Callable\[\[.*?\], \w+\]", "callable", str(annotation))
    text = re.sub(r"Literal\[.*?\]", "str", text)
    for alias, meaning in ALIASES.items():
        text = re.sub(rf"\b{alias}\b", meaning, text)
    return text


def annotations_of(thing):
    """Return a function's annotations, or a class's with its constructor's."""
    if not inspect.isclass(thing):
        return getattr(thing, "__annotations__", {})
    return inspect.get_annotations(thing.__init__) | inspect.get_annotations(thing)


def add_types(app, what, name, thing, options, lines):
    """Write each argument's and attribute's type into a docstring, before Napoleon runs."""
    types = annotations_of(thing)
    for place, line in enumerate(lines):
        if entry := re.match(r"    (\w+)(?: \((.+?)\))?:( .*)", line):
            kind = entry[2] or types.get(entry[1])
            if kind:
                lines[place] = f"    {entry[1]} ({readable(kind)}):{entry[3]}"


def add_return_type(app, what, name, thing, options, lines):
    """Follow Napoleon's ``:returns:`` with the type."""
    kind = annotations_of(thing).get("return")
    start = next((k for k, line in enumerate(lines) if line.startswith(":returns:")), None)
    if start is not None and kind not in (None, "Self"):
        lines.insert([*lines, ""].index("", start), f":rtype: {readable(kind)}")


def hide_constructor(app, what, name, thing, options, signature, returns):
    """Show a result's class without arguments."""
    return ("", None) if name.rpartition(".")[2] in RESULTS else None


def link_outside(app, env, node, text):
    """Link a type of another library to that library's manual."""
    address = LINKS.get(node["reftarget"])
    return address and nodes.reference("", "", text, refuri=address)


def setup(app):
    """Register the hooks. Napoleon's has the priority 500."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", add_types, priority=400)
    app.connect("autodoc-process-docstring", add_return_type, priority=600)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("missing-reference", link_outside)
