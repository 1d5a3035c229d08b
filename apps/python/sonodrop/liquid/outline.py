"""The meridian of a drop that is symmetric about the vertical. Lengths are in its radius R."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from ..modes import Array

DEGREE = 16  # of the Legendre series of a shape, and of the loads on it
COSINES, WEIGHTS = legendre.leggauss(2 * DEGREE + 8)  # type: ignore[no-untyped-call]
SINES = np.sqrt(1 - COSINES**2)


def polynomials(cosines: Array, degree: int = DEGREE, derivative: int = 0) -> Array:
    """Legendre's, or a derivative of them, along a new last axis."""
    series = legendre.legder(np.eye(degree + 1), derivative)  # type: ignore[no-untyped-call]
    values = legendre.legvander(cosines, degree - derivative)  # type: ignore[no-untyped-call]
    return np.asarray(values @ series)


VALUES, SLOPES, BENDS = (polynomials(COSINES, derivative=order) for order in range(3))
TO_SERIES = (np.arange(DEGREE + 1) + 0.5)[:, None] * VALUES.T * WEIGHTS  # from values at COSINES


def curvature(shape: Array) -> Array:
    """The sum of the two principal ones, at COSINES."""
    r, by_cosine = VALUES @ shape, SLOPES @ shape
    slope = -SINES * by_cosine
    bend = SINES**2 * (BENDS @ shape) - COSINES * by_cosine
    arc = np.hypot(r, slope)
    meridional = (r**2 + 2 * slope**2 - r * bend) / arc**3
    return np.asarray(meridional + (1 + COSINES * by_cosine / r) / arc)


def volume(shape: Array) -> float:
    """Over the unit sphere's."""
    return float(WEIGHTS @ (VALUES @ shape)**3) / 2


def aspect_ratio(shape: Array) -> float:
    """The greatest width over the greatest height."""
    angles = np.linspace(0, np.pi, 721)
    r = polynomials(np.cos(angles)) @ shape
    return float(2 * np.max(r * np.sin(angles)) / np.ptp(r * np.cos(angles)))
