#pragma once

// The harmonics of math/harmonics.hpp at a batch of directions at once, for sums at many points.
// There are no derivatives: a vector field has a series for each Cartesian component.

#include <array>
#include <span>
#include <vector>

#include "acoustics/waves/packs.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

/// For each harmonic, the coefficients of a vector's x, y and z.
using CartesianSeries = std::vector<Vec3>;

/// A vector in each lane.
struct VectorLanes {
  /// From the first of some points on. Lanes beyond the last repeat it.
  static VectorLanes of(std::span<const Vec3> points, std::size_t first, const Vec3& origin = {}) {
    VectorLanes lanes;
    for (std::size_t lane = 0; lane < kBatch; ++lane) {
      lanes.set(lane, points[std::min(first + lane, points.size() - 1)] - origin);
    }
    return lanes;
  }

  [[nodiscard]] Vec3 operator[](std::size_t lane) const { return {x[lane], y[lane], z[lane]}; }
  void set(std::size_t lane, const Vec3& vector) {
    x.set(lane, vector.x);
    y.set(lane, vector.y);
    z.set(lane, vector.z);
  }

  /// Returns the lengths that they had. A zero vector becomes that along z.
  Reals normalize() {
    const Reals lengths = root(x * x + y * y + z * z);
    const Reals is_zero = Reals::all(1) - exceeds(lengths, Reals{});
    const Reals inverse = Reals::all(1) / (lengths + is_zero);
    *this = {x * inverse, y * inverse, z * inverse + is_zero};
    return lengths;
  }

  Reals x;
  Reals y;
  Reals z;
};

class HarmonicLanes {
 public:
  /// The directions have unit length.
  void evaluate(const VectorLanes& directions, int degree);

  /// By harmonic.
  [[nodiscard]] const Reals* values() const { return values_.data(); }

  /// The sum of series[n] times the Legendre polynomial P_n(x), which is 1 for a lone series. None
  /// may go beyond the degree that was evaluated.
  [[nodiscard]] VectorLanes sum(std::span<const CartesianSeries> series, const Reals& x = {}) const;

 private:
  void extend_to(int degree);

  std::vector<std::array<double, 2>> recurrence_;  // by harmonic, on the two degrees below it
  std::vector<Reals> values_;
};

}  // namespace sonodrop
