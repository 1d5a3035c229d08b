#pragma once

#include <array>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// One step of variable-step BDF2 for dy/dt = f, from y0 (now) and y1 (one step earlier):
///
///     y = history[0] y0 + history[1] y1 + tau f(y).
///
/// Explicit terms are evaluated at extrapolation[0] y0 + extrapolation[1] y1.
/// The formula is zero-stable while each step is under 1 + sqrt(2) times the one before.
struct StepWeights {
  /// A `previous_step` of 0 gives backward Euler.
  constexpr explicit StepWeights(double step, double previous_step = 0) : dt(step) {
    const double ratio = previous_step > 0 ? step / previous_step : 0;
    const double lag = ratio * ratio / (1 + 2 * ratio);
    tau = step * (1 + ratio) / (1 + 2 * ratio);
    history = {1 + lag, -lag};
    extrapolation = {1 + ratio, -ratio};
  }

  double dt;       ///< s
  double tau = 0;  ///< s
  std::array<double, 2> history{};
  std::array<double, 2> extrapolation{};
};

/// Applies the history or extrapolation weights to y0 and y1. They add up to 1, and this form keeps
/// a constant exact.
constexpr Vec3 blend(const std::array<double, 2>& weights, const std::array<Vec3, 2>& values) {
  return values[0] + weights[1] * (values[1] - values[0]);
}

}  // namespace sonodrop
