"""Streamlines in a droplet's frame, over vorticity."""

from __future__ import annotations

from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from .results import Snapshot
from .section import Section, flow_section
from .streamlines import Streamlines
from .style import INK, Unit, new_figure, with_unit

# Light enough at both ends for the streamlines to show.
VORTICITY_COLOURS = LinearSegmentedColormap.from_list(
    "vorticity", ["#3282bd", "#9cc9e2", "#ffffff", "#f7b292", "#d6523e"])


def flow_figure(snapshot: Snapshot, droplet: int, notes: Sequence[str] = ()) -> Figure:
    alone = len(snapshot.radii) == 1
    section = flow_section(snapshot, droplet, reach=4 if alone else 8)
    shape = section.half_size / section.half_size.max()
    figure = new_figure(1.5 + 4.0 * max(shape[0], 0.8), 0.9 + 4.0 * shape[1], notes)
    axes = figure.subplots()
    draw_flow(axes, section)
    axes.set_title(
        f"Flow in the frame of {'the droplet' if alone else f'droplet {droplet}'} "
        f"at $t$ = {with_unit(snapshot.time, 's')}\n"
        f"height {with_unit(snapshot.positions[droplet, 2], 'm')}, "
        f"peak speed {with_unit(section.peak_speed, 'm/s')}")
    return figure


def draw_flow(axes: Axes, section: Section, lines: int = 30) -> None:
    """About that many streamlines fit across the picture."""
    unit = Unit.fitting("m", section.half_size)
    x, z = section.x / unit.size, section.z / unit.size
    pad = (x[1] - x[0]) / 2
    rate = Unit.power_of_ten("s$^{-1}$", section.vorticity)
    limit = float(np.abs(section.vorticity).max()) / rate.size or 1.0
    image = axes.imshow(section.vorticity / rate.size, cmap=VORTICITY_COLOURS, vmin=-limit,
                        vmax=limit, origin="lower", interpolation="bicubic",
                        extent=(x[0] - pad, x[-1] + pad, z[0] - pad, z[-1] + pad))
    axes.figure.colorbar(image, cax=axes.inset_axes([1.03, 0, 0.04, 1]),
                         label=rate.label(r"vorticity $\omega_y$"))
    streamlines = Streamlines(x, z, section.u, section.w, max(np.ptp(x), np.ptp(z)) / lines)
    streamlines.fill()
    streamlines.draw(axes)
    axes.add_collection(PolyCollection([polygon / unit.size for polygon in section.outlines],
                                       facecolors="none", edgecolors=INK, linewidths=1.6, zorder=3))
    axes.locator_params(steps=[1, 2, 5, 10])
    width, height = section.half_size / unit.size
    axes.set(xlim=(-width, width), ylim=(-height, height), aspect="equal",
             xlabel=unit.label("$x - x_c$"), ylabel=unit.label("$z - z_c$"))
