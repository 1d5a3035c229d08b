#pragma once

#include <memory>

#include "acoustics/scattering/null_field.hpp"

namespace sonodrop {

/// The LU factors of one droplet's equations: in effect its scattering matrix. They precondition
/// the equations of any similar shape, so keeping them costs no accuracy.
class Factorization {
 public:
  /// The work grows as the sixth power of the degree.
  static constexpr int kMaxDegree = 32;

  /// Whether the sphere's solution is too poor a preconditioner for this boundary and degree.
  static bool is_needed(const Shape& boundary, int degree);

  Factorization(const Body& body, const NullField& equations);
  Factorization(const Factorization&) = delete;
  Factorization& operator=(const Factorization&) = delete;
  ~Factorization();

  /// The largest relative change of any wave on the boundary since it was factorized. It is 0 for
  /// the same equations, and infinite for another degree, fluid or set of orders.
  [[nodiscard]] double drift(const Body& body) const;

  /// Replaces right-hand sides by the solution.
  void solve(std::span<Complex> values) const;

  /// What a solution would lose if the equations stopped two degrees lower. Ill-conditioning can
  /// make that far more than its last two degrees.
  [[nodiscard]] Series truncation_change(std::span<const Complex> surface) const;

 private:
  class Factors;

  Shape boundary_;
  Fluid fluid_;
  int degree_;
  Orders orders_;
  std::unique_ptr<const Factors> factors_;
};

}  // namespace sonodrop
