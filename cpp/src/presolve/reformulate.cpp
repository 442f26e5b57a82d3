#include "presolve/reformulate.hpp"

#include <algorithm>
#include <utility>

#include "presolve/monomials.hpp"
#include "presolve/product_rows.hpp"
#include "presolve/quadratics.hpp"

namespace maingo::detail {

Tape reformulate(const Tape& tape, std::span<const Interval> box) {
  std::vector<Interval> ranges;
  if (std::ranges::any_of(tape.entries, &Entry::is_optional) || !evaluate_ranges(tape, box, ranges))
    return tape;
  std::vector<Index> uses(tape.size());
  for (const Index argument : tape.argument_pool) ++uses[argument];
  for (const TapeConstraint& constraint : tape.constraints) ++uses[constraint.entry];
  ++uses[tape.objective];

  TapeCopy copy(tape);
  QuadraticRewriter quadratics(tape, ranges, copy);
  EntryRanges entry_ranges(tape);
  for (Index j = 0; j < tape.variable_count; ++j) copy.keep_variable(j, box[j]);
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    std::optional<AffineForm> better;
    if (entry.kind == Kind::linear) better = quadratics.rewrite(entry);
    if (entry.kind == Kind::product) better = rewrite_monomial(tape, i, ranges, uses, copy);
    if (better) {
      copy.replace(i, *std::move(better));
    } else {
      copy.keep(
          i, entry.kind == Kind::call && entry.function->is_defined_on(entry_ranges.gather(entry, ranges)));
    }
  }
  return copy.finish({}, product_rows(tape, ranges, copy), {});
}

}  // namespace maingo::detail
