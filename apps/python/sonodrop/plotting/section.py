"""Plane cuts through a snapshot."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Sequence

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from ..modes import Array
from ..results import Snapshot

MARGIN = 0.02  # in radii; a point this near a mesh may be on either side of the true surface
RIM = 0.25  # of an open box's margin: the layer at each face in which the solver fades the flow out
OUTLINE_POINTS = 160
LEAST_SMOOTH_DEGREE = 4  # a coarser mesh is taken to mean its corners


def outline(edges: Array, axis: int, level: float) -> Array:
    """The smooth curve in which the plane `axis` = `level` cuts a mesh, with all its columns.

    The vertices are ordered by angle, as suits a star-shaped droplet. A contour of the planar
    model lies in the plane, and comes back whole.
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
    plane = [other for other in range(3) if other != axis]
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    across, up = (points - middle)[:, plane].T
    angles = np.arctan2(up, across)
    gaps = np.diff(np.sort(angles), append=angles.min() + 2 * np.pi)
    # Three points or more to each wave keep the fit from following the mesh's own facets.
    degree = int(2 * np.pi / (3 * gaps.max()))
    if degree < LEAST_SMOOTH_DEGREE:
        return np.asarray(points[np.argsort(angles)])

    def waves(places: Array) -> Array:
        turns = np.outer(places, np.arange(degree + 1))
        return np.hstack([np.cos(turns), np.sin(turns[:, 1:])])

    # The series of 1 / r^2 ends at degree 2 for an ellipse, however flat.
    values = np.column_stack([points, 1 / (across**2 + up**2)])
    even = np.linspace(-np.pi, np.pi, OUTLINE_POINTS, endpoint=False)
    curve = waves(even) @ np.linalg.lstsq(waves(angles), values, rcond=None)[0]
    radii = curve[:, -1:]**-0.5
    curve[:, plane] = middle[plane] + radii * np.column_stack([np.cos(even), np.sin(even)])
    return np.asarray(curve[:, :-1])


def encloses(polygons: Sequence[Array], x: Array, z: Array) -> NDArray[np.bool_]:
    """Whether any of the polygons holds each point. The coordinates are broadcast."""
    points = np.stack(np.broadcast_arrays(x, z), axis=-1)
    inside = np.zeros(points.shape[:-1], bool)
    for polygon in polygons:
        inside |= Path(polygon).contains_points(points.reshape(-1, 2)).reshape(inside.shape)
    return inside


@dataclass(frozen=True)
class Section:
    """The x-z plane through a droplet's centroid, in that droplet's frame. Arrays are [z, x]."""

    x: Array
    z: Array
    u: Array
    w: Array
    vorticity: Array  # along y, so positive where the picture turns clockwise
    outlines: list[Array]  # of the droplets that the plane cuts, as [vertex, (x, z)]
    half_size: Array  # of the part to show; the arrays reach further, unless an open box ends
    is_hollow: bool = False  # the cells inside droplets only continue the flow outside

    @property
    def peak_speed(self) -> float:
        return float(np.hypot(self.u, self.w).max())

    def within(self, low: Array, high: Array) -> Section:
        """Only the cells between those corners, and the picture no larger than they need."""
        columns, rows = (np.flatnonzero((cells > first) & (cells < last))
                         for cells, first, last in zip((self.x, self.z), low, high))
        if min(len(columns), len(rows)) < 2:
            return self
        x, z, kept = self.x[columns], self.z[rows], np.ix_(rows, columns)
        reach = np.array([np.abs(x).max(), np.abs(z).max()])
        return replace(self, x=x, z=z, u=self.u[kept], w=self.w[kept],
                       vorticity=self.vorticity[kept], half_size=np.minimum(self.half_size, reach))

    def outside_only(self) -> Section:
        """With the cells inside droplets replaced by a continuation of those outside."""
        swollen = [p.mean(axis=0) + (1 + MARGIN) * (p - p.mean(axis=0)) for p in self.outlines]
        u, w, vorticity = continued(np.array([self.u, self.w, self.vorticity]),
                                    ~encloses(swollen, self.x, self.z[:, None]))
        return replace(self, u=u, w=w, vorticity=vorticity, is_hollow=True)


def continued(fields: Array, known: NDArray[np.bool_]) -> Array:
    """Fills the rest of each [z, x] field, layer by layer, with the mean of known neighbours."""
    fields = np.where(known, fields, 0.0)
    while known.any() and not known.all():
        counts = _neighbour_sum(known[None].astype(float))[0]
        fields = np.where(known, fields, _neighbour_sum(fields) / np.maximum(counts, 1))
        known = known | (counts > 0)
    return fields


def _neighbour_sum(fields: Array) -> Array:
    padded = np.pad(fields, [(0, 0), (1, 1), (1, 1)])
    return np.asarray(padded[:, 2:, 1:-1] + padded[:, :-2, 1:-1] +
                      padded[:, 1:-1, 2:] + padded[:, 1:-1, :-2])


def physical_part(snapshot: Snapshot) -> Array:
    """The lowest and highest corners of an open box without its rim. The margin is the least that
    the box leaves between the droplets and their images."""
    radii = snapshot.radii[:, None]
    extent = (snapshot.positions + radii).max(axis=0) - (snapshot.positions - radii).min(axis=0)
    rim = RIM * (snapshot.size - extent).min()
    return np.array([snapshot.corner + rim, snapshot.corner + snapshot.size - rim])


def flow_section(snapshot: Snapshot, droplet: int, reach: float,
                 box: Array | None = None) -> Section:
    """The flow within `reach` radii of a droplet, or in the size of `box` if that is less."""
    centre = snapshot.positions[droplet]
    half_size = np.minimum((snapshot.size if box is None else box) / 2,
                           reach * snapshot.radii[droplet])
    coordinates, indices = zip(*(snapshot.cells_about(droplet, axis, half_size[axis])
                                 for axis in (2, 0)))
    window = np.ix_(*indices)
    velocity = snapshot.vertical_plane("velocity", centre[1])[window] - snapshot.velocities[droplet]
    vorticity = snapshot.vertical_plane("vorticity", centre[1])[window]

    outlines = []
    for position, edges in zip(snapshot.positions, snapshot.surface_edges()):
        boxes_away = np.round((position - centre) / snapshot.size) * snapshot.periodic
        polygon = outline(edges - np.append(boxes_away * snapshot.size + centre, 0), 1, 0)
        if len(polygon) > 2:
            outlines.append(polygon[:, ::2])
    return Section(coordinates[1], coordinates[0], velocity[..., 0], velocity[..., 2],
                   vorticity[..., 1], outlines, half_size[::2])
