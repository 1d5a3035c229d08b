#include "coupling/mirrored_cells.hpp"

#include <algorithm>

#include "core/wide_vectors.hpp"
#include "coupling/sum.hpp"

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS void put_sum_and_difference(const double* a, const double* b, Sum how,
                                                  Eigen::Index count, double* sum,
                                                  double* difference) {
  const auto put_each = [=](const auto& put) {
#pragma omp simd
    for (Eigen::Index i = 0; i < count; ++i) {
      const double first = a[i];
      const double second = b[i];
      put(first + second, sum[i]);
      put(first - second, difference[i]);
    }
  };
  if (how == Sum::replaces) return put_each([](double value, double& to) { to = value; });
  put_each([](double value, double& to) { to += value; });
}

}  // namespace

MirroredCells::MirroredCells(int begin, int end, int mirror)
    : begin_(begin),
      end_(end),
      mirror_(mirror),
      first_(std::max({(mirror + 1) / 2, begin, mirror - end + 1})),
      pairs_(std::max(end, mirror - begin + 1) - first_) {}

void MirroredCells::fold(const Eigen::Ref<const Matrix>& values, Parts& parts) const {
  auto& [even, odd] = parts;
  even.resize(values.rows(), pairs_);
  odd.resize(values.rows(), pairs_);
  for (int pair = 0; pair < pairs_; ++pair) {
    if (lower(pair) == kOutside) {
      even.col(pair) = odd.col(pair) = values.col(upper(pair));
    } else if (upper(pair) == kOutside) {
      even.col(pair) = values.col(lower(pair));
      odd.col(pair) = -values.col(lower(pair));
    } else {
      put_sum_and_difference(values.col(upper(pair)).data(), values.col(lower(pair)).data(),
                             Sum::replaces, values.rows(), even.col(pair).data(),
                             odd.col(pair).data());
    }
  }
}

void MirroredCells::unfold(const Parts& parts, Eigen::Ref<Matrix> values) const {
  const auto& [even, odd] = parts;
  for (int pair = 0; pair < pairs_; ++pair) {
    if (lower(pair) == kOutside) {
      values.col(upper(pair)) += even.col(pair) + odd.col(pair);
    } else if (upper(pair) == kOutside) {
      values.col(lower(pair)) += even.col(pair) - odd.col(pair);
    } else {
      put_sum_and_difference(even.col(pair).data(), odd.col(pair).data(), Sum::adds, values.rows(),
                             values.col(upper(pair)).data(), values.col(lower(pair)).data());
    }
  }
}

}  // namespace sonodrop
