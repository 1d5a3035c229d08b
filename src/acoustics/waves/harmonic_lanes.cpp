#include "acoustics/waves/harmonic_lanes.hpp"

#include <cmath>
#include <numbers>

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS void recur(const VectorLanes& directions, int degree,
                                 const std::array<double, 2>* factors, Reals* values) {
  const auto [x, y, z] = directions;
  Reals cosine = Reals::all(std::numbers::inv_sqrtpi / 2);  // the harmonics of orders l and -l
  Reals sine{};
  values[0] = cosine;
  for (int l = 1; l <= degree; ++l) {
    const int own = harmonic_index(l, 0);
    const int last = harmonic_index(l - 1, 0);
    const int before = l > 1 ? harmonic_index(l - 2, 0) : 0;
    // At the two ends the second factor is zero, and reads a harmonic that is already set.
    for (int m = 1 - l; m < l; ++m) {
      values[own + m] = factors[own + m][0] * z * values[last + m] -
                        factors[own + m][1] * values[l == 2 ? 0 : before + m];
    }
    const Reals turned = factors[own + l][0] * (x * cosine - y * sine);
    sine = factors[own + l][0] * (x * sine + y * cosine);
    cosine = turned;
    values[own + l] = cosine;
    values[own - l] = sine;
  }
}

SONODROP_WIDE_VECTORS VectorLanes sum_series(std::span<const CartesianSeries> all,
                                             const Reals& place, const Reals* values) {
  Reals polynomial = Reals::all(1);
  Reals below{};
  VectorLanes sum;
  double n = 0;
  for (const CartesianSeries& series : all) {
    Reals x{};
    Reals y{};
    Reals z{};
    for (std::size_t i = 0; i < series.size(); ++i) {
      x += series[i].x * values[i];
      y += series[i].y * values[i];
      z += series[i].z * values[i];
    }
    sum.x += polynomial * x;
    sum.y += polynomial * y;
    sum.z += polynomial * z;
    const double fall = n / (n + 1);
    const Reals next = (1 + fall) * place * polynomial - fall * below;
    below = polynomial;
    polynomial = next;
    ++n;
  }
  return sum;
}

}  // namespace

void HarmonicLanes::extend_to(int degree) {
  const auto step = [](int l, int m) { return std::sqrt((4.0 * l * l - 1) / (l * l - m * m)); };
  recurrence_.assign(harmonic_count(3, degree), {});
  values_.resize(recurrence_.size());
  for (int l = 1; l <= degree; ++l) {
    for (int m = 1 - l; m < l; ++m) {
      recurrence_[harmonic_index(l, m)] = {step(l, m),
                                           std::abs(m) < l - 1 ? step(l, m) / step(l - 1, m) : 0};
    }
    recurrence_[harmonic_index(l, l)][0] = std::sqrt((l == 1 ? 2 : 1) * (2.0 * l + 1) / (2 * l));
  }
}

void HarmonicLanes::evaluate(const VectorLanes& directions, int degree) {
  if (std::ssize(recurrence_) < harmonic_count(3, degree)) extend_to(degree);
  recur(directions, degree, recurrence_.data(), values_.data());
}

VectorLanes HarmonicLanes::sum(std::span<const CartesianSeries> series, const Reals& x) const {
  return sum_series(series, x, values_.data());
}

}  // namespace sonodrop
