"""The incident sound of a case, with its nodes, its transducers and its traps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import NDArray
from scipy.ndimage import zoom

from .._bridge import computing
from ..acoustics import incident_pressure, traps
from ..cases import Case, Overrides
from ..modes import Array
from .style import GREEN, INK, ORANGE, Unit, new_figure, with_unit

if TYPE_CHECKING:
    from .._native import Description

CLOSE_REACH = 1.25  # wavelengths from the droplet; traps are sought within one
POINTS_PER_WAVELENGTH = 16  # of the close-up, which is then interpolated
REFINEMENT = 8
OVERVIEW_POINTS = (160, 400)  # along its longer side: a clear picture, and a few seconds' work
LEAST_POINTS_PER_WAVELENGTH = 6
NODE_DEPTH = 0.5  # at a node, the pressure is below this share of (rho c) times the velocity
NODE_WIDTH = 0.08  # in radians of the wave, to each side, as drawn
IN_PLANE = 1 / 8  # wavelengths; a trap that is further from the plane is drawn hollow
COLOURS = "Blues"


class SoundPlane:
    """The plane through the first droplet that holds most of the waves' directions."""

    def __init__(self, case: Case, overrides: Overrides | None = None) -> None:
        self.case, self.overrides = case, overrides
        with computing(case, overrides) as source:
            from .. import _native
            self.setup: Description = _native.describe(source)
        self.wavelength = self.setup["sound_speed"] / self.setup["frequency"]
        self.centre = np.array(self.setup["droplets"][0]["position"])
        self.pistons = [wave for wave in self.setup["waves"] if wave["radius"]]
        shares = np.sum([np.square(wave["direction"]) for wave in self.setup["waves"]], axis=0)
        # Gravity and habit favour x-z, so another plane must be clearly better.
        self.normal = int(np.argmin((shares + 1e-9) * [2, 1, 4]))
        self.axes = [axis for axis in range(3) if axis != self.normal]

    def points(self, across: Array, up: Array) -> Array:
        """[up, across, axis]"""
        points = np.tile(self.centre, (len(up), len(across), 1))
        points[..., self.axes[0]], points[..., self.axes[1]] = across, up[:, None]
        return points

    def pressure(self, across: Array, up: Array) -> NDArray[np.complex128]:
        """Mirrored behind a reflector, so that it can be interpolated up to one."""
        points = self.points(across, up)
        for reflector in self.setup["reflectors"]:
            heights = (points - reflector["origin"]) @ reflector["normal"]
            points -= 2 * np.minimum(heights, 0)[..., None] * reflector["normal"]
        return incident_pressure(self.case, points, overrides=self.overrides)

    def is_silent(self, across: Array, up: Array) -> NDArray[np.bool_]:
        """Behind a reflector."""
        behind = np.zeros((len(up), len(across)), bool)
        for reflector in self.setup["reflectors"]:
            behind |= (self.points(across, up) - reflector["origin"]) @ reflector["normal"] < 0
        return behind


def sound_figure(plane: SoundPlane) -> Figure:
    found = traps(plane.case, overrides=plane.overrides)
    places = np.array([trap["position"] for trap in found["traps"]]).reshape(-1, 3)
    notes = ["The sound is that of t = 0, without the droplets. Traps are those of the first "
             "droplet, within a wavelength of it."]
    if not len(places):
        gain = found["least_gain"]
        notes.append("There is no trap" + (f" below {gain:.3g} times this drive." if gain else "."))
    figure = new_figure(10.5 if plane.pistons else 5.6, 5.2, notes)
    panels = figure.subplots(1, 1 + bool(plane.pistons), squeeze=False)[0]
    unit = Unit.fitting("m", np.abs(plane.centre).max() + CLOSE_REACH * plane.wavelength)
    _draw_close_up(panels[-1], plane, places, unit)
    if plane.pistons:
        _draw_overview(panels[0], plane, unit)
    level = f"{plane.centre[plane.normal] / unit.size:.3g} {unit.name}"
    figure.suptitle(f"Sound at {with_unit(plane.setup['frequency'], 'Hz')}, in the plane "
                    f"${'xyz'[plane.normal]}$ = {level}")
    return figure


def _from_node(pressure: NDArray[np.complex128], spacing: float, wavelength: float) -> Array:
    """The distance, in radians of the wave, to the floor of a deep valley of the amplitude; 1 far
    from any. Waves of unequal strength leave no true zero."""
    gradient = np.array(np.gradient(pressure, 2 * math.pi * spacing / wavelength))
    bend = np.sum(np.abs(gradient)**2, axis=0)
    slope = np.linalg.norm((pressure.conj() * gradient).real, axis=0)
    return np.asarray(np.divide(slope, bend, out=np.ones_like(bend),
                                where=np.abs(pressure)**2 < NODE_DEPTH**2 * bend))


