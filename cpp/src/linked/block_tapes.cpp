#include "linked/block_tapes.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "domain/interval_propagator.hpp"
#include "presolve/reformulate.hpp"
#include "presolve/substitution.hpp"
#include "presolve/tape_copy.hpp"
#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

// The block's entries, and those of the links alone that they need.
std::vector<Index> closure_of(const Tape& tape, const BlockOutline& outline) {
  std::set<Index> entries(outline.variables.begin(), outline.variables.end());
  for (std::vector<Index> stack = outline.entries; !stack.empty();) {
    const Index i = stack.back();
    stack.pop_back();
    if (entries.insert(i).second)
      std::ranges::copy(tape.arguments(tape.entries[i]), std::back_inserter(stack));
  }
  return {entries.begin(), entries.end()};
}

Tape cut_out(const BlockSource& source, const BlockOutline& outline, std::span<const Index> variables,
             Index link_count, std::span<const Index> closure) {
  const Tape& tape = source.tape;
  TapeBuilder builder;
  std::map<Index, Index> copies;
  for (Index j = 0; j < variables.size(); ++j) {
    const Index i = variables[j];
    copies[i] =
        builder.variable(j < link_count ? source.box[i] : tape.known_ranges[i], tape.entries[i].is_integer);
  }
  const auto copied = [&](AffineForm form) {
    for (AffineForm::Term& term : form.terms) term.entry = copies.at(term.entry);
    return builder.linear(std::move(form));
  };
  std::vector<Index> arguments;
  for (const Index i : closure) {
    if (i < tape.variable_count) continue;
    const Entry& entry = tape.entries[i];
    arguments.clear();
    for (const Index argument : tape.arguments(entry)) arguments.push_back(copies.at(argument));
    const Index copy = entry.kind == Kind::linear ? copied(terms_of(tape, i))
                       : entry.kind == Kind::call ? builder.call(tape.shared_function(entry), arguments)
                                                  : builder.product(arguments.front(), arguments.back());
    if (entry.kind == Kind::call) entry.is_optional ? builder.keep_domain(copy) : builder.require(copy);
    builder.assume(copy, tape.known_ranges[i]);
    copies[i] = copy;
  }
  std::vector<TapeConstraint> constraints;
  constraints.reserve(outline.constraints.size());
  for (const std::size_t k : outline.constraints) {
    constraints.push_back(tape.constraints[k]);
    constraints.back().entry = copies.at(constraints.back().entry);
  }
  const Index objective = copied(outline.objective);
  return builder.finish(objective, std::move(constraints));
}

// A row that defines a variable is not widened later, so its constant becomes uncertain by that much.
Tape with_loose_rows(Tape tape, double widening) {
  std::vector<int> uses(tape.size());
  for (const Index argument : tape.argument_pool) ++uses[argument];
  for (const TapeConstraint& constraint : tape.constraints) ++uses[constraint.entry];
  ++uses[tape.objective];
  for (const TapeConstraint& constraint : tape.constraints) {
    Entry& row = tape.entries[constraint.entry];
    if (row.kind == Kind::linear && !row.is_integer && uses[constraint.entry] == 1)
      row.offset += Interval::around(0, mul_up(widening, constraint.tolerance));
  }
  return tape;
}

Tape with_prices(const Tape& tape, Index link_count, std::span<Index> outputs) {
  TapeCopy copy(tape, {});
  TapeBuilder& builder = copy.builder();
  for (Index j = 0; j < tape.variable_count; ++j) copy.keep_variable(j, tape.known_ranges[j]);
  for (Index j = 0; j < link_count; ++j) builder.variable(Interval::entire(), false);
  for (Index i = tape.variable_count; i < tape.size(); ++i) copy.keep(i);
  AffineForm objective = AffineForm::of(copy.entry(tape.objective));
  for (Index j = 0; j < link_count; ++j)
    objective.terms.push_back({builder.product(j, tape.variable_count + j), -1});
  std::vector<TapeConstraint> constraints = tape.constraints;
  for (TapeConstraint& constraint : constraints) constraint.entry = copy.entry(constraint.entry);
  for (Index& output : outputs) output = copy.entry(output);
  const Index objective_entry = builder.linear(std::move(objective));
  return builder.finish(objective_entry, std::move(constraints), outputs);
}

// If propagation leaves no point, the block's search finds that out again.
Tape relax(const BlockSource& source, const Tape& tape, std::span<const Interval> box) {
  Tape widened = widen(tape, source.widening);
  for (Index j = 0; j < tape.variable_count; ++j) widened.narrow_known_range(j, box[j]);
  Domain domain(widened);
  if (!source.presolves || !IntervalPropagator(widened, domain, true).propagate_everything()) return widened;
  return widen(reformulate(tape, domain.box(), kMaxVariablesOfBlock), source.widening);
}

}  // namespace

BlockTapes::BlockTapes(const BlockSource& source, std::span<const Index> all_links,
                       const BlockOutline& outline)
    : constraints(outline.constraints) {
  const std::vector<Index> closure = closure_of(source.tape, outline);
  const bool is_master = outline.variables.empty();
  std::vector<Index> positions;
  for (Index k = 0; k < all_links.size(); ++k) {
    if (!is_master && !std::ranges::binary_search(closure, all_links[k])) continue;
    positions.push_back(k);
    stated_variables.push_back(all_links[k]);
  }
  stated_links = static_cast<Index>(positions.size());
  std::ranges::copy(outline.variables, std::back_inserter(stated_variables));
  stated = cut_out(source, outline, stated_variables, stated_links, closure);

  Substitution reduced =
      source.presolves && !is_master
          ? substitute_variables(source.keeps_points ? with_loose_rows(stated, source.widening) : stated,
                                 kMaxVariablesOfBlock, {}, stated_links)
          : keep_all_variables(stated);
  // A block that presolve leaves no variable could not be searched.
  if (reduced.kept.empty()) reduced = keep_all_variables(stated);
  kept = std::move(reduced.kept);
  sources = std::move(reduced.sources);
  std::vector<Interval> box;
  box.reserve(kept.size());
  for (const Index j : kept) {
    if (j < stated_links) links.push_back(positions[j]);
    box.push_back(source.box[stated_variables[j]]);
  }
  priced = with_prices(reduced.tape, static_cast<Index>(links.size()), sources);
  relaxed = relax(source, reduced.tape, box);
}

}  // namespace maingo::detail
