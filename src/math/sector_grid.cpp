#include "math/sector_grid.hpp"

#include <Eigen/Core>
#include <numbers>
#include <stdexcept>
#include <utility>

namespace sonodrop {
namespace {

using std::numbers::pi;

/// Bounds the scratch array, so that transforms allocate nothing.
constexpr int kMostRings = 128;

using Profile = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, kMostRings, 1>;

}  // namespace

void Orders::confine(std::span<std::complex<double>> series) const {
  if (*this == Orders{}) return;
  for (int l = 1; l * l < std::ssize(series); ++l) {
    for (int m = 1; m <= l; ++m) {
      if (m <= top && m % step == 0) continue;
      series[harmonic_index(l, m)] = series[harmonic_index(l, -m)] = 0;
    }
  }
}

// With 2 K + 2 meridians for K orders above 0, the first product that aliases is a step smaller
// than the first that is left out.
SectorGrid::SectorGrid(const AngularGrid& whole, const Orders& orders) : whole_(&whole) {
  const int rings = whole.rings();
  const int meridians = orders.top == 0 ? 1 : 2 * (orders.top / orders.step) + 2;
  if (meridians > rings || rings > kMostRings) return;

  std::vector<double> angles;
  std::vector<HarmonicValues> by_ring(rings, HarmonicValues(3, whole.degree()));
  for (int meridian = 0; meridian < meridians; ++meridian) {
    angles.push_back(2 * pi * meridian / (orders.step * meridians));
    for (int ring = 0; ring < rings; ++ring) {
      const SphericalFrame& first = whole.frames()[2 * rings * ring];
      frames_.push_back(spherical_frame(std::atan2(-first.polar.z, first.radial.z), angles.back()));
      weights_.push_back(whole.weights()[2 * rings * ring] * 2 * rings / meridians);
      if (meridian == 0) by_ring[ring].evaluate(frames_.back());
    }
  }
  const int last = orders.last(whole.degree());
  for (int order = -last; order <= last; order += orders.step) tabulate(order, by_ring, angles);
}

/// `by_ring` has the harmonics on the meridian phi = 0.
void SectorGrid::tabulate(int order, std::span<const HarmonicValues> by_ring,
                          std::span<const double> angles) {
  const int m = std::abs(order);
  Factors plain{order, {}, {}};
  Factors turned = plain;  // by d/dphi
  for (const double angle : angles) {
    plain.longitude.push_back(order < 0 ? std::sin(m * angle) : std::cos(m * angle));
    turned.longitude.push_back(m * (order < 0 ? std::cos(m * angle) : -std::sin(m * angle)));
  }
  const auto start = [this](Derivative derivative, const Factors& factors) -> std::vector<double>& {
    return factors_[static_cast<int>(derivative)].emplace_back(factors).latitude;
  };
  std::vector<double>& values = start(Derivative::none, plain);
  std::vector<double>& slopes = start(Derivative::polar, plain);
  std::vector<double>& bends = start(Derivative::polar_polar, plain);
  std::vector<double>& sideways = start(Derivative::azimuthal, turned);
  std::vector<double>& twists = start(Derivative::polar_azimuthal, turned);
  for (int l = m; l <= whole_->degree(); ++l) {
    for (std::size_t ring = 0; ring < by_ring.size(); ++ring) {
      const double sine = -frames_[ring].polar.z;
      const double cotangent = frames_[ring].radial.z / sine;
      const double value = values.emplace_back(by_ring[ring].value()[harmonic_index(l, m)]);
      const double slope = slopes.emplace_back(by_ring[ring].polar()[harmonic_index(l, m)]);
      bends.push_back((square(m / sine) - l * (l + 1)) * value - cotangent * slope);  // Legendre
      sideways.push_back(value / sine);
      twists.push_back((slope - cotangent * value) / sine);
    }
  }
}

void SectorGrid::synthesize(std::span<const double> coefficients, std::span<double> values,
                            Derivative derivative) const {
  if (is_whole()) return whole_->synthesize(coefficients, values, derivative);
  const int degree = fitting_degree(coefficients.size(), values.size());
  const int rings = whole_->rings();
  std::ranges::fill(values, 0.0);
  for (const auto& [order, latitude, longitude] : factors_[static_cast<int>(derivative)]) {
    const int count = degree + 1 - std::abs(order);
    if (count <= 0) continue;
    Profile terms(count);
    for (int i = 0; i < count; ++i)
      terms[i] = coefficients[harmonic_index(std::abs(order) + i, order)];
    Profile profile(rings);
    profile.noalias() = Eigen::MatrixXd::Map(latitude.data(), rings, count) * terms;
    for (std::size_t meridian = 0; meridian < longitude.size(); ++meridian) {
      Eigen::VectorXd::Map(&values[meridian * rings], rings) += longitude[meridian] * profile;
    }
  }
}

void SectorGrid::analyze(std::span<const double> values, std::span<double> coefficients,
                         Derivative derivative) const {
  if (is_whole()) return whole_->analyze(values, coefficients, derivative);
  const int degree = fitting_degree(coefficients.size(), values.size());
  const int rings = whole_->rings();
  std::ranges::fill(coefficients, 0.0);
  for (const auto& [order, latitude, longitude] : factors_[static_cast<int>(derivative)]) {
    const int count = degree + 1 - std::abs(order);
    if (count <= 0) continue;
    const Eigen::Index meridians = std::ssize(longitude);
    Profile profile(rings);
    profile.noalias() = Eigen::MatrixXd::Map(values.data(), rings, meridians) *
                        Eigen::VectorXd::Map(longitude.data(), meridians);
    profile.array() *= Eigen::ArrayXd::Map(weights_.data(), rings);
    Profile terms(count);
    terms.noalias() = Eigen::MatrixXd::Map(latitude.data(), rings, count).transpose() * profile;
    for (int i = 0; i < count; ++i)
      coefficients[harmonic_index(std::abs(order) + i, order)] = terms[i];
  }
}

/// The degree of a series, which must be complete and fit this grid.
int SectorGrid::fitting_degree(std::size_t terms, std::size_t nodes) const {
  const int degree = harmonic_degree(3, static_cast<int>(terms)) - 1;
  if (std::cmp_not_equal(terms, harmonic_count(3, degree)) || degree > whole_->degree() ||
      nodes != size()) {
    throw std::invalid_argument("a series does not fit its sector grid");
  }
  return degree;
}

}  // namespace sonodrop
