"""Droplets in sound fields. Numbers are SI, and the sound varies as exp(-i omega t).

A case is the path of a case file, or a dict of the same shape.
"""

from .acoustics import Trap, Traps, far_field, forces, incident_pressure, total_pressure, traps
from .cases import Case, Overrides
from .errors import InputError, RunError, SonodropWarning
from .liquid import Liquid, fit_liquid
from .oscillation import Oscillation, fit_oscillation
from .results import Results, Snapshot
from .ringing import Ringing
from .running import Progress, run

__all__ = [
    "Case", "InputError", "Liquid", "Oscillation", "Overrides", "Progress", "Results", "Ringing",
    "RunError", "Snapshot", "SonodropWarning", "Trap", "Traps", "far_field", "fit_liquid",
    "fit_oscillation", "forces", "incident_pressure", "run", "total_pressure", "traps",
]
