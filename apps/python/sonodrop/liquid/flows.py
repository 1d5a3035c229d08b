"""A Galerkin basis for the axisymmetric flows in and about a drop. Lengths are in its radius R.

A flow is given by f = (Stokes's stream function) / s^2, where s is the distance from the axis. Its
velocity (u_s, u_z) = (-s f_z, 2 f + s f_s) has no divergence, and is regular on the axis.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
import scipy

from ..modes import Array
from .outline import COSINES, DEGREE, SINES, SLOPES, TO_SERIES, VALUES, WEIGHTS, polynomials

INNER_DEGREE = 16  # resolves a viscous layer of R / 50
OUTER_DEGREES = (12, 14)  # in the angle, and in 1 / r
STEP = 1e-4  # of the finite differences, over the distance from the centre or R

Basis = Callable[[Array, Array], Array]  # f(s, z), along a new last axis


@dataclass(frozen=True)
class Flows:
    """Integrals over 2 pi, for unit densities and viscosities. Each pair is (inside, outside)."""

    mass: tuple[Array, Array]  # of u_i . u_j
    damping: tuple[Array, Array]  # of 2 e_i : e_j, where e is the rate of strain
    flux: Array  # [node, flow]: the volume that crosses the surface at each of COSINES
    swelling: Array  # [term, flow]: the rate of change of the shape's series


def flows_about(shape: Array) -> Flows:
    """The first flows fill both fluids, and the rest stir only the outer one."""
    r = VALUES @ shape
    inner, outer = _inner_basis(shape), _outer_basis(shape)
    s, z = r * SINES, r * COSINES

    # The velocity is continuous if f and its derivative along the radius are.
    value = inner(s, z)
    by_log_radius = (inner(s * (1 + STEP), z * (1 + STEP)) -
                     inner(s * (1 - STEP), z * (1 - STEP))) / (2 * STEP)
    angles, depths = (degree + 1 for degree in OUTER_DEGREES)
    joined = scipy.linalg.block_diag(
        np.vstack([TO_SERIES[:angles] @ part for part in (value, by_log_radius)]),
        np.eye(angles * (depths - 2)))

    nodes, weights = scipy.special.roots_sh_legendre(2 * max(INNER_DEGREE, depths) - 8)
    volumes = np.outer(weights, WEIGHTS * r**3)
    x = nodes[:, None]
    inside = _integrals(inner, x * s, x * z, volumes * x**2)
    outside = _integrals(outer, s / x, z / x, volumes / x**4)
    further = joined.shape[1] - value.shape[1]
    mass, damping = ((np.pad(within, (0, further)), joined.T @ about @ joined)
                     for within, about in zip(inside, outside))

    across, up = _motion(inner, s, z)[:2]
    tilt = (SINES * (SLOPES @ shape) / r)[:, None]  # -(dr/dtheta) / r
    sine, cosine = SINES[:, None], COSINES[:, None]
    growth = np.pad(across * (sine + tilt * cosine) + up * (cosine - tilt * sine),
                    [(0, 0), (0, further)])
    return Flows(mass, damping, (WEIGHTS * r**2)[:, None] * growth, TO_SERIES @ growth)


def _inner_basis(shape: Array) -> Basis:
    """All polynomials in s^2 and z, made orthogonal on a spheroid near the drop."""
    equator, south, north = polynomials(np.array([0.0, -1, 1])) @ shape
    orders, waves = np.array([(order, wave) for order in range(INNER_DEGREE + 1)
                              for wave in range((INNER_DEGREE - order) // 2 + 1)]).T

    def basis(s: Array, z: Array) -> Array:
        up = 2 * z / (south + north)
        r = np.hypot(s / equator, up)
        angular = polynomials(up / r, INNER_DEGREE + 1, derivative=1)[..., 1:]
        angular *= r[..., None]**np.arange(INNER_DEGREE + 1)
        radial = scipy.special.eval_jacobi(waves, 0, orders + 1.5, 2 * r[..., None]**2 - 1)
        return np.asarray(angular[..., orders] * radial)
    return basis


def _outer_basis(shape: Array) -> Basis:
    """In x = (the surface's radius) / r, and falling at least as a dipole's flow does. On the
    surface the first set gives f, the second r df/dr, and the others neither."""
    def basis(s: Array, z: Array) -> Array:
        r = np.hypot(s, z)
        angular = polynomials(z / r, max(DEGREE, OUTER_DEGREES[0]))
        x = (angular[..., :DEGREE + 1] @ shape / r)[..., None]
        stirring = (1 - x)**2 * polynomials(2 * x[..., 0] - 1, OUTER_DEGREES[1] - 2)
        radial = x**3 * np.concatenate([4 - 3 * x, 1 - x, stirring], axis=-1)
        products = radial[..., None] * angular[..., None, :OUTER_DEGREES[0] + 1]
        return np.asarray(products.reshape(*r.shape, -1))
    return basis


def _motion(basis: Basis, s: Array, z: Array) -> list[Array]:
    """u_s and u_z, and the rates of strain e_ss, e_zz, e_(phi phi) and 2 e_sz."""
    step = STEP * np.maximum(1, np.hypot(s, z))
    f, east, west, north, south, ahead, behind = (
        basis(s + i * step, z + j * step)
        for i, j in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)))
    h, s = step[..., None], s[..., None]
    f_s, f_z = (east - west) / (2 * h), (north - south) / (2 * h)
    f_ss, f_zz = (east - 2 * f + west) / h**2, (north - 2 * f + south) / h**2
    f_sz = ((ahead - 2 * f + behind) / h**2 - f_ss - f_zz) / 2
    return [-s * f_z, 2.0 * f + s * f_s,
            -f_z - s * f_sz, 2.0 * f_z + s * f_sz, -f_z, 3.0 * f_s + s * (f_ss - f_zz)]


def _integrals(basis: Basis, s: Array, z: Array, volumes: Array) -> tuple[Array, Array]:
    parts = [part * np.sqrt(volumes.ravel())[:, None]
             for part in _motion(basis, s.ravel(), z.ravel())]
    u_s, u_z, e_ss, e_zz, e_phi, shear = (part.T @ part for part in parts)
    return u_s + u_z, 2 * (e_ss + e_zz + e_phi) + shear
