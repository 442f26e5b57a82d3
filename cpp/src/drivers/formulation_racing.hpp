// Runs the search in the space that suits the model. Where that is in doubt and the search is long, it tries
// the other space for a share of the work too, and keeps the one whose bound is ahead. A model with links is
// decomposed too, on the same terms.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "drivers/decomposition.hpp"

namespace maingo::detail {

class FormulationRacing;

struct RacingPlan {
  std::optional<bool> lifts;                   // if an earlier run has settled that
  std::function<void(Search&)> restore_nodes;  // gives a new tree its open nodes, in place of the root
  std::function<void(const FormulationRacing&)> between_steps;
  bool is_task = false;  // then nothing races, and a model whose space is not settled is decomposed
};

// Methods return the reason to stop for good, if one came up.
class FormulationRacing {
 public:
  FormulationRacing(WorkerPool& workers, RacingPlan plan);

  // Runs until only the leader is left.
  std::optional<Status> settle();

  // After settle(): runs the leader to its end, or for about this much work.
  std::optional<Status> run(std::int64_t work_budget);

  // Each tree covers the whole model. The monitor keeps any bound that the rival has proven.
  Tree& leader() { return decomposed_ != nullptr ? *decomposed_ : *leader_; }
  const Tree& leader() const { return decomposed_ != nullptr ? *decomposed_ : *leader_; }
  bool is_settled() const { return chances_ == 0 && !links_; }  // on one of the two spaces

  // If the decomposed tree leads and is stuck, gives it up. True if the search should then be settled anew.
  bool leave_stuck_decomposition();

 private:
  std::unique_ptr<Tree> new_tree(bool lifts);
  bool overtakes(const Tree& rival) const;
  std::optional<Status> advance(Tree& tree, std::int64_t work_budget);
  std::optional<Status> settle_space();

  // These are in decomposition_racing.cpp.
  Tree* decompose();
  void drop_decomposition();
  double gap_of(const Tree& tree) const;
  bool is_narrow(const Tree& tree) const;
  std::optional<Status> advance_decomposed(Tree& tree, std::int64_t work_budget);
  std::optional<Status> race_decomposition();
  std::optional<Status> run_decomposed(std::int64_t work_budget);

  WorkerPool& workers_;
  RacingPlan plan_;
  std::unique_ptr<Tree> leader_;
  int chances_ = 0;  // that the rival has left

  std::optional<LinkStructure> links_;  // while a decomposition may still lead
  std::unique_ptr<Decomposition> decomposition_;
  Tree* decomposed_ = nullptr;  // its tree, while that leads
  std::uint64_t decomposed_nodes_ = 0;
};

}  // namespace maingo::detail
