#include "presolve/folding.hpp"

#include <algorithm>
#include <vector>

#include "functions/operators.hpp"

namespace maingo::detail {

void copy_folded(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy) {
  for (Index j = 0; j < tape.variable_count; ++j) copy.keep_variable(j, tape.known_ranges[j]);
  EntryRanges evaluator(tape);
  const FunctionPtr quotient = quotient_function();
  const auto is_constant = [&](Index i) {
    const Entry& built = copy.builder().tape().entries[copy.entry(i)];
    return built.kind == Kind::linear && built.argument_count == 0;
  };
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    const auto arguments = tape.arguments(entry);
    const bool is_total = entry.kind == Kind::call && !entry.function->is_selection() &&
                          entry.function->is_defined_on(evaluator.gather(entry, ranges));
    if (is_total && entry.is_call_of(*quotient) && ranges[arguments[0]] == Interval(0)) {
      copy.replace(i, AffineForm::constant(0));
    } else if (is_total && ranges[i].is_bounded() && std::ranges::all_of(arguments, is_constant)) {
      copy.replace(i, AffineForm::constant(ranges[i]));
    } else {
      copy.keep(i, is_total);
    }
  }
}

}  // namespace maingo::detail
