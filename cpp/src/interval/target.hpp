// The instruction sets that vector code is compiled for, and the choice among them at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "maingo/options.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#define MAINGO_X86 1
// The version of a name from each_target.inl for a resolved instruction set.
#define MAINGO_FOR_TARGET(set, name)              \
  ((set) == InstructionSet::avx512 ? avx512::name \
   : (set) == InstructionSet::avx2 ? avx2::name   \
                                   : portable::name)
#else
#define MAINGO_FOR_TARGET(set, name) (static_cast<void>(set), portable::name)
#endif

namespace maingo::detail {

// The most doubles in a vector, over all instruction sets.
inline constexpr std::size_t kWidestVector = 8;

constexpr std::size_t padded_to_vectors(std::size_t count) {
  return (count + kWidestVector - 1) / kWidestVector * kWidestVector;
}

bool is_supported(InstructionSet set);

// The widest supported set for `automatic`. Throws OptionError for one that the CPU lacks.
InstructionSet resolve(InstructionSet set);

}  // namespace maingo::detail
