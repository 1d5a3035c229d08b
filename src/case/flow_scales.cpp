#include "case/flow_scales.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <span>
#include <utility>

#include "case/drive.hpp"
#include "case/droplet_models.hpp"
#include "math/smooth_step.hpp"
#include "sonodrop/acoustics/gorkov.hpp"
#include "sonodrop/acoustics/incident.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr int kSamples = 8;              // in a quarter of a wavelength
constexpr std::size_t kMostSampled = 8;  // droplets, beside the largest

/// The greatest within a quarter of a wavelength along any axis.
struct Peaks {
  double squared_speed = 0;
  double force = 0;  ///< Gor'kov's
};

double sample_spacing(const IncidentField& field) {
  return pi / (2 * kSamples * field.wavenumber());
}

Peaks peaks_near(const IncidentField& field, const Droplet& droplet, double volume) {
  const double spacing = sample_spacing(field);
  Peaks peaks;
  for (int axis = 0; axis < 3; ++axis) {
    double last = NAN;
    for (int sample = -kSamples; sample <= kSamples; ++sample) {
      Vec3 place = droplet.position;
      place[axis] += sample * spacing;
      if (field.baffle_reached(place, droplet.radius) ||
          field.reflector_reached(place, droplet.radius)) {
        continue;
      }
      const auto [x, y, z] = field.at(place).gradient;
      peaks.squared_speed =
          std::max(peaks.squared_speed, std::norm(x) + std::norm(y) + std::norm(z));
      const double potential = gorkov_potential(field, droplet.fluid, volume, place);
      peaks.force =
          std::fmax(peaks.force, std::abs(potential - std::exchange(last, potential)) / spacing);
    }
  }
  peaks.squared_speed /= square(field.angular_frequency() * field.medium().density);
  return peaks;
}

/// The greatest of Gor'kov's forces at the start, over the volume, if each droplet starts within
/// half a sample of the bottom of a trap. None then meets a greater one.
std::optional<double> force_within_traps(const IncidentField& field,
                                         std::span<const Droplet> droplets) {
  constexpr double kRounding = 1e-9;  // along a node's plane the potential is level
  const double spacing = sample_spacing(field);
  double greatest = 0;
  for (const Droplet& droplet : droplets) {
    if (field.baffle_reached(droplet.position, spacing) ||
        field.reflector_reached(droplet.position, spacing)) {
      return std::nullopt;
    }
    const double here = gorkov_potential(field, droplet.fluid, 1, droplet.position);
    Vec3 slope;
    for (int axis = 0; axis < 3; ++axis) {
      for (const double side : {-1, 1}) {
        Vec3 place = droplet.position;
        place[axis] += side * spacing;
        const double rise = gorkov_potential(field, droplet.fluid, 1, place) - here;
        if (!(rise >= -kRounding * std::abs(here))) return std::nullopt;
        slope[axis] += side * rise / (2 * spacing);
      }
    }
    greatest = std::max(greatest, norm(slope));
  }
  return greatest;
}

/// About the most with which its like draw a droplet. One that touches it does so with 0.3 of the
/// dipoles' term, and with 0.2 of the monopoles'.
double neighbours_force(const IncidentField& field, const Droplet& droplet, double squared_speed) {
  const Fluid& medium = field.medium();
  const double monopole =
      monopole_factor(medium, droplet.fluid) * field.wavenumber() * droplet.radius;
  return medium.density * squared_speed * square(droplet.radius) *
         (square(dipole_factor(medium, droplet.fluid)) + square(monopole));
}

double diffusivity_of(const Medium& medium) { return medium.viscosity / medium.fluid.density; }

/// Under the sound's force and the weight, against Stokes' drag.
double drift_under(const Case& setup, const Droplet& droplet, double force) {
  const double weight =
      std::abs(excess_density(setup, droplet)) * volume_of(setup, droplet) * setup.domain.gravity;
  return (force + weight) / (6 * pi * setup.medium.viscosity * diffusivity_of(setup.medium));
}

// Past a droplet at the speed U, the sound leaves a slip of about U^2 / (omega R), as long as its
// layer is thin.
void raise_to(const Case& moment, bool is_steady, FlowScales& scales) {
  const IncidentField field(moment.medium.fluid, moment.sound.value());
  const double omega = field.angular_frequency();
  const double diffusivity = diffusivity_of(moment.medium);
  const std::optional<double> trapped =
      is_steady ? force_within_traps(field, moment.droplets) : std::nullopt;
  const auto take = [&](const Droplet& droplet) {
    const double volume = volume_of(moment, droplet);
    Peaks peaks = peaks_near(field, droplet, volume);
    if (trapped) {
      peaks.force = std::min(
          peaks.force, *trapped * volume + neighbours_force(field, droplet, peaks.squared_speed));
    }
    scales.drift = std::max(scales.drift, drift_under(moment, droplet, peaks.force));
    scales.dipole_stress = std::max(scales.dipole_stress,
                                    moment.medium.fluid.density * peaks.squared_speed *
                                        square(dipole_factor(moment.medium.fluid, droplet.fluid)));
    if (!moment.sound.value().viscous) return;
    const double contrast = dipole_factor(moment.medium.fluid, droplet.fluid) /
                            (1 + std::sqrt(2 * diffusivity / omega) / droplet.radius);
    scales.streaming =
        std::max(scales.streaming, thinness_of_layer(moment, droplet.radius) * square(contrast) *
                                       peaks.squared_speed / (omega * diffusivity));
  };
  const std::size_t count = moment.droplets.size();
  for (std::size_t i = 0; i < count; i += 1 + count / kMostSampled) take(moment.droplets[i]);
  if (count >= kMostSampled) take(std::ranges::max(moment.droplets, {}, &Droplet::radius));
}

}  // namespace

double thinness_of_layer(const Case& setup, double radius) {
  constexpr double kThick = 25;  // omega R^2 / nu, at which the layer is 0.28 R
  constexpr double kThin = 100;
  if (!setup.sound) return 1;
  const double stokes =
      2 * pi * setup.sound->frequency * square(radius) / diffusivity_of(setup.medium);
  return smooth_step((stokes - kThick) / (kThin - kThick));
}

FlowScales::FlowScales(const Case& setup) {
  for (const Droplet& droplet : setup.droplets) {
    drift = std::max({drift, drift_under(setup, droplet, 0),
                      norm(droplet.velocity) * droplet.radius / diffusivity_of(setup.medium)});
  }
  try {
    if (setup.sound) {
      for (const Case& moment : frozen_extremes(setup)) raise_to(moment, !is_driven(setup), *this);
    }
  } catch (const InputError&) {
    streaming = drift = 0;  // validation names the key at fault
  }
  if (setup.flow.model == FlowModel::stokes || !std::isfinite(streaming + drift))
    streaming = drift = 0;
}

}  // namespace sonodrop
