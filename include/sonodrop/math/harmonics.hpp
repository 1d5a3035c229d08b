#pragma once

// Real orthonormal harmonics on the unit sphere (dimension 3) and the unit circle (dimension 2).
//
// Sphere: Y_lm = N_lm P_l^|m|(cos theta) times cos(m phi) for m >= 0, or sin(|m| phi) for m < 0,
// without the Condon-Shortley sign. Y_lm has index l(l + 1) + m.
// Circle: theta runs from +z towards +x. Index 0 is the constant, 2l - 1 is cos(l theta) and 2l is
// sin(l theta).
// In both, truncating a coefficient vector lowers its degree.

#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// The number of harmonics up to `degree`, which is also the first index of the next degree.
constexpr int harmonic_count(int dimension, int degree) {
  if (degree < 0) return 0;
  return dimension == 3 ? (degree + 1) * (degree + 1) : 2 * degree + 1;
}

constexpr int harmonic_index(int l, int m) { return l * (l + 1) + m; }

/// The degree of the harmonic at `index`.
int harmonic_degree(int dimension, int index);

/// The measure of the unit sphere or circle.
double full_angle(int dimension);

/// The unit vectors along r, theta and phi.
struct SphericalFrame {
  Vec3 radial;
  Vec3 polar;
  Vec3 azimuthal;
};

SphericalFrame spherical_frame(double theta, double phi);

/// The frame at a nonzero vector. On the circle, `polar` follows theta all the way round.
SphericalFrame spherical_frame(int dimension, const Vec3& direction);

/// Every harmonic up to a degree at one direction, with its gradient on the unit sphere.
class HarmonicValues {
 public:
  HarmonicValues(int dimension, int degree);

  /// Allocates nothing, and is regular at the poles.
  void evaluate(const SphericalFrame& frame);

  [[nodiscard]] std::span<const double> value() const { return value_; }
  /// dY/dtheta
  [[nodiscard]] std::span<const double> polar() const { return polar_; }
  /// (dY/dphi) / sin(theta)
  [[nodiscard]] std::span<const double> azimuthal() const { return azimuthal_; }

 private:
  void evaluate_circle(const SphericalFrame& frame);
  void evaluate_sphere(const SphericalFrame& frame);

  int dimension_;
  int degree_;
  std::vector<double> recurrence_;  // sqrt((4l^2 - 1) / (l^2 - m^2)), or the sectoral factor
  std::vector<double> value_;
  std::vector<double> polar_;
  std::vector<double> azimuthal_;
};

/// The sum of coefficients times basis values, over as many as both have.
double harmonic_sum(std::span<const double> coefficients, std::span<const double> basis);

}  // namespace sonodrop
