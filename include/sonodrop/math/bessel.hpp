#pragma once

// Spherical Bessel functions divided by their limiting form at small x. They all equal 1 at x = 0,
// so that high degrees at small arguments neither overflow nor underflow.

#include <complex>
#include <span>

namespace sonodrop {

/// Sets values[l] = j_l(x) (2l + 1)!! / x^l, for 0 <= x <= 1000.
void scaled_bessel(double x, std::span<double> values);

/// Sets values[l] = i h_l(x) x^(l + 1) / (2l - 1)!!, where h_l = j_l + i y_l is outgoing.
/// The error of each part is relative to the modulus.
void scaled_hankel(double x, std::span<std::complex<double>> values);

}  // namespace sonodrop
