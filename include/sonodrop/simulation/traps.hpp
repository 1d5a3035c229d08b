#pragma once

// Where the sound can hold a droplet, taken as a lone sphere with exact scattering.

#include <array>
#include <optional>
#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

struct RestingPlace {
  Vec3 position;
  Vec3 stiffness;         ///< N/m, ascending; zero along a direction in which the sound is uniform
  double least_gain = 0;  ///< the factor on the amplitudes at which it just holds the droplet
  std::array<Vec3, 3> axes{};  ///< the unit vector of each stiffness
  /// Hz, of undamped swings along those axes; zero where there is no stiffness, or the drag of the
  /// medium leaves no swing.
  Vec3 frequencies{};
  /// The size of the resting deformation, to first order. Absent without a surface tension.
  std::optional<double> deformation = std::nullopt;
  /// The factor on the amplitudes at which it buckles. It is known for a drop in a gas.
  std::optional<double> buckling_gain = std::nullopt;
};

struct Traps {
  std::vector<RestingPlace> places;  ///< nearest to the droplet first
  /// Of the best place nearby, even if that needs a stronger drive. Absent if no drive would do.
  std::optional<double> least_gain;
};

/// The stable resting places of the first droplet within a wavelength of it, and the one that it
/// creeps to. The case must pass `validate_for_forces`. It makes no MPI call.
Traps find_traps(const Case& setup);

}  // namespace sonodrop
