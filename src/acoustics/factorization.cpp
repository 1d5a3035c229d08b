#include "factorization.hpp"

#include <Eigen/LU>
#include <limits>

namespace sonodrop {

struct Factorization::Factors {
  using Matrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Factors(const NullField& equations, int degree)
      : size(static_cast<Eigen::Index>(equations.size())),
        entries(equations.matrix()),
        matrix(entries.data(), size, size),
        row_scale(equilibrate(equations.weights())),
        lu(matrix) {
    // Dropping some unknowns and their equations is the same as forcing those equations just enough
    // to cancel those unknowns.
    for (const Eigen::Index start : {Eigen::Index{0}, size / 2}) {
      for (int i = harmonic_count(3, degree - 2); i < size / 2; ++i) last.push_back(start + i);
    }
    const auto count = static_cast<Eigen::Index>(last.size());
    Matrix forcing = Matrix::Zero(size, count);
    for (Eigen::Index j = 0; j < count; ++j) forcing(last[j], j) = 1;
    response = lu.solve(forcing);
    last_response.compute(response(last, Eigen::all));
  }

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

  std::vector<Eigen::Index> last;  // the unknowns and equations of the last two degrees
  Matrix response;                 // to forcing each of those equations
  Eigen::PartialPivLU<Matrix> last_response;
};

Factorization::Factorization(const Body& body, const NullField& equations)
    : boundary_(body.boundary),
      fluid_(body.fluid),
      degree_(body.degree),
      factors_(std::make_unique<Factors>(equations, degree_)) {}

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

Series Factorization::truncation_change(std::span<const Complex> surface) const {
  const Eigen::Map<const Eigen::VectorXcd> solution(surface.data(), factors_->size);
  const Eigen::VectorXcd dropped = solution(factors_->last);
  const Eigen::VectorXcd forcing = factors_->last_response.solve(dropped);
  const Eigen::VectorXcd change = factors_->response * forcing;
  return {change.begin(), change.end()};
}

}  // namespace sonodrop
