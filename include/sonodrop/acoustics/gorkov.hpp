#pragma once

// Gor'kov's theory of a sphere much smaller than the wavelength.

#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop {

/// f1 = 1 - kappa_1 / kappa_0
double monopole_factor(const Fluid& medium, const Fluid& droplet);

/// f2 = 2 (rho_1 - rho_0) / (2 rho_1 + rho_0)
double dipole_factor(const Fluid& medium, const Fluid& droplet);

/// Phi = f1 / 3 + f2 / 2. A droplet seeks the pressure nodes of a standing wave if it is positive.
double contrast_factor(const Fluid& medium, const Fluid& droplet);

/// The potential (J) whose downhill slope is the force on a small droplet at `x`.
double gorkov_potential(const IncidentField& field, const Fluid& droplet, double volume,
                        const Vec3& x);

}  // namespace sonodrop
