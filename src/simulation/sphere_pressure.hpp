#pragma once

#include <array>
#include <span>
#include <vector>

#include "acoustics/waves/harmonic_lanes.hpp"
#include "spheres/sphere_pair.hpp"

namespace sonodrop {

/// The pressure of a force on a sphere, in the medium's fluid. Creeping flow adds none of its own.
class SpherePressure {
 public:
  SpherePressure(const SphereField& force, double radius);

  [[nodiscard]] double at(const Vec3& offset, bool is_inside);

  /// Adds it at the points that are beyond `bound` from the sphere's centre, and lists the others.
  std::vector<std::size_t> add_beyond(double bound, const Vec3& centre,
                                      std::span<const VectorLanes> points, std::span<Reals> sums);

  using Terms = std::array<double, SphereField::ColsAtCompileTime>;

 private:
  double radius_;
  Terms outside_{};
  Terms inside_{};
  HarmonicLanes harmonics_;
};

}  // namespace sonodrop
