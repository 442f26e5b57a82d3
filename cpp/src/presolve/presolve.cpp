#include "presolve/presolve.hpp"

#include <algorithm>
#include <utility>

#include "presolve/affine_states.hpp"
#include "presolve/aggregation.hpp"
#include "presolve/column_reductions.hpp"
#include "presolve/row_reductions.hpp"
#include "presolve/substitution.hpp"

namespace maingo::detail {
namespace {

// Substitution with fill makes the relaxations denser and looser. That pays only if it leaves so few
// variables that the tree is small.
constexpr Index kMaxVariablesOfReducedSpace = 12;

// A round copies the tape, and must remove one in so many rows and variables.
constexpr int kMaxPresolveRounds = 8;
constexpr std::size_t kSizePerReduction = 1000;

// The constraints of the definitions are renumbered.
void erase_needless_rows(Tape& tape, std::span<Definition> definitions) {
  std::vector<std::size_t> positions;
  std::size_t kept = 0;
  for (const TapeConstraint& constraint : tape.constraints) {
    positions.push_back(kept);
    if (constraint.bounds != Interval::entire()) tape.constraints[kept++] = constraint;
  }
  tape.constraints.resize(kept);
  for (Definition& definition : definitions) definition.constraint = positions[definition.constraint];
}

// False if it finds too little to be worth a copy of the tape. Its bounds then stay all the same.
bool run_round(Substitution& model, bool keeps_points, WorkCounter& counter) {
  Tape& tape = model.tape;
  const std::size_t size = tape.constraints.size() + tape.variable_count;
  const LinearView view(tape, counter);
  const std::size_t dropped = reduce_rows_by_bounds(tape, view) + merge_parallel_rows(tape, view);
  fix_unlocked_columns(tape, view);
  if (!keeps_points) fix_dominated_columns(tape, view);
  std::vector<Definition> definitions = definitions_without_fill(tape, view);
  counter.spend(WorkCounter::kEntryWork * size);
  erase_needless_rows(tape, definitions);
  const auto idle = static_cast<std::size_t>(std::ranges::count(idle_variables(tape), true));
  if (kSizePerReduction * (dropped + idle + 2 * definitions.size()) < size) return false;
  substitute(model, definitions, counter);
  return true;
}

}  // namespace

Substitution presolve(const Tape& tape, bool keeps_points, WorkCounter counter) {
  Substitution model = substitute_variables(tape, kMaxVariablesOfReducedSpace, counter);
  if (!has_real_ranges(model.tape)) return model;
  substitute_affine_states(model, counter);
  if (model.tape.variable_count <= kMaxVariablesOfReducedSpace) return model;
  for (int round = 0; round < kMaxPresolveRounds; ++round) {
    if (!run_round(model, keeps_points, counter)) break;
  }
  return model;
}

}  // namespace maingo::detail
