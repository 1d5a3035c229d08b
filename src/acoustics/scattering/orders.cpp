#include "acoustics/scattering/orders.hpp"

#include <numeric>

#include "acoustics/scattering/body.hpp"

namespace sonodrop {

bool is_axial(std::span<const Complex> series, double precision) {
  double axial = 0;
  double rest = 0;
  for (int l = 0; l * l < std::ssize(series); ++l) {
    for (int m = -l; m <= l; ++m)
      (m == 0 ? axial : rest) += std::norm(series[harmonic_index(l, m)]);
  }
  return rest <= square(precision) * axial;
}

// Each order of the shape changes the field by about its root-mean-square slope. Two orders
// together drive their sum, by about the product of the two changes.
Orders orders_on(const Shape& shape, double precision) {
  constexpr double kCoupling = 10;  // a generous factor on that product
  const std::span<const double> terms = shape.coefficients();
  std::vector<double> changes(std::max(shape.degree(), Body::kMaxDegree) + 1);  // by order
  int step = 0;
  for (int m = 1; m <= shape.degree(); ++m) {
    double power = 0;
    for (int l = m; l <= shape.degree(); ++l) {
      power += l * (l + 1) *
               (square(terms[harmonic_index(l, m)]) + square(terms[harmonic_index(l, -m)]));
    }
    const double slope = std::sqrt(power) / terms[0];
    if (slope <= precision) continue;
    changes[m] = slope;
    step = std::gcd(step, m);
  }
  if (step == 0) return {1, 0};

  int top = 0;
  for (int m = step; m < std::ssize(changes); m += step) {
    for (int part = step; 2 * part <= m; part += step) {
      changes[m] = std::max(changes[m], kCoupling * changes[part] * changes[m - part]);
    }
    if (changes[m] > precision) top = m;
  }
  return {step, top + step < std::ssize(changes) ? top : Orders::kUnbounded};
}

const SectorGrid& SectorGridCache::get(int degree, int rings, const Orders& orders) {
  const AngularGrid& grid = grid_for(whole_, degree, rings);
  return sectors_.try_emplace({grid.degree(), grid.rings(), orders}, grid, orders).first->second;
}

}  // namespace sonodrop
