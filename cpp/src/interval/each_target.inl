// Compiles MAINGO_TARGET_FILE once per instruction set, each in its own namespace after vector.inl.
//
// Include it at global scope, after every header: only code inside these regions may use the wider
// instructions, so no shared inline function is ever emitted with them.

#define MAINGO_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define MAINGO_PUSH_TARGET(features) \
  MAINGO_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define MAINGO_POP_TARGET MAINGO_PRAGMA(clang attribute pop)
#else
#define MAINGO_PUSH_TARGET(features) MAINGO_PRAGMA(GCC push_options) MAINGO_PRAGMA(GCC target(features))
#define MAINGO_POP_TARGET MAINGO_PRAGMA(GCC pop_options)
#endif

// NOLINTBEGIN(readability-duplicate-include)
#define MAINGO_WIDTH 2
namespace maingo::detail::portable {
#include "interval/vector.inl"
#include MAINGO_TARGET_FILE
}  // namespace maingo::detail::portable
#undef MAINGO_WIDTH

#ifdef MAINGO_X86
#define MAINGO_WIDTH 4
MAINGO_PUSH_TARGET("avx2,fma")
namespace maingo::detail::avx2 {
#include "interval/vector.inl"
#include MAINGO_TARGET_FILE
}  // namespace maingo::detail::avx2
MAINGO_POP_TARGET
#undef MAINGO_WIDTH

#define MAINGO_WIDTH 8
MAINGO_PUSH_TARGET("avx2,fma,avx512f,avx512dq")
namespace maingo::detail::avx512 {
#include "interval/vector.inl"
#include MAINGO_TARGET_FILE
}  // namespace maingo::detail::avx512
MAINGO_POP_TARGET
#undef MAINGO_WIDTH
#endif
// NOLINTEND(readability-duplicate-include)
