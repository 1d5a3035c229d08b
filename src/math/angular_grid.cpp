#include "sonodrop/math/angular_grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "core/lanes.hpp"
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

// The sphere's transforms work on a band of northern rings and their southern mirror images at
// once, and on a meridian and its three mirror images. The harmonics are even or odd in each
// mirror, which saves most of the products, and the rings of a band fill the vector registers.
constexpr int kBand = kLanes;

struct Band {
  Lanes north;
  Lanes south;
};

[[gnu::always_inline]] inline Band operator+(const Band& a, const Band& b) {
  return {a.north + b.north, a.south + b.south};
}
[[gnu::always_inline]] inline Band operator-(const Band& a, const Band& b) {
  return {a.north - b.north, a.south - b.south};
}
[[gnu::always_inline]] inline Band operator*(const Band& a, const Band& b) {
  return {a.north * b.north, a.south * b.south};
}
[[gnu::always_inline]] inline Band operator*(double factor, const Band& a) {
  return {factor * a.north, factor * a.south};
}

/// The Fourier coefficients of one order along each ring of a band.
struct Order {
  Band cosine;
  Band sine;
};
using Orders = std::array<Order, kMaxDegree + 1>;

/// The start of the terms of order m, from l = m, in a band's table.
std::size_t order_start(int degree, int m) { return kBand * (m * (2 * degree + 3 - m) / 2); }
std::size_t band_size(int degree) { return order_start(degree, degree + 1); }

/// A derivative along theta changes the parity about the equator.
double south_sign(Derivative derivative) {
  return derivative == Derivative::polar || derivative == Derivative::polar_azimuthal ? -1 : 1;
}

/// A derivative along phi turns a sine into a cosine, and a cosine into minus a sine.
bool turns_phase(Derivative derivative) {
  return derivative == Derivative::azimuthal || derivative == Derivative::polar_azimuthal;
}

/// The sum over l of the terms of order m, which is negative for the sines.
[[gnu::always_inline]] inline Band sum_degrees(std::span<const double> coefficients, int m,
                                               const double* table, double south) {
  std::array<Lanes, 2> sums{};  // even and odd about the equator
  for (int parity = 0; parity < 2; ++parity) {
    for (int l = std::abs(m) + parity; harmonic_index(l, m) < std::ssize(coefficients); l += 2) {
      Lanes term;
      load_lanes(table + kBand * (l - std::abs(m)), term);
      sums[parity] += coefficients[harmonic_index(l, m)] * term;
    }
  }
  return {sums[0] + sums[1], south * (sums[0] - sums[1])};
}

/// The transpose of sum_degrees.
[[gnu::always_inline]] inline void add_degrees(const Band& band, int m, const double* table,
                                               double south, std::span<double> coefficients) {
  for (int parity = 0; parity < 2; ++parity) {
    const Lanes values = band.north + (parity == 0 ? south : -south) * band.south;
    for (int l = std::abs(m) + parity; harmonic_index(l, m) < std::ssize(coefficients); l += 2) {
      Lanes term;
      load_lanes(table + kBand * (l - std::abs(m)), term);
      term *= values;
      coefficients[harmonic_index(l, m)] += (term[0] + term[2]) + (term[1] + term[3]);
    }
  }
}

/// The cosine and sine terms of every other order, on one meridian.
[[gnu::always_inline]] inline Order sum_orders(const Orders& orders, int first, int top,
                                               const double* waves) {
  Band cosine{};
  Band sine{};
  for (int m = first; m <= top; m += 2) {
    cosine = cosine + waves[2 * m] * orders[m].cosine;
    sine = sine + waves[2 * m + 1] * orders[m].sine;
  }
  return {cosine, sine};
}

/// The transpose of sum_orders.
[[gnu::always_inline]] inline void add_orders(const Band& cosine, const Band& sine, int first,
                                              int top, const double* waves, Orders& orders) {
  for (int m = first; m <= top; m += 2) {
    orders[m].cosine = orders[m].cosine + waves[2 * m] * cosine;
    orders[m].sine = orders[m].sine + waves[2 * m + 1] * sine;
  }
}

/// Finds the nodes of a band. Lanes past the equator stand for no ring and point to the last one,
/// and an odd number of rings puts the equator in both halves.
class BandNodes {
 public:
  BandNodes(int rings, int first_ring) : rings_(rings) {
    for (int lane = 0; lane < kBand; ++lane) {
      const int ring = std::min(first_ring + lane, (rings - 1) / 2);
      north_[lane] = 2 * rings * ring;
      south_[lane] = 2 * rings * (rings - 1 - ring);
    }
  }

