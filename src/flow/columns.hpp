#pragma once

#include <array>
#include <cstddef>

#include "rows.hpp"

namespace sonodrop {

/// The modes of a plane whose columns along z are worked on together, as one block.
inline constexpr int kBlockModes = 32;
inline constexpr int kBlockDoubles = 2 * kBlockModes;

/// One complex number for each mode of a block.
using BlockRow = std::array<double, kBlockDoubles>;

/// A block of columns, as rows that ascend along z.
struct Columns {
  double* first = nullptr;
  std::ptrdiff_t pitch = 0;
  int rows = 0;

  [[nodiscard]] double* row(int k) const { return first + k * pitch; }
  [[nodiscard]] Columns block(std::ptrdiff_t index) const {
    return {first + index * kBlockDoubles, pitch, rows};
  }

  /// The processor cannot foresee a walk along z, so sweeps ask for the next block as they go.
  [[gnu::always_inline]] void prefetch_next_block(int k) const {
    prefetch(row(k) + kBlockDoubles, kBlockDoubles);
  }
};

}  // namespace sonodrop
