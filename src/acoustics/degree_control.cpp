#include "degree_control.hpp"

#include <algorithm>

#include "factorization.hpp"
#include "sonodrop/acoustics/gorkov.hpp"

namespace sonodrop {

bool needs_factorization(const Shape& boundary, int degree) {
  return (degree + 1) * boundary.deformation_bound() > 1.5 * boundary.mean_radius();
}

int DegreeControl::guess(std::span<const Body> bodies, std::size_t index, const Fluid& medium,
                         double wavenumber, double tolerance) {
  const Body& body = bodies[index];
  const double size = wavenumber * body.enclosing_radius;
  int degree = 2;
  for (double term = 1; degree < kMaxDegree && (term > tolerance || degree < size); ++degree) {
    term *= size / (2 * degree - 1);
  }

  // A neighbour's dipole field is singular at its centre.
  for (const Body& other : bodies) {
    if (&other == &body) continue;
    const double distance = norm(other.centre - body.centre);
    const double ratio = body.enclosing_radius / distance;
    const double dipole = std::min(1.0, std::abs(dipole_factor(medium, other.fluid))) *
                          cube(other.enclosing_radius / distance);
    if (dipole * ratio < tolerance / 10) continue;
    while (degree < kMaxDegree / 2 && dipole * degree * std::pow(ratio, degree - 2) > tolerance) {
      ++degree;
    }
  }
  return std::max(degree, kMinDegree);
}

void DegreeControl::begin(const Shape& boundary) {
  limit_ = kMaxDegree;
  while (limit_ > Factorization::kMaxDegree && needs_factorization(boundary, limit_)) --limit_;
  const int least = std::max(kMinDegree, significant_degree(boundary, tolerance_) + 1);
  // Only a shape well within its degree lets that fall.
  if (trend_ < 0 && significant_degree(boundary, tolerance_ / 3) + 1 >= degree_) trend_ = 0;
  degree_ = std::min({std::max(degree_ + trend_, least), limit_, ceiling_});
  trend_ = 0;
  tried_error_ = kInfinity;
}

bool DegreeControl::review(const Tails& tails, const Shape& boundary) {
  error_ = std::max(tails.last, shape_tail(boundary, degree_ - 1));
  if (error_ <= tolerance_) {
    if (error_ > 0.7 * tolerance_) trend_ = 1;
    if (tails.one_less < 0.2 * tolerance_) trend_ = -1;
    return false;
  }

  if (error_ > 0.95 * tried_error_ && degree_ > tried_degree_) {
    const bool is_worse = error_ > tried_error_;
    if (is_worse) degree_ = tried_degree_;
    ceiling_ = degree_;
    ceiling_error_ = std::min(error_, tried_error_);
    return is_worse;
  }
  if (tried_error_ == kInfinity && error_ > 2 * ceiling_error_) {  // the problem has changed
    ceiling_ = kMaxDegree;
    ceiling_error_ = kInfinity;
  }
  const int highest = std::min(limit_, ceiling_);
  if (degree_ >= highest) return false;

  const double decay = std::clamp(std::sqrt(tails.last / std::max(tails.two_less, 1e-300)), 0.2, 0.9);
  const int wanted = static_cast<int>(std::ceil(std::log(0.6 * tolerance_ / error_) / std::log(decay)));
  tried_degree_ = degree_;
  tried_error_ = error_;
  degree_ = std::min(degree_ + std::clamp(wanted, 2, std::max(4, degree_ / 2)), highest);
  return true;
}

}  // namespace sonodrop