  /// The meridians at phi, pi - phi, pi + phi and -phi.
  [[nodiscard]] std::array<int, 4> mirrors(int meridian) const {
    return {meridian, rings_ - 1 - meridian, rings_ + meridian, 2 * rings_ - 1 - meridian};
  }

  /// Backwards, so that a ring's own lane is the last to write to it.
  [[gnu::always_inline]] void store(const Band& band, double* meridian) const {
    for (int lane = kBand - 1; lane >= 0; --lane) {
      meridian[north_[lane]] = band.north[lane];
      meridian[south_[lane]] = band.south[lane];
    }
  }

  [[nodiscard, gnu::always_inline]] Band load(const double* meridian) const {
    return {
        Lanes{meridian[north_[0]], meridian[north_[1]], meridian[north_[2]], meridian[north_[3]]},
        Lanes{meridian[south_[0]], meridian[south_[1]], meridian[south_[2]], meridian[south_[3]]}};
  }

  [[nodiscard, gnu::always_inline]] Band weights(const double* by_node) const {
    Band band = load(by_node);
    for (int lane = 0; lane < kBand; ++lane) {
      if (north_[lane] == south_[lane]) band.south[lane] = 0;
    }
    return band;
  }

 private:
  int rings_;
  std::array<std::ptrdiff_t, kBand> north_{};
  std::array<std::ptrdiff_t, kBand> south_{};
};

/// A sphere's tables for one derivative.
struct SphereTables {
  int degree;
  int rings;
  Derivative derivative;
  const double* latitude;
  const double* longitude;
};

SONODROP_WIDE_VECTORS void synthesize_sphere(SphereTables tables,
                                             std::span<const double> coefficients, double* values) {
  const int top = harmonic_degree(3, static_cast<int>(coefficients.size()) - 1);
  const double south = south_sign(tables.derivative);
  Orders orders;
  for (int ring = 0; 2 * ring < tables.rings; ring += kBand) {
    const double* table = tables.latitude + ring / kBand * band_size(tables.degree);
    for (int m = 0; m <= top; ++m) {
      const double* terms = table + order_start(tables.degree, m);
      const Band cosine = sum_degrees(coefficients, m, terms, south);
      const Band sine = m > 0 ? sum_degrees(coefficients, -m, terms, south) : Band{};
      orders[m].cosine = turns_phase(tables.derivative) ? sine : cosine;
      orders[m].sine = turns_phase(tables.derivative) ? -1 * cosine : sine;
    }
    const BandNodes nodes(tables.rings, ring);
    for (int meridian = 0; 2 * meridian < tables.rings; ++meridian) {
      const double* waves = tables.longitude + 2 * meridian * (tables.degree + 1);
      const Order even = sum_orders(orders, 0, top, waves);
      const Order odd = sum_orders(orders, 1, top, waves);
      const auto [first, second, third, fourth] = nodes.mirrors(meridian);
      nodes.store((even.cosine + odd.cosine) + (even.sine + odd.sine), values + first);
      nodes.store((even.cosine - odd.cosine) - (even.sine - odd.sine), values + second);
      nodes.store((even.cosine - odd.cosine) + (even.sine - odd.sine), values + third);
      nodes.store((even.cosine + odd.cosine) - (even.sine + odd.sine), values + fourth);
    }
  }
}

