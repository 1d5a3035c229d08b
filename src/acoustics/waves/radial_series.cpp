#include "acoustics/waves/radial_series.hpp"

#include <algorithm>

#include "sonodrop/core/error.hpp"

namespace sonodrop {

RadialSeries::RadialSeries(double size, const RadialWaves<double>& at_radius)
    : size_(size), degrees_(static_cast<int>(at_radius.value.size())) {
  constexpr std::size_t kUsualOrders = 8;
  terms_.reserve(kUsualOrders * degrees_);
  terms_.assign(at_radius.value.begin(), at_radius.value.end());
  terms_.insert(terms_.end(), at_radius.slope.begin(), at_radius.slope.end());
}

// Bessel's equation is f'' + f' = (l (l + 1) - (k a)^2 exp(2 t)) f.
void RadialSeries::extend(int order) {
  const RadialSeries& f = *this;
  for (int n = orders() - 2; n + 2 <= order; ++n) {
    terms_.resize(terms_.size() + degrees_);
    double* next = of_order(n + 2);
    for (int l = 0; l < degrees_; ++l) next[l] = l * (l + 1) * f(n, l) - (n + 1) * f(n + 1, l);
    double factor = square(size_);
    for (int j = 0; j <= n; factor *= 2.0 / ++j) {
      for (int l = 0; l < degrees_; ++l) next[l] -= factor * f(n - j, l);
    }
    for (int l = 0; l < degrees_; ++l) next[l] /= (n + 1) * (n + 2);
  }
}

// By the divergence theorem, the flux is that through r = a less k^2 times the wave's integral over
// the volume between.
RadialSeries RadialSeries::flux_series() const {
  const RadialSeries& f = *this;
  RadialSeries flux = f;
  std::copy_n(flux.of_order(1), degrees_, flux.of_order(0));
  for (int n = 1; n < orders(); ++n) {
    double* term = flux.of_order(n);
    std::fill_n(term, degrees_, 0.0);
    double factor = square(size_) / n;
    for (int j = 0; j < n; factor *= 3.0 / ++j) {
      for (int l = 0; l < degrees_; ++l) term[l] -= factor * f(n - 1 - j, l);
    }
  }
  return flux;
}

int RadialSeries::order_for(double reach, double precision) {
  constexpr int kMaxOrder = 150;
  const RadialSeries& f = *this;
  for (int order = 0; order < kMaxOrder; ++order) {
    extend(order + 2);
    const double power = std::pow(reach, order + 1);
    bool is_enough = true;
    for (int l = 0; l < degrees_ && is_enough; ++l) {
      const double rate = l + 1 + size_;
      const double scale = rate * std::abs(f(0, l)) + std::abs(f(1, l));
      const double next =
          rate * std::abs(f(order + 1, l)) + (order + 2) * std::abs(f(order + 2, l));
      is_enough = next * power <= precision * scale;
    }
    if (is_enough) return order;
  }
  throw RunError(
      "a droplet is too far from a sphere, for its size in wavelengths, to scatter from");
}

}  // namespace sonodrop
