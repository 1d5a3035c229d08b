#include "sonodrop/math/harmonics.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace sonodrop {

using std::numbers::pi;

int harmonic_degree(int dimension, int index) {
  return dimension == 3 ? static_cast<int>(std::sqrt(index)) : (index + 1) / 2;
}

double full_angle(int dimension) { return dimension == 3 ? 4 * pi : 2 * pi; }

namespace {

SphericalFrame frame_from(double cos_theta, double sin_theta, double cos_phi, double sin_phi) {
  return {{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta},
          {cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta},
          {-sin_phi, cos_phi, 0}};
}

}  // namespace

SphericalFrame spherical_frame(double theta, double phi) {
  return frame_from(std::cos(theta), std::sin(theta), std::cos(phi), std::sin(phi));
}

SphericalFrame spherical_frame(int dimension, const Vec3& direction) {
  const Vec3 unit = normalized(direction);
  if (dimension == 2) return frame_from(unit.z, unit.x, 1, 0);
  const double sine = std::sqrt(square(unit.x) + square(unit.y));
  if (sine < 1e-100) return frame_from(unit.z, 0, 1, 0);
  return frame_from(unit.z, sine, unit.x / sine, unit.y / sine);
}

HarmonicValues::HarmonicValues(int dimension, int degree)
    : dimension_(dimension),
      degree_(degree),
      value_(harmonic_count(dimension, degree)),
      polar_(value_.size()),
      azimuthal_(value_.size()) {
  if (dimension == 2) return;
  recurrence_.resize(value_.size());
  for (int l = 1; l <= degree; ++l) {
    for (int m = 0; m < l; ++m) {
      recurrence_[harmonic_index(l, m)] = std::sqrt((4.0 * l * l - 1) / (l * l - m * m));
      // The slot of the negative order is free, and holds the reciprocal.
      if (m > 0) recurrence_[harmonic_index(l, -m)] = 1 / recurrence_[harmonic_index(l, m)];
    }
    recurrence_[harmonic_index(l, l)] = std::sqrt((l == 1 ? 2 : 1) * (2.0 * l + 1) / (2 * l));
  }
}

void HarmonicValues::evaluate(const SphericalFrame& frame) {
  if (dimension_ == 2) return evaluate_circle(frame);
  evaluate_sphere(frame);
}

void HarmonicValues::evaluate_circle(const SphericalFrame& frame) {
  const std::complex<double> turn(frame.radial.z, frame.radial.x);
  std::complex<double> wave = 1 / std::sqrt(pi);
  value_[0] = 1 / std::sqrt(2 * pi);
  for (int l = 1; l <= degree_; ++l) {
    wave *= turn;
    value_[2 * l - 1] = wave.real();
    value_[2 * l] = wave.imag();
    polar_[2 * l - 1] = -l * wave.imag();
    polar_[2 * l] = l * wave.real();
  }
}

void HarmonicValues::evaluate_sphere(const SphericalFrame& frame) {
  const double cosine = frame.radial.z;
  const double sine = -frame.polar.z;
  const std::complex<double> turn(frame.azimuthal.y, -frame.azimuthal.x);

  value_[0] = 1 / std::sqrt(4 * pi);
  double below = 0;  // the term of degree l - 2 in the recurrence
  for (int l = 1; l <= degree_; ++l) {
    const double factor = recurrence_[harmonic_index(l, 0)];
    const double previous = value_[harmonic_index(l - 1, 0)];
    value_[harmonic_index(l, 0)] = factor * (cosine * previous - below);
    below = previous / factor;
  }

  // Orders above 0 recur on P_l^m / sin(theta), which stays finite at the poles.
  double sectoral = value_[0];
  std::complex<double> wave = 1;
  for (int m = 1; m <= degree_; ++m) {
    sectoral *= recurrence_[harmonic_index(m, m)] * (m == 1 ? 1 : sine);
    wave *= turn;
    double reduced = sectoral;
    below = 0;
    for (int l = m; l <= degree_; ++l) {
      const int even = harmonic_index(l, m);
      const int odd = harmonic_index(l, -m);
      if (l > m) {
        const double previous = reduced;
        reduced = recurrence_[even] * (cosine * previous - below);
        below = previous * recurrence_[odd];
      }
      const double slope = l * cosine * reduced - (2 * l + 1) * below;
      value_[even] = sine * reduced * wave.real();
      value_[odd] = sine * reduced * wave.imag();
      polar_[even] = slope * wave.real();
      polar_[odd] = slope * wave.imag();
      azimuthal_[even] = -m * reduced * wave.imag();
      azimuthal_[odd] = m * reduced * wave.real();
      if (m == 1) polar_[harmonic_index(l, 0)] = -std::sqrt(l * (l + 1) / 2.0) * sine * reduced;
    }
  }
}

double harmonic_sum(std::span<const double> coefficients, std::span<const double> basis) {
  const std::size_t count = std::min(coefficients.size(), basis.size());
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < count; ++i) sum += coefficients[i] * basis[i];
  return sum;
}

}  // namespace sonodrop
