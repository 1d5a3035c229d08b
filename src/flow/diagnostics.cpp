#include "sonodrop/flow/diagnostics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "rows.hpp"

namespace sonodrop {
namespace {

/// Raises `peaks[i]` to the square of twice the speed in cell i of a row. `faces` are the cells'
/// low and high faces by axis. Returns the sum of those squares, which keeps any NaN.
SONODROP_WIDE_VECTORS double raise_peaks(const std::array<std::array<const double*, 2>, 3>& faces,
                                         Vec3 twice_frame, int length, double* peaks) {
  const double* west = faces[0][0];
  const double* east = faces[0][1];
  const double* south = faces[1][0];
  const double* north = faces[1][1];
  const double* below = faces[2][0];
  const double* above = faces[2][1];
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < length; ++i) {
    const double value = square(west[i] + east[i] - twice_frame.x) +
                         square(south[i] + north[i] - twice_frame.y) +
                         square(below[i] + above[i] - twice_frame.z);
    const double peak = peaks[i];
    peaks[i] = value > peak ? value : peak;
    sum += value;
  }
  return sum;
}

/// The three values of `component(axis, index)` for each owned cell.
template <class Component>
std::vector<double> cell_vectors(const Grid& grid, Component component) {
  std::vector<double> values;
  values.reserve(3 * grid.owned().count());
  for_each_owned_cell(grid, [&](std::ptrdiff_t at) {
    for (int axis = 0; axis < 3; ++axis) values.push_back(component(axis, at));
  });
  return values;
}

}  // namespace

double max_speed(const Grid& grid, const VectorField& velocity, const Vec3& frame) {
  const int length = grid.owned().size(0);
  std::vector<double> peaks(length);
  const std::vector<double> zeros(length);
  double sum = 0;
  for_each_owned_row(grid, [&](std::ptrdiff_t start) {
    std::array<std::array<const double*, 2>, 3> faces{};
    for (int axis = 0; axis < 3; ++axis) {
      const double* low = velocity[axis].empty() ? zeros.data() : velocity[axis].data() + start;
      faces[axis] = {low, low + grid.stride(axis)};
    }
    sum += raise_peaks(faces, 2 * frame, length, peaks.data());
  });
  return grid.comm().max(std::isfinite(sum) ? std::sqrt(std::ranges::max(peaks)) / 2
                                            : std::numeric_limits<double>::infinity());
}

double max_divergence(const Grid& grid, const VectorField& velocity) {
  double largest = 0;
  const std::span<const int> axes = grid.axes();
  for_each_owned_cell(grid, [&](std::ptrdiff_t at) {
    double outflow = 0;
    for (const int a : axes) outflow += velocity[a][at + grid.stride(a)] - velocity[a][at];
    largest = std::isnan(outflow) ? std::numeric_limits<double>::infinity()
                                  : std::max(largest, std::abs(outflow));
  });
  return grid.comm().max(largest) / grid.spacing();
}

std::vector<double> cell_velocity(const Grid& grid, const VectorField& velocity) {
  return cell_vectors(grid, [&](int axis, std::ptrdiff_t at) {
    const Field& u = velocity[axis];
    return u.empty() ? 0 : (u[at] + u[at + grid.stride(axis)]) / 2;
  });
}

std::vector<double> cell_vorticity(const Grid& grid, const VectorField& velocity) {
  // Of one component along another axis: the mean over the four edges around the cell's centre.
  const auto derivative = [&](int component, int axis, std::ptrdiff_t at) {
    const Field& u = velocity[component];
    if (u.empty()) return 0.0;
    const std::ptrdiff_t high = at + grid.stride(component);
    const std::ptrdiff_t step = grid.stride(axis);
    return ((u[at + step] - u[at - step]) + (u[high + step] - u[high - step])) /
           (4 * grid.spacing());
  };
  return cell_vectors(grid, [&](int axis, std::ptrdiff_t at) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    return derivative(last, next, at) - derivative(next, last, at);
  });
}

std::vector<double> cell_values(const Grid& grid, const Field& centred) {
  std::vector<double> values;
  values.reserve(grid.owned().count());
  for_each_owned_cell(grid, [&](std::ptrdiff_t at) { values.push_back(centred[at]); });
  return values;
}

}  // namespace sonodrop
