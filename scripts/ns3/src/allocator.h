// Replaces operator new for the whole program. ns-3 makes and frees dozens of small objects for
// each frame at each radio, all on one thread, and free lists without locks save a tenth of its
// time. Include it in one source file only.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <new>

namespace meshemu::allocator {

// A block is a prefix, which holds its class, and then room for class * kUnit bytes.
constexpr size_t kUnit = alignof(std::max_align_t), kClasses = 64;

union Prefix {
  size_t sizeClass;  // while in use
  Prefix* next;      // while free
};

inline Prefix* freeBlocks[kClasses];

}  // namespace meshemu::allocator

[[gnu::noinline]] void* operator new(size_t size) {
  using namespace meshemu::allocator;
  size_t sizeClass = (size + kUnit - 1) / kUnit;
  Prefix* block = sizeClass < kClasses ? freeBlocks[sizeClass] : nullptr;
  if (block) {
    freeBlocks[sizeClass] = block->next;
  } else if (!(block = static_cast<Prefix*>(std::malloc((sizeClass + 1) * kUnit)))) {
    throw std::bad_alloc();
  }
  block->sizeClass = sizeClass;
  return reinterpret_cast<char*>(block) + kUnit;
}

[[gnu::noinline]] void operator delete(void* object) noexcept {
  using namespace meshemu::allocator;
  if (!object) return;
  auto* block = reinterpret_cast<Prefix*>(static_cast<char*>(object) - kUnit);
  size_t sizeClass = block->sizeClass;
  if (sizeClass >= kClasses) return std::free(block);
  block->next = freeBlocks[sizeClass];
  freeBlocks[sizeClass] = block;
}

void operator delete(void* object, size_t) noexcept { operator delete(object); }
