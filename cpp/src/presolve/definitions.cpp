#include "presolve/definitions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/entry_range.hpp"
#include "presolve/selections.hpp"
#include "presolve/tape_copy.hpp"

namespace maingo::detail {
namespace {

// Completes the ranks of the defined variables to those of all entries, and lists the entries that are no
// kept variables so that each follows what it needs.
std::vector<Index> order_of_copying(const Tape& tape, const std::vector<bool>& is_idle,
                                    std::span<std::size_t> ranks) {
  std::vector<Index> order;
  for (Index i = 0; i < tape.size(); ++i) {
    for (const Index argument : tape.arguments(tape.entries[i]))
      ranks[i] = std::max(ranks[i], ranks[argument]);
    if (i >= tape.variable_count || ranks[i] > 0 || is_idle[i]) order.push_back(i);
  }
  std::ranges::stable_sort(order, {}, [&](Index i) { return ranks[i]; });
  return order;
}

AffineForm value_of(const Definition& definition, const TapeCopy& copy) {
  AffineForm form = AffineForm::constant(definition.rest.offset);
  for (const auto& [entry, weight] : definition.rest.terms) copy.add_built(form, copy.entry(entry), weight);
  form.scale(tight_quotient(-1, definition.weight));
  return form;
}

}  // namespace

Substitution keep_all_variables(Tape tape) {
  std::vector<Index> all(tape.variable_count);
  std::iota(all.begin(), all.end(), 0);
  return {std::move(tape), all, all};
}

std::vector<bool> idle_variables(const Tape& tape) {
  std::vector<bool> is_idle(tape.size(), true);
  is_idle[tape.objective] = false;
  for (const Index argument : tape.argument_pool) is_idle[argument] = false;
  for (const TapeConstraint& constraint : tape.constraints) is_idle[constraint.entry] = false;
  is_idle.resize(tape.variable_count);
  for (Index j = 0; j < tape.variable_count; ++j) is_idle[j] = is_idle[j] || tape.known_ranges[j].is_point();
  return is_idle;
}

void substitute(Substitution& model, std::span<const Definition> definitions, WorkCounter counter) {
  const Tape& tape = model.tape;
  const std::vector<bool> is_idle = idle_variables(tape);
  std::vector<std::size_t> ranks(tape.size());
  for (std::size_t d = 0; d < definitions.size(); ++d)
    ranks[definitions[d].variable] = definitions.size() - d;
  std::vector<Index> kept;
  TapeCopy copy(tape, std::move(counter));
  for (Index j = 0; j < tape.variable_count; ++j) {
    if (ranks[j] > 0 || is_idle[j]) continue;
    kept.push_back(model.kept[j]);
    copy.keep_variable(j, tape.known_ranges[j]);
  }
  // The bounds of a removed variable become a constraint, whose widening could open a branch that they rule
  // out. So a selection that the bounds decide is replaced by its branch.
  std::vector<Interval> ranges;
  const bool may_decide =
      std::ranges::any_of(tape.entries, is_selection) &&
      evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges);
  std::vector<TapeConstraint> bounds;
  std::vector<bool> is_dropped(tape.constraints.size());
  for (const Index i : order_of_copying(tape, is_idle, ranks)) {
    if (const auto branch = may_decide ? decided_branch(tape, tape.entries[i], ranges) : std::nullopt) {
      copy.replace_by_branch(i, *branch);
    } else if (i >= tape.variable_count) {
      copy.keep(i);
    } else if (ranks[i] == 0) {
      copy.replace(i, AffineForm::constant(tape.known_ranges[i].clamp(0)));
    } else {
      const Definition& definition = definitions[definitions.size() - ranks[i]];
      copy.replace(i, value_of(definition, copy));
      is_dropped[definition.constraint] = true;
      // Clamping the value to its bounds must leave the equality within its own tolerance.
      const double tolerance = 0.5 * tape.constraints[definition.constraint].tolerance /
                               std::max(1.0, definition.weight.magnitude());
      if (tape.known_ranges[i] != Interval::entire())
        bounds.push_back({copy.entry(i), tape.known_ranges[i], tolerance, false});
    }
  }
  for (Index& source : model.sources) source = copy.entry(source);
  model.tape = copy.finish(is_dropped, bounds, model.sources);
  model.kept = std::move(kept);
}

}  // namespace maingo::detail
