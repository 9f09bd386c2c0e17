"""Refresh data/dimacs10 and the manual's two images from a run of the original study."""

import argparse
import shutil
from pathlib import Path

import mvc
from mvc.report.figures.drawing import paper_style

_ROOT = Path(__file__).parents[1]
_NAMES = {"FastVC": "fastvc", "annealing": "sa", "edge deletion": "edge-deletion"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="of `mvc study --suite dimacs10`")
    folder = parser.parse_args().folder
    study = mvc.open_study(folder)
    figures = {
        "overlay": study.figure(
            "overlay", "star2", algorithms=_NAMES, qualities=[0, 0.01, 0.55], size=(8.4, 2.9)
        ),
        "convergence": study.figure("convergence", "star2", algorithms=_NAMES),
    }
    with paper_style():
        for name, figure in figures.items():
            figure.savefig(_ROOT / "docs" / "images" / f"{name}.png", dpi=150)
    for name in ("optima", "exact", "summary"):
        shutil.copy(folder / f"{name}.csv", _ROOT / "data" / "dimacs10")
    for name in ("main", "proofs", "exact"):
        print((folder / "tables" / f"{name}.md").read_text("utf-8"))


if __name__ == "__main__":
    main()
