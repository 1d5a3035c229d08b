#include "case/streaming_scale.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "case/drive.hpp"
#include "sonodrop/acoustics/gorkov.hpp"
#include "sonodrop/acoustics/incident.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

constexpr int kSamples = 8;              // in a quarter of a wavelength
constexpr std::size_t kMostSampled = 8;  // droplets

/// The square of the sound's greatest speed within a quarter of a wavelength along any axis.
double squared_speed_near(const IncidentField& field, const Droplet& droplet) {
  const double spacing = std::numbers::pi / (2 * kSamples * field.wavenumber());
  double greatest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (int sample = -kSamples; sample <= kSamples; ++sample) {
      Vec3 place = droplet.position;
      place[axis] += sample * spacing;
      if (field.baffle_reached(place, droplet.radius) ||
          field.reflector_reached(place, droplet.radius)) {
        continue;
      }
      const auto [x, y, z] = field.at(place).gradient;
      greatest = std::max(greatest, std::norm(x) + std::norm(y) + std::norm(z));
    }
  }
  return greatest / square(field.angular_frequency() * field.medium().density);
}

// Past a droplet at the speed U, the sound leaves a slip of about U^2 / (omega R), as long as its
// layer is thin.
double estimate_in(const Case& moment) {
  const IncidentField field(moment.medium.fluid, moment.sound.value());
  const double omega = field.angular_frequency();
  const double diffusivity = moment.medium.viscosity / moment.medium.fluid.density;
  double greatest = 0;
  const std::size_t count = moment.droplets.size();
  for (std::size_t i = 0; i < count; i += 1 + count / kMostSampled) {
    const Droplet& droplet = moment.droplets[i];
    const double contrast = dipole_factor(moment.medium.fluid, droplet.fluid) /
                            (1 + std::sqrt(2 * diffusivity / omega) / droplet.radius);
    greatest = std::max(greatest, square(contrast) * squared_speed_near(field, droplet));
  }
  return greatest / (omega * diffusivity);
}

}  // namespace

double streaming_reynolds_estimate(const Case& setup) {
  if (!setup.sound || !setup.sound->viscous || setup.flow.model == FlowModel::stokes) return 0;
  double greatest = 0;
  try {
    for (const Case& moment : frozen_extremes(setup)) {
      greatest = std::max(greatest, estimate_in(moment));
    }
  } catch (const InputError&) {
    return 0;  // validation names the key at fault
  }
  return std::isfinite(greatest) ? greatest : 0;
}

}  // namespace sonodrop
