#include "sonodrop/math/spheroidal.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

#include "sonodrop/core/error.hpp"
#include "sonodrop/core/vec3.hpp"

namespace sonodrop {
namespace {

constexpr double negligible = 1e-18;
constexpr int max_terms = 1000;

/// The matrix element of cos(t) between the orthonormal Legendre functions of degrees l - 1 and l.
double cosine_element(int l, int m) {
  return l <= m ? 0 : std::sqrt((square(l) - square(m)) / (4 * square(l) - 1));
}

/// With R = (x^2 - gamma^2)^(m/2) g, the radial equation is
///   (x^2 - gamma^2) g'' + 2 (m + 1) x g' + (x^2 + m (m + 1) - eigenvalue) g = 0.
/// The classical Bessel series for the second kind diverges on flat spheroids. Instead, each kind
/// is carried along this equation by Taylor series, in the direction in which it dominates.
class RadialEquation {
 public:
  /// g and g' at x, both to be multiplied by 2^exponent.
  struct State {
    double x = 0;
    ValueAndSlope g;
    int exponent = 0;
  };

  RadialEquation(const SpheroidalMode& mode, double gamma_squared)
      : m_(mode.order), n_(mode.degree), gamma_squared_(gamma_squared), lambda_(mode.eigenvalue) {}

  /// The regular solution, up to a factor, at or near the focal disc or line but not beyond `end`.
  [[nodiscard]] State regular_start(double end) const {
    if (gamma_squared_ < 0) {
      return {0, (n_ - m_) % 2 == 0 ? ValueAndSlope{1, 0} : ValueAndSlope{0, 1}};
    }
    // The focus is a singular point, where the recurrence loses its leading term.
    const double focus = std::sqrt(gamma_squared_);
    const double h = std::min({focus / 4, 1.0, end - focus});
    Terms terms{0, 0, 1};
    ValueAndSlope sum{1, 0};
    for (int j = 0; j < max_terms; ++j) {
      const double next =
          -h * lower_terms(j, focus, h, terms) / (2 * focus * (j + 1) * (j + m_ + 1));
      terms = {terms[1], terms[2], next};
      sum = {sum.value + next, sum.slope + (j + 1) * next};
      if (exhausted(terms, sum)) return {focus + h, {sum.value, sum.slope / h}};
    }
    throw RunError("the series for a spheroidal radial function does not converge");
  }

  /// The second kind at `end` or beyond, from the outgoing wave's asymptotic series in 1/x.
  [[nodiscard]] State far_start(double end) const {
    using Complex = std::complex<double>;
    const Complex two_i(0, 2);
    const double x = std::max(end, 40 + (std::abs(lambda_) + std::abs(gamma_squared_)) / 2);
    const double focal = gamma_squared_ / square(x);
    std::array<Complex, 3> terms{0, 0, 1};
    Complex sum = 1;
    Complex slope = -(m_ + 1.0);
    for (int j = 1; std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2]) > 1e-16; ++j) {
      if (j > 2 * x) throw RunError("the far field of a spheroidal wave does not converge");
      const Complex next =
          ((j * (j - 1) + gamma_squared_ - lambda_) / x * terms[2] +
           focal * (m_ + j - 1) * (two_i * terms[1] - (m_ + j - 2) / x * terms[0])) /
          (two_i * static_cast<double>(j));
      terms = {terms[1], terms[2], next};
      sum += next;
      slope -= (m_ + 1.0 + j) * next;
    }
    int exponent = 0;
    const double mantissa = std::frexp(x, &exponent);
    const Complex wave = std::polar(std::pow(mantissa, -m_ - 1), x) *
                         std::polar(1.0, -((n_ + 1) % 4) * std::numbers::pi / 2);
    return {x,
            {(wave * sum).imag(), (wave * (Complex(0, 1) * sum + slope / x)).imag()},
            -(m_ + 1) * exponent};
  }

  [[nodiscard]] State carry(State state, double end) const {
    while (state.x != end) {
      const double reach = std::min(distance_to_focus(state.x) / 4, 2.0);
      const double x = std::clamp(end, state.x - reach, state.x + reach);
      const ValueAndSlope g = taylor_step(state, x - state.x);
      const int shift = std::ilogb(std::abs(g.value) + reach * std::abs(g.slope));
      state = {
          x, {std::ldexp(g.value, -shift), std::ldexp(g.slope, -shift)}, state.exponent + shift};
    }
    return state;
  }

 private:
  /// Three successive terms of a Taylor series, each with its power of the step.
  using Terms = std::array<double, 3>;

  [[nodiscard]] double distance_to_focus(double x) const {
    return gamma_squared_ > 0 ? x - std::sqrt(gamma_squared_) : std::sqrt(x * x - gamma_squared_);
  }

