#pragma once

#include <array>
#include <optional>
#include <vector>

#include "theory/sphere_in_sound.hpp"

namespace sonodrop {

/// A place where the forces on a sphere cancel, along every direction in which the sound varies.
struct Balance {
  Vec3 position;
  Vec3 force;      ///< N, of the sound
  Vec3 stiffness;  ///< N/m: the ascending eigenvalues of the symmetric part of -dF/dx
  bool is_stable = false;
  bool is_drifting = false;    ///< a force is left along a direction in which the sound is uniform
  std::array<Vec3, 3> axes{};  ///< the unit eigenvectors, once it is refined
};

/// Where a trap gives way as the drive is lowered.
struct Foothold {
  double least_gain = 0;  ///< the factor on the amplitudes at which it does
  double depth = 0;       ///< m, from the balance to there
};

/// Finds where one droplet rests, taken as a lone sphere.
class TrapSearch {
 public:
  /// In wavelengths. Plane waves repeat within one, but a transducer's focus may be several away.
  static constexpr double kLongestJourney = 4;

  /// The sound's force counts `efficiency` times.
  TrapSearch(SphereInSound& sound, const Droplet& droplet, const Vec3& weight,
             double efficiency = 1);

  /// False if the sound is uniform, or the droplet is of its medium's fluid.
  [[nodiscard]] bool feels_a_trap() const;

  /// The sound's force, in N.
  Vec3 force(const Vec3& position);

  /// The balance that the droplet creeps to from `start`, if it finds one within `range`. Under a
  /// gain g, its weight counts by the `share` 1 / g^2, which is 0 for an endless drive.
  std::optional<Balance> settle(const Vec3& start, double range, double share = 1);

  /// Follows a stable balance as the drive is lowered. Nothing if no drive carries the weight.
  std::optional<Foothold> foothold(const Balance& balance);

  /// Follows it as the drive is raised, to the gain at which the first-order deformation is
  /// `shape`. That is below `least_gain` if the droplet is too flat wherever it is held. Nothing if
  /// the trap is lost first.
  std::optional<double> gain_for_shape(const Balance& balance, double least_gain, double shape);

  /// The balance with its stiffness to about 1e-6, where the searches give 1e-4.
  Balance refined(const Balance& balance);

 private:
  std::optional<Balance> descend(const Vec3& start, double range, const Vec3& load,
                                 const std::vector<Vec3>& free);

  SphereInSound* sound_;
  Droplet droplet_;
  Vec3 weight_;
  double efficiency_;
};

}  // namespace sonodrop
