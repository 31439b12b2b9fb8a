"""Sphinx settings. The build needs no network."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx_gallery.sorting import ExplicitOrder

sys.path.insert(0, str(Path(__file__).parent))

project = "skfda-lrc"
author = "The skfda-lrc developers"
copyright = f"2026, {author.lower()}"
release = installed_version("skfda-lrc")

extensions = [
    "_reference",
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
# Lists attributes like arguments, and keeps their trailing underscores.
napoleon_custom_sections = [("Attributes", "params_style")]
strip_signature_backslash = True
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "download_all_examples": False,
    "write_computation_times": False,
    "within_subsection_order": ExplicitOrder(
        ["plot_el_nino.py", "plot_raw_readings.py", "*"]
    ),
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_theme_options = {"navigation_with_keys": False}


def setup(app):
    """Turn formulas into MathML at build time, so that the pages work offline."""

    def inline(translator, node):
        translator.body.append(convert(node.astext()))
        raise nodes.SkipNode

    def block(translator, node):
        formula = convert(node.astext(), display="block")
        translator.body.append(
            f'<div style="padding: 1em 0; overflow-x: auto">{formula}</div>'
        )
        raise nodes.SkipNode

    app.add_html_math_renderer("mathml", (inline, None), (block, None))
