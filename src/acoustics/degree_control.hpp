#pragma once

#include <array>
#include <limits>

#include "body.hpp"

namespace sonodrop {

/// What a surface field shows of its own relative error.
struct ErrorSigns {
  /// Its last two degrees against the whole, if it stopped 0, 1 or 2 degrees lower. Two degrees,
  /// because symmetry may empty every other one.
  std::array<double, 3> tails{};
  double peak = 0;  ///< the largest error at any point, where that can far exceed the mean
};

/// Chooses the degree of one droplet's series from the decay of its solution.
class DegreeControl {
 public:
  static constexpr int kMinDegree = 3;
  static constexpr int kMaxDegree = 48;
  /// Any solution within this tolerance is trustworthy.
  static constexpr double kLoosestTolerance = 3e-3;

  /// A first degree for one of the bodies: from its size in wavelengths, its shape and its
  /// neighbours. A poor guess costs only time.
  static int guess(std::span<const Body> bodies, std::size_t index, const Fluid& medium,
                   double wavenumber, double tolerance);

  DegreeControl(int degree, double tolerance) : degree_(degree), tolerance_(tolerance) {}

  [[nodiscard]] int degree() const { return degree_; }
  /// The estimated root-mean-square relative error of the traction, at the last review.
  [[nodiscard]] double error() const { return error_; }
  /// Whether that solution is fit to use at all.
  [[nodiscard]] bool is_trustworthy() const { return is_trustworthy_; }

  /// Starts a solve. The degree moves towards what the last solve called for, with hysteresis, and
  /// rises to what the shape needs.
  void begin(const Shape& boundary);

  /// Judges a solution. Returns whether the degree has changed, so that it must be found again.
  bool review(const ErrorSigns& signs, const Shape& boundary);

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  int degree_;
  double tolerance_;
  double error_ = kInfinity;
  bool is_trustworthy_ = false;
  int trend_ = 0;  // the change of degree for the next solve
  int limit_ = kMaxDegree;

  // The last attempt of this solve.
  int tried_degree_ = 0;
  double tried_error_ = kInfinity;

  // Where a higher degree stopped helping, and the error there.
  int ceiling_ = kMaxDegree;
  double ceiling_error_ = kInfinity;
};

/// Whether the sphere's solution is too poor a preconditioner for this boundary and degree.
bool needs_factorization(const Shape& boundary, int degree);

}  // namespace sonodrop
