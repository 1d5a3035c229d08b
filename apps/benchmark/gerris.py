#!/usr/bin/python3
"""Times Gerris on the ringing water drop at each level of refinement, and gives its errors.

It needs Debian's gerris and libgfs-dev. answers.py has sonodrop's row for the same drop.
"""

from __future__ import annotations

import argparse
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from answers import AIR_DECAY, HERE, ROOT, floor_seconds, miss, reference

CASE = HERE / "cases/ringing_drop.gfs"
# The aspect ratio jitters as the surface crosses cells, so a parabola is fitted over this share
# of the period on each side of the turn.
FITTED_SHARE = 0.04


def greatest(path: Path) -> tuple[list[float], list[float]]:
    """The times and the maxima in a file of OutputScalarStats."""
    rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    return [float(row[2]) for row in rows], [float(row[-1]) for row in rows]


def errors(folder: Path) -> tuple[int, str]:
    """The number of steps, and the errors of the first period."""
    exact = reference("nonlinear_oscillation.csv", initial_aspect=1.3, extremum=2)
    unit = math.sqrt(exact["density"] * exact["radius"]**3 / exact["tension"])
    scaled_times, poles = greatest(folder / "pole")
    times = unit * np.array(scaled_times)
    aspects = np.array(greatest(folder / "equator")[1]) / np.array(poles)

    turn = times[np.argmax(np.where(times > exact["time"] / 2, aspects, 0))]
    near = np.abs(times - turn) < FITTED_SHARE * exact["time"]
    parabola = np.polyfit(times[near] - turn, aspects[near], 2)
    shift = -parabola[1] / (2 * parabola[0])
    decrement = math.log((aspects[0] - 1) / (float(np.polyval(parabola, shift)) - 1))
    expected = (math.log((exact["initial_aspect"] - 1) / (exact["aspect"] - 1))
                + AIR_DECAY * exact["time"])
    return len(times) - 1, ", ".join([miss("period", turn + shift, exact["time"]),
                                      miss("decay", decrement, expected)])


def report(levels: list[int], program: Path) -> None:
    floor = floor_seconds(program)[0]
    print(f"Gerris on the ringing drop. A floor is {1e3 * floor:.2f} ms.\n")
    print("| Cells per radius | Steps | Seconds | Floors | Error |\n" + "|---" * 5 + "|")
    for level in levels:
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            subprocess.run(["gerris2D", f"-DLEVEL={level}", CASE], cwd=folder, check=True)
            seconds = time.perf_counter() - start
            steps, error = errors(Path(folder))
        print(f"| {2**level // 4} | {steps} | {seconds:.1f} | {seconds / floor:.0f} | {error} |",
              flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--levels", type=int, nargs="+", choices=range(5, 10), default=[5, 6, 7],
                        help="each takes about eight times as long as the one before")
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/sonodrop",
                        help="sonodrop-bench, which times the floor, must lie beside it")
    options = parser.parse_args()
    try:
        report(options.levels, options.program)
    except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
