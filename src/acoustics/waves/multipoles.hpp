#pragma once

// Fields about a droplet of radius a, as complex coefficients of the real harmonics Y_lm.
// With J_l and H_l the scaled functions of math/bessel.hpp, the field that reaches a droplet is a
// series of regular waves (r / a)^l J_l(k r) Y_lm, and the field that it scatters is a series of
// outgoing waves (a / r)^(l + 1) H_l(k r) Y_lm. In these terms nothing degenerates as k a -> 0.

#include <complex>
#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

using Complex = std::complex<double>;
using Series = std::vector<Complex>;

/// The real and imaginary parts in turn, as the standard lays them out.
inline std::span<double> as_reals(std::span<Complex> values) {
  return {reinterpret_cast<double*>(values.data()), 2 * values.size()};
}

inline std::span<const double> as_reals(std::span<const Complex> values) {
  return {reinterpret_cast<const double*>(values.data()), 2 * values.size()};
}

/// The sum of squared moduli over the orders of degree `l`.
double degree_power(std::span<const Complex> series, int l);

/// A series of regular waves, scaled instead by a length that is `ratio` times as great.
Series rescaled(std::span<const Complex> series, double ratio);

/// A function of direction, and its gradient on the unit sphere.
struct Angular {
  Complex value;
  Complex polar;
  Complex azimuthal;
};

/// The sum of a series' degrees from `first` to `last`, where the harmonics were evaluated.
Angular sum_harmonics(std::span<const Complex> series, const HarmonicValues& harmonics, int first,
                      int last);

/// The radial factor of each degree at one radius, and r times its derivative by r.
template <class Number>
struct RadialWaves {
  std::vector<Number> value;
  std::vector<Number> slope;
};

/// The radial factors at r = `ratio` times a, where `size` is k a.
void regular_waves(double size, double ratio, int degree, RadialWaves<double>& waves);
void outgoing_waves(double size, double ratio, int degree, RadialWaves<Complex>& waves);

/// The imaginary part of each outgoing wave, as a multiple of the regular wave.
std::vector<double> radiation_factors(double size, int degree);

/// The coefficients of cos(theta) Y_lm and of sin(theta) exp(i phi) Y_lm, for complex harmonics:
/// axial(l, m) Y_(l+1)m + axial(l - 1, m) Y_(l-1)m, and
/// raising(l, m) Y_(l+1)(m+1) - lowering(l, m) Y_(l-1)(m+1).
double axial_coupling(int l, int m);
double raising_coupling(int l, int m);
double lowering_coupling(int l, int m);

/// The integral over all directions of two real harmonics and one component of the direction.
struct DirectionLink {
  int axis;
  int lower;  ///< the index of a harmonic
  int upper;  ///< that of one of the next degree
  double weight;
};

/// Calls `visit(link)` for all that are not zero, between degrees l and l + 1.
void for_each_link(int l, const auto& visit) {
  const auto link = [&](int axis, int lower_order, int upper_order, double weight) {
    visit(DirectionLink{axis, harmonic_index(l, lower_order), harmonic_index(l + 1, upper_order),
                        weight});
  };
  // x and y join the real harmonics of orders m and m + 1.
  const auto link_transverse = [](int m, double coupling, const auto& join) {
    const double weight = coupling * (m == 0 ? std::sqrt(0.5) : 0.5);
    join(0, m, m + 1, weight);
    join(1, m, -m - 1, weight);
    if (m == 0) return;
    join(0, -m, -m - 1, weight);
    join(1, -m, m + 1, -weight);
  };
  for (int m = 0; m <= l; ++m) {
    const double axial = axial_coupling(l, m);
    link(2, m, m, axial);
    if (m > 0) link(2, -m, -m, axial);
    link_transverse(m, raising_coupling(l, m), link);
    if (m == l) continue;
    link_transverse(m, -lowering_coupling(l + 1, m),
                    [&](int axis, int a, int b, double weight) { link(axis, b, a, weight); });
  }
}

/// The power that a scatterer absorbs, in units of a / (rho omega).
double absorbed_power(std::span<const Complex> incoming, std::span<const Complex> scattered,
                      double size);

/// The mean force on a scatterer, in units of 1 / (rho omega^2): the momentum flux through any
/// surface round it, summed in closed form. This avoids the cancellation in a surface integral.
Vec3 multipole_force(std::span<const Complex> incoming, std::span<const Complex> scattered,
                     double size);

}  // namespace sonodrop
