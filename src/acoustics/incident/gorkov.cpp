#include "sonodrop/acoustics/gorkov.hpp"

namespace sonodrop {

double monopole_factor(const Fluid& medium, const Fluid& droplet) {
  return 1 - droplet.compressibility() / medium.compressibility();
}

double dipole_factor(const Fluid& medium, const Fluid& droplet) {
  return 2 * (droplet.density - medium.density) / (2 * droplet.density + medium.density);
}

double contrast_factor(const Fluid& medium, const Fluid& droplet) {
  return monopole_factor(medium, droplet) / 3 + dipole_factor(medium, droplet) / 2;
}

double gorkov_potential(const IncidentField& field, const Fluid& droplet, double volume,
                        const Vec3& x) {
  const Fluid& medium = field.medium();
  const auto [pressure, gradient] = field.at(x);
  const double slope = std::norm(gradient[0]) + std::norm(gradient[1]) + std::norm(gradient[2]);
  const double potential_energy = medium.compressibility() * std::norm(pressure) / 4;
  const double kinetic_energy = slope / (4 * medium.density * square(field.angular_frequency()));
  return volume * (monopole_factor(medium, droplet) * potential_energy -
                   1.5 * dipole_factor(medium, droplet) * kinetic_energy);
}

}  // namespace sonodrop
