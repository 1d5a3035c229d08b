"""The sound of a case about its droplets, held in their initial places and shapes. No grid, no MPI.
"""

from __future__ import annotations

import json
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bridge import computing, warn
from .cases import Case, Overrides
from .errors import InputError


class Trap(TypedDict):
    position: list[float]  # m
    stiffness: list[float]  # N/m, ascending
    least_gain: float  # the factor on the drive at which this trap just holds the droplet
    buckling_gain: float | None  # that at which it buckles; known for a drop in a gas
    frequencies: list[float]  # Hz, for each stiffness; 0 where it does not swing
    axes: list[list[float]]  # the unit vector of each stiffness
    deformation: float | None  # to first order; None without a surface tension


class Traps(TypedDict):
    traps: list[Trap]  # the nearest to the droplet first
    least_gain: float | None  # of the best place nearby; None if no drive would do


def forces(case: Case, *, overrides: Overrides | None = None) -> NDArray[np.float64]:
    """The acoustic force (N) on each droplet, with shape (N, 3)."""
    with computing(case, overrides) as source:
        from . import _native
        return np.array(_native.forces(source, warn))


def traps(case: Case, *, overrides: Overrides | None = None) -> Traps:
    """Where the sound can hold the first droplet, as `sonodrop traps` prints it."""
    with computing(case, overrides) as source:
        from . import _native
        found: Traps = json.loads(_native.traps(source, warn))
    return found


def incident_pressure(case: Case, points: ArrayLike, *,
                      overrides: Overrides | None = None) -> NDArray[np.complex128]:
    """The complex amplitude (Pa) without the droplets, at points (m) of shape (..., 3)."""
    rows, shape = _triples("points", points)
    with computing(case, overrides) as source:
        from . import _native
        return _amplitudes(_native.incident_pressure(source, rows), shape)


def total_pressure(case: Case, points: ArrayLike, *,
                   overrides: Overrides | None = None) -> NDArray[np.complex128]:
    """The complex amplitude (Pa), inside droplets or outside, at points (m) of shape (..., 3)."""
    rows, shape = _triples("points", points)
    with computing(case, overrides) as source:
        from . import _native
        return _amplitudes(_native.total_pressure(source, rows, warn), shape)


def far_field(case: Case, directions: ArrayLike, *,
              overrides: Overrides | None = None) -> NDArray[np.complex128]:
    """f (Pa m) along directions of shape (..., 3), which may have any length.

    At a great distance r from the origin, the scattered pressure is f exp(i k r) / r.
    """
    rows, shape = _triples("directions", directions)
    lengths = np.abs(rows).max(axis=1, keepdims=True)
    if not lengths.all():
        raise InputError("directions: none may be zero")
    with computing(case, overrides) as source:
        from . import _native
        return _amplitudes(_native.far_field(source, rows / lengths, warn), shape)


def _amplitudes(data: bytearray, shape: tuple[int, ...]) -> NDArray[np.complex128]:
    return np.frombuffer(data, np.complex128).reshape(shape)


def _triples(name: str, values: ArrayLike) -> tuple[NDArray[np.float64], tuple[int, ...]]:
    """The values as rows of x, y and z, and the shape of a result that has one number for each."""
    array = np.asarray(values)
    if array.shape[-1:] != (3,):
        raise InputError(f"{name}: the last axis must hold x, y and z, but the shape is "
                         f"{array.shape}")
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"{name}: must be finite real numbers, in SI units")
    return np.ascontiguousarray(array.reshape(-1, 3), np.float64), array.shape[:-1]
