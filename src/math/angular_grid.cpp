#include "sonodrop/math/angular_grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "sonodrop/math/quadrature.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;
using Derivative = AngularGrid::Derivative;

constexpr int kDerivatives = 5;
constexpr int kMaxDegree = 255;  // bounds the scratch arrays, so that transforms allocate nothing

constexpr std::size_t slot(Derivative derivative) { return static_cast<std::size_t>(derivative); }

void add_scaled(double factor, const double* from, double* to, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) to[i] += factor * from[i];
}

}  // namespace

AngularGrid::AngularGrid(int dimension, int degree, int rings)
    : dimension_(dimension), degree_(degree), rings_(rings), latitude_(kDerivatives) {
  if (degree < 0 || degree >= rings || degree > kMaxDegree) {
    throw std::invalid_argument("an angular grid's degree must be below its rings, and below 256");
  }
  if (dimension == 2) {
    tabulate_circle();
  } else {
    tabulate_sphere();
  }
}

void AngularGrid::tabulate_circle() {
  HarmonicValues harmonics(2, degree_);
  for (int node = 0; node < 2 * rings_; ++node) {
    frames_.push_back(spherical_frame((node + 0.5) * pi / rings_, 0));
    weights_.push_back(pi / rings_);
    harmonics.evaluate(frames_.back());
    for (int i = 0; i < harmonic_count(2, degree_); ++i) {
      const double value = harmonics.value()[i];
      latitude_[slot(Derivative::none)].push_back(value);
      latitude_[slot(Derivative::polar)].push_back(harmonics.polar()[i]);
      latitude_[slot(Derivative::azimuthal)].push_back(0);
      latitude_[slot(Derivative::polar_polar)].push_back(-square(harmonic_degree(2, i)) * value);
      latitude_[slot(Derivative::polar_azimuthal)].push_back(0);
    }
  }
}

void AngularGrid::tabulate_sphere() {
  const Quadrature rule = gauss_legendre(rings_);
  const auto longitude_of = [this](int meridian) { return (meridian + 0.5) * pi / rings_; };
  HarmonicValues harmonics(3, degree_);
  for (int ring = 0; ring < rings_; ++ring) {
    const double cosine = -rule.nodes[ring];
    const double sine = std::sqrt((1 - cosine) * (1 + cosine));
    for (int meridian = 0; meridian < 2 * rings_; ++meridian) {
      const double phi = longitude_of(meridian);
      frames_.push_back(spherical_frame(3, {sine * std::cos(phi), sine * std::sin(phi), cosine}));
      weights_.push_back(rule.weights[ring] * pi / rings_);
    }
    harmonics.evaluate(spherical_frame(3, {sine, 0, cosine}));
    for (int l = 0; l <= degree_; ++l) {
      for (int m = -l; m <= l; ++m) {
        const double value = harmonics.value()[harmonic_index(l, std::abs(m))];
        const double slope = harmonics.polar()[harmonic_index(l, std::abs(m))];
        const double cotangent = cosine / sine;
        latitude_[slot(Derivative::none)].push_back(value);
        latitude_[slot(Derivative::polar)].push_back(slope);
        latitude_[slot(Derivative::azimuthal)].push_back(-m * value / sine);
        latitude_[slot(Derivative::polar_polar)].push_back(  // Legendre's equation
            -cotangent * slope - (l * (l + 1) - square(m / sine)) * value);
        latitude_[slot(Derivative::polar_azimuthal)].push_back(-m * (slope - cotangent * value) /
                                                               sine);
      }
    }
  }
  for (int m = -degree_; m <= degree_; ++m) {
    for (int meridian = 0; meridian < 2 * rings_; ++meridian) {
      const double angle = std::abs(m) * longitude_of(meridian);
      longitude_.push_back(m >= 0 ? std::cos(angle) : std::sin(angle));
    }
  }
}

void AngularGrid::synthesize(std::span<const double> coefficients, std::span<double> values,
                             Derivative derivative) const {
  const std::size_t count = harmonic_count(dimension_, degree_);
  if (coefficients.size() > count || values.size() != size()) {
    throw std::invalid_argument("a series does not fit its angular grid");
  }
  std::ranges::fill(values, 0.0);
  if (coefficients.empty()) return;
  const double* table = latitude_[slot(derivative)].data();
  if (dimension_ == 2) {
    for (std::size_t node = 0; node < size(); ++node) {
      values[node] = harmonic_sum(coefficients, {table + node * count, count});
    }
    return;
  }

  const int terms = static_cast<int>(coefficients.size());
  const int top = harmonic_degree(3, terms - 1);
  const std::size_t meridians = 2 * rings_;
  // A derivative along phi turns the cosine of each order into its sine.
  const bool swaps =
      derivative == Derivative::azimuthal || derivative == Derivative::polar_azimuthal;
  std::array<double, 2 * kMaxDegree + 1> by_order;
  for (int ring = 0; ring < rings_; ++ring) {
    const double* row = table + ring * count;
    std::fill_n(by_order.begin(), 2 * top + 1, 0.0);
    for (int l = 0; l <= top; ++l) {
      const int first = l * l;
      const int length = std::min(2 * l + 1, terms - first);
      for (int i = 0; i < length; ++i) {
        by_order[top - l + i] += coefficients[first + i] * row[first + i];
      }
    }
    for (int m = -top; m <= top; ++m) {
      add_scaled(by_order[top + m], &longitude_[(degree_ + (swaps ? -m : m)) * meridians],
                 &values[ring * meridians], meridians);
    }
  }
}

void AngularGrid::analyze(std::span<const double> values, std::span<double> coefficients) const {
  const std::size_t count = harmonic_count(dimension_, degree_);
  if (coefficients.size() > count || values.size() != size()) {
    throw std::invalid_argument("a series does not fit its angular grid");
  }
  std::ranges::fill(coefficients, 0.0);
  if (coefficients.empty()) return;
  const double* table = latitude_[slot(Derivative::none)].data();
  if (dimension_ == 2) {
    for (std::size_t node = 0; node < size(); ++node) {
      add_scaled(weights_[node] * values[node], table + node * count, coefficients.data(),
                 coefficients.size());
    }
    return;
  }

  const int terms = static_cast<int>(coefficients.size());
  const int top = harmonic_degree(3, terms - 1);
  const std::size_t meridians = 2 * rings_;
  std::array<double, 2 * kMaxDegree + 1> by_order;
  for (int ring = 0; ring < rings_; ++ring) {
    const std::span<const double> circle = values.subspan(ring * meridians, meridians);
    for (int m = -top; m <= top; ++m) {
      by_order[top + m] = weights_[ring * meridians] *
                          harmonic_sum(circle, {&longitude_[(degree_ + m) * meridians], meridians});
    }
    const double* row = table + ring * count;
    for (int l = 0; l <= top; ++l) {
      const int first = l * l;
      const int length = std::min(2 * l + 1, terms - first);
      for (int i = 0; i < length; ++i) {
        coefficients[first + i] += by_order[top - l + i] * row[first + i];
      }
    }
  }
}

}  // namespace sonodrop
