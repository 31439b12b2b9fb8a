"""Processes with known long-run covariances, and simulation studies.

``python -m skfda_lrc.simulation`` runs the study of Rice and Shang (2017).
"""

from ._paper import paper_estimators
from ._processes import FunctionalARMA, paper_processes
from ._runner import run_study

__all__ = ["FunctionalARMA", "paper_estimators", "paper_processes", "run_study"]
