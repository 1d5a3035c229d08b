#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "rows.hpp"

namespace sonodrop {

/// The modes of a plane whose columns along z are worked on together, as one block.
inline constexpr int kBlockModes = 32;
inline constexpr int kBlockDoubles = 2 * kBlockModes;

/// One complex number for each mode of a block.
using BlockRow = std::array<double, kBlockDoubles>;

/// The blocks with first <= index < end.
struct Batch {
  std::ptrdiff_t first = 0;
  std::ptrdiff_t end = 0;
};

/// How many blocks go through the whole solve together. Few enough stay in cache meanwhile, but
/// beyond two ranks each batch costs four all-to-all exchanges, so many ranks take few batches.
inline std::ptrdiff_t batch_blocks(std::ptrdiff_t blocks, int planes, int ranks) {
  if (ranks <= 2) return 1;
  constexpr std::ptrdiff_t kCacheDoubles = 192'000;  // for the pressure and three components
  const std::ptrdiff_t in_cache = kCacheDoubles * ranks / (4L * planes * kBlockDoubles);
  const std::ptrdiff_t most_batches = std::max(1, 256 / ranks / ranks);
  return std::min(blocks, std::max(in_cache, (blocks + most_batches - 1) / most_batches));
}

/// A block of columns, as rows that ascend along z.
struct Columns {
  double* first = nullptr;
  std::ptrdiff_t pitch = 0;
  int rows = 0;

  [[nodiscard]] double* row(int k) const { return first + k * pitch; }
  [[nodiscard]] Columns block(std::ptrdiff_t index) const {
    return {first + index * kBlockDoubles, pitch, rows};
  }
};

/// What a sweep through one block asks for from memory as it goes, since the processor cannot
/// foresee a walk along z.
class Fetch {
 public:
  Fetch() = default;  ///< nothing

  /// The blocks go in groups of `group`, a power of two, and each fetches its share of the next
  /// group's rows. Memory delivers those longer rows faster, but they take up more cache.
  /// It passes over `skipped` blocks, which are in cache already.
  Fetch(std::ptrdiff_t block, std::ptrdiff_t blocks, int group, int skipped = 0)
      : mask_(group - 1),
        place_(static_cast<int>(block) & mask_),
        ahead_(skipped + group - place_),
        wanted_(block + ahead_ + group <= blocks) {}

  [[gnu::always_inline]] void at_row(const Columns& columns, int k) const {
    const int row = (k & ~mask_) + place_;
    if (!wanted_ || row >= columns.rows) return;
    prefetch(columns.row(row) + (ahead_ + (k & mask_)) * kBlockDoubles, kBlockDoubles);
  }

 private:
  int mask_ = 0;
  int place_ = 0;  ///< of the block in its group
  int ahead_ = 0;  ///< blocks from this one to the group that it fetches
  bool wanted_ = false;
};

}  // namespace sonodrop
