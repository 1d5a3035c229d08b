#include "sonodrop/surface/shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "sonodrop/math/quadrature.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

/// The series of a radius that depends on cos(theta) alone, and is even in it.
template <class Profile>
std::vector<double> expand_even_profile(int dimension, int degree, const Profile& radius) {
  std::vector<double> series(harmonic_count(dimension, degree));
  const int points = 2 * degree + 16;
  if (dimension == 2) {
    for (int node = 0; node < points; ++node) {
      const double theta = (node + 0.5) * pi / points;
      const double weighted = radius(std::cos(theta)) * 2 * pi / points;
      series[0] += weighted / std::sqrt(2 * pi);
      for (int l = 2; l <= degree; l += 2) {
        series[2 * l - 1] += weighted * std::cos(l * theta) / std::sqrt(pi);
      }
    }
    return series;
  }
  const Quadrature rule = gauss_legendre(points);
  for (int node = 0; node < points; ++node) {
    const double x = rule.nodes[node];
    const double weighted = radius(x) * rule.weights[node];
    double lower = 0;
    double legendre = 1;
    for (int l = 0; l <= degree; ++l) {
      if (l % 2 == 0) {
        series[harmonic_index(l, 0)] += weighted * std::sqrt((2 * l + 1) * pi) * legendre;
      }
      lower = std::exchange(legendre, ((2 * l + 1) * x * legendre - l * lower) / (l + 1));
    }
  }
  return series;
}

}  // namespace

Shape::Shape(int dimension, std::vector<double> coefficients)
    : dimension_(dimension), coefficients_(std::move(coefficients)) {
  if ((dimension != 2 && dimension != 3) || coefficients_.empty()) {
    throw std::invalid_argument("a shape needs 2 or 3 dimensions and at least one coefficient");
  }
  set_degree(degree());
}

Shape Shape::sphere(double radius, int dimension) {
  return {dimension, {radius * std::sqrt(full_angle(dimension))}};
}

Shape Shape::spheroid(double radius, double aspect_ratio, int dimension, int max_degree) {
  if (aspect_ratio == 1) return sphere(radius, dimension);
  const double half_width = radius * std::pow(aspect_ratio, 1.0 / dimension);
  const double half_height = half_width / aspect_ratio;
  Shape shape(dimension, expand_even_profile(dimension, max_degree, [&](double cosine) {
                return 1 / std::sqrt((1 - square(cosine)) / square(half_width) +
                                     square(cosine / half_height));
              }));
  int degree = 0;
  while (degree + 2 <= max_degree && shape.amplitude(degree + 2) > 1e-13 * radius) degree += 2;
  shape.set_degree(degree);
  return shape;
}

int Shape::degree() const {
  return harmonic_degree(dimension_, static_cast<int>(coefficients_.size()) - 1);
}

void Shape::set_degree(int degree) { coefficients_.resize(harmonic_count(dimension_, degree)); }

double Shape::mean_radius() const { return coefficients_[0] / std::sqrt(full_angle(dimension_)); }

double Shape::amplitude(int l) const {
  const int first = harmonic_count(dimension_, l - 1);
  const int end = harmonic_count(dimension_, l);
  if (end > std::ssize(coefficients_)) return 0;
  double power = 0;
#pragma omp simd reduction(+ : power)
  for (int i = first; i < end; ++i) power += square(coefficients_[i]);
  // Cauchy-Schwarz with the addition theorem; it is reached by any axisymmetric term.
  return std::sqrt(power * (end - first) / full_angle(dimension_));
}

double Shape::deformation_bound() const {
  double bound = 0;
  for (int l = degree(); l > 0; --l) bound += amplitude(l);
  return bound;
}

ShapeProbe::ShapeProbe(Shape shape)
    : shape_(std::move(shape)), harmonics_(shape_.dimension(), shape_.degree()) {}

double ShapeProbe::radius(const Vec3& direction) {
  harmonics_.evaluate(spherical_frame(shape_.dimension(), direction));
  return harmonic_sum(shape_.coefficients(), harmonics_.value());
}

SurfacePoint ShapeProbe::point(const SphericalFrame& frame) {
  harmonics_.evaluate(frame);
  const std::span<const double> series = shape_.coefficients();
  const Vec3 position = harmonic_sum(series, harmonics_.value()) * frame.radial;
  const Vec3 gradient = harmonic_sum(series, harmonics_.polar()) * frame.polar +
                        harmonic_sum(series, harmonics_.azimuthal()) * frame.azimuthal;
  return {position, normalized(position - gradient)};
}

SurfacePoint ShapeProbe::point(const Vec3& direction) {
  return point(spherical_frame(shape_.dimension(), direction));
}

}  // namespace sonodrop
