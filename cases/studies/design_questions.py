"""The four studies from Python: python design_questions.py [FOLDER]

Each prints its findings and writes a table, a figure and JSON under FOLDER. Stopped with Ctrl-C,
the script goes on from there when it is run again.
"""

import sys
from pathlib import Path

import seepflow

HERE = Path(__file__).parent
HEAVE = "stages.1.checks.heave.factor_of_safety"


def main(out: Path, samples: int = 500, jobs: int | None = None) -> None:
    trench = seepflow.load(HERE / "cofferdam.toml")
    depths = seepflow.sweep(
        trench, {"shaft.embedment": [1, 2, 4, 6]}, jobs=jobs, out=out / "trench"
    )
    print(depths, end="\n\n")

    needed = seepflow.solve_for(
        trench, {"shaft.embedment": (1, 10)}, {HEAVE: 1.5}, out=out / "trench"
    )
    print(f"A heave factor of 1.5 needs {needed.value:.1f} m of embedment.\n")

    slide = seepflow.load(HERE / "san-antonio-slide.toml")
    print(seepflow.back_analyse(slide, "clay", out=out / "slide"), end="\n\n")

    cut = seepflow.load(HERE / "cut-slope.toml")
    print(seepflow.reliability(cut, samples, seed=1, jobs=jobs, out=out / "cut"))


if __name__ == "__main__":  # worker processes import this file, and must not run the studies
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "design-questions-results"))
