#include "drivers/decomposition.hpp"

#include <algorithm>

#include "functions/ensemble.hpp"
#include "linked/linked_blocks.hpp"
#include "relax/linear_estimators.hpp"
#include "relax/needed_sides.hpp"

namespace maingo::detail {
namespace {

// One tree over fewer variables is as fast.
constexpr Index kMinVariablesForLinks = 7;

// The plain tree needs no split for such a model.
bool is_convex(const Tape& tape, std::span<const Interval> ranges) {
  const std::vector<bool> needed = needed_sides(tape, ranges);
  EntryRanges entry_ranges(tape);
  for (Index i = 0; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    if (entry.kind == Kind::variable && entry.is_integer) return false;
    if (!entry.is_nonlinear()) continue;
    const Shape shape = entry.kind == Kind::call
                            ? entry.function->shape(entry_ranges.gather(entry, ranges), 0)
                            : Shape{.convex = entry.kind == Kind::square};
    if ((needed[slot_of(i, Side::under)] && !shape.convex) ||
        (needed[slot_of(i, Side::over)] && !shape.concave))
      return false;
  }
  return true;
}

}  // namespace

std::optional<LinkStructure> links_to_split(const Formulation& formulation, const Options& options) {
  const Tape& tape = formulation.presolved().tape;
  const bool is_forced = options.decomposition == Switch::on;
  const bool is_allowed = options.decomposition == Switch::automatic &&
                          options.taylor_models != Switch::off && options.lifting == Switch::automatic &&
                          options.branching == Branching::automatic &&
                          options.nlp_solver != NlpSolverChoice::none;
  if (!(is_forced || (is_allowed && tape.variable_count >= kMinVariablesForLinks)) ||
      has_ensemble(tape.functions))
    return std::nullopt;
  std::optional<LinkStructure> links = find_links(tape, formulation.widened_root().box());
  if (links && !is_forced && is_convex(formulation.relaxed(), formulation.root().ranges())) links.reset();
  return links;
}

Decomposition::Decomposition(WorkerPool& workers, const LinkStructure& structure) {
  const Formulation& formulation = workers.formulation();
  const BlockSource source{formulation.presolved().tape, formulation.widened_root().box(),
                           formulation.widening_share(), formulation.is_presolved(),
                           !formulation.debug_point().empty()};
  const std::size_t threads = std::min(workers.capacity(), structure.blocks.size());
  StopWatch& watch = workers.monitor().watch();
  const auto timed = watch.ledger().time(Activity::presolve);
  blocks_ = std::make_unique<LinkedBlocks>(
      source, structure, workers.options(), watch, threads,
      [this, threads](const ThreadTeam::Job& job, const std::function<void()>& poll) {
        team_.run(threads, job, poll);
      });
  if (!blocks_->is_searchable()) return;
  worker_ = std::make_unique<WorkerPool>(workers, *blocks_);
  tree_ = std::make_unique<Tree>(*worker_, /*lifts=*/true);
}

Decomposition::~Decomposition() = default;

}  // namespace maingo::detail