def _draw_close_up(axes: Axes, plane: SoundPlane, places: Array, unit: Unit) -> None:
    count = round(2 * CLOSE_REACH * POINTS_PER_WAVELENGTH) + 1
    middle, reach = plane.centre[plane.axes], CLOSE_REACH * plane.wavelength
    coarse = plane.pressure(*np.linspace(middle - reach, middle + reach, count).T)
    pressure = zoom(coarse, REFINEMENT, mode="nearest")
    across, up = np.linspace(middle - reach, middle + reach, len(pressure)).T
    silent = plane.is_silent(across, up)
    _draw_amplitude(axes, plane, across, up, np.abs(pressure), unit)
    nodes = np.where(silent, 1, _from_node(pressure, across[1] - across[0], plane.wavelength))
    if nodes.min() < NODE_WIDTH:
        axes.contourf(across / unit.size, up / unit.size, nodes, [-1, NODE_WIDTH],
                      colors=ORANGE)
        axes.plot([], [], color=ORANGE, linewidth=3, label="pressure node")
    for index, droplet in enumerate(plane.setup["droplets"]):
        position = np.array(droplet["position"])
        cut = droplet["radius"]**2 - (position - plane.centre)[plane.normal]**2
        if cut > 0:
            axes.add_patch(Circle(position[plane.axes] / unit.size, math.sqrt(cut) / unit.size,
                                  fill=False, color=INK, zorder=3))
        if index == 0:
            axes.plot([], [], "o", color=INK, markerfacecolor="none", markersize=8,
                      label="droplet at the start")
    is_near = np.abs(places - plane.centre)[:, plane.normal] < IN_PLANE * plane.wavelength
    for chosen, face, label in ((is_near, GREEN, "trap"), (~is_near, "none", "trap off the plane")):
        if chosen.any():
            axes.plot(*places[chosen][:, plane.axes].T / unit.size, "D", color=INK,
                      markerfacecolor=face, zorder=4, label=label)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=4, columnspacing=1,
                handletextpad=0.4)


def _draw_overview(axes: Axes, plane: SoundPlane, unit: Unit) -> None:
    corners = np.array([plane.centre, *(wave["origin"] for wave in plane.pistons)])[:, plane.axes]
    margin = max(CLOSE_REACH * plane.wavelength, *(1.5 * wave["radius"] for wave in plane.pistons))
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    longest = (high - low).max()
    step = longest / np.clip(LEAST_POINTS_PER_WAVELENGTH * longest / plane.wavelength,
                             *OVERVIEW_POINTS)
    across, up = (np.arange(first, last + step / 2, step) for first, last in zip(low, high))
    _draw_amplitude(axes, plane, across, up, np.abs(plane.pressure(across, up)), unit)
    middle, reach = plane.centre[plane.axes], CLOSE_REACH * plane.wavelength
    frame = middle + reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    axes.plot(*frame.T / unit.size, color=INK, linewidth=0.6)
    axes.set_title(f"{len(plane.pistons)} transducers; those that miss the plane are faint"
                   if len(plane.pistons) > 1 else "The transducer")


def _draw_amplitude(axes: Axes, plane: SoundPlane, across: Array, up: Array, amplitude: Array,
                    unit: Unit) -> None:
    """With the transducers' rims and the reflector."""
    stress, pad = Unit.fitting("Pa", amplitude), (across[1] - across[0]) / 2
    extent = np.array([across[0] - pad, across[-1] + pad, up[0] - pad, up[-1] + pad]) / unit.size
    image = axes.imshow(np.where(plane.is_silent(across, up), np.nan, amplitude / stress.size),
                        cmap=COLOURS, vmin=0, origin="lower", extent=tuple(extent),
                        interpolation="bilinear")
    axes.figure.colorbar(image, cax=axes.inset_axes([1.03, 0, 0.04, 1]),
                         label=stress.label("pressure amplitude"))
    axes.set_facecolor("#bbbbbb")  # shows through behind a reflector
    angles = np.linspace(0, 2 * np.pi, 41)
    for wave in plane.pistons:
        face = np.linalg.svd(np.array([wave["direction"]]))[2][1:]
        rim = wave["origin"] + wave["radius"] * np.stack([np.cos(angles), np.sin(angles)], 1) @ face
        is_cut = np.ptp(np.sign((rim - plane.centre)[:, plane.normal])) > 0
        axes.add_collection(LineCollection([rim[:, plane.axes] / unit.size], colors=INK,
                                           linewidths=2 if is_cut else 0.5,
                                           alpha=1 if is_cut else 0.35), autolim=False)
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=unit.label(f"${'xyz'[plane.axes[0]]}$"),
             ylabel=unit.label(f"${'xyz'[plane.axes[1]]}$"))
