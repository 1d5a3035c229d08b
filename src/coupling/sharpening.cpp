#include "coupling/sharpening.hpp"

#include <algorithm>
#include <utility>

#include "flow/rows.hpp"

namespace sonodrop {
namespace {

/// The cells of one row, and the rows around it.
struct Rows {
  const double* here;
  std::ptrdiff_t across;  ///< to the next row along y
  const double* below;
  const double* above;
  int length;
};

SONODROP_WIDE_VECTORS void sharpen_row(Rows rows, double strength, double* result) {
#pragma omp simd
  for (int i = 0; i < rows.length; ++i) {
    const double* here = rows.here + i;
    result[i] =
        (1 + 6 * strength) * *here - strength * (here[-1] + here[1] + here[-rows.across] +
                                                 here[rows.across] + rows.below[i] + rows.above[i]);
  }
}

/// A box that crosses a periodic face comes in again at the other, so it then spans that axis.
IndexBox wrapped(IndexBox box, const Index3& cells) {
  for (int a = 0; a < 3; ++a) {
    if (box.begin[a] >= 0 && box.end[a] <= cells[a]) continue;
    box.begin[a] = 0;
    box.end[a] = cells[a];
  }
  return box;
}

}  // namespace

void sharpen(const Grid& grid, double strength, const IndexBox& reach, AlignedDoubles& planes,
             VectorField& force) {
  const IndexBox box = overlap(wrapped(reach, grid.cells()), grid.owned());
  if (box.count() == 0) return;
  const std::ptrdiff_t size = (box.size(1) + 2) * grid.stride(1);
  planes.resize(2 * size);
  for (int c = 0; c < 3; ++c) {
    const auto plane = [&](int k) {
      return grid.index(grid.ghosted().begin[0], box.begin[1] - 1, k);
    };
    double* const values = force[c].data();
    double* below = planes.data();
    double* here = below + size;
    std::copy_n(values + plane(box.begin[2] - 1), size, below);
    for (int k = box.begin[2]; k < box.end[2]; ++k, std::swap(below, here)) {
      std::copy_n(values + plane(k), size, here);
      for (int j = box.begin[1]; j < box.end[1]; ++j) {
        const std::ptrdiff_t start = grid.index(box.begin[0], j, k);
        const std::ptrdiff_t at = start - plane(k);
        sharpen_row(
            {here + at, grid.stride(1), below + at, values + start + grid.stride(2), box.size(0)},
            strength, values + start);
      }
    }
  }
}

}  // namespace sonodrop
