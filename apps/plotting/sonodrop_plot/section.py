"""Plane cuts through a snapshot."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .results import Array, Snapshot


def outline(edges: Array, axis: int, level: float) -> Array:
    """The polygon in which the plane `axis` = `level` cuts a mesh, with its vertices' columns.

    The vertices are ordered by angle, as suits a star-shaped droplet. A contour of the planar
    model lies in the plane y = 0, and comes back whole.
    """
    heights = edges[:, :, axis] - level
    if np.ptp(heights) == 0:
        points = edges[:, 0]
    else:
        crossing = (heights[:, 0] > 0) != (heights[:, 1] > 0)
        start, end = edges[crossing, 0], edges[crossing, 1]
        low, high = heights[crossing].T
        points = start + (low / (low - high))[:, None] * (end - start)
    if len(points) == 0:
        return points
    across, up = np.delete(points - points.mean(axis=0), [axis, 3], axis=1).T
    return np.asarray(points[np.argsort(np.arctan2(up, across))])


@dataclass(frozen=True)
class Section:
    """The x-z plane through a droplet's centroid, in that droplet's frame. Arrays are [z, x]."""

    x: Array
    z: Array
    u: Array
    w: Array
    vorticity: Array  # along y, so positive where the picture turns clockwise
    outlines: list[Array]  # of the droplets that the plane cuts, as [vertex, (x, z)]
    half_size: Array  # of the part to show; the arrays reach a little further

    @property
    def peak_speed(self) -> float:
        return float(np.hypot(self.u, self.w).max())


def flow_section(snapshot: Snapshot, droplet: int, reach: float) -> Section:
    """The flow within `reach` radii of a droplet, or in the whole periodic box if that is less."""
    centre = snapshot.positions[droplet]
    half_size = np.minimum(snapshot.size / 2, reach * snapshot.radii[droplet])
    coordinates, indices = [], []
    for axis in (2, 0):
        middle = (centre[axis] - snapshot.corner[axis]) / snapshot.spacing - 0.5
        extent = half_size[axis] / snapshot.spacing
        cells = np.arange(math.floor(middle - extent), math.ceil(middle + extent) + 1)
        coordinates.append((cells - middle) * snapshot.spacing)
        indices.append(cells % snapshot.cells[axis])
    window = np.ix_(*indices)
    velocity = snapshot.vertical_plane("velocity", centre[1])[window] - snapshot.velocities[droplet]
    vorticity = snapshot.vertical_plane("vorticity", centre[1])[window]

    outlines = []
    for position, edges in zip(snapshot.positions, snapshot.surface_edges()):
        nearest_image = snapshot.size * np.round((position - centre) / snapshot.size)
        polygon = outline(edges - np.append(nearest_image + centre, 0), 1, 0)
        if len(polygon) > 2:
            outlines.append(polygon[:, ::2])
    return Section(coordinates[1], coordinates[0], velocity[..., 0], velocity[..., 2],
                   vorticity[..., 1], outlines, half_size[::2])
