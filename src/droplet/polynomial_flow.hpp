#pragma once

// Divergence-free polynomial flows, as sums of two families of members. With f = r^p Y_lm and
// p = l + 2 k, they are
//
//     poloidal   curl curl (x f) = r^(p - 1) (l (l + 1) Y r_hat + (p + 1) grad Y)
//     toroidal   -curl (x f)     = r^p r_hat x grad Y
//
// where grad is on the unit sphere. Lengths are in units of the droplet's radius.

#include <vector>

#include "math/dense.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

/// A column for each harmonic. The first half of the rows is poloidal, with k = 0, 1, ..., and the
/// second half is toroidal.
using PolynomialFlow = Matrix;

/// What a row of a PolynomialFlow holds, for one degree.
struct Member {
  Member(Eigen::Index rows, Eigen::Index row, int l)
      : is_toroidal(2 * row >= rows),
        power(l + 2 * static_cast<int>(row % (rows / 2))),
        degree(is_toroidal ? power : power - 1) {}

  bool is_toroidal;
  int power;   ///< p
  int degree;  ///< of the polynomial, which is homogeneous
};

/// Of a series with a column for each harmonic, and 0 if it is empty.
inline int degree_of(const Matrix& series) {
  return series.cols() == 0 ? 0 : harmonic_degree(3, static_cast<int>(series.cols()) - 1);
}

/// Calls visit(row, l, member) for every row and degree.
void for_each_member(const PolynomialFlow& flow, const auto& visit) {
  for (int l = 1; l <= degree_of(flow); ++l) {
    for (Eigen::Index row = 0; row < flow.rows(); ++row) visit(row, l, Member(flow.rows(), row, l));
  }
}

auto orders_of(auto& flow, Eigen::Index row, int l) {
  return flow.row(row).segment(l * l, 2 * l + 1);
}

PolynomialFlow curl(const PolynomialFlow& flow);

/// The flow less a uniform one, which is given by its normal moments of degree 1.
PolynomialFlow without_translation(PolynomialFlow flow, const Matrix& moments);

/// Evaluates flows along one ray at a time.
class PolynomialProbe {
 public:
  explicit PolynomialProbe(int degree) : harmonics_(3, degree) {}

  void aim(const Vec3& direction);

  [[nodiscard]] Vec3 velocity(const PolynomialFlow& flow, double radius) const;

  /// The integral of the radial velocity from the origin.
  [[nodiscard]] double ray_integral(const PolynomialFlow& flow, double radius) const;

  [[nodiscard]] const Vec3& direction() const { return frame_.radial; }
  [[nodiscard]] std::span<const double> harmonics() const { return harmonics_.value(); }

 private:
  SphericalFrame frame_;
  HarmonicValues harmonics_;
};

}  // namespace sonodrop
