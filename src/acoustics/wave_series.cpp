#include "wave_series.hpp"

#include <algorithm>

namespace sonodrop {

PressureSlopes& PressureSlopes::operator+=(const PressureSlopes& other) {
  for (int i = 0; i < 3; ++i) {
    gradient[i] += other.gradient[i];
    for (int j = 0; j < 3; ++j) hessian[i][j] += other.hessian[i][j];
  }
  return *this;
}

Vec3 PressureSlopes::drift(double density, double omega) const {
  Vec3 sum;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) sum[i] += (std::conj(gradient[j]) * hessian[i][j]).imag();
  }
  return sum / (2 * square(density) * cube(omega));
}

// A derivative turns a wave into waves of the two neighbouring degrees.
WaveSeries::WaveSeries(Kind kind, Series series, double radius, double wavenumber)
    : kind_(kind), radius_(radius), size_(wavenumber * radius) {
  const int degree = harmonic_degree(3, static_cast<int>(series.size()) - 1) + 1;
  series.resize(harmonic_count(3, degree));
  gradient_.fill(Series(series.size()));
  const bool is_regular = kind == Kind::regular;
  for (int l = 0; l < degree; ++l) {
    const double down = is_regular ? 2 * l + 3 : square(size_) / (2 * l + 1);
    const double up = is_regular ? -square(size_) / (2 * l + 3) : -(2 * l + 1);
    for_each_link(l, [&](const DirectionLink& link) {
      const auto [axis, lower, upper, weight] = link;
      gradient_[axis][lower] += weight * down / radius * series[upper];
      gradient_[axis][upper] += weight * up / radius * series[lower];
    });
  }
  for (int l = 0; l <= degree; ++l) {
    double power = 0;
    for (const Series& component : gradient_) power += degree_power(component, l);
    amplitudes_.push_back(std::sqrt(power));
  }
}

/// At r = `ratio` times the radius.
int WaveSeries::significant_degree(double ratio) const {
  constexpr double kPrecision = 1e-6;
  int degree = 1;  // the least that has a slope at the centre
  double wave = 1;
  double largest = 0;
  for (int l = 0; l < std::ssize(amplitudes_); ++l) {
    const double term = l * amplitudes_[l] * wave;  // in the second derivatives
    largest = std::max(largest, term);
    if (l > 1 && term > kPrecision * largest) degree = l;
    wave *= kind_ == Kind::regular ? ratio : 1 / ratio + size_ / (2 * l + 1);
  }
  return degree;
}

void WaveSeries::evaluate_waves(double ratio, int degree) {
  if (kind_ == Kind::outgoing) return outgoing_waves(size_, ratio, degree, waves_);
  regular_waves(size_, ratio, degree, regular_);
  waves_.value.assign(regular_.value.begin(), regular_.value.end());
  waves_.slope.assign(regular_.slope.begin(), regular_.slope.end());
}

PressureSlopes WaveSeries::slopes(const Vec3& offset) {
  constexpr double kLeastRatio = 1e-9;  // stands for the centre, where the angles are undefined
  const double length = norm(offset);
  const double distance = std::max(length, kLeastRatio * radius_);
  const SphericalFrame frame = spherical_frame(3, length < distance ? Vec3{0, 0, 1} : offset);
  const int degree = significant_degree(distance / radius_);
  const HarmonicValues& harmonics = harmonics_.evaluate(frame, degree);
  evaluate_waves(distance / radius_, degree);

  PressureSlopes result;
  for (int axis = 0; axis < 3; ++axis) {
    Complex radial;
    Complex polar;
    Complex azimuthal;
    for (int l = 0; l <= degree; ++l) {
      const Angular term = sum_harmonics(gradient_[axis], harmonics, l, l);
      result.gradient[axis] += waves_.value[l] * term.value;
      radial += waves_.slope[l] * term.value;
      polar += waves_.value[l] * term.polar;
      azimuthal += waves_.value[l] * term.azimuthal;
    }
    for (int j = 0; j < 3; ++j) {
      result.hessian[axis][j] =
          (radial * frame.radial[j] + polar * frame.polar[j] + azimuthal * frame.azimuthal[j]) /
          distance;
    }
  }
  return result;
}

}  // namespace sonodrop
