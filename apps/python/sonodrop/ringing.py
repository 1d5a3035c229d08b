"""Tells a droplet's two free oscillations apart, though each shows in the other's signal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Iterator, Mapping

import numpy as np

from .modes import Array, Mode
from .oscillation import NoFit, Oscillation, may_ring, measure, swinging_modes

LEAST_AMPLITUDE = 1e-7  # in radii; the solvers' tolerances leave wiggles below this
LEAST_TRAVEL = 0.1  # in radii; a few cells of a fine grid
HARMONICS = (1, 2, 3, 4)
ECHO_WIDTH = 0.02  # how far an echo's pole may be from a multiple of its source's, relatively


@dataclass(frozen=True)
class Ringing:
    """Each is None unless it rings."""

    shape: Oscillation | None = None  # of x2 / R
    bounce: Oscillation | None = None  # of the height, in m


def find_ringing(time: Array, x2: Array, positions: Array, radius: float) -> Ringing:
    """From a droplet's history under a steady drive. `positions` is [step, axis]."""
    height = positions[:, 2]
    if not (may_ring(x2) or may_ring(height)):
        return Ringing()
    shapes, bounces = swinging_modes(time, x2), swinging_modes(time, height / radius)
    travels = any(np.ptp(path) > LEAST_TRAVEL * radius and not may_ring(path)
                  for path in positions.T)

    def own(values: Array, scale: float, modes: list[Mode]) -> Oscillation | None:
        mode = next((mode for mode in modes if not any(
            _is_echo(mode, source, time[-1] - time[0]) for source in shapes + bounces)), None)
        try:
            fit = measure(time, values, mode, is_simulated=True) if mode else None
        except NoFit:
            return None
        if fit is None or fit.amplitude < LEAST_AMPLITUDE * scale:
            return None
        # A droplet that crosses the cells of a fixed grid wobbles with them, and without decay.
        return None if travels and (fit.decay or 0) <= 0 else fit

    return Ringing(own(x2, 1, shapes), own(height, radius, bounces))


def _is_echo(mode: Mode, source: Mode, duration: float) -> bool:
    """Whether `source` drives it: a harmonic n of a swing of a radii is smaller than a^n."""
    width = ECHO_WIDTH * abs(mode.pole) + 1 / duration
    return any(abs(mode.pole - n * source.pole) < width and
               abs(mode.amplitude) < abs(source.amplitude)**n
               for n in HARMONICS if source is not mode)


def steady_since(sound: Mapping[str, Any], now: float) -> float:
    """When the drive last changed, from a case's [sound] as run; `now` if it is still changing."""
    changes = list(_scheduled_changes(sound))
    modulation = sound.get("modulation", {})
    if modulation.get("depth"):
        changes.append((modulation.get("start", 0.0), modulation.get("end", math.inf)))
    return max((min(end, now) for start, end in changes if start < now), default=0.0)


def _scheduled_changes(entry: object) -> Iterator[tuple[float, float]]:
    """The spans over which any schedule within `entry` changes its value."""
    if isinstance(entry, dict) and "times" in entry:
        times, values = entry["times"], entry["values"]
        yield from ((times[i - 1], times[i]) for i in range(1, len(times))
                    if values[i] != values[i - 1])
    elif isinstance(entry, (dict, list)):
        for child in entry.values() if isinstance(entry, dict) else entry:
            yield from _scheduled_changes(child)
