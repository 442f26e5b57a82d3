// A vector of doubles that starts on a cache line, so that no load of a padded row straddles two.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "interval/target.hpp"

namespace maingo::detail {

template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kWidestVector * sizeof(double)};

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kAlignment); }
  friend bool operator==(AlignedAllocator, AlignedAllocator) { return true; }
};

using AlignedVector = std::vector<double, AlignedAllocator<double>>;

}  // namespace maingo::detail
