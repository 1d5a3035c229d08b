#pragma once

// Two spheres at any angle. Their forces are turned to the line of centres, carried along it by the
// matrices of axial_mobility.hpp, and turned back as velocities.

#include <array>
#include <span>
#include <vector>

#include "math/axis_swap.hpp"
#include "spheres/axial_mobility.hpp"

namespace sonodrop {

/// Of the forces that two spheres exchange. Lubrication adds what a narrow gap needs beyond it.
inline constexpr int kPairDegree = 6;
/// Streaming is of this degree, and can be a hundred times as fast as a drift.
inline constexpr int kLeastPairDegree = 2;

/// The degree, up to `most`, beyond which a sphere's flow is negligible at so many of its radii.
inline int degree_at(double radii, double tolerance, int most) {
  int degree = kLeastPairDegree;
  for (double fall = tolerance * cube(radii); degree < most && fall < 1; fall *= radii) ++degree;
  return std::min(degree, most);
}

/// A SurfaceField with all three parts, to that degree.
using SphereField = Eigen::Matrix<double, 3, harmonic_count(3, kPairDegree)>;

/// Cut to that degree, or padded with zeros.
SphereField sphere_field(const SurfaceField& field);

/// The degree beyond which two spheres' forces move each other by less than the tolerance. Its
/// fraction says how much of the next degree is kept.
double degree_between(const std::array<double, 2>& radii, double distance, double tolerance);

/// The mobility between two spheres, at unit viscosity.
struct SpherePair {
  std::array<std::size_t, 2> spheres{};  ///< numbers for the caller
  Vec3 separation;                       ///< of the first from the second
  int degree = 0;

  /// Each order's matrix in turn, column by column. The first sphere is the target.
  std::vector<double> entries;

  /// Multiplies the mobility by `factor`, and on each sphere its top degree by `top` too.
  void scale(double factor, double top);
};

class PairTables {
 public:
  PairTables();

  /// Sets the pair's entries to the exact ones, for its separation and degree.
  void set_exact(const std::array<double, 2>& radii, SpherePair& pair) const;

  /// Adds to each sphere the velocity that the other's force drives.
  void carry(const SpherePair& pair, const SphereField& first_force,
             const SphereField& second_force, SphereField& first_velocity,
             SphereField& second_velocity) const;

 private:
  AxisSwap swap_;
  std::array<std::vector<AxialTerm>, kPairDegree + 1> terms_;  ///< by degree, as the entries are
};

}  // namespace sonodrop
