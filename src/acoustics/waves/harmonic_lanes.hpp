#pragma once

// The harmonics of math/harmonics.hpp at four directions at once, for sums at many points. There
// are no derivatives: a vector field has a series for each Cartesian component.

#include <array>
#include <span>
#include <vector>

#include "core/lanes.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

template <class T>
using ByLane = std::array<T, kLanes>;

/// For each harmonic, the coefficients of a vector's x, y and z.
using CartesianSeries = std::vector<Vec3>;

class HarmonicLanes {
 public:
  /// The directions have unit length.
  void evaluate(const ByLane<Vec3>& directions, int degree);

  /// The lanes of one harmonic after another.
  [[nodiscard]] const double* values() const { return values_.data(); }

  /// The sum of series[n] times the Legendre polynomial P_n(x), which is 1 for a lone series. None
  /// may go beyond the degree that was evaluated.
  [[nodiscard]] ByLane<Vec3> sum(std::span<const CartesianSeries> series,
                                 const ByLane<double>& x = {}) const;

 private:
  void extend_to(int degree);

  std::vector<std::array<double, 2>> recurrence_;  // by harmonic, on the two degrees below it
  std::vector<double> values_;
};

}  // namespace sonodrop
