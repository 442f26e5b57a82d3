#include "interval/kernels.hpp"

#include "interval/target.hpp"

#define MAINGO_TARGET_FILE "interval/kernels.inl"
#include "interval/each_target.inl"

namespace maingo::detail {

const Kernels& kernels(InstructionSet set) {
  set = resolve(set);
  return MAINGO_FOR_TARGET(set, kKernels);
}

}  // namespace maingo::detail
