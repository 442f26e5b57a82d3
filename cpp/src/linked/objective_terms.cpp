#include "linked/objective_terms.hpp"

#include <algorithm>
#include <cmath>

#include "presolve/tape_copy.hpp"
#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

// A shorter row is no sum over blocks.
constexpr Index kMinTermsOfEpigraphRow = 4;

// Opens all nested sums in one backward sweep.
AffineForm opened(const Tape& tape, const AffineForm& form) {
  std::vector<Interval> weights(tape.size(), Interval(0));
  for (const auto& [entry, weight] : form.terms) weights[entry] += weight;
  AffineForm result = AffineForm::constant(form.offset);
  for (Index i = tape.size(); i-- > 0;) {
    if (weights[i] == Interval(0)) continue;
    if (tape.entries[i].kind != Kind::linear) {
      result.terms.push_back({i, weights[i]});
      continue;
    }
    const AffineForm inner = terms_of(tape, i);
    result.offset += tight_product(inner.offset, weights[i]);
    for (const auto& [entry, weight] : inner.terms) weights[entry] += tight_product(weight, weights[i]);
  }
  return result;
}

// Several such variables belong to the blocks, and their bounds matter there.
std::optional<EpigraphRow> only_epigraph_row(const Tape& tape, const AffineForm& objective) {
  std::vector<int> uses(tape.size());
  for (const Index argument : tape.argument_pool) ++uses[argument];
  for (const Index argument : tape.arguments(tape.entries[tape.objective])) --uses[argument];
  std::vector<double> costs(tape.variable_count);
  for (const auto& [entry, weight] : objective.terms) {
    if (entry < tape.variable_count && !weight.contains(0.0)) costs[entry] = weight.lower;
  }
  std::optional<EpigraphRow> found;
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    const TapeConstraint& constraint = tape.constraints[k];
    const Entry& row = tape.entries[constraint.entry];
    if (row.kind != Kind::linear || constraint.relaxation_only) continue;
    for (std::size_t a = 0; a < row.argument_count; ++a) {
      const Index j = tape.arguments(row)[a];
      if (j >= tape.variable_count || uses[j] != 1 || costs[j] == 0 || tape.entries[j].is_integer) continue;
      const double weight = tape.weights(row)[a];
      const double level = (costs[j] > 0) == (weight > 0) ? constraint.bounds.lower : constraint.bounds.upper;
      if (!std::isfinite(level)) continue;
      if (found || row.argument_count < kMinTermsOfEpigraphRow) return std::nullopt;
      found = {j, k, weight, level};
    }
  }
  return found;
}

}  // namespace

ObjectiveTerms objective_terms(const Tape& tape) {
  ObjectiveTerms terms{opened(tape, AffineForm::of(tape.objective)), {}, {}};
  terms.epigraph = only_epigraph_row(tape, terms.sum);

  // The bounds of an objective variable that presolve has removed are a row on a multiple of the objective.
  const Entry& top = tape.entries[tape.objective];
  const Index inner =
      top.kind == Kind::linear && top.argument_count == 1 ? tape.arguments(top)[0] : tape.objective;
  terms.is_objective_row.reserve(tape.constraints.size());
  for (const TapeConstraint& constraint : tape.constraints)
    terms.is_objective_row.push_back(constraint.entry == tape.objective || constraint.entry == inner);
  if (!terms.epigraph) return terms;

  const EpigraphRow row = *terms.epigraph;
  const auto is_variable = [&](const AffineForm::Term& term) { return term.entry == row.variable; };
  const TapeConstraint& constraint = tape.constraints[row.constraint];
  const Interval cost = std::ranges::find_if(terms.sum.terms, is_variable)->weight;
  AffineForm rest = terms_of(tape, constraint.entry);
  std::erase_if(rest.terms, is_variable);
  rest.offset -= Interval::around(row.level, mul_up(kThinWidening, constraint.tolerance));
  rest.scale(tight_quotient(-cost, weight_range(tape.entries[constraint.entry], row.weight)));
  std::erase_if(terms.sum.terms, is_variable);
  terms.sum.add(rest);
  terms.sum = opened(tape, terms.sum);
  terms.is_objective_row[row.constraint] = true;
  return terms;
}

}  // namespace maingo::detail
