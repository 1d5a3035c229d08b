#include "multipoles.hpp"

#include "sonodrop/math/bessel.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

double degree_power(std::span<const Complex> series, int l) {
  double power = 0;
  for (const double part : as_reals(series.subspan(l * l, 2 * l + 1))) power += square(part);
  return power;
}

void regular_waves(double size, double ratio, int degree, RadialWaves<double>& waves) {
  const double x = size * ratio;
  waves.value.resize(degree + 2);
  waves.slope.resize(degree + 1);
  scaled_bessel(x, waves.value);
  double power = 1;
  for (int l = 0; l <= degree; ++l, power *= ratio) {
    waves.slope[l] = power * (l * waves.value[l] - x * x / (2 * l + 3) * waves.value[l + 1]);
    waves.value[l] *= power;
  }
  waves.value.pop_back();
}

void outgoing_waves(double size, double ratio, int degree, RadialWaves<Complex>& waves) {
  waves.value.resize(degree + 2);
  waves.slope.resize(degree + 1);
  scaled_hankel(size * ratio, waves.value);
  double power = 1 / ratio;
  for (int l = 0; l <= degree; ++l, power /= ratio) {
    waves.slope[l] = power * (1.0 * l * waves.value[l] - (2.0 * l + 1) * waves.value[l + 1]);
    waves.value[l] *= power;
  }
  waves.value.pop_back();
}

std::vector<double> radiation_factors(double size, int degree) {
  std::vector<double> factors(degree + 1, size);
  for (int l = 1; l <= degree; ++l) factors[l] = factors[l - 1] * square(size) / (4 * l * l - 1);
  return factors;
}

double axial_coupling(int l, int m) {
  return l < m ? 0 : std::sqrt((square(l + 1) - m * m) / ((2 * l + 1) * (2 * l + 3)));
}

double raising_coupling(int l, int m) {
  return std::sqrt((l + m + 1.0) * (l + m + 2) / ((2 * l + 1) * (2 * l + 3)));
}

double lowering_coupling(int l, int m) {
  return l < m + 2 ? 0 : std::sqrt((l - m) * (l - m - 1.0) / (4 * l * l - 1));
}

// F is Re of the integral of p* d(grad p)/dn - grad p dp*/dn, over 4 rho omega^2. Only products of
// the singular part of p with the gradient of its regular part survive, and a gradient couples
// each degree to its two neighbours.
Vec3 multipole_force(std::span<const Complex> incoming, std::span<const Complex> scattered,
                     double size) {
  const int degree = harmonic_degree(3, static_cast<int>(scattered.size()) - 1);
  const std::vector<double> radiation = radiation_factors(size, degree);
  const auto overlap = [&](int singular, int regular, int regular_degree) {
    const Complex amplitude =
        incoming[regular] + Complex(0, radiation[regular_degree]) * scattered[regular];
    return (std::conj(scattered[singular]) * amplitude).real();
  };

  Vec3 force;
  for (int l = 0; l < degree; ++l) {
    const auto link = [&](int lower_order, int upper_order) {
      const int lower = harmonic_index(l, lower_order);
      const int upper = harmonic_index(l + 1, upper_order);
      return (2 * l + 1) * (2 * l + 3) * overlap(lower, upper, l + 1) -
             square(size) * overlap(upper, lower, l);
    };
    // x and y join the real harmonics of orders m and m + 1.
    const auto add_transverse = [&force](int m, double coupling, const auto& join) {
      const double weight = coupling * (m == 0 ? std::sqrt(0.5) : 0.5);
      force.x += weight * (join(m, m + 1) + (m > 0 ? join(-m, -m - 1) : 0));
      force.y += weight * (join(m, -m - 1) - (m > 0 ? join(-m, m + 1) : 0));
    };
    for (int m = 0; m <= l; ++m) {
      force.z += axial_coupling(l, m) * (link(m, m) + (m > 0 ? link(-m, -m) : 0));
      add_transverse(m, raising_coupling(l, m), link);
      if (m == l) continue;
      add_transverse(m, -lowering_coupling(l + 1, m), [&](int a, int b) { return link(b, a); });
    }
  }
  return force / 2;
}

}  // namespace sonodrop
