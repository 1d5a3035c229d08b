#pragma once

// The short waves that the grid lacks, off a droplet's surface. They are the integral of
// wave_tables.hpp with one T taken at the radius r, and they die out within a few cells.

#include <array>
#include <map>
#include <vector>

#include "coupling/transfer_function.hpp"
#include "math/dense.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

/// One droplet's.
struct NearField {
  static constexpr double kReachInCells = 4;

  /// Ascending radii, over the droplet's, that cut the field on one side of the surface into
  /// smooth parts. It is zero beyond them.
  [[nodiscard]] std::vector<double> panel_edges(bool is_inside) const;

  /// At a radius within those edges, the factors of Y r_hat, grad Y and r_hat x grad Y.
  [[nodiscard]] std::vector<Vec3> series_at(double radius) const;

  [[nodiscard]] int last() const { return first + static_cast<int>(profile.rows() / 3) - 1; }

  int first = 0;   ///< the innermost sample. The surface's is 0, and they are closest there.
  Matrix profile;  ///< m/s; a row for each sample's three parts, and a column for each harmonic
  Matrix sheet{};  ///< see SheetFlow; it may be empty

  void visit(auto& io) { io("first", first)("profile", profile)("sheet", sheet); }
};

/// The vector with these radial, polar and azimuthal parts on a sphere, made to face along a
/// normal.
inline Vec3 along_surface(const SphericalFrame& frame, const Vec3& normal, const Vec3& parts) {
  const Vec3 polar = normalized(frame.polar - dot(frame.polar, normal) * normal);
  return parts.x * normal + parts.y * polar + parts.z * cross(normal, polar);
}

class NearFieldTables {
 public:
  /// From the lumps' velocities; see ShortWaves.
  [[nodiscard]] NearField field_of(const Matrix& lumps, double cells_per_radius);

 private:
  /// By degree from 1: a row for each of a sample's parts, and a column for each lump's parts.
  using Weights = std::vector<Matrix>;
  struct Table {
    int first = 0;
    Weights weights;  ///< of all its samples
  };

  [[nodiscard]] Weights on_grid(double radius, double cells_per_radius, int degree) const;
  [[nodiscard]] Table tabulate(double cells_per_radius, int degree);

  TransferFunction grid_{3};
  std::map<std::pair<int, int>, Weights> exact_;  ///< by sample and degree
  std::map<std::pair<long, int>, Table> tables_;  ///< by size and degree
};

}  // namespace sonodrop
