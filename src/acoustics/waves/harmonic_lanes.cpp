#include "acoustics/waves/harmonic_lanes.hpp"

#include <cmath>
#include <numbers>

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS void recur(const ByLane<Vec3>& directions, int degree,
                                 const std::array<double, 2>* factors, double* values) {
  const auto& [a, b, c, d] = directions;
  const Lanes x{a.x, b.x, c.x, d.x};
  const Lanes y{a.y, b.y, c.y, d.y};
  const Lanes z{a.z, b.z, c.z, d.z};
  Lanes cosine = Lanes{} + std::numbers::inv_sqrtpi / 2;  // the harmonics of orders l and -l
  Lanes sine{};
  store_lanes(cosine, values);
  for (int l = 1; l <= degree; ++l) {
    const int own = harmonic_index(l, 0);
    const int last = harmonic_index(l - 1, 0);
    const int before = l > 1 ? harmonic_index(l - 2, 0) : 0;
    // At the two ends the second factor is zero, and reads a harmonic that is already set.
    for (int m = 1 - l; m < l; ++m) {
      Lanes first;
      Lanes second;
      load_lanes(values + kLanes * (last + m), first);
      load_lanes(values + kLanes * (l == 2 ? 0 : before + m), second);
      store_lanes(factors[own + m][0] * z * first - factors[own + m][1] * second,
                  values + kLanes * (own + m));
    }
    const Lanes turned = factors[own + l][0] * (x * cosine - y * sine);
    sine = factors[own + l][0] * (x * sine + y * cosine);
    cosine = turned;
    store_lanes(cosine, values + kLanes * (own + l));
    store_lanes(sine, values + kLanes * (own - l));
  }
}

SONODROP_WIDE_VECTORS ByLane<Vec3> sum_series(std::span<const CartesianSeries> all,
                                              const ByLane<double>& places, const double* values) {
  Lanes place;
  load_lanes(places.data(), place);
  Lanes polynomial = Lanes{} + 1;
  Lanes below{};
  Lanes x{};
  Lanes y{};
  Lanes z{};
  double n = 0;
  for (const CartesianSeries& series : all) {
    std::array<Lanes, 3> own{};
    for (std::size_t i = 0; i < series.size(); ++i) {
      Lanes harmonic;
      load_lanes(values + kLanes * i, harmonic);
      own[0] += series[i].x * harmonic;
      own[1] += series[i].y * harmonic;
      own[2] += series[i].z * harmonic;
    }
    x += polynomial * own[0];
    y += polynomial * own[1];
    z += polynomial * own[2];
    const Lanes next = (2 * n + 1) / (n + 1) * place * polynomial - n / (n + 1) * below;
    below = polynomial;
    polynomial = next;
    ++n;
  }
  return {{{x[0], y[0], z[0]}, {x[1], y[1], z[1]}, {x[2], y[2], z[2]}, {x[3], y[3], z[3]}}};
}

}  // namespace

void HarmonicLanes::extend_to(int degree) {
  const auto step = [](int l, int m) { return std::sqrt((4.0 * l * l - 1) / (l * l - m * m)); };
  recurrence_.assign(harmonic_count(3, degree), {});
  values_.resize(kLanes * recurrence_.size());
  for (int l = 1; l <= degree; ++l) {
    for (int m = 1 - l; m < l; ++m) {
      recurrence_[harmonic_index(l, m)] = {step(l, m),
                                           std::abs(m) < l - 1 ? step(l, m) / step(l - 1, m) : 0};
    }
    recurrence_[harmonic_index(l, l)][0] = std::sqrt((l == 1 ? 2 : 1) * (2.0 * l + 1) / (2 * l));
  }
}

void HarmonicLanes::evaluate(const ByLane<Vec3>& directions, int degree) {
  if (std::ssize(recurrence_) < harmonic_count(3, degree)) extend_to(degree);
  recur(directions, degree, recurrence_.data(), values_.data());
}

ByLane<Vec3> HarmonicLanes::sum(std::span<const CartesianSeries> series,
                                const ByLane<double>& x) const {
  return sum_series(series, x, values_.data());
}

}  // namespace sonodrop
