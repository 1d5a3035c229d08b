#pragma once

// Numbers that come in batches, one for each of several transfers or points, and are worked on at
// once. Use them under SONODROP_WIDE_VECTORS.

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/lanes.hpp"

namespace sonodrop {

inline constexpr int kBatch = 2 * kLanes;

struct alignas(sizeof(Lanes)) Reals {
  std::array<Lanes, 2> halves{};

  [[nodiscard]] static Reals all(double value) { return {{Lanes{} + value, Lanes{} + value}}; }
  [[nodiscard]] static Reals from(const double* values) {
    const StoredLanes* stored = reinterpret_cast<const StoredLanes*>(values);
    return {{stored[0], stored[1]}};
  }

  [[nodiscard]] double operator[](std::size_t lane) const {
    return halves[lane / kLanes][lane % kLanes];
  }
  void set(std::size_t lane, double value) { halves[lane / kLanes][lane % kLanes] = value; }

  [[nodiscard]] double sum() const {
    const Lanes both = halves[0] + halves[1];
    return (both[0] + both[2]) + (both[1] + both[3]);
  }

  friend Reals operator+(const Reals& a, const Reals& b) {
    return {{a.halves[0] + b.halves[0], a.halves[1] + b.halves[1]}};
  }
  friend Reals operator-(const Reals& a, const Reals& b) {
    return {{a.halves[0] - b.halves[0], a.halves[1] - b.halves[1]}};
  }
  friend Reals operator*(const Reals& a, const Reals& b) {
    return {{a.halves[0] * b.halves[0], a.halves[1] * b.halves[1]}};
  }
  friend Reals operator/(const Reals& a, const Reals& b) {
    return {{a.halves[0] / b.halves[0], a.halves[1] / b.halves[1]}};
  }
  friend Reals operator*(double factor, const Reals& a) {
    return {{factor * a.halves[0], factor * a.halves[1]}};
  }
  friend Reals operator*(const Reals& a, double factor) { return factor * a; }
  friend Reals greater(const Reals& a, const Reals& b) {
    return {{a.halves[0] > b.halves[0] ? a.halves[0] : b.halves[0],
             a.halves[1] > b.halves[1] ? a.halves[1] : b.halves[1]}};
  }
  /// 1 in the lanes where a > b, and 0 in the others.
  friend Reals exceeds(const Reals& a, const Reals& b) {
    return {{a.halves[0] > b.halves[0] ? Lanes{} + 1 : Lanes{},
             a.halves[1] > b.halves[1] ? Lanes{} + 1 : Lanes{}}};
  }
  friend Reals root(const Reals& a) {
    const auto& [x, y] = a.halves;
    return {{Lanes{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])},
             Lanes{std::sqrt(y[0]), std::sqrt(y[1]), std::sqrt(y[2]), std::sqrt(y[3])}}};
  }
  void operator+=(const Reals& other) { *this = *this + other; }
  void operator*=(const Reals& other) { *this = *this * other; }
};

/// Complex numbers.
struct Pack {
  Reals re;
  Reals im;

  template <class Factor>
  void add(const Factor& factor, const Pack& other) {
    re += factor * other.re;
    im += factor * other.im;
  }

  void add_product(const Pack& a, const Pack& b) {
    re += a.re * b.re - a.im * b.im;
    im += a.re * b.im + a.im * b.re;
  }

  template <class Factor>
  [[nodiscard]] Pack times(const Factor& factor) const {
    return {factor * re, factor * im};
  }

  [[nodiscard]] Pack conjugate() const { return {re, -1 * im}; }
  [[nodiscard]] Pack turned() const { return {-1 * im, re}; }  ///< times i

  friend Pack operator+(const Pack& a, const Pack& b) { return {a.re + b.re, a.im + b.im}; }
  friend Pack operator-(const Pack& a, const Pack& b) { return {a.re - b.re, a.im - b.im}; }
  friend Pack operator*(double factor, const Pack& a) { return a.times(factor); }
  friend Pack operator*(const Reals& factor, const Pack& a) { return a.times(factor); }
  friend Pack operator*(std::complex<double> factor, const Pack& a) {
    return {factor.real() * a.re - factor.imag() * a.im,
            factor.real() * a.im + factor.imag() * a.re};
  }
  /// a conj(b)
  friend Pack times_conjugate(const Pack& a, const Pack& b) {
    return {a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
  }
  void operator+=(const Pack& other) { *this = *this + other; }
};

/// exp(i phase), from the Taylor series of half its remainder after whole turns.
inline Pack turned_by(const Reals& phase) {
  using std::numbers::pi;
  constexpr int kTerms = 10;             // they leave rounding error, up to pi / 2
  constexpr double kRounder = 0x1.8p52;  // a sum with it keeps no fraction
  const Reals turns = phase * (0.5 / pi);
  const Reals half = pi * (turns - ((turns + Reals::all(kRounder)) - Reals::all(kRounder)));
  const Reals squared = half * half;
  Reals sine{};
  Reals cosine{};
  constexpr auto kFactors = [] {
    std::array<double, 2 * kTerms + 2> factors{1, 1};  // of each power, in its own series
    for (int n = 2; n < 2 * kTerms + 2; ++n) factors[n] = -factors[n - 2] / (n * (n - 1));
    return factors;
  }();
#pragma GCC unroll 11
  for (int n = kTerms; n >= 0; --n) {
    cosine = cosine * squared + Reals::all(kFactors[2 * n]);
    sine = sine * squared + Reals::all(kFactors[2 * n + 1]);
  }
  sine *= half;
  return {Reals::all(1) - 2 * sine * sine, 2 * sine * cosine};
}

}  // namespace sonodrop
