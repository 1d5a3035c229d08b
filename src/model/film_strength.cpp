#include "model/film_strength.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "case/drive.hpp"
#include "case/droplet_models.hpp"
#include "sonodrop/acoustics/gorkov.hpp"
#include "theory/trap.hpp"

namespace sonodrop {

FilmStrength::FilmStrength(const Case& setup)
    : setup_(&setup), own_force_(setup.droplets.size()), energy_density_(setup.droplets.size()) {
  if (setup.droplets.size() < 2) return;
  for (const Case& moment : frozen_extremes(setup)) {
    const Trap trap(moment);
    for (std::size_t i = 0; i < setup.droplets.size(); ++i) {
      const Droplet& droplet = setup.droplets[i];
      const Vec3& start = droplet.position;
      const double per_volume = std::abs(excess_density(setup, droplet)) * setup.domain.gravity +
                                norm(trap.force_density(droplet, start)) +
                                norm(trap.stiffness_density(droplet, start)) * droplet.radius;
      // The capillary term only matters where nothing else presses.
      own_force_[i] = std::max(own_force_[i], per_volume * ball_volume(3, droplet.radius) +
                                                  1e-6 * droplet.surface_tension * droplet.radius);
      energy_density_[i] = std::max(energy_density_[i], trap.energy_density(start));
    }
  }
}

double FilmStrength::operator()(std::size_t first, std::size_t second) const {
  const Droplet& a = setup_->droplets[first];
  const Droplet& b = setup_->droplets[second];
  const double distance = a.radius + b.radius;
  const double per_depth = setup_->domain.dimension == 2 ? 1 / distance : 1;
  if (setup_->contact.strength) return *setup_->contact.strength * per_depth;

  double force = std::max(own_force_[first], own_force_[second]);
  if (setup_->sound) {
    const Fluid& medium = setup_->medium.fluid;
    const double kd =
        2 * std::numbers::pi * setup_->sound->frequency / medium.sound_speed * distance;
    const double dipoles = 6 * dipole_factor(medium, a.fluid) * dipole_factor(medium, b.fluid);
    const double monopoles =
        8.0 / 9 * square(kd) * monopole_factor(medium, a.fluid) * monopole_factor(medium, b.fluid);
    force += std::numbers::pi * std::max(energy_density_[first], energy_density_[second]) *
             (std::abs(dipoles) + std::abs(monopoles)) * cube(a.radius * b.radius) /
             square(square(distance));
  }
  return force * per_depth;
}

}  // namespace sonodrop
