// What the passes of `reformulate` work on. The list of passes is in reformulate.cpp.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "presolve/feasible_ranges.hpp"
#include "presolve/reformulate.hpp"
#include "presolve/selections.hpp"
#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// Taylor models are far slower on functions of two arguments. So with few variables, a share x / (x + y) or
// its entropy becomes such a function only if it comes this near to its pole.
inline constexpr double kTraceShare = 1e-9;

struct PassContext {
  const Tape& tape;
  std::span<const Interval> ranges;  // of its entries, on the whole box
  const EntrySet& possibly_undefined;
  FeasibleRanges& feasible_ranges;
  TapeCopy& copy;
  bool is_lifted;  // the model has too many variables for Taylor models
  Rewritings rewritings;
  bool fuses_all_entropies;  // and not only those that come near a pole

  bool has_logarithms = std::ranges::any_of(
      tape.functions, [](const FunctionPtr& function) { return function->primitive() == Primitive::log; });

  // Left by earlier passes for later ones.
  bool has_fused_entropies = false;
  EntrySet absorbed_products = {};  // products and squares that a sum of squares stands for
};

// Offered each entry of its kind, after that entry's arguments have been copied. Returns an equal form over
// the entries of the copy, or nothing to leave the entry to the next pass. The entry is defined at every
// feasible point, and so is all that it depends on, up to the branches of selections. If the entry is a call
// that restricts the domain, the pass must require a call with the same effect.
struct EntryPass {
  Kind kind;
  std::function<std::optional<AffineForm>(PassContext& context, Index i)> rewrite;
};

// Runs when all entries have been copied. Returns rows for the relaxation, which every feasible point meets.
using RowPass = std::vector<TapeConstraint> (*)(PassContext& context);

}  // namespace maingo::detail
