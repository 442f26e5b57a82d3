// One search of one formulation: from the root or from saved nodes, here or on a cluster.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "search/cluster/cluster.hpp"
#include "search/cluster/task.hpp"
#include "search/saved/checkpoint.hpp"
#include "search/state/outcome.hpp"
#include "search/tree/race.hpp"

namespace maingo::detail {

// What the attempts of one solve share.
struct Job {
  const Problem& problem;
  const Tape& tape;
  const Options& options;
  StopWatch& watch;
  Checkpoint* checkpoint = nullptr;
  Cluster* cluster = nullptr;
};

// Makes as many attempts as the verdict needs. `saved` is used up, unless a stop in presolve throws Stopped.
Outcome search_to_verdict(const Job& job, std::span<const double> start, std::optional<SavedSearch>& saved);

// Searches a task's subtrees within its budget, on one thread.
TaskResult run_task(const Problem& problem, const Tape& tape, Options options, const Task& task);

class Attempt {
 public:
  // `nodes` have been processed before. The search starts with the point of `saved`, if that has one.
  Attempt(const Job& job, Widening widening, std::uint64_t nodes, const SavedSearch* saved = nullptr);

  void offer(std::span<const double> model_point) { incumbent_.offer_model_point(model_point); }

  Outcome run();

  // Goes on from what was saved under the same widening.
  Outcome resume(SavedSearch saved);

  // After resume(): true if the saved tree has ended, but had been pruned for a wider gap than is asked now.
  bool needs_new_tree() const { return needs_new_tree_; }

  // All but the tree.
  SavedSearch findings() const;

  TaskResult search_subtrees(const Task& task);

 private:
  Outcome search(RacePlan plan);
  Outcome search_tree(RacePlan plan);
  std::optional<Status> dispatch(Race& race);
  RacePlan plan_from(SavedSearch saved) const;
  SavedSearch describe(const Race* race) const;
  SavedSearch state(const Race& race) const;
  Status status(std::optional<Status> reason) const;
  Outcome conclude(std::optional<Status> reason, const StuckNode& stuck);
  bool is_worth_saving(Status status) const;

  const Job& job_;
  Widening widening_;
  std::unique_ptr<const Formulation> formulation_;
  double sense_;
  Incumbent incumbent_;
  Monitor monitor_;
  bool needs_new_tree_ = false;
  std::optional<std::pair<std::uint64_t, std::uint64_t>> resumed_at_;  // nodes and improvements
};

}  // namespace maingo::detail
