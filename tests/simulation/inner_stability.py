"""The growth rates of disturbances to the flow inside the water drops of steady_streaming.csv.

Galerkin's method in a ball, with polynomial flows that do not cross its surface. Lengths are in
radii, and rates in the drop's viscosity over its density and squared radius. The air resists a
disturbance as in Stokes flow. It shares no code with sonodrop, and takes seconds.
"""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import sph_harm

VISCOSITY_RATIO = 1.81e-5 / 1e-3
# By amplitude, the surface's speed as factors of dP_l/dtheta for l = 2, 4, ..., over 1 mm/s. They
# are from the spectral solution behind the table.
SURFACES = {
    5000: [-90.446, 22.733, -7.060, 2.914, -1.389, 0.688],
    6000: [-127.789, 33.937, -10.724, 4.830, -2.515, 1.388],
}

nodes, weights = np.polynomial.legendre.leggauss(30)
RADII = (nodes + 1) / 2
cosines, ON_SURFACE = np.polynomial.legendre.leggauss(26)
ANGLES = np.arccos(cosines)
IN_VOLUME = np.outer(weights / 2 * RADII**2, ON_SURFACE).ravel()
R = Polynomial([0, 1])


def flow_of(profile, degree, order, is_toroidal):
    """Its velocity and vorticity in the ball, and its velocity along the surface."""
    def harmonic(angle):
        return sph_harm(order, degree, 0, angle)

    value = harmonic(ANGLES)
    south = (harmonic(ANGLES + 1e-6) - harmonic(ANGLES - 1e-6)) / 2e-6
    east = 1j * order * value / np.sin(ANGLES)
    eigenvalue = degree * (degree + 1)
    slope = (R * profile).deriv()

    def field(radial, angular):
        return np.array([np.outer(*pair).ravel() for pair in zip(radial, angular)])

    poloidal = field([eigenvalue * profile(RADII) / RADII] + 2 * [slope(RADII) / RADII],
                     [value, south, east])
    turning = [0 * value, east, -south]
    if is_toroidal:
        return field(3 * [profile(RADII)], turning), poloidal, profile(1) * np.array(turning[1:])
    laplacian = slope.deriv()(RADII) / RADII - eigenvalue * profile(RADII) / RADII**2
    return poloidal, field(3 * [-laplacian], turning), slope(1) * np.array([south, east])


def products(first, second, measure=IN_VOLUME):
    return (first.conj() * measure).reshape(len(first), -1) @ second.reshape(len(second), -1).T


def cross(first, second):
    return np.cross(first, second, axis=-2)


def radial_functions(degree, count):
    return [R**degree * Chebyshev.basis(2 * n).convert(kind=Polynomial) for n in range(count)]


def steady_flow(surface, degrees, count):
    """The velocity and the vorticity under a surface that moves so, by Newton's method."""
    stokes = [np.sqrt(np.pi / (4 * n + 5)) * speed * np.array(
        flow_of(R**(2 * n + 2) * (R**2 - 1), 2 * n + 2, 0, False)[:2])
        for n, speed in enumerate(surface)]
    velocities, vorticities, _ = map(np.array, zip(*(
        flow_of((1 - R**2)**2 * profile, degree, 0, False) for degree in range(2, degrees + 1, 2)
        for profile in radial_functions(degree, count))))
    viscous = products(vorticities, vorticities)
    amplitudes = np.zeros(len(viscous), complex)
    for share in np.repeat([0.3, 0.6, 1], 4):
        velocity, vorticity = (share * own + np.tensordot(amplitudes, basis, 1)
                               for own, basis in zip(sum(stokes), (velocities, vorticities)))
        slope = viscous + products(
            velocities, cross(vorticity[None], velocities) + cross(vorticities, velocity[None]))
        amplitudes -= np.linalg.solve(slope, viscous @ amplitudes + products(
            velocities, cross(vorticity, velocity)[None])[:, 0])
    return velocity, vorticity


def greatest_rate(velocity, vorticity, order, degrees, count):
    flows, drags = [], []
    for degree in range(order, degrees + 1):
        for profile in radial_functions(degree, count):
            flows += [flow_of((1 - R**2) * profile, degree, order, False),
                      flow_of(profile, degree, order, True)]
            drags += [2 * degree + 1, degree + 2]
    velocities, vorticities, surfaces = map(np.array, zip(*flows))
    losses = (products(vorticities, vorticities)
              + products(surfaces, surfaces, ON_SURFACE) * (VISCOSITY_RATIO * np.array(drags) - 2)
              + products(velocities, cross(vorticity[None], velocities)
                         + cross(vorticities, velocity[None])))
    rates = np.linalg.eigvals(-np.linalg.solve(products(velocities, velocities), losses))
    return rates[rates.real.argmax()]


if __name__ == "__main__":
    for amplitude, surface in SURFACES.items():
        for resolution in ((12, 6), (16, 8)):
            steady = steady_flow(surface, *resolution)
            print(amplitude, "Pa, degree and radial functions", resolution, *(
                f"m = {order}: {greatest_rate(*steady, order, *resolution):.2f}"
                for order in (1, 2, 3)), sep="   ")
