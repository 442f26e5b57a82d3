#include <algorithm>
#include <vector>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(score_branching_follows_the_scores_of_a_relaxator) {
  Model model;
  const Variable x = model.continuous("x", 0, 1);
  model.minimize(sin(x * model.continuous("y", 0, 1)));
  Workbench bench(model, only({"Taylor splits"}));
  const std::vector<double> point{0.5, 0.5};
  const auto select = [&](const std::vector<double>& scores) {
    return bench.scheduler.select_branching(Timing::without_lp, {bench.domain, 0, point, scores});
  };
  CHECK(select({}) == nullptr);
  CHECK(select({5, 1, 0})->entry() == 0);
  CHECK(select({1, 5, 0})->entry() == 1);
}

TEST(score_branching_splits_two_variables_of_a_node_that_is_far_from_pruned) {
  Model model;
  const Variable x = model.continuous("x", 0, 1);
  model.minimize(sin(x * model.continuous("y", 0, 1)));
  Workbench bench(model, only({"Taylor splits"}));
  bench.offer({0, 0});
  const std::vector<double> point{0.5, 0.5};
  const auto select = [&](double bound, const std::vector<double>& scores) {
    return bench.scheduler.select_branching(Timing::without_lp, {bench.domain, bound, point, scores});
  };
  CHECK(select(-0.01, {0.5, 0.4, 0})->children().size() == 2);
  CHECK(select(-0.8, {0.8, 0.1, 0})->children().size() == 2);
  const BranchingDecision* both = select(-0.8, {0.5, 0.4, 0});
  CHECK(both->children().size() == 4);
  for (const double u : {0.1, 0.9}) {
    for (const double v : {0.1, 0.9}) {
      CHECK(std::ranges::count_if(both->children(), [&](const BranchingDecision::Child& child) {
              return both->changes(child)[0].range.contains(u) && both->changes(child)[1].range.contains(v);
            }) == 1);
    }
  }
}