/// Adds to the coefficients.
SONODROP_WIDE_VECTORS void analyze_sphere(SphereTables tables, const double* node_weights,
                                          const double* values, std::span<double> coefficients) {
  const int top = harmonic_degree(3, static_cast<int>(coefficients.size()) - 1);
  const double south = south_sign(tables.derivative);
  Orders orders;
  for (int ring = 0; 2 * ring < tables.rings; ring += kBand) {
    std::fill_n(orders.begin(), top + 1, Order{});
    const BandNodes nodes(tables.rings, ring);
    for (int meridian = 0; 2 * meridian < tables.rings; ++meridian) {
      const double* waves = tables.longitude + 2 * meridian * (tables.degree + 1);
      const auto [first, second, third, fourth] = nodes.mirrors(meridian);
      const double share = first == second ? 0.5 : 1;  // a meridian that is its own mirror image
      const Band a = share * nodes.load(values + first);
      const Band b = share * nodes.load(values + second);
      const Band c = share * nodes.load(values + third);
      const Band d = share * nodes.load(values + fourth);
      add_orders((a + d) + (b + c), (a - d) - (b - c), 0, top, waves, orders);
      add_orders((a + d) - (b + c), (a - d) + (b - c), 1, top, waves, orders);
    }
    const double* table = tables.latitude + ring / kBand * band_size(tables.degree);
    const Band weights = nodes.weights(node_weights);
    for (int m = 0; m <= top; ++m) {
      const double* terms = table + order_start(tables.degree, m);
      const Band cosine = weights * orders[m].cosine;
      const Band sine = weights * orders[m].sine;
      const bool is_turned = turns_phase(tables.derivative);
      add_degrees(is_turned ? -1 * sine : cosine, m, terms, south, coefficients);
      if (m > 0) add_degrees(is_turned ? cosine : sine, -m, terms, south, coefficients);
    }
  }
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
  const int half = (rings_ + 1) / 2;
  for (auto& table : latitude_) table.resize((half + kBand - 1) / kBand * band_size(degree_));
  const auto longitude_of = [this](int meridian) { return (meridian + 0.5) * pi / rings_; };
  for (int ring = 0; ring < rings_; ++ring) {
    const double cosine = -rule.nodes[ring];
    const double sine = std::sqrt((1 - cosine) * (1 + cosine));
    for (int meridian = 0; meridian < 2 * rings_; ++meridian) {
      const double phi = longitude_of(meridian);
      frames_.push_back(spherical_frame(3, {sine * std::cos(phi), sine * std::sin(phi), cosine}));
      weights_.push_back(rule.weights[ring] * pi / rings_);
    }
    if (ring < half) tabulate_latitude(ring, cosine, sine);
  }
  for (int meridian = 0; meridian < half; ++meridian) {
    for (int m = 0; m <= degree_; ++m) {
      longitude_.push_back(std::cos(m * longitude_of(meridian)));
      longitude_.push_back(std::sin(m * longitude_of(meridian)));
    }
  }
}

void AngularGrid::tabulate_latitude(int ring, double cosine, double sine) {
  HarmonicValues harmonics(3, degree_);
  harmonics.evaluate(spherical_frame(3, {sine, 0, cosine}));
  const double cotangent = cosine / sine;
  std::size_t at = ring / kBand * band_size(degree_) + ring % kBand;
  for (int m = 0; m <= degree_; ++m) {
    for (int l = m; l <= degree_; ++l, at += kBand) {
      const double value = harmonics.value()[harmonic_index(l, m)];
      const double slope = harmonics.polar()[harmonic_index(l, m)];
      latitude_[slot(Derivative::none)][at] = value;
      latitude_[slot(Derivative::polar)][at] = slope;
      latitude_[slot(Derivative::azimuthal)][at] = m * value / sine;
      latitude_[slot(Derivative::polar_polar)][at] =  // Legendre's equation
          -cotangent * slope - (l * (l + 1) - square(m / sine)) * value;
      latitude_[slot(Derivative::polar_azimuthal)][at] = m * (slope - cotangent * value) / sine;
    }
  }
}

void AngularGrid::require_fit(std::size_t terms, std::size_t nodes) const {
  if (terms > static_cast<std::size_t>(harmonic_count(dimension_, degree_)) || nodes != size()) {
    throw std::invalid_argument("a series does not fit its angular grid");
  }
}

void AngularGrid::synthesize(std::span<const double> coefficients, std::span<double> values,
                             Derivative derivative) const {
  require_fit(coefficients.size(), values.size());
  if (coefficients.empty()) {
    std::ranges::fill(values, 0.0);
    return;
  }
  const double* table = latitude_[slot(derivative)].data();
  if (dimension_ == 2) {
    const std::size_t count = harmonic_count(2, degree_);
    for (std::size_t node = 0; node < size(); ++node) {
      values[node] = harmonic_sum(coefficients, {table + node * count, count});
    }
    return;
  }
  synthesize_sphere({degree_, rings_, derivative, table, longitude_.data()}, coefficients,
                    values.data());
}

void AngularGrid::analyze(std::span<const double> values, std::span<double> coefficients,
                          Derivative derivative) const {
  require_fit(coefficients.size(), values.size());
  std::ranges::fill(coefficients, 0.0);
  if (coefficients.empty()) return;
  const double* table = latitude_[slot(derivative)].data();
  if (dimension_ == 2) {
    const std::size_t count = harmonic_count(2, degree_);
    for (std::size_t node = 0; node < size(); ++node) {
      add_scaled(weights_[node] * values[node], table + node * count, coefficients.data(),
                 coefficients.size());
    }
    return;
  }
  analyze_sphere({degree_, rings_, derivative, table, longitude_.data()}, weights_.data(),
                 values.data(), coefficients);
}

}  // namespace sonodrop
