#include "stepping/trip_blend.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sonodrop {
namespace {

/// Added to the diagonal, so that trips which differ only by rounding get no huge shares.
constexpr double kRegularisation = 1e-12;

}  // namespace

void TripBlend::add(Residual residual) {
  residuals_.push_back(std::move(residual));
  const Eigen::Index count = std::ssize(residuals_);
  Matrix newest(count, 2);
  for (const int norm : {0, 1}) {
    for (Eigen::Index i = 0; i < count; ++i) {
      newest(i, norm) = residuals_[i][norm].dot(residuals_.back()[norm]);
    }
  }
  comm_.sum({newest.data(), static_cast<std::size_t>(newest.size())});
  for (const int norm : {0, 1}) {
    products_[norm].conservativeResize(count, count);
    products_[norm].col(count - 1) = newest.col(norm);
    products_[norm].row(count - 1) = newest.col(norm).transpose();
  }

  // With G the products, s^T G s is least among shares s of sum 1 where G s is a constant.
  Matrix products = products_[0] + products_[1];
  shares_ = Vector::Unit(count, count - 1);
  if (count == 1 || products(count - 1, count - 1) == 0) return;
  products.diagonal() *= 1 + kRegularisation;
  shares_ = Lu(std::move(products)).solve(Vector::Ones(count));
  shares_ /= shares_.sum();
}

double TripBlend::last_excess() const {
  return excess_of(Vector::Unit(shares_.size(), shares_.size() - 1));
}

double TripBlend::excess_of(const Vector& shares) const {
  const auto size = [&](int norm) {
    return std::sqrt(std::abs(shares.dot(products_[norm] * shares)));
  };
  return std::max(size(0), size(1));
}

}  // namespace sonodrop
