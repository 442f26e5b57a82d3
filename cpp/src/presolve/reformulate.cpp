#include "presolve/reformulate.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <utility>

#include "presolve/activations.hpp"
#include "presolve/cones.hpp"
#include "presolve/covariances.hpp"
#include "presolve/distances.hpp"
#include "presolve/geometric_means.hpp"
#include "presolve/hyperbolas.hpp"
#include "presolve/logarithms.hpp"
#include "presolve/monomials.hpp"
#include "presolve/pass.hpp"
#include "presolve/quadratics.hpp"
#include "presolve/quotients.hpp"
#include "presolve/rlt.hpp"
#include "presolve/univariate.hpp"

namespace maingo::detail {
namespace {

// An entry goes to the first pass that rewrites it.
auto entry_passes(const Tape& tape, UnivariatePass& univariate, ActivationPass& activations) {
  return std::to_array<EntryPass>({
      {Kind::linear, std::ref(univariate)},
      {Kind::linear, QuadraticPass(tape)},
      {Kind::product, std::ref(activations)},
      {Kind::product, rewrite_perspective},
      {Kind::product, rewrite_conversion},
      {Kind::product, MonomialPass(tape)},
      {Kind::product, rewrite_entropy},
      {Kind::product, std::ref(univariate)},
      {Kind::call, std::ref(activations)},
      {Kind::call, rewrite_kernel_distance},
      {Kind::call, rewrite_squared_exponential},
      {Kind::call, rewrite_log_sum_exp},
      {Kind::call, rewrite_linear_fraction},
      {Kind::call, rewrite_share},
      {Kind::call, rewrite_geometric_divisor},
      {Kind::call, rewrite_norm},
      {Kind::call, std::ref(univariate)},
  });
}

constexpr std::array kRowPasses{
    RowPass{hyperbola_rows},
    RowPass{rlt_rows},
    RowPass{cone_rows},
    RowPass{minor_rows},
};

std::optional<AffineForm> first_rewriting(std::span<const EntryPass> passes, PassContext& context, Index i) {
  for (const EntryPass& pass : passes) {
    if (pass.kind != context.tape.entries[i].kind) continue;
    if (auto form = pass.rewrite(context, i)) return form;
  }
  return std::nullopt;
}

void copy_entries(PassContext& context) {
  const Tape& tape = context.tape;
  UnivariatePass univariate;
  ActivationPass activations;
  const auto passes = entry_passes(tape, univariate, activations);
  const EntrySet conditions = condition_entries(tape);
  EntryRanges entry_ranges(tape);
  const auto may_be_undefined = [&](Index i) { return context.possibly_undefined.contains(i); };
  // A selection is defined on any ranges, but not where it takes an undefined branch.
  const auto is_total = [&](const Entry& entry) {
    return entry.kind == Kind::call &&
           entry.function->is_defined_on(entry_ranges.gather(entry, context.ranges)) &&
           std::ranges::none_of(tape.arguments(entry), may_be_undefined);
  };

  for (Index j = 0; j < tape.variable_count; ++j) context.copy.keep_variable(j, context.ranges[j]);
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    context.copy.counter().spend(WorkCounter::kEntryWork);
    // The only selections that a pass rewrites are continuous ones.
    const bool stays_as_written =
        may_be_undefined(i) || (conditions.contains(i) && !is_selection(tape.entries[i]));
    if (auto form = stays_as_written ? std::nullopt : first_rewriting(passes, context, i)) {
      context.copy.replace(i, *std::move(form));
    } else {
      context.copy.keep(i, is_total(tape.entries[i]));
    }
  }
}

struct Rewritten {
  Tape tape;
  bool has_fused_entropies = false;
};

Rewritten run_passes(const Tape& tape, std::span<const Interval> ranges, bool is_lifted,
                     Rewritings rewritings, bool fuses_all_entropies, WorkCounter counter) {
  const EntrySet possibly_undefined = possibly_undefined_entries(tape, ranges);
  FeasibleRanges feasible_ranges(tape, ranges);
  TapeCopy copy(tape, std::move(counter));
  PassContext context{tape, ranges,    possibly_undefined, feasible_ranges,
                      copy, is_lifted, rewritings,         fuses_all_entropies};
  copy_entries(context);
  std::vector<TapeConstraint> rows;
  for (const RowPass pass : kRowPasses) std::ranges::copy(pass(context), std::back_inserter(rows));
  return {copy.finish({}, rows, {}), context.has_fused_entropies};
}

}  // namespace

Tape reformulate(const Tape& tape, std::span<const Interval> box, Index few_variables, WorkCounter counter,
                 Rewritings rewritings) {
  std::vector<Interval> ranges;
  if (!evaluate_ranges(tape, box, ranges)) return tape;
  const bool is_lifted = tape.variable_count > few_variables;
  Rewritten result = run_passes(tape, ranges, is_lifted, rewritings, /*fuses_all_entropies=*/true, counter);
  // A sum of entropies alone is usually convex, which is worth more than fast Taylor models.
  if (!is_lifted && result.has_fused_entropies && !is_linear_in_entropies(result.tape))
    result =
        run_passes(tape, ranges, is_lifted, rewritings, /*fuses_all_entropies=*/false, std::move(counter));
  return std::move(result.tape);
}

}  // namespace maingo::detail
