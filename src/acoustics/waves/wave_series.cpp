#include "acoustics/waves/wave_series.hpp"

#include <algorithm>
#include <limits>

namespace sonodrop {
namespace {

/// The slope that is the derivative of gradient i along axis j.
constexpr std::array<std::array<int, 3>, 3> kSecond{{{3, 4, 5}, {4, 6, 7}, {5, 7, 8}}};

/// A dipole's second derivatives have this degree. It is always kept, since it carries farthest.
constexpr int kLeastDegree = 3;

int degree_of(const Series& series) {
  return harmonic_degree(3, static_cast<int>(series.size()) - 1);
}

/// A derivative turns a wave into waves of the two neighbouring degrees.
std::array<Series, 3> gradient_of(Series series, WaveSeries::Kind kind, double radius,
                                  double size) {
  const int degree = degree_of(series) + 1;
  series.resize(harmonic_count(3, degree));
  std::array<Series, 3> gradient;
  gradient.fill(Series(series.size()));
  const bool is_regular = kind == WaveSeries::Kind::regular;
  for (int l = 0; l < degree; ++l) {
    const double down = (is_regular ? 2 * l + 3 : square(size) / (2 * l + 1)) / radius;
    const double up = (is_regular ? -square(size) / (2 * l + 3) : -(2 * l + 1)) / radius;
    for_each_link(l, [&](const DirectionLink& link) {
      const auto [axis, lower, upper, weight] = link;
      gradient[axis][lower] += weight * down * series[upper];
      gradient[axis][upper] += weight * up * series[lower];
    });
  }
  return gradient;
}

/// By degree, the size of some series together, over the largest.
std::vector<double> shares_of(std::span<const Series> all) {
  std::vector<double> sizes(degree_of(all.front()) + 1);
  for (int l = 0; l < std::ssize(sizes); ++l) {
    for (const Series& series : all) sizes[l] += degree_power(series, l);
    sizes[l] = std::sqrt(sizes[l]);
  }
  const double largest = std::ranges::max(sizes);
  for (double& size : sizes) size = largest > 0 ? size / largest : 0;
  return sizes;
}

void set_regular(double size, const Reals& ratios, int degree, RadialWaves<double>& waves,
                 std::span<Pack> radial) {
  for (int lane = 0; lane < kBatch; ++lane) {
    if (lane == 0 || ratios[lane] != ratios[lane - 1]) {
      regular_waves(size, ratios[lane], degree, waves);
    }
    for (int l = 0; l <= degree; ++l) radial[l].re.set(lane, waves.value[l]);
  }
}

/// The recurrence of scaled_hankel, with the powers of the ratio taken in.
SONODROP_WIDE_VECTORS void set_outgoing(double size, const Reals& ratios, int degree,
                                        std::span<Pack> radial) {
  const Reals inverse = Reals::all(1) / ratios;
  Pack wave = turned_by(size * ratios).times(inverse);
  Pack below = wave.turned().times(size);
  for (int l = 0; l <= degree; ++l) {
    radial[l] = wave;
    wave = wave.times(inverse) - below;
    below = radial[l].times(square(size) / ((2 * l + 1) * (2 * l + 3)));
  }
}

/// The distances of a batch of offsets, which become their directions.
SONODROP_WIDE_VECTORS Reals ratios_of(VectorLanes& offsets, double least_distance, double radius) {
  return greater(offsets.normalize(), Reals::all(least_distance)) * (1 / radius);
}

/// Adds the first `count` lanes to as many columns. A lane has no waves beyond its own degree, so
/// that no point gains terms from its neighbours.
SONODROP_WIDE_VECTORS void add_waves(const double* terms, const Reals* harmonics,
                                     std::span<Pack> radial, const Reals& degrees, int count,
                                     double* columns, Eigen::Index stride) {
  constexpr int kAtOnce = 3;  // so that their sums stay in registers
  for (int l = kLeastDegree + 1; l < std::ssize(radial); ++l) {
    radial[l] = radial[l].times(exceeds(degrees, Reals::all(l - 1)));
  }
  for (int first = 0; first < kSlopes; first += kAtOnce) {
    std::array<Pack, kAtOnce> total{};
    for (int l = 0; l < std::ssize(radial); ++l) {
      std::array<Pack, kAtOnce> angular{};
      for (int i = l * l; i < (l + 1) * (l + 1); ++i) {
        const double* term = terms + kSlopeRows * i + first;
#pragma GCC unroll 3
        for (int n = 0; n < kAtOnce; ++n) {
          angular[n].re += term[n] * harmonics[i];
          angular[n].im += term[kSlopes + n] * harmonics[i];
        }
      }
#pragma GCC unroll 3
      for (int n = 0; n < kAtOnce; ++n) total[n].add_product(radial[l], angular[n]);
    }
    for (int lane = 0; lane < count; ++lane) {
      double* column = columns + lane * stride + first;
      for (int n = 0; n < kAtOnce; ++n) {
        column[n] += total[n].re[lane];
        column[kSlopes + n] += total[n].im[lane];
      }
    }
  }
}

}  // namespace

Vec3 stokes_drift(const Eigen::Ref<const Vector>& slopes, double density, double omega) {
  const auto along = [&](int i) {
    double sum = 0;
    for (int j = 0; j < 3; ++j) {
      sum +=
          slopes[j] * slopes[kSlopes + kSecond[i][j]] - slopes[kSlopes + j] * slopes[kSecond[i][j]];
    }
    return sum;
  };
  return Vec3{along(0), along(1), along(2)} * (0.5 / (square(density) * cube(omega)));
}

void WaveSeries::for_each_share(double ratio, const auto& visit) const {
  double wave = kind_ == Kind::regular ? 1 : 1 / ratio;
  for (int l = 0; l < std::ssize(shares_); ++l) {
    visit(l, shares_[l] * wave);
    const double far = size_ / (2 * l + 1);
    wave *= kind_ == Kind::regular ? ratio : (1 / ratio + far) / (1 + far);
  }
}

WaveSeries::WaveSeries(Kind kind, const Series& series, const Vec3& centre, double radius,
                       double wavenumber, double precision)
    : kind_(kind), centre_(centre), radius_(radius), size_(wavenumber * radius) {
  std::array<Series, kSlopes> slopes;
  std::ranges::move(gradient_of(series, kind, radius, size_), slopes.begin());
  for (int i = 0; i < 3; ++i) {
    std::array<Series, 3> second = gradient_of(slopes[i], kind, radius, size_);
    for (int j = i; j < 3; ++j) slopes[kSecond[i][j]] = std::move(second[j]);
  }
  terms_.resize(kSlopeRows * slopes.back().size());
  for (int n = 0; n < kSlopes; ++n) {
    slopes[n].resize(slopes.back().size());
    for (std::size_t i = 0; i < slopes[n].size(); ++i) {
      terms_[kSlopeRows * i + n] = slopes[n][i].real();
      terms_[kSlopeRows * i + kSlopes + n] = slopes[n][i].imag();
    }
  }

  // An outgoing wave's own size at the radius grows steeply with k a, and counts in its share.
  RadialWaves<Complex> waves{Series(degree_of(slopes[0]) + 1, 1), {}};
  if (kind == Kind::outgoing) outgoing_waves(size_, 1, degree_of(slopes[0]), waves);
  for (Series& slope : slopes) {
    for (int l = 0; l < std::ssize(waves.value); ++l) {
      const double size = std::abs(waves.value[l]);
      for (int i = l * l; i < (l + 1) * (l + 1); ++i) slope[i] *= size;
    }
  }
  shares_ = shares_of(std::span(slopes).first(3));
  std::ranges::transform(shares_, shares_of(std::span(slopes).last(kSlopes - 3)), shares_.begin(),
                         [](double a, double b) { return std::max(a, b); });

  // A ladder of ratios, from where the series has faded a thousandfold to well past its radius.
  constexpr double kRung = 1.15;
  constexpr int kFirstRung = 50;
  constexpr int kLastRung = -5;
  const double step = kind == Kind::regular ? 1 / kRung : kRung;
  const double never = kind == Kind::regular ? 0 : std::numeric_limits<double>::infinity();
  limits_.assign(shares_.size(), never);
  double ratio = std::pow(step, kFirstRung);
  for (int rung = kFirstRung; rung >= kLastRung; --rung, ratio /= step) {
    int last = kLeastDegree;
    for_each_share(ratio, [&](int l, double share) {
      if (share > precision) last = std::max(last, l);
    });
    for (int l = last + 1; l < std::ssize(limits_); ++l) limits_[l] = ratio;
  }
}

double WaveSeries::share_at(double distance) const {
  double sum = 0;
  for_each_share(distance / radius_, [&](int, double share) { sum += share; });
  return sum;
}

int WaveSeries::significant_degree(double ratio) const {
  const auto negligible = std::ranges::find_if(limits_, [&](double limit) {
    return kind_ == Kind::regular ? ratio < limit : ratio > limit;
  });
  return static_cast<int>(negligible - limits_.begin()) - 1;
}

void WaveSeries::add_slopes(std::span<const Vec3> points, double least_distance,
                            HarmonicLanes& harmonics, Eigen::Ref<Matrix> sums) const {
  std::vector<Pack> waves(shares_.size());
  RadialWaves<double> regular;
  for (std::size_t first = 0; first < points.size(); first += kBatch) {
    const int count = static_cast<int>(std::min<std::size_t>(kBatch, points.size() - first));
    VectorLanes directions = VectorLanes::of(points, first, centre_);
    const Reals ratios = ratios_of(directions, least_distance, radius_);
    Reals degrees;
    int degree = 0;
    for (int lane = 0; lane < kBatch; ++lane) {
      const int own = significant_degree(ratios[lane]);
      degrees.set(lane, own);
      degree = std::max(degree, own);
    }
    harmonics.evaluate(directions, degree);
    const std::span<Pack> radial = std::span(waves).first(degree + 1);
    if (kind_ == Kind::regular) {
      set_regular(size_, ratios, degree, regular, radial);
    } else {
      set_outgoing(size_, ratios, degree, radial);
    }
    add_waves(terms_.data(), harmonics.values(), radial, degrees, count,
              sums.col(static_cast<Eigen::Index>(first)).data(), sums.outerStride());
  }
}

}  // namespace sonodrop
