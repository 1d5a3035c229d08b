"""Reads the folder of a run, whether it finished, failed, was killed or is under way."""

from __future__ import annotations

import json
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FORMAT_VERSION = 1


class InputError(Exception):
    """A request that cannot be met. The program exits with status 2."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns the ways in which a damaged file shows into one error that names it."""
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: cannot be read as a sonodrop result: {error}") from error


def check_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: format {version} is newer than this sonodrop can read")


@dataclass(frozen=True)
class History:
    """The columns of droplets.csv, each as [step, droplet]."""

    columns: dict[str, Array]

    @property
    def time(self) -> Array:
        return self.columns["time"][:, 0]

    @property
    def count(self) -> int:
        return int(self.columns["time"].shape[1])

    @property
    def positions(self) -> Array:
        """[step, droplet, axis]"""
        return np.stack([self.columns[axis] for axis in "xyz"], axis=-1)


def read_history(path: Path) -> History | None:
    """None if no step has been written. A kill can cut the last row or the last step short."""
    with reading(path):
        lines = path.read_text(encoding="utf-8").split("\n")[:-1]
        if len(lines) < 2:
            return None
        names = lines[0].strip().split(",")
        missing = {"time", "id", "x", "y", "z", "x2"}.difference(names)
        if missing:
            raise ValueError("it has no column " + ", ".join(sorted(missing)))
        table = np.loadtxt(lines[1:], delimiter=",", ndmin=2)
        count = int(table[:, names.index("id")].max()) + 1
        table = table[:len(table) // count * count].reshape(-1, count, len(names))
        return History({name: table[:, :, i] for i, name in enumerate(names)})


class Snapshot:
    """The droplets at one step. The fields and the surfaces are read when asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            check_format(path, int(file.attrs["format_version"]))
            self.time = float(file.attrs["time"])
            self.planar = int(file.attrs["dimension"]) == 2
            self.spacing = float(file.attrs["spacing"])
            self.corner: Array = np.asarray(file.attrs["origin"])
            self.cells = np.array(file["fields/velocity"].shape[2::-1])
            self.positions: Array = file["droplets/position"][:]
            self.velocities: Array = file["droplets/velocity"][:]
            self.radii: Array = file["droplets/radius"][:]

    @property
    def size(self) -> Array:
        return np.asarray(self.cells * self.spacing)

    def vertical_plane(self, field: str, y: float) -> Array:
        """A vector field at lab coordinate y, as [z, x, component]."""
        row, weight = divmod((y - self.corner[1]) / self.spacing - 0.5, 1)
        with self._open() as file:
            below, above = (file["fields"][field][:, int(row + j) % self.cells[1]] for j in (0, 1))
        return np.asarray((1 - weight) * below + weight * above)

    def surface_edges(self) -> Iterator[Array]:
        """Each droplet's mesh, as [edge, end, (x, y, z, normal traction)]."""
        with self._open() as file:
            points = np.column_stack([file["surfaces/points"], file["surfaces/normal_traction"]])
            elements = file["surfaces/elements"][:]
            owners = file["surfaces/droplet"][:][elements[:, 0]]
        for droplet in range(len(self.radii)):
            own = elements[owners == droplet]
            yield points[np.stack([own, np.roll(own, -1, axis=1)], axis=-1).reshape(-1, 2)]

    @contextmanager
    def _open(self) -> Iterator[Any]:
        with reading(self.path), h5py.File(self.path, "r") as file:
            yield file


class Run:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = {}
        path = folder / "summary.json"
        if path.exists():
            with reading(path):
                self.summary = json.loads(path.read_text(encoding="utf-8"))
                check_format(path, self.summary["format_version"])
        table = folder / "droplets.csv"
        history = read_history(table) if table.exists() else None
        if history is None:
            failure = self.summary.get("failure")
            raise InputError(f"{folder}: holds no results: " + (
                f"the run failed before its first state: {failure}" if failure else
                "expected the droplets.csv of `sonodrop run` or the sweep.csv of `sonodrop sweep`"))
        self.history = history
        self.snapshots = [Snapshot(p) for p in sorted((folder / "snapshots").glob("step_*.h5"))]

    @property
    def planar(self) -> bool:
        return self.snapshots[-1].planar if self.snapshots else self.summary.get("dimension") == 2

    def theory(self, quantity: str) -> list[float]:
        """The predictions of `height` or `x2`, for the droplets that have one."""
        values = (d.get("theory", {}).get(quantity) for d in self.summary.get("droplets", []))
        return [value for value in values if value is not None]

    def caveats(self) -> list[str]:
        """What a reader of any picture of this run must know."""
        status = self.summary.get("status")
        notes = []
        if status is None:
            notes.append("The run is under way, or was killed.")
        elif status == "failed":
            notes.append(f"The run failed: {self.summary.get('failure')}")
        elif status != "finished":
            notes.append("The run was interrupted before its end.")
        if self.planar:
            notes.append("Planar model: acoustic results are qualitative.")
        return notes
