#pragma once

#include <cstddef>
#include <vector>

namespace sonodrop {

inline constexpr std::size_t kCacheLineBytes = 64;

/// Memory that starts on a cache line. Large blocks ask for huge pages, because a walk along z
/// otherwise touches a new page at every cell.
[[nodiscard]] void* allocate_aligned(std::size_t bytes);
void free_aligned(void* block) noexcept;

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class Other>
  explicit AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* block, std::size_t /*count*/) noexcept { free_aligned(block); }
  bool operator==(const AlignedAllocator&) const = default;
};

using AlignedDoubles = std::vector<double, AlignedAllocator<double>>;

}  // namespace sonodrop
