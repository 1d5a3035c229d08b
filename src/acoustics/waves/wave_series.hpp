#pragma once

#include <array>

#include "acoustics/waves/harmonic_lanes.hpp"
#include "acoustics/waves/multipoles.hpp"
#include "math/dense.hpp"

namespace sonodrop {

/// The slopes of a pressure at a point are its derivatives by x, y, z, xx, xy, xz, yy, yz and zz.
/// A column holds their real parts, and then their imaginary parts.
inline constexpr int kSlopes = 9;
inline constexpr int kSlopeRows = 2 * kSlopes;

/// The Stokes drift <xi . grad v> of the sound with these slopes, where v = grad p / (i omega rho).
Vec3 stokes_drift(const Eigen::Ref<const Vector>& slopes, double density, double omega);

/// Evaluates the slopes of one series of the waves of multipoles.hpp at many points.
class WaveSeries {
 public:
  enum class Kind { regular, outgoing };

  /// `radius` is the length that scales the series. At each distance, the degrees are left out
  /// that are below `precision` of the slopes at that radius.
  WaveSeries(Kind kind, const Series& series, const Vec3& centre, double radius, double wavenumber,
             double precision);

  /// Adds to a column for each point. A point that is nearer to the centre than `least_distance` is
  /// taken out to there. `harmonics` is room to work in.
  void add_slopes(std::span<const Vec3> points, double least_distance, HarmonicLanes& harmonics,
                  Eigen::Ref<Matrix> sums) const;

  /// About how large the slopes are at a distance, over those at the radius.
  [[nodiscard]] double share_at(double distance) const;

 private:
  /// Calls visit(l, share of degree l), at r = `ratio` times the radius.
  void for_each_share(double ratio, const auto& visit) const;
  [[nodiscard]] int significant_degree(double ratio) const;

  Kind kind_;
  Vec3 centre_;
  double radius_;
  double size_;                 // k times the radius
  std::vector<double> terms_;   // kSlopeRows for each harmonic
  std::vector<double> shares_;  // by degree, at the radius
  std::vector<double> limits_;  // by degree, the ratio past which it and all above are negligible
};

}  // namespace sonodrop
