"""Measures of how a group of droplets is arranged at one time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import lpmv

from ..modes import Array

# Between bonded centres, over the sum of the radii. It allows for the gap at which droplets rest,
# and stops short of a hexagonal raft's second neighbours, at 1.73.
BOND_LENGTH = 1.5
LEAST_BONDS = 3  # fewer say little of a droplet's order, and one alone always gives 1
SYMMETRY = 6


def _tree(positions: Array, period: Array | None) -> KDTree:
    """`period` has 0 along an axis that does not repeat."""
    if period is None:
        return KDTree(positions)
    sides = np.where(period > 0, period, 3 * np.ptp(positions, axis=0) + period.max())
    wrapped = (positions - positions.min(axis=0)) % sides
    return KDTree(wrapped, boxsize=sides)


def nearest_distances(positions: Array, period: Array | None) -> Array:
    """From each centroid to the nearest other one, or to its periodic image."""
    tree = _tree(positions, period)
    return np.asarray(tree.query(tree.data, k=2)[0][:, 1])


class Bonds:
    """The pairs of droplets that nearly touch."""

    def __init__(self, positions: Array, radii: Array, period: Array | None) -> None:
        tree = _tree(positions, period)
        pairs = tree.query_pairs(2 * BOND_LENGTH * radii.max(), output_type="ndarray")
        offsets = positions[pairs[:, 1]] - positions[pairs[:, 0]]
        if period is not None:
            offsets -= tree.boxsize * np.round(offsets / tree.boxsize)
        bonded = np.linalg.norm(offsets, axis=1) < BOND_LENGTH * radii[pairs].sum(axis=1)
        self._count, self._pairs, self._offsets = len(positions), pairs[bonded], offsets[bonded]

    def clusters(self) -> int:
        """A droplet with no bond counts as one."""
        links = coo_array((np.ones(len(self._pairs)), tuple(self._pairs.T)), (self._count,) * 2)
        return int(connected_components(links, directed=False)[0])

    def hexatic_order(self, plane: Array) -> float:
        """The mean of the droplets' |psi_6| in the plane of two unit vectors."""
        across, up = plane @ self._offsets.T
        return self._mean_size(np.exp(1j * SYMMETRY * np.arctan2(up, across))[:, None])

    def spatial_order(self) -> float:
        """The mean of the droplets' q_6, of Steinhardt, Nelson and Ronchetti."""
        x, y, z = self._offsets.T[..., None]
        orders = np.arange(SYMMETRY + 1)
        norms = np.sqrt([(2 if m else 1) / math.perm(SYMMETRY + m, 2 * m) for m in orders])
        return self._mean_size(norms * lpmv(orders, SYMMETRY, z / np.hypot(np.hypot(x, y), z)) *
                               np.exp(1j * orders * np.arctan2(y, x)))

    def _mean_size(self, harmonics: NDArray[np.complex128]) -> float:
        """Of each droplet's mean over its bonds, which is 0 if it has too few. An even harmonic
        is the same from both ends of a bond."""
        sums = np.zeros((self._count, harmonics.shape[1]), complex)
        for ends in self._pairs.T:
            np.add.at(sums, ends, harmonics)
        counts = np.bincount(self._pairs.ravel(), minlength=self._count)
        enough = counts >= LEAST_BONDS
        sizes = np.linalg.norm(sums[enough], axis=1) / counts[enough]
        return float(sizes.sum()) / self._count
