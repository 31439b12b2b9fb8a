"""Run the simulation study of Rice and Shang (2017), and save its tables and figures."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from . import _figures, _paper

#: The repetitions of the study, of a quick run, and at most of the bandwidths' convergence.
_FULL = 1000
_QUICK = 20
_CONVERGENCE = 200
#: The lengths for that convergence. A quick run leaves out the long ones.
_SHORT = [100, 300, 1000, 3000]
_LONG = [10_000, 30_000, 100_000]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    parser = argparse.ArgumentParser("python -m skfda_lrc.simulation", description=__doc__)
    parser.add_argument("--output", type=Path, default="study", help="default: ./study")
    parser.add_argument("--quick", action="store_true", help="20 repetitions, not 1,000")
    parser.add_argument("--repetitions", type=int, help="any other number of them")
    parser.add_argument("--jobs", type=int, default=-1, help="default: one for each core")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    repetitions = options.repetitions
    if repetitions is None:
        repetitions = _QUICK if options.quick else _FULL
    if repetitions < 2:
        parser.error("standard errors need at least 2 repetitions")
    folder: Path = options.output
    folder.mkdir(parents=True, exist_ok=True)

    losses = _paper.paper_losses(repetitions, options.jobs, options.seed)
    losses.to_csv(folder / "losses.csv.gz", index=False, float_format="%.8g")
    summary = _paper.summarise(losses)
    summary.to_csv(folder / "summary.csv", index=False, float_format="%.4g")
    lengths = _SHORT if options.quick else _SHORT + _LONG
    ratios = _paper.bandwidth_ratios(
        lengths, min(repetitions, _CONVERGENCE), options.jobs, options.seed
    )
    ratios.to_csv(folder / "bandwidths.csv", index=False, float_format="%.6g")

    figures = {
        "surfaces": _figures.surfaces(options.seed),
        "convergence": _figures.convergence(ratios),
    }
    for process in losses["process"].unique():
        name = re.sub(r"[\W_]+", "-", process).strip("-").lower()
        figures[f"losses-{name}"] = _figures.box_plots(losses, process)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=100)
    print(f"Mean loss over that of {_paper.DEFAULT}: geometric mean of the cells")
    print(_paper.overall(summary).round(3))
    print(f"Tables and figures are in {folder}")


if __name__ == "__main__":
    main()
