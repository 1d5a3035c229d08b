#include "sonodrop/simulation/mobility.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sonodrop/surface/measures.hpp"

namespace sonodrop {

ModalResponse modal_response(const Case& setup, double radius, int degree, double tau) {
  const int dimension = setup.domain.dimension;
  const double viscosity = setup.medium.viscosity;
  // The radius over the distance that momentum diffuses in the step.
  const double a = setup.flow.model == FlowModel::stokes
                       ? 0
                       : radius * std::sqrt(setup.medium.fluid.density / (viscosity * tau));
  const double order = degree + (dimension - 2) / 2.0;

  // The memory is 1 - 2 nu I_nu(a) K_nu(a), with nu = order. In its place stands
  // 1 - (1 + a^2 / c)^(-1/2), which has the same limits and neither overflows nor cancels.
  double c = square(order) - 1;
  if (dimension == 2 && degree == 1) {
    // Stokes's paradox: only inertia or the box keeps a circle's mobility finite.
    const Vec3 box = setup.domain.size();
    c = 1 / std::log(std::numbers::e + 2.4 / (a + 2 * radius / std::max(box.x, box.z)));
  }
  const double root = std::sqrt(1 + a * a / c);
  const double memory_over_a2 = 1 / (c * root * (1 + root));
  return {radius / viscosity * degree * (degree + dimension - 2) / (2 * order) * memory_over_a2,
          a * a * memory_over_a2};
}

double translation_mobility(const Case& setup, double radius, double tau) {
  // A traction t cos(theta) has the net force t V / R.
  return modal_response(setup, radius, 1, tau).mobility * radius /
         ball_volume(setup.domain.dimension, radius);
}

}  // namespace sonodrop
