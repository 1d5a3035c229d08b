// The work is done in the harmonics P_l^|m|(theta) exp(i m phi), whose orders add in a product.

#include "acoustics/viscous/harmonic_products.hpp"

#include <algorithm>
#include <numbers>

namespace sonodrop {
namespace {

constexpr double kRootHalf = std::numbers::sqrt2 / 2;

Series to_exponentials(std::span<const Complex> series, int degree) {
  Series waves(series.begin(), series.end());
  for (int l = 1; l <= degree; ++l) {
    for (int m = 1; m <= l; ++m) {
      const Complex cosine = series[harmonic_index(l, m)];
      const Complex sine = Complex(0, 1) * series[harmonic_index(l, -m)];
      waves[harmonic_index(l, m)] = kRootHalf * (cosine - sine);
      waves[harmonic_index(l, -m)] = kRootHalf * (cosine + sine);
    }
  }
  return waves;
}

/// The highest order of the second wave that has a partner, for a product of order `order` >= 0.
int last_order(const Triad& triad, int order) {
  return std::min(triad.second, triad.first - order);
}

}  // namespace

HarmonicProducts::Meridian::Meridian(int nodes) : rule(gauss_legendre(nodes)) {
  for (const double cosine : rule.nodes) {
    harmonics.emplace_back(3, nodes - 1).evaluate(spherical_frame(std::acos(cosine), 0));
  }
}

/// For each order M >= 0 of the product and each order m of the second wave in turn. The toroidal
/// integrals lack a factor i, and change sign with all three orders.
const std::vector<double>& HarmonicProducts::integrals(const Triad& triad) {
  const auto [entry, is_new] = integrals_.try_emplace(triad);
  std::vector<double>& table = entry->second;
  if (!is_new) return table;

  constexpr int kNodeStep = 8;  // few distinct rules
  const int nodes = ((triad.first + triad.second + triad.product) / 2 / kNodeStep + 1) * kNodeStep;
  const Meridian& meridian = meridians_.try_emplace(nodes, nodes).first->second;
  const auto term = [](std::span<const double> values, int l, int m) {
    return values[harmonic_index(l, std::abs(m))] * (m == 0 ? 1 : kRootHalf);
  };
  for (int order = 0; order <= triad.product; ++order) {
    for (int m = -triad.second; m <= last_order(triad, order); ++m) {
      double sum = 0;
      for (int node = 0; node < nodes; ++node) {
        const HarmonicValues& y = meridian.harmonics[node];
        const double first = term(y.value(), triad.first, m + order);
        const double second = term(y.value(), triad.second, m);
        const double product = triad.is_toroidal()
                                   ? -(m * term(y.polar(), triad.first, m + order) * second +
                                       (m + order) * first * term(y.polar(), triad.second, m)) /
                                         std::sqrt(1 - square(meridian.rule.nodes[node]))
                                   : first * second;
        sum += meridian.rule.weights[node] * product * term(y.value(), triad.product, order);
      }
      table.push_back(2 * std::numbers::pi * sum);
    }
  }
  return table;
}

void HarmonicProducts::multiply(const Triad& triad, const Series& waves, Series& product) {
  const double* integral = integrals(triad).data();
  const Complex* first = &waves[harmonic_index(triad.first, 0)];
  const Complex* second = &waves[harmonic_index(triad.second, 0)];
  const Complex phase = triad.is_toroidal() ? Complex(0, 1) : 1;
  product.resize(2 * triad.product + 1);
  for (int order = 0; order <= triad.product; ++order) {
    Complex up;
    Complex down;
    for (int m = -triad.second; m <= last_order(triad, order); ++m, ++integral) {
      up += *integral * first[m + order] * std::conj(second[m]);
      down += *integral * first[-m - order] * std::conj(second[-m]);
    }
    up *= phase;
    down *= std::conj(phase);
    product[triad.product - order] = Complex(0, kRootHalf) * (up - down);
    product[triad.product + order] = order == 0 ? up : kRootHalf * (up + down);
  }
}

void HarmonicProducts::for_each(std::span<const Complex> series, int degree,
                                const std::function<bool(int, int)>& matters,
                                const Visitor& visit) {
  const int top = harmonic_degree(3, static_cast<int>(series.size()) - 1);
  const Series waves = to_exponentials(series, top);
  Series product;
  for (int first = 1; first <= top; ++first) {
    for (int second = 0; second <= first; ++second) {
      const int highest = matters(first, second) ? std::min(degree, first + second) : 1;
      for (int l = std::max(1, first - second); l <= highest; ++l) {
        const Triad triad{first, second, l};
        multiply(triad, waves, product);
        visit(triad, product);
      }
    }
  }
}

}  // namespace sonodrop
