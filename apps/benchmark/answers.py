#!/usr/bin/env python3
"""Times runs of sonodrop with default settings, in floors, and gives the accuracy of each.

With --baseline, another sonodrop program takes turns with it on the cases that both can run.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PAPER = ROOT / "inputs/levitate.toml"

PAPER_RADIUS = 2e-6
# Where the exact viscous force on the paper's droplet equals its weight, in m.
RESTING_HEIGHT = -0.15207e-6
# The nonlinear solution has no air. This is the air's share of a 1 mm water drop's decay, in 1/s.
AIR_DECAY = 0.4
SHORT_STEPS = ("time.tolerance=0.0002",)
FINE_GRID = ("domain.resolution=8",)

Row = dict[str, float]


def read_table(path: Path) -> list[Row]:
    with open(path, encoding="utf-8") as file:
        lines = (line for line in file if not line.startswith("#"))
        return [{key: float(text) for key, text in row.items()} for row in csv.DictReader(lines)]


def reference(name: str, **wanted: float) -> Row:
    """The first row of a table of independent values that has the wanted entries."""
    return next(row for row in read_table(ROOT / "tests/data" / name)
                if wanted.items() <= row.items())


def call(*command: object) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if result.returncode != 0:
        raise RuntimeError(f"{command[0]} ended with status {result.returncode}\n{result.stderr}")
    return result.stdout


def floor_seconds(program: Path) -> tuple[float, float]:
    """Six transforms of 64^3, on three fields and on one."""
    table = call(program.with_name("sonodrop-bench"), "floors").splitlines()
    three, one = (float(row.split("|")[2]) / 1e3 for row in table if row.startswith(("| 3", "| 1")))
    if not three * one > 0:
        raise RuntimeError("a floor needs a build with FFTW")
    return three, one


@dataclass
class Run:
    summary: dict[str, Any]
    history: list[Row]  # of a lone droplet
    floor: float  # the mean of those just before and after

    def stepping_seconds(self) -> float:
        return float(self.summary["seconds_per_step"] * self.summary["steps"])

    def whole_seconds(self) -> float:
        return float(self.summary["wall_seconds"])

    def other_seconds(self) -> float:
        """Of the set-up, the output and the checkpoint."""
        return self.whole_seconds() - self.stepping_seconds()

    def last_turn(self) -> tuple[float, float]:
        """The time and the aspect ratio at its last extremum, by a parabola through three steps."""
        points = [(row["time"], row["aspect_ratio"]) for row in self.history]
        for n in range(len(points) - 1, 1, -1):
            (t0, a0), (t1, a1), (t2, a2) = points[n - 2:n + 1]
            if (a2 - a1) * (a1 - a0) < 0:
                slope = (a2 - a1) / (t2 - t1)
                bend = (slope - (a1 - a0) / (t1 - t0)) / (t2 - t0)
                time = (t2 + t1 - slope / bend) / 2
                return time, a2 - bend * (t2 - time)**2
        raise RuntimeError("the drop does not ring")


def miss(name: str, value: float, exact: float) -> str:
    return f"{name} {100 * (value / exact - 1):+.2f}%"


def rest_accuracy(run: Run) -> str:
    [droplet] = run.summary["droplets"]
    exact = reference("viscous_sphere.csv", radius=2e-6, droplet_viscosity=1e-3, z=0, force_z=0)
    return ", ".join([miss("height", droplet["position"][2], RESTING_HEIGHT),
                      miss("x2", droplet["x2"], exact["x2"])])


def inviscid_accuracy(run: Run) -> str:
    [droplet] = run.summary["droplets"]
    exact = reference("levitated_shape.csv", radius=2e-6)
    return ", ".join([miss("height", droplet["position"][2], exact["z"]),
                      miss("x2", droplet["x2"], exact["x2"])])


def ringing_accuracy(run: Run) -> str:
    exact = reference("nonlinear_oscillation.csv", initial_aspect=1.3, extremum=2)
    time, aspect = run.last_turn()

    def decrement(ratio: float) -> float:
        return math.log((exact["initial_aspect"] - 1) / (ratio - 1))

    expected = decrement(exact["aspect"]) + AIR_DECAY * exact["time"]
    return ", ".join([miss("period", time, exact["time"]),
                      miss("decay", decrement(aspect), expected)])


def levitated_accuracy(run: Run) -> str:
    exact = reference("levitated_modes.csv", amplitude=4000)
    return miss("period", run.last_turn()[0], 2 * math.pi / exact["shape_omega"])


def swing_convergence(run: Run, finer: Run) -> str:
    """The period, the last swing of the aspect ratio, and the streaming."""
    def figures(own: Run) -> tuple[float, float, float]:
        time, aspect = own.last_turn()
        widest = max(row["aspect_ratio"] for row in own.history)
        return time, widest - aspect, own.summary["droplets"][0]["streaming"]["quadrupole"]

    misses = map(miss, ("period", "swing", "streaming"), figures(run), figures(finer))
    return ", ".join(misses)


def path_convergence(run: Run, finer: Run) -> str:
    """The root-mean-square distance between where the two runs leave each droplet."""
    ends = ([droplet["position"] for droplet in own.summary["droplets"]] for own in (run, finer))
    error = math.sqrt(statistics.mean(math.dist(*pair)**2 for pair in zip(*ends)))
    return f"places {100 * error / PAPER_RADIUS:.2f}% of R"


def rest_convergence(run: Run, finer: Run) -> str:
    def figures(own: Run) -> tuple[float, float, float]:
        if not own.summary["at_rest"]:
            raise RuntimeError("the drop is not at rest")
        [droplet] = own.summary["droplets"]
        return droplet["position"][2], droplet["x2"], droplet["streaming"]["quadrupole"]

    return ", ".join(map(miss, ("height", "x2", "streaming"), figures(run), figures(finer)))


@dataclass
class Convergence:
    """A further run, to compare with where no independent answer is known."""
    label: str
    settings: tuple[str, ...]
    compare: Callable[[Run, Run], str]


@dataclass
class Work:
    label: str
    case: Path
    accuracy: Callable[[Run], str] | None = None
    convergence: Convergence | None = None
    settings: tuple[str, ...] = ()  # these pose the problem, and never tune its solution
    seconds: Callable[[Run], float] = Run.stepping_seconds  # the part of the run that counts
    baseline: bool = False  # the first release can run it, without the settings
    ranks: int = 1

    def floors(self, run: Run) -> float:
        return self.seconds(run) / run.floor


SWINGS = Convergence("short steps", SHORT_STEPS, swing_convergence)
PATHS = Convergence("short steps", SHORT_STEPS, path_convergence)
WORKS = {
    "smooth": Work("Paper's droplet, 1 s, `smooth`", PAPER, inviscid_accuracy,
                   settings=('flow.coupling="smooth"',), baseline=True),
    "sharp": Work("Paper's droplet, 1 s, `sharp`", PAPER, inviscid_accuracy),
    "real": Work("Paper's droplet, 1 s, viscous and open", HERE / "cases/real_droplet.toml",
                 rest_accuracy),
    "ringing": Work("Water drop, a period in silence", HERE / "cases/ringing_drop.toml",
                    ringing_accuracy),
    "levitated": Work("Water drop, a period at 4 kPa", HERE / "cases/levitated_drop.toml",
                      levitated_accuracy, SWINGS),
    "rest": Work("`drop_in_air.toml` to rest, the whole run", ROOT / "inputs/drop_in_air.toml",
                 convergence=Convergence("8 cells per radius", FINE_GRID, rest_convergence),
                 settings=('time.start="rest"', 'time.end="1 us"'), seconds=Run.whole_seconds),
    "output": Work("36 droplets in viscous sound, all but the steps",
                   HERE / "cases/viscous_lattice.toml", seconds=Run.other_seconds),
    "small-raft": Work("A raft of 49, two ranks", HERE / "cases/small_raft.toml",
                       convergence=PATHS, baseline=True, ranks=2),
    "raft": Work("`raft_256.toml`, two ranks", ROOT / "inputs/raft_256.toml", convergence=PATHS,
                 baseline=True, ranks=2),
}


class Result(NamedTuple):
    label: str
    summary: dict[str, Any]  # of the median run
    floors: float
    least_seconds: float
    error: str


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.floors = [floor_seconds(options.program)]

    def run(self, program: Path, work: Work, settings: tuple[str, ...]) -> Run:
        launcher = [self.options.mpiexec, "-n", work.ranks] if work.ranks > 1 else []
        sets = [word for setting in (*settings, *self.options.set) for word in ("--set", setting)]
        with tempfile.TemporaryDirectory() as folder:
            call(*launcher, program, "run", work.case, "--output", folder, *sets)
            summary = json.loads((Path(folder) / "summary.json").read_text(encoding="utf-8"))
            is_lone = len(summary["droplets"]) == 1
            history = read_table(Path(folder) / "droplets.csv") if is_lone else []
        self.floors.append(floor_seconds(self.options.program))
        return Run(summary, history, statistics.mean(three for three, _ in self.floors[-2:]))

    def measure(self, work: Work) -> Iterator[Result]:
        """A result for each program."""
        rivals = [(work.label, self.options.program, work.settings)]
        if work.baseline and self.options.baseline:
            rivals.append(("The same, by the baseline", self.options.baseline, ()))
        repeats = self.options.repeats
        turns = [[self.run(program, work, settings) for _, program, settings in rivals]
                 for _ in range(repeats)]
        for (label, program, settings), runs in zip(rivals, zip(*turns)):
            run = sorted(runs, key=work.floors)[repeats // 2]
            errors = [work.accuracy(run)] if work.accuracy else []
            if check := work.convergence:
                finer = self.run(program, work, settings + check.settings)
                errors.append(f"against {check.label}, {check.compare(run, finer)}")
            yield Result(label, run.summary, work.floors(run), min(map(work.seconds, runs)),
                         "; ".join(errors) or "-")

    def report(self) -> None:
        results = [result for name in self.options.works for result in self.measure(WORKS[name])]
        usual = statistics.median(three for three, _ in self.floors)
        least = min(floor for pair in self.floors for floor in pair)
        print(f"Time to an answer. The median floor is {1e3 * usual:.2f} ms. The least of either "
              f"kind is {1e3 * least:.2f} ms.\n")
        print("| Work | Steps | Flow solves a step | Step, ms | Floors | Quietest | "
              "Whole run, s | Error |")
        print("|---" * 8 + "|")
        for label, summary, floors, fastest, error in results:
            solves = summary.get("flow_solves_per_step")
            cells = [label, summary["steps"], "-" if solves is None else f"{solves:.2f}",
                     f"{1e3 * summary['seconds_per_step']:.2f}", f"{floors:.0f}",
                     f"{fastest / least:.0f}", f"{summary['wall_seconds']:.2f}", error]
            print("|", " | ".join(map(str, cells)), "|")
        print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--works", nargs="+", choices=WORKS,
                        default=[name for name in WORKS if "raft" not in name],
                        help="what to run (default: all but the rafts, which take minutes)")
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/sonodrop",
                        help="the sonodrop to time; sonodrop-bench must lie beside it")
    parser.add_argument("--baseline", type=Path, help="the sonodrop of the first release")
    parser.add_argument("--repeats", type=int, choices=range(1, 10, 2), default=3,
                        help="how often to run each case, for the median")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE",
                        help="change a key in every case")
    parser.add_argument("--mpiexec", default="mpiexec", help="the launcher for two ranks")
    try:
        Benchmark(parser.parse_args()).report()
    except (OSError, RuntimeError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
