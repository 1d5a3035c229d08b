#pragma once

#include <vector>

#include "sonodrop/acoustics/incident.hpp"
#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// An orthonormal basis of the directions along which the force on a lone sphere can vary.
/// Plane waves interfere only along the differences of their wave vectors.
std::vector<Vec3> varying_directions(const Sound& sound);

/// The part of `vector` within the span of these orthonormal directions.
Vec3 part_along(const std::vector<Vec3>& directions, const Vec3& vector);

/// Whether this unit vector lies within their span.
bool is_spanned(const std::vector<Vec3>& directions, const Vec3& unit);

/// The mean of the incident sound's kinetic and potential energy per volume.
double mean_energy_density(const IncidentField& field, const Vec3& position);

/// A resting shape r = R (1 + sum of x_lm), to first order, in its degree 2.
struct Deformation {
  double x2 = 0;    ///< the coefficient of P_2 about the vertical
  double size = 0;  ///< the |x2| of an upright shape that is as far from round
  /// m/s: the peak speed along the surface of the upright quadrupolar streaming that is as strong,
  /// just outside the viscous layer.
  double streaming = 0;
  double circulation = 0;  ///< m/s, the same of the surface itself
};

/// What a case's sound does to a lone sphere, with exact scattering. It makes no MPI call.
/// Its functions throw RunError where the sphere cannot be, such as behind a piston.
class SphereInSound {
 public:
  explicit SphereInSound(const Case& setup);

  /// In N, on the sphere when it is held. With viscous sound, that includes its streaming's drag.
  Vec3 force(const Droplet& droplet, const Vec3& position);

  Deformation deformation(const Droplet& droplet, const Vec3& position);

  /// k V E, in N: about the force in a standing wave of this energy density, at full contrast.
  [[nodiscard]] double force_scale(const Droplet& droplet, const Vec3& position) const;

  /// Whether the sphere would be wholly in front of every piston and of the reflector.
  [[nodiscard]] bool has_room(const Droplet& droplet, const Vec3& position) const;

  [[nodiscard]] const IncidentField& field() const { return field_; }
  [[nodiscard]] const std::vector<Vec3>& directions() const { return directions_; }
  [[nodiscard]] double wavelength() const;

  /// The cost of the solves so far, in units of one in a single plane wave.
  [[nodiscard]] double work() const { return work_; }

 private:
  void solve(const Droplet& droplet, const Vec3& position);

  const Case* setup_;
  IncidentField field_;
  RadiationSolver solver_;
  std::vector<Vec3> directions_;
  double work_per_solve_ = 1;
  double work_ = 0;
};

}  // namespace sonodrop
