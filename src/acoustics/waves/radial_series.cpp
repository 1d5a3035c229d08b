#include "acoustics/waves/radial_series.hpp"

#include <algorithm>

#include "sonodrop/core/error.hpp"

namespace sonodrop {

RadialSeries::RadialSeries(double size, const RadialWaves<double>& at_radius)
    : size_(size), terms_{at_radius.value, at_radius.slope} {}

// Bessel's equation is f'' + f' = (l (l + 1) - (k a)^2 exp(2 t)) f.
void RadialSeries::extend(int order) {
  const int count = static_cast<int>(terms_[0].size());
  for (int n = static_cast<int>(terms_.size()) - 2; n + 2 <= order; ++n) {
    std::vector<double> next(count);
    for (int l = 0; l < count; ++l) {
      next[l] = l * (l + 1) * terms_[n][l] - (n + 1) * terms_[n + 1][l];
    }
    double factor = square(size_);
    for (int j = 0; j <= n; factor *= 2.0 / ++j) {
      for (int l = 0; l < count; ++l) next[l] -= factor * terms_[n - j][l];
    }
    for (double& term : next) term /= (n + 1) * (n + 2);
    terms_.push_back(std::move(next));
  }
}

// By the divergence theorem, the flux is that through r = a less k^2 times the wave's integral over
// the volume between.
RadialSeries RadialSeries::flux_series() const {
  RadialSeries flux = *this;
  flux.terms_[0] = terms_[1];
  for (int n = 1; n < std::ssize(terms_); ++n) {
    std::vector<double>& term = flux.terms_[n];
    std::ranges::fill(term, 0.0);
    double factor = square(size_) / n;
    for (int j = 0; j < n; factor *= 3.0 / ++j) {
      for (std::size_t l = 0; l < term.size(); ++l) term[l] -= factor * terms_[n - 1 - j][l];
    }
  }
  return flux;
}

int RadialSeries::order_for(double reach, double precision) {
  constexpr int kMaxOrder = 150;
  for (int order = 0; order < kMaxOrder; ++order) {
    extend(order + 2);
    const double power = std::pow(reach, order + 1);
    bool is_enough = true;
    for (std::size_t l = 0; l < terms_[0].size() && is_enough; ++l) {
      const double rate = l + 1 + size_;
      const double scale = rate * std::abs(terms_[0][l]) + std::abs(terms_[1][l]);
      const double next =
          rate * std::abs(terms_[order + 1][l]) + (order + 2) * std::abs(terms_[order + 2][l]);
      is_enough = next * power <= precision * scale;
    }
    if (is_enough) return order;
  }
  throw RunError(
      "a droplet is too far from a sphere, for its size in wavelengths, to scatter from");
}

}  // namespace sonodrop
