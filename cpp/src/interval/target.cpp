#include "interval/target.hpp"

#include "maingo/errors.hpp"

namespace maingo::detail {

bool is_supported(InstructionSet set) {
#ifdef MAINGO_X86
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (set == InstructionSet::avx2) return has_avx2;
  if (set == InstructionSet::avx512) {
    return has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  }
#endif
  return set == InstructionSet::automatic || set == InstructionSet::portable;
}

InstructionSet resolve(InstructionSet set) {
  if (!is_supported(set)) {
    throw OptionError("this CPU lacks the chosen instruction_set; write \"auto\" or \"portable\"");
  }
  if (set != InstructionSet::automatic) return set;
  if (is_supported(InstructionSet::avx512)) return InstructionSet::avx512;
  return is_supported(InstructionSet::avx2) ? InstructionSet::avx2 : InstructionSet::portable;
}

}  // namespace maingo::detail
