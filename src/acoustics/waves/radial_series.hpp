#pragma once

#include <vector>

#include "acoustics/waves/multipoles.hpp"

namespace sonodrop {

/// The radial factors of all degrees, as Taylor series in t = ln(r / a).
///
/// On a surface r(theta, phi) this splits a wave into powers of t times harmonics, so that surface
/// integrals become a few harmonic transforms: two or three for a nearly spherical droplet.
class RadialSeries {
 public:
  /// Starts from the values and slopes at r = a, where `size` is k a.
  RadialSeries(double size, const RadialWaves<double>& at_radius);

  /// The coefficient of t^n in the factor of degree l.
  [[nodiscard]] double operator()(int n, int l) const { return terms_[n * degrees_ + l]; }

  /// Adds terms up to t^`order`.
  void extend(int order);

  /// The lowest order that gives every value and slope to `precision`, for |t| <= `reach`.
  int order_for(double reach, double precision);

  /// The factors g(t) such that g Y has the same integral over all directions as the gradient of
  /// the wave has flux through the surface. They reach the order of this series.
  [[nodiscard]] RadialSeries flux_series() const;

 private:
  [[nodiscard]] int orders() const { return static_cast<int>(terms_.size()) / degrees_; }
  [[nodiscard]] double* of_order(int n) { return terms_.data() + std::ptrdiff_t{n} * degrees_; }

  double size_;
  int degrees_;
  std::vector<double> terms_;  ///< by order, and within it by degree
};

}  // namespace sonodrop
