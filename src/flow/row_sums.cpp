#include "row_sums.hpp"

#include <numeric>

#include "rows.hpp"

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS double mean_of(const double* row, int length) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < length; ++i) sum += row[i];
  return sum / length;
}

SONODROP_WIDE_VECTORS void shift(double amount, int length, double* row) {
#pragma omp simd
  for (int i = 0; i < length; ++i) row[i] += amount;
}

/// Subtracts `values` less those `stride` before them.
SONODROP_WIDE_VECTORS void subtract_difference(const double* values, std::ptrdiff_t stride,
                                               int length, double* row) {
#pragma omp simd
  for (int i = 0; i < length; ++i) row[i] -= values[i] - values[i - stride];
}

}  // namespace

void level_rows(const Grid& grid, std::span<Field> force, RowMeans means) {
  const int length = grid.cells()[0];
  Field& potential = force[0];
  for_each_owned_row(grid, [&](std::ptrdiff_t start) {
    double* const row = &potential[start];
    *means.first = mean_of(row, length);
    shift(-*means.first, length, row);
    std::partial_sum(row, row + length, row);
    means.first += means.stride;
  });
  grid.fill_nearest_ghosts({&potential, 1});
  for_each_owned_row(grid, [&](std::ptrdiff_t start) {
    for (const int a : {1, 2}) {
      subtract_difference(&potential[start], grid.stride(a), length, &force[a][start]);
    }
  });
}

void integrate_rows(const Grid& grid, RowMeans means, std::span<Field> velocity) {
  const int length = grid.cells()[0];
  for_each_owned_row(grid, [&](std::ptrdiff_t start) {
    // What leaves a cell along y and z is missing from its next face along x.
    double* const row = &velocity[0][start];
    std::fill_n(row, length, 0.0);
    for (const int a : {1, 2}) {
      subtract_difference(&velocity[a][start + grid.stride(a)], grid.stride(a), length - 1,
                          row + 1);
    }
    std::partial_sum(row, row + length, row);
    shift(*means.first - mean_of(row, length), length, row);
    means.first += means.stride;
  });
}

}  // namespace sonodrop
