#include "factorization.hpp"

#include <Eigen/LU>
#include <limits>

namespace sonodrop {

struct Factorization::Factors {
  using Matrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  explicit Factors(const NullField& equations)
      : size(static_cast<Eigen::Index>(equations.size())),
        entries(equations.matrix()),
        matrix(entries.data(), size, size),
        row_scale(equilibrate(equations.weights())),
        lu(matrix) {}

  /// Gives every row unit length in the weighted unknowns, so that pivots compare fairly.
  Eigen::VectorXd equilibrate(std::span<const double> weights) {
    Eigen::VectorXd scale(size);
    for (Eigen::Index row = 0; row < size; ++row) {
      double power = 0;
      for (Eigen::Index i = 0; i < size; ++i) power += std::norm(matrix(row, i) / weights[i]);
      scale[row] = 1 / std::sqrt(power);
      matrix.row(row) *= scale[row];
    }
    return scale;
  }

  Eigen::Index size;
  Series entries;
  Eigen::Map<Matrix> matrix;
  Eigen::VectorXd row_scale;
  Eigen::PartialPivLU<Eigen::Ref<Matrix>> lu;  // in place
};

Factorization::Factorization(const Body& body, const NullField& equations)
    : boundary_(body.boundary),
      fluid_(body.fluid),
      degree_(body.degree),
      factors_(std::make_unique<Factors>(equations)) {}

Factorization::~Factorization() = default;

double Factorization::drift(const Body& body) const {
  if (body.degree != degree_ || body.fluid.density != fluid_.density ||
      body.fluid.sound_speed != fluid_.sound_speed) {
    return std::numeric_limits<double>::infinity();
  }
  Shape change = body.boundary;
  change.set_degree(std::max(change.degree(), boundary_.degree()));
  for (std::size_t i = 0; i < boundary_.coefficients().size(); ++i) {
    change.coefficients()[i] -= boundary_.coefficients()[i];
  }
  return (degree_ + 1) * (change.amplitude(0) + change.deformation_bound()) / body.radius();
}

void Factorization::solve(std::span<Complex> values) const {
  Eigen::Map<Eigen::VectorXcd> vector(values.data(), factors_->size);
  const Eigen::VectorXcd scaled = vector.cwiseProduct(factors_->row_scale);
  vector = factors_->lu.solve(scaled);
}

}  // namespace sonodrop