  /// What terms j - 2, j - 1 and j bring to order j of the equation, expanded about x.
  [[nodiscard]] double lower_terms(int j, double x, double h, const Terms& terms) const {
    return ((j + m_) * (j + m_ + 1) - lambda_ + x * x) * terms[2] +
           h * (2 * x * terms[1] + h * terms[0]);
  }

  /// The slope sets the scale, since at small x it may be far smaller than the value.
  static bool exhausted(const Terms& terms, const ValueAndSlope& sum) {
    return std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2]) <=
           negligible * (std::abs(sum.slope) + negligible * std::abs(sum.value));
  }

  [[nodiscard]] ValueAndSlope taylor_step(const State& from, double h) const {
    const double x = from.x;
    const double factor = -h / (x * x - gamma_squared_);
    Terms terms{0, 0, from.g.value};
    double last = h * from.g.slope;
    ValueAndSlope sum{from.g.value + last, last};
    for (int j = 0; j < max_terms; ++j) {
      const double next =
          factor * (2 * x * (j + 1) * (j + m_ + 1) * last + h * lower_terms(j, x, h, terms)) /
          ((j + 1) * (j + 2));
      terms = {terms[1], terms[2], last};
      last = next;
      sum = {sum.value + next, sum.slope + (j + 2) * next};
      if (j > 1 && exhausted({terms[1], terms[2], last}, sum)) return {sum.value, sum.slope / h};
    }
    throw RunError("the series for a spheroidal radial function does not converge");
  }

  int m_;
  int n_;
  double gamma_squared_;
  double lambda_;
};

}  // namespace

std::vector<SpheroidalMode> spheroidal_modes(int order, int parity, int max_degree,
                                             double gamma_squared) {
  const int lowest = order + parity;
  if (max_degree < lowest) return {};
  const int count = (max_degree - lowest) / 2 + 1;

  // The angular operator is l (l + 1) + gamma^2 cos^2(t), which is tridiagonal within one parity.
  Eigen::VectorXd diagonal(count);
  Eigen::VectorXd beside(count - 1);
  for (int j = 0; j < count; ++j) {
    const int l = lowest + 2 * j;
    const double up = cosine_element(l + 1, order);
    diagonal[j] = l * (l + 1) + gamma_squared * (square(cosine_element(l, order)) + square(up));
    if (j + 1 < count) beside[j] = gamma_squared * up * cosine_element(l + 2, order);
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal, beside);
  if (solver.info() != Eigen::Success) throw RunError("the spheroidal eigenvalues do not converge");

  std::vector<SpheroidalMode> modes;
  for (int i = 0; i < count; ++i) {
    const double* column = solver.eigenvectors().col(i).data();
    const std::vector<double> d(column, column + count);
    // The Rayleigh quotient keeps the relative accuracy of the lowest eigenvalue, gamma^2 / 3.
    double eigenvalue = 0;
    for (int j = 0; j < count; ++j) {
      eigenvalue += d[j] * (diagonal[j] * d[j] + (j + 1 < count ? 2 * beside[j] * d[j + 1] : 0));
    }
    modes.push_back({order, lowest + 2 * i, gamma_squared, eigenvalue, d});
  }
  return modes;
}

SpheroidalRadial spheroidal_radial(const SpheroidalMode& mode, double x) {
  const double width_squared = x * x - mode.gamma_squared;  // (k a)^2
  if (!(x > 0 && width_squared > 0 && std::isfinite(width_squared))) {
    throw std::invalid_argument("spheroidal_radial needs x > 0 and x^2 > gamma^2");
  }
  // To rounding, a sphere is a barely oblate spheroid, whose centre is not a singular point.
  const double least = 1e-20 * x * x;
  const RadialEquation equation(mode,
                                std::abs(mode.gamma_squared) < least ? -least : mode.gamma_squared);
  const auto regular = equation.carry(equation.regular_start(x), x);
  const auto singular = equation.carry(equation.far_start(x), x);

  const auto with_prefactor_slope = [&](const ValueAndSlope& g, double scale) {
    return ValueAndSlope{scale * g.value,
                         scale * (g.slope + mode.order * x / width_squared * g.value)};
  };
  int exponent = 0;
  const double mantissa = std::frexp(std::sqrt(width_squared), &exponent);
  // The Wronskian, 1 / (k a)^2, sets the size of the first kind.
  const double prefactor = std::pow(mantissa, mode.order);
  const double wronskian = regular.g.value * singular.g.slope - regular.g.slope * singular.g.value;
  return {with_prefactor_slope(regular.g, 1 / (width_squared * prefactor * wronskian)),
          with_prefactor_slope(singular.g, prefactor), singular.exponent + mode.order * exponent};
}

}  // namespace sonodrop
