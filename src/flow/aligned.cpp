#include "sonodrop/flow/aligned.hpp"

#include <sys/mman.h>

#include <memory>
#include <new>

namespace sonodrop {

void* allocate_aligned(std::size_t bytes) {
  void* block = ::operator new (bytes, std::align_val_t{kCacheLineBytes});
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  void* pages = block;
  if (std::align(kHugePage, kHugePage, pages, bytes) != nullptr) {
    static_cast<void>(madvise(pages, bytes - bytes % kHugePage, MADV_HUGEPAGE));  // only a hint
  }
#endif
  return block;
}

void free_aligned(void* block) noexcept {
  ::operator delete (block, std::align_val_t{kCacheLineBytes});
}

}  // namespace sonodrop
