#include "degree_control.hpp"

#include <algorithm>

#include "factorization.hpp"
#include "sonodrop/acoustics/gorkov.hpp"

namespace sonodrop {

namespace {

/// On a very deformed boundary the error gathers where r is least, at about this many times its
/// root-mean-square value.
constexpr double kPeakToMean = 30;
constexpr double kWorstMean = 1e-2;
constexpr double kWorstPeak = 0.1;

/// The relative error of a surface field of this degree that the shape alone accounts for. The
/// last terms of the field understate it, since truncation suppresses them on a very deformed
/// boundary. Each term of the shape drives the next degree of the field, with a gain that was
/// calibrated on exact spheroids.
double shape_error(const Shape& boundary, int degree) {
  const double gain = 1 + 2 * degree * boundary.deformation_bound() / boundary.mean_radius();
  return gain * shape_tail(boundary, degree - 1);
}

}  // namespace

bool needs_factorization(const Shape& boundary, int degree) {
  return (degree + 1) * boundary.deformation_bound() > 2.5 * boundary.mean_radius();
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
  // Only a shape well within the lower degree lets the degree fall.
  if (trend_ < 0 && shape_error(boundary, degree_ - 1) > tolerance_ / 3) trend_ = 0;
  const int highest = std::min(limit_, ceiling_);
  degree_ = std::clamp(degree_ + trend_, kMinDegree, highest);
  while (degree_ < highest && shape_error(boundary, degree_) > tolerance_) ++degree_;
  trend_ = 0;
  tried_error_ = kInfinity;
}

bool DegreeControl::review(const ErrorSigns& signs, const Shape& boundary) {
  // The terms that were left out add up to more than the last ones if they fall slowly.
  const double fall = std::clamp(signs.tails[0] / std::max(signs.tails[2], 1e-300), 0.04, 0.9);
  const double remainder = std::max(1.0, fall / std::sqrt(1 - square(fall)));
  const double hidden = signs.peak / kPeakToMean;
  error_ = std::max({remainder * signs.tails[0], hidden, shape_error(boundary, degree_)});
  is_trustworthy_ = error_ <= kWorstMean && signs.peak <= kWorstPeak;
  if (error_ <= tolerance_) {
    if (error_ > 0.7 * tolerance_) trend_ = 1;
    if (std::max(remainder * signs.tails[1], 2 * hidden) < 0.2 * tolerance_) trend_ = -1;
    return false;
  }

  // Ill-conditioning, or a diverging series between two droplets, can make a higher degree worse.
  if (degree_ > tried_degree_ && error_ > 2 * tried_error_) {
    ceiling_ = degree_ = tried_degree_;
    ceiling_error_ = tried_error_;
    return true;
  }
  if (tried_error_ == kInfinity && error_ > 2 * ceiling_error_) {  // the problem has changed
    ceiling_ = kMaxDegree;
    ceiling_error_ = kInfinity;
  }
  const int highest = std::min(limit_, ceiling_);
  if (degree_ >= highest) return false;

  const int wanted = static_cast<int>(2 * std::log(0.6 * tolerance_ / error_) / std::log(fall)) + 1;
  tried_degree_ = degree_;
  tried_error_ = error_;
  degree_ = std::min(degree_ + std::clamp(wanted, 2, std::max(4, degree_ / 2)), highest);
  return true;
}

}  // namespace sonodrop
