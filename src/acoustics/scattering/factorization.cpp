#include "acoustics/scattering/factorization.hpp"

#include <Eigen/LU>
#include <limits>

namespace sonodrop {

// Only the real part of the matrix is factorized, at a quarter of the cost. The few imaginary rows
// enter through Woodbury's identity.
class Factorization::Factors {
 public:
  Factors(const NullField& equations, int degree)
      : entries_(equations.matrix()),
        size_(std::ssize(entries_.unknowns)),
        real_(entries_.real.data(), size_, size_),
        imaginary_(entries_.imaginary.data(), std::ssize(entries_.imaginary) / size_, size_),
        row_scale_(equilibrate(equations.weights())),
        lu_(real_) {
    const Eigen::Index rank = imaginary_.rows();
    radiation_response_ = lu_.solve(Matrix::Identity(size_, rank));
    Eigen::MatrixXcd coupling = Eigen::MatrixXcd::Identity(rank, rank);
    coupling.imag() = imaginary_ * radiation_response_;
    radiation_lu_.compute(coupling);

    for (const Eigen::Index start : {Eigen::Index{0}, size_ / 2}) {
      for (int i = 0; i < size_ / 2; ++i) {
        if (entries_.unknowns[i] >= harmonic_count(3, degree - 2)) last_.push_back(start + i);
      }
    }
    last_response_ = lu_.solve(Matrix::Identity(size_, size_)(Eigen::indexing::all, last_));
    last_lu_.compute(last_response_(last_, Eigen::indexing::all));
  }

  void solve(std::span<Complex> values) const {
    Eigen::VectorXcd vector = held_of(values);
    const auto solve_part = [this](const auto& part) -> Eigen::VectorXd {
      return lu_.solve(Eigen::VectorXd(part.cwiseProduct(row_scale_)));
    };
    vector.real() = solve_part(vector.real());
    vector.imag() = solve_part(vector.imag());
    const Eigen::VectorXcd radiated = radiation_lu_.solve(times(imaginary_, vector));
    vector -= Complex(0, 1) * times(radiation_response_, radiated);
    spread(vector, values);
  }

  // Dropping some unknowns and their equations is the same as forcing those equations just enough
  // to cancel those unknowns.
  [[nodiscard]] Series truncation_change(std::span<const Complex> surface) const {
    const Eigen::VectorXcd dropped = held_of(surface)(last_);
    Eigen::VectorXcd forcing(dropped.size());
    forcing.real() = Eigen::VectorXd(last_lu_.solve(Eigen::VectorXd(dropped.real())));
    forcing.imag() = Eigen::VectorXd(last_lu_.solve(Eigen::VectorXd(dropped.imag())));
    Series change(surface.size());
    spread(times(last_response_, forcing), change);
    return change;
  }

 private:
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  [[nodiscard]] Eigen::VectorXcd held_of(std::span<const Complex> all) const {
    return Eigen::VectorXcd::Map(all.data(), std::ssize(all))(entries_.unknowns);
  }

  void spread(const Eigen::VectorXcd& held, std::span<Complex> all) const {
    std::ranges::fill(all, Complex());
    for (Eigen::Index i = 0; i < size_; ++i) all[entries_.unknowns[i]] = held[i];
  }

  static Eigen::VectorXcd times(const Eigen::Ref<const Matrix>& matrix,
                                const Eigen::VectorXcd& vector) {
    Eigen::VectorXcd product(matrix.rows());
    product.real() = matrix * Eigen::VectorXd(vector.real());
    product.imag() = matrix * Eigen::VectorXd(vector.imag());
    return product;
  }

  /// Gives every row unit length in the weighted unknowns, so that pivots compare fairly.
  Eigen::VectorXd equilibrate(std::span<const double> weights) {
    const Eigen::RowVectorXd column_scale =
        Eigen::RowVectorXd::Map(weights.data(), std::ssize(weights))(entries_.unknowns);
    Eigen::VectorXd scale(size_);
    for (Eigen::Index row = 0; row < size_; ++row) {
      scale[row] = 1 / real_.row(row).cwiseQuotient(column_scale).norm();
      real_.row(row) *= scale[row];
      if (row < imaginary_.rows()) imaginary_.row(row) *= scale[row];
    }
    return scale;
  }

  NullField::Matrix entries_;
  Eigen::Index size_;
  Eigen::Map<Matrix> real_;
  Eigen::Map<Matrix> imaginary_;
  Eigen::VectorXd row_scale_;
  Eigen::PartialPivLU<Eigen::Ref<Matrix>> lu_;  // overwrites real_

  Matrix radiation_response_;  // to forcing each equation that has an imaginary part
  Eigen::PartialPivLU<Eigen::MatrixXcd> radiation_lu_;

  std::vector<Eigen::Index> last_;  // the unknowns and equations of the last two degrees
  Matrix last_response_;
  Eigen::PartialPivLU<Matrix> last_lu_;
};

bool Factorization::is_needed(const Shape& boundary, int degree) {
  return (degree + 1) * boundary.deformation_bound() > 2.5 * boundary.mean_radius();
}

Factorization::Factorization(const Body& body, const NullField& equations)
    : boundary_(body.boundary),
      fluid_(body.fluid),
      degree_(body.degree),
      orders_(body.orders),
      factors_(std::make_unique<Factors>(equations, degree_)) {}

Factorization::~Factorization() = default;

double Factorization::drift(const Body& body) const {
  if (body.degree != degree_ || body.orders != orders_ || body.fluid.density != fluid_.density ||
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

void Factorization::solve(std::span<Complex> values) const { factors_->solve(values); }

Series Factorization::truncation_change(std::span<const Complex> surface) const {
  return factors_->truncation_change(surface);
}

}  // namespace sonodrop
