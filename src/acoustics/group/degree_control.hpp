#pragma once

#include <array>
#include <limits>

#include "acoustics/group/demand.hpp"

namespace sonodrop {

/// What a surface field shows of its own relative error.
struct ErrorSigns {
  /// Its last two degrees against the whole, if it stopped 0, 1 or 2 degrees lower. Two degrees,
  /// because symmetry may empty every other one.
  std::array<double, 3> tails{};
  double peak = 0;  ///< the largest error at any point, where that can far exceed the mean
};

/// Chooses the degree of one droplet's series, from its Demand and from the decay of its solution.
class DegreeControl {
 public:
  /// Any solution within this tolerance is trustworthy.
  static constexpr double kLoosestTolerance = 3e-3;

  explicit DegreeControl(double tolerance) : tolerance_(tolerance) {}

  [[nodiscard]] int degree() const { return degree_; }
  /// The estimated root-mean-square relative error, at the last review.
  [[nodiscard]] double error() const { return error_; }
  /// Whether that solution is fit to use at all.
  [[nodiscard]] bool is_trustworthy() const { return is_trustworthy_; }

  /// Starts a solve. The degree moves towards what the last solve called for, with hysteresis, and
  /// rises to meet the demand.
  void begin(const Demand& demand);

  /// Judges a solve. It changes the degree only if that solve must be repeated.
  void review(const ErrorSigns& signs, const Demand& demand);

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  struct Attempt {
    int degree = Body::kMaxDegree;
    double error = kInfinity;
  };

  double tolerance_;
  int degree_ = 0;  // until the first solve
  double error_ = kInfinity;
  bool is_trustworthy_ = false;
  int trend_ = 0;    // the change of degree for the next solve
  Attempt last_;     // of this solve
  Attempt ceiling_;  // beyond which a higher degree did harm
};

}  // namespace sonodrop
