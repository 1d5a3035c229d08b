#include "acoustics/incident/source_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {
namespace {

using Complex = std::complex<double>;
constexpr Complex kI{0, 1};

/// The way to a pair's first source, whose complex length r is the conjugate of the second's.
struct Path {
  Complex inverse;             ///< 1 / r
  std::array<Complex, 2> own;  ///< weight exp(i k r) / r, of each source

  Path(const SourcePair& pair, double k) {
    const double real = dot(pair.offset, pair.offset) - dot(pair.shift, pair.shift);
    const double half_imaginary = dot(pair.offset, pair.shift);
    const double modulus = std::sqrt(square(real) + 4 * square(half_imaginary));
    const double along = std::sqrt((modulus + real) / 2);
    const double across = half_imaginary / along;
    inverse = Complex(along, -across) / modulus;
    const Complex turn = std::polar(1.0, k * along);
    const double growth = across == 0 ? 1 : std::exp(k * across);
    own = {pair.weight / growth * turn * inverse, pair.weight * growth * turn * std::conj(inverse)};
  }
};

void set_lane(Pack& pack, int lane, Complex value) {
  pack.re.set(lane, value.real());
  pack.im.set(lane, value.imag());
}

Pack product(const Pack& a, const Pack& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

}  // namespace

PressureSample field_of(std::span<const SourcePair> pairs, double wavenumber) {
  PressureSample sum{};
  for (const SourcePair& pair : pairs) {
    const auto [inverse, own] = Path(pair, wavenumber);
    const auto slope = [wavenumber](Complex pressure, Complex reciprocal) {
      return pressure * reciprocal * (reciprocal - Complex(0, wavenumber));
    };
    const Complex first = slope(own[0], inverse);
    const Complex second = slope(own[1], std::conj(inverse));
    const Complex odd = kI * (first - second);
    sum.pressure += own[0] + own[1];
    for (int axis = 0; axis < 3; ++axis) {
      sum.gradient[axis] += (first + second) * pair.offset[axis] + odd * pair.shift[axis];
    }
  }
  return sum;
}

SourceSeries::SourceSeries(double wavenumber, double radius, int degree)
    : wavenumber_(wavenumber),
      radius_(radius),
      degree_(degree),
      recurrence_(harmonic_count(3, degree)),
      radial_(degree + 1),
      sums_(recurrence_.size()) {
  for (int l = 1; l <= degree; ++l) {
    for (int m = 0; m < l; ++m) {
      recurrence_[harmonic_index(l, m)] = std::sqrt((4.0 * l * l - 1) / (l * l - m * m));
    }
    recurrence_[harmonic_index(l, l)] = std::sqrt((l == 1 ? 2 : 1) * (2.0 * l + 1) / (2 * l));
  }
}

// Each source's radial function is g_l = (radius / r)^l H_l(k r) / r, with scaled_hankel's H. The
// second source has the conjugate harmonics, so a pair adds (g + g') Re Y + i (g - g') Im Y.
void SourceSeries::set_radial_factors() {
  const double size = wavenumber_ * radius_;
  const std::array<Pack, 2> ratios{batch_.ratio, Pack{batch_.ratio.re, -1 * batch_.ratio.im}};
  std::array<Pack, 2> g = batch_.own;
  std::array<Pack, 2> below{};
  for (int side = 0; side < 2; ++side) below[side] = {-1 * g[side].im, g[side].re};
  for (int l = 0; l <= batch_.degree; ++l) {
    const double share = 4 * std::numbers::pi / (2 * l + 1);
    radial_[l] = {Pack{g[0].re + g[1].re, g[0].im + g[1].im}.times(share),
                  Pack{g[1].im - g[0].im, g[0].re - g[1].re}.times(share)};
    for (int side = 0; side < 2; ++side) {
      Pack next = product(ratios[side], g[side]);
      next.add(l == 0 ? -size : -square(size) / (4.0 * l * l - 1), below[side]);
      below[side] = g[side];
      g[side] = next;
    }
  }
}

void SourceSeries::add_order(int m, const Pack& sectoral) {
  const int order = std::abs(m);
  Pack harmonic = sectoral;
  Pack below{};
  for (int l = order;; ++l) {
    Pack& sum = sums_[harmonic_index(l, m)];
    sum.add(harmonic.re, radial_[l][0]);
    sum.add(harmonic.im, radial_[l][1]);
    if (l == batch_.degree) return;
    Pack next = product(batch_.direction[2], harmonic);
    if (l > order) next.add(-1 / recurrence_[harmonic_index(l, order)], below);
    below = harmonic;
    harmonic = next.times(recurrence_[harmonic_index(l + 1, order)]);
  }
}

// The harmonics are polynomials in the direction, so they take a complex one as it is.
SONODROP_WIDE_VECTORS void SourceSeries::flush() {
  set_radial_factors();
  const Pack& x = batch_.direction[0];
  const Pack& y = batch_.direction[1];
  Pack cosine{Reals::all(1 / std::sqrt(4 * std::numbers::pi)), {}};
  Pack sine{};
  add_order(0, cosine);
  for (int m = 1; m <= batch_.degree; ++m) {
    Pack next_cosine = product(x, cosine);
    next_cosine.add(-1.0, product(y, sine));
    Pack next_sine = product(x, sine);
    next_sine.add_product(y, cosine);
    cosine = next_cosine.times(recurrence_[harmonic_index(m, m)]);
    sine = next_sine.times(recurrence_[harmonic_index(m, m)]);
    add_order(m, cosine);
    add_order(-m, sine);
  }
  batch_ = {};
}

void SourceSeries::add(std::span<const SourcePair> pairs, Complex strength, int degree) {
  for (const SourcePair& pair : pairs) {
    const auto [inverse, own] = Path(pair, wavenumber_);
    const int lane = batch_.count++;
    for (int axis = 0; axis < 3; ++axis) {
      set_lane(batch_.direction[axis], lane,
               inverse * Complex(pair.offset[axis], pair.shift[axis]));
    }
    set_lane(batch_.ratio, lane, radius_ * inverse);
    for (int side = 0; side < 2; ++side) set_lane(batch_.own[side], lane, strength * own[side]);
    batch_.degree = std::clamp(degree, batch_.degree, degree_);
    if (batch_.count == kBatch) flush();
  }
}

void SourceSeries::finish(std::span<Complex> coefficients) {
  if (batch_.count > 0) flush();
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    coefficients[i] += Complex(sums_[i].re.sum(), sums_[i].im.sum());
  }
}

}  // namespace sonodrop
