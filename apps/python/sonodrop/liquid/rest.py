"""The resting shape and height of a drop in inviscid sound, and its stiffness there."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..errors import RunError
from ..modes import Array
from .outline import COSINES, DEGREE, TO_SERIES, VALUES, curvature, volume

if TYPE_CHECKING:
    from .._native import Description, LoneDroplet

SOUND_TOLERANCE = 1e-6
NUDGE = 3e-4  # in radii; of a finite difference, which errs by about as much
STALE = 1e-3  # in radii; after a smaller move, the sound's slopes still serve
SETTLED = 1e-5  # in radii; a correction that leaves the frequency alone
LONGEST_CORRECTION = 0.1  # in radii; the linear model holds no further
MAX_ITERATIONS = 30

_DEGREES = np.arange(DEGREE + 1)
_ZONAL = _DEGREES * (_DEGREES + 1)  # where the real harmonics have m = 0
_ZONAL_PEAKS = np.sqrt((2 * _DEGREES + 1) / (4 * math.pi))


class NoRest(Exception):
    """The drop falls or buckles."""


@dataclass(frozen=True)
class Rest:
    shape: Array  # the Legendre series of r / R, with no term of degree 1
    height: float  # m, of that series' origin
    traction_slopes: Array  # Pa, of the traction's series by the shape's, at the case's own drive
    moved: float = 0  # in radii, since those were found


class Levitator:
    """Holds the first droplet of a case on the vertical through `place`."""

    def __init__(self, case: Description, sound: LoneDroplet, place: list[float]) -> None:
        droplet = case["droplets"][0]
        self.radius = droplet["radius"]
        self._weight = (droplet["density"] - case["density"]) * case["gravity"] * self.radius
        self._sound, self._place = sound, place
        self._is_silent = not any(wave["amplitude"] for wave in case["waves"])

    def sphere(self) -> Rest:
        """A first guess."""
        return self._linearised(np.eye(DEGREE + 1)[0], self._place[2])

    def settle(self, guess: Rest, tension: float, power: float) -> Rest:
        """Newton's method on the Young-Laplace balance, with `power` times the case's traction.
        The sound's slopes cost most, so those of the guess serve while they converge quickly."""
        rest, last = guess, math.inf
        try:
            for _ in range(MAX_ITERATIONS):
                correction = self._correction(rest, tension, power)
                size = float(np.abs(correction).max())
                correction *= LONGEST_CORRECTION / max(size, LONGEST_CORRECTION)
                shape, height = rest.shape + correction, rest.height + correction[1] * self.radius
                shape[1] = 0
                shape /= np.cbrt(volume(shape))
                rest = Rest(shape, height, rest.traction_slopes, rest.moved + size)
                if rest.moved > STALE and not SETTLED <= size <= last / 2:
                    rest, last = self._linearised(shape, height), math.inf
                else:
                    last = size
                if size < SETTLED:
                    return rest
        except RunError as error:
            raise NoRest(str(error)) from error
        raise NoRest("it buckles or falls")

    def stiffness(self, rest: Rest, tension: float, power: float) -> Array:
        """The inward pressure (Pa) at COSINES, by each term of the shape."""
        still = _slopes(lambda shape: self._still_pressure(shape, tension), rest.shape)
        return np.asarray(still - power * VALUES @ rest.traction_slopes)

    def asymmetry(self, rest: Rest) -> float:
        """The RMS (Pa) of the traction that varies about the vertical."""
        harmonics = self._harmonics(rest.shape, rest.height)
        return float(np.linalg.norm(np.delete(harmonics, _ZONAL))) / math.sqrt(4 * math.pi)

    def _correction(self, rest: Rest, tension: float, power: float) -> Array:
        """Of the shape, whose term of degree 1 stands for a rise. The pressure inside takes up
        the mean imbalance, and the volume is restored afterwards."""
        traction = self._traction(rest.shape, rest.height)
        imbalance = TO_SERIES @ self._still_pressure(rest.shape, tension) - power * traction
        slopes = TO_SERIES @ self.stiffness(rest, tension, power)
        raised = self._traction(rest.shape, rest.height + NUDGE * self.radius)
        slopes[:, 1] = -power * (raised - traction) / NUDGE
        slopes[0], imbalance[0] = _slopes(lambda shape: np.array(volume(shape)), rest.shape), 0
        slopes[0, 1] = 0
        # Least squares, since nothing fixes the height of a weightless drop in silence.
        return np.asarray(np.linalg.lstsq(slopes, -imbalance, rcond=None)[0])

    def _linearised(self, shape: Array, height: float) -> Rest:
        return Rest(shape, height, _slopes(lambda near: self._traction(near, height), shape,
                                           is_costly=True))

    def _still_pressure(self, shape: Array, tension: float) -> Array:
        heights = (VALUES @ shape) * COSINES
        return np.asarray(tension / self.radius * curvature(shape) + self._weight * heights)

    def _traction(self, shape: Array, height: float) -> Array:
        return np.asarray(self._harmonics(shape, height)[_ZONAL] * _ZONAL_PEAKS)

    def _harmonics(self, shape: Array, height: float) -> Array:
        series = np.zeros((DEGREE + 1)**2)
        if self._is_silent:
            return series
        series[_ZONAL] = self.radius * shape / _ZONAL_PEAKS
        return np.array(self._sound.traction([*self._place[:2], height], series.tolist()))


def _slopes(function: Callable[[Array], Array], shape: Array, is_costly: bool = False) -> Array:
    """By each term of the shape, along the last axis: central differences, or else forward ones."""
    nudges = NUDGE * np.eye(DEGREE + 1)
    ahead = np.stack([function(shape + nudge) for nudge in nudges], axis=-1)
    if is_costly:
        return np.asarray((ahead - function(shape)[..., None]) / NUDGE)
    behind = np.stack([function(shape - nudge) for nudge in nudges], axis=-1)
    return np.asarray((ahead - behind) / (2 * NUDGE))
