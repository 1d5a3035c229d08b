#include "math/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <utility>

#include "math/product.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {

Matrix gram(const Matrix& a) { return symmetric_product(a.transpose(), a); }

Cholesky::Cholesky(Matrix matrix) : lower_(std::move(matrix)) {
  const Eigen::LLT<Eigen::Ref<Matrix>> in_place(lower_);
  if (in_place.info() != Eigen::Success) throw RunError("a droplet's matrix is not positive");
}

Matrix Cholesky::half_solve(Matrix b) const {
  lower_.triangularView<Eigen::Lower>().solveInPlace(b);
  return b;
}

Matrix Cholesky::solve(Matrix b) const { return from_orthonormal(half_solve(std::move(b))); }

Matrix Cholesky::to_orthonormal(const Matrix& x) const {
  Matrix y(x.rows(), x.cols());
  for (Eigen::Index i = 0; i < x.rows(); ++i) {
    y.row(i) = lower_.col(i).tail(x.rows() - i).transpose().lazyProduct(x.bottomRows(x.rows() - i));
  }
  return y;
}

Matrix Cholesky::from_orthonormal(Matrix y) const {
  lower_.transpose().triangularView<Eigen::Upper>().solveInPlace(y);
  return y;
}

Matrix Cholesky::inverse() const {
  return gram(half_solve(Matrix::Identity(lower_.rows(), lower_.cols())));
}

Lu::Lu(Matrix matrix) : factors_(std::move(matrix)) {
  rows_ = Eigen::PartialPivLU<Eigen::Ref<Matrix>>(factors_).permutationP();
}

Matrix Lu::solve(const Matrix& b) const {
  if (factors_.size() == 1) return b / factors_(0);  // as for each degree of a sphere
  Matrix x = rows_ * b;
  factors_.triangularView<Eigen::UnitLower>().solveInPlace(x);
  factors_.triangularView<Eigen::Upper>().solveInPlace(x);
  return x;
}

NormalModes normal_modes(const Matrix& stiffness, const Matrix& mass) {
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> solver(stiffness, mass);
  if (solver.info() != Eigen::Success) throw RunError("a droplet's modes cannot be found");
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace sonodrop
