#pragma once

// Spheroidal wave functions of oblate and prolate spheroids alike.
//
// Confocal spheroids share c^2 - a^2, where c is the polar semi-axis and a the equatorial one. A
// point of one lies at (a sin t cos phi, a sin t sin phi, c cos t), and the Helmholtz equation
// separates in x = k c, t and phi. Its one parameter is gamma^2 = k^2 (c^2 - a^2): positive if
// prolate, negative if oblate, and zero for spheres, where the functions become the spherical ones.

#include <vector>

namespace sonodrop {

/// One separated solution of order m and degree n.
struct SpheroidalMode {
  int order = 0;
  int degree = 0;
  double gamma_squared = 0;
  double eigenvalue = 0;  ///< tends to n (n + 1) with gamma

  /// The angular function, of unit norm and either sign, in the orthonormal Legendre functions of
  /// the same order and parity: entry j belongs to degree m + parity + 2 j.
  std::vector<double> legendre;
};

/// The modes of one order whose n - m has the given parity (0 or 1), up to degree `max_degree`.
/// Their angular functions are an orthonormal basis of the Legendre series that stop there, so
/// those within about |gamma| + 10 of that degree feel the truncation.
std::vector<SpheroidalMode> spheroidal_modes(int order, int parity, int max_degree,
                                             double gamma_squared);

/// A function of x and its derivative.
struct ValueAndSlope {
  double value = 0;
  double slope = 0;
};

/// The radial functions that tend to j_n(x) and y_n(x) far away. They pass the range of a double
/// at high degree and small x, so a power of two is kept apart.
struct SpheroidalRadial {
  ValueAndSlope first;   ///< to be divided by 2^exponent
  ValueAndSlope second;  ///< to be multiplied by 2^exponent
  int exponent = 0;
};

/// Needs x > 0 and x^2 > gamma^2, as on any spheroid.
SpheroidalRadial spheroidal_radial(const SpheroidalMode& mode, double x);

}  // namespace sonodrop
