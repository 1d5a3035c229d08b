#pragma once

#include <array>
#include <cstddef>

#include "sonodrop/flow/partition.hpp"

namespace sonodrop {

/// The rows of a rank's owned cells, in a Field or in an array without ghosts.
template <class Value>
class Rows {
 public:
  /// In a Field.
  static Rows ghosted(const Partition& partition, Value* values) {
    return {values, partition.index(partition.owned().begin[0], 0, 0), partition.stride(1),
            partition.stride(2)};
  }

  /// In a global vector of the DMDA.
  static Rows packed(const Partition& partition, Value* values) {
    const IndexBox& owned = partition.owned();
    const std::ptrdiff_t row = owned.size(0);
    const std::ptrdiff_t plane = row * owned.size(1);
    return {values, -owned.begin[1] * row - owned.begin[2] * plane, row, plane};
  }

  Value* operator()(int j, int k) const { return values_ + (origin_ + j * row_ + k * plane_); }

 private:
  Rows(Value* values, std::ptrdiff_t origin, std::ptrdiff_t row, std::ptrdiff_t plane)
      : values_(values), origin_(origin), row_(row), plane_(plane) {}

  Value* values_;
  std::ptrdiff_t origin_, row_, plane_;
};

using InputRows = Rows<const double>;
using OutputRows = Rows<double>;

/// result = centre x + sum over the axes of side (both neighbours of x) + source b. That covers
/// the operator, its residual and a relaxation sweep, each in one pass.
struct Stencil {
  double centre = 0;
  std::array<double, 3> side{};
  double source = 0;

  /// keep x + step (b - A x), where A is this stencil.
  [[nodiscard]] Stencil relaxation(double keep, double step) const {
    return {keep - step * centre, {-step * side[0], -step * side[1], -step * side[2]}, step};
  }

  /// One row. `x` is in a Field whose ghosts are filled, and `result` overlaps no input.
  void apply(const Partition& partition, const double* x, const double* b, double* result) const;

  /// Every owned row.
  void apply(const Partition& partition, const Field& x, InputRows b, OutputRows result) const;
};

}  // namespace sonodrop
