#include "sonodrop/math/quadrature.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>

namespace sonodrop {

Quadrature gauss_legendre(int points) {
  if (points < 1) throw std::invalid_argument("a quadrature rule needs at least one point");
  Quadrature rule{std::vector<double>(points), std::vector<double>(points)};
  for (int i = 0; 2 * i < points; ++i) {
    // Newton's method from Tricomi's estimate, in extended precision so that it rounds correctly.
    const bool is_middle = 2 * i + 1 == points;
    long double x = is_middle ? 0 : std::cos(std::numbers::pi * (i + 0.75) / (points + 0.5));
    long double slope = 1;
    for (int iteration = 0; iteration < 20; ++iteration) {
      long double lower = 1;
      long double value = x;
      for (int l = 2; l <= points; ++l) {
        const long double next = ((2 * l - 1) * x * value - (l - 1) * lower) / l;
        lower = value;
        value = next;
      }
      slope = points * (lower - x * value) / (1 - x * x);
      x -= value / slope;
      if (std::abs(value / slope) < 1e-18L) break;
    }
    rule.nodes[i] = static_cast<double>(-x);
    rule.nodes[points - 1 - i] = static_cast<double>(x);
    rule.weights[i] = static_cast<double>(2 / ((1 - x * x) * slope * slope));
    rule.weights[points - 1 - i] = rule.weights[i];
  }
  return rule;
}

}  // namespace sonodrop
