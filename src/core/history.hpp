#pragma once

// The time scheme, which is written here once for every unknown. It takes the derivative at the end
// of a step as the mean of those of BDF2 and BDF3 (Vatsa, Carpenter and Lockard's "optimised
// BDF2"):
//
//     y = past + tau dy/dt,
//
// where `past` is a weighted sum of the last three values. It is of second order and L-stable, like
// BDF2. But the leading dissipations of the two formulas cancel, so an oscillation that advances by
// the phase p in a step loses only p^6 / 12 of its amplitude, and lags by p^2 / 6 of its period.

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>

namespace sonodrop {

inline constexpr std::size_t kLevels = 3;

/// Of the present value and of those before it. They add up to 1.
using LevelWeights = std::array<double, kLevels>;

struct StepScheme {
  /// `earlier` are the steps between the past values that may be used, the last one first. With
  /// none it is backward Euler, and with one BDF2.
  explicit StepScheme(double step, std::span<const double> earlier = {}) : dt(step) {
    levels = std::min(earlier.size() + 1, kLevels);
    std::array<double, kLevels + 1> age{0, step};  // of the new value, and of each past one
    for (std::size_t j = 2; j <= levels; ++j) age[j] = age[j - 1] + earlier[j - 2];

    // Newton's form of the polynomial through all values, and its slope at the new one.
    std::array<double, kLevels + 1> slope{};
    double product = 1;
    for (std::size_t order = 1; order <= levels; product *= age[order++]) {
      for (std::size_t j = 0; j <= order; ++j) {
        double term = order == 3 ? product / 2 : product;
        for (std::size_t k = 0; k <= order; ++k) term /= k == j ? 1 : age[k] - age[j];
        slope[j] += term;
      }
    }
    fluid_tau = tau = 1 / slope[0];
    for (std::size_t j = 1; j <= levels; ++j) {
      past[j - 1] = -tau * slope[j];
      guess[j - 1] = 1;
      for (std::size_t k = 1; k <= levels; ++k)
        guess[j - 1] *= k == j ? 1 : age[k] / (age[k] - age[j]);
    }
    evenness = static_cast<double>(levels) * step / age[levels];
  }

  double dt;             ///< s
  std::size_t levels;    ///< how many past values count
  double tau = 0;        ///< s
  double fluid_tau = 0;  ///< `tau` for the fluids' inertia, which a search for rest makes longer
  LevelWeights past{};
  LevelWeights guess{};  ///< extrapolate to the end of the step
  double evenness = 1;   ///< turns the miss of that guess into a difference over even steps
};

/// This form keeps a constant exact. Types without arithmetic have an overload.
template <class T>
T weighted_sum(const LevelWeights& weights, const T& now, const T& before, const T& earliest) {
  return now + weights[1] * (before - now) + weights[2] * (earliest - now);
}

/// An unknown's present value, and those of the steps before.
template <class T>
struct History {
  std::array<T, kLevels> levels{};

  [[nodiscard]] T& operator[](std::size_t age) { return levels[age]; }
  [[nodiscard]] const T& operator[](std::size_t age) const { return levels[age]; }

  [[nodiscard]] T sum(const LevelWeights& weights) const {
    return weighted_sum(weights, levels[0], levels[1], levels[2]);
  }

  /// Ends a step. Returns the oldest value, whose storage may be of use.
  T advance(T next) {
    std::rotate(levels.begin(), levels.end() - 1, levels.end());
    return std::exchange(levels[0], std::move(next));
  }

  void visit(auto& io) { io("levels", levels); }
};

}  // namespace sonodrop
