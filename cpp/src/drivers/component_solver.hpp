// One tree over independent components grows with the product of their trees, so they are also solved one by
// one. That gives the model a point, and the sum of their bounds. Each round starts the open components anew
// with more nodes, and the tree of the whole model goes on in between.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "drivers/solve_run.hpp"
#include "model/components.hpp"
#include "model/objective_variable.hpp"

namespace maingo::detail {

class ComponentSolver {
 public:
  ComponentSolver(const SolveInputs& inputs, SolutionPool& incumbent, Monitor& monitor)
      : inputs_(inputs), incumbent_(incumbent), monitor_(monitor) {}

  // A large model's root may cost more than all its components, so they go first.
  void before_root(const Tree& tree);

  // Runs a round if one is due.
  void between_steps(const Tree& tree);

 private:
  // In the tape's sense.
  struct Findings {
    std::vector<double> point;
    double objective = kInfinity;
    double bound = -kInfinity;
    bool is_solved = false;  // within the gap of its last round
  };

  void split();
  void try_round(const Tree& tree);
  void run_round(const Tree& tree);
  Options options_of_round(const Tree& tree) const;
  void solve(std::size_t k, Options options);
  void report();

  static constexpr std::uint64_t kFirstNodeLimit = 400;

  const SolveInputs& inputs_;
  SolutionPool& incumbent_;
  Monitor& monitor_;
  std::optional<InlinedObjective> inlined_;
  std::optional<std::vector<Component>> components_;  // empty if they are no help
  std::vector<Findings> findings_;
  std::uint64_t node_limit_ = kFirstNodeLimit;  // of each component
  std::uint64_t next_round_ = 0;                // in the monitor's nodes
  bool has_branched_ = false;
};

}  // namespace maingo::detail
