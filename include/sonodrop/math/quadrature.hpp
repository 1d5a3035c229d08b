#pragma once

#include <vector>

namespace sonodrop {

struct Quadrature {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// The Gauss-Legendre rule on [-1, 1], with ascending nodes that are exactly symmetric.
Quadrature gauss_legendre(int points);

}  // namespace sonodrop
