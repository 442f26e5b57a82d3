#include "search/structure_search.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "presolve/structure.hpp"
#include "relax/taylor/plan.hpp"
#include "search/profile.hpp"
#include "search/search.hpp"
#include "search/worker.hpp"

namespace maingo::detail {
namespace {

// A formulation asks its problem only for the variables.
Problem variables_of_structure(const Problem& problem, const Substitution& structure) {
  Problem part;
  part.variables = selected(problem.variables, structure.kept);
  return part;
}

class PresolvedStructure final : public StructureSearch {
 public:
  PresolvedStructure(const SearchContext& parent, std::span<const Interval> box)
      : parent_pool_(parent.incumbent),
        parent_monitor_(parent.monitor),
        plugins_(parent.plugins),
        watch_(parent.monitor.watch()),
        options_(nested_options(parent.options, Profile::structure)),
        structure_(presolve_structure(parent_pool_.presolved(), box, watch_.counter())),
        formulation_(variables_of_structure(parent_pool_.problem(), structure_), structure_.tape, options_,
                     watch_, Widening::thin),
        pool_(parent_pool_.problem(), structure_, formulation_.presolved(), options_),
        monitor_(options_, pool_, watch_, parent.monitor.sense(), 0) {
    pool_.stop_with(watch_.counter());
  }

  std::size_t variable_count() const override { return formulation_.variables().size(); }
  std::size_t bytes() const override { return search_ ? search_->open_bytes() : 0; }

  Progress advance(std::int64_t work_budget) override {
    if (formulation_.is_empty()) return {.bound = kInfinity, .has_ended = true};
    pool_.inherit_cutoff(parent_pool_.cutoff(), parent_pool_.bound_beyond_cutoff());
    if (!search_) start();
    const std::int64_t work_before = search_->total_work();
    const bool has_given_up = !run(work_budget);
    if (pool_.objective() < parent_pool_.objective()) parent_pool_.offer_model_point(pool_.model_point());

    // The search has dropped what misses its own cut-off, which may be the lower one.
    double bound = search_->is_finished() && !search_->is_stuck() ? kInfinity : search_->lower_bound();
    if (pool_.cutoff() < parent_pool_.cutoff()) bound = std::min(bound, pool_.bound_beyond_cutoff());
    return {bound, search_->total_work() - work_before,
            has_given_up || search_->is_finished() || search_->is_stuck()};
  }

 private:
  // Its nodes count as the parent's. False if it cannot go on even under a higher limit on those.
  bool run(std::int64_t work_budget) {
    const std::uint64_t nodes_before = monitor_.nodes();
    if (const auto left = parent_monitor_.nodes_left())
      options_.node_limit = static_cast<std::int64_t>(nodes_before + *left);
    const std::optional<Status> reason = search_->run(work_budget);
    parent_monitor_.count_nodes(monitor_.nodes() - nodes_before);
    return !reason || reason == Status::node_limit;
  }

  // Taylor models in the reduced space are fastest on few variables, unless equalities still tie those.
  void start() {
    const Tape& tape = formulation_.presolved().tape;
    const bool has_equality =
        std::ranges::any_of(tape.constraints, [](const TapeConstraint& c) { return c.bounds.is_point(); });
    const auto nonlinear = static_cast<Index>(std::ranges::count_if(tape.entries, &Entry::is_nonlinear));
    const bool is_reduced = tape.variable_count <= kMaxTaylorVariablesOfAnyModel && !has_equality &&
                            nonlinear > kMinTermsPerVariable * tape.variable_count;
    const bool lifts = options_.lifting == Switch::automatic ? !is_reduced : options_.lifting == Switch::on;
    worker_.emplace(formulation_, options_, pool_, monitor_, plugins_);
    search_.emplace(worker_->context(), ColumnMap(formulation_.relaxed(), lifts));
  }

  static constexpr Index kMinTermsPerVariable = 2;  // with fewer, the lifted LP is small and tight

  SolutionPool& parent_pool_;
  Monitor& parent_monitor_;
  const PluginList& plugins_;
  StopWatch& watch_;
  Options options_;
  Substitution structure_;
  Formulation formulation_;
  SolutionPool pool_;
  Monitor monitor_;
  std::optional<Worker> worker_;
  std::optional<Search> search_;
};

}  // namespace

// The ranges are those before any cut-off, since tighter ones would become needless constraints on the
// variables that are substituted.
std::unique_ptr<StructureSearch> open_structure_search(const SearchContext& parent,
                                                       std::span<const BoundChange> fixings) {
  std::vector<Interval> box(parent.root.box().begin(), parent.root.box().end());
  for (const auto& [variable, value] : fixings) box[variable] = value;
  try {
    return std::make_unique<PresolvedStructure>(parent, box);
  } catch (const Stopped&) {
    return nullptr;
  }
}

}  // namespace maingo::detail
