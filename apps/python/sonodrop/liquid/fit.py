"""Adjusts a drop's tension and viscosity until its shape rings as it was measured to."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy

from .._bridge import computing, warn
from ..acoustics import traps
from ..cases import Case, Overrides
from ..errors import InputError, RunError
from ..modes import Array
from . import outline
from .flows import Flows, flows_about
from .rest import SOUND_TOLERANCE, Levitator, NoRest, Rest

if TYPE_CHECKING:
    from .._native import Description

STIFF_START = 1.5  # times Rayleigh's tension, at which a strongly flattened drop may have buckled
STIFFEST_START = 10  # to which the start retreats if the drop still has no rest
LEAST_LIKENESS = 0.1  # below this, no mode rings in the shape of P2
MATCHED = 2e-5  # the relative mismatch at which the search ends
LONGEST_STEP = np.array([0.5, 2, 0.5])  # of each unknown; the viscosity cannot upset the rest
MAX_STEPS = 40
MAX_RETREATS = 6
LEAST_OWN_DECAY = 1e-3  # the share of the decay below which the liquid's viscosity is lost
MOST_ASYMMETRY = 0.02  # of the traction over tension / R; it splits the modes by about as much
MOST_SOUND_LAYER = 0.05  # in radii; viscous sound changes the traction by about as much
ROUND = 1.01  # the aspect ratio below which a shape tells too little of the drive


@dataclass(frozen=True)
class Liquid:
    surface_tension: float  # N/m
    viscosity: float  # Pa s
    aspect_ratio: float  # of the resting drop; a photograph of it checks the case's drive
    gain: float  # the factor on the case's drive; 1 unless an aspect ratio was given


def fit_liquid(case: Case, frequency: float, decay: float, *, aspect_ratio: float | None = None,
               overrides: Overrides | None = None) -> Liquid:
    """The tension and viscosity for which the case's drop, at rest in its trap, has a small shape
    oscillation of that frequency (Hz) and decay rate (1/s, of the amplitude).

    The case's own two values are not used. With the resting drop's measured `aspect_ratio`, the
    strength of the drive is fitted too.
    """
    for name, value in (("frequency", frequency), ("decay", decay)):
        if not (isinstance(value, numbers.Real) and 0 < value < math.inf):
            raise InputError(f"{name}: must be a positive number in SI units, not {value!r}")
    if aspect_ratio is not None and not ROUND <= aspect_ratio < math.inf:
        raise InputError(f"aspect_ratio: the width over the height must be at least {ROUND} to "
                         f"show the drive's strength, but is {aspect_ratio!r}")
    with computing(case, overrides) as source:
        from .. import _native
        setup = _native.describe(source)
        if len(setup["droplets"]) != 1:
            raise InputError(f"droplet: fit_liquid takes one, not {len(setup['droplets'])}")
        sound = _native.LoneDroplet(source, SOUND_TOLERANCE)
        levitator = Levitator(setup, sound, _trap(case, overrides, setup))
        search = _Search(setup, levitator, complex(-decay, 2 * math.pi * frequency), aspect_ratio)
        liquid = search.solve()
        sound.take_warnings()  # of shapes on the way
        search.warn_of_doubts(liquid)
        for doubt in sound.take_warnings():
            warn(doubt)
    return liquid


def _trap(case: Case, overrides: Overrides | None, setup: Description) -> list[float]:
    droplet = setup["droplets"][0]
    is_weightless = setup["gravity"] * (droplet["density"] - setup["density"]) == 0
    if is_weightless and not any(wave["amplitude"] for wave in setup["waves"]):
        return droplet["position"]
    found = traps(case, overrides=overrides)
    if not found["traps"]:
        gain = found["least_gain"]
        raise InputError("sound: it has no trap for a sphere near the droplet" +
                         (f"; that needs {gain:.3g} times the drive" if gain else ""))
    return found["traps"][0]["position"]


class _Search:
    """Broyden's method, in the logarithms of the tension, the viscosity and the sound's power."""

    def __init__(self, setup: Description, levitator: Levitator, pole: complex,
                 aspect_ratio: float | None) -> None:
        self._setup, self._levitator = setup, levitator
        self._pole, self._aspect_ratio = pole, aspect_ratio
        self._radius, self._density = levitator.radius, setup["droplets"][0]["density"]
        self._rest: Rest = levitator.sphere()

    def solve(self) -> Liquid:
        # Rayleigh's frequency and Lamb's decay give the start, and the first slopes.
        inertia = (self._density + 2 / 3 * self._setup["density"]) * self._radius**2
        unknowns = np.log([STIFF_START * inertia * self._radius * abs(self._pole)**2 / 8,
                           inertia * -self._pole.real / 5, 1])
        slopes = np.array([[0.5, 0, 0], [0, 1, 0], [-1 if self._aspect_ratio else 0, 0, 1]])
        least_viscosity = unknowns[1] + math.log(LEAST_OWN_DECAY)
        stiffer = np.array([math.log(STIFFEST_START / STIFF_START), 0, 0])
        unknowns, mismatch = self._advance(unknowns + stiffer, -stiffer)
        for _ in range(MAX_STEPS):
            if np.abs(mismatch).max() < MATCHED:
                tension, viscosity, power = np.exp(unknowns).tolist()
                return Liquid(tension, viscosity, outline.aspect_ratio(self._rest.shape),
                              math.sqrt(power))
            if unknowns[1] < least_viscosity:
                raise InputError(
                    f"decay: the medium alone damps this drop at about "
                    f"{-self._pole.real * math.exp(mismatch[1]):.3g} 1/s, so no viscosity gives "
                    f"{-self._pole.real:.3g} 1/s")
            step = np.clip(-np.linalg.solve(slopes, mismatch), -LONGEST_STEP, LONGEST_STEP)
            reached, left = self._advance(unknowns, step)
            step = reached - unknowns
            slopes += np.outer(left - mismatch - slopes @ step, step) / (step @ step)
            unknowns, mismatch = reached, left
        raise RunError("no tension and viscosity were found for which the drop rings so; check "
                       "its size and the drive, and that the oscillation is of its shape")

    def warn_of_doubts(self, liquid: Liquid) -> None:
        share = (liquid.gain**2 * self._levitator.asymmetry(self._rest) * self._radius /
                 liquid.surface_tension)
        if share > MOST_ASYMMETRY:
            warn(f"the sound's pressure on the drop varies about the vertical by {share:.0%} of "
                 "tension / radius, which fit_liquid averages out")
        layer = math.sqrt(self._setup["viscosity"] / self._setup["density"] /
                          (math.pi * self._setup["frequency"])) / self._radius
        if layer > MOST_SOUND_LAYER and liquid.aspect_ratio > ROUND:
            warn(f"the sound's viscous layer is {layer:.2g} radii thick, and fit_liquid leaves "
                 "out its effect on the flattening")

    def _advance(self, unknowns: Array, step: Array) -> tuple[Array, Array]:
        """As much of the step as leaves the drop a stable rest, and the mismatch there."""
        for retreat in range(MAX_RETREATS):
            reached = unknowns + step / 2**retreat
            try:
                return reached, self._mismatch(*np.exp(reached))
            except NoRest as error:
                cause = error
        raise RunError(f"the drop cannot ring at {self._pole.imag / (2 * math.pi):.4g} Hz in this "
                       f"sound, as it has no rest with a tension of {math.exp(reached[0]):.3g} N/m "
                       f"({cause}); check its size and the drive, and that the oscillation is of "
                       "its shape and not its bounce")

    def _mismatch(self, tension: float, viscosity: float, power: float) -> Array:
        rest = self._levitator.settle(self._rest, tension, power)
        pole = self._shape_pole(flows_about(rest.shape), viscosity,
                                self._levitator.stiffness(rest, tension, power))
        flattening = 1.0
        if self._aspect_ratio:
            flattening = math.log(outline.aspect_ratio(rest.shape)) / math.log(self._aspect_ratio)
            if flattening <= 0:
                raise InputError("aspect_ratio: this sound does not flatten the drop")
        self._rest = rest
        return np.log([abs(pole) / abs(self._pole), pole.real / self._pole.real, flattening])

    def _shape_pole(self, flows: Flows, viscosity: float, stiffness: Array) -> complex:
        """Of M dv/dt + C v + K q = 0 with dq/dt = B v: the ringing mode that is most like P2."""
        radius, medium = self._radius, self._setup
        mass = (self._density * flows.mass[0] + medium["density"] * flows.mass[1]) * radius**2
        damping = viscosity * flows.damping[0] + medium["viscosity"] * flows.damping[1]
        # Coordinates in which the mass is 1. Flows that rounding cannot tell apart are dropped.
        scale = 1 / np.sqrt(np.diag(mass))
        masses, axes = scipy.linalg.eigh(scale[:, None] * mass * scale)
        kept = masses > len(masses) * np.finfo(float).eps * masses[-1]
        axes = scale[:, None] * axes[:, kept] / np.sqrt(masses[kept])
        terms = len(flows.swelling)
        poles, modes = scipy.linalg.eig(np.block([
            [np.zeros((terms, terms)), flows.swelling @ axes],
            [-axes.T @ flows.flux.T @ stiffness, -axes.T @ damping @ axes]]))
        squares = np.abs(modes[:terms])**2 / (2 * np.arange(terms) + 1)[:, None]
        # Of the surface's motion, the share in P2, times how lightly the mode is damped.
        likeness = squares[2] / squares.sum(axis=0) * poles.imag / (abs(poles) + (poles == 0))
        pole = complex(poles[np.argmax(likeness)])
        if not (likeness.max() > LEAST_LIKENESS and pole.real < 0):
            raise NoRest("its shape is unstable, or too damped to ring")
        return pole
